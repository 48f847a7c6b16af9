//! One INSERT, UPDATE or DELETE on a converted table, as its text describes it.

use super::Snapshot;
use crate::schema::{Chain, Effect, Event, ROW_MARKER};
use crate::sql::{Names, ROWID_NAMES, Sql, Verb, Write, eq_identifier};
use std::ops::Range;

/// The fields' comments say "it" for this write, which is a statement or a step of a trigger.
pub struct WriteStatement {
    pub verb: Verb,
    pub table: String,
    /// The columns that it lists or sets. `None` stands for all.
    columns: Option<Vec<String>>,
    /// How many rows an INSERT adds, if its text says so.
    pub row_count: Option<usize>,
    /// Whether it is an `UPDATE ... FROM`.
    pub has_from: bool,
    /// Whether it is a DELETE with nothing after the table's name.
    pub deletes_all: bool,
    /// Whether the WHERE clause of a DELETE may read the rowid of its table.
    pub reads_rowid: bool,
    /// Whether a row could violate a foreign key that a later write of the statement repairs.
    pub may_repair_keys: bool,
    /// Whether its triggers write through a virtual table to the parent or child of a foreign key.
    pub has_nested_writes: bool,
    /// Whether the order in which it visits its rows could change the result.
    pub depends_on_order: bool,
    /// Whether it may set off an INSERT or UPDATE that does not inherit its conflict policy.
    pub drops_policy: bool,
    /// Whether it or its triggers may call `changes()` after one of its rows has been written.
    /// On a plain table, that call would still give the count of the previous statement.
    pub reads_changes: bool,
    /// The name of its trigger, if it is a trigger step that does the work of a cascade.
    pub cascading_trigger: Option<String>,
    /// The names that an UPDATE's new values use.
    pub inputs: Names,
    /// What its triggers and foreign keys may change.
    pub side_effects: Vec<Event>,
    /// A table that it reads for each row, and that writing its earlier rows may change.
    pub reads_own_writes: Option<String>,
    /// The error message, if it cannot run on a virtual table at all.
    pub refusal: Option<String>,
}

impl WriteStatement {
    pub fn new(
        snapshot: &Snapshot,
        sql: &Sql,
        write: &Write,
        effect: &Effect,
        chain: &Chain,
    ) -> WriteStatement {
        let table = snapshot
            .catalog
            .relation(&effect.event.table)
            .map_or(&effect.event.table, |found| &found.name);
        let side_effects: Vec<Event> = chain
            .effects
            .iter()
            .flat_map(|at| snapshot.rules.events(&at.effect))
            .collect();
        let all_effects: Vec<Event> = side_effects
            .iter()
            .cloned()
            .chain(snapshot.rules.events(effect))
            .collect();
        let mentions = |name: &str| {
            write
                .tokens
                .clone()
                .any(|i| sql.at(i).is_identifier() && sql.at(i).names(name))
        };
        let is_linked = |name: &str| {
            snapshot
                .links
                .iter()
                .any(|link| eq_identifier(&link.child, name) || eq_identifier(&link.parent, name))
        };
        let has_nested_writes = chain
            .effects
            .iter()
            .any(|reached| reached.effect.is_virtual && is_linked(&reached.effect.event.table));
        let drops_policy = chain.effects.iter().any(|reached| {
            reached.effect.event.verb != Verb::Delete
                && !snapshot.rules.all[reached.rule].inherits_policy()
        });
        let calls_changes =
            write.verb == Verb::Insert && sql.calls(write.tokens.clone(), "changes");
        let reads_changes = calls_changes
            || chain
                .rules
                .iter()
                .any(|fired| snapshot.rules.all[fired.rule].reads_changes);
        let mut write_statement = WriteStatement {
            verb: write.verb,
            table: table.clone(),
            columns: write.columns.as_ref().map(|list| {
                list.iter()
                    .map(|&index| sql.at(index).name().into())
                    .collect()
            }),
            row_count: (write.verb == Verb::Insert)
                .then(|| write.row_count(sql))
                .flatten(),
            has_from: write.verb == Verb::Update && sql.at(write.rest).is("FROM"),
            deletes_all: write.verb == Verb::Delete && write.rest >= write.tokens.end,
            reads_rowid: write.verb == Verb::Delete && reads_rowid(sql, write),
            may_repair_keys: snapshot.has_link_within(&all_effects),
            has_nested_writes,
            depends_on_order: !chain.rules.is_empty(),
            drops_policy,
            reads_changes,
            cascading_trigger: None,
            inputs: Names::default(),
            side_effects: side_effects.clone(),
            reads_own_writes: None,
            refusal: None,
        };
        match write.verb {
            Verb::Insert if write.has_clause(sql, "RETURNING") => {
                write_statement.refusal = Some(format!(
                    "RETURNING is not available on {table}, a virtual table, where it would show the values from before \
                     the insert; use last_insert_rowid() and a SELECT"
                ));
            }
            Verb::Insert if write_statement.row_count != Some(1) && !side_effects.is_empty() => {
                write_statement.reads_own_writes =
                    changed_source(snapshot, sql, write, &side_effects);
            }
            Verb::Update if mentions(ROW_MARKER) && !snapshot.has_column(table, ROW_MARKER) => {
                write_statement.refusal = Some(format!(
                    "the hidden column {table}.{ROW_MARKER} is for ztext's own use"
                ));
            }
            Verb::Update if write_statement.has_from && write.has_clause(sql, "LIMIT") => {
                write_statement.refusal = Some(format!(
                    "SQLite ignores the LIMIT of UPDATE ... FROM on {table}, a virtual table; choose the rows in a subquery"
                ));
            }
            // With a FROM clause, a plain table also computes all new values before it writes any.
            // So only an UPDATE without FROM can behave differently here.
            Verb::Update if !write_statement.has_from => {
                write_statement.depends_on_order |= snapshot.changes_unique_key(&effect.event);
                write_statement.inputs = sql.names(write.assigned_values(sql).flatten());
                write_statement.reads_own_writes =
                    changed_subquery(snapshot, sql, write, &all_effects);
            }
            _ => {}
        }
        write_statement
    }

    /// Whether it, or what it sets off, could change the answer of a query that uses these names.
    pub fn is_visible_to(&self, names: &Names) -> bool {
        let own = Event {
            verb: self.verb,
            table: self.table.clone(),
            columns: self.columns.clone().unwrap_or_default(),
        };
        self.side_effects
            .iter()
            .chain([&own])
            .any(|event| event.is_visible_to(names))
    }

    /// Whether it lists or sets `column`.
    pub fn writes(&self, column: &str) -> bool {
        self.columns
            .as_ref()
            .is_none_or(|columns| columns.iter().any(|name| eq_identifier(name, column)))
    }

    /// Whether it explicitly lists or sets a column for which `is_wanted` is true.
    pub fn names_any(&self, is_wanted: impl Fn(&str) -> bool) -> bool {
        self.columns.iter().flatten().any(|name| is_wanted(name))
    }
}

fn reads_rowid(sql: &Sql, write: &Write) -> bool {
    let row = sql.at(write.alias).name();
    let is_of_row = |index: usize| !sql.before(index).is(".") || sql.at(index - 2).names(&row);
    write
        .tokens
        .clone()
        .any(|index| ROWID_NAMES.iter().any(|name| sql.at(index).names(name)) && is_of_row(index))
}

/// A table that the source of an INSERT reads, and that the INSERT's triggers change.
///
/// For a plain table with triggers, SQLite reads the whole source before it inserts a row.
/// For a virtual table it does not, because it does not know of the storage table's triggers.
fn changed_source(
    snapshot: &Snapshot,
    sql: &Sql,
    write: &Write,
    effects: &[Event],
) -> Option<String> {
    let source = (write.tokens.start..write.target).chain(write.rest..write.tokens.end);
    let mut names =
        sql.names(source.filter(|&index| !is_in_another_database(snapshot, sql, index)));
    snapshot.follow_views(&mut names);
    // If the source reads the target table, SQLite reads the whole source first in any case.
    let target = sql.at(write.target).name();
    let is_target =
        |index| sql.before(index).is_any(&["FROM", "JOIN"]) && sql.at(index).names(&target);
    if (write.rest..write.tokens.end).any(is_target) {
        return None;
    }
    effects
        .iter()
        .find(|event| event.is_visible_to(&names))
        .map(|event| event.table.clone())
}

/// A table that a correlated subquery in an UPDATE's new values reads, and that the UPDATE changes.
///
/// On a plain table, the subquery for one row sees the earlier rows already updated.
/// On a virtual table, SQLite runs the subquery for all rows before it writes any.
fn changed_subquery(
    snapshot: &Snapshot,
    sql: &Sql,
    write: &Write,
    effects: &[Event],
) -> Option<String> {
    let row = sql.at(write.alias).name();
    let starts = write
        .assigned_values(sql)
        .flatten()
        .filter(|&index| sql.is_subquery(index));
    let mut subqueries = starts
        .map(|open| sql.inside(open))
        .filter(|body| is_correlated(snapshot, sql, write, body));
    subqueries.find_map(|body| {
        let is_qualifier = |index: usize| sql.at(index).names(&row) && sql.at(index + 1).is(".");
        let others =
            body.filter(|&index| !is_qualifier(index) && !is_qualifier(index.wrapping_sub(2)));
        let tokens = others.chain(recomputed_ctes(sql, write));
        let mut names =
            sql.names(tokens.filter(|&index| !is_in_another_database(snapshot, sql, index)));
        snapshot.follow_views(&mut names);
        effects
            .iter()
            .find(|event| event.is_visible_to(&names))
            .map(|event| event.table.clone())
    })
}

/// The tokens of the statement's WITH clause, except the MATERIALIZED bodies, which run only once.
fn recomputed_ctes(sql: &Sql, write: &Write) -> impl Iterator<Item = usize> {
    let tokens = write.tokens.start..write.target;
    let materialized = sql
        .outer(tokens.clone())
        .filter(|&index| sql.has(index, &["AS", "MATERIALIZED"]));
    let bodies: Vec<_> = materialized.map(|index| sql.inside(index + 2)).collect();
    tokens.filter(move |index| !bodies.iter().any(|body| body.contains(index)))
}

/// Whether the token is the `table` of `FROM other.table`, where `other` is another database.
/// `temp` does not count as another, because a temporary view may read any database.
fn is_in_another_database(snapshot: &Snapshot, sql: &Sql, index: usize) -> bool {
    // The tokens before `index` are `FROM <schema> .`, but not those of `IS DISTINCT FROM`.
    let is_qualified = index >= 4
        && sql.before(index).is(".")
        && sql.at(index - 3).is_any(&["FROM", "JOIN"])
        && !sql.at(index - 4).is("DISTINCT");
    let is_qualifier = |schema: &&str| sql.at(index - 2).names(schema);
    is_qualified && ![&*snapshot.catalog.schema, "temp"].iter().any(is_qualifier)
}

/// Whether a subquery could refer to the row that is being updated.
fn is_correlated(snapshot: &Snapshot, sql: &Sql, write: &Write, body: &Range<usize>) -> bool {
    const AFTER_A_TABLE: &[&str] = &[
        ")", ",", "WHERE", "GROUP", "ORDER", "LIMIT", "JOIN", "LEFT", "ON", "USING",
    ];
    let row = sql.at(write.alias).name();
    let table = sql.at(write.target).name();
    let is_source =
        |index: usize, name: &str| sql.at(index).names(name) && !sql.at(index + 1).is(".");
    let is_shadowed = body
        .clone()
        .any(|index| is_source(index, &row) && sql.at(index + 1).is_any(AFTER_A_TABLE));
    let is_qualified = body
        .clone()
        .any(|index| sql.at(index).names(&row) && sql.at(index + 1).is("."));
    // An unqualified column belongs to the innermost table that has it.
    // So it cannot refer to the updated row if the subquery itself reads the same table.
    let reads_table = body.clone().any(|index| is_source(index, &table));
    let is_bare_column = |index| {
        sql.is_column(index)
            && !sql.before(index).is(".")
            && snapshot.has_column(&table, &sql.at(index).name())
    };
    (is_qualified && !is_shadowed) || (!reads_table && body.clone().any(is_bare_column))
}
