//! Finds the columns that `ztext_shrink` must leave alone, without writing anything.

use super::{Conversion, checks};
use crate::api::Db;
use crate::error::Result;
use crate::schema::{Catalog, Column, Links, Object, Table};
use crate::sql::{KeyDefinition, Sql, TableDefinition, Trigger, eq_identifier};
use crate::survey::null_tests;
use rusqlite::ffi;
use ztext::Model;

/// What a conversion would do with a column.
pub enum Trial {
    Converts {
        needs_decoded_column: bool,
    },
    /// Why it is refused, as a sentence.
    Refused(String),
}

pub struct Schema<'a> {
    pub db: Db,
    pub catalog: &'a Catalog,
    pub links: &'a Links,
    pub options: &'a str,
}

impl Schema<'_> {
    /// Tries the conversion of each tie, which is a list of columns that foreign keys tie together.
    /// Returns a trial for each of its columns.
    ///
    /// A trial reads the whole schema, and nearly all succeed.
    /// So they are tried together, and the list is halved only where that fails.
    pub fn try_ties(&self, ties: &[Vec<(Table, Column)>]) -> Result<Vec<Trial>> {
        let members = ties.concat();
        match self.try_together(&members) {
            Err(error) if error.primary_code() != ffi::SQLITE_ERROR => Err(error),
            Err(_) if ties.len() > 1 => {
                let (first, second) = ties.split_at(ties.len() / 2);
                let mut trials = self.try_ties(first)?;
                trials.extend(self.try_ties(second)?);
                Ok(trials)
            }
            Err(error) => {
                let refused = |_| Trial::Refused(refusal(&error.message));
                Ok(members.iter().map(refused).collect())
            }
            trials => trials,
        }
    }

    fn try_together(&self, members: &[(Table, Column)]) -> Result<Vec<Trial>> {
        let builtin = Model::builtin().id();
        let targets = members.iter().map(|member| {
            let (_, column) = member;
            (member, column.model.as_ref().or(Some(&builtin)))
        });
        let Schema {
            db, catalog, links, ..
        } = *self;
        let new = Conversion::prepare(db, catalog, links, targets, self.options)?.new;
        let trial = |(table, column): &(Table, Column)| {
            let storage = new.relation(&format!("{}{}", table.name, crate::schema::STORAGE));
            let sql = Sql::new(storage.map_or("", |storage| &storage.sql));
            let columns = TableDefinition::parse(&sql).columns;
            let decoded = column.decoded_name();
            Trial::Converts {
                needs_decoded_column: columns.iter().any(|c| eq_identifier(&c.name, &decoded)),
            }
        };
        Ok(members.iter().map(trial).collect())
    }

    /// Why a tie must stay plain, as far as its own tables and columns show that.
    pub fn obstacle(&self, tie: &[(Table, Column)]) -> Result<Option<String>> {
        match checks::before_compressing(self.db, self.catalog, self.links, tie) {
            Err(error) if error.primary_code() == ffi::SQLITE_ERROR => {
                return Ok(Some(refusal(&error.message)));
            }
            other => other?,
        }
        let is_utf16 = self.db.is_utf16()?;
        for (table, column) in tie {
            if is_utf16 && is_indexed(self.db, table, column)? {
                return Ok(Some(format!(
                    "In a UTF-16 database, a search for a range of {}.{} would lose its index.",
                    table.name, column.name
                )));
            }
            let mut objects = self.catalog.objects.iter();
            let objection = |object| {
                lost_index(table, object).or_else(|| lost_use(self.catalog, table, object))
            };
            if table.spec.is_plain()
                && let Some(reason) = objects.find_map(objection)
            {
                return Ok(Some(reason));
            }
        }
        Ok(None)
    }
}

pub fn refusal(cause: &str) -> String {
    format!("It cannot be converted: {cause}.")
}

fn is_indexed(db: Db, table: &Table, column: &Column) -> Result<bool> {
    let keys = table.indexes(db)?.into_iter().flat_map(|i| i.columns);
    Ok(keys
        .filter_map(|(name, _)| name)
        .any(|name| eq_identifier(&name, &column.name)))
}

/// A virtual table learns only of conditions on plain columns.
/// So a search through it cannot use an index on an expression, or most partial indexes.
fn lost_index(table: &Table, index: &Object) -> Option<String> {
    if index.kind != "index" || index.sql.is_empty() || !eq_identifier(&index.table, &table.name) {
        return None;
    }
    let sql = Sql::new(&index.sql);
    let parts = KeyDefinition::parse_index(&sql).parts;
    let is_column = |name: &str| table.position(name).is_some();
    let kind = match parts
        .iter()
        .all(|part| part.name.as_deref().is_some_and(is_column))
    {
        false => "expression",
        true if null_tests(table, &sql).is_none() => "partial",
        true => return None,
    };
    Some(format!(
        "Once {} is converted, a search could not use its {kind} index {}.",
        table.name, index.name
    ))
}

/// SQLite denies UPSERT and INDEXED BY to a virtual table.
fn lost_use(catalog: &Catalog, table: &Table, object: &Object) -> Option<String> {
    let may_name_it = || {
        let words = ["INDEXED", "CONFLICT"];
        let text = object.sql.to_ascii_uppercase();
        words.iter().any(|word| text.contains(word))
    };
    if !matches!(&*object.kind, "view" | "trigger") || !may_name_it() {
        return None;
    }
    let sql = Sql::new(&object.sql);
    let is_own_index = |at: usize| {
        let mut indexes = catalog.objects.iter().filter(|o| o.kind == "index");
        indexes
            .any(|index| sql.at(at).names(&index.name) && eq_identifier(&index.table, &table.name))
    };
    let names_index = sql
        .all()
        .any(|at| sql.has(at, &["INDEXED", "BY"]) && is_own_index(at + 2));
    let steps = Trigger::parse(&sql).map_or(Vec::new(), |trigger| trigger.writes);
    let upserts = steps.iter().any(|step| {
        let mut tokens = step.tokens.clone();
        sql.at(step.target).names(&table.name) && tokens.any(|at| sql.has(at, &["ON", "CONFLICT"]))
    });
    let what = match (names_index, upserts) {
        (true, _) => "INDEXED BY",
        (_, true) => "UPSERT",
        _ => return None,
    };
    Some(refusal(&format!(
        "{} {} uses {what} on {}, which a virtual table does not allow",
        object.kind, object.name, table.name
    )))
}
