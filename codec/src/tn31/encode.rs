//! The encoder of the note, with its hash.

use super::{MATCH, MORE, UNITS_PER_CANCEL_CHECK};
use crate::method::utf8;
use crate::{Limits, Result};

const SLOTS: usize = 16_384;

pub(super) fn encode(text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    let units = to_units(text)?;
    out.reserve(text.len() + text.len() / 2 + 8);
    // Clearing the table is much of the cost of a short text, so its slots are as narrow as they can be.
    if units.len() <= 1 << 16 {
        tokens(&units, &mut [0; SLOTS], |at| at as u16, limits, out)
    } else {
        tokens(&units, &mut [0; SLOTS], |at| at as u32, limits, out)
    }
}

fn to_units(text: &[u8]) -> Result<Vec<u16>> {
    if text.is_ascii() {
        return Ok(text.iter().map(|&byte| byte.into()).collect());
    }
    let mut units = Vec::with_capacity(text.len());
    units.extend(utf8(text)?.encode_utf16());
    Ok(units)
}

/// An empty slot reads as position 0. That is never a false match: had the units there been these, they would have
/// filled this slot.
#[inline(never)]
fn tokens<Slot: Copy + Into<u32>>(
    units: &[u16],
    table: &mut [Slot; SLOTS],
    slot: impl Fn(usize) -> Slot,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (mut literal, mut at) = (0, 1);
    while at + 1 < units.len() {
        let pause = (units.len() - 1).min(at + UNITS_PER_CANCEL_CHECK);
        while at < pause {
            let pair = &units[at..at + 2];
            let (a, b) = (usize::from(pair[0]), usize::from(pair[1]));
            let hash = ((37 * b) ^ (5 * (a >> 7)) ^ a) * 33 % SLOTS;
            let from = std::mem::replace(&mut table[hash], slot(at)).into() as usize;
            if &units[from..from + 2] != pair {
                at += 1;
                continue;
            }
            let length = 2 + units[at + 2..].iter().zip(&units[from + 2..]).take_while(|(a, b)| a == b).count();
            put_literal(&units[literal..at], out);
            put_number(MATCH, length, out);
            put_number(MATCH, at - from, out);
            at += length;
            literal = at;
        }
        if at + 1 < units.len() {
            limits.check_cancel()?;
        }
    }
    put_literal(&units[literal..], out);
    Ok(())
}

#[inline(always)]
fn put_number(flag: u8, value: usize, out: &mut Vec<u8>) {
    let mut rest = value >> 6;
    out.push(flag | if rest > 0 { MORE } else { 0 } | value as u8 & 0x3F);
    while rest > 0 {
        out.push(if rest > 0x7F { 0x80 } else { 0 } | rest as u8 & 0x7F);
        rest >>= 7;
    }
}

#[inline(always)]
fn put_literal(units: &[u16], out: &mut Vec<u8>) {
    let Some(first) = units.first() else { return };
    put_number(0, units.len(), out);
    out.extend_from_slice(&first.to_le_bytes());
    for pair in units.windows(2) {
        let difference = i32::from(pair[0]) - i32::from(pair[1]);
        let [low, middle, high] = [difference, difference >> 7, difference >> 14].map(|bits| bits as u8);
        match difference {
            -64..64 => out.push(low & 0x7F),
            -8192..8192 => out.extend_from_slice(&[low | 0x80, middle & 0x7F]),
            _ => out.extend_from_slice(&[low | 0x80, middle | 0x80, high]),
        }
    }
}
