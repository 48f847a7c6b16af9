//! The server's expression trees: reading, building and walking them.

mod build;
pub mod expr;
pub mod scope;
pub mod tree;
