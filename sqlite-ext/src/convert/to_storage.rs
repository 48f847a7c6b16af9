//! Rewrites the definitions of plain tables into those of their storage tables.
//!
//! The user's text is edited in place, so that `to_plain` can restore it exactly.
//! An edit either adds a suffix to a name, or keeps the old text in a comment (see `sql/edit.rs`).
//! For example, take this schema:
//!
//! ```text
//! CREATE TABLE t(
//!   id INTEGER PRIMARY KEY,
//!   url TEXT UNIQUE CHECK (url <> ''));
//! CREATE INDEX t_nocase ON t(url COLLATE NOCASE);
//! CREATE TABLE hits(page INTEGER REFERENCES t(id));
//! ```
//!
//! `ztext_enable('t', 'url', 'builtin')` turns it into this, with one line break added to fit:
//!
//! ```text
//! CREATE TABLE t_ztext(
//!   id INTEGER PRIMARY KEY,
//!   url TEXT UNIQUE CHECK (url_decoded <> '')/*ztext:*/, "url_decoded" "TEXT" COLLATE "BINARY"
//!     AS (ztext_from_storage("url", 'builtin'))/*ztext*/);
//! CREATE INDEX t_nocase ON t_ztext(url_decoded COLLATE NOCASE);
//! CREATE TABLE hits(page INTEGER REFERENCES t_ztext(id));
//! CREATE VIRTUAL TABLE "t" USING ztext(format=1, "url"='builtin');
//! ```
//!
//! - The table gets the suffix `_ztext`, and a virtual table takes its name.
//! - Foreign keys refer to the storage table, since SQLite enforces none on a virtual table.
//! - A key or an index under BINARY, like the UNIQUE here, works on the compressed bytes unchanged.
//! - A CHECK, an expression, a trigger or any other collation needs the text, so it reads the
//!   decoded column `url_decoded`. That generated column is added only if something reads it, and
//!   takes no space in the table. It has the original's declared type and collation, so SQLite
//!   evaluates each expression as before.
//!
//! The example does not show these changes:
//!
//! - A DEFAULT is wrapped in `ztext_to_storage`.
//! - In a STRICT table, the type TEXT becomes BLOB.
//! - A primary key that needs the text becomes a UNIQUE constraint on the decoded column.
//! - An FTS5 table whose content is `t` reads the new view `t_ztext_view` instead.
//! - Triggers are rewritten by `triggers.rs`.

use super::{Change, triggers};
use crate::api::Db;
use crate::error::{Result, bail};
use crate::schema::{CONTENT_VIEW, Catalog, Column, DECODED, Object, STORAGE, model_store};
use crate::sql::{Edits, Kind, Sql, TABLE_CONSTRAINTS, Token, eq_identifier, literal, quote};
use crate::storage::Affinity;
use std::{collections::BTreeSet, ops::Range};

/// Rewrites `catalog` for the new specs. It must hold every table of `changes` in its plain form.
pub fn tables(db: Db, catalog: &mut Catalog, changes: &[Change]) -> Result<()> {
    for change in changes.iter().filter(|change| !change.spec.is_plain()) {
        StorageRewrite {
            change,
            decoded: BTreeSet::new(),
        }
        .run(db, catalog)?;
    }
    // Foreign keys work only between ordinary tables, so point them at the storage tables.
    // This also repairs the key of a table that was created after its parent was converted.
    let is_changed = |name: &str| {
        changes
            .iter()
            .any(|change| eq_identifier(&change.table.name, name))
    };
    let before = catalog.clone();
    for object in catalog
        .objects
        .iter_mut()
        .filter(|object| object.is_ordinary_table())
    {
        let sql = Sql::new(&object.sql);
        let mut edits = Edits::default();
        for parent in sql
            .all()
            .filter(|&index| sql.before(index).is("REFERENCES"))
            .map(|index| sql.at(index))
        {
            if before.is_converted(&parent.name())
                && (is_changed(&parent.name()) || is_changed(before.public_name(&object.name)))
            {
                edits.add_suffix(parent, STORAGE);
            }
        }
        object.sql = edits.apply(&object.sql);
    }
    Ok(())
}

/// The position of the value of an FTS5 table's `content` option.
pub fn fts_content(sql: &Sql) -> Option<usize> {
    let options = sql
        .module()
        .filter(|module| module.names("fts5"))
        .map(|_| sql.split(sql.first_list(), ","))?;
    options
        .into_iter()
        .find(|option| sql.has(option.start, &["content", "="]))
        .map(|option| option.start + 2)
}

/// Updates the columns `name` and `tbl_name` in the `sqlite_schema` rows of a renamed table.
/// The indexes of its constraints, which have no SQL, are named after the table too.
pub fn rename_rows(catalog: &mut Catalog, old: &str, new: &str) {
    for object in catalog
        .objects
        .iter_mut()
        .filter(|object| eq_identifier(&object.table, old))
    {
        if object.kind == "table" || object.kind == "view" {
            object.name = new.into();
        } else if let Some((_, number)) = object
            .name
            .rsplit_once('_')
            .filter(|_| object.sql.is_empty())
        {
            object.name = format!("sqlite_autoindex_{new}_{number}");
        }
        object.table = new.into();
    }
}

/// The rewriting of one table's schema for its storage.
pub struct StorageRewrite<'a> {
    pub change: &'a Change,
    /// The compressed columns that need a decoded column, because something reads their text.
    decoded: BTreeSet<String>,
}

impl<'a> StorageRewrite<'a> {
    fn run(mut self, db: Db, catalog: &mut Catalog) -> Result<()> {
        let name = &self.change.table.name;
        let mut feeds_fts = false;
        // The table comes last, as its indexes and triggers decide which decoded columns it needs.
        for kind in ["index", "trigger", "table"] {
            for object in catalog
                .objects
                .iter_mut()
                .filter(|object| object.kind == kind)
            {
                let sql = Sql::new(&object.sql);
                let mut edits = Edits::default();
                let is_own = eq_identifier(&object.table, name) && !object.sql.is_empty();
                match kind {
                    "trigger" => triggers::to_storage(&mut self, &sql, is_own, &mut edits),
                    "index" if is_own => self.index(&sql, &mut edits),
                    "table" if is_own => self.table(&sql, &mut edits)?,
                    _ => {
                        if let Some(content) = fts_content(&sql)
                            .map(|at| sql.at(at))
                            .filter(|value| value.names(name))
                        {
                            edits.add_suffix(content, CONTENT_VIEW);
                            feeds_fts = true;
                        }
                    }
                }
                object.sql = edits.apply(&object.sql);
            }
        }
        rename_rows(catalog, name, &self.change.physical());
        catalog.objects.push(Object::new(
            "table",
            name,
            self.change.spec.create_sql(name, &self.model_copies(db)?),
        ));
        if feeds_fts {
            catalog.objects.push(self.content_view());
        }
        Ok(())
    }

    /// An SQL comment with a copy of each trained model that a decoded column needs.
    fn model_copies(&self, db: Db) -> Result<String> {
        let needed = self
            .change
            .compressed()
            .filter(|(column, _)| self.decoded.contains(&column.name));
        let mut copies = BTreeSet::new();
        for (_, id) in needed.filter(|(_, id)| !id.is_builtin()) {
            copies.extend(
                model_store::read(db, &self.change.table.schema, id)?
                    .map(|model| model_store::copy_as_comment(&model)),
            );
        }
        Ok(copies.into_iter().collect())
    }

    /// The compressed column that the token at `index` names.
    pub fn compressed(&self, sql: &Sql, index: usize) -> Option<&'a Column> {
        self.change
            .compressed()
            .map(|(column, _)| column)
            .find(|column| sql.at(index).names(&column.name))
    }

    /// Renames the column at `index` to its decoded column, and records that the table needs that.
    pub fn use_text(&mut self, sql: &Sql, index: usize, column: &Column, edits: &mut Edits) {
        edits.add_suffix(sql.at(index), DECODED);
        self.decoded.insert(column.name.clone());
    }

    /// The rest of a call of `ztext_to_storage` after the value: `, '<model>', '<affinity>')`.
    pub fn store_arguments(&self, column: &Column) -> String {
        let model = self
            .change
            .spec
            .model(&column.name)
            .expect("the column is compressed");
        format!(", '{model}', '{}')", column.affinity.name())
    }

    /// Rewrites an expression over the table's own row, so that it reads the decoded columns.
    fn expression(&mut self, sql: &Sql, tokens: Range<usize>, edits: &mut Edits) {
        for index in tokens {
            if sql.at(index).names(&self.change.table.name)
                && sql.at(index + 1).is(".")
                && !sql.at(index + 3).is(".")
            {
                edits.add_suffix(sql.at(index), STORAGE);
            }
            if let Some(column) = self
                .compressed(sql, index)
                .filter(|_| sql.is_column(index) && !is_null_test(sql, index))
            {
                self.use_text(sql, index, column, edits);
            }
        }
    }

    /// Rewrites the column list of an index or a key.
    /// Returns whether it lists a compressed column under a collation other than BINARY.
    fn key_columns(&mut self, sql: &Sql, list: Range<usize>, edits: &mut Edits) -> bool {
        let mut needs_text = false;
        for item in sql.split(list, ",") {
            let name = item
                .clone()
                .find(|&index| !sql.at(index).is("("))
                .unwrap_or(item.start);
            let is_plain = |i: usize| {
                sql.at(i).is_any(&[")", "COLLATE", "ASC", "DESC"]) || sql.before(i).is("COLLATE")
            };
            let Some(column) = self
                .compressed(sql, name)
                .filter(|_| (name + 1..item.end).all(is_plain))
            else {
                self.expression(sql, item, edits);
                continue;
            };
            let explicit = item.rev().find(|&index| sql.before(index).is("COLLATE"));
            let is_binary =
                explicit.map_or(column.is_binary(), |index| sql.at(index).names("BINARY"));
            if !is_binary {
                self.use_text(sql, name, column, edits);
                needs_text = true;
            }
        }
        needs_text
    }

    fn index(&mut self, sql: &Sql, edits: &mut Edits) {
        let list = sql.first_list();
        edits.add_suffix(name_before(sql, &list), STORAGE);
        self.expression(sql, list.end..sql.all().end, edits);
        self.key_columns(sql, list, edits);
    }

    fn table(&mut self, sql: &Sql, edits: &mut Edits) -> Result<()> {
        let list = sql.first_list();
        edits.add_suffix(name_before(sql, &list), STORAGE);
        for index in sql.outer(list.clone()) {
            if sql.has(index, &["CHECK", "("]) {
                self.expression(sql, sql.inside(index + 1), edits);
            } else if sql.has(index, &["UNIQUE", "("]) {
                self.key_columns(sql, sql.inside(index + 1), edits);
            } else if sql.has(index, &["PRIMARY", "KEY", "("])
                && self.key_columns(sql, sql.inside(index + 2), edits)
            {
                self.check_key_can_become_unique()?;
                edits.mark(sql.text, sql.byte_range(index..index + 2), "UNIQUE");
            }
        }
        for definition in sql
            .split(list, ",")
            .into_iter()
            .take_while(|item| !sql.at(item.start).is_any(TABLE_CONSTRAINTS))
        {
            if let Some(column) = self.compressed(sql, definition.start) {
                self.column(sql, definition, column, edits)?;
            }
        }
        Ok(())
    }

    /// Fails unless the primary key can become a UNIQUE constraint on a decoded column.
    ///
    /// A decoded column is generated, and a generated column cannot be part of a primary key.
    /// UNIQUE cannot replace the key of a STRICT or WITHOUT ROWID table, which also forbids NULL.
    fn check_key_can_become_unique(&self) -> Result<()> {
        let table = &self.change.table;
        if table.is_strict || !table.key.is_empty() {
            bail!(
                "the primary key of {} has a collation other than BINARY, which compressed bytes cannot follow in a \
                 STRICT or WITHOUT ROWID table; make it a UNIQUE column of a rowid table",
                table.name
            );
        }
        Ok(())
    }

    /// Rewrites a compressed column's definition, and adds its decoded column if one is needed.
    fn column(
        &mut self,
        sql: &Sql,
        definition: Range<usize>,
        column: &Column,
        edits: &mut Edits,
    ) -> Result<()> {
        if column.affinity == Affinity::StrictText {
            edits.mark(
                sql.text,
                sql.byte_range(definition.start + 1..definition.start + 2),
                "BLOB",
            );
        }
        // The constraints that move to the decoded column, because they need its collation.
        let mut moved = String::new();
        for index in sql.outer(definition.clone()) {
            if sql.at(index).is("DEFAULT")
                && !sql.before(index).is("SET")
                && !sql.at(index + 1).is("NULL")
            {
                self.default(sql, index + 1, column, edits);
            } else if sql.at(index).is_any(&["UNIQUE", "PRIMARY"]) && !column.is_binary() {
                let mut end = index + 1;
                if sql.at(index).is("PRIMARY") {
                    self.check_key_can_become_unique()?;
                    end += 1 + usize::from(sql.at(index + 2).is_any(&["ASC", "DESC"]));
                }
                // The clause `ON CONFLICT <policy>` moves with its constraint.
                let conflict_len = if sql.has(end, &["ON", "CONFLICT"]) {
                    3
                } else {
                    0
                };
                let conflict = end..end + conflict_len;
                let conflict_sql = &sql.text[sql.byte_range(conflict.clone())];
                moved += format!(" UNIQUE {conflict_sql}").trim_end();
                edits.mark(sql.text, sql.byte_range(index..conflict.end), "");
            }
        }
        if !moved.is_empty() || self.decoded.contains(&column.name) {
            self.decoded.insert(column.name.clone());
            let name = quote(&column.decoded_name());
            let collation = quote(&column.collation);
            let text = self.text_of(column);
            let declared = column.type_sql();
            let generated = format!(", {name} {declared} COLLATE {collation} AS ({text}){moved}");
            edits.mark_insertion(sql.byte_range(definition).end, &generated);
        }
        Ok(())
    }

    /// Wraps the DEFAULT value at `start` in `ztext_to_storage`.
    /// SQLite applies a default directly in the storage table, also for SET DEFAULT and OR REPLACE.
    /// So the default must be in the stored form.
    fn default(&self, sql: &Sql, start: usize, column: &Column, edits: &mut Edits) {
        let first = sql.at(start);
        let end = match first.kind {
            Kind::Symbol if first.is("(") => sql.inside(start).end + 1,
            // A number with a sign.
            Kind::Symbol => start + 2,
            _ => start + 1,
        };
        let bytes = sql.byte_range(start..end);
        // SQLite reads a name after DEFAULT as a string. As an argument, it would be a column.
        let is_name = first.is_identifier()
            && !first.is_any(&[
                "TRUE",
                "FALSE",
                "CURRENT_TIME",
                "CURRENT_DATE",
                "CURRENT_TIMESTAMP",
            ]);
        let value = if is_name {
            literal(&first.name())
        } else {
            sql.text[bytes.clone()].into()
        };
        edits.mark(
            sql.text,
            bytes,
            &format!("(ztext_to_storage({value}{})", self.store_arguments(column)),
        );
    }

    /// An SQL expression over the storage table for the value that the user sees in `column`.
    fn text_of(&self, column: &Column) -> String {
        match self.change.spec.model(&column.name) {
            Some(model) => format!("ztext_from_storage({}, '{model}')", quote(&column.name)),
            None => quote(&column.name),
        }
    }

    fn content_view(&self) -> Object {
        let table = &self.change.table;
        let mut columns: Vec<_> = table
            .columns
            .iter()
            .map(|c| format!("{} AS {}", self.text_of(c), quote(&c.name)))
            .collect();
        if table.key.is_empty() && table.position("rowid").is_none() {
            columns.push("rowid AS rowid".into());
        }
        let name = format!("{}{CONTENT_VIEW}", table.name);
        let sql = format!(
            "CREATE VIEW {} AS SELECT {} FROM {}",
            quote(&name),
            columns.join(", "),
            quote(&self.change.physical())
        );
        Object::new("view", &name, sql)
    }
}

/// The name in front of the parentheses around `list`.
fn name_before<'a>(sql: &Sql<'a>, list: &Range<usize>) -> Token<'a> {
    sql.at(list.start.wrapping_sub(2))
}

/// Whether the tokens are a whole condition,
/// and not an operand of something that binds tighter than AND.
pub fn stands_alone(sql: &Sql, tokens: Range<usize>) -> bool {
    let next = sql.at(tokens.end);
    sql.before(tokens.start)
        .is_any(&["(", "WHERE", "AND", "OR"])
        && (next.kind == Kind::End || next.is_any(&[")", ";", "AND", "OR"]))
        && !may_bound_between(sql, tokens.start)
}

/// Whether the operand at `index` may be the upper bound of a BETWEEN,
/// as `url` is in `a BETWEEN b AND url IS NULL`.
fn may_bound_between(sql: &Sql, index: usize) -> bool {
    if !sql.before(index).is("AND") {
        return false;
    }
    // Go back within the same parentheses.
    // Each BETWEEN owns the first AND after it that no later BETWEEN owns.
    let mut depth = 0;
    let mut ands = 0;
    let mut has_case = false;
    for token in (0..index).rev().map(|index| sql.at(index)) {
        if token.is(")") {
            depth += 1;
        } else if token.is("(") && depth == 0 {
            break;
        } else if token.is("(") {
            depth -= 1;
        } else if depth == 0 && token.is("BETWEEN") {
            // An AND inside a CASE is not the BETWEEN's either, so the count proves nothing then.
            if ands <= 1 || has_case {
                return true;
            }
            ands -= 1;
        } else if depth == 0 {
            ands += usize::from(token.is("AND"));
            has_case |= token.is("CASE");
        }
    }
    false
}

/// Whether the column at `index` is only tested for NULL.
/// The stored value is NULL exactly when the user's is, so the test needs no decoded column.
/// Leaving the test unchanged also keeps a partial index usable.
fn is_null_test(sql: &Sql, index: usize) -> bool {
    let tests: [&[&str]; 4] = [
        &["IS", "NULL"],
        &["IS", "NOT", "NULL"],
        &["ISNULL"],
        &["NOTNULL"],
    ];
    tests
        .iter()
        .any(|test| sql.has(index + 1, test) && stands_alone(sql, index..index + 1 + test.len()))
}
