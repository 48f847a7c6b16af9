//! LZW with escapes over Unicode tokens, after Adam Gleave and Christian Steinruecken.
//!
//! It is less dense than [`ppm`](crate::ppm), and decodes faster. It takes any bytes.
//! A stream names its variant and has a checksum, so one that is cut or damaged is refused.
//!
//! ```
//! use ztext::lzw::{self, Variant};
//!
//! let text = "学而时习之，不亦说乎？".repeat(50);
//! let stream = lzw::compress(text.as_bytes(), Variant::default())?;
//! assert!(stream.len() < text.len() / 10);
//! assert_eq!(lzw::decompress(&stream)?, text.as_bytes());
//! # Ok::<(), ztext::Error>(())
//! ```

mod coder;

use crate::adaptive::{self, Base, Method};
use crate::method::{collect, named_options};
use crate::{Limits, Result};

/// What the phrases are made of, and how a new symbol is coded.
/// It parses from its name in any letter case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// Characters, with a Pólya tree that learns which scripts the text uses.
    #[default]
    Lpt,
    /// Characters, all equally likely at first.
    Lut,
    /// Bytes, all equally likely at first.
    Lub,
}

named_options!(Variant, "variant", [Lpt = "lpt", Lut = "lut", Lub = "lub"]);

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
        Variant::Lpt => Base::PolyaTokens,
        Variant::Lut => Base::UniformTokens,
        Variant::Lub => Base::UniformBytes,
    };
    adaptive::compress(text, (Method::Lzw, base), limits, out, coder::encode)
}

/// Appends the text of `stream` to `out`, which an error leaves as it was.
pub fn decompress_into(stream: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    adaptive::decompress(stream, Method::Lzw, limits, out, |reader, _| {
        coder::decode(reader)
    })
}
