//! The server's own functions for `text` and `varchar`.
//! A ztext value is passed to these once it is decoded, so it gets their answers and their errors.

use super::bytes::{Bytes, new_varlena};
use super::call::Call;
use super::functions::call_builtin;
use pgrx::pg_sys::{self, Datum};

/// Text's hash of `text` under the call's collation.
/// If the call has a second argument, that is the seed.
pub fn hash(call: &Call, text: Datum) -> Datum {
    // SAFETY: each function takes a text, and the second one also takes a seed.
    unsafe {
        match call.argument_count() {
            1 => call_builtin(pg_sys::F_HASHTEXT, call.collation(), &[text]),
            _ => call_builtin(
                pg_sys::F_HASHTEXTEXTENDED,
                call.collation(),
                &[text, call.datum(1)],
            ),
        }
    }
}

/// A function that matches a text against a pattern.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Matcher {
    Like = pg_sys::F_TEXTLIKE,
    StartsWith = pg_sys::F_STARTS_WITH,
}

/// Matches `text` against the pattern that is the call's second argument.
pub fn matches(call: &Call, matcher: Matcher, text: Datum) -> Datum {
    // SAFETY: every matcher takes two texts.
    unsafe { call_builtin(matcher as u32, call.collation(), &[text, call.datum(1)]) }
}

/// Whether `text` is within the limit of `typmod` even if each byte is a character.
pub fn surely_fits(text: &[u8], typmod: i32) -> bool {
    usize::try_from(typmod).map_or(true, |limit| text.len() + pg_sys::VARHDRSZ <= limit)
}

/// Applies the length limit of a `varchar(n)` to `text`.
/// It drops extra trailing spaces. Any other excess is an error, unless the cast is `explicit`.
pub fn within_limit(text: Bytes, typmod: i32, explicit: bool) -> Bytes {
    if surely_fits(&text, typmod) {
        return text;
    }
    let function = pg_sys::F_VARCHAR_VARCHAR_INT4_BOOL;
    let arguments = [new_varlena(&text), typmod.into(), explicit.into()];
    // SAFETY: `varchar(varchar, integer, boolean)` returns a value in the current memory context.
    unsafe { Bytes::of_varlena(call_builtin(function, pg_sys::InvalidOid, &arguments)) }
}

/// The body of a type's `TYPMOD_IN` function. It reads a length limit as `varchar` does.
/// It also accepts `extra_limit`, although that is above the largest limit of a `varchar`.
pub fn read_limit(call: &Call, extra_limit: i32) -> Datum {
    let mut count = 0;
    // SAFETY: such a function is given an array of C strings, which become `count` numbers.
    unsafe {
        let array = pg_sys::pg_detoast_datum(call.datum(0).cast_mut_ptr());
        let numbers = pg_sys::ArrayGetIntegerTypmods(array.cast(), &mut count);
        if count == 1 && *numbers == extra_limit {
            return (extra_limit + pg_sys::VARHDRSZ as i32).into();
        }
        call_builtin(
            pg_sys::F_VARCHARTYPMODIN,
            pg_sys::InvalidOid,
            &[call.datum(0)],
        )
    }
}

/// The body of a type's `ANALYZE` function. It gathers the standard statistics, as for `text`.
pub fn analyze(call: &Call) -> Datum {
    // SAFETY: such a function is given the column's `VacAttrStats`.
    unsafe { pg_sys::std_typanalyze(call.datum(0).cast_mut_ptr()) }.into()
}
