//! The codes that every preset shares.
//!
//! Unishox2 puts characters in **sets**: letters, symbols and numbers.
//! A **horizontal code** picks a set, and a **vertical code** picks a row in it.
//! The vertical codes are the same in every preset, and the horizontal ones are in `preset`.
//!
//! A **switch** is the code that announces a horizontal code.
//! An **escape** starts a special token, such as a date or a run of hex digits.
//! It is a switch to the number set, followed by the code of row [`SWITCH`].

use crate::bits::Code;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Letters,
    UpperLock,
    Numbers,
    CodePoints,
}

impl State {
    /// The code that comes before a horizontal code.
    pub const fn switch(self) -> Code {
        if matches!(self, State::CodePoints) {
            const { Code::parse("1111110") }
        } else {
            VERTICAL[SWITCH]
        }
    }
}

/// What a horizontal code selects.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Set {
    Alpha,
    Sym,
    Num,
    Match,
    CodePoint,
}

/// The vertical codes, which pick a row of a set.
pub(super) const VERTICAL: [Code; 28] = {
    // The code is canonical, so its lengths define it.
    let lengths = [
        2, 3, 3, 4, 4, 4, 4, 4, 5, 5, 6, 6, 6, 7, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8,
    ];
    let mut codes = [Code::EMPTY; 28];
    let mut row = 0;
    let mut next = 0;
    while row < 28 {
        codes[row] = Code::new(next >> (8 - lengths[row]), lengths[row]);
        next += 1 << (8 - lengths[row]);
        row += 1;
    }
    codes
};

/// The row and the length of the vertical code that each byte starts with.
pub(super) static VERTICAL_OF_BYTE: [(u8, u8); 256] = {
    let mut table = [(0, 0); 256];
    let mut row = 0;
    let mut byte = 0;
    while byte < 256 {
        if byte as u32 >> (8 - VERTICAL[row].len) != VERTICAL[row].bits {
            row += 1;
        }
        table[byte] = (row as u8, VERTICAL[row].len as u8);
        byte += 1;
    }
    table
};

// The rows of each set. A NUL marks a row that has a special meaning, such as a sequence.
pub(super) const ALPHA: &[u8; 28] = b"\0 etaoinsrlcdhupmbgwfyvkqjxz";
pub(super) const SYM: &[u8; 28] = b"\"{}_<>:\n\0[]\\;'\t@*&?!^|\r~`\0\0\0";
pub(super) const NUM: &[u8; 28] = b"\0,.01925-/34678() =+$%#\0\0\0\0\0";

pub(super) const SWITCH: usize = 0;
pub(super) const ALPHA_SPACE: usize = 1;
pub(super) const SYM_CRLF: usize = 8;
/// The row of the first of a preset's sequences 0 to 2.
pub(super) const SYM_SEQUENCES: usize = 25;
pub(super) const NUM_SPACE: usize = 17;
/// The row of the first of a preset's sequences 3 to 5.
pub(super) const NUM_SEQUENCES: usize = 23;
pub(super) const NUM_REPEAT: usize = 26;
pub(super) const NUM_END: usize = 27;

// An escape is followed by one of these numbers in unary, which says what kind of token comes next.
pub(super) const ESCAPE_TEMPLATE: usize = 0;
pub(super) const ESCAPE_LOWER_HEX: usize = 1;
pub(super) const ESCAPE_LOWER_GUID: usize = 2;
pub(super) const ESCAPE_UPPER_HEX: usize = 3;
pub(super) const ESCAPE_UPPER_GUID: usize = 4;
pub(super) const ESCAPE_BYTES: usize = 5;

/// The templates for dates, times and phone numbers. A text may match just the start of a pattern.
/// The number beside each pattern is the fewest bytes that must match.
/// In a pattern, `f`, `r`, `t` and `o` stand for digits of 4, 3, 2 and 1 bits.
pub(super) const TEMPLATES: [(&[u8], usize); 4] = [
    (b"tfff-of-tfTtf:rf:rf.fffZ", 16),
    (b"tfff-of-tf", 7),
    (b"(fff) fff-ffff", 10),
    (b"tf:rf:rf", 6),
];
pub(super) const GUID: &[u8; 36] = b"ffffffff-ffff-ffff-ffff-ffffffffffff";

/// The width of a pattern's field, or 0 for a character that stands for itself.
pub(super) fn field_width(pattern: u8) -> u32 {
    match pattern {
        b'f' => 4,
        b'r' => 3,
        b't' => 2,
        b'o' => 1,
        _ => 0,
    }
}

/// A count, or a difference between code points, is coded as the index of a range, in unary, and
/// then as an offset in that range. A difference has a sign bit between the two.
/// Each item here is one range: the width of its offset in bits, and its lowest value.
pub(super) const COUNT_ROWS: [(u32, u32); 5] = [(2, 0), (4, 4), (7, 20), (11, 148), (16, 2196)];
pub(super) const DELTA_ROWS: [(u32, u32); 5] =
    [(6, 0), (12, 64), (14, 4160), (16, 20544), (21, 86080)];
pub(super) const MAX_COUNT: usize = 67_731;

// These are subtracted from a match's length and distance, and from a repeat's length, when stored.
pub(super) const LENGTH_BIAS: usize = 5;
pub(super) const DISTANCE_BIAS: usize = 4;
pub(super) const REPEAT_BIAS: usize = 4;

/// The unary code of `ones`: that many ones, and then a zero unless `ones` is `most`.
pub(super) const fn unary(ones: usize, most: usize) -> Code {
    let zero = (ones < most) as u32;
    Code::new(((1 << ones) - 1) << zero, ones as u32 + zero)
}

#[inline]
fn row_of(rows: &[(u32, u32); 5], value: u32) -> usize {
    rows[1..]
        .iter()
        .map(|&(_, base)| usize::from(value >= base))
        .sum()
}

pub(super) fn count(value: usize) -> Code {
    debug_assert!(value <= MAX_COUNT);
    let row = row_of(&COUNT_ROWS, value as u32);
    let (width, base) = COUNT_ROWS[row];
    unary(row, 4).then(Code::new(value as u32 - base, width))
}

#[inline]
pub(super) fn delta(previous: u32, code_point: u32) -> Code {
    let size = code_point.abs_diff(previous);
    let row = row_of(&DELTA_ROWS, size);
    let (width, base) = DELTA_ROWS[row];
    unary(row, 5)
        .then(Code::new(u32::from(code_point < previous), 1))
        .then(Code::new(size - base, width))
}
