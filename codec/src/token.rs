//! The mapping between bytes and tokens.
//! A **token** is a Unicode character, a stray byte that is not valid UTF-8,
//! or the end of the text.

/// The token of the stray byte 0x80. The tokens of the bytes up to 0xFF follow it.
pub(crate) const FIRST_ERROR: u32 = 0x11_0000;
pub(crate) const END: u32 = FIRST_ERROR + 0x80;
/// The end, for the variants whose tokens are bytes.
pub(crate) const END_OF_BYTES: u32 = 256;

/// The token that `text` starts with, and its length in bytes. The first byte must not be ASCII.
#[inline]
pub(crate) fn read(text: &[u8]) -> (u32, usize) {
    match wide_character(text) {
        Some((value, length)) if char::from_u32(value).is_some() => (value, length),
        _ => (FIRST_ERROR + u32::from(text[0] - 0x80), 1),
    }
}

/// The bytes of a token, and their number. Returns `None` for a surrogate, which has no bytes.
pub(crate) fn bytes(token: u32) -> Option<([u8; 4], u8)> {
    let mut bytes = [0; 4];
    if token >= FIRST_ERROR {
        return Some(([(token - FIRST_ERROR) as u8 | 0x80, 0, 0, 0], 1));
    }
    let length = char::from_u32(token)?.encode_utf8(&mut bytes).len();
    Some((bytes, length as u8))
}

/// Appends a value below 2^21 in the manner of UTF-8, whether or not it is a character.
#[inline(always)]
pub(crate) fn push_utf8(value: u32, out: &mut Vec<u8>) {
    let tail = |shift: u32| 0x80 | (value >> shift) as u8 & 0x3F;
    match value {
        ..0x80 => out.push(value as u8),
        0x80..0x800 => out.extend_from_slice(&[0xC0 | (value >> 6) as u8, tail(0)]),
        0x800..0x1_0000 => out.extend_from_slice(&[0xE0 | (value >> 12) as u8, tail(6), tail(0)]),
        _ => out.extend_from_slice(&[0xF0 | (value >> 18) as u8, tail(12), tail(6), tail(0)]),
    }
}

/// Whether `byte` is the second, third or fourth of a UTF-8 sequence.
#[inline]
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The code point and the length of a shortest-form UTF-8 sequence of 2 to 4 bytes.
/// It also accepts surrogates, and values up to 0x1FFFFF.
#[inline(always)]
pub(crate) fn wide_character(text: &[u8]) -> Option<(u32, usize)> {
    let low = |byte: u8| u32::from(byte & 0x3F);
    match *text {
        [a @ 0xC2..=0xDF, b, ..] if is_continuation(b) => Some((low(a) << 6 | low(b), 2)),
        [a @ 0xE0..=0xEF, b, c, ..] if is_continuation(b) && is_continuation(c) => {
            Some((low(a & 0x0F) << 12 | low(b) << 6 | low(c), 3))
                .filter(|&(value, _)| value >= 0x800)
        }
        [a @ 0xF0..=0xF7, b, c, d, ..] if [b, c, d].into_iter().all(is_continuation) => {
            Some((low(a & 7) << 18 | low(b) << 12 | low(c) << 6 | low(d), 4))
                .filter(|&(value, _)| value >= 0x10000)
        }
        _ => None,
    }
}
