//! From text to code.

use super::encode_table::{EncodeTable, Link, head, search};
use super::graph::{PLAIN_RUN, over_budget};
use super::window::Window;
use crate::{Limits, Result};
use std::hint::select_unpredictable;

/// Appends the code of `text` to `out`. An error may leave part of it there.
#[inline]
pub fn encode(table: &EncodeTable, text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    limits.check_text(text.len())?;
    let mut spare = [0; 8];
    let (window, words) = (Window::new(text, &mut spare), &*table.words);
    let start = Link(u64::from_le_bytes(words[0]));
    let mut code = Bits { base: out.len(), count: 0, pending: 0 };
    // `at` is where the next comparison looks, and `done` is how much text the code so far stands for.
    let (mut link, mut implied, mut at, mut done) = (start, 0, 0, 0);
    let mut checkpoint = limits.checkpoint(0).min(text.len());
    loop {
        if done >= checkpoint {
            if done == text.len() {
                break;
            }
            checkpoint = limits.pass_checkpoint(done)?.min(text.len());
        }
        link = search(words, link.node(), head(window.bits_at(8 * at as u64), text.len() - at));
        at = at.wrapping_add_signed(link.advance());
        let is_edge = link.length() != 0;
        code.put(link.code() << implied, link.length().saturating_sub(implied), out);
        (implied, done) = select_unpredictable(is_edge, (link.implied(), at), (implied, done));
        if over_budget(code.count, done) {
            (code, done) = plain_runs(text, done, code, limits, out)?;
            (link, implied, at) = (start, 0, done);
        }
    }
    // The empty rest of the text lies in the first edge of every state, so its code is all zeros.
    out.push((code.pending >> 56) as u8);
    while out.len() > code.base && out.last() == Some(&0) {
        out.pop();
    }
    Ok(())
}

/// Writes plain runs until the value is within its budget or ends.
#[cold]
fn plain_runs(
    text: &[u8],
    mut done: usize,
    mut code: Bits,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<(Bits, usize)> {
    while done < text.len() && over_budget(code.count, done) {
        limits.check_cancel()?;
        for &byte in text[done..].iter().take(PLAIN_RUN) {
            let is_nul = byte == 0;
            code.put(u64::from(byte) << 56 | u64::from(is_nul) << 55, 8 + u32::from(is_nul), out);
            done += 1;
        }
    }
    Ok((code, done))
}

/// A code being written after the first `base` bytes of a vector.
#[derive(Clone, Copy)]
struct Bits {
    base: usize,
    count: u64,
    /// The bits of the last, partial byte, from the top down.
    pending: u64,
}

impl Bits {
    /// Appends the top `length` bits of `bits`, whose others are zero.
    #[inline(always)]
    fn put(&mut self, bits: u64, length: u32, out: &mut Vec<u8>) {
        let held = self.count as u32 % 8;
        let word = self.pending | bits >> held;
        out.extend_from_slice(&word.to_be_bytes());
        self.count += u64::from(length);
        out.truncate(self.base + (self.count / 8) as usize);
        self.pending = word << ((held + length) & 56);
    }
}
