//! The probability of each byte in each context.
//! It stands in for the counts that an edge is too rare to have.

use super::contexts::{Contexts, DISCOUNT, STRENGTH};
use super::modes::{FOREIGN, Mode, PLAIN, foreign_weight};
use super::{MIN_ROWS, Support};
use crate::ordered::key::{Interval, Key};
use foldhash::HashMap;

/// The share of the plain root's probability that is spread evenly, which bounds the cost of a byte
/// never seen.
const FLOOR: f32 = 0.03;

/// A byte starts with an edge in a context if it occurs so often there, not counting longer
/// contexts that list it.
const MIN_LISTED: f32 = 4.0;

/// Bytes that stand in for each other as data drifts.
/// A mode that has seen one keeps an edge for each.
const CLASSES: [std::ops::RangeInclusive<usize>; 3] = [0x30..=0x39, 0x41..=0x5A, 0x61..=0x7A];

pub struct ByteModel {
    pub contexts: Contexts,
    probabilities: Vec<[f32; 256]>,
}

/// Which bytes start out with an edge of their own, in each context.
pub type Listing = Vec<[bool; 256]>;

impl ByteModel {
    /// Interpolated Kneser-Ney estimates.
    pub fn new(contexts: Contexts, rows: &[&[u8]]) -> (ByteModel, Listing) {
        let (mut table, mut listing) = count(&contexts, rows);
        // Longest first: a listed byte hands a damped count down to the shorter context, and any
        // other all of it.
        for (index, context) in contexts.list.iter().enumerate().skip(1).rev() {
            for byte in 0..256 {
                let count = table[index][byte];
                listing[index][byte] &= count >= MIN_LISTED || contexts.is_root(index);
                if count > 0.0 {
                    let handed = if listing[index][byte] {
                        count.min(count.powf(0.45))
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

    /// The probability that what follows in `context` lies in `strings`, given that something does.
    /// The end of a value needs no probability: its code is all zeros, which are not stored.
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
        let (mut whole, mut parts) = (usize::from(low.at(0))..256, 0.0);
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

/// Counts each byte in its longest context, and lists the bytes that follow a context in enough
/// different rows.
fn count(contexts: &Contexts, rows: &[&[u8]]) -> (Vec<[f32; 256]>, Listing) {
    let mut counts = vec![[0.0; 256]; contexts.list.len()];
    let mut listing = vec![[false; 256]; contexts.list.len()];
    let mut supports: HashMap<(u32, u8), Support> = HashMap::default();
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
    let escape = (1.0 - own.iter().sum::<f32>()).max(1e-4);
    std::array::from_fn(|byte| own[byte] + escape * fallback[byte])
}

fn foreign(mode: Mode) -> ([f32; 256], [bool; 256]) {
    let weights: [f32; 256] = std::array::from_fn(|byte| foreign_weight(mode, byte as u8));
    let total: f32 = weights.iter().sum();
    (
        weights.map(|weight| weight / total),
        weights.map(|weight| weight > 0.01),
    )
}
