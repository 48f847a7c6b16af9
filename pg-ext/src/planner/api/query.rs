//! A safe view of one level of a query that is being planned, and of the items in its FROM clause.

use crate::nodes::expr::{Expr, Operation, expressions, list_of};
use crate::nodes::scope::Scope;
use crate::server::list::pointers;
use pgrx::pg_sys::{self, NodeTag, Oid, PlannerInfo, RelOptInfo};
use std::ffi::c_int;

/// The OID that each hypothetical index gets.
/// It is that of `pg_statistic`, so that another extension that looks it up finds a name.
pub const HYPOTHETICAL: Oid = pg_sys::StatisticRelationId;

/// The planner's state for a query or a subquery. It is never null.
#[derive(Clone, Copy)]
pub struct Query(pub(super) *mut PlannerInfo);

/// A table or a subquery in a FROM clause. It is never null.
#[derive(Clone, Copy)]
pub struct Relation(pub(super) *mut RelOptInfo);

impl Query {
    /// # Safety
    /// `root` is null, or the planner's state, which outlives the result.
    pub unsafe fn new(root: *mut PlannerInfo) -> Option<Query> {
        (!root.is_null()).then_some(Query(root))
    }

    pub(super) fn info(&self) -> &PlannerInfo {
        // SAFETY: as `new` requires. No caller keeps the reference across a change.
        unsafe { &*self.0 }
    }

    /// A number that is the same for all levels of one statement.
    /// A later statement may get the same number again.
    pub fn statement_id(self) -> usize {
        self.info().glob.addr()
    }

    /// The query of which this is a subquery.
    pub fn parent(self) -> Option<Query> {
        // SAFETY: the parent is null, or is planned for longer than its subquery.
        unsafe { Query::new(self.info().parent_root) }
    }

    pub fn scope(self) -> Scope {
        // SAFETY: `self` is the planner's state.
        unsafe { Scope::of_planner(self.0) }
    }

    /// The query's outputs, then its FROM and WHERE clauses as one node, then its HAVING clause.
    pub fn outputs_and_conditions(self) -> Vec<Expr> {
        // SAFETY: the planner's state has its query, whose outputs are a list of nodes.
        unsafe {
            let query = &*self.info().parse;
            let mut parts = expressions(query.targetList);
            parts.extend(Expr::new(query.jointree));
            parts.extend(Expr::new(query.havingQual));
            parts
        }
    }

    /// The item at `position` in the range table, if the planner has a record of it by now.
    pub fn relation(self, position: c_int) -> Option<Relation> {
        let info = self.info();
        if info.simple_rel_array.is_null() || !(1..info.simple_rel_array_size).contains(&position) {
            return None;
        }
        // SAFETY: the position is within the array.
        let rel = unsafe { *info.simple_rel_array.add(position as usize) };
        (!rel.is_null()).then_some(Relation(rel))
    }

    /// The subqueries in the FROM clause that have no index yet, each with its columns.
    pub fn subqueries_without_indexes(self) -> Vec<(Relation, Vec<Expr>)> {
        let with_columns = |position: c_int| {
            let relation = self.relation(position)?;
            // SAFETY: the range table has an entry for each relation,
            // and a subquery has a list of outputs.
            unsafe {
                let rel = &*relation.0;
                if rel.rtekind != pg_sys::RTEKind::RTE_SUBQUERY || !rel.indexlist.is_null() {
                    return None;
                }
                let entry = *self.info().simple_rte_array.add(position as usize);
                let outputs = pointers((*entry).subquery.as_ref()?.targetList);
                let column = |output| Expr::new(pg_sys::makeVarFromTargetEntry(position, output));
                Some((relation, outputs.into_iter().filter_map(column).collect()))
            }
        };
        (1..self.info().simple_rel_array_size)
            .filter_map(with_columns)
            .collect()
    }

    /// The server's estimate of the share of rows for which `operation` holds.
    /// `position` is the table that is being scanned, or 0 for any.
    pub fn selectivity(self, operation: Operation, position: c_int) -> f64 {
        let operands = list_of(&operation.operands);
        // SAFETY: `self` is the planner's state, and the operands are nodes.
        unsafe {
            pg_sys::restriction_selectivity(
                self.0,
                operation.operator,
                operands,
                operation.collation,
                position,
            )
        }
    }
}

impl Relation {
    /// Adds a hypothetical index on `key`, so that the planner asks for that key's statistics.
    /// The index has no operator family, so no condition matches it and no scan can use it.
    pub fn add_unusable_index(self, key: Expr) {
        fn zeroed<T>() -> *mut T {
            // SAFETY: this only allocates.
            unsafe { pg_sys::palloc0(size_of::<T>()) }.cast()
        }
        let index: *mut pg_sys::IndexOptInfo = zeroed();
        let description = pg_sys::IndexOptInfo {
            type_: NodeTag::T_IndexOptInfo,
            indexoid: HYPOTHETICAL,
            rel: self.0,
            ncolumns: 1,
            nkeycolumns: 1,
            indexkeys: zeroed(),
            indexcollations: zeroed(),
            opfamily: zeroed(),
            opcintype: zeroed(),
            canreturn: zeroed(),
            indexprs: list_of(&[key]),
            hypothetical: true,
            ..Default::default()
        };
        // SAFETY: each allocation has the size of its type, and `self` is the planner's record.
        unsafe {
            // PostgreSQL 18 looks the collation up before it finds that no operator fits.
            description
                .indexcollations
                .write(pg_sys::DEFAULT_COLLATION_OID);
            index.write(description);
            (*self.0).indexlist = pg_sys::lappend((*self.0).indexlist, index.cast());
        }
    }
}
