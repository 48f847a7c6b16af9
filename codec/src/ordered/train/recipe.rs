//! The settings of a training.
//!
//! A **price** is the bits that something must save in the sample to be worth its place in a model.
//! A [`ModeKind`] is one way for states to remember more than the last few bytes.

use super::MIN_ROWS;
use super::contexts::{self, Text};
use super::modes::{LanguageSwitch, Machine, ModeKind};
use super::prune::Prices;
use crate::memory::check_available;
use crate::{Limits, Result};

/// Roughly the fewest bytes that one mode adds to the model file.
const FILE_BYTES_PER_MODE: usize = 100;

/// Each candidate [`ModeKind`] is tried on about this many bytes of the sample,
/// called the **trial**.
const TRIAL_BYTES: usize = 150_000;

/// The price of an edge, in bits, and the longest context, in bytes, that the trial uses.
const TRIAL_EDGE_PRICE: f32 = 2.0;
const TRIAL_MAX_ORDER: usize = 8;

/// A [`ModeKind`] is chosen only if the trial's size with it is less than this share of the size
/// with [`ModeKind::Nothing`]. The margin is there because modes split the counts of long contexts,
/// and a short trial does not show that cost.
const MODE_MARGIN: f64 = 0.99;

/// The time of a training grows with the compressed size of the sample.
/// So it uses only as many rows as compress to about this many bits.
const MAX_SAMPLE_BITS: f64 = 6e6;

/// The prices for a model that is quick to code with. A high price for a step favours long edges.
const QUICK: Prices = Prices {
    edge: 8.0,
    step: 4.0,
};

/// The prices with which `Trainer::fit` starts. It then prunes at ever higher prices for an edge,
/// and keeps the model for which the codes and the file are smallest together.
pub const DENSE: Prices = Prices {
    edge: 4.0,
    step: 2.0,
};

/// A training needs at most this much memory for each byte of the sample, and at most this in all.
const MEMORY_PER_BYTE: usize = 512;
const MAX_MEMORY: usize = 128 << 20;

/// Everything that decides what a training makes of its rows.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub mode_kind: ModeKind,
    pub language_switches: &'a [LanguageSwitch],
    /// A context is kept only if it saves this many bits for each edge that it would need.
    pub context_price: f32,
    /// Two edges are fused into one only if this many rows take them in turn.
    pub min_pair_rows: u32,
    pub prices: Prices,
    /// These two limits bound the time and memory that a sample full of repeated values takes.
    pub max_contexts: usize,
    pub max_edges: usize,
    /// The training uses only this many rows, from the start of the shuffled sample.
    pub max_rows: usize,
    /// While the file is too large, each round raises the price of an edge by some minimum factor.
    /// That minimum is itself multiplied by this after each round.
    pub price_acceleration: f32,
}

impl<'a> Recipe<'a> {
    /// The recipe for a column, with the kind of mode that predicts its rows best.
    /// A kind is tried only if its modes would take at most half of `max_bytes`.
    pub fn for_column(rows: &[&[u8]], max_bytes: usize, limits: &Limits) -> Result<Self> {
        let counts = byte_counts(rows);
        let sample_bytes = counts.iter().sum::<u32>() as usize;
        check_available((MEMORY_PER_BYTE * sample_bytes).min(MAX_MEMORY))?;

        let trial = &rows[..rows.len().div_ceil(sample_bytes / TRIAL_BYTES + 1)];
        let trial_bits = |machine: &Machine| {
            contexts::estimate_bits(
                &Text::new(trial, machine),
                TRIAL_EDGE_PRICE,
                TRIAL_MAX_ORDER,
            )
        };
        let mut best_kind = ModeKind::Nothing;
        let mut best_bits = MODE_MARGIN * trial_bits(&Machine::new(best_kind, &counts));
        for mode_kind in ModeKind::candidates(&counts, rows.len()) {
            limits.check_cancel()?;
            let machine = Machine::new(mode_kind, &counts);
            if 2 * FILE_BYTES_PER_MODE * machine.mode_count() > max_bytes {
                continue;
            }
            let bits = trial_bits(&machine);
            if bits < best_bits {
                best_kind = mode_kind;
                best_bits = bits;
            }
        }
        Ok(Recipe {
            mode_kind: best_kind,
            language_switches: &[],
            context_price: 6.0,
            min_pair_rows: MIN_ROWS,
            prices: QUICK,
            max_contexts: 25_000,
            max_edges: 160_000,
            max_rows: (trial.len() as f64 * MAX_SAMPLE_BITS / best_bits.max(1.0)) as usize,
            price_acceleration: 1.25,
        })
    }

    /// The recipe for the built-in model, which is trained on tens of megabytes of varied text.
    #[cfg(feature = "internals")]
    pub fn for_builtin(language_switches: &'a [LanguageSwitch]) -> Self {
        Recipe {
            mode_kind: ModeKind::Identifiers,
            language_switches,
            context_price: 16.0,
            min_pair_rows: 14,
            prices: Prices {
                edge: 40.0,
                step: 1.3,
            },
            max_contexts: usize::MAX,
            max_edges: usize::MAX,
            max_rows: usize::MAX,
            price_acceleration: 1.0,
        }
    }
}

/// How often each byte occurs in `rows`.
pub fn byte_counts(rows: &[&[u8]]) -> [u32; 256] {
    let mut counts = [0; 256];
    for &byte in rows.iter().copied().flatten() {
        counts[usize::from(byte)] += 1;
    }
    counts
}
