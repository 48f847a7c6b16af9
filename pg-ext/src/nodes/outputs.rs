//! What a query returns, and the values that other nodes take in lists.

use super::expr::{Expr, expressions};
use crate::server::list::{cells, pointers};
use pgrx::pg_sys::{self, CmdType, List, NodeTag, Oid, RangeTblEntry, TargetEntry};
use std::ffi::CStr;

/// One column of a query's result.
#[derive(Clone, Copy)]
pub struct Output(*mut TargetEntry);

impl Output {
    pub fn value(self) -> Expr {
        // SAFETY: every target entry has an expression.
        Expr(unsafe { (*self.0).expr }.cast())
    }

    pub fn set_value(self, value: Expr) {
        // SAFETY: `self` is a target entry.
        unsafe { (*self.0).expr = value.raw() };
    }

    /// Whether the parser found no name for the column.
    pub fn is_unnamed(self) -> bool {
        // SAFETY: the name of a target entry is null or a C string.
        unsafe { (*self.0).resname.is_null() || CStr::from_ptr((*self.0).resname) == c"?column?" }
    }

    /// Whether the query sorts or groups by the column.
    pub fn is_key(self) -> bool {
        // SAFETY: `self` is a target entry.
        unsafe { (*self.0).ressortgroupref != 0 }
    }

    pub fn raw(self) -> *mut TargetEntry {
        self.0
    }
}

/// Leaves out the entries that are there only to be sorted or grouped by.
///
/// # Safety
/// `list` is null, or a list of target entries.
unsafe fn visible(list: *mut List) -> Vec<Output> {
    // SAFETY: as the caller promises.
    unsafe {
        let entries = pointers::<TargetEntry>(list).into_iter();
        entries
            .filter(|&entry| !(*entry).resjunk)
            .map(Output)
            .collect()
    }
}

impl Expr {
    /// The columns of a SELECT, or of the RETURNING clause of any other query.
    pub fn outputs(self) -> Vec<Output> {
        self.fields::<pg_sys::Query>().map_or(Vec::new(), |query| {
            // SAFETY: both lists hold target entries.
            unsafe {
                visible(match query.commandType {
                    CmdType::CMD_SELECT => query.targetList,
                    _ => query.returningList,
                })
            }
        })
    }

    /// The queries that a UNION, an INTERSECT or an EXCEPT joins, from left to right.
    /// There are none for any other query.
    pub fn branches(self) -> Vec<Expr> {
        let Some(query) = self
            .fields::<pg_sys::Query>()
            .filter(|query| !query.setOperations.is_null())
        else {
            return Vec::new();
        };
        // SAFETY: the range table is a list of entries, whose subquery is null or a query.
        unsafe {
            pointers::<RangeTblEntry>(query.rtable)
                .into_iter()
                .filter_map(|entry| Expr::new((*entry).subquery))
                .collect()
        }
    }

    /// Whether `value` is a column of a table or a view in the FROM clause of this query.
    pub fn is_bare_column(self, value: Expr) -> bool {
        assert!(self.tag() == NodeTag::T_Query);
        let column = value.fields::<pg_sys::Var>();
        // SAFETY: the range table is a list of entries.
        column
            .filter(|it| it.varlevelsup == 0)
            .is_some_and(|column| unsafe {
                let entries = cells((*self.raw::<pg_sys::Query>()).rtable);
                entries.get(column.varno as usize - 1).is_some_and(|entry| {
                    (*entry.ptr_value.cast::<RangeTblEntry>()).rtekind
                        == pg_sys::RTEKind::RTE_RELATION
                })
            })
    }

    /// The query of a WITH item that refers to itself.
    pub fn recursive_query(self) -> Option<Expr> {
        let item = self.fields::<pg_sys::CommonTableExpr>()?;
        item.cterecursive.then_some(Expr(item.ctequery))
    }

    /// The function and the arguments of a call of an aggregate or a window function.
    pub fn aggregate_call(self) -> Option<(Oid, Vec<Expr>)> {
        // SAFETY: an aggregate's arguments are target entries, and a window function's are nodes.
        unsafe {
            if let Some(call) = self.fields::<pg_sys::WindowFunc>() {
                return Some((call.winfnoid, expressions(call.args)));
            }
            let call = self.fields::<pg_sys::Aggref>()?;
            let arguments = visible(call.args).into_iter().map(Output::value);
            Some((call.aggfnoid, arguments.collect()))
        }
    }

    /// Replaces the function and the only argument of such a call, in the node itself.
    pub fn set_aggregate_call(self, function: Oid, argument: Expr) {
        // SAFETY: the tag gives the node's type.
        unsafe {
            if self.tag() == NodeTag::T_WindowFunc {
                let call = &mut *self.raw::<pg_sys::WindowFunc>();
                call.winfnoid = function;
                call.args = super::expr::list_of(&[argument]);
            } else {
                assert!(self.tag() == NodeTag::T_Aggref);
                let call = &mut *self.raw::<pg_sys::Aggref>();
                call.aggfnoid = function;
                visible(call.args)[0].set_value(argument);
            }
        }
    }

    /// The items of a list, or else the node itself. A list within the list is flattened.
    pub fn items(self) -> Vec<Expr> {
        if self.tag() != NodeTag::T_List {
            return vec![self];
        }
        // SAFETY: a list with this tag holds nodes.
        let items = unsafe { expressions(self.raw()) };
        items.into_iter().flat_map(Expr::items).collect()
    }
}
