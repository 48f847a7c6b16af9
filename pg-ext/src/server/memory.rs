//! Allocates in the server's memory contexts, and ties a Rust value's life to one of them.

use pgrx::pg_sys::{self, MemoryContext};
use std::ffi::{c_int, c_void};

/// `MaxAllocSize` in `memutils.h`. The server raises an error for any larger request.
const MAX_ALLOCATION: usize = (1 << 30) - 1;

unsafe extern "C-unwind" {
    fn palloc_extended(size: usize, flags: c_int) -> *mut u8;
}

/// Allocates in the current memory context, or raises an error, as `palloc` does.
///
/// pgrx guards each call into the server against errors, which costs more than the allocation.
/// So this first asks in a way that gives null instead of an error, and needs no guard.
#[inline]
pub fn allocate(size: usize) -> *mut u8 {
    if size <= MAX_ALLOCATION {
        // SAFETY: for a valid size and with this flag, the call raises no error.
        let block = unsafe { palloc_extended(size, pg_sys::MCXT_ALLOC_NO_OOM as c_int) };
        if !block.is_null() {
            return block;
        }
    }
    // SAFETY: there is always a current memory context.
    unsafe { pg_sys::palloc(size).cast() }
}

/// Has the server call `callback` whenever a transaction commits, aborts or is prepared.
/// The callback runs with no guard, so it must not panic.
pub fn on_transaction_end(callback: extern "C-unwind" fn(pg_sys::XactEvent::Type, *mut c_void)) {
    // SAFETY: the library is never unloaded, so the callback stays valid.
    unsafe { pg_sys::RegisterXactCallback(Some(callback), std::ptr::null_mut()) }
}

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
