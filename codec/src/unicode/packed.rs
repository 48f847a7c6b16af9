//! The form in which the Unicode tables are shipped. It is a variant of Unicode Data Differential
//! Compression (UDDC, see `uddc`) whose differences are signed, and may have any width.
//!
//! A table is rows of numbers. The reader keeps the last value of each column in a **register**.
//! Each step gives a row length, an increment for each column, and a number of rows.
//! Each of those rows is made by adding the increments to the registers.
//! `docs/formats-methods.md` has the layout and the columns of each table.

use super::fields::FieldReader;
use crate::Result;
use crate::method::malformed;

const MAX_COLUMNS: usize = 64;
const MAX_ROWS: usize = 1 << 16;
/// The most zeros at the start of a number's code. With this limit, a code fits in one 57-bit read.
const MAX_ZEROS: u32 = 27;

/// The bytes of a shipped table.
macro_rules! shipped {
    ($name:literal) => {
        include_bytes!(concat!("../../data/unicode-17.0.0/", $name, ".bin"))
    };
}

pub(super) use shipped;

/// Calls `row` on each row of a table that is part of the library.
#[inline(always)]
pub(super) fn each_row(table: &[u8], row: impl FnMut(&[u32])) {
    unpack_rows(table, row).expect("the tests unpack every shipped table");
}

/// Calls `row` on each row of a packed table.
pub fn unpack_rows(table: &[u8], mut row: impl FnMut(&[u32])) -> Result<()> {
    let mut reader = FieldReader::new(table);
    let mut registers = [0u32; MAX_COLUMNS];
    let mut increments = [0; MAX_COLUMNS];
    let mut columns = 0u32;
    let mut rows = 0;
    loop {
        let repeats = number(&mut reader)? as usize;
        if repeats == 0 {
            return reader.finish();
        }
        columns = columns.wrapping_add(difference(&mut reader)?);
        rows += repeats;
        let Some(registers) = registers
            .get_mut(..columns as usize)
            .filter(|_| rows <= MAX_ROWS)
        else {
            return Err(malformed("UDDC", "its table is too large"));
        };
        for increment in &mut increments[..registers.len()] {
            *increment = difference(&mut reader)?;
        }
        for _ in 0..repeats {
            registers
                .iter_mut()
                .zip(&increments)
                .for_each(|(value, &step)| *value = value.wrapping_add(step));
            row(registers);
        }
    }
}

/// Reads an Elias gamma code: `n` zeros, a one, and `n` more bits.
/// The number is those `n` bits plus 2^`n` - 1.
#[inline(always)]
fn number(reader: &mut FieldReader) -> Result<u32> {
    let bits = reader.peek();
    let zeros = bits.trailing_zeros();
    if zeros > MAX_ZEROS {
        return Err(malformed(
            "UDDC",
            "it has a number that is too long or cut short",
        ));
    }
    reader.skip(2 * zeros + 1)?;
    let mask = (1 << zeros) - 1;
    Ok(mask + ((bits >> (zeros + 1)) as u32 & mask))
}

/// Reads a signed number in zigzag form, where 0, 1, 2 and 3 stand for 0, -1, 1 and -2.
#[inline(always)]
fn difference(reader: &mut FieldReader) -> Result<u32> {
    number(reader).map(|number| (number >> 1) ^ (number & 1).wrapping_neg())
}

/// Packs up to 65,536 rows, each of up to 64 numbers below 2^26.
#[cfg(feature = "internals")]
pub fn pack_rows(rows: &[Vec<u32>]) -> Vec<u8> {
    assert!(
        rows.len() <= MAX_ROWS
            && rows
                .iter()
                .flatten()
                .all(|value| value >> (MAX_ZEROS - 1) == 0)
    );
    let mut registers = [0; MAX_COLUMNS];
    let mut differences = |row: &[u32]| -> Vec<i32> {
        let columns = registers[..row.len()].iter_mut().zip(row);
        columns
            .map(|(register, &value)| value as i32 - std::mem::replace(register, value) as i32)
            .collect()
    };
    let steps: Vec<Vec<i32>> = rows.iter().map(|row| differences(row)).collect();
    let mut writer = super::fields::FieldWriter::default();
    let mut put = |number: u32| {
        let zeros = (number + 1).ilog2();
        writer.put(1 << zeros, zeros + 1);
        writer.put(number + 1 - (1 << zeros), zeros);
    };
    let mut columns = 0;
    for run in steps.chunk_by(|a, b| a == b) {
        put(run.len() as u32);
        for &difference in [run[0].len() as i32 - columns].iter().chain(&run[0]) {
            put((difference << 1 ^ difference >> 31) as u32);
        }
        columns = run[0].len() as i32;
    }
    put(0);
    writer.bytes
}
