//! The vectors, figures and test files that others published for the four methods.

mod vectors;
