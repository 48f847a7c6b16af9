//! The collation elements of a text, made as they are asked for.

use super::collation_table::{CollationTable, Element, Entry};
use super::normal_table::{self, Classed, reorder};
use crate::token;
use std::ops::Range;

/// The weight at the fourth level of an element that is not variable.
pub(super) const COMMON_QUATERNARY: u32 = 0xFFFF;

/// Asked now and then within a long run of marks, with the bytes that it may take next.
/// True ends the text there.
pub(super) type GivesUp<'a> = &'a dyn Fn(usize) -> bool;

const MARKS_PER_CHECK: usize = 1 << 14;

/// The most memory that a code point of a segment takes, in buffers that double.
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
    /// What is left of each run of one class in `text`.
    /// A contraction can only take the first code point of a run, as that blocks the rest, so a
    /// million marks are no slower to search than one of each class.
    runs: Vec<Range<u32>>,
}

impl Segment {
    /// Appends the elements of the text, and empties it. `None` means that it gave up.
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

    /// The longest contraction that starts with `first`, whose other code points it takes out of
    /// the runs from `run` on.
    fn contract(&mut self, table: &CollationTable, first: u32, run: usize) -> Option<Entry> {
        let (text, runs) = (&self.text, &mut self.runs[run..]);
        let mut ahead = runs
            .iter()
            .cloned()
            .flatten()
            .map(|at| text[at as usize].code_point());
        let whole = [first, ahead.next().unwrap_or(0), ahead.next().unwrap_or(0)];
        // Some keys of three have no key of two before them.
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
                (found, length) = (Some(entry), length + 1);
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
    /// The elements that come before those of `text`: in the table, or else in `spilled`, last
    /// first.
    pending: &'a [Element],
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
    pub fn unless(self, gives_up: GivesUp<'a>) -> Self {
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
        let first;
        ((first, self.pending), self.text) = (self.table.elements(token, entry), rest);
        Some(first)
    }

    /// The next weight at `level`, counted from 0, that is not zero. At the end it is zero.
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

/// Weighs the segment that `text` starts with, last element first, and returns the text after it.
#[inline(never)]
fn spill<'a>(
    table: &CollationTable,
    mut text: &'a [u8],
    spilled: &mut Vec<Element>,
    gives_up: GivesUp,
) -> Option<&'a [u8]> {
    let (normal, mut segment, mut count) = (&*normal_table::TABLE, Segment::default(), 0);
    while let Some((token, rest)) = split_token(text) {
        normal.decompose(token, false, &mut segment.text);
        (text, count) = (rest, count + 1);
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
