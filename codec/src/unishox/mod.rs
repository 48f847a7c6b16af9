//! Unishox2, Arundale Ramanathan's fixed code for short Unicode strings.
//!
//! The streams are those of the reference C library 1.0.4, byte for byte, wherever that library
//! keeps the text. Where it would lose text, this encoder writes another form that the library can
//! read, or refuses. A stream does not name its preset, has no checksum,
//! and does not sort as its text does.
//!
//! ```
//! use ztext::unishox::{self, Preset};
//!
//! let stream = unishox::compress(b"Hi 5", Preset::Default)?;
//! assert_eq!(stream, [0x87, 0x6b, 0x45, 0x9f]);
//! assert_eq!(unishox::decompress(&stream, Preset::Default)?, b"Hi 5");
//! # Ok::<(), ztext::Error>(())
//! ```

mod codes;
mod decode;
mod encode;
mod preset;
mod scan;
mod search;

use crate::method::{append, collect};
use crate::{Limits, Result};
pub use preset::Preset;
use search::{LineSearch, WindowSearch};

/// The stream of `text`, which may be any bytes. Only [`Preset::AlphaOnly`] refuses some texts.
pub fn compress(text: &[u8], preset: Preset) -> Result<Vec<u8>> {
    collect(|out| compress_into(text, preset, &Limits::new(), out))
}

/// The text of a stream that was made with `preset`. It need not be UTF-8.
pub fn decompress(stream: &[u8], preset: Preset) -> Result<Vec<u8>> {
    collect(|out| decompress_into(stream, preset, &Limits::new(), out))
}

/// Appends the stream of `text` to `out`, which an error leaves as it was.
pub fn compress_into(
    text: &[u8],
    preset: Preset,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    limits.check_text(text.len())?;
    append(out, |out| {
        encode::encode(text, preset, WindowSearch::new(text), limits, out)
    })
}

/// Appends the text of `stream` to `out`, which an error leaves as it was.
pub fn decompress_into(
    stream: &[u8],
    preset: Preset,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    append(out, |out| decode::decode(stream, preset, None, limits, out))
}

/// The stream of one line of an array, which may copy from the `earlier` lines, given oldest first.
///
/// Only [`decompress_line`] reads it, and needs the same earlier lines.
/// The format's search compares each position with all before it, so this is for short lines.
///
/// ```
/// use ztext::unishox::{self, Preset};
///
/// let earlier = ["Saint Petersburg, Florida"];
/// let line = b"Saint Petersburg, Russia";
/// let stream = unishox::compress_line(line, &earlier, Preset::Default)?;
/// assert!(stream.len() < unishox::compress(line, Preset::Default)?.len());
/// assert_eq!(unishox::decompress_line(&stream, &earlier, Preset::Default)?, line);
/// # Ok::<(), ztext::Error>(())
/// ```
pub fn compress_line(text: &[u8], earlier: &[impl AsRef<[u8]>], preset: Preset) -> Result<Vec<u8>> {
    let limits = Limits::new();
    limits.check_text(text.len())?;
    let search = LineSearch::new(text, earlier.iter().rev().map(AsRef::as_ref));
    collect(|out| encode::encode(text, preset, search, &limits, out))
}

/// The text of a stream that [`compress_line`] made from the same `earlier` lines and preset.
pub fn decompress_line(
    stream: &[u8],
    earlier: &[impl AsRef<[u8]>],
    preset: Preset,
) -> Result<Vec<u8>> {
    let line = |back: usize| {
        earlier
            .len()
            .checked_sub(back)
            .map(|index| earlier[index].as_ref())
    };
    collect(|out| decode::decode(stream, preset, Some(&line), &Limits::new(), out))
}
