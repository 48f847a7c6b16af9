//! The SQL functions of single values, such as `ztext_compress`, and `ztext_version`.

use super::call::Kind::Pure;
use super::call::{Call, Function};
use crate::api::OwnedValue;
use crate::error::{Result, bail};
use crate::storage::{Affinity, Coder};
use rusqlite::types::ValueRef;
use ztext::{Limits, lzw, ppm, tn31, unicode, unishox};

pub const FUNCTIONS: &[Function] = &[
    Function("ztext_version", 0..=0, Pure, |_| {
        Ok(OwnedValue::text(ztext::VERSION))
    }),
    Function("ztext_compress", 1..=2, Pure, |call| {
        let model = call.model(1)?;
        encode(call, |text, limits, out| {
            model.compress_into(text, limits, out)
        })
    }),
    Function("ztext_decompress", 1..=2, Pure, |call| {
        let model = call.model(1)?;
        decode(call, |value, limits, out| {
            model.decompress_into(value, limits, out)
        })
    }),
    Function("ztext_prefix_end", 1..=2, Pure, |call| {
        Ok(OwnedValue::Blob(call.model(1)?.prefix_end(&call.text(0)?)?))
    }),
    Function("ztext_to_storage", 3..=3, Pure, to_storage),
    Function("ztext_from_storage", 2..=2, Pure, |call| {
        Coder::default()
            .load(
                &*call.model_for_decoding(1)?,
                call.value(0),
                &call.connection.limits(),
            )?
            .try_into()
    }),
    Function("unishox_compress", 1..=2, Pure, |call| {
        let preset = call.option(1)?;
        encode(call, |text, limits, out| {
            unishox::compress_into(text, preset, limits, out)
        })
    }),
    Function("unishox_decompress", 1..=2, Pure, |call| {
        let preset = call.option(1)?;
        decode(call, |bytes, limits, out| {
            unishox::decompress_into(bytes, preset, limits, out)
        })
    }),
    Function("tn31_compress", 1..=1, Pure, |call| {
        encode(call, tn31::compress_into)
    }),
    Function("tn31_decompress", 1..=1, Pure, |call| {
        decode(call, tn31::decompress_into)
    }),
    Function("ppm_compress", 1..=2, Pure, |call| {
        let variant = call.option(1)?;
        encode(call, |text, limits, out| {
            ppm::compress_into(text, variant, limits, out)
        })
    }),
    Function("ppm_decompress", 1..=1, Pure, |call| {
        decode(call, ppm::decompress_into)
    }),
    Function("lzw_compress", 1..=2, Pure, |call| {
        let variant = call.option(1)?;
        encode(call, |text, limits, out| {
            lzw::compress_into(text, variant, limits, out)
        })
    }),
    Function("lzw_decompress", 1..=1, Pure, |call| {
        decode(call, lzw::decompress_into)
    }),
    Function("ztext_normalize", 1..=2, Pure, |call| {
        let form = call.option(1)?;
        transform(call, &call.text(0)?, |text, limits, out| {
            unicode::normalize_into(text, form, limits, out)
        })
        .map(OwnedValue::Text)
    }),
    Function("ztext_sort_key", 1..=2, Pure, |call| {
        let options = call.option(1)?;
        encode(call, |text, limits, out| {
            unicode::sort_key_into(text, options, limits, out)
        })
    }),
];

/// One direction of a codec.
trait Transform: FnOnce(&[u8], &Limits, &mut Vec<u8>) -> ztext::Result<()> {}
impl<F: FnOnce(&[u8], &Limits, &mut Vec<u8>) -> ztext::Result<()>> Transform for F {}

fn transform(call: &Call, input: &[u8], codec: impl Transform) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    call.connection
        .cancellable(|limits| codec(input, limits, &mut out))?;
    Ok(out)
}

fn encode(call: &Call, codec: impl Transform) -> Result<OwnedValue> {
    transform(call, &call.text(0)?, codec).map(OwnedValue::Blob)
}

fn decode(call: &Call, codec: impl Transform) -> Result<OwnedValue> {
    transform(call, call.blob(0)?, codec).map(OwnedValue::Text)
}

/// `ztext_to_storage`: the stored form of a value.
/// A conversion deletes the original, so this also checks that the stored form decodes to it.
fn to_storage(call: &Call) -> Result<OwnedValue> {
    let model = call.model(1)?;
    let affinity = Affinity::parse(&call.name(2)?)?;
    let limits = call.connection.limits();
    call.connection.with_value(call.value(0), |value| {
        affinity.admit(value, || "of a STRICT table".into())?;
        let mut writer = Coder::default();
        let mut reader = Coder::default();
        let stored = writer.store(&model, affinity, value, &limits)?;
        match affinity.text_of(value)? {
            Some(text) if reader.load(&model, stored, &limits)? != ValueRef::Text(text) => {
                bail!(
                    "internal error: a value does not come back from model '{}'",
                    model.id()
                )
            }
            _ => stored.try_into(),
        }
    })
}
