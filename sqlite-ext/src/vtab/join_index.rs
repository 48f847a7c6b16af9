//! A temporary hash index, for a join on columns that have no index.
//!
//! SQLite builds such an **automatic index** for a plain table, but not for a virtual one.
//! So a cursor builds its own, once it has been made to read the table a few times.
//! The index only proposes rows. The plan's SELECT then tests each of them as usual.
//! Two values must therefore have the same hash if any affinity could make them equal.

use super::plan::{Operator, Plan, Source, Term};
use super::{Version, Vtab};
use crate::api::{Statement, Value, ValueCopy};
use crate::connection::Variant;
use crate::error::Result;
use crate::storage::Coder;
use rusqlite::{ffi, types::ValueRef};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The index is built once the searches have read about this many times the table's rows.
const SCANS_BEFORE_BUILDING: f32 = 1.5;

const ENTRIES_PER_PART: usize = 4;

/// What one cursor knows about its repeated searches with one plan.
#[derive(Default)]
pub struct JoinIndex {
    plan: usize,
    /// The share of the table that the searches without the index have read, added up.
    scans: f32,
    entries: Option<Box<Entries>>,
    version: Version,
}

struct Entries {
    /// The hash and the rowid of each row, in ascending order.
    sorted: Vec<(u64, i64)>,
    /// The range of hashes is cut into equal parts. This has the first entry of each.
    starts: Vec<usize>,
}

impl Entries {
    fn new(mut sorted: Vec<(u64, i64)>) -> Result<Box<Entries>> {
        sorted.sort_unstable();
        let parts = sorted.len() / ENTRIES_PER_PART + 1;
        let mut starts = Vec::new();
        starts.try_reserve_exact(parts)?;
        for (index, &(hash, _)) in sorted.iter().enumerate() {
            starts.resize(part_of(hash, parts) + 1, index);
        }
        starts.resize(parts, sorted.len());
        Ok(Box::new(Entries { sorted, starts }))
    }

    /// The rowids with this hash, last first.
    fn rowids(&self, hash: u64) -> Result<Vec<i64>> {
        let part = part_of(hash, self.starts.len());
        let end = self.starts.get(part + 1).copied();
        let entries = &self.sorted[self.starts[part]..end.unwrap_or(self.sorted.len())];
        let entries = &entries[entries.partition_point(|&(other, _)| other < hash)..];
        let entries = &entries[..entries.partition_point(|&(other, _)| other == hash)];
        let mut rowids = Vec::new();
        rowids.try_reserve_exact(entries.len())?;
        rowids.extend(entries.iter().rev().map(|&(_, rowid)| rowid));
        Ok(rowids)
    }
}

fn part_of(hash: u64, parts: usize) -> usize {
    ((u128::from(hash) * parts as u128) >> u64::BITS) as usize
}

impl JoinIndex {
    /// The rowids of the rows that may match, last first, or `None` if the table must be searched.
    #[inline]
    pub fn candidates(
        &mut self,
        vtab: &Vtab,
        plan: &Plan,
        variant: Variant,
        arguments: &[Value],
    ) -> Result<Option<Vec<i64>>> {
        if plan.hashed.is_empty() {
            return Ok(None);
        }
        self.search(vtab, plan, variant, arguments)
    }

    fn search(
        &mut self,
        vtab: &Vtab,
        plan: &Plan,
        variant: Variant,
        arguments: &[Value],
    ) -> Result<Option<Vec<i64>>> {
        let version = vtab.version();
        if (self.plan, self.version) != (variant.plan, version) {
            *self = JoinIndex {
                plan: variant.plan,
                version,
                ..JoinIndex::default()
            };
        }
        if self.scans < SCANS_BEFORE_BUILDING {
            self.scans += 1.0 / plan.searches_per_scan as f32;
            return Ok(None);
        }
        let mut hasher = DefaultHasher::new();
        for &index in &plan.hashed {
            let term = &plan.terms[index];
            let argument = arguments[index];
            if argument.is_null() && term.operator == Operator::Equal {
                return Ok(Some(Vec::new()));
            }
            if variant.drops(index) || is_rounded(vtab, term, argument) {
                return Ok(None);
            }
            // Reading a UTF-16 text as UTF-8 would change SQLite's own value.
            let copy = vtab
                .is_utf16
                .then(|| ValueCopy::new(argument))
                .transpose()?;
            let value = copy.as_ref().map_or(argument, ValueCopy::get).get()?;
            hash_value(vtab, term, value, &mut hasher)?;
        }
        let entries = match &mut self.entries {
            Some(entries) => entries,
            none => none.insert(vtab.connection.nested(|| build(vtab, plan))?),
        };
        entries.rowids(hasher.finish()).map(Some)
    }
}

/// Whether a text column would compare `argument` by its printed digits, which are rounded.
fn is_rounded(vtab: &Vtab, term: &Term, argument: Value) -> bool {
    let is_text = |position: usize| vtab.table.columns[position].affinity.is_text();
    argument.kind() == ffi::SQLITE_FLOAT && term.operand.source.column().is_some_and(is_text)
}

fn build(vtab: &Vtab, plan: &Plan) -> Result<Box<Entries>> {
    let table = &vtab.table;
    let terms: Vec<&Term> = plan.hashed.iter().map(|&at| &plan.terms[at]).collect();
    let mut results = table.key_sql()?;
    let key_len = results.len();
    for term in &terms {
        results.push(term.operand.sql(table)?);
    }
    let sql = format!("SELECT {} FROM {}", results.join(", "), table.source());
    let limits = vtab.connection.limits();
    let mut coder = Coder::default();
    let mut entries = Vec::new();
    vtab.connection
        .with_statement(&sql, |rows: &mut Statement| {
            while rows.step()? {
                let rowid = vtab.rowid_of(rows)?;
                let mut hasher = DefaultHasher::new();
                for (place, term) in (key_len..).zip(&terms) {
                    let mut value = rows.column(place).get()?;
                    if let Source::Stored(position) = term.operand.source
                        && let Some(model) = vtab.model(position)?
                    {
                        let decoded = coder.load(model, value, &limits);
                        value = decoded.map_err(|error| vtab.in_column(position, error))?;
                    }
                    hash_value(vtab, term, value, &mut hasher)?;
                }
                entries.try_reserve(1)?;
                entries.push((hasher.finish(), rowid));
            }
            Ok(())
        })?;
    Entries::new(entries)
}

/// Hashes a number, and a text that looks like it, as the same floating-point number.
fn hash_value(vtab: &Vtab, term: &Term, value: ValueRef, hasher: &mut DefaultHasher) -> Result<()> {
    // Adding zero turns -0.0 into 0.0.
    let mut hash_number = |number: f64| hasher.write_u64((number + 0.0).to_bits());
    match value {
        ValueRef::Null => {}
        ValueRef::Integer(number) => hash_number(number as f64),
        ValueRef::Real(number) => hash_number(number),
        ValueRef::Blob(bytes) => bytes.hash(hasher),
        ValueRef::Text(text) => {
            // Both NOCASE and the reading of a number may stop at a NUL.
            let text = text.split(|&byte| byte == 0).next().unwrap_or_default();
            match (number_in(vtab, text)?, &*term.operand.collation) {
                (Some(number), _) => hash_number(number),
                (None, "NOCASE") => text.to_ascii_lowercase().hash(hasher),
                (None, _) => text.trim_ascii_end().hash(hasher),
            }
        }
    }
    Ok(())
}

/// The number that a numeric column would make of this text, if it would make one.
fn number_in(vtab: &Vtab, text: &[u8]) -> Result<Option<f64>> {
    let is_space = |c: char| matches!(c, '\t'..='\r' | ' ');
    let is_numeric = |byte: &u8| b"0123456789+-.eE \t\n\x0B\x0C\r".contains(byte);
    if !text.iter().all(is_numeric) {
        return Ok(None);
    }
    let trimmed = str::from_utf8(text)
        .unwrap_or_default()
        .trim_matches(is_space);
    if let Ok(integer) = trimmed.parse::<i64>() {
        return Ok(Some(integer as f64));
    }
    if trimmed.parse::<f64>().is_err() {
        return Ok(None);
    }
    // SQLite may round the last bit otherwise than Rust does.
    let read = |value: Value| Ok(Some(value.real()));
    vtab.connection.with_value(ValueRef::Text(text), read)
}
