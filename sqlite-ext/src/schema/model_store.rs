//! Stores a database's models in a table, and copies of them in comments in the schema.

use crate::api::Db;
use crate::error::{Error, Result, bail};
use crate::schema::{Catalog, MODULE};
use crate::sql::qualified;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::{ops::Deref, sync::Arc};
use ztext::{Model, ModelId};

/// The table of models, in each database that has any.
pub const STORE: &str = "ztext_model_store";

#[derive(Clone)]
pub enum ModelRef {
    Builtin,
    Trained(Arc<Model>),
}

impl ModelRef {
    pub fn new(model: Model) -> ModelRef {
        if model.is_builtin() {
            ModelRef::Builtin
        } else {
            ModelRef::Trained(Arc::new(model))
        }
    }
}

impl Deref for ModelRef {
    type Target = Model;

    #[inline]
    fn deref(&self) -> &Model {
        match self {
            ModelRef::Builtin => Model::builtin(),
            ModelRef::Trained(model) => model,
        }
    }
}

/// Formats a model as an SQL comment, for the definition of a table with decoded columns.
///
/// Python's `iterdump` writes tables in name order, so the model store comes nearly last.
/// Reloading a row computes its decoded columns, so their models must arrive with the table.
pub fn copy_as_comment(model: &Model) -> String {
    // 57 bytes make a line of 76 characters, as in MIME.
    const BYTES_IN_A_LINE: usize = 57;
    let lines: Vec<_> = model
        .as_bytes()
        .chunks(BYTES_IN_A_LINE)
        .map(|bytes| BASE64_STANDARD.encode(bytes))
        .collect();
    format!("\n{}{}\n*/", copy_heading(&model.id()), lines.join("\n"))
}

fn copy_heading(id: &ModelId) -> String {
    format!("/* A copy of model {}, for reloading a dump:\n", id.key())
}

/// Looks in every database for a comment that [`copy_as_comment`] wrote for this model.
pub fn read_copy(db: Db, id: &ModelId) -> Option<ModelRef> {
    let catalogs = db
        .schemas()
        .ok()?
        .into_iter()
        .filter_map(|schema| Catalog::load(db, &schema).ok());
    catalogs
        .flat_map(|catalog| catalog.objects)
        .filter(|object| object.uses_module(MODULE))
        .find_map(|table| {
            // A dump may have been saved with other line endings.
            let (_, rest) = table.sql.split_once(copy_heading(id).trim_end())?;
            let (lines, _) = rest.split_once("*/")?;
            let bytes = BASE64_STANDARD
                .decode(lines.split_whitespace().collect::<String>())
                .ok()?;
            Model::from_bytes(&bytes)
                .ok()
                .filter(|model| id.matches(model))
                .map(ModelRef::new)
        })
}

/// Reads a model from one database, bypassing the cache.
pub fn read(db: Db, schema: &str, id: &ModelId) -> Result<Option<ModelRef>> {
    if id.is_builtin() {
        return Ok(Some(ModelRef::Builtin));
    }
    if !has_store(db, schema)? {
        return Ok(None);
    }
    let sql = format!(
        "SELECT data FROM {} WHERE id = ?1 LIMIT 1",
        qualified(schema, STORE)
    );
    let parse = |row: &rusqlite::Row| {
        Ok(Model::from_bytes(
            row.get_ref(0)?.as_blob().unwrap_or_default(),
        ))
    };
    let Some(parsed) = db.query(&sql, [id.key()], parse)?.pop() else {
        return Ok(None);
    };
    let model =
        parsed.map_err(|error| Error::from(error).within(format!("stored model '{id}'")))?;
    if model.id().key() != id.key() {
        bail!("stored model '{id}': its bytes do not have the hash that its id gives");
    }
    Ok(id.matches(&model).then(|| ModelRef::new(model)))
}

pub fn is_stored(db: Db, schema: &str, id: &ModelId) -> Result<bool> {
    let sql = format!("SELECT 1 FROM {} WHERE id = ?1", qualified(schema, STORE));
    Ok(has_store(db, schema)? && db.sql().prepare(&sql)?.exists([id.key()])?)
}

fn has_store(db: Db, schema: &str) -> Result<bool> {
    let catalog = qualified(schema, "sqlite_master");
    let sql = format!(
        "SELECT coalesce(rootpage, 0) > 0 AND type = 'table' FROM {catalog} WHERE name = ?1 COLLATE NOCASE"
    );
    match db.query(&sql, [STORE], |row| row.get(0))?.first() {
        Some(false) => bail!("{schema}.{STORE} is not an ordinary table"),
        found => Ok(found.is_some()),
    }
}

/// Stores `model` in `schema`. A damaged copy there is replaced.
pub fn add(db: Db, schema: &str, model: &Model) -> Result<()> {
    if model.is_builtin() {
        return Ok(());
    }
    let store = qualified(schema, STORE);
    if !has_store(db, schema)? {
        db.run(&format!(
            "CREATE TABLE {store}(id TEXT PRIMARY KEY, data BLOB NOT NULL)"
        ))?;
    }
    let rowid = db.last_insert_rowid();
    let sql = format!(
        "INSERT INTO {store}(id, data) VALUES (?1, ?2) ON CONFLICT(id) DO UPDATE SET data = ?2 WHERE data IS NOT ?2"
    );
    db.sql()
        .execute(&sql, (model.id().key(), model.as_bytes()))?;
    db.set_last_insert_rowid(rowid);
    Ok(())
}

/// Deletes a model, even a damaged one.
pub fn remove(db: Db, schema: &str, id: &ModelId) -> Result<()> {
    if id.is_builtin() {
        bail!("the built-in model is part of the library, and cannot be dropped");
    }
    let is_unknown = matches!(read(db, schema, id), Ok(None));
    let sql = format!("DELETE FROM {} WHERE id = ?1", qualified(schema, STORE));
    if is_unknown || db.sql().execute(&sql, [id.key()])? == 0 {
        bail!("unknown model '{id}': database {schema} does not store it");
    }
    Ok(())
}

/// The id and the size of each model in `schema`.
pub fn list(db: Db, schema: &str) -> Result<Vec<(String, i64)>> {
    if !has_store(db, schema)? {
        return Ok(Vec::new());
    }
    let sql = format!(
        "SELECT id, length(data) FROM {} ORDER BY id",
        qualified(schema, STORE)
    );
    db.query(&sql, [], |row| Ok((row.get(0)?, row.get(1)?)))
}
