//! Compares the advisor's estimates with the real sizes.

use crate::rows::{code_bytes, column, drawn_from, email};
use crate::support::Rng;
use ztext::{Advice, Advisor, Limits, Model, tn31};

fn advise(rows: &[Vec<u8>]) -> Advice {
    let mut advisor = Advisor::new();
    rows.iter().for_each(|row| advisor.add(row));
    advisor.advise(&Limits::new()).unwrap()
}

#[test]
fn sizes_from_a_sample_are_near_the_real_ones() {
    let rows = column(120_000, email);
    let advice = advise(&rows);
    assert_eq!(
        (advice.row_count, advice.text_bytes),
        (120_000, rows.concat().len() as u64)
    );
    let is_near = |estimate: u64, real: usize| (estimate as f64 / real as f64 - 1.0).abs() < 0.01;
    assert!(is_near(
        advice.builtin_bytes,
        code_bytes(Model::builtin(), &rows)
    ));
    assert!(is_near(
        advice.tn31_bytes.unwrap(),
        rows.iter()
            .map(|row| tn31::compress(row).unwrap().len())
            .sum()
    ));
    assert!(
        advice.advice.contains("ztext_enable") && advice.advice.contains("trained"),
        "{advice:?}"
    );
}

#[test]
fn a_few_short_rows_get_the_builtin_model() {
    assert!(advise(&column(5, email)).advice.contains("built-in"));
}

#[test]
fn long_documents_get_ppm() {
    let document = |rng: &mut Rng, _| {
        let own_words: Vec<String> = (0..50)
            .map(|_| drawn_from(rng, 'a'..='z', 7) + " ")
            .collect();
        (0..3000).map(|_| &own_words[rng.below(50)][..]).collect()
    };
    assert!(
        advise(&column(20, document))
            .advice
            .contains("ppm_compress")
    );
}

#[test]
fn noise_and_nothing_are_left_alone() {
    let mut rng = Rng::new(1);
    let advice = advise(&(0..1000).map(|_| rng.bytes(30)).collect::<Vec<_>>());
    assert!(
        advice.advice.starts_with("Leave it") && advice.tn31_bytes.is_none(),
        "{advice:?}"
    );
    assert!(advise(&[vec![]]).advice.contains("no text"));
}
