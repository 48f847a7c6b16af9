//! The virtual table's cursor, which runs a plan's searches and decodes the columns.

use super::lists::Lists;
use super::plan::{Argument, Plan};
use super::search::Search;
use super::selection::CursorId;
use super::trust::Trust;
use super::{Vtab, access, dump};
use crate::api::{Output, Statement, Value};
use crate::connection::{Part, Variant};
use crate::error::{Error, Result};
use rusqlite::types::ValueRef;
use std::rc::Rc;

pub struct Cursor<'a> {
    vtab: &'a Vtab,
    id: CursorId,
    /// The plan of the last `xFilter` call, with its number.
    plan: Option<(usize, Rc<Plan>)>,
    search: Search,
    lists: Option<Lists>,
    trust: Trust,
    is_done: bool,
    /// Whether an UPDATE has selected the current row.
    is_marked: bool,
}

impl<'a> Cursor<'a> {
    pub fn open(vtab: &'a Vtab) -> Cursor<'a> {
        if vtab.connection.suspended.borrow().is_empty() {
            vtab.candidate_cache.borrow_mut().change = None;
        }
        vtab.note_readers();
        Cursor {
            vtab,
            id: vtab.selections.borrow_mut().open_cursor(),
            plan: None,
            search: Search::default(),
            lists: None,
            trust: Trust::default(),
            is_done: true,
            is_marked: false,
        }
    }

    #[inline]
    pub fn close(&mut self) {
        self.search.release(self.vtab);
        let mut selections = self.vtab.selections.borrow_mut();
        if let Some(successor) = selections.close_cursor(self.id) {
            self.vtab
                .inherited_trust
                .replace(Some((successor, std::mem::take(&mut self.trust))));
        }
        if !selections.has_cursors() && !self.vtab.table.key.is_empty() {
            self.vtab.key_numbers.take();
        }
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    pub fn filter(&mut self, number: usize, arguments: &[Value]) -> Result<()> {
        let vtab = self.vtab;
        self.is_done = true;
        self.is_marked = false;
        self.lists = None;
        vtab.selections.borrow_mut().note_filter();
        if self.plan.as_ref().is_none_or(|(known, _)| *known != number) {
            self.plan = Some((number, vtab.planner.borrow().plans[number].clone()));
            if let Some((_, trust)) = vtab
                .inherited_trust
                .borrow_mut()
                .take_if(|(heir, _)| *heir == self.id)
            {
                self.trust = trust;
            }
            if arguments.is_empty() && dump::is_reading_rows(vtab) {
                return Ok(());
            }
        }
        let Some((_, plan)) = &self.plan else {
            return Ok(());
        };
        let mut variant = Variant {
            plan: number,
            widened: 0,
            dropped: 0,
            part: Part::Whole,
        };
        let mut has_list = false;
        for (index, (term, &value)) in plan.all_terms().zip(arguments).enumerate() {
            let is_list = term.argument == Argument::List;
            has_list |= is_list;
            if !self.trust.allows(vtab, term, (!is_list).then_some(value))? {
                variant.dropped |= 1 << index;
            }
        }
        if has_list {
            self.lists = Some(Lists::new(vtab, plan, variant, arguments)?);
            return self.continue_lists(false);
        }
        variant.widened = vtab.widened_terms(plan, arguments);
        self.is_done = !self
            .search
            .start(vtab, plan, variant, arguments)
            .map_err(|e| access::denied(&vtab.table, e))?;
        Ok(())
    }

    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        self.is_done = true;
        self.is_marked = false;
        let Some((_, plan)) = &self.plan else {
            return Ok(());
        };
        let has_row = self.search.advance(self.vtab, plan)?;
        if self.lists.is_some() {
            return self.continue_lists(has_row);
        }
        self.is_done = !has_row;
        Ok(())
    }

    /// Moves on to a row that has not been returned yet, and starts new searches as needed.
    /// `has_row` says whether the current search is at a row.
    fn continue_lists(&mut self, mut has_row: bool) -> Result<()> {
        let (vtab, Some((_, plan)), Some(lists)) = (self.vtab, &self.plan, &mut self.lists) else {
            return Ok(());
        };
        loop {
            has_row = match self.search.row().filter(|_| has_row) {
                Some(row) if !lists.may_repeat_rows() || lists.is_new(vtab.rowid_of(row)?)? => {
                    break;
                }
                Some(_) => self.search.advance(vtab, plan)?,
                None => match lists.next_search(vtab, plan) {
                    Some((variant, arguments)) => {
                        self.search.start(vtab, plan, variant, &arguments)?
                    }
                    None => return Ok(()),
                },
            };
        }
        self.is_done = false;
        Ok(())
    }

    #[inline]
    fn row(&self) -> Result<(&Plan, &Statement)> {
        match (&self.plan, self.search.row()) {
            (Some((_, plan)), Some(statement)) if !statement.is_finalized() => {
                Ok((plan, statement))
            }
            _ => Err(Error::new("ztext: the cursor has no row")),
        }
    }

    #[inline]
    pub fn rowid(&self) -> Result<i64> {
        let (_, row) = self.row()?;
        let rowid = self.vtab.rowid_of(row)?;
        self.vtab.selections.borrow_mut().note_rowid(self.id, rowid);
        Ok(rowid)
    }

    #[inline]
    pub fn column(&mut self, position: usize, output: Output) -> Result<()> {
        let vtab = self.vtab;
        let (plan, row) = self.row()?;
        let stored = match plan.results.get(position) {
            None => return self.hidden_column(position, output),
            Some(_) if output.is_unwanted() => return Ok(()),
            Some(&Some(place)) => row.column(place),
            // The plan leaves out a column that the query uses only if the authorizer hides it.
            Some(None) => return Err(access::ignored_read(&vtab.table)),
        };
        match vtab.model(position)? {
            None => output.copy(stored),
            Some(model) => {
                let mut coder = vtab.connection.coder.borrow_mut();
                match coder.load(model, stored.get()?, &vtab.connection.limits()) {
                    Ok(value) => output.set(value),
                    Err(error) => return Err(vtab.in_column(position, error)),
                }
            }
        }
        Ok(())
    }

    /// Reads one of the hidden columns, which `declaration.rs` describes.
    /// An UPDATE reads them all, the marker first. Any other read of a rowid's name is an error.
    fn hidden_column(&mut self, position: usize, output: Output) -> Result<()> {
        let vtab = self.vtab;
        if position > vtab.table.columns.len() {
            return if self.is_marked {
                Ok(())
            } else {
                Err(vtab.no_rowid())
            };
        }
        let (_, row) = self.row()?;
        let rowid = vtab.rowid_of(row)?;
        let marker =
            vtab.selections
                .borrow_mut()
                .note_marker(self.id, rowid, output.is_unwanted())?;
        output.set(ValueRef::Integer(marker));
        self.is_marked = true;
        Ok(())
    }
}
