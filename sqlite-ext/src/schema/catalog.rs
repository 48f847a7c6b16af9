//! A copy of one database's `sqlite_schema`.

use super::{MODULE, STORAGE, Spec, Table};
use crate::api::Db;
use crate::error::{Result, bail};
use crate::sql::{Sql, eq_identifier, literal, qualified};

/// A row of `sqlite_schema`.
#[derive(Clone, PartialEq)]
pub struct Object {
    /// `None` for a new object, which is not in `sqlite_schema` yet.
    pub rowid: Option<i64>,
    pub kind: String,
    pub name: String,
    pub table: String,
    /// Empty for the index of a UNIQUE or PRIMARY KEY constraint.
    pub sql: String,
    /// Whether invalid UTF-8 was replaced when the row was read. It must then not be written back.
    pub is_lossy: bool,
}

impl Object {
    /// Makes a new view or virtual table. No other kind can be added, since it would need pages.
    pub fn new(kind: &str, name: &str, sql: String) -> Object {
        Object {
            rowid: None,
            kind: kind.into(),
            name: name.into(),
            table: name.into(),
            sql,
            is_lossy: false,
        }
    }

    pub fn is_ordinary_table(&self) -> bool {
        self.kind == "table" && !self.is_virtual()
    }

    fn is_virtual(&self) -> bool {
        // The test of the prefix avoids tokenizing the definition of every ordinary table.
        self.kind == "table"
            && !self.sql.starts_with("CREATE TABLE")
            && Sql::new(&self.sql).module().is_some()
    }

    pub fn uses_module(&self, module: &str) -> bool {
        self.is_virtual()
            && Sql::new(&self.sql)
                .module()
                .is_some_and(|name| name.names(module))
    }

    /// The spec of a converted table, and an empty one for anything else.
    pub fn spec(&self) -> Result<Spec> {
        if !self.uses_module(MODULE) {
            return Ok(Spec::default());
        }
        let sql = Sql::new(&self.sql);
        Spec::parse(&self.sql[sql.byte_range(sql.first_list())])
            .map_err(|error| error.within(&self.name))
    }
}

pub struct CompressedColumn {
    pub table: String,
    pub name: String,
    /// The model's id.
    pub model: String,
}

#[derive(Clone, Default)]
pub struct Catalog {
    pub schema: String,
    pub objects: Vec<Object>,
}

impl Catalog {
    pub fn load(db: Db, schema: &str) -> Result<Catalog> {
        Catalog::load_where(db, schema, "1")
    }

    /// Loads the schema of the temporary database.
    /// Reading it would make SQLite create that database, so this first checks that it exists.
    pub fn load_temp(db: Db) -> Result<Catalog> {
        if db.has_temp() {
            Catalog::load(db, "temp")
        } else {
            Ok(Catalog {
                schema: "temp".into(),
                objects: Vec::new(),
            })
        }
    }

    /// Loads only one table, with its indexes and triggers.
    pub fn load_table(db: Db, schema: &str, table: &str) -> Result<Catalog> {
        Catalog::load_where(
            db,
            schema,
            &format!("tbl_name = {} COLLATE NOCASE", literal(table)),
        )
    }

    fn load_where(db: Db, schema: &str, condition: &str) -> Result<Catalog> {
        let source = qualified(schema, "sqlite_master");
        let sql = format!(
            "SELECT rowid, type, name, tbl_name, sql FROM {source} WHERE {condition} ORDER BY 1"
        );
        let objects = db.query(&sql, [], |row| {
            let bytes =
                [1, 2, 3, 4].map(|index| row.get_ref_unwrap(index).as_bytes().unwrap_or_default());
            let is_lossy = bytes.iter().any(|bytes| str::from_utf8(bytes).is_err());
            let [kind, name, table, sql] =
                bytes.map(|bytes| String::from_utf8_lossy(bytes).into_owned());
            Ok(Object {
                rowid: row.get(0)?,
                kind: kind.to_ascii_lowercase(),
                name,
                table,
                sql,
                is_lossy,
            })
        })?;
        Ok(Catalog {
            schema: schema.into(),
            objects,
        })
    }

    /// Finds the table or view that a user means by `text`, in every database that has one.
    /// Returns each such database's catalog with the table's own name, in SQLite's search order.
    ///
    /// `text` is first tried as a literal name, which is how `ztext_columns` lists tables.
    /// It is then tried as SQL, such as `aux."my table"`.
    pub fn locate(db: Db, text: &str) -> Result<Vec<(Catalog, String)>> {
        let sql = Sql::new(text);
        let mut readings = vec![(None, text.into())];
        match sql.all().len() {
            1 => readings.push((None, sql.at(0).name())),
            3 if sql.at(1).is(".") => readings.push((Some(sql.at(0).name()), sql.at(2).name())),
            _ => {}
        }
        let catalogs = db
            .schemas()?
            .iter()
            .map(|schema| Catalog::load(db, schema))
            .collect::<Result<Vec<_>>>()?;
        for (schema, name) in readings {
            let searched = catalogs.iter().filter(|c| {
                schema
                    .as_ref()
                    .is_none_or(|schema| eq_identifier(schema, &c.schema))
            });
            let found: Vec<_> = searched
                .filter_map(|c| Some((c.clone(), c.relation(&name)?.name.clone())))
                .collect();
            if !found.is_empty() {
                return Ok(found);
            }
        }
        bail!("no such table: {text}")
    }

    /// The first table that [`Catalog::locate`] finds for `text`.
    pub fn find_table(db: Db, text: &str) -> Result<Table> {
        let (catalog, name) = Catalog::locate(db, text)?.swap_remove(0);
        catalog.table(db, &name)
    }

    /// The table or view of this name.
    pub fn relation(&self, name: &str) -> Option<&Object> {
        self.objects.iter().find(|object| {
            matches!(&*object.kind, "table" | "view") && eq_identifier(&object.name, name)
        })
    }

    pub fn ordinary_table(&self, name: &str) -> Option<&Object> {
        self.relation(name)
            .filter(|object| object.is_ordinary_table())
    }

    pub fn table(&self, db: Db, name: &str) -> Result<Table> {
        let Some(object) = self.relation(name) else {
            bail!("no such table: {}.{name}", self.schema)
        };
        let spec = object.spec()?;
        if spec.is_plain() && !object.is_ordinary_table() {
            bail!(
                "{name} is a view or a virtual table, and only an ordinary table can have compressed columns"
            );
        }
        Table::load(db, self, &object.name, spec)
    }

    pub fn is_converted(&self, name: &str) -> bool {
        self.relation(name)
            .is_some_and(|object| object.uses_module(MODULE))
    }

    /// The **public name** of a table, which is the one that users know.
    /// That is `t` for the storage table `t_ztext`, and `name` itself for any other table.
    pub fn public_name<'a>(&self, name: &'a str) -> &'a str {
        let parts = name
            .len()
            .checked_sub(STORAGE.len())
            .and_then(|len| name.split_at_checked(len));
        parts
            .filter(|(stem, suffix)| eq_identifier(suffix, STORAGE) && self.is_converted(stem))
            .map_or(name, |(stem, _)| stem)
    }

    pub fn compressed_columns(&self) -> Result<Vec<CompressedColumn>> {
        let mut found = Vec::new();
        for object in &self.objects {
            let columns = object.spec()?.columns.into_iter();
            found.extend(columns.map(|(name, model)| CompressedColumn {
                table: object.name.clone(),
                name,
                model: model.to_string(),
            }));
        }
        Ok(found)
    }
}
