//! Modes, which let a state remember more than the last few bytes.
//!
//! A small state machine reads the value from its start, and its current state is the mode.
//! For example, a machine that counts digits knows when a four-digit year is complete.
//!
//! Every machine has the **plain** mode, which remembers nothing.
//! It also has three **foreign** modes, for scripts that the sample lacks.
//! Its other modes are its **own**, and depend on its [`ModeKind`].

use super::MIN_ROWS;
use foldhash::HashMap;

/// A state of the machine.
pub type Mode = u8;

/// The mode that remembers nothing. Its root context is the parent of every other mode's root.
/// So a byte that has no edge of its own in another mode is coded in this one.
pub const PLAIN: Mode = 0;

/// The modes for a script that the sample lacks.
/// They stand for 0, 1 and 2 bytes of a UTF-8 character that are still to come.
pub const FOREIGN: [Mode; 3] = [1, 2, 3];

/// The first of the modes that a [`ModeKind`] adds, which we call its own modes.
const FIRST_OWN: Mode = 4;

/// The kinds of machine. The trainer tries several on a part of the sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ModeKind {
    Nothing,
    /// The position in the value, up to a limit.
    /// It suits fixed layouts, such as UUIDs and the times that start log lines.
    Position(u8),
    /// The length of the current run of digits. It suits numbers of a fixed width at any position.
    Digits,
    /// The length of the current run of hex digits, from its first decimal one.
    HexDigits,
    /// How often a delimiter has occurred, up to a limit.
    /// It tells the parts of a value apart, such as those around an `@` or between a URL's slashes.
    Count {
        delimiter: u8,
        limit: u8,
    },
    /// For text of all kinds:
    /// runs of digits, runs of hex digits in either case, and the position in a UUID.
    #[cfg(feature = "internals")]
    Identifiers,
}

/// The longest run of digits that is counted.
const LONGEST_RUN: u8 = 20;

/// The limits with which [`ModeKind::Position`] is tried.
const POSITION_LIMITS: [u8; 2] = [16, 40];

/// [`ModeKind::Digits`] and [`ModeKind::HexDigits`] are tried only
/// if over 1/16 of the sample is digits.
const BYTES_PER_DIGIT: u32 = 16;

/// How many of the commonest delimiters are tried.
const DELIMITERS_TRIED: usize = 3;

/// The `limit` of [`ModeKind::Count`] is the delimiter's average count per row, rounded up.
/// It is tried with a cap of `LOW_DELIMITER_LIMIT`.
/// If the average is higher than that, it is also tried with a cap of `HIGH_DELIMITER_LIMIT`.
const LOW_DELIMITER_LIMIT: u8 = 3;
const HIGH_DELIMITER_LIMIT: usize = 8;

/// The sample **knows** a script if the first byte of its characters is common enough.
/// That byte must be 1/2000 of the sample and occur [`MIN_ROWS`] times, or else occur 512 times.
const BYTES_PER_KNOWN_LEAD: u32 = 2000;
const ALWAYS_KNOWN_COUNT: u32 = 512;

/// A sample that knows fewer of the 26 small letters than this has no Latin words.
const MIN_LATIN_LETTERS: usize = 20;

impl ModeKind {
    /// The machines worth trying on rows with these byte counts.
    pub fn candidates(counts: &[u32; 256], rows: usize) -> Vec<ModeKind> {
        let mut all = POSITION_LIMITS.map(ModeKind::Position).to_vec();
        let total: u32 = counts.iter().sum();
        let digits: u32 = counts[usize::from(b'0')..=usize::from(b'9')].iter().sum();
        if digits > total / BYTES_PER_DIGIT {
            all.extend([ModeKind::Digits, ModeKind::HexDigits]);
        }
        let is_delimiter = |&byte: &u8| {
            !byte.is_ascii_alphanumeric() && counts[usize::from(byte)] as usize > rows / 2
        };
        let mut delimiters: Vec<u8> = (0..128).filter(is_delimiter).collect();
        delimiters
            .sort_by_key(|&byte| (byte != b'@', std::cmp::Reverse(counts[usize::from(byte)])));
        for &delimiter in delimiters.iter().take(DELIMITERS_TRIED) {
            let per_row = (counts[usize::from(delimiter)] as usize).div_ceil(rows);
            let limit = per_row.min(HIGH_DELIMITER_LIMIT) as u8;
            all.push(ModeKind::Count {
                delimiter,
                limit: limit.min(LOW_DELIMITER_LIMIT),
            });
            if limit > LOW_DELIMITER_LIMIT {
                all.push(ModeKind::Count { delimiter, limit });
            }
        }
        all
    }

    /// The number of this kind's own modes, and whether a value starts in the first of them.
    fn shape(self) -> (u8, bool) {
        match self {
            ModeKind::Nothing => (0, false),
            ModeKind::Position(limit) | ModeKind::Count { limit, .. } => (limit, true),
            ModeKind::Digits | ModeKind::HexDigits => (LONGEST_RUN, false),
            #[cfg(feature = "internals")]
            ModeKind::Identifiers => (identifiers::MODES, false),
        }
    }

    /// The mode after `byte`. Here the own modes are numbered from 0, and `None` is the plain mode.
    fn next(self, mode: Option<u8>, byte: u8) -> Option<u8> {
        let longer_run = mode.map_or(0, |run| (run + 1).min(LONGEST_RUN - 1));
        match self {
            ModeKind::Nothing => None,
            #[cfg(feature = "internals")]
            ModeKind::Identifiers => identifiers::next(mode, byte),
            ModeKind::Position(limit) => Some(mode? + 1).filter(|&next| next < limit),
            ModeKind::Count { delimiter, limit } => {
                Some(mode? + u8::from(byte == delimiter)).filter(|&next| next < limit)
            }
            ModeKind::Digits => byte.is_ascii_digit().then_some(longer_run),
            ModeKind::HexDigits => {
                let continues_run = mode.is_some() && byte.is_ascii_hexdigit();
                (byte.is_ascii_digit() || continues_run).then_some(longer_run)
            }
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
    /// The positions of the other hyphens in that rest.
    const UUID_HYPHENS: [u8; 3] = [4, 9, 14];
    /// The length of a UUID's first group.
    const UUID_GROUP: u8 = 8;

    // The modes come in four families. Those from 0 count a run of decimal digits.
    // The next two count a hex run with lower-case and with upper-case letters.
    // The last gives the position in the rest of a UUID.
    const LOWER: u8 = LONGEST_RUN;
    const UPPER: u8 = LOWER + HEX_RUN;
    const UUID: u8 = UPPER + HEX_RUN;
    pub const MODES: u8 = UUID + UUID_REST;

    pub fn next(mode: Option<u8>, byte: u8) -> Option<u8> {
        let Some(mode) = mode else {
            return byte.is_ascii_digit().then_some(0);
        };
        if let Some(position) = mode.checked_sub(UUID) {
            let fits = if UUID_HYPHENS.contains(&position) {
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
        // A hyphen after a run of `shortest_group` to 8 characters is taken for a UUID's first.
        // The run may be shorter than 8, since letters before its first digit are not counted.
        // A run with no letters needs 5, so that the year in `2026-01-01` does not qualify.
        let shortest_group = if family == 0 { 5 } else { 3 };
        match byte {
            b'-' if (shortest_group..=UUID_GROUP).contains(&length) => Some(UUID),
            b'0'..=b'9' if family == 0 => Some(length.min(LONGEST_RUN - 1)),
            b'0'..=b'9' => Some(family + length.min(HEX_RUN - 1)),
            b'a'..=b'f' => Some(LOWER + length.min(HEX_RUN - 1)),
            b'A'..=b'F' => Some(UPPER + length.min(HEX_RUN - 1)),
            _ => None,
        }
    }
}

/// A few bytes that show that the text has changed language, such as a common short word.
/// Each language is a mode of the built-in model. They are numbered from 1, and 0 is no language.
#[derive(Clone, Debug)]
pub struct LanguageSwitch {
    /// The language in which the last byte of the text is read.
    pub from: u8,
    /// One to [`LanguageSwitch::MAX_LEN`] bytes.
    /// If several switches end at the same byte, the longest applies.
    pub text: Vec<u8>,
    /// The language after it.
    pub to: u8,
}

impl LanguageSwitch {
    /// The longest text.
    pub const MAX_LEN: usize = 4;
}

/// Up to [`LanguageSwitch::MAX_LEN`] of the latest bytes, packed into a number.
/// The latest is the lowest byte, and a 1 bit above the oldest marks how many there are.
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
    /// Maps the current mode and a switch's text to the mode that follows.
    switches: HashMap<(Mode, History), Mode>,
    pub start: Mode,
}

impl Machine {
    /// Builds the table for a sample with these byte `counts`.
    /// A byte of a script that is rare in the sample leads to the foreign modes.
    pub fn new(mode_kind: ModeKind, counts: &[u32; 256]) -> Machine {
        // The structure of UTF-8 predicts a script better than a few rows of that script do.
        // So the first byte of a character must be fairly common to count as known.
        let total: u32 = counts.iter().sum();
        let min_lead_count = (total / BYTES_PER_KNOWN_LEAD).clamp(MIN_ROWS, ALWAYS_KNOWN_COUNT);
        let known: [bool; 256] = std::array::from_fn(|byte| {
            let min_count = if byte < 0xC0 {
                MIN_ROWS
            } else {
                min_lead_count
            };
            counts[byte] >= min_count
        });
        let known_letters = (b'a'..=b'z').filter(|&letter| known[usize::from(letter)]);
        let lacks_latin = known_letters.count() < MIN_LATIN_LETTERS;
        // Whether an ASCII byte leads out of the foreign modes.
        // If the sample has no Latin words, as with ids or Chinese, letters and spaces are foreign.
        let ends_foreign = |byte: u8| {
            let is_native = if lacks_latin {
                byte != b' ' && !byte.is_ascii_alphabetic()
            } else {
                byte.is_ascii_alphabetic()
            };
            known[usize::from(byte)] && is_native
        };
        let (own, starts_in_own) = mode_kind.shape();
        let next = |mode: Mode, byte: u8| {
            let is_foreign = FOREIGN.contains(&mode);
            match byte {
                0x80..0xC0 if mode == FOREIGN[2] => FOREIGN[1],
                0x80..0xC0 if is_foreign || !known[usize::from(byte)] => FOREIGN[0],
                0xC0..0xE0 if !known[usize::from(byte)] => FOREIGN[1],
                0xE0.. if !known[usize::from(byte)] => FOREIGN[2],
                ..0x80 if is_foreign && !ends_foreign(byte) => FOREIGN[0],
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

    /// Adds a mode for each language.
    /// The mode lasts until another switch, a digit or a foreign byte.
    pub fn with_language_switches(mut self, language_switches: &[LanguageSwitch]) -> Machine {
        let plain = self.next[usize::from(PLAIN)];
        let languages = language_switches
            .iter()
            .map(|switch| switch.from.max(switch.to));
        for language in 1..=languages.max().unwrap_or(0) {
            let mode = self.mode_of(language);
            self.next
                .push(plain.map(|next| if next == PLAIN { mode } else { next }));
        }
        let switch = |switch: &LanguageSwitch| {
            let history = History::of(switch.text.iter().copied());
            (
                (self.mode_of(switch.from), history),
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

/// How likely a byte is in a foreign mode, relative to the others.
/// Inside a character, a continuation byte is nearly certain.
/// Between characters, a space is likeliest, and then a letter or the first byte of a character.
pub fn foreign_weight(mode: Mode, byte: u8) -> f32 {
    let between_characters = mode == FOREIGN[0];
    match (between_characters, byte) {
        (false, 0x80..0xC0) => 1.0,
        (false, _) => 0.002,
        (true, b' ') => 10.0,
        (true, 0xC2..=0xF0 | b'a'..=b'z') => 1.0,
        (true, 0x21..0x7F) => 0.2,
        (true, _) => 0.08,
    }
}
