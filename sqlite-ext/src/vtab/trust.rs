//! Decides which constraints the storage table may apply for one call of `xFilter`.
//!
//! SQLite passes a constraint's value, but not its affinity, and sometimes the wrong collation.
//! Leaving a constraint out is always safe, since SQLite tests it again.
//! The exception is a field of `(a, b) IN (SELECT ...)`, where SQLite's own test is wrong too.
//! That statement has to be [planned again](crate::connection::replanning).

use super::Vtab;
use super::plan::{
    Argument, NUMERIC_TEXT, NUMERIC_TEXT_END, Operand, Operator, Plan, Source, Term,
};
use super::prefix_scan::Bounds;
use crate::analysis::Doubts;
use crate::api::Value;
use crate::connection::replanning::Caution;
use crate::error::{Error, Result};
use crate::sql::{Names, eq_identifier, quote};
use rusqlite::ffi;
use ztext::prefix_successor;

/// After this many seeks,
/// the search for a text that looks like a number gives up and assumes that there is one.
const MAX_SEEKS: usize = 64;

/// What one cursor has learned about its statement and its table, cached between `xFilter` calls.
#[derive(Default)]
pub struct Trust {
    doubts: Option<Box<Doubts>>,
    /// The columns that are known to hold no text that could be a number.
    without_numeric_text: Vec<usize>,
}

impl Trust {
    /// Whether the storage table may apply `term`, because its collation is certain to be right.
    /// `value` is `None` for a list. Fails if the statement has to be planned again.
    #[inline]
    pub fn allows(&mut self, vtab: &Vtab, term: &Term, value: Option<Value>) -> Result<bool> {
        let Operand { source, collation } = &term.operand;
        let is_doubtful = term.operator == Operator::Equal || term.operator.is_range();
        if !is_doubtful
            || term.argument == Argument::Literal
            || value.is_some_and(Value::is_parameter)
        {
            return Ok(true);
        }
        let has_other = |collations: &Names| collations.iter().any(|other| other != collation);
        let Some(value) = value else {
            return Ok(!has_other(&self.doubts(vtab)?.list_collations));
        };
        if term.operator == Operator::Equal && self.doubts(vtab)?.has_row_in_right_join {
            return Err(vtab.plan_again("it in a RIGHT JOIN", Caution::AllColumns));
        }
        let Some(position) = source.column() else {
            return Ok(true);
        };
        if value.is_number()
            && term.operator == Operator::Equal
            && vtab.may_hold_numeric_text(*source)
        {
            if self.doubts(vtab)?.has_row_in && self.holds_numeric_text(vtab, position)? {
                return Err(vtab.plan_again("a number with text", Caution::ExceptRowid));
            }
            return Ok(true);
        }
        if value.kind() != ffi::SQLITE_TEXT {
            return Ok(true);
        }
        let doubts = self.doubts(vtab)?;
        if term.operator.is_range() {
            return Ok(!has_other(&doubts.range_collations));
        }
        let column = &vtab.table.columns[position];
        if doubts
            .row_in_collations
            .iter()
            .any(|other| !eq_identifier(other, &column.collation) || other != collation)
        {
            return Err(vtab.plan_again("it under an explicit COLLATE", Caution::ExceptRowid));
        }
        // Texts that are equal under BINARY are equal under every collation.
        Ok(!doubts.has_row_in || column.is_binary() || eq_identifier(&column.collation, collation))
    }

    /// Whether the term at `index` may be the `<` that SQLite derives from a LIKE with an ESCAPE.
    /// That bound excludes BLOBs, which may match the pattern.
    /// It differs from its `>=` only in the last byte, and in letter case.
    #[inline]
    pub fn may_end_pattern(
        &mut self,
        vtab: &Vtab,
        plan: &Plan,
        arguments: &[Value],
        index: usize,
    ) -> Result<bool> {
        let is_text_bound = |index: usize, operator| {
            plan.terms[index].operator == operator && arguments[index].kind() == ffi::SQLITE_TEXT
        };
        if !is_text_bound(index, Operator::Less) {
            return Ok(false);
        }
        // Reading a UTF-16 text as UTF-8 would change SQLite's own value.
        let stem = |index: usize| -> Result<&[u8]> {
            let text = if vtab.is_utf16 {
                b""
            } else {
                arguments[index].text()?
            };
            Ok(&text[..text.len().saturating_sub(1)])
        };
        let end = &plan.terms[index].operand;
        for (start, term) in plan.terms.iter().enumerate() {
            if term.operand == *end
                && end.source != Source::Rowid
                && is_text_bound(start, Operator::GreaterOrEqual)
                && stem(start)?.eq_ignore_ascii_case(stem(index)?)
            {
                return Ok(self.doubts(vtab)?.has_escape && vtab.may_hold_blob(plan, end)?);
            }
        }
        Ok(false)
    }

    pub fn doubts(&mut self, vtab: &Vtab) -> Result<&Doubts> {
        if self.doubts.is_none() {
            let snapshot = vtab.connection.snapshot(&vtab.table.schema)?;
            let mut doubts = Doubts::default();
            for statement in vtab
                .connection
                .db
                .running()
                .filter(|statement| statement.writes() || !statement.is_own())
            {
                doubts.merge(&snapshot.analyze(statement).doubts);
            }
            self.doubts = Some(doubts.into());
        }
        Ok(self.doubts.get_or_insert_default())
    }

    /// Whether any text in a column starts with a character that a number can start with.
    fn holds_numeric_text(&mut self, vtab: &Vtab, position: usize) -> Result<bool> {
        if self.without_numeric_text.contains(&position) {
            return Ok(false);
        }
        let name = quote(&vtab.table.columns[position].name);
        let source = vtab.table.source();
        let sql = format!(
            "SELECT 1 FROM {source} WHERE {name} COLLATE BINARY >= ?1 AND {name} COLLATE BINARY < ?2"
        );
        let bounds = Bounds::of(vtab, Source::Stored(position))?;
        let found = vtab.connection.with_statement(&sql, |statement| {
            for (number, text) in (1..).zip(NUMERIC_TEXT) {
                statement.bind(number, bounds.text(text)?.as_ref())?;
            }
            statement.step()
        })?;
        self.without_numeric_text
            .extend((!found).then_some(position));
        Ok(found)
    }
}

impl Vtab {
    /// The error for a plan that could give wrong rows.
    /// If the statement can safely restart, the code is SQLITE_SCHEMA, and SQLite recompiles it.
    #[cold]
    fn plan_again(&self, comparison: &str, caution: Caution) -> Error {
        let connection = &self.connection;
        let name = &self.table.name;
        let Ok(snapshot) = connection.snapshot(&self.table.schema) else {
            return Error::new("ztext: cannot read the schema");
        };
        let running: Vec<_> = connection
            .db
            .running()
            .filter(|statement| statement.writes() || !statement.is_own())
            .collect();
        let mut code = ffi::SQLITE_ERROR;
        if let [statement] = running[..] {
            // A restart must not repeat any writes, so the error has to undo them.
            // It does if the statement writes to a virtual table, or is a transaction of its own.
            let is_undone =
                !connection.db.in_transaction() || !snapshot.analyze(statement).sources.is_empty();
            if connection.replanning.is_in_first_step(statement)
                && (!statement.writes() || is_undone)
            {
                connection.replanning.request(statement, caution);
                code = ffi::SQLITE_SCHEMA;
            }
        }
        let message = format!(
            "ztext: this statement has a row value with IN, and compares {comparison}, which SQLite gets wrong on \
             {name}, a virtual table; put a + before each column of {name} in the row value, or use EXISTS"
        );
        Error::with_code(code, message)
    }

    /// Whether `operand` may be a BLOB in any row. Only an index that starts with it can rule that out.
    fn may_hold_blob(&self, plan: &Plan, operand: &Operand) -> Result<bool> {
        if plan.keyed > 0 || plan.bounded.as_ref() != Some(operand) {
            return Ok(true);
        }
        let (name, source) = (operand.sql(&self.table)?, self.table.source());
        let sql = format!("SELECT 1 FROM {source} WHERE {name} >= +?1 ORDER BY {name}");
        let least = Bounds::of(self, operand.source)?.least_blob();
        self.connection.with_statement(&sql, |statement| {
            statement.bind(1, least.as_ref())?;
            self.connection.nested(|| statement.step())
        })
    }

    /// Whether the storage table may find a row for `term` that SQLite then rejects.
    /// A bound from a numeric column turns every text that looks like a number into one.
    #[inline]
    pub(super) fn may_find_too_much(&self, term: &Term, value: Value) -> bool {
        term.operator.is_range()
            && term.argument != Argument::Literal
            && !value.is_parameter()
            && self.may_hold_numeric_text(term.operand.source)
    }

    /// Whether `term` is an upper bound that texts above it might satisfy too.
    ///
    /// That happens if `value` is a text from a numeric column.
    /// The comparison then turns every text that looks like a number into a number.
    /// All numbers sort before all texts, so those rows match, although the index would skip them.
    #[inline]
    pub(super) fn may_admit_numeric_text(&self, term: &Term, value: Value) -> Result<bool> {
        let is_variable = term.operator.is_upper_bound()
            && term.argument != Argument::Literal
            && !value.is_parameter();
        if !is_variable
            || value.kind() != ffi::SQLITE_TEXT
            || !self.may_hold_numeric_text(term.operand.source)
        {
            return Ok(false);
        }
        let text = value.text()?;
        let is_above_numbers = text >= NUMERIC_TEXT_END && (text[0].is_ascii() || !self.is_utf16);
        let is_safe =
            (term.operand.has_known_order() && is_above_numbers) || value.looks_numeric()?;
        Ok(!is_safe)
    }
}

/// Whether an index may hold a text, at or after `start`, that looks like a number.
///
/// `seek` returns the first text, at or after its argument, that starts like a number.
/// A text such as `2025-01-31` stops being a number at the hyphen.
/// The search then skips every text that starts with `2025-`, and goes on from `2025.`.
/// So a column of dates takes one seek for each year.
pub fn has_numeric_text(
    start: &[u8],
    mut seek: impl FnMut(&[u8]) -> Result<Option<Vec<u8>>>,
) -> Result<bool> {
    let mut from = start.to_vec();
    for _ in 0..MAX_SEEKS {
        let Some(text) = seek(&from)? else {
            return Ok(false);
        };
        let ends_number = |index: &usize| match text[*index] {
            b'+' | b'-' => *index > 0 && matches!(text[index - 1], b'0'..=b'9' | b'.'),
            byte => !matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b' ' | b'\t'..=b'\r' | 0),
        };
        match (0..text.len())
            .find(ends_number)
            .and_then(|end| prefix_successor(&text[..=end]))
        {
            Some(next) => from = next,
            None => return Ok(true),
        }
    }
    Ok(true)
}
