//! The vectors, figures and test files that others published for the four methods.

mod table4;
mod vectors;
