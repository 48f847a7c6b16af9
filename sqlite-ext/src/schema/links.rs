//! Lists the foreign keys of a database, with their tables under their public names.

use super::{Catalog, Column, DECODED, STORAGE, Table};
use crate::api::Db;
use crate::error::Result;
use crate::sql::{Sql, TableDefinition, eq_identifier, unmark};

/// One pair of columns of a foreign key. A key of several columns has several links.
#[derive(Clone)]
pub struct Link {
    pub child: String,
    pub child_column: String,
    pub parent: String,
    /// `None` if the parent, or its primary key, is missing.
    pub parent_column: Option<String>,
    pub on_update: String,
    pub on_delete: String,
    pub is_deferred: bool,
    /// Whether the key refers to a converted parent's virtual table, and not to its storage table.
    /// SQLite does not enforce such a key. It arises when the key is made after the conversion.
    pub names_virtual_table: bool,
}

impl Link {
    pub fn is_from(&self, table: &str, column: &str) -> bool {
        eq_identifier(&self.child, table) && eq_identifier(&self.child_column, column)
    }

    pub fn is_to(&self, table: &str, column: &str) -> bool {
        eq_identifier(&self.parent, table)
            && self
                .parent_column
                .as_ref()
                .is_some_and(|name| eq_identifier(name, column))
    }

    /// The parent's table and column, if they exist.
    pub fn target(&self, db: Db, catalog: &Catalog) -> Result<Option<(Table, Column)>> {
        let exists = catalog.ordinary_table(&self.parent).is_some();
        let Some(name) = self
            .parent_column
            .as_ref()
            .filter(|_| exists || catalog.is_converted(&self.parent))
        else {
            return Ok(None);
        };
        let table = catalog.table(db, &self.parent)?;
        let column = table.column(name).ok().cloned();
        Ok(column.map(|column| (table, column)))
    }
}

pub struct Links(Vec<Link>);

impl Links {
    pub fn new(catalog: &Catalog) -> Links {
        let mut links = Vec::new();
        for object in catalog
            .objects
            .iter()
            .filter(|object| object.is_ordinary_table())
        {
            for key in TableDefinition::parse(&Sql::new(&object.sql)).foreign_keys {
                let parent = catalog.public_name(&key.parent);
                let is_implicit = key.parent_columns.is_empty();
                let parent_columns = if is_implicit {
                    primary_key(catalog, parent)
                } else {
                    key.parent_columns
                };
                links.extend(
                    key.columns
                        .into_iter()
                        .enumerate()
                        .map(|(rank, child_column)| Link {
                            child: catalog.public_name(&object.name).into(),
                            child_column,
                            parent: parent.into(),
                            parent_column: parent_columns.get(rank).cloned(),
                            on_update: key.on_update.clone(),
                            on_delete: key.on_delete.clone(),
                            is_deferred: key.is_deferred,
                            names_virtual_table: catalog.is_converted(&key.parent),
                        }),
                );
            }
        }
        Links(links)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Link> {
        self.0.iter()
    }

    /// Returns the column, then every column that foreign keys tie to it in either direction.
    pub fn closure(
        &self,
        db: Db,
        catalog: &Catalog,
        table: Table,
        column: Column,
    ) -> Result<Vec<(Table, Column)>> {
        let mut members = vec![(table, column)];
        let mut done = 0;
        while let Some((table, column)) = members
            .get(done)
            .map(|(t, c)| (t.name.clone(), c.name.clone()))
        {
            for link in &self.0 {
                let other = if link.is_from(&table, &column) {
                    link.target(db, catalog)?
                } else if link.is_to(&table, &column) {
                    let child = catalog.table(db, &link.child)?;
                    Some((child.clone(), child.column(&link.child_column)?.clone()))
                } else {
                    None
                };
                let is_new = |(table, column): &(Table, Column)| {
                    !members.iter().any(|(known_table, known_column)| {
                        known_table.name == table.name && known_column.name == column.name
                    })
                };
                if let Some(other) = other.filter(is_new) {
                    members.push(other);
                }
            }
            done += 1;
        }
        Ok(members)
    }
}

/// The columns of the primary key that the user declared for a plain or converted table.
fn primary_key(catalog: &Catalog, table: &str) -> Vec<String> {
    let is_converted = catalog.is_converted(table);
    let physical = if is_converted {
        format!("{table}{STORAGE}")
    } else {
        table.into()
    };
    let Some(object) = catalog.ordinary_table(&physical) else {
        return Vec::new();
    };
    let definition = TableDefinition::parse(&Sql::new(&unmark(&object.sql)));
    let is_column = |name: &str| {
        definition
            .columns
            .iter()
            .any(|column| eq_identifier(&column.name, name))
    };
    let names = definition
        .primary_key()
        .into_iter()
        .flat_map(|key| &key.parts)
        .filter_map(|part| part.name.as_deref());
    names
        .map(|name| {
            name.strip_suffix(DECODED)
                .filter(|_| !is_column(name))
                .unwrap_or(name)
                .into()
        })
        .collect()
}
