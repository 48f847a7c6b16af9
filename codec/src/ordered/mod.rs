//! The order-preserving codec.

mod builtin;
mod decode;
mod decode_table;
mod encode;
mod encode_table;
mod file;
mod graph;
mod id;
mod key;
mod model;
mod train;
mod window;

pub use id::ModelId;
pub use model::{Model, prefix_successor};
pub use train::Trainer;
