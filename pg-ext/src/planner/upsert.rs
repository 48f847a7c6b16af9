//! Finds the unique index that an `ON CONFLICT` target meant before its columns were converted.
//!
//! The server wants the target and the index to be the same tree.
//! After a conversion they may differ in casts, collations and operator classes:
//!
//! ```text
//! target    lower(s)
//! index     lower(s::text COLLATE "C")
//! ```
//!
//! Where no index fits as written, the target takes the words of one that differs only in that way.

use super::comparison::{ColumnComparison, moved_to_codes};
use super::outline::outline;
use crate::nodes::expr::{Expr, expressions, list_of};
use crate::nodes::list::{cells, list_of_pointers, pointers};
use crate::nodes::tree;
use crate::server::collation::is_deterministic;
use crate::types::column_type::ColumnType;
use pgrx::pg_sys::{self, InferenceElem, NodeTag, Oid, Query, RangeTblEntry};
use std::ffi::c_int;

struct Key {
    value: Expr,
    /// In a target these two are `InvalidOid` unless it names them.
    collation: Oid,
    family: Oid,
}

/// A unique index, or a target.
struct Arbiter {
    keys: Vec<Key>,
    predicate: Vec<Expr>,
}

/// # Safety
/// `query` is being planned, and its table is locked.
pub unsafe fn match_target(query: &Query) {
    // SAFETY: as the caller promises. The planner has made the target's predicate a list.
    unsafe {
        let Some(clause) = query
            .onConflict
            .as_mut()
            .filter(|clause| !clause.arbiterElems.is_null())
        else {
            return;
        };
        let elements = pointers::<InferenceElem>(clause.arbiterElems);
        let key_of = |element: &InferenceElem| {
            let class = Some(element.inferopclass).filter(|&class| class != pg_sys::InvalidOid);
            let family = class.map_or(pg_sys::InvalidOid, |class| {
                pg_sys::get_opclass_family(class)
            });
            Some(Key {
                value: Expr::new(element.expr)?,
                collation: element.infercollid,
                family,
            })
        };
        let keys = elements
            .iter()
            .filter_map(|&element| key_of(&*element))
            .collect();
        let target = Arbiter {
            keys,
            predicate: expressions(clause.arbiterWhere.cast()),
        };
        if !target
            .keys
            .iter()
            .map(|key| key.value)
            .chain(target.predicate.iter().copied())
            .any(mentions_ztext)
        {
            return;
        }
        let position = query.resultRelation;
        let table = (*pointers::<RangeTblEntry>(query.rtable)[position as usize - 1]).relid;
        let indexes = unique_indexes(table, position);
        if indexes.iter().any(|index| index.fits_exactly(&target)) {
            return;
        }
        let Some(index) = indexes.iter().find(|index| index.fits_as_text(&target)) else {
            return;
        };
        clause.arbiterElems = list_of_pointers(index.keys.iter().map(|key| {
            let element: *mut InferenceElem = pg_sys::copyObjectImpl(elements[0].cast()).cast();
            ((*element).expr, (*element).infercollid) = (key.value.raw(), key.collation);
            (*element).inferopclass = pg_sys::InvalidOid;
            element
        }));
        clause.arbiterWhere = list_of(&[&target.predicate[..], &index.predicate].concat()).cast();
    }
}

impl Arbiter {
    fn fits_exactly(&self, target: &Arbiter) -> bool {
        let allows = |named: Oid, actual: Oid| named == pg_sys::InvalidOid || named == actual;
        self.has_keys_of(target, |own, wanted| {
            own.value == wanted.value
                && allows(wanted.collation, own.collation)
                && allows(wanted.family, own.family)
        }) && target.implies(&self.predicate)
    }

    fn fits_as_text(&self, target: &Arbiter) -> bool {
        let same_keys = self.has_keys_of(target, |own, wanted| {
            let is_converted = mentions_ztext(own.value);
            let same_equality =
                is_deterministic(own.collation) == is_deterministic(wanted.collation);
            let collation_fits = [pg_sys::InvalidOid, own.collation].contains(&wanted.collation);
            outline(own.value) == outline(wanted.value)
                && (collation_fits || is_converted && same_equality)
        });
        same_keys
            && self
                .predicate
                .iter()
                .all(|&own| target.implies_as_text(own))
    }

    fn has_keys_of(&self, target: &Arbiter, same: impl Fn(&Key, &Key) -> bool) -> bool {
        self.keys
            .iter()
            .all(|own| target.keys.iter().any(|wanted| same(own, wanted)))
            && target
                .keys
                .iter()
                .all(|wanted| self.keys.iter().any(|own| same(own, wanted)))
    }

    /// Whether the predicate implies `condition`, once both are written on text or both on codes.
    fn implies_as_text(&self, condition: Expr) -> bool {
        let collation = condition
            .operations()
            .first()
            .map_or(pg_sys::DEFAULT_COLLATION_OID, |first| first.collation);
        let on_text = |stated: Expr| {
            stated.map_operations(|one| ColumnComparison::of(one)?.on_text_under(collation))
        };
        let restated = self
            .predicate
            .iter()
            .filter_map(|stated| stated.map_conditions(&mut |one| on_text(one)));
        let both = Arbiter {
            keys: Vec::new(),
            predicate: restated.chain(self.predicate.iter().copied()).collect(),
        };
        both.implies(&[condition])
            || condition
                .map_conditions(&mut moved_to_codes)
                .is_some_and(|on_codes| self.implies(&[on_codes]))
            || self
                .predicate
                .iter()
                .any(|&stated| outline(stated) == outline(condition))
    }

    fn implies(&self, conditions: &[Expr]) -> bool {
        // SAFETY: both are lists of conditions.
        unsafe {
            pg_sys::predicate_implied_by(list_of(conditions), list_of(&self.predicate), false)
        }
    }
}

/// # Safety
/// The caller holds a lock on `table`. `position` is its place in the query's range table.
unsafe fn unique_indexes(table: Oid, position: c_int) -> Vec<Arbiter> {
    // The executor takes the same lock on each index.
    let (held, lock) = (pg_sys::NoLock as c_int, pg_sys::RowExclusiveLock as c_int);
    let mut found = Vec::new();
    // SAFETY: each array has an element for each key.
    // A column number of 0 takes the next expression.
    // The lists of expressions are copies, which name the table as number 1.
    unsafe {
        let renumbered = |list: *mut pg_sys::List| {
            pg_sys::ChangeVarNodes(list.cast(), 1, position, 0);
            expressions(list)
        };
        let relation = pg_sys::table_open(table, held);
        for cell in cells(pg_sys::RelationGetIndexList(relation)) {
            let index = pg_sys::index_open(cell.oid_value, lock);
            let row = (*index).rd_index;
            if (*row).indisunique && (*row).indisvalid {
                let mut computed =
                    renumbered(pg_sys::RelationGetIndexExpressions(index)).into_iter();
                let key = |n: usize| {
                    let value = match *(*row).indkey.values.as_ptr().add(n) {
                        0 => computed.next()?,
                        number => Expr::table_column(position as u32, table, number),
                    };
                    Some(Key {
                        value,
                        collation: *(*index).rd_indcollation.add(n),
                        family: *(*index).rd_opfamily.add(n),
                    })
                };
                let keys = (0..(*row).indnkeyatts as usize).filter_map(key).collect();
                found.push(Arbiter {
                    keys,
                    predicate: renumbered(pg_sys::RelationGetIndexPredicate(index)),
                });
            }
            pg_sys::index_close(index, held);
        }
        pg_sys::table_close(relation, held);
    }
    found
}

fn mentions_ztext(value: Expr) -> bool {
    let mut found = false;
    tree::for_each_node(value, &mut |node| {
        found |= node.tag() == NodeTag::T_Var && ColumnType::of(node.type_oid()).is_some();
    });
    found
}
