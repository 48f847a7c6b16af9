//! Removes the cuts that do not pay for themselves.
//! Each is judged by coding its part of the sample again without it.

use super::draft::{Cuts, Draft, Route};
use std::ops::Range;

/// The most occurrences of an edge that are coded again.
const MAX_TRIED: u32 = 48;

/// A detour that has not met the old path after this many bytes is compared as far as it got.
const LONGEST_DETOUR: usize = 24;

/// What edges and time are worth, in bits of the compressed sample.
#[derive(Clone, Copy)]
pub struct Prices {
    pub edge: f32,
    pub step: f32,
}

/// Merges neighbouring edges wherever that gains more than it loses.
pub fn prune(draft: &mut Draft, prices: Prices, cuts: &mut Cuts) {
    let weights = draft.weigh();
    let judge = Judge::new(draft, weights, prices);
    let mut merges = Vec::new();
    for (state, &context) in draft.context_of.iter().enumerate() {
        let (edges, cuts) = (draft.graph.edges_of(state), &mut cuts.0[context as usize]);
        let is_free = |run: &Range<usize>| {
            (run.start + 1..run.end).all(|edge| !cuts[edge - edges.start].pinned)
        };
        let runs = candidates(draft, edges.clone()).filter(is_free);
        merges.extend(runs.filter_map(|run| Some((judge.gain(state, run.clone())?, run))));
        merges.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut merged, mut keep) = (vec![false; edges.len()], vec![true; edges.len()]);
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

/// The runs of edges that might be merged: neighbours, an edge with both sides of it, and those
/// that nothing takes.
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
        let triple = (first + 3 <= edges.end
            && (text_len(first + 1) > text_len(first).max(text_len(first + 2))
                || edges.len() == 3))
            .then_some(3);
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
    /// Among the row's steps.
    step: u16,
    /// In the row's bytes.
    offset: u16,
}

struct Judge<'a> {
    draft: &'a Draft<'a>,
    prices: Prices,
    weights: Vec<f32>,
    /// The weights of all earlier edges added up.
    sums: Vec<f64>,
    /// The bits of an edge's code and step, and the bits that its span then saves.
    costs: Vec<(f32, f32)>,
    occurrences: Vec<Occurrence>,
    /// Each edge's first occurrence, then their number.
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

impl<'a> Judge<'a> {
    fn new(draft: &'a Draft, weights: Vec<f32>, prices: Prices) -> Judge<'a> {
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
        let mut judge = Judge {
            draft,
            prices,
            weights,
            sums,
            costs: Vec::new(),
            occurrences,
            firsts,
        };
        let cost =
            |(weight, &route): (&f32, &Route)| (prices.step - weight.log2(), judge.saving(route));
        judge.costs = judge.weights.iter().zip(&draft.routes).map(cost).collect();
        judge
    }

    /// The bits that a route's span saves: those of the smallest subtree of the code that holds it.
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
        -((self.sums[edges.start + below(prefix + 1)] - self.sums[edges.start + below(prefix)])
            as f32)
            .log2()
    }

    /// What merging a run of edges would gain, if anything.
    fn gain(&self, state: usize, run: Range<usize>) -> Option<f32> {
        let draft = self.draft;
        let is_whole = run == draft.graph.edges_of(state);
        let saved = self.prices.edge * (run.len() - usize::from(!is_whole)) as f32;
        let strings = draft.graph.interval(run.clone());
        let route = draft.route(state, strings);
        let weight: f32 = self.weights[run.clone()].iter().sum();
        let cost = (
            if is_whole {
                0.0
            } else {
                self.prices.step - weight.log2()
            },
            self.saving(route),
        );
        let mut loss = 0.0;
        // Rare edges first: merging with a common one is what they gain by, and a loss can then be
        // trusted early.
        let common = run.clone().max_by_key(|&edge| draft.counts[edge])?;
        for edge in run.clone().filter(|&edge| edge != common).chain([common]) {
            let tried =
                &self.occurrences[self.firsts[edge] as usize..self.firsts[edge + 1] as usize];
            let (mut sum, count) = (0.0, draft.counts[edge] as f32);
            for (index, &occurrence) in tried.iter().enumerate() {
                sum += self.detour(occurrence, route, cost);
                let likely = sum * (count / (index + 1) as f32).min(1.0 + index as f32);
                if edge == common && index >= 2 && loss + likely > 2.0 * saved + 8.0 {
                    return None;
                }
            }
            loss += sum * count / tried.len().max(1) as f32;
        }
        (loss < saved).then_some(saved - loss)
    }

    /// The bits that a row loses when one of its steps is replaced, up to where its two paths meet
    /// again.
    fn detour(&self, at: Occurrence, mut route: Route, cost: (f32, f32)) -> f32 {
        let draft = self.draft;
        let text = &draft.rows[at.row as usize][at.offset.into()..];
        let steps = &draft.steps_of(at.row as usize)[at.step.into()..];
        let (mut old, mut new, mut step) = (Path::default(), Path::default(), 1);
        old.take(
            draft.routes[steps[0] as usize],
            self.costs[steps[0] as usize],
        );
        new.take(route, cost);
        loop {
            let next = (new.len < text.len()).then(|| draft.follow(route, &text[new.len..]));
            // The old path catches up, but takes no text from here: the new one may still be on its
            // way to that edge.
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

/// Part of a row's way through the graph.
#[derive(Default)]
struct Path {
    len: usize,
    bits: f32,
    /// What the next step will save.
    saving: f32,
}

impl Path {
    fn take(&mut self, route: Route, (bits, saving): (f32, f32)) {
        self.len += usize::from(route.text_len);
        self.bits += bits - std::mem::replace(&mut self.saving, saving);
    }
}
