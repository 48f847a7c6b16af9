//! The type `ztext_internal.column_ref`, which is to a column what `regclass` is to a table.
//!
//! It stores the table's OID and the column's number, so it follows renames.
//! It prints their names, so it survives a dump.
//! The name of a missing column is read as zero, so a dump that leaves out a table still restores.

use crate::server::bytes::{new_cstring, new_message};
use crate::server::call::export;
use crate::server::catalog;
use pgrx::pg_sys::Oid;

export! {
    ztext_column_ref_in => |call| Ok(find(&call.cstring(0)).unwrap_or(0).into());
    ztext_column_ref_recv => |call| Ok(find(&call.received(0)).unwrap_or(0).into());
    ztext_column_ref_out => |call| Ok(new_cstring(&name(call.bigint(0)).unwrap_or_default()));
    ztext_column_ref_send => |call| Ok(new_message(&name(call.bigint(0)).unwrap_or_default()));
}

/// A column's key is its table's OID above this many bits for its number.
/// `ztext_internal.column_key` packs them in the same way.
const COLUMN_BITS: u32 = 16;

fn find(name: &[u8]) -> Option<i64> {
    let (table, number) = catalog::find_column(name)?;
    Some(i64::from(table.to_u32()) << COLUMN_BITS | i64::from(number))
}

fn name(key: i64) -> Option<Vec<u8>> {
    let names = catalog::column_names(Oid::from((key >> COLUMN_BITS) as u32), key as i16)?;
    let quoted: Vec<_> = names.iter().map(|name| quote(name)).collect();
    Some(quoted.join(&b'.'))
}

fn quote(name: &[u8]) -> Vec<u8> {
    let escaped = name
        .split(|&byte| byte == b'"')
        .collect::<Vec<_>>()
        .join(&b"\"\""[..]);
    [b"\"", &escaped[..], b"\""].concat()
}
