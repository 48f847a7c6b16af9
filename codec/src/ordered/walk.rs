//! The simple coders, which follow the format step by step on the graph.
//! They need no tables, so a model that was just loaded uses them for its first few values.
//! The tests compare the fast coders with them.
//!
//! `graph` defines spans, implied bits, the budget and plain runs.

use super::decode::{BITS_AFTER_END, ENDLESS, end_of, malformed};
use super::graph::{Graph, PLAIN_RUN, budget};
use super::key::{Key, MAX_BOUND};
use super::window::Window;
use crate::memory::reserve_checked;
use crate::{Limits, Result};

/// Appends the code of `text` to `out`.
pub fn encode(graph: &Graph, text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    limits.check_text(text.len())?;
    let base = out.len();
    // The bits written, the bytes read, and the bytes that the current plain run has left.
    let mut position = 0u64;
    let mut at = 0;
    let mut plain = 0;
    let mut span = graph.start();
    while at < text.len() {
        if plain == 0 && position > budget(at) {
            plain = PLAIN_RUN;
            span = graph.start();
        }
        // This step writes the top `length` bits of `code`, except the first `skip` of them.
        let (code, skip, length) = if plain > 0 {
            let byte = u32::from(text[at]);
            let is_nul = u32::from(byte == 0);
            plain -= 1;
            at += 1;
            (byte << 24 | is_nul << 23, 0, 8 + is_nul)
        } else {
            let index = graph.find(span, Key::head_of(&text[at..]));
            let edge = graph.edges[index];
            let implied = graph.implied_bits(span);
            at += usize::from(edge.text_len);
            span = graph.span_after(index);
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
    let end = end_of(code)?;
    let mut spare = [0; 8];
    let code = Window::new(code, &mut spare);
    let base = out.len();
    let mut state = 0;
    let mut span = graph.start();
    // The bits read, and the bytes that the current plain run has left.
    let mut position = 0;
    let mut plain = 0;
    // The longest that the text may become. It is known once the last 1 bit has been read.
    let mut longest = usize::MAX;
    loop {
        let len = out.len() - base;
        limits.check_text(len)?;
        reserve_checked(out, 0)?;
        if plain == 0 && position > budget(len) {
            plain = PLAIN_RUN;
            state = 0;
            span = graph.start();
        }
        let bits = (code.bits_at(position) >> 32) as u32;
        let implied = graph.implied_bits(span);
        let prefix = graph.edges[span.first as usize].code & !(u32::MAX >> implied);
        if position >= end && prefix == 0 {
            return Ok(());
        }
        if plain > 0 {
            if bits >> 23 == 0 {
                return Err(malformed(BITS_AFTER_END));
            }
            let byte = (bits >> 24) as u8;
            out.push(byte);
            plain -= 1;
            position += 8 + u64::from(byte == 0);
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
        position += u64::from(edge.length) - u64::from(implied);
        state = edge.target as usize;
        span = graph.span_after(index);
    }
}
