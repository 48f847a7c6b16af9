//! Rust aborts when an allocation fails, and the server would then restart every session.
//! This ends only the one.
//!
//! The codecs ask before they take much, and give an ordinary error, so it is a last resort.

use pgrx::{PgSqlErrorCode, pg_sys};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_char, c_int};
use std::ptr::null;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

struct Allocator;

// SAFETY: each method is that of `System`, but for not returning when that fails. None unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        or_fatal(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_fatal(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        or_fatal(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

// pgrx's own way to report allocates.
unsafe extern "C-unwind" {
    fn errstart(level: c_int, domain: *const c_char) -> bool;
    fn errcode(state: c_int) -> c_int;
    fn errmsg(format: *const c_char, ...) -> c_int;
    fn errfinish(file: *const c_char, line: c_int, function: *const c_char);
}

#[inline]
fn or_fatal(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        // SAFETY: these are the steps of `ereport`, which has memory set aside.
        // FATAL rolls back and exits from here, with no jump over Rust's frames, and what it drops
        // is whole, since a failed allocation changes nothing.
        unsafe {
            errstart(pg_sys::FATAL as c_int, null());
            errcode(PgSqlErrorCode::ERRCODE_OUT_OF_MEMORY as c_int);
            errmsg(c"ztext: out of memory".as_ptr());
            errfinish(null(), 0, null());
        }
    }
    block
}
