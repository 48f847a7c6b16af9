//! A comparison of a ztext value with another string, which can be written on codes or on text.
//!
//! ```text
//! on codes    k < 'abc'::ztext
//! on text     k::text < 'abc'::text COLLATE "C"
//! ```

use crate::nodes::expr::{Expr, Operation};
use crate::server::catalog;
use crate::server::collation::{Collation, is_deterministic};
use crate::server::comparison::{Comparison, comparison_in, operator_in, operator_of};
use crate::types::column_type::{ColumnType, to_text};

use pgrx::pg_sys::{self, NodeTag, Oid};

/// The types of the operands of a comparison's operator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Codes,
    /// One operand is a code, and the other is text.
    Mixed,
    Text,
}

pub struct ColumnComparison {
    pub column_type: ColumnType,
    /// The ztext operand, without its cast. It is usually a column.
    pub column: Expr,
    pub other: Expr,
    pub comparison: Comparison,
    pub form: Form,
    column_first: bool,
    /// `InvalidOid` stands for the code point order of a type that has no collation.
    pub collation: Oid,
}

impl ColumnComparison {
    /// Reads an operation whose left operand is a ztext value, or else its right one.
    pub fn of(operation: Operation) -> Option<ColumnComparison> {
        (0..2).find_map(|side| ColumnComparison::with_column_at(side, operation))
    }

    pub fn with_column_at(side: usize, operation: Operation) -> Option<ColumnComparison> {
        let operand = operation.operands[side];
        let other = operation.operands[1 - side];
        let (column_type, column, form, family) = match ColumnType::of(operand.type_oid()) {
            Some(column_type) => {
                let form = if operation.operand_types()[1 - side] == column_type.oid {
                    Form::Codes
                } else {
                    Form::Mixed
                };
                let family = column_type.family();
                (column_type, operand, form, family)
            }
            None => {
                let (column_type, column) = ColumnType::under_cast(operand)?;
                if operation.operand_types() != [pg_sys::TEXTOID; 2] {
                    return None;
                }
                (column_type, column, Form::Text, pg_sys::TEXT_BTREE_FAM_OID)
            }
        };
        let usual = comparison_in(family, operation.operator);
        let comparison = usual
            .or_else(|| comparison_in(pg_sys::TEXT_PATTERN_BTREE_FAM_OID, operation.operator))?;
        let collation = if usual.is_none() {
            // `~<~` and its like compare bytes.
            pg_sys::C_COLLATION_OID
        } else if form == Form::Text || column_type.is_collatable() {
            // If the server could not choose a collation, it will raise an error.
            // Rewriting must not hide that.
            (operation.collation != pg_sys::InvalidOid).then_some(operation.collation)?
        } else {
            comparison
                .ignores(operation.collation)
                .then_some(pg_sys::InvalidOid)?
        };
        Some(ColumnComparison {
            column_type,
            column,
            other,
            comparison,
            form,
            column_first: side == 0,
            collation,
        })
    }

    /// The other operand as a code, if it is a cast from the column's type.
    pub fn other_code(&self) -> Option<Expr> {
        let (column_type, value) = ColumnType::under_cast(self.other)?;
        (column_type.oid == self.column_type.oid).then_some(value)
    }

    /// Whether the answer would be the same under `collation`.
    pub fn holds_under(&self, collation: Oid) -> bool {
        let by_code_point =
            |oid| oid == pg_sys::InvalidOid || Collation::of(oid) == Collation::CodePoint;
        collation == self.collation
            || by_code_point(collation) && by_code_point(self.collation)
            || self.comparison.is_equality()
                && is_deterministic(collation)
                && is_deterministic(self.collation)
    }

    /// The same comparison of codes, under its own collation if the type has one.
    pub fn on_codes(&self) -> Option<Operation> {
        self.on_codes_under(if self.column_type.is_collatable() {
            self.collation
        } else {
            pg_sys::InvalidOid
        })
    }

    pub fn on_codes_under(&self, collation: Oid) -> Option<Operation> {
        if !self.holds_under(collation) {
            return None;
        }
        let other = match self.form {
            Form::Codes => self.other.copy(),
            _ if self.other_is_array() => self.other.array_of(self.column_type.oid)?,
            _ => self
                .other_code()
                .map_or_else(|| self.column_type.encoded(self.other), Expr::copy),
        };
        Some(self.operation(
            operator_of(self.column_type.oid, self.comparison),
            self.column.copy(),
            other,
            collation,
        ))
    }

    pub fn on_text_under(&self, collation: Oid) -> Option<Operation> {
        if !self.holds_under(collation) {
            return None;
        }
        let other = if self.other_is_array() {
            self.other.array_of(pg_sys::TEXTOID)?
        } else {
            to_text(self.other)
        };
        Some(self.operation(
            operator_of(pg_sys::TEXTOID, self.comparison),
            to_text(self.column),
            other,
            collation,
        ))
    }

    /// The same comparison with the operator that takes a code and a text.
    /// `self` must have [`Form::Text`].
    pub fn mixed(&self) -> Option<Operation> {
        if !self.column_type.is_collatable() && !self.holds_under(pg_sys::InvalidOid) {
            return None;
        }
        let types = self.in_order(self.column_type.oid, pg_sys::TEXTOID);
        let operator = operator_in(self.column_type.family(), types, self.comparison);
        // A Memoize node compares its cache keys under their own collation,
        // so the text is given the right one.
        Some(self.operation(
            operator,
            self.column.copy(),
            self.other.copy().under(self.collation),
            self.collation,
        ))
    }

    fn other_is_array(&self) -> bool {
        catalog::element_type(self.other.type_oid()).is_some()
    }

    fn operation(&self, operator: Oid, column: Expr, other: Expr, collation: Oid) -> Operation {
        Operation {
            operator,
            operands: self.in_order(column, other),
            collation,
        }
    }

    /// Puts two things in the order of the operands.
    /// The order is never swapped, since a hashed subquery expects its own value on the right.
    fn in_order<T>(&self, for_column: T, for_other: T) -> [T; 2] {
        if self.column_first {
            [for_column, for_other]
        } else {
            [for_other, for_column]
        }
    }
}

/// Rewrites a condition on `column::text` to compare codes, if it then needs no decoding.
/// Returns `None` if it leaves the condition as it is.
///
/// It leaves `ANY` alone, since an array parameter would be encoded again for each row.
pub fn moved_to_codes(condition: Expr) -> Option<Expr> {
    match condition.tag() {
        NodeTag::T_ScalarArrayOpExpr => return None,
        NodeTag::T_NullTest => return null_test_on_codes(condition),
        _ => {}
    }
    condition.map_operations(|operation| {
        let found = ColumnComparison::of(operation).filter(|found| found.form == Form::Text)?;
        (!found.other.mentions_a_column() || found.other_code().is_some())
            .then(|| found.on_codes())?
    })
}

fn null_test_on_codes(condition: Expr) -> Option<Expr> {
    let (_, value) = ColumnType::under_cast(condition.null_test_operand()?)?;
    Some(condition.null_test_of(value))
}
