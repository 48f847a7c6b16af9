//! Ties a Rust value's life to one of the server's memory contexts.

use pgrx::pg_sys::{self, MemoryContext};
use std::ffi::c_void;

/// Gives `value` to a memory context,
/// which drops it when it is reset or deleted, as after an error.
///
/// # Safety
/// `context` is a live memory context.
#[cold]
pub unsafe fn own<T>(context: MemoryContext, value: T) -> *mut T {
    unsafe extern "C-unwind" fn release<T>(value: *mut c_void) {
        // SAFETY: the callback runs once, on the box made below.
        drop(unsafe { Box::from_raw(value.cast::<T>()) });
    }
    // SAFETY: the callback's record lives in the context that it watches, as the server requires.
    unsafe {
        let callback: *mut pg_sys::MemoryContextCallback =
            pg_sys::MemoryContextAllocZero(context, size_of::<pg_sys::MemoryContextCallback>())
                .cast();
        let value = Box::into_raw(Box::new(value));
        (*callback).func = Some(release::<T>);
        (*callback).arg = value.cast();
        pg_sys::MemoryContextRegisterResetCallback(context, callback);
        value
    }
}

/// Moves a node into the current memory context.
pub fn new_node<T: Copy>(node: T) -> *mut T {
    // SAFETY: the allocation has the size of the node, and the alignment of any of the server's.
    unsafe {
        let place: *mut T = pg_sys::palloc(size_of::<T>()).cast();
        place.write(node);
        place
    }
}
