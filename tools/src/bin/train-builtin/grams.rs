//! Finds the common byte n-grams ("grams") of the training rows,
//! and estimates their cost in each language.
//!
//! Counts and costs are flat tables. The entry for a gram and a language is at
//! `gram * language_count + language`.

use foldhash::HashMap;
use ztext::internals::LanguageSwitch;

/// A string that occurs less often is not a gram. Its longest common suffix is used instead.
const MIN_COUNT: u32 = 24;

/// This times the square of a gram's length is subtracted from the gram's count.
/// The discount is large, because the trained model has no edge for a rare gram.
const DISCOUNT: f32 = 6.0;

/// A common string of up to `LanguageSwitch::MAX_LEN` bytes.
pub struct Gram<'a> {
    pub text: &'a [u8],
    /// The index of this gram without its first byte. It is lower than this gram's own index.
    pub suffix: usize,
    /// The index of this gram without its last byte.
    context: usize,
}

pub struct Grams<'a> {
    /// All grams, shortest first. The first is the empty gram.
    pub list: Vec<Gram<'a>>,
    /// For each byte of each row, the index of the longest gram that ends there.
    pub rows: Vec<Vec<u32>>,
}

/// What is known of a string while the grams of its length are collected.
#[derive(Default)]
struct Candidate {
    count: u32,
    /// Its index in the list of grams, once it has been added.
    index: Option<u32>,
}

impl<'a> Grams<'a> {
    pub fn new(texts: &[&'a [u8]]) -> Grams<'a> {
        let mut list = vec![Gram {
            text: &[],
            suffix: 0,
            context: 0,
        }];
        let mut rows: Vec<Vec<u32>> = texts.iter().map(|text| vec![0; text.len()]).collect();
        for len in 1..=LanguageSwitch::MAX_LEN {
            let mut candidates: HashMap<&[u8], Candidate> = HashMap::default();
            for text in texts.iter().flat_map(|text| text.windows(len)) {
                candidates.entry(text).or_default().count += 1;
            }
            for (text, row) in texts.iter().zip(&mut rows) {
                // Going backwards means that `row[last - 1]` still holds the shorter gram.
                for (first, text) in text.windows(len).enumerate().rev() {
                    let last = first + len - 1;
                    let candidate = candidates.get_mut(text).unwrap();
                    if len == 1 || candidate.count >= MIN_COUNT {
                        let context = if len == 1 { 0 } else { row[last - 1] as usize };
                        row[last] = *candidate.index.get_or_insert_with(|| {
                            list.push(Gram {
                                text,
                                suffix: row[last] as usize,
                                context,
                            });
                            list.len() as u32 - 1
                        });
                    }
                }
            }
        }
        Grams { list, rows }
    }

    /// Adds each gram's counts to those of all its suffixes.
    ///
    /// Before, a byte counts only for the longest gram that ends there.
    /// Afterwards, it counts for every gram that ends there.
    pub fn add_to_suffixes(&self, counts: &mut [f32], language_count: usize) {
        for (index, gram) in self.list.iter().enumerate().skip(1).rev() {
            for language in 0..language_count {
                counts[gram.suffix * language_count + language] +=
                    counts[index * language_count + language];
            }
        }
    }

    /// The cost in bits of each gram's last byte, given its other bytes, in each language.
    ///
    /// This is absolute discounting with interpolation. Each count is reduced by a discount, and
    /// the probability that this frees is shared out as the shorter context predicts.
    pub fn bits(&self, mut counts: Vec<f32>, language_count: usize) -> Vec<f32> {
        self.add_to_suffixes(&mut counts, language_count);
        let discounted =
            |gram: &Gram, count: f32| (count - DISCOUNT * gram.text.len().pow(2) as f32).max(0.0);

        // For each context, sum the counts of the grams that extend it by one byte.
        let mut totals = vec![1.0; counts.len()];
        let mut discounted_totals = vec![0.0; counts.len()];
        for (index, gram) in self.list.iter().enumerate().skip(1) {
            for language in 0..language_count {
                let count = counts[index * language_count + language];
                let context = gram.context * language_count + language;
                totals[context] += count;
                discounted_totals[context] += discounted(gram, count);
            }
        }

        // Replace each count by a probability, in place. The empty gram makes all bytes equal.
        let mut probabilities = counts;
        probabilities[..language_count].fill(1.0 / 256.0);
        for (index, gram) in self.list.iter().enumerate().skip(1) {
            for language in 0..language_count {
                let [at, context, suffix] =
                    [index, gram.context, gram.suffix].map(|gram| gram * language_count + language);
                let count = discounted(gram, probabilities[at]);
                let escape = (totals[context] - discounted_totals[context]).max(1.0);
                probabilities[at] = (count + escape * probabilities[suffix]) / totals[context];
            }
        }
        probabilities.into_iter().map(|p| -p.log2()).collect()
    }
}
