//! The last step of a conversion: stores the new schema, and rewrites the rows.
//!
//! The rows wait in a temporary table while the schema's text is replaced.
//! An empty table and its empty indexes are valid under any definition.
//! Putting the rows back rebuilds every index and checks every constraint.
//!
//! The original table is never dropped, because that would cascade to child rows.
//! SQLite also forbids a DROP TABLE while `SELECT ... FROM ztext_columns` is running.

use super::Change;
use super::transaction::{edit_schema, with_actions};
use crate::api::{Db, Statement};
use crate::error::{Result, bail};
use crate::schema::model_store::STORE;
use crate::schema::{Catalog, Column, Object};
use crate::sql::{eq_identifier, qualified, quote};
use crate::storage::survives_utf8;
use rusqlite::{ffi, types::Value};

pub fn apply(db: Db, old: &Catalog, new: &Catalog, changes: &[Change]) -> Result<()> {
    with_actions(db, false, || {
        let moving = changes.iter().filter(|change| moves_rows(old, new, change));
        let moves = moving
            .enumerate()
            .map(|(number, change)| Move::stage(db, old, change, number));
        let moves = moves.collect::<Result<Vec<_>>>()?;
        edit_schema(db, || {
            store_catalog(db, old, new)?;
            put_models_first(db, &old.schema)?;
            // A new version makes other connections reload the schema.
            // RESET makes this connection reload it.
            let pragma = format!("PRAGMA {}.schema_version", quote(&old.schema));
            db.run(&format!(
                "{pragma} = {}",
                db.value::<i32>(&pragma)?.wrapping_add(1)
            ))?;
            db.run("PRAGMA writable_schema = RESET")
        })?;
        // RESET also makes SQLite forget that the transaction has changed the schema.
        // A rollback must know that, and any DDL statement records it again.
        db.run("CREATE VIEW temp.ztext_staging AS SELECT 1")?;
        db.run("DROP VIEW temp.ztext_staging")?;
        moves.iter().try_for_each(|table| table.restore(db, old))
    })
}

/// Whether the table's rows must be rewritten.
/// They need not be if only options, triggers or other tables' foreign keys change.
fn moves_rows(old: &Catalog, new: &Catalog, change: &Change) -> bool {
    let physical = change.table.physical();
    let is_stored =
        |object: &&Object| object.kind != "trigger" && eq_identifier(&object.table, &physical);
    change.spec.columns != change.table.spec.columns
        || !old
            .objects
            .iter()
            .filter(is_stored)
            .eq(new.objects.iter().filter(is_stored))
}

/// The rows of one table, while they wait in the temporary table `staging`.
struct Move<'a> {
    change: &'a Change,
    staging: String,
    /// The column list for the INSERT. It starts with the rowid, if no column is the rowid's alias.
    columns: String,
    /// The table's AUTOINCREMENT counter, which putting the rows back would otherwise change.
    sequence: Option<Value>,
}

impl<'a> Move<'a> {
    /// Moves the rows to a temporary table, in their new stored form.
    fn stage(db: Db, catalog: &Catalog, change: &'a Change, number: usize) -> Result<Move<'a>> {
        let table = &change.table;
        // Our parser found the columns, and a column that it missed would lose its values.
        // So compare them with SQLite's own list.
        let columns = db.query(
            &format!(
                "PRAGMA {}.table_info({})",
                quote(&table.schema),
                quote(&table.physical())
            ),
            [],
            |row| row.get::<_, String>(1),
        )?;
        if !columns
            .iter()
            .eq(table.columns.iter().map(|column| &column.name))
        {
            bail!(
                "cannot read the columns of {} from its definition",
                table.name
            );
        }
        let rowid = (table.key.is_empty() && table.rowid_alias.is_none())
            .then(|| table.rowid_sql())
            .transpose()?;
        let names: Vec<_> = rowid
            .iter()
            .cloned()
            .chain(table.columns.iter().map(|column| quote(&column.name)))
            .collect();
        let values: Vec<_> = rowid
            .into_iter()
            .chain(table.columns.iter().map(|column| converted(change, column)))
            .collect();
        if db.is_utf16()? {
            let mut fresh = change
                .compressed()
                .filter(|(column, _)| column.model.is_none());
            fresh.try_for_each(|(column, _)| refuse_bad_utf16(db, change, column))?;
        }
        let staging = format!("temp.ztext_staging_{number}_{}", names.len());
        let untyped: Vec<_> = (0..names.len()).map(|index| format!("c{index}")).collect();
        db.run(&format!(
            "CREATE TABLE IF NOT EXISTS {staging}({})",
            untyped.join(", ")
        ))?;
        db.run(&format!("DELETE FROM {staging}"))?;
        let copied = db.run(&format!(
            "INSERT INTO {staging} SELECT {} FROM {} NOT INDEXED",
            values.join(", "),
            table.source()
        ));
        copied.map_err(|error| error.within(&table.name))?;
        db.run(&format!("DELETE FROM {}", table.source()))?;
        move_statistics(db, catalog, &table.physical(), &change.physical())?;
        let sequence = take_sequence(db, catalog, &table.physical())?;
        Ok(Move {
            change,
            staging,
            columns: names.join(", "),
            sequence,
        })
    }

    /// Moves the rows back, once the table has its new definition.
    fn restore(&self, db: Db, catalog: &Catalog) -> Result<()> {
        let Move {
            change,
            staging,
            columns,
            sequence,
        } = self;
        let schema = &change.table.schema;
        let physical = change.physical();
        // OR ABORT overrides any ON CONFLICT clause, which could silently drop a row.
        let sql = format!(
            "INSERT OR ABORT INTO {}({columns}) SELECT * FROM {staging} ORDER BY rowid",
            qualified(schema, &physical)
        );
        db.run(&sql)
            .map_err(|error| error.within(format!("rewriting {}", change.table.name)))?;
        take_sequence(db, catalog, &physical)?;
        if let Some(value) = sequence {
            let sql = format!(
                "INSERT INTO {}(name, seq) VALUES (?1, ?2)",
                qualified(schema, "sqlite_sequence")
            );
            db.sql().execute(&sql, (&physical, value))?;
        }

        match db.run(&format!("DROP TABLE {staging}")) {
            // SQLite drops no table while the calling statement has a FROM clause.
            // The table is emptied instead, and a later conversion reuses it.
            Err(error) if error.primary_code() == ffi::SQLITE_LOCKED => {
                db.run(&format!("DELETE FROM {staging}"))
            }
            dropped => dropped,
        }
    }
}

/// An SQL expression that turns a column's old stored form into its new one.
fn converted(change: &Change, column: &Column) -> String {
    let mut value = quote(&column.name);
    let new = change.spec.model(&column.name);
    if column.model.as_ref() != new {
        if let Some(old) = &column.model {
            value = format!("ztext_from_storage({value}, '{old}')");
        }
        if let Some(new) = new {
            // The column's affinity has been applied already.
            value = format!("ztext_to_storage({value}, '{new}', 'none')");
        }
    }
    value
}

fn refuse_bad_utf16(db: Db, change: &Change, column: &Column) -> Result<()> {
    let name = quote(&column.name);
    let mut texts = Statement::new(
        db,
        &format!(
            "SELECT {name} FROM {} WHERE typeof({name}) = 'text'",
            change.table.source()
        ),
    )?;
    while texts.step()? {
        if !survives_utf8(&texts.column(0).utf16()?) {
            bail!(
                "{}.{} holds a lone surrogate, U+FFFE or U+FFFF, which SQLite cannot carry from UTF-16 to UTF-8 and \
                 back; store that value as a BLOB",
                change.table.name,
                column.name
            );
        }
    }
    Ok(())
}

/// Removes a table's AUTOINCREMENT counter, and returns it.
fn take_sequence(db: Db, catalog: &Catalog, table: &str) -> Result<Option<Value>> {
    if catalog.relation("sqlite_sequence").is_none() {
        return Ok(None);
    }
    let rows = format!(
        "FROM {} WHERE name = ?1",
        qualified(&catalog.schema, "sqlite_sequence")
    );
    let values = db.query(&format!("SELECT seq {rows}"), [table], |row| row.get(0))?;
    db.sql().execute(&format!("DELETE {rows}"), [table])?;
    Ok(values.into_iter().next())
}

/// Moves the row counts of ANALYZE to the table's new name.
/// Its samples of keys are deleted, since they hold values in the old stored form.
pub fn move_statistics(db: Db, catalog: &Catalog, old: &str, new: &str) -> Result<()> {
    if catalog.relation("sqlite_stat4").is_some() {
        db.sql().execute(
            &format!(
                "DELETE FROM {} WHERE tbl = ?1",
                qualified(&catalog.schema, "sqlite_stat4")
            ),
            [old],
        )?;
    }
    if catalog.relation("sqlite_stat1").is_some() {
        let index =
            "iif(idx = ?1, ?2, replace(idx, 'sqlite_autoindex_' || ?1, 'sqlite_autoindex_' || ?2))";
        let sql = format!(
            "UPDATE {} SET tbl = ?2, idx = {index} WHERE tbl = ?1",
            qualified(&catalog.schema, "sqlite_stat1")
        );
        db.sql().execute(&sql, [old, new])?;
    }
    Ok(())
}

/// Writes the differences between two catalogs to `sqlite_schema`.
/// Only views and virtual tables, which have no pages, may be added or removed.
pub fn store_catalog(db: Db, old: &Catalog, new: &Catalog) -> Result<()> {
    let connection = db.sql();
    let master = qualified(&old.schema, "sqlite_master");
    for before in &old.objects {
        match new.objects.iter().find(|after| after.rowid == before.rowid) {
            Some(after) if after == before => 0,
            Some(_) if before.is_lossy => {
                bail!(
                    "the definition of {} is not valid UTF-8; create it again first",
                    before.name
                )
            }
            Some(after) => {
                let sql = format!(
                    "UPDATE {master} SET name = ?1, tbl_name = ?2, sql = nullif(?3, '') WHERE rowid = ?4"
                );
                connection.execute(&sql, (&after.name, &after.table, &after.sql, after.rowid))?
            }
            None => connection.execute(
                &format!("DELETE FROM {master} WHERE rowid = ?1"),
                [before.rowid],
            )?,
        };
    }
    for added in new.objects.iter().filter(|object| object.rowid.is_none()) {
        let sql = format!(
            "INSERT INTO {master}(type, name, tbl_name, rootpage, sql) VALUES (?1, ?2, ?2, 0, ?3)"
        );
        connection.execute(&sql, (&added.kind, &added.name, &added.sql))?;
    }
    Ok(())
}

/// Moves the model store to the first row of `sqlite_schema`.
/// A dump follows that order, and reloading a row with a CHECK on its text needs the model.
fn put_models_first(db: Db, schema: &str) -> Result<()> {
    let objects = Catalog::load(db, schema)?.objects;
    if let Some(store) = objects
        .iter()
        .skip(1)
        .find(|object| object.kind == "table" && eq_identifier(&object.name, STORE))
    {
        let sql = format!(
            "UPDATE {} SET rowid = ?1 - 1 WHERE rowid = ?2",
            qualified(schema, "sqlite_master")
        );
        db.sql().execute(&sql, (objects[0].rowid, store.rowid))?;
    }
    Ok(())
}
