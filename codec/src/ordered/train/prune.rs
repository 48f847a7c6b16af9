//! Removes the cuts that save fewer bits than their price.
//!
//! Removing cuts merges a **run** of neighbouring edges into one.
//! To measure the loss, some rows that took those edges are encoded again with the merged edge.
//! The new path is a **detour**, which usually meets the old path again within a few steps.
//!
//! An edge's **weight** is its probability within its state.

use super::draft::{Cuts, Draft, Route};
use std::ops::Range;

/// At most this many occurrences of an edge are encoded again. The loss is scaled up from those.
const MAX_TRIED: u32 = 48;

/// A detour that has not met the old path after this many bytes is compared as far as it got.
const LONGEST_DETOUR: usize = 24;

/// `gain` gives up on a merge once its likely loss exceeds `HOPELESS_FACTOR` times its saving,
/// plus `HOPELESS_EXTRA_BITS`.
/// It first encodes at least `MIN_TRIED` occurrences of the commonest edge.
const HOPELESS_FACTOR: f32 = 2.0;
const HOPELESS_EXTRA_BITS: f32 = 8.0;
const MIN_TRIED: usize = 3;

/// What the trainer pays for size and for speed, in bits of the compressed sample.
#[derive(Clone, Copy)]
pub struct Prices {
    /// An edge must save this many bits to be kept.
    pub edge: f32,
    /// Each step of coding a row counts as this many extra bits.
    pub step: f32,
}

/// Merges neighbouring edges wherever that gains more than it loses.
pub fn prune(draft: &mut Draft, prices: Prices, cuts: &mut Cuts) {
    let weights = draft.assign_codes();
    let evaluator = MergeEvaluator::new(draft, weights, prices);
    let mut merges = Vec::new();
    for (state, &context) in draft.context_of.iter().enumerate() {
        let edges = draft.graph.edges_of(state);
        let cuts = &mut cuts.0[context as usize];
        let is_free = |run: &Range<usize>| {
            (run.start + 1..run.end).all(|edge| !cuts[edge - edges.start].pinned)
        };
        let runs = candidates(draft, edges.clone()).filter(is_free);
        merges.extend(runs.filter_map(|run| Some((evaluator.gain(state, run.clone())?, run))));
        // The best merges go first, and a later one is skipped if it overlaps them.
        merges.sort_by(|(gain_a, _), (gain_b, _)| gain_b.total_cmp(gain_a));
        let mut merged = vec![false; edges.len()];
        let mut keep = vec![true; edges.len()];
        for (_, run) in merges.drain(..) {
            let run = run.start - edges.start..run.end - edges.start;
            if !merged[run.clone()].contains(&true) {
                merged[run.clone()].fill(true);
                keep[run.start + 1..run.end].fill(false);
            }
        }
        let mut keep = keep.into_iter();
        cuts.retain(|_| keep.next() == Some(true));
    }
}

/// The runs of edges that are worth trying to merge:
///
/// - two neighbours;
/// - an edge and both its neighbours, if its text is longer than theirs or they are the whole
///   state;
/// - three or more consecutive edges that the sample never takes.
fn candidates(draft: &Draft, edges: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    edges.clone().flat_map(move |first| {
        let text_len = |edge: usize| draft.routes[edge].text_len;
        let is_unused = |edge: &usize| draft.counts[*edge] == 0;
        let unused = if first > edges.start && is_unused(&(first - 1)) {
            0
        } else {
            (first..edges.end).take_while(is_unused).count()
        };
        let pair = (first + 2 <= edges.end).then_some(2);
        let is_peak = || text_len(first + 1) > text_len(first).max(text_len(first + 2));
        let triple = (first + 3 <= edges.end && (is_peak() || edges.len() == 3)).then_some(3);
        [pair, triple, (unused > 2).then_some(unused)]
            .into_iter()
            .flatten()
            .map(move |len| first..first + len)
    })
}

/// Where a row takes an edge.
#[derive(Clone, Copy, Default)]
struct Occurrence {
    row: u32,
    /// The index among the row's steps.
    step: u16,
    /// The offset in the row's text.
    offset: u16,
}

/// What it costs to take an edge.
#[derive(Clone, Copy)]
struct Cost {
    /// The length of the edge's code, plus the price of a step.
    bits: f32,
    /// The bits that the next code saves, because this edge implies them.
    saving: f32,
}

/// Measures what merging a run of edges would gain.
struct MergeEvaluator<'a> {
    draft: &'a Draft<'a>,
    prices: Prices,
    /// The probability of each edge within its state.
    weights: Vec<f32>,
    /// For each edge, the sum of the weights of all the edges before it.
    sums: Vec<f64>,
    costs: Vec<Cost>,
    occurrences: Vec<Occurrence>,
    /// The index in `occurrences` of each edge's first. A last item holds their number.
    firsts: Vec<u32>,
}

fn running_sums<T: Copy + Default + std::ops::AddAssign>(
    values: impl Iterator<Item = T>,
) -> Vec<T> {
    let mut sum = T::default();
    let sums = values.map(|value| {
        sum += value;
        sum
    });
    [T::default()].into_iter().chain(sums).collect()
}

impl<'a> MergeEvaluator<'a> {
    fn new(draft: &'a Draft, weights: Vec<f32>, prices: Prices) -> MergeEvaluator<'a> {
        let sums = running_sums(weights.iter().map(|&weight| f64::from(weight)));
        let firsts = running_sums(draft.counts.iter().map(|&count| count.min(MAX_TRIED)));
        let mut occurrences = vec![Occurrence::default(); firsts[weights.len()] as usize];
        let mut next = firsts.clone();
        for row in 0..draft.rows.len() {
            let mut offset = 0;
            for (step, edge) in draft
                .steps_of(row)
                .iter()
                .map(|&edge| edge as usize)
                .enumerate()
            {
                if next[edge] < firsts[edge + 1] {
                    occurrences[next[edge] as usize] = Occurrence {
                        row: row as u32,
                        step: step as u16,
                        offset,
                    };
                    next[edge] += 1;
                }
                offset += u16::from(draft.routes[edge].text_len);
            }
        }
        let mut evaluator = MergeEvaluator {
            draft,
            prices,
            weights,
            sums,
            costs: Vec::new(),
            occurrences,
            firsts,
        };
        let cost = |(weight, &route): (&f32, &Route)| Cost {
            bits: prices.step - weight.log2(),
            saving: evaluator.saving(route),
        };
        evaluator.costs = evaluator
            .weights
            .iter()
            .zip(&draft.routes)
            .map(cost)
            .collect();
        evaluator
    }

    /// The bits that the step after `route` saves, because only the edges of its span are possible.
    /// This is the negative logarithm of the weight of the smallest code subtree that holds the
    /// span.
    fn saving(&self, route: Route) -> f32 {
        let graph = &self.draft.graph;
        let implied = graph.implied_bits(route.span);
        if implied == 0 {
            return 0.0;
        }
        let edges = graph.edges_of(route.state as usize);
        let prefix = graph.edges[route.span.first as usize].code >> (32 - implied);
        let below = |prefix: u32| {
            graph.edges[edges.clone()].partition_point(|edge| edge.code >> (32 - implied) < prefix)
        };
        let subtree = edges.start + below(prefix)..edges.start + below(prefix + 1);
        let weight = self.sums[subtree.end] - self.sums[subtree.start];
        -(weight as f32).log2()
    }

    /// The bits that merging `run` would gain, or `None` if it would lose.
    fn gain(&self, state: usize, run: Range<usize>) -> Option<f32> {
        let draft = self.draft;
        let is_whole = run == draft.graph.edges_of(state);
        let saved = self.prices.edge * (run.len() - usize::from(!is_whole)) as f32;
        let strings = draft.graph.interval(run.clone());
        let route = draft.route(state, strings);
        let weight: f32 = self.weights[run.clone()].iter().sum();
        // A state whose edges are all merged disappears, and so does its step.
        let bits = if is_whole {
            0.0
        } else {
            self.prices.step - weight.log2()
        };
        let cost = Cost {
            bits,
            saving: self.saving(route),
        };
        let mut loss = 0.0;
        // The rare edges gain from the merge, and the commonest edge loses.
        // So the commonest is measured last, when a large loss is enough to stop early.
        let common = run.clone().max_by_key(|&edge| draft.counts[edge])?;
        for edge in run.clone().filter(|&edge| edge != common).chain([common]) {
            let tried =
                &self.occurrences[self.firsts[edge] as usize..self.firsts[edge + 1] as usize];
            let count = draft.counts[edge] as f32;
            let mut sum = 0.0;
            for (index, &occurrence) in tried.iter().enumerate() {
                sum += self.detour(occurrence, route, cost);
                let likely = sum * (count / (index + 1) as f32).min(1.0 + index as f32);
                let is_hopeless = loss + likely > HOPELESS_FACTOR * saved + HOPELESS_EXTRA_BITS;
                if edge == common && index + 1 >= MIN_TRIED && is_hopeless {
                    return None;
                }
            }
            loss += sum * count / tried.len().max(1) as f32;
        }
        (loss < saved).then_some(saved - loss)
    }

    /// The bits that a row loses if its step `at` takes the merged edge,
    /// with this `route` and `cost`.
    /// The old and the new path are compared up to where they meet again.
    fn detour(&self, at: Occurrence, mut route: Route, cost: Cost) -> f32 {
        let draft = self.draft;
        let text = &draft.rows[at.row as usize][at.offset.into()..];
        let steps = &draft.steps_of(at.row as usize)[at.step.into()..];
        let mut old = Path::default();
        let mut new = Path::default();
        let mut step = 1;
        old.take(
            draft.routes[steps[0] as usize],
            self.costs[steps[0] as usize],
        );
        new.take(route, cost);
        loop {
            let next = (new.len < text.len()).then(|| draft.follow(route, &text[new.len..]));
            // Advance the old path until it has consumed at least as much text as the new one.
            // If the two are level, it takes only edges with no text, since the paths may still
            // meet at this offset. They meet when both are about to take the same edge.
            while let Some(edge) = steps
                .get(step)
                .map(|&edge| edge as usize)
                .filter(|_| old.len <= new.len)
            {
                if old.len == new.len && next == Some(edge) {
                    return (new.bits - new.saving) - (old.bits - old.saving);
                }
                if old.len == new.len && draft.routes[edge].text_len > 0 {
                    break;
                }
                old.take(draft.routes[edge], self.costs[edge]);
                step += 1;
            }
            let Some(edge) = next else {
                return new.bits - old.bits;
            };
            if new.len > LONGEST_DETOUR {
                return new.bits - old.bits * new.len as f32 / old.len as f32;
            }
            route = draft.routes[edge];
            new.take(route, self.costs[edge]);
        }
    }
}

/// A few steps of a row through the graph.
#[derive(Default)]
struct Path {
    /// The bytes of text that the steps consume.
    len: usize,
    bits: f32,
    /// What the next step will save.
    saving: f32,
}

impl Path {
    fn take(&mut self, route: Route, cost: Cost) {
        self.len += usize::from(route.text_len);
        self.bits += cost.bits - self.saving;
        self.saving = cost.saving;
    }
}
