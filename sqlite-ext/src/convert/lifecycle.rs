//! Renames or drops the storage table when its converted table is renamed or dropped.
//! The code runs in `xRename` or `xDestroy`, inside the user's own statement.

use super::Group;
use super::rewrite::{move_statistics, store_catalog};
use super::to_plain::{self, is_content_view, names_table};
use super::to_storage::{fts_content, rename_rows};
use super::transaction::edit_schema;
use crate::api::Db;
use crate::connection::ConnectionState;
use crate::connection::reconnecting::Request;
use crate::error::{Error, Result, bail};
use crate::schema::{CONTENT_VIEW, Catalog, Link, Links, Object, STORAGE, Table};
use crate::sql::{Edits, Sql, TableDefinition, eq_identifier, qualified, quote};
use rusqlite::ffi;

/// Renames the storage table and the FTS5 content view, by editing the schema's text.
///
/// A nested ALTER TABLE would not do: SQLite forces it into legacy mode, which does not update
/// foreign keys and triggers.
/// The user's ALTER TABLE then reloads and checks the schema, and undoes everything if it is wrong.
pub fn rename_storage(connection: &ConnectionState, table: &Table, new_name: &str) -> Result<()> {
    let db = connection.db;
    let old = Catalog::load(db, &table.schema)?;
    let mut new = old.clone();
    leave_references_in_legacy_mode(connection, table, &mut new)?;
    for suffix in [STORAGE, CONTENT_VIEW] {
        let from = format!("{}{suffix}", table.name);
        let to = format!("{new_name}{suffix}");
        if old
            .objects
            .iter()
            .any(|object| object.kind != "trigger" && eq_identifier(&object.name, &to))
        {
            bail!(
                "cannot rename {} to {new_name}: it needs the name {to}, which is taken",
                table.name
            );
        }
        for object in &mut new.objects {
            let sql = Sql::new(&object.sql);
            let mut edits = Edits::default();
            let content = fts_content(&sql).filter(|&index| sql.at(index).names(&from));
            for index in sql
                .all()
                .filter(|&index| names_table(&sql, index, &from) || Some(index) == content)
            {
                edits.replace(sql.byte_range(index..index + 1), quote(&to));
            }
            object.sql = edits.apply(&object.sql);
        }
        rename_rows(&mut new, &from, &to);
    }
    let from = table.physical();
    let to = format!("{new_name}{STORAGE}");
    if old.relation("sqlite_sequence").is_some() {
        let sql = format!(
            "UPDATE {} SET name = ?2 WHERE name = ?1",
            qualified(&table.schema, "sqlite_sequence")
        );
        db.sql().execute(&sql, [&from, &to])?;
    }
    move_statistics(db, &old, &from, &to)?;
    edit_schema(db, || store_catalog(db, &old, &new))
}

/// Under `PRAGMA legacy_alter_table`, points references to the storage table at the old name.
///
/// In that mode, the steps of triggers keep naming the old table after a rename.
/// So do foreign keys, unless they are enforced.
/// Migrations rely on that to put a new table in the old one's place.
fn leave_references_in_legacy_mode(
    connection: &ConnectionState,
    table: &Table,
    catalog: &mut Catalog,
) -> Result<()> {
    let mut left = catalog.clone();
    to_plain::trigger_steps(&mut left, &table.name);
    let leaves_keys = !connection.db.enforces_foreign_keys()?;
    if leaves_keys {
        to_plain::foreign_keys(&mut left, &table.name);
    }
    let answer = connection.reconnection.take(&table.schema, &table.name);
    match answer {
        _ if left.objects == catalog.objects => return Ok(()),
        Some(Request::LegacyMode(false)) => return Ok(()),
        Some(Request::LegacyMode(true)) => {}
        _ => return Err(reconnect(connection, table, Request::AskLegacyMode)),
    }
    let is_compressed = |link: &&Link| {
        eq_identifier(&link.parent, &table.physical())
            && link
                .parent_column
                .as_ref()
                .is_some_and(|c| table.spec.model(c).is_some())
    };
    if leaves_keys && let Some(link) = Links::new(catalog).iter().find(is_compressed) {
        let Link {
            child,
            child_column,
            ..
        } = link;
        bail!(
            "with legacy_alter_table, {child}.{child_column} would go on referring to the name {}, but it holds \
             compressed keys; call ztext_disable() on it first",
            table.name
        );
    }
    *catalog = left;
    Ok(())
}

/// Drops the storage table.
///
/// The user may next create a new table with the same public name.
/// So references to the storage table are pointed back at that name.
/// Columns that refer to a compressed key of the table go back to plain text, to match the new key.
pub fn drop_storage(connection: &ConnectionState, table: &Table) -> Result<()> {
    let db = connection.db;
    // The statement has already deleted the virtual table's own row of `sqlite_schema`.
    let catalog = Catalog::load(db, &table.schema)?;
    let links = Links::new(&catalog);
    if let Some(reason) = reason_to_keep(db, &catalog, table, &links)? {
        return Err(refuse(connection, table, Error::new(reason)));
    }
    db.run(&format!("DROP TABLE IF EXISTS {}", table.source()))?;
    let old = Catalog::load(db, &table.schema)?;
    let mut new = old.clone();
    new.objects
        .retain(|object| !is_content_view(object, &table.name));
    to_plain::references(&mut new, &table.name);
    if new.objects == old.objects {
        return Ok(());
    }
    edit_schema(db, || {
        store_catalog(db, &old, &new)?;
        db.run("PRAGMA writable_schema = RESET")
    })?;
    for link in links.iter().filter(|link| {
        eq_identifier(&link.parent, &table.physical()) && new.is_converted(&link.child)
    }) {
        let plain =
            Group::load(db, &table.schema, &link.child, &link.child_column).and_then(|group| {
                let is_compressed = group.named_column().model.is_some();
                if is_compressed {
                    group.convert(db, None, "")
                } else {
                    Ok(())
                }
            });
        let place = format!(
            "{} cannot be dropped while {}.{} is compressed",
            table.name, link.child, link.child_column
        );
        plain.map_err(|error| refuse(connection, table, error.within(place)))?;
    }
    Ok(())
}

fn reason_to_keep(
    db: Db,
    catalog: &Catalog,
    table: &Table,
    links: &Links,
) -> Result<Option<String>> {
    const WAY_FORWARD: &str = "call ztext_disable() on each of its compressed columns first";
    let name = &table.name;
    if catalog.relation(&table.physical()).is_none() {
        return Ok(None);
    }
    if table.spec.refuse_drop {
        let cause = "a tool that rebuilds it would lose its indexes, defaults and foreign keys";
        return Ok(Some(format!(
            "{name} has the option refuse_drop, because {cause}; {WAY_FORWARD}"
        )));
    }
    if let Some(copy) = copy_without_key(catalog, &Catalog::load_temp(db)?, table) {
        let cause = "PRAGMA table_info cannot show it on a virtual table";
        return Ok(Some(format!(
            "{name} is being rebuilt as {copy}, which lacks its primary key, because {cause}; {WAY_FORWARD}"
        )));
    }
    match links.iter().find(|link| eq_identifier(&link.parent, name)) {
        Some(link) if db.enforces_foreign_keys()? => Ok(Some(link.describe_unenforced(table))),
        _ => Ok(None),
    }
}

/// Detects a schema tool that is rebuilding `table` and has lost its primary key.
/// Returns the name of the tool's copy.
///
/// Such a tool cannot see a key that `vtab/declaration.rs` leaves undeclared.
/// Its copy is the newest table, and is named after the original:
/// `t_new_1a2b`, `_alembic_tmp_t`, `new__t` or `temp.at`.
fn copy_without_key(catalog: &Catalog, temp: &Catalog, table: &Table) -> Option<String> {
    let is_copy = |catalog: &Catalog, copy: &Object| {
        let name = copy.name.to_ascii_lowercase();
        let original = table.name.to_ascii_lowercase();
        let is_temporary = catalog.schema == "temp"
            || ["new", "tmp", "temp"]
                .iter()
                .any(|word| name.contains(word));
        let definition = TableDefinition::parse(&Sql::new(&copy.sql));
        let shared = definition
            .columns
            .iter()
            .filter(|column| table.position(&column.name).is_some())
            .count();
        let has_half_of_columns = 2 * shared >= table.columns.len();
        is_temporary
            && name.contains(&original)
            && has_half_of_columns
            && definition.primary_key().is_none()
    };
    let mut copies = [catalog, temp].into_iter().filter_map(|catalog| {
        let newest = catalog
            .objects
            .iter()
            .rfind(|object| object.is_ordinary_table())?;
        (!eq_identifier(&newest.name, &table.physical()) && is_copy(catalog, newest))
            .then(|| newest.name.clone())
    });
    copies
        .next()
        .filter(|_| table.has_primary_key && table.rowid_alias.is_none())
}

/// Makes DROP TABLE fail with the message of `error`.
fn refuse(connection: &ConnectionState, table: &Table, error: Error) -> Error {
    if error.primary_code() == ffi::SQLITE_ERROR {
        reconnect(connection, table, Request::Fail(error))
    } else {
        error
    }
}

/// The error that makes SQLite [connect the table again](crate::connection::reconnecting).
fn reconnect(connection: &ConnectionState, table: &Table, request: Request) -> Error {
    let db = connection.db;
    let pragma = format!("PRAGMA {}.schema_version", quote(&table.schema));
    // After this pragma, SQLite caches one less than the new version.
    // Adding 2 keeps that number different from the old version, which the rollback restores.
    let outdate_schema = || {
        db.run(&format!(
            "{pragma} = {}",
            db.value::<i32>(&pragma)?.wrapping_add(2)
        ))
    };
    if let Err(error) = edit_schema(db, outdate_schema) {
        return error;
    }
    connection
        .reconnection
        .leave(&table.schema, &table.name, request);
    Error::with_code(ffi::SQLITE_SCHEMA, "")
}
