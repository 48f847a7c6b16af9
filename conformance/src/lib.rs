//! Reads the outside data, for the conformance tests, the packing command and the methods' benchmark.

pub mod data;
pub mod ucd;
