//! One search of the storage table, with one value for each constraint.

use super::Vtab;
use super::plan::{NUMERIC_TEXT, NUMERIC_TEXT_END, Plan, Source, Term};
use super::prefix_scan::{Bounds, KeyRange};
use super::trust::has_numeric_text;
use crate::api::{Statement, Value};
use crate::connection::{Part, Purpose, Variant};
use crate::error::{Result, try_concat};
use rusqlite::types::ValueRef;

/// A statement that has been taken from the pool, with the arguments of the plan's terms bound.
struct BorrowedStatement {
    variant: Variant,
    statement: Statement,
}

#[derive(Default)]
pub struct Search {
    current: Option<BorrowedStatement>,
    /// A prefix scan's second statement. The range of BLOBs has no upper bound, so its SQL differs.
    /// The two statements swap places when the scan needs the other one.
    other: Option<BorrowedStatement>,
    /// The ranges still to read, last first.
    ranges: Vec<KeyRange>,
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

    /// Moves to the first row, and returns whether there is one.
    /// `variant` says which terms to leave out or to widen.
    #[inline]
    pub fn start(
        &mut self,
        vtab: &Vtab,
        plan: &Plan,
        mut variant: Variant,
        arguments: &[Value],
    ) -> Result<bool> {
        self.ranges.clear();
        for (index, (term, &value)) in plan.all_terms().zip(arguments).enumerate() {
            if !variant.drops(index) && must_drop(vtab, plan, variant, arguments, term, value)? {
                variant.dropped |= 1 << index;
            }
        }
        let part = |part| Variant { part, ..variant };
        let mut probe = None;
        let occurs = |key_range: &KeyRange| {
            let statement = bind_terms(vtab, plan, part(Part::Probe), arguments, &mut probe)?;
            bind_range(statement, plan, key_range)?;
            vtab.connection.nested(|| statement.step())
        };
        // The bits after those of the plan's own terms belong to the prefix scan.
        let has_all_prefix_terms = variant.dropped >> plan.terms.len() == 0;
        let prefix_scan = plan.prefix_scan.as_ref().filter(|_| has_all_prefix_terms);
        let ranges = prefix_scan.map_or(Ok(None), |prefix_scan| {
            prefix_scan.ranges(vtab, &arguments[plan.terms.len()..], occurs)
        });
        give_back(vtab, probe);
        let Some(mut ranges) = ranges? else {
            bind_terms(vtab, plan, part(Part::Whole), arguments, &mut self.current)?;
            return self.advance(vtab, plan);
        };
        if !plan.order.first().is_some_and(|(_, descends)| *descends) {
            ranges.reverse();
        }
        self.ranges = ranges;
        bind_terms(vtab, plan, part(Part::Range), arguments, &mut self.current)?;
        bind_terms(vtab, plan, part(Part::Blobs), arguments, &mut self.other)?;
        Ok(self.next_range(plan)? && self.advance(vtab, plan)?)
    }

    /// Moves to the next row, and returns whether there is one.
    #[inline]
    pub fn advance(&mut self, vtab: &Vtab, plan: &Plan) -> Result<bool> {
        while let Some(BorrowedStatement { statement, .. }) = &mut self.current {
            if vtab.connection.nested(|| statement.step())? {
                return Ok(true);
            }
            if !self.next_range(plan)? {
                break;
            }
        }
        Ok(false)
    }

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
        let seek = Variant {
            part: Part::Seek,
            ..variant
        };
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

#[inline]
fn give_back(vtab: &Vtab, borrowed: Option<BorrowedStatement>) {
    if let Some(BorrowedStatement {
        variant,
        mut statement,
    }) = borrowed
    {
        statement.reset();
        vtab.give_back(Purpose::Read(variant), statement);
    }
}

/// Puts the statement of `variant` into `slot`, and binds the values of the terms.
/// In the inner loop of a join, the slot already holds that statement.
#[inline]
fn bind_terms<'a>(
    vtab: &Vtab,
    plan: &Plan,
    variant: Variant,
    arguments: &[Value],
    slot: &'a mut Option<BorrowedStatement>,
) -> Result<&'a mut Statement> {
    let is_unusable = |borrowed: &mut BorrowedStatement| {
        borrowed.variant != variant || borrowed.statement.is_finalized()
    };
    give_back(vtab, slot.take_if(is_unusable));
    let statement = match slot {
        Some(BorrowedStatement { statement, .. }) => {
            statement.reset();
            statement
        }
        None => {
            let statement =
                vtab.take(&Purpose::Read(variant), || plan.sql(&vtab.table, variant))?;
            &mut slot
                .insert(BorrowedStatement { variant, statement })
                .statement
        }
    };
    for (index, term) in plan.applied_terms(variant) {
        let number = Plan::parameter(index);
        let source = term.operand.source;
        let value = arguments[index];
        match source {
            _ if term.operator.is_null_test() => {}
            Source::Stored(position) => vtab.bind(statement, number, position, value)?,
            _ => statement.bind_value(number, value, vtab.is_utf16)?,
        }
        if variant.widens(index) {
            let texts: &[&[u8]] = if term.operator.is_range() {
                &[b""]
            } else {
                &NUMERIC_TEXT
            };
            for (number, text) in (number + 1..).zip(texts) {
                statement.bind(number, Bounds::of(vtab, source)?.text(text)?.as_ref())?;
            }
        }
    }
    Ok(statement)
}

fn bind_range(
    statement: &mut Statement,
    plan: &Plan,
    KeyRange { start, end }: &KeyRange,
) -> Result<()> {
    let number = Plan::parameter(plan.terms.len());
    statement.bind(number, start.as_ref())?;
    end.as_ref()
        .map_or(Ok(()), |end| statement.bind(number + 1, end.as_ref()))
}
