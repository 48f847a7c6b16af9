//! Look-ups in the catalog. The server raises an error if an object that must exist does not.

use super::bytes::{Bytes, new_cstring};
use super::list::{cells, list_of_pointers};
use pgrx::pg_sys::{self, Oid};
use std::{ffi::c_char, ptr, slice};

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

/// The type of arrays of `type_oid`.
pub fn array_type(type_oid: Oid) -> Oid {
    // SAFETY: this takes any OID.
    unsafe { pg_sys::get_array_type(type_oid) }
}

/// The type under a domain. Any other type is its own base type.
pub fn base_type(type_oid: Oid) -> Oid {
    base_type_and_typmod(type_oid).0
}

/// The same, with the modifier that a domain gives its base type.
pub fn base_type_and_typmod(type_oid: Oid) -> (Oid, i32) {
    let mut typmod = -1;
    if type_oid.to_u32() < pg_sys::FirstNormalObjectId {
        return (type_oid, typmod);
    }
    // SAFETY: a catalog look-up by OID.
    let base = unsafe { pg_sys::getBaseTypeAndTypmod(type_oid, &mut typmod) };
    (base, typmod)
}

/// Whether the type of a function's result depends on those of its arguments.
pub fn is_polymorphic(function: Oid) -> bool {
    // SAFETY: catalog look-ups by OIDs.
    unsafe {
        pg_sys::get_typtype(pg_sys::get_func_rettype(function)) as u8 == pg_sys::TYPTYPE_PSEUDO
    }
}

pub fn function_schema(function: Oid) -> Oid {
    // SAFETY: this takes any OID.
    unsafe { pg_sys::get_func_namespace(function) }
}

pub fn result_type(function: Oid) -> Oid {
    // SAFETY: the server raises an error if there is no such function.
    unsafe { pg_sys::get_func_rettype(function) }
}

pub fn operator_name(operator: Oid) -> Option<Vec<u8>> {
    // SAFETY: the result is a fresh C string, or null if the operator was dropped.
    unsafe {
        let name = pg_sys::get_opname(operator);
        (!name.is_null()).then(|| Bytes::owned(name).to_vec())
    }
}

/// The operator that the parser would pick for these types, among those with the name of `like`.
pub fn operator_named_like(like: Oid, [left, right]: [Oid; 2]) -> Option<Oid> {
    // SAFETY: the operator exists, so it has a name.
    // The row that is found is pinned until released.
    unsafe {
        let name = list_of_pointers([pg_sys::makeString(pg_sys::get_opname(like))]);
        let row = pg_sys::oper(ptr::null_mut(), name, left, right, true, -1);
        (!row.is_null()).then(|| {
            let operator = pg_sys::oprid(row);
            pg_sys::ReleaseSysCache(row);
            operator
        })
    }
}

pub fn argument_types(function: Oid) -> Vec<Oid> {
    let mut types = ptr::null_mut();
    let mut count = 0;
    // SAFETY: the server fills in a fresh array of `count` types.
    unsafe {
        pg_sys::get_func_signature(function, &mut types, &mut count);
        let copy = slice::from_raw_parts(types, count as usize).to_vec();
        pg_sys::pfree(types.cast());
        copy
    }
}

/// Makes every connection read a table's description anew, once the current command has ended.
pub fn invalidate_table(table: Oid) {
    // SAFETY: the server raises an error if there is no such table.
    unsafe { pg_sys::CacheInvalidateRelcacheByRelid(table) }
}

/// Makes every connection to the database parse its cached statements anew,
/// after the current command.
/// The server does that whenever it is told that any schema may have changed.
pub fn invalidate_plans() {
    // SAFETY: this takes any catalog.
    unsafe { pg_sys::CacheInvalidateCatalog(pg_sys::NamespaceRelationId) }
}

/// Whether `operator` belongs to an operator family.
pub fn is_in_family(operator: Oid, family: Oid) -> bool {
    // SAFETY: this takes any OIDs.
    unsafe { pg_sys::op_in_opfamily(operator, family) }
}

/// The table and the number of the column that `schema.table.column` names, as SQL would write it.
/// Returns `None` if there is no such column.
pub fn find_column(name: &[u8]) -> Option<(Oid, i16)> {
    let name = new_cstring(name);
    let mut list = ptr::null_mut();
    // SAFETY: the server splits our copy of the name in place, into a list of C strings.
    unsafe {
        if !pg_sys::SplitIdentifierString(name.cast_mut_ptr(), b'.' as c_char, &mut list) {
            return None;
        }
        let [schema, table, column] = cells(list) else {
            return None;
        };
        let schema = pg_sys::get_namespace_oid(schema.ptr_value.cast(), true);
        let table = pg_sys::get_relname_relid(table.ptr_value.cast(), schema);
        let number = pg_sys::get_attnum(table, column.ptr_value.cast());
        (number > 0).then_some((table, number))
    }
}

/// The names of a column's schema, of its table and of the column itself.
/// Returns `None` if any of them has been dropped.
pub fn column_names(table: Oid, number: i16) -> Option<Vec<Vec<u8>>> {
    // SAFETY: each look-up gives a fresh C string, or null if the object is gone.
    unsafe {
        let names = [
            pg_sys::get_namespace_name(pg_sys::get_rel_namespace(table)),
            pg_sys::get_rel_name(table),
            pg_sys::get_attname(table, number, true),
        ];
        let to_bytes = |name: *mut c_char| (!name.is_null()).then(|| Bytes::owned(name).to_vec());
        names.into_iter().map(to_bytes).collect()
    }
}
