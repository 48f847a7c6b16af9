//! The type `ztext_internal.column_ref`, which is to a column what `regclass` is to a table.
//!
//! It stores the table's OID and the column's number, so it follows renames.
//! It prints their names, so it survives a dump.
//! A column that is not there reads as zero rather than failing, so a dump that leaves out a table
//! restores.

use crate::server::bytes::{Bytes, new_cstring, new_message};
use crate::server::call::export;

use pgrx::pg_sys::{self, Datum, Oid};
use std::{ffi::c_char, ptr};

export! {
    ztext_column_ref_in => |call| Ok(find(&call.cstring(0)).unwrap_or(0).into());
    ztext_column_ref_recv => |call| Ok(find(&call.received(0)).unwrap_or(0).into());
    ztext_column_ref_out => |call| Ok(new_cstring(&name(call.bigint(0)).unwrap_or_default()));
    ztext_column_ref_send => |call| Ok(new_message(&name(call.bigint(0)).unwrap_or_default()));
}

/// The same packing as `ztext_internal.column_key`.
const COLUMN_BITS: u32 = 16;

fn find(name: &[u8]) -> Option<i64> {
    let name: Datum = new_cstring(name);
    let mut parts = ptr::null_mut();
    // SAFETY: the server splits our copy of the name in place, into a list of C strings.
    unsafe {
        if !pg_sys::SplitIdentifierString(name.cast_mut_ptr(), b'.' as c_char, &mut parts) {
            return None;
        }
        let [schema, table, column] = crate::nodes::list::cells(parts) else {
            return None;
        };
        let table = pg_sys::get_relname_relid(
            table.ptr_value.cast(),
            pg_sys::get_namespace_oid(schema.ptr_value.cast(), true),
        );
        let column = pg_sys::get_attnum(table, column.ptr_value.cast());
        (column > 0).then(|| i64::from(table.to_u32()) << COLUMN_BITS | i64::from(column))
    }
}

fn name(key: i64) -> Option<Vec<u8>> {
    let table = Oid::from((key >> COLUMN_BITS) as u32);
    // SAFETY: each look-up gives a fresh C string, or null if the object is gone.
    unsafe {
        let schema = pg_sys::get_namespace_name(pg_sys::get_rel_namespace(table));
        let parts = [
            schema,
            pg_sys::get_rel_name(table),
            pg_sys::get_attname(table, key as i16, true),
        ];
        let quoted = parts
            .into_iter()
            .map(|part| (!part.is_null()).then(|| quote(&Bytes::owned(part))));
        Some(quoted.collect::<Option<Vec<_>>>()?.join(&b'.'))
    }
}

fn quote(name: &[u8]) -> Vec<u8> {
    let escaped = name
        .split(|&byte| byte == b'"')
        .collect::<Vec<_>>()
        .join(&b"\"\""[..]);
    [b"\"", &escaped[..], b"\""].concat()
}
