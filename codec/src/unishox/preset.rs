//! The 17 presets: which horizontal codes a stream has, and which frequent sequences.
//!
//! A **horizontal code** picks a set of characters, such as the letters or the numbers.
//! A **sequence** is a common string, such as `://`, that has a short code of its own.

use super::codes::{NUM_END, Set, State, VERTICAL};
use crate::Error;
use crate::bits::Code;
use crate::method::unknown;
use std::{fmt, str::FromStr};

/// A tuning of the code for one kind of text. A stream must be read with the preset that wrote it.
/// A **match** is a copy of earlier text, as in LZ77. Some presets have no code for one.
///
/// It parses from its number, 0 to 16 in the order below, or from its name in any letter case.
///
/// ```
/// use ztext::unishox::Preset;
///
/// assert_eq!("13".parse(), Ok(Preset::Json));
/// assert_eq!("NO_UNICODE".parse(), Ok(Preset::NoUnicode));
/// assert_eq!(Preset::FavourAlpha.to_string(), "favour_alpha");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preset {
    /// Any text.
    #[default]
    Default,
    /// Letters, spaces and characters beyond ASCII. It refuses other text.
    AlphaOnly,
    /// Letters and numbers, with no matches.
    AlphaNumOnly,
    /// Letters, numbers and symbols, with no matches.
    AlphaNumSymOnly,
    /// The same code as [`Preset::AlphaNumSymOnly`], as in the C library.
    AlphaNumSymOnlyText,
    /// English text.
    FavourAlpha,
    /// Text that repeats itself.
    FavourDictionary,
    /// Text with many symbols.
    FavourSymbols,
    /// Latin script with accented letters.
    FavourUmlaut,
    /// No matches.
    NoDictionary,
    /// Mostly ASCII.
    NoUnicode,
    /// English text that is mostly ASCII.
    NoUnicodeText,
    /// Web addresses.
    Url,
    /// JSON.
    Json,
    /// JSON that is mostly ASCII.
    JsonNoUnicode,
    /// XML.
    Xml,
    /// HTML.
    Html,
}

impl Preset {
    /// Every preset, at the index of its number.
    pub const ALL: [Preset; 17] = {
        let mut all = [Preset::Default; 17];
        let mut number = 0;
        while number < 17 {
            all[number] = SCHEMES[number].preset;
            number += 1;
        }
        all
    };

    pub(super) fn scheme(self) -> &'static Scheme {
        &SCHEMES[self as usize]
    }
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.scheme().name)
    }
}

impl FromStr for Preset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Preset, Error> {
        fn letters(name: &str) -> impl Iterator<Item = u8> {
            name.bytes()
                .filter(|byte| !b" ,-_".contains(byte))
                .map(|byte| byte.to_ascii_lowercase())
        }
        let scheme = match name.parse::<usize>() {
            Ok(number) => SCHEMES.get(number),
            Err(_) => SCHEMES
                .iter()
                .find(|scheme| letters(scheme.name).eq(letters(name))),
        };
        scheme.map(|scheme| scheme.preset).ok_or_else(|| {
            let names = SCHEMES.each_ref().map(|scheme| scheme.name).join(", ");
            unknown(
                "preset",
                name,
                &format!("a number from 0 to 16, or one of {names}"),
            )
        })
    }
}

pub(super) struct Scheme {
    pub preset: Preset,
    name: &'static str,
    /// Indexed by [`Set`].
    horizontal: [Option<Code>; 5],
    /// The set and the length of the horizontal code that each three bits start with.
    pub set_of_bits: [(Set, u8); 8],
    pub sequences: [&'static [u8]; 6],
    /// A quick test for sequences, by their first byte and by their second.
    /// Bit `i` of an item is set if sequence `i` has that byte there, and the preset can write it.
    pub sequence_starts: [[u8; 256]; 2],
}

impl Scheme {
    /// `codes` are those of the five sets in order, with `-` for one that the preset lacks.
    const fn new(
        preset: Preset,
        name: &'static str,
        codes: [&str; 5],
        sequences: [&'static [u8]; 6],
    ) -> Scheme {
        let sets = [Set::Alpha, Set::Sym, Set::Num, Set::Match, Set::CodePoint];
        let mut horizontal = [None; 5];
        let mut set_of_bits = [(Set::Alpha, 0); 8];
        let mut i = 0;
        while i < 5 * 8 {
            let set = i / 8;
            let bits = i % 8;
            if !matches!(codes[set].as_bytes(), b"-") {
                let code = Code::parse(codes[set]);
                horizontal[set] = Some(code);
                if bits as u32 >> (3 - code.len) == code.bits {
                    set_of_bits[bits] = (sets[set], code.len as u8);
                }
            }
            i += 1;
        }
        let mut sequence_starts = [[0; 256]; 2];
        let mut i = 0;
        while i < 6 {
            if horizontal[if i < 3 { Set::Sym } else { Set::Num } as usize].is_some() {
                sequence_starts[0][sequences[i][0] as usize] |= 1 << i;
                sequence_starts[1][sequences[i][1] as usize] |= 1 << i;
            }
            i += 1;
        }
        Scheme {
            preset,
            name,
            horizontal,
            set_of_bits,
            sequences,
            sequence_starts,
        }
    }

    #[inline]
    pub fn has(&self, set: Set) -> bool {
        self.horizontal[set as usize].is_some()
    }

    /// The switch from `state` to `set`, which the preset must have.
    #[inline]
    pub fn switch(&self, state: State, set: Set) -> Code {
        debug_assert!(self.has(set));
        state
            .switch()
            .then(self.horizontal[set as usize].unwrap_or(Code::EMPTY))
    }

    pub fn terminator(&self, state: State) -> Code {
        match state {
            State::Numbers => VERTICAL[NUM_END],
            _ if self.has(Set::Num) => self.switch(state, Set::Num).then(VERTICAL[NUM_END]),
            State::UpperLock => Code::new(0, 4),
            _ => Code::new(0, 6),
        }
    }
}

const DEFAULT: [&[u8]; 6] = [b"\": \"", b"\": ", b"</", b"=\"", b"\":\"", b"://"];
const TEXT: [&[u8]; 6] = [b" the ", b" and ", b"tion", b" with", b"ing", b"ment"];
const URL: [&[u8]; 6] = [b"https://", b"www.", b".com", b"http://", b".org", b".net"];
const JSON: [&[u8]; 6] = [b"\": \"", b"\": ", b"\",", b"}}}", b"\":\"", b"}}"];
const XML: [&[u8]; 6] = [
    b"</",
    b"=\"",
    b"\">",
    b"<?xml version=\"1.0\"",
    b"xmlns:",
    b"://",
];
const HTML: [&[u8]; 6] = [b"</", b"=\"", b"div", b"href", b"class", b"<p>"];

const USUAL: [&str; 5] = ["00", "01", "10", "110", "111"];
const NO_UNICODE: [&str; 5] = ["00", "01", "10", "11", "-"];
const THREE_SETS: [&str; 5] = ["0", "10", "11", "-", "-"];

static SCHEMES: [Scheme; 17] = [
    Scheme::new(Preset::Default, "default", USUAL, DEFAULT),
    Scheme::new(
        Preset::AlphaOnly,
        "alpha_only",
        ["", "-", "-", "-", "-"],
        TEXT,
    ),
    Scheme::new(
        Preset::AlphaNumOnly,
        "alpha_num_only",
        ["0", "-", "1", "-", "-"],
        TEXT,
    ),
    Scheme::new(
        Preset::AlphaNumSymOnly,
        "alpha_num_sym_only",
        THREE_SETS,
        DEFAULT,
    ),
    Scheme::new(
        Preset::AlphaNumSymOnlyText,
        "alpha_num_sym_only_text",
        THREE_SETS,
        DEFAULT,
    ),
    Scheme::new(
        Preset::FavourAlpha,
        "favour_alpha",
        ["0", "100", "101", "110", "111"],
        TEXT,
    ),
    Scheme::new(
        Preset::FavourDictionary,
        "favour_dictionary",
        ["00", "01", "110", "10", "111"],
        DEFAULT,
    ),
    Scheme::new(
        Preset::FavourSymbols,
        "favour_symbols",
        ["100", "0", "101", "110", "111"],
        DEFAULT,
    ),
    Scheme::new(
        Preset::FavourUmlaut,
        "favour_umlaut",
        ["100", "101", "110", "111", "0"],
        DEFAULT,
    ),
    Scheme::new(
        Preset::NoDictionary,
        "no_dictionary",
        ["00", "01", "10", "-", "11"],
        DEFAULT,
    ),
    Scheme::new(Preset::NoUnicode, "no_unicode", NO_UNICODE, DEFAULT),
    Scheme::new(Preset::NoUnicodeText, "no_unicode_text", NO_UNICODE, TEXT),
    Scheme::new(Preset::Url, "url", USUAL, URL),
    Scheme::new(Preset::Json, "json", USUAL, JSON),
    Scheme::new(Preset::JsonNoUnicode, "json_no_unicode", NO_UNICODE, JSON),
    Scheme::new(Preset::Xml, "xml", USUAL, XML),
    Scheme::new(Preset::Html, "html", USUAL, HTML),
];
