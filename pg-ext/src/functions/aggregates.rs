//! The aggregates that train models and measure columns.

use crate::server::bytes::{new_cstring, new_varlena};
use crate::server::call::{Call, export, limits};
use crate::server::failure::{ERRCODE_INVALID_PARAMETER_VALUE, Failure, Result};
use crate::server::memory::own;

use pgrx::pg_sys::{self, Datum};
use std::{ffi::c_char, ptr};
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

/// A transition function, whose state of type `internal` is a `T` that the aggregate's memory
/// context owns.
fn step<T: Default>(call: &Call, add: impl FnOnce(&mut T, &Call) -> Result<()>) -> Result<Datum> {
    let mut context = ptr::null_mut();
    // SAFETY: within an aggregate, the first argument is NULL or what this function returned for
    // the last row.
    unsafe {
        assert!(
            pg_sys::AggCheckCallContext(call.raw(), &mut context) != 0,
            "called outside an aggregate"
        );
        let state = if call.is_null(0) {
            own(context, T::default())
        } else {
            call.datum(0).cast_mut_ptr()
        };
        add(&mut *state, call)?;
        Ok(state.into())
    }
}

/// A final function. It leaves the state as it is, so it also serves window frames.
fn finish<T: Default>(call: &Call, result: impl FnOnce(&T) -> Result<Datum>) -> Result<Datum> {
    if call.is_null(0) {
        return result(&T::default());
    }
    // SAFETY: the aggregate pairs this function with the `step` that made a `T`.
    result(unsafe { &*call.datum(0).cast_mut_ptr() })
}

/// A row of the type `ztext_internal.advice`.
fn advice_row(call: &Call, advisor: &Advisor) -> Result<Datum> {
    let advice = advisor.advise(&limits())?;
    let field = |text: &str| new_cstring(text.as_bytes()).cast_mut_ptr::<c_char>();
    let number = |number: u64| field(&number.to_string());
    let mut fields = [
        number(advice.row_count),
        number(advice.text_bytes),
        number(advice.builtin_bytes),
        number(advice.trained_bytes),
        number(advice.unishox_bytes),
        advice.tn31_bytes.map_or(ptr::null_mut(), number),
        number(advice.ppm_bytes),
        crate::server::encoding::from_codec(advice.advice.as_bytes(), new_cstring)?.cast_mut_ptr(),
    ];
    // SAFETY: the row type has as many columns as there are fields, and a null field stands for
    // NULL.
    unsafe {
        let row_type =
            pg_sys::lookup_rowtype_tupdesc_copy(pg_sys::get_func_rettype(call.function()), -1);
        assert_eq!((*row_type).natts as usize, fields.len());
        let row = pg_sys::BuildTupleFromCStrings(
            pg_sys::TupleDescGetAttInMetadata(row_type),
            fields.as_mut_ptr(),
        );
        Ok(pg_sys::HeapTupleHeaderGetDatum((*row).t_data))
    }
}
