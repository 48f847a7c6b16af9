//! Finds the same matches as the reference encoder, but without scanning every earlier position.
//!
//! A **match** is a copy of earlier text, which the stream gives by its position and its length.

use super::codes::{DISTANCE_BIAS, LENGTH_BIAS, MAX_COUNT};
use crate::method::common_prefix;
use crate::token::is_continuation;
use memchr::{memchr, memmem};
use std::ops::Range;

pub(super) struct Match {
    pub length: usize,
    pub source: Source,
}

pub(super) enum Source {
    Back { distance: usize },
    Line { start: usize, line: usize },
}

pub(super) trait Search {
    /// The match for the text from `at` on. `at` must not decrease from one call to the next.
    fn find(&mut self, at: usize) -> Option<Match>;
}

/// Reduces `length` until it does not end inside a character of `text`.
fn whole_characters(text: &[u8], mut length: usize) -> usize {
    while length > 0 && text.get(length).is_some_and(|&byte| is_continuation(byte)) {
        length -= 1;
    }
    length
}

/// The length of the shortest match that [`WindowSearch`] finds.
/// It hashes the strings of this length, which are called **grams**.
const GRAM: usize = 6;
const WINDOW: usize = MAX_COUNT + DISTANCE_BIAS;

/// Uses hash chains to find the longest match that does not overlap the current position.
/// Of several such matches it takes the nearest.
pub(super) struct WindowSearch<'a> {
    text: &'a [u8],
    /// The first half maps each hash to the last position that has it.
    /// The second half is a ring buffer,
    /// which maps each position to the previous one with the same hash.
    /// Positions are stored plus one, so that zero means none.
    links: Vec<u32>,
    /// The size of each half of `links`: a power of two.
    slots: usize,
    /// The chains hold every position below this.
    indexed: usize,
    /// The last run of UTF-8 continuation bytes that was measured.
    /// It is remembered because in invalid UTF-8 it can be very long.
    continuations: Range<usize>,
}

impl<'a> WindowSearch<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let slots = (4 * text.len()).min(WINDOW).next_power_of_two();
        WindowSearch {
            text,
            links: Vec::new(),
            slots,
            indexed: 0,
            continuations: 0..0,
        }
    }

    #[inline(always)]
    fn hash(&self, at: usize) -> usize {
        let gram = &self.text[at..at + GRAM];
        let word = u64::from_le_bytes([0, 0, gram[0], gram[1], gram[2], gram[3], gram[4], gram[5]]);
        (word.wrapping_mul(0x9E37_79B1_85EB_CA87) >> 47) as usize & (self.slots - 1)
    }

    #[inline(always)]
    fn ring(&self, at: usize) -> usize {
        self.slots + (at & (self.slots - 1))
    }

    /// Finds the longest match at `at`.
    ///
    /// `need` is the length that a match must reach to beat the best so far.
    /// The search walks the hash chain of the last gram in the first `need` bytes from `at`.
    /// Any better match contains that gram, and its chain is usually the shortest.
    /// When `need` grows, that gram changes, but moving to its chain starts the walk again.
    /// So the search moves only after `budget` steps, and doubles `budget` each time.
    #[inline(never)]
    fn longest(&mut self, at: usize) -> Option<Match> {
        let ahead = &self.text[at..];
        let mut need = self.usable_length(at, GRAM)?;
        let mut best = None;
        // The greatest distance that has been compared.
        let mut tried = 0;
        let mut budget = 16;
        loop {
            let offset = need - GRAM;
            let mut link = self.links[self.hash(at + offset)] as usize;
            for _ in 0..budget {
                let Some(start) = link
                    .checked_sub(1 + offset)
                    .filter(|start| at - start <= WINDOW)
                else {
                    return best;
                };
                link = self.links[self.ring(link - 1)] as usize;
                let distance = at - start;
                if distance <= tried
                    || distance < need
                    || self.text[start + need - 1] != ahead[need - 1]
                {
                    continue;
                }
                tried = distance;
                let agreed = common_prefix(&self.text[start..at], ahead);
                if agreed >= need {
                    best = Some(Match {
                        length: whole_characters(ahead, agreed),
                        source: Source::Back { distance },
                    });
                    let known = if agreed == distance {
                        self.periodic_length(at, distance)
                    } else {
                        0
                    };
                    let Some(longer) = self.usable_length(at, known.max(agreed + 1)) else {
                        return best;
                    };
                    need = longer;
                }
            }
            budget *= 2;
        }
    }

    /// The shortest length from `least` on that does not end inside a character.
    /// Returns `None` if no match could be that long.
    fn usable_length(&mut self, at: usize, least: usize) -> Option<usize> {
        let mut end = at + least;
        if self.continuations.contains(&end) {
            end = self.continuations.end;
        } else if let run @ 1.. = self
            .text
            .get(end..)?
            .iter()
            .take_while(|&&byte| is_continuation(byte))
            .count()
        {
            self.continuations = end..end + run;
            end += run;
        }
        Some(end - at).filter(|&length| length <= at.min(WINDOW))
    }

    /// For text that repeats with `period` on both sides of `at`,
    /// a length that some earlier match is sure to reach.
    /// The search skips to that length. Otherwise it would find a slightly longer match at every
    /// period, and compare each in full.
    fn periodic_length(&self, at: usize, period: usize) -> usize {
        let behind = &self.text[at.saturating_sub(WINDOW)..at];
        let ahead = &self.text[at..];
        let forward = common_prefix(
            &self.text[at - period..],
            &ahead[..ahead.len().min(behind.len())],
        );
        let pairs = behind.iter().rev().zip(behind.iter().rev().skip(period));
        let backward = period + pairs.take(forward).take_while(|(a, b)| a == b).count();
        whole_characters(ahead, forward.min(backward / period * period))
    }
}

impl Search for WindowSearch<'_> {
    #[inline(always)]
    fn find(&mut self, at: usize) -> Option<Match> {
        if at < GRAM || at + GRAM > self.text.len() {
            return None;
        }
        if self.links.is_empty() {
            self.links = vec![0; 2 * self.slots];
        }
        while self.indexed + GRAM <= at {
            let head = self.hash(self.indexed);
            let ring = self.ring(self.indexed);
            self.indexed += 1;
            self.links[ring] = std::mem::replace(&mut self.links[head], self.indexed as u32);
        }
        if self.links[self.hash(at)] == 0 {
            None
        } else {
            self.longest(at)
        }
    }
}

/// Finds the first match in the current line or in the earlier lines of an array.
pub(super) struct LineSearch<'a> {
    text: &'a [u8],
    /// The lines to search, each with its distance from the current line, which is line 0.
    /// The reference encoder does not reset its search position when it moves to an older line.
    /// It starts there at the offset where the newer line ended, so a line that is no longer than a
    /// newer one gives no match. This list has line 0, and the earlier lines that can give one.
    lines: Vec<(usize, &'a [u8])>,
}

impl<'a> LineSearch<'a> {
    pub fn new(text: &'a [u8], newest_first: impl Iterator<Item = &'a [u8]>) -> Self {
        let up_to_nul = |line: &'a [u8]| &line[..memchr(0, line).unwrap_or(line.len())];
        let mut lines = vec![(0, up_to_nul(text))];
        let mut longest = 0;
        for (number, line) in (1..=MAX_COUNT).zip(newest_first.map(up_to_nul)) {
            if line.len() > longest {
                longest = line.len();
                lines.push((number, line));
            }
        }
        LineSearch { text, lines }
    }
}

impl Search for LineSearch<'_> {
    fn find(&mut self, at: usize) -> Option<Match> {
        let ahead = &self.text[at..];
        let finder = memmem::Finder::new(ahead.get(..LENGTH_BIAS)?);
        let mut cursor = 0;
        for &(number, line) in &self.lines {
            let end = if number == 0 { at } else { line.len() }.min(MAX_COUNT + 1);
            let starts = &line[..line.len().min(end + LENGTH_BIAS - 1)];
            while let Some(skipped) = starts.get(cursor..).and_then(|rest| finder.find(rest)) {
                let start = cursor + skipped;
                let length = whole_characters(&line[start..], common_prefix(&line[start..], ahead));
                if length >= LENGTH_BIAS {
                    let source = Source::Line {
                        start,
                        line: number,
                    };
                    return (length - LENGTH_BIAS <= MAX_COUNT).then_some(Match { length, source });
                }
                cursor = start + 1;
            }
            cursor = cursor.max(end);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rule as the specification words it.
    fn naive(text: &[u8], at: usize) -> Option<(usize, usize)> {
        let length = |start: usize| {
            let agreed = text[start..at]
                .iter()
                .zip(&text[at..])
                .take_while(|(a, b)| a == b)
                .count();
            whole_characters(&text[at..], agreed)
        };
        (0..at)
            .map(|start| (length(start), start))
            .max()
            .filter(|&(length, _)| length >= GRAM)
    }

    #[test]
    fn the_chains_find_what_a_full_scan_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut below = |bound: usize| rng.usize(..bound);
        for _ in 0..150 {
            let mut text = Vec::new();
            while text.len() < 400 {
                let unit: Vec<u8> = (0..1 + below(5))
                    .map(|_| b"aab\xD0\x80"[below(5)])
                    .collect();
                text.extend(unit.iter().cycle().take(below(120)));
            }
            let mut search = WindowSearch::new(&text);
            for at in 0..text.len() {
                let found = search.find(at).map(|found| match found.source {
                    Source::Back { distance } => (found.length, at - distance),
                    Source::Line { .. } => unreachable!(),
                });
                assert_eq!(found, naive(&text, at), "at {at} of {text:?}");
            }
        }
    }
}
