//! The read-only table functions: `ztext_models`, `ztext_columns` and `ztext_advise`.

use crate::api::{Output, OwnedValue, Value};
use crate::connection::ConnectionState;
use crate::error::{Error, Result, bail, guarded};
use crate::inspect::{self, Rows};
use crate::schema::{Catalog, model_store};
use sqlite_loadable::prelude::{
    sqlite3, sqlite3_context, sqlite3_value, sqlite3_vtab, sqlite3_vtab_cursor,
};
use sqlite_loadable::table::{
    BestIndexError, ConstraintOperator, IndexInfo, VTab, VTabArguments, VTabCursor,
};
use std::{ffi::c_int, ptr, rc::Rc};

struct Listing {
    name: &'static str,
    columns: &'static str,
    /// The position of the hidden column that takes the function's argument.
    argument: Option<c_int>,
    rows: fn(&ConnectionState, Option<&str>) -> Result<Rows>,
}

const MODELS: &str = "ztext_models";

/// A table function has only one plan, so any fixed cost will do.
const ESTIMATED_COST: f64 = 1000.0;

static LISTINGS: [Listing; 3] = [
    Listing {
        name: MODELS,
        columns: "model TEXT, bytes INTEGER, schema_name TEXT HIDDEN",
        argument: None,
        rows: models,
    },
    Listing {
        name: "ztext_columns",
        columns: "schema_name TEXT, table_name TEXT, column_name TEXT, model TEXT",
        argument: None,
        rows: columns,
    },
    Listing {
        name: "ztext_advise",
        columns: "column_name TEXT, row_count INTEGER, text_bytes INTEGER, stored_bytes INTEGER, builtin_bytes INTEGER, \
                  trained_bytes INTEGER, unishox_bytes INTEGER, tn31_bytes INTEGER, ppm_bytes INTEGER, advice TEXT, \
                  table_name TEXT HIDDEN",
        argument: Some(10),
        rows: advise,
    },
];

fn models(connection: &ConnectionState, _: Option<&str>) -> Result<Rows> {
    let mut rows = Vec::new();
    for schema in connection.db.schemas()? {
        let found = model_store::list(connection.db, &schema)?.into_iter();
        rows.extend(found.map(|(id, bytes)| {
            vec![
                OwnedValue::text(id),
                OwnedValue::Integer(bytes),
                OwnedValue::text(&schema),
            ]
        }));
    }
    Ok(rows)
}

fn columns(connection: &ConnectionState, _: Option<&str>) -> Result<Rows> {
    let mut rows = Vec::new();
    for schema in connection.db.schemas()? {
        let found = Catalog::load(connection.db, &schema)?
            .compressed_columns()?
            .into_iter();
        rows.extend(found.map(|column| {
            [&schema, &column.table, &column.name, &column.model]
                .map(OwnedValue::text)
                .into()
        }));
    }
    Ok(rows)
}

fn advise(connection: &ConnectionState, table: Option<&str>) -> Result<Rows> {
    let Some(table) = table else {
        bail!("name a table, as in SELECT * FROM ztext_advise('users')")
    };
    let mut rows = inspect::advise(connection, table)?;
    rows.iter_mut()
        .for_each(|row| row.push(OwnedValue::text(table)));
    Ok(rows)
}

#[repr(C)]
struct Table {
    base: sqlite3_vtab,
    connection: Rc<ConnectionState>,
    listing: &'static Listing,
    _pool_owner: Option<PoolOwner>,
}

impl<'vtab> VTab<'vtab> for Table {
    type Aux = (Rc<ConnectionState>, &'static Listing);
    type Cursor = Cursor;

    fn connect(
        _: *mut sqlite3,
        aux: Option<&Self::Aux>,
        _: VTabArguments,
    ) -> sqlite_loadable::Result<(String, Table)> {
        let (connection, listing) = aux.cloned().ok_or("the table function has no connection")?;
        // `ztext_advise` reads whole tables and trains models, so it is not innocuous.
        if listing.argument.is_none() {
            connection.db.declare_innocuous();
        }
        let base = sqlite3_vtab {
            pModule: ptr::null(),
            nRef: 0,
            zErrMsg: ptr::null_mut(),
        };
        let _pool_owner = (listing.name == MODELS).then(|| PoolOwner::new(&connection));
        Ok((
            format!("CREATE TABLE x({})", listing.columns),
            Table {
                base,
                connection,
                listing,
                _pool_owner,
            },
        ))
    }

    fn best_index(&self, mut info: IndexInfo) -> Result<(), BestIndexError> {
        let mut arguments = info.constraints();
        arguments.retain(|c| {
            Some(c.column_idx()) == self.listing.argument && c.op() == Some(ConstraintOperator::EQ)
        });
        let is_given = !arguments.is_empty();
        match arguments.iter_mut().find(|argument| argument.usable()) {
            Some(argument) => {
                argument.set_argv_index(1);
                argument.set_omit(true);
            }
            None if is_given => return Err(BestIndexError::Constraint),
            None => {}
        }
        info.set_estimated_cost(ESTIMATED_COST);
        Ok(())
    }

    fn open(&'vtab mut self) -> sqlite_loadable::Result<Cursor> {
        let base = sqlite3_vtab_cursor {
            pVtab: ptr::null_mut(),
        };
        Ok(Cursor {
            base,
            connection: self.connection.clone(),
            listing: self.listing,
            rows: Vec::new(),
            position: 0,
        })
    }
}

/// A cursor that holds all its rows in memory, and keeps no statement running.
/// That lets a query over `ztext_columns` call functions that change the schema.
#[repr(C)]
struct Cursor {
    base: sqlite3_vtab_cursor,
    connection: Rc<ConnectionState>,
    listing: &'static Listing,
    rows: Rows,
    position: usize,
}

impl VTabCursor for Cursor {
    fn filter(
        &mut self,
        _: c_int,
        _: Option<&str>,
        values: &[*mut sqlite3_value],
    ) -> sqlite_loadable::Result<()> {
        let rows = guarded(|| {
            // SAFETY: SQLite's arguments are valid for this call.
            let argument = values
                .first()
                .map(|&value| unsafe { Value::new(value.cast()) })
                .filter(|v| !v.is_null());
            let argument = argument
                .map(Value::text)
                .transpose()?
                .map(String::from_utf8_lossy);
            self.connection
                .nested(|| (self.listing.rows)(&self.connection, argument.as_deref()))
        });
        // sqlite-loadable passes the message to printf as its format.
        let escape = |error: Error| {
            error
                .within(self.listing.name)
                .message
                .replace('%', "%%")
                .replace('\0', "\\0")
        };
        self.rows = rows.map_err(escape)?;
        self.position = 0;
        Ok(())
    }

    fn next(&mut self) -> sqlite_loadable::Result<()> {
        self.position += 1;
        Ok(())
    }

    fn eof(&self) -> bool {
        self.position >= self.rows.len()
    }

    fn column(&self, context: *mut sqlite3_context, index: c_int) -> sqlite_loadable::Result<()> {
        let value = self
            .rows
            .get(self.position)
            .and_then(|row| row.get(index as usize))
            .ok_or("no such column")?;
        // SAFETY: this is the context of the current `xColumn` call.
        unsafe { Output::new(context.cast()) }.set(value.as_ref());
        Ok(())
    }

    fn rowid(&self) -> sqlite_loadable::Result<i64> {
        Ok(self.position as i64)
    }
}

pub fn register(connection: &Rc<ConnectionState>) -> Result<()> {
    for listing in &LISTINGS {
        let aux = Some((connection.clone(), listing));
        sqlite_loadable::define_table_function::<Table>(
            connection.db.raw().cast(),
            listing.name,
            aux,
        )
        .map_err(|_| connection.db.error())?;
    }
    Ok(())
}

/// The connection's pool keeps statements only while this exists: see `connection/pool.rs`.
struct PoolOwner(Rc<ConnectionState>);

impl PoolOwner {
    fn new(connection: &Rc<ConnectionState>) -> PoolOwner {
        connection.pool.start();
        PoolOwner(connection.clone())
    }
}

impl Drop for PoolOwner {
    fn drop(&mut self) {
        self.0.pool.close();
    }
}
