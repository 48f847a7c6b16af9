//! Reads and makes casts and `COLLATE` clauses, whichever kind of node stands for them.

use super::expr::{Expr, expressions};
use pgrx::pg_sys::{self, CoercionForm, Oid};
use std::ptr;

#[derive(Clone, Copy)]
pub struct Cast {
    pub value: Expr,
    /// Whether the parser added the cast by itself.
    pub is_implicit: bool,
}

impl Expr {
    pub fn as_cast(self) -> Option<Cast> {
        let (value, form) = if let Some(call) = self.fields::<pg_sys::FuncExpr>() {
            // SAFETY: the arguments are a list of nodes.
            let value = *unsafe { expressions(call.args) }.first()?;
            (value.raw(), call.funcformat)
        } else if let Some(cast) = self.fields::<pg_sys::RelabelType>() {
            (cast.arg, cast.relabelformat)
        } else if let Some(cast) = self.fields::<pg_sys::CoerceViaIO>() {
            (cast.arg, cast.coerceformat)
        } else {
            let cast = self.fields::<pg_sys::ArrayCoerceExpr>()?;
            (cast.arg, cast.coerceformat)
        };
        let is_implicit = form == CoercionForm::COERCE_IMPLICIT_CAST;
        (is_implicit || form == CoercionForm::COERCE_EXPLICIT_CAST).then_some(Cast {
            value: Expr(value.cast()),
            is_implicit,
        })
    }

    /// The value and the collation of `value COLLATE collation`.
    pub fn collate_clause(self) -> Option<(Expr, Oid)> {
        let clause = self.fields::<pg_sys::CollateExpr>()?;
        Some((Expr(clause.arg.cast()), clause.collOid))
    }

    /// A node that is printed as `value::type`. It converts nothing, so it must never be evaluated.
    pub fn printed_as_cast(self, type_oid: Oid, typmod: i32) -> Expr {
        let form = CoercionForm::COERCE_EXPLICIT_CAST;
        // SAFETY: a node made of a valid node.
        let cast = unsafe {
            pg_sys::makeRelabelType(self.raw(), type_oid, typmod, self.collation(), form)
        };
        Expr(cast.cast())
    }

    /// A constant as a literal without a type, such as `'abc'`. Any other node stays as it is.
    pub fn without_type(self) -> Expr {
        let Some(constant) = self.fields::<pg_sys::Const>() else {
            return self;
        };
        let mut output = pg_sys::InvalidOid;
        // SAFETY: the constant has its type, and a value of type `unknown` is a C string.
        unsafe {
            pg_sys::getTypeOutputInfo(constant.consttype, &mut output, &mut false);
            let text = if constant.constisnull {
                ptr::null_mut()
            } else {
                pg_sys::OidOutputFunctionCall(output, constant.constvalue)
            };
            let none = pg_sys::InvalidOid;
            let is_null = constant.constisnull;
            Expr(
                pg_sys::makeConst(
                    pg_sys::UNKNOWNOID,
                    -1,
                    none,
                    -2,
                    text.into(),
                    is_null,
                    false,
                )
                .cast(),
            )
        }
    }
}
