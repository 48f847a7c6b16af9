//! Refuses a conversion that would change the meaning of some part of the schema.

use super::Change;
use super::to_storage::fts_content;
use super::transaction::with_actions;
use crate::analysis::{Snapshot, WriteStatement};
use crate::api::{Db, Statement};
use crate::error::{Result, bail};
use crate::schema::model_store::STORE;
use crate::schema::{CONTENT_VIEW, Catalog, Column, Effect, Link, Links, Object, Table};
use crate::sql::{Sql, Verb, eq_identifier, has_marks, qualified, quote};
use crate::storage::Affinity;
use rusqlite::ffi;
use std::{collections::BTreeMap, ffi::c_uint, rc::Rc};

const USE_A_BLOB: &str = "keep it in a BLOB column with ztext_compress() instead";

/// The start of the names that SQLite reserves for its own tables.
const SQLITE_PREFIX: &str = "sqlite_";

/// Makes the checks that need only the tables and columns, before time is spent on training.
pub fn before_compressing(
    db: Db,
    catalog: &Catalog,
    links: &Links,
    members: &[(Table, Column)],
) -> Result<()> {
    for (table, column) in members {
        own_table(db, catalog, table)?;
        let name = format!("{}.{}", table.name, column.name);
        let declared = &column.declared;
        let is_rowid = table
            .rowid_alias
            .is_some_and(|alias| table.columns[alias].name == column.name);
        let is_strict_non_text =
            table.is_strict && !eq_identifier(declared, "TEXT") && !eq_identifier(declared, "ANY");
        if is_rowid || is_strict_non_text {
            let context = if is_rowid {
                " PRIMARY KEY"
            } else {
                " in a STRICT table"
            };
            bail!("{name} is declared {declared}{context} and cannot hold text");
        }
        for link in links
            .iter()
            .filter(|link| link.is_from(&table.name, &column.name))
        {
            foreign_key(&name, column, link, link.target(db, catalog)?)?;
        }
    }
    Ok(())
}

/// Whether a table is the user's own, and not SQLite's or an extension's.
pub fn belongs_to_user(db: Db, catalog: &Catalog, name: &str) -> Result<bool> {
    let kinds = format!(
        "PRAGMA {}.table_list({})",
        quote(&catalog.schema),
        quote(name)
    );
    let Some(kind) = db.query(&kinds, [], |row| row.get::<_, String>(2))?.pop() else {
        bail!("compressed columns need SQLite 3.37 or later")
    };
    let is_internal = name
        .get(..SQLITE_PREFIX.len())
        .is_some_and(|start| eq_identifier(start, SQLITE_PREFIX))
        || eq_identifier(name, STORE);
    Ok(!is_internal && kind != "shadow" && catalog.public_name(name) == name)
}

/// Fails unless `table` belongs to the user, and a virtual table can stand in for it.
fn own_table(db: Db, catalog: &Catalog, table: &Table) -> Result<()> {
    let name = &table.name;
    if !belongs_to_user(db, catalog, name)? {
        bail!("{name} belongs to SQLite or to an extension; name a table of your own");
    }
    if table.schema == "temp" {
        bail!("{name} is a temporary table; create it in the main database or an attached one");
    }
    let is_ours = |generated: &String| {
        table
            .columns
            .iter()
            .any(|c| c.has_decoded && eq_identifier(&c.decoded_name(), generated))
    };
    if let Some(generated) = table.generated.iter().find(|generated| !is_ours(generated)) {
        bail!(
            "{name}.{generated} is generated, which a virtual table cannot be; move it to a view, or {USE_A_BLOB}"
        );
    }
    if let Some(column) = table.columns.iter().find(|column| {
        column
            .declared
            .split(' ')
            .any(|word| eq_identifier(word, "HIDDEN"))
    }) {
        bail!(
            "the type of {name}.{} has the word HIDDEN, which would hide it in a virtual table; change it",
            column.name
        );
    }
    Ok(())
}

/// Fails if a foreign key would match other rows once its columns are compressed.
/// SQLite matches a key under the parent's affinity and collation, and neither applies to a BLOB.
fn foreign_key(
    name: &str,
    child: &Column,
    link: &Link,
    target: Option<(Table, Column)>,
) -> Result<()> {
    let Some((table, parent)) = target else {
        bail!(
            "{name} references {}, which has no such key; create it, or remove the reference",
            link.parent
        )
    };
    let place = format!("{name} references {}.{}", table.name, parent.name);
    if !parent.is_binary() {
        bail!(
            "{place} under COLLATE {}, which compressed bytes cannot follow; use BINARY there",
            parent.collation
        );
    }
    let agree = parent.affinity == child.affinity
        || (child.affinity.is_text() && parent.affinity != Affinity::Numeric);
    if !agree {
        bail!(
            "{place}, whose type has another affinity, so a number could match a text; declare both TEXT"
        );
    }
    Ok(())
}

/// Checks the text of the plain schema, before `to_storage` rewrites it.
pub fn plain_schema(catalog: &Catalog, change: &Change) -> Result<()> {
    let name = &change.table.name;
    let storage = change.physical();
    for needed in [&storage, &format!("{name}{CONTENT_VIEW}")] {
        if catalog
            .objects
            .iter()
            .any(|object| eq_identifier(&object.name, needed))
        {
            bail!("converting {name} needs the name {needed}, which is taken; rename that first");
        }
    }
    let reserved: Vec<_> = change
        .compressed()
        .map(|(column, _)| column.decoded_name())
        .chain([storage])
        .collect();
    for object in catalog
        .objects
        .iter()
        .filter(|object| eq_identifier(&object.table, name))
    {
        let sql = Sql::new(&object.sql);
        let place = format!("{} {}", object.kind, object.name);
        if let Some(word) = reserved
            .iter()
            .find(|word| sql.all().any(|index| sql.at(index).names(word)))
        {
            bail!("{place} uses the name {word}, which converting {name} needs; rename that first");
        }
        if has_marks(&object.sql) {
            bail!(
                "{place} has a comment that starts with /*ztext, as ztext's own do; remove it first"
            );
        }
        if sql.contains(&["CONFLICT", "FAIL"]) || sql.contains(&["RAISE", "(", "FAIL"]) {
            bail!(
                "{place} uses FAIL, but a virtual table would undo the whole statement; use ABORT, or {USE_A_BLOB}"
            );
        }
        if object.kind == "trigger" && sql.all().any(|index| hides_trigger_row(&sql, index)) {
            bail!("{place} calls a table NEW or OLD; give it another alias");
        }
    }
    Ok(())
}

/// Whether the token at `index` is a table or an alias called NEW or OLD.
fn hides_trigger_row(sql: &Sql, index: usize) -> bool {
    let is_alias =
        sql.before(index).is_any(&["FROM", "JOIN", "UPDATE"]) || !sql.expects_operand(index);
    let is_name =
        sql.at(index).is_identifier() && (sql.at(index).names("NEW") || sql.at(index).names("OLD"));
    // The trigger itself may be called NEW, and so may a column of `UPDATE OF`.
    let is_other_name = index <= 2 || sql.before(index).is("OF");
    is_name && is_alias && !is_other_name && !sql.at(index + 1).is(".")
}

/// Checks the schema that `to_storage` has made, before it is stored.
pub fn new_schema(db: Db, catalog: &Catalog, links: &Links, changes: &[Change]) -> Result<()> {
    let temp = Catalog::load(db, "temp")?;
    let snapshot = Snapshot::new(catalog.clone(), &temp);
    for change in changes {
        let is_on_it = |table: &str| {
            eq_identifier(table, &change.table.physical()) && temp.relation(table).is_none()
        };
        if let Some(trigger) = temp
            .objects
            .iter()
            .find(|object| object.kind == "trigger" && is_on_it(&object.table))
        {
            bail!(
                "the temporary trigger {} is on {}; drop it first",
                trigger.name,
                trigger.table
            );
        }
        if !change.spec.is_plain() {
            shared_models(catalog, links, &change.table.name)?;
        }
        if change
            .compressed()
            .any(|(column, _)| column.model.is_none())
        {
            defaults(&snapshot, change)?;
            trigger_steps(&snapshot, &change.table.name)?;
        }
    }
    Ok(())
}

/// Fails if the two ends of a foreign key of `table` would not be stored under the same model.
/// That can happen only to a table that was created after its parent was converted.
fn shared_models(catalog: &Catalog, links: &Links, table: &str) -> Result<()> {
    for link in links
        .iter()
        .filter(|link| eq_identifier(&link.parent, table) || eq_identifier(&link.child, table))
    {
        let Link {
            child,
            child_column,
            parent,
            parent_column: Some(parent_column),
            ..
        } = link
        else {
            continue;
        };
        if !link.is_stored_alike(catalog) {
            bail!(
                "{child}.{child_column} references {parent}.{parent_column} but is not stored as it is; enable that column first"
            );
        }
    }
    Ok(())
}

/// Fails if one statement can fire triggers whose INSERTs disagree on a column with a DEFAULT.
///
/// A virtual table sees NULL for a column that an INSERT leaves out.
/// Only the INSERT's text tells that from a real NULL, so all possible INSERTs must agree.
fn defaults(snapshot: &Snapshot, change: &Change) -> Result<()> {
    if change.spec.null_means_default {
        return Ok(());
    }
    let table = &change.table;
    let is_ours = |write_statement: &Rc<WriteStatement>| {
        write_statement.verb == Verb::Insert && eq_identifier(&write_statement.table, &table.name)
    };
    for rule in &snapshot.rules.all {
        let cause = Effect {
            event: rule.cause.clone(),
            is_virtual: false,
            aborts: false,
            replaces: false,
        };
        let reached = snapshot
            .rules
            .chain(&cause)
            .effects
            .into_iter()
            .filter(|reached| !reached.is_nested);
        let inserts: Vec<_> = reached
            .filter_map(|at| snapshot.step(at.rule, at.step))
            .filter(is_ours)
            .collect();
        let is_mixed = |name: &str| {
            inserts
                .iter()
                .any(|insert| insert.writes(name) != inserts[0].writes(name))
        };
        if let Some(column) = table
            .columns
            .iter()
            .find(|column| column.has_default && is_mixed(&column.name))
        {
            bail!(
                "some triggers that insert into {} leave out {}, which has a DEFAULT, and others do not; make them \
                 agree, or pass the option 'null_means_default'",
                table.name,
                column.name
            );
        }
    }
    Ok(())
}

/// Refuses the triggers that would change their meaning by writing through the virtual table.
///
/// Such a step runs as a nested statement, which has two effects.
/// SQLite may fire a trigger that is already running.
/// And the step cannot repair a foreign key that the outer statement violated.
fn trigger_steps(snapshot: &Snapshot, table: &str) -> Result<()> {
    for rule in &snapshot.rules.all {
        for effect in rule
            .effects
            .iter()
            .filter(|effect| effect.is_virtual && eq_identifier(&effect.event.table, table))
        {
            if snapshot.rules.fires(effect, rule) {
                bail!("{}", rule.refusal("could fire itself again", table));
            }
            if snapshot
                .links
                .iter()
                .any(|link| rule.repairs(link, &effect.event))
            {
                bail!(
                    "{}",
                    rule.refusal(
                        "could no longer mend a foreign key for the statement that fired it",
                        table
                    )
                );
            }
        }
    }
    Ok(())
}

/// Runs `change`, and fails if a view, a trigger,
/// a foreign key or an FTS5 table that worked before no longer does.
pub fn keeps_compiling(db: Db, schema: &str, change: impl FnOnce() -> Result<()>) -> Result<()> {
    let before = compile_everything(db, schema)?;
    change()?;
    for (what, outcome) in compile_everything(db, schema)? {
        if let (Err(problem), Some(Ok(()))) = (outcome, before.get(&what)) {
            // SQLite 3.40 reports an interrupt in a virtual table's constructor
            // as an ordinary error.
            db.check_interrupt()?;
            bail!(
                "{what} would stop working ({problem}); rewrite or drop what causes that, or {USE_A_BLOB}"
            );
        }
    }
    Ok(())
}

/// Compiles a statement for each way to use each table and view.
/// Returns a map from a description of the use to the outcome: success, or an error message.
fn compile_everything(db: Db, schema: &str) -> Result<BTreeMap<String, Result<(), String>>> {
    let mut probes = Vec::new();
    for catalog in [Catalog::load(db, schema)?, Catalog::load(db, "temp")?] {
        for object in &catalog.objects {
            probes.extend(probes_of(db, &catalog, object));
        }
    }
    let compile = |probe: Probe| match Statement::with_flags(db, &probe.sql, probe.flags) {
        Ok(_) => Ok((probe.description, Ok(()))),
        Err(error) if matches!(error.primary_code(), ffi::SQLITE_ERROR | ffi::SQLITE_AUTH) => {
            Ok((probe.description, Err(error.message)))
        }
        // Any other error, such as an interrupt, says nothing about the schema.
        Err(error) => Err(error),
    };
    with_actions(db, true, || probes.into_iter().map(compile).collect())
}

/// A statement that is compiled, but never run, to see whether one use of a table or view works.
struct Probe {
    /// Names the use, as in "updating main.t".
    description: String,
    sql: String,
    /// The flags for `sqlite3_prepare_v3`.
    flags: c_uint,
}

fn probes_of(db: Db, catalog: &Catalog, object: &Object) -> Vec<Probe> {
    let name = catalog.public_name(&object.name);
    let source = qualified(&catalog.schema, &object.name);
    let probe = |doing: &str, sql: String| Probe {
        description: format!("{doing} {}.{name}", catalog.schema),
        sql,
        flags: 0,
    };
    let reading = || probe("reading", format!("SELECT * FROM {source}"));
    let sql = Sql::new(&object.sql);
    if let Some(index) = fts_content(&sql) {
        let content = qualified(&catalog.schema, &sql.at(index).name());
        // A rebuild of FTS5 reads the content table with this flag, which forbids virtual tables.
        return vec![Probe {
            flags: ffi::SQLITE_PREPARE_NO_VTAB,
            ..probe("rebuilding", format!("SELECT * FROM {content}"))
        }];
    }
    if catalog.is_converted(&object.name) && object.kind == "table" {
        return vec![reading()];
    }
    if object.kind != "view" && !object.is_ordinary_table() {
        return Vec::new();
    }
    let info = format!(
        "PRAGMA {}.table_info({})",
        quote(&catalog.schema),
        quote(&object.name)
    );
    let assignments = db.query(&info, [], |row| {
        Ok(format!("{} = NULL", quote(&row.get::<_, String>(1)?)))
    });
    let assignments = assignments.unwrap_or_default().join(", ");
    // A storage table is read through its virtual table, which has its own probe.
    let mut probes = Vec::from_iter((name == object.name).then(reading));
    probes.extend([
        probe(
            "inserting into",
            format!("INSERT INTO {source} DEFAULT VALUES"),
        ),
        probe("updating", format!("UPDATE {source} SET {assignments}")),
        probe("deleting from", format!("DELETE FROM {source}")),
    ]);
    probes
}
