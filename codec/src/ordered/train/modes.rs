//! What a state can remember beyond the last few bytes: a small machine that reads the value from its start.

/// A state of the machine.
pub type Mode = u8;

/// Nothing remembered. A byte that a mode has never seen also leads here.
pub const PLAIN: Mode = 0;

/// Reading a script that the sample lacks, with 0, 1 or 2 bytes of a character still to come.
pub const FOREIGN: [Mode; 3] = [1, 2, 3];

const FIRST_OWN: Mode = 4;

/// The kinds of machine. The trainer tries several on a part of the sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Memory {
    Nothing,
    /// The position, up to a limit: for fixed layouts, such as UUIDs and the times that start log lines.
    Position(u8),
    /// The length of the current run of digits: for numbers of a fixed width anywhere.
    Digits,
    /// The length of the current run of hex digits, from its first decimal one.
    HexDigits,
    /// How often a delimiter has occurred, up to a limit: the `@` of an address, the `/` of a URL.
    Count(u8, u8),
}

/// The longest run of digits that is counted.
const LONGEST_RUN: u8 = 20;

impl Memory {
    /// The machines worth trying on rows with these byte counts.
    pub fn candidates(counts: &[u32; 256], rows: usize) -> Vec<Memory> {
        let mut all = vec![Memory::Position(16), Memory::Position(40)];
        let total: u32 = counts.iter().sum();
        if counts[usize::from(b'0')..=usize::from(b'9')].iter().sum::<u32>() > total / 16 {
            all.extend([Memory::Digits, Memory::HexDigits]);
        }
        let is_delimiter = |&byte: &u8| !byte.is_ascii_alphanumeric() && counts[usize::from(byte)] as usize > rows / 2;
        let mut delimiters: Vec<u8> = (0..128).filter(is_delimiter).collect();
        delimiters.sort_by_key(|&byte| (byte != b'@', std::cmp::Reverse(counts[usize::from(byte)])));
        for &byte in delimiters.iter().take(3) {
            let usual = (counts[usize::from(byte)] as usize).div_ceil(rows).min(8) as u8;
            all.push(Memory::Count(byte, usual.min(3)));
            all.extend((usual > 3).then_some(Memory::Count(byte, usual)));
        }
        all
    }

    /// The number of modes of its own, and whether a value starts in the first of them.
    fn shape(self) -> (u8, bool) {
        match self {
            Memory::Nothing => (0, false),
            Memory::Position(limit) | Memory::Count(_, limit) => (limit, true),
            Memory::Digits | Memory::HexDigits => (LONGEST_RUN, false),
        }
    }

    /// Own modes are numbered from 0 here, and `None` is plain.
    fn next(self, mode: Option<u8>, byte: u8) -> Option<u8> {
        let longer_run = mode.map_or(0, |run| (run + 1).min(LONGEST_RUN - 1));
        match self {
            Memory::Nothing => None,
            Memory::Position(limit) => Some(mode? + 1).filter(|&next| next < limit),
            Memory::Count(delimiter, limit) => Some(mode? + u8::from(byte == delimiter)).filter(|&next| next < limit),
            Memory::Digits => byte.is_ascii_digit().then_some(longer_run),
            Memory::HexDigits => {
                (byte.is_ascii_digit() || mode.is_some() && byte.is_ascii_hexdigit()).then_some(longer_run)
            }
        }
    }
}

/// A [`Memory`] as a table, with the foreign modes added.
pub struct Machine {
    next: Vec<[Mode; 256]>,
    pub start: Mode,
}

impl Machine {
    /// A byte above 127 that is not `known` leads to the foreign modes. They last until a letter that is.
    pub fn new(memory: Memory, known: &[bool; 256]) -> Machine {
        let (own, starts_in_own) = memory.shape();
        let next = |mode: Mode, byte: u8| {
            let is_foreign = FOREIGN.contains(&mode);
            match byte {
                0x80..0xC0 if mode == FOREIGN[2] => FOREIGN[1],
                0x80..0xC0 if is_foreign || !known[usize::from(byte)] => FOREIGN[0],
                0xC0..0xE0 if !known[usize::from(byte)] => FOREIGN[1],
                0xE0.. if !known[usize::from(byte)] => FOREIGN[2],
                ..0x80 if is_foreign && !(byte.is_ascii_alphabetic() && known[usize::from(byte)]) => FOREIGN[0],
                _ => memory.next(mode.checked_sub(FIRST_OWN), byte).map_or(PLAIN, |own| own + FIRST_OWN),
            }
        };
        Machine {
            next: (0..FIRST_OWN + own).map(|mode| std::array::from_fn(|byte| next(mode, byte as u8))).collect(),
            start: if starts_in_own { FIRST_OWN } else { PLAIN },
        }
    }

    pub fn mode_count(&self) -> usize {
        self.next.len()
    }

    pub fn next(&self, mode: Mode, byte: u8) -> Mode {
        self.next[usize::from(mode)][usize::from(byte)]
    }
}

/// The weight of a byte in a foreign mode, which knows only the shape of UTF-8.
pub fn foreign_weight(mode: Mode, byte: u8) -> f32 {
    match (mode == FOREIGN[0], byte) {
        (false, 0x80..0xC0) => 1.0,
        (false, _) => 0.002,
        (true, b' ') => 10.0,
        (true, 0xC2..=0xF0) => 1.0,
        (true, 0x21..0x7F) => 0.2,
        (true, _) => 0.08,
    }
}
