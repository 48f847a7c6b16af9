//! Lets `CREATE OR REPLACE VIEW` keep a plain column of the view,
//! where its query now gives a ztext type.
//!
//! A conversion leaves some columns plain, such as arrays,
//! and the server refuses to change their type.

use super::syntax::{Table, analyze_ahead, as_node, cast, nodes_in};
use crate::nodes::expr::Expr;
use crate::server::memory::new_node;
use crate::server::relation::{self, is_owned};
use crate::types::strings::{is_compressed, is_compressed_array, is_plain, is_plain_array};
use pgrx::pg_sys::{self, NodeTag, ResTarget, SelectStmt};
use std::ptr;

/// Casts each such column to the type that it has.
/// It leaves a UNION, and a list with `*`, as they are.
///
/// # Safety
/// `statement` is a node that the parser made.
pub unsafe fn adapt_replace(statement: &mut pg_sys::ViewStmt) {
    // SAFETY: as the caller promises. The analysis changes only the copy.
    unsafe {
        let is_own_view =
            |it: &Table| relation::kind(it.oid) == pg_sys::RELKIND_VIEW && is_owned(it.oid);
        let view = statement
            .replace
            .then(|| Table::named(statement.view))
            .flatten();
        let (Some(view), Some(select)) = (
            view.filter(is_own_view),
            as_node::<SelectStmt>(statement.query),
        ) else {
            return;
        };
        let copy = new_node(pg_sys::RawStmt {
            type_: NodeTag::T_RawStmt,
            stmt: pg_sys::copyObjectImpl(ptr::from_ref(select).cast()).cast(),
            ..Default::default()
        });
        let parser = pg_sys::make_parsestate(ptr::null_mut());
        let query = analyze_ahead(|| pg_sys::transformTopLevelStmt(parser, copy));
        let outputs = query
            .and_then(|it| Expr::new(it))
            .map_or(Vec::new(), Expr::outputs);
        let targets = nodes_in::<ResTarget>(select.targetList);
        if targets.len() != outputs.len() {
            return;
        }
        for ((target, output), old) in targets.into_iter().zip(outputs).zip(&view.columns) {
            let new = output.value().type_oid();
            let needs_cast = is_plain(old.type_oid) && is_compressed(new)
                || is_plain_array(old.type_oid) && is_compressed_array(new);
            // A cast to another length limit would cut the text short.
            // The server refuses that change.
            let keeps_limit = old.typmod < 0 || old.typmod == output.value().typmod();
            if needs_cast && keeps_limit && !is_star(target) {
                target.val = cast(target.val, old.type_oid, old.typmod);
                target.name = (*output.raw()).resname;
            }
        }
    }
}

/// # Safety
/// `target` is a node that the parser made.
unsafe fn is_star(target: &ResTarget) -> bool {
    // SAFETY: as the caller promises. The fields of a column's name are nodes.
    unsafe {
        as_node::<pg_sys::ColumnRef>(target.val)
            .is_some_and(|name| !nodes_in::<pg_sys::A_Star>(name.fields).is_empty())
    }
}
