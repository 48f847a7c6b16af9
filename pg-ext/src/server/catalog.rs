//! Look-ups in the catalog by OID. The server raises an error if a needed object is not there.

use super::bytes::Bytes;
use pgrx::pg_sys::{self, Oid};
use std::{ptr, slice};

pub fn input_function(type_oid: Oid) -> Oid {
    let mut function = pg_sys::InvalidOid;
    let mut parameter = pg_sys::InvalidOid;
    // SAFETY: the server fills in both numbers.
    unsafe { pg_sys::getTypeInputInfo(type_oid, &mut function, &mut parameter) };
    function
}

/// The type of an array's elements. Returns `None` for a type that is no array.
pub fn element_type(type_oid: Oid) -> Option<Oid> {
    // SAFETY: this takes any OID.
    Some(unsafe { pg_sys::get_element_type(type_oid) }).filter(|&found| found != pg_sys::InvalidOid)
}

pub fn function_schema(function: Oid) -> Oid {
    // SAFETY: this takes any OID.
    unsafe { pg_sys::get_func_namespace(function) }
}

pub fn operator_name(operator: Oid) -> Option<Vec<u8>> {
    // SAFETY: the result is a fresh C string, or null if the operator was dropped.
    unsafe {
        let name = pg_sys::get_opname(operator);
        (!name.is_null()).then(|| Bytes::owned(name).to_vec())
    }
}

pub fn argument_types(function: Oid) -> Vec<Oid> {
    let (mut types, mut count) = (ptr::null_mut(), 0);
    // SAFETY: the server fills in a fresh array of `count` types.
    unsafe {
        pg_sys::get_func_signature(function, &mut types, &mut count);
        let copy = slice::from_raw_parts(types, count as usize).to_vec();
        pg_sys::pfree(types.cast());
        copy
    }
}
