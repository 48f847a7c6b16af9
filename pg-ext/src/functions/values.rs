//! The functions of values, which turn `text` into `bytea` and back.

use crate::server::bytes::new_varlena;
use crate::server::call::{Call, export, limits};
use crate::server::encoding::new_text;
use crate::server::failure::Result;
use crate::types::models::{self, SharedModel};
use pgrx::pg_sys::Datum;
use ztext::{Limits, Model, lzw, ppm, tn31, unicode, unishox};

export! {
    ztext_version => |_| new_text(ztext::VERSION.as_bytes());
    ztext_compress => |call| with_model(call, 1, |model| {
        text_to_bytes(call, |text, limits, out| model.compress_into(text, limits, out))
    });
    ztext_decompress => |call| with_model(call, 1, |model| {
        bytes_to_text(call, |value, limits, out| model.decompress_into(value, limits, out))
    });
    ztext_prefix_end => |call| with_model(call, 1, |model| {
        Ok(new_varlena(&model.prefix_end(&call.text(0)?)?))
    });
    ztext_model => |call| with_model(call, 0, |model| Ok(new_varlena(model.as_bytes())));
    ztext_model_key => |call| with_model(call, 0, |model| new_text(model.id().key().as_bytes()));
    ztext_file_key => |call| new_text(Model::from_bytes(&call.bytes(0))?.id().key().as_bytes());
    ztext_unishox_compress => |call| {
        text_to_bytes_with(call, call.option(1)?, unishox::compress_into)
    };
    ztext_unishox_decompress => |call| {
        let preset = call.option(1)?;
        bytes_to_text(call, |stream, limits, out| {
            unishox::decompress_into(stream, preset, limits, out)
        })
    };
    ztext_tn31_compress => |call| text_to_bytes(call, tn31::compress_into);
    ztext_tn31_decompress => |call| bytes_to_text(call, tn31::decompress_into);
    ztext_ppm_compress => |call| text_to_bytes_with(call, call.option(1)?, ppm::compress_into);
    ztext_ppm_decompress => |call| bytes_to_text(call, ppm::decompress_into);
    ztext_lzw_compress => |call| text_to_bytes_with(call, call.option(1)?, lzw::compress_into);
    ztext_lzw_decompress => |call| bytes_to_text(call, lzw::decompress_into);
    ztext_sort_key => |call| text_to_bytes_with(call, call.option(1)?, unicode::sort_key_into);
    ztext_normalize => |call| {
        let form = call.option(1)?;
        let normalized = apply(&call.text(0)?, |text, limits, out| {
            unicode::normalize_into(text, form, limits, out)
        })?;
        new_text(&normalized)
    };
}

/// Runs `body` with the model that argument `n` names. The call site caches the last model it used.
fn with_model(call: &Call, n: usize, body: impl FnOnce(&Model) -> Result<Datum>) -> Result<Datum> {
    let name = call.bytes(n);
    struct Cached {
        name: Vec<u8>,
        model: SharedModel,
    }
    let find = || {
        Ok(Cached {
            name: name.to_vec(),
            model: models::find(&call.option(n)?)?,
        })
    };
    call.with_state(find, |cached| {
        if cached.name != *name {
            *cached = find()?;
        }
        body(&cached.model)
    })
}

trait Codec: FnOnce(&[u8], &Limits, &mut Vec<u8>) -> ztext::Result<()> {}

impl<F: FnOnce(&[u8], &Limits, &mut Vec<u8>) -> ztext::Result<()>> Codec for F {}

fn apply(input: &[u8], codec: impl Codec) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    codec(input, &limits(), &mut out)?;
    Ok(out)
}

fn text_to_bytes(call: &Call, codec: impl Codec) -> Result<Datum> {
    Ok(new_varlena(&apply(&call.text(0)?, codec)?))
}

type CodecWith<T> = fn(&[u8], T, &Limits, &mut Vec<u8>) -> ztext::Result<()>;

fn text_to_bytes_with<T>(call: &Call, option: T, codec: CodecWith<T>) -> Result<Datum> {
    text_to_bytes(call, |text, limits, out| codec(text, option, limits, out))
}

fn bytes_to_text(call: &Call, codec: impl Codec) -> Result<Datum> {
    new_text(&apply(&call.bytes(0), codec)?)
}
