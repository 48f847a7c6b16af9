//! Tracks the rows that an UPDATE or a DELETE selects, so that `xUpdate` knows the last one.
//!
//! Both statements first read every row through a cursor, and then call `xUpdate` for each match.
//! SQLite does not say which rows matched, but its reads reveal them:
//!
//! - An UPDATE reads the hidden marker column of exactly those rows, and passes its value on to
//!   `xUpdate`.
//! - A DELETE reads their rowids, and then deletes them in ascending order.
//!
//! If at most one row can match, SQLite closes the cursor before it calls `xUpdate`.
//! There is then no selection.

use crate::api::StatementId;
use crate::error::Result;
use crate::sql::Names;

/// The serial number of a cursor.
pub type CursorId = i64;

/// The rows that one statement has selected.
#[derive(Default)]
pub struct Selection {
    /// The value of the marker column: the id of the first cursor that read for the statement.
    marker: CursorId,
    /// The cursor that reads for the statement now.
    cursor: CursorId,
    /// The rowids that an UPDATE has selected, in the order in which it will write them.
    pub rows: Vec<i64>,
    /// How many of `rows` SQLite has passed to `xUpdate`.
    pub written: usize,
    /// Whether SQLite flags the columns that the UPDATE does not set, for `Value::is_unchanged`.
    /// Older versions do not do that in `UPDATE ... FROM`.
    pub marks_unchanged: bool,
    /// The queries that `Vtab::note_readers` has recorded, each with the names that it uses.
    pub readers: Vec<(StatementId, Names)>,
    /// The highest rowid that was read.
    highest: Option<i64>,
}

/// What is known about the rows that a DELETE has yet to delete.
pub enum Remaining {
    None,
    /// The last one has this rowid, unless the statement read rowids for another purpose.
    UpTo(i64),
    Unknown,
}

#[derive(Default)]
pub struct Selections {
    open: Vec<Selection>,
    cursors: usize,
    next_cursor: CursorId,
    /// A cursor that has been opened and not yet used.
    unused_cursor: Option<CursorId>,
    /// Whether a cursor with a selection has closed since the last one was opened.
    has_closed: bool,
}

impl Selections {
    #[inline]
    pub fn open_cursor(&mut self) -> CursorId {
        self.cursors += 1;
        self.next_cursor += 1;
        self.unused_cursor = Some(self.next_cursor);
        self.has_closed = false;
        self.next_cursor
    }

    #[inline]
    pub fn note_filter(&mut self) {
        self.unused_cursor = None;
    }

    /// Records that `cursor` has closed. Returns the cursor that replaces it, if there is one.
    ///
    /// For each branch of an OR, and each run of a subquery, older versions of SQLite open a new
    /// cursor and then close the one before it. The new cursor takes over the selection.
    #[inline]
    pub fn close_cursor(&mut self, cursor: CursorId) -> Option<CursorId> {
        self.cursors -= 1;
        let successor = self.unused_cursor.take().filter(|&unused| unused != cursor);
        if let Some(position) = self
            .open
            .iter()
            .position(|selection| selection.cursor == cursor)
        {
            match successor {
                Some(successor) if self.open[position].written == 0 => {
                    self.open[position].cursor = successor
                }
                _ => {
                    self.open.swap_remove(position);
                    self.has_closed = true;
                }
            }
        }
        successor
    }

    #[inline]
    pub fn has_cursors(&self) -> bool {
        self.cursors > 0
    }

    #[inline]
    fn of_cursor(&mut self, cursor: CursorId) -> &mut Selection {
        let position = self
            .open
            .iter()
            .position(|selection| selection.cursor == cursor)
            .unwrap_or_else(|| {
                self.open.push(Selection {
                    marker: cursor,
                    cursor,
                    ..Selection::default()
                });
                self.open.len() - 1
            });
        &mut self.open[position]
    }

    #[inline]
    pub fn note_rowid(&mut self, cursor: CursorId, rowid: i64) {
        let selection = self.of_cursor(cursor);
        selection.highest = selection.highest.max(Some(rowid));
    }

    /// Notes a row of an UPDATE, and returns the value of its marker.
    #[inline]
    pub fn note_marker(
        &mut self,
        cursor: CursorId,
        rowid: i64,
        marks_unchanged: bool,
    ) -> Result<CursorId> {
        let selection = self.of_cursor(cursor);
        selection.rows.try_reserve(1)?;
        selection.rows.push(rowid);
        selection.marks_unchanged = marks_unchanged;
        Ok(selection.marker)
    }

    /// The selections of the UPDATEs that have selected at least one row, and written none yet.
    #[inline]
    pub fn computing(&mut self) -> impl Iterator<Item = &mut Selection> {
        self.open
            .iter_mut()
            .filter(|selection| !selection.rows.is_empty() && selection.written == 0)
    }

    #[inline]
    pub fn of_marker(&mut self, marker: CursorId) -> Option<&mut Selection> {
        self.open
            .iter_mut()
            .find(|selection| selection.marker == marker)
    }

    /// What a DELETE has left to do after the row `rowid`.
    pub fn remaining_after(&self, rowid: i64) -> Remaining {
        let mut candidates = self
            .open
            .iter()
            .filter_map(|selection| selection.highest)
            .filter(|&last| last >= rowid);
        let Some(first) = candidates.next() else {
            return Remaining::None;
        };
        match candidates.all(|other| other == first) {
            true if first == rowid => Remaining::None,
            true if !self.has_closed => Remaining::UpTo(first),
            _ => Remaining::Unknown,
        }
    }
}
