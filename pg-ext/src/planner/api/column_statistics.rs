//! Reads the statistics of a ztext column, and hands them to the planner as those of its cast.

use super::query::Query;
use crate::server::bytes::array_elements;
use crate::server::comparison::{comparison_in, operator_of};
use crate::server::list::cells;
use crate::server::row::Row;
use crate::types::column_type::ColumnType;
use pgrx::pg_sys::{self, HeapTuple, Oid, VariableStatData};
use pgrx::{pg_guard, pg_sys::ffi::pg_guard_ffi_boundary};
use std::{ffi::c_int, ops::Range};

/// Fills in the statistics of the expression in `found`.
///
/// # Safety
/// That expression is in `query`, and is a call of a ztext type's cast to text.
pub unsafe fn describe_cast(query: Query, found: &mut VariableStatData) {
    let mut column = VariableStatData::default();
    // SAFETY: as the caller promises. The column's row is released once it has been copied.
    unsafe {
        let cast = &*found.var.cast::<pg_sys::FuncExpr>();
        pg_sys::examine_variable(
            query.0,
            cells(cast.args)[0].ptr_value.cast(),
            0,
            &mut column,
        );
        found.isunique = column.isunique;
        found.acl_ok = column.acl_ok;
        if let Some(release) = column.freefunc.filter(|_| !column.statsTuple.is_null()) {
            found.statsTuple = decoded(column.statsTuple, column.atttype, cast.funcid);
            found.freefunc = Some(free_row);
            pg_guard_ffi_boundary(|| release(column.statsTuple));
        }
    }
}

/// The indexes in a row of `pg_statistic` of five columns such as `staop1` to `staop5`.
fn slots(first_column: u32) -> Range<usize> {
    let first = first_column as usize - 1;
    first..first + pg_sys::STATISTIC_NUM_SLOTS as usize
}

/// A copy of a row of `pg_statistic`, with its common values and its histogram decoded to text.
///
/// The histogram of a collatable type is sorted as text is, so it is given text's operators.
/// Any other keeps its type's operators, so the planner does not take it to follow a collation.
///
/// # Safety
/// `statistics` describes a column of `column_type`, and `function` is that type's cast to text.
unsafe fn decoded(statistics: HeapTuple, column_type: Oid, function: Oid) -> HeapTuple {
    let lock = pg_sys::AccessShareLock as c_int;
    let align = pg_sys::TYPALIGN_INT as _;
    // SAFETY: the standard analysis of a column stores arrays of its type, with no NULL in them.
    unsafe {
        let catalog = pg_sys::table_open(pg_sys::StatisticRelationId, lock);
        let mut row = Row::new(statistics, (*catalog).rd_att);
        for slot in slots(pg_sys::Anum_pg_statistic_stavalues1).filter(|&slot| !row.nulls[slot]) {
            let array = pg_sys::pg_detoast_datum(row.values[slot].cast_mut_ptr());
            let mut values = array_elements(array.cast(), column_type);
            for value in &mut values {
                *value = pg_sys::OidFunctionCall1Coll(function, pg_sys::InvalidOid, *value);
            }
            let count = values.len() as c_int;
            let texts = pg_sys::construct_array(
                values.as_mut_ptr(),
                count,
                pg_sys::TEXTOID,
                -1,
                false,
                align,
            );
            row.values[slot] = texts.into();
        }
        if let Some(column_type) = ColumnType::of(column_type).filter(ColumnType::is_collatable) {
            for operator in &mut row.values[slots(pg_sys::Anum_pg_statistic_staop1)] {
                let own = Oid::from(operator.value() as u32);
                if let Some(comparison) = comparison_in(column_type.family(), own) {
                    *operator = operator_of(pg_sys::TEXTOID, comparison).into();
                }
            }
        }
        let copy = row.form((*catalog).rd_att);
        pg_sys::table_close(catalog, lock);
        copy
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn free_row(row: HeapTuple) {
    // SAFETY: the planner calls this once, on the row that `decoded` made.
    unsafe { pg_sys::heap_freetuple(row) }
}
