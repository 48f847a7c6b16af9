//! Makes the built-in model from `corpus/train` in `$ZTEXT_DATA`, and writes it to the file named.

mod languages;
mod made_up;

use std::{env, fs};
use ztext_conformance::data;

/// The model's tables are about 13 times its file, and the SQLite library must stay under 16 MB with them.
const MAX_BYTES: usize = 1_000_000;

fn main() {
    let path = env::args().nth(1).expect("usage: train-builtin FILE");
    let (files, made_up) = (data::folder("corpus/train"), made_up::rows());
    let mut rows: Vec<&[u8]> = files.iter().flat_map(|(_, file)| data::lines(file)).collect();
    rows.extend(made_up.iter().map(String::as_bytes));
    let web = files.iter().find(|(name, _)| name.starts_with("web-sentences")).expect("the corpus lacks web-sentences");
    let cues = languages::cues(&data::lines(&web.1), &rows);
    let model = ztext::internals::train_builtin(&rows, &cues, MAX_BYTES).unwrap();
    fs::write(&path, &model).unwrap();
    println!("{path}: {} bytes, from {} rows", model.len(), rows.len());
}
