//! `xNext`: moves the cursor to its next row.

use super::{Cursor, Place};
use crate::connection::{Part, Variant};
use crate::error::{Error, Result};
use crate::vtab::plan::Shortcut;
use crate::vtab::read_ahead::{ReadAhead, WINDOW};
use crate::vtab::search::drop_unsafe_terms;
use crate::vtab::unread_rows::{CountWatch, UnreadRows};
use std::mem::take;

impl Cursor<'_> {
    /// Moves on if that needs no statement, and returns whether it has.
    /// It cannot fail or panic. SQLite calls it for every row that it counts or skips.
    #[inline]
    pub fn advance_unread(&mut self) -> bool {
        match &mut self.unread {
            UnreadRows::None | UnreadRows::Skipped(0) => return false,
            UnreadRows::Skipped(ahead) => *ahead -= 1,
            UnreadRows::Counted { behind, left } => {
                self.is_done = *left == 0;
                *behind += 1;
                *left = left.saturating_sub(1);
            }
            UnreadRows::Numbered { rowid, last } => {
                self.is_done = rowid == last;
                *rowid += 1;
            }
        }
        true
    }

    /// Moves on, after [`Cursor::advance_unread`] has declined to.
    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        self.is_marked = false;
        match (self.place, &mut self.read_ahead) {
            (Place::Cache(found), _) => {
                match self.knowledge.row_cache.next(found) {
                    Some(next) => self.place = Place::Cache(next),
                    None => self.is_done = true,
                }
                Ok(())
            }
            (Place::ReadAhead, Some(ahead)) => {
                if ahead.at + 1 < ahead.rows.len() && ahead.version == self.vtab.version() {
                    ahead.at += 1;
                    return Ok(());
                }
                self.leave_buffer()
            }
            _ => self.step(),
        }
    }

    /// Takes the next row from the statement.
    #[inline]
    fn step(&mut self) -> Result<()> {
        self.is_done = true;
        if let Some(rows_so_far) = self.count_watch.leave_row() {
            return self.count_the_rest(rows_so_far);
        }
        self.rows_in_window += 1;
        if self.rows_in_window == WINDOW && self.try_reading_ahead(WINDOW)? {
            return Ok(());
        }
        let Some((_, plan)) = &self.plan else {
            return Ok(());
        };
        let has_row = self.search.advance(self.vtab, plan)?;
        if self.lists.is_some() {
            return self.continue_lists(has_row);
        }
        if !has_row && self.paused.is_some() {
            return self.continue_after_buffer(0);
        }
        self.is_done = !has_row;
        Ok(())
    }

    /// Reads the next rows into the buffer, if the last `rows_before` suggest that it will pay.
    /// Returns whether it has moved the cursor.
    ///
    /// Only a scan with no condition and no order qualifies.
    /// After a write, any row that is read again by its key is then still one that it may return.
    #[inline(never)]
    fn try_reading_ahead(&mut self, rows_before: usize) -> Result<bool> {
        let vtab = self.vtab;
        self.rows_in_window = 0;
        let (Some((_, plan)), Some(statement)) = (&self.plan, self.search.only_statement()) else {
            return Ok(false);
        };
        let qualifies = plan.terms.is_empty()
            && plan.order.is_empty()
            && plan.shortcut == Shortcut::None
            && self.lists.is_none()
            && !plan.may_update
            && !vtab.is_utf16
            && !vtab.connection.db.may_roll_back();
        if !qualifies || !self.decoder.choose_batches(vtab, rows_before) {
            return Ok(false);
        }
        // The first window only shows whether the application writes as it reads.
        let Some(ahead) = &mut self.read_ahead else {
            self.read_ahead = Some(ReadAhead::new(vtab.version()).into());
            return Ok(false);
        };
        if ahead.version != vtab.version() {
            return Ok(false);
        }
        ahead.fill(vtab, statement, plan.width(&vtab.table));
        if ahead.rows.len() == 0 {
            return ahead.ending.take().transpose().map(|_| true);
        }
        self.decoder.decode_batches(vtab, plan, &ahead.rows)?;
        self.place = Place::ReadAhead;
        self.is_done = false;
        Ok(true)
    }

    /// Moves on from the buffer's last row, or from one after which the table has changed.
    #[inline(never)]
    fn leave_buffer(&mut self) -> Result<()> {
        let vtab = self.vtab;
        self.is_done = true;
        self.place = Place::Statement;
        let (Some((number, plan)), Some(ahead)) = (&self.plan, &self.read_ahead) else {
            return Ok(());
        };
        let rowids = ahead.remaining_rowids(vtab)?;
        let rows = ahead.rows.len();
        if !rowids.is_empty() {
            self.paused = Some(take(&mut self.search).into());
            let by_key = Variant::new(*number).with_part(Part::Row);
            self.search.prepare(vtab, plan, by_key, &[])?;
            if self.search.start_with_rows(vtab, plan, rowids)? {
                self.is_done = false;
                return Ok(());
            }
        }
        self.continue_after_buffer(rows)
    }

    /// Moves to the row that follows those which were read ahead. Their number is `rows`.
    fn continue_after_buffer(&mut self, rows: usize) -> Result<()> {
        self.resume_scan();
        let ahead = self.read_ahead.as_mut();
        if let Some(ending) = ahead.and_then(|ahead| ahead.ending.take()) {
            return ending;
        }
        if rows > 0 && self.try_reading_ahead(rows)? {
            return Ok(());
        }
        self.step()
    }

    /// Goes back to the paused scan, if there is one.
    #[inline]
    pub(super) fn resume_scan(&mut self) {
        if let Some(scan) = self.paused.take() {
            self.search.release(self.vtab);
            self.search = *scan;
        }
    }

    #[cold]
    fn count_the_rest(&mut self, rows_so_far: u64) -> Result<()> {
        self.unread = UnreadRows::Counted {
            behind: 0,
            left: self.vtab.count_rows()?.saturating_sub(rows_so_far),
        };
        self.advance_unread();
        Ok(())
    }

    /// Brings the statement to the cursor's row, if the cursor has been counting without it.
    #[inline]
    pub(super) fn catch_up(&mut self) -> Result<()> {
        self.count_watch = CountWatch::default();
        if let (UnreadRows::Counted { behind, .. }, Some((_, plan))) = (self.unread, &self.plan) {
            self.unread = UnreadRows::None;
            for _ in 0..behind {
                if !self.search.advance(self.vtab, plan)? {
                    return Err(Error::new("ztext: the cursor's row has been deleted"));
                }
            }
        }
        Ok(())
    }

    /// Moves on to a row that has not been returned yet, and starts new searches as needed.
    /// `has_row` says whether the current search is at a row.
    pub(super) fn continue_lists(&mut self, mut has_row: bool) -> Result<()> {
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
                        let variant = drop_unsafe_terms(vtab, plan, variant, &arguments)?;
                        self.search.start(vtab, plan, variant, &arguments)?
                    }
                    None => return Ok(()),
                },
            };
        }
        self.is_done = false;
        Ok(())
    }
}
