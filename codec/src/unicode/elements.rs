//! Produces the collation elements of a text, one at a time.
//!
//! The terms are those of the Unicode Collation Algorithm.
//! An **element** is three weights: for the base letter, for its accents, and for its case.
//! To **weigh** a text is to look up its elements. Most characters have one each.
//! A **contraction** is a sequence of characters that sorts as one, and has its own elements.
//! A **segment** is a run of characters that must be weighed together, because they may be
//! reordered or form a contraction.
//! A **variable** element is one of a space, punctuation or a symbol, which `shifted` ignores.

use super::collation_table::{CollationTable, Element, Entry};
use super::normal_table::{self, Classed, reorder};
use crate::token;
use std::ops::Range;

/// The weight at the fourth level of an element that is not variable.
pub(super) const COMMON_QUATERNARY: u32 = 0xFFFF;

/// A function that is called at intervals within a long run of combining marks.
/// Its argument is the number of bytes of memory that may be needed before the next call.
/// If it returns true, the text is treated as ended.
pub(super) type GivesUp<'a> = &'a dyn Fn(usize) -> bool;

const MARKS_PER_CHECK: usize = 1 << 14;

/// The most memory that one code point of a segment takes,
/// allowing for buffers that grow by doubling.
const BYTES_PER_MARK: usize = 32;

/// The token that `text` starts with, and the text after it.
#[inline(always)]
pub(super) fn split_token(text: &[u8]) -> Option<(u32, &[u8])> {
    let (&first, rest) = text.split_first()?;
    if first < 0x80 {
        return Some((first.into(), rest));
    }
    let (token, length) = token::read(text);
    Some((token, &text[length..]))
}

/// Characters that must be weighed together.
#[derive(Default)]
pub(super) struct Segment {
    /// Their canonical decomposition.
    pub text: Vec<Classed>,
    /// The unweighed part of each run of one combining class in `text`.
    /// A contraction can take only the first code point of a run, since that one blocks the others.
    /// So the search for a contraction takes one step for each class, however many marks there are.
    runs: Vec<Range<u32>>,
}

impl Segment {
    /// Appends the segment's elements to `out`, and empties the segment.
    /// Returns `None` if `gives_up` stopped it.
    pub fn weigh(
        &mut self,
        table: &CollationTable,
        out: &mut Vec<Element>,
        gives_up: GivesUp,
    ) -> Option<()> {
        reorder(&mut self.text);
        let mut count = 0;
        let mut push = |code_point, entry| {
            let (first, rest) = table.elements(code_point, entry);
            out.push(first);
            rest.iter().for_each(|&element| out.push(element));
            count += 1;
            go_on(count, gives_up)
        };
        if !self
            .text
            .iter()
            .any(|c| table.entries.get(c.code_point()).may_contract())
        {
            return self
                .text
                .drain(..)
                .try_for_each(|c| push(c.code_point(), table.entries.get(c.code_point())));
        }
        let mut end = 0;
        self.runs.extend(
            self.text
                .chunk_by(|a, b| a.class() == b.class())
                .map(|run| {
                    end += run.len() as u32;
                    end - run.len() as u32..end
                }),
        );
        for run in 0..self.runs.len() {
            while let Some(at) = self.runs[run].next() {
                let first = self.text[at as usize].code_point();
                let entry = table.entries.get(first);
                push(
                    first,
                    if entry.may_contract() {
                        self.contract(table, first, run).unwrap_or(entry)
                    } else {
                        entry
                    },
                )?;
            }
        }
        self.text.clear();
        self.runs.clear();
        Some(())
    }

    /// Finds the longest contraction that starts with `first`.
    /// It removes the contraction's other code points from the runs, from index `run` on.
    fn contract(&mut self, table: &CollationTable, first: u32, run: usize) -> Option<Entry> {
        let text = &self.text;
        let runs = &mut self.runs[run..];
        let mut ahead = runs
            .iter()
            .cloned()
            .flatten()
            .map(|at| text[at as usize].code_point());
        let whole = [first, ahead.next().unwrap_or(0), ahead.next().unwrap_or(0)];
        // A contraction of three code points is tried first,
        // since its first two need not be a contraction.
        let adjacent = [
            (whole, 2 + usize::from(whole[2] != 0)),
            ([first, whole[1], 0], 2),
        ]
        .into_iter()
        .find_map(|(key, length)| Some((key, length, Some(table.contraction(key)?))));
        let (mut key, mut length, mut found) = adjacent.unwrap_or(([first, 0, 0], 1, None));
        runs.iter_mut().flatten().take(length - 1).for_each(drop);
        for run in runs.iter_mut().filter(|run| run.start < run.end) {
            if text[run.start as usize].class() == 0 {
                break;
            }
            while run.start < run.end && length < 3 {
                key[length] = text[run.start as usize].code_point();
                let Some(entry) = table.contraction(key) else {
                    break;
                };
                found = Some(entry);
                length += 1;
                run.start += 1;
            }
        }
        found
    }
}

/// The elements of a text, or its weights at one level.
pub(super) struct Elements<'a> {
    table: &'a CollationTable,
    text: &'a [u8],
    /// The remaining elements of the last character that was read.
    pending: &'a [Element],
    /// The remaining elements of the last segment that was read, in reverse order.
    spilled: Vec<Element>,
    after_variable: bool,
    gives_up: GivesUp<'a>,
}

impl<'a> Elements<'a> {
    #[inline(always)]
    pub fn new(table: &'a CollationTable, text: &'a [u8]) -> Self {
        Elements {
            table,
            text,
            pending: &[],
            spilled: Vec::new(),
            after_variable: false,
            gives_up: &|_| false,
        }
    }

    #[inline(always)]
    pub fn stopping_when(self, gives_up: GivesUp<'a>) -> Self {
        Elements { gives_up, ..self }
    }

    #[inline(always)]
    fn element(&mut self) -> Option<Element> {
        if let Some(element) = self
            .pending
            .split_off_first()
            .copied()
            .or_else(|| self.spilled.pop())
        {
            return Some(element);
        }
        let (token, rest) = split_token(self.text)?;
        let entry = self.table.entries.get(token);
        if is_tied(self.table, entry, rest) {
            self.text = spill(self.table, self.text, &mut self.spilled, self.gives_up)?;
            return self.spilled.pop();
        }
        let (first, pending) = self.table.elements(token, entry);
        self.pending = pending;
        self.text = rest;
        Some(first)
    }

    /// The next weight at `level` that is not zero, or zero at the end of the text.
    /// Level 0 is the primary.
    #[inline(always)]
    pub fn weight(&mut self, level: usize, shifted: bool) -> u32 {
        while let Some(element) = self.element() {
            let mut weights = [
                element.primary,
                element.secondary.into(),
                element.tertiary.into(),
                COMMON_QUATERNARY,
            ];
            if shifted {
                if element.primary != 0 {
                    self.after_variable = self.table.variable.contains(&element.primary);
                }
                if self.after_variable || element == Element::default() {
                    weights = [0, 0, 0, element.primary];
                }
            }
            if weights[level] != 0 {
                return weights[level];
            }
        }
        0
    }
}

/// Whether a character with this entry must be weighed with the first of `rest`.
#[inline(always)]
pub(super) fn is_tied(table: &CollationTable, entry: Entry, rest: &[u8]) -> bool {
    entry.after != 0
        && split_token(rest)
            .is_some_and(|(next, _)| entry.after & table.entries.get(next).before != 0)
}

/// Weighs the segment that `text` starts with, and returns the text after it.
/// The elements go into `spilled` in reverse order.
#[inline(never)]
fn spill<'a>(
    table: &CollationTable,
    mut text: &'a [u8],
    spilled: &mut Vec<Element>,
    gives_up: GivesUp,
) -> Option<&'a [u8]> {
    let normal = &*normal_table::TABLE;
    let mut segment = Segment::default();
    let mut count = 0;
    while let Some((token, rest)) = split_token(text) {
        normal.decompose(token, false, &mut segment.text);
        text = rest;
        count += 1;
        go_on(count, gives_up)?;
        if !is_tied(table, table.entries.get(token), rest) {
            break;
        }
    }
    segment.weigh(table, spilled, gives_up)?;
    spilled.reverse();
    Some(text)
}

#[inline(always)]
fn go_on(marks: usize, gives_up: GivesUp) -> Option<()> {
    (!marks.is_multiple_of(MARKS_PER_CHECK) || !gives_up(marks.saturating_mul(BYTES_PER_MARK)))
        .then_some(())
}
