//! One search of the storage table, with one value for each constraint.

use super::Vtab;
use super::bindings::{BorrowedStatement, bind_range, bind_terms, give_back};
use super::plan::{Argument, NUMERIC_TEXT_END, Plan, PrefixScan, Term};
use super::prefix_scan::{Bounds, KeyRange};
use super::trust::has_numeric_text;
use crate::api::{Statement, Value};
use crate::connection::{Part, Variant};
use crate::error::{Result, try_concat};
use rusqlite::types::ValueRef;

#[derive(Default)]
pub struct Search {
    current: Option<BorrowedStatement>,
    /// A prefix scan's second statement. The range of BLOBs has no upper bound, so its SQL differs.
    /// The two statements swap places when the scan needs the other one.
    other: Option<BorrowedStatement>,
    /// The ranges still to read, last first.
    ranges: Vec<KeyRange>,
    /// The rows that an automatic index has proposed and that are still to be tested, last first.
    rowids: Vec<i64>,
}

impl Search {
    #[inline]
    pub fn release(&mut self, vtab: &Vtab) {
        for borrowed in [&mut self.other, &mut self.current] {
            give_back(vtab, borrowed.take());
        }
    }

    /// The statement that is at the current row.
    #[inline]
    pub fn row(&self) -> Option<&Statement> {
        self.current.as_ref().map(|borrowed| &borrowed.statement)
    }

    /// The statement, if it is all that the search has left to run.
    #[inline]
    pub fn only_statement(&mut self) -> Option<&mut Statement> {
        let borrowed = self.current.as_mut()?;
        (borrowed.variant.part == Part::Whole).then_some(&mut borrowed.statement)
    }

    /// Whether the current statement applies the plan's DISTINCT, or its LIMIT and OFFSET.
    #[inline]
    pub fn takes_shortcut(&self) -> bool {
        self.current
            .as_ref()
            .is_some_and(|borrowed| borrowed.variant.takes_shortcut)
    }

    /// Takes the statement of `variant` and binds its terms. [`Search::advance`] then runs it.
    #[inline]
    pub fn prepare(
        &mut self,
        vtab: &Vtab,
        plan: &Plan,
        variant: Variant,
        arguments: &[Value],
    ) -> Result<&mut Statement> {
        self.ranges.clear();
        self.rowids.clear();
        bind_terms(vtab, plan, variant, arguments, &mut self.current)
    }

    /// Moves to the first of these rows that matches, and returns whether there is one.
    /// The statement must be that of [`Part::Row`].
    pub fn start_with_rows(&mut self, vtab: &Vtab, plan: &Plan, rowids: Vec<i64>) -> Result<bool> {
        self.rowids = rowids;
        Ok(self.next_row(vtab, plan)? && self.advance(vtab, plan)?)
    }

    /// Moves to the first row, and returns whether there is one.
    /// `variant` says which terms to leave out or to widen.
    #[inline]
    pub fn start(
        &mut self,
        vtab: &Vtab,
        plan: &Plan,
        variant: Variant,
        arguments: &[Value],
    ) -> Result<bool> {
        let ranges = match &plan.prefix_scan {
            Some(prefix_scan) => ranges_to_read(vtab, plan, prefix_scan, variant, arguments)?,
            None => None,
        };
        let Some(mut ranges) = ranges else {
            self.prepare(vtab, plan, variant, arguments)?;
            return self.advance(vtab, plan);
        };
        if !plan.order.first().is_some_and(|(_, descends)| *descends) {
            ranges.reverse();
        }
        self.prepare(vtab, plan, variant.with_part(Part::Range), arguments)?;
        let blobs = variant.with_part(Part::Blobs);
        bind_terms(vtab, plan, blobs, arguments, &mut self.other)?;
        self.ranges = ranges;
        Ok(self.next_range(plan)? && self.advance(vtab, plan)?)
    }

    /// Moves to the next row, and returns whether there is one.
    #[inline]
    pub fn advance(&mut self, vtab: &Vtab, plan: &Plan) -> Result<bool> {
        while let Some(BorrowedStatement { statement, .. }) = &mut self.current {
            if vtab.connection.nested(|| statement.step())? {
                return Ok(true);
            }
            if !self.next_range(plan)? && !self.next_row(vtab, plan)? {
                break;
            }
        }
        Ok(false)
    }

    #[inline]
    fn next_row(&mut self, vtab: &Vtab, plan: &Plan) -> Result<bool> {
        let (Some(rowid), Some(borrowed)) = (self.rowids.pop(), &mut self.current) else {
            return Ok(false);
        };
        vtab.bind_key(&mut borrowed.statement, plan.key_parameter(), rowid)?;
        Ok(true)
    }

    #[inline]
    fn next_range(&mut self, plan: &Plan) -> Result<bool> {
        let Some(key_range) = self.ranges.pop() else {
            return Ok(false);
        };
        let part = if key_range.end.is_some() {
            Part::Range
        } else {
            Part::Blobs
        };
        if self
            .current
            .as_ref()
            .is_some_and(|borrowed| borrowed.variant.part != part)
        {
            std::mem::swap(&mut self.current, &mut self.other);
        }
        let Some(borrowed) = &mut self.current else {
            return Ok(false);
        };
        bind_range(&mut borrowed.statement, plan, &key_range)?;
        Ok(true)
    }
}

/// The ranges of the index for a prefix scan, or `None` if every row must be read.
fn ranges_to_read(
    vtab: &Vtab,
    plan: &Plan,
    prefix_scan: &PrefixScan,
    variant: Variant,
    arguments: &[Value],
) -> Result<Option<Vec<KeyRange>>> {
    // The bits after those of the plan's own terms belong to the prefix scan.
    if variant.dropped >> plan.terms.len() != 0 {
        return Ok(None);
    }
    let variant = variant.with_part(Part::Probe);
    let mut probe = None;
    let occurs = |key_range: &KeyRange| {
        let statement = bind_terms(vtab, plan, variant, arguments, &mut probe)?;
        bind_range(statement, plan, key_range)?;
        vtab.connection.nested(|| statement.step())
    };
    let ranges = prefix_scan.ranges(vtab, &arguments[plan.terms.len()..], occurs);
    give_back(vtab, probe);
    ranges
}

/// Leaves to SQLite each term that could lose rows in the storage table: see [`must_drop`].
/// `whole_lists.rs` decides that for a list that is taken whole.
#[inline]
pub fn drop_unsafe_terms(
    vtab: &Vtab,
    plan: &Plan,
    mut variant: Variant,
    arguments: &[Value],
) -> Result<Variant> {
    for (index, (term, &value)) in plan.all_terms().zip(arguments).enumerate() {
        let is_whole_list = plan.takes_lists_whole && term.argument == Argument::List;
        if !variant.drops(index)
            && !is_whole_list
            && must_drop(vtab, plan, variant, arguments, term, value)?
        {
            variant.dropped |= 1 << index;
        }
    }
    Ok(variant)
}

/// Whether `term` must be left to SQLite, because it could lose rows here.
/// That can happen if `value` comes from a numeric column, which makes the comparison numeric.
#[inline]
fn must_drop(
    vtab: &Vtab,
    plan: &Plan,
    variant: Variant,
    arguments: &[Value],
    term: &Term,
    value: Value,
) -> Result<bool> {
    if vtab.needs_widening(term, value) {
        return Ok(!term.operand.has_known_order());
    }
    if !vtab.may_admit_numeric_text(term, value)? {
        return Ok(false);
    }
    // The term is safe if no text above the bound looks like a number.
    // Only the index that serves the bound can show that cheaply.
    if plan.bounded.as_ref() != Some(&term.operand)
        || !term.operand.has_known_order()
        || vtab.is_utf16
    {
        return Ok(true);
    }
    let bounds = Bounds::of(vtab, term.operand.source)?;
    let mut seeker = None;
    let found = has_numeric_text(value.text()?, |from| {
        let seek = variant.with_part(Part::Seek);
        let statement = bind_terms(vtab, plan, seek, arguments, &mut seeker)?;
        bind_range(statement, plan, &bounds.range(from, NUMERIC_TEXT_END)?)?;
        if !vtab.connection.nested(|| statement.step())? {
            return Ok(None);
        }
        let stored = statement.column(0).get()?;
        Ok(Some(match (stored, bounds.model()) {
            (ValueRef::Blob(code), Some(model)) => model.decompress(code)?,
            _ => try_concat(&[stored.as_bytes().unwrap_or_default()])?,
        }))
    });
    give_back(vtab, seeker);
    found
}
