//! The decoder, which checks every length and offset before it uses it.
//!
//! A stream holds UTF-16 **units**, in tokens of two kinds.
//! A **literal** gives new units, and a **match** copies earlier ones.

use super::{MATCH, MORE, UNITS_PER_CANCEL_CHECK};
use crate::memory::reserve_checked;
use crate::method::{copy_overlapping, malformed};
use crate::token::push_utf8;
use crate::{Error, Limits, Result};

/// If a stream claims more UTF-16 units than this, its total is checked against the limits before
/// any more are allocated.
const FEW_UNITS: usize = 1 << 18;

fn malformed_stream(cause: &str) -> Error {
    malformed("TN31", cause)
}

pub(super) fn decode(stream: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    let units = to_units(stream, limits)?;
    // Each half of a surrogate pair stands for two bytes.
    let width = |&unit: &u16| {
        1 + usize::from(unit >= 0x80) + usize::from(unit >= 0x800 && unit >> 11 != 0x1B)
    };
    let bytes = units.iter().map(width).sum();
    limits.check_text(bytes)?;
    reserve_checked(out, bytes)?;
    if bytes == units.len() {
        out.extend(units.iter().map(|&unit| unit as u8));
        return Ok(());
    }
    for (index, character) in char::decode_utf16(units).enumerate() {
        if (index + 1) % UNITS_PER_CANCEL_CHECK == 0 {
            limits.check_cancel()?;
        }
        push_utf8(
            character
                .map_err(|_| malformed_stream("it has an unpaired surrogate"))?
                .into(),
            out,
        );
    }
    Ok(())
}

/// Decodes a stream to UTF-16 units.
/// Each unit is at least one byte of text, so the limit on the text also bounds their number.
fn to_units(stream: &[u8], limits: &Limits) -> Result<Vec<u16>> {
    let mut units: Vec<u16> = Vec::with_capacity(stream.len().min(FEW_UNITS));
    let mut reader = Reader(stream);
    let mut check_at = UNITS_PER_CANCEL_CHECK;
    let mut trusted = limits.max_text.min(FEW_UNITS);
    while let Some((is_match, length)) = reader.token()? {
        if units.len() >= check_at {
            limits.check_cancel()?;
            check_at = units.len() + UNITS_PER_CANCEL_CHECK;
        }
        if length > trusted - units.len() {
            trusted = count_units(Reader(stream), limits)?;
            reserve_checked(&mut units, trusted)?;
        }
        if is_match {
            let from = units.len().checked_sub(reader.number()?);
            copy_overlapping(
                &mut units,
                from.ok_or_else(|| malformed_stream("it has a match outside the text before it"))?,
                length,
            );
        } else {
            reader.literal(length, |unit| units.push(unit))?;
        }
    }
    Ok(units)
}

/// Adds up the lengths of all tokens, which takes no memory.
#[cold]
fn count_units(mut reader: Reader, limits: &Limits) -> Result<usize> {
    let mut units = 0usize;
    while let Some((is_match, length)) = reader.token()? {
        units = units.saturating_add(length);
        limits.check_text(units)?;
        if is_match {
            _ = reader.number()?
        } else {
            reader.literal(length, drop)?
        }
    }
    Ok(units)
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    #[inline(always)]
    fn byte(&mut self) -> Result<u8> {
        self.0
            .split_off_first()
            .copied()
            .ok_or_else(|| malformed_stream("it ends inside a token"))
    }

    /// Whether the next token is a match, and its length.
    #[inline(always)]
    fn token(&mut self) -> Result<Option<(bool, usize)>> {
        let Some(&first) = self.0.first() else {
            return Ok(None);
        };
        Ok(Some((first & MATCH != 0, self.number()?)))
    }

    #[inline(always)]
    fn literal(&mut self, length: usize, mut emit: impl FnMut(u16)) -> Result<()> {
        let mut unit = u16::from_le_bytes([self.byte()?, self.byte()?]);
        emit(unit);
        for _ in 1..length {
            unit = unit.wrapping_sub(self.difference()?);
            emit(unit);
        }
        Ok(())
    }

    /// A length or an offset, neither of which may be zero.
    #[inline(always)]
    fn number(&mut self) -> Result<usize> {
        let first = self.byte()?;
        let mut value = u64::from(first & 0x3F);
        let mut more = first & MORE != 0;
        let mut shift = 6;
        while more {
            if shift > 27 {
                return Err(malformed_stream("it has a number of more than five bytes"));
            }
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7F) << shift;
            more = byte >= 0x80;
            shift += 7;
        }
        if value == 0 {
            Err(malformed_stream("it has a length or an offset of zero"))
        } else {
            Ok(value.try_into().unwrap_or(!0))
        }
    }

    /// Reads the difference between two units, modulo 65,536.
    #[inline(always)]
    fn difference(&mut self) -> Result<u16> {
        let extend = |bits: u16, width: u32| ((bits << (16 - width)) as i16 >> (16 - width)) as u16;
        let low = u16::from(self.byte()?);
        if low < 0x80 {
            return Ok(extend(low, 7));
        }
        let middle = u16::from(self.byte()?);
        let bits = low & 0x7F | (middle & 0x7F) << 7;
        Ok(if middle < 0x80 {
            extend(bits, 14)
        } else {
            bits | u16::from(self.byte()?) << 14
        })
    }
}
