//! Stephen Gutekanst's Unicode Data Differential Compression, exactly as published in 2021.
//!
//! The library ships the denser form in `packed`.
//! The encoders here panic on an entry that the format cannot hold; the decoders take any bytes.
//!
//! A table is stored as a program for a small machine, whose **registers** hold the current entry.
//! Each **opcode** changes some registers, or **emits** their values as the next entry.
//! Neighbouring entries differ little, so most entries take only a few bits.

mod collation;
mod decompositions;

pub use collation::{CollationEntry, CollationTable, pack_collation, unpack_collation};
pub use decompositions::{Decomposition, pack_decompositions, unpack_decompositions};

use crate::Result;
use crate::method::malformed;

const CODE_POINT_BITS: u32 = 21;
/// The most code points in a decomposition, and the most elements in a collation entry.
const MAX_LENGTH: usize = 18;

/// `values`, and zeros after them.
fn padded<const N: usize>(values: &[u32]) -> [u32; N] {
    let mut slots = [0; N];
    slots[..values.len()].copy_from_slice(values);
    slots
}

fn wrapped(value: u32, width: u32) -> u32 {
    value & ((1 << width) - 1)
}

fn deltas<const N: usize>(old: &[u32; N], new: &[u32; N], width: u32) -> [u32; N] {
    std::array::from_fn(|slot| wrapped(new[slot].wrapping_sub(old[slot]), width))
}

fn require(holds: bool, cause: &str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(malformed("UDDC", cause))
    }
}
