//! The encoder, with the hash function that the Technical Note gives.
//! A stream holds UTF-16 code **units**. It is a series of **literals**, which give new units, and
//! **matches**, which copy earlier units.
//!
//! In real text these are only a few units long, so mispredicted branches take most of the time.
//! The loop therefore has only one such branch, on whether a match starts here.
//! It writes a literal unit by unit, and finds the length of a short match with one comparison.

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
    // For a short text, clearing the hash table is much of the cost. So it gets 16-bit slots.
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

/// Writes the literals and matches of `padded`, which ends with [`AHEAD`] extra units.
///
/// An empty slot of `table` reads as position 0, and needs no test of its own.
/// The two units at position 0 cannot equal the two at a later `at`: if they did, they would have
/// the same hash, and the slot would not be empty.
#[inline(never)]
fn tokens<Slot: Copy + Into<u32>>(
    padded: &[u16],
    table: &mut [Slot; SLOTS],
    slot: impl Fn(usize) -> Slot,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    let units = &padded[..padded.len() - AHEAD];
    let mut at = 0;
    let mut cursor = Cursor {
        end: out.len(),
        literal: out.len(),
        count: 0,
        previous: 0,
    };
    while at < units.len() {
        let check_at = units.len().min(at + UNITS_PER_CANCEL_CHECK);
        // A unit takes at most three bytes.
        // A long literal's length needs extra bytes,
        // for which a quarter of a byte for each unit is enough.
        let most = (check_at - at) / 4 * 13 + 32;
        reserve_checked(out, most)?;
        out.resize(cursor.end + most, 0);
        let buffer = &mut out[..];
        while at < check_at {
            let here = four_units(padded, at);
            let a = usize::from(here as u16);
            let b = usize::from((here >> 16) as u16);
            let hash = ((37 * b) ^ (5 * (a >> 7)) ^ a) * 33 % SLOTS;
            let from = std::mem::replace(&mut table[hash], slot(at)).into() as usize;
            let differ = here ^ four_units(padded, from);
            if differ as u32 != 0 || at == 0 || at + 1 == units.len() {
                cursor.unit(here as u16, buffer);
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
            cursor.copy(length, at - from, buffer);
            at += length;
        }
        if at < units.len() {
            limits.check_cancel()?;
        } else {
            cursor.close_literal(buffer);
        }
    }
    out.truncate(cursor.end);
    Ok(())
}

#[inline(always)]
fn four_units(units: &[u16], at: usize) -> u64 {
    units[at..at + AHEAD]
        .iter()
        .rev()
        .fold(0, |word, &unit| word << 16 | u64::from(unit))
}

/// The write position in the output buffer. A write may touch a few bytes past `end`.
struct Cursor {
    end: usize,
    /// Where the unfinished literal starts in the buffer.
    literal: usize,
    /// The number of units in that literal.
    count: usize,
    /// The last of those units.
    previous: u16,
}

impl Cursor {
    /// Adds a unit to the literal.
    /// The first is stored whole, after one byte that is reserved for the literal's length.
    /// Each later unit is stored as its difference from the one before.
    #[inline(always)]
    fn unit(&mut self, unit: u16, buffer: &mut [u8]) {
        let code = select_unpredictable(
            self.count == 0,
            3 << 24 | u32::from(unit) << 8,
            difference(self.previous, unit),
        );
        buffer[self.end..self.end + 4].copy_from_slice(&code.to_le_bytes());
        self.end += (code >> 24) as usize;
        self.count += 1;
        self.previous = unit;
    }

    #[inline(always)]
    fn close_literal(&mut self, buffer: &mut [u8]) {
        buffer[self.literal] = self.count as u8;
        if self.count >= usize::from(MORE) {
            let size = number(0, self.count, &mut [0; 5]);
            buffer.copy_within(self.literal + 1..self.end, self.literal + size);
            number(0, self.count, &mut buffer[self.literal..]);
            self.end += size - 1;
        }
    }

    #[inline(always)]
    fn copy(&mut self, length: usize, offset: usize, buffer: &mut [u8]) {
        self.close_literal(buffer);
        self.end += number(MATCH, length, &mut buffer[self.end..]);
        self.end += number(MATCH, offset, &mut buffer[self.end..]);
        self.literal = self.end;
        self.count = 0;
    }
}

/// Encodes the difference between two units in one to three bytes.
/// They are the low bytes of the result, and its top byte is their number.
#[inline(always)]
fn difference(previous: u16, unit: u16) -> u32 {
    let value = i32::from(previous) - i32::from(unit);
    let bits = value as u32;
    let size = value ^ value >> 31;
    let two = if size >= 64 { 0x0100_0080 } else { 0 };
    let three = if size >= 8192 { 0x0100_8000 } else { 0 };
    (bits & 0x7F | bits << 1 & 0x7F00 | bits << 2 & 0xFF_0000) + 0x0100_0000 + two + three
}

/// Writes a length or an offset, and returns its size in bytes.
/// To avoid a branch, it writes two bytes even if the size is one.
#[inline(always)]
fn number(flag: u8, value: usize, buffer: &mut [u8]) -> usize {
    let more = value >= usize::from(MORE);
    buffer[..2].copy_from_slice(&[
        flag | (u8::from(more) * MORE) | value as u8 & 0x3F,
        (value >> 6) as u8,
    ]);
    let mut size = 1 + usize::from(more);
    let mut rest = value >> 13;
    while rest > 0 {
        buffer[size - 1] |= 0x80;
        buffer[size] = rest as u8;
        size += 1;
        rest >>= 7;
    }
    size
}
