//! A model in the making: where each context cuts the set of all strings, and the graph that
//! follows from that.

use super::code;
use super::estimate::{ByteModel, Listing};
use super::modes::{FOREIGN, PLAIN};
use crate::ordered::graph::{Edge, Graph, Span};
use crate::ordered::key::{Interval, Key};

/// What every edge is counted as, at the least.
const UNSEEN: f32 = 0.02;

/// A lower bound of an edge.
#[derive(Clone, Copy)]
pub struct Cut {
    pub bound: Key,
    /// Pruning leaves it, for the sake of text that the sample lacks.
    pub pinned: bool,
}

/// The cuts of each context, ascending from the empty string.
/// A context with fewer than two has no state, and whatever leads to it goes to its parent.
#[derive(Clone)]
pub struct Cuts(pub Vec<Vec<Cut>>);

impl Cuts {
    pub fn new(model: &ByteModel, listing: &Listing) -> Cuts {
        let cuts_of = |(context, listed): (usize, &[bool; 256])| {
            let pinned = model.contexts.is_root(context);
            let is_cut =
                |&byte: &u8| listed[usize::from(byte)] || byte > 0 && listed[usize::from(byte - 1)];
            let bounds = [Key::EMPTY]
                .into_iter()
                .chain((0..=255).filter(is_cut).map(Key::byte));
            bounds.map(|bound| Cut { bound, pinned }).collect()
        };
        Cuts(listing.iter().enumerate().map(cuts_of).collect())
    }

    pub fn edge_count(&self) -> usize {
        self.0.iter().map(Vec::len).filter(|&len| len > 1).sum()
    }

    /// Leaves pinned only what every model needs.
    pub fn unpin(&mut self) {
        self.0
            .iter_mut()
            .skip(1 + FOREIGN.len())
            .flatten()
            .for_each(|cut| cut.pinned = false);
    }

    /// Adds cuts, in any order, to a context.
    pub fn add(&mut self, context: u32, more: impl IntoIterator<Item = Cut>) {
        let cuts = &mut self.0[context as usize];
        cuts.extend(more);
        cuts.sort_by_key(|cut| (cut.bound, !cut.pinned));
        cuts.dedup_by_key(|cut| cut.bound);
    }
}

/// Where an interval of a context leads.
#[derive(Clone, Copy, Default)]
pub struct Route {
    pub text_len: u8,
    pub state: u32,
    pub span: Span,
}

/// The graph of some [`Cuts`], and how the sample walks it.
pub struct Draft<'a> {
    pub model: &'a ByteModel,
    pub rows: &'a [&'a [u8]],
    /// It has no codes until [`Draft::weigh`].
    pub graph: Graph,
    pub routes: Vec<Route>,
    pub context_of: Vec<u32>,
    /// The state of each context, or of its nearest ancestor that has one.
    state_of: Vec<u32>,
    /// The edges that the rows take, one row after another.
    pub steps: Vec<u32>,
    /// Each row's first step, then the number of steps.
    pub row_starts: Vec<u32>,
    pub counts: Vec<u32>,
}

impl<'a> Draft<'a> {
    pub fn new(model: &'a ByteModel, cuts: &Cuts, rows: &'a [&'a [u8]]) -> Draft<'a> {
        let list = &model.contexts.list;
        let is_live = |context: u32| cuts.0[context as usize].len() > 1;
        let mut start = model.contexts.start();
        while !is_live(start) {
            start = list[start as usize].parent;
        }
        let mut context_of: Vec<u32> = (0..list.len() as u32)
            .filter(|&context| is_live(context))
            .collect();
        // States with many edges are the busy ones, and the coders' tables are quicker with those
        // side by side.
        context_of.sort_by_key(|&context| {
            (
                context != start,
                std::cmp::Reverse(cuts.0[context as usize].len()),
            )
        });
        let mut graph = Graph {
            starts: vec![0],
            ..Graph::default()
        };
        let mut state_of = vec![0; list.len()];
        for (state, &context) in context_of.iter().enumerate() {
            state_of[context as usize] = state as u32;
            graph
                .bounds
                .extend(cuts.0[context as usize].iter().map(|cut| cut.bound));
            graph.starts.push(graph.bounds.len() as u32);
        }
        for context in (0..list.len()).filter(|&context| !is_live(context as u32)) {
            state_of[context] = state_of[list[context].parent as usize];
        }
        let (routes, steps, row_starts, counts) = Default::default();
        let mut draft = Draft {
            model,
            rows,
            graph,
            routes,
            context_of,
            state_of,
            steps,
            row_starts,
            counts,
        };
        draft.connect();
        draft.walk();
        draft
    }

    fn connect(&mut self) {
        for state in 0..self.graph.state_count() {
            for edge in self.graph.edges_of(state) {
                let route = self.route(state, self.graph.interval(edge..edge + 1));
                self.routes.push(route);
                self.graph.edges.push(Edge {
                    target: route.state,
                    text_len: route.text_len,
                    ..Edge::default()
                });
            }
        }
    }

    /// Text leads to the context after it.
    /// No text leads to the parent, as does a span of a single edge.
    pub fn route(&self, state: usize, strings: Interval) -> Route {
        let (contexts, context) = (&self.model.contexts, self.context_of[state]);
        let (text, rest) = strings.split();
        let mut context = match text.len() {
            0 => contexts.list[context as usize].parent,
            len => contexts.after(context, &text.0.to_be_bytes()[..len]),
        };
        loop {
            let state = self.state_of[context as usize];
            let span = self.graph.span(state as usize, rest);
            context = self.context_of[state as usize];
            if span.first != span.last || context == u32::from(PLAIN) {
                return Route {
                    text_len: text.len() as u8,
                    state,
                    span,
                };
            }
            context = contexts.list[context as usize].parent;
        }
    }

    /// The edge that `text`, which is not empty, takes after `route`.
    #[inline]
    pub fn follow(&self, route: Route, text: &[u8]) -> usize {
        self.graph.find(route.span, Key::head_of(text))
    }

    fn walk(&mut self) {
        self.counts = vec![0; self.routes.len()];
        self.row_starts.push(0);
        for mut text in self.rows.iter().copied() {
            let mut route = Route {
                span: self.graph.start(),
                ..Route::default()
            };
            while !text.is_empty() {
                let edge = self.follow(route, text);
                self.steps.push(edge as u32);
                self.counts[edge] += 1;
                route = self.routes[edge];
                text = &text[route.text_len.into()..];
            }
            self.row_starts.push(self.steps.len() as u32);
        }
    }

    pub fn steps_of(&self, row: usize) -> &[u32] {
        &self.steps[self.row_starts[row] as usize..self.row_starts[row + 1] as usize]
    }

    /// The size of the rows' codes, plain runs aside.
    pub fn code_bytes(mut self) -> u64 {
        self.weigh();
        let row_bytes = |row: usize| {
            let (mut bits, mut implied) = (0, 0);
            for &edge in self.steps_of(row) {
                bits += u32::from(self.graph.edges[edge as usize].length) - implied;
                implied = self.graph.implied_bits(self.routes[edge as usize].span);
            }
            let zeros = self
                .steps_of(row)
                .last()
                .map(|&edge| self.graph.edges[edge as usize])
                .map_or(0, |last| {
                    last.code.trailing_zeros() + u32::from(last.length) - 32
                });
            u64::from(bits.saturating_sub(zeros).div_ceil(8))
        };
        (0..self.rows.len()).map(row_bytes).sum()
    }

    /// Gives each edge its code. Returns the probabilities behind the codes.
    pub fn weigh(&mut self) -> Vec<f32> {
        let mut weights = vec![0.0; self.routes.len()];
        for (state, &context) in self.context_of.iter().enumerate() {
            let edges = self.graph.edges_of(state);
            for edge in edges.clone() {
                let prior = self
                    .model
                    .probability(context, self.graph.interval(edge..edge + 1));
                weights[edge] = self.counts[edge] as f32 + prior * edges.len() as f32 + UNSEEN;
            }
            let total: f32 = weights[edges.clone()].iter().sum();
            weights[edges.clone()]
                .iter_mut()
                .for_each(|weight| *weight /= total);
            code::assign(&mut self.graph.edges[edges.clone()], &weights[edges]);
        }
        weights
    }
}
