//! Finds the short strings that give away a language written in Latin letters. The corpus has no labels, but its web
//! sentences come a language at a time, so stretches of them seed a mixture of trigram models.

use std::collections::BTreeMap;
use ztext::internals::Cue;

/// About how many web sentences each language has.
const STRETCH: usize = 1000;
const BUCKETS: usize = 1 << 15;

/// Languages whose trigrams differ by fewer bits than this (Jensen-Shannon) are taken as one.
const SAME_LANGUAGE: f32 = 0.22;

/// A cue occurs at least this often, and in its language this share of the time.
const CUE_COUNT: u32 = 100;
const CUE_SHARE: f32 = 0.85;
/// From this share on it overrules an earlier cue.
const SURE_SHARE: f32 = 0.98;

type Counts = Vec<f32>;
type Labelled<'a> = (&'a [u8], Option<usize>);

pub fn cues(web_sentences: &[&[u8]], all_rows: &[&[u8]]) -> Vec<Cue> {
    let seeds: Vec<&[u8]> = web_sentences.iter().copied().filter(|row| is_latin(row)).collect();
    let mut labels: Vec<usize> = (0..seeds.len()).map(|index| index / STRETCH).collect();
    for _ in 0..6 {
        let mixture = Mixture::new(&count(&seeds, &labels));
        labels = seeds.iter().map(|row| mixture.language(row)).collect();
    }
    let mixture = Mixture::new(&merge_alike(count(&seeds, &labels)));
    // Rows in other scripts count against a cue too, or pieces of their characters would become cues.
    let rows: Vec<Labelled> = all_rows.iter().map(|&row| (row, is_latin(row).then(|| mixture.language(row)))).collect();
    let mut cues: BTreeMap<&[u8], Cue> = BTreeMap::new();
    for len in 2..=Cue::MAX_LEN {
        for (text, language, share) in telling_strings(&rows, len) {
            let cue = Cue { text: text.to_vec(), language: language as u8, is_sure: share >= SURE_SHARE };
            // A longer cue is needed only if it says more than those within it.
            let within = (2..len).flat_map(|part| text.windows(part)).filter_map(|part| cues.get(part));
            if !within.into_iter().any(|known| known.language == cue.language && known.is_sure >= cue.is_sure) {
                cues.insert(text, cue);
            }
        }
    }
    cues.into_values().collect()
}

fn is_latin(row: &[u8]) -> bool {
    2 * row.iter().filter(|byte| byte.is_ascii_alphabetic()).count() > row.len()
}

fn trigrams(row: &[u8]) -> impl Iterator<Item = usize> {
    let lower = |bytes: &[u8]| bytes.iter().fold(0, |word, byte| word << 8 | u32::from(byte.to_ascii_lowercase()));
    row.windows(3).map(move |bytes| (lower(bytes).wrapping_mul(0x9E37_79B1) >> 16) as usize % BUCKETS)
}

fn count(rows: &[&[u8]], labels: &[usize]) -> Vec<Counts> {
    let mut counts = vec![vec![0.0; BUCKETS]; labels.iter().max().map_or(0, |last| last + 1)];
    for (row, &label) in rows.iter().zip(labels) {
        trigrams(row).for_each(|trigram| counts[label][trigram] += 1.0);
    }
    counts.retain(|counts| counts.iter().sum::<f32>() > 10_000.0);
    counts
}

fn merge_alike(languages: Vec<Counts>) -> Vec<Counts> {
    let divergence = |a: &Counts, b: &Counts| {
        let totals = [a, b].map(|counts| counts.iter().sum::<f32>());
        let term = |p: f32, q: f32| if p > 0.0 { p * (2.0 * p / (p + q)).log2() / 2.0 } else { 0.0 };
        a.iter().zip(b).map(|(a, b)| (a / totals[0], b / totals[1])).map(|(p, q)| term(p, q) + term(q, p)).sum::<f32>()
    };
    let mut merged: Vec<Counts> = Vec::new();
    for counts in languages {
        match merged.iter_mut().find(|other| divergence(other, &counts) < SAME_LANGUAGE) {
            Some(other) => other.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count),
            None => merged.push(counts),
        }
    }
    merged
}

struct Mixture {
    languages: usize,
    /// For each trigram, its bits in each language.
    bits: Vec<f32>,
}

impl Mixture {
    fn new(counts: &[Counts]) -> Mixture {
        let totals: Vec<f32> = counts.iter().map(|counts| counts.iter().sum::<f32>() + 0.1 * BUCKETS as f32).collect();
        let bits =
            |at: usize| (totals[at % counts.len()] / (counts[at % counts.len()][at / counts.len()] + 0.1)).log2();
        Mixture { languages: counts.len(), bits: (0..BUCKETS * counts.len()).map(bits).collect() }
    }

    fn language(&self, row: &[u8]) -> usize {
        let mut sums = vec![0.0; self.languages];
        for trigram in trigrams(row) {
            sums.iter_mut().zip(&self.bits[trigram * self.languages..]).for_each(|(sum, bits)| *sum += bits);
        }
        (0..self.languages).min_by(|&a, &b| f32::total_cmp(&sums[a], &sums[b])).unwrap()
    }
}

/// The common strings of `len` bytes that mostly occur in one language, with that language and its share.
fn telling_strings<'a>(rows: &[Labelled<'a>], len: usize) -> Vec<(&'a [u8], usize, f32)> {
    let mut counts: foldhash::HashMap<(&[u8], usize), u32> = Default::default();
    let mut totals: foldhash::HashMap<&[u8], u32> = Default::default();
    for &(row, language) in rows {
        for text in row.windows(len).filter(|text| !text.iter().any(u8::is_ascii_digit)) {
            if let Some(language) = language {
                *counts.entry((text, language)).or_default() += 1;
            }
            *totals.entry(text).or_default() += 1;
        }
    }
    let common = counts.into_iter().filter(|&(_, count)| count >= CUE_COUNT);
    let shares = common.map(|((text, language), count)| (text, language, count as f32 / totals[text] as f32));
    shares.filter(|&(_, _, own)| own >= CUE_SHARE).collect()
}
