//! Measures each codec's ratio and speed on a file of lines.

use super::codecs::{self, PreparedCodec, Rows};
use crate::timer::timed;
use ztext::Model;
use ztext_conformance::data::lines;

const RUNS: usize = 7;

#[derive(Clone, Copy)]
pub struct Figures {
    pub codec: &'static str,
    pub ratio: f64,
    /// This speed and the next are in MB of uncompressed text per second.
    pub encode: f64,
    pub decode: f64,
    pub model_kb: f64,
}

/// The figures of all codecs on one file.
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

/// Splits a file into the even rows, for training, and the odd rows, for measuring.
pub fn halves(file: &[u8]) -> [Vec<&[u8]>; 2] {
    [0, 1].map(|first| lines(file).into_iter().skip(first).step_by(2).collect())
}

pub fn column(name: &str, file: &[u8]) -> Measured {
    let [sample, rows] = halves(file);
    assert!(!rows.is_empty(), "{name} needs at least two lines");
    let model = codecs::train(&sample);
    let table = fsst::Compressor::train(&sample);
    let prepared = vec![
        codecs::ztext(&model, &rows),
        codecs::onpair(&sample, &rows),
        codecs::fsst(&table, &rows),
        codecs::zstd(codecs::ZSTD, &sample, &rows),
        codecs::ztext(Model::builtin(), &rows),
        codecs::unishox(&rows),
        codecs::smaz(&rows),
    ];
    race(name, &rows, prepared)
}

/// Measures the codecs that suit values of some hundred bytes.
pub fn records(name: &str, file: &[u8]) -> Measured {
    let [sample, rows] = halves(file);
    let model = codecs::train(&sample);
    let prepared = vec![
        codecs::ztext(&model, &rows),
        codecs::zstd(codecs::ZSTD_19, &sample, &rows),
        codecs::zstd(codecs::ZSTD, &sample, &rows),
        codecs::onpair(&sample, &rows),
        codecs::ztext(Model::builtin(), &rows),
    ];
    race(name, &rows, prepared)
}

/// Measures only the codecs that need no training, on all rows of the file.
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

/// Times the codecs, and keeps the best time of each.
/// They are interleaved, so that a busy machine slows all of them equally.
fn race(name: &str, rows: &Rows, mut prepared: Vec<PreparedCodec>) -> Measured {
    let text = rows.iter().map(|row| row.len()).sum::<usize>() as f64;
    let speed = |run: &mut dyn FnMut()| {
        // Warm the CPU caches, which the previous codec has filled with its own data.
        run();
        // Repeat a small file until at least 1 MB has been timed.
        let passes = (1e6 / text).ceil();
        let (seconds, ()) = timed(|| (0..passes as usize).for_each(|_| run()));
        passes * text / seconds / 1e6
    };
    let untimed = |codec: &PreparedCodec| Figures {
        codec: codec.name,
        ratio: text / codec.bytes as f64,
        encode: 0.0,
        decode: 0.0,
        model_kb: codec.model_bytes as f64 / 1000.0,
    };
    let mut codecs: Vec<Figures> = prepared.iter().map(untimed).collect();
    for _ in 0..RUNS {
        for (figures, codec) in codecs.iter_mut().zip(&mut prepared) {
            figures.encode = figures.encode.max(speed(&mut codec.encode_all));
            figures.decode = figures.decode.max(speed(&mut codec.decode_all));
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
        Figures {
            codec: first.codec,
            ratio: mean(|f| f.ratio),
            encode: mean(|f| f.encode),
            decode: mean(|f| f.decode),
            model_kb: mean(|f| f.model_kb),
        }
    };
    Measured {
        name: "geometric mean".into(),
        codecs: files[0].codecs.iter().map(mean_of).collect(),
    }
}
