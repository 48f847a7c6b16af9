//! The decoder.
//! It refuses the malformed streams for which the reference library would return wrong text.
//!
//! `codes` defines sets, rows, switches and escapes.

use super::codes::*;
use super::preset::{Preset, Scheme};
use crate::bits::BitReader;
use crate::memory::reserve_checked;
use crate::method::{copy_overlapping, malformed};
use crate::token::push_utf8;
use crate::{Error, Limits, Result};

/// The limits are checked once in this many bits.
/// A repeat or a match can write many bytes for few bits, so each of those checks its own length.
const BITS_PER_CHECK: usize = 1 << 16;

/// Returns the line that is the given number of lines before the one being decoded.
pub(super) type Lines<'a, 'text> = &'a dyn Fn(usize) -> Option<&'text [u8]>;

#[cold]
fn malformed_stream(cause: &str) -> Error {
    malformed("Unishox2", cause)
}

fn cut() -> Error {
    malformed_stream("it ends inside a token")
}

fn misplaced() -> Error {
    malformed_stream("it has a code that is not allowed in its state")
}

pub(super) fn decode(
    stream: &[u8],
    preset: Preset,
    lines: Option<Lines>,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut bits = BitReader::new(stream);
    if bits.take(1) == 0 {
        return Err(malformed_stream(if stream.is_empty() {
            "it is empty"
        } else {
            "its first bit is not 1"
        }));
    }
    reserve_checked(out, (2 * stream.len()).min(limits.max_text))?;
    let scheme = preset.scheme();
    let start = out.len();
    Decoder {
        bits,
        scheme,
        lines,
        limits,
        out,
        start,
        state: State::Letters,
        code_point: 0,
        ended: false,
    }
    .run()
}

struct Decoder<'a, 'text> {
    bits: BitReader<'a>,
    scheme: &'static Scheme,
    lines: Option<Lines<'a, 'text>>,
    limits: &'a Limits<'a>,
    out: &'a mut Vec<u8>,
    /// Where this text starts in `out`.
    start: usize,
    state: State,
    code_point: u32,
    /// Whether a whole terminator was read.
    ended: bool,
}

impl Decoder<'_, '_> {
    fn run(&mut self) -> Result<()> {
        let end = self.bits.end();
        loop {
            // Padding is shorter than eight bits,
            // so a token that starts before `check_at` cannot be padding.
            let check_at = (end - 7).min(self.bits.position + BITS_PER_CHECK);
            loop {
                if self.bits.position >= check_at && self.at_padding() {
                    return self.reserve(0);
                }
                let token = self.token(check_at);
                if self.bits.position > end {
                    return Err(cut());
                }
                token?;
                if self.ended {
                    return self.reserve(0);
                }
                if self.bits.position >= check_at && check_at < end - 7 {
                    break;
                }
            }
            self.reserve(0)?;
            self.limits.check_cancel()?;
        }
    }

    #[inline(always)]
    fn at_padding(&self) -> bool {
        let left = self.bits.end() - self.bits.position;
        left < 8
            && self
                .bits
                .starts_with(self.scheme.terminator(self.state).first(left as u32))
    }

    fn written(&self) -> usize {
        self.out.len() - self.start
    }

    fn reserve(&mut self, bytes: usize) -> Result<()> {
        self.limits.check_text(self.written() + bytes)?;
        reserve_checked(self.out, bytes)
    }

    #[inline(always)]
    fn row(&mut self) -> usize {
        let (row, len) = VERTICAL_OF_BYTE[(self.bits.peek() >> 56) as usize];
        self.bits.skip(len.into());
        row.into()
    }

    #[inline(always)]
    fn set(&mut self) -> Set {
        let (set, len) = self.scheme.set_of_bits[(self.bits.peek() >> 61) as usize];
        self.bits.skip(len.into());
        set
    }

    #[inline(always)]
    fn count(&mut self) -> usize {
        let (width, base) = COUNT_ROWS[self.bits.unary(4)];
        (base + self.bits.take(width)) as usize
    }

    /// Reads one token. In the states `Letters` and `CodePoints`, it first reads any characters
    /// that need no switch, and returns early if they take it to the bit position `check_at`.
    #[inline(always)]
    fn token(&mut self, check_at: usize) -> Result<()> {
        match self.state {
            State::Letters => loop {
                match self.row() {
                    SWITCH => break,
                    row => self.out.push(ALPHA[row]),
                }
                if self.bits.position >= check_at {
                    return Ok(());
                }
            },
            State::CodePoints => loop {
                match self.bits.unary(9) {
                    row @ 0..=4 => self.wide(row)?,
                    6 => break,
                    ones => self.out.push(b" \0,.\n"[ones - 5]),
                }
                if self.bits.position >= check_at {
                    return Ok(());
                }
            },
            State::Numbers => match self.row() {
                SWITCH => {}
                row => return self.num(row),
            },
            State::UpperLock => match self.row() {
                SWITCH => {}
                ALPHA_SPACE => return Err(misplaced()),
                row => {
                    self.out.push(ALPHA[row].to_ascii_uppercase());
                    return Ok(());
                }
            },
        }
        self.after_switch()
    }

    #[inline(always)]
    fn after_switch(&mut self) -> Result<()> {
        match self.set() {
            Set::Alpha => self.alpha(),
            Set::Match => self.copy(),
            Set::CodePoint => match self.bits.unary(5) {
                row @ 0..=4 if self.state != State::CodePoints => self.wide(row),
                _ => Err(misplaced()),
            },
            set => match self.row() {
                1 if self.state == State::UpperLock => Err(misplaced()),
                row if set == Set::Sym => {
                    match row {
                        SYM_CRLF => self.out.extend_from_slice(b"\r\n"),
                        SYM_SEQUENCES.. => self
                            .out
                            .extend_from_slice(self.scheme.sequences[row - SYM_SEQUENCES]),
                        _ => self.out.push(SYM[row]),
                    }
                    Ok(())
                }
                SWITCH => self.escape(),
                row => self.num(row),
            },
        }
    }

    #[inline(always)]
    fn alpha(&mut self) -> Result<()> {
        if self.state != State::Letters {
            // A preset without the Num set has no code for the end.
            // It ends with the switch that leaves the upper-case lock, followed by a second switch.
            self.ended = self.state == State::UpperLock
                && !self.scheme.has(Set::Num)
                && self.bits.peek() >> 62 == 0;
            self.bits.skip(2 * u32::from(self.ended));
            self.state = State::Letters;
            return Ok(());
        }
        match self.row() {
            SWITCH if self.set() != Set::Alpha => return Err(misplaced()),
            SWITCH if !self.scheme.has(Set::Num) && self.bits.peek() >> 62 == 0 => {
                self.bits.skip(2);
                self.ended = true;
            }
            SWITCH => self.state = State::UpperLock,
            ALPHA_SPACE => self.state = State::CodePoints,
            row => self.out.push(ALPHA[row].to_ascii_uppercase()),
        }
        Ok(())
    }

    #[inline(always)]
    fn num(&mut self, row: usize) -> Result<()> {
        match row {
            NUM_END => self.ended = true,
            NUM_REPEAT => return self.repeat(),
            NUM_SEQUENCES.. => self
                .out
                .extend_from_slice(self.scheme.sequences[3 + row - NUM_SEQUENCES]),
            _ => {
                if NUM[row].is_ascii_digit() {
                    if self.state == State::UpperLock {
                        return Err(misplaced());
                    }
                    self.state = State::Numbers;
                }
                self.out.push(NUM[row]);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn wide(&mut self, row: usize) -> Result<()> {
        let (width, base) = DELTA_ROWS[row];
        let field = self.bits.take(1 + width);
        let size = base + (field & ((1 << width) - 1));
        let c = self.code_point.wrapping_add(if field >> width == 0 {
            size
        } else {
            size.wrapping_neg()
        });
        self.code_point = c;
        if !(0x80..0x20_0000).contains(&c) {
            return Err(malformed_stream("it has a code point out of range"));
        }
        push_utf8(c, self.out);
        Ok(())
    }

    fn repeat(&mut self) -> Result<()> {
        let length = self.count() + REPEAT_BIAS;
        let &byte = self.out[self.start..]
            .last()
            .ok_or_else(|| malformed_stream("it has a repeat before any text"))?;
        self.reserve(length)?;
        self.out.resize(self.out.len() + length, byte);
        Ok(())
    }

    fn copy(&mut self) -> Result<()> {
        let outside = || malformed_stream("it has a match outside the text before it");
        let length = self.count() + LENGTH_BIAS;
        let field = self.count();
        self.reserve(length)?;
        let Some(lines) = self.lines else {
            let distance = field + DISTANCE_BIAS;
            if distance > self.written() || length > distance {
                return Err(outside());
            }
            let from = self.out.len() - distance;
            self.out.extend_from_within(from..from + length);
            return Ok(());
        };
        match self.count() {
            0 if field < self.written() => copy_overlapping(self.out, self.start + field, length),
            0 => return Err(outside()),
            back => self.out.extend(
                lines(back)
                    .and_then(|line| line.get(field..field + length))
                    .ok_or_else(outside)?,
            ),
        }
        Ok(())
    }

    fn escape(&mut self) -> Result<()> {
        let kind = self.bits.unary(ESCAPE_BYTES as u32);
        let upper = matches!(kind, ESCAPE_UPPER_HEX | ESCAPE_UPPER_GUID);
        let digits = if upper {
            b"0123456789ABCDEF"
        } else {
            b"0123456789abcdef"
        };
        let pattern = match kind {
            ESCAPE_TEMPLATE => {
                let (pattern, _) = TEMPLATES
                    .get(self.bits.unary(4))
                    .ok_or_else(|| malformed_stream("it has an unknown template"))?;
                let length = pattern.len().checked_sub(self.count());
                &pattern[..length
                    .ok_or_else(|| malformed_stream("it leaves off more than a whole template"))?]
            }
            ESCAPE_LOWER_GUID | ESCAPE_UPPER_GUID => GUID,
            ESCAPE_BYTES => return self.counted(8, |byte| byte as u8),
            _ => return self.counted(4, |nibble| digits[nibble as usize & 15]),
        };
        self.out
            .extend(pattern.iter().map(|&field| match field_width(field) {
                0 => field,
                width => digits[self.bits.take(width) as usize & 15],
            }));
        Ok(())
    }

    /// Reads a count and then that many fields of `width` bits, and appends `byte` of each field.
    #[inline(always)]
    fn counted(&mut self, width: u32, byte: impl Fn(u32) -> u8) -> Result<()> {
        let length = self.count();
        if length == 0 {
            return Err(malformed_stream("it has an empty run"));
        }
        if self.bits.position + length * width as usize > self.bits.end() {
            return Err(cut());
        }
        self.out
            .extend((0..length).map(|_| byte(self.bits.take(width))));
        Ok(())
    }
}
