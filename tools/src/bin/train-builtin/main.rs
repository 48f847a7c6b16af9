//! Makes the built-in model from `corpus/train` in `$ZTEXT_DATA`, and writes it to the file named.

mod grams;
mod languages;
mod made_up;

use std::{env, fs};
use ztext_conformance::data;

/// The model's tables are about 13 times its file, and the SQLite library must stay under 16 MB
/// with them.
const MAX_BYTES: usize = 1_040_000;

/// The corpus has no labels, but its web sentences come a language at a time, about so many of
/// each.
const STRETCH: usize = 1000;

fn main() {
    let path = env::args().nth(1).expect("usage: train-builtin FILE");
    let (files, made_up) = (data::folder("corpus/train"), made_up::rows());
    let (mut rows, mut seeds): (Vec<&[u8]>, Vec<Option<u8>>) =
        made_up.iter().map(|row| (row.as_bytes(), Some(0))).unzip();
    for (name, file) in &files {
        let (lines, unused) = (data::lines(file), seeds.iter().flatten().max().unwrap() + 1);
        for (index, &line) in lines.iter().enumerate() {
            let seed = match name.trim_end_matches(".txt") {
                // All of the books would spend edges on their own names and spellings.
                "book-sentences" if index % 10 >= 5 => continue,
                "identifiers" => Some(0),
                "web-sentences" => Some(unused + (index / STRETCH) as u8),
                "people" | "software" | "titles" => Some(unused + (3 * index / lines.len()) as u8),
                _ => None,
            };
            rows.push(line);
            seeds.push(seed);
        }
    }
    let model = ztext::internals::train_builtin(
        &rows,
        &languages::language_switches(&rows, &seeds),
        MAX_BYTES,
    )
    .unwrap();
    fs::write(&path, &model).unwrap();
    println!("{path}: {} bytes, from {} rows", model.len(), rows.len());
}
