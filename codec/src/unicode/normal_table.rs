//! The properties of each code point that normalization needs. They are unpacked on first use.
//!
//! A code point's **class** is its canonical combining class, by which accents are put in order.
//! A **pair** is two code points that compose into one, such as `e` and an acute accent.

use super::Form;
use super::packed::{each_row, shipped};
use crate::paged::PagedMap;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

pub(super) static TABLE: LazyLock<NormalTable> = LazyLock::new(NormalTable::unpack);

// A Hangul syllable is computed from its jamo, or letters: a leading consonant, a vowel and an
// optional trailing consonant. `TRAILING.start` is a placeholder that means no trailing consonant.
pub(super) const SYLLABLES: Range<u32> = 0xAC00..0xAC00 + 19 * 21 * 28;
const LEADING: Range<u32> = 0x1100..0x1100 + 19;
const VOWELS: Range<u32> = 0x1161..0x1161 + 21;
const TRAILING: Range<u32> = 0x11A7..0x11A7 + 28;

#[derive(Clone, Copy, Default)]
pub(super) struct Properties {
    /// The canonical combining class. A starter has class 0.
    pub class: u8,
    /// A [`may_change`] and a [`depends_on_previous`] bit for each form.
    pub flags: u8,
    /// The place of the decompositions in [`NormalTable::expansions`], or 0.
    expansion: u16,
}

/// The flag of a code point that does not pass the form's quick check.
pub(super) const fn may_change(form: Form) -> u8 {
    1 << form as u8
}

/// The flag of a code point that the form may reorder or compose with the text before it.
/// Before any other code point, a text can be split and its two parts normalized separately.
pub(super) const fn depends_on_previous(form: Form) -> u8 {
    0x10 << form as u8
}

const DEPENDS_IN_EVERY_FORM: u8 = 0xF0;
/// The flags of a code point that can compose with the one before it.
const COMBINES: u8 = may_change(Form::Nfc)
    | may_change(Form::Nfkc)
    | depends_on_previous(Form::Nfc)
    | depends_on_previous(Form::Nfkc);

/// A code point, with its class in the top byte.
#[derive(Clone, Copy)]
pub(super) struct Classed(u32);

impl Classed {
    pub fn new(code_point: u32, class: u8) -> Classed {
        Classed(code_point | u32::from(class) << 24)
    }

    pub fn code_point(self) -> u32 {
        self.0 & 0xFF_FFFF
    }

    pub fn class(self) -> u8 {
        (self.0 >> 24) as u8
    }
}

pub(super) struct NormalTable {
    pub properties: PagedMap<Properties>,
    /// The ranges of `expanded` that hold a full canonical decomposition,
    /// and a full compatibility one.
    expansions: Vec<[Range<u16>; 2]>,
    expanded: Vec<Classed>,
    pairs: HashMap<(u32, u32), u32, foldhash::fast::FixedState>,
    /// The code points that have a canonical decomposition, Hangul aside.
    pub composites: Vec<u32>,
}

/// A row of the table of decompositions.
struct Mapping {
    code_point: u32,
    compatibility: bool,
    parts: Range<usize>,
}

impl NormalTable {
    fn unpack() -> NormalTable {
        let mut properties = PagedMap::<Properties>::new();
        each_row(shipped!("classes"), |row| {
            *properties.get_mut(row[0]) = Properties {
                class: row[1] as u8,
                flags: DEPENDS_IN_EVERY_FORM,
                expansion: 0,
            };
        });
        let mut mappings = Vec::new();
        let mut parts = Vec::new();
        each_row(shipped!("decompositions"), |row| {
            let start = parts.len();
            parts.extend_from_slice(&row[2..]);
            mappings.push(Mapping {
                code_point: row[0],
                compatibility: row[1] == 1,
                parts: start..parts.len(),
            });
            properties.get_mut(row[0]).expansion = mappings.len() as u16;
        });
        let expansions = vec![[0..0, 0..0]];
        let pairs = HashMap::default();
        let mut table = NormalTable {
            properties,
            expansions,
            expanded: Vec::new(),
            pairs,
            composites: Vec::new(),
        };
        table.add_pairs(&mappings, &parts);
        for mapping in &mappings {
            let ranges = [false, true].map(|compatibility| {
                let start = table.expanded.len() as u16;
                table.expand(mapping.code_point, compatibility, &mappings, &parts);
                start..table.expanded.len() as u16
            });
            table.expansions.push(ranges);
        }
        mappings.iter().for_each(|mapping| table.add_flags(mapping));
        SYLLABLES.for_each(|c| {
            table.properties.get_mut(c).flags = may_change(Form::Nfd) | may_change(Form::Nfkd)
        });
        table
    }

    fn add_pairs(&mut self, mappings: &[Mapping], parts: &[u32]) {
        let mut excluded = Vec::new();
        each_row(shipped!("exclusions"), |row| excluded.push(row[0]));
        for mapping in mappings.iter().filter(|mapping| !mapping.compatibility) {
            let code_point = mapping.code_point;
            let class = |code_point| self.properties.get(code_point).class;
            self.composites.push(code_point);
            match parts[mapping.parts.clone()] {
                [first, second]
                    if class(code_point) == 0
                        && class(first) == 0
                        && !excluded.contains(&code_point) =>
                {
                    self.pairs.insert((first, second), code_point);
                    self.properties.get_mut(second).flags |= COMBINES;
                }
                _ => {
                    self.properties.get_mut(code_point).flags |=
                        may_change(Form::Nfc) | may_change(Form::Nfkc)
                }
            }
        }
        VOWELS
            .chain(TRAILING.skip(1))
            .for_each(|jamo| self.properties.get_mut(jamo).flags |= COMBINES);
    }

    fn expand(
        &mut self,
        code_point: u32,
        compatibility: bool,
        mappings: &[Mapping],
        parts: &[u32],
    ) {
        let properties = self.properties.get(code_point);
        let mapping = usize::from(properties.expansion)
            .checked_sub(1)
            .map(|index| &mappings[index]);
        match mapping.filter(|mapping| compatibility || !mapping.compatibility) {
            Some(mapping) => {
                parts[mapping.parts.clone()]
                    .iter()
                    .for_each(|&part| self.expand(part, compatibility, mappings, parts));
            }
            None => push_simple(code_point, properties.class, &mut self.expanded),
        }
    }

    /// Sets the flags of a code point that has a decomposition.
    /// It inherits the flags of the decomposition's first code point,
    /// which is what meets the text before.
    fn add_flags(&mut self, mapping: &Mapping) {
        let [canonical, compatible] = self.expansions
            [usize::from(self.properties.get(mapping.code_point).expansion)]
        .clone()
        .map(|range| &self.expanded[range.start.into()..range.end.into()]);
        let mut flags = may_change(Form::Nfkd)
            | if mapping.compatibility {
                0
            } else {
                may_change(Form::Nfd)
            };
        if !canonical
            .iter()
            .map(|part| part.0)
            .eq(compatible.iter().map(|part| part.0))
        {
            flags |= may_change(Form::Nfkc);
        }
        for &form in Form::ALL {
            let first = if form.is_compatibility() {
                compatible[0]
            } else {
                canonical[0]
            };
            flags |= self.properties.get(first.code_point()).flags
                & (depends_on_previous(form) | may_change(form));
        }
        self.properties.get_mut(mapping.code_point).flags |= flags;
    }

    /// Appends the full decomposition of a code point.
    #[inline(always)]
    pub fn decompose(&self, code_point: u32, compatibility: bool, out: &mut Vec<Classed>) {
        let properties = self.properties.get(code_point);
        if properties.expansion == 0 {
            return push_simple(code_point, properties.class, out);
        }
        let range = &self.expansions[usize::from(properties.expansion)][usize::from(compatibility)];
        self.expanded[range.start.into()..range.end.into()]
            .iter()
            .for_each(|&part| out.push(part));
    }

    #[inline(always)]
    pub fn compose(&self, first: u32, second: u32) -> Option<u32> {
        if VOWELS.contains(&second) && LEADING.contains(&first) {
            Some(SYLLABLES.start + ((first - LEADING.start) * 21 + second - VOWELS.start) * 28)
        } else if TRAILING.contains(&second)
            && second != TRAILING.start
            && SYLLABLES.contains(&first)
        {
            (first - SYLLABLES.start)
                .is_multiple_of(28)
                .then_some(first + second - TRAILING.start)
        } else if self.properties.get(second).flags & may_change(Form::Nfc) != 0 {
            self.pairs.get(&(first, second)).copied()
        } else {
            None
        }
    }
}

/// Appends a code point that the table has no decomposition for,
/// or its jamo if it is a Hangul syllable.
#[inline(always)]
fn push_simple(code_point: u32, class: u8, out: &mut Vec<Classed>) {
    if !SYLLABLES.contains(&code_point) {
        return out.push(Classed::new(code_point, class));
    }
    let index = code_point - SYLLABLES.start;
    out.extend([
        Classed(LEADING.start + index / (21 * 28)),
        Classed(VOWELS.start + index / 28 % 21),
    ]);
    if !index.is_multiple_of(28) {
        out.push(Classed(TRAILING.start + index % 28));
    }
}

/// Sorts each run of marks by class, and keeps the order within a class.
#[inline]
pub(super) fn reorder(text: &mut [Classed]) {
    if !text.is_sorted_by(|a, b| a.class() <= b.class() || b.class() == 0) {
        text.split_mut(|c| c.class() == 0)
            .for_each(|marks| marks.sort_by_key(|mark| mark.class()));
    }
}
