//! Normalization and collation by Unicode 17.0.0, for keys that match and sort as people expect.
//!
//! The tables are packed into the library, and each job unpacks its own on first use.
//!
//! ```
//! use std::cmp::Ordering;
//! use ztext::unicode::{self, Form, SortOptions, Strength};
//!
//! assert_eq!(unicode::normalize("e\u{301}".as_bytes(), Form::Nfc)?, "é".as_bytes());
//!
//! let mut words = ["zebra", "Éclair", "eagle"];
//! let options = SortOptions::new();
//! words.sort_by_cached_key(|word| unicode::sort_key(word.as_bytes(), options).unwrap());
//! assert_eq!(words, ["eagle", "Éclair", "zebra"]);
//!
//! let blind = SortOptions::new().strength(Strength::Primary);
//! assert_eq!(unicode::compare("Éclair".as_bytes(), b"eclair", blind), Ordering::Equal);
//! # Ok::<(), ztext::Error>(())
//! ```

mod collation_table;
mod compare;
mod elements;
mod fields;
mod key;
mod normal_table;
mod normalize;
mod options;
mod packed;
mod primary_code;
#[cfg(feature = "internals")]
mod uddc;

use crate::method::{append, collect, utf8};
use crate::{Limits, Result};
pub use options::{Form, SortOptions, Strength};
use std::cmp::Ordering;

/// The version of Unicode that the tables are from.
pub const UNICODE_VERSION: &str = "17.0.0";

/// What the project's own tools need to pack the tables and to check the packing.
/// It may change in any release.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use super::packed::{pack_rows, unpack_rows};
    pub use super::uddc::*;
}

/// `text`, which must be valid UTF-8, in a normalization form.
pub fn normalize(text: &[u8], form: Form) -> Result<Vec<u8>> {
    collect(|out| normalize_into(text, form, &Limits::new(), out))
}

/// Appends the normalized `text` to `out`, which an error leaves as it was.
/// The limit applies to the result too.
pub fn normalize_into(text: &[u8], form: Form, limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    limits.check_text(text.len())?;
    append(out, |out| {
        normalize::normalize(utf8(text)?, form, limits, out)
    })
}

/// Bytes that sort as [`compare`] sorts the texts, which must be valid UTF-8.
/// Later releases give the same bytes.
pub fn sort_key(text: &[u8], options: SortOptions) -> Result<Vec<u8>> {
    collect(|out| sort_key_into(text, options, &Limits::new(), out))
}

/// Appends the sort key of `text` to `out`, which an error leaves as it was.
/// No key is the start of another.
pub fn sort_key_into(
    text: &[u8],
    options: SortOptions,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    limits.check_text(text.len())?;
    append(out, |out| key::write(utf8(text)?, options, limits, out))
}

/// The order of two texts by the Unicode Collation Algorithm, with its default table.
///
/// It accepts invalid UTF-8, and is still a total order.
/// A byte that is not part of a character sorts after every character, and by its value.
pub fn compare(a: &[u8], b: &[u8], options: SortOptions) -> Ordering {
    compare::compare(a, b, options)
}
