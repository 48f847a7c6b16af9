//! Finds the server's functions in the catalog, and calls them.

use super::bytes::{Bytes, array_elements};
use pgrx::pg_sys::SysCacheIdentifier::{PROCNAMEARGSNSP, PROCOID};
use pgrx::pg_sys::{self, Datum, FormData_pg_proc, HeapTuple, Oid};
use std::ffi::{CString, c_int};

/// `INTERNALlanguageId` and `ClanguageId` in `pg_language_d.h`, which pgrx does not bind.
const COMPILED_LANGUAGES: [u32; 2] = [12, 13];

/// A function's name without its schema. A function that was dropped is called `ztext`.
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

/// A function's row in `pg_proc`, for as long as the catalog's cache has it pinned.
pub struct CatalogFunction<'a> {
    tuple: HeapTuple,
    pub row: &'a FormData_pg_proc,
}

impl CatalogFunction<'_> {
    /// Calls `read` on each `name=value` of the function's SET clauses, until it returns a result.
    pub fn find_setting<T>(&self, read: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
        let column = pg_sys::Anum_pg_proc_proconfig as i16;
        let mut is_null = false;
        // SAFETY: the row is pinned, and its `proconfig` is NULL or a text[] without NULLs.
        // The settings point into `array`, which is a copy, and are read before it is freed.
        unsafe {
            let stored =
                pg_sys::SysCacheGetAttr(PROCNAMEARGSNSP as i32, self.tuple, column, &mut is_null);
            if is_null {
                return None;
            }
            let array = pg_sys::pg_detoast_datum_copy(stored.cast_mut_ptr());
            let settings = array_elements(array.cast(), pg_sys::TEXTOID);
            let found = settings
                .iter()
                .find_map(|&setting| read(&Bytes::of_varlena(setting)));
            pg_sys::pfree(array.cast());
            found
        }
    }
}

/// Calls `read` on each function of this name, in any schema, until it returns a result.
/// It sees only C functions and the server's own, which only a superuser can create.
pub fn find_compiled_function<T>(
    name: &str,
    read: impl Fn(&CatalogFunction) -> Option<T>,
) -> Option<T> {
    let name = CString::new(name).ok()?;
    let none = Datum::from(0);
    // SAFETY: the list pins its rows until it is released.
    // After an error, the server's resource owner releases it.
    unsafe {
        let list =
            pg_sys::SearchSysCacheList(PROCNAMEARGSNSP as i32, 1, name.as_ptr().into(), none, none);
        let members = (*list).members.as_slice((*list).n_members as usize);
        let found = members.iter().find_map(|&member| {
            let tuple = &raw mut (*member).tuple;
            let row = &*pg_sys::heap_tuple_get_struct::<FormData_pg_proc>(tuple);
            if !COMPILED_LANGUAGES.contains(&row.prolang.into()) {
                return None;
            }
            read(&CatalogFunction { tuple, row })
        });
        pg_sys::ReleaseCatCacheList(list);
        found
    }
}

/// Has the server call `callback` whenever any function is changed or dropped.
/// The callback runs with no guard, so it must not panic.
pub fn on_function_change(callback: extern "C-unwind" fn(Datum, c_int, u32)) {
    // SAFETY: the library is never unloaded, so the callback stays valid.
    unsafe { pg_sys::CacheRegisterSyscacheCallback(PROCOID as c_int, Some(callback), 0.into()) }
}

/// Calls a function by its OID. No argument may be NULL.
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
