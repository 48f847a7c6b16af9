//! Reads the outside data, for the conformance tests, the commands in `tools/` and the benchmarks.

pub mod data;
pub mod ucd;
