//! The encoder. The order of its rules, and each threshold, are the reference library's.
//!
//! `codes` defines sets, rows, switches and escapes.

use super::codes::*;
use super::preset::{Preset, Scheme};
use super::scan::{self, Kind, class};
use super::search::{Match, Search, Source};
use crate::bits::{BitWriter, Code};
use crate::memory::reserve_checked;
use crate::token::wide_character;
use crate::{Error, ErrorKind, Limits, Result};

const BYTES_PER_CANCEL_CHECK: usize = 4096;

pub(super) fn encode(
    text: &[u8],
    preset: Preset,
    mut search: impl Search,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    reserve_checked(out, text.len() + 8)?;
    let scheme = preset.scheme();
    let mut encoder = Encoder {
        text,
        scheme,
        bits: BitWriter::new(out),
        state: State::Letters,
        code_point: 0,
    };
    encoder.bits.put(Code::new(1, 1));
    let mut at = encoder.guid();
    let mut check_at = BYTES_PER_CANCEL_CHECK;
    while at < text.len() {
        if at >= check_at {
            limits.check_cancel()?;
            encoder.bits.reserve_checked()?;
            check_at = at + BYTES_PER_CANCEL_CHECK;
        }
        let found = if scheme.has(Set::Match) {
            search.find(at)
        } else {
            None
        };
        let covered = match found {
            Some(found) => Some(encoder.copy(found)),
            None => encoder.token(at),
        };
        at += covered.ok_or_else(|| refusal(text, at))?;
    }
    let Encoder {
        mut bits, state, ..
    } = encoder;
    bits.put(scheme.terminator(state).first(bits.spare()));
    let spare = bits.spare();
    bits.finish();
    // The terminator is cut to the bits that the last byte has left. Only that of `AlphaOnly` can
    // be too short to fill them. The reference library then pads with copies of the byte's top bit.
    if let Some(last @ 0x80..) = out.last_mut() {
        *last |= (1 << spare) - 1;
    }
    Ok(())
}

#[cold]
fn refusal(text: &[u8], at: usize) -> Error {
    let what = match text[at] {
        _ if wide_character(&text[at..]).is_some() => {
            "a character beyond ASCII right after five capitals".to_owned()
        }
        byte @ b'!'..=b'~' => format!("'{}'", char::from(byte)),
        byte => format!("byte 0x{byte:02x}"),
    };
    Error::new(
        ErrorKind::InvalidText,
        format!("preset 'alpha_only' has no code for {what}, at offset {at}"),
    )
}

/// Each method that writes a token returns the number of bytes that it covers.
struct Encoder<'a> {
    text: &'a [u8],
    scheme: &'static Scheme,
    bits: BitWriter<'a>,
    state: State,
    code_point: u32,
}

impl Encoder<'_> {
    #[inline(always)]
    fn switch(&mut self, set: Set) {
        self.bits.put(self.scheme.switch(self.state, set));
    }

    #[inline(always)]
    fn enter_letters(&mut self) {
        if self.state != State::Letters {
            self.switch(Set::Alpha);
            self.state = State::Letters;
        }
    }

    #[inline(always)]
    fn sym(&mut self, row: usize) {
        self.switch(Set::Sym);
        self.bits.put(VERTICAL[row]);
    }

    #[inline(always)]
    fn num(&mut self, row: usize) {
        if self.state != State::Numbers {
            self.switch(Set::Num);
        }
        self.bits.put(VERTICAL[row]);
    }

    fn escape(&mut self, kind: usize) {
        self.switch(Set::Num);
        self.bits
            .put(VERTICAL[SWITCH].then(unary(kind, ESCAPE_BYTES)));
    }

    fn copy(&mut self, found: Match) -> usize {
        self.switch(Set::Match);
        self.bits.put(count(found.length - LENGTH_BIAS));
        match found.source {
            Source::Back { distance } => self.bits.put(count(distance - DISTANCE_BIAS)),
            Source::Line { start, line } => [start, line]
                .into_iter()
                .for_each(|field| self.bits.put(count(field))),
        }
        found.length
    }

    /// Writes the token for the text at `at`, where no match applies.
    /// Returns `None` if the preset has no code for that text.
    #[inline(always)]
    fn token(&mut self, at: usize) -> Option<usize> {
        let ahead = &self.text[at..];
        // A preset without the Num set has none of these tokens, and no sequences.
        if self.scheme.has(Set::Num) {
            if scan::repeats(self.text, at) {
                return Some(self.repeat(ahead));
            }
            if let [a, b, c, d, _, _, ..] = *ahead {
                if class(a).hex & class(b).hex & class(c).hex & class(d).hex != 0
                    && let Some((length, upper)) = scan::hex_run(ahead)
                {
                    return Some(self.hex(&ahead[..length], upper));
                }
                if class(a).starts_template
                    && let Some((number, length)) = scan::template(ahead)
                {
                    return Some(self.template(number, &ahead[..length]));
                }
            }
            if let Some(length) = self.sequence(ahead) {
                return Some(length);
            }
        }
        self.character(at)
    }

    fn repeat(&mut self, ahead: &[u8]) -> usize {
        let length = ahead
            .iter()
            .take(MAX_COUNT + REPEAT_BIAS)
            .take_while(|&&byte| byte == ahead[0])
            .count();
        self.num(NUM_REPEAT);
        self.bits.put(count(length - REPEAT_BIAS));
        length
    }

    /// A GUID has a token of its own only at the start of the text.
    fn guid(&mut self) -> usize {
        let Some(upper) = scan::guid(self.text).filter(|_| self.scheme.has(Set::Num)) else {
            return 0;
        };
        self.escape(if upper {
            ESCAPE_UPPER_GUID
        } else {
            ESCAPE_LOWER_GUID
        });
        self.fields(GUID, self.text);
        GUID.len()
    }

    fn hex(&mut self, digits: &[u8], upper: bool) -> usize {
        self.escape(if upper {
            ESCAPE_UPPER_HEX
        } else {
            ESCAPE_LOWER_HEX
        });
        self.bits.put(count(digits.len()));
        digits
            .iter()
            .for_each(|&digit| self.bits.put(Code::new(scan::nibble(digit), 4)));
        digits.len()
    }

    fn template(&mut self, number: usize, text: &[u8]) -> usize {
        let pattern = TEMPLATES[number].0;
        self.escape(ESCAPE_TEMPLATE);
        self.bits
            .put(unary(number, 4).then(count(pattern.len() - text.len())));
        self.fields(pattern, text);
        text.len()
    }

    fn fields(&mut self, pattern: &[u8], text: &[u8]) {
        for (width, &digit) in pattern.iter().map(|&field| field_width(field)).zip(text) {
            if width > 0 {
                self.bits.put(Code::new(scan::nibble(digit), width));
            }
        }
    }

    #[inline(always)]
    fn sequence(&mut self, ahead: &[u8]) -> Option<usize> {
        let [a, b] = *ahead.first_chunk()?;
        let [first, second] = &self.scheme.sequence_starts;
        if first[usize::from(a)] & second[usize::from(b)] == 0 {
            return None;
        }
        let usable = if self.scheme.has(Set::Sym) {
            0..6
        } else {
            3..6
        };
        let number = usable
            .into_iter()
            .find(|&number| ahead.starts_with(self.scheme.sequences[number]))?;
        if number < 3 {
            self.sym(SYM_SEQUENCES + number)
        } else {
            self.num(NUM_SEQUENCES + number - 3)
        }
        Some(self.scheme.sequences[number].len())
    }

    #[inline(always)]
    fn character(&mut self, at: usize) -> Option<usize> {
        let ahead = &self.text[at..];
        let byte = ahead[0];
        let was_locked = self.state == State::UpperLock;
        let kind = class(byte).kind;
        let row = usize::from(class(byte).row);
        if was_locked && kind != Kind::Upper {
            self.enter_letters();
        }
        match (kind, self.state) {
            (Kind::Lower, _) => {
                self.enter_letters();
                self.bits.put(VERTICAL[row]);
            }
            (Kind::Upper, _) => self.capital(row, ahead),
            (Kind::Other, _) => match wide_character(ahead) {
                // Without the Num set, the codes that leave the upper-case lock and then start a
                // code point would be read as the terminator.
                Some(_) if was_locked && !self.scheme.has(Set::Num) => return None,
                Some((code_point, length)) => return Some(self.wide(code_point, length, ahead)),
                None => return self.raw(&ahead[..scan::raw_run(self.text, at)]),
            },
            (Kind::Space, State::CodePoints) => self.bits.put(const { Code::parse("111110") }),
            (Kind::Space, State::Numbers) => self.bits.put(VERTICAL[NUM_SPACE]),
            (Kind::Space, _) => self.bits.put(VERTICAL[ALPHA_SPACE]),
            (_, State::CodePoints) if byte == b',' => {
                self.bits.put(const { Code::parse("11111110") })
            }
            (_, State::CodePoints) if byte == b'.' => {
                self.bits.put(const { Code::parse("111111110") })
            }
            (_, State::CodePoints) if byte == b'\n' => {
                self.bits.put(const { Code::parse("111111111") })
            }
            (Kind::Sym, _) => {
                let (row, length) = if ahead.starts_with(b"\r\n") {
                    (SYM_CRLF, 2)
                } else {
                    (row, 1)
                };
                if !self.scheme.has(Set::Sym) {
                    return self.raw(&ahead[..length]);
                }
                self.sym(row);
                return Some(length);
            }
            (Kind::Num, _) if !self.scheme.has(Set::Num) => return None,
            (Kind::Num, _) => {
                self.num(row);
                if byte.is_ascii_digit() {
                    self.state = State::Numbers;
                }
            }
        }
        Some(1)
    }

    #[inline(always)]
    fn capital(&mut self, row: usize, ahead: &[u8]) {
        if self.state != State::UpperLock {
            self.enter_letters();
            self.switch(Set::Alpha);
            if ahead
                .first_chunk::<5>()
                .is_some_and(|five| five.iter().all(u8::is_ascii_uppercase))
            {
                self.switch(Set::Alpha);
                self.state = State::UpperLock;
            }
        }
        self.bits.put(VERTICAL[row]);
    }

    #[inline(always)]
    fn wide(&mut self, code_point: u32, length: usize, ahead: &[u8]) -> usize {
        if self.state != State::CodePoints {
            if self.scheme.has(Set::CodePoint) && wide_character(&ahead[length..]).is_none() {
                self.switch(Set::CodePoint);
            } else {
                self.enter_letters();
                self.switch(Set::Alpha);
                self.bits.put(VERTICAL[ALPHA_SPACE]);
                self.state = State::CodePoints;
            }
        }
        self.bits.put(delta(self.code_point, code_point));
        self.code_point = code_point;
        length
    }

    fn raw(&mut self, bytes: &[u8]) -> Option<usize> {
        self.scheme.has(Set::Num).then(|| {
            self.escape(ESCAPE_BYTES);
            self.bits.put(count(bytes.len()));
            bytes
                .iter()
                .for_each(|&byte| self.bits.put(Code::new(byte.into(), 8)));
            bytes.len()
        })
    }
}
