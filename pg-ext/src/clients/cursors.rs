//! Shows text to a client that fetches from a cursor that a function opened.
//!
//! Such a cursor is already running, so its query cannot be changed.
//! Instead its description is changed when a client's FETCH is analyzed,
//! and its rows as they are fetched.

use super::plain_types::PlainType;
use crate::server::list::pointers;
use crate::server::memory::new_node;
use crate::server::row::{Row, attribute};
use crate::types::strings::base_holds_codes;
use pgrx::pg_guard;
use pgrx::pg_sys::{self, DestReceiver, TupleDesc, TupleTableSlot, ffi::pg_guard_ffi_boundary};
use std::ffi::{CStr, c_int};
use std::ptr;

/// Changes the description of a cursor's rows, which the server copies for each FETCH.
/// Returns false if there is such a cursor, and it needed no change.
pub fn describe_as_plain(name: &CStr) -> bool {
    // SAFETY: a cursor that is ready has its query, and that query's description.
    // The new description lives as long as the cursor.
    unsafe {
        let Some(cursor) = pg_sys::GetPortalByName(name.as_ptr()).as_mut() else {
            return true;
        };
        let is_ready =
            cursor.status == pg_sys::PortalStatus::PORTAL_READY && !cursor.queryDesc.is_null();
        // A cursor that stores its rows, or may come to, reads them back by this description.
        let may_store_rows = cursor.strategy != pg_sys::PortalStrategy::PORTAL_ONE_SELECT
            || cursor.portalPinned
            || cursor.cursorOptions & pg_sys::CURSOR_OPT_HOLD as c_int != 0
            || !cursor.holdStore.is_null();
        if !is_ready || may_store_rows || cursor.tupDesc.is_null() {
            return false;
        }
        let is_coded = |&n: &usize| base_holds_codes(attribute(cursor.tupDesc, n).atttypid);
        let coded: Vec<usize> = (0..(*cursor.tupDesc).natts as usize)
            .filter(is_coded)
            .collect();
        if coded.is_empty() {
            return false;
        }
        let memory = pg_sys::MemoryContextSwitchTo(cursor.portalContext);
        let form = pg_sys::CreateTupleDescCopy(cursor.tupDesc);
        pg_sys::MemoryContextSwitchTo(memory);
        for n in coded {
            let column = attribute(form, n);
            let plain = PlainType::new(column.atttypid, column.atttypmod, column.attcollation);
            let name = column.attname.data.as_ptr();
            let type_oid = plain.replacing(column.atttypid);
            pg_sys::TupleDescInitEntry(form, n as i16 + 1, name, type_oid, plain.typmod, 0);
        }
        cursor.tupDesc = form;
        true
    }
}

/// The receiver that gives the rows of a FETCH the types that its result was described with.
///
/// # Safety
/// `fetch` is a FETCH that is about to send its rows to `next`.
pub unsafe fn receiver_for(
    fetch: *mut pg_sys::PlannedStmt,
    next: *mut DestReceiver,
) -> *mut DestReceiver {
    // SAFETY: as the caller promises. Each portal is null or valid.
    // A decoder starts with the fields of a receiver, and lives as long as the statement.
    unsafe {
        let is_running_it =
            |it: &&pg_sys::PortalData| !it.tupDesc.is_null() && pointers(it.stmts) == [fetch];
        let result = pg_sys::ActivePortal.as_ref().filter(is_running_it);
        let name = (*(*fetch).utilityStmt.cast::<pg_sys::FetchStmt>()).portalname;
        let query = pg_sys::GetPortalByName(name)
            .as_ref()
            .and_then(|it| it.queryDesc.as_ref());
        let (Some(result), Some(query)) = (result, query) else {
            return next;
        };
        if columns_to_decode(query.tupDesc, result.tupDesc).is_empty() {
            return next;
        }
        new_node(Decoder {
            receiver: DestReceiver {
                receiveSlot: Some(receive),
                rStartup: Some(start),
                rShutdown: Some(finish),
                ..*next
            },
            next,
            form: result.tupDesc,
            slot: ptr::null_mut(),
            memory: ptr::null_mut(),
        })
        .cast()
    }
}

/// The indexes of the columns that hold codes in `actual`, and plain text in `described`.
///
/// # Safety
/// Both are descriptions of rows.
unsafe fn columns_to_decode(actual: TupleDesc, described: TupleDesc) -> Vec<usize> {
    // SAFETY: as the caller promises.
    unsafe {
        if (*actual).natts != (*described).natts {
            return Vec::new();
        }
        let differs =
            |&n: &usize| attribute(actual, n).atttypid != attribute(described, n).atttypid;
        let is_coded = |&n: &usize| base_holds_codes(attribute(actual, n).atttypid);
        (0..(*actual).natts as usize)
            .filter(differs)
            .filter(is_coded)
            .collect()
    }
}

/// Receives a cursor's rows, and passes them on with the types of `form`.
#[repr(C)]
#[derive(Clone, Copy)]
struct Decoder {
    receiver: DestReceiver,
    next: *mut DestReceiver,
    form: TupleDesc,
    slot: *mut TupleTableSlot,
    memory: pg_sys::MemoryContext,
}

#[pg_guard]
unsafe extern "C-unwind" fn start(
    decoder: *mut DestReceiver,
    operation: c_int,
    _actual: TupleDesc,
) {
    // SAFETY: the receiver is a decoder.
    unsafe {
        let decoder = &mut *decoder.cast::<Decoder>();
        let Decoder { next, form, .. } = *decoder;
        decoder.slot = pg_sys::MakeSingleTupleTableSlot(form, &raw const pg_sys::TTSOpsHeapTuple);
        decoder.memory = pg_sys::AllocSetContextCreateInternal(
            pg_sys::CurrentMemoryContext,
            c"ztext FETCH".as_ptr(),
            pg_sys::ALLOCSET_DEFAULT_MINSIZE as usize,
            pg_sys::ALLOCSET_DEFAULT_INITSIZE as usize,
            pg_sys::ALLOCSET_DEFAULT_MAXSIZE as usize,
        );
        if let Some(start) = (*next).rStartup {
            pg_guard_ffi_boundary(|| start(next, operation, form));
        }
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn receive(slot: *mut TupleTableSlot, decoder: *mut DestReceiver) -> bool {
    // SAFETY: the receiver is a decoder that has been started, and the slot holds a row.
    // The next receiver copies what it keeps, so the last row's memory can be used again.
    unsafe {
        let decoder = &*decoder.cast::<Decoder>();
        pg_sys::MemoryContextReset(decoder.memory);
        let memory = pg_sys::MemoryContextSwitchTo(decoder.memory);
        let slot = pg_sys::ExecStoreHeapTuple(decoder.decoded(slot), decoder.slot, false);
        pg_sys::MemoryContextSwitchTo(memory);
        let next = decoder.next;
        (*next)
            .receiveSlot
            .is_some_and(|receive| pg_guard_ffi_boundary(|| receive(slot, next)))
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn finish(decoder: *mut DestReceiver) {
    // SAFETY: the receiver is a decoder that has been started.
    unsafe {
        let decoder = &*decoder.cast::<Decoder>();
        pg_sys::ExecDropSingleTupleTableSlot(decoder.slot);
        pg_sys::MemoryContextDelete(decoder.memory);
        let next = decoder.next;
        if let Some(finish) = (*next).rShutdown {
            pg_guard_ffi_boundary(|| finish(next));
        }
    }
}

impl Decoder {
    /// Each value goes through its printed form, which serves single values and arrays alike.
    ///
    /// # Safety
    /// `slot` holds one of the cursor's rows.
    unsafe fn decoded(&self, slot: *mut TupleTableSlot) -> pg_sys::HeapTuple {
        // SAFETY: as the caller promises. Each function is that of its value's type.
        unsafe {
            let actual = (*slot).tts_tupleDescriptor;
            let mut row = Row::of_slot(slot);
            let columns = columns_to_decode(actual, self.form);
            for n in columns.into_iter().filter(|&n| !row.nulls[n]) {
                let [mut output, mut input, mut element] = [pg_sys::InvalidOid; 3];
                pg_sys::getTypeOutputInfo(attribute(actual, n).atttypid, &mut output, &mut false);
                pg_sys::getTypeInputInfo(
                    attribute(self.form, n).atttypid,
                    &mut input,
                    &mut element,
                );
                let printed = pg_sys::OidOutputFunctionCall(output, row.values[n]);
                row.values[n] = pg_sys::OidInputFunctionCall(input, printed, element, -1);
            }
            row.form(self.form)
        }
    }
}
