//! Reads a converted table.

use super::plan::{NUMERIC_TEXT, Part, Plan, Source, Term, Variant};
use super::sweep::{Bounds, Span};
use super::{Purpose, Vtab, write};
use crate::api::{Output, Statement, Value};
use crate::error::{Error, Result};
use rusqlite::types::ValueRef;
use std::rc::Rc;

/// A statement that the cursor has taken from the table, with the arguments of the plan's terms bound.
struct Lent(Variant, Statement);

pub struct Cursor<'a> {
    vtab: &'a Vtab,
    /// With its number.
    plan: Option<(usize, Rc<Plan>)>,
    current: Option<Lent>,
    /// A sweep has a second statement, since the range of the BLOBs has no end.
    other: Option<Lent>,
    /// The ranges still to read, last first.
    spans: Vec<Span>,
    is_done: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(vtab: &'a Vtab) -> Cursor<'a> {
        Cursor { vtab, plan: None, current: None, other: None, spans: Vec::new(), is_done: true }
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    #[inline]
    pub fn release(&mut self) {
        for lent in [&mut self.other, &mut self.current] {
            give_back(self.vtab, lent.take());
        }
    }

    pub fn filter(&mut self, number: usize, arguments: &[Value]) -> Result<()> {
        let vtab = self.vtab;
        self.is_done = true;
        self.spans.clear();
        if self.plan.as_ref().is_none_or(|(known, _)| *known != number) {
            self.plan = Some((number, vtab.planner.borrow().plans[number].clone()));
        }
        let Some((_, plan)) = &self.plan else { return Ok(()) };
        let is_widened = |(Term(operand, operator), value): (&Term, &Value)| {
            !operator.is_null_test() && value.is_number() && vtab.may_hold_numeric_text(operand.0)
        };
        let widened =
            plan.terms.iter().zip(arguments).rev().fold(0, |bits, pair| bits << 1 | u32::from(is_widened(pair)));
        let variant = |part| Variant { plan: number, widened, part };
        let mut probe = None;
        let occurs = |span: &Span| {
            let statement = start(vtab, plan, variant(Part::Probe), arguments, &mut probe)?;
            bind_span(statement, plan, span)?;
            vtab.host.nested(|| statement.step())
        };
        let spans =
            plan.sweep.as_ref().map_or(Ok(None), |sweep| sweep.spans(vtab, &arguments[plan.terms.len()..], occurs));
        give_back(vtab, probe);
        let Some(mut spans) = spans? else {
            start(vtab, plan, variant(Part::Whole), arguments, &mut self.current)?;
            return self.advance();
        };
        if !plan.order.first().is_some_and(|(_, descends)| *descends) {
            spans.reverse();
        }
        self.spans = spans;
        start(vtab, plan, variant(Part::Range), arguments, &mut self.current)?;
        start(vtab, plan, variant(Part::Blobs), arguments, &mut self.other)?;
        if self.next_span()? { self.advance() } else { Ok(()) }
    }

    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        self.is_done = true;
        while let Some(Lent(_, statement)) = &mut self.current {
            if self.vtab.host.nested(|| statement.step())? {
                self.is_done = false;
                break;
            }
            if !self.next_span()? {
                break;
            }
        }
        Ok(())
    }

    fn next_span(&mut self) -> Result<bool> {
        let Some((_, plan)) = &self.plan else { return Ok(false) };
        let Some(span) = self.spans.pop() else { return Ok(false) };
        let part = if span.1.is_some() { Part::Range } else { Part::Blobs };
        if self.current.as_ref().is_some_and(|Lent(variant, _)| variant.part != part) {
            std::mem::swap(&mut self.current, &mut self.other);
        }
        self.current.as_mut().map_or(Ok(false), |Lent(_, statement)| bind_span(statement, plan, &span).map(|()| true))
    }

    #[inline]
    fn row(&self) -> Result<(&Plan, &Statement)> {
        match (&self.plan, &self.current) {
            (Some((_, plan)), Some(Lent(_, statement))) => Ok((plan, statement)),
            _ => Err(Error::new("ztext: internal error: the cursor has no row")),
        }
    }

    #[inline]
    pub fn rowid(&self) -> Result<i64> {
        Ok(self.row()?.1.column(0).integer())
    }

    #[inline]
    pub fn column(&self, position: usize, output: Output) -> Result<()> {
        let (vtab, (plan, row)) = (self.vtab, self.row()?);
        if output.is_unwanted() {
            return Ok(());
        }
        let stored = match plan.results.get(position) {
            Some(&Some(place)) => row.column(place),
            Some(None) => return Err(Error::new("ztext: internal error: a column was not planned for")),
            None => return write::pack_key(vtab, row).map(|key| output.set(ValueRef::Blob(&key))),
        };
        match vtab.model(position)? {
            None => output.copy(stored),
            Some(model) => match vtab.host.coder.borrow_mut().load(model, stored.get()?, &vtab.host.limits()) {
                Ok(value) => output.set(value),
                Err(error) => return Err(vtab.in_column(position, error)),
            },
        }
        Ok(())
    }
}

#[inline]
fn give_back(vtab: &Vtab, lent: Option<Lent>) {
    if let Some(Lent(variant, mut statement)) = lent {
        statement.reset();
        vtab.give_back(Purpose::Read(variant), statement);
    }
}

/// Puts the statement of `variant` into `slot`, with the terms bound. In a join it is there already.
#[inline]
fn start<'a>(
    vtab: &Vtab,
    plan: &Plan,
    variant: Variant,
    arguments: &[Value],
    slot: &'a mut Option<Lent>,
) -> Result<&'a mut Statement> {
    give_back(vtab, slot.take_if(|Lent(known, _)| *known != variant));
    let statement = match slot {
        Some(Lent(_, statement)) => {
            statement.reset();
            statement
        }
        None => {
            &mut slot.insert(Lent(variant, vtab.take(&Purpose::Read(variant), || plan.sql(&vtab.table, variant))?)).1
        }
    };
    for (index, (Term(operand, operator), &value)) in plan.terms(variant.part).iter().zip(arguments).enumerate() {
        let number = Plan::parameter(index);
        match operand.0 {
            _ if operator.is_null_test() => {}
            Source::Stored(position) => vtab.bind(statement, number, position, value)?,
            _ => statement.bind_value(number, value, vtab.is_utf16)?,
        }
        if variant.widened >> index & 1 == 1 {
            let texts: &[&[u8]] = if operator.is_range() { &[b""] } else { &NUMERIC_TEXT };
            for (number, text) in (number + 1..).zip(texts) {
                statement.bind(number, Bounds::of(vtab, operand.0)?.text(text)?.as_ref())?;
            }
        }
    }
    Ok(statement)
}

fn bind_span(statement: &mut Statement, plan: &Plan, Span(start, end): &Span) -> Result<()> {
    let number = Plan::parameter(plan.terms.len());
    statement.bind(number, start.as_ref())?;
    end.as_ref().map_or(Ok(()), |end| statement.bind(number + 1, end.as_ref()))
}
