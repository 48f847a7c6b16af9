//! The server's expression trees: reading, building and walking them.

mod build;
pub mod casts;
mod choices;
pub mod expr;
pub mod originals;
pub mod outputs;
pub mod print;
pub mod scope;
pub mod screen;
pub mod tree;
