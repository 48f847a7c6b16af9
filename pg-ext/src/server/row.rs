//! A tuple, taken apart into its values.

use pgrx::pg_sys::{self, Datum, HeapTuple, TupleDesc};
use std::slice;

#[derive(Clone)]
pub struct Row {
    pub values: Vec<Datum>,
    pub nulls: Vec<bool>,
}

impl Row {
    /// # Safety
    /// `form` describes `tuple`, which outlives the result.
    pub unsafe fn new(tuple: HeapTuple, form: TupleDesc) -> Row {
        // SAFETY: both arrays have an element for each column.
        unsafe {
            let count = (*form).natts as usize;
            let mut row = Row {
                values: vec![Datum::from(0); count],
                nulls: vec![false; count],
            };
            pg_sys::heap_deform_tuple(tuple, form, row.values.as_mut_ptr(), row.nulls.as_mut_ptr());
            row
        }
    }

    /// # Safety
    /// `slot` holds a row, which outlives the result.
    pub unsafe fn of_slot(slot: *mut pg_sys::TupleTableSlot) -> Row {
        // SAFETY: as the caller promises. Both arrays then have an element for each column.
        unsafe {
            let count = (*(*slot).tts_tupleDescriptor).natts;
            if i32::from((*slot).tts_nvalid) < count {
                pg_sys::slot_getsomeattrs_int(slot, count);
            }
            Row {
                values: slice::from_raw_parts((*slot).tts_values, count as usize).to_vec(),
                nulls: slice::from_raw_parts((*slot).tts_isnull, count as usize).to_vec(),
            }
        }
    }

    /// # Safety
    /// `form` describes the values.
    pub unsafe fn form(&mut self, form: TupleDesc) -> HeapTuple {
        // SAFETY: as the caller promises.
        unsafe { pg_sys::heap_form_tuple(form, self.values.as_mut_ptr(), self.nulls.as_mut_ptr()) }
    }
}

/// A copy of the description of the column at `index`. The first index is 0.
///
/// # Safety
/// `form` is a row's description.
pub unsafe fn attribute(form: TupleDesc, index: usize) -> pg_sys::FormData_pg_attribute {
    // SAFETY: as the caller promises. The wrapper does not own the description.
    let form = unsafe { pgrx::PgTupleDesc::from_pg_unchecked(form) };
    *form.get(index).expect("the index is that of a column")
}
