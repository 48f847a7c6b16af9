//! The order in which a model is grown and pruned.
//!
//! To **grow** is to add edges, and to **prune** is to remove those that save less than a price.
//! To **thin** a finished model is to prune it again at a higher price.

use super::contexts::{Contexts, Text};
use super::draft::{Cuts, Draft};
use super::estimate::ByteModel;
use super::grow;
use super::modes::Machine;
use super::prune::{self, Prices};
use super::recipe::{Recipe, byte_counts};
use crate::ordered::file;
use crate::ordered::graph::{Graph, MAX_EDGES};
use crate::{Limits, Result};

/// The longest context, in bytes.
const MAX_ORDER: usize = 16;

/// Roughly the bits that one edge takes in the model file.
const FILE_BITS_PER_EDGE: f64 = 20.0;

/// Roughly the bits that each step wastes, because its code must keep order and be whole bits.
const BITS_LOST_PER_STEP: f32 = 0.7;

/// A price so high that pruning removes every edge that it may.
const PROHIBITIVE: f32 = 1e9;

/// Each of the first rounds fuses a pair of edges only if the number of rows that take the pair is
/// at least its factor here times the recipe's `min_pair_rows`.
/// The commonest pairs are thus fused first, and long texts form before rarer pairs can split them.
const GROWTH_THRESHOLDS: [u32; 6] = [32, 16, 8, 4, 2, 1];

/// The next rounds prune at these shares of the price of an edge, and then grow again.
const EARLY_PRICE_SHARES: [f32; 2] = [0.3, 0.6];

/// The last rounds prune at the full price. A pass merges each edge at most once, so two are run.
const FINAL_PRUNING_ROUNDS: usize = 2;

/// The model of byte pairs is kept only if it needs less than this share of the other model's bits.
const PAIRS_MARGIN: f32 = 0.98;

/// [`Training::shrink_to`] prunes until at most this many edges are left.
/// The rest of [`MAX_EDGES`] is for those that [`grow::cut_before_digits`] adds.
const MAX_TRAINED_EDGES: usize = MAX_EDGES * 7 / 8;

/// While a file is too large, the price of an edge rises by the factor by which it is too large.
/// These are the bounds of that factor. The lower one grows with each round.
const MIN_PRICE_FACTOR: f32 = 1.05;
const MAX_PRICE_FACTOR: f32 = 8.0;

/// The further factor on the price after a round that removed less than 1% of the edges.
const STALLED_PRICE_FACTOR: f32 = 4.0;

/// Thinning stops once an edge must save this many times its own size in the file.
const LAST_THINNING_RATIO: f64 = 2.5;

/// A trained model, in a form from which more edges can still be removed.
pub struct Training<'a> {
    rows: &'a [&'a [u8]],
    /// The prices in this recipe rise as the model is thinned.
    recipe: Recipe<'a>,
    limits: Limits<'a>,
    model: ByteModel,
    cuts: Cuts,
}

impl<'a> Training<'a> {
    /// Chooses the contexts, and then grows and prunes their edges.
    pub fn run(
        rows: &'a [&'a [u8]],
        recipe: Recipe<'a>,
        limits: &Limits<'a>,
    ) -> Result<Training<'a>> {
        let rows = &rows[..rows.len().min(recipe.max_rows)];
        let machine = Machine::new(recipe.mode_kind, &byte_counts(rows))
            .with_language_switches(recipe.language_switches);
        let contexts = Contexts::choose(
            &Text::new(rows, &machine),
            machine,
            recipe.context_price,
            MAX_ORDER,
            recipe.max_contexts,
        );
        limits.check_cancel()?;
        let (model, listing) = ByteModel::new(contexts, rows);
        let single_bytes = Cuts::new(&model, &listing);
        drop(listing);
        let mut training = Training {
            rows,
            recipe,
            limits: *limits,
            cuts: single_bytes.clone(),
            model,
        };
        for factor in GROWTH_THRESHOLDS {
            training.grow(factor * recipe.min_pair_rows)?;
        }
        for share in EARLY_PRICE_SHARES {
            let edge = share * recipe.prices.edge;
            training.prune(Prices {
                edge,
                ..recipe.prices
            })?;
            training.grow(recipe.min_pair_rows)?;
        }
        for _ in 0..FINAL_PRUNING_ROUNDS {
            training.prune(recipe.prices)?;
        }
        training.try_pairs_alone(single_bytes, recipe.min_pair_rows)?;
        Ok(training)
    }

    /// Grows `pairs`, which starts as the cuts for single bytes, by one round and with no pruning.
    /// The result has edges for one or two bytes, and replaces `self.cuts` if it is better.
    /// Pruning minimises bits, but values are stored in whole bytes. For random ids of a fixed
    /// length, giving all pairs codes of about the same length can save a byte in each value.
    fn try_pairs_alone(&mut self, mut pairs: Cuts, min_rows: u32) -> Result<()> {
        self.limits.check_cancel()?;
        if pairs.edge_count() < self.cuts.edge_count() / 2 {
            grow::fuse_pairs(
                &self.draft(&pairs),
                min_rows,
                self.recipe.max_edges,
                &mut pairs,
            );
            let bits = |cuts: &Cuts| {
                8.0 * self.draft(cuts).code_bytes() as f32
                    + self.recipe.prices.edge * cuts.edge_count() as f32
            };
            if bits(&pairs) < PAIRS_MARGIN * bits(&self.cuts) {
                self.cuts = pairs;
            }
        }
        Ok(())
    }

    fn draft(&self, cuts: &Cuts) -> Draft<'_> {
        Draft::new(&self.model, cuts, self.rows)
    }

    fn grow(&mut self, min_rows: u32) -> Result<()> {
        self.limits.check_cancel()?;
        grow::fuse_pairs(
            &Draft::new(&self.model, &self.cuts, self.rows),
            min_rows,
            self.recipe.max_edges,
            &mut self.cuts,
        );
        Ok(())
    }

    fn prune(&mut self, prices: Prices) -> Result<()> {
        self.limits.check_cancel()?;
        prune::prune(
            &mut Draft::new(&self.model, &self.cuts, self.rows),
            prices,
            &mut self.cuts,
        );
        Ok(())
    }

    fn graph(&self, cuts: &Cuts) -> Graph {
        let mut draft = self.draft(cuts);
        draft.assign_codes();
        draft.graph
    }

    /// The model file as it stands.
    pub fn file(&self) -> Vec<u8> {
        let mut cuts = self.cuts.clone();
        grow::cut_before_digits(&self.draft(&cuts), &mut cuts);
        file::write(&self.graph(&cuts))
    }

    /// Raises the price of an edge until the file has at most `max_bytes`, and returns the file.
    /// `max_bytes` must be enough for the plain mode and the foreign modes, which are never removed.
    pub fn shrink_to(&mut self, max_bytes: usize) -> Result<Vec<u8>> {
        let mut file = self.file();
        let mut min_factor = MIN_PRICE_FACTOR;
        while file.len() > max_bytes || self.cuts.edge_count() > MAX_TRAINED_EDGES {
            let edges_before = self.cuts.edge_count();
            let excess = file.len() as f32 / max_bytes as f32;
            self.raise_edge_price(excess.min(MAX_PRICE_FACTOR).max(min_factor));
            min_factor *= self.recipe.price_acceleration;
            self.prune(self.recipe.prices)?;
            if self.cuts.edge_count() > edges_before - edges_before.div_ceil(100) {
                self.raise_edge_price(STALLED_PRICE_FACTOR);
            }
            file = if self.recipe.prices.edge < PROHIBITIVE {
                self.file()
            } else {
                // No price is high enough, so the edges kept for unseen text must be removed too.
                self.cuts.unpin();
                file::write(&self.graph(&self.cuts))
            };
        }
        Ok(file)
    }

    fn raise_edge_price(&mut self, factor: f32) {
        self.recipe.prices.edge = (factor * self.recipe.prices.edge).min(PROHIBITIVE);
    }

    /// Prunes once more, at `factor` times the last price of an edge.
    /// The column is `scale` times as large as the sample, so an edge saves that many times more.
    /// Returns false, and does nothing, once the price is far above an edge's size in the file.
    pub fn thin_for_scale(&mut self, scale: f64, factor: f32) -> Result<bool> {
        let price_in_column = f64::from(self.recipe.prices.edge) * scale;
        if price_in_column >= LAST_THINNING_RATIO * FILE_BITS_PER_EDGE {
            return Ok(false);
        }
        self.recipe.prices = Prices {
            edge: factor * self.recipe.prices.edge,
            step: BITS_LOST_PER_STEP,
        };
        self.prune(self.recipe.prices)?;
        Ok(true)
    }
}
