//! Prefix searches, as a few ranges of one index.
//!
//! A case-blind prefix has two spellings for each letter. Probing the index letter by letter keeps only those that
//! occur, so `LIKE 'http://example%'` costs some thirty seeks, and then reads one or two ranges.

use super::Vtab;
use super::plan::{Argument, Operand, Operator, Source, Term};
use super::planner::UsableConstraint;
use crate::api::{OwnedValue, Value};
use crate::error::{Result, try_concat};
use crate::storage::BLOB_TAG;
use rusqlite::ffi;
use ztext::prefix_successor;

/// Past these, a shorter prefix serves, and SQLite's own test drops the extra rows.
const MAX_SPELLINGS: usize = 32;
const MAX_PREFIX_BYTES: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PrefixSource {
    /// `>=` and `<` under the index's own collation.
    Bounds,
    /// `>=` and `<` under NOCASE, which is what SQLite derives from a LIKE that it knows to be its own.
    CaseBlindBounds,
    /// `=` under NOCASE.
    CaseBlindEqual,
    /// A pattern alone. SQLite derives no range from one that starts like a number.
    Pattern,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PrefixScan {
    pub operand: Operand,
    source: PrefixSource,
    /// The constraints that give it its arguments.
    pub terms: Vec<Term>,
}

/// From a value up to another, or from the least BLOB on.
pub struct KeyRange(pub OwnedValue, pub Option<OwnedValue>);

impl PrefixScan {
    /// The prefix scan of an indexed operand that the offers allow, with the slots of its arguments.
    pub fn plan(vtab: &Vtab, operand: &Operand, offers: &[UsableConstraint]) -> Option<(PrefixScan, Vec<usize>)> {
        let position = operand.0.column()?;
        let column = &vtab.table.columns[position];
        if vtab.operand(Some(position), &operand.1, true).as_ref() != Some(operand) {
            return None;
        }
        let offers = || offers.iter().filter(|offer| offer.column == Some(position));
        let find = |operator, collation: &str| offers().find(|o| o.operator == operator && o.collation == collation);
        let bounds =
            |collation| Some(vec![find(Operator::GreaterOrEqual, collation)?, find(Operator::Less, collation)?]);
        let pattern = offers().find(|offer| offer.operator.is_pattern()).map(|offer| vec![offer]);
        let is_compressed = column.model.is_some() && operand.0 == Source::Stored(position);
        let has_known_order = matches!(&*operand.1, "BINARY" | "NOCASE") && column.affinity.is_text();
        let choices = [
            (PrefixSource::Bounds, bounds(&operand.1)),
            (
                PrefixSource::CaseBlindEqual,
                find(Operator::Equal, "NOCASE").filter(|_| is_compressed).map(|offer| vec![offer]),
            ),
            (PrefixSource::CaseBlindBounds, bounds("NOCASE").filter(|_| is_compressed)),
            (PrefixSource::Pattern, pattern.filter(|_| has_known_order)),
        ];
        let (source, used) = choices.into_iter().find_map(|(source, used)| Some((source, used?)))?;
        let term = |offer: &&UsableConstraint| Term {
            operand: Operand(operand.0, offer.collation.clone()),
            operator: offer.operator,
            argument: offer.argument,
        };
        let prefix_scan = PrefixScan { operand: operand.clone(), source, terms: used.iter().map(term).collect() };
        Some((prefix_scan, used.iter().map(|offer| offer.slot).collect()))
    }

    pub fn has_list(&self) -> bool {
        self.terms.iter().any(|term| term.argument == Argument::List)
    }

    /// The share of the rows to expect. A pattern alone most often has no prefix at all.
    pub fn selectivity(&self) -> f64 {
        match self.source {
            PrefixSource::Pattern => 1.0 / 2.0,
            PrefixSource::Bounds | PrefixSource::CaseBlindBounds => 1.0 / 64.0,
            PrefixSource::CaseBlindEqual => 1.0 / 4096.0,
        }
    }

    /// The ranges to read, in ascending order, or `None` for every row. `occurs` asks the index about one range.
    pub fn ranges(
        &self,
        vtab: &Vtab,
        arguments: &[Value],
        occurs: impl FnMut(&KeyRange) -> Result<bool>,
    ) -> Result<Option<Vec<KeyRange>>> {
        let bounds = Bounds::of(vtab, self.operand.0)?;
        if arguments.iter().any(|argument| argument.is_null()) {
            return Ok(Some(Vec::new()));
        }
        if !bounds.can_take(vtab, arguments)? {
            return Ok(None);
        }
        let first = arguments[0].text()?;
        let mut ranges = match self.source {
            PrefixSource::Bounds => vec![KeyRange(bounds.text(first)?, Some(bounds.text(arguments[1].text()?)?))],
            PrefixSource::CaseBlindEqual => spellings(&bounds, first, occurs)?,
            PrefixSource::CaseBlindBounds => spellings(&bounds, shared_prefix(first, arguments[1].text()?), occurs)?,
            PrefixSource::Pattern => {
                // The application may have replaced LIKE, so only characters that have no case are trusted.
                let is_literal = |byte: &&u8| matches!(byte, b' '..=b'9') && !b"%*".contains(byte);
                match first.iter().take_while(is_literal).count() {
                    0 => return Ok(None),
                    len => vec![bounds.prefix(&first[..len])?],
                }
            }
        };
        ranges.push(KeyRange(bounds.least_blob(), None));
        Ok(Some(ranges))
    }
}

/// Makes bounds in the form that a source compares.
pub struct Bounds<'a> {
    model: Option<&'a ztext::Model>,
    source: Source,
}

impl<'a> Bounds<'a> {
    pub fn of(vtab: &'a Vtab, source: Source) -> Result<Bounds<'a>> {
        let model = if let Source::Stored(position) = source { vtab.model(position)? } else { None };
        Ok(Bounds { model, source })
    }

    pub fn model(&self) -> Option<&'a ztext::Model> {
        self.model
    }

    /// Whether the arguments are text that stays text, and that SQLite's UTF-8 gives back exactly.
    fn can_take(&self, vtab: &Vtab, arguments: &[Value]) -> Result<bool> {
        for &argument in arguments {
            let is_text = argument.kind() == ffi::SQLITE_TEXT;
            if !is_text || (!vtab.may_hold_numeric_text(self.source) && argument.looks_numeric()?) {
                return Ok(false);
            }
            if vtab.is_utf16 && !argument.utf16()?.iter().all(|&unit| unit < 0xD800) {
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

    fn least_blob(&self) -> OwnedValue {
        OwnedValue::Blob(self.model.map_or(Vec::new(), |_| vec![BLOB_TAG]))
    }

    fn prefix(&self, prefix: &[u8]) -> Result<KeyRange> {
        let end = prefix_successor(prefix).map_or(Ok(self.least_blob()), |end| self.text(&end))?;
        Ok(KeyRange(self.text(prefix)?, Some(end)))
    }
}

/// What every text from `lower` up to `upper` starts with, in some letter case.
fn shared_prefix<'a>(lower: &'a [u8], upper: &[u8]) -> &'a [u8] {
    let shared = lower.iter().zip(upper).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    let is_next = |low: &u8, high: &u8| low.to_ascii_lowercase().checked_add(1) == Some(high.to_ascii_lowercase());
    let one_more = matches!((&lower[shared..], &upper[shared..]), ([low, ..], [high]) if is_next(low, high));
    &lower[..shared + usize::from(one_more)]
}

/// The ranges of those spellings of `prefix` that occur.
fn spellings(
    bounds: &Bounds,
    prefix: &[u8],
    mut occurs: impl FnMut(&KeyRange) -> Result<bool>,
) -> Result<Vec<KeyRange>> {
    let mut found = vec![Vec::new()];
    // NOCASE stops comparing at a NUL.
    for &byte in prefix.iter().take(MAX_PREFIX_BYTES).take_while(|&&byte| byte != 0) {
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
    found.iter().map(|spelling| bounds.prefix(spelling)).collect()
}
