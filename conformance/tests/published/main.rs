//! The vectors, figures and test files that others published for the four methods.

mod plain_key;
mod table4;
mod uddc;
mod unicode;
mod vectors;
