//! Judges one column, with those tied to it, for `ztext_enable` and `ztext_advise`.

use super::candidates::Tie;
use super::choice::copies_of_model;
use super::description::State;
use super::sizes::TableSize;
use super::survey::Survey;
use super::{BUILTIN_HANDICAP, LEAST_SAVING};
use crate::advice::PPM_SHARE;
use crate::{Advice, Advisor, Limits, Model, Result};

/// An advisor's figures, with the trained model behind them.
pub fn measure(advisor: &Advisor, limits: &Limits) -> Result<(Advice, Model)> {
    advisor.advise_with_model(limits)
}

/// What some columns take in their tables and indexes.
struct Sizes {
    now: f64,
    builtin: f64,
    /// This includes the model, and what it adds to the catalog.
    trained: f64,
}

impl Sizes {
    fn prefers_trained(&self) -> bool {
        // A slightly larger result is worth the speed, unless that makes the database grow.
        self.trained < self.builtin
            || self.trained < (BUILTIN_HANDICAP * self.builtin).min(self.now)
    }
}

impl Survey {
    /// Whether all the survey's columns should get `trained` rather than the built-in model.
    pub fn prefers(&self, trained: &Model, limits: &Limits) -> Result<bool> {
        let columns = (0..self.places.len()).collect();
        Ok(self.sizes(columns, trained, limits)?.prefers_trained())
    }

    /// What to do with a column, in a sentence. `trained` is the model behind `advice`.
    pub fn advise(
        &self,
        column: usize,
        advice: &Advice,
        trained: &Model,
        limits: &Limits,
    ) -> Result<String> {
        let sizes = self.sizes(vec![column], trained, limits)?;
        if sizes.now == 0.0 || advice.text_bytes == 0 {
            return Ok(advice.advice.clone());
        }
        let (model, bytes) = match sizes.prefers_trained() {
            true => ("a trained", sizes.trained),
            false => ("the built-in", sizes.builtin),
        };
        let ordered = bytes / sizes.now;
        let tie = self.tie(vec![column]);
        let stored_per_text_byte = tie.stored_bytes(self, None)? / tie.text_bytes(self).max(1.0);
        let ppm = advice.ppm_bytes as f64 / advice.text_bytes as f64 / stored_per_text_byte;
        let best_codes = advice.builtin_bytes.min(advice.trained_bytes) as f64;
        let function = match self.database.columns[column].state {
            State::Compressed(_) => "ztext_retrain",
            _ => "ztext_enable",
        };
        let is_worth = |share: f64| share <= 1.0 - LEAST_SAVING;
        let [ordered_percent, ppm_percent] = [ordered, ppm].map(|share| (100.0 * share).round());
        Ok(
            if (advice.ppm_bytes as f64) < PPM_SHARE * best_codes && is_worth(ppm) {
                format!(
                    "Use ppm_compress: these long values shrink to {ppm_percent}% of their stored \
                     size. With {function}, which can index them, they would take \
                     {ordered_percent}%."
                )
            } else if is_worth(ordered) {
                format!(
                    "Use {function}: with {model} model the column shrinks to {ordered_percent}% \
                     of its stored size."
                )
            } else {
                format!(
                    "Leave it as it is: with {function} the column would take {ordered_percent}% \
                     of its stored size."
                )
            },
        )
    }

    fn tie(&self, columns: Vec<usize>) -> Tie {
        let places = columns.iter().flat_map(|&column| &self.places[column]);
        Tie {
            places: places.copied().collect(),
            columns,
        }
    }

    fn sizes(&self, columns: Vec<usize>, trained: &Model, limits: &Limits) -> Result<Sizes> {
        let tie = self.tie(columns);
        let mut now = 0.0;
        let mut savings = [0.0; 2];
        for table in 0..self.samples.len() {
            limits.check_cancel()?;
            let size = TableSize::new(self, table);
            let places = tie.places.iter().filter(|place| place.table == table);
            let fields: Vec<usize> = places.map(|place| place.field).collect();
            now += fields
                .iter()
                .map(|&f| size.field_bytes(f, None))
                .sum::<f64>();
            for (model, saving) in [Model::builtin(), trained].into_iter().zip(&mut savings) {
                let codes = fields.iter().map(|&field| size.codes(field, model));
                let codes = codes.collect::<Result<Vec<_>>>()?;
                let changes: Vec<_> = fields.iter().copied().zip(&codes).collect();
                *saving += size.rewritten(&[]) - size.rewritten(&changes);
            }
        }
        let mut known = self.database.models.iter();
        let is_stored = known.any(|known| known.is_ready && known.model.hash() == trained.hash());
        let cost = match is_stored {
            true => 0.0,
            false => self.database.model_cost(trained.as_bytes().len(), 0),
        };
        let [builtin_saving, trained_saving] = savings;
        // Less padding can save more than the values themselves take.
        let now = now.max(builtin_saving).max(trained_saving);
        Ok(Sizes {
            now,
            builtin: now - builtin_saving,
            trained: now - trained_saving + cost + copies_of_model(self, &tie, trained),
        })
    }
}
