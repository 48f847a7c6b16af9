//! What a state can remember beyond the last few bytes: a small machine that reads the value from
//! its start.

use foldhash::HashMap;

/// A state of the machine.
pub type Mode = u8;

/// Nothing remembered. A byte that a mode has never seen also leads here.
pub const PLAIN: Mode = 0;

/// Reading a script that the sample lacks, with 0, 1 or 2 bytes of a character still to come.
pub const FOREIGN: [Mode; 3] = [1, 2, 3];

const FIRST_OWN: Mode = 4;

/// The kinds of machine. The trainer tries several on a part of the sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ModeKind {
    Nothing,
    /// The position, up to a limit: for fixed layouts, such as UUIDs and the times that start log
    /// lines.
    Position(u8),
    /// The length of the current run of digits: for numbers of a fixed width anywhere.
    Digits,
    /// The length of the current run of hex digits, from its first decimal one.
    HexDigits,
    /// How often a delimiter has occurred, up to a limit: the `@` of an address, the `/` of a URL.
    Count(u8, u8),
    /// For text of all kinds: runs of digits, runs of hex digits in either case, and the position
    /// in a UUID.
    #[cfg(feature = "internals")]
    Identifiers,
}

/// The longest run of digits that is counted.
const LONGEST_RUN: u8 = 20;

impl ModeKind {
    /// The machines worth trying on rows with these byte counts.
    pub fn candidates(counts: &[u32; 256], rows: usize) -> Vec<ModeKind> {
        let mut all = vec![ModeKind::Position(16), ModeKind::Position(40)];
        let total: u32 = counts.iter().sum();
        if counts[usize::from(b'0')..=usize::from(b'9')]
            .iter()
            .sum::<u32>()
            > total / 16
        {
            all.extend([ModeKind::Digits, ModeKind::HexDigits]);
        }
        let is_delimiter = |&byte: &u8| {
            !byte.is_ascii_alphanumeric() && counts[usize::from(byte)] as usize > rows / 2
        };
        let mut delimiters: Vec<u8> = (0..128).filter(is_delimiter).collect();
        delimiters
            .sort_by_key(|&byte| (byte != b'@', std::cmp::Reverse(counts[usize::from(byte)])));
        for &byte in delimiters.iter().take(3) {
            let usual = (counts[usize::from(byte)] as usize).div_ceil(rows).min(8) as u8;
            all.push(ModeKind::Count(byte, usual.min(3)));
            all.extend((usual > 3).then_some(ModeKind::Count(byte, usual)));
        }
        all
    }

    /// The number of modes of its own, and whether a value starts in the first of them.
    fn shape(self) -> (u8, bool) {
        match self {
            ModeKind::Nothing => (0, false),
            ModeKind::Position(limit) | ModeKind::Count(_, limit) => (limit, true),
            ModeKind::Digits | ModeKind::HexDigits => (LONGEST_RUN, false),
            #[cfg(feature = "internals")]
            ModeKind::Identifiers => (identifiers::MODES, false),
        }
    }

    /// Own modes are numbered from 0 here, and `None` is plain.
    fn next(self, mode: Option<u8>, byte: u8) -> Option<u8> {
        let longer_run = mode.map_or(0, |run| (run + 1).min(LONGEST_RUN - 1));
        match self {
            ModeKind::Nothing => None,
            #[cfg(feature = "internals")]
            ModeKind::Identifiers => identifiers::next(mode, byte),
            ModeKind::Position(limit) => Some(mode? + 1).filter(|&next| next < limit),
            ModeKind::Count(delimiter, limit) => {
                Some(mode? + u8::from(byte == delimiter)).filter(|&next| next < limit)
            }
            ModeKind::Digits => byte.is_ascii_digit().then_some(longer_run),
            ModeKind::HexDigits => (byte.is_ascii_digit()
                || mode.is_some() && byte.is_ascii_hexdigit())
            .then_some(longer_run),
        }
    }
}

/// The modes of [`ModeKind::Identifiers`].
/// A run starts at a decimal digit, so that words stay plain.
#[cfg(feature = "internals")]
mod identifiers {
    use super::LONGEST_RUN;

    /// The longest run with a hex letter that is counted: one more than a UUID's first group.
    const HEX_RUN: u8 = 9;
    /// The characters of a UUID after its first hyphen.
    const UUID_REST: u8 = 27;

    // Runs of digits come first, then runs with lower-case letters, with upper-case ones, and the
    // rest of a UUID.
    const LOWER: u8 = LONGEST_RUN;
    const UPPER: u8 = LOWER + HEX_RUN;
    const UUID: u8 = UPPER + HEX_RUN;
    pub const MODES: u8 = UUID + UUID_REST;

    pub fn next(mode: Option<u8>, byte: u8) -> Option<u8> {
        let Some(mode) = mode else {
            return byte.is_ascii_digit().then_some(0);
        };
        if let Some(position) = mode.checked_sub(UUID) {
            let fits = if [4, 9, 14].contains(&position) {
                byte == b'-'
            } else {
                byte.is_ascii_hexdigit()
            };
            return (fits && mode + 1 < MODES)
                .then_some(mode + 1)
                .or_else(|| next(None, byte));
        }
        let family = [UPPER, LOWER, 0].into_iter().find(|&first| mode >= first)?;
        let length = mode - family + 1;
        match byte {
            b'-' if length <= 8 && length >= if family == 0 { 5 } else { 3 } => Some(UUID),
            b'0'..=b'9' if family == 0 => Some(length.min(LONGEST_RUN - 1)),
            b'0'..=b'9' => Some(family + length.min(HEX_RUN - 1)),
            b'a'..=b'f' => Some(LOWER + length.min(HEX_RUN - 1)),
            b'A'..=b'F' => Some(UPPER + length.min(HEX_RUN - 1)),
            _ => None,
        }
    }
}

/// A few bytes that lead from one language to another.
/// Languages are numbered from 1, and 0 is none.
#[derive(Clone, Debug)]
pub struct LanguageSwitch {
    /// The language in which the last byte of the text is read.
    pub from: u8,
    /// One to [`LanguageSwitch::MAX_LEN`] bytes.
    /// Of the switches that end at a byte, the longest holds.
    pub text: Vec<u8>,
    /// The language after it.
    pub to: u8,
}

impl LanguageSwitch {
    /// The longest text.
    pub const MAX_LEN: usize = 4;
}

/// The latest bytes that are known, the last one lowest, under a 1 bit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct History(u64);

impl History {
    pub fn of(bytes: impl IntoIterator<Item = u8>) -> History {
        bytes.into_iter().fold(History(1), History::then)
    }

    pub fn then(self, byte: u8) -> History {
        History(self.0 << 8 | u64::from(byte)).last(LanguageSwitch::MAX_LEN)
    }

    fn last(self, len: usize) -> History {
        let mark = 1 << (8 * len);
        if self.0 < mark {
            self
        } else {
            History(self.0 & (mark - 1) | mark)
        }
    }
}

/// A [`ModeKind`] as a table, with the foreign modes and any languages added.
pub struct Machine {
    next: Vec<[Mode; 256]>,
    /// The modes from here on are languages.
    first_language: Mode,
    pub language_switches: Vec<LanguageSwitch>,
    /// Where each switch leads, by its mode and the [`History`] that it is.
    switches: HashMap<(Mode, History), Mode>,
    pub start: Mode,
}

impl Machine {
    /// A byte of a script that the sample's `counts` hardly know leads to the foreign modes.
    pub fn new(mode_kind: ModeKind, counts: &[u32; 256]) -> Machine {
        // A few rows of a script teach less than the shape of UTF-8 does.
        let least_lead = (counts.iter().sum::<u32>() / 2000).clamp(super::MIN_ROWS, 512);
        let known: [bool; 256] = std::array::from_fn(|byte| {
            counts[byte]
                >= if byte < 0xC0 {
                    super::MIN_ROWS
                } else {
                    least_lead
                }
        });
        let lacks_latin = (b'a'..=b'z')
            .filter(|&letter| known[usize::from(letter)])
            .count()
            < 20;
        // What leads back from the foreign modes.
        // To a sample of ids or of Chinese, Latin words are foreign too.
        let is_home = |byte: u8| {
            known[usize::from(byte)]
                && if lacks_latin {
                    byte != b' ' && !byte.is_ascii_alphabetic()
                } else {
                    byte.is_ascii_alphabetic()
                }
        };
        let (own, starts_in_own) = mode_kind.shape();
        let next = |mode: Mode, byte: u8| {
            let is_foreign = FOREIGN.contains(&mode);
            match byte {
                0x80..0xC0 if mode == FOREIGN[2] => FOREIGN[1],
                0x80..0xC0 if is_foreign || !known[usize::from(byte)] => FOREIGN[0],
                0xC0..0xE0 if !known[usize::from(byte)] => FOREIGN[1],
                0xE0.. if !known[usize::from(byte)] => FOREIGN[2],
                ..0x80 if is_foreign && !is_home(byte) => FOREIGN[0],
                b'a'..=b'z' if mode == PLAIN && lacks_latin && !known[usize::from(byte)] => {
                    FOREIGN[0]
                }
                _ => mode_kind
                    .next(mode.checked_sub(FIRST_OWN), byte)
                    .map_or(PLAIN, |own| own + FIRST_OWN),
            }
        };
        Machine {
            next: (0..FIRST_OWN + own)
                .map(|mode| std::array::from_fn(|byte| next(mode, byte as u8)))
                .collect(),
            first_language: FIRST_OWN + own,
            language_switches: Vec::new(),
            switches: HashMap::default(),
            start: if starts_in_own { FIRST_OWN } else { PLAIN },
        }
    }

    /// Adds a mode for each language. Without a switch it lasts until a digit or a foreign byte.
    pub fn with_language_switches(mut self, language_switches: &[LanguageSwitch]) -> Machine {
        let plain = self.next[usize::from(PLAIN)];
        for language in 1..=language_switches
            .iter()
            .map(|switch| switch.from.max(switch.to))
            .max()
            .unwrap_or(0)
        {
            let mode = self.mode_of(language);
            self.next
                .push(plain.map(|next| if next == PLAIN { mode } else { next }));
        }
        let switch = |switch: &LanguageSwitch| {
            (
                (
                    self.mode_of(switch.from),
                    History::of(switch.text.iter().copied()),
                ),
                self.mode_of(switch.to),
            )
        };
        Machine {
            switches: language_switches.iter().map(switch).collect(),
            language_switches: language_switches.to_vec(),
            ..self
        }
    }

    pub fn mode_of(&self, language: u8) -> Mode {
        if language == 0 {
            PLAIN
        } else {
            self.first_language + language - 1
        }
    }

    pub fn mode_count(&self) -> usize {
        self.next.len()
    }

    /// The mode after the last byte of `history`.
    #[inline]
    pub fn next(&self, mode: Mode, history: History) -> Mode {
        let next = self.next[usize::from(mode)][usize::from(history.0 as u8)];
        if self.language_switches.is_empty() || mode != PLAIN && mode < self.first_language {
            return next;
        }
        let switch = (1..=LanguageSwitch::MAX_LEN)
            .rev()
            .find_map(|len| self.switches.get(&(mode, history.last(len))));
        match switch {
            Some(&PLAIN) => self.next[usize::from(PLAIN)][usize::from(history.0 as u8)],
            other => other.copied().unwrap_or(next),
        }
    }
}

/// The weight of a byte in a foreign mode, which knows only the shape of UTF-8.
pub fn foreign_weight(mode: Mode, byte: u8) -> f32 {
    match (mode == FOREIGN[0], byte) {
        (false, 0x80..0xC0) => 1.0,
        (false, _) => 0.002,
        (true, b' ') => 10.0,
        (true, 0xC2..=0xF0 | b'a'..=b'z') => 1.0,
        (true, 0x21..0x7F) => 0.2,
        (true, _) => 0.08,
    }
}
