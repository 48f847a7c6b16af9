//! The sort key: a string of bits for each level in turn.
//! **Keys are stored in indexes: nothing here may change.**
//!
//! A **level** is one kind of weight: primary for base letters, secondary for accents, and tertiary
//! for case. A level's **common** weight is that of a small letter with no accent.
//!
//! A level matters only between texts that agree on the levels before it.
//! Texts with equal primaries have the same number of common secondary weights.
//! Texts with equal secondaries have the same number of tertiary weights in all.
//! So those two levels list only the uncommon weights, each with the number of common weights just
//! before it. The common weights at the end are left out.

use super::SortOptions;
use super::collation_table::{COMMON_SECONDARY, COMMON_TERTIARY, TABLE};
use super::elements::{COMMON_QUATERNARY, Elements};
use super::primary_code::PrimaryWriter;
use crate::bits::{BitWriter, Code};
use crate::memory::{check_available, reserve_checked};
use crate::{Error, ErrorKind, Limits, MAX_TEXT_BYTES, Result};
use std::cell::Cell;

const WEIGHTS_PER_CHECK: u32 = 1 << 14;

/// The `low_bits` of [`number`] for the length of a run, and for a weight.
const RUN_BITS: u32 = 2;
const WEIGHT_BITS: u32 = 3;

pub(super) fn write(
    text: &str,
    options: SortOptions,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    reserve_checked(out, text.len() + 8)?;
    let mut key = Key {
        text,
        options,
        limits,
        most: out.len() + MAX_TEXT_BYTES,
        bits: BitWriter::new(out),
    };
    let mut primaries = PrimaryWriter::new();
    key.level(0, 0, |_, primary, bits| primaries.put(primary, bits))?;
    for (level, common) in [(1, COMMON_SECONDARY.into()), (2, COMMON_TERTIARY.into())] {
        // The common weight is the lowest,
        // so a longer run of it before another weight sorts earlier.
        key.level(level, common, |run, weight, bits| {
            bits.put(Code::new(u32::from(weight != 0), 1));
            if weight != 0 {
                number(run, RUN_BITS)
                    .into_iter()
                    .for_each(|code| bits.put(inverse(code)));
                number(weight - common - 1, WEIGHT_BITS)
                    .into_iter()
                    .for_each(|code| bits.put(code));
            }
        })?;
    }
    // At the fourth level the common weight is the highest, so a longer run of it sorts later.
    let mut variables = PrimaryWriter::new();
    key.level(3, COMMON_QUATERNARY, |run, weight, bits| {
        number(run, RUN_BITS)
            .into_iter()
            .for_each(|code| bits.put(code));
        variables.put(weight, bits);
    })?;
    key.bits.finish();
    Ok(())
}

struct Key<'a> {
    text: &'a str,
    options: SortOptions,
    limits: &'a Limits<'a>,
    bits: BitWriter<'a>,
    /// The longest that the buffer may get.
    most: usize,
}

impl Key<'_> {
    /// Writes one level, if the key has it.
    /// It calls `put` with each weight that is not `common`, and with a zero at the end.
    /// The first argument of `put` is the number of common weights just before that weight.
    #[inline(always)]
    fn level(
        &mut self,
        level: usize,
        common: u32,
        mut put: impl FnMut(u32, u32, &mut BitWriter),
    ) -> Result<()> {
        if level >= self.options.levels() {
            return Ok(());
        }
        let limits = self.limits;
        let failure = Cell::new(Ok(()));
        let gives_up = |bytes| {
            let checked = limits.check_cancel().and_then(|()| check_available(bytes));
            checked.map_err(|error| failure.set(Err(error))).is_err()
        };
        let mut elements = Elements::new(&TABLE, self.text.as_bytes()).stopping_when(&gives_up);
        let mut run = 0;
        loop {
            for _ in 0..WEIGHTS_PER_CHECK {
                let weight = elements.weight(level, self.options.shifted);
                if weight != 0 && weight == common {
                    run += 1;
                    continue;
                }
                put(std::mem::take(&mut run), weight, &mut self.bits);
                if weight == 0 {
                    return failure.replace(Ok(())).and_then(|()| self.check_size());
                }
            }
            self.check_size()?;
            self.limits.check_cancel()?;
            self.bits.reserve_checked()?;
        }
    }

    fn check_size(&self) -> Result<()> {
        if self.bits.flushed() + 4 <= self.most {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::TooLarge,
            format!("the sort key is longer than the limit of {MAX_TEXT_BYTES} bytes"),
        ))
    }
}

/// A prefix code that sorts as the numbers do, in two parts.
/// First 2^`low_bits` is added to the number.
/// The first part says in unary how many bits beyond `low_bits` + 1 the sum has.
/// The second part is the sum without its top bit.
fn number(value: u32, low_bits: u32) -> [Code; 2] {
    let value = value + (1 << low_bits);
    let width = value.ilog2();
    let ones = value.ilog2() - low_bits;
    [
        Code::new(((1 << ones) - 1) << 1, ones + 1),
        Code::new(value - (1 << width), width),
    ]
}

fn inverse(code: Code) -> Code {
    Code::new(code.bits ^ ((1 << code.len) - 1), code.len)
}
