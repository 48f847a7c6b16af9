//! The order in which a model is grown and pruned.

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

/// About what an edge takes in the model file.
const FILE_BITS_PER_EDGE: f64 = 20.0;

/// About what a step loses to a code that keeps order and has a whole number of bits.
const BITS_LOST_PER_STEP: f32 = 0.7;

/// No edge that can go is worth this many bits.
const PROHIBITIVE: f32 = 1e9;

/// A trained set of cuts, which can be thinned further.
pub struct Training<'a> {
    rows: &'a [&'a [u8]],
    /// Its prices rise as the model is thinned.
    recipe: Recipe<'a>,
    limits: Limits<'a>,
    model: ByteModel,
    cuts: Cuts,
}

impl<'a> Training<'a> {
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
        let (cuts, prices) = (Cuts::new(&model, &listing), recipe.prices);
        drop(listing);
        let mut training = Training {
            rows,
            recipe,
            limits: *limits,
            cuts: cuts.clone(),
            model,
        };
        // The commonest pairs go first, so that long texts form before rarer pairs can cut across
        // them.
        for factor in [32, 16, 8, 4, 2, 1] {
            training.grow(factor * recipe.min_pair_rows)?;
        }
        for share in [0.3, 0.6] {
            training.prune(Prices {
                edge: share * prices.edge,
                ..prices
            })?;
            training.grow(recipe.min_pair_rows)?;
        }
        (0..2).try_for_each(|_| training.prune(prices))?;
        training.try_pairs_alone(cuts, recipe.min_pair_rows)?;
        Ok(training)
    }

    /// Pruning minimises bits, but values are stored in whole bytes. So for random ids, also try a
    /// model of byte pairs only.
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
            if bits(&pairs) < 0.98 * bits(&self.cuts) {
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
        draft.weigh();
        draft.graph
    }

    /// The model file as it stands.
    pub fn file(&self) -> Vec<u8> {
        let mut cuts = self.cuts.clone();
        grow::insure_digits(&self.draft(&cuts), &mut cuts);
        file::write(&self.graph(&cuts))
    }

    /// Raises the price of an edge until the file fits.
    /// `max_bytes` must hold the plain root and the foreign modes.
    pub fn shrink_to(&mut self, max_bytes: usize) -> Result<Vec<u8>> {
        let (mut file, mut least) = (self.file(), 1.05f32);
        while file.len() > max_bytes || self.cuts.edge_count() > MAX_EDGES * 7 / 8 {
            let before = self.cuts.edge_count();
            self.recipe.prices.edge *= (file.len() as f32 / max_bytes as f32).min(8.0).max(least);
            self.recipe.prices.edge = self.recipe.prices.edge.min(PROHIBITIVE);
            least *= self.recipe.price_acceleration;
            self.prune(self.recipe.prices)?;
            if self.cuts.edge_count() > before - before.div_ceil(100) {
                self.recipe.prices.edge = (4.0 * self.recipe.prices.edge).min(PROHIBITIVE);
            }
            file = if self.recipe.prices.edge < PROHIBITIVE {
                self.file()
            } else {
                // What was kept for text that the sample lacks has to go too.
                self.cuts.unpin();
                file::write(&self.graph(&self.cuts))
            };
        }
        Ok(file)
    }

    /// One more round, at `factor` times the price of an edge.
    /// Returns false once an edge must save far more, in a column of `scale` times the sample, than
    /// it takes in the file.
    pub fn thin_for_scale(&mut self, scale: f64, factor: f32) -> Result<bool> {
        if f64::from(self.recipe.prices.edge) * scale >= 2.5 * FILE_BITS_PER_EDGE {
            return Ok(false);
        }
        self.recipe.prices = Prices {
            edge: factor * self.recipe.prices.edge,
            step: BITS_LOST_PER_STEP,
        };
        self.prune(self.recipe.prices).map(|()| true)
    }
}
