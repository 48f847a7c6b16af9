//! Finds out whether a ztext expression was a `varchar` before its conversion.
//! It matters in a comparison with `char(n)`,
//! which ignores the trailing blanks of a `varchar` but not those of a `text`.
//!
//! Only a `varchar` has a length limit, and a collatable type gives every former `varchar` one.
//! An expression with no limit is traced back to its column,
//! whose old type the conversion recorded.
//! Some expressions cannot be traced, such as a variable of PL/pgSQL.

use crate::nodes::expr::{Expr, expressions};
use crate::nodes::originals::{has_former_varchar, may_copy_varchar, was_varchar};
use crate::server::catalog::element_type;
use crate::server::functions::function_name;
use crate::server::list::pointers;

use pgrx::pg_sys::{self, List, NodeTag, Oid, PlannerInfo, Query, RTEKind, RangeTblEntry};
use std::ffi::CStr;

/// The type that an expression would have if no column had been converted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Text,
    Varchar,
    /// The expression cannot be traced, and the database has a former `varchar` of its type.
    Unknown,
}

impl Origin {
    /// The origin that all of `origins` have. It is unknown if they differ, or if there are none.
    pub fn common(mut origins: impl Iterator<Item = Origin>) -> Origin {
        origins
            .next()
            .filter(|&first| origins.all(|other| other == first))
            .unwrap_or(Origin::Unknown)
    }
}

/// What surrounds an expression. In an empty scope no column can be traced.
#[derive(Clone, Default)]
pub struct Scope {
    /// The innermost query is the last.
    queries: Vec<*mut Query>,
    /// The table that a check, an index or another such object belongs to.
    table: Option<Oid>,
    /// The subqueries, such as `IN (SELECT ...)`, whose test the expression may be part of.
    tested: Vec<Expr>,
}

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
        Scope {
            queries,
            ..Scope::default()
        }
    }

    /// The scope of an object that belongs to `table`, which may be `InvalidOid` for none.
    pub fn of_table(table: Oid) -> Scope {
        Scope {
            table: (table != pg_sys::InvalidOid).then_some(table),
            ..Scope::default()
        }
    }

    pub fn is_in_query(&self) -> bool {
        !self.queries.is_empty()
    }

    /// The scope of an expression in the test of one of `subqueries`.
    pub fn testing(&self, subqueries: Vec<Expr>) -> Scope {
        Scope {
            tested: subqueries,
            ..self.clone()
        }
    }

    /// The scope of the expressions in `query`.
    pub fn inside(&self, query: Expr) -> Scope {
        assert!(query.tag() == NodeTag::T_Query);
        let mut inner = self.testing(Vec::new());
        inner.queries.push(query.raw());
        inner
    }

    pub fn origin(&self, value: Expr) -> Origin {
        let bare = value.bare();
        // NULLIF of a plain `varchar` returns `text`, unless it compares with `char(n)`.
        if bare.tag() == NodeTag::T_NullIfExpr {
            let nullif = bare.operations()[0];
            return if nullif.operand_types()[1] == pg_sys::BPCHAROID {
                self.origin(nullif.operands[0])
            } else {
                Origin::Text
            };
        }
        if value.typmod() >= 0 || bare.typmod() >= 0 {
            return Origin::Varchar;
        }
        self.trace(bare).unwrap_or_else(|| untraced_origin(bare))
    }

    fn trace(&self, value: Expr) -> Option<Origin> {
        // SAFETY: the tag gives the node's type. The stack check guards against a recursive query.
        let choices = unsafe {
            pg_sys::check_stack_depth();
            match value.tag() {
                NodeTag::T_Var => return self.column_origin(&*value.raw()),
                NodeTag::T_Param => return self.parameter_origin(&*value.raw()),
                NodeTag::T_SubLink => {
                    return self.output_origin((*value.raw::<pg_sys::SubLink>()).subselect, 1);
                }
                // Of the functions, only the casts to a ztext type are known to stand for `text`.
                NodeTag::T_FuncExpr => {
                    let name = function_name(value.function_call()?.function);
                    return name.starts_with("ztext_").then_some(Origin::Text);
                }
                NodeTag::T_Aggref => {
                    return result_origin((*value.raw::<pg_sys::Aggref>()).aggfnoid, value);
                }
                NodeTag::T_CoerceToDomainValue | NodeTag::T_CoerceViaIO => {
                    return Some(Origin::Text);
                }
                NodeTag::T_PlaceHolderVar => {
                    vec![Expr::new((*value.raw::<pg_sys::PlaceHolderVar>()).phexpr)?]
                }
                NodeTag::T_CoalesceExpr => expressions((*value.raw::<pg_sys::CoalesceExpr>()).args),
                NodeTag::T_ArrayExpr => expressions((*value.raw::<pg_sys::ArrayExpr>()).elements),
                NodeTag::T_MinMaxExpr => expressions((*value.raw::<pg_sys::MinMaxExpr>()).args),
                // A window function such as `lag` returns the type of its argument.
                NodeTag::T_WindowFunc => {
                    let function = &*value.raw::<pg_sys::WindowFunc>();
                    if function.winagg {
                        return result_origin(function.winfnoid, value);
                    }
                    expressions(function.args)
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
            .map(|choice| self.origin(choice))
    }

    fn outer(&self, levels: u32) -> Option<Scope> {
        let depth = self.queries.len().checked_sub(levels as usize)?;
        let mut outer = self.testing(Vec::new());
        outer.queries.truncate(depth);
        Some(outer)
    }

    /// In the test of a subquery, a parameter stands for one of the subquery's outputs.
    fn parameter_origin(&self, parameter: &pg_sys::Param) -> Option<Origin> {
        if parameter.paramkind != pg_sys::ParamKind::PARAM_SUBLINK {
            return None;
        }
        let mut origins = self.tested.iter().map(|subquery| {
            let query = subquery.fields::<pg_sys::SubLink>()?.subselect;
            // SAFETY: `subselect` is a query.
            unsafe { self.output_origin(query, parameter.paramid as i16) }
        });
        let first = origins.next()??;
        origins.all(|other| other == Some(first)).then_some(first)
    }

    fn column_origin(&self, column: &pg_sys::Var) -> Option<Origin> {
        let scope = self.outer(column.varlevelsup)?;
        let number = column.varattno;
        let Some(&query) = scope.queries.last() else {
            return Some(stored_origin(scope.table?, number));
        };
        // SAFETY: a scope holds queries. The kind of an entry says which of its fields are set.
        unsafe {
            let entries = pointers::<RangeTblEntry>((*query).rtable);
            let entry = &**entries.get(usize::try_from(column.varno - 1).ok()?)?;
            let nth = |list: *mut List| {
                Expr::new(*pointers::<Expr>(list).get(usize::try_from(number - 1).ok()?)?)
            };
            match entry.rtekind {
                RTEKind::RTE_RELATION if entry.relkind as u8 == pg_sys::RELKIND_VIEW => {
                    let view = pg_sys::table_open(entry.relid, pg_sys::AccessShareLock as i32);
                    let query = pg_sys::copyObjectImpl(pg_sys::get_view_query(view).cast());
                    pg_sys::table_close(view, pg_sys::AccessShareLock as i32);
                    Scope::default().output_origin(query.cast(), number)
                }
                RTEKind::RTE_RELATION => Some(stored_origin(entry.relid, number)),
                RTEKind::RTE_SUBQUERY => scope.output_origin(entry.subquery.cast(), number),
                RTEKind::RTE_JOIN => Some(scope.origin(nth(entry.joinaliasvars)?)),
                #[cfg(feature = "pg18")]
                RTEKind::RTE_GROUP => Some(scope.origin(nth(entry.groupexprs)?)),
                RTEKind::RTE_CTE => {
                    let owner = scope.outer(entry.ctelevelsup)?;
                    let name = CStr::from_ptr(entry.ctename);
                    let all =
                        pointers::<pg_sys::CommonTableExpr>((**owner.queries.last()?).cteList);
                    let found = all
                        .into_iter()
                        .find(|&one| CStr::from_ptr((*one).ctename) == name)?;
                    owner.output_origin((*found).ctequery, number)
                }
                _ => None,
            }
        }
    }

    /// # Safety
    /// `query` is null, or a query.
    unsafe fn output_origin(&self, query: *mut pg_sys::Node, number: i16) -> Option<Origin> {
        // SAFETY: as the caller promises.
        unsafe {
            let scope = self.inside(Expr::new(query)?);
            let query = &*query.cast::<Query>();
            let outputs = if query.returningList.is_null() {
                query.targetList
            } else {
                query.returningList
            };
            Some(scope.origin(Expr::new(
                pg_sys::get_tle_by_resno(outputs, number).as_ref()?.expr,
            )?))
        }
    }
}

fn stored_origin(table: Oid, number: i16) -> Origin {
    if was_varchar(table, number) {
        Origin::Varchar
    } else if may_copy_varchar(table, number) {
        Origin::Unknown
    } else {
        Origin::Text
    }
}

/// An aggregate that is declared to return a ztext type, such as `min`, stands for one of `text`.
/// A polymorphic aggregate, such as `array_agg`, is not traced.
fn result_origin(function: Oid, result: Expr) -> Option<Origin> {
    // SAFETY: a catalog look-up by OID.
    let declared = unsafe { pg_sys::get_func_rettype(function) };
    (declared == result.type_oid()).then_some(Origin::Text)
}

/// The origin of a value that has no length limit, and that cannot be traced to a column.
fn untraced_origin(value: Expr) -> Origin {
    let type_oid = element_type(value.type_oid()).unwrap_or(value.type_oid());
    if has_former_varchar(type_oid) {
        Origin::Unknown
    } else {
        Origin::Text
    }
}
