//! Made-up columns, and the models that the tests share.

use crate::support::Rng;
use std::sync::LazyLock;
use ztext::{Limits, Model, Trainer};

const WORDS: [&str; 16] = [
    "amber", "birch", "cedar", "delta", "ember", "fjord", "grove", "heath", "inlet", "juniper",
    "kelp", "larch", "moor", "north", "orchard", "pine",
];

pub fn column(count: usize, mut row: impl FnMut(&mut Rng, usize) -> String) -> Vec<Vec<u8>> {
    let mut rng = Rng::new(count as u64);
    (0..count)
        .map(|number| row(&mut rng, number).into_bytes())
        .collect()
}

pub fn email(rng: &mut Rng, _: usize) -> String {
    format!(
        "{}.{}{}@{}.example",
        rng.pick(&WORDS),
        rng.pick(&WORDS),
        rng.below(100),
        rng.pick(&WORDS[..4])
    )
}

pub fn sentence(rng: &mut Rng, _: usize) -> String {
    (0..3 + rng.below(8))
        .map(|_| rng.pick(&WORDS))
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn drawn_from(rng: &mut Rng, alphabet: impl IntoIterator<Item = char>, count: usize) -> String {
    let alphabet: Vec<char> = alphabet.into_iter().collect();
    (0..count).map(|_| rng.pick(&alphabet)).collect()
}

pub fn trainer(rows: &[Vec<u8>]) -> Trainer {
    let mut trainer = Trainer::new();
    rows.iter().for_each(|row| trainer.add(row));
    trainer
}

pub fn train(rows: &[Vec<u8>]) -> Model {
    trainer(rows).train(None, &Limits::new()).unwrap()
}

/// The total size of the rows' codes, without their check bytes.
pub fn code_bytes(model: &Model, rows: &[Vec<u8>]) -> usize {
    rows.iter()
        .map(|row| model.compress(row).unwrap().len() - 1)
        .sum()
}

pub fn ratio(model: &Model, rows: &[Vec<u8>]) -> f64 {
    rows.iter().map(Vec::len).sum::<usize>() as f64 / code_bytes(model, rows) as f64
}

/// Bytes of the kinds that break order-preserving codes:
/// runs of NUL and of 0xFF, among text and noise.
pub fn awkward(rng: &mut Rng) -> Vec<u8> {
    let piece = |_| match (rng.below(6), rng.below(20)) {
        (0, count) => vec![0; count],
        (1, count) => vec![0xFF; count],
        (2, count) => rng.bytes(count),
        (3, _) => rng.text(3).into_bytes(),
        (_, count) => email(rng, 0).bytes().take(2 * count).collect(),
    };
    (0..3).flat_map(piece).collect()
}

/// The built-in model, and those trained on 0, 1, 50 and many rows, and on awkward ones.
pub fn models() -> Vec<&'static Model> {
    static TRAINED: LazyLock<Vec<Model>> = LazyLock::new(|| {
        let mut rng = Rng::new(7);
        let columns = [0, 1, 50, 10_000].map(|count| column(count, email));
        columns
            .into_iter()
            .chain([(0..3000).map(|_| awkward(&mut rng)).collect()])
            .map(|rows| train(&rows))
            .collect()
    });
    TRAINED.iter().chain([Model::builtin()]).collect()
}
