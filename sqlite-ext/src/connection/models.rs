//! Finds a model for a connection, in its cache or in any of its databases.

use super::ConnectionState;
use super::model_cache::{CACHED_MODELS, Cached};
use crate::api::Db;
use crate::error::{Result, bail};
use crate::schema::model_store::{ModelRef, STORE, read, read_copy};
use crate::schema::{Column, Table};
use crate::sql::qualified;
use rusqlite::types::ValueRef;
use ztext::ModelId;

/// The model that `id` names, from any attached database.
///
/// A cached model is used only while it is still stored, since the cache outlives a rollback or a
/// DETACH. No value may be compressed under a model that the database has lost.
pub fn find(connection: &ConnectionState, id: &ModelId) -> Result<ModelRef> {
    let position = connection
        .models
        .stored
        .borrow()
        .iter()
        .position(|cached| cached.id == *id);
    let cached = position.map(|position| connection.models.stored.borrow_mut().remove(position));
    if cached.is_none() && id.is_builtin() {
        return Ok(ModelRef::Builtin);
    }
    let found = connection.nested(|| match cached {
        Some(cached) if is_still_stored(connection, &cached) => Ok(cached),
        _ => search(connection.db, id),
    })?;
    let model = found.model.clone();
    let mut cache = connection.models.stored.borrow_mut();
    cache.truncate(CACHED_MODELS - 1);
    cache.insert(0, found);
    Ok(model)
}

/// Like [`find`], but falls back on a copy of the model in a comment in the schema.
/// The copy is checked against the hash in `id`.
pub fn find_for_decoding(connection: &ConnectionState, id: &ModelId) -> Result<ModelRef> {
    if let Some(model) = connection
        .models
        .copies
        .borrow()
        .iter()
        .find(|model| id.matches(model))
    {
        return Ok(model.clone());
    }
    find(connection, id).or_else(|error| {
        let model = read_copy(connection.db, id).ok_or(error)?;
        let mut copies = connection.models.copies.borrow_mut();
        copies.truncate(CACHED_MODELS - 1);
        copies.insert(0, model.clone());
        Ok(model)
    })
}

/// The model of a compressed column, read from the table's own database.
pub fn model_of(connection: &ConnectionState, table: &Table, column: &Column) -> Result<ModelRef> {
    let Some(id) = &column.model else {
        bail!("{}.{} is not compressed", table.name, column.name)
    };
    match connection.nested(|| read(connection.db, &table.schema, id))? {
        Some(model) => Ok(model),
        None => bail!(
            "unknown model '{id}': database {} has lost it; restore it with ztext_add_model()",
            table.schema
        ),
    }
}

fn is_still_stored(connection: &ConnectionState, cached: &Cached) -> bool {
    let found = connection.with_statement(&cached.probe, |probe| {
        probe.bind(1, ValueRef::Text(cached.id.key().as_bytes()))?;
        probe.step()
    });
    found.unwrap_or(false)
}

fn search(db: Db, id: &ModelId) -> Result<Cached> {
    for schema in db.schemas()? {
        if let Some(model) = read(db, &schema, id)? {
            let probe = format!("SELECT 1 FROM {} WHERE id = ?1", qualified(&schema, STORE)).into();
            return Ok(Cached {
                id: id.clone(),
                model,
                probe,
            });
        }
    }
    bail!("unknown model '{id}': no attached database stores it; add it with ztext_add_model()")
}
