//! Benchmarks the published methods against other implementations and codecs.
//! The input is the files that the command line names, or else the corpus in `ZTEXT_DATA`.

mod documents;
mod measure;
mod memory;
mod short;
mod unicode;

use std::fs;
use ztext_conformance::data;

/// The name and the bytes of each file.
type Files = Vec<(String, Vec<u8>)>;

/// Prints the section that the first argument names. Returns false if there is no such section.
pub fn run(arguments: &[String]) -> bool {
    let read = |path: &String| {
        (
            path.clone(),
            fs::read(path).unwrap_or_else(|error| panic!("{path}: {error}")),
        )
    };
    let own: Files = arguments.iter().skip(1).map(read).collect();
    let sets = |folders: &[&str]| -> Vec<(String, Files)> {
        if own.is_empty() {
            folders
                .iter()
                .map(|folder| (format!("`{folder}`"), data::folder(folder)))
                .collect()
        } else {
            vec![("the files given".to_owned(), own.clone())]
        }
    };
    match arguments.first().map(String::as_str) {
        Some("unishox-tn31") => short::report(&sets(&["corpus/columns", "corpus/sentences"])),
        Some("ppm-lzw") => documents::report(&sets(&["corpus/files"])[0]),
        Some("unicode") => unicode::report(&sets(&["corpus/columns", "corpus/sentences"])),
        Some(unicode::FIRST_USE) => unicode::first_use(),
        _ => return false,
    }
    true
}
