//! The virtual table's cursor, which runs a plan's searches and decodes the columns.

use super::join_index::JoinIndex;
use super::lists::Lists;
use super::plan::{Argument, Plan, Shortcut};
use super::search::{Search, drop_unsafe_terms};
use super::selection::CursorId;
use super::trust::Trust;
use super::unread_rows::{CountWatch, UnreadRows};
use super::whole_lists::WholeLists;
use super::{Vtab, access, dump};
use crate::api::{Output, Statement, Value};
use crate::connection::{Part, Variant};
use crate::error::{Error, Result};
use rusqlite::types::ValueRef;
use std::rc::Rc;
use ztext::Limits;
use ztext::repeats::RepeatCache;

/// A cursor starts to cache the texts of its columns after it has decoded this many.
const VALUES_BEFORE_CACHING: u32 = 64;

/// What a cursor has learned about its statement and its table, between calls of `xFilter`.
#[derive(Default)]
pub struct Knowledge {
    trust: Trust,
    join_index: JoinIndex,
    has_filtered: bool,
}

pub struct Cursor<'a> {
    vtab: &'a Vtab,
    id: CursorId,
    /// The plan of the last `xFilter` call, with its number.
    plan: Option<(usize, Rc<Plan>)>,
    search: Search,
    lists: Option<Lists>,
    knowledge: Knowledge,
    unread: UnreadRows,
    count_watch: CountWatch,
    /// The connection's limits when the cursor was opened.
    limits: Limits<'static>,
    /// For each column, the texts that it repeats. It is empty until `decoded` is large enough.
    repeats: Vec<RepeatCache>,
    decoded: u32,
    is_done: bool,
    /// Whether an UPDATE has selected the current row.
    is_marked: bool,
}

#[cold]
fn no_row() -> Error {
    Error::new("ztext: the cursor has no row")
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
            knowledge: Knowledge::default(),
            unread: UnreadRows::None,
            count_watch: CountWatch::default(),
            limits: vtab.connection.limits(),
            repeats: Vec::new(),
            decoded: 0,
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

    pub fn filter(&mut self, number: usize, arguments: &[Value]) -> Result<()> {
        let vtab = self.vtab;
        self.is_done = true;
        self.is_marked = false;
        self.lists = None;
        self.unread = UnreadRows::None;
        self.count_watch = CountWatch::default();
        vtab.selections.borrow_mut().note_filter();
        if self.plan.as_ref().is_none_or(|(known, _)| *known != number) {
            self.plan = Some((number, vtab.planner.borrow().plans[number].clone()));
            let inherited = vtab
                .inherited
                .borrow_mut()
                .take_if(|(heir, _)| *heir == self.id);
            if let Some((_, knowledge)) = inherited {
                self.knowledge = knowledge;
            }
            if arguments.is_empty() && dump::is_reading_rows(vtab) {
                return Ok(());
            }
        }
        self.start(number, arguments)
            .map_err(|error| access::denied(&vtab.table, error))
    }

    #[inline]
    fn start(&mut self, number: usize, arguments: &[Value]) -> Result<()> {
        let vtab = self.vtab;
        let Some((_, plan)) = &self.plan else {
            return Ok(());
        };
        let Knowledge {
            trust,
            join_index,
            has_filtered,
        } = &mut self.knowledge;
        // Reading a list again for each row of an outer loop could cost more than it saves.
        let is_repeated = std::mem::replace(has_filtered, true);
        let mut variant = Variant::new(number);
        let mut has_list = false;
        for (index, (term, &value)) in plan.all_terms().zip(arguments).enumerate() {
            let is_list = term.argument == Argument::List;
            has_list |= is_list;
            let is_wasted = is_list && is_repeated && plan.takes_lists_whole && index >= plan.keyed;
            if is_wasted || !trust.allows(vtab, term, (!is_list).then_some(value))? {
                variant.dropped |= 1 << index;
            }
        }
        if let Shortcut::Distinct { .. } = plan.shortcut {
            variant.takes_shortcut = !trust.doubts(vtab)?.may_read_rowid;
        }
        if has_list && !plan.takes_lists_whole {
            self.lists = Some(Lists::new(vtab, plan, variant, arguments)?);
            return self.continue_lists(false);
        }
        variant.widened = vtab.widened_terms(plan, arguments);
        variant = drop_unsafe_terms(vtab, plan, variant, arguments)?;
        let rowids = join_index.candidates(vtab, plan, variant, arguments)?;
        let is_usual = matches!(plan.shortcut, Shortcut::None | Shortcut::Distinct { .. });
        if is_usual && !has_list && rowids.is_none() {
            self.is_done = !self.search.start(vtab, plan, variant, arguments)?;
            return Ok(());
        }

        let lists = match has_list {
            true => WholeLists::new(vtab, plan, &mut variant, arguments)?,
            false => WholeLists::default(),
        };
        if rowids.is_some() {
            variant.part = Part::Row;
            variant.takes_shortcut = false;
        }
        let mut paging = None;
        match plan.shortcut {
            // The storage table can skip rows only if it finds exactly those that SQLite accepts.
            Shortcut::Paging { has_offset } if variant.widened | variant.dropped == 0 => {
                variant.takes_shortcut = !trust.doubts(vtab)?.may_miscount;
                let numbers = &arguments[plan.terms.len()..];
                let offset = if has_offset { numbers[1].integer() } else { 0 };
                paging = variant
                    .takes_shortcut
                    .then(|| [numbers[0].integer(), offset.max(0)]);
            }
            Shortcut::Count { after_rows } => self.count_watch = CountWatch::after(after_rows),
            _ => {}
        }
        let statement = self.search.prepare(vtab, plan, variant, arguments)?;
        lists.bind(vtab, plan, variant, statement)?;
        if let Some([limit, offset]) = paging {
            statement.bind(plan.range_parameter(), ValueRef::Integer(limit))?;
            statement.bind(plan.range_parameter() + 1, ValueRef::Integer(offset))?;
            self.unread = UnreadRows::Skipped(offset as u64);
        }
        self.is_done = !match rowids {
            Some(rowids) => self.search.start_with_rows(vtab, plan, rowids)?,
            None => self.search.advance(vtab, plan)?,
        };
        Ok(())
    }

    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        self.is_marked = false;
        match &mut self.unread {
            UnreadRows::None | UnreadRows::Skipped(0) => {}
            UnreadRows::Skipped(ahead) => {
                *ahead -= 1;
                return Ok(());
            }
            UnreadRows::Counted { behind, left } => {
                self.is_done = *left == 0;
                *behind += 1;
                *left = left.saturating_sub(1);
                return Ok(());
            }
        }
        self.is_done = true;
        if let Some(rows_so_far) = self.count_watch.leave_row() {
            return self.count_the_rest(rows_so_far);
        }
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

    #[cold]
    fn count_the_rest(&mut self, rows_so_far: u64) -> Result<()> {
        let connection = &self.vtab.connection;
        let sql = format!("SELECT count(*) FROM {}", self.vtab.table.source());
        let count = connection.with_statement(&sql, |statement| {
            connection.nested(|| statement.step())?;
            Ok(statement.column(0).integer() as u64)
        })?;
        self.unread = UnreadRows::Counted {
            behind: 0,
            left: count.saturating_sub(rows_so_far),
        };
        self.advance()
    }

    /// Brings the statement to the cursor's row, if the cursor has been counting without it.
    #[inline]
    fn catch_up(&mut self) -> Result<()> {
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

    #[inline]
    fn row(&self) -> Result<(&Plan, &Statement)> {
        match (&self.plan, self.search.row()) {
            (Some((_, plan)), Some(statement)) if !statement.is_finalized() => {
                Ok((plan, statement))
            }
            _ => Err(no_row()),
        }
    }

    #[inline]
    pub fn rowid(&mut self) -> Result<i64> {
        self.catch_up()?;
        let (plan, row) = self.row()?;
        if matches!(plan.shortcut, Shortcut::Distinct { .. }) && self.search.takes_shortcut() {
            return Err(Error::new(
                "ztext: internal error: a DISTINCT query read the rowid",
            ));
        }
        let rowid = self.vtab.rowid_of(row)?;
        self.vtab.selections.borrow_mut().note_rowid(self.id, rowid);
        Ok(rowid)
    }

    #[inline]
    pub fn column(&mut self, position: usize, output: Output) -> Result<()> {
        let vtab = self.vtab;
        let (Some((_, plan)), Some(row)) = (&self.plan, self.search.row()) else {
            return Err(no_row());
        };
        let results = match &plan.shortcut {
            Shortcut::Distinct { results } if self.search.takes_shortcut() => results,
            _ => &plan.results,
        };
        let stored = match results.get(position) {
            _ if row.is_finalized() => return Err(no_row()),
            None => return self.hidden_column(position, output),
            Some(_) if plan.may_update && output.is_unwanted() => return Ok(()),
            Some(&Some(place)) => row.column(place),
            // The plan leaves out a column that the query uses only if the authorizer hides it.
            Some(None) => return Err(access::ignored_read(&vtab.table)),
        };
        let Some(model) = vtab.model(position)? else {
            output.copy(stored);
            return Ok(());
        };
        let mut coder = vtab.connection.coder.borrow_mut();
        let value = match self.repeats.get_mut(position) {
            Some(repeats) => coder.load_in_scan(model, stored.get()?, repeats, &self.limits),
            None => coder.load(model, stored.get()?, &self.limits),
        };
        output.set(value.map_err(|error| vtab.in_column(position, error))?);
        if self.decoded < VALUES_BEFORE_CACHING {
            self.decoded += 1;
        } else if self.repeats.is_empty() {
            self.repeats
                .resize_with(plan.results.len(), RepeatCache::default);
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
