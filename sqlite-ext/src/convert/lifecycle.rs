//! What happens to the storage when a converted table is renamed or dropped. Both run inside the user's statement.

use super::lower::{fts_content, rename_rows};
use super::raise::{self, is_content_view, names_table};
use super::rewrite::{move_statistics, store_catalog};
use super::transaction::edit_schema;
use crate::api::Db;
use crate::error::{Result, bail};
use crate::schema::{CONTENT_VIEW, Catalog, STORAGE, Table};
use crate::sql::{Edits, Sql, qualified, quote, same};

/// SQLite forces a nested ALTER TABLE into its legacy mode, which leaves foreign keys and triggers behind, so this
/// edits the text. The user's ALTER TABLE then reloads the schema, checks it, and undoes everything if it is wrong.
pub fn rename_storage(db: Db, table: &Table, new_name: &str) -> Result<()> {
    let old = Catalog::load(db, &table.schema)?;
    let mut new = old.clone();
    for suffix in [STORAGE, CONTENT_VIEW] {
        let (from, to) = (format!("{}{suffix}", table.name), format!("{new_name}{suffix}"));
        if old.objects.iter().any(|object| object.kind != "trigger" && same(&object.name, &to)) {
            bail!("cannot rename {} to {new_name}: it needs the name {to}, which is taken", table.name);
        }
        for object in &mut new.objects {
            let (sql, mut edits) = (Sql::new(&object.sql), Edits::default());
            let content = fts_content(&sql).filter(|&index| sql.at(index).names(&from));
            for index in sql.all().filter(|&index| names_table(&sql, index, &from) || Some(index) == content) {
                edits.replace(sql.span(index..index + 1), quote(&to));
            }
            object.sql = edits.apply(&object.sql);
        }
        rename_rows(&mut new, &from, &to);
    }
    let (from, to) = (table.physical(), format!("{new_name}{STORAGE}"));
    if old.relation("sqlite_sequence").is_some() {
        let sql = format!("UPDATE {} SET name = ?2 WHERE name = ?1", qualified(&table.schema, "sqlite_sequence"));
        db.sql().execute(&sql, [&from, &to])?;
    }
    move_statistics(db, &old, &from, &to)?;
    edit_schema(db, || store_catalog(db, &old, &new))
}

/// Whatever pointed at the storage gets the table's own name back, for a table that may later take that name.
pub fn drop_storage(db: Db, table: &Table) -> Result<()> {
    db.run(&format!("DROP TABLE IF EXISTS {}", table.source()))?;
    let old = Catalog::load(db, &table.schema)?;
    let mut new = old.clone();
    new.objects.retain(|object| !is_content_view(object, &table.name));
    raise::references(&mut new, &table.name);
    if new.objects == old.objects {
        return Ok(());
    }
    edit_schema(db, || {
        store_catalog(db, &old, &new)?;
        db.run("PRAGMA writable_schema = RESET")
    })
}
