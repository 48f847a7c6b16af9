//! Compares a column type with `text`, and hashes `text` to match.

use crate::call::{Bytes, Call, call_builtin, export, new_varlena};
use crate::failure::{ERRCODE_FEATURE_NOT_SUPPORTED, Failure, Result};
use crate::type_function::TypeFunction;
use crate::{codes, column};
use pgrx::pg_sys::{self, Datum, Oid};
use std::cmp::Ordering;

export! {
    ztext_type_compare => compare;
    ztext_type_hash => |call| TypeFunction::of(call.function())?.encode(&call.text(0)?, |code| codes::hash(call, code));
    ztext_type_like => |call| matches(call, pg_sys::F_TEXTLIKE);
    ztext_type_starts => |call| matches(call, pg_sys::F_STARTS_WITH);
}

/// An operator. The first five have their numbers as B-tree strategies.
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

    fn holds(self, order: Ordering) -> bool {
        match self {
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Equal => order.is_eq(),
            Comparison::GreaterOrEqual => order.is_ge(),
            Comparison::Greater => order.is_gt(),
            Comparison::NotEqual => order.is_ne(),
        }
    }

    /// Whether comparing by code point is right under the collation of the text operand. The default collation yields
    /// to the column's order, as it would to a column declared `COLLATE "C"`.
    pub fn ignores(self, collation: Oid) -> bool {
        let bytewise = [pg_sys::InvalidOid, pg_sys::DEFAULT_COLLATION_OID, pg_sys::C_COLLATION_OID, POSIX.into()];
        let is_equality = matches!(self, Comparison::Equal | Comparison::NotEqual);
        // SAFETY: a catalog look-up by OID.
        bytewise.contains(&collation) || is_equality && unsafe { pg_sys::get_collation_isdeterministic(collation) }
    }
}

/// The collation "POSIX", whose OID has no name in the headers of PostgreSQL 18.
const POSIX: u32 = 951;

/// An operator, or the support function of a B-tree. It decodes rather than encodes, which is several times faster.
fn compare(call: &Call) -> Result<Datum> {
    let function = TypeFunction::of(call.function())?;
    // The planner turns a plain comparison under another collation into one of text. It never sees those in `ANY`,
    // `NULLIF` or `IS DISTINCT FROM`, and an index may serve them, so they are refused rather than answered wrongly.
    // An index calls its support function for equality too.
    if !function.comparison.unwrap_or(Comparison::Equal).ignores(call.collation()) {
        let cause = "a ztext value cannot be compared under this collation here: cast it to text";
        return Err(Failure::new(ERRCODE_FEATURE_NOT_SUPPORTED, cause));
    }
    let with_text = |coded, text: Bytes| function.decode(&call.bytes(coded), |decoded| decoded.cmp(&text));
    let order = match function.argument_types[..] {
        [pg_sys::TEXTOID, pg_sys::TEXTOID] => (*call.text(0)?).cmp(&call.text(1)?),
        [pg_sys::TEXTOID, _] => with_text(1, call.text(0)?)?.reverse(),
        _ => with_text(0, call.text(1)?)?,
    };
    Ok(function.comparison.map_or((order as i32).into(), |comparison| comparison.holds(order).into()))
}

/// Runs one of text's own pattern matches on the decoded value.
fn matches(call: &Call, function: u32) -> Result<Datum> {
    let text = column::fetch(call, new_varlena)?;
    // SAFETY: both functions take two texts.
    Ok(unsafe { call_builtin(function, call.collation(), &[text, call.datum(1)]) })
}
