//! Timing, and the rows that are timed.

use cpu_time::ThreadTime;
use std::hint::black_box;
use ztext_conformance::data;

/// The CPU seconds that `job` takes, and its result.
pub fn timed<T>(job: impl FnOnce() -> T) -> (f64, T) {
    let start = ThreadTime::now();
    let result = black_box(job());
    (start.elapsed().as_secs_f64(), result)
}

/// The best time of each job. They take turns, so that a busy machine slows all alike.
pub fn race<const N: usize>(rounds: usize, mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        best.iter_mut().zip(&mut jobs).for_each(|(best, job)| *best = best.min(timed(job).0));
    }
    best
}

/// The geometric mean of each column.
pub fn means<const N: usize>(rows: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|column| (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp())
}

pub fn megabytes_a_second(bytes: usize, seconds: f64) -> f64 {
    bytes as f64 / 1e6 / seconds
}

/// Lines from all over a file, of about `most` bytes in all.
pub fn sample(file: &[u8], most: usize) -> Vec<&[u8]> {
    data::lines(file).into_iter().step_by(file.len().div_ceil(most).max(1)).collect()
}

pub fn total(rows: &[impl AsRef<[u8]>]) -> usize {
    rows.iter().map(|row| row.as_ref().len()).sum()
}

/// `bytes` of the files' text, from the start again if they run out.
pub fn joined<'a>(files: impl Iterator<Item = &'a (String, Vec<u8>)> + Clone, bytes: usize) -> Vec<u8> {
    files.flat_map(|(_, text)| text).copied().cycle().take(bytes).collect()
}

pub fn header(columns: &str) {
    println!("\n| {columns} |\n|{}", "---|".repeat(columns.split('|').count()));
}
