//! Rewrites triggers for a conversion. A virtual table cannot have any, so a table's own triggers
//! move to its storage table.
//!
//! A step that writes to the converted table has two ways there.
//! Through the virtual table it can do anything, but it runs as a statement of its own: SQLite no
//! longer sees that the trigger is already running, and checks foreign keys at once.
//! So a step goes straight to the storage table where it can, and `checks` looks at those that
//! cannot.

use super::to_storage::{StorageRewrite, stands_alone};
use crate::schema::{Column, STORAGE};
use crate::sql::{Edits, Sql, Trigger, Verb, Write, quote};
use std::collections::BTreeSet;

pub fn to_storage(rewrite: &mut StorageRewrite, sql: &Sql, is_own: bool, edits: &mut Edits) {
    let Some(trigger) = Trigger::parse(sql) else {
        return;
    };
    let mut raw = BTreeSet::new();
    for write in &trigger.writes {
        if write.verb != Verb::Insert && sql.at(write.target).names(&rewrite.change.table.name) {
            let step = Step {
                sql,
                write,
                is_own,
                may_recurse: is_own && write.verb == trigger.event,
            };
            step.send_to_storage(rewrite, &mut raw, edits);
        }
    }
    if is_own {
        edits.add_suffix(sql.at(trigger.table), STORAGE);
        for index in sql
            .all()
            .filter(|index| sql.is_of_trigger_row(*index) && !raw.contains(index))
        {
            if let Some(column) = rewrite.compressed(sql, index) {
                rewrite.use_text(sql, index, column, edits);
            }
        }
        if trigger.event == Verb::Update && !trigger.is_after {
            load_new_row(rewrite, sql, &trigger, edits);
        }
    }
}

/// Adds a step that does nothing but name the compressed columns that a BEFORE UPDATE trigger reads
/// from its new row. [`IncompleteTrigger`](crate::schema::IncompleteTrigger) says why.
fn load_new_row(rewrite: &StorageRewrite, sql: &Sql, trigger: &Trigger, edits: &mut Edits) {
    let columns = sql
        .all()
        .filter(|&index| sql.is_of_new_row(index))
        .filter_map(|i| rewrite.compressed(sql, i));
    let names: BTreeSet<_> = columns
        .map(|column| format!("NEW.{}", quote(&column.name)))
        .collect();
    if !names.is_empty() {
        let step = format!("SELECT {} WHERE 0;", Vec::from_iter(names).join(", "));
        edits.mark_insertion(sql.at(trigger.begin).end(), &step);
    }
}

/// An UPDATE or DELETE of the table that is being rewritten for storage.
struct Step<'a> {
    sql: &'a Sql<'a>,
    write: &'a Write,
    is_own: bool,
    may_recurse: bool,
}

impl Step<'_> {
    /// Does nothing if the step has to use the virtual table.
    /// Adds to `raw` the names that must keep their bytes.
    fn send_to_storage(
        &self,
        rewrite: &mut StorageRewrite,
        raw: &mut BTreeSet<usize>,
        edits: &mut Edits,
    ) {
        let (sql, write, table) = (self.sql, self.write, &rewrite.change.table.name);
        let rest = || write.target + 1..write.tokens.end;
        let is_name = |index| {
            sql.at(index).is_identifier() || sql.before(index).is(".") || self.is_assigned(index)
        };
        let is_use = |&index: &usize| {
            is_name(index)
                && !sql.is_of_trigger_row(index)
                && rewrite.compressed(sql, index).is_some()
        };
        let (keys, uses): (Vec<_>, Vec<_>) = rest()
            .filter(is_use)
            .partition(|&index| self.is_key_match(rewrite, index));
        let qualifiers: Vec<_> = rest()
            .filter(|&index| sql.at(index).names(table) && sql.at(index + 1).is("."))
            .collect();

        // With another table in scope, a name need not be this table's.
        let has_other_table =
            rest().any(|index| sql.at(index).is("FROM") && !sql.before(index).is("DISTINCT"));
        let is_unclear =
            has_other_table && !(keys.is_empty() && uses.is_empty() && qualifiers.is_empty());
        let sets_row_value = write
            .assignments
            .iter()
            .any(|part| sql.at(part.start).is("("));
        // Decoding gives up the index, which is worth it only to stop the trigger from firing
        // itself.
        if is_unclear || (!uses.is_empty() && (!self.may_recurse || sets_row_value)) {
            return;
        }

        qualifiers
            .into_iter()
            .chain([write.target])
            .for_each(|index| edits.add_suffix(sql.at(index), STORAGE));
        raw.extend(keys.iter().map(|index| index + 4));
        for index in uses {
            let column = rewrite
                .compressed(sql, index)
                .expect("a use names a compressed column");
            if let Some(part) = write.assignments.iter().find(|part| part.start == index) {
                edits.mark_insertion(sql.at(index + 2).start, "ztext_to_storage(");
                edits.mark_insertion(
                    sql.key_range(part.clone()).end,
                    &rewrite.store_arguments(column),
                );
            } else if sql.is_column(index) {
                rewrite.use_text(sql, index, column, edits);
            }
        }
    }

    fn is_assigned(&self, index: usize) -> bool {
        self.write
            .columns
            .as_ref()
            .is_some_and(|columns| columns.contains(&index))
    }

    /// `WHERE key = NEW.key` holds for the stored bytes as it does for the text, and can use the
    /// index on them.
    fn is_key_match(&self, rewrite: &StorageRewrite, index: usize) -> bool {
        let sql = self.sql;
        let is_same = |column: &Column| column.is_binary() && sql.at(index + 4).names(&column.name);
        let is_match = sql.at(index + 1).is_any(&["=", "IS"]) && sql.is_of_trigger_row(index + 4);
        let in_between = self
            .write
            .tokens
            .clone()
            .any(|index| sql.at(index).is("BETWEEN"));
        self.is_own
            && is_match
            && !in_between
            && stands_alone(sql, index..index + 5)
            && rewrite.compressed(sql, index).is_some_and(is_same)
    }
}
