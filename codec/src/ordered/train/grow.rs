//! Adds edges, generously: pruning decides which of them stay.

use super::Support;
use super::draft::{Cut, Cuts, Draft};
use crate::ordered::key::Key;
use foldhash::HashMap;
use std::cmp::Reverse;

/// Gives each pair of edges that at least `min_rows` rows take in turn an edge of its own, the
/// commonest first, until there are `max_edges`.
pub fn fuse_pairs(draft: &Draft, min_rows: u32, max_edges: usize, cuts: &mut Cuts) {
    let mut pairs: HashMap<(u32, u32), Support> = HashMap::default();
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

/// The cuts around the strings of `edge` that go on through `next`, unless they would be too long.
fn fused_bounds(draft: &Draft, edge: usize, next: usize) -> Option<[Key; 2]> {
    let (route, bounds) = (draft.routes[edge], &draft.graph.bounds);
    let text = bounds[edge].prefix(route.text_len.into());
    let cut_before = |next: usize| match (route.span.first as usize + 1..=route.span.last as usize)
        .contains(&next)
    {
        true => text
            .concat(bounds[next])
            .filter(|bound| !bound.ends_in_nul()),
        false => Some(bounds[edge]),
    };
    Some([cut_before(next)?, cut_before(next + 1)?])
}

/// Ids and dates count on past the sample.
/// So a common text is also cut before each of its digits, and a value with another digit there
/// still gets the text before it in one step.
pub fn insure_digits(draft: &Draft, cuts: &mut Cuts) {
    let common = (draft.rows.len() as u32 / 16).max(64);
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
