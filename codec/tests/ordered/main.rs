//! The order-preserving codec and its trainer,
//! through the public interface and with no outside data.

mod advice;
mod coding;
mod errors;
mod golden;
mod rows;
mod training;

#[allow(dead_code, reason = "the other test crate uses the rest")]
#[path = "../methods/support.rs"]
mod support;
