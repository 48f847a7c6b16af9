//! The input, output and cast functions of a column type.
//! Every way to make a value runs the encoder, so a user cannot store a malformed code.

use crate::server::bytes::{Bytes, new_cstring, new_message, new_varlena};
use crate::server::call::{Call, export};
use crate::server::catalog;
use crate::server::encoding::{from_codec, new_text, to_codec};
use crate::server::failure::{ERRCODE_DATA_CORRUPTED, Failure, Result};
use crate::server::text::{self, surely_fits, within_limit};
use crate::types::column_type::{ColumnType, NO_LIMIT};
use crate::types::type_function::{KEPT_BYTES, TypeFunction};

use pgrx::pg_sys::Datum;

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
    ztext_type_recode => recode;
    ztext_typmod_in => |call| Ok(text::read_limit(call, NO_LIMIT));
    ztext_type_fault => |call| {
        check(call).map_or_else(|fault| new_text(fault.cause().as_bytes()), |()| Ok(call.null()))
    };
    // This is the type's ANALYZE function. It is so named because its SET clause holds the model.
    ztext_type_model => |call| Ok(text::analyze(call));
}

/// Decodes the first argument, and calls `finish` with its text in the database's encoding.
#[inline]
pub fn fetch<R>(call: &Call, finish: impl FnOnce(&[u8]) -> R) -> Result<R> {
    TypeFunction::of(call.function())?.decode(&call.bytes(0), |text| from_codec(text, finish))?
}

fn store(call: &Call, text: Bytes) -> Result<Datum> {
    TypeFunction::of(call.function())?.encode(&to_codec(text)?, new_varlena)
}

/// Encodes `text`, or reuses the code if this call site's previous text was the same.
/// That is common, since a filter casts its parameter again for each row.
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

/// The cast from the type to itself with a length limit.
fn limit(call: &Call) -> Result<Datum> {
    let text = fetch(call, Bytes::copy_of)?;
    if surely_fits(&text, call.int(1)) {
        return Ok(call.datum(0));
    }
    store(call, within_limit(text, call.int(1), call.boolean(2)))
}

/// The cast from one ztext type to another.
/// It could be written in SQL, but each pair of types has two, and those would be large rows.
fn recode(call: &Call) -> Result<Datum> {
    let types = || {
        let source = catalog::argument_types(call.function())[0];
        let both = [source, catalog::result_type(call.function())];
        Ok(both.map(|oid| {
            ColumnType::of(oid)
                .expect("the cast is between ztext types")
                .input
        }))
    };
    call.with_state(types, |[source, target]| {
        let text = source.decode(&call.bytes(0), |text| from_codec(text, Bytes::copy_of))??;
        let text = within_limit(text, call.int(1), call.boolean(2));
        target.encode(&to_codec(text)?, new_varlena)
    })
}

/// Fails unless the stored value is what the encoder writes for valid text.
fn check(call: &Call) -> Result<()> {
    let function = TypeFunction::of(call.function())?;
    let code = call.bytes(0);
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
