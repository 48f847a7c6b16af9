//! Turns a search for a prefix into a few ranges of one index.
//!
//! A case-insensitive prefix has two spellings for each letter.
//! Probing the index letter by letter keeps only the spellings that occur.
//! So `LIKE 'http://example%'` costs about thirty seeks, and then reads one or two ranges.

use super::Vtab;
use super::plan::{Argument, PrefixScan, PrefixSource, Source};
use crate::api::{OwnedValue, Value};
use crate::error::{Result, try_concat};
use crate::storage::BLOB_TAG;
use rusqlite::ffi;
use ztext::prefix_successor;

/// At either limit, the scan settles for a shorter prefix. SQLite's own test drops the extra rows.
const MAX_SPELLINGS: usize = 32;
const MAX_PREFIX_BYTES: usize = 128;

/// The first UTF-16 code unit that is a surrogate. Every unit below it survives UTF-8 exactly.
const FIRST_SURROGATE: u16 = 0xD800;

/// A range of an index.
pub struct KeyRange {
    pub start: OwnedValue,
    /// The exclusive end. Only the range of the user's BLOBs, which sort last, has none.
    pub end: Option<OwnedValue>,
}

impl PrefixScan {
    pub fn has_list(&self) -> bool {
        self.terms
            .iter()
            .any(|term| term.argument == Argument::List)
    }

    /// The estimated share of the rows that the scan reads.
    /// A pattern from which SQLite derived no bounds usually has no prefix at all.
    pub fn selectivity(&self) -> f64 {
        match self.source {
            PrefixSource::Pattern => 1.0 / 2.0,
            PrefixSource::Bounds | PrefixSource::NocaseBounds => 1.0 / 64.0,
            PrefixSource::NocaseEqual => 1.0 / 4096.0,
        }
    }

    /// The ranges to read, in ascending order, or `None` if every row must be read.
    /// `occurs` tells whether the index has an entry in a range.
    pub fn ranges(
        &self,
        vtab: &Vtab,
        arguments: &[Value],
        occurs: impl FnMut(&KeyRange) -> Result<bool>,
    ) -> Result<Option<Vec<KeyRange>>> {
        let bounds = Bounds::of(vtab, self.operand.source)?;
        if arguments.iter().any(|argument| argument.is_null()) {
            return Ok(Some(Vec::new()));
        }
        if !bounds.can_take(vtab, arguments)? {
            return Ok(None);
        }
        let first = arguments[0].text()?;
        let mut ranges = match self.source {
            PrefixSource::Bounds => vec![bounds.range(first, arguments[1].text()?)?],
            PrefixSource::NocaseEqual => spellings(&bounds, first, occurs)?,
            PrefixSource::NocaseBounds => {
                spellings(&bounds, shared_prefix(first, arguments[1].text()?), occurs)?
            }
            PrefixSource::Pattern => {
                // The application may have replaced LIKE with its own rules for letter case.
                // So the prefix takes only characters that have no case.
                let is_literal = |byte: &&u8| matches!(byte, b' '..=b'9') && !b"%*".contains(byte);
                match first.iter().take_while(is_literal).count() {
                    0 => return Ok(None),
                    len => vec![bounds.prefix(&first[..len])?],
                }
            }
        };
        // A BLOB may match a pattern too, so every scan also reads the BLOBs.
        ranges.push(KeyRange {
            start: bounds.least_blob(),
            end: None,
        });
        Ok(Some(ranges))
    }
}

/// Converts texts to bounds for one [`Source`]: codes if it is compressed, and text otherwise.
pub struct Bounds<'a> {
    model: Option<&'a ztext::Model>,
    source: Source,
}

impl<'a> Bounds<'a> {
    pub fn of(vtab: &'a Vtab, source: Source) -> Result<Bounds<'a>> {
        let model = if let Source::Stored(position) = source {
            vtab.model(position)?
        } else {
            None
        };
        Ok(Bounds { model, source })
    }

    pub fn model(&self) -> Option<&'a ztext::Model> {
        self.model
    }

    /// Whether every argument can serve as a bound.
    /// It must be text that affinity does not turn into a number, and that survives UTF-8 exactly.
    fn can_take(&self, vtab: &Vtab, arguments: &[Value]) -> Result<bool> {
        for &argument in arguments {
            let is_text = argument.kind() == ffi::SQLITE_TEXT;
            if !is_text || (!vtab.may_hold_numeric_text(self.source) && argument.looks_numeric()?) {
                return Ok(false);
            }
            if vtab.is_utf16 && !argument.utf16()?.iter().all(|&unit| unit < FIRST_SURROGATE) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn text(&self, text: &[u8]) -> Result<OwnedValue> {
        Ok(match self.model {
            Some(model) => OwnedValue::Blob(model.compress(text)?),
            None => OwnedValue::Text(try_concat(&[text])?),
        })
    }

    pub fn range(&self, start: &[u8], end: &[u8]) -> Result<KeyRange> {
        Ok(KeyRange {
            start: self.text(start)?,
            end: Some(self.text(end)?),
        })
    }

    pub fn least_blob(&self) -> OwnedValue {
        OwnedValue::Blob(self.model.map_or(Vec::new(), |_| vec![BLOB_TAG]))
    }

    fn prefix(&self, prefix: &[u8]) -> Result<KeyRange> {
        let end = prefix_successor(prefix).map_or(Ok(self.least_blob()), |end| self.text(&end))?;
        Ok(KeyRange {
            start: self.text(prefix)?,
            end: Some(end),
        })
    }
}

/// The prefix that every text from `lower` up to `upper` starts with, ignoring case.
fn shared_prefix<'a>(lower: &'a [u8], upper: &[u8]) -> &'a [u8] {
    let shared = lower
        .iter()
        .zip(upper)
        .take_while(|(a, b)| a.eq_ignore_ascii_case(b))
        .count();
    let is_next = |low: &u8, high: &u8| {
        low.to_ascii_lowercase().checked_add(1) == Some(high.to_ascii_lowercase())
    };
    let one_more =
        matches!((&lower[shared..], &upper[shared..]), ([low, ..], [high]) if is_next(low, high));
    &lower[..shared + usize::from(one_more)]
}

/// One range for each spelling of `prefix`, in upper and lower case, that occurs in the index.
fn spellings(
    bounds: &Bounds,
    prefix: &[u8],
    mut occurs: impl FnMut(&KeyRange) -> Result<bool>,
) -> Result<Vec<KeyRange>> {
    let mut found = vec![Vec::new()];
    // NOCASE stops comparing at a NUL.
    for &byte in prefix
        .iter()
        .take(MAX_PREFIX_BYTES)
        .take_while(|&&byte| byte != 0)
    {
        if !byte.is_ascii_alphabetic() {
            found.iter_mut().for_each(|spelling| spelling.push(byte));
            continue;
        }
        if found.len() > MAX_SPELLINGS / 2 {
            break;
        }
        for spelling in std::mem::take(&mut found) {
            for letter in [byte.to_ascii_uppercase(), byte.to_ascii_lowercase()] {
                let longer = [&spelling[..], &[letter]].concat();
                if occurs(&bounds.prefix(&longer)?)? {
                    found.push(longer);
                }
            }
        }
    }
    found
        .iter()
        .map(|spelling| bounds.prefix(spelling))
        .collect()
}
