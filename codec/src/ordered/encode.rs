//! The fast encoder. `walk` is the simple one, and `docs/format.md` has the rules that both follow.
//!
//! Each step must find the last edge whose bound is at most the remaining text. The simple encoder
//! does a binary search on strings. This one treats the next seven bytes as one number, and walks a
//! tree in which each node compares that number with up to seven keys:
//!
//! ```text
//! link = the link to the start state's tree
//! until the text ends:
//!     link = search(link.node(), the next seven bytes)
//!     write link's code, without the bits that the last edge implied
//!     move on in the text by link.advance()
//! ```
//!
//! Take texts of only `a` and `b`, and a state whose edges start at `a`, `ab` and `b`, with the
//! codes `0`, `10` and `11`. (A real state also has a first edge for the empty string, and that
//! edge has the all-zero code.) The text `aabb` is encoded like this:
//!
//! ```text
//! remaining   falls between    code   advance
//! aabb        a and ab         0      1
//! abb         ab and b         10     2
//! b           b and the end    11     1
//! ```
//!
//! A link either takes an edge, and leads to the tree of the next state, or goes down one level of
//! the same tree. The second kind has a code of no bits.
//! So every step is the same, and the loop has no branch that depends on which kind it met.
//!
//! Each step stores eight bytes of output, starting at the first byte that is not yet full.
//! The next step overwrites those that were not finished.
//!
//! If the code outgrows its text by more than the [`budget`] allows,
//! the format stores the next bytes uncompressed. Those are **plain runs**.

use super::encode_table::{EncodeTable, Link, head, search};
use super::graph::{PLAIN_RUN, budget};
use super::window::Window;
use crate::memory::reserve_checked;
use crate::{Limits, Result};
use std::mem::MaybeUninit;

/// The most code that is written between two checks of the limits.
const STRIDE: usize = 1 << 16;

/// Appends the code of `text` to `out`. An error may leave part of it there.
#[inline]
pub fn encode(table: &EncodeTable, text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    limits.check_text(text.len())?;
    let mut spare = [0; 8];
    let base = out.len();
    let start = Link(u64::from_le_bytes(table.words[0]));
    let window = Window::new(text, &mut spare);
    let mut writer = Writer {
        text: window,
        len: text.len(),
        at: 0,
        link: start,
        implied: 0,
        count: 0,
        bits: 0,
    };
    while !writer.is_done() {
        reserve_checked(out, 64)?;
        writer.run(&table.words, base, out);
        if writer.count > budget(writer.at) {
            writer = Writer {
                link: start,
                implied: 0,
                ..plain_runs(writer, text, limits, out)?
            };
        }
        if writer.at < writer.len {
            limits.check_cancel()?;
        }
    }
    // Write the last, partial byte. The end of the text needs no code of its own.
    // It lies in the first edge of every state, and that edge's code is all zeros.
    out.push(((writer.bits << 8) >> (writer.count % 8)) as u8);
    // A code never ends in a zero byte.
    // The CPU cannot predict whether the last one is zero, so that one is dropped without a branch.
    // The loop is for the rare code that has more.
    out.truncate(out.len() - usize::from(out[out.len() - 1] == 0));
    while out.len() > base && out.last() == Some(&0) {
        out.pop();
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    text: Window<'a>,
    len: usize,
    /// The offset in the text of the next comparison.
    /// After an edge has been taken, it is the length of the text that has been encoded.
    at: usize,
    link: Link,
    /// The leading bits to leave out of the next code.
    implied: u32,
    /// The number of bits written so far. The whole bytes among them are in the output.
    count: u64,
    /// The most recently written bits, with the latest in the lowest position.
    bits: u64,
}

impl Writer<'_> {
    #[inline(always)]
    fn is_done(&self) -> bool {
        self.at >= self.len && !self.link.is_in_search()
    }

    /// Takes one step or more. `base` is where this value's code starts in `out`.
    /// It stops when the text ends, when the code is over its [`budget`],
    /// or when `out` is nearly full.
    #[inline(always)]
    fn run(&mut self, words: &[[u8; 8]], base: usize, out: &mut Vec<u8>) {
        let Writer {
            text,
            len,
            mut at,
            mut link,
            mut implied,
            mut count,
            mut bits,
        } = *self;
        let first = (count / 8) as usize;
        let spare = out.spare_capacity_mut();
        let spare = if spare.len() > STRIDE {
            &mut spare[..STRIDE]
        } else {
            spare
        };
        let mut word = text.bits_at(8 * at as u64);
        while let Some(room) = spare
            .get_mut((count / 8) as usize - first..)
            .and_then(<[_]>::first_chunk_mut::<8>)
        {
            link = search(words, link.node(), head(word));
            at = at.wrapping_add_signed(link.advance());
            // A link that only goes down the tree has a length of zero.
            // The implied bits are then kept for the link that takes an edge.
            let dropped = implied.min(link.length());
            let length = link.length() - dropped;
            implied = implied - dropped + link.implied();
            bits = bits << length | u64::from(link.code() & ((1 << length) - 1));
            *room = bits
                .rotate_right(count as u32 % 8 + length)
                .to_be_bytes()
                .map(MaybeUninit::new);
            count += u64::from(length);
            if at >= len || count > budget(at) {
                break;
            }
            word = text.bytes_at(at);
        }
        *self = Writer {
            text,
            len,
            at,
            link,
            implied,
            count,
            bits,
        };
        // SAFETY: each step wrote 8 bytes into the spare capacity,
        // from the first unfinished byte on.
        // It finished at most 3 of them, so all the bytes counted here are initialised.
        unsafe { out.set_len(base + (count / 8) as usize) };
    }
}

/// Writes uncompressed runs of [`PLAIN_RUN`] bytes,
/// until the text ends or the code is within [`budget`] again.
#[cold]
fn plain_runs<'a>(
    mut writer: Writer<'a>,
    text: &[u8],
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<Writer<'a>> {
    while writer.at < text.len() && writer.count > budget(writer.at) {
        limits.check_cancel()?;
        reserve_checked(out, 0)?;
        for &byte in text[writer.at..].iter().take(PLAIN_RUN) {
            let (code, length) = if byte == 0 {
                (1, 9)
            } else {
                (u64::from(byte), 8)
            };
            let held = writer.count % 8 + length;
            writer.bits = writer.bits << length | code;
            out.extend((1..=held / 8).map(|whole| (writer.bits >> (held - 8 * whole)) as u8));
            writer.count += length;
            writer.at += 1;
        }
    }
    Ok(writer)
}
