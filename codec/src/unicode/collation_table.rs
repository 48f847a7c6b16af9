//! The Default Unicode Collation Element Table, unpacked on first use.
//!
//! It gives each character one or more **elements**, each of which is three weights.
//! The **primary** weight is for the base letter, the secondary for accents, the tertiary for case.
//! A character that the table lacks, such as an ideograph, gets a computed **implicit** weight.
//! To **weigh** a text is to look up its elements.
//! A **contraction** is a sequence of characters that sorts as one, and has its own elements.

use super::elements::Segment;
use super::normal_table::{self, SYLLABLES};
use super::packed::{each_row, shipped};
use crate::paged::PagedMap;
use crate::token::{END, FIRST_ERROR};
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

pub(super) static TABLE: LazyLock<CollationTable> = LazyLock::new(CollationTable::unpack);

pub(super) const COMMON_SECONDARY: u16 = 0x20;
pub(super) const COMMON_TERTIARY: u16 = 2;

/// The primary weights that the table lists are below this. The computed, implicit ones start here.
pub(super) const FIRST_IMPLICIT: u32 = 0x8000;
/// The base of the implicit weight of a code point that is in none of the table's ranges.
const UNASSIGNED_BASE: u32 = 0xFBC0;
/// The primary of U+FFFD, the highest of any character. Those of the stray bytes follow it.
pub(super) const LAST_PRIMARY: u32 = implicit_primary(0xFBE2, 0);

/// The standard gives an implicit weight as two primaries.
/// This packs them into one number that sorts the same.
pub(super) const fn implicit_primary(base: u32, offset: u32) -> u32 {
    FIRST_IMPLICIT + ((base - 0xFB00) << 15) + offset
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Element {
    pub primary: u32,
    pub secondary: u16,
    pub tertiary: u16,
}

impl Element {
    fn plain(primary: u32) -> Element {
        Element {
            primary,
            secondary: COMMON_SECONDARY,
            tertiary: COMMON_TERTIARY,
        }
    }
}

// The flags of `Entry::before` and `Entry::after`: why two characters must be weighed together.
/// A combining mark may be reordered, or become part of a contraction.
const MARK: u8 = 1;
/// The two characters may be part of one contraction.
const CONTRACTION: u8 = 2;

/// Where a character's collation elements are in [`CollationTable::elements`].
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    start: u32,
    /// The number of elements, or zero if the weight is implicit.
    len: u8,
    /// A character is weighed with the next if its `after` shares a bit
    /// with the next one's `before`.
    pub before: u8,
    pub after: u8,
}

impl Entry {
    pub fn may_contract(self) -> bool {
        self.after & CONTRACTION != 0
    }
}

pub(super) struct CollationTable {
    pub entries: PagedMap<Entry>,
    elements: Vec<Element>,
    /// The sequences of two or three code points that sort as one unit.
    /// A key of two ends with a zero.
    contractions: HashMap<[u32; 3], Entry, foldhash::fast::FixedState>,
    /// The ranges of code points that have their own base for implicit weights, in ascending order.
    /// Each item is the first code point, the last code point, and the primary of the first.
    implicit: Vec<[u32; 3]>,
    pub variable: RangeInclusive<u32>,
}

impl CollationTable {
    fn unpack() -> CollationTable {
        let mut table = CollationTable {
            entries: PagedMap::new(),
            elements: Vec::with_capacity(80_000),
            contractions: HashMap::default(),
            implicit: Vec::new(),
            variable: 0..=0,
        };
        each_row(shipped!("variable"), |row| table.variable = row[0]..=row[1]);
        each_row(shipped!("implicit"), |row| {
            table
                .implicit
                .push([row[0], row[1], implicit_primary(row[2], row[3])])
        });
        each_row(shipped!("collation"), |row| {
            table.add_row([row[0], row[1], row[2]], row[3..].as_chunks().0)
        });
        each_row(shipped!("classes"), |row| {
            let entry = table.entries.get_mut(row[0]);
            entry.before |= MARK;
            entry.after |= MARK;
        });
        table.add_composites();
        table
    }

    fn add_row(&mut self, key: [u32; 3], weights: &[[u32; 3]]) {
        let start = self.elements.len();
        for &[primary, secondary, tertiary] in weights {
            let primary = match (primary, self.elements.last_mut()) {
                (FIRST_IMPLICIT.., Some(lead)) if secondary == 0 => {
                    lead.primary += primary - FIRST_IMPLICIT;
                    continue;
                }
                (0xFFFD, _) => LAST_PRIMARY,
                (FIRST_IMPLICIT.., _) => implicit_primary(primary, 0),
                _ => primary,
            };
            self.elements.push(Element {
                primary,
                secondary: secondary as u16,
                tertiary: tertiary as u16,
            });
        }
        let len = (self.elements.len() - start) as u8;
        let start = start as u32;
        if key[1] == 0 {
            let entry = self.entries.get_mut(key[0]);
            entry.start = start;
            entry.len = len;
            return;
        }
        self.contractions.insert(
            key,
            Entry {
                start,
                len,
                ..Entry::default()
            },
        );
        for pair in key.windows(2).filter(|pair| pair[1] != 0) {
            self.entries.get_mut(pair[0]).after |= MARK | CONTRACTION;
            self.entries.get_mut(pair[1]).before |= CONTRACTION;
        }
    }

    /// Computes the elements of every precomposed character in advance.
    /// Most text can then be weighed without being normalized.
    fn add_composites(&mut self) {
        let normal = &*normal_table::TABLE;
        let mut segment = Segment::default();
        let mut elements = Vec::new();
        for code_point in normal.composites.iter().copied().chain(SYLLABLES) {
            normal.decompose(code_point, false, &mut segment.text);
            let parts = || {
                segment
                    .text
                    .iter()
                    .map(|part| self.entries.get(part.code_point()))
            };
            let before = parts().next().map_or(0, |first| first.before);
            let after = parts().fold(0, |after, part| after | part.after);
            segment.weigh(self, &mut elements, &|_| false);
            let start = self.elements.len() as u32;
            let len = elements.len() as u8;
            *self.entries.get_mut(code_point) = Entry {
                start,
                len,
                before,
                after,
            };
            self.elements.append(&mut elements);
        }
    }

    pub fn contraction(&self, key: [u32; 3]) -> Option<Entry> {
        self.contractions.get(&key).copied()
    }

    /// The first element of a token that has this entry, and the others.
    #[inline(always)]
    pub fn elements(&self, token: u32, entry: Entry) -> (Element, &[Element]) {
        match self.elements[entry.start as usize..][..entry.len.into()].split_first() {
            Some((&first, rest)) => (first, rest),
            None => (Element::plain(self.implicit_primary(token)), &[]),
        }
    }

    fn implicit_primary(&self, token: u32) -> u32 {
        if (FIRST_ERROR..END).contains(&token) {
            return LAST_PRIMARY + 1 + (token - FIRST_ERROR);
        }
        match self.implicit.iter().find(|&&[_, last, _]| token <= last) {
            Some(&[first, _, primary]) if token >= first => primary + (token - first),
            _ => implicit_primary(UNASSIGNED_BASE, token),
        }
    }
}
