//! The virtual table's C callbacks.
//! rusqlite's wrapper is not used, because it has no `xRename` and does not catch panics.

use super::Vtab;
use super::cursor::Cursor;
use super::plan::Argument;
use super::planner::{Constraint, Request};
use super::transaction::NO_SAVEPOINT;
use crate::api::{self, Output, Value};
use crate::connection::ConnectionState;
use crate::convert;
use crate::error::{Error, Result, guarded};
use crate::schema::MODULE;
use rusqlite::ffi::{self, sqlite3_value, sqlite3_vtab, sqlite3_vtab_cursor};
use std::ffi::{CString, c_char, c_int, c_void};
use std::{ptr, rc::Rc};

/// A table or a cursor as SQLite sees it: SQLite's base struct, followed by our own data.
/// SQLite writes to `base`, so Rust references are only ever made to `inner`.
#[repr(C)]
struct Wrapped<Base, Inner> {
    base: Base,
    inner: Inner,
}
type RawTable = Wrapped<sqlite3_vtab, Vtab>;
/// The `'static` is safe because SQLite closes a table's cursors before it disconnects the table.
type RawCursor = Wrapped<sqlite3_vtab_cursor, Cursor<'static>>;

// There is no `xShadowName`:
// in defensive mode it would forbid ON DELETE CASCADE into a storage table.
static METHODS: ffi::sqlite3_module = ffi::sqlite3_module {
    iVersion: 2,
    xCreate: Some(connect::<true>),
    xConnect: Some(connect::<false>),
    xBestIndex: Some(best_index),
    xDisconnect: Some(disconnect),
    xDestroy: Some(destroy),
    xOpen: Some(open),
    xClose: Some(close),
    xFilter: Some(filter),
    xNext: Some(next),
    xEof: Some(eof),
    xColumn: Some(column),
    xRowid: Some(rowid),
    xUpdate: Some(update),
    xRename: Some(rename),
    xBegin: Some(begin),
    xSync: Some(sync),
    xCommit: Some(commit),
    xRollback: Some(begin),
    xSavepoint: Some(savepoint),
    xRelease: Some(release),
    xRollbackTo: Some(rollback_to),
    // SAFETY: the other fields are optional function pointers.
    ..unsafe { std::mem::zeroed() }
};

pub fn register(connection: &Rc<ConnectionState>) -> Result<()> {
    unsafe extern "C" fn free_state(connection: *mut c_void) {
        // SAFETY: this is the box made below, and SQLite releases it once.
        unsafe { free(connection.cast::<Rc<ConnectionState>>()) };
    }
    let name = CString::new(MODULE).unwrap_or_default();
    let data = Box::into_raw(Box::new(connection.clone())).cast();
    // SAFETY: the module is static, and SQLite owns `data` from here on, even if the call fails.
    connection.db.check(unsafe {
        ffi::sqlite3_create_module_v2(
            connection.db.raw(),
            name.as_ptr(),
            &METHODS,
            data,
            Some(free_state),
        )
    })
}

/// Drops a box, and ignores any panic.
/// Dropping finalizes statements, which can re-enter the extension.
/// The callbacks that call this have no way to report an error to SQLite.
///
/// # Safety
/// `raw` must come from `Box::into_raw`, and not be used again.
unsafe fn free<T>(raw: *mut T) {
    // SAFETY: the caller's promise.
    let boxed = unsafe { Box::from_raw(raw) };
    _ = guarded(|| {
        drop(boxed);
        Ok(())
    });
}

/// Runs a method of a table, and leaves its error where SQLite looks for it.
///
/// # Safety
/// `raw` must come from `connect`, and not have been disconnected.
#[inline]
unsafe fn with_table(
    raw: *mut sqlite3_vtab,
    method: impl FnOnce(&'static Vtab) -> Result<()>,
) -> c_int {
    // SAFETY: the caller's promise.
    let Err(error) = guarded(|| method(unsafe { &(*raw.cast::<RawTable>()).inner })) else {
        return ffi::SQLITE_OK;
    };
    // SAFETY: the old message is null or SQLite's, and SQLite frees the new one.
    unsafe {
        ffi::sqlite3_free((*raw).zErrMsg.cast());
        (*raw).zErrMsg = if error.message.is_empty() {
            ptr::null_mut()
        } else {
            api::allocate(&error.message)
        };
    }
    error.code
}

/// # Safety
/// `raw` must come from `open`, and not have been closed.
#[inline]
unsafe fn with_cursor(
    raw: *mut sqlite3_vtab_cursor,
    method: impl FnOnce(&mut Cursor) -> Result<()>,
) -> c_int {
    // SAFETY: the caller's promise.
    // A cursor belongs to one statement, which cannot be entered again while it runs.
    unsafe {
        with_table((*raw).pVtab, |_| {
            method(&mut (*raw.cast::<RawCursor>()).inner)
        })
    }
}

/// # Safety
/// These must be the arguments of the current call.
#[inline]
unsafe fn values<'a>(count: c_int, start: *mut *mut sqlite3_value) -> &'a [Value<'a>] {
    // SAFETY: the caller's promise, and `Value` is a transparent wrapper of the pointer.
    unsafe { api::slice(start.cast(), count) }
}

unsafe extern "C" fn connect<const IS_NEW: bool>(
    _: *mut ffi::sqlite3,
    connection: *mut c_void,
    count: c_int,
    arguments: *const *const c_char,
    out: *mut *mut sqlite3_vtab,
    message: *mut *mut c_char,
) -> c_int {
    let connected = guarded(|| {
        // SAFETY: `connection` is the box of `register`.
        let connection: &Rc<ConnectionState> = unsafe { &*connection.cast() };
        // SAFETY: SQLite passes `count` C strings.
        let words: Vec<_> = unsafe {
            api::slice(arguments, count)
                .iter()
                .map(|&word| api::text(word))
                .collect()
        };
        // The first word is the module's name.
        let schema = &words[1];
        let name = &words[2];
        let vtab = connection
            .nested(|| Vtab::connect(connection, schema, name, &words[3..].join(", ")))?;
        if IS_NEW {
            vtab.check_adoption().map(|()| vtab)
        } else {
            Ok(vtab)
        }
    });
    // SAFETY: both outputs are valid, and SQLite fills in a zeroed base.
    unsafe {
        match connected {
            Ok(inner) => {
                *out = Box::into_raw(Box::new(RawTable {
                    base: std::mem::zeroed(),
                    inner,
                }))
                .cast()
            }
            Err(error) => {
                *message = api::allocate(&format!("ztext: {}", error.message));
                return error.code;
            }
        }
    }
    ffi::SQLITE_OK
}

unsafe extern "C" fn disconnect(raw: *mut sqlite3_vtab) -> c_int {
    // SAFETY: the table comes from `connect`, and this is SQLite's last use of it.
    unsafe {
        ffi::sqlite3_free((*raw).zErrMsg.cast());
        free(raw.cast::<RawTable>());
    }
    ffi::SQLITE_OK
}

unsafe extern "C" fn destroy(raw: *mut sqlite3_vtab) -> c_int {
    // SAFETY: SQLite passes a connected table, and keeps it if this fails.
    unsafe {
        match with_table(raw, |vtab| {
            convert::drop_storage(&vtab.connection, &vtab.table)
        }) {
            ffi::SQLITE_OK => disconnect(raw),
            code => code,
        }
    }
}

unsafe extern "C" fn rename(raw: *mut sqlite3_vtab, name: *const c_char) -> c_int {
    // SAFETY: SQLite passes a connected table and a C string.
    unsafe {
        with_table(raw, |vtab| {
            convert::rename_storage(&vtab.connection, &vtab.table, &api::text(name))
        })
    }
}

unsafe extern "C" fn best_index(
    raw: *mut sqlite3_vtab,
    info: *mut ffi::sqlite3_index_info,
) -> c_int {
    // SAFETY: SQLite passes a connected table, and arrays of the lengths that it gives.
    unsafe {
        with_table(raw, |vtab| {
            vtab.connection.has_planned.set(true);
            let offered = api::slice((*info).aConstraint, (*info).nConstraint);
            let usable = offered.iter().enumerate();
            let constraints = usable
                .filter(|(_, offer)| offer.usable != 0)
                .map(|(slot, offer)| {
                    let literal_kind = api::literal_kind(info, slot);
                    Constraint {
                        slot,
                        column: offer.iColumn,
                        operator: offer.op.into(),
                        collation: api::text(ffi::sqlite3_vtab_collation(info, slot as c_int)),
                        argument: match literal_kind {
                            _ if api::is_list(info, slot, false) => Argument::List,
                            Some(_) => Argument::Literal,
                            None => Argument::Unknown,
                        },
                        is_text_literal: literal_kind == Some(ffi::SQLITE_TEXT),
                    }
                });
            let order = api::slice((*info).aOrderBy, (*info).nOrderBy)
                .iter()
                .map(|term| (term.iColumn, term.desc != 0));
            let request = Request {
                constraints: constraints.collect(),
                order: order.collect(),
                used: (*info).colUsed,
                offered: offered.len(),
                is_distinct: api::is_distinct(info),
            };
            let (plan, answer) = vtab.connection.nested(|| vtab.choose(&request))?;
            for (number, argument) in (1..).zip(&answer.arguments) {
                let usage = &mut *(*info).aConstraintUsage.add(argument.slot);
                usage.argvIndex = number;
                usage.omit = argument.is_exact.into();
                api::is_list(info, argument.slot, argument.is_list);
            }
            let info = &mut *info;
            info.idxNum = plan;
            info.idxStr = api::allocate(&answer.description);
            info.needToFreeIdxStr = 1;
            info.estimatedCost = answer.cost;
            info.estimatedRows = answer.rows as i64;
            info.orderByConsumed = answer.is_ordered.into();
            info.idxFlags = if answer.is_one_row {
                ffi::SQLITE_INDEX_SCAN_UNIQUE
            } else {
                0
            };
            if info.idxStr.is_null() {
                Err(Error::out_of_memory())
            } else {
                Ok(())
            }
        })
    }
}

unsafe extern "C" fn open(raw: *mut sqlite3_vtab, out: *mut *mut sqlite3_vtab_cursor) -> c_int {
    // SAFETY: SQLite passes a connected table, and a place for the cursor.
    unsafe {
        with_table(raw, |vtab| {
            let cursor = RawCursor {
                base: sqlite3_vtab_cursor { pVtab: raw },
                inner: Cursor::open(vtab),
            };
            *out = Box::into_raw(Box::new(cursor)).cast();
            Ok(())
        })
    }
}

unsafe extern "C" fn close(raw: *mut sqlite3_vtab_cursor) -> c_int {
    // SAFETY: the cursor comes from `open`, and this is SQLite's last use of it.
    unsafe {
        let code = with_cursor(raw, |cursor| {
            cursor.close();
            Ok(())
        });
        free(raw.cast::<RawCursor>());
        code
    }
}

unsafe extern "C" fn filter(
    raw: *mut sqlite3_vtab_cursor,
    plan: c_int,
    _: *const c_char,
    count: c_int,
    arguments: *mut *mut sqlite3_value,
) -> c_int {
    // SAFETY: SQLite passes an open cursor and its arguments.
    unsafe {
        with_cursor(raw, |cursor| {
            cursor.filter(plan as usize, values(count, arguments))
        })
    }
}

unsafe extern "C" fn next(raw: *mut sqlite3_vtab_cursor) -> c_int {
    // SAFETY: SQLite passes an open cursor.
    unsafe {
        if (*raw.cast::<RawCursor>()).inner.advance_unread() {
            return ffi::SQLITE_OK;
        }
        with_cursor(raw, |cursor| cursor.advance())
    }
}

unsafe extern "C" fn eof(raw: *mut sqlite3_vtab_cursor) -> c_int {
    // SAFETY: SQLite passes an open cursor.
    unsafe { (*raw.cast::<RawCursor>()).inner.is_done().into() }
}

unsafe extern "C" fn column(
    raw: *mut sqlite3_vtab_cursor,
    context: *mut ffi::sqlite3_context,
    index: c_int,
) -> c_int {
    // SAFETY: SQLite passes an open cursor and the context of this call.
    unsafe {
        with_cursor(raw, |cursor| {
            cursor.column(index as usize, Output::new(context))
        })
    }
}

unsafe extern "C" fn rowid(raw: *mut sqlite3_vtab_cursor, out: *mut i64) -> c_int {
    // SAFETY: SQLite passes an open cursor, and a place for the rowid.
    unsafe { with_cursor(raw, |cursor| cursor.rowid().map(|rowid| *out = rowid)) }
}

unsafe extern "C" fn update(
    raw: *mut sqlite3_vtab,
    count: c_int,
    arguments: *mut *mut sqlite3_value,
    out: *mut i64,
) -> c_int {
    // SAFETY: SQLite passes a connected table, the row, and a place for the rowid.
    unsafe {
        with_table(raw, |vtab| {
            vtab.write(values(count, arguments))
                .map(|rowid| *out = rowid)
        })
    }
}

/// Runs a hook that cannot fail.
///
/// # Safety
/// As for [`with_table`].
#[inline]
unsafe fn notify(raw: *mut sqlite3_vtab, hook: impl FnOnce(&Vtab)) -> c_int {
    let method = |vtab: &Vtab| {
        hook(vtab);
        Ok(())
    };
    // SAFETY: the caller's promise.
    unsafe { with_table(raw, method) }
}

/// Also serves as `xRollback`, since both leave the table with no statement under way.
unsafe extern "C" fn begin(raw: *mut sqlite3_vtab) -> c_int {
    // SAFETY: SQLite passes a connected table.
    unsafe { notify(raw, |vtab| vtab.reset_to(NO_SAVEPOINT)) }
}

unsafe extern "C" fn sync(raw: *mut sqlite3_vtab) -> c_int {
    // SAFETY: SQLite passes a connected table.
    unsafe { with_table(raw, Vtab::sync) }
}

unsafe extern "C" fn commit(raw: *mut sqlite3_vtab) -> c_int {
    // SAFETY: SQLite passes a connected table.
    unsafe { notify(raw, Vtab::commit) }
}

unsafe extern "C" fn savepoint(raw: *mut sqlite3_vtab, level: c_int) -> c_int {
    // SAFETY: SQLite passes a connected table.
    unsafe { notify(raw, |vtab| vtab.savepoint.set(level)) }
}

unsafe extern "C" fn release(raw: *mut sqlite3_vtab, level: c_int) -> c_int {
    // SAFETY: SQLite passes a connected table.
    unsafe { with_table(raw, |vtab| vtab.release(level)) }
}

unsafe extern "C" fn rollback_to(raw: *mut sqlite3_vtab, level: c_int) -> c_int {
    // SAFETY: SQLite passes a connected table.
    unsafe { notify(raw, |vtab| vtab.reset_to(level)) }
}
