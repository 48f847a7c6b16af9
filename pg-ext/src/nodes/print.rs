//! Prints trees as SQL, in the database's encoding.
//! A name is qualified unless the search path finds it.

use super::expr::Expr;
use crate::server::bytes::Bytes;
use crate::server::memory::new_node;
use pgrx::pg_sys::{self, CmdType, NodeTag, Oid};
use std::ptr;

/// The names by which an expression knows the rows of its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rows {
    /// The table's own name, as in a policy.
    Table,
    /// `old` and `new`, as in a rule or a trigger.
    OldAndNew,
}

pub fn query(query: Expr) -> Bytes<'static> {
    assert!(query.tag() == NodeTag::T_Query);
    // SAFETY: the server prints any query, as a fresh C string.
    unsafe { Bytes::owned(pg_sys::pg_get_querydef(query.raw(), false)) }
}

/// The server can print only a query with more than one table.
/// So this prints `SELECT WHERE expression`, and returns what follows the keyword.
pub fn expression(expression: Expr, table: Oid, rows: Rows) -> Vec<u8> {
    const KEYWORD: &[u8] = b"WHERE ";
    let lock = pg_sys::AccessShareLock as i32;
    // SAFETY: the table is open while it is added to the range table, and each node is a new one.
    let select = unsafe {
        let alias = |name: &std::ffi::CStr| pg_sys::makeAlias(name.as_ptr(), ptr::null_mut());
        let aliases = match rows {
            Rows::Table => vec![ptr::null_mut()],
            Rows::OldAndNew => vec![alias(c"old"), alias(c"new")],
        };
        let state = pg_sys::make_parsestate(ptr::null_mut());
        let relation = pg_sys::relation_open(table, lock);
        for alias in aliases {
            pg_sys::addRangeTableEntryForRelation(state, relation, lock, alias, false, false);
        }
        pg_sys::relation_close(relation, lock);
        new_node(pg_sys::Query {
            type_: NodeTag::T_Query,
            commandType: CmdType::CMD_SELECT,
            rtable: (*state).p_rtable,
            jointree: pg_sys::makeFromExpr(ptr::null_mut(), expression.raw()),
            ..Default::default()
        })
    };
    let printed = query(Expr(select.cast()));
    let start = printed
        .windows(KEYWORD.len())
        .position(|word| word == KEYWORD)
        .expect("the query has a WHERE clause");
    printed[start + KEYWORD.len()..].to_vec()
}
