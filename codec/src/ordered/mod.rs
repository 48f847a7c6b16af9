//! The order-preserving codec.

mod id;
mod model;
mod train;

pub use id::ModelId;
pub use model::{Model, prefix_successor};
pub use train::Trainer;
