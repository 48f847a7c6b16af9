//! The fast compression of Unicode Technical Note #31, by Pavel Studený and Ondřej Holeček.
//!
//! It is quick rather than dense, and short ASCII text grows.
//! A stream has no header and no checksum. The text must be valid UTF-8.
//!
//! ```
//! use ztext::tn31;
//!
//! let text = "Эли, Эли! лама савахфани?".as_bytes();
//! let stream = tn31::compress(text)?;
//! assert!(stream.len() < text.len());
//! assert_eq!(tn31::decompress(&stream)?, text);
//! # Ok::<(), ztext::Error>(())
//! ```

mod decode;
mod encode;
mod utf16;

use crate::method::{append, collect};
use crate::{Limits, Result};

/// The flag in a number's first byte that marks a match.
const MATCH: u8 = 0x80;
/// The flag in a number's first byte that says that more bytes follow.
const MORE: u8 = 0x40;

const UNITS_PER_CANCEL_CHECK: usize = 1 << 18;

/// The stream of `text`.
pub fn compress(text: &[u8]) -> Result<Vec<u8>> {
    collect(|out| compress_into(text, &Limits::new(), out))
}

/// The text of `stream`, in UTF-8.
pub fn decompress(stream: &[u8]) -> Result<Vec<u8>> {
    collect(|out| decompress_into(stream, &Limits::new(), out))
}

/// Appends the stream of `text` to `out`, which an error leaves as it was.
pub fn compress_into(text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    limits.check_text(text.len())?;
    append(out, |out| encode::encode(text, limits, out))
}

/// Appends the text of `stream` to `out`, which an error leaves as it was.
pub fn decompress_into(stream: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    append(out, |out| decode::decode(stream, limits, out))
}
