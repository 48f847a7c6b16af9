//! Prediction by partial matching over Unicode tokens,
//! after Adam Gleave and Christian Steinruecken.
//!
//! This is the densest codec here for long documents, and the slowest. It takes any bytes.
//! A stream names its variant and has a checksum, so one that is cut or damaged is refused.
//!
//! ```
//! use ztext::ppm::{self, Variant};
//!
//! let text = "Всё смешалось в доме Облонских. ".repeat(20);
//! let stream = ppm::compress(text.as_bytes(), Variant::default())?;
//! assert!(stream.len() < text.len() / 10);
//! assert_eq!(ppm::decompress(&stream)?, text.as_bytes());
//! assert!(ppm::decompress(&stream[..stream.len() - 1]).is_err());
//! # Ok::<(), ztext::Error>(())
//! ```

mod coder;
mod contexts;

use crate::adaptive::{self, Base, Method};
use crate::method::{collect, named_options};
use crate::{Limits, Result};

/// What the model's symbols are, and how it codes one that it has not seen.
/// It parses from its name in any letter case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// Characters, with a Pólya tree that learns which scripts the text uses.
    #[default]
    Ppt,
    /// Characters, all equally likely at first.
    Put,
    /// Bytes, all equally likely at first.
    Pub,
}

named_options!(Variant, "variant", [Ppt = "ppt", Put = "put", Pub = "pub"]);

/// The stream of `text`.
pub fn compress(text: &[u8], variant: Variant) -> Result<Vec<u8>> {
    collect(|out| compress_into(text, variant, &Limits::new(), out))
}

/// The text of a stream of any variant.
pub fn decompress(stream: &[u8]) -> Result<Vec<u8>> {
    collect(|out| decompress_into(stream, &Limits::new(), out))
}

/// Appends the stream of `text` to `out`, which an error leaves as it was.
pub fn compress_into(
    text: &[u8],
    variant: Variant,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    let base = match variant {
        Variant::Ppt => Base::PolyaTokens,
        Variant::Put => Base::UniformTokens,
        Variant::Pub => Base::UniformBytes,
    };
    adaptive::compress(text, (Method::Ppm, base), limits, out, |writer| {
        coder::encode(writer, base)
    })
}

/// Appends the text of `stream` to `out`, which an error leaves as it was.
pub fn decompress_into(stream: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    adaptive::decompress(stream, Method::Ppm, limits, out, coder::decode)
}
