//! From code to text.

use super::decode_table::{DecodeTable, Entry, TEXT_COPY};
use super::graph::{PLAIN_RUN, over_budget};
use super::key::MAX_BOUND;
use super::window::Window;
use crate::{Error, ErrorKind, Limits, Result};

/// Appends the text of `code` to `out`. An error may leave part of it there.
#[inline]
pub fn decode(table: &DecodeTable, code: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    // The encoder strips trailing zeros, so the last 1 bit is in the last byte.
    let end = match code.last() {
        None => return Ok(()),
        Some(0) => return Err(malformed("it ends in a zero byte, which no code does")),
        Some(last) => 8 * code.len() as u64 - u64::from(last.trailing_zeros()),
    };
    let mut spare = [0; 8];
    let (code, base) = (Window::new(code, &mut spare), out.len());
    let (entries, texts) = (&*table.entries, &*table.texts);
    let start = Entry(u64::from_le_bytes(entries[0]));
    let (mut entry, mut position, mut bits) = (start, 0, code.bits_at(0));
    let (mut len, mut checkpoint, mut longest) = (0, limits.checkpoint(0), usize::MAX);
    loop {
        // Loaded a step early, so that only the look-up waits for the one before it.
        let ahead = code.bits_at(position);
        let width = 64 - entry.shift();
        entry = Entry(u64::from_le_bytes(entries[entry.table() + (bits >> entry.shift()) as usize]));
        let used = width - entry.slack();
        (bits, position) = (ahead << used, position + u64::from(used));
        out.extend_from_slice(&texts[entry.text_offset()..][..TEXT_COPY]);
        len += entry.text_len();
        out.truncate(base + len);
        if over_budget(position, len) && entry.is_edge() {
            position = plain_runs(code, position, end, base, limits, out)?;
            (entry, bits, len) = (start, code.bits_at(position), out.len() - base);
        }
        if position >= end {
            if entry.may_end() {
                return limits.check_text(len);
            }
            // After a code's last 1 bit comes at most the lower bound of one edge.
            longest = longest.min(len + MAX_BOUND);
            if len > longest {
                return Err(malformed("its code does not end"));
            }
        }
        if len > checkpoint {
            checkpoint = limits.pass_checkpoint(len)?;
        }
    }
}

/// Reads plain runs until the value is within its budget or ends. Returns the position after them.
#[cold]
fn plain_runs(
    code: Window,
    mut position: u64,
    end: u64,
    base: usize,
    limits: &Limits,
    out: &mut Vec<u8>,
) -> Result<u64> {
    while position < end && over_budget(position, out.len() - base) {
        limits.pass_checkpoint(out.len() - base)?;
        for _ in 0..PLAIN_RUN {
            if position >= end {
                break;
            }
            let bits = code.bits_at(position);
            if bits >> 55 == 0 {
                return Err(malformed("it has bits after its end"));
            }
            let byte = (bits >> 56) as u8;
            out.push(byte);
            position += 8 + u64::from(byte == 0);
        }
    }
    Ok(position)
}

#[cold]
fn malformed(cause: &str) -> Error {
    Error::new(ErrorKind::Malformed, format!("malformed value: {cause}"))
}
