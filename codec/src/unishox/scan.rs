//! Recognises the patterns that have tokens of their own: GUIDs, hex runs, templates and repeats.

use super::codes::{ALPHA, GUID, MAX_COUNT, NUM, SYM, TEMPLATES, field_width};
use crate::token::wide_character;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Lower,
    Upper,
    Space,
    Sym,
    Num,
    Other,
}

pub(super) const LOWER_HEX: u8 = 1;
pub(super) const UPPER_HEX: u8 = 2;

#[derive(Clone, Copy)]
pub(super) struct Class {
    pub kind: Kind,
    /// The byte's row in the set of its kind.
    pub row: u8,
    /// [`LOWER_HEX`] and [`UPPER_HEX`], if the byte is a hex digit in that letter case.
    /// A decimal digit has both.
    pub hex: u8,
    pub starts_template: bool,
}

static CLASSES: [Class; 256] = {
    const fn class(byte: u8, kind: Kind, row: usize) -> Class {
        let lower = matches!(byte, b'0'..=b'9' | b'a'..=b'f') as u8 * LOWER_HEX;
        let upper = matches!(byte, b'0'..=b'9' | b'A'..=b'F') as u8 * UPPER_HEX;
        Class {
            kind,
            row: row as u8,
            hex: lower | upper,
            starts_template: matches!(byte, b'0'..=b'3' | b'('),
        }
    }
    let mut classes = [class(0, Kind::Other, 0); 256];
    let mut row = 0;
    while row < 28 {
        let upper = ALPHA[row].to_ascii_uppercase();
        classes[upper as usize] = class(upper, Kind::Upper, row);
        classes[ALPHA[row] as usize] = class(ALPHA[row], Kind::Lower, row);
        classes[SYM[row] as usize] = class(SYM[row], Kind::Sym, row);
        classes[NUM[row] as usize] = class(NUM[row], Kind::Num, row);
        row += 1;
    }
    classes[0] = class(0, Kind::Other, 0);
    classes[b' ' as usize] = class(b' ', Kind::Space, 0);
    classes
};

#[inline(always)]
pub(super) fn class(byte: u8) -> Class {
    CLASSES[usize::from(byte)]
}

/// The value of a hex digit of either case.
#[inline]
pub(super) fn nibble(digit: u8) -> u32 {
    u32::from((digit & 15) + 9 * (digit >> 6))
}

/// Whether `text` starts with a GUID, and if so whether it takes the upper-case token.
pub(super) fn guid(text: &[u8]) -> Option<bool> {
    let mut cases = LOWER_HEX | UPPER_HEX;
    for (&byte, &pattern) in text.first_chunk::<36>()?.iter().zip(GUID) {
        cases &= if pattern == b'-' {
            3 * u8::from(byte == b'-')
        } else {
            class(byte).hex
        };
        if cases == 0 {
            return None;
        }
    }
    Some(cases & UPPER_HEX != 0)
}

/// The length of a run of hex digits that is worth a token, and whether that is the upper-case one.
pub(super) fn hex_run(text: &[u8]) -> Option<(usize, bool)> {
    let mut cases = LOWER_HEX | UPPER_HEX;
    let mut length = 0;
    while length < text.len().min(MAX_COUNT) && cases & class(text[length]).hex != 0 {
        cases &= class(text[length]).hex;
        length += 1;
    }
    let shortest = if cases == LOWER_HEX | UPPER_HEX {
        11
    } else {
        4
    };
    (length >= shortest).then_some((length, cases == UPPER_HEX))
}

/// Finds the first of [`TEMPLATES`] whose pattern matches enough of the start of `text`.
/// Returns its index, and the number of bytes that match.
#[inline]
pub(super) fn template(text: &[u8]) -> Option<(usize, usize)> {
    // As a quick test, every template has one of these characters within its shortest prefix.
    if !matches!(text, [_, _, b':', ..] | [_, _, _, _, b'-' | b')', ..]) {
        return None;
    }
    let fits = |&(&pattern, &byte): &(&u8, &u8)| match field_width(pattern) {
        0 => byte == pattern,
        width => class(byte).hex & LOWER_HEX != 0 && nibble(byte) >> width == 0,
    };
    TEMPLATES
        .iter()
        .enumerate()
        .find_map(|(number, &(pattern, shortest))| {
            let length = pattern.iter().zip(text).take_while(fits).count();
            (length >= shortest).then_some((number, length))
        })
}

/// Whether the byte before `at` comes four more times, with a fifth byte of any value after them.
#[inline(always)]
pub(super) fn repeats(text: &[u8], at: usize) -> bool {
    let window = text
        .get(at.wrapping_sub(1)..)
        .and_then(<[u8]>::first_chunk::<6>);
    window.is_some_and(|window| window[..4] == window[1..5])
}

/// The length of the run of raw bytes that starts at `at`.
pub(super) fn raw_run(text: &[u8], at: usize) -> usize {
    let end = text.len().min(at + MAX_COUNT);
    (at + 1..end)
        .find(|&next| wide_character(&text[next..]).is_some() || repeats(text, next))
        .unwrap_or(end)
        - at
}
