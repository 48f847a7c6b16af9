//! The order-preserving codec.
//!
//! `ARCHITECTURE.md` has a worked example. Read `graph` first, since it defines the terms.
//! Then read `walk`, which encodes and decodes in the simplest way.

mod builtin;
mod decode;
#[cfg(feature = "extensions")]
mod decode_batch;
mod decode_table;
mod encode;
mod encode_table;
mod file;
mod graph;
mod id;
mod key;
mod model;
#[cfg(test)]
mod tests;
mod train;
mod walk;
mod window;

#[cfg(feature = "extensions")]
pub use decode_batch::Batch;
pub use id::ModelId;
pub use model::{Model, prefix_successor};
#[cfg(feature = "extensions")]
pub use train::BUILTIN_HANDICAP;
pub use train::Trainer;
#[cfg(feature = "internals")]
pub use train::{LanguageSwitch, train_builtin};
