//! The functions that manage models and columns.

use super::call::Kind::{Direct, Pure};
use super::call::{Call, Function};
use crate::api::OwnedValue;
use crate::error::{Result, bail, try_concat};
use crate::schema::{Catalog, CompressedColumn, model_store};
use crate::sql::eq_identifier;
use crate::{convert, inspect};
use ztext::{Model, ModelId};

pub const FUNCTIONS: &[Function] = &[
    Function("ztext_model", 1..=1, Pure, |call| {
        try_concat(&[call.model(0)?.as_bytes()]).map(OwnedValue::Blob)
    }),
    Function("ztext_add_model", 1..=2, Direct, |call| {
        let model = Model::from_bytes(call.blob(0)?)?;
        model_store::add(call.connection.db, &schema(call, 1)?, &model)?;
        Ok(OwnedValue::text(model.id()))
    }),
    Function("ztext_drop_model", 1..=2, Direct, drop_model),
    Function("ztext_enable", 2..=4, Direct, |call| {
        let options = call.optional_name(3)?.unwrap_or_default();
        convert::enable(
            call.connection,
            &call.name(0)?,
            &call.name(1)?,
            model_id(call, 2)?,
            &options,
        )
        .map(OwnedValue::text)
    }),
    Function("ztext_retrain", 2..=3, Direct, |call| {
        convert::retrain(
            call.connection,
            &call.name(0)?,
            &call.name(1)?,
            model_id(call, 2)?,
        )
        .map(OwnedValue::text)
    }),
    Function("ztext_disable", 2..=2, Direct, |call| {
        convert::disable(call.connection, &call.name(0)?, &call.name(1)?).map(OwnedValue::Integer)
    }),
    Function("ztext_shrink", 0..=2, Direct, |call| {
        let table = call.optional_name(0)?;
        convert::shrink(call.connection, table.as_deref(), call.option(1)?).map(OwnedValue::Integer)
    }),
    Function("ztext_disable_all", 0..=1, Direct, |call| {
        let table = call.optional_name(0)?;
        convert::disable_all(call.connection, table.as_deref()).map(OwnedValue::Integer)
    }),
    Function("ztext_verify", 2..=2, Direct, |call| {
        inspect::verify(call.connection, &call.name(0)?, &call.name(1)?).map(OwnedValue::Integer)
    }),
];

fn model_id(call: &Call, index: usize) -> Result<Option<ModelId>> {
    Ok(call
        .optional_name(index)?
        .map(|name| name.parse())
        .transpose()?)
}

fn schema(call: &Call, index: usize) -> Result<String> {
    let name = call.optional_name(index)?.unwrap_or_else(|| "main".into());
    let schemas = call.connection.db.schemas()?;
    match schemas
        .into_iter()
        .find(|schema| eq_identifier(schema, &name))
    {
        Some(schema) => Ok(schema),
        None => bail!("no such database: {name}"),
    }
}

fn drop_model(call: &Call) -> Result<OwnedValue> {
    let db = call.connection.db;
    let id: ModelId = call.name(0)?.parse()?;
    let schema = schema(call, 1)?;
    // In one transaction, so that no other connection can start to use the model after the check.
    convert::atomically(call.connection, &schema, || {
        let columns = Catalog::load(db, &schema)?.compressed_columns()?;
        let uses_it = |model: &str| {
            model
                .parse::<ModelId>()
                .is_ok_and(|model| model.key() == id.key())
        };
        match columns.iter().find(|column| uses_it(&column.model)) {
            Some(CompressedColumn {
                table,
                name: column,
                ..
            }) if !id.is_builtin() => {
                bail!(
                    "model '{id}' is in use by {table}.{column}; retrain or disable that column first"
                )
            }
            _ => model_store::remove(db, &schema, &id),
        }
    })?;
    Ok(OwnedValue::text(id.key()))
}
