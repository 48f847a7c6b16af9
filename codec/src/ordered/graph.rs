//! The model as a graph. `docs/format.md` describes it for readers of the stored bytes.
//!
//! A state cuts the sorted set of all byte strings into intervals, which are its edges.
//! It gives them a prefix code that ascends as they do.
//! An edge stands for the text that all its strings start with, and names the state for the rest.
//!
//! These terms are used throughout `ordered`:
//!
//! - An edge's **bound** is the least string in its interval. The next edge's bound ends it.
//! - An edge's **text** is the prefix of its bound that all its strings share.
//! - A **step** takes one edge: it consumes the edge's text, and writes the edge's code.
//! - A [`Span`] is the edges that the next step can take, given the edge of this step.
//! - The **implied bits** are the leading bits that all codes of a span share. They are not stored.
//! - The [`budget`] is the most bits that a code may have so far, for the length of its text.
//! - A **plain run** is 256 bytes stored uncompressed, which happens when a code is over budget.

use super::key::{Interval, Key};
use std::ops::Range;

/// The longest code of an edge, in bits.
pub const MAX_CODE: u32 = 24;

/// The most edges in a model.
/// With [`MAX_TEXT_TOTAL`], this keeps the coders' table offsets within their fields.
pub const MAX_EDGES: usize = 1 << 19;

/// The most bytes that the texts of all edges may add up to.
pub const MAX_TEXT_TOTAL: usize = 4_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    /// The state that codes the rest of the string.
    pub target: u32,
    /// The code, in the top `length` bits.
    pub code: u32,
    pub length: u8,
    /// The length of the edge's text, which is a prefix of the edge's bound.
    pub text_len: u8,
}

/// Every value starts in state 0.
/// Each state has at least two edges, and its first bound is the empty string.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    /// The lower bound of each edge.
    pub bounds: Vec<Key>,
    pub edges: Vec<Edge>,
    /// The index of each state's first edge. A last item holds the number of edges.
    pub starts: Vec<u32>,
}

/// The edges of a state that are possible at one step, from `first` to `last` inclusive.
/// The previous edge often rules out the others, since it bounds the rest of the string.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub first: u32,
    pub last: u32,
}

impl Graph {
    pub fn state_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edges_of(&self, state: usize) -> Range<usize> {
        self.starts[state] as usize..self.starts[state + 1] as usize
    }

    /// The strings of a run of edges of one state.
    #[inline]
    pub fn interval(&self, edges: Range<usize>) -> Interval {
        // Only the first edge of a state has the empty bound.
        let high = self
            .bounds
            .get(edges.end)
            .copied()
            .filter(|&bound| bound != Key::EMPTY)
            .unwrap_or(Key::TOP);
        Interval {
            low: self.bounds[edges.start],
            high,
        }
    }

    /// The edges of `state` that hold any of `strings`.
    #[inline]
    pub fn span(&self, state: usize, strings: Interval) -> Span {
        let Range {
            start: mut first,
            mut end,
        } = self.edges_of(state);
        if strings.low != Key::EMPTY {
            first += self.bounds[first..end].partition_point(|&bound| bound <= strings.low) - 1;
        }
        if strings.high != Key::TOP {
            end = first + self.bounds[first..end].partition_point(|&bound| bound < strings.high);
        }
        Span {
            first: first as u32,
            last: end as u32 - 1,
        }
    }

    /// The span in which every value starts: all edges of state 0.
    pub fn start(&self) -> Span {
        self.span(0, Interval::ALL)
    }

    /// The edge of `span` that holds the strings that start with `head`.
    #[inline]
    pub fn find(&self, span: Span, head: Key) -> usize {
        span.first as usize
            + self.bounds[span.first as usize + 1..=span.last as usize]
                .partition_point(|&bound| bound <= head)
    }

    /// The span for the step after `edge`.
    #[inline]
    pub fn span_after(&self, edge: usize) -> Span {
        self.span(
            self.edges[edge].target as usize,
            self.interval(edge..edge + 1).split().1,
        )
    }

    /// The number of leading bits that all codes of a span share,
    /// and that are therefore not stored.
    /// A span of one edge still keeps its last bit, so that every step reads at least one.
    #[inline]
    pub fn implied_bits(&self, span: Span) -> u32 {
        let first = self.edges[span.first as usize];
        let last = self.edges[span.last as usize];
        (first.code ^ last.code)
            .leading_zeros()
            .min(u32::from(first.length) - 1)
    }
}

/// The most bits that a value's code may have after `text_bytes` of its text.
/// That is 8.25 bits for each byte, plus 32.
/// Past the budget, the coders store a **plain run** of uncompressed bytes.
/// This is what bounds the size of a code under any model.
#[inline(always)]
pub fn budget(text_bytes: usize) -> u64 {
    QUARTER_BITS_PER_BYTE as u64 * text_bytes as u64 / 4 + 32
}

/// What each byte of text adds to the [`budget`].
pub const QUARTER_BITS_PER_BYTE: usize = 33;

/// The bytes in a plain run.
/// Each takes eight bits, and a NUL is followed by a 1 bit to tell it from the end.
pub const PLAIN_RUN: usize = 256;
