//! Finds the unique index that an `ON CONFLICT` target meant before its columns were converted.
//!
//! The server requires the target and the index to be the same expression tree.
//! After a conversion they may differ in casts, collations and operator classes:
//!
//! ```text
//! target    lower(s)
//! index     lower(s::text COLLATE "C")
//! ```
//!
//! If no index fits the target as it stands, this looks for one that differs only in those ways.
//! It then replaces the target with that index's own expressions.

use super::api::conflict::{Arbiter, Conflict, Key};
use super::api::query::Query;
use super::comparison::{ColumnComparison, moved_to_codes};
use super::outline::outline;
use crate::nodes::expr::Expr;
use crate::nodes::tree;
use crate::server::collation::is_deterministic;
use crate::types::column_type::ColumnType;
use pgrx::pg_sys::{self, NodeTag, Oid};

/// Rewrites the query's `ON CONFLICT` target, if it has one that no index fits as it stands.
pub fn match_target(query: Query) {
    let Some(conflict) = Conflict::of(query) else {
        return;
    };
    let target = conflict.target();
    let keys = target.keys.iter().map(|key| key.value);
    if !keys
        .chain(target.predicate.iter().copied())
        .any(mentions_ztext)
    {
        return;
    }
    let indexes = conflict.unique_indexes();
    if indexes.iter().any(|index| index.fits_exactly(&target)) {
        return;
    }
    if let Some(index) = indexes.iter().find(|index| index.fits_as_text(&target)) {
        conflict.set_target(
            &index.keys,
            &[&target.predicate[..], &index.predicate].concat(),
        );
    }
}

impl Arbiter {
    /// Whether the server itself would choose this index for `target`.
    fn fits_exactly(&self, target: &Arbiter) -> bool {
        let allows = |named: Oid, actual: Oid| named == pg_sys::InvalidOid || named == actual;
        self.has_keys_of(target, |own, wanted| {
            own.value == wanted.value
                && allows(wanted.collation, own.collation)
                && allows(wanted.family, own.family)
        }) && target.implies(&self.predicate)
    }

    /// Whether the server would have chosen this index for `target` if the columns were plain text.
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
}

fn mentions_ztext(value: Expr) -> bool {
    let mut found = false;
    tree::for_each_node(value, &mut |node| {
        found |= node.tag() == NodeTag::T_Var && ColumnType::of(node.type_oid()).is_some();
    });
    found
}
