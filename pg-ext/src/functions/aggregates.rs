//! The aggregates that train models and measure columns.

use crate::server::aggregate::{finish, result_row, step};
use crate::server::bytes::new_varlena;
use crate::server::call::{Call, export, limits};
use crate::server::encoding::from_codec;
use crate::server::failure::{ERRCODE_INVALID_PARAMETER_VALUE, Failure, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use pgrx::pg_sys::Datum;
use ztext::{Advisor, Trainer};

export! {
    ztext_train_step => |call| step(call, Training::add);
    ztext_train_final => |call| finish(call, |training: &Training| {
        Ok(new_varlena(training.trainer.train(training.max_bytes, &limits())?.as_bytes()))
    });
    ztext_train_for_column_final => |call| finish(call, |training: &Training| {
        let model = training.trainer.train_for_column(&limits())?;
        Ok(model.map_or_else(|| call.null(), |model| new_varlena(model.as_bytes())))
    });
    ztext_advise_step => |call| step(call, |advisor: &mut Advisor, call| {
        if !call.is_null(1) {
            advisor.add(&call.text(1)?);
        }
        Ok(())
    });
    ztext_advise_final => |call| finish(call, |advisor| advice_row(call, advisor));
}

#[derive(Default)]
struct Training {
    trainer: Trainer,
    max_bytes: Option<usize>,
}

impl Training {
    fn add(&mut self, call: &Call) -> Result<()> {
        if call.argument_count() > 2 && !call.is_null(2) {
            let negative = |_| {
                Failure::new(
                    ERRCODE_INVALID_PARAMETER_VALUE,
                    "max_bytes must not be negative",
                )
            };
            self.max_bytes = Some(call.bigint(2).try_into().map_err(negative)?);
        }
        if !call.is_null(1) {
            self.trainer.add(&call.text(1)?);
        }
        Ok(())
    }
}

/// A row of the type `ztext_internal.advice`.
fn advice_row(call: &Call, advisor: &Advisor) -> Result<Datum> {
    let (advice, model) = ztext::shrink::measure(advisor, &limits())?;
    let number = |number: u64| Some(number.to_string().into_bytes());
    let fields = [
        number(advice.row_count),
        number(advice.text_bytes),
        number(advice.builtin_bytes),
        number(advice.trained_bytes),
        number(advice.unishox_bytes),
        advice.tn31_bytes.and_then(number),
        number(advice.ppm_bytes),
        Some(from_codec(advice.advice.as_bytes(), <[u8]>::to_vec)?),
        Some(BASE64_STANDARD.encode(model.as_bytes()).into_bytes()),
    ];
    Ok(result_row(call, &fields))
}
