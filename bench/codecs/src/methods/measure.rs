//! Helpers that choose the rows to time, compute the figures, and print a table's header.

use ztext_conformance::data;

/// The geometric mean of each column.
pub fn means<const N: usize>(rows: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|column| {
        (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp()
    })
}

pub fn megabytes_a_second(bytes: usize, seconds: f64) -> f64 {
    bytes as f64 / 1e6 / seconds
}

/// Evenly spaced lines of a file, which add up to at most about `most` bytes.
pub fn sample(file: &[u8], most: usize) -> Vec<&[u8]> {
    data::lines(file)
        .into_iter()
        .step_by(file.len().div_ceil(most).max(1))
        .collect()
}

pub fn total(rows: &[impl AsRef<[u8]>]) -> usize {
    rows.iter().map(|row| row.as_ref().len()).sum()
}

/// Joins the files, and repeats or cuts the result to a length of `bytes`.
pub fn joined<'a>(
    files: impl Iterator<Item = &'a (String, Vec<u8>)> + Clone,
    bytes: usize,
) -> Vec<u8> {
    files
        .flat_map(|(_, text)| text)
        .copied()
        .cycle()
        .take(bytes)
        .collect()
}

pub fn header(columns: &str) {
    println!(
        "\n| {columns} |\n|{}",
        "---|".repeat(columns.split('|').count())
    );
}
