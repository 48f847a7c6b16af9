//! The columns, the key and the indexes of a table.

use super::{Catalog, DECODED, STORAGE, Spec};
use crate::api::Db;
use crate::error::{Result, bail};
use crate::sql::{
    KeyDefinition, Names, ROWID_NAMES, Sql, TableDefinition, eq_identifier, qualified, quote,
    unmark,
};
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
    pub model: Option<ModelId>,
    /// Whether the storage table has a decoded column for this column.
    pub has_decoded: bool,
}

impl Column {
    pub fn is_binary(&self) -> bool {
        eq_identifier(&self.collation, "BINARY")
    }

    /// The declared type, as SQL.
    pub fn type_sql(&self) -> String {
        if self.declared.is_empty() {
            String::new()
        } else {
            quote(&self.declared)
        }
    }

    pub fn decoded_name(&self) -> String {
        format!("{}{DECODED}", self.name)
    }
}

/// One column of the primary key of a WITHOUT ROWID table.
#[derive(Clone)]
pub struct KeyColumn {
    pub position: usize,
    pub collation: String,
}

pub struct Index {
    pub name: String,
    pub is_primary: bool,
    pub is_unique: bool,
    /// The name and collation of each key column. An expression has no name.
    pub columns: Vec<(Option<String>, String)>,
    /// The names in the WHERE clause of a partial index.
    pub condition_names: Names,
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
    /// The position of the INTEGER PRIMARY KEY column, if there is one.
    pub rowid_alias: Option<usize>,
    pub has_primary_key: bool,
    /// The columns and collations of the primary key of a WITHOUT ROWID table.
    /// Empty for other tables.
    pub key: Vec<KeyColumn>,
    /// Whether each of those columns descends.
    key_descends: Vec<bool>,
}

impl Table {
    /// A table with no columns yet.
    pub fn new(schema: &str, name: &str, spec: Spec) -> Table {
        Table {
            schema: schema.into(),
            name: name.into(),
            spec,
            columns: Vec::new(),
            generated: Vec::new(),
            is_strict: false,
            rowid_alias: None,
            has_primary_key: false,
            key: Vec::new(),
            key_descends: Vec::new(),
        }
    }

    pub fn load(db: Db, catalog: &Catalog, name: &str, spec: Spec) -> Result<Table> {
        let mut table = Table::new(&catalog.schema, name, spec);
        let Some(object) = catalog.ordinary_table(&table.physical()) else {
            bail!(
                "{name}: its storage table {} is missing, or is not an ordinary table",
                table.physical()
            );
        };
        let definition = TableDefinition::parse(&Sql::new(&object.sql));
        table.is_strict = definition.is_strict;
        table.load_columns(db, &definition)?;
        table.load_key(&definition);
        // A conversion may have replaced PRIMARY KEY by UNIQUE, so this reads the original text.
        table.has_primary_key = TableDefinition::parse(&Sql::new(&unmark(&object.sql)))
            .primary_key()
            .is_some();
        Ok(table)
    }

    /// Stands in for a converted table that has no storage table.
    /// It has only the columns that `spec` names.
    pub fn without_storage(schema: &str, name: &str, spec: Spec) -> Table {
        let column = |(name, model): &(String, ModelId)| Column {
            name: name.clone(),
            declared: String::new(),
            affinity: Affinity::None,
            collation: "BINARY".into(),
            not_null: false,
            has_default: false,
            model: Some(model.clone()),
            has_decoded: false,
        };
        Table {
            columns: spec.columns.iter().map(column).collect(),
            ..Table::new(schema, name, spec)
        }
    }

    fn load_columns(&mut self, db: Db, definition: &TableDefinition) -> Result<()> {
        let (generated, stored): (Vec<_>, Vec<_>) = definition
            .columns
            .iter()
            .partition(|column| column.is_generated);
        self.generated = generated
            .into_iter()
            .map(|column| column.name.clone())
            .collect();
        for column in stored {
            let name = column.name.clone();
            let model = self.spec.model(&name).cloned();
            let metadata = db.column_metadata(&self.schema, &self.physical(), &name)?;
            let mut declared = metadata.declared_type;
            // In a STRICT table, the conversion has changed the type from TEXT to BLOB.
            if self.is_strict && model.is_some() && eq_identifier(&declared, "BLOB") {
                declared = "TEXT".into();
            }
            let decoded_name = format!("{name}{DECODED}");
            let has_decoded = model.is_some()
                && self
                    .generated
                    .iter()
                    .any(|generated| eq_identifier(generated, &decoded_name));
            self.columns.push(Column {
                affinity: Affinity::of(&declared, self.is_strict),
                has_default: column.has_default,
                has_decoded,
                name,
                declared,
                collation: metadata.collation,
                not_null: metadata.not_null,
                model,
            });
        }
        match self
            .spec
            .columns
            .iter()
            .find(|(name, _)| self.position(name).is_none())
        {
            Some((name, _)) => bail!("{}: its storage table has no column {name}", self.name),
            None => Ok(()),
        }
    }

    fn load_key(&mut self, definition: &TableDefinition) {
        let Some(key) = definition.primary_key() else {
            return;
        };
        let parts = self.index(String::new(), key).columns.into_iter();
        let parts: Vec<_> = parts
            .filter_map(|(name, collation)| {
                Some(KeyColumn {
                    position: self.position(&name?)?,
                    collation,
                })
            })
            .collect();
        if definition.is_without_rowid {
            self.key = parts;
            self.key_descends = key.parts.iter().map(|part| part.descends).collect();
        } else if let [KeyColumn { position, .. }] = parts[..] {
            let is_alias = eq_identifier(&self.columns[position].declared, "INTEGER")
                && !key.is_descending_column;
            self.rowid_alias = is_alias.then_some(position);
        }
    }

    /// The indexes that the table has now, with those of its PRIMARY KEY and UNIQUE constraints.
    pub fn indexes(&self, db: Db) -> Result<Vec<Index>> {
        let physical = self.physical();
        let catalog = Catalog::load_table(db, &self.schema, &physical)?;
        let mut indexes: Vec<Index> = Vec::new();
        let definition = catalog
            .ordinary_table(&physical)
            .map(|table| TableDefinition::parse(&Sql::new(&table.sql)));
        for key in definition.iter().flat_map(|definition| &definition.keys) {
            let index = self.index(
                format!("sqlite_autoindex_{physical}_{}", indexes.len() + 1),
                key,
            );
            // SQLite makes no index for the rowid, and only one for two keys with the same columns.
            let is_rowid = key.is_primary && self.rowid_alias.is_some();
            if !is_rowid && !indexes.iter().any(|known| known.columns == index.columns) {
                indexes.push(index);
            }
        }
        for object in catalog
            .objects
            .iter()
            .filter(|object| object.kind == "index" && !object.sql.is_empty())
        {
            let sql = Sql::new(&object.sql);
            indexes.push(Index {
                condition_names: sql.names(sql.first_list().end..sql.all().end),
                ..self.index(object.name.clone(), &KeyDefinition::parse_index(&sql))
            });
        }
        Ok(indexes)
    }

    fn index(&self, name: String, key: &KeyDefinition) -> Index {
        let own_collation = |name: &String| {
            let position = self.position(name).or(self.decoded_position(name))?;
            Some(self.columns[position].collation.clone())
        };
        let columns = key.parts.iter().map(|part| {
            let collation = part
                .collation
                .clone()
                .or_else(|| own_collation(part.name.as_ref()?));
            (part.name.clone(), collation.unwrap_or("BINARY".into()))
        });
        Index {
            name,
            is_primary: key.is_primary,
            is_unique: key.is_unique,
            columns: columns.collect(),
            condition_names: Names::default(),
        }
    }

    /// The name of the ordinary table that would hold the rows if this table had `spec`.
    pub fn physical_under(&self, spec: &Spec) -> String {
        if spec.is_plain() {
            self.name.clone()
        } else {
            format!("{}{STORAGE}", self.name)
        }
    }

    /// The name of the ordinary table that holds the rows: the storage table, or the plain table.
    pub fn physical(&self) -> String {
        self.physical_under(&self.spec)
    }

    /// The table that holds the rows, as SQL.
    pub fn source(&self) -> String {
        qualified(&self.schema, &self.physical())
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns
            .iter()
            .position(|column| eq_identifier(&column.name, name))
    }

    /// The position of the compressed column whose decoded column is called `name`.
    pub fn decoded_position(&self, name: &str) -> Option<usize> {
        self.columns
            .iter()
            .position(|column| column.has_decoded && eq_identifier(&column.decoded_name(), name))
    }

    /// The column that a user means by `text`, which may be in quotes.
    pub fn column(&self, text: &str) -> Result<&Column> {
        let sql = Sql::new(text);
        let unquoted = || {
            self.position(&sql.at(0).name())
                .filter(|_| sql.all().len() == 1)
        };
        match self.position(text).or_else(unquoted) {
            Some(position) => Ok(&self.columns[position]),
            None if self.generated.iter().any(|name| eq_identifier(name, text)) => {
                bail!("{}.{text} is generated", self.name)
            }
            None => bail!("no such column: {}.{text}", self.name),
        }
    }

    /// A name for the rowid that no other column hides, as SQL.
    pub fn rowid_sql(&self) -> Result<String> {
        self.rowid_alias.map_or_else(
            || self.rowid_name(),
            |alias| Ok(quote(&self.columns[alias].name)),
        )
    }

    /// The first of `rowid`, `_rowid_` and `oid` that no column hides.
    /// Setting the rowid by this name fires no trigger that is `UPDATE OF` the rowid's alias.
    pub fn rowid_name(&self) -> Result<String> {
        let is_free = |name: &&str| {
            self.position(name).is_none() && !self.generated.iter().any(|g| eq_identifier(g, name))
        };
        match ROWID_NAMES.into_iter().find(is_free) {
            Some(name) => Ok(name.into()),
            None => bail!(
                "{} has columns named rowid, _rowid_ and oid, which hide its rowid; rename one",
                self.name
            ),
        }
    }

    /// The columns that identify a row, as SQL.
    pub fn key_sql(&self) -> Result<Vec<String>> {
        if self.key.is_empty() {
            return Ok(vec![self.rowid_sql()?]);
        }
        Ok(self
            .key
            .iter()
            .map(|part| quote(&self.columns[part.position].name))
            .collect())
    }

    /// Like [`Table::key_sql`], with a COLLATE clause on each column, for use in comparisons.
    /// A primary key is unique under its own collations, which may differ from its columns'.
    pub fn collated_key_sql(&self) -> Result<Vec<String>> {
        let mut names = self.key_sql()?;
        for (name, part) in names.iter_mut().zip(&self.key) {
            *name += &format!(" COLLATE {}", quote(&part.collation));
        }
        Ok(names)
    }

    /// An ORDER BY list that sorts as the table's key does, given the SQL for each of its values.
    pub fn key_order_sql(&self, values: impl Iterator<Item = String>) -> String {
        let mut terms: Vec<_> = values.collect();
        for (term, (part, &descends)) in terms
            .iter_mut()
            .zip(self.key.iter().zip(&self.key_descends))
        {
            let direction = if descends { " DESC" } else { "" };
            *term += &format!(" COLLATE {}{direction}", quote(&part.collation));
        }
        terms.join(", ")
    }

    /// Replaces the names of the storage table and its decoded columns in `message` by public ones.
    pub fn public_message(&self, message: &str) -> String {
        let decoded = self.columns.iter().filter(|column| column.has_decoded);
        let message = message.replace(&self.physical(), &self.name);
        decoded.fold(message, |message, column| {
            message.replace(&column.decoded_name(), &column.name)
        })
    }
}
