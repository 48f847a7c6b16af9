//! A uniform sample of any number of rows, in bounded memory.

use crate::{Limits, Result};

/// What a kept row costs beyond its bytes, so that a sample of tiny rows is bounded too.
const ROW_OVERHEAD: usize = 2;

/// Each row draws a lot, and stays while its lot is under a bar that falls whenever the sample is
/// full. The lots depend only on the rows' positions, so the same rows always give the same sample.
#[derive(Clone, Debug)]
pub struct Sample {
    capacity: usize,
    longest_row: usize,
    bar: u64,
    bytes: Vec<u8>,
    /// The lot and the length of each kept row.
    kept: Vec<(u64, u32)>,
    pub row_count: u64,
    pub text_bytes: u64,
}

impl Sample {
    /// Keeps up to `capacity` bytes, and of each row its first `longest_row`.
    pub fn new(capacity: usize, longest_row: usize) -> Sample {
        Sample {
            capacity,
            longest_row,
            bar: u64::MAX,
            bytes: Vec::new(),
            kept: Vec::new(),
            row_count: 0,
            text_bytes: 0,
        }
    }

    pub fn add(&mut self, row: &[u8]) {
        self.row_count += 1;
        self.text_bytes += row.len() as u64;
        let lot = mix(self.row_count);
        if lot > self.bar || row.is_empty() {
            return;
        }
        let row = head_of(row, self.longest_row);
        self.bytes.extend_from_slice(row);
        self.kept.push((lot, row.len() as u32));
        while self.bytes.len() + ROW_OVERHEAD * self.kept.len() > self.capacity {
            self.lower_bar();
        }
    }

    fn lower_bar(&mut self) {
        self.bar -= self.bar / 16;
        let (mut from, mut to) = (0, 0);
        self.kept.retain(|&(lot, len)| {
            let row = from..from + len as usize;
            from = row.end;
            if lot <= self.bar {
                self.bytes.copy_within(row, to);
                to += len as usize;
            }
            lot <= self.bar
        });
        self.bytes.truncate(to);
    }

    /// The kept rows, none empty, sorted and then shuffled: their order of arrival is gone, and any
    /// stretch is a fair sample.
    pub fn rows(&self) -> Vec<&[u8]> {
        let mut rows: Vec<&[u8]> = self.kept_rows().collect();
        rows.sort_unstable();
        (1..rows.len())
            .for_each(|index| rows.swap(index, (mix(index as u64) % (index as u64 + 1)) as usize));
        rows
    }

    fn kept_rows(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[..];
        self.kept
            .iter()
            .filter_map(move |&(_, len)| rest.split_off(..len as usize))
    }

    /// What `compress` would make of all the rows, going by the kept ones.
    pub fn scaled_size(
        &self,
        limits: &Limits,
        compress: impl Fn(&[u8], &mut Vec<u8>) -> Result<()>,
    ) -> Result<u64> {
        let (mut out, mut total) = (Vec::new(), 0);
        for (index, row) in self.kept_rows().enumerate() {
            if index % 256 == 0 {
                limits.check_cancel()?;
            }
            out.clear();
            compress(row, &mut out)?;
            total += out.len();
        }
        Ok((total as f64 * self.scale()).round() as u64)
    }

    /// Bytes of all rows for each byte of the sample.
    pub fn scale(&self) -> f64 {
        self.text_bytes.max(1) as f64 / self.bytes.len().max(1) as f64
    }
}

/// At most `limit` bytes from the start of a row, not cut inside a UTF-8 character.
fn head_of(row: &[u8], limit: usize) -> &[u8] {
    let is_cut = |&end: &usize| row.get(end).is_none_or(|byte| byte & 0xC0 != 0x80);
    &row[..(limit - 3..=limit)
        .rev()
        .find(is_cut)
        .unwrap_or(limit)
        .min(row.len())]
}

/// The finaliser of SplitMix64.
fn mix(number: u64) -> u64 {
    let z = number.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ z >> 31
}
