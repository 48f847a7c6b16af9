//! Measures two worst cases:
//! the cost of training, and the expansion of text that is unlike the training sample.

use super::codecs::{self, Rows};
use super::measure::halves;
use crate::timer::timed;
use std::{env, fs, process::Command};
use ztext::{Limits, Model, Trainer};
use ztext_conformance::data::lines;

pub type Files = [(String, Vec<u8>)];

/// The number and the kind of rows in each timed training.
/// Training runs the most rounds on a column that fills about half of the sample, or all of it.
pub const KINDS: [(usize, &str); 7] = [
    (35_000, MIXED),
    (70_000, MIXED),
    (10_000_000, MIXED),
    (10_000_000, BYTES),
    (10_000_000, LETTERS),
    (10_000_000, KEYS),
    (10_000_000, "one repeated row"),
];
const MIXED: &str = "all columns mixed";
const BYTES: &str = "random bytes";
const LETTERS: &str = "random letters";
const KEYS: &str = "5,000 random keys, repeated";

/// The CPU seconds and peak megabytes of training on one of [`KINDS`], in a process of its own.
pub fn training_cost(kind: usize) -> (f64, f64) {
    let output = Command::new(env::current_exe().unwrap())
        .args([super::TRAIN, &kind.to_string()])
        .output()
        .unwrap();
    assert!(output.status.success(), "training on {kind} failed");
    let printed = String::from_utf8(output.stdout).unwrap();
    let (seconds, megabytes) = printed.trim().split_once(' ').unwrap();
    (seconds.parse().unwrap(), megabytes.parse().unwrap())
}

/// Runs in the process that [`training_cost`] starts, and prints the seconds and the megabytes.
/// The memory includes 20 MB for the rows themselves, and is known only on Linux.
pub fn train_and_report(kind: usize, columns: &Files) {
    let mixed: Vec<&[u8]> = columns.iter().flat_map(|(_, file)| lines(file)).collect();
    let (seconds, ()) = timed(|| train_on(kind, &mixed));
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .trim()
            .strip_suffix(" kB")?
            .parse()
            .ok()
    });
    println!("{seconds} {}", peak.unwrap_or(f64::NAN) * 1024.0 / 1e6);
}

fn train_on(kind: usize, mixed: &[&[u8]]) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut trainer = Trainer::new();
    let mut row = [0; 40];
    let (count, name) = KINDS[kind];
    for _ in 0..count {
        match name {
            MIXED => {
                trainer.add(mixed[random.usize(..mixed.len())]);
                continue;
            }
            BYTES => random.fill(&mut row),
            LETTERS => row.fill_with(|| random.lowercase() as u8),
            KEYS => {
                let mut key = fastrand::Rng::with_seed(random.u64(..5000));
                row.fill_with(|| key.alphanumeric() as u8);
            }
            _ => row.fill(b'x'),
        }
        trainer.add(&row);
    }
    trainer.train_for_column(&Limits::new()).unwrap();
}

/// The compressed size divided by the original size.
fn expansion(model: &Model, rows: &Rows) -> f64 {
    codecs::ztext(model, rows).bytes as f64 / rows.iter().map(|row| row.len()).sum::<usize>() as f64
}

/// Whether a column has almost no text in a language's script.
///
/// The script is identified by the commonest first byte of the language's letters in UTF-8. All
/// lower-case ASCII letters count as one such byte.
/// The column lacks the script if that byte makes up less than 1% of it.
fn lacks_script(column: &[u8], language: &[u8]) -> bool {
    let class = |byte: u8| {
        if byte.is_ascii_lowercase() {
            b'a'
        } else {
            byte
        }
    };
    let count = |text: &[u8], byte: u8| text.iter().filter(|&&other| class(other) == byte).count();
    let commonest = (0xC2..=0xF4)
        .chain([b'a'])
        .max_by_key(|&byte| count(language, byte))
        .unwrap();
    100 * count(column, commonest) < column.len()
}

/// Trains a model on each column, and returns the worst expansion under any of these models for:
///
/// 1. sentences;
/// 2. words in a script that the column lacks;
/// 3. other words;
/// 4. random bytes.
pub fn worst_expansions(columns: &Files, sentences: &Files) -> [f64; 4] {
    let mut random = fastrand::Rng::with_seed(2);
    let noise: Vec<Vec<u8>> = (0..2000)
        .map(|_| (0..random.usize(8..64)).map(|_| random.u8(..)).collect())
        .collect();
    let noise: Vec<&[u8]> = noise.iter().map(Vec::as_slice).collect();
    let mut worst = [0.0f64; 4];
    let [of_sentences, of_other_script, of_same_script, of_noise] = &mut worst;
    for (_, column) in columns {
        let model = codecs::train(&halves(column)[0]);
        for (_, file) in sentences {
            let words: Vec<&[u8]> = file
                .split(|byte| b" \n".contains(byte))
                .filter(|word| word.len() >= 12)
                .collect();
            *of_sentences = of_sentences.max(expansion(&model, &lines(file)));
            let of_words = if lacks_script(column, file) {
                &mut *of_other_script
            } else {
                &mut *of_same_script
            };
            *of_words = of_words.max(expansion(&model, &words));
        }
        *of_noise = of_noise.max(expansion(&model, &noise));
    }
    worst
}
