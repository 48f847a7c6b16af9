//! Recognises ztext's own comparison operators in an expression.

use super::column_type::ColumnType;
use crate::nodes::expr::{Expr, Operation};
use crate::nodes::scope::{Origin, Scope};
use crate::server::catalog::element_type;
use crate::server::comparison::{Comparison, operator_of};
use crate::server::functions::function_name;
use pgrx::pg_sys::{self, Oid};

/// A length limit that only labels the second operand of a comparison with `char(n)`.
/// It tells the operator, which cannot trace a column itself, that the ztext operand was `text`.
/// The first operand is not labelled, since `NULLIF` would pass its limit on to the result.
pub const WAS_TEXT: i32 = -2;

/// A use of one of ztext's own comparison operators.
pub struct OwnOperation {
    pub types: [Oid; 2],
    pub operands: [Expr; 2],
    pub collation: Oid,
    pub comparison: Comparison,
    /// The index in `operands` of the first ztext operand.
    pub coded: usize,
    /// The type of that operand.
    pub column_type: ColumnType,
}

impl OwnOperation {
    pub fn of(operation: Operation) -> Option<OwnOperation> {
        let types = operation.operand_types();
        types
            .iter()
            .find_map(|&type_oid| ColumnType::of(type_oid))?;
        let name = function_name(operation.function());
        let comparison = Comparison::of_role(name.strip_prefix("ztext_")?.rsplit('_').next()?)?;
        OwnOperation::new(types, operation.operands, operation.collation, comparison)
    }

    pub fn new(
        types: [Oid; 2],
        mut operands: [Expr; 2],
        collation: Oid,
        comparison: Comparison,
    ) -> Option<Self> {
        let (coded, column_type) =
            (0..2).find_map(|side| Some((side, ColumnType::of(types[side])?)))?;
        if unpadded(types[0]) != types[0] {
            let as_char = operands[0].relabelled(pg_sys::BPCHAROID, -1);
            operands[0] = if operands[0].is_constant() {
                as_char.folded()
            } else {
                as_char
            };
        }
        Some(OwnOperation {
            types: types.map(unpadded),
            operands,
            collation,
            comparison,
            coded,
            column_type,
        })
    }

    pub fn involves_char(&self) -> bool {
        self.types.contains(&pg_sys::BPCHAROID)
    }

    /// Whether this is an ordering test that goes by code point,
    /// because the type is not collatable.
    pub fn goes_by_code_point(&self) -> bool {
        !self.column_type.is_collatable()
            && !self.comparison.is_equality()
            && self.comparison.ignores(self.collation)
    }

    /// What the ztext operand was, if the other operand is a `char(n)`.
    pub fn origin_beside_char(&self, scope: &Scope) -> Option<Origin> {
        let value = self.operands[self.coded];
        if !self.involves_char() {
            return None;
        }
        Some(if self.operands[1].typmod() == WAS_TEXT {
            Origin::Text
        } else {
            scope.origin(value)
        })
    }

    /// The same comparison with the operator of `char(n)`.
    /// A plain `varchar` would have used that operator, and it ignores trailing blanks.
    pub fn with_char_operator(&self) -> Operation {
        let mut operands = self.operands;
        let value = operands[self.coded];
        operands[self.coded] = element_type(value.type_oid())
            .and_then(|_| value.array_of(pg_sys::BPCHAROID))
            .unwrap_or_else(|| self.column_type.decoded(value, pg_sys::BPCHAROID));
        let collation = if self.goes_by_code_point() {
            pg_sys::C_COLLATION_OID
        } else {
            self.collation
        };
        Operation {
            operator: operator_of(pg_sys::BPCHAROID, self.comparison),
            operands,
            collation,
        }
    }
}

/// Maps `ztext_internal.padded`, which stands in for `char(n)`, back to `char(n)`.
/// Among the operand types of ztext's operators,
/// it is the only one that is neither built in nor a ztext type.
pub fn unpadded(type_oid: Oid) -> Oid {
    let is_padded =
        type_oid.to_u32() >= pg_sys::FirstNormalObjectId && ColumnType::of(type_oid).is_none();
    if is_padded {
        pg_sys::BPCHAROID
    } else {
        type_oid
    }
}
