//! The server's functions, by their OIDs.

use super::bytes::Bytes;
use pgrx::pg_sys::{self, Datum, Oid};

pub fn function_name(function: Oid) -> String {
    // SAFETY: the result is a fresh C string, or null if the function was dropped.
    unsafe {
        let name = pg_sys::get_func_name(function);
        if name.is_null() {
            "ztext".into()
        } else {
            String::from_utf8_lossy(&Bytes::owned(name)).into_owned()
        }
    }
}

/// Calls a function by its OID, none of whose arguments is NULL.
///
/// # Safety
/// The arguments have the function's types.
pub unsafe fn call_builtin(function: u32, collation: Oid, arguments: &[Datum]) -> Datum {
    // SAFETY: as the caller promises.
    unsafe {
        match *arguments {
            [a] => pg_sys::OidFunctionCall1Coll(function.into(), collation, a),
            [a, b] => pg_sys::OidFunctionCall2Coll(function.into(), collation, a, b),
            [a, b, c] => pg_sys::OidFunctionCall3Coll(function.into(), collation, a, b, c),
            _ => unreachable!("only functions of one to three arguments are called"),
        }
    }
}
