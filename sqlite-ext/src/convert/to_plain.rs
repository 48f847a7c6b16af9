//! From the schema of a storage table back to that of the plain table.
//!
//! It reads only the schema's text, so indexes, columns and triggers that were added later come
//! back too.

use super::to_storage::{fts_content, rename_rows};
use crate::error::{Result, bail};
use crate::schema::{CONTENT_VIEW, Catalog, DECODED, Object, STORAGE, Table};
use crate::sql::{Edits, Kind, Sql, Trigger, Verb, eq_identifier, unmark};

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
/// A string is a name only in some places.
pub fn names_table(sql: &Sql, index: usize, name: &str) -> bool {
    let (token, previous) = (sql.at(index), sql.before(index));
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

/// The table itself, one of its indexes, or one of its triggers.
fn own_object(text: &str, table: &Table) -> String {
    let (sql, mut edits, storage) = (Sql::new(text), Edits::default(), table.physical());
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
            // The user decoded the column by hand, in something added later.
            // On plain text that would be an error.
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

/// Points foreign keys, steps of triggers and FTS5 tables back from the storage of `table` to its
/// own name.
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

/// In every definition, takes `suffix` off those of the tokens from `candidates` that name `table`
/// with it.
fn strip_suffixes(
    catalog: &mut Catalog,
    table: &str,
    suffix: &str,
    candidates: impl Fn(&Sql) -> Vec<usize>,
) {
    let name = format!("{table}{suffix}");
    for object in &mut catalog.objects {
        let (sql, mut edits) = (Sql::new(&object.sql), Edits::default());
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

/// A trigger of the user's that writes compressed bytes would go on writing them, into plain text
/// or another model's.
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
