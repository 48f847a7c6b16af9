//! The PPM encoder and decoder, with escape method G.
//!
//! A symbol is coded in the longest context that has seen it,
//! after an **escape** from each longer one.
//! The symbols of a context that was escaped from cannot be the answer, so they are **excluded**.
//! The other symbols divide the range in the order of their places, and the escape takes the rest.
//!
//! A symbol's **place** is its index among the entries of a context.

use super::contexts::{Contexts, Entry, GROUP, Missed, ROOT};
use crate::Result;
use crate::adaptive::{Base, Decoder, Encoder, Id, Reader, Writer};

/// The parameters from Gleave and Steinruecken's paper. `depth` is the longest context, in symbols.
/// A symbol's probability is (its count - β) / (the sum of the counts + α).
/// `alpha` and `beta` are α and β in thousandths.
#[derive(Clone, Copy)]
struct Parameters {
    depth: usize,
    alpha: i64,
    beta: u64,
}

impl Parameters {
    fn of(base: Base) -> Parameters {
        match base {
            Base::UniformBytes => Parameters {
                depth: 6,
                alpha: 95,
                beta: 409,
            },
            Base::UniformTokens => Parameters {
                depth: 5,
                alpha: -1,
                beta: 514,
            },
            Base::PolyaTokens => Parameters {
                depth: 5,
                alpha: 0,
                beta: 513,
            },
        }
    }

    /// The part of the range that `symbols` symbols take together,
    /// if their counts add up to `counts`.
    #[inline(always)]
    fn size(self, counts: u32, symbols: usize) -> u64 {
        1000 * u64::from(counts) - self.beta * symbols as u64
    }

    #[inline(always)]
    fn total(self, counts: u32) -> u64 {
        (1000 * u64::from(counts)).wrapping_add_signed(self.alpha)
    }
}

pub(super) fn encode(writer: &mut Writer, base: Base) -> Result<bool> {
    let parameters = Parameters::of(base);
    let mut contexts = Contexts::new(parameters.depth);
    while !contexts.is_full() && !writer.is_full() {
        let next = writer.peek();
        let mut missed = Missed::default();
        let found = search(&contexts, &mut missed, |context, step| {
            let place = match context {
                ROOT => Some(usize::from(next.id)).filter(|&place| place < step.entries.len()),
                _ => step.entries.iter().position(|entry| entry.id == next.id),
            };
            step.encode(place, parameters, &mut writer.coder);
            place
        });
        if found.is_none() && writer.spell(next) {
            return Ok(true);
        }
        contexts.update(next.id, found, &missed);
        writer.advance(next)?;
    }
    Ok(false)
}

pub(super) fn decode(reader: &mut Reader, base: Base) -> Result<bool> {
    let parameters = Parameters::of(base);
    let mut contexts = Contexts::new(parameters.depth);
    let mut scratch = Vec::new();
    while !contexts.is_full() && !reader.is_full() {
        let (mut id, mut missed): (Id, _) = (0, Missed::default());
        let found = search(&contexts, &mut missed, |_, step| {
            step.decode(parameters, &mut scratch, &mut reader.coder)
                .inspect(|&place| id = step.entries[place].id)
        });
        if found.is_none() {
            let Some(new) = reader.read_spelled()? else {
                return Ok(true);
            };
            id = new;
        }
        contexts.update(id, found, &missed);
        reader.emit(id)?;
    }
    Ok(false)
}

/// Calls `code` on each context that has symbols left, longest first, until it returns a place.
/// Returns that context and place, or `None` for a symbol that no context has seen.
#[inline(always)]
fn search(
    contexts: &Contexts,
    missed: &mut Missed,
    mut code: impl FnMut(u32, Step) -> Option<usize>,
) -> Option<(u32, usize)> {
    let (mut context, mut excluded): (_, &[Entry]) = (contexts.top, &[]);
    loop {
        let (entries, counts) = contexts.get(context);
        if entries.len() > excluded.len()
            && let Some(place) = code(
                context,
                Step {
                    entries,
                    counts,
                    groups: contexts.groups(context),
                    excluded,
                },
            )
        {
            return Some((context, place));
        }
        missed.push(context);
        context = contexts.shorter(context)?;
        excluded = entries;
    }
}

/// What is needed to code one symbol, or an escape, in one context.
#[derive(Clone, Copy)]
struct Step<'a> {
    entries: &'a [Entry],
    counts: u32,
    groups: &'a [u32],
    /// The entries of the context that was just escaped from.
    excluded: &'a [Entry],
}

impl Step<'_> {
    /// Encodes the symbol at `place`. `None` is an escape, which comes after the last place.
    #[inline(always)]
    fn encode(self, place: Option<usize>, parameters: Parameters, coder: &mut Encoder) {
        let (mut symbols_before, mut counts_before) = match place {
            Some(place) => {
                let groups = &self.groups[..self.groups.len().min(place / GROUP)];
                let rest = self.entries[groups.len() * GROUP..place]
                    .iter()
                    .map(|entry| entry.count);
                (place, groups.iter().sum::<u32>() + rest.sum::<u32>())
            }
            None => (self.entries.len(), self.counts),
        };
        let mut counts = self.counts;
        let end = symbols_before;
        for other in self
            .excluded
            .iter()
            .map(|entry| usize::from(entry.place_below))
        {
            let count = self.entries[other].count;
            counts -= count;
            counts_before -= count * u32::from(other < end);
            symbols_before -= usize::from(other < end);
        }
        let start = parameters.size(counts_before, symbols_before);
        let total = parameters.total(counts);
        coder.encode(
            start,
            place.map_or(total - start, |place| {
                parameters.size(self.entries[place].count, 1)
            }),
            total,
        );
    }

    /// Decodes the place of a symbol, or `None` for an escape.
    /// `scratch` is all zeros between calls.
    #[inline(always)]
    fn decode(
        self,
        parameters: Parameters,
        scratch: &mut Vec<u64>,
        coder: &mut Decoder,
    ) -> Option<usize> {
        let excluded = || {
            self.excluded
                .iter()
                .map(|entry| usize::from(entry.place_below))
        };
        let counts = self.counts
            - excluded()
                .map(|place| self.entries[place].count)
                .sum::<u32>();
        let escape = parameters.size(counts, self.entries.len() - self.excluded.len());
        coder.divide(parameters.total(counts));
        if !coder.is_below(escape) {
            coder.take(escape, parameters.total(counts) - escape);
            return None;
        }
        // Fill `scratch` with what the searches below must subtract for the excluded symbols.
        // `of_entries` gets the size of each excluded entry, and `of_groups` gets the sum of those
        // sizes for each `GROUP` consecutive entries.
        if scratch.len() < 2 * self.entries.len() {
            scratch.resize(2 * self.entries.len(), 0);
        }
        let (of_entries, of_groups) = scratch.split_at_mut(self.entries.len());
        let size = |place: usize| parameters.size(self.entries[place].count, 1);
        excluded().for_each(|place| of_entries[place] = size(place));
        let mut start = 0;
        let mut first = 0;
        if !self.groups.is_empty() {
            excluded().for_each(|place| of_groups[place / GROUP] += size(place));
            let sizes = self
                .groups
                .iter()
                .zip(&*of_groups)
                .map(|(&counts, less)| parameters.size(counts, GROUP) - less);
            first = GROUP * pass(sizes, &mut start, coder);
            of_groups[..=self.groups.len()].fill(0);
        }
        let entries = self.entries[first..].iter().zip(&of_entries[first..]);
        let place = first
            + pass(
                entries.map(|(entry, less)| parameters.size(entry.count, 1) - less),
                &mut start,
                coder,
            );
        excluded().for_each(|place| of_entries[place] = 0);
        coder.take(start, size(place));
        Some(place)
    }
}

/// Skips the symbols whose shares of the range end at or before the decoder's value.
/// Adds their `sizes` to `start`, and returns how many it skipped.
#[inline(always)]
fn pass(sizes: impl Iterator<Item = u64>, start: &mut u64, coder: &Decoder) -> usize {
    let mut passed = 0;
    for size in sizes {
        if coder.is_below(*start + size) {
            break;
        }
        *start += size;
        passed += 1;
    }
    passed
}
