//! The values of a column type: input, output and casts. Every way in goes through the encoder.

use crate::call::{Bytes, Call, call_builtin, export, limits, new_cstring, new_message, new_text, new_varlena};
use crate::encoding::{from_codec, to_codec};
use crate::failure::{ERRCODE_DATA_CORRUPTED, Failure, Result};
use crate::models::{SharedModel, TypeFunction};
use pgrx::pg_sys::{self, Datum};

export! {
    ztext_type_in => |call| store(call, call.cstring(0), call.int(2), false);
    ztext_type_recv => |call| store(call, call.received(0), call.int(2), false);
    ztext_type_encode => |call| store(call, call.bytes(0), call.int(1), call.boolean(2));
    ztext_type_out => |call| fetch(call, new_cstring);
    ztext_type_send => |call| fetch(call, new_message);
    ztext_type_decode => |call| fetch(call, new_varlena);
    ztext_type_limit => limit;
    ztext_type_fault => fault;
    // SAFETY: an ANALYZE function is given the column's `VacAttrStats`.
    ztext_type_model => |call| Ok(pg_sys::std_typanalyze(call.datum(0).cast_mut_ptr()).into());
}

/// The most that a call site keeps in a buffer between rows.
const KEPT_BYTES: usize = 64 << 10;

/// A model with the buffers of one call site.
pub struct Coder {
    model: SharedModel,
    text: Vec<u8>,
    code: Vec<u8>,
    /// Whether `code` is that of `text`. A parameter in a filter is encoded again for each row, were it not for this.
    paired: bool,
}

impl Coder {
    pub fn new(function: &TypeFunction) -> Result<Coder> {
        Ok(Coder { model: function.model()?, text: Vec::new(), code: Vec::new(), paired: false })
    }

    /// Runs `body` with the coder of the type whose function is being called.
    #[inline]
    pub fn with<R>(call: &Call, body: impl FnOnce(&mut Coder) -> Result<R>) -> Result<R> {
        call.with_state(|| Coder::new(&TypeFunction::of(call.function())?), body)
    }

    #[inline]
    pub fn encode(&mut self, text: &[u8]) -> Result<&[u8]> {
        if !self.paired || self.text != text {
            self.paired = false;
            self.model.encode_into(text, &limits(), emptied(&mut self.code))?;
            if text.len() <= KEPT_BYTES {
                emptied(&mut self.text).extend_from_slice(text);
                self.paired = true;
            }
        }
        Ok(&self.code)
    }

    #[inline]
    pub fn decode(&mut self, code: &[u8]) -> Result<&[u8]> {
        self.paired = false;
        self.model.decode_into(code, &limits(), emptied(&mut self.text))?;
        Ok(&self.text)
    }
}

#[inline]
fn emptied(buffer: &mut Vec<u8>) -> &mut Vec<u8> {
    buffer.clear();
    if buffer.capacity() > 2 * KEPT_BYTES {
        buffer.shrink_to(KEPT_BYTES);
    }
    buffer
}

#[inline]
fn fetch(call: &Call, finish: impl FnOnce(&[u8]) -> Datum) -> Result<Datum> {
    Coder::with(call, |coder| from_codec(coder.decode(&call.bytes(0))?, finish))
}

fn store(call: &Call, text: Bytes, typmod: i32, explicit: bool) -> Result<Datum> {
    let text = to_codec(within_limit(text, typmod, explicit))?;
    Coder::with(call, |coder| Ok(new_varlena(coder.encode(&text)?)))
}

/// The type's modifier is that of `varchar(n)`, and the server's own function applies it: so the same values pass,
/// the same trailing spaces go, and the error is the one that the application knows.
fn within_limit(text: Bytes, typmod: i32, explicit: bool) -> Bytes {
    if fits(&text, typmod) {
        return text;
    }
    let arguments = [new_varlena(&text), typmod.into(), explicit.into()];
    // SAFETY: `varchar(varchar, integer, boolean)` returns a value in the current memory context.
    unsafe { Bytes::of_varlena(call_builtin(pg_sys::F_VARCHAR_VARCHAR_INT4_BOOL, pg_sys::InvalidOid, &arguments)) }
}

/// Whether `text` is within the limit even if each byte is a character.
fn fits(text: &[u8], typmod: i32) -> bool {
    usize::try_from(typmod).map_or(true, |limit| text.len() + pg_sys::VARHDRSZ <= limit)
}

/// The cast from the type to itself with a length limit.
fn limit(call: &Call) -> Result<Datum> {
    Coder::with(call, |coder| {
        let text = coder.decode(&call.bytes(0))?;
        if fits(text, call.int(1)) {
            return Ok(call.datum(0));
        }
        // SAFETY: the new value lives in the current memory context.
        let text = unsafe { Bytes::of_varlena(new_text(text)?) };
        let text = to_codec(within_limit(text, call.int(1), call.boolean(2)))?;
        Ok(new_varlena(coder.encode(&text)?))
    })
}

/// Why a stored value is not what the encoder writes for valid text, or NULL if it is.
fn fault(call: &Call) -> Result<Datum> {
    Coder::with(call, |coder| {
        let code = call.bytes(0);
        let mut check = || {
            let text = coder.decode(&code)?.to_vec();
            from_codec(&text, |_| ())?;
            if coder.encode(&text)? != &*code {
                return Err(Failure::new(ERRCODE_DATA_CORRUPTED, "the encoder writes other bytes for its text"));
            }
            Ok(())
        };
        check().map_or_else(|failure| new_text(failure.cause().as_bytes()), |()| Ok(call.null()))
    })
}
