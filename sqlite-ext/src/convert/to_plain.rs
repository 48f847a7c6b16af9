//! Rewrites the definitions of a storage table back into those of the plain table.
//!
//! This undoes `to_storage`, and needs no saved copy of the old schema:
//!
//! 1. It removes the virtual table, and the view for FTS5 if there is one.
//! 2. It replaces each marked change by the old text in its comment (see `sql/edit.rs`).
//! 3. It takes the suffixes `_ztext` and `_decoded` off the names.
//! 4. It replaces a call that decodes a compressed column by the column itself.
//! 5. It points foreign keys, triggers and FTS5 tables back at the table's own name.
//!
//! It works on the schema's current text, so it also carries over the indexes, columns and triggers
//! that the user added after the conversion. Here the trigger is such an addition:
//!
//! ```text
//! CREATE TABLE t_ztext(url TEXT DEFAULT
//!   /*ztext:'/'*/(ztext_to_storage('/', 'builtin', 'text'))/*ztext*/);
//! CREATE VIRTUAL TABLE "t" USING ztext(format=1, "url"='builtin');
//! CREATE TRIGGER added AFTER INSERT ON t_ztext BEGIN
//!   INSERT INTO log VALUES (ztext_from_storage(NEW.url, 'builtin'));
//! END;
//! ```
//!
//! After `ztext_disable('t', 'url')`, that is:
//!
//! ```text
//! CREATE TABLE t(url TEXT DEFAULT '/');
//! CREATE TRIGGER added AFTER INSERT ON t BEGIN
//!   INSERT INTO log VALUES (NEW.url);
//! END;
//! ```
//!
//! The line break after DEFAULT was added to fit this page.

use super::to_storage::{fts_content, rename_rows};
use crate::error::{Result, bail};
use crate::schema::{CONTENT_VIEW, Catalog, DECODED, Object, STORAGE, Table};
use crate::sql::{Edits, Kind, Sql, Trigger, Verb, eq_identifier, unmark};

/// Changes `catalog` to what it would be if the converted `table` were plain.
pub fn table(catalog: &mut Catalog, table: &Table) -> Result<()> {
    let storage = table.physical();
    catalog.objects.retain(|object| {
        !(eq_identifier(&object.table, &table.name) || is_content_view(object, &table.name))
    });
    for object in &mut catalog.objects {
        let is_own = eq_identifier(&object.table, &storage);
        if is_own {
            object.sql = unmark(&object.sql);
        }
        refuse_raw_writes(object, &storage)?;
        if is_own {
            object.sql = own_object(&object.sql, table);
        }
    }
    references(catalog, &table.name);
    rename_rows(catalog, &storage, &table.name);
    Ok(())
}

pub fn is_content_view(object: &Object, table: &str) -> bool {
    object.kind == "view" && eq_identifier(&object.name, &format!("{table}{CONTENT_VIEW}"))
}

/// Whether the token at `index` could be the name of the table `name`.
/// A string in single quotes counts only where SQLite would read it as a name.
pub fn names_table(sql: &Sql, index: usize, name: &str) -> bool {
    let token = sql.at(index);
    let previous = sql.before(index);
    let follows_keyword = previous.is_any(&[
        "TABLE",
        "ON",
        "REFERENCES",
        "UPDATE",
        "FROM",
        "REPLACE",
        "IGNORE",
        "ABORT",
        "FAIL",
        "ROLLBACK",
    ]);
    token.names(name)
        && (token.kind != Kind::String
            || follows_keyword
            || previous.is(".")
            || sql.at(index + 1).is("."))
}

/// Returns the plain definition of the storage table, or of one of its indexes or triggers.
fn own_object(text: &str, table: &Table) -> String {
    let sql = Sql::new(text);
    let mut edits = Edits::default();
    let storage = table.physical();
    let compressed = || table.columns.iter().filter(|column| column.model.is_some());
    for index in sql.all() {
        let token = sql.at(index);
        if names_table(&sql, index, &storage) {
            edits.strip_suffix(token, STORAGE);
        } else if compressed()
            .any(|column| column.has_decoded && token.names(&column.decoded_name()))
        {
            edits.strip_suffix(token, DECODED);
        } else if token.is_any(&["ztext_from_storage", "ztext_decompress"])
            && sql.at(index + 1).is("(")
        {
            // The user added this call after the conversion, to decode the column.
            // On plain text the call would fail, so only its first argument is kept.
            let arguments = sql.inside(index + 1);
            let column = sql.unqualified(arguments.start);
            if sql.at(column + 1).is_any(&[",", ")"])
                && compressed().any(|c| sql.at(column).names(&c.name))
            {
                edits.replace(token.start..sql.at(arguments.start).start, "");
                edits.replace(sql.at(column).end()..sql.at(arguments.end).end(), "");
            }
        }
    }
    edits.apply(text)
}

/// Points foreign keys, steps of triggers and FTS5 tables at `table`, in place of its storage.
pub fn references(catalog: &mut Catalog, table: &str) {
    foreign_keys(catalog, table);
    trigger_steps(catalog, table);
    strip_suffixes(catalog, table, CONTENT_VIEW, |sql| {
        Vec::from_iter(fts_content(sql))
    });
}

pub fn foreign_keys(catalog: &mut Catalog, table: &str) {
    let parents = |sql: &Sql| {
        sql.all()
            .filter(|&index| sql.before(index).is("REFERENCES"))
            .collect()
    };
    strip_suffixes(catalog, table, STORAGE, parents);
}

pub fn trigger_steps(catalog: &mut Catalog, table: &str) {
    let storage = format!("{table}{STORAGE}");
    strip_suffixes(catalog, table, STORAGE, |sql| {
        let writes = Trigger::parse(sql).map_or(Vec::new(), |trigger| trigger.writes);
        let steps = writes
            .into_iter()
            .filter(|write| sql.at(write.target).names(&storage));
        steps
            .flat_map(|write| write.tokens)
            .filter(|&index| names_table(sql, index, &storage))
            .collect()
    });
}

/// In every definition, renames `<table><suffix>` to `<table>`.
/// Only the tokens at the positions that `candidates` returns are considered.
fn strip_suffixes(
    catalog: &mut Catalog,
    table: &str,
    suffix: &str,
    candidates: impl Fn(&Sql) -> Vec<usize>,
) {
    let name = format!("{table}{suffix}");
    for object in &mut catalog.objects {
        let sql = Sql::new(&object.sql);
        let mut edits = Edits::default();
        for token in candidates(&sql)
            .into_iter()
            .map(|index| sql.at(index))
            .filter(|token| token.names(&name))
        {
            edits.strip_suffix(token, suffix);
        }
        object.sql = edits.apply(&object.sql);
    }
}

/// Refuses a user's trigger that writes compressed bytes directly into the storage table.
/// It would go on writing those bytes after the column became plain, or got another model.
fn refuse_raw_writes(object: &Object, storage: &str) -> Result<()> {
    let sql = Sql::new(&object.sql);
    for write in Trigger::parse(&sql)
        .iter()
        .flat_map(|trigger| &trigger.writes)
    {
        let encodes = write.tokens.clone().any(|index| {
            sql.at(index)
                .is_any(&["ztext_compress", "ztext_to_storage"])
        });
        if sql.at(write.target).names(storage) && (write.verb == Verb::Insert || encodes) {
            bail!(
                "trigger {} writes stored bytes into {storage}; drop it first",
                object.name
            );
        }
    }
    Ok(())
}
