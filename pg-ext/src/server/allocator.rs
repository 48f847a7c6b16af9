//! An allocator that ends only the current connection when memory runs out.
//! Rust's own would abort the process, and the server would then reset every connection.
//!
//! This is a last resort. The codecs check before any large allocation, and give an ordinary error.

use pgrx::{PgSqlErrorCode, pg_sys};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_char, c_int};
use std::ptr::null;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

struct Allocator;

// SAFETY: each method calls that of `System`, and exits if it fails. No method unwinds.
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

// These are called directly, because pgrx's way to report an error allocates.
unsafe extern "C-unwind" {
    fn errstart(level: c_int, domain: *const c_char) -> bool;
    fn errcode(state: c_int) -> c_int;
    fn errmsg(format: *const c_char, ...) -> c_int;
    fn errfinish(file: *const c_char, line: c_int, function: *const c_char);
}

#[inline]
fn or_fatal(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        super::threads::stop_if_worker();
        end_connection();
    }
    block
}

/// Ends the connection for lack of memory. Only the process's own thread may call this.
#[cold]
pub fn end_connection() {
    // SAFETY: these are the steps of `ereport`,
    // which uses memory that the server has set aside.
    // FATAL rolls back and exits from here, so nothing jumps over Rust's frames.
    // The Rust values that the exit drops are still valid,
    // since a failed allocation changes nothing.
    unsafe {
        errstart(pg_sys::FATAL as c_int, null());
        errcode(PgSqlErrorCode::ERRCODE_OUT_OF_MEMORY as c_int);
        errmsg(c"ztext: out of memory".as_ptr());
        errfinish(null(), 0, null());
    }
}
