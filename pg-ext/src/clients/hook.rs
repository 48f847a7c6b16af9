//! The hook that runs after each statement is analyzed,
//! and how it tells a client's statements from others.

use super::{cursors, parameters, prepared_fetches, results, screen};
use crate::nodes::expr::Expr;
use crate::server::global::Global;
use crate::server::settings::Switch;
use pgrx::pg_sys::{self, CommandTag, JumbleState, NodeTag, ParseState, Query};
use pgrx::pg_sys::{ffi::pg_guard_ffi_boundary, panic::pgrx_extern_c_guard};
use std::ffi::{CStr, c_void};
use std::{iter::successors, ptr};

pub static CLIENTS_SEE_TEXT: Switch = Switch::new();

static NEXT_HOOK: Global<pg_sys::post_parse_analyze_hook_type> = Global::new(None);

// pgrx wraps this function, and so hides its address.
unsafe extern "C-unwind" {
    fn ParamsErrorCallback(state: *mut c_void);
}

/// Runs once, when the library is loaded.
pub fn install() {
    CLIENTS_SEE_TEXT.define(
        c"ztext.clients_see_text",
        c"Gives results and parameters the types text and varchar, if ztext is preloaded.",
    );
    // SAFETY: the server has one thread, and never unloads the library.
    unsafe {
        let is_preloaded = pg_sys::process_shared_preload_libraries_in_progress
            || pg_sys::Mode == pg_sys::ProcessingMode::InitProcessing;
        if is_preloaded {
            NEXT_HOOK.set(ptr::replace(
                &raw mut pg_sys::post_parse_analyze_hook,
                Some(analyzed),
            ));
        }
    }
}

/// This runs outside the guard against errors and panics until it has work to do.
unsafe extern "C-unwind" fn analyzed(
    parser: *mut ParseState,
    query: *mut Query,
    jumble: *mut JumbleState,
) {
    // SAFETY: the server passes its parser's state, and a query that a hook may change.
    unsafe {
        if CLIENTS_SEE_TEXT.is_on() && is_from_client(&*parser) && may_need_text(&*parser, query) {
            pgrx_extern_c_guard(|| change_statement(parser, query, jumble));
        } else if let Some(next) = NEXT_HOOK.get() {
            next(parser, query, jumble);
        }
    }
}

/// # Safety
/// `parser` has just made `query`, of a statement that a client sent.
#[inline]
unsafe fn may_need_text(parser: &ParseState, query: *mut Query) -> bool {
    use NodeTag::{T_CreateTableAsStmt, T_DeclareCursorStmt, T_ExplainStmt, T_FetchStmt};
    // SAFETY: as the caller promises.
    unsafe {
        match (*query).utilityStmt.as_ref() {
            Some(utility) => matches!(
                utility.type_,
                T_CreateTableAsStmt | T_DeclareCursorStmt | T_ExplainStmt | T_FetchStmt
            ),
            None => screen::may_need_text(query, parameters::inferred_types(parser)),
        }
    }
}

/// # Safety
/// The arguments are those of the hook, for a statement that a client sent.
#[inline(never)]
unsafe fn change_statement(parser: *mut ParseState, query: *mut Query, jumble: *mut JumbleState) {
    // SAFETY: as the caller promises.
    unsafe {
        if let Some(again) = parameters::analyze_with_plain_types(&*parser, query) {
            // The second analysis has run every hook, and this one too.
            *query = *again;
            return;
        }
        // The other hooks come first, so that they see the statement as it was written.
        if let Some(next) = NEXT_HOOK.get() {
            pg_guard_ffi_boundary(|| next(parser, query, jumble));
        }
        show_text(query);
    }
}

/// # Safety
/// `query` is an analyzed query that may be changed.
unsafe fn show_text(query: *mut Query) {
    // SAFETY: as the caller promises. The tag gives the type of a utility statement.
    unsafe {
        let Some(utility) = Expr::new((*query).utilityStmt) else {
            return results::cast_to_plain_types(query);
        };
        match utility.tag() {
            NodeTag::T_DeclareCursorStmt => {
                show_text((*utility.raw::<pg_sys::DeclareCursorStmt>()).query.cast())
            }
            NodeTag::T_ExplainStmt => {
                show_text((*utility.raw::<pg_sys::ExplainStmt>()).query.cast())
            }
            NodeTag::T_FetchStmt => {
                let name = CStr::from_ptr((*utility.raw::<pg_sys::FetchStmt>()).portalname);
                if cursors::describe_as_plain(name) {
                    prepared_fetches::remember(name);
                }
            }
            _ => {}
        }
    }
}

/// Whether a client sent the statement, or prepared it earlier.
/// A prepared statement is analyzed again after each change of schema,
/// and must then be treated alike.
#[inline]
fn is_from_client(parser: &ParseState) -> bool {
    // SAFETY: the server keeps both pointers null or valid.
    let (mut contexts, portal) = unsafe {
        let innermost = pg_sys::error_context_stack.as_ref();
        (
            successors(innermost, |context| context.previous.as_ref()),
            pg_sys::ActivePortal.as_ref(),
        )
    };
    // Every function and trigger adds its line to the context of errors
    // while it parses a statement.
    // Outside them, only the protocol's own Bind and Execute messages add one.
    let protocol: unsafe extern "C-unwind" fn(*mut c_void) = ParamsErrorCallback;
    if contexts.any(|context| {
        context
            .callback
            .is_none_or(|it| !ptr::fn_addr_eq(it, protocol))
    }) {
        return false;
    }
    // A running statement analyzes others too, as CREATE VIEW does. Only a prepared one counts.
    portal.is_none_or(|running| match running.commandTag {
        CommandTag::CMDTAG_PREPARE | CommandTag::CMDTAG_EXECUTE => true,
        CommandTag::CMDTAG_EXPLAIN | CommandTag::CMDTAG_CREATE_TABLE_AS => {
            running.sourceText != parser.p_sourcetext
        }
        _ => false,
    })
}
