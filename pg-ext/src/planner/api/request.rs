//! The questions that the planner asks of a type's functions, and those that ztext asks of text's.

use super::query::Query;
use crate::nodes::expr::{Expr, Operation, expressions};
use crate::server::call::Call;
use pgrx::pg_sys::{self, NodeTag, Oid, PlanCacheMode};

/// A request to a support function. `query` is `None` for an expression outside any query.
pub enum Request<'a> {
    /// Asks for a simpler expression that means the same as the call `called`.
    Simplify { query: Option<Query>, called: Expr },
    /// Asks for a condition that an index can check, in place of one that it cannot.
    IndexCondition(&'a mut pg_sys::SupportRequestIndexCondition, Expr),
    /// Asks for the cost of a call. The planner does not always say which call it means.
    Cost {
        query: Option<Query>,
        node: Option<Expr>,
    },
}

impl Request<'_> {
    /// Reads the argument of a support function. Returns `None` for any other kind of request.
    pub fn of(call: &Call) -> Option<Request<'_>> {
        let request: *mut pg_sys::Node = call.datum(0).cast_mut_ptr();
        // SAFETY: a support function is given a request with valid nodes in it.
        // The tag says which kind of request it is.
        unsafe {
            Some(match (*request).type_ {
                NodeTag::T_SupportRequestSimplify => {
                    let request = &*request.cast::<pg_sys::SupportRequestSimplify>();
                    Request::Simplify {
                        query: Query::new(request.root),
                        called: Expr::new(request.fcall)?,
                    }
                }
                NodeTag::T_SupportRequestIndexCondition => {
                    let request = &mut *request.cast::<pg_sys::SupportRequestIndexCondition>();
                    let condition = Expr::new(request.node)?;
                    Request::IndexCondition(request, condition)
                }
                NodeTag::T_SupportRequestCost => {
                    let request = &*request.cast::<pg_sys::SupportRequestCost>();
                    Request::Cost {
                        query: Query::new(request.root),
                        node: Expr::new(request.node),
                    }
                }
                _ => return None,
            })
        }
    }
}

/// Reads the arguments of an operator's `RESTRICT` function: the query, and the operation in it.
pub fn estimated_operation(call: &Call) -> Option<(Query, Operation)> {
    // SAFETY: such a function is given the planner's state, an operator and a list of operands.
    let (query, operands) = unsafe {
        (
            Query::new(call.datum(0).cast_mut_ptr())?,
            expressions(call.datum(2).cast_mut_ptr()),
        )
    };
    let operation = Operation {
        operator: call.oid(1),
        operands: operands.try_into().ok()?,
        collation: call.collation(),
    };
    Some((query, operation))
}

/// Asks the server what it would search a `text_pattern_ops` index for, given a pattern match.
/// `function` is text's function that `condition` calls.
pub fn pattern_index_conditions(condition: Expr, function: Oid) -> Vec<Expr> {
    let mut request = pg_sys::SupportRequestIndexCondition {
        type_: NodeTag::T_SupportRequestIndexCondition,
        funcid: function,
        node: condition.raw(),
        opfamily: pg_sys::TEXT_PATTERN_BTREE_FAM_OID,
        indexcollation: pg_sys::C_COLLATION_OID,
        ..Default::default()
    };
    // SAFETY: the support function of a pattern match reads only these fields.
    // It returns a list of conditions, or null.
    unsafe {
        let support = pg_sys::get_func_support(function);
        let found =
            pg_sys::OidFunctionCall1Coll(support, pg_sys::InvalidOid, (&raw mut request).into());
        expressions(found.cast_mut_ptr())
    }
}

/// Whether `plan_cache_mode` forbids planning a prepared statement anew for its parameters.
pub fn plans_are_always_generic() -> bool {
    // SAFETY: this reads a setting, on the server's only thread.
    let mode = unsafe { pg_sys::plan_cache_mode } as PlanCacheMode::Type;
    mode == PlanCacheMode::PLAN_CACHE_MODE_FORCE_GENERIC_PLAN
}
