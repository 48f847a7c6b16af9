//! The hook through which the server runs each statement that is not a query.

use super::global::Global;
use pgrx::pg_sys::{self, DestReceiver, Node, NodeTag, PlannedStmt, ProcessUtilityContext};
use pgrx::pg_sys::{ffi::pg_guard_ffi_boundary, panic::pgrx_extern_c_guard};
use std::{ffi::c_char, ptr};

/// The functions that run two kinds of statement. Every other kind passes by them.
#[derive(Clone, Copy)]
pub struct Handlers {
    /// For a statement that the server derived from another, and whose node may be changed.
    pub part: fn(Statement),
    pub fetch: fn(Statement),
}

static NEXT_HOOK: Global<pg_sys::ProcessUtility_hook_type> = Global::new(None);
static HANDLERS: Global<Option<Handlers>> = Global::new(None);

// This is the server's own function, without the guard that pgrx's binding has.
unsafe extern "C-unwind" {
    fn standard_ProcessUtility(
        planned: *mut PlannedStmt,
        text: *const c_char,
        is_read_only: bool,
        context: ProcessUtilityContext::Type,
        parameters: pg_sys::ParamListInfo,
        environment: *mut pg_sys::QueryEnvironment,
        receiver: *mut DestReceiver,
        completion: *mut pg_sys::QueryCompletion,
    );
}

/// A statement that the server is about to run. Its pointers are valid until it has run.
pub struct Statement<'a> {
    pub planned: *mut PlannedStmt,
    /// Where the statement's rows go.
    pub receiver: *mut DestReceiver,
    pass_on: &'a dyn Fn(*mut DestReceiver),
}

impl Statement<'_> {
    pub fn node(&self) -> *mut Node {
        // SAFETY: the server passes a planned statement.
        unsafe { (*self.planned).utilityStmt }
    }

    /// Passes the statement on to the hook that ztext's replaced, or else to the server.
    ///
    /// # Safety
    /// `planned` is unchanged, and `receiver` stays valid until this returns.
    pub unsafe fn run(self) {
        // SAFETY: as the caller promises.
        unsafe { pg_guard_ffi_boundary(|| (self.pass_on)(self.receiver)) }
    }
}

/// Runs once, when the library is loaded.
pub fn install_hook(handlers: Handlers) {
    HANDLERS.set(Some(handlers));
    // SAFETY: the server has one thread, and never unloads the library.
    NEXT_HOOK.set(unsafe { ptr::replace(&raw mut pg_sys::ProcessUtility_hook, Some(hook)) });
}

/// This holds nothing that needs to be dropped, so only a handler needs the guard against errors.
#[allow(clippy::too_many_arguments)]
unsafe extern "C-unwind" fn hook(
    planned: *mut PlannedStmt,
    text: *const c_char,
    is_read_only: bool,
    context: ProcessUtilityContext::Type,
    parameters: pg_sys::ParamListInfo,
    environment: *mut pg_sys::QueryEnvironment,
    receiver: *mut DestReceiver,
    completion: *mut pg_sys::QueryCompletion,
) {
    let next = NEXT_HOOK.get().unwrap_or(standard_ProcessUtility);
    // SAFETY: these are the arguments that the server passed.
    unsafe {
        let pass_on = |receiver| {
            next(
                planned,
                text,
                is_read_only,
                context,
                parameters,
                environment,
                receiver,
                completion,
            )
        };
        let is_part = context == ProcessUtilityContext::PROCESS_UTILITY_SUBCOMMAND;
        let handler = match HANDLERS.get() {
            Some(handlers) if is_part && !is_read_only => handlers.part,
            Some(handlers) if (*(*planned).utilityStmt).type_ == NodeTag::T_FetchStmt => {
                handlers.fetch
            }
            _ => return pass_on(receiver),
        };
        pgrx_extern_c_guard(|| {
            handler(Statement {
                planned,
                receiver,
                pass_on: &pass_on,
            })
        });
    }
}
