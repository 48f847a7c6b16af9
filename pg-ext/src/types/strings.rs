//! Tells the types that a conversion changes, `text`, `varchar` and the ztext types,
//! from all others.

use super::column_type::ColumnType;
use crate::nodes::screen;
use crate::server::catalog::{base_type, element_type};
use pgrx::pg_sys::{self, Oid};

pub fn is_plain(type_oid: Oid) -> bool {
    [pg_sys::TEXTOID, pg_sys::VARCHAROID].contains(&type_oid)
}

pub fn is_plain_array(type_oid: Oid) -> bool {
    [pg_sys::TEXTARRAYOID, pg_sys::VARCHARARRAYOID].contains(&type_oid)
}

pub fn is_compressed(type_oid: Oid) -> bool {
    ColumnType::of(type_oid).is_some()
}

pub fn is_compressed_array(type_oid: Oid) -> bool {
    type_oid.to_u32() >= pg_sys::FirstNormalObjectId
        && element_type(type_oid).is_some_and(is_compressed)
}

/// Whether a value of this type is compressed, or is an array of compressed values.
pub fn holds_codes(type_oid: Oid) -> bool {
    is_compressed(type_oid) || is_compressed_array(type_oid)
}

/// The same for the type under a domain.
/// It lets later statements skip a type for which this is false.
pub fn base_holds_codes(type_oid: Oid) -> bool {
    let found = screen::may_hold_codes(type_oid) && holds_codes(base_type(type_oid));
    if !found && screen::may_hold_codes(type_oid) {
        screen::rule_out(type_oid);
    }
    found
}

pub fn is_string(type_oid: Oid) -> bool {
    is_plain(type_oid) || is_compressed(type_oid)
}

pub fn is_string_array(type_oid: Oid) -> bool {
    is_plain_array(type_oid) || is_compressed_array(type_oid)
}

pub fn sorts_by_code_point(type_oid: Oid) -> bool {
    ColumnType::of(type_oid).is_some_and(|column_type| !column_type.is_collatable())
}
