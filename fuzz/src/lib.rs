//! The checks and their seeded inputs live with the tests of `codec`, so that CI runs them with no
//! fuzzer.

#[path = "../../codec/tests/methods/checks.rs"]
pub mod checks;
#[path = "../../codec/tests/methods/inputs.rs"]
pub mod inputs;
#[path = "../../codec/tests/methods/support.rs"]
pub mod support;
