//! Compression for short strings, whose compressed bytes sort as the text does.

#![warn(missing_docs)]

mod adaptive;
mod advice;
mod bits;
mod error;
mod limits;
pub mod lzw;
mod method;
mod ordered;
mod paged;
pub mod ppm;
mod sample;
pub mod tn31;
mod token;
pub mod unicode;
pub mod unishox;

pub use advice::{Advice, Advisor};
pub use error::{Error, ErrorKind, Result};
pub use limits::{Limits, MAX_MODEL_BYTES, MAX_TEXT_BYTES};
pub use ordered::{Model, ModelId, Trainer, prefix_successor};

/// What the command that makes the built-in model needs. It is no part of the stable interface.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::ordered::{Cue, train_builtin};
}

/// The version of this library, which both extensions report as `ztext_version()`.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
