//! Runs the codecs on a file of lines.

use super::codecs::{self, Entrant, Rows};
use crate::timer::timed;
use ztext::Model;
use ztext_conformance::data::lines;

const RUNS: usize = 7;

#[derive(Clone, Copy)]
pub struct Figures {
    pub codec: &'static str,
    pub ratio: f64,
    /// In MB of text a second.
    pub encode: f64,
    pub decode: f64,
    pub model_kb: f64,
}

/// What the codecs made of one file.
pub struct Measured {
    pub name: String,
    pub codecs: Vec<Figures>,
}

impl Measured {
    pub fn of(&self, codec: &str) -> Figures {
        *self
            .codecs
            .iter()
            .find(|figures| figures.codec == codec)
            .unwrap()
    }
}

/// The even rows, to train on, and the odd ones.
pub fn halves(file: &[u8]) -> [Vec<&[u8]>; 2] {
    [0, 1].map(|first| lines(file).into_iter().skip(first).step_by(2).collect())
}

pub fn column(name: &str, file: &[u8]) -> Measured {
    let [sample, rows] = halves(file);
    assert!(!rows.is_empty(), "{name} needs at least two lines");
    let (model, table) = (codecs::train(&sample), fsst::Compressor::train(&sample));
    let entrants = vec![
        codecs::ztext(&model, &rows),
        codecs::onpair(&sample, &rows),
        codecs::fsst(&table, &rows),
        codecs::zstd(&sample, &rows),
        codecs::ztext(Model::builtin(), &rows),
        codecs::unishox(&rows),
        codecs::smaz(&rows),
    ];
    race(name, &rows, entrants)
}

/// Only the codecs that need no training, on all rows.
pub fn untrained(name: &str, file: &[u8]) -> Measured {
    let rows = lines(file);
    race(
        name,
        &rows,
        vec![
            codecs::ztext(Model::builtin(), &rows),
            codecs::unishox(&rows),
            codecs::smaz(&rows),
        ],
    )
}

/// The codecs take turns, so that a slow spell of the machine falls on all alike.
/// Each keeps its best time.
fn race(name: &str, rows: &Rows, mut entrants: Vec<Entrant>) -> Measured {
    let text = rows.iter().map(|row| row.len()).sum::<usize>() as f64;
    let speed = |run: &mut dyn FnMut()| {
        // The last codec's turn has emptied the caches.
        // A small file is also passed over several times.
        run();
        let passes = (1e6 / text).ceil();
        let (seconds, ()) = timed(|| (0..passes as usize).for_each(|_| run()));
        passes * text / seconds / 1e6
    };
    let untimed = |entrant: &Entrant| Figures {
        codec: entrant.name,
        ratio: text / entrant.bytes as f64,
        encode: 0.0,
        decode: 0.0,
        model_kb: entrant.model_bytes as f64 / 1000.0,
    };
    let mut codecs: Vec<Figures> = entrants.iter().map(untimed).collect();
    for _ in 0..RUNS {
        for (figures, entrant) in codecs.iter_mut().zip(&mut entrants) {
            figures.encode = figures.encode.max(speed(&mut entrant.encode_all));
            figures.decode = figures.decode.max(speed(&mut entrant.decode_all));
        }
    }
    Measured {
        name: name.into(),
        codecs,
    }
}

/// Each codec's geometric means over the files.
pub fn means(files: &[Measured]) -> Measured {
    let mean_of = |first: &Figures| {
        let logs = |field: fn(Figures) -> f64| {
            files
                .iter()
                .map(|file| field(file.of(first.codec)).ln())
                .sum::<f64>()
        };
        let mean = |field| (logs(field) / files.len() as f64).exp();
        let (ratio, encode, decode) = (mean(|f| f.ratio), mean(|f| f.encode), mean(|f| f.decode));
        Figures {
            codec: first.codec,
            ratio,
            encode,
            decode,
            model_kb: mean(|f| f.model_kb),
        }
    };
    Measured {
        name: "geometric mean".into(),
        codecs: files[0].codecs.iter().map(mean_of).collect(),
    }
}
