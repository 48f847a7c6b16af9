//! The fast decoder. `walk` is the simple one, and `docs/format.md` has the rules that both follow.
//!
//! The simple decoder finds each edge by a binary search among the codes of a state.
//! This one uses the next few bits of the code as an index into a table:
//!
//! ```text
//! entry = the entry that leads to the start state
//! until the code ends:
//!     index = the next entry.width() bits
//!     entry = entry.table()[index]
//!     give back entry.unused_bits() of those bits
//!     append entry's text to the output
//! ```
//!
//! Take a state whose edges are `a` = `0`, `ab` = `10` and `b` = `11`, with a table of two bits.
//! (A real state also has a first edge for the empty string, and that edge has the all-zero code.)
//!
//! ```text
//! index   text   unused bits
//! 00      a      1
//! 01      a      1
//! 10      ab     0
//! 11      b      0
//! ```
//!
//! The bits `0 10 11` are then read as `01` (append `a`, give back the `1`), `10` and `11`. The
//! output is `aabb`. A code that is longer than its table's index leads to an entry with no text,
//! and that entry leads to a table for the further bits. So every step is the same, with no branch.
//!
//! Three things keep a step short:
//!
//! - It always copies 16 bytes of text, and then advances by the real length.
//! - The bits are held in a register, which is loaded again only once in a **burst** of steps.
//! - One comparison, with `check_at`, stands for both reasons to stop: the end of the code, and a
//!   code that has outgrown its text, after which the format stores bytes as they are.
//!
//! That limit on a code's size is the [`budget`], and those uncompressed bytes are **plain runs**.

use super::decode_table::{DecodeTable, Entry, MAX_WIDTH, TEXT_COPY};
use super::graph::{PLAIN_RUN, budget};
use super::key::MAX_BOUND;
use super::window::Window;
use crate::memory::reserve_checked;
use crate::{Error, ErrorKind, Limits, Result};
use std::mem::MaybeUninit;

/// A load of eight bytes gives at least this many bits,
/// since it may start at the last bit of a byte.
const LOADED_BITS: usize = 57;

/// The number of steps in a burst. The last step reloads the register before it consumes its own
/// bits. So one load must supply that step and the whole next burst, which is `BURST + 1` steps.
const BURST: usize = LOADED_BITS / MAX_WIDTH as usize - 1;

/// The most bytes of output that a burst may write to.
const BURST_ROOM: usize = BURST * TEXT_COPY;

/// The most text that is decoded between two checks of the limits.
const STRIDE: usize = 1 << 16;

/// Appends the text of `code` to `out`. An error may leave part of it there.
#[inline]
pub fn decode(table: &DecodeTable, code: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    if code.is_empty() {
        return Ok(());
    }
    let end = end_of(code)?;
    let mut spare = [0; 8];
    let mut reader = Reader {
        code: Window::new(code, &mut spare),
        end,
        position: 0,
        entry: table.start(),
    };
    let base = out.len();
    reader.run(table, base, out);
    if reader.position >= end && reader.entry.may_end() {
        return limits.check_text(out.len() - base);
    }
    decode_rest(table, reader, base, limits, out)
}

/// Finishes a value that the first call of [`Reader::run`] did not.
/// That is a long value, one with plain runs, or a malformed one.
#[inline(never)]
fn decode_rest(
    table: &DecodeTable,
    mut reader: Reader,
    base: usize,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut longest = usize::MAX;
    loop {
        if reader.entry.is_edge() && reader.position > budget(out.len() - base) {
            reader = Reader {
                position: plain_runs(reader, base, limits, out)?,
                entry: table.start(),
                ..reader
            };
        }
        let len = out.len() - base;
        limits.check_text(len)?;
        if reader.position < reader.end {
            limits.check_cancel()?;
        } else if reader.entry.may_end() {
            return Ok(());
        } else if reader.entry.is_edge() {
            // The zeros after a code's last 1 bit can spell at most the lower bound of one edge.
            // More text than that means that the code never ends.
            longest = longest.min(len + MAX_BOUND);
            if len > longest {
                return Err(malformed(ENDLESS));
            }
        }
        reserve_checked(out, 0)?;
        reader.run(table, base, out);
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    code: Window<'a>,
    /// The bit position just past the code's last 1 bit.
    end: u64,
    position: u64,
    entry: Entry,
}

impl Reader<'_> {
    /// Takes one step or more. `base` is where this value's text starts in `out`.
    /// It stops when the code ends, when the code is over its [`budget`],
    /// or when `out` is nearly full.
    #[inline(always)]
    fn run(&mut self, table: &DecodeTable, base: usize, out: &mut Vec<u8>) {
        let entries = &*table.entries;
        let texts = &*table.texts;
        out.reserve(BURST_ROOM);
        let before = out.len();
        let mut written = 0;
        let spare = out.spare_capacity_mut();
        let spare = if spare.len() > STRIDE {
            &mut spare[..STRIDE]
        } else {
            spare
        };
        let mut entry = self.entry;
        let mut position = self.position;
        let mut bits = self.code.bits_at(position);
        'bursts: while let Some(room) = spare[written..].first_chunk_mut::<BURST_ROOM>() {
            let check_at = self.end.min(budget(before - base + written) + 1);
            let mut len = 0;
            // Each read of `table` needs the entry from the step before, which limits the speed.
            // Reloading `bits` and `rotate_left` do not need the entry that is being read,
            // so the CPU does them while it waits.
            for step in 1..=BURST {
                let table = &entries[entry.table()..];
                let width = entry.width();
                let index = bits.wrapping_shr(width.wrapping_neg());
                if step == BURST {
                    bits = self.code.bits_at(position);
                }
                bits = bits.rotate_left(width);
                entry = Entry(u64::from_le_bytes(table[index as usize]));
                bits = bits.rotate_right(entry.unused_bits());
                position += u64::from(width - entry.unused_bits());
                let text: &[u8; TEXT_COPY] = texts[entry.text_offset()..][..TEXT_COPY]
                    .try_into()
                    .unwrap();
                room[len..][..TEXT_COPY].copy_from_slice(&text.map(MaybeUninit::new));
                len += entry.text_len();
                if position >= check_at
                    && (position >= self.end || position > budget(before - base + written + len))
                {
                    written += len;
                    break 'bursts;
                }
            }
            written += len;
        }
        self.entry = entry;
        self.position = position;
        // SAFETY: each step wrote 16 bytes into the spare capacity,
        // from where the text before it ended.
        // It then counted at most 15 of them, so all `written` bytes are initialised.
        unsafe { out.set_len(before + written) };
    }
}

/// Reads uncompressed runs of [`PLAIN_RUN`] bytes,
/// until the code ends or is within [`budget`] again.
/// Returns the bit position after them.
#[cold]
fn plain_runs(reader: Reader, base: usize, limits: &Limits, out: &mut Vec<u8>) -> Result<u64> {
    let Reader {
        code,
        end,
        mut position,
        ..
    } = reader;
    while position < end && position > budget(out.len() - base) {
        limits.check_text(out.len() - base)?;
        limits.check_cancel()?;
        reserve_checked(out, 0)?;
        for _ in 0..PLAIN_RUN {
            if position >= end {
                break;
            }
            let bits = code.bits_at(position);
            // A NUL is written as eight zeros and a one, so nine zeros can only be the end.
            if bits >> 55 == 0 {
                return Err(malformed(BITS_AFTER_END));
            }
            let byte = (bits >> 56) as u8;
            out.push(byte);
            position += 8 + u64::from(byte == 0);
        }
    }
    Ok(position)
}

/// The bit position just past a code's last 1 bit.
/// The encoder strips trailing zero bytes, so that bit is in the last byte.
#[inline]
pub fn end_of(code: &[u8]) -> Result<u64> {
    match code.last() {
        None => Ok(0),
        Some(0) => Err(malformed("it ends in a zero byte, which no code does")),
        Some(last) => Ok(8 * code.len() as u64 - u64::from(last.trailing_zeros())),
    }
}

pub const ENDLESS: &str = "its code does not end";
pub const BITS_AFTER_END: &str = "it has bits after its end";

#[cold]
pub fn malformed(cause: &str) -> Error {
    Error::new(ErrorKind::Malformed, format!("malformed value: {cause}"))
}
