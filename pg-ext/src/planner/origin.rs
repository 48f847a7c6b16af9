//! Finds out what a converted column was.

use crate::call::call_builtin;
use crate::node::{list_of_pointers, pointers};
use pgrx::pg_sys::{self, Oid, PlannerInfo, Query, RTEKind, RangeTblEntry, Var};
use std::ffi::CStr;

/// Whether a column of the query comes from a table's column that was a `varchar` before its conversion.
///
/// # Safety
/// `root` is null, or the state of the query that `column` is in.
pub unsafe fn was_varchar(root: *mut PlannerInfo, column: Var) -> bool {
    // SAFETY: as the caller promises. The function takes an OID and an integer, and never returns NULL.
    unsafe {
        let Some((table, number)) = root.as_ref().and_then(|root| table_column(root, column)) else { return false };
        let name = [c"ztext_internal", c"was_varchar"].map(|part| pg_sys::makeString(pg_sys::pstrdup(part.as_ptr())));
        let types = [pg_sys::OIDOID, pg_sys::INT4OID];
        let function = pg_sys::LookupFuncName(list_of_pointers(name), 2, types.as_ptr(), true);
        function != pg_sys::InvalidOid
            && pg_sys::ActiveSnapshotSet()
            && call_builtin(function.into(), pg_sys::InvalidOid, &[table.into(), i32::from(number).into()]).value() != 0
    }
}

/// # Safety
/// `column` is in the query of `root`.
unsafe fn table_column(root: &PlannerInfo, column: Var) -> Option<(Oid, i16)> {
    // SAFETY: as the caller promises. The parser records where each output of a subquery comes from.
    unsafe {
        let entry = &**pointers::<RangeTblEntry>((*root.parse).rtable).get(usize::try_from(column.varno - 1).ok()?)?;
        let subquery = match entry.rtekind {
            RTEKind::RTE_RELATION => return Some((entry.relid, column.varattno)),
            RTEKind::RTE_SUBQUERY => entry.subquery,
            RTEKind::RTE_CTE => common_table_query(root, entry)?,
            _ => return None,
        };
        let output = pg_sys::get_tle_by_resno(subquery.as_ref()?.targetList, column.varattno).as_ref()?;
        (output.resorigtbl != pg_sys::InvalidOid).then_some((output.resorigtbl, output.resorigcol))
    }
}

/// # Safety
/// `entry` names a common table expression, in the query of `root`.
unsafe fn common_table_query(root: &PlannerInfo, entry: &RangeTblEntry) -> Option<*mut Query> {
    // SAFETY: as the caller promises.
    unsafe {
        let owner = (0..entry.ctelevelsup).try_fold(root, |level, _| level.parent_root.as_ref())?;
        let all = pointers::<pg_sys::CommonTableExpr>((*owner.parse).cteList);
        let found = all.into_iter().find(|&one| CStr::from_ptr((*one).ctename) == CStr::from_ptr(entry.ctename))?;
        Some((*found).ctequery.cast())
    }
}
