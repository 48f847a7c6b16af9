//! The read-only table functions: `ztext_models`, `ztext_columns`, `ztext_advise` and
//! `ztext_shrink_plan`.

use crate::api::{Output, OwnedValue, Value};
use crate::connection::ConnectionState;
use crate::convert;
use crate::error::{Error, Result, bail, guarded};
use crate::inspect::{self, Rows};
use crate::schema::{Catalog, model_store};
use sqlite_loadable::prelude::{
    sqlite3, sqlite3_context, sqlite3_value, sqlite3_vtab, sqlite3_vtab_cursor,
};
use sqlite_loadable::table::{
    BestIndexError, ConstraintOperator, IndexInfo, VTab, VTabArguments, VTabCursor,
};
use std::{ffi::c_int, ops::Range, ptr, rc::Rc};

struct Listing {
    name: &'static str,
    columns: &'static str,
    /// The positions of the last, hidden columns, which take the function's arguments.
    arguments: Range<c_int>,
    rows: fn(&ConnectionState, &Arguments) -> Result<Rows>,
}

/// One for each argument of the function. It is `None` if that was NULL or left out.
type Arguments = [Option<String>];

const MODELS: &str = "ztext_models";

/// A table function has only one plan, so any fixed cost will do.
const ESTIMATED_COST: f64 = 1000.0;

static LISTINGS: [Listing; 4] = [
    Listing {
        name: MODELS,
        columns: "model TEXT, bytes INTEGER, schema_name TEXT HIDDEN",
        arguments: 0..0,
        rows: models,
    },
    Listing {
        name: "ztext_columns",
        columns: "schema_name TEXT, table_name TEXT, column_name TEXT, model TEXT",
        arguments: 0..0,
        rows: columns,
    },
    Listing {
        name: "ztext_advise",
        columns: "column_name TEXT, row_count INTEGER, text_bytes INTEGER, stored_bytes INTEGER, builtin_bytes INTEGER, \
                  trained_bytes INTEGER, unishox_bytes INTEGER, tn31_bytes INTEGER, ppm_bytes INTEGER, advice TEXT, \
                  table_name TEXT HIDDEN",
        arguments: 10..11,
        rows: advise,
    },
    Listing {
        name: "ztext_shrink_plan",
        columns: "schema_name TEXT, table_name TEXT, column_name TEXT, action TEXT, model_group TEXT, \
                  bytes_now INTEGER, bytes_after INTEGER, reason TEXT, only_table TEXT HIDDEN, options TEXT HIDDEN",
        arguments: 8..10,
        rows: shrink_plan,
    },
];

fn models(connection: &ConnectionState, _: &Arguments) -> Result<Rows> {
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

fn columns(connection: &ConnectionState, _: &Arguments) -> Result<Rows> {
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

fn advise(connection: &ConnectionState, arguments: &Arguments) -> Result<Rows> {
    let [Some(table)] = arguments else {
        bail!("name a table, as in SELECT * FROM ztext_advise('users')")
    };
    inspect::advise(connection, table)
}

fn shrink_plan(connection: &ConnectionState, arguments: &Arguments) -> Result<Rows> {
    let options = arguments[1].as_deref().unwrap_or_default().parse()?;
    convert::shrink_plan(connection, arguments[0].as_deref(), options)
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
        // The functions that take a table read its rows and train models, so they are not innocuous.
        if listing.arguments.is_empty() {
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
        // The plan's number has a bit for each argument that is given.
        let mut given: c_int = 0;
        for (bit, position) in self.listing.arguments.clone().enumerate() {
            let mut terms = info.constraints();
            terms.retain(|c| c.column_idx() == position && c.op() == Some(ConstraintOperator::EQ));
            let is_given = !terms.is_empty();
            match terms.iter_mut().find(|term| term.usable()) {
                Some(term) => {
                    given |= 1 << bit;
                    term.set_argv_index(given.count_ones() as c_int);
                    term.set_omit(true);
                }
                None if is_given => return Err(BestIndexError::Constraint),
                None => {}
            }
        }
        info.set_idxnum(given);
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
        given: c_int,
        _: Option<&str>,
        values: &[*mut sqlite3_value],
    ) -> sqlite_loadable::Result<()> {
        let rows = guarded(|| {
            let mut values = values.iter();
            let mut arguments = Vec::new();
            for bit in 0..self.listing.arguments.len() {
                let value = (given >> bit & 1 == 1).then(|| values.next()).flatten();
                // SAFETY: SQLite's arguments are valid for this call.
                let value = value.map(|&value| unsafe { Value::new(value.cast()) });
                let text = value
                    .filter(|v| !v.is_null())
                    .map(Value::text)
                    .transpose()?;
                arguments.push(text.map(|text| String::from_utf8_lossy(text).into_owned()));
            }
            let list = || (self.listing.rows)(&self.connection, &arguments);
            let mut rows = self.connection.nested(list)?;
            let hidden =
                |text: &Option<String>| text.as_ref().map_or(OwnedValue::Null, OwnedValue::text);
            for row in &mut rows {
                row.extend(arguments.iter().map(hidden));
            }
            Ok(rows)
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
