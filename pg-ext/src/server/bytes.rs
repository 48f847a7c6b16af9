//! Values of variable length in the server's memory: reading them, and making new ones.

use super::memory::allocate;
use pgrx::pg_sys::{self, Datum};
use pgrx::varlena;
use std::ffi::{CStr, c_char, c_void};
use std::{marker::PhantomData, ops::Deref, ptr, slice};

/// Whether a value is compressed or out of line.
///
/// # Safety
/// `datum` is a value of variable length.
#[inline]
pub unsafe fn is_toasted(datum: Datum) -> bool {
    // SAFETY: as the caller promises.
    unsafe {
        varlena::varatt_is_1b_e(datum.cast_mut_ptr())
            || varlena::varatt_is_4b_c(datum.cast_mut_ptr())
    }
}

/// Bytes in the server's memory, which stay valid for one call.
/// If a toasted value had to be copied, the copy is freed when this is dropped.
/// That matters for index and sort support, whose memory contexts are not reset between rows.
pub struct Bytes<'a> {
    data: *const [u8],
    borrow: PhantomData<&'a [u8]>,
    copy: *mut c_void,
}

impl<'a> Bytes<'a> {
    /// A copy of `data` in the current memory context.
    pub fn copy_of(data: &[u8]) -> Bytes<'a> {
        // SAFETY: the new value lives until the context is reset, which is after the call.
        unsafe { Bytes::of_varlena(new_varlena(data)) }
    }

    /// # Safety
    /// `datum` is a value of variable length, toasted or not, that outlives the result.
    #[inline]
    pub unsafe fn of_varlena(datum: Datum) -> Bytes<'a> {
        let stored: *mut pg_sys::varlena = datum.cast_mut_ptr();
        // SAFETY: the bytes of a value that is not toasted follow its header.
        unsafe {
            let plain = if is_toasted(datum) {
                pg_sys::pg_detoast_datum_packed(stored)
            } else {
                stored
            };
            let data = slice::from_raw_parts(
                varlena::vardata_any(plain).cast(),
                varlena::varsize_any_exhdr(plain),
            );
            Bytes {
                borrow: PhantomData,
                data,
                copy: if plain == stored {
                    ptr::null_mut()
                } else {
                    plain.cast()
                },
            }
        }
    }

    pub fn borrowed(data: &'a [u8]) -> Bytes<'a> {
        Bytes {
            borrow: PhantomData,
            data,
            copy: ptr::null_mut(),
        }
    }

    /// # Safety
    /// `string` is a C string from `palloc` that nothing else frees.
    pub unsafe fn owned(string: *mut c_char) -> Bytes<'a> {
        Bytes {
            borrow: PhantomData,
            // SAFETY: as the caller promises.
            data: unsafe { CStr::from_ptr(string) }.to_bytes(),
            copy: string.cast(),
        }
    }
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        // SAFETY: each constructor requires that the bytes outlive `self`.
        unsafe { &*self.data }
    }
}

impl Drop for Bytes<'_> {
    #[inline]
    fn drop(&mut self) {
        if !self.copy.is_null() {
            // SAFETY: only `self` owns the copy.
            // Its memory context still exists while an error unwinds Rust's frames.
            unsafe { pg_sys::pfree(self.copy) }
        }
    }
}

/// A new `bytea`, code, or `text` in the database's encoding.
#[inline]
pub fn new_varlena(bytes: &[u8]) -> Datum {
    let size = pg_sys::VARHDRSZ + bytes.len();
    // SAFETY: `allocate` raises an error past 1 GB, so the size fits the header.
    // The bytes go after the header.
    unsafe {
        let value: *mut u8 = allocate(size);
        varlena::set_varsize_4b(value.cast(), size as i32);
        ptr::copy_nonoverlapping(bytes.as_ptr(), value.add(pg_sys::VARHDRSZ), bytes.len());
        value.into()
    }
}

#[inline]
pub fn new_cstring(bytes: &[u8]) -> Datum {
    // SAFETY: the allocation has room for the bytes and a NUL.
    unsafe {
        let string: *mut u8 = allocate(bytes.len() + 1);
        ptr::copy_nonoverlapping(bytes.as_ptr(), string, bytes.len());
        string.add(bytes.len()).write(0);
        string.into()
    }
}

/// The result of a binary send function.
/// It converts `text` from the database's encoding to the client's.
pub fn new_message(text: &[u8]) -> Datum {
    let mut message = pg_sys::StringInfoData::default();
    // SAFETY: these are the steps of `textsend`. A text is far below 2 GB.
    unsafe {
        pg_sys::pq_begintypsend(&mut message);
        pg_sys::pq_sendtext(&mut message, text.as_ptr().cast(), text.len() as i32);
        pg_sys::pq_endtypsend(&mut message).into()
    }
}

/// The header of a value of variable length whose data has `length` bytes.
#[inline]
pub fn varlena_header(length: usize) -> [u8; pg_sys::VARHDRSZ] {
    let mut header = 0u32;
    // SAFETY: this writes the four bytes of a header.
    unsafe {
        varlena::set_varsize_4b((&raw mut header).cast(), (pg_sys::VARHDRSZ + length) as i32)
    };
    header.to_ne_bytes()
}

/// The elements of an array. They point into it.
///
/// # Safety
/// `array` is not toasted and has no NULL. Its elements are `text`, or a type that is stored alike.
pub unsafe fn array_elements(
    array: *mut pg_sys::ArrayType,
    element_type: pg_sys::Oid,
) -> Vec<Datum> {
    let mut elements = ptr::null_mut();
    let mut count = 0;
    let align = pg_sys::TYPALIGN_INT as _;
    // SAFETY: as the caller promises. The server fills in a fresh array of `count` values.
    unsafe {
        pg_sys::deconstruct_array(
            array,
            element_type,
            -1,
            false,
            align,
            &mut elements,
            ptr::null_mut(),
            &mut count,
        );
        slice::from_raw_parts(elements, count as usize).to_vec()
    }
}
