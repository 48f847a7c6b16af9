//! The inputs of the seeded tests, which are also the fuzz targets' first corpora.

use crate::checks;
use crate::support::Rng;
use std::sync::LazyLock;
use ztext::unicode::internals;
use ztext::unishox::{self, Preset};
use ztext::{Model, tn31};

pub struct Target {
    /// The name of the fuzz target.
    pub name: &'static str,
    pub check: fn(&[u8]),
    /// Makes a valid input from a text, except for its first byte, which holds the options.
    sound: fn(u8, &[u8]) -> Vec<u8>,
    /// How many rounds the seeded test runs.
    pub rounds: usize,
}

pub const TARGETS: [Target; 6] = [
    Target {
        name: "unishox_and_tn31",
        check: checks::unishox_and_tn31,
        sound: short_stream,
        rounds: 30_000,
    },
    Target {
        name: "ppm_and_lzw",
        check: checks::ppm_and_lzw,
        sound: unsealed_stream,
        rounds: 3000,
    },
    Target {
        name: "unicode",
        check: checks::unicode,
        sound: lines,
        rounds: 5000,
    },
    Target {
        name: "uddc",
        check: checks::uddc,
        sound: uddc_stream,
        rounds: 4000,
    },
    Target {
        name: "model",
        check: checks::model,
        sound: lines_and_model,
        rounds: 3000,
    },
    Target {
        name: "ordered",
        check: checks::ordered,
        sound: lines,
        rounds: 2000,
    },
];

impl Target {
    /// Each round gives three inputs: a valid stream and a text, each damaged in up to three
    /// places, and random bytes.
    pub fn inputs(&self, rounds: usize) -> impl Iterator<Item = Vec<u8>> {
        let mut rng = Rng::new(1);
        (0..rounds).flat_map(move |_| {
            let options = rng.below(256) as u8;
            let text = rng.text(12).into_bytes();
            let length = rng.below(40);
            let bodies = [
                rng.damage((self.sound)(options, &text)),
                rng.damage(text),
                rng.bytes(length),
            ];
            bodies.map(|body| [&[options], &body[..]].concat())
        })
    }
}

fn short_stream(options: u8, text: &[u8]) -> Vec<u8> {
    let preset = Preset::ALL[usize::from(options) % Preset::ALL.len()];
    if options < 170 {
        unishox::compress(text, preset).unwrap_or_default()
    } else {
        tn31::compress(text).unwrap()
    }
}

fn unsealed_stream(options: u8, text: &[u8]) -> Vec<u8> {
    let stream = checks::adaptive_stream(options, text);
    stream[..stream.len() - 4].to_vec()
}

fn lines(options: u8, text: &[u8]) -> Vec<u8> {
    [text, Rng::new(options.into()).text(3).as_bytes(), text].join(&b'\n')
}

fn lines_and_model(length: u8, text: &[u8]) -> Vec<u8> {
    static MODELS: LazyLock<[Model; 4]> = LazyLock::new(|| {
        let mut rng = Rng::new(2);
        [0, 1, 50, 300].map(|count| {
            let rows: Vec<String> = (0..count).map(|_| rng.text(4)).collect();
            checks::train(
                &rows.iter().map(String::as_bytes).collect::<Vec<_>>(),
                Some(2048),
            )
        })
    });
    let mut input = lines(length, text);
    let file = MODELS[usize::from(length) % 4].as_bytes();
    input.resize(length.into(), b' ');
    [&input, &file[..file.len() - 4]].concat()
}

/// A valid stream in each of the three table formats, made from the characters of `text`.
fn uddc_stream(options: u8, text: &[u8]) -> Vec<u8> {
    let characters: Vec<char> = String::from_utf8_lossy(text).chars().collect();
    let groups = characters.chunks(1 + usize::from(options) % 3);
    let numbers = |group: &[char]| group.iter().map(|&c| u32::from(c)).collect::<Vec<_>>();
    match options / 4 % 3 {
        0 => internals::pack_rows(&groups.map(numbers).collect::<Vec<_>>()),
        1 => {
            let entry = |group: &[char]| internals::Decomposition {
                character: group[0],
                compatibility: group[0].is_ascii(),
                mapping: numbers(group),
            };
            internals::pack_decompositions(&groups.map(entry).collect::<Vec<_>>())
        }
        _ => {
            let weights = |group: &[char]| {
                group
                    .iter()
                    .flat_map(|&c| [u32::from(c as u16), 0x20, 2])
                    .collect()
            };
            let entries = groups.map(|group| internals::CollationEntry {
                key: numbers(group),
                weights: weights(group),
            });
            let implicit = vec![[0xFB00, 0x17000, 0x187FF]; usize::from(options % 2)];
            internals::pack_collation(&internals::CollationTable {
                implicit,
                entries: entries.collect(),
            })
        }
    }
}
