//! The coders as the format defines them, step by step on the graph.
//! They need no tables, so a model that was just loaded uses them for its first few values.
//! The tests hold the table-driven coders to them.

use super::decode::{BITS_AFTER_END, ENDLESS, end_of, malformed};
use super::graph::{Graph, PLAIN_RUN, budget};
use super::key::{Key, MAX_BOUND};
use super::window::Window;
use crate::memory::reserve_checked;
use crate::{Limits, Result};

/// Appends the code of `text` to `out`.
pub fn encode(graph: &Graph, text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    limits.check_text(text.len())?;
    let (base, mut position, mut at, mut span, mut plain) = (out.len(), 0u64, 0, graph.start(), 0);
    while at < text.len() {
        if plain == 0 && position > budget(at) {
            (plain, span) = (PLAIN_RUN, graph.start());
        }
        // The bits of `code` from its top, less the first `skip`.
        let (code, skip, length) = if plain > 0 {
            let (byte, is_nul) = (u32::from(text[at]), u32::from(text[at] == 0));
            (plain, at) = (plain - 1, at + 1);
            (byte << 24 | is_nul << 23, 0, 8 + is_nul)
        } else {
            let index = graph.find(span, Key::head_of(&text[at..]));
            let (edge, implied) = (graph.edges[index], graph.implied_bits(span));
            (at, span) = (at + usize::from(edge.text_len), graph.span_after(index));
            (edge.code, implied, edge.length.into())
        };
        for bit in skip..length {
            // Zeros are written only when a one follows them.
            if code << bit >> 31 == 1 {
                let byte = base + (position / 8) as usize;
                out.resize(byte + 1, 0);
                out[byte] |= 0x80 >> (position % 8);
            }
            position += 1;
        }
    }
    Ok(())
}

/// Appends the text of `code` to `out`. An error may leave part of it there.
pub fn decode(graph: &Graph, code: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    let (mut spare, end) = ([0; 8], end_of(code)?);
    let (code, base) = (Window::new(code, &mut spare), out.len());
    let (mut position, mut state, mut span, mut plain, mut longest) =
        (0, 0, graph.start(), 0, usize::MAX);
    loop {
        let len = out.len() - base;
        limits.check_text(len)?;
        reserve_checked(out, 0)?;
        if plain == 0 && position > budget(len) {
            (plain, state, span) = (PLAIN_RUN, 0, graph.start());
        }
        let (bits, implied) = (
            (code.bits_at(position) >> 32) as u32,
            graph.implied_bits(span),
        );
        let prefix = graph.edges[span.first as usize].code & !(u32::MAX >> implied);
        if position >= end && prefix == 0 {
            return Ok(());
        }
        if plain > 0 {
            if bits >> 23 == 0 {
                return Err(malformed(BITS_AFTER_END));
            }
            out.push((bits >> 24) as u8);
            (plain, position) = (plain - 1, position + 8 + u64::from(bits >> 24 == 0));
            continue;
        }
        if position >= end {
            longest = longest.min(len + MAX_BOUND);
            if len > longest {
                return Err(malformed(ENDLESS));
            }
        }
        let edges = graph.edges_of(state);
        let index = edges.start
            + graph.edges[edges].partition_point(|edge| edge.code <= prefix | bits >> implied)
            - 1;
        let edge = graph.edges[index];
        out.extend(&graph.bounds[index].0.to_be_bytes()[..edge.text_len.into()]);
        (position, state, span) = (
            position + u64::from(edge.length) - u64::from(implied),
            edge.target as usize,
            graph.span_after(index),
        );
    }
}
