//! The sort support of a type whose order is that of its codes.

use crate::server::bytes::{Bytes, is_toasted};
use crate::server::call::Call;
use crate::server::failure::Result;
use pgrx::pg_sys::{self, Datum, SortSupport};
use std::ffi::c_int;

// The server has a faster sort for this comparator, which it recognises by its address.
// pgrx's binding is a wrapper with another address, so it is declared again here.
unsafe extern "C-unwind" {
    fn ssup_datum_unsigned_cmp(left: Datum, right: Datum, support: SortSupport) -> c_int;
}

/// Sorts by the first eight bytes as a number, which the server calls an abbreviated key.
/// Only on a tie does it compare the whole codes.
/// The support for `bytea` also watches whether ties are too common.
/// Here they are rare, so this does not.
pub fn sort_support(call: &Call) -> Result<Datum> {
    // SAFETY: a sort support function is given the record to fill in.
    let support = unsafe { &mut *call.datum(0).cast_mut_ptr::<pg_sys::SortSupportData>() };
    support.comparator = Some(compare_whole);
    if support.abbreviate {
        support.abbrev_full_comparator = support.comparator.replace(ssup_datum_unsigned_cmp);
        support.abbrev_converter = Some(abbreviate);
        support.abbrev_abort = Some(never);
    }
    Ok(Datum::from(0))
}

unsafe extern "C-unwind" fn compare_whole(left: Datum, right: Datum, _: SortSupport) -> c_int {
    // SAFETY: the sort passes two values of the column type.
    // Only fetching a toasted value can raise an error, so only that needs the guard.
    unsafe {
        let compare = || (*Bytes::of_varlena(left)).cmp(&Bytes::of_varlena(right)) as c_int;
        if is_toasted(left) || is_toasted(right) {
            pg_sys::panic::pgrx_extern_c_guard(compare)
        } else {
            compare()
        }
    }
}

/// The first eight bytes of a code. A shorter code is padded with zeros, which keeps the order.
unsafe extern "C-unwind" fn abbreviate(value: Datum, _: SortSupport) -> Datum {
    // SAFETY: the sort passes a value of the column type.
    unsafe {
        pg_sys::panic::pgrx_extern_c_guard(|| {
            let code = Bytes::of_varlena(value);
            let mut head = [0; size_of::<usize>()];
            head.iter_mut()
                .zip(&*code)
                .for_each(|(slot, byte)| *slot = *byte);
            usize::from_be_bytes(head).into()
        })
    }
}

extern "C-unwind" fn never(_: c_int, _: SortSupport) -> bool {
    false
}
