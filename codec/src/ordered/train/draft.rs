//! A model while it is being trained.
//!
//! A **cut** is a string at which one edge of a state ends and the next starts.
//! Growing and pruning change only the cuts. A [`Draft`] is the graph that follows from them.
//! An edge's **route** is the length of its text, and the state and the span of the next step.
//!
//! Each state belongs to a **context**, which is a mode and the last few bytes.
//! A context's **parent** is one byte shorter, and a mode's **root** is its context of no bytes.
//! `modes` defines the plain and the foreign modes.

use super::code;
use super::estimate::{ByteModel, Listing};
use super::modes::{FOREIGN, PLAIN};
use crate::ordered::graph::{Edge, Graph, Span};
use crate::ordered::key::{Interval, Key};

/// This is added to every edge's count, so that an edge that no row takes still gets a code.
const UNSEEN: f32 = 0.02;

/// A lower bound of an edge.
#[derive(Clone, Copy)]
pub struct Cut {
    pub bound: Key,
    /// Whether pruning must keep this cut, because it serves text that the sample lacks.
    pub pinned: bool,
}

/// The cuts of each context, in ascending order. The first is always the empty string.
/// A context with only that cut gets no state, and edges that would lead to it lead to its parent.
#[derive(Clone)]
pub struct Cuts(pub Vec<Vec<Cut>>);

impl Cuts {
    /// Makes the first cuts, which give each byte that is set in `listing` an edge of its own.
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

    /// Lets pruning remove any cut, except those of the plain and the foreign roots.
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

/// What happens after an edge is taken: the text that it consumes, and where the next step looks.
#[derive(Clone, Copy, Default)]
pub struct Route {
    pub text_len: u8,
    pub state: u32,
    pub span: Span,
}

/// The graph of some [`Cuts`], and the edges that the sample's rows take through it.
pub struct Draft<'a> {
    pub model: &'a ByteModel,
    pub rows: &'a [&'a [u8]],
    /// The edges have no codes until [`Draft::assign_codes`] is called.
    pub graph: Graph,
    /// The route of each edge.
    pub routes: Vec<Route>,
    /// The context of each state.
    pub context_of: Vec<u32>,
    /// The state of each context, or of its nearest ancestor that has one.
    state_of: Vec<u32>,
    /// The edges that the rows take, one row after another.
    pub steps: Vec<u32>,
    /// The index in `steps` of each row's first step. A last item holds the number of steps.
    pub row_starts: Vec<u32>,
    /// How often the rows take each edge.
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
        // The start state must be first, and the others are sorted by their number of edges.
        // The large states are the most used,
        // so this keeps the coders' hot tables together in the cache.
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
        let mut draft = Draft {
            model,
            rows,
            graph,
            routes: Vec::new(),
            context_of,
            state_of,
            steps: Vec::new(),
            row_starts: Vec::new(),
            counts: Vec::new(),
        };
        draft.connect();
        draft.walk();
        draft
    }

    /// Gives each edge its route and its target.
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

    /// The route of an edge of `state` that holds `strings`.
    ///
    /// If the strings share some text, the edge leads to the context after that text.
    /// If they share none, it leads to the parent context.
    /// If the span in that context's state has only one edge, a step there would decide nothing.
    /// The edge then leads to the nearest ancestor with a wider span, or else to the plain root.
    pub fn route(&self, state: usize, strings: Interval) -> Route {
        let contexts = &self.model.contexts;
        let context = self.context_of[state];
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

    /// The edge that `text` takes after `route`. `text` must not be empty.
    #[inline]
    pub fn follow(&self, route: Route, text: &[u8]) -> usize {
        self.graph.find(route.span, Key::head_of(text))
    }

    /// Encodes every row, and records the edges that it takes.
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

    /// The total size of the rows' codes, in bytes. It ignores plain runs, which are rare.
    pub fn code_bytes(mut self) -> u64 {
        self.assign_codes();
        let row_bytes = |row: usize| {
            let mut bits = 0;
            let mut implied = 0;
            for &edge in self.steps_of(row) {
                bits += u32::from(self.graph.edges[edge as usize].length) - implied;
                implied = self.graph.implied_bits(self.routes[edge as usize].span);
            }
            // The zeros at the end of a code are not stored.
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

    /// Gives each edge its code. Returns the probability of each edge within its state.
    pub fn assign_codes(&mut self) -> Vec<f32> {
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
