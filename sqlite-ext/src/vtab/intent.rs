//! What a statement said that SQLite does not pass on to a virtual table.
//!
//! `xUpdate` cannot tell a column that an INSERT left out from a NULL, `OR ABORT` from no clause, or whether there is a
//! RETURNING. So it reads the text of the statement that is running, or failing that, of the triggers.

use super::Vtab;
use crate::api::{Running, Watch};
use crate::error::{Result, bail};
use crate::schema::{Catalog, Table};
use crate::sql::{Sql, Trigger, Verb, Write, qualified};
use std::rc::Rc;

const MAX_KNOWN_STATEMENTS: usize = 16;

/// One statement that writes to the table.
#[derive(Clone)]
pub struct Intent {
    verb: Verb,
    pub aborts: bool,
    /// Whether it names each column.
    pub columns: Vec<bool>,
}

impl Intent {
    fn new(sql: &Sql, write: &Write, table: &Table) -> Option<Intent> {
        let schema = sql.before(write.target).is(".").then(|| sql.at(write.target - 2));
        let is_ours =
            sql.at(write.target).names(&table.name) && schema.is_none_or(|schema| schema.names(&table.schema));
        let columns = || table.columns.iter().map(|column| write.writes(sql, &column.name)).collect();
        is_ours.then(|| Intent { verb: write.verb, aborts: write.aborts, columns: columns() })
    }

    pub fn of_triggers(catalog: &Catalog, table: &Table, verb: Verb) -> Vec<Intent> {
        let mut found = Vec::new();
        for sql in catalog.objects.iter().filter(|object| object.kind == "trigger").map(|object| Sql::new(&object.sql))
        {
            let writes = Trigger::parse(&sql).map_or(Vec::new(), |trigger| trigger.writes);
            found.extend(
                writes.iter().filter(|write| write.verb == verb).filter_map(|write| Intent::new(&sql, write, table)),
            );
        }
        found
    }
}

/// The statements that a row could come from. Nearly always there is one.
pub type Origin = Rc<[Intent]>;

#[derive(Default)]
pub struct Intents {
    /// How running statements start, newest last, each with its intent if it writes to this table.
    heads: Vec<(Vec<u8>, Option<Origin>)>,
    /// The INSERTs and the UPDATEs of triggers, until the schema changes.
    triggers: Option<(Watch, [Origin; 2])>,
}

impl Vtab {
    /// Where the row that `xUpdate` has been given comes from.
    #[inline]
    pub(super) fn origin(&self, verb: Verb) -> Result<Origin> {
        let (mut found, mut writers) = (Vec::new(), 0);
        for statement in self.host.db.running().filter(|statement| statement.writes()) {
            writers += 1;
            let Some(origin) = self.intent(statement).filter(|origin| origin[0].verb == verb) else { continue };
            if verb == Verb::Insert && statement.returns_rows() {
                bail!(
                    "ztext: RETURNING is not available on {}, a virtual table, where it would show the values from \
                     before the insert; use last_insert_rowid() and a SELECT",
                    self.table.name
                );
            }
            found.push(origin);
        }
        // A virtual table has no triggers, so a lone statement that names it is the only possible source.
        if writers > 1 || found.is_empty() {
            found.push(self.trigger_intents(verb)?);
        }
        Ok(if found.len() == 1 { found.swap_remove(0) } else { found.concat().into() })
    }

    #[inline]
    fn intent(&self, statement: Running) -> Option<Origin> {
        let heads = &mut self.intents.borrow_mut().heads;
        if let Some((_, intent)) = heads.iter().rfind(|(head, _)| statement.starts_with(head)) {
            return intent.clone();
        }
        let text = statement.sql();
        let sql = Sql::new(&text);
        let write = Write::parse(&sql, sql.all())?;
        let intent = Intent::new(&sql, &write, &self.table).map(|intent| Origin::from([intent]));
        // One byte more, or the NUL, so that a longer word does not match.
        let head = text.bytes().chain([0]).take(sql.at(write.last).end() + 1).collect();
        if heads.len() == MAX_KNOWN_STATEMENTS {
            heads.remove(0);
        }
        heads.push((head, intent.clone()));
        intent
    }

    fn trigger_intents(&self, verb: Verb) -> Result<Origin> {
        let (db, table) = (self.host.db, &self.table);
        let mut known = self.intents.borrow_mut().triggers.take();
        if known.as_mut().map_or(Ok(true), |(watch, _)| watch.has_fired())? {
            let sql =
                format!("SELECT 1 FROM {}, temp.sqlite_master LIMIT 1", qualified(&table.schema, "sqlite_master"));
            let catalogs = [Catalog::load(db, &table.schema)?, Catalog::load(db, "temp")?];
            let steps = |verb| catalogs.iter().flat_map(|catalog| Intent::of_triggers(catalog, table, verb)).collect();
            known = Some((Watch::new(db, &sql)?, [Verb::Insert, Verb::Update].map(steps)));
        }
        let origin = known.as_ref().map(|(_, origins)| origins[verb as usize].clone());
        self.intents.borrow_mut().triggers = known;
        Ok(origin.unwrap_or_default())
    }
}
