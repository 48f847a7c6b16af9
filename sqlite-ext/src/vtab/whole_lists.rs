//! Passes `IN` lists whole to one SELECT on the storage table, as `column IN (?, ?, ...)`.
//!
//! A list that an index serves normally gets a search for each value: see `lists.rs`.
//! But a scan must test all the values at once, and only a single search gives rows in order.

use super::Vtab;
use super::bindings::bind_value;
use super::plan::Plan;
use crate::api::{Statement, Value, ValueCopy};
use crate::connection::Variant;
use crate::error::Result;
use rusqlite::types::ValueRef;

/// A longer list is left to SQLite, since preparing its statement would take too long.
const MAX_VALUES: usize = 4096;

/// A list that is longer than this is filled up with NULLs to a power of two.
/// Lists of similar lengths then share a statement.
const MAX_EXACT_LENGTH: usize = 8;

/// The values of each list of a plan. A list whose term is dropped has none.
pub struct WholeLists(Vec<Vec<ValueCopy>>);

impl WholeLists {
    /// Reads the lists, and records in `variant` how each is to be searched for.
    pub fn new(
        vtab: &Vtab,
        plan: &Plan,
        variant: &mut Variant,
        arguments: &[Value],
    ) -> Result<WholeLists> {
        let mut lists = Vec::new();
        // A pooled statement has one more parameter than its SQL.
        let mut room = vtab.connection.db.max_parameters();
        room = room.saturating_sub(plan.list_parameter(&vtab.table) + 1);
        let whole_lists = plan.lists().filter(|_| plan.takes_lists_whole);
        for (number, (index, term)) in whole_lists.enumerate() {
            let mut values = match variant.drops(index) {
                true => Vec::new(),
                false => arguments[index].list()?,
            };
            let length = match values.len() {
                length @ ..=MAX_EXACT_LENGTH => length,
                length => length.next_power_of_two(),
            };
            if length > room.min(MAX_VALUES) {
                variant.dropped |= 1 << index;
                values.clear();
            } else {
                room -= length;
                variant.list_lengths[number] = length as u16;
            }
            let widens = values.iter().any(|v| vtab.needs_widening(term, v.get()));
            match widens {
                true if term.operand.has_known_order() => variant.widened |= 1 << index,
                true => variant.dropped |= 1 << index,
                false => {}
            }
            lists.push(values);
        }
        Ok(WholeLists(lists))
    }

    pub fn bind(
        &self,
        vtab: &Vtab,
        plan: &Plan,
        variant: Variant,
        statement: &mut Statement,
    ) -> Result<()> {
        for ((index, term), values) in plan.lists().zip(&self.0) {
            if variant.drops(index) {
                continue;
            }
            let mut values = values.iter();
            for number in plan.parameters_of_list(&vtab.table, variant, index) {
                match values.next() {
                    Some(value) => bind_value(vtab, statement, number, term, value.get())?,
                    None => statement.bind(number, ValueRef::Null)?,
                }
            }
        }
        Ok(())
    }
}
