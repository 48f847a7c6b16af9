//! Runs a C trigger that accepts only `text` columns,
//! such as `tsvector_update_trigger`, on a ztext column.
//!
//! The trigger is shown a copy of the row and of the table's descriptor,
//! in which the columns that it names are text.

use crate::server::bytes::{Bytes, new_cstring, new_varlena};
use crate::server::call::{Call, export};
use crate::server::failure::{ERRCODE_FEATURE_NOT_SUPPORTED, Failure, Result};
use crate::server::functions::{find_compiled_function, function_name};
use crate::server::row::Row;

use pgrx::pg_sys::{self, Datum, HeapTuple, NodeTag, Oid, TriggerData};
use std::ffi::{CStr, c_char};
use std::slice;

export! {
    ztext_text_trigger => run_on_text;
}

/// The triggers that may be run.
/// Of their table they read only the descriptor, so a shallow copy is safe.
const KNOWN: [&str; 3] = [
    "tsvector_update_trigger",
    "tsvector_update_trigger_column",
    "insert_username",
];

/// The trigger's first argument names the real function, and the others are that function's.
fn run_on_text(call: &Call) -> Result<Datum> {
    // SAFETY: the context is null or a node.
    // A trigger's data, table and rows stay valid for the call.
    unsafe {
        let Some(data) = before_row((*call.raw()).context) else {
            return Err(refusal(
                "this runs only BEFORE INSERT or UPDATE, for each row, with a function's name",
            ));
        };
        let mut trigger = *data.tg_trigger;
        let arguments = slice::from_raw_parts(trigger.tgargs, trigger.tgnargs as usize);
        let function = known_function(CStr::from_ptr(arguments[0]))?;
        trigger.tgargs = trigger.tgargs.add(1);
        trigger.tgnargs -= 1;

        let stored_form = (*data.tg_relation).rd_att;
        let mut table = *data.tg_relation;
        table.rd_att = pg_sys::CreateTupleDescCopy(stored_form);
        let is_update =
            data.tg_event & pg_sys::TRIGGER_EVENT_OPMASK == pg_sys::TRIGGER_EVENT_UPDATE;
        let stored = Row::new(
            if is_update {
                data.tg_newtuple
            } else {
                data.tg_trigtuple
            },
            stored_form,
        );
        let mut shown = stored.clone();
        let mut columns = Vec::new();
        for &name in &arguments[1..] {
            let Some(column) = Column::find(&table, name) else {
                continue;
            };
            pg_sys::TupleDescInitEntry(
                table.rd_att,
                column.index as i16 + 1,
                name,
                pg_sys::TEXTOID,
                -1,
                0,
            );
            if !stored.nulls[column.index] {
                let text = Bytes::owned(pg_sys::OidOutputFunctionCall(
                    column.output,
                    stored.values[column.index],
                ));
                shown.values[column.index] = new_varlena(&text);
            }
            columns.push(column);
        }

        let row = shown.form(table.rd_att);
        let shown_data = TriggerData {
            tg_relation: &mut table,
            tg_trigger: &mut trigger,
            tg_trigtuple: row,
            tg_newtuple: row,
            ..*data
        };
        let mut result = Row::new(call_trigger(function, shown_data), table.rd_att);
        for column in columns.iter().filter(|column| !result.nulls[column.index]) {
            let value = &mut result.values[column.index];
            let text = Bytes::of_varlena(*value);
            let is_same = !stored.nulls[column.index]
                && *text == *Bytes::of_varlena(shown.values[column.index]);
            *value = if is_same {
                stored.values[column.index]
            } else {
                column.encode(&text)
            };
        }
        Ok(result.form(stored_form).into())
    }
}

fn refusal(cause: &str) -> Failure {
    Failure::new(ERRCODE_FEATURE_NOT_SUPPORTED, cause)
}

/// # Safety
/// `context` is null, or a node that outlives the result.
unsafe fn before_row<'a>(context: *mut pg_sys::Node) -> Option<&'a TriggerData> {
    // SAFETY: the tag says whether the node is a trigger's data, which always has its trigger.
    unsafe {
        if context.as_ref()?.type_ != NodeTag::T_TriggerData {
            return None;
        }
        let data = &*context.cast::<TriggerData>();
        let writes = [pg_sys::TRIGGER_EVENT_INSERT, pg_sys::TRIGGER_EVENT_UPDATE];
        let fits = data.tg_event & pg_sys::TRIGGER_EVENT_ROW != 0
            && data.tg_event & pg_sys::TRIGGER_EVENT_TIMINGMASK == pg_sys::TRIGGER_EVENT_BEFORE
            && writes.contains(&(data.tg_event & pg_sys::TRIGGER_EVENT_OPMASK));
        (fits && (*data.tg_trigger).tgnargs > 0).then_some(data)
    }
}

/// Finds the trigger function that `name` names. Any table's owner can write that argument.
/// So the function must be one of [`KNOWN`], and in a language that only a superuser can use.
/// The name has no schema, so the trigger needs no right to that schema,
/// and survives a move to another.
fn known_function(name: &CStr) -> Result<Oid> {
    let Some(name) = KNOWN
        .iter()
        .find(|known| known.as_bytes() == name.to_bytes())
    else {
        return Err(refusal(&format!("this runs only {}", KNOWN.join(", "))));
    };
    find_compiled_function(name, |function| {
        (function.row.prorettype == pg_sys::TRIGGEROID).then_some(function.row.oid)
    })
    .ok_or_else(|| {
        refusal(&format!(
            "this runs only PostgreSQL's own {name}, which is not installed"
        ))
    })
}

/// # Safety
/// `function` is one of the known triggers, each of which returns a row.
unsafe fn call_trigger(function: Oid, mut data: TriggerData) -> HeapTuple {
    let mut site = pg_sys::FmgrInfo::default();
    // SAFETY: this is how the executor calls a trigger.
    // The boundary turns its errors into unwinding.
    unsafe {
        pg_sys::fmgr_info(function, &mut site);
        let body = site.fn_addr.expect("the server found the function");
        let context = (&raw mut data).cast();
        let mut info = pg_sys::FunctionCallInfoBaseData {
            flinfo: &mut site,
            context,
            ..Default::default()
        };
        pg_sys::ffi::pg_guard_ffi_boundary(|| body(&mut info)).cast_mut_ptr()
    }
}

/// A ztext column that the trigger names.
struct Column {
    index: usize,
    type_oid: Oid,
    typmod: i32,
    output: Oid,
}

impl Column {
    /// # Safety
    /// `name` is a C string.
    unsafe fn find(table: &pg_sys::RelationData, name: *mut c_char) -> Option<Column> {
        // SAFETY: look-ups in the table's descriptor and in the catalog.
        unsafe {
            let number = pg_sys::SPI_fnumber(table.rd_att, name);
            let index = usize::try_from(number - 1).ok()?;
            let type_oid = pg_sys::SPI_gettypeid(table.rd_att, number);
            let mut output = pg_sys::InvalidOid;
            pg_sys::getTypeOutputInfo(type_oid, &mut output, &mut false);
            let mut typmod = -1;
            let mut declared = type_oid;
            let mut collation = pg_sys::InvalidOid;
            pg_sys::get_atttypetypmodcoll(
                table.rd_id,
                number as i16,
                &mut declared,
                &mut typmod,
                &mut collation,
            );
            function_name(output)
                .starts_with("ztext_")
                .then_some(Column {
                    index,
                    type_oid,
                    typmod,
                    output,
                })
        }
    }

    fn encode(&self, text: &[u8]) -> Datum {
        let mut input = pg_sys::InvalidOid;
        let mut parameter = pg_sys::InvalidOid;
        // SAFETY: the type's input function is given a C string.
        unsafe {
            pg_sys::getTypeInputInfo(self.type_oid, &mut input, &mut parameter);
            pg_sys::OidInputFunctionCall(
                input,
                new_cstring(text).cast_mut_ptr(),
                parameter,
                self.typmod,
            )
        }
    }
}
