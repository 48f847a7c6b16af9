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
use crate::server::list::{cells, pointers};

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

/// Where a column of a query comes from.
pub enum Source {
    /// A table, and the number of one of its columns.
    Stored(Oid, i16),
    /// An expression in a subquery, a view or a join.
    Computed(Scope, Expr),
}

impl Source {
    /// The source of a field of a row, if the row has a table's type.
    pub fn of_field(row_type: Oid, number: i16) -> Option<Source> {
        // SAFETY: catalog look-ups by OIDs, which give 0 where they find nothing.
        let (table, kind) = unsafe {
            let table = pg_sys::get_typ_typrelid(row_type);
            (table, pg_sys::get_rel_relkind(table) as u8)
        };
        let is_table =
            [pg_sys::RELKIND_RELATION, pg_sys::RELKIND_PARTITIONED_TABLE].contains(&kind);
        (is_table && number > 0).then_some(Source::Stored(table, number))
    }

    fn origin(self) -> Origin {
        match self {
            Source::Stored(table, number) => stored_origin(table, number),
            Source::Computed(scope, value) => scope.origin(value),
        }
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

    /// The innermost query.
    pub fn query(&self) -> Option<Expr> {
        // SAFETY: a scope holds queries.
        unsafe { Expr::new(*self.queries.last()?) }
    }

    /// The number of queries that surround the expression.
    pub fn depth(&self) -> usize {
        self.queries.len()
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
                NodeTag::T_Var => return self.source(&*value.raw()).map(Source::origin),
                NodeTag::T_Param => return self.parameter_origin(&*value.raw()),
                NodeTag::T_SubLink => return self.output(value.subquery()?, 1).map(Source::origin),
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
                NodeTag::T_ArrayExpr => value.array_elements(),
                // A window function such as `lag` returns the type of its argument.
                NodeTag::T_WindowFunc => {
                    let function = &*value.raw::<pg_sys::WindowFunc>();
                    if function.winagg {
                        return result_origin(function.winfnoid, value);
                    }
                    expressions(function.args)
                }
                _ => value.choices(),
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
            self.output(subquery.subquery()?, parameter.paramid as i16)
                .map(Source::origin)
        });
        let first = origins.next()??;
        origins.all(|other| other == Some(first)).then_some(first)
    }

    /// Finds where a column of a FROM clause comes from.
    /// For `VALUES`, that is the first row.
    pub fn source(&self, column: &pg_sys::Var) -> Option<Source> {
        let scope = self.outer(column.varlevelsup)?;
        let number = column.varattno;
        let Some(&query) = scope.queries.last() else {
            return Some(Source::Stored(scope.table?, number));
        };
        // SAFETY: a scope holds queries. The kind of an entry says which of its fields are set.
        unsafe {
            let entries = cells((*query).rtable);
            let entry = entries.get(usize::try_from(column.varno - 1).ok()?)?;
            let entry = &*entry.ptr_value.cast::<RangeTblEntry>();
            let nth = |list: *mut List| {
                let value = cells(list).get(usize::try_from(number - 1).ok()?)?;
                Some(Source::Computed(scope.clone(), Expr::new(value.ptr_value)?))
            };
            match entry.rtekind {
                RTEKind::RTE_RELATION if entry.relkind as u8 == pg_sys::RELKIND_VIEW => {
                    let view = pg_sys::table_open(entry.relid, pg_sys::AccessShareLock as i32);
                    let query = pg_sys::copyObjectImpl(pg_sys::get_view_query(view).cast());
                    pg_sys::table_close(view, pg_sys::AccessShareLock as i32);
                    Scope::default().output(Expr::new(query)?, number)
                }
                RTEKind::RTE_RELATION => Some(Source::Stored(entry.relid, number)),
                RTEKind::RTE_SUBQUERY => scope.output(Expr::new(entry.subquery)?, number),
                RTEKind::RTE_VALUES => nth(cells(entry.values_lists).first()?.ptr_value.cast()),
                RTEKind::RTE_FUNCTION => {
                    let [only] = pointers::<pg_sys::RangeTblFunction>(entry.functions)[..] else {
                        return None;
                    };
                    let call = Expr::new((*only).funcexpr)?;
                    let is_whole = call.type_oid() == column.vartype;
                    Source::of_field(call.type_oid(), number)
                        .or_else(|| is_whole.then(|| Source::Computed(scope.clone(), call)))
                }
                RTEKind::RTE_JOIN => nth(entry.joinaliasvars),
                #[cfg(feature = "pg18")]
                RTEKind::RTE_GROUP => nth(entry.groupexprs),
                RTEKind::RTE_CTE => {
                    let owner = scope.outer(entry.ctelevelsup)?;
                    let name = CStr::from_ptr(entry.ctename);
                    let all =
                        pointers::<pg_sys::CommonTableExpr>((**owner.queries.last()?).cteList);
                    let found = all
                        .into_iter()
                        .find(|&one| CStr::from_ptr((*one).ctename) == name)?;
                    owner.output(Expr::new((*found).ctequery)?, number)
                }
                _ => None,
            }
        }
    }

    /// The table and the number of the stored column that `value` is, in any subquery or view.
    pub fn stored_column(&self, value: Expr) -> Option<(Oid, i16)> {
        // SAFETY: this only checks how much of the stack is in use.
        unsafe { pg_sys::check_stack_depth() };
        match self.source(&value.bare().fields()?)? {
            Source::Stored(table, number) => Some((table, number)),
            Source::Computed(scope, value) => scope.stored_column(value),
        }
    }

    /// One output of a query that is nested in this scope. The first has the number 1.
    pub fn output(&self, query: Expr, number: i16) -> Option<Source> {
        let fields = query.fields::<Query>()?;
        let outputs = if fields.returningList.is_null() {
            fields.targetList
        } else {
            fields.returningList
        };
        // SAFETY: both lists hold target entries.
        let value = unsafe { Expr::new(pg_sys::get_tle_by_resno(outputs, number).as_ref()?.expr) };
        Some(Source::Computed(self.inside(query), value?))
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
