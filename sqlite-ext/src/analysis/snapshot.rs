//! One database's schema, parsed once and kept until it changes.

use super::{Analysis, WriteStatement};
use crate::api::Prepared;
use crate::schema::{
    Catalog, DECODED, Effect, Event, IncompleteTrigger, Link, Links, Rules, STORAGE,
};
use crate::sql::{Comparisons, Names, Sql, TableDefinition, Trigger, Write, eq_identifier};
use std::{cell::RefCell, collections::HashMap, rc::Rc};

const MAX_CACHED_STATEMENTS: usize = 128;
const MAX_CACHED_TEXT_BYTES: usize = 16 << 10;

/// A view, with the names that its definition uses and its risky comparisons.
pub struct View {
    name: String,
    names: Names,
    pub comparisons: Comparisons,
}

struct KnownTable {
    /// The table's public name.
    name: String,
    definition: TableDefinition,
    /// Every name in its PRIMARY KEY, UNIQUE constraints and unique indexes.
    unique_columns: Names,
}

pub struct Snapshot {
    pub catalog: Catalog,
    pub links: Links,
    pub rules: Rules,
    pub incomplete_triggers: Vec<IncompleteTrigger>,
    /// The foreign keys that name a virtual table.
    pub unenforced_links: Vec<Link>,
    pub has_temp_triggers: bool,
    tables: Vec<KnownTable>,
    views: Vec<View>,
    /// The parsed trigger steps that write to a virtual table, indexed by rule and then by step.
    steps: Vec<Vec<Option<Rc<WriteStatement>>>>,
    /// A cache from a statement's text to its analysis.
    analyses: RefCell<HashMap<Box<[u8]>, Rc<Analysis>>>,
}

impl Snapshot {
    /// `temp` holds the temporary views and triggers, which may use any database.
    pub fn new(catalog: Catalog, temp: &Catalog) -> Snapshot {
        let links = Links::new(&catalog);
        let views = catalog
            .objects
            .iter()
            .chain(&temp.objects)
            .filter(|object| object.kind == "view")
            .map(|view| {
                let sql = Sql::new(&view.sql);
                View {
                    name: view.name.clone(),
                    names: sql.names(sql.all()),
                    comparisons: Comparisons::find(&sql),
                }
            });
        let mut snapshot = Snapshot {
            rules: Rules::new(&catalog, temp, &links),
            incomplete_triggers: IncompleteTrigger::find_all(&catalog),
            unenforced_links: links
                .iter()
                .filter(|link| link.names_virtual_table)
                .cloned()
                .collect(),
            has_temp_triggers: temp.objects.iter().any(|object| object.kind == "trigger"),
            tables: known_tables(&catalog),
            views: views.collect(),
            steps: Vec::new(),
            analyses: RefCell::default(),
            links,
            catalog,
        };
        snapshot.steps = (0..snapshot.rules.all.len())
            .map(|rule| snapshot.parse_steps(rule))
            .collect();
        snapshot
    }

    fn parse_steps(&self, number: usize) -> Vec<Option<Rc<WriteStatement>>> {
        let rule = &self.rules.all[number];
        let sql = Sql::new(&rule.sql);
        let writes = Trigger::parse(&sql).map_or(Vec::new(), |trigger| trigger.writes);
        let related: Vec<Event> = rule
            .effects
            .iter()
            .map(|effect| &effect.event)
            .chain([&rule.cause])
            .cloned()
            .collect();
        let write_statement = |write: &Write, effect: &Effect| {
            let mut write_statement =
                WriteStatement::new(self, &sql, write, effect, &self.rules.chain(effect));
            write_statement.may_repair_keys |= self.has_link_within(&related);
            if self.rules.fires(effect, rule) {
                write_statement.refusal =
                    Some(rule.refusal("could fire itself again", &write_statement.table));
            }
            if self
                .links
                .iter()
                .any(|link| rule.cascades(link, &effect.event))
            {
                write_statement.cascading_trigger = Some(rule.name.clone());
            }
            Rc::new(write_statement)
        };
        let steps = writes.iter().zip(&rule.effects);
        steps
            .map(|(write, effect)| effect.is_virtual.then(|| write_statement(write, effect)))
            .collect()
    }

    pub fn step(&self, rule: usize, step: usize) -> Option<Rc<WriteStatement>> {
        self.steps.get(rule)?.get(step)?.clone()
    }

    pub fn analyze(&self, statement: Prepared) -> Rc<Analysis> {
        let text = statement.sql();
        if let Some(known) = self.analyses.borrow().get(text) {
            return known.clone();
        }
        let analysis = Rc::new(Analysis::new(
            self,
            &String::from_utf8_lossy(text),
            statement.is_own(),
        ));
        if text.len() <= MAX_CACHED_TEXT_BYTES {
            let mut analyses = self.analyses.borrow_mut();
            if analyses.len() == MAX_CACHED_STATEMENTS {
                analyses.clear();
            }
            analyses.insert(text.into(), analysis.clone());
        }
        analysis
    }

    /// The effect of a top-level statement.
    /// Its target may be in another database, and then does not count as one of our virtual tables.
    pub fn effect(&self, sql: &Sql, write: &Write) -> Effect {
        let is_elsewhere = sql.before(write.target).is(".")
            && !sql.at(write.target - 2).names(&self.catalog.schema);
        let effect = Effect::parse(&self.catalog, sql, write);
        Effect {
            is_virtual: effect.is_virtual && !is_elsewhere,
            ..effect
        }
    }

    pub fn has_views(&self) -> bool {
        !self.views.is_empty()
    }

    /// Returns the views that `names` refer to, at any depth.
    /// Adds the names that those views use to `names`.
    pub fn follow_views(&self, names: &mut Names) -> Vec<&View> {
        let mut waiting: Vec<_> = self.views.iter().collect();
        let mut found = Vec::new();
        while let Some(position) = waiting.iter().position(|view| names.contains(&view.name)) {
            let view = waiting.swap_remove(position);
            names.merge(&view.names);
            found.push(view);
        }
        found
    }

    /// The collations that columns with these names may have, in a table or in a view.
    pub fn collations_of(&self, columns: &Names) -> Names {
        let mut collations = Names::default();
        let all_columns = || {
            self.tables
                .iter()
                .flat_map(|table| &table.definition.columns)
        };
        // A view may give any column that it reads a new name.
        let mut names = columns.clone();
        for view in self
            .views
            .iter()
            .filter(|view| columns.iter().any(|column| view.names.contains(column)))
        {
            names.merge(&view.names);
        }
        for collation in all_columns()
            .filter(|c| names.contains(&c.name))
            .filter_map(|c| c.collation.as_ref())
        {
            collations.insert(collation);
        }
        collations
    }

    fn table(&self, name: &str) -> Option<&KnownTable> {
        self.tables
            .iter()
            .find(|table| eq_identifier(&table.name, name))
    }

    pub fn has_column(&self, table: &str, column: &str) -> bool {
        self.table(table).is_some_and(|table| {
            table
                .definition
                .columns
                .iter()
                .any(|c| eq_identifier(&c.name, column))
        })
    }

    pub fn changes_unique_key(&self, update: &Event) -> bool {
        let Some(KnownTable { unique_columns, .. }) = self.table(&update.table) else {
            return false;
        };
        let is_unique = |name: &String| {
            unique_columns.contains(name) || unique_columns.contains(&format!("{name}{DECODED}"))
        };
        update.columns.is_empty() || update.columns.iter().any(is_unique)
    }

    /// Whether these events write to both the parent and the child of a foreign key that is not
    /// deferred. SQLite checks such a key when the statement ends.
    pub fn has_link_within(&self, events: &[Event]) -> bool {
        let is_written = |table: &str| {
            events
                .iter()
                .any(|event| eq_identifier(&event.table, table))
        };
        self.links
            .iter()
            .any(|link| !link.is_deferred && is_written(&link.child) && is_written(&link.parent))
    }

    /// Whether a table or a trigger may have a conflict policy of its own.
    /// If none has, `OR ABORT` means the same as no clause.
    pub fn has_conflict_clauses(&self) -> bool {
        let has_policy = |text: &str| {
            let sql = Sql::new(text);
            sql.all().any(|index| {
                sql.at(index)
                    .is_any(&["REPLACE", "IGNORE", "FAIL", "ROLLBACK"])
            })
        };
        self.tables
            .iter()
            .any(|table| table.definition.has_conflict_clause)
            || self.rules.all.iter().any(|rule| has_policy(&rule.sql))
    }

    pub fn autoincrement_tables(&self) -> impl Iterator<Item = &str> {
        self.tables
            .iter()
            .filter(|table| table.definition.has_autoincrement)
            .map(|table| &*table.name)
    }

    /// The name of the ordinary table that holds the rows of `table`.
    pub fn physical_name(&self, table: &str) -> String {
        if self.catalog.is_converted(table) {
            format!("{table}{STORAGE}")
        } else {
            table.into()
        }
    }
}

fn known_tables(catalog: &Catalog) -> Vec<KnownTable> {
    let unique_indexes = catalog
        .objects
        .iter()
        .filter(|object| object.sql.starts_with("CREATE UNIQUE INDEX"));
    let unique_indexes: Vec<_> = unique_indexes.collect();
    let tables = catalog
        .objects
        .iter()
        .filter(|object| object.is_ordinary_table())
        .map(|table| {
            let definition = TableDefinition::parse(&Sql::new(&table.sql));
            let mut unique_columns = Names::default();
            for name in definition
                .keys
                .iter()
                .flat_map(|key| &key.parts)
                .filter_map(|part| part.name.as_ref())
            {
                unique_columns.insert(name);
            }
            for index in unique_indexes
                .iter()
                .filter(|index| eq_identifier(&index.table, &table.name))
            {
                let sql = Sql::new(&index.sql);
                unique_columns.merge(&sql.names(sql.all()));
            }
            KnownTable {
                name: catalog.public_name(&table.name).into(),
                definition,
                unique_columns,
            }
        });
    tables.collect()
}
