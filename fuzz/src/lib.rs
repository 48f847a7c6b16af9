//! Gives the fuzz targets their checks and their seed inputs.
//! Both are kept with the tests of `codec`, so that CI runs them without a fuzzer.

#[path = "../../codec/tests/methods/checks.rs"]
pub mod checks;
#[path = "../../codec/tests/methods/inputs.rs"]
pub mod inputs;
#[path = "../../codec/tests/methods/support.rs"]
pub mod support;
