//! Turns a pattern with a fixed prefix into a range of codes.
//!
//! ```text
//! k::text LIKE 'abc%'    k >= 'abc' AND k < 'abd'
//! k::text ~ '^abc.d'     k >= 'abc' AND k < 'abd' AND k::text ~ '^abc.d'
//! ```

use super::api::request::{pattern_index_conditions, plans_are_always_generic};
use crate::nodes::expr::{Expr, FunctionCall, Operation};
use crate::server::collation::is_deterministic;
use crate::server::comparison::{Comparison, operator_of};
use crate::server::database_encoding::Encoding;
use crate::server::encoding::to_codec;
use crate::types::column_type::{ColumnType, to_text};
use crate::types::prefix::{self, Prefix, Rest};

use pgrx::pg_sys::{self, NodeTag, Oid};

/// `^@(text, text)`, whose OID has no name in the headers of PostgreSQL 15.
const TEXT_STARTS_WITH_OP: u32 = 3877;

/// Text's operator for a type's function with the role `like` or `starts`.
pub fn text_operator(role: &str) -> Option<Oid> {
    match role {
        "like" => Some(pg_sys::OID_TEXT_LIKE_OP.into()),
        "starts" => Some(TEXT_STARTS_WITH_OP.into()),
        _ => None,
    }
}

/// Rewrites a use of a ztext type's own `LIKE` or `^@` to text's operator,
/// on the value's cast to text.
pub fn on_text(operation: Operation) -> Option<Operation> {
    let [value, pattern] = operation.operands;
    let column_type = ColumnType::of(value.type_oid())?;
    let function = operation.function();
    let operator = text_operator(
        ["like", "starts"]
            .into_iter()
            .find(|role| column_type.function(role) == function)?,
    )?;
    Some(Operation {
        operator,
        operands: [to_text(value), pattern.copy()],
        ..operation
    })
}

/// A ztext value that is matched against a pattern, after a cast to text.
pub struct Match {
    condition: Expr,
    call: FunctionCall,
    column_type: ColumnType,
    pub column: Expr,
}

impl Match {
    pub fn of(condition: Expr) -> Option<Match> {
        let call = match condition.tag() {
            NodeTag::T_OpExpr => condition
                .operations()
                .first()
                .map(|operation| FunctionCall {
                    function: operation.function(),
                    arguments: operation.operands.to_vec(),
                    collation: operation.collation,
                }),
            _ => condition.function_call(),
        }?;
        use pg_sys::{F_STARTS_WITH, F_TEXTICLIKE, F_TEXTICREGEXEQ, F_TEXTLIKE, F_TEXTREGEXEQ};
        let is_pattern = [
            F_TEXTLIKE,
            F_STARTS_WITH,
            F_TEXTICLIKE,
            F_TEXTREGEXEQ,
            F_TEXTICREGEXEQ,
        ]
        .contains(&call.function.to_u32());
        if !is_pattern || call.collation == pg_sys::InvalidOid || !is_deterministic(call.collation)
        {
            return None;
        }
        let (column_type, column) = ColumnType::under_cast(call.arguments[0])?;
        column.is_repeatable().then_some(Match {
            condition,
            call,
            column_type,
            column,
        })
    }

    /// The same condition as a range of codes.
    /// The match itself is kept if the range alone is not exact.
    /// Returns `None` unless the pattern is a constant with a fixed prefix.
    pub fn on_codes(&self) -> Option<Expr> {
        let prefix = self.prefix()?;
        let bounded =
            |comparison, text: &[u8]| self.bounded(comparison, self.column_type.constant(text));
        if prefix.rest == Rest::Nothing {
            return Some(bounded(Comparison::Equal, &prefix.text));
        }
        if prefix.text.is_empty() {
            return None;
        }
        let (end, is_least) = prefix.end();
        let mut conditions = vec![bounded(Comparison::GreaterOrEqual, &prefix.text)];
        conditions.extend(end.map(|end| bounded(Comparison::Less, &end)));
        if !is_least || prefix.rest != Rest::Anything {
            conditions.push(self.condition);
        }
        Some(Expr::all(&conditions))
    }

    fn prefix(&self) -> Option<Prefix> {
        let pattern = self.call.arguments[1].constant_text()?;
        if [pg_sys::F_TEXTLIKE, pg_sys::F_STARTS_WITH].contains(&self.call.function.to_u32()) {
            return Some(Prefix::new(&to_codec(pattern).ok()?, self.is_like()));
        }
        // The server parses any other pattern. Its first index condition compares with the prefix.
        let conditions = pattern_index_conditions(self.condition, self.call.function);
        let start = conditions.first()?.operations().first()?.operands[1].constant_text()?;
        Some(Prefix {
            text: to_codec(start).ok()?.to_vec(),
            rest: Rest::Pattern,
        })
    }

    /// The same condition with a range added, for a pattern that is a parameter.
    /// The range's ends are computed when the query runs.
    ///
    /// A range makes a generic plan look cheap, so the server would stop planning for each pattern.
    /// But a `LIKE` pattern may have no prefix, and that plan would then read the whole index.
    /// So `LIKE` gets a range only if the server must use a generic plan anyway.
    pub fn with_late_range(&self) -> Option<Expr> {
        let pattern = self.call.arguments[1];
        let is_wanted = (!self.is_like() || plans_are_always_generic())
            && !pattern.is_constant()
            && pattern.is_repeatable()
            && !pattern.mentions_a_column();
        // A missing upper end is written as the byte 0xFF, which is not valid text.
        // In these encodings a collatable type decodes to compare, and would fail on it.
        if !is_wanted
            || self.column_type.is_collatable() && Encoding::of_database() == Encoding::Other
        {
            return None;
        }
        let end = |is_upper| {
            let arguments = [
                pattern.copy(),
                Expr::boolean(self.is_like()),
                Expr::boolean(is_upper),
            ];
            Expr::call(
                self.column_type.function("bound"),
                &arguments,
                self.column_type.oid,
                prefix::PLANNED,
            )
        };
        let mut conditions = vec![self.bounded(Comparison::GreaterOrEqual, end(false))];
        // In SQL_ASCII no value is above all others, so nothing can stand for a missing upper end.
        if Encoding::of_database() != Encoding::Raw {
            conditions.push(self.bounded(Comparison::Less, end(true)));
        }
        conditions.push(self.condition);
        Some(Expr::all(&conditions))
    }

    fn is_like(&self) -> bool {
        self.call.function == pg_sys::F_TEXTLIKE.into()
    }

    fn bounded(&self, comparison: Comparison, bound: Expr) -> Expr {
        let keeps_collation = comparison == Comparison::Equal && self.column_type.is_collatable();
        let collation = if keeps_collation {
            self.call.collation
        } else {
            self.column_type.code_point_collation()
        };
        let operator = operator_of(self.column_type.oid, comparison);
        Operation {
            operator,
            operands: [self.column.copy(), bound],
            collation,
        }
        .into_condition()
    }
}
