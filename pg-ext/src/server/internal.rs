//! Calls the extension's own SQL functions, which are in the schema `ztext_internal`.

use super::list::list_of_pointers;
use pgrx::pg_sys::{self, Datum, FunctionCallInfoBaseData, NullableDatum, Oid};
use std::ffi::CStr;

/// A value with its SQL type.
#[derive(Clone, Copy)]
pub struct Argument(Oid, Datum);

impl From<Oid> for Argument {
    fn from(value: Oid) -> Argument {
        Argument(pg_sys::OIDOID, value.into())
    }
}

impl From<i16> for Argument {
    fn from(value: i16) -> Argument {
        Argument(pg_sys::INT4OID, i32::from(value).into())
    }
}

impl From<bool> for Argument {
    fn from(value: bool) -> Argument {
        Argument(pg_sys::BOOLOID, value.into())
    }
}

impl From<&CStr> for Argument {
    fn from(value: &CStr) -> Argument {
        // SAFETY: the server copies the string.
        let text = unsafe { pg_sys::cstring_to_text(value.as_ptr()) };
        Argument(pg_sys::TEXTOID, text.into())
    }
}

/// Calls the function that has this name and exactly these types of arguments.
///
/// Returns `None` for NULL, and if the function is missing,
/// as it is until the extension has been updated.
/// It also does so while there is no snapshot, since the functions read tables.
pub fn call(name: &CStr, arguments: &[Argument]) -> Option<Datum> {
    let types: Vec<Oid> = arguments.iter().map(|argument| argument.0).collect();
    // SAFETY: the function is found by the types that the values have.
    // The record of the call has room for each argument.
    unsafe {
        let name = [c"ztext_internal", name]
            .map(|part| pg_sys::makeString(pg_sys::pstrdup(part.as_ptr())));
        let count = types.len() as i32;
        let oid = pg_sys::LookupFuncName(list_of_pointers(name), count, types.as_ptr(), true);
        if oid == pg_sys::InvalidOid || !pg_sys::ActiveSnapshotSet() {
            return None;
        }
        let mut function = pg_sys::FmgrInfo::default();
        pg_sys::fmgr_info(oid, &mut function);
        let size = size_of::<FunctionCallInfoBaseData>() + types.len() * size_of::<NullableDatum>();
        let call: *mut FunctionCallInfoBaseData = pg_sys::palloc0(size).cast();
        (*call).flinfo = &raw mut function;
        (*call).nargs = count as i16;
        for (slot, argument) in (*call)
            .args
            .as_mut_slice(types.len())
            .iter_mut()
            .zip(arguments)
        {
            slot.value = argument.1;
        }
        let run = function.fn_addr?;
        let result = pg_sys::ffi::pg_guard_ffi_boundary(|| run(call));
        (!(*call).isnull).then_some(result)
    }
}

/// Runs `body` under a snapshot that sees all that has been committed, in any isolation level.
/// Only a STABLE function uses that snapshot.
pub fn with_latest_snapshot<R>(body: impl FnOnce() -> R) -> R {
    // SAFETY: the snapshot is popped again. After an error, the server pops it.
    unsafe {
        pg_sys::PushActiveSnapshot(pg_sys::GetLatestSnapshot());
        let result = body();
        pg_sys::PopActiveSnapshot();
        result
    }
}
