//! The mapping between bytes and tokens: a character, a byte that is not part of one, or the end.

/// The token of the stray byte 0x80.
pub(super) const FIRST_ERROR: u32 = 0x11_0000;
pub(super) const END: u32 = FIRST_ERROR + 0x80;
/// The end, for the variants whose tokens are bytes.
pub(super) const END_OF_BYTES: u32 = 256;

/// The token that `text` starts with, and its length. `text` starts with a byte beyond ASCII.
#[inline]
pub(super) fn read(text: &[u8]) -> (u32, usize) {
    match crate::method::wide_character(text) {
        Some((value, length)) if char::from_u32(value).is_some() => (value, length),
        _ => (FIRST_ERROR + u32::from(text[0] - 0x80), 1),
    }
}

/// The bytes of a token, and their number. A surrogate has a slot among the tokens, but no bytes.
pub(super) fn bytes(token: u32) -> Option<([u8; 4], u8)> {
    let mut bytes = [0; 4];
    if token >= FIRST_ERROR {
        return Some(([(token - FIRST_ERROR) as u8 | 0x80, 0, 0, 0], 1));
    }
    let length = char::from_u32(token)?.encode_utf8(&mut bytes).len();
    Some((bytes, length as u8))
}
