//! Reads the text of the running statement, for what SQLite does not tell a virtual table.
//!
//! `xUpdate` cannot tell a column that an INSERT left out from a NULL.
//! `xFilter` may be told the wrong collation.
//! So the extension parses the statement, and the views and triggers that the statement reaches.
//! A row may come from any of several writes in that text.
//! If those writes would need different handling, the virtual table reports an error.

mod doubts;
mod snapshot;
mod write_statement;

pub use doubts::Doubts;
pub use snapshot::Snapshot;
pub use write_statement::WriteStatement;

use crate::schema::{Chain, Effect, Event};
use crate::sql::{Sql, Verb, Write, eq_identifier};
use std::rc::Rc;

/// A write to a converted table, by a statement or by one of the triggers that it fires.
#[derive(Clone)]
pub struct Source {
    pub write_statement: Rc<WriteStatement>,
    /// Whether it runs under `OR ABORT`, its own or one that it inherits.
    pub aborts: bool,
    /// Whether it is the statement itself, and not a step of a trigger.
    pub is_direct: bool,
}

/// What one statement does in one database.
#[derive(Default)]
pub struct Analysis {
    pub doubts: Doubts,
    pub sources: Vec<Source>,
    /// Whether the statement starts like an INSERT, UPDATE or DELETE, but could not be parsed.
    pub is_unreadable: bool,
    /// The AUTOINCREMENT tables that get rows both from this statement and from a nested one.
    /// Their counters need a repair afterwards: see `Vtab::repair_counter`.
    pub shared_counters: Vec<String>,
    /// One of the tables in `shared_counters` from which rows may also be deleted.
    /// An id could then be used twice, so the statement is refused.
    pub reusable_id_table: Option<String>,
}

impl Analysis {
    /// `is_own` is true for a statement that the extension prepared.
    /// Such a statement reads only ordinary tables, so only its triggers can raise doubts.
    pub fn new(snapshot: &Snapshot, text: &str, is_own: bool) -> Analysis {
        let sql = Sql::new(text);
        let tokens = sql.statement();
        let write = Write::parse(&sql, tokens.clone());
        let effect = match &write {
            Some(write) => Some(snapshot.effect(&sql, write)),
            None => dropped_table(snapshot, &sql, tokens.start),
        };
        let chain = effect
            .as_ref()
            .map(|effect| snapshot.rules.chain(effect))
            .unwrap_or_default();
        let mut analysis = Analysis {
            doubts: Doubts::new(snapshot, (!is_own).then_some(&sql), &chain),
            is_unreadable: write.is_none()
                && sql
                    .at(tokens.start)
                    .is_any(&["INSERT", "REPLACE", "UPDATE", "DELETE", "WITH"]),
            ..Analysis::default()
        };
        let Some(effect) = effect else {
            return analysis;
        };
        if let Some(write) = write.filter(|_| effect.is_virtual) {
            let write_statement =
                Rc::new(WriteStatement::new(snapshot, &sql, &write, &effect, &chain));
            analysis.sources.push(Source {
                write_statement,
                aborts: write.aborts,
                is_direct: true,
            });
        }
        for reached in chain.effects.iter().filter(|reached| !reached.is_nested) {
            if let Some(write_statement) = snapshot.step(reached.rule, reached.step) {
                analysis.sources.push(Source {
                    write_statement,
                    aborts: reached.effect.aborts,
                    is_direct: false,
                });
            }
        }
        analysis.find_shared_counters(snapshot, &effect, &chain);
        analysis
    }

    fn find_shared_counters(&mut self, snapshot: &Snapshot, start: &Effect, chain: &Chain) {
        let reached = chain
            .effects
            .iter()
            .map(|reached| (&reached.effect, reached.is_nested));
        let effects: Vec<_> = reached.chain([(start, false)]).collect();
        let inserts = |table: &str, nested: bool| {
            let insertion = Event::new(Verb::Insert, table, None);
            let mut matching = effects
                .iter()
                .filter(|(effect, _)| effect.event.overlaps(&insertion));
            matching.any(|(effect, is_nested)| (*is_nested || effect.is_virtual) == nested)
        };
        for table in snapshot
            .autoincrement_tables()
            .filter(|table| inserts(table, false) && inserts(table, true))
        {
            let deletes = |effect: &Effect| {
                eq_identifier(&effect.event.table, table) && snapshot.rules.may_delete(effect)
            };
            if effects.iter().any(|(effect, _)| deletes(effect)) {
                self.reusable_id_table = Some(table.into());
            }
            self.shared_counters.push(snapshot.physical_name(table));
        }
    }
}

/// DROP TABLE deletes the table's rows first, which sets off the actions of foreign keys.
fn dropped_table(snapshot: &Snapshot, sql: &Sql, start: usize) -> Option<Effect> {
    let after_keywords = start + 2;
    let has_if_exists = sql.has(after_keywords, &["IF", "EXISTS"]);
    let name = sql.unqualified(after_keywords + if has_if_exists { 2 } else { 0 });
    sql.has(start, &["DROP", "TABLE"]).then(|| {
        let event = Event::new(
            Verb::Delete,
            snapshot.catalog.public_name(&sql.at(name).name()),
            None,
        );
        Effect {
            event,
            is_virtual: false,
            aborts: false,
            replaces: false,
        }
    })
}
