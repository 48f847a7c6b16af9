//! The header and the checksum around a range coder's bytes.
//! `docs/formats-methods.md` has the layout.

use super::{Base, Reader, Writer};
use crate::method::{append, malformed};
use crate::{Error, ErrorKind, Limits, Result};

const VERSION: u8 = 1;

/// The discriminant is a stream's first byte. No UTF-8 text starts with either.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Method {
    Ppm = 0xB0,
    Lzw = 0xB1,
}

impl Method {
    fn name(self) -> &'static str {
        if self == Method::Ppm { "PPM" } else { "LZW" }
    }

    pub(super) fn malformed(self, cause: &str) -> Error {
        malformed(self.name(), cause)
    }
}

/// Appends a whole stream: the header, the coded text and the checksum.
/// `run` codes text with a new model until the model is full, and returns whether the text ended.
pub(crate) fn compress(
    text: &[u8],
    (method, base): (Method, Base),
    limits: &Limits,
    out: &mut Vec<u8>,
    mut run: impl FnMut(&mut Writer) -> Result<bool>,
) -> Result<()> {
    limits.check_text(text.len())?;
    append(out, |out| {
        let start = out.len();
        out.extend([method as u8, VERSION << 4 | base as u8]);
        let mut length = text.len();
        while length >= 0x80 {
            out.push(length as u8 | 0x80);
            length >>= 7;
        }
        out.push(length as u8);
        let mut writer = Writer::new(text, base, limits, out);
        while !run(&mut writer)? {
            writer.restart();
        }
        writer.coder.finish();
        out.extend(crc32fast::hash(&out[start..]).to_le_bytes());
        Ok(())
    })
}

/// Checks a stream, and appends its text.
/// `run` decodes text with a new model until the model is full, and returns whether the text ended.
pub(crate) fn decompress(
    stream: &[u8],
    method: Method,
    limits: &Limits,
    out: &mut Vec<u8>,
    mut run: impl FnMut(&mut Reader, Base) -> Result<bool>,
) -> Result<()> {
    let (base, length, code) = open(stream, method)?;
    limits.check_text(length)?;
    append(out, |out| {
        let mut reader = Reader::new(code, (method, base), length, limits, out);
        while !run(&mut reader, base)? {
            reader.restart();
        }
        Ok(())
    })
}

/// Checks the header and the checksum.
/// Returns the base model, the text's length according to the header, and the range coder's bytes.
fn open(stream: &[u8], method: Method) -> Result<(Base, usize, &[u8])> {
    let other = if method == Method::Ppm {
        Method::Lzw
    } else {
        Method::Ppm
    };
    match *stream {
        [] => return Err(method.malformed("it is empty")),
        [first, ..] if first == other as u8 => {
            return Err(method.malformed(&format!("its header is that of {}", other.name())));
        }
        [first, ..] if first != method as u8 => {
            return Err(method.malformed("it does not start with the header"));
        }
        [_, format, ..] if format >> 4 > VERSION => {
            let message = format!(
                "the {} stream has format version {}: upgrade ztext to read it",
                method.name(),
                format >> 4
            );
            return Err(Error::new(ErrorKind::NewerFormat, message));
        }
        _ => {}
    }
    let verified = stream
        .split_last_chunk()
        .filter(|(body, sum)| crc32fast::hash(body) == u32::from_le_bytes(**sum));
    let Some(([_, format, rest @ ..], _)) = verified else {
        return Err(method.malformed("its checksum is wrong, so it is damaged or cut"));
    };
    let bases = [Base::UniformBytes, Base::UniformTokens, Base::PolyaTokens];
    let base = bases
        .into_iter()
        .find(|&base| VERSION << 4 | base as u8 == *format);
    let base = base.ok_or_else(|| method.malformed("it names an unknown variant"))?;
    let last = rest.iter().take(9).position(|&byte| byte < 0x80);
    let (digits, code) =
        rest.split_at(last.ok_or_else(|| method.malformed("its length has no end"))? + 1);
    let length = digits
        .iter()
        .rev()
        .fold(0, |length, &digit| length << 7 | u64::from(digit & 0x7F));
    Ok((base, length.try_into().unwrap_or(usize::MAX), code))
}
