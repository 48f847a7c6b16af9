//! Replaces the expression of a stored generated column, and leaves its values as they are.
//!
//! SQL can do that only from version 17 on, and only by writing the table again.

use crate::server::call::{Call, export};
use crate::server::failure::{ERRCODE_INVALID_OBJECT_DEFINITION, Failure, Result};
use crate::server::list::{list_of_pointers, pointers};
use crate::server::memory::new_node;
use crate::server::relation::{self, lock_as_owner};
use pgrx::pg_sys::{self, Datum, Node, Oid, ffi::pg_guard_ffi_boundary};
use std::{ffi::c_char, ptr};

export! {
    ztext_redefine_generated => redefine_generated;
}

// pgrx does not bind the following.
unsafe extern "C-unwind" {
    fn GetAttrDefaultOid(table: Oid, number: i16) -> Oid;
    fn RemoveAttrDefault(
        table: Oid,
        number: i16,
        behavior: pg_sys::DropBehavior::Type,
        complain: bool,
        internal: bool,
    );
}

/// The OID of `pg_attrdef`, which pgrx does not bind.
const DEFAULTS: u32 = 2604;

/// The arguments are the table, the column's number, and the expression.
fn redefine_generated(call: &Call) -> Result<Datum> {
    let table = call.oid(0);
    let number = call.int(1) as i16;
    let stored = pg_sys::ATTRIBUTE_GENERATED_STORED as c_char;
    lock_as_owner(table)?;
    relation::refuse_if_in_use(table);
    // SAFETY: a catalog look-up, which raises an error if there is no such column.
    if unsafe { pg_sys::get_attgenerated(table, number) } != stored {
        return Err(refusal("this is not a stored generated column"));
    }
    let expression = parse(call.text_as_cstring(2))?;
    // SAFETY: the table is locked, and the column has an expression again before it is closed.
    unsafe {
        // The column owns its expression, which could not be removed without cutting that tie.
        let old = pg_guard_ffi_boundary(|| GetAttrDefaultOid(table, number));
        pg_sys::deleteDependencyRecordsFor(DEFAULTS.into(), old, false);
        pg_sys::CommandCounterIncrement();
        let restrict = pg_sys::DropBehavior::DROP_RESTRICT;
        pg_guard_ffi_boundary(|| RemoveAttrDefault(table, number, restrict, true, true));
        pg_sys::CommandCounterIncrement();

        let default = new_node(pg_sys::RawColumnDefault::default());
        (*default).attnum = number;
        (*default).raw_default = expression;
        (*default).generated = stored;
        let open = pg_sys::relation_open(table, pg_sys::NoLock as i32);
        let defaults = list_of_pointers([default]);
        pg_sys::AddRelationNewConstraints(
            open,
            defaults,
            ptr::null_mut(),
            false,
            true,
            false,
            ptr::null(),
        );
        pg_sys::relation_close(open, pg_sys::NoLock as i32);
        pg_sys::CommandCounterIncrement();
    }
    Ok(call.null())
}

fn refusal(cause: &str) -> Failure {
    Failure::new(ERRCODE_INVALID_OBJECT_DEFINITION, cause)
}

fn parse(text: *mut c_char) -> Result<*mut Node> {
    // SAFETY: `text` is a C string. In this mode the parser returns one SELECT.
    unsafe {
        let parsed = pg_sys::raw_parser(text, pg_sys::RawParseMode::RAW_PARSE_PLPGSQL_EXPR);
        let select: *mut pg_sys::SelectStmt = (*pointers::<pg_sys::RawStmt>(parsed)[0]).stmt.cast();
        match pointers::<pg_sys::ResTarget>((*select).targetList)[..] {
            [target] => Ok((*target).val),
            _ => Err(refusal("a generated column has exactly one expression")),
        }
    }
}
