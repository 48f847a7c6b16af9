//! A uniform sample of any number of rows, in bounded memory.

use crate::token::is_continuation;
use crate::{Limits, Result};

/// Each kept row counts as this many extra bytes, so that a sample of tiny rows is bounded too.
const ROW_OVERHEAD: usize = 2;

/// The caller is asked about cancelling once in this many rows.
const ROWS_PER_CANCEL_CHECK: usize = 256;

/// Each row gets a pseudo-random **ticket**, and is kept while its ticket is at most a threshold.
/// Whenever the sample is full, the threshold falls by a sixteenth, and some rows are dropped.
/// A ticket depends only on the row's position, so the same rows in the same order always give
/// the same sample.
#[derive(Clone, Debug)]
pub struct Sample {
    capacity: usize,
    longest_row: usize,
    threshold: u64,
    bytes: Vec<u8>,
    /// The ticket and the length of each kept row.
    kept: Vec<(u64, u32)>,
    pub row_count: u64,
    pub text_bytes: u64,
}

impl Sample {
    /// A sample of at most `capacity` bytes, which keeps at most `longest_row` bytes of each row.
    pub fn new(capacity: usize, longest_row: usize) -> Sample {
        Sample {
            capacity,
            longest_row,
            threshold: u64::MAX,
            bytes: Vec::new(),
            kept: Vec::new(),
            row_count: 0,
            text_bytes: 0,
        }
    }

    pub fn add(&mut self, row: &[u8]) {
        self.row_count += 1;
        self.text_bytes += row.len() as u64;
        let ticket = mix(self.row_count);
        if ticket > self.threshold || row.is_empty() {
            return;
        }
        let row = head_of(row, self.longest_row);
        self.bytes.extend_from_slice(row);
        self.kept.push((ticket, row.len() as u32));
        while self.bytes.len() + ROW_OVERHEAD * self.kept.len() > self.capacity {
            self.lower_threshold();
        }
    }

    fn lower_threshold(&mut self) {
        self.threshold -= self.threshold / 16;
        let mut from = 0;
        let mut to = 0;
        self.kept.retain(|&(ticket, len)| {
            let row = from..from + len as usize;
            from = row.end;
            if ticket <= self.threshold {
                self.bytes.copy_within(row, to);
                to += len as usize;
            }
            ticket <= self.threshold
        });
        self.bytes.truncate(to);
    }

    /// The kept rows, none of which is empty. They are sorted and then shuffled.
    /// So the result depends only on which rows were kept, and any stretch of it is a fair sample.
    pub fn rows(&self) -> Vec<&[u8]> {
        let mut rows: Vec<&[u8]> = self.kept_rows().collect();
        rows.sort_unstable();
        for index in 1..rows.len() {
            let other = mix(index as u64) % (index as u64 + 1);
            rows.swap(index, other as usize);
        }
        rows
    }

    fn kept_rows(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[..];
        self.kept
            .iter()
            .filter_map(move |&(_, len)| rest.split_off(..len as usize))
    }

    /// Estimates the size of all rows under `compress`, by scaling up that of the kept rows.
    pub fn scaled_size(
        &self,
        limits: &Limits,
        compress: impl Fn(&[u8], &mut Vec<u8>) -> Result<()>,
    ) -> Result<u64> {
        let mut out = Vec::new();
        let mut total = 0;
        for (index, row) in self.kept_rows().enumerate() {
            if index % ROWS_PER_CANCEL_CHECK == 0 {
                limits.check_cancel()?;
            }
            out.clear();
            compress(row, &mut out)?;
            total += out.len();
        }
        Ok((total as f64 * self.scale()).round() as u64)
    }

    /// The size of all rows divided by the size of the sample.
    pub fn scale(&self) -> f64 {
        self.text_bytes.max(1) as f64 / self.bytes.len().max(1) as f64
    }
}

/// At most `limit` bytes from the start of a row, not cut inside a UTF-8 character.
pub fn head_of(row: &[u8], limit: usize) -> &[u8] {
    let is_boundary = |&end: &usize| row.get(end).is_none_or(|&byte| !is_continuation(byte));
    let end = (limit - 3..=limit).rev().find(is_boundary).unwrap_or(limit);
    &row[..end.min(row.len())]
}

/// Turns a number into a pseudo-random one, with the finaliser of SplitMix64.
pub fn mix(number: u64) -> u64 {
    let z = number.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ z >> 31
}
