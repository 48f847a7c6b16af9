//! The virtual table's cursor, which runs a plan's searches and gives SQLite their columns.
//!
//! `start` begins a search, and `advance` moves from row to row.

mod advance;
mod start;

use super::decoder::Decoder;
use super::join_index::JoinIndex;
use super::lists::Lists;
use super::plan::{Plan, Shortcut};
use super::read_ahead::ReadAhead;
use super::row_buffer::RowBuffer;
use super::row_cache::{Match, RowCache};
use super::search::Search;
use super::selection::CursorId;
use super::trust::Trust;
use super::unread_rows::{CountWatch, UnreadRows};
use super::{Vtab, access};
use crate::api::{Output, Statement};
use crate::error::{Error, Result};
use rusqlite::types::ValueRef;
use std::rc::Rc;

/// What a cursor has learned about its statement and its table, between calls of `xFilter`.
#[derive(Default)]
pub struct Knowledge {
    trust: Trust,
    join_index: JoinIndex,
    row_cache: RowCache,
    has_filtered: bool,
}

/// Where the cursor's row is.
#[derive(Clone, Copy)]
enum Place {
    /// In the statement of [`Cursor::search`].
    Statement,
    Cache(Match),
    ReadAhead,
}

pub struct Cursor<'a> {
    vtab: &'a Vtab,
    id: CursorId,
    /// The plan of the last `xFilter` call, with its number.
    plan: Option<(usize, Rc<Plan>)>,
    place: Place,
    search: Search,
    lists: Option<Box<Lists>>,
    knowledge: Knowledge,
    unread: UnreadRows,
    count_watch: CountWatch,
    /// The rows that the statement has returned since reading ahead was last considered.
    rows_in_window: usize,
    read_ahead: Option<Box<ReadAhead>>,
    /// The scan that has read ahead, while `search` reads those rows again after a write.
    paused: Option<Box<Search>>,
    decoder: Decoder,
    is_done: bool,
    /// Whether an UPDATE has selected the current row.
    is_marked: bool,
}

/// The cursor's row.
enum Row<'a> {
    Statement(&'a Statement),
    Copy(&'a RowBuffer, usize),
}

impl<'a> Row<'a> {
    /// This takes parts of the cursor, so that the caller may change its other parts.
    #[inline]
    fn at(
        place: Place,
        search: &'a Search,
        knowledge: &'a Knowledge,
        read_ahead: &'a Option<Box<ReadAhead>>,
    ) -> Result<Row<'a>> {
        let row = match place {
            Place::Statement => search
                .row()
                .filter(|statement| !statement.is_finalized())
                .map(Row::Statement),
            Place::Cache(found) => {
                let copy = knowledge.row_cache.row(found);
                copy.map(|(rows, row)| Row::Copy(rows, row))
            }
            Place::ReadAhead => read_ahead
                .as_ref()
                .map(|ahead| Row::Copy(&ahead.rows, ahead.at)),
        };
        row.ok_or_else(no_row)
    }
}

#[cold]
fn no_row() -> Error {
    Error::new("ztext: the cursor has no row")
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn open(vtab: &'a Vtab) -> Cursor<'a> {
        if vtab.connection.suspended.borrow().is_empty() {
            vtab.candidate_cache.borrow_mut().change = None;
        }
        vtab.note_readers();
        Cursor {
            vtab,
            id: vtab.selections.borrow_mut().open_cursor(),
            plan: None,
            place: Place::Statement,
            search: Search::default(),
            lists: None,
            knowledge: Knowledge::default(),
            unread: UnreadRows::None,
            count_watch: CountWatch::default(),
            rows_in_window: 0,
            read_ahead: None,
            paused: None,
            decoder: Decoder::new(vtab.connection.limits()),
            is_done: true,
            is_marked: false,
        }
    }

    #[inline]
    pub fn close(&mut self) {
        self.resume_scan();
        self.search.release(self.vtab);
        let mut selections = self.vtab.selections.borrow_mut();
        if let Some(successor) = selections.close_cursor(self.id) {
            self.vtab
                .inherited
                .replace(Some((successor, std::mem::take(&mut self.knowledge))));
        }
        if !selections.has_cursors() && !self.vtab.table.key.is_empty() {
            self.vtab.key_numbers.take();
        }
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    #[inline]
    fn current_rowid(&self) -> Result<i64> {
        match Row::at(self.place, &self.search, &self.knowledge, &self.read_ahead)? {
            Row::Statement(statement) => self.vtab.rowid_of(statement),
            Row::Copy(rows, row) => self.vtab.rowid_of_copy(rows, row),
        }
    }

    #[inline]
    pub fn rowid(&mut self) -> Result<i64> {
        if let UnreadRows::Numbered { rowid, .. } = self.unread {
            return Ok(rowid as i64);
        }
        self.catch_up()?;
        let (_, plan) = self.plan.as_ref().ok_or_else(no_row)?;
        if matches!(plan.shortcut, Shortcut::Distinct { .. }) && self.search.takes_shortcut() {
            return Err(Error::new(
                "ztext: internal error: a DISTINCT query read the rowid",
            ));
        }
        let rowid = self.current_rowid()?;
        self.vtab.selections.borrow_mut().note_rowid(self.id, rowid);
        Ok(rowid)
    }

    #[inline]
    pub fn column(&mut self, position: usize, output: Output) -> Result<()> {
        let vtab = self.vtab;
        let (_, plan) = self.plan.as_ref().ok_or_else(no_row)?;
        let results = match &plan.shortcut {
            Shortcut::Distinct { results } if self.search.takes_shortcut() => results,
            _ => &plan.results,
        };
        let place = match results.get(position) {
            None => return self.hidden_column(position, output),
            Some(_) if plan.may_update && output.is_unwanted() => return Ok(()),
            Some(&Some(place)) => place,
            // The plan leaves out a column that the query uses only if the authorizer hides it.
            Some(None) => return Err(access::ignored_read(&vtab.table)),
        };
        let row = Row::at(self.place, &self.search, &self.knowledge, &self.read_ahead)?;
        let Some(model) = vtab.model(position)? else {
            match row {
                Row::Statement(statement) => output.copy(statement.column(place)),
                Row::Copy(rows, row) => output.set(rows.get(row, place)),
            }
            return Ok(());
        };
        let (stored, batch_row) = match row {
            Row::Statement(statement) => (statement.column(place).get()?, None),
            Row::Copy(rows, row) => {
                let is_read_ahead = matches!(self.place, Place::ReadAhead);
                (rows.get(row, place), is_read_ahead.then_some(row))
            }
        };
        self.decoder
            .output(vtab, (position, model), stored, batch_row, output)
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
        let rowid = self.current_rowid()?;
        let marker =
            vtab.selections
                .borrow_mut()
                .note_marker(self.id, rowid, output.is_unwanted())?;
        output.set(ValueRef::Integer(marker));
        self.is_marked = true;
        Ok(())
    }
}
