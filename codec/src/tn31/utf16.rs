//! Converts UTF-8 to UTF-16, 16 bytes at a time.
//! It has few branches, so that a mix of scripts causes no mispredictions.

use crate::token::is_continuation;

const CHUNK: usize = 16;

/// The units of `text`, and then `padding` zeros.
pub(super) fn from_utf8(text: &str, padding: usize) -> Vec<u16> {
    let mut units = vec![0; text.len() + CHUNK + padding];
    let mut at = 0;
    let mut count = 0;
    while let Some(bytes) = text.as_bytes()[at..].first_chunk::<{ CHUNK + 2 }>() {
        let out = units[count..]
            .first_chunk_mut::<{ 2 * CHUNK }>()
            .expect("a unit takes at least one byte");
        count += match bytes[..CHUNK].iter().fold(0, |top, &byte| top.max(byte)) {
            ..0x80 => {
                out[..CHUNK]
                    .iter_mut()
                    .zip(bytes)
                    .for_each(|(unit, &byte)| *unit = byte.into());
                CHUNK
            }
            0x80..0xF0 => basic_plane(bytes, out),
            _ => any_plane(text, at..at + CHUNK, out),
        };
        at += CHUNK;
    }
    count += any_plane(text, at..text.len(), &mut units[count..]);
    units.truncate(count);
    units.resize(count + padding, 0);
    units
}

/// Converts a chunk whose characters have at most three bytes, and returns the number of units.
/// It decodes at every byte, with no branch, and keeps only the results where a character starts.
#[inline(always)]
fn basic_plane(bytes: &[u8; CHUNK + 2], out: &mut [u16; 2 * CHUNK]) -> usize {
    let values: [u16; CHUNK] = std::array::from_fn(|at| {
        let [a, b, c] = [bytes[at], bytes[at + 1] & 0x3F, bytes[at + 2] & 0x3F].map(u16::from);
        let two = (a & 0x1F) << 6 | b;
        let wide = if a < 0xE0 { two } else { two << 6 | c };
        if a < 0x80 { a } else { wide }
    });
    let starts: [u8; CHUNK] = std::array::from_fn(|at| u8::from(!is_continuation(bytes[at])));
    let mut count = 0;
    for (value, start) in values.iter().zip(&starts) {
        out[count % (2 * CHUNK)] = *value;
        count += usize::from(*start);
    }
    count
}

/// Writes the characters that start in `range`.
fn any_plane(text: &str, range: std::ops::Range<usize>, out: &mut [u16]) -> usize {
    let boundary = |at| (at..).find(|&at| text.is_char_boundary(at)).unwrap_or(at);
    let units = text[boundary(range.start)..boundary(range.end)].encode_utf16();
    out.iter_mut()
        .zip(units)
        .map(|(slot, unit)| *slot = unit)
        .count()
}
