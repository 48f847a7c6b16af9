//! A ztext type, found by its OID: its operators,
//! and the casts between it and the plain string types.

use crate::nodes::expr::Expr;
use crate::server::catalog;
use crate::server::comparison::family_of;
use crate::server::failure::OrRaise;
use crate::server::functions::function_name;
use crate::types::type_function::TypeFunction;
use pgrx::pg_sys::{self, CoercionForm, Oid};
use std::rc::Rc;

/// The length limit that marks a former `varchar` that had none.
/// It is the length of the longest value that can be stored, so it refuses nothing.
pub const NO_LIMIT: i32 = 1 << 28;

/// The type modifier that stands for that limit.
pub const NO_LIMIT_TYPMOD: i32 = NO_LIMIT + pg_sys::VARHDRSZ as i32;

#[derive(Clone)]
pub struct ColumnType {
    pub oid: Oid,
    /// The type's input function, which knows the model and the other functions.
    pub input: Rc<TypeFunction>,
}

impl ColumnType {
    /// Returns `None` unless `oid` is a ztext type,
    /// which it tells by the name of the input function.
    /// That name can be trusted, since only a superuser can create a base type.
    pub fn of(oid: Oid) -> Option<ColumnType> {
        if oid.to_u32() < pg_sys::FirstNormalObjectId {
            return None;
        }
        let input = catalog::input_function(oid);
        let input = TypeFunction::known(input).or_else(|| {
            let name = function_name(input);
            (name.starts_with("ztext_") && name.ends_with("_in"))
                .then(|| TypeFunction::of(input).or_raise())
        })?;
        Some(ColumnType { oid, input })
    }

    /// If `expression` casts a ztext value to a plain string type, returns that value and its type.
    pub fn under_cast(expression: Expr) -> Option<(ColumnType, Expr)> {
        let call = expression.bare().function_call()?;
        let [value] = call.arguments[..] else {
            return None;
        };
        let column_type = ColumnType::of(value.type_oid())?;
        (call.function == column_type.function("decode")).then_some((column_type, value))
    }

    pub fn is_collatable(&self) -> bool {
        self.input.is_collatable
    }

    pub fn function(&self, role: &str) -> Oid {
        self.input.sibling(role).or_raise()
    }

    /// The expression that casts `value` to `plain_type`: `text`, `varchar` or `char(n)`.
    pub fn decoded(&self, value: Expr, plain_type: Oid) -> Expr {
        Expr::cast(self.function("decode"), &[value.copy()], plain_type)
    }

    /// The expression that casts `text` to this type. A constant is encoded at once.
    pub fn encoded(&self, text: Expr) -> Expr {
        let arguments = [text.copy(), Expr::int(-1), Expr::boolean(false)];
        let cast = Expr::call(
            self.function("encode"),
            &arguments,
            self.oid,
            CoercionForm::COERCE_EXPLICIT_CAST,
        );
        if text.is_constant() {
            cast.folded()
        } else {
            cast
        }
    }

    /// A constant of this type. `text` is UTF-8, as the codecs take it.
    pub fn constant(&self, text: &[u8]) -> Expr {
        self.input
            .encode(text, |code| Expr::code(self.oid, code))
            .or_raise()
    }

    pub fn family(&self) -> Oid {
        family_of(self.oid)
    }

    /// The collation under which this type's operators compare by code point.
    pub fn code_point_collation(&self) -> Oid {
        if self.is_collatable() {
            pg_sys::C_COLLATION_OID
        } else {
            pg_sys::InvalidOid
        }
    }
}

/// A value of any string type as `text`, as the implicit cast gives it.
pub fn to_text(value: Expr) -> Expr {
    let cast = |function: u32| Expr::cast(function.into(), &[value.copy()], pg_sys::TEXTOID);
    let text = match value.type_oid() {
        pg_sys::BPCHAROID => cast(pg_sys::F_TEXT_BPCHAR),
        pg_sys::NAMEOID => cast(pg_sys::F_TEXT_NAME),
        other => match ColumnType::of(other) {
            Some(column_type) => column_type.decoded(value, pg_sys::TEXTOID),
            None => return value.copy(),
        },
    };
    if value.is_constant() {
        text.folded()
    } else {
        text
    }
}
