//! Adds edges to a model. It adds more than are worth having, and pruning decides which stay.
//!
//! An edge is added by adding **cuts**: the strings at which it starts and ends.

use super::RowCounter;
use super::draft::{Cut, Cuts, Draft};
use crate::ordered::key::Key;
use foldhash::HashMap;
use std::cmp::Reverse;

/// [`cut_before_digits`] treats an edge as common if the sample takes it at least once for every
/// `ROWS_PER_COMMON_USE` rows, and at least `MIN_COMMON_USES` times in all.
const ROWS_PER_COMMON_USE: u32 = 16;
const MIN_COMMON_USES: u32 = 64;

/// Adds one edge for each pair of edges that at least `min_rows` rows take in turn.
/// If that would pass `max_edges`, only the commonest pairs get one.
pub fn fuse_pairs(draft: &Draft, min_rows: u32, max_edges: usize, cuts: &mut Cuts) {
    let mut pairs: HashMap<(u32, u32), RowCounter> = HashMap::default();
    for row in 0..draft.rows.len() {
        for pair in draft.steps_of(row).windows(2) {
            if pair
                .iter()
                .all(|&edge| draft.counts[edge as usize] >= min_rows)
            {
                pairs.entry((pair[0], pair[1])).or_default().add(row);
            }
        }
    }
    let supported = pairs
        .into_iter()
        .filter(|(_, support)| support.rows >= min_rows);
    let mut ranked: Vec<_> = supported
        .map(|(pair, support)| (Reverse(support.rows), pair))
        .collect();
    ranked.sort_unstable();
    // A new edge needs up to two cuts, one on each side.
    let room = max_edges.saturating_sub(draft.routes.len()) / 2;
    let mut frequent: Vec<(u32, u32)> = ranked
        .into_iter()
        .take(room)
        .map(|(_, pair)| pair)
        .collect();
    frequent.sort_unstable();
    let mut rest = &frequent[..];
    for (state, &context) in draft.context_of.iter().enumerate() {
        let (own, later) =
            rest.split_at(rest.partition_point(|pair| pair.0 < draft.graph.starts[state + 1]));
        let bounds = own
            .iter()
            .filter_map(|&(edge, next)| fused_bounds(draft, edge as usize, next as usize));
        cuts.add(
            context,
            bounds.flatten().map(|bound| Cut {
                bound,
                pinned: false,
            }),
        );
        rest = later;
    }
}

/// The lower and upper bound of the strings that take `edge` and then `next`.
/// Returns `None` if the format does not allow one of those bounds.
fn fused_bounds(draft: &Draft, edge: usize, next: usize) -> Option<[Key; 2]> {
    let route = draft.routes[edge];
    let bounds = &draft.graph.bounds;
    let text = bounds[edge].prefix(route.text_len.into());
    let inside_span = route.span.first as usize + 1..=route.span.last as usize;
    let cut_before = |next: usize| {
        if inside_span.contains(&next) {
            text.concat(bounds[next])
                .filter(|bound| !bound.ends_in_nul())
        } else {
            // The bound is an end of `edge` itself, so return a cut that already exists.
            Some(bounds[edge])
        }
    };
    Some([cut_before(next)?, cut_before(next + 1)?])
}

/// Adds a pinned cut for each digit in a common edge's text, except at the text's first byte.
/// The cut is the text before that digit, followed by `:`, which is the byte after `9`.
/// For `2026-`, the cuts are `2:`, `20:` and `202:`. Ids and dates keep rising after the sample was
/// taken, and `2027-` then falls into an edge that still consumes `202` in one step.
pub fn cut_before_digits(draft: &Draft, cuts: &mut Cuts) {
    let common = (draft.rows.len() as u32 / ROWS_PER_COMMON_USE).max(MIN_COMMON_USES);
    for (state, &context) in draft.context_of.iter().enumerate() {
        for edge in draft
            .graph
            .edges_of(state)
            .filter(|&edge| draft.counts[edge] >= common)
        {
            let bound = draft.graph.bounds[edge];
            let digits = (1..draft.routes[edge].text_len.into())
                .filter(|&index| bound.at(index).is_ascii_digit());
            let after_nine =
                digits.filter_map(|index| bound.prefix(index).concat(Key::byte(b'9' + 1)));
            cuts.add(
                context,
                after_nine.map(|bound| Cut {
                    bound,
                    pinned: true,
                }),
            );
        }
    }
}
