//! Benchmarks normalization against `unicode-normalization`, and collation against ICU4X.

use super::Files;
use super::measure::{header, means, megabytes_a_second, sample, total};
use crate::timer::{race, timed};
use icu_collator::Collator;
use std::hint::black_box;
use std::process::Command;
use unicode_normalization::UnicodeNormalization;
use ztext::Limits;
use ztext::unicode::{self, Form, SortOptions};

/// The argument that makes this program time its first use of the Unicode tables, which unpacks
/// them.
pub const FIRST_USE: &str = "first-use";

fn rows(file: &[u8]) -> Vec<&str> {
    sample(file, 200_000)
        .into_iter()
        .filter_map(|row| str::from_utf8(row).ok())
        .collect()
}

pub fn report(sets: &[(String, Files)]) {
    println!("## Normalization and collation\n");
    println!(
        "The best CPU time of 5 runs in turn with the peer, and the geometric mean over the files. Normalization is of one"
    );
    println!(
        "value at a time, in MB a second, and is checked to give the same text as the `unicode-normalization` crate."
    );
    header("Normalization | Form | ztext | The crate | Times | Worst file");
    for (name, files) in sets {
        for (form, source, label) in [
            (Form::Nfc, None, "NFC"),
            (Form::Nfd, None, "NFD"),
            (Form::Nfkc, None, "NFKC"),
            (Form::Nfkd, None, "NFKD"),
            (Form::Nfc, Some(Form::Nfd), "NFC of NFD text"),
        ] {
            let speeds: Vec<_> = files
                .iter()
                .map(|(_, text)| normalization(&rows(text), source, form))
                .collect();
            let worst = speeds
                .iter()
                .map(|[ours, theirs]| ours / theirs)
                .fold(f64::INFINITY, f64::min);
            let [ours, theirs] = means(&speeds);
            println!(
                "| {name} | {label} | {ours:.0} | {theirs:.0} | **{:.1}** | {worst:.1} |",
                ours / theirs
            );
        }
    }
    println!(
        "\nSorting is of each file's rows, shuffled, by comparison at strength 3. The order is checked against the sort keys."
    );
    header(
        "Sorting | ztext, ms | ICU4X, ms | Time against ICU4X | Worst file | Keys, MB/s | Key bytes a text byte",
    );
    for (name, files) in sets {
        let figures: Vec<_> = files.iter().map(|(_, text)| sorting(rows(text))).collect();
        let worst = figures
            .iter()
            .map(|[ours, theirs, ..]| ours / theirs)
            .fold(0.0, f64::max);
        let [ours, theirs, keys, size] = means(&figures);
        println!(
            "| {name} | {ours:.3} | {theirs:.3} | **{:.2}** | {worst:.2} | {keys:.0} | {size:.2} |",
            ours / theirs
        );
    }
    unpacking();
    marks();
}

fn peer(text: &str, form: Form, out: &mut String) {
    out.clear();
    match form {
        Form::Nfc => out.extend(text.nfc()),
        Form::Nfd => out.extend(text.nfd()),
        Form::Nfkc => out.extend(text.nfkc()),
        Form::Nfkd => out.extend(text.nfkd()),
    }
}

/// The speeds in MB/s of ztext and of the other crate. The rows are first converted to `source`.
fn normalization(rows: &[&str], source: Option<Form>, form: Form) -> [f64; 2] {
    let normalize = |row: &str, form| {
        String::from_utf8(unicode::normalize(row.as_bytes(), form).unwrap()).unwrap()
    };
    let rows: Vec<String> = rows
        .iter()
        .map(|&row| source.map_or(row.to_owned(), |form| normalize(row, form)))
        .collect();
    let mut ours = Vec::new();
    let mut theirs = String::new();
    for row in &rows {
        peer(row, form, &mut theirs);
        assert_eq!(normalize(row, form), theirs);
    }
    let mut call = |row: &String| {
        ours.clear();
        unicode::normalize_into(row.as_bytes(), form, &Limits::new(), black_box(&mut ours))
            .unwrap();
    };
    let seconds = race(
        5,
        [&mut || rows.iter().for_each(&mut call), &mut || {
            rows.iter()
                .for_each(|row| peer(row, form, black_box(&mut theirs)))
        }],
    );
    seconds.map(|seconds| megabytes_a_second(total(&rows), seconds))
}

/// Returns the milliseconds of ztext's sort and of ICU4X's, the speed of making sort keys in MB/s,
/// and the keys' size divided by the text's.
fn sorting(mut rows: Vec<&str>) -> [f64; 4] {
    fastrand::Rng::with_seed(1).shuffle(&mut rows);
    let options = SortOptions::new();
    let collator = Collator::try_new(Default::default(), Default::default()).unwrap();
    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    let mut keys = Vec::new();
    let key = |row: &&str| unicode::sort_key(row.as_bytes(), options).unwrap();
    let [ours_seconds, their_seconds, key_seconds] = race(
        5,
        [
            &mut || {
                ours.clone_from(&rows);
                ours.sort_by(|a, b| unicode::compare(a.as_bytes(), b.as_bytes(), options));
            },
            &mut || {
                theirs.clone_from(&rows);
                theirs.sort_by(|a, b| collator.compare(a, b));
            },
            &mut || keys = rows.iter().map(key).collect(),
        ],
    );
    assert!(ours.is_sorted_by_key(key));
    let size = total(&keys) as f64 / total(&rows) as f64;
    [
        1e3 * ours_seconds,
        1e3 * their_seconds,
        megabytes_a_second(total(&rows), key_seconds),
        size,
    ]
}

pub fn first_use() {
    let (normalization, _) = timed(|| unicode::normalize("é".as_bytes(), Form::Nfd));
    let (collation, _) = timed(|| unicode::sort_key("é".as_bytes(), SortOptions::new()));
    println!(
        "{} {}",
        1e3 * normalization,
        1e3 * (normalization + collation)
    );
}

/// Runs [`first_use`] in new processes, and prints the best times.
fn unpacking() {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..20 {
        let output = Command::new(std::env::current_exe().unwrap())
            .arg(FIRST_USE)
            .output()
            .unwrap()
            .stdout;
        let times = str::from_utf8(&output)
            .unwrap()
            .split_whitespace()
            .map(|time| time.parse().unwrap());
        best.iter_mut()
            .zip(times)
            .for_each(|(best, time)| *best = best.min(time));
    }
    header("First use in a new process, best of 20 | ms");
    println!(
        "| Normalization | **{:.1}** |\n| A sort key, which needs every table | **{:.1}** |",
        best[0], best[1]
    );
}

/// Prints how the time grows with the length of a run of combining marks.
fn marks() {
    header("A letter and a run of marks | 100,000, ms | A million, ms | Growth | Linear");
    let nfc = |text: &str| unicode::normalize(text.as_bytes(), Form::Nfc).unwrap();
    let key = |text: &str| unicode::sort_key(text.as_bytes(), SortOptions::new()).unwrap();
    for (name, call, base, pair) in [
        (
            "NFC, two classes in turn",
            &nfc as &dyn Fn(&str) -> Vec<u8>,
            "a",
            "\u{301}\u{323}",
        ),
        ("Sort key, two classes in turn", &key, "a", "\u{301}\u{323}"),
        (
            "Sort key, Tibetan marks that contract",
            &key,
            "\u{FB2}",
            "\u{F72}\u{F71}",
        ),
    ] {
        let [short, long] = [50_000, 500_000].map(|pairs| base.to_owned() + &pair.repeat(pairs));
        let [short, long] = race(
            3,
            [&mut || _ = black_box(call(&short)), &mut || {
                _ = black_box(call(&long))
            }],
        );
        println!(
            "| {name} | {:.1} | {:.1} | {:.1} | 10 |",
            1e3 * short,
            1e3 * long,
            long / short
        );
    }
}
