//! The settings of a training.

use super::MIN_ROWS;
use super::contexts::{self, Text};
use super::modes::{LanguageSwitch, Machine, ModeKind};
use super::prune::Prices;
use crate::memory::check_available;
use crate::{Limits, Result};

/// About what a mode takes in the model file, at the least.
const FILE_BYTES_PER_MODE: usize = 100;

/// The part of the sample on which the kinds of mode compete.
const TRIAL_BYTES: usize = 150_000;

/// Training takes time by the size of the sample's code, so less is used of a sample that
/// compresses badly.
const MAX_SAMPLE_BITS: f64 = 6e6;

/// For a model whose values are small and quick to code, and for one that is then thinned until its
/// column is smallest.
const QUICK: Prices = Prices {
    edge: 8.0,
    step: 4.0,
};
pub const DENSE: Prices = Prices {
    edge: 4.0,
    step: 2.0,
};

/// What a training takes, at the most.
const MEMORY_PER_BYTE: usize = 512;
const MAX_MEMORY: usize = 128 << 20;

#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub mode_kind: ModeKind,
    pub language_switches: &'a [LanguageSwitch],
    /// The bits that a context must save for each of its edges to be tried at all.
    pub context_price: f32,
    /// The rows that must take a pair of edges for it to be tried as one.
    pub min_pair_rows: u32,
    pub prices: Prices,
    /// These bound the time and memory that a sample full of repeated values takes.
    pub max_contexts: usize,
    pub max_edges: usize,
    /// How many of the rows are learnt from.
    pub max_rows: usize,
    /// How much faster each round raises the price of an edge, while the file is too large.
    pub price_acceleration: f32,
}

impl<'a> Recipe<'a> {
    /// Picks the kind of mode that predicts these rows best, of those that leave most of
    /// `max_bytes` for the rest.
    pub fn for_column(rows: &[&[u8]], max_bytes: usize, limits: &Limits) -> Result<Self> {
        let counts = byte_counts(rows);
        check_available((MEMORY_PER_BYTE * counts.iter().sum::<u32>() as usize).min(MAX_MEMORY))?;
        let trial = &rows[..rows
            .len()
            .div_ceil(counts.iter().sum::<u32>() as usize / TRIAL_BYTES + 1)];
        let bits = |machine: &Machine| contexts::estimate_bits(&Text::new(trial, machine), 2.0, 8);
        // Modes thin out the counts of longer contexts, which a short trial does not show.
        let mut best = (
            0.99 * bits(&Machine::new(ModeKind::Nothing, &counts)),
            ModeKind::Nothing,
        );
        for mode_kind in ModeKind::candidates(&counts, rows.len()) {
            limits.check_cancel()?;
            let machine = Machine::new(mode_kind, &counts);
            if 2 * FILE_BYTES_PER_MODE * machine.mode_count() <= max_bytes {
                best = std::cmp::min_by(best, (bits(&machine), mode_kind), |a, b| {
                    a.0.total_cmp(&b.0)
                });
            }
        }
        Ok(Recipe {
            mode_kind: best.1,
            language_switches: &[],
            context_price: 6.0,
            min_pair_rows: MIN_ROWS,
            prices: QUICK,
            max_contexts: 25_000,
            max_edges: 160_000,
            max_rows: (trial.len() as f64 * MAX_SAMPLE_BITS / best.0.max(1.0)) as usize,
            price_acceleration: 1.25,
        })
    }

    /// For tens of megabytes of all kinds of text, and as many edges as a library can carry.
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

pub fn byte_counts(rows: &[&[u8]]) -> [u32; 256] {
    let mut counts = [0; 256];
    rows.iter()
        .flat_map(|row| row.iter())
        .for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}
