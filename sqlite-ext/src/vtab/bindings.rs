//! Takes a plan's statements from the pool, and binds the values of their conditions.

use super::Vtab;
use super::plan::{Argument, NUMERIC_TEXT, Plan, Source, Term};
use super::prefix_scan::{Bounds, KeyRange};
use crate::api::{OwnedValue, Statement, Value};
use crate::connection::{Purpose, Variant};
use crate::error::Result;

/// A statement that has been taken from the pool, with the arguments of the plan's terms bound.
pub struct BorrowedStatement {
    pub variant: Variant,
    pub statement: Statement,
    /// Once the statement has been used twice, the value that is bound for each literal term.
    /// The inner loop of a join passes the same ones each time, and they need not be encoded again.
    literals: Vec<Option<OwnedValue>>,
}

#[inline]
pub fn give_back(vtab: &Vtab, borrowed: Option<BorrowedStatement>) {
    if let Some(BorrowedStatement {
        variant,
        mut statement,
        ..
    }) = borrowed
    {
        statement.reset();
        vtab.give_back(Purpose::Read(variant), statement);
    }
}

/// Puts the statement of `variant` into `slot`, and binds the values of the terms.
/// In the inner loop of a join, the slot already holds that statement.
/// `whole_lists.rs` binds the values of a list that the statement takes whole.
#[inline]
pub fn bind_terms<'a>(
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
    let borrowed = match slot {
        Some(borrowed) => {
            borrowed.statement.reset();
            if borrowed.literals.is_empty() && !vtab.is_utf16 {
                borrowed.literals.resize_with(plan.terms.len(), || None);
            }
            borrowed
        }
        None => slot.insert(BorrowedStatement {
            variant,
            statement: vtab.take(&Purpose::Read(variant), || plan.sql(&vtab.table, variant))?,
            literals: Vec::new(),
        }),
    };
    let statement = &mut borrowed.statement;
    for (index, term) in plan.applied_terms(variant) {
        let number = Plan::parameter(index);
        let value = arguments[index];
        match (term.argument, borrowed.literals.get_mut(index)) {
            _ if term.operator.is_null_test() => {}
            (Argument::List, _) if plan.takes_lists_whole => {}
            (Argument::Literal, Some(bound)) => {
                let literal = value.get()?;
                if bound.as_ref().map(OwnedValue::as_ref) != Some(literal) {
                    // Binding may convert the value, so it is copied first.
                    let copy = literal.try_into()?;
                    *bound = None;
                    bind_value(vtab, statement, number, term, value)?;
                    *bound = Some(copy);
                }
            }
            _ => bind_value(vtab, statement, number, term, value)?,
        }
        if variant.widens(index) {
            let texts: &[&[u8]] = if term.operator.is_range() {
                &[b""]
            } else {
                &NUMERIC_TEXT
            };
            let bounds = Bounds::of(vtab, term.operand.source)?;
            for (number, text) in (number + 1..).zip(texts) {
                statement.bind(number, bounds.text(text)?.as_ref())?;
            }
        }
    }
    Ok(statement)
}

/// Binds `value` in the form in which `term` compares it.
#[inline]
pub fn bind_value(
    vtab: &Vtab,
    statement: &mut Statement,
    number: usize,
    term: &Term,
    value: Value,
) -> Result<()> {
    match term.operand.source {
        Source::Stored(position) => vtab.bind(statement, number, position, value),
        _ => statement.bind_value(number, value, vtab.is_utf16),
    }
}

pub fn bind_range(
    statement: &mut Statement,
    plan: &Plan,
    KeyRange { start, end }: &KeyRange,
) -> Result<()> {
    let number = plan.range_parameter();
    statement.bind(number, start.as_ref())?;
    end.as_ref()
        .map_or(Ok(()), |end| statement.bind(number + 1, end.as_ref()))
}
