//! Holds a small table in a hash table, when a join searches its index again and again.
//!
//! A search of the storage table runs a whole statement, which costs more than the search itself.
//! So once a cursor has made enough of them, it reads the table once, and finds rows in memory.
//!
//! The cache applies the plan's literals as it reads, and compares the hash of the index's key.
//! SQLite tests all other conditions, and the key too unless that is the rowid.

use super::bindings::{bind_terms, give_back};
use super::plan::{Argument, Plan, Source, Term};
use super::row_buffer::RowBuffer;
use super::search::drop_unsafe_terms;
use super::trust::Trust;
use super::{Version, Vtab};
use crate::api::{OwnedValue, Statement, Value};
use crate::connection::Variant;
use crate::error::Result;
use crate::storage::Affinity;
use foldhash::fast::RandomState;
use rusqlite::types::ValueRef;
use std::hash::{BuildHasher, Hasher};

/// The searches after which a cursor asks for the size of its table.
const FIRST_SEARCHES: u64 = 256;

/// The table is read once there has been one search for this many of its rows.
/// Reading it then takes about as long as those searches did.
const ROWS_PER_SEARCH: u64 = 6;

/// A larger table is not cached.
const MAX_ROWS: u64 = 200_000;
const MAX_BYTES: usize = 12 << 20;

/// In place of a row's number, this ends a chain.
const NO_ROW: u32 = u32::MAX;

/// What one cursor knows about its repeated searches with one plan.
#[derive(Default)]
pub struct RowCache {
    plan: usize,
    searches: u64,
    /// The count of searches at which to try building, or `None` until the table's size is known.
    build_at: Option<u64>,
    table: Option<Box<HashTable>>,
}

struct HashTable {
    version: Version,
    /// The literals that were applied, each with the position of its term.
    literals: Vec<(usize, OwnedValue)>,
    rows: RowBuffer,
    hasher: RandomState,
    /// For each bucket, the first row of its chain.
    buckets: Vec<u32>,
    links: Vec<Link>,
}

struct Link {
    /// The upper half of the hash of this row's key. The lower half picks the bucket.
    tag: u32,
    next: u32,
}

/// A position among the rows whose key may equal the one that was searched for.
#[derive(Clone, Copy)]
pub struct Match {
    row: u32,
    tag: u32,
    /// The rowid that the row must have, if that is the key.
    rowid: Option<i64>,
}

/// The answer to a search.
pub enum Found {
    NotCached,
    Nothing,
    Row(Match),
}

impl RowCache {
    /// Counts a search, and answers it if the table is cached.
    #[inline]
    pub fn find(
        &mut self,
        vtab: &Vtab,
        (number, plan): (usize, &Plan),
        arguments: &[Value],
        trust: &mut Trust,
    ) -> Result<Found> {
        if self.plan != number {
            self.restart(number);
        }
        self.searches += 1;
        if self.table.is_none() {
            if !plan.is_cacheable || self.searches < self.build_at.unwrap_or(FIRST_SEARCHES) {
                return Ok(Found::NotCached);
            }
            self.consider_building(vtab, plan, arguments, trust)?;
        }
        match &self.table {
            Some(table) if table.serves(vtab, arguments)? => table.find(vtab, plan, arguments),
            Some(_) => {
                self.restart(number);
                Ok(Found::NotCached)
            }
            None => Ok(Found::NotCached),
        }
    }

    fn restart(&mut self, plan: usize) {
        *self = RowCache {
            plan,
            ..RowCache::default()
        };
    }

    #[cold]
    fn consider_building(
        &mut self,
        vtab: &Vtab,
        plan: &Plan,
        arguments: &[Value],
        trust: &mut Trust,
    ) -> Result<()> {
        let is_due = self.build_at.replace(u64::MAX).is_some();
        // SQLite's own test of a row value with IN cannot be relied on: see `trust.rs`.
        // Nor can a literal bound that comes from a pattern.
        let doubts = trust.doubts(vtab)?;
        if doubts.has_row_in || doubts.has_escape || vtab.connection.db.may_roll_back() {
            return Ok(());
        }
        if is_due {
            let variant = Variant::new(self.plan);
            let build = || HashTable::build(vtab, plan, variant, arguments);
            self.table = vtab.connection.nested(build)?;
        } else if let Some(rows) = vtab.estimate_rows()?.filter(|&rows| rows <= MAX_ROWS) {
            self.build_at = Some(rows / ROWS_PER_SEARCH);
        }
        Ok(())
    }

    /// The row that `found` is at.
    #[inline]
    pub fn row(&self, found: Match) -> Option<(&RowBuffer, usize)> {
        Some((&self.table.as_ref()?.rows, found.row as usize))
    }

    #[inline]
    pub fn next(&self, found: Match) -> Option<Match> {
        let table = self.table.as_ref()?;
        table.first_from(Match {
            row: table.links[found.row as usize].next,
            ..found
        })
    }
}

impl HashTable {
    /// Reads the rows that pass the plan's literals. Returns `None` if they are too large.
    fn build(
        vtab: &Vtab,
        plan: &Plan,
        mut variant: Variant,
        arguments: &[Value],
    ) -> Result<Option<Box<HashTable>>> {
        let mut table = Box::new(HashTable {
            version: vtab.version(),
            literals: Vec::new(),
            rows: RowBuffer::default(),
            hasher: RandomState::default(),
            buckets: Vec::new(),
            links: Vec::new(),
        });
        for (index, term) in plan.terms.iter().enumerate() {
            match term.argument {
                _ if term.operator.is_null_test() => {}
                Argument::Literal => {
                    let literal = arguments[index].get()?.try_into()?;
                    table.literals.push((index, literal));
                }
                _ => variant.dropped |= 1 << index,
            }
        }
        variant.widened = vtab.widened_terms(plan, arguments) & !variant.dropped;
        variant = drop_unsafe_terms(vtab, plan, variant, arguments)?;
        table.rows.reset(plan.width(&vtab.table));
        let mut borrowed = None;
        let fits = bind_terms(vtab, plan, variant, arguments, &mut borrowed)
            .and_then(|statement| table.read(statement));
        give_back(vtab, borrowed);
        if !fits? {
            return Ok(None);
        }
        table.link_rows(plan)?;
        Ok(Some(table))
    }

    /// Returns whether all rows have fitted.
    fn read(&mut self, statement: &mut Statement) -> Result<bool> {
        while statement.step()? {
            if self.rows.len() as u64 == MAX_ROWS || self.rows.size() > MAX_BYTES {
                return Ok(false);
            }
            self.rows.push(statement)?;
        }
        Ok(true)
    }

    fn link_rows(&mut self, plan: &Plan) -> Result<()> {
        let count = self.rows.len();
        self.buckets.try_reserve_exact(count.next_power_of_two())?;
        self.buckets.resize(count.next_power_of_two(), NO_ROW);
        self.links.try_reserve_exact(count)?;
        // The last row is linked first, so that each chain keeps the table's order.
        for row in (0..count).rev() {
            let mut hasher = self.hasher.build_hasher();
            for (_, term) in plan.join_keys() {
                let column = term.operand.source.column();
                let place = column.and_then(|position| plan.results[position]);
                hash_value(self.rows.get(row, place.unwrap_or(0)), &mut hasher);
            }
            let (bucket, tag) = self.split(hasher.finish());
            let next = std::mem::replace(&mut self.buckets[bucket], row as u32);
            self.links.push(Link { tag, next });
        }
        self.links.reverse();
        Ok(())
    }

    /// The bucket and the tag of a hash.
    #[inline]
    fn split(&self, hash: u64) -> (usize, u32) {
        (
            hash as usize & (self.buckets.len() - 1),
            (hash >> 32) as u32,
        )
    }

    /// Whether the table is unchanged, and the literals are those that were applied.
    /// The branches of an OR share a cursor, and may differ only in their literals.
    #[inline]
    fn serves(&self, vtab: &Vtab, arguments: &[Value]) -> Result<bool> {
        for (index, literal) in &self.literals {
            if arguments[*index].get()? != literal.as_ref() {
                return Ok(false);
            }
        }
        Ok(self.version == vtab.version())
    }

    #[inline]
    fn find(&self, vtab: &Vtab, plan: &Plan, arguments: &[Value]) -> Result<Found> {
        let mut hasher = self.hasher.build_hasher();
        let mut rowid = None;
        for (index, term) in plan.join_keys() {
            if !hash_argument(vtab, term, arguments[index], &mut hasher)? {
                return Ok(Found::NotCached);
            }
            if term.operand.source == Source::Rowid {
                rowid = Some(arguments[index].integer());
            }
        }
        let (bucket, tag) = self.split(hasher.finish());
        let row = self.buckets[bucket];
        let first = self.first_from(Match { row, tag, rowid });
        Ok(first.map_or(Found::Nothing, Found::Row))
    }

    /// Follows a chain from `start` on, up to the first row that matches.
    #[inline]
    fn first_from(&self, mut start: Match) -> Option<Match> {
        loop {
            let row = start.row as usize;
            let link = self.links.get(row)?;
            let has_rowid = |rowid| self.rows.get(row, 0) == ValueRef::Integer(rowid);
            if link.tag == start.tag && start.rowid.is_none_or(has_rowid) {
                return Some(start);
            }
            start.row = link.next;
        }
    }
}

/// Hashes `argument` as the column of `term` would store it.
/// Returns false unless it is of the column's own kind, since an affinity might then convert it.
#[inline]
fn hash_argument(
    vtab: &Vtab,
    term: &Term,
    argument: Value,
    hasher: &mut impl Hasher,
) -> Result<bool> {
    let position = term.operand.source.column();
    let affinity = position.map_or(Affinity::Numeric, |at| vtab.table.columns[at].affinity);
    match (argument.get()?, position) {
        (number @ ValueRef::Integer(_), _) if affinity == Affinity::Numeric => {
            hash_value(number, hasher)
        }
        (text @ ValueRef::Text(bytes), Some(position)) if affinity.is_text() => {
            let Some(model) = vtab.model(position)? else {
                hash_value(text, hasher);
                return Ok(true);
            };
            let mut coder = vtab.connection.coder.borrow_mut();
            let code = coder.store_text(model, bytes, || vtab.connection.limits());
            let code = code.map_err(|error| vtab.in_column(position, error))?;
            hash_value(code, hasher);
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// An integer and the floating-point number that equals it get the same hash.
#[inline]
fn hash_value(value: ValueRef, hasher: &mut impl Hasher) {
    match value {
        ValueRef::Null => {}
        ValueRef::Integer(number) => hasher.write_i64(number),
        ValueRef::Real(number) => hasher.write_i64(number as i64),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => hasher.write(bytes),
    }
}
