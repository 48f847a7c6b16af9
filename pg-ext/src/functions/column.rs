//! The values of a column type: input, output and casts. Every way in goes through the encoder.

use crate::server::bytes::{Bytes, new_cstring, new_message, new_varlena};
use crate::server::call::{Call, export};
use crate::server::encoding::{from_codec, new_text, to_codec};
use crate::server::failure::{ERRCODE_DATA_CORRUPTED, Failure, Result};
use crate::server::functions::call_builtin;
use crate::types::type_function::{KEPT_BYTES, TypeFunction};

use pgrx::pg_sys::{self, Datum};

export! {
    ztext_type_in => |call| store(call, within_limit(call.cstring(0), call.int(2), false));
    ztext_type_recv => |call| store(call, within_limit(call.received(0), call.int(2), false));
    ztext_type_encode => |call| {
        let text = within_limit(call.bytes(0), call.int(1), call.boolean(2));
        encode_unless_repeated(call, &to_codec(text)?)
    };
    ztext_type_out => |call| fetch(call, new_cstring);
    ztext_type_send => |call| fetch(call, new_message);
    ztext_type_decode => |call| fetch(call, new_varlena);
    ztext_type_limit => limit;
    ztext_typmod_in => read_limit;
    ztext_type_fault => |call| {
        check(call).map_or_else(|fault| new_text(fault.cause().as_bytes()), |()| Ok(call.null()))
    };
    // SAFETY: an ANALYZE function is given the column's `VacAttrStats`.
    ztext_type_model => |call| Ok(pg_sys::std_typanalyze(call.datum(0).cast_mut_ptr()).into());
}

/// Hands `finish` the first argument as text in the database's encoding.
#[inline]
pub fn fetch<R>(call: &Call, finish: impl FnOnce(&[u8]) -> R) -> Result<R> {
    TypeFunction::of(call.function())?.decode(&call.bytes(0), |text| from_codec(text, finish))?
}

fn store(call: &Call, text: Bytes) -> Result<Datum> {
    TypeFunction::of(call.function())?.encode(&to_codec(text)?, new_varlena)
}

/// The call site remembers its last text and code, since a filter casts its parameter again for
/// each row.
pub fn encode_unless_repeated(call: &Call, text: &[u8]) -> Result<Datum> {
    let function = TypeFunction::of(call.function())?;
    if text.is_empty() || text.len() > KEPT_BYTES {
        return function.encode(text, new_varlena);
    }
    call.with_state(
        || Ok((Vec::new(), Vec::new())),
        |(last_text, last_code)| {
            if last_text != text {
                function.encode(text, |code| code.clone_into(last_code))?;
                text.clone_into(last_text);
            }
            Ok(new_varlena(last_code))
        },
    )
}

/// The type's modifier is that of `varchar(n)`, and the server's own function applies it: so the
/// same values pass, the same trailing spaces go, and the error is the one that the application
/// knows.
fn within_limit(text: Bytes, typmod: i32, explicit: bool) -> Bytes {
    if fits(&text, typmod) {
        return text;
    }
    let arguments = [new_varlena(&text), typmod.into(), explicit.into()];
    // SAFETY: `varchar(varchar, integer, boolean)` returns a value in the current memory context.
    unsafe {
        Bytes::of_varlena(call_builtin(
            pg_sys::F_VARCHAR_VARCHAR_INT4_BOOL,
            pg_sys::InvalidOid,
            &arguments,
        ))
    }
}

/// The limit that marks a former `varchar` that had none.
/// It is the length of the longest value that can be stored.
const NO_LIMIT: i32 = 1 << 28;

/// Reads the modifier of a collatable type, which is that of `varchar(n)` or else [`NO_LIMIT`].
fn read_limit(call: &Call) -> Result<Datum> {
    let mut count = 0;
    // SAFETY: the function is given an array of C strings, of which the server makes `count`
    // numbers.
    unsafe {
        let numbers = pg_sys::ArrayGetIntegerTypmods(
            pg_sys::pg_detoast_datum(call.datum(0).cast_mut_ptr()).cast(),
            &mut count,
        );
        if count == 1 && *numbers == NO_LIMIT {
            return Ok((NO_LIMIT + pg_sys::VARHDRSZ as i32).into());
        }
        Ok(call_builtin(
            pg_sys::F_VARCHARTYPMODIN,
            pg_sys::InvalidOid,
            &[call.datum(0)],
        ))
    }
}

/// Whether `text` is within the limit even if each byte is a character.
fn fits(text: &[u8], typmod: i32) -> bool {
    usize::try_from(typmod).map_or(true, |limit| text.len() + pg_sys::VARHDRSZ <= limit)
}

/// The cast from the type to itself with a length limit.
fn limit(call: &Call) -> Result<Datum> {
    let text = fetch(call, Bytes::copy_of)?;
    if fits(&text, call.int(1)) {
        return Ok(call.datum(0));
    }
    store(call, within_limit(text, call.int(1), call.boolean(2)))
}

/// Fails unless the stored value is what the encoder writes for valid text.
fn check(call: &Call) -> Result<()> {
    let (function, code) = (TypeFunction::of(call.function())?, call.bytes(0));
    let text = function.decode(&code, <[u8]>::to_vec)?;
    from_codec(&text, |_| ())?;
    if function.encode(&text, |again| *again != *code)? {
        return Err(Failure::new(
            ERRCODE_DATA_CORRUPTED,
            "the encoder writes other bytes for its text",
        ));
    }
    Ok(())
}
