//! A safe view of an `ON CONFLICT` clause, and of the unique indexes that its target may mean.

use super::query::Query;
use crate::nodes::expr::{Expr, expressions, list_of};
use crate::server::list::{cells, list_of_pointers, pointers};
use pgrx::pg_sys::{self, InferenceElem, Oid, OnConflictExpr, RangeTblEntry};
use std::ffi::c_int;

pub struct Key {
    pub value: Expr,
    /// In a target, this is `InvalidOid` unless the target names a collation.
    pub collation: Oid,
    /// In a target, this is `InvalidOid` unless the target names an operator class.
    pub family: Oid,
}

/// The keys and the WHERE clause of a unique index, or of the target of an `ON CONFLICT` clause.
pub struct Arbiter {
    pub keys: Vec<Key>,
    pub predicate: Vec<Expr>,
}

/// An `ON CONFLICT` clause that has a list of columns or expressions.
pub struct Conflict {
    clause: *mut OnConflictExpr,
    table: Oid,
    /// The table's place in the query's range table.
    position: c_int,
}

impl Conflict {
    pub fn of(query: Query) -> Option<Conflict> {
        // SAFETY: the planner's state has its query. An INSERT's table is in the range table.
        unsafe {
            let query = &*query.info().parse;
            if query.onConflict.as_ref()?.arbiterElems.is_null() {
                return None;
            }
            let position = query.resultRelation;
            let entry = pointers::<RangeTblEntry>(query.rtable)[position as usize - 1];
            Some(Conflict {
                clause: query.onConflict,
                table: (*entry).relid,
                position,
            })
        }
    }

    pub fn target(&self) -> Arbiter {
        // SAFETY: the clause has a list of elements, and the planner has made its predicate a list.
        unsafe {
            let key_of = |element: *mut InferenceElem| {
                let family = match (*element).inferopclass {
                    pg_sys::InvalidOid => pg_sys::InvalidOid,
                    class => pg_sys::get_opclass_family(class),
                };
                Some(Key {
                    value: Expr::new((*element).expr)?,
                    collation: (*element).infercollid,
                    family,
                })
            };
            let elements = pointers((*self.clause).arbiterElems);
            Arbiter {
                keys: elements.into_iter().filter_map(key_of).collect(),
                predicate: expressions((*self.clause).arbiterWhere.cast()),
            }
        }
    }

    /// Replaces the target. The new one names no operator class, so any class fits it.
    pub fn set_target(&self, keys: &[Key], predicate: &[Expr]) {
        // SAFETY: the clause is the planner's own copy, and has at least one element to copy.
        unsafe {
            let template = pointers::<InferenceElem>((*self.clause).arbiterElems)[0];
            (*self.clause).arbiterElems = list_of_pointers(keys.iter().map(|key| {
                let element: *mut InferenceElem = pg_sys::copyObjectImpl(template.cast()).cast();
                (*element).expr = key.value.raw();
                (*element).infercollid = key.collation;
                (*element).inferopclass = pg_sys::InvalidOid;
                element
            }));
            (*self.clause).arbiterWhere = list_of(predicate).cast();
        }
    }

    /// The valid unique indexes of the table that the query inserts into.
    pub fn unique_indexes(&self) -> Vec<Arbiter> {
        let no_lock = pg_sys::NoLock as c_int;
        // The executor will take this same lock on each index.
        let index_lock = pg_sys::RowExclusiveLock as c_int;
        let mut found = Vec::new();
        // SAFETY: the parser has locked the table, and each index is open while it is read.
        unsafe {
            let table = pg_sys::table_open(self.table, no_lock);
            for cell in cells(pg_sys::RelationGetIndexList(table)) {
                let index = pg_sys::index_open(cell.oid_value, index_lock);
                if (*(*index).rd_index).indisunique && (*(*index).rd_index).indisvalid {
                    found.push(self.read_index(index));
                }
                pg_sys::index_close(index, no_lock);
            }
            pg_sys::table_close(table, no_lock);
        }
        found
    }

    /// # Safety
    /// `index` is an open index of the clause's table.
    unsafe fn read_index(&self, index: pg_sys::Relation) -> Arbiter {
        // SAFETY: each array has an element for each key.
        // The lists of expressions are copies, so they may be changed.
        unsafe {
            // An index's expressions call their table number 1, and the query has its own number.
            let renumbered = |list: *mut pg_sys::List| {
                pg_sys::ChangeVarNodes(list.cast(), 1, self.position, 0);
                expressions(list)
            };
            let row = (*index).rd_index;
            let mut computed = renumbered(pg_sys::RelationGetIndexExpressions(index)).into_iter();
            let key = |n: usize| {
                // A column number of 0 stands for the next expression.
                let value = match *(*row).indkey.values.as_ptr().add(n) {
                    0 => computed.next()?,
                    number => Expr::table_column(self.position as u32, self.table, number),
                };
                Some(Key {
                    value,
                    collation: *(*index).rd_indcollation.add(n),
                    family: *(*index).rd_opfamily.add(n),
                })
            };
            Arbiter {
                keys: (0..(*row).indnkeyatts as usize).filter_map(key).collect(),
                predicate: renumbered(pg_sys::RelationGetIndexPredicate(index)),
            }
        }
    }
}

impl Arbiter {
    /// Whether the server can prove that all `conditions` hold wherever the predicate does.
    pub fn implies(&self, conditions: &[Expr]) -> bool {
        // SAFETY: both are lists of conditions.
        unsafe {
            pg_sys::predicate_implied_by(list_of(conditions), list_of(&self.predicate), false)
        }
    }
}
