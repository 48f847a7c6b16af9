//! Asks `ztext_internal.originals` which columns were a `varchar` before their conversion.

use crate::server::functions::call_builtin;
use crate::server::list::list_of_pointers;
use pgrx::pg_sys::{self, Datum, Oid};
use std::ffi::CStr;

pub fn was_varchar(table: Oid, number: i16) -> bool {
    ask_of_column(c"was_varchar", table, number)
}

/// Whether a column was never converted, but has the name and the type of a former `varchar`.
pub fn may_copy_varchar(table: Oid, number: i16) -> bool {
    ask_of_column(c"may_copy_varchar", table, number)
}

/// Whether any column of the type was a `varchar`.
pub fn has_former_varchar(type_oid: Oid) -> bool {
    // SAFETY: the argument is an OID.
    unsafe { ask(c"has_former_varchar", [pg_sys::OIDOID], [type_oid.into()]) }
}

fn ask_of_column(name: &CStr, table: Oid, number: i16) -> bool {
    let types = [pg_sys::OIDOID, pg_sys::INT4OID];
    // SAFETY: the arguments are an OID and an integer.
    unsafe { ask(name, types, [table.into(), i32::from(number).into()]) }
}

/// Calls a boolean function of the schema `ztext_internal`.
/// The answer is no if the function is missing, as it is until the extension has been updated.
///
/// # Safety
/// The arguments have the given types.
unsafe fn ask<const N: usize>(name: &CStr, types: [Oid; N], arguments: [Datum; N]) -> bool {
    // SAFETY: as the caller promises. The function never returns NULL.
    // It reads a table, so it is called only while there is a snapshot.
    unsafe {
        let name = [c"ztext_internal", name]
            .map(|part| pg_sys::makeString(pg_sys::pstrdup(part.as_ptr())));
        let function =
            pg_sys::LookupFuncName(list_of_pointers(name), N as i32, types.as_ptr(), true);
        function != pg_sys::InvalidOid
            && pg_sys::ActiveSnapshotSet()
            && call_builtin(function.into(), pg_sys::InvalidOid, &arguments).value() != 0
    }
}
