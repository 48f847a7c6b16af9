//! The columns, the key and the indexes of a table.

use super::{Catalog, DECODED, STORAGE, Spec};
use crate::api::Db;
use crate::error::{Result, bail};
use crate::sql::{Sql, qualified, quote, same};
use crate::storage::Affinity;
use ztext::ModelId;

#[derive(Clone)]
pub struct Column {
    pub name: String,
    /// The type as the user declared it.
    pub declared: String,
    pub affinity: Affinity,
    pub collation: String,
    pub not_null: bool,
    pub has_default: bool,
    /// Its place in the primary key, from 1, or 0.
    pub key_rank: i64,
    pub model: Option<ModelId>,
    /// Whether the storage table has a generated column with this one's text.
    pub has_decoded: bool,
}

impl Column {
    pub fn is_binary(&self) -> bool {
        same(&self.collation, "BINARY")
    }

    /// The declared type, as SQL.
    pub fn type_sql(&self) -> String {
        if self.declared.is_empty() { String::new() } else { quote(&self.declared) }
    }

    pub fn decoded_name(&self) -> String {
        format!("{}{DECODED}", self.name)
    }
}

pub struct Index {
    pub name: String,
    pub is_primary: bool,
    pub is_unique: bool,
    /// The name and collation of each key column. An expression has no name.
    pub columns: Vec<(Option<String>, String)>,
}

/// A plain or a converted table, as its users see it.
#[derive(Clone)]
pub struct Table {
    pub schema: String,
    pub name: String,
    pub spec: Spec,
    /// The columns that are not generated.
    pub columns: Vec<Column>,
    pub generated: Vec<String>,
    pub is_strict: bool,
    /// The INTEGER PRIMARY KEY.
    pub rowid_alias: Option<usize>,
    /// The columns and collations of the primary key of a WITHOUT ROWID table. Empty for other tables.
    pub key: Vec<(usize, String)>,
}

impl Table {
    pub fn load(db: Db, catalog: &Catalog, name: &str, spec: Spec) -> Result<Table> {
        let mut table = Table {
            schema: catalog.schema.clone(),
            name: name.into(),
            spec,
            columns: Vec::new(),
            generated: Vec::new(),
            is_strict: false,
            rowid_alias: None,
            key: Vec::new(),
        };
        let Some(object) = catalog.relation(&table.physical()).filter(|object| object.is_ordinary_table()) else {
            bail!("{name}: its storage table {} is missing, or is not an ordinary table", table.physical());
        };
        let sql = Sql::new(&object.sql);
        let has_option = |option| sql.find(sql.first_list().end..sql.all().end, &[option]).is_some();
        table.is_strict = has_option("STRICT");
        table.load_columns(db)?;
        table.load_key(db, has_option("WITHOUT"))?;
        Ok(table)
    }

    fn load_columns(&mut self, db: Db) -> Result<()> {
        let sql = format!("PRAGMA {}.table_xinfo({})", quote(&self.schema), quote(&self.physical()));
        type Row = (i64, String, String, bool, Option<String>, i64, bool);
        let rows: Vec<Row> = db.query(&sql, [], |row| row.try_into())?;
        self.generated = rows.iter().filter(|row| row.6).map(|row| row.1.clone()).collect();
        for (_, name, mut declared, not_null, default, key_rank, _) in rows.into_iter().filter(|row| !row.6) {
            let model = self.spec.model(&name).cloned();
            if self.is_strict && model.is_some() && same(&declared, "BLOB") {
                declared = "TEXT".into();
            }
            self.columns.push(Column {
                affinity: Affinity::of(&declared, self.is_strict),
                collation: db.collation(&self.schema, &self.physical(), &name)?,
                has_default: default.is_some_and(|default| !same(&default, "NULL")),
                has_decoded: model.is_some() && self.generated.iter().any(|g| same(g, &format!("{name}{DECODED}"))),
                name,
                declared,
                not_null,
                key_rank,
                model,
            });
        }
        match self.spec.columns.iter().find(|(name, _)| self.position(name).is_none()) {
            Some((name, _)) => bail!("{}: its storage table has no column {name}", self.name),
            None => Ok(()),
        }
    }

    fn load_key(&mut self, db: Db, without_rowid: bool) -> Result<()> {
        match self.indexes(db)?.into_iter().find(|index| index.is_primary) {
            None => self.rowid_alias = self.columns.iter().position(|column| column.key_rank > 0),
            Some(index) if without_rowid => {
                let parts = index.columns.into_iter();
                self.key = parts.filter_map(|(name, collation)| Some((self.position(&name?)?, collation))).collect();
            }
            Some(_) => {}
        }
        Ok(())
    }

    pub fn indexes(&self, db: Db) -> Result<Vec<Index>> {
        let schema = quote(&self.schema);
        let list = format!("PRAGMA {schema}.index_list({})", quote(&self.physical()));
        let rows: Vec<(i64, String, bool, String, bool)> = db.query(&list, [], |row| row.try_into())?;
        let index = |(_, name, is_unique, origin, is_partial): (i64, String, bool, String, bool)| {
            let info = format!("PRAGMA {schema}.index_xinfo({})", quote(&name));
            let parts: Vec<(i64, i64, Option<String>, bool, String, bool)> =
                db.query(&info, [], |row| row.try_into())?;
            let columns = parts.into_iter().filter(|part| part.5).map(|part| (part.2, part.4)).collect();
            Ok(Index { name, is_primary: origin == "pk", is_unique: is_unique && !is_partial, columns })
        };
        rows.into_iter().map(index).collect()
    }

    /// The name of the ordinary table that holds the rows under `spec`.
    pub fn physical_under(&self, spec: &Spec) -> String {
        if spec.is_plain() { self.name.clone() } else { format!("{}{STORAGE}", self.name) }
    }

    pub fn physical(&self) -> String {
        self.physical_under(&self.spec)
    }

    /// The table that holds the rows, as SQL.
    pub fn source(&self) -> String {
        qualified(&self.schema, &self.physical())
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| same(&column.name, name))
    }

    /// The column that a user means by `text`, which may be in quotes.
    pub fn column(&self, text: &str) -> Result<&Column> {
        let sql = Sql::new(text);
        let unquoted = || self.position(&sql.at(0).name()).filter(|_| sql.all().len() == 1);
        match self.position(text).or_else(unquoted) {
            Some(position) => Ok(&self.columns[position]),
            None if self.generated.iter().any(|name| same(name, text)) => bail!("{}.{text} is generated", self.name),
            None => bail!("no such column: {}.{text}", self.name),
        }
    }

    /// A name for the rowid that no other column hides, as SQL.
    pub fn rowid_sql(&self) -> Result<String> {
        if let Some(alias) = self.rowid_alias {
            return Ok(quote(&self.columns[alias].name));
        }
        let is_free = |name: &&str| self.position(name).is_none() && !self.generated.iter().any(|g| same(g, name));
        match ["rowid", "_rowid_", "oid"].into_iter().find(is_free) {
            Some(name) => Ok(name.into()),
            None => bail!("{} has columns named rowid, _rowid_ and oid, which hide its rowid; rename one", self.name),
        }
    }

    /// The columns that identify a row, as SQL.
    pub fn key_sql(&self) -> Result<Vec<String>> {
        if self.key.is_empty() {
            return Ok(vec![self.rowid_sql()?]);
        }
        Ok(self.key.iter().map(|&(position, _)| quote(&self.columns[position].name)).collect())
    }

    /// Puts the names that the user knows into a message about the storage table.
    pub fn public_message(&self, message: &str) -> String {
        let decoded = self.columns.iter().filter(|column| column.has_decoded);
        let message = message.replace(&self.physical(), &self.name);
        decoded.fold(message, |message, column| message.replace(&column.decoded_name(), &column.name))
    }
}
