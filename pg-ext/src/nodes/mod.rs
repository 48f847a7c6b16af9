//! The server's expression trees: reading, building and walking them.

mod build;
pub mod expr;
mod originals;
pub mod scope;
pub mod tree;
