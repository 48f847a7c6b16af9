//! Walks and rebuilds the server's trees with a closure.

use crate::nodes::expr::Expr;
use crate::nodes::scope::Scope;
use pgrx::pg_sys::{self, Node, NodeTag, panic::pgrx_extern_c_guard};
use std::{ffi::c_void, ptr};

type Visit<'a> = &'a mut dyn FnMut(Expr);
type Replace<'a> = &'a mut dyn FnMut(Expr, &Scope) -> Expr;

/// Calls `visit` on each child of an expression. It does not enter subqueries.
pub fn for_each_child(node: Expr, mut visit: Visit) {
    unsafe extern "C-unwind" fn step(child: *mut Node, visit: *mut c_void) -> bool {
        // SAFETY: the walker passes a child or null, and the closure that it was given.
        unsafe { pgrx_extern_c_guard(|| Expr::new(child).map(&mut *visit.cast::<Visit>())) };
        false
    }
    // SAFETY: `node` is a node, and the closure outlives the walk.
    unsafe { pg_sys::expression_tree_walker(node.raw(), Some(step), (&raw mut visit).cast()) };
}

/// Calls `visit` on an expression and on everything below it. It does not enter subqueries.
pub fn for_each_node(node: Expr, visit: Visit) {
    // SAFETY: this only checks how much of the stack is in use.
    unsafe { pg_sys::check_stack_depth() };
    visit(node);
    for_each_child(node, &mut |child| for_each_node(child, visit));
}

/// A copy of an expression, a query or a list of them, with each node replaced by what `replace`
/// gives for it. Children are replaced before their parent.
pub fn rebuild(node: Expr, scope: &Scope, replace: Replace) -> Expr {
    unsafe extern "C-unwind" fn step(child: *mut Node, state: *mut c_void) -> *mut Node {
        // SAFETY: the mutator passes a child or null, and the state that it was given.
        unsafe {
            let (scope, replace) = &mut *state.cast::<(&Scope, Replace)>();
            pgrx_extern_c_guard(|| {
                Expr::new(child).map_or(ptr::null_mut(), |child| {
                    rebuild(child, scope, replace).raw()
                })
            })
        }
    }
    #[cfg(feature = "pg15")]
    use pg_sys::{expression_tree_mutator, query_tree_mutator};
    #[cfg(not(feature = "pg15"))]
    use pg_sys::{
        expression_tree_mutator_impl as expression_tree_mutator,
        query_tree_mutator_impl as query_tree_mutator,
    };

    let inner = (node.tag() == NodeTag::T_Query).then(|| scope.inside(node));
    let mut state: (&Scope, Replace) = (inner.as_ref().unwrap_or(scope), &mut *replace);
    let closure = (&raw mut state).cast();
    // SAFETY: the tag gives the node's type, and the closure outlives the walk.
    // PostgreSQL 15 declares the callback without its arguments, though it passes these two.
    let copy = unsafe {
        #[cfg(feature = "pg15")]
        let step =
            std::mem::transmute::<
                unsafe extern "C-unwind" fn(_, _) -> _,
                unsafe extern "C-unwind" fn() -> _,
            >(step as unsafe extern "C-unwind" fn(*mut Node, *mut c_void) -> *mut Node);
        if node.tag() == NodeTag::T_Query {
            Expr::new(query_tree_mutator(node.raw(), Some(step), closure, 0))
        } else {
            Expr::new(expression_tree_mutator(node.raw(), Some(step), closure))
        }
    };
    replace(copy.expect("the copy of a node is a node"), scope)
}
