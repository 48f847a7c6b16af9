//! The encoder of the note, with its hash.
//!
//! Tokens in text are a few units long, so most of the time goes in wrongly guessed branches.
//! The loop keeps one, on whether a match starts here: it writes each literal as it goes, and finds
//! a short match's length in one step.

use super::{MATCH, MORE, UNITS_PER_CANCEL_CHECK, utf16};
use crate::memory::{check_available, reserve_checked};
use crate::method::utf8;
use crate::{Limits, Result};
use std::hint::select_unpredictable;

const SLOTS: usize = 16_384;
/// How many units are compared at once.
const AHEAD: usize = 4;

pub(super) fn encode(text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    check_available(2 * text.len())?;
    let padded = utf16::from_utf8(utf8(text)?, AHEAD);
    // Clearing the table is much of the cost of a short text, so its slots are as narrow as they
    // can be.
    if padded.len() <= 1 << 16 {
        tokens(&padded, &mut [0; SLOTS], |at| at as u16, limits, out)
    } else {
        tokens(
            &padded,
            &mut Box::new([0; SLOTS]),
            |at| at as u32,
            limits,
            out,
        )
    }
}

/// An empty slot reads as position 0.
/// That is never a false match: had the units there been these, they would have filled this slot.
#[inline(never)]
fn tokens<Slot: Copy + Into<u32>>(
    padded: &[u16],
    table: &mut [Slot; SLOTS],
    slot: impl Fn(usize) -> Slot,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    let units = &padded[..padded.len() - AHEAD];
    let (mut at, mut cursor) = (
        0,
        Cursor {
            end: out.len(),
            literal: out.len(),
            count: 0,
            previous: 0,
        },
    );
    while at < units.len() {
        let pause = units.len().min(at + UNITS_PER_CANCEL_CHECK);
        // A unit takes at most three bytes, and the length of a literal seldom more than the one
        // that is kept for it.
        let most = (pause - at) / 4 * 13 + 32;
        reserve_checked(out, most)?;
        out.resize(cursor.end + most, 0);
        let room = &mut out[..];
        while at < pause {
            let here = four(padded, at);
            let (a, b) = (usize::from(here as u16), usize::from((here >> 16) as u16));
            let hash = ((37 * b) ^ (5 * (a >> 7)) ^ a) * 33 % SLOTS;
            let from = std::mem::replace(&mut table[hash], slot(at)).into() as usize;
            let differ = here ^ four(padded, from);
            if differ as u32 != 0 || at == 0 || at + 1 == units.len() {
                cursor.unit(here as u16, room);
                at += 1;
                continue;
            }
            let length = match differ {
                0 => units[at..]
                    .iter()
                    .zip(&units[from..])
                    .take_while(|(a, b)| a == b)
                    .count(),
                _ => (differ.trailing_zeros() as usize / 16).min(units.len() - at),
            };
            cursor.copy(length, at - from, room);
            at += length;
        }
        if at < units.len() {
            limits.check_cancel()?;
        } else {
            cursor.close_literal(room);
        }
    }
    out.truncate(cursor.end);
    Ok(())
}

#[inline(always)]
fn four(units: &[u16], at: usize) -> u64 {
    units[at..at + AHEAD]
        .iter()
        .rev()
        .fold(0, |word, &unit| word << 16 | u64::from(unit))
}

/// Where the stream stands in its buffer. Writes may go a few bytes past `end`.
struct Cursor {
    end: usize,
    /// Where the open literal starts, how many units it has, and the last of them.
    literal: usize,
    count: usize,
    previous: u16,
}

impl Cursor {
    /// The first unit of a literal comes after one byte that is kept for the length.
    #[inline(always)]
    fn unit(&mut self, unit: u16, room: &mut [u8]) {
        let code = select_unpredictable(
            self.count == 0,
            3 << 24 | u32::from(unit) << 8,
            difference(self.previous, unit),
        );
        room[self.end..self.end + 4].copy_from_slice(&code.to_le_bytes());
        (self.end, self.count, self.previous) =
            (self.end + (code >> 24) as usize, self.count + 1, unit);
    }

    #[inline(always)]
    fn close_literal(&mut self, room: &mut [u8]) {
        room[self.literal] = self.count as u8;
        if self.count >= usize::from(MORE) {
            let size = number(0, self.count, &mut [0; 5]);
            room.copy_within(self.literal + 1..self.end, self.literal + size);
            number(0, self.count, &mut room[self.literal..]);
            self.end += size - 1;
        }
    }

    #[inline(always)]
    fn copy(&mut self, length: usize, offset: usize, room: &mut [u8]) {
        self.close_literal(room);
        self.end += number(MATCH, length, &mut room[self.end..]);
        self.end += number(MATCH, offset, &mut room[self.end..]);
        (self.literal, self.count) = (self.end, 0);
    }
}

/// The bytes of a difference, lowest first, and their number in the top byte.
#[inline(always)]
fn difference(previous: u16, unit: u16) -> u32 {
    let value = i32::from(previous) - i32::from(unit);
    let (bits, size) = (value as u32, value ^ value >> 31);
    let (two, three) = (
        if size >= 64 { 0x0100_0080 } else { 0 },
        if size >= 8192 { 0x0100_8000 } else { 0 },
    );
    (bits & 0x7F | bits << 1 & 0x7F00 | bits << 2 & 0xFF_0000) + 0x0100_0000 + two + three
}

/// Writes a length or an offset, and returns its size. It always writes two bytes.
#[inline(always)]
fn number(flag: u8, value: usize, room: &mut [u8]) -> usize {
    let more = value >= usize::from(MORE);
    room[..2].copy_from_slice(&[
        flag | (u8::from(more) * MORE) | value as u8 & 0x3F,
        (value >> 6) as u8,
    ]);
    let (mut size, mut rest) = (1 + usize::from(more), value >> 13);
    while rest > 0 {
        room[size - 1] |= 0x80;
        room[size] = rest as u8;
        (size, rest) = (size + 1, rest >> 7);
    }
    size
}
