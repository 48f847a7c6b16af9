//! A safe view of a table in a query that is being planned:
//! its conditions, its indexes and their keys.

use super::query::{Query, Relation};
use crate::nodes::expr::{Expr, expressions, list_of, replace_some};
use crate::server::list::{list_of_pointers, pointers};
use crate::types::column_type::ColumnType;

use pgrx::pg_sys::{self, IndexOptInfo, List, NodeTag, Oid, PlannerInfo, RelOptInfo, RestrictInfo};
use std::{ffi::c_void, ptr};

#[derive(Clone, Copy)]
pub struct Table {
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
    oid: Oid,
}

/// A condition, with what the planner knows about where it applies.
#[derive(Clone, Copy, PartialEq)]
pub struct Clause(*mut RestrictInfo);

/// A key of an index that is a ztext column, or the cast of one to text.
#[derive(PartialEq)]
pub struct Key {
    pub column_number: i16,
    pub is_cast: bool,
    pub collation: Oid,
}

impl Table {
    /// # Safety
    /// `rel` is the planner's record of the table `oid` in the query `root`,
    /// which outlives the result.
    pub unsafe fn new(root: *mut PlannerInfo, rel: *mut RelOptInfo, oid: Oid) -> Table {
        Table { root, rel, oid }
    }

    pub fn query(self) -> Query {
        Query(self.root)
    }

    pub fn relation(self) -> Relation {
        Relation(self.rel)
    }

    fn info(&self) -> &RelOptInfo {
        // SAFETY: as `new` requires. No caller keeps the reference across a change.
        unsafe { &*self.rel }
    }

    /// Whether the query names this table itself.
    /// It does not if this is a partition or a `UNION ALL` branch.
    pub fn is_named_by_query(self) -> bool {
        self.info().reloptkind == pg_sys::RelOptKind::RELOPT_BASEREL
    }

    pub fn is_foreign(self) -> bool {
        self.info().serverid != pg_sys::InvalidOid
    }

    /// If `value` is a column of this table, returns that column's number.
    pub fn column_number(self, value: Expr) -> Option<i16> {
        value
            .column()
            .filter(|column| column.varno as u32 == self.info().relid)
            .map(|column| column.varattno)
    }

    pub fn columns(self) -> impl Iterator<Item = Expr> {
        let position = self.info().relid;
        let count = self.info().max_attr;
        (1..=count).map(move |number| Expr::table_column(position, self.oid, number))
    }

    pub fn is_partitioned_by(self, value: Expr) -> bool {
        let info = self.info();
        let number = self.column_number(value);
        // SAFETY: a table with a partitioning scheme has a list of expressions
        // for each part of its key.
        number.is_some()
            && !info.part_scheme.is_null()
            && unsafe {
                let parts = 0..(*info.part_scheme).partnatts as usize;
                parts
                    .flat_map(|n| expressions(*info.partexprs.add(n)))
                    .any(|key| self.column_number(key) == number)
            }
    }

    fn indexes(self) -> Vec<*mut IndexOptInfo> {
        // SAFETY: the list holds the table's indexes.
        unsafe { pointers(self.info().indexlist) }
    }

    pub fn has_partial_index(self) -> bool {
        // SAFETY: each pointer is an index of the table.
        self.indexes()
            .into_iter()
            .any(|index| unsafe { !(*index).indpred.is_null() })
    }

    pub fn ztext_keys(self) -> Vec<Key> {
        let mut keys = Vec::new();
        // SAFETY: each array has an element for each key.
        // A column number of 0 takes the next expression.
        unsafe {
            for index in self
                .indexes()
                .into_iter()
                .map(|index| &*index)
                .filter(|index| !index.hypothetical)
            {
                let mut computed = expressions(index.indexprs).into_iter();
                for n in 0..index.nkeycolumns as usize {
                    let number = *index.indexkeys.add(n) as i16;
                    let collation = *index.indexcollations.add(n);
                    let column_number = if number == 0 {
                        computed
                            .next()
                            .and_then(ColumnType::under_cast)
                            .and_then(|(_, value)| self.column_number(value))
                    } else {
                        ColumnType::of(*index.opcintype.add(n)).map(|_| number)
                    };
                    let key = column_number.map(|column_number| Key {
                        column_number,
                        is_cast: number == 0,
                        collation,
                    });
                    keys.extend(key.filter(|key| !keys.contains(key)));
                }
            }
        }
        keys
    }

    /// Calls `replace` on each condition of each partial index, and substitutes what it returns.
    pub fn map_index_predicates(self, replace: &mut impl FnMut(Expr) -> Option<Expr>) {
        for index in self.indexes() {
            // SAFETY: the predicate is a list of conditions, and is this query's own copy.
            unsafe { map_list(&mut (*index).indpred, replace) }
        }
    }

    /// Calls `replace` on each condition of the `WHERE` and `ON` clauses,
    /// and substitutes what it returns.
    pub fn map_query_conditions(self, replace: &mut impl FnMut(Expr) -> Option<Expr>) {
        // SAFETY: the query has a join tree, in which the planner has made each condition a list.
        unsafe {
            let mut pending: Vec<Expr> = Expr::new((*(*self.root).parse).jointree)
                .into_iter()
                .collect();
            while let Some(node) = pending.pop() {
                let conditions = match node.tag() {
                    NodeTag::T_FromExpr => {
                        let from = &mut *node.raw::<pg_sys::FromExpr>();
                        pending.extend(expressions(from.fromlist));
                        &mut from.quals
                    }
                    NodeTag::T_JoinExpr => {
                        let join = &mut *node.raw::<pg_sys::JoinExpr>();
                        pending.extend(
                            [join.larg, join.rarg]
                                .into_iter()
                                .filter_map(|side| Expr::new(side)),
                        );
                        &mut join.quals
                    }
                    _ => continue,
                };
                if Expr::new(*conditions).is_some_and(|list| list.tag() == NodeTag::T_List) {
                    map_list(&mut *ptr::from_mut(conditions).cast(), replace);
                }
            }
        }
    }

    /// The conditions on this table alone.
    pub fn restrictions(self) -> Vec<Clause> {
        clauses(self.info().baserestrictinfo)
    }

    /// Whether row security allows an index
    /// to check `clause` before the table's policies are checked.
    pub fn may_use_index_for(self, clause: Clause) -> bool {
        // SAFETY: this reads the clause and the table.
        unsafe { pg_sys::restriction_is_securely_promotable(clause.0, self.rel) }
    }

    /// Puts `new` in the place of a restriction, for every scan of the table.
    pub fn replace_restriction(self, old: Clause, new: &[Clause]) {
        self.map_restriction_lists(|list| {
            list.into_iter()
                .flat_map(|clause| {
                    if clause == old {
                        new.to_vec()
                    } else {
                        vec![clause]
                    }
                })
                .collect()
        });
    }

    fn map_restriction_lists(self, change: impl Fn(Vec<Clause>) -> Vec<Clause>) {
        // SAFETY: each is a list of clauses.
        // Several fields may point to the same list,
        // so each gets a new list and none is changed in place.
        unsafe {
            let of_indexes = self
                .indexes()
                .into_iter()
                .map(|index| &raw mut (*index).indrestrictinfo);
            for list in of_indexes.chain([&raw mut (*self.rel).baserestrictinfo]) {
                *list = clause_list(&change(clauses(*list)));
            }
        }
    }

    /// The join conditions that could be checked while this table is scanned.
    /// The planner keeps equalities apart, as classes of equal expressions.
    /// An equality is included only if `is_wanted` accepts its expression on this table's side.
    pub fn join_clauses(self, mut is_wanted: &dyn Fn(Expr) -> bool) -> Vec<Clause> {
        #[pgrx::pg_guard]
        unsafe extern "C-unwind" fn accepts(
            _root: *mut PlannerInfo,
            _rel: *mut RelOptInfo,
            _class: *mut pg_sys::EquivalenceClass,
            member: *mut pg_sys::EquivalenceMember,
            is_wanted: *mut c_void,
        ) -> bool {
            // SAFETY: the planner passes a member of the class, and the closure that it was given.
            unsafe {
                Expr::new((*member).em_expr).is_some_and(*is_wanted.cast::<&dyn Fn(Expr) -> bool>())
            }
        }
        let mut found = clauses(self.info().joininfo);
        // SAFETY: these are the calls with
        // which the planner itself finds the join clauses of an index.
        unsafe {
            found.retain(|clause| pg_sys::join_clause_is_movable_to(clause.0, self.rel));
            if self.info().has_eclass_joins {
                let closure = (&raw mut is_wanted).cast();
                let barred = self.info().lateral_referencers;
                let implied = pg_sys::generate_implied_equalities_for_column(
                    self.root,
                    self.rel,
                    Some(accepts),
                    closure,
                    barred,
                );
                found.extend(clauses(implied));
            }
        }
        found
    }

    /// Plans the table's index scans again, with some extra conditions that follow from its own.
    /// The extra ones serve only as conditions of an index,
    /// so they do not change the estimate of its rows.
    pub fn plan_index_scans(self, restrictions: &[Clause], joins: &[Clause]) {
        // SAFETY: the lists hold clauses of this table, and the extra ones are taken out again.
        unsafe {
            // The planner caches a row estimate for each set of outer tables.
            // Have it compute those now,
            // since with the extra conditions it would count each one twice.
            for join in joins {
                let needed = pg_sys::bms_union((*join.0).clause_relids, self.info().lateral_relids);
                let outer = pg_sys::bms_del_member(needed, self.info().relid as i32);
                pg_sys::get_baserel_parampathinfo(self.root, self.rel, outer);
            }
            let own_joins = self.info().joininfo;
            (*self.rel).joininfo = clause_list(&[&clauses(own_joins), joins].concat());
            self.map_restriction_lists(|list| [&list, restrictions].concat());
            pg_sys::create_index_paths(self.root, self.rel);
            self.map_restriction_lists(|list| {
                list.into_iter()
                    .filter(|own| !restrictions.contains(own))
                    .collect()
            });
            (*self.rel).joininfo = own_joins;
        }
    }

    /// A new clause with `condition`, which applies at the same point of the plan as `original`.
    pub fn clause_like(self, original: Clause, condition: Expr) -> Clause {
        // SAFETY: `original` is a clause of this query.
        // The new one shares its sets of tables, which nothing changes.
        unsafe {
            let old = &*original.0;
            #[cfg(feature = "pg15")]
            let new = pg_sys::make_restrictinfo(
                self.root,
                condition.raw(),
                old.is_pushed_down,
                old.outerjoin_delayed,
                old.pseudoconstant,
                old.security_level,
                old.required_relids,
                old.outer_relids,
                old.nullable_relids,
            );
            #[cfg(not(feature = "pg15"))]
            let new = pg_sys::make_restrictinfo(
                self.root,
                condition.raw(),
                old.is_pushed_down,
                old.has_clone,
                old.is_clone,
                old.pseudoconstant,
                old.security_level,
                old.required_relids,
                old.incompatible_relids,
                old.outer_relids,
            );
            #[cfg(not(feature = "pg15"))]
            {
                (*new).rinfo_serial = old.rinfo_serial;
            }
            (*new).parent_ec = old.parent_ec;
            // The new condition of a join encodes a value of the outer table,
            // which could raise an error.
            // That leaks nothing, since the outer table's row security has been applied by then.
            (*new).leakproof |= old.leakproof && old.can_join;
            Clause(new)
        }
    }
}

impl Clause {
    pub fn condition(self) -> Expr {
        // SAFETY: `self` is a clause.
        unsafe { Expr::new((*self.0).clause) }.expect("a clause has a condition")
    }
}

/// Reads one of the planner's lists of clauses.
/// It is private because any other list would be unsafe.
fn clauses(list: *mut List) -> Vec<Clause> {
    // SAFETY: every caller passes a list of `RestrictInfo`.
    unsafe { pointers(list) }.into_iter().map(Clause).collect()
}

fn clause_list(clauses: &[Clause]) -> *mut List {
    list_of_pointers(clauses.iter().map(|clause| clause.0))
}

/// # Safety
/// `list` is a list of conditions that must all hold.
unsafe fn map_list(list: &mut *mut List, replace: &mut impl FnMut(Expr) -> Option<Expr>) {
    // SAFETY: as the caller promises.
    let old = unsafe { expressions(*list) };
    if let Some(new) = replace_some(&old, |condition| condition.map_conditions(replace)) {
        *list = list_of(&Expr::all(&new).conjuncts());
    }
}
