//! The server's lists.

use pgrx::pg_sys::{self, List, ListCell};
use std::{ptr, slice};

/// # Safety
/// `list` is null, which is the empty list,
/// or a list that outlives the result and does not change meanwhile.
pub unsafe fn cells<'a>(list: *mut List) -> &'a [ListCell] {
    // SAFETY: as the caller promises.
    unsafe {
        list.as_ref().map_or(&[], |list| {
            slice::from_raw_parts(list.elements, list.length as usize)
        })
    }
}

/// # Safety
/// `list` is null, or a list of pointers to `T`.
pub unsafe fn pointers<T>(list: *mut List) -> Vec<*mut T> {
    // SAFETY: as the caller promises.
    unsafe {
        cells(list)
            .iter()
            .map(|cell| cell.ptr_value.cast())
            .collect()
    }
}

pub fn list_of_pointers<T>(items: impl IntoIterator<Item = *mut T>) -> *mut List {
    // SAFETY: each step appends a pointer to a list of pointers.
    items
        .into_iter()
        .fold(ptr::null_mut(), |list, item| unsafe {
            pg_sys::lappend(list, item.cast())
        })
}

/// The places in which a list holds its pointers, through which they can be replaced.
///
/// # Safety
/// `list` is null, or a list of pointers to `T`.
pub unsafe fn slots<T>(list: *mut List) -> Vec<*mut *mut T> {
    // SAFETY: as the caller promises. Each index is within the list.
    unsafe {
        (0..cells(list).len())
            .map(|n| (&raw mut (*(*list).elements.add(n)).ptr_value).cast())
            .collect()
    }
}
