//! The foreign keys of a database, one pair of columns at a time, by the names that users know.

use crate::api::Db;
use crate::error::Result;
use crate::schema::{Catalog, Column, Table};
use crate::sql::{quote, same};

pub struct Link {
    pub child: String,
    pub child_column: String,
    pub parent: String,
    /// `None` if the parent, or its primary key, is missing.
    pub parent_column: Option<String>,
    pub on_update: String,
    pub on_delete: String,
}

impl Link {
    pub fn is_from(&self, table: &str, column: &str) -> bool {
        same(&self.child, table) && same(&self.child_column, column)
    }

    pub fn is_to(&self, table: &str, column: &str) -> bool {
        same(&self.parent, table) && self.parent_column.as_ref().is_some_and(|name| same(name, column))
    }

    /// The parent's table and column, if they exist.
    pub fn target(&self, db: Db, catalog: &Catalog) -> Result<Option<(Table, Column)>> {
        let exists = catalog.relation(&self.parent).is_some_and(|object| object.is_ordinary_table());
        let Some(name) = self.parent_column.as_ref().filter(|_| exists || catalog.is_converted(&self.parent)) else {
            return Ok(None);
        };
        let table = catalog.table(db, &self.parent)?;
        let column = table.column(name).ok().cloned();
        Ok(column.map(|column| (table, column)))
    }
}

pub struct Links(pub Vec<Link>);

impl Links {
    pub fn load(db: Db, catalog: &Catalog) -> Result<Links> {
        let (schema, mut links) = (quote(&catalog.schema), Vec::new());
        for object in catalog.objects.iter().filter(|object| object.is_ordinary_table()) {
            let sql = format!("PRAGMA {schema}.foreign_key_list({})", quote(&object.name));
            type Row = (i64, i64, String, String, Option<String>, String, String);
            for (_, rank, parent, child_column, named, on_update, on_delete) in
                db.query(&sql, [], |row| Row::try_from(row))?
            {
                let (child, parent) =
                    (catalog.public_name(&object.name).into(), catalog.public_name(&parent).to_owned());
                let parent_column = named.or_else(|| {
                    let columns = catalog.table(db, &parent).ok()?.columns;
                    columns.into_iter().find(|column| column.key_rank == rank + 1).map(|column| column.name)
                });
                links.push(Link { child, child_column, parent, parent_column, on_update, on_delete });
            }
        }
        Ok(Links(links))
    }

    /// A column, then every column that a chain of foreign keys ties to it, in either direction.
    pub fn closure(&self, db: Db, catalog: &Catalog, table: Table, column: Column) -> Result<Vec<(Table, Column)>> {
        let (mut members, mut done) = (vec![(table, column)], 0);
        while let Some((table, column)) = members.get(done).map(|(t, c)| (t.name.clone(), c.name.clone())) {
            for link in &self.0 {
                let other = if link.is_from(&table, &column) {
                    link.target(db, catalog)?
                } else if link.is_to(&table, &column) {
                    let child = catalog.table(db, &link.child)?;
                    Some((child.clone(), child.column(&link.child_column)?.clone()))
                } else {
                    None
                };
                let is_new =
                    |(t, c): &(Table, Column)| !members.iter().any(|(mt, mc)| mt.name == t.name && mc.name == c.name);
                if let Some(other) = other.filter(is_new) {
                    members.push(other);
                }
            }
            done += 1;
        }
        Ok(members)
    }
}
