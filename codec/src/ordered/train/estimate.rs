//! The probability of each byte in each context.
//! An edge that few rows take has no reliable count, so its code comes from these probabilities.
//!
//! A context's **parent** is the context that is one byte shorter. A mode's **root** has no bytes.
//! Each context's own counts are blended with its parent's estimates, so no byte is impossible.
//! A byte is **listed** in a context if it starts out with an edge of its own there.
//! `modes` defines the plain and the foreign modes. The plain root is every other root's parent.

use super::contexts::{Contexts, DISCOUNT, STRENGTH};
use super::modes::{FOREIGN, Mode, PLAIN, foreign_weight};
use super::{MIN_ROWS, RowCounter};
use crate::ordered::key::{Interval, Key};
use foldhash::HashMap;

/// The share of the plain root's probability that is spread evenly over all bytes.
/// It bounds the cost of a byte that the sample lacks.
const FLOOR: f32 = 0.03;

/// A byte is listed in a context only if its count there is at least this. A root is exempt.
/// That count includes what longer contexts pass on to it.
const MIN_LISTED: f32 = 4.0;

/// The count of a listed byte is raised to this power before it is added to the shorter context.
const DAMPING: f32 = 0.45;

/// The least probability that a context leaves for the estimates of the shorter context.
const MIN_ESCAPE: f32 = 1e-4;

/// A foreign mode lists the bytes whose weight is above this.
const MIN_FOREIGN_WEIGHT: f32 = 0.01;

/// The digits, the capitals and the small letters.
/// Later rows are likely to use other members of a class than the sample does.
/// So if a mode's root lists one member, it lists them all.
const CLASSES: [std::ops::RangeInclusive<usize>; 3] = [0x30..=0x39, 0x41..=0x5A, 0x61..=0x7A];

/// The contexts, with the probability of each next byte in each.
pub struct ByteModel {
    pub contexts: Contexts,
    probabilities: Vec<[f32; 256]>,
}

/// Which bytes start out with an edge of their own, in each context.
pub type Listing = Vec<[bool; 256]>;

impl ByteModel {
    /// Estimates the probabilities by interpolated Kneser-Ney smoothing.
    pub fn new(contexts: Contexts, rows: &[&[u8]]) -> (ByteModel, Listing) {
        let (mut table, mut listing) = count(&contexts, rows);
        // Add each context's counts to its parent's, starting with the longest contexts.
        // A listed byte is rarely coded in the parent, so its count is first reduced by `DAMPING`.
        for (index, context) in contexts.list.iter().enumerate().skip(1).rev() {
            for byte in 0..256 {
                let count = table[index][byte];
                listing[index][byte] &= count >= MIN_LISTED || contexts.is_root(index);
                if count > 0.0 {
                    let handed = if listing[index][byte] {
                        count.min(count.powf(DAMPING))
                    } else {
                        count
                    };
                    table[context.parent as usize][byte] += handed;
                }
            }
        }
        for (index, context) in contexts.list.iter().enumerate() {
            if index == usize::from(PLAIN) {
                listing[index] = [true; 256];
                table[index] = smooth(
                    &table[index],
                    &listing[index],
                    &[1.0 / 256.0; 256],
                    1.0 - FLOOR,
                );
            } else if contexts.is_root(index) && FOREIGN.contains(&context.mode) {
                (table[index], listing[index]) = foreign(context.mode);
            } else {
                table[index] = smooth(
                    &table[index],
                    &listing[index],
                    &table[context.parent as usize],
                    1.0,
                );
                for class in CLASSES.into_iter().filter(|_| contexts.is_root(index)) {
                    let any = listing[index][class.clone()].contains(&true);
                    listing[index][class].fill(any);
                }
            }
        }
        (
            ByteModel {
                contexts,
                probabilities: table,
            },
            listing,
        )
    }

    /// The probability that the text after `context` lies in `strings`, given that there is any.
    /// The end of a value gets no probability, since its code is all zeros, which are not stored.
    pub fn probability(&self, context: u32, strings: Interval) -> f32 {
        if strings == Interval::ALL {
            return 1.0;
        }
        let Interval { low, high } = strings;
        let own = &self.probabilities[context as usize];
        let within = |byte: u8, low: Key, high: Key| {
            own[usize::from(byte)]
                * self.probability(
                    self.contexts.after(context, &[byte]),
                    Interval { low, high },
                )
        };
        if low.len() > 0 && high != Key::TOP && low.at(0) == high.at(0) {
            return within(low.at(0), low.skip(1), high.skip(1));
        }
        // `whole` is the range of first bytes whose strings all lie in the interval.
        // The first bytes of `low` and `high` may be only partly covered. `parts` sums those.
        let mut whole = usize::from(low.at(0))..256;
        let mut parts = 0.0;
        if low.len() > 1 {
            whole.start += 1;
            parts += within(low.at(0), low.skip(1), Key::TOP);
        }
        if high != Key::TOP {
            whole.end = high.at(0).into();
            parts += if high.len() > 1 {
                within(high.at(0), Key::EMPTY, high.skip(1))
            } else {
                0.0
            };
        }
        parts + own[whole].iter().sum::<f32>()
    }
}

/// Counts each byte in its longest context,
/// and lists the bytes that follow a context in enough different rows.
fn count(contexts: &Contexts, rows: &[&[u8]]) -> (Vec<[f32; 256]>, Listing) {
    let mut counts = vec![[0.0; 256]; contexts.list.len()];
    let mut listing = vec![[false; 256]; contexts.list.len()];
    let mut supports: HashMap<(u32, u8), RowCounter> = HashMap::default();
    for (number, row) in rows.iter().enumerate() {
        let mut context = contexts.start();
        for &byte in *row {
            counts[context as usize][usize::from(byte)] += 1.0;
            let mut shorter = context;
            while !listing[shorter as usize][usize::from(byte)] {
                let support = supports.entry((shorter, byte)).or_default();
                if !support.add(number) {
                    break;
                }
                listing[shorter as usize][usize::from(byte)] = support.rows >= MIN_ROWS;
                shorter = contexts.list[shorter as usize].parent;
            }
            context = contexts.after(context, &[byte]);
        }
    }
    (counts, listing)
}

/// Turns `counts` into probabilities. The listed bytes get up to `share` of the total.
/// The remainder is divided as `fallback` divides it.
fn smooth(
    counts: &[f32; 256],
    listed: &[bool; 256],
    fallback: &[f32; 256],
    share: f32,
) -> [f32; 256] {
    let scale = share / (counts.iter().sum::<f32>() + STRENGTH);
    let own: [f32; 256] = std::array::from_fn(|byte| {
        f32::from(listed[byte]) * (counts[byte] - DISCOUNT).max(0.0) * scale
    });
    let escape = (1.0 - own.iter().sum::<f32>()).max(MIN_ESCAPE);
    std::array::from_fn(|byte| own[byte] + escape * fallback[byte])
}

/// The fixed probabilities and the listed bytes of a foreign mode.
fn foreign(mode: Mode) -> ([f32; 256], [bool; 256]) {
    let weights: [f32; 256] = std::array::from_fn(|byte| foreign_weight(mode, byte as u8));
    let total: f32 = weights.iter().sum();
    (
        weights.map(|weight| weight / total),
        weights.map(|weight| weight > MIN_FOREIGN_WEIGHT),
    )
}
