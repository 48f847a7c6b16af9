//! Finds out whether a ztext expression was a `varchar` before its conversion.
//! It matters in a comparison with `char(n)`,
//! which ignores the trailing blanks of a `varchar` but not those of a `text`.
//!
//! Only a `varchar` has a length limit, and a collatable type gives every former `varchar` one.
//! An expression with no limit is traced back to its column,
//! whose old type the conversion recorded.

use crate::nodes::expr::{Expr, expressions};
use crate::server::functions::call_builtin;
use crate::server::list::{list_of_pointers, pointers};

use pgrx::pg_sys::{self, List, NodeTag, Oid, PlannerInfo, Query, RTEKind, RangeTblEntry};
use std::ffi::CStr;

/// The queries around an expression, with the innermost last.
/// In an empty scope no column can be traced, so only a length limit identifies a `varchar`.
#[derive(Clone, Default)]
pub struct Scope(Vec<*mut Query>);

impl Scope {
    /// # Safety
    /// `root` is null, or the planner's state.
    pub unsafe fn of_planner(root: *mut PlannerInfo) -> Scope {
        // SAFETY: as the caller promises.
        let levels =
            unsafe { std::iter::successors(root.as_ref(), |level| level.parent_root.as_ref()) };
        let mut queries: Vec<_> = levels
            .map(|level| level.parse)
            .filter(|query| !query.is_null())
            .collect();
        queries.reverse();
        Scope(queries)
    }

    /// The scope of the expressions in `query`.
    pub fn inside(&self, query: Expr) -> Scope {
        assert!(query.tag() == NodeTag::T_Query);
        Scope([&self.0[..], &[query.raw()]].concat())
    }

    pub fn is_varchar(&self, value: Expr) -> bool {
        let bare = value.bare();
        // NULLIF of a plain `varchar` returns `text`,
        // although NULLIF of a ztext value keeps its limit.
        bare.tag() != NodeTag::T_NullIfExpr
            && (value.typmod() >= 0
                || bare.typmod() >= 0
                || self.comes_from_varchar(bare).unwrap_or(false))
    }

    fn comes_from_varchar(&self, value: Expr) -> Option<bool> {
        // SAFETY: the tag gives the node's type. The stack check guards against a recursive query.
        let choices = unsafe {
            pg_sys::check_stack_depth();
            match value.tag() {
                NodeTag::T_Var => return self.column_was_varchar(&*value.raw()),
                NodeTag::T_SubLink => {
                    return self.output_is_varchar((*value.raw::<pg_sys::SubLink>()).subselect, 1);
                }
                NodeTag::T_PlaceHolderVar => {
                    vec![Expr::new((*value.raw::<pg_sys::PlaceHolderVar>()).phexpr)?]
                }
                NodeTag::T_CoalesceExpr => expressions((*value.raw::<pg_sys::CoalesceExpr>()).args),
                NodeTag::T_MinMaxExpr => expressions((*value.raw::<pg_sys::MinMaxExpr>()).args),
                // An aggregate such as `min` turns a `varchar` into `text`.
                // Other window functions, such as `lag`, return the type of their argument.
                NodeTag::T_WindowFunc => {
                    let function = &*value.raw::<pg_sys::WindowFunc>();
                    if function.winagg {
                        Vec::new()
                    } else {
                        expressions(function.args)
                    }
                }
                NodeTag::T_CaseExpr => {
                    let case = &*value.raw::<pg_sys::CaseExpr>();
                    let results = pointers::<pg_sys::CaseWhen>(case.args)
                        .into_iter()
                        .map(|when| (*when).result);
                    [case.defresult]
                        .into_iter()
                        .chain(results)
                        .filter_map(|result| Expr::new(result))
                        .collect()
                }
                _ => Vec::new(),
            }
        };
        // The first choice that is not a literal decides the type.
        choices
            .into_iter()
            .find(|choice| !choice.is_constant())
            .map(|choice| self.is_varchar(choice))
    }

    fn outer(&self, levels: u32) -> Option<Scope> {
        Some(Scope(
            self.0[..self.0.len().checked_sub(levels as usize)?].to_vec(),
        ))
    }

    fn column_was_varchar(&self, column: &pg_sys::Var) -> Option<bool> {
        let scope = self.outer(column.varlevelsup)?;
        let number = column.varattno;
        // SAFETY: a scope holds queries. The kind of an entry says which of its fields are set.
        unsafe {
            let entries = pointers::<RangeTblEntry>((**scope.0.last()?).rtable);
            let entry = &**entries.get(usize::try_from(column.varno - 1).ok()?)?;
            let nth = |list: *mut List| {
                Expr::new(*pointers::<Expr>(list).get(usize::try_from(number - 1).ok()?)?)
            };
            match entry.rtekind {
                RTEKind::RTE_RELATION if entry.relkind as u8 == pg_sys::RELKIND_VIEW => {
                    let view = pg_sys::table_open(entry.relid, pg_sys::AccessShareLock as i32);
                    let query = pg_sys::copyObjectImpl(pg_sys::get_view_query(view).cast());
                    pg_sys::table_close(view, pg_sys::AccessShareLock as i32);
                    Scope::default().output_is_varchar(query.cast(), number)
                }
                RTEKind::RTE_RELATION => Some(was_varchar(entry.relid, number)),
                RTEKind::RTE_SUBQUERY => scope.output_is_varchar(entry.subquery.cast(), number),
                RTEKind::RTE_JOIN => Some(scope.is_varchar(nth(entry.joinaliasvars)?)),
                #[cfg(feature = "pg18")]
                RTEKind::RTE_GROUP => Some(scope.is_varchar(nth(entry.groupexprs)?)),
                RTEKind::RTE_CTE => {
                    let owner = scope.outer(entry.ctelevelsup)?;
                    let name = CStr::from_ptr(entry.ctename);
                    let all = pointers::<pg_sys::CommonTableExpr>((**owner.0.last()?).cteList);
                    let found = all
                        .into_iter()
                        .find(|&one| CStr::from_ptr((*one).ctename) == name)?;
                    owner.output_is_varchar((*found).ctequery, number)
                }
                _ => None,
            }
        }
    }

    /// # Safety
    /// `query` is null, or a query.
    unsafe fn output_is_varchar(&self, query: *mut pg_sys::Node, number: i16) -> Option<bool> {
        // SAFETY: as the caller promises.
        unsafe {
            let scope = self.inside(Expr::new(query)?);
            let query = &*query.cast::<Query>();
            let outputs = if query.returningList.is_null() {
                query.targetList
            } else {
                query.returningList
            };
            Some(scope.is_varchar(Expr::new(
                pg_sys::get_tle_by_resno(outputs, number).as_ref()?.expr,
            )?))
        }
    }
}

fn was_varchar(table: Oid, number: i16) -> bool {
    // SAFETY: the function takes an OID and an integer, and never returns NULL.
    // It reads a table, so it is called only while there is a snapshot.
    unsafe {
        let name = [c"ztext_internal", c"was_varchar"]
            .map(|part| pg_sys::makeString(pg_sys::pstrdup(part.as_ptr())));
        let types = [pg_sys::OIDOID, pg_sys::INT4OID];
        let function = pg_sys::LookupFuncName(list_of_pointers(name), 2, types.as_ptr(), true);
        if function == pg_sys::InvalidOid || !pg_sys::ActiveSnapshotSet() {
            return false;
        }
        let arguments = [table.into(), i32::from(number).into()];
        call_builtin(function.into(), pg_sys::InvalidOid, &arguments).value() != 0
    }
}
