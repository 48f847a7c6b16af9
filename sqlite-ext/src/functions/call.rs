//! The calling convention of the SQL functions: their arguments, results and errors.

use crate::api::OwnedValue;
use crate::connection::{ConnectionState, SharedState, models};
use crate::error::{Error, Result, bail, guarded, try_concat};
use crate::schema::model_store::ModelRef;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::ValueRef;
use std::{borrow::Cow, ops::RangeInclusive, str::FromStr};
use ztext::ModelId;

/// One call of a function.
pub struct Call<'a> {
    pub connection: &'a ConnectionState,
    pub context: &'a Context<'a>,
}

impl<'a> Call<'a> {
    /// An argument, or NULL if it was left out.
    pub fn value(&self, index: usize) -> ValueRef<'a> {
        if index < self.context.len() {
            self.context.get_raw(index)
        } else {
            ValueRef::Null
        }
    }

    pub fn wrong_type(&self, index: usize, wanted: &str) -> Error {
        let found = self.value(index).data_type().to_string().to_uppercase();
        Error::new(format!(
            "argument {} must be {wanted}, but its type is {found}",
            index + 1
        ))
    }

    /// An argument as text. A number is converted as SQLite would convert it.
    pub fn text(&self, index: usize) -> Result<Cow<'a, [u8]>> {
        match self.value(index) {
            ValueRef::Text(text) => Ok(text.into()),
            ValueRef::Integer(number) => Ok(number.to_string().into_bytes().into()),
            real @ ValueRef::Real(_) => self
                .connection
                .with_value(real, |real| Ok(real.text()?.to_vec().into())),
            _ => Err(self.wrong_type(index, "TEXT")),
        }
    }

    pub fn blob(&self, index: usize) -> Result<&'a [u8]> {
        self.value(index)
            .as_blob()
            .map_err(|_| self.wrong_type(index, "a BLOB"))
    }

    /// An argument as UTF-8, for the name of a table, a model or an option.
    pub fn name(&self, index: usize) -> Result<String> {
        match String::from_utf8(try_concat(&[&self.text(index)?])?) {
            Ok(name) => Ok(name),
            Err(_) => bail!("argument {} is not valid UTF-8", index + 1),
        }
    }

    pub fn optional_name(&self, index: usize) -> Result<Option<String>> {
        (self.value(index) != ValueRef::Null)
            .then(|| self.name(index))
            .transpose()
    }

    /// Parses an argument such as a preset, variant or form. NULL or no argument gives the default.
    pub fn option<T: FromStr<Err = ztext::Error> + Default>(&self, index: usize) -> Result<T> {
        Ok(self
            .optional_name(index)?
            .map(|name| name.parse())
            .transpose()?
            .unwrap_or_default())
    }

    /// The model that an argument names, or the built-in model if the argument was left out.
    /// If the name is a constant, SQLite caches the model for the rest of the statement.
    pub fn model(&self, index: usize) -> Result<ModelRef> {
        self.find_model(index, models::find)
    }

    /// Like [`Call::model`], but falls back on a copy of the model in the schema.
    pub fn model_for_decoding(&self, index: usize) -> Result<ModelRef> {
        self.find_model(index, models::find_for_decoding)
    }

    fn find_model(
        &self,
        index: usize,
        find: fn(&ConnectionState, &ModelId) -> Result<ModelRef>,
    ) -> Result<ModelRef> {
        if index >= self.context.len() {
            return Ok(ModelRef::Builtin);
        }
        if let Some(kept) = self.context.get_aux::<ModelRef>(index as i32)? {
            return Ok(ModelRef::clone(&kept));
        }
        let model = find(self.connection, &self.name(index)?.parse()?)?;
        self.context.set_aux(index as i32, model.clone())?;
        Ok(model)
    }
}

/// Runs the body of the SQL function `name`. Catches panics, and prefixes errors with that name.
#[inline]
pub fn run<T>(name: &str, body: impl FnOnce() -> Result<T>) -> rusqlite::Result<T> {
    guarded(body).map_err(|error| error.within(name).into())
}

/// Where a function may be called, and what it does with NULL.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Deterministic and innocuous, so an index or a view may call it. A NULL argument gives NULL.
    Pure,
    /// Reads or writes tables, so only top-level SQL may call it, and no trigger or view.
    Direct,
}

/// An SQL function: its name, how many arguments it takes, its kind and its body.
pub struct Function(
    pub &'static str,
    pub RangeInclusive<i32>,
    pub Kind,
    pub fn(&Call) -> Result<OwnedValue>,
);

pub fn register(connection: &SharedState, functions: &[Function]) -> Result<()> {
    let db = connection.db.sql();
    for &Function(name, ref arities, kind, body) in functions {
        let flags = match kind {
            Kind::Pure => FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS,
            Kind::Direct => FunctionFlags::SQLITE_DIRECTONLY,
        };
        let flags = flags | FunctionFlags::SQLITE_UTF8;
        for arity in arities.clone() {
            let connection = connection.clone();
            db.create_scalar_function(name, arity, flags, move |context| {
                run(name, || {
                    let is_null = |index| matches!(context.get_raw(index), ValueRef::Null);
                    if kind == Kind::Pure && (0..context.len()).any(is_null) {
                        return Ok(OwnedValue::Null);
                    }
                    body(&Call {
                        connection: &connection,
                        context,
                    })
                })
            })?;
        }
    }
    Ok(())
}
