//! Decodes many short values at once, for a scan that has read its rows ahead.
//!
//! Each step of `decode` waits for a table entry that the step before has chosen.
//! Here several **lanes** each work on a value of their own, and take their steps in turn.
//! The CPU then overlaps their waits.
//!
//! A lane handles only the usual case. It leaves a long value, one with plain runs and a malformed
//! one without a text, and the caller passes such a value to the ordinary decoder.

use super::decode::end_of;
use super::decode_table::{DecodeTable, Entry, TEXT_COPY};
use super::graph::{QUARTER_BITS_PER_BYTE, budget};
use std::ops::Range;

const LANES: usize = 4;

/// The room for the texts of one lane. Decoding ends early when a lane has filled it.
const LANE_BYTES: usize = 16 << 10;

/// A longer code is left to the ordinary decoder.
const MAX_CODE_BYTES: usize = 1024;

/// A lane reads at most this many of the zeros that follow a code's last 1 bit.
const MAX_BITS_AFTER_END: usize = 32;

/// The zeros after each code. They cover those bits, and one more read of eight bytes.
const PADDING: usize = 16;

/// Some codes, and after [`Model::decode_batch`](super::Model::decode_batch) most of their texts.
#[derive(Default)]
pub struct Batch {
    codes: Vec<u8>,
    /// The codes that are to be decoded.
    tasks: Vec<Task>,
    texts: Vec<u8>,
    /// Where each value's text is in `texts`, or an empty range if it has not been decoded.
    found: Vec<Range<u32>>,
}

struct Task {
    value: usize,
    /// The code's bits in [`Batch::codes`], up to its last 1 bit.
    bits: Range<usize>,
}

/// The state of one lane.
#[derive(Clone, Copy)]
struct Lane {
    entry: Entry,
    /// The next bit of [`Batch::codes`], and the end of the value's code there.
    position: usize,
    end: usize,
    /// How far the code is below its [`budget`], in quarters of a bit.
    slack: isize,
    /// The next byte of [`Batch::texts`], and the start of the value's text there.
    written: usize,
    text_start: usize,
    value: usize,
}

impl Batch {
    /// Forgets all values.
    pub fn clear(&mut self) {
        self.codes.clear();
        self.tasks.clear();
        self.found.clear();
    }

    /// Adds a value, whose code has no check byte. An empty code gets no text.
    #[inline]
    pub fn push(&mut self, code: &[u8]) {
        if (1..=MAX_CODE_BYTES).contains(&code.len())
            && let Ok(end) = end_of(code)
        {
            let start = 8 * self.codes.len();
            self.codes.extend_from_slice(code);
            self.codes.extend_from_slice(&[0; PADDING]);
            self.tasks.push(Task {
                value: self.found.len(),
                bits: start..start + end as usize,
            });
        }
        self.found.push(0..0);
    }

    /// The text of the value with this number, if it has been decoded.
    #[inline]
    pub fn text(&self, value: usize) -> Option<&[u8]> {
        let range = self.found.get(value).filter(|range| !range.is_empty())?;
        self.texts.get(range.start as usize..range.end as usize)
    }

    pub(super) fn decode(&mut self, table: &DecodeTable) {
        let Some((first, rest)) = self.tasks.split_first_chunk::<LANES>() else {
            return;
        };
        self.texts.resize(LANES * LANE_BYTES, 0);
        let Some(texts) = self.texts.first_chunk_mut() else {
            return;
        };
        let mut decoder = Decoder {
            entries: &table.entries,
            edge_texts: &table.texts,
            start: table.start(),
            codes: &self.codes,
            tasks: rest.iter(),
            texts,
            found: &mut self.found,
        };
        let mut lanes: [Lane; LANES] =
            std::array::from_fn(|number| first[number].begin(table.start(), number * LANE_BYTES));
        // The last few values are left unfinished when the first lane runs out of work.
        let [a, b, c, d] = &mut lanes;
        while decoder.step(a, 0) && decoder.step(b, 1) && decoder.step(c, 2) && decoder.step(d, 3) {
        }
    }
}

struct Decoder<'a> {
    entries: &'a [[u8; 8]],
    edge_texts: &'a [u8],
    start: Entry,
    codes: &'a [u8],
    tasks: std::slice::Iter<'a, Task>,
    texts: &'a mut [u8; LANES * LANE_BYTES],
    found: &'a mut [Range<u32>],
}

impl Task {
    #[inline(always)]
    fn begin(&self, entry: Entry, written: usize) -> Lane {
        Lane {
            entry,
            position: self.bits.start,
            end: self.bits.end,
            slack: 4 * budget(0) as isize,
            written,
            text_start: written,
            value: self.value,
        }
    }
}

impl Decoder<'_> {
    /// Takes one step of the lane with this number. Returns whether the lane can take another.
    #[inline(always)]
    fn step(&mut self, lane: &mut Lane, number: usize) -> bool {
        if lane.written > (number + 1) * LANE_BYTES - TEXT_COPY {
            return false;
        }
        let at = lane.position / 8;
        let word = self.codes[at..at + 8].try_into().unwrap();
        let bits = u64::from_be_bytes(word) << (lane.position % 8);
        let width = lane.entry.width();
        let index = lane.entry.table() + bits.wrapping_shr(width.wrapping_neg()) as usize;
        let entry = Entry(u64::from_le_bytes(self.entries[index]));
        let text = &self.edge_texts[entry.text_offset()..entry.text_offset() + TEXT_COPY];
        self.texts[lane.written..lane.written + TEXT_COPY].copy_from_slice(text);
        let used_bits = (width - entry.unused_bits()) as usize;
        lane.entry = entry;
        lane.position += used_bits;
        lane.written += entry.text_len();
        lane.slack += (QUARTER_BITS_PER_BYTE * entry.text_len()) as isize - 4 * used_bits as isize;
        if lane.slack < 0 {
            return self.take_next(lane);
        }
        if lane.position < lane.end {
            return true;
        }
        if entry.may_end() {
            self.found[lane.value] = lane.text_start as u32..lane.written as u32;
        } else if lane.position <= lane.end + MAX_BITS_AFTER_END {
            return true;
        }
        self.take_next(lane)
    }

    #[inline(always)]
    fn take_next(&mut self, lane: &mut Lane) -> bool {
        let Some(task) = self.tasks.next() else {
            return false;
        };
        *lane = task.begin(self.start, lane.written);
        true
    }
}
