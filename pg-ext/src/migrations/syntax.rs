//! Reads and makes the nodes of a statement that has been parsed, but not yet analyzed.

use crate::nodes::expr::NodeKind;
use crate::server::list::{list_of_pointers, pointers};
use crate::server::memory::new_node;
use crate::server::relation::{self, Column};
use pgrx::pg_sys::{self, List, Node, NodeTag, Oid, RangeVar, panic::pgrx_extern_c_guard};
use pgrx::{PgSqlErrorCode, PgTryBuilder, pg_sys::panic::CaughtError};
use std::ffi::{CStr, c_char, c_void};
use std::{panic::AssertUnwindSafe, ptr};

/// The node, if it is of the kind `T`.
///
/// # Safety
/// `node` is null, or a node that outlives the result.
pub unsafe fn as_node<'a, T: NodeKind>(node: *mut Node) -> Option<&'a mut T> {
    // SAFETY: as the caller promises. The tag gives the node's type.
    unsafe { (node.as_ref()?.type_ == T::TAG).then(|| &mut *node.cast()) }
}

/// The nodes of the kind `T` in a list.
///
/// # Safety
/// `list` is null, or a list of nodes that outlive the result.
pub unsafe fn nodes_in<'a, T: NodeKind>(list: *mut List) -> Vec<&'a mut T> {
    // SAFETY: as the caller promises.
    unsafe {
        pointers(list)
            .into_iter()
            .filter_map(|node| as_node(node))
            .collect()
    }
}

/// The names in a list of identifiers.
///
/// # Safety
/// As for [`nodes_in`].
pub unsafe fn names_in<'a>(list: *mut List) -> Vec<&'a CStr> {
    // SAFETY: as the caller promises. A string node holds a C string.
    unsafe {
        let names = nodes_in::<pg_sys::String>(list).into_iter();
        names.map(|name| CStr::from_ptr(name.sval)).collect()
    }
}

/// An existing table, as the catalog describes it without a lock.
/// A lock that is weaker than the statement's own could lead to a deadlock with another migration.
pub struct Table {
    pub oid: Oid,
    pub columns: Vec<Column>,
}

impl Table {
    /// # Safety
    /// `name` is a node.
    pub unsafe fn named(name: *mut RangeVar) -> Option<Table> {
        let missing_ok = pg_sys::RVROption::RVR_MISSING_OK;
        // SAFETY: as the caller promises.
        let oid = unsafe {
            pg_sys::AcceptInvalidationMessages();
            pg_sys::RangeVarGetRelidExtended(
                name,
                pg_sys::NoLock as i32,
                missing_ok,
                None,
                ptr::null_mut(),
            )
        };
        (oid != pg_sys::InvalidOid).then(|| Table {
            oid,
            columns: relation::columns(oid),
        })
    }

    pub fn column(&self, name: &CStr) -> Option<&Column> {
        self.columns.iter().find(|column| *column.name == *name)
    }
}

/// The type and the modifier that a name stands for.
/// There are none for `serial`, or for a name that the server will refuse.
///
/// # Safety
/// `name` is null, or a node that the parser made.
pub unsafe fn type_named(name: *const pg_sys::TypeName) -> Option<(Oid, i32)> {
    let mut typmod = -1;
    // SAFETY: as the caller promises. The row that is found is pinned until it is released.
    unsafe {
        let name = name.as_ref()?;
        let row = pg_sys::LookupTypeName(ptr::null_mut(), name, &mut typmod, true);
        (!row.is_null()).then(|| {
            let type_oid = pg_sys::typeTypeId(row);
            pg_sys::ReleaseSysCache(row);
            (type_oid, typmod)
        })
    }
}

/// The collation that a list of names stands for, or `InvalidOid` for an empty list.
///
/// # Safety
/// `name` is null, or a list of identifiers.
pub unsafe fn collation_named(name: *mut List) -> Oid {
    if name.is_null() {
        return pg_sys::InvalidOid;
    }
    // SAFETY: as the caller promises.
    unsafe { pg_sys::get_collation_oid(name, false) }
}

/// Analyzes a part of a statement ahead of the server. Returns `None` if that part has a mistake.
/// The server then raises the same error itself, with its position, which pgrx would lose.
/// So the transaction is still rolled back, and releases what the failed analysis held.
pub fn analyze_ahead<R>(analyze: impl FnOnce() -> R) -> Option<R> {
    let class_of = |code: PgSqlErrorCode| code as isize & 0xfff;
    let mistakes = class_of(PgSqlErrorCode::ERRCODE_SYNTAX_ERROR);
    PgTryBuilder::new(AssertUnwindSafe(|| Some(analyze())))
        .catch_others(|error| match &error {
            CaughtError::PostgresError(it) if class_of(it.sql_error_code()) == mistakes => None,
            _ => error.rethrow(),
        })
        .execute()
}

/// A list of identifiers.
pub fn qualified_name(parts: &[*const c_char]) -> *mut List {
    // SAFETY: every caller passes C strings, which are copied.
    list_of_pointers(
        parts
            .iter()
            .map(|&part| unsafe { pg_sys::makeString(pg_sys::pstrdup(part)) }),
    )
}

pub fn column_reference(name: *const c_char) -> *mut Node {
    new_node(pg_sys::ColumnRef {
        type_: NodeTag::T_ColumnRef,
        fields: qualified_name(&[name]),
        location: -1,
    })
    .cast()
}

pub fn cast(value: *mut Node, type_oid: Oid, typmod: i32) -> *mut Node {
    new_node(pg_sys::TypeCast {
        type_: NodeTag::T_TypeCast,
        arg: value,
        // SAFETY: this only allocates.
        typeName: unsafe { pg_sys::makeTypeNameFromOid(type_oid, typmod) },
        location: -1,
    })
    .cast()
}

pub fn cast_to_text(value: *mut Node) -> *mut Node {
    cast(value, pg_sys::TEXTOID, -1)
}

type Visit<'a> = &'a mut dyn FnMut(*mut Node);

/// Calls `visit` on each node of an expression, children first.
///
/// # Safety
/// `node` is null, or an expression that the parser made.
pub unsafe fn for_each_node(node: *mut Node, mut visit: Visit) {
    unsafe extern "C-unwind" fn step(child: *mut Node, visit: *mut c_void) -> bool {
        // SAFETY: the walker passes a child or null, and the closure that it was given.
        unsafe { pgrx_extern_c_guard(|| for_each_node(child, *visit.cast::<Visit>())) };
        false
    }
    // pgrx does not bind this for PostgreSQL 15.
    unsafe extern "C-unwind" {
        #[cfg_attr(not(feature = "pg15"), link_name = "raw_expression_tree_walker_impl")]
        fn raw_expression_tree_walker(
            node: *mut Node,
            step: unsafe extern "C-unwind" fn(*mut Node, *mut c_void) -> bool,
            state: *mut c_void,
        ) -> bool;
    }
    if !node.is_null() {
        let state = (&raw mut visit).cast();
        // SAFETY: as the caller promises. The closure outlives the walk.
        unsafe {
            pg_sys::ffi::pg_guard_ffi_boundary(|| raw_expression_tree_walker(node, step, state))
        };
        visit(node);
    }
}
