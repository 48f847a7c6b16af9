//! Compares and hashes a column type with `text`. Two values of one type are compared by the server, as `bytea`.

use crate::call::{Call, call_builtin, export, new_text};
use crate::column::Coder;
use crate::failure::{ERRCODE_FEATURE_NOT_SUPPORTED, Failure, Result};
use crate::models::TypeFunction;
use pgrx::pg_sys::{self, Datum, Oid};
use std::{cmp::Ordering, ffi::c_int};

export! {
    ztext_type_compare => compare;
    ztext_type_hash => |call| Coder::with(call, |coder| {
        let code = coder.encode(&call.text(0)?)?;
        // SAFETY: both read `code` and nothing else. They are what `hashvarlena` and its extended form call.
        Ok(match call.argument_count() {
            1 => hash_bytes(code.as_ptr(), code.len() as c_int).into(),
            _ => hash_bytes_extended(code.as_ptr(), code.len() as c_int, call.bigint(1) as u64).into(),
        })
    });
    ztext_type_smaller => |call| Ok(call.datum(usize::from(*call.bytes(1) < *call.bytes(0))));
    ztext_type_larger => |call| Ok(call.datum(usize::from(*call.bytes(1) > *call.bytes(0))));
    ztext_type_like => |call| matches(call, pg_sys::F_TEXTLIKE);
    ztext_type_starts => |call| matches(call, pg_sys::F_STARTS_WITH);
}

// From `common/hashfn.h`, which pgrx does not bind. Neither raises an error.
unsafe extern "C" {
    fn hash_bytes(key: *const u8, length: c_int) -> u32;
    fn hash_bytes_extended(key: *const u8, length: c_int, seed: u64) -> u64;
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
        bytewise.contains(&collation)
            // SAFETY: a catalog look-up by OID.
            || matches!(self, Comparison::Equal | Comparison::NotEqual) && unsafe { pg_sys::get_collation_isdeterministic(collation) }
    }
}

/// The collation "POSIX", whose OID has no name in the headers of PostgreSQL 18.
const POSIX: u32 = 951;

/// The state of a call site of an operator, or of a B-tree support function, which has no `comparison`.
struct Comparer {
    coder: Coder,
    comparison: Option<Comparison>,
    coded: [bool; 2],
    checked_collation: Oid,
}

impl Comparer {
    fn new(call: &Call) -> Result<Comparer> {
        let function = TypeFunction::of(call.function())?;
        let types = function.argument_types();
        Ok(Comparer {
            coder: Coder::new(&function)?,
            comparison: Comparison::of_role(&function.role),
            coded: [types[0] != pg_sys::TEXTOID, types[1] != pg_sys::TEXTOID],
            checked_collation: pg_sys::InvalidOid,
        })
    }

    /// The planner turns a plain comparison under another collation into one of text. It never sees those in `ANY`,
    /// `NULLIF` or `IS DISTINCT FROM`, and an index may serve them, so they are refused rather than answered wrongly.
    fn check(&mut self, collation: Oid) -> Result<()> {
        if collation != self.checked_collation {
            // An index calls its support function for equality too.
            if !self.comparison.unwrap_or(Comparison::Equal).ignores(collation) {
                let cause = "a ztext value cannot be compared under this collation here: cast it to text";
                return Err(Failure::new(ERRCODE_FEATURE_NOT_SUPPORTED, cause));
            }
            self.checked_collation = collation;
        }
        Ok(())
    }
}

/// Decodes rather than encodes, which is several times faster.
fn compare(call: &Call) -> Result<Datum> {
    call.with_state(
        || Comparer::new(call),
        |state| {
            state.check(call.collation())?;
            let order = match state.coded {
                [true, _] => state.coder.decode(&call.bytes(0))?.cmp(&call.text(1)?),
                [_, true] => (*call.text(0)?).cmp(state.coder.decode(&call.bytes(1))?),
                _ => (*call.text(0)?).cmp(&call.text(1)?),
            };
            Ok(state.comparison.map_or((order as i32).into(), |comparison| comparison.holds(order).into()))
        },
    )
}

/// Runs one of text's own pattern matches on the decoded value.
fn matches(call: &Call, function: u32) -> Result<Datum> {
    let text = Coder::with(call, |coder| new_text(coder.decode(&call.bytes(0))?))?;
    // SAFETY: both functions take two texts.
    Ok(unsafe { call_builtin(function, call.collation(), &[text, call.datum(1)]) })
}
