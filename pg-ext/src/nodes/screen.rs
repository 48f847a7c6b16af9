//! Quick tests by which a hook sees that a statement has nothing to do with ztext.
//!
//! The hooks run for every statement,
//! and pgrx's guard around each call would cost more than these tests.
//! So they run outside it: they do not panic or allocate,
//! and they hold nothing that needs to be dropped.
//! The server may then leave them by `longjmp` if it raises an error.

use crate::server::global::Global;
use pgrx::pg_sys::{self, Node, NodeTag, Oid};
use std::ffi::c_void;

type Step = unsafe extern "C-unwind" fn(*mut Node, *mut c_void) -> bool;

// These are the server's own functions, without the guard that pgrx's bindings have.
unsafe extern "C-unwind" {
    pub fn exprType(node: *const Node) -> Oid;
    #[cfg_attr(not(feature = "pg15"), link_name = "expression_tree_walker_impl")]
    fn expression_tree_walker(node: *mut Node, step: Step, state: *mut c_void) -> bool;
    #[cfg_attr(not(feature = "pg15"), link_name = "query_tree_walker_impl")]
    fn query_tree_walker(
        query: *mut pg_sys::Query,
        step: Step,
        state: *mut c_void,
        flags: i32,
    ) -> bool;
}

const SLOTS: usize = 64;

/// Types of the user's own, such as enums, that were found to hold no codes.
/// Each has one possible slot.
static OTHER_TYPES: [Global<Oid>; SLOTS] = [const { Global::new(pg_sys::InvalidOid) }; SLOTS];

fn slot_of(type_oid: Oid) -> &'static Global<Oid> {
    &OTHER_TYPES[type_oid.to_u32() as usize % SLOTS]
}

/// False if a type is known to be neither a ztext type, nor an array or a domain of one.
#[inline]
pub fn may_hold_codes(type_oid: Oid) -> bool {
    type_oid.to_u32() >= pg_sys::FirstNormalObjectId && slot_of(type_oid).get() != type_oid
}

/// Records that a type holds no codes. That cannot change while the type exists.
pub fn rule_out(type_oid: Oid) {
    slot_of(type_oid).set(type_oid);
}

/// Whether `test` holds for a node, or for any below it, also in subqueries.
///
/// # Safety
/// `node` is null, or an expression, a query or a list of them.
pub unsafe fn any_node<F: Fn(&Node) -> bool>(node: *mut Node, test: &F) -> bool {
    unsafe extern "C-unwind" fn step<F: Fn(&Node) -> bool>(
        node: *mut Node,
        test: *mut c_void,
    ) -> bool {
        // SAFETY: the walkers pass a node or null, and the closure that they were given.
        unsafe {
            match node.as_ref() {
                None => false,
                Some(found) if (*test.cast::<F>())(found) => true,
                Some(found) => match found.type_ {
                    NodeTag::T_Var | NodeTag::T_Const => false,
                    NodeTag::T_Query => query_tree_walker(node.cast(), step::<F>, test, 0),
                    _ => expression_tree_walker(node, step::<F>, test),
                },
            }
        }
    }
    // SAFETY: as the caller promises. The closure outlives the walk.
    unsafe { step::<F>(node, std::ptr::from_ref(test).cast_mut().cast()) }
}

/// The column that a node is, if it is one.
#[inline]
pub fn as_column(node: &Node) -> Option<&pg_sys::Var> {
    // SAFETY: the tag gives the node's type.
    (node.type_ == NodeTag::T_Var).then(|| unsafe { &*std::ptr::from_ref(node).cast() })
}

/// Whether a tree may use a column that holds codes.
///
/// # Safety
/// As for [`any_node`].
#[inline]
pub unsafe fn may_use_codes(node: *mut Node) -> bool {
    let is_coded = |node: &Node| as_column(node).is_some_and(|it| may_hold_codes(it.vartype));
    // SAFETY: as the caller promises.
    !node.is_null() && unsafe { any_node(node, &is_coded) }
}
