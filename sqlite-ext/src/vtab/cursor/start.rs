//! `xFilter`: chooses how to run the plan for the given values, and moves to the first row.

use super::{Cursor, Knowledge, Place};
use crate::api::Value;
use crate::connection::{Part, Variant};
use crate::error::Result;
use crate::vtab::lists::Lists;
use crate::vtab::plan::{Argument, Plan, Shortcut};
use crate::vtab::row_cache::Found;
use crate::vtab::search::drop_unsafe_terms;
use crate::vtab::unread_rows::{CountWatch, UnreadRows};
use crate::vtab::whole_lists::WholeLists;
use crate::vtab::{Vtab, access, dump};
use rusqlite::types::ValueRef;

impl Cursor<'_> {
    #[inline]
    pub fn filter(&mut self, number: usize, arguments: &[Value]) -> Result<()> {
        let vtab = self.vtab;
        self.resume_scan();
        self.is_done = true;
        self.is_marked = false;
        self.place = Place::Statement;
        self.lists = None;
        self.unread = UnreadRows::None;
        self.count_watch = CountWatch::default();
        self.rows_in_window = 0;
        self.read_ahead = None;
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
        self.start(arguments)
            .map_err(|error| access::denied(&vtab.table, error))
    }

    #[inline]
    fn start(&mut self, arguments: &[Value]) -> Result<()> {
        let vtab = self.vtab;
        let Some((number, plan)) = &self.plan else {
            return Ok(());
        };
        let Knowledge {
            trust, row_cache, ..
        } = &mut self.knowledge;
        match row_cache.find(vtab, (*number, plan), arguments, trust)? {
            Found::NotCached => {}
            Found::Nothing => return Ok(()),
            Found::Row(found) => {
                self.place = Place::Cache(found);
                self.is_done = false;
                return Ok(());
            }
        }
        let mut variant = self.knowledge.trusted(vtab, (*number, plan), arguments)?;
        let join_index = &mut self.knowledge.join_index;
        let rowids = join_index.candidates(vtab, plan, variant, arguments)?;
        variant.dropped |= plan.only_hashed;
        if plan.has_lists && !plan.takes_lists_whole {
            if rowids.is_none() {
                self.lists = Some(Lists::new(vtab, plan, variant, arguments)?.into());
                return self.continue_lists(false);
            }
            for (index, term) in plan.all_terms().enumerate() {
                variant.dropped |= u64::from(term.argument == Argument::List) << index;
            }
        }
        variant.widened = vtab.widened_terms(plan, arguments);
        variant = drop_unsafe_terms(vtab, plan, variant, arguments)?;
        let is_usual = matches!(plan.shortcut, Shortcut::None | Shortcut::Distinct { .. });
        if is_usual && !plan.has_lists && rowids.is_none() {
            self.is_done = !self.search.start(vtab, plan, variant, arguments)?;
            return Ok(());
        }
        self.start_unusual(variant, arguments, rowids)
    }

    /// Starts a search that has whole lists, paging, a count, or `rowids` from an automatic index.
    #[inline(never)]
    fn start_unusual(
        &mut self,
        mut variant: Variant,
        arguments: &[Value],
        rowids: Option<Vec<i64>>,
    ) -> Result<()> {
        let vtab = self.vtab;
        let Some((_, plan)) = &self.plan else {
            return Ok(());
        };
        let lists = WholeLists::new(vtab, plan, &mut variant, arguments)?;
        if rowids.is_some() {
            variant.part = Part::Row;
            variant.takes_shortcut = false;
        }
        let mut terms = plan.terms.iter().zip(arguments);
        let is_exact = variant.widened | variant.dropped == 0
            && !terms.any(|(term, &value)| vtab.may_find_too_much(term, value));
        let mut paging = None;
        match plan.shortcut {
            // The storage table can skip rows only if it finds exactly those that SQLite accepts.
            Shortcut::Paging { has_offset } if is_exact => {
                variant.takes_shortcut = !self.knowledge.trust.doubts(vtab)?.may_miscount;
                let numbers = &arguments[plan.terms.len()..];
                let offset = if has_offset { numbers[1].integer() } else { 0 };
                paging = variant
                    .takes_shortcut
                    .then(|| [numbers[0].integer(), offset.max(0)]);
            }
            Shortcut::Count { after_rows } => {
                if let Some(last) = vtab.rows_to_empty()? {
                    self.unread = UnreadRows::Numbered { rowid: 1, last };
                    self.is_done = last == 0;
                    return Ok(());
                }
                self.count_watch = CountWatch::after(after_rows);
            }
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
}

impl Knowledge {
    /// The variant of a plan without the terms that SQLite may have described wrongly.
    #[inline]
    fn trusted(
        &mut self,
        vtab: &Vtab,
        (number, plan): (usize, &Plan),
        arguments: &[Value],
    ) -> Result<Variant> {
        // Reading a list again for each row of an outer loop could cost more than it saves.
        let is_repeated = std::mem::replace(&mut self.has_filtered, true);
        let mut variant = Variant::new(number);
        for (index, (term, &value)) in plan.all_terms().zip(arguments).enumerate() {
            let is_list = term.argument == Argument::List;
            let is_wasted = is_list && is_repeated && plan.takes_lists_whole && index >= plan.keyed;
            if is_wasted || !self.trust.allows(vtab, term, (!is_list).then_some(value))? {
                variant.dropped |= 1 << index;
            }
        }
        for index in 0..plan.terms.len() {
            let ends_pattern = self.trust.may_end_pattern(vtab, plan, arguments, index)?;
            variant.dropped |= u64::from(ends_pattern) << index;
        }
        if let Shortcut::Distinct { .. } = plan.shortcut {
            variant.takes_shortcut = !self.trust.doubts(vtab)?.may_need_repeats;
        }
        Ok(variant)
    }
}
