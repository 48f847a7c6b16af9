//! The six comparisons, and how to find their operators in a B-tree family.

use super::collation;
use super::failure::{ERRCODE_FEATURE_NOT_SUPPORTED, Failure};
use pgrx::pg_sys::{self, Oid};
use std::cmp::Ordering;

/// A comparison operator. The discriminants of the first five are their B-tree strategy numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Less = 1,
    LessOrEqual = 2,
    Equal = 3,
    GreaterOrEqual = 4,
    Greater = 5,
    NotEqual,
}

impl Comparison {
    pub fn of_role(role: &str) -> Option<Comparison> {
        Some(match role {
            "lt" => Comparison::Less,
            "le" => Comparison::LessOrEqual,
            "eq" => Comparison::Equal,
            "ge" => Comparison::GreaterOrEqual,
            "gt" => Comparison::Greater,
            "ne" => Comparison::NotEqual,
            _ => return None,
        })
    }

    pub fn of_strategy(strategy: i32) -> Option<Comparison> {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        [Less, LessOrEqual, Equal, GreaterOrEqual, Greater]
            .into_iter()
            .find(|&known| known as i32 == strategy)
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Comparison::Equal | Comparison::NotEqual)
    }

    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Equal => order.is_eq(),
            Comparison::GreaterOrEqual => order.is_ge(),
            Comparison::Greater => order.is_gt(),
            Comparison::NotEqual => order.is_ne(),
        }
    }

    /// Whether a non-collatable type may compare by code point,
    /// although the text operand has `collation`.
    /// The default collation is ignored,
    /// just as it would be beside a column declared `COLLATE "C"`.
    pub fn ignores(self, collation: Oid) -> bool {
        let bytewise = [
            pg_sys::InvalidOid,
            pg_sys::DEFAULT_COLLATION_OID,
            pg_sys::C_COLLATION_OID,
            POSIX.into(),
        ];
        bytewise.contains(&collation)
            || self.is_equality() && collation::is_deterministic(collation)
    }
}

/// The collation "POSIX", whose OID has no name in the headers of PostgreSQL 18.
const POSIX: u32 = 951;

pub fn refuse_collation() -> Failure {
    let cause = "a ztext value cannot be compared under this collation here: cast it to text";
    Failure::new(ERRCODE_FEATURE_NOT_SUPPORTED, cause)
}

/// A type's default B-tree family.
pub fn family_of(type_oid: Oid) -> Oid {
    // SAFETY: a catalog look-up by OID. Entries of the type cache are never freed.
    unsafe {
        (*pg_sys::lookup_type_cache(type_oid, pg_sys::TYPECACHE_BTREE_OPFAMILY as i32)).btree_opf
    }
}

/// The operator between two values of one type.
pub fn operator_of(type_oid: Oid, comparison: Comparison) -> Oid {
    operator_in(family_of(type_oid), [type_oid, type_oid], comparison)
}

/// Finds an operator by its B-tree family, rather than by a name on the search path.
pub fn operator_in(family: Oid, [left, right]: [Oid; 2], comparison: Comparison) -> Oid {
    // SAFETY: catalog look-ups by OIDs.
    let operator = unsafe {
        if comparison == Comparison::NotEqual {
            pg_sys::get_negator(operator_in(family, [left, right], Comparison::Equal))
        } else {
            pg_sys::get_opfamily_member(family, left, right, comparison as i16)
        }
    };
    assert!(
        operator != pg_sys::InvalidOid,
        "a ztext type has lost one of its operators"
    );
    operator
}

/// The comparison that `operator` stands for in a B-tree family, if it belongs there.
pub fn comparison_in(family: Oid, operator: Oid) -> Option<Comparison> {
    // SAFETY: catalog look-ups by OIDs, which give 0 where they find nothing.
    unsafe {
        let strategy =
            |operator| Comparison::of_strategy(pg_sys::get_op_opfamily_strategy(operator, family));
        strategy(operator).or_else(|| {
            (strategy(pg_sys::get_negator(operator)) == Some(Comparison::Equal))
                .then_some(Comparison::NotEqual)
        })
    }
}
