//! Finds the columns that may be worth compressing, before any model is trained.

use super::description::State;
use super::distinct::Distinct;
use super::report::Verdict;
use super::sizes::{TableSize, stored_code};
use super::survey::{Place, Survey};
use crate::{Limits, Model, Result};
use foldhash::quality::FixedState;
use std::collections::BTreeMap;
use std::hash::BuildHasher;

/// Models are compared on about this many held-out rows of each column.
const COMPARED_ROWS: usize = 400;

/// A column whose values are shorter than this on average cannot save a byte on each.
const MIN_MEAN_LENGTH: f64 = 1.5;

/// Columns that are converted together or not at all.
pub struct Tie {
    pub columns: Vec<usize>,
    pub places: Vec<Place>,
}

/// Ties that must share a model, since they hold the same values.
pub struct Unit {
    pub ties: Vec<Tie>,
    /// The state of a compressed column that holds those values too. The unit must take its model.
    pub bound_to: Option<State>,
}

pub struct Candidates<'a> {
    pub units: Vec<Unit>,
    /// For each column that is no candidate, why not.
    pub verdicts: Vec<Option<Verdict>>,
    pub sizes: Vec<TableSize<'a>>,
}

/// Makes a unit of each tie that has a column in a large enough table.
pub fn find<'a>(survey: &'a Survey, min_saving: u64, limits: &Limits) -> Result<Candidates<'a>> {
    let database = &survey.database;
    let mut sizes = Vec::new();
    let mut family_bytes = BTreeMap::new();
    for (number, table) in database.tables.iter().enumerate() {
        limits.check_cancel()?;
        sizes.push(TableSize::new(survey, number));
        *family_bytes.entry(table.family).or_insert(0.0) += sizes[number].to_beat();
    }
    let is_in_large_table = |place: &Place| {
        let table = &database.tables[place.table];
        table.is_asked_for && family_bytes[&table.family] >= min_saving as f64
    };
    let mut ties: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, column) in database.columns.iter().enumerate() {
        ties.entry(column.tie).or_default().push(number);
    }
    let mut verdicts = vec![None; database.columns.len()];
    let mut units = Vec::new();
    for columns in ties.into_values() {
        let places = columns.iter().flat_map(|&column| &survey.places[column]);
        let tie = Tie {
            places: places.copied().collect(),
            columns,
        };
        let state = |column: usize| database.columns[column].state;
        let blocked = tie.columns.iter().find(|&&c| state(c) != State::Plain);
        let verdict = match blocked.map(|&column| state(column)) {
            Some(State::Refused) => Verdict::TiedToRefused,
            Some(_) => Verdict::TiedToCompressed,
            None if !tie.places.iter().any(is_in_large_table) => Verdict::SmallTable { min_saving },
            None if tie.value_count(survey) == 0.0 => Verdict::NoText,
            None if tie.text_bytes(survey) < MIN_MEAN_LENGTH * tie.value_count(survey) => {
                Verdict::ShortValues
            }
            None => {
                units.push(Unit {
                    ties: vec![tie],
                    bound_to: None,
                });
                continue;
            }
        };
        for &column in &tie.columns {
            verdicts[column] = Some(verdict);
        }
    }
    Ok(Candidates {
        units,
        verdicts,
        sizes,
    })
}

impl Tie {
    /// Sums `measure` of each text's length, for every copy of it in the database.
    fn total(&self, survey: &Survey, measure: fn(u32) -> f64) -> f64 {
        let of_place = |&place: &Place| {
            let lengths = survey.texts(place);
            let lengths = lengths.filter_map(|(row, _)| row.cells[place.field].length);
            lengths.map(measure).sum::<f64>() * survey.scale(place.table) * survey.copies(place)
        };
        self.places.iter().map(of_place).sum()
    }

    /// The number of stored texts, with those in indexes.
    pub fn value_count(&self, survey: &Survey) -> f64 {
        self.total(survey, |_| 1.0)
    }

    /// Their size in UTF-8.
    pub fn text_bytes(&self, survey: &Survey) -> f64 {
        self.total(survey, f64::from)
    }

    /// A quick estimate of their stored size under `model`, or today if that is `None`.
    /// It leaves out padding and pages, and serves to compare models.
    pub fn stored_bytes(&self, survey: &Survey, model: Option<&Model>) -> Result<f64> {
        let mut buffer = Vec::new();
        let mut total = 0.0;
        for &place in &self.places {
            let all: Vec<_> = survey.texts(place).map(|(row, _)| row).collect();
            let mut rows: Vec<_> = all.iter().filter(|row| row.is_held_out()).collect();
            if rows.is_empty() {
                rows = all.iter().collect();
            }
            let wanted = COMPARED_ROWS.div_ceil(self.places.len().isqrt());
            let weight_of = survey.weights(place);
            let mut now = 0.0;
            let mut after = 0.0;
            for row in rows.iter().step_by(rows.len() / wanted + 1) {
                let stored = row.cells[place.field].stored;
                let code = match model {
                    Some(model) => stored_code(survey, model, row, place.field, &mut buffer)?,
                    None => stored,
                };
                let stored = stored.unwrap_or(0);
                now += weight_of(stored) * f64::from(stored);
                after += weight_of(stored) * f64::from(code.unwrap_or(0));
            }
            let sizes = all.iter().filter_map(|row| row.cells[place.field].stored);
            let sampled: f64 = sizes.map(|size| weight_of(size) * f64::from(size)).sum();
            let weight = survey.scale(place.table) * survey.copies(place);
            total += weight * sampled * (after + 1.0) / (now + 1.0);
        }
        Ok(total)
    }
}

/// The different texts in some places, without the empty one.
pub fn distinct(survey: &Survey, places: &[Place]) -> Distinct {
    let hasher = FixedState::default();
    let mut values = Vec::new();
    let mut row_count = 0.0;
    for &place in places {
        let before = values.len();
        let texts = survey
            .texts(place)
            .filter(|(_, excerpt)| !excerpt.is_empty());
        let block = |block: u32| block ^ (place.table as u32).rotate_right(12);
        values.extend(texts.map(|(row, excerpt)| (hasher.hash_one(excerpt), block(row.block))));
        row_count += (values.len() - before) as f64 * survey.scale(place.table);
    }
    let scale = row_count / values.len().max(1) as f64;
    Distinct::new(values, scale)
}

impl Unit {
    pub fn places(&self) -> Vec<Place> {
        let places = self.ties.iter().flat_map(|tie| &tie.places);
        places.copied().collect()
    }

    pub fn text_bytes(&self, survey: &Survey) -> f64 {
        self.ties.iter().map(|tie| tie.text_bytes(survey)).sum()
    }
}
