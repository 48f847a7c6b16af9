//! Compares a ztext value with `char(n)`, with `name`, or with a value of another ztext type.
//!
//! These operators are rarely called, since the planner support turns them into comparisons with `text`.
//! They are called in `ANY`, `NULLIF`, `IS DISTINCT FROM` and row comparisons.

use crate::call::{Bytes, Call, export, function_name, new_varlena};
use crate::collation::{self, Collation};
use crate::column_type::{ColumnType, operator_of};
use crate::compare::{Comparison, refuse_collation};
use crate::encoding::to_codec;
use crate::failure::Result;
use crate::node::{Expr, Operation};
use crate::origin::Scope;
use crate::text_cache::Text;
use crate::type_function::TypeFunction;
use pgrx::pg_sys::{self, Datum, Oid};

export! {
    ztext_type_compare_other => compare;
}

fn compare(call: &Call) -> Result<Datum> {
    let function = TypeFunction::of(call.function())?;
    let types = [function.argument_types[0], function.argument_types[1]].map(unpadded);
    // SAFETY: the call's expression is null or a node.
    let operation = unsafe { Expr::new(call.expression()) }.and_then(|node| node.operations().first().copied());
    let coded = usize::from(ColumnType::of(types[0]).is_none());
    let ignores_blanks = types.contains(&pg_sys::BPCHAROID)
        && operation.is_some_and(|operation| Scope::default().is_varchar(operation.operands[coded]));
    let (left, right) = (operand(call, 0, types[0], ignores_blanks)?, operand(call, 1, types[1], ignores_blanks)?);

    let comparison = function.comparison.unwrap_or(Comparison::Less);
    let is_collatable = ColumnType::of(types[coded]).is_some_and(|column_type| column_type.is_collatable());
    let order = if !is_collatable {
        if !comparison.ignores(call.collation()) {
            return Err(refuse_collation());
        }
        (*to_codec(left)?).cmp(&to_codec(right)?)
    } else if comparison.is_equality() && Collation::of(call.collation()) != Collation::Nondeterministic {
        (*left).cmp(&right)
    } else {
        collation::compare(&left, &right, call.collation())
    };
    Ok(function.comparison.map_or((order as i32).into(), |comparison| comparison.holds(order).into()))
}

/// Gives `char(n)` for `ztext_internal.padded`, the only type of these operators that is neither built in nor ztext.
fn unpadded(type_oid: Oid) -> Oid {
    let is_padded = type_oid.to_u32() >= pg_sys::FirstNormalObjectId && ColumnType::of(type_oid).is_none();
    if is_padded { pg_sys::BPCHAROID } else { type_oid }
}

/// An argument as text. `char(n)` always loses its trailing blanks.
fn operand(call: &Call, n: usize, type_oid: Oid, ignores_blanks: bool) -> Result<Bytes> {
    let copy = |text: &[u8]| {
        let blanks = text.iter().rev().take_while(|&&byte| byte == b' ').count();
        let end = if ignores_blanks || type_oid == pg_sys::BPCHAROID { text.len() - blanks } else { text.len() };
        // SAFETY: the new text lives in the current memory context.
        unsafe { Bytes::of_varlena(new_varlena(&text[..end])) }
    };
    Ok(match ColumnType::of(type_oid) {
        Some(column_type) => copy(&Text::of(&column_type.input, &call.bytes(n))?),
        None if type_oid == pg_sys::NAMEOID => copy(&call.cstring(n)),
        None => copy(&call.bytes(n)),
    })
}

/// A use of one of ztext's own comparison operators.
pub struct OwnOperation {
    pub types: [Oid; 2],
    pub operands: [Expr; 2],
    pub collation: Oid,
    pub comparison: Comparison,
    /// The side of the first ztext operand, and its type.
    pub coded: usize,
    pub column_type: ColumnType,
}

impl OwnOperation {
    pub fn of(operation: Operation) -> Option<OwnOperation> {
        let types = operation.operand_types();
        types.iter().find_map(|&type_oid| ColumnType::of(type_oid))?;
        let name = function_name(operation.function());
        let comparison = Comparison::of_role(name.strip_prefix("ztext_")?.rsplit('_').next()?)?;
        OwnOperation::new(types, operation.operands, operation.collation, comparison)
    }

    pub fn new(types: [Oid; 2], mut operands: [Expr; 2], collation: Oid, comparison: Comparison) -> Option<Self> {
        let (coded, column_type) = (0..2).find_map(|side| Some((side, ColumnType::of(types[side])?)))?;
        if unpadded(types[0]) != types[0] {
            let as_char = operands[0].relabelled(pg_sys::BPCHAROID, -1);
            operands[0] = if operands[0].is_constant() { as_char.folded() } else { as_char };
        }
        Some(OwnOperation { types: types.map(unpadded), operands, collation, comparison, coded, column_type })
    }

    pub fn involves_char(&self) -> bool {
        self.types.contains(&pg_sys::BPCHAROID)
    }

    /// Whether it orders by code point because the type has no collation.
    pub fn goes_by_code_point(&self) -> bool {
        !self.column_type.is_collatable() && !self.comparison.is_equality() && self.comparison.ignores(self.collation)
    }

    /// If a former `varchar` meets `char(n)`, returns the same comparison with the operator of `char(n)`.
    pub fn as_char(&self, scope: &Scope) -> Option<Operation> {
        let mut operands = self.operands;
        let value = operands[self.coded];
        (self.involves_char() && value.type_oid() == self.column_type.oid && scope.is_varchar(value)).then_some(())?;
        operands[self.coded] = self.column_type.decoded(value, pg_sys::BPCHAROID);
        let collation = if self.goes_by_code_point() { pg_sys::C_COLLATION_OID } else { self.collation };
        Some(Operation { operator: operator_of(pg_sys::BPCHAROID, self.comparison), operands, collation })
    }
}
