//! Sorts columns into groups of similar text, each of which gets one model.
//!
//! Training a model for every possible group would take far too long.
//! So a **profile** stands in for it: how often each byte follows each other byte.
//! The **loss** of merging two groups is how much worse one profile predicts both than their own do.

use super::candidates::{Unit, distinct};
use super::survey::Survey;
use super::{MAX_MODELS, MIN_NEW_MODELS};
use crate::{Limits, Model, Result};

/// A profile counts about this much text of a unit.
const PROFILE_BYTES: usize = 24 << 10;

/// Only this many groups are kept while units are added, so the time is linear in the units.
const MAX_OPEN_GROUPS: usize = 3 * MAX_MODELS;

/// One model is nearly as small as two if it loses at most these shares of the codes:
/// of the smaller group's, and of both groups'.
const TOLERANCE_OF_SMALLER: f64 = 0.03;
const TOLERANCE_OF_BOTH: f64 = 0.003;

/// Roughly the smallest file of a trained model.
const SMALL_FILE_BYTES: usize = 1500;

/// Roughly what a trained model makes of a text, as a share of what the built-in model does.
const TRAINED_SHARE: f64 = 0.7;

/// If a column's different values come to less than this, a model learns them all.
/// Each code is then little more than the number of its value.
const LEARNT_BYTES: f64 = 32e3;

/// The units that are to share a model.
pub struct Group {
    pub units: Vec<usize>,
}

/// Each pair of bytes, in ascending order, with the bytes of code that it stands for.
type Profile = Vec<(u16, f32)>;

struct OpenGroup {
    units: Vec<usize>,
    profile: Profile,
    /// The profile's entropy, weighted by its bytes of code.
    entropy: f64,
    /// The estimated size of the group's codes.
    code_bytes: f64,
    /// The most that a model could save over the built-in one.
    most_saving: f64,
    /// The loss of merging with each group that comes before it in the list.
    losses: Vec<f64>,
}

/// Groups the units that are free to take a new model.
pub fn group(survey: &Survey, units: &[Unit], limits: &Limits) -> Result<Vec<Group>> {
    let database = &survey.database;
    let mut open = Vec::new();
    for (number, unit) in units.iter().enumerate() {
        limits.check_cancel()?;
        if unit.bound_to.is_none() {
            push(&mut open, OpenGroup::of_unit(survey, unit, number)?);
        }
        if open.len() > MAX_OPEN_GROUPS {
            merge_closest(&mut open, f64::INFINITY);
        }
    }
    let room = MAX_MODELS.saturating_sub(database.models.len());
    let cost = |count: usize| database.model_cost(SMALL_FILE_BYTES, count.saturating_sub(1));
    loop {
        limits.check_cancel()?;
        let allowed_loss = match open.len() {
            count if count > room.max(MIN_NEW_MODELS) => f64::INFINITY,
            count => cost(count),
        };
        if !merge_closest(&mut open, allowed_loss) {
            break;
        }
    }
    open.retain(|group| group.most_saving > cost(0));
    let groups = open.into_iter().map(|group| Group { units: group.units });
    Ok(groups.collect())
}

fn push(open: &mut Vec<OpenGroup>, mut group: OpenGroup) {
    group.losses = open.iter().map(|other| group.loss_with(other)).collect();
    open.push(group);
}

/// Merges the two groups that lose least, unless they lose more than `allowed_loss`.
fn merge_closest(open: &mut Vec<OpenGroup>, allowed_loss: f64) -> bool {
    let pairs = open.iter().enumerate().flat_map(|(later, group)| {
        let losses = group.losses.iter().enumerate();
        losses.map(move |(earlier, &loss)| (loss, later, earlier))
    });
    let closest = pairs.min_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, later, earlier)) = closest.filter(|&(loss, ..)| loss <= allowed_loss) else {
        return false;
    };
    let [second, first] = [later, earlier].map(|position| {
        for group in &mut open[position + 1..] {
            group.losses.remove(position);
        }
        open.remove(position)
    });
    let profile = merged(&first.profile, &second.profile);
    let both = OpenGroup {
        units: [first.units, second.units].concat(),
        entropy: entropy(&profile),
        profile,
        code_bytes: first.code_bytes + second.code_bytes,
        most_saving: first.most_saving + second.most_saving,
        losses: Vec::new(),
    };
    push(open, both);
    true
}

impl OpenGroup {
    fn of_unit(survey: &Survey, unit: &Unit, number: usize) -> Result<OpenGroup> {
        let places = unit.places();
        let mut builtin_bytes = 0.0;
        let mut value_count = 0.0;
        for tie in &unit.ties {
            builtin_bytes += tie.stored_bytes(survey, Some(Model::builtin()))?;
            value_count += tie.value_count(survey);
        }
        let mut code_bytes = TRAINED_SHARE * builtin_bytes;
        let value_kinds = distinct(survey, &places).estimate.max(1.0);
        if value_kinds * unit.text_bytes(survey) / value_count < LEARNT_BYTES {
            code_bytes = code_bytes.min(value_count * (2.0 + value_kinds.log2() / 8.0));
        }

        let texts = places.iter().flat_map(|&place| survey.texts(place));
        let excerpts: Vec<&[u8]> = texts.map(|(_, excerpt)| excerpt).collect();
        let step = excerpts
            .iter()
            .map(|excerpt| excerpt.len() + 1)
            .sum::<usize>()
            / PROFILE_BYTES
            + 1;
        let profile = profile(excerpts.into_iter().step_by(step), code_bytes);
        Ok(OpenGroup {
            units: vec![number],
            entropy: entropy(&profile),
            profile,
            code_bytes,
            most_saving: builtin_bytes - value_count,
            losses: Vec::new(),
        })
    }

    /// The bytes that one model for both groups would lose, less what is tolerated.
    fn loss_with(&self, other: &OpenGroup) -> f64 {
        // Text costs at least a bit for each byte, even where its profile predicts it fully.
        let code_bytes = self.code_bytes + other.code_bytes;
        let apart = self.entropy + other.entropy;
        let together = entropy(&merged(&self.profile, &other.profile));
        code_bytes * (together - apart) / (apart + code_bytes)
            - TOLERANCE_OF_SMALLER * self.code_bytes.min(other.code_bytes)
            - TOLERANCE_OF_BOTH * code_bytes
    }
}

/// The profile of some texts, scaled so that its weights add up to `code_bytes`.
fn profile<'a>(texts: impl Iterator<Item = &'a [u8]>, code_bytes: f64) -> Profile {
    let mut pairs = Vec::new();
    for text in texts {
        // A NUL stands for the start and for the end.
        let mut previous = 0;
        for &byte in text.iter().chain(&[0]) {
            pairs.push(u16::from_be_bytes([previous, byte]));
            previous = byte;
        }
    }
    pairs.sort_unstable();
    let weight = code_bytes as f32 / pairs.len() as f32;
    let runs = pairs.chunk_by(u16::eq);
    runs.map(|run| (run[0], weight * run.len() as f32))
        .collect()
}

fn merged(first: &Profile, second: &Profile) -> Profile {
    let mut both = [&first[..], second].concat();
    // This sort merges two sorted runs in linear time.
    both.sort_by_key(|&(pair, _)| pair);
    both.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        if is_same {
            kept.1 += later.1;
        }
        is_same
    });
    both
}

/// The sum of each pair's weight times the bits that its second byte takes, given the first.
fn entropy(profile: &Profile) -> f64 {
    let weighted_bits = |weight: f32| f64::from(weight) * f64::from(weight.max(1e-9).log2());
    let of_context = |pairs: &[(u16, f32)]| {
        let weights = pairs.iter().map(|&(_, weight)| weight);
        weighted_bits(weights.clone().sum()) - weights.map(weighted_bits).sum::<f64>()
    };
    let contexts = profile.chunk_by(|a, b| a.0 >> 8 == b.0 >> 8);
    contexts.map(of_context).sum()
}
