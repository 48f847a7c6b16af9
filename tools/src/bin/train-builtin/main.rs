//! Trains the built-in model on `corpus/train` in `$ZTEXT_DATA`, and writes it to the given file.

mod grams;
mod languages;
mod made_up;

use std::{env, fs};
use ztext_conformance::data;

/// The limit on the model's file. The tables that are built from it are about 13 times as large,
/// and the SQLite library that holds them must stay under 16 MB.
const MAX_BYTES: usize = 1_040_000;

/// The corpus has no language labels, but its web sentences are grouped by language.
/// Each group has about this many rows.
const ROWS_PER_LANGUAGE: usize = 1000;

/// The files of people, software and titles are each cut into this many initial languages.
const LANGUAGES_PER_FILE: usize = 3;

fn main() {
    let path = env::args().nth(1).expect("usage: train-builtin FILE");
    let files = data::folder("corpus/train");
    let made_up = made_up::rows();
    // A row's seed is its initial language for clustering. Language 0 means no language.
    let (mut rows, mut seeds): (Vec<&[u8]>, Vec<Option<u8>>) =
        made_up.iter().map(|row| (row.as_bytes(), Some(0))).unzip();
    for (name, file) in &files {
        let lines = data::lines(file);
        let first_unused = seeds.iter().flatten().max().unwrap() + 1;
        for (index, &line) in lines.iter().enumerate() {
            let seed = match name.trim_end_matches(".txt") {
                // Skip half of these rows. With all of them, the model would spend edges on the
                // books' own names and spellings.
                "book-sentences" if index % 10 >= 5 => continue,
                "identifiers" => Some(0),
                "web-sentences" => Some(first_unused + (index / ROWS_PER_LANGUAGE) as u8),
                "people" | "software" | "titles" => {
                    Some(first_unused + (LANGUAGES_PER_FILE * index / lines.len()) as u8)
                }
                _ => None,
            };
            rows.push(line);
            seeds.push(seed);
        }
    }
    let switches = languages::language_switches(&rows, &seeds);
    let model = ztext::internals::train_builtin(&rows, &switches, MAX_BYTES).unwrap();
    fs::write(&path, &model).unwrap();
    println!("{path}: {} bytes, from {} rows", model.len(), rows.len());
}
