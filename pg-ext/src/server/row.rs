//! A tuple, taken apart into its values.

use pgrx::pg_sys::{self, Datum, HeapTuple, TupleDesc};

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
    /// `form` describes the values.
    pub unsafe fn form(&mut self, form: TupleDesc) -> HeapTuple {
        // SAFETY: as the caller promises.
        unsafe { pg_sys::heap_form_tuple(form, self.values.as_mut_ptr(), self.nulls.as_mut_ptr()) }
    }
}
