//! Shows text to a client that has prepared a FETCH, and runs it again on a new cursor of that name.
//!
//! The server does not analyze such a statement again, and describes its result before any hook runs.
//! So the cursor's description is changed earlier, when the statement that opened it ends.

use super::cursors::describe_as_plain;
use super::hook::CLIENTS_SEE_TEXT;
use crate::server::global::Global;
use pgrx::pg_sys::{self, QueryDesc, panic::pgrx_extern_c_guard};
use std::ffi::{CStr, CString};
use std::{cell::RefCell, ptr, sync::Once};

/// Each name is looked up after every query, so only this many are remembered.
const MAX_NAMES: usize = 64;

thread_local! {
    /// The cursors that the client has fetched from, perhaps with a prepared statement.
    /// The newest is the first.
    static NAMES: RefCell<Vec<CString>> = const { RefCell::new(Vec::new()) };
}

static NEXT_HOOK: Global<pg_sys::ExecutorEnd_hook_type> = Global::new(None);

// This is the server's own function, without the guard that pgrx's binding has.
unsafe extern "C-unwind" {
    fn standard_ExecutorEnd(query: *mut QueryDesc);
}

/// Watches for later cursors of this name. A connection that never calls this has no hook.
pub fn remember(name: &CStr) {
    // The server never uses such a name twice.
    if name.to_bytes().starts_with(b"<unnamed portal") {
        return;
    }
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        // SAFETY: the server has one thread, and never unloads the library.
        NEXT_HOOK.set(unsafe { ptr::replace(&raw mut pg_sys::ExecutorEnd_hook, Some(query_ends)) });
    });
    NAMES.with_borrow_mut(|names| {
        names.retain(|known| **known != *name);
        names.truncate(MAX_NAMES - 1);
        names.insert(0, name.into());
    });
}

/// Runs after each statement that may have opened a cursor.
pub fn describe_new_cursors() {
    if CLIENTS_SEE_TEXT.is_on() {
        NAMES.with_borrow(|names| {
            for name in names {
                describe_as_plain(name);
            }
        });
    }
}

unsafe extern "C-unwind" fn query_ends(query: *mut QueryDesc) {
    // SAFETY: this is the argument that the server passed.
    unsafe {
        pgrx_extern_c_guard(describe_new_cursors);
        NEXT_HOOK.get().unwrap_or(standard_ExecutorEnd)(query);
    }
}
