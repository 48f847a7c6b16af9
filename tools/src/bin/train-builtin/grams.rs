//! The common strings of up to four bytes, and what each language pays for their last byte.

use foldhash::HashMap;
use ztext::internals::LanguageSwitch;

/// A rarer string counts as its longest common ending.
const MIN_COUNT: u32 = 24;

/// Taken off a count, times the square of the gram's length.
/// It is large, since a rare gram gets no edge.
const DISCOUNT: f32 = 6.0;

pub struct Gram<'a> {
    pub text: &'a [u8],
    /// The gram without its first byte. It comes earlier in the list.
    pub ending: usize,
    /// The gram without its last byte.
    context: usize,
}

pub struct Grams<'a> {
    /// Shortest first, from the empty one.
    pub list: Vec<Gram<'a>>,
    /// For each byte of each row, the longest gram that ends there.
    pub rows: Vec<Vec<u32>>,
}

impl<'a> Grams<'a> {
    pub fn new(texts: &[&'a [u8]]) -> Grams<'a> {
        let mut list = vec![Gram {
            text: &[],
            ending: 0,
            context: 0,
        }];
        let mut rows: Vec<Vec<u32>> = texts.iter().map(|text| vec![0; text.len()]).collect();
        for len in 1..=LanguageSwitch::MAX_LEN {
            let mut seen: HashMap<&[u8], (u32, Option<u32>)> = HashMap::default();
            texts
                .iter()
                .flat_map(|text| text.windows(len))
                .for_each(|text| seen.entry(text).or_default().0 += 1);
            for (text, row) in texts.iter().zip(&mut rows) {
                // Backwards, so that the byte before still has its shorter gram.
                for (first, text) in text.windows(len).enumerate().rev() {
                    let (last, (count, id)) = (first + len - 1, seen.get_mut(text).unwrap());
                    if len == 1 || *count >= MIN_COUNT {
                        let context = if len == 1 { 0 } else { row[last - 1] as usize };
                        row[last] = *id.get_or_insert_with(|| {
                            list.push(Gram {
                                text,
                                ending: row[last] as usize,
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

    /// Turns each gram's counts, `width` languages to a gram, into the counts of all that end in
    /// it.
    pub fn add_to_endings(&self, counts: &mut [f32], width: usize) {
        for (index, gram) in self.list.iter().enumerate().skip(1).rev() {
            (0..width).for_each(|language| {
                counts[gram.ending * width + language] += counts[index * width + language]
            });
        }
    }

    /// The bits of each gram's last byte in each language.
    pub fn bits(&self, mut counts: Vec<f32>, width: usize) -> Vec<f32> {
        self.add_to_endings(&mut counts, width);
        let own =
            |gram: &Gram, count: f32| (count - DISCOUNT * gram.text.len().pow(2) as f32).max(0.0);
        let (mut totals, mut kept) = (vec![1.0; counts.len()], vec![0.0; counts.len()]);
        for (index, gram) in self.list.iter().enumerate().skip(1) {
            for language in 0..width {
                totals[gram.context * width + language] += counts[index * width + language];
                kept[gram.context * width + language] +=
                    own(gram, counts[index * width + language]);
            }
        }
        let mut shares = counts;
        shares[..width].fill(1.0 / 256.0);
        for (index, gram) in self.list.iter().enumerate().skip(1) {
            for language in 0..width {
                let [at, context, ending] =
                    [index, gram.context, gram.ending].map(|gram| gram * width + language);
                let escape = (totals[context] - kept[context]).max(1.0);
                shares[at] = (own(gram, shares[at]) + escape * shares[ending]) / totals[context];
            }
        }
        shares.into_iter().map(|share| -share.log2()).collect()
    }
}
