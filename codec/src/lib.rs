//! Compression for short strings, whose compressed bytes sort as the text does.
//!
//! Each value is compressed alone, under a [`Model`]: the built-in one, or one that a [`Trainer`]
//! makes from your rows.
//! Compare, sort and index the compressed bytes as they are, and decompress only what you show.
//!
//! ```
//! let model = ztext::Model::builtin();
//! let mut keys = ["the house on the hill", "a walk by the river", "the horse and the cart"]
//!     .map(|text| model.compress(text.as_bytes()).unwrap());
//! keys.sort();
//! assert_eq!(model.decompress(&keys[0])?, b"a walk by the river");
//!
//! // A prefix search is a range of the compressed bytes.
//! let range = model.compress(b"the ho")?..model.prefix_end(b"the ho")?;
//! assert_eq!(keys.iter().filter(|&key| range.contains(key)).count(), 2);
//! # Ok::<(), ztext::Error>(())
//! ```
//!
//! The same text and model give the same bytes here,
//! in the SQLite extension and in the PostgreSQL one.
//!
//! | Module | For |
//! |---|---|
//! | [`unishox`], [`tn31`] | Exchanging short strings with other implementations of those formats |
//! | [`ppm`], [`lzw`] | Long documents |
//! | [`unicode`] | Normalization, and keys that sort as a dictionary does |
//!
//! Every call takes bytes, and fails with an [`Error`] rather than a panic.
//! Those that end in `_into` append to a buffer of yours, and take [`Limits`].

#![warn(missing_docs)]

mod adaptive;
mod advice;
mod bits;
mod error;
mod limits;
pub mod lzw;
mod memory;
mod method;
mod ordered;
mod paged;
pub mod ppm;
#[cfg(feature = "extensions")]
#[doc(hidden)]
pub mod repeats;
mod sample;
#[cfg(feature = "extensions")]
#[doc(hidden)]
pub mod shrink;
pub mod tn31;
mod token;
pub mod unicode;
pub mod unishox;

pub use advice::{Advice, Advisor};
pub use error::{Error, ErrorKind, Result};
pub use limits::{Limits, MAX_MODEL_BYTES, MAX_TEXT_BYTES};
#[cfg(feature = "extensions")]
#[doc(hidden)]
pub use ordered::Batch;
pub use ordered::{Model, ModelId, Trainer, prefix_successor};

/// What the command that makes the built-in model needs. It is no part of the stable interface.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::ordered::{LanguageSwitch, train_builtin};
}

/// The version of this library, which both extensions report as `ztext_version()`.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
