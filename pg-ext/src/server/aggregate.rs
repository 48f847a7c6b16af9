//! Aggregates whose state is a Rust value. Their SQL declares the state as `internal`.

use super::bytes::new_cstring;
use super::call::Call;
use super::failure::Result;
use super::memory::own;
use pgrx::pg_sys::{self, Datum};
use std::{ffi::c_char, ptr};

/// The body of a transition function. It runs `add` on the state, which it makes at the first row.
/// The aggregate's memory context owns the state.
pub fn step<T: Default>(
    call: &Call,
    add: impl FnOnce(&mut T, &Call) -> Result<()>,
) -> Result<Datum> {
    let mut context = ptr::null_mut();
    // SAFETY: within an aggregate,
    // the first argument is NULL or what this function returned for the previous row.
    unsafe {
        let in_aggregate = pg_sys::AggCheckCallContext(call.raw(), &mut context) != 0;
        assert!(in_aggregate, "called outside an aggregate");
        let state = if call.is_null(0) {
            own(context, T::default())
        } else {
            call.datum(0).cast_mut_ptr()
        };
        add(&mut *state, call)?;
        Ok(state.into())
    }
}

/// The body of a final function.
/// It does not change the state, so a window function may call it again for the next frame.
pub fn finish<T: Default>(call: &Call, result: impl FnOnce(&T) -> Result<Datum>) -> Result<Datum> {
    if call.is_null(0) {
        return result(&T::default());
    }
    // SAFETY: the aggregate pairs this function with the `step` that made a `T`.
    result(unsafe { &*call.datum(0).cast_mut_ptr() })
}

/// Makes a row of the composite type that the called function returns.
/// Each field is given as it would be printed, in the database's encoding. `None` is NULL.
/// Any further fields are left out, since the SQL of an earlier release may declare fewer.
pub fn result_row(call: &Call, fields: &[Option<Vec<u8>>]) -> Datum {
    let to_cstring = |field: &Option<Vec<u8>>| -> *mut c_char {
        field
            .as_ref()
            .map_or(ptr::null_mut(), |text| new_cstring(text).cast_mut_ptr())
    };
    let mut fields: Vec<_> = fields.iter().map(to_cstring).collect();
    // SAFETY: the assertion makes sure that there is a field for each column of the row type.
    unsafe {
        let row_type =
            pg_sys::lookup_rowtype_tupdesc_copy(pg_sys::get_func_rettype(call.function()), -1);
        assert!((*row_type).natts as usize <= fields.len());
        let input_functions = pg_sys::TupleDescGetAttInMetadata(row_type);
        let row = pg_sys::BuildTupleFromCStrings(input_functions, fields.as_mut_ptr());
        pg_sys::HeapTupleHeaderGetDatum((*row).t_data)
    }
}
