//! Reads, locks and changes the catalog's description of a table or a view.

use super::bytes::Bytes;
use super::failure::{ERRCODE_INSUFFICIENT_PRIVILEGE, Failure, Result};
use pgrx::pg_sys::{self, FormData_pg_attribute, FormData_pg_class, HeapTuple, Oid};
use pgrx::pg_sys::{DependencyType, ObjectAddress, SysCacheIdentifier};
use std::ffi::{CStr, CString, c_char};
use std::ptr;

const NO_LOCK: i32 = pg_sys::NoLock as i32;

#[derive(Clone, PartialEq)]
pub struct Column {
    pub name: CString,
    pub number: i16,
    pub type_oid: Oid,
    pub typmod: i32,
    pub collation: Oid,
}

/// The columns of a relation, without those that were dropped. It takes no lock.
/// There are none if there is no such relation.
pub fn columns(relation: Oid) -> Vec<Column> {
    // SAFETY: each row is pinned while it is read.
    unsafe {
        let class = pg_sys::SearchSysCache1(SysCacheIdentifier::RELOID as i32, relation.into());
        if class.is_null() {
            return Vec::new();
        }
        let count = (*pg_sys::heap_tuple_get_struct::<FormData_pg_class>(class)).relnatts;
        pg_sys::ReleaseSysCache(class);
        let read = |number| {
            let tuple = pg_sys::SearchSysCacheAttNum(relation, number);
            (!tuple.is_null()).then(|| {
                let row = &*pg_sys::heap_tuple_get_struct::<FormData_pg_attribute>(tuple);
                let column = Column {
                    name: CStr::from_ptr(row.attname.data.as_ptr()).into(),
                    number,
                    type_oid: row.atttypid,
                    typmod: row.atttypmod,
                    collation: row.attcollation,
                };
                pg_sys::ReleaseSysCache(tuple);
                column
            })
        };
        (1..=count).filter_map(read).collect()
    }
}

/// One of the server's `RELKIND_` letters, or 0 if there is no such relation.
pub fn kind(relation: Oid) -> u8 {
    // SAFETY: this takes any OID.
    unsafe { pg_sys::get_rel_relkind(relation) as u8 }
}

pub fn qualified_name(relation: Oid) -> Bytes<'static> {
    // SAFETY: the relation is locked, so it has a name and a schema.
    // The result is a fresh C string.
    unsafe {
        let schema = pg_sys::get_namespace_name(pg_sys::get_rel_namespace(relation));
        Bytes::owned(pg_sys::quote_qualified_identifier(
            schema,
            pg_sys::get_rel_name(relation),
        ))
    }
}

/// Whether the current role owns a relation that is not one of the server's own.
/// The server raises an error if there is no such relation.
pub fn is_owned(relation: Oid) -> bool {
    // SAFETY: a catalog look-up by OID.
    let is_owner = unsafe {
        #[cfg(feature = "pg15")]
        let is_owner = pg_sys::pg_class_ownercheck(relation, pg_sys::GetUserId());
        #[cfg(not(feature = "pg15"))]
        let is_owner =
            pg_sys::object_ownercheck(pg_sys::RelationRelationId, relation, pg_sys::GetUserId());
        is_owner
    };
    is_owner && relation.to_u32() >= pg_sys::FirstNormalObjectId
}

/// Locks a relation exclusively.
/// Unlike LOCK TABLE, this does not lock the tables that a view reads.
pub fn lock_as_owner(relation: Oid) -> Result<()> {
    if !is_owned(relation) {
        let cause = "only the owner of a table or a view may change it";
        return Err(Failure::new(ERRCODE_INSUFFICIENT_PRIVILEGE, cause));
    }
    // SAFETY: opening raises an error if the relation was dropped while this waited for it.
    unsafe {
        let open = pg_sys::relation_open(relation, pg_sys::AccessExclusiveLock as i32);
        pg_sys::relation_close(open, NO_LOCK);
    }
    Ok(())
}

/// Raises an error if a query of this connection is using a locked relation.
pub fn refuse_if_in_use(relation: Oid) {
    // SAFETY: the relation is open during the check.
    unsafe {
        let open = pg_sys::relation_open(relation, NO_LOCK);
        pg_sys::CheckTableNotInUse(open, c"change".as_ptr());
        pg_sys::relation_close(open, NO_LOCK);
    }
}

/// Raises an error if a table stores whole rows of a locked relation.
pub fn refuse_if_row_type_is_stored(relation: Oid) {
    // SAFETY: the relation is open during the check.
    unsafe {
        let open = pg_sys::relation_open(relation, NO_LOCK);
        pg_sys::find_composite_type_dependencies((*(*open).rd_rel).reltype, open, ptr::null());
        pg_sys::relation_close(open, NO_LOCK);
    }
}

/// Changes a row of a catalog.
///
/// # Safety
/// `copy` is a copy of a row of `catalog`, whose struct is `T`. The change keeps the catalog valid.
unsafe fn update<T>(catalog: Oid, copy: HeapTuple, change: impl FnOnce(&mut T)) {
    assert!(!copy.is_null(), "a locked relation is in the catalog");
    let lock = pg_sys::RowExclusiveLock as i32;
    // SAFETY: as the caller promises.
    unsafe {
        let open = pg_sys::table_open(catalog, lock);
        change(&mut *pg_sys::heap_tuple_get_struct::<T>(copy));
        pg_sys::CatalogTupleUpdate(open, &raw mut (*copy).t_self, copy);
        pg_sys::table_close(open, lock);
        pg_sys::CommandCounterIncrement();
    }
}

/// # Safety
/// The relation is locked exclusively and is not open, and both kinds are stored alike.
pub unsafe fn set_kind(relation: Oid, kind: u8) {
    let cache = SysCacheIdentifier::RELOID as i32;
    // SAFETY: as the caller promises.
    unsafe {
        let copy = pg_sys::SearchSysCacheCopy(cache, relation.into(), 0.into(), 0.into(), 0.into());
        update(
            pg_sys::RelationRelationId,
            copy,
            |row: &mut FormData_pg_class| {
                row.relkind = kind as c_char;
            },
        );
    }
}

/// Changes the types of some columns of a view,
/// and records which types and collations it now needs.
///
/// # Safety
/// The view is locked exclusively.
/// Nothing depends on those columns, and both types are stored alike.
pub unsafe fn set_column_types(view: Oid, changed: &[Column]) {
    let class = pg_sys::RelationRelationId;
    let normal = DependencyType::DEPENDENCY_NORMAL;
    // SAFETY: as the caller promises.
    unsafe {
        for column in changed {
            let copy = pg_sys::SearchSysCacheCopyAttNum(view, column.number);
            update(
                pg_sys::AttributeRelationId,
                copy,
                |row: &mut FormData_pg_attribute| {
                    row.atttypid = column.type_oid;
                    row.atttypmod = column.typmod;
                    row.attcollation = column.collation;
                },
            );
        }
        for catalog in [pg_sys::TypeRelationId, pg_sys::CollationRelationId] {
            pg_sys::deleteDependencyRecordsForClass(class, view, catalog, normal as c_char);
        }
        for column in columns(view) {
            let address = |catalog, object, part| ObjectAddress {
                classId: catalog,
                objectId: object,
                objectSubId: part,
            };
            let user = address(class, view, column.number.into());
            pg_sys::recordDependencyOn(
                &user,
                &address(pg_sys::TypeRelationId, column.type_oid, 0),
                normal,
            );
            if column.collation != pg_sys::InvalidOid {
                let collation = address(pg_sys::CollationRelationId, column.collation, 0);
                pg_sys::recordDependencyOn(&user, &collation, normal);
            }
        }
        pg_sys::CommandCounterIncrement();
    }
}
