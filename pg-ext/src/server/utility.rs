//! The hook through which the server runs each statement that is not a query.

use super::global::Global;
use pgrx::pg_sys::panic::pgrx_extern_c_guard;
use pgrx::pg_sys::{self, DestReceiver, Node, NodeTag, PlannedStmt, ProcessUtilityContext};
use std::{ffi::c_char, ptr};

/// What ztext does around three kinds of statement. Every other kind passes by.
#[derive(Clone, Copy)]
pub struct Handlers {
    /// These two get the node of a statement that the server derived from another.
    /// It may be changed.
    pub before_part: unsafe fn(*mut Node),
    pub after_part: unsafe fn(*mut Node),
    /// Returns the receiver that takes the place of a FETCH's own.
    pub before_fetch: unsafe fn(*mut PlannedStmt, *mut DestReceiver) -> *mut DestReceiver,
    /// Runs after a CALL or a DO.
    pub after_call: fn(),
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

/// Runs once, when the library is loaded.
pub fn install_hook(handlers: Handlers) {
    HANDLERS.set(Some(handlers));
    // SAFETY: the server has one thread, and never unloads the library.
    NEXT_HOOK.set(unsafe { ptr::replace(&raw mut pg_sys::ProcessUtility_hook, Some(hook)) });
}

/// The statement itself runs outside pgrx's guard, which would lose some fields of its errors.
/// So this holds nothing that needs to be dropped.
#[allow(clippy::too_many_arguments)]
unsafe extern "C-unwind" fn hook(
    planned: *mut PlannedStmt,
    text: *const c_char,
    is_read_only: bool,
    context: ProcessUtilityContext::Type,
    parameters: pg_sys::ParamListInfo,
    environment: *mut pg_sys::QueryEnvironment,
    mut receiver: *mut DestReceiver,
    completion: *mut pg_sys::QueryCompletion,
) {
    let next = NEXT_HOOK.get().unwrap_or(standard_ProcessUtility);
    let is_part = context == ProcessUtilityContext::PROCESS_UTILITY_SUBCOMMAND && !is_read_only;
    // SAFETY: these are the arguments that the server passed.
    unsafe {
        let node = (*planned).utilityStmt;
        let is_call = matches!((*node).type_, NodeTag::T_CallStmt | NodeTag::T_DoStmt);
        match HANDLERS.get() {
            Some(handlers) if is_part => pgrx_extern_c_guard(|| (handlers.before_part)(node)),
            Some(handlers) if (*node).type_ == NodeTag::T_FetchStmt => {
                receiver = pgrx_extern_c_guard(|| (handlers.before_fetch)(planned, receiver));
            }
            _ => {}
        }
        next(
            planned,
            text,
            is_read_only,
            context,
            parameters,
            environment,
            receiver,
            completion,
        );
        match HANDLERS.get() {
            Some(handlers) if is_part => pgrx_extern_c_guard(|| (handlers.after_part)(node)),
            Some(handlers) if is_call => pgrx_extern_c_guard(handlers.after_call),
            _ => {}
        }
    }
}
