//! Casts the columns of a query's result to their plain types.
//!
//! A query that sorts or groups becomes a subquery, and the casts go outside it.
//! It then still works on codes, and only the rows that it returns are decoded:
//!
//! ```text
//! written   SELECT name FROM people ORDER BY name LIMIT 10
//! run       SELECT name::text FROM (SELECT name FROM people ORDER BY name LIMIT 10) result
//! ```

use super::plain_types::{PlainType, wanted_type};
use crate::nodes::expr::Expr;
use crate::nodes::outputs::Output;
use crate::nodes::scope::Scope;
use crate::nodes::tree;
use crate::server::list::{list_of_pointers, pointers};
use crate::server::memory::new_node;
use pgrx::pg_sys::{self, CmdType, CoercionForm, NodeTag, Query};
use std::{mem, ptr};

/// # Safety
/// `query` is an analyzed query that may be changed, and is no utility statement.
pub unsafe fn cast_to_plain_types(query: *mut Query) {
    // SAFETY: as the caller promises.
    unsafe {
        let Some(node) = Expr::new(query) else {
            return;
        };
        let outputs = node.outputs();
        let wanted = |(n, output): (usize, &Output)| Some((n, wanted_type(node, output.value())?));
        let changes: Vec<(usize, PlainType)> =
            outputs.iter().enumerate().filter_map(wanted).collect();
        if changes.is_empty() {
            return;
        }
        let is_key = |&(n, _): &(usize, PlainType)| outputs[n].is_key();
        if rearranges_rows(&*query) || changes.iter().any(is_key) {
            nest(&mut *query);
        }
        let outputs = node.outputs();
        for (n, plain) in changes {
            outputs[n].set_value(cast(outputs[n].value(), plain));
        }
    }
}

/// Whether the query does more with its rows once it has computed their columns.
fn rearranges_rows(query: &Query) -> bool {
    !query.setOperations.is_null() || !query.sortClause.is_null() || !query.limitOffset.is_null()
}

fn cast(value: Expr, plain: PlainType) -> Expr {
    let from = value.type_oid();
    let to = plain.replacing(from);
    let form = CoercionForm::COERCE_IMPLICIT_CAST;
    let context = pg_sys::CoercionContext::COERCION_EXPLICIT;
    // SAFETY: `value` is an expression, and every type has an explicit cast to text.
    // The length limit is only a label, since the value is known to keep it.
    unsafe {
        let cast = pg_sys::coerce_to_target_type(
            ptr::null_mut(),
            value.raw(),
            from,
            to,
            -1,
            context,
            CoercionForm::COERCE_EXPLICIT_CAST,
            -1,
        );
        let cast = Expr::new(cast).expect("a string can be cast to text");
        let labelled = pg_sys::makeRelabelType(cast.raw(), to, plain.typmod, plain.collation, form);
        Expr::new(labelled).expect("an allocation is not null")
    }
}

/// Turns a SELECT into `SELECT * FROM (the SELECT) result`.
/// The server keeps the order of such rows.
///
/// # Safety
/// `query` is an analyzed SELECT.
unsafe fn nest(query: &mut Query) {
    let mut outer = Query {
        type_: NodeTag::T_Query,
        commandType: CmdType::CMD_SELECT,
        querySource: query.querySource,
        queryId: mem::take(&mut query.queryId),
        canSetTag: query.canSetTag,
        stmt_location: query.stmt_location,
        stmt_len: query.stmt_len,
        ..Default::default()
    };
    // SAFETY: as the caller promises. Each other node is a new one.
    unsafe {
        let mut inner = Expr::new(new_node(*query)).expect("an allocation is not null");
        if query.hasModifyingCTE {
            inner = move_with_clause(inner, &mut outer);
        }
        let parser = pg_sys::make_parsestate(ptr::null_mut());
        let alias = pg_sys::makeAlias(c"result".as_ptr(), ptr::null_mut());
        pg_sys::addRangeTableEntryForSubquery(parser, inner.raw(), alias, false, true);
        let from = new_node(pg_sys::RangeTblRef {
            type_: NodeTag::T_RangeTblRef,
            rtindex: 1,
        });
        // The copy keeps the column's name, and the table that the client is told it comes from.
        let column = |output: Output| {
            let copy = pg_sys::flatCopyTargetEntry(output.raw());
            (*copy).expr = pg_sys::makeVarFromTargetEntry(1, output.raw()).cast();
            (*copy).ressortgroupref = 0;
            copy
        };
        outer.targetList = list_of_pointers(inner.outputs().into_iter().map(column));
        outer.rtable = (*parser).p_rtable;
        outer.jointree = pg_sys::makeFromExpr(list_of_pointers([from]), ptr::null_mut());
    }
    *query = outer;
}

/// Moves the WITH clause of `inner` to `outer`, since one that writes must be at the top level.
/// Returns a copy of `inner` that looks for those queries one level further out.
///
/// # Safety
/// `inner` is an analyzed query that may be changed.
unsafe fn move_with_clause(inner: Expr, outer: &mut Query) -> Expr {
    // SAFETY: as the caller promises.
    let query = unsafe { &mut *inner.raw::<Query>() };
    outer.cteList = mem::replace(&mut query.cteList, ptr::null_mut());
    outer.hasRecursive = mem::take(&mut query.hasRecursive);
    outer.hasModifyingCTE = mem::take(&mut query.hasModifyingCTE);
    tree::rebuild(inner, &Scope::default(), &mut |node, scope| {
        let entries = node
            .fields::<Query>()
            .map_or(ptr::null_mut(), |it| it.rtable);
        // SAFETY: a range table is a list of entries, and those of a copy may be changed.
        unsafe {
            for entry in pointers::<pg_sys::RangeTblEntry>(entries) {
                if (*entry).rtekind == pg_sys::RTEKind::RTE_CTE
                    && (*entry).ctelevelsup as usize == scope.depth()
                {
                    (*entry).ctelevelsup += 1;
                }
            }
        }
        node
    })
}
