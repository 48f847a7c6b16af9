//! Finds the columns that hold the same values. They may be joined, so they get one model.
//!
//! The samples of two very large columns may have no value in common though the columns do.
//! Such columns look alike, so `kinds` puts them together.

use super::candidates::{Unit, distinct};
use super::description::State;
use super::distinct::Distinct;
use super::survey::Survey;
use crate::{Limits, Result};
use std::collections::BTreeMap;

/// Two columns hold the same values if at least this share of one's values are in the other.
const LEAST_SHARE: f64 = 0.5;

/// Their samples must also have this many values in common.
const LEAST_COMMON: u32 = 2;

/// A few values, such as `none` and `unknown`, are in many columns that are otherwise unrelated.
/// So with fewer common values than this, the share must hold in both directions.
const FEW_VALUES: u32 = 8;

/// A value that many columns hold counts only for the pairs with this many of them.
const MAX_PARTNERS: usize = 16;

/// Merges the units that hold the same values.
/// Binds those that hold the values of a compressed column to its model.
pub fn join(survey: &Survey, units: &mut Vec<Unit>, limits: &Limits) -> Result<()> {
    let columns = survey.database.columns.iter().zip(&survey.places);
    let compressed: Vec<_> = columns
        .filter(|(column, _)| matches!(column.state, State::Compressed(_)))
        .collect();
    let mut sets = Vec::new();
    let compressed_places = compressed.iter().map(|(_, places)| places.to_vec());
    for places in units.iter().map(Unit::places).chain(compressed_places) {
        limits.check_cancel()?;
        sets.push(distinct(survey, &places));
    }

    // Each set points to one before it that holds the same values, or else to itself.
    let mut leaders: Vec<usize> = (0..sets.len()).collect();
    for ((first, second), common) in common_values(&sets) {
        if hold_the_same(&sets[first], &sets[second], common) {
            let pair = [first, second].map(|set| leader_of(&leaders, set));
            leaders[pair[0].max(pair[1])] = pair[0].min(pair[1]);
        }
    }
    for (number, (column, _)) in compressed.iter().enumerate() {
        if let Some(unit) =
            units.get_mut(leader_of(&leaders, sets.len() - compressed.len() + number))
        {
            unit.bound_to.get_or_insert(column.state);
        }
    }
    for number in 0..units.len() {
        let mut ties = std::mem::take(&mut units[number].ties);
        units[leader_of(&leaders, number)].ties.append(&mut ties);
    }
    units.retain(|unit| !unit.ties.is_empty());
    Ok(())
}

fn leader_of(leaders: &[usize], mut set: usize) -> usize {
    while leaders[set] != set {
        set = leaders[set];
    }
    set
}

/// For each pair of sets whose samples have values in common, the number of those values.
fn common_values(sets: &[Distinct]) -> BTreeMap<(usize, usize), u32> {
    let mut holders: Vec<(u64, usize)> = Vec::new();
    for (number, set) in sets.iter().enumerate() {
        holders.extend(set.hashes.iter().map(|&hash| (hash, number)));
    }
    holders.sort_unstable();
    let mut common = foldhash::HashMap::<_, u32>::default();
    for run in holders.chunk_by(|a, b| a.0 == b.0) {
        for (position, &(_, first)) in run.iter().enumerate().take(MAX_PARTNERS) {
            for &(_, second) in &run[position + 1..] {
                *common.entry((first, second)).or_default() += 1;
            }
        }
    }
    common.into_iter().collect()
}

fn hold_the_same(first: &Distinct, second: &Distinct, common: u32) -> bool {
    // A value of `part` that `whole` holds is in the sample of `whole` only by chance.
    let is_within = |part: &Distinct, whole: &Distinct| {
        let chance = whole.hashes.len() as f64 / whole.estimate;
        f64::from(common) >= LEAST_SHARE * chance * part.hashes.len() as f64
    };
    let directions = [is_within(first, second), is_within(second, first)];
    match common {
        ..LEAST_COMMON => false,
        LEAST_COMMON..FEW_VALUES => directions == [true; 2],
        _ => directions.contains(&true),
    }
}
