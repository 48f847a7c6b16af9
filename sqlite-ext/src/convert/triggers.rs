//! Rewrites triggers for a conversion.
//!
//! A virtual table cannot have triggers, so a table's own triggers move to its storage table.
//! There `NEW.url` is compressed, so they read `NEW.url_decoded` instead.
//!
//! A step of any trigger that writes to the converted table can take one of two routes:
//!
//! - **Through the virtual table.** Any write can go this way, but it runs as a nested statement.
//!   SQLite then does not see that the trigger is already running, and it checks foreign keys as
//!   soon as the step ends. `checks.rs` refuses the conversion if that would change the result.
//! - **Directly to the storage table.** This has neither problem, so it is used where possible: for
//!   an UPDATE or DELETE that names no compressed column, except as in `url = NEW.url`.
//!
//! For example, take this trigger on a table whose column `url` is to be compressed:
//!
//! ```text
//! CREATE TRIGGER added AFTER INSERT ON t BEGIN
//!   INSERT INTO log VALUES (NEW.url);
//!   UPDATE t SET hits = 0 WHERE url = NEW.url;
//!   DELETE FROM t WHERE url = NEW.url || '/';
//! END;
//! ```
//!
//! It becomes:
//!
//! ```text
//! CREATE TRIGGER added AFTER INSERT ON t_ztext BEGIN
//!   INSERT INTO log VALUES (NEW.url_decoded);
//!   UPDATE t_ztext SET hits = 0 WHERE url = NEW.url;
//!   DELETE FROM t WHERE url = NEW.url_decoded || '/';
//! END;
//! ```
//!
//! The UPDATE goes directly to the storage table, where it compares two codes.
//! The DELETE compares `url` with computed text, so it stays on the virtual table.
//!
//! There is one exception, for an UPDATE or DELETE that could fire its own trigger again.
//! Such a step goes to the storage table even if it needs the text, unless its form is too complex.
//! It then reads the decoded columns, and wraps the values that it assigns in `ztext_to_storage`.

use super::to_storage::{StorageRewrite, stands_alone};
use crate::schema::{Column, STORAGE};
use crate::sql::{Edits, Sql, Trigger, Verb, Write, quote};
use std::collections::BTreeSet;

/// In the tokens of `key = NEW.key`, the distance from the first `key` to the second.
const TO_SECOND_KEY: usize = 4;

/// Rewrites one trigger. `is_own` says whether it is on the table that is being converted.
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

/// Makes SQLite load the compressed columns that a BEFORE UPDATE trigger reads from `NEW`.
/// It adds a step that only names them, such as `SELECT NEW."url" WHERE 0;`.
/// [`IncompleteTrigger`](crate::schema::IncompleteTrigger) explains why that is needed.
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

/// A trigger's UPDATE or DELETE of the table that is being converted.
struct Step<'a> {
    sql: &'a Sql<'a>,
    write: &'a Write,
    /// Whether the trigger is on that same table.
    is_own: bool,
    /// Whether the step could fire its own trigger again.
    may_recurse: bool,
}

impl Step<'_> {
    /// Points the step at the storage table, or does nothing if it has to use the virtual table.
    /// Adds to `raw` the positions of the `NEW` and `OLD` columns that must stay compressed.
    fn send_to_storage(
        &self,
        rewrite: &mut StorageRewrite,
        raw: &mut BTreeSet<usize>,
        edits: &mut Edits,
    ) {
        let sql = self.sql;
        let write = self.write;
        let table = &rewrite.change.table.name;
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

        // With another table in scope, a name could belong to that table.
        let has_other_table =
            rest().any(|index| sql.at(index).is("FROM") && !sql.before(index).is("DISTINCT"));
        let is_unclear =
            has_other_table && !(keys.is_empty() && uses.is_empty() && qualifiers.is_empty());
        let sets_row_value = write
            .assignments
            .iter()
            .any(|part| sql.at(part.start).is("("));
        // A search on a decoded column cannot use the index on the codes.
        // That cost is accepted only to keep the trigger from firing itself.
        if is_unclear || (!uses.is_empty() && (!self.may_recurse || sets_row_value)) {
            return;
        }

        qualifiers
            .into_iter()
            .chain([write.target])
            .for_each(|index| edits.add_suffix(sql.at(index), STORAGE));
        raw.extend(keys.iter().map(|index| index + TO_SECOND_KEY));
        for index in uses {
            let column = rewrite
                .compressed(sql, index)
                .expect("a use names a compressed column");
            if let Some(part) = write.assignments.iter().find(|part| part.start == index) {
                edits.mark_insertion(sql.at(index + 2).start, "ztext_to_storage(");
                edits.mark_insertion(
                    sql.byte_range(part.clone()).end,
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

    /// Whether a condition of the form `key = NEW.key` or `key IS OLD.key` starts at `index`.
    /// It gives the same result on the codes as on the text, and can use the index on the codes.
    fn is_key_match(&self, rewrite: &StorageRewrite, index: usize) -> bool {
        let sql = self.sql;
        let second_key = index + TO_SECOND_KEY;
        let is_same =
            |column: &Column| column.is_binary() && sql.at(second_key).names(&column.name);
        let is_match = sql.at(index + 1).is_any(&["=", "IS"]) && sql.is_of_trigger_row(second_key);
        // Any BETWEEN in the step rules a match out. That is stricter than `stands_alone`.
        let has_between = self
            .write
            .tokens
            .clone()
            .any(|index| sql.at(index).is("BETWEEN"));
        self.is_own
            && is_match
            && !has_between
            && stands_alone(sql, index..second_key + 1)
            && rewrite.compressed(sql, index).is_some_and(is_same)
    }
}
