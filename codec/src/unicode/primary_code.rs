//! The code of the primary weights in a sort key.
//! **Keys are stored in indexes: nothing here may change.**
//!
//! The primaries are divided into **slots**: one for each common character,
//! and blocks for the others.
//! A primary is written as its slot, in a prefix code that sorts as the slots do,
//! and then as its offset in the slot.
//! There is one such prefix code for each of [`SCRIPTS`], and one for each block.
//! After a letter, the writer changes to the code that is short for that letter's script or block.
//! Two keys change codes alike up to their first difference, so this keeps the order.

use super::collation_table::{self, FIRST_IMPLICIT, LAST_PRIMARY, implicit_primary};
use super::elements::Elements;
use crate::bits::{BitWriter, Code};
use std::ops::RangeInclusive;
use std::sync::{LazyLock, OnceLock};

static SLOTS: LazyLock<Slots> = LazyLock::new(Slots::new);

/// The common letters of each script that has a code of its own.
/// A key's first primary is written in the code for Latin, which is first in this list.
const SCRIPTS: [&[RangeInclusive<char>]; 18] = [
    &['a'..='z'],
    &['α'..='ω'],
    &['а'..='џ', 'ґ'..='ґ'],
    &['ա'..='ֆ'],
    &['\u{5D0}'..='\u{5EA}'],
    &[
        '\u{621}'..='\u{63A}',
        '\u{641}'..='\u{64A}',
        '\u{67E}'..='\u{67E}',
        '\u{686}'..='\u{686}',
        '\u{698}'..='\u{698}',
        '\u{6A9}'..='\u{6A9}',
        '\u{6AF}'..='\u{6AF}',
        '\u{6CC}'..='\u{6CC}',
    ],
    &['\u{905}'..='\u{94D}'],
    &['\u{985}'..='\u{9CD}'],
    &['\u{A05}'..='\u{A4D}'],
    &['\u{A85}'..='\u{ACD}'],
    &['\u{B85}'..='\u{BCD}'],
    &['\u{C05}'..='\u{C4D}'],
    &['\u{C85}'..='\u{CCD}'],
    &['\u{D05}'..='\u{D4D}'],
    &['\u{E01}'..='\u{E45}'],
    &['ა'..='ჰ'],
    &[
        '\u{1100}'..='\u{1112}',
        '\u{1161}'..='\u{1175}',
        '\u{11A8}'..='\u{11C2}',
    ],
    &['ぁ'..='ん'],
];
/// The primaries of the common Han ideographs, which are divided into slots of [`HAN_BLOCK`] each.
/// They share a code with the kana, which are the last item of [`SCRIPTS`].
const HAN: RangeInclusive<u32> =
    implicit_primary(0xFB40, 0x4E00)..=implicit_primary(0xFB40, 0x9FFF);
const HAN_BLOCK: usize = 256;
const BLOCK: usize = 128;

/// These characters are common in every script, so every code gives them these frequencies.
/// The end of the level has [`END_WEIGHT`], and any other slot has 1.
const EVERYWHERE: [(&str, u32); 5] = [
    (" ", 12_288),
    (",.", 1024),
    ("0123456789", 512),
    ("!\"#$%&'()*+-/:;<=>?@[\\]_|~’“”、。ー", 128),
    ("abcdefghijklmnopqrstuvwxyz", 128),
];
const END_WEIGHT: u32 = 2048;
/// The frequency that a script's code divides among the script's letters.
const SCRIPT_WEIGHT: u32 = 65_536;
/// The frequency that a block's code gives to that block. It halves with each slot further away.
const BLOCK_WEIGHT: u32 = 32_768;

struct Slots {
    /// The first primary of each slot, and one past the last of all.
    starts: Vec<u32>,
    /// The slot of each primary below [`FIRST_IMPLICIT`].
    slot_of: Vec<u16>,
    /// For each slot, the number of the code to use after it, or `None` to keep the current code.
    /// A letter of one of [`SCRIPTS`] picks that script's code. Another letter picks its block's.
    code_after: Vec<Option<u16>>,
    weights: Vec<u32>,
    /// The codes of the scripts, and then one for each slot. Each is built when it is first used.
    codes: Vec<OnceLock<Vec<Code>>>,
}

fn primary(c: char) -> u32 {
    Elements::new(
        &collation_table::TABLE,
        c.encode_utf8(&mut [0; 4]).as_bytes(),
    )
    .weight(0, false)
}

impl Slots {
    fn new() -> Slots {
        let everywhere = || {
            EVERYWHERE
                .iter()
                .flat_map(|&(list, weight)| list.chars().map(move |c| (primary(c), weight)))
        };
        let letters = |script: usize| {
            let primaries = SCRIPTS[script].iter().cloned().flatten().map(primary);
            primaries.filter(|primary| (1..FIRST_IMPLICIT).contains(primary))
        };
        let singles = everywhere()
            .map(|(primary, _)| primary)
            .chain((0..SCRIPTS.len()).flat_map(letters))
            .chain([0]);
        let mut starts: Vec<u32> = singles.flat_map(|primary| [primary, primary + 1]).collect();
        starts.extend(
            (0..=FIRST_IMPLICIT)
                .step_by(BLOCK)
                .chain(HAN.step_by(HAN_BLOCK)),
        );
        starts.extend([HAN.end() + 1, LAST_PRIMARY, LAST_PRIMARY + 1]);
        starts.sort_unstable();
        starts.dedup();

        let count = starts.len() - 1;
        let mut slot_of = Vec::with_capacity(FIRST_IMPLICIT as usize);
        (0..count).for_each(|slot| {
            slot_of.resize(starts[slot + 1].min(FIRST_IMPLICIT) as usize, slot as u16)
        });
        let others = primary('z') + 1..FIRST_IMPLICIT;
        let code_after = (0..count).map(|slot| {
            others
                .contains(&starts[slot])
                .then_some((SCRIPTS.len() + slot) as u16)
        });
        let code_after = code_after.collect();
        let weights = vec![1; count];
        let codes = vec![OnceLock::new(); SCRIPTS.len() + count];
        let mut slots = Slots {
            starts,
            slot_of,
            code_after,
            weights,
            codes,
        };

        for (primary, weight) in everywhere().chain([(0, END_WEIGHT)]) {
            let slot = slots.slot(primary);
            slots.weights[slot] = weight;
        }
        let scripts = (0..SCRIPTS.len())
            .flat_map(|script| letters(script).map(move |primary| (primary, script)));
        for (primary, script) in scripts.chain(
            HAN.step_by(HAN_BLOCK)
                .map(|primary| (primary, SCRIPTS.len() - 1)),
        ) {
            let slot = slots.slot(primary);
            slots.code_after[slot] = Some(script as u16);
        }
        slots
    }

    #[inline(always)]
    fn slot(&self, primary: u32) -> usize {
        match self.slot_of.get(primary as usize) {
            Some(&slot) => slot.into(),
            None => self.starts.partition_point(|&start| start <= primary) - 1,
        }
    }

    fn code(&self, number: usize) -> &[Code] {
        self.codes[number].get_or_init(|| {
            let is_member = |slot: usize| self.code_after[slot] == Some(number as u16);
            let members = (0..self.weights.len())
                .filter(|&slot| is_member(slot))
                .count() as u32;
            let mut sums = vec![0];
            for (slot, &weight) in self.weights.iter().enumerate() {
                let favour = match number.checked_sub(SCRIPTS.len()) {
                    Some(block) => BLOCK_WEIGHT >> block.abs_diff(slot).min(31),
                    None => u32::from(is_member(slot)) * SCRIPT_WEIGHT / members,
                };
                sums.push(sums[slot] + weight.max(favour));
            }
            let mut codes = Vec::with_capacity(self.weights.len());
            split(&sums, Code::EMPTY, &mut codes);
            codes
        })
    }
}

/// Appends the codes of some slots, given the running sums of their frequencies.
/// It splits the slots where the two halves are most nearly equal, and recurses.
/// A tie takes the earlier split.
fn split(sums: &[u32], prefix: Code, codes: &mut Vec<Code>) {
    let &[first, ref inner @ .., last] = sums else {
        return;
    };
    let Some(cut) = (1..=inner.len()).min_by_key(|&cut| (2 * sums[cut]).abs_diff(first + last))
    else {
        return codes.push(prefix);
    };
    split(&sums[..=cut], prefix.then(Code::new(0, 1)), codes);
    split(&sums[cut..], prefix.then(Code::new(1, 1)), codes);
}

pub(super) struct PrimaryWriter {
    slots: &'static Slots,
    number: u16,
    code: &'static [Code],
}

impl PrimaryWriter {
    pub fn new() -> PrimaryWriter {
        PrimaryWriter {
            slots: &SLOTS,
            number: 0,
            code: SLOTS.code(0),
        }
    }

    /// Writes a primary. A primary of zero ends the level.
    #[inline(always)]
    pub fn put(&mut self, primary: u32, bits: &mut BitWriter) {
        let slot = self.slots.slot(primary);
        let start = self.slots.starts[slot];
        let end = self.slots.starts[slot + 1];
        bits.put(self.code[slot]);
        bits.put(Code::new(
            primary - start,
            u32::BITS - (end - start - 1).leading_zeros(),
        ));
        if let Some(number) = self.slots.code_after[slot].filter(|&number| number != self.number) {
            self.number = number;
            self.code = self.slots.code(number.into());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_sorts_as_the_slots_do_and_none_starts_another() {
        let mut numbers: Vec<u16> = SLOTS.code_after.iter().flatten().copied().collect();
        numbers.dedup();
        for code in numbers.into_iter().map(|number| SLOTS.code(number.into())) {
            assert_eq!(code.len() + 1, SLOTS.starts.len());
            assert!(code.iter().all(|code| code.len <= 32));
            assert!(code.is_sorted_by(|a, b| a.first(b.len).bits < b.first(a.len).bits));
        }
    }
}
