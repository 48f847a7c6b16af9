//! Lets a signature with `table.column%TYPE` find the function that it made before a conversion.
//!
//! The server looks such a type up once, when it creates the function.
//! Afterwards `CREATE OR REPLACE` would add a second function, and leave the old one in use.

use super::syntax::{nodes_in, type_named};
use crate::server::catalog::argument_types;
use crate::types::strings::{is_compressed, is_string};
use pgrx::pg_sys::{self, FunctionParameter, FunctionParameterMode, List, Oid, TypeName};
use std::{iter::successors, ptr, slice};

/// # Safety
/// `statement` is a node that the parser made.
pub unsafe fn adapt_create(statement: &mut pg_sys::CreateFunctionStmt) {
    use FunctionParameterMode::{FUNC_PARAM_OUT, FUNC_PARAM_TABLE};
    // SAFETY: as the caller promises.
    unsafe {
        let parameters = nodes_in::<FunctionParameter>(statement.parameters);
        let inputs = parameters
            .iter()
            .filter(|it| ![FUNC_PARAM_OUT, FUNC_PARAM_TABLE].contains(&it.mode));
        let inputs: Vec<*mut TypeName> = inputs.map(|it| it.argType).collect();
        let mut all: Vec<*mut TypeName> = parameters.iter().map(|it| it.argType).collect();
        all.push(statement.returnType);
        if !statement.replace || !all.iter().any(|&name| names_a_column(name)) {
            return;
        }
        let Some(function) = find_function(statement.funcname, &inputs) else {
            return;
        };
        let old = signature(function);
        if old.len() == all.len() {
            all.into_iter()
                .zip(old)
                .for_each(|(name, old)| give_old_type(name, old));
        }
    }
}

/// # Safety
/// `statement` is a node that the parser made.
pub unsafe fn adapt_drop(statement: &mut pg_sys::DropStmt) {
    // SAFETY: as the caller promises.
    unsafe {
        for doomed in nodes_in::<pg_sys::ObjectWithArgs>(statement.objects) {
            let inputs = nodes_in::<TypeName>(doomed.objargs)
                .into_iter()
                .map(ptr::from_mut);
            let inputs: Vec<*mut TypeName> = inputs.collect();
            if inputs.iter().any(|&name| names_a_column(name))
                && let Some(function) = find_function(doomed.objname, &inputs)
            {
                let old = argument_types(function);
                inputs
                    .into_iter()
                    .zip(old)
                    .for_each(|(name, old)| give_old_type(name, old));
            }
        }
    }
}

/// # Safety
/// `name` is null or a node.
unsafe fn names_a_column(name: *mut TypeName) -> bool {
    // SAFETY: as the caller promises.
    unsafe { name.as_ref() }.is_some_and(|name| name.pct_type)
}

/// Whether `name` is the type of a column that a conversion may have changed from `old`.
///
/// # Safety
/// `name` is null or a node.
unsafe fn has_changed(name: *mut TypeName, old: Oid) -> bool {
    // SAFETY: as the caller promises.
    unsafe {
        names_a_column(name)
            && type_named(name).is_some_and(|(new, _)| {
                new != old
                    && is_string(new)
                    && is_string(old)
                    && (is_compressed(new) || is_compressed(old))
            })
    }
}

/// # Safety
/// `name` is null, or a node that may be changed.
unsafe fn give_old_type(name: *mut TypeName, old: Oid) {
    // SAFETY: as the caller promises.
    unsafe {
        if has_changed(name, old) {
            *name = TypeName {
                setof: (*name).setof,
                ..*pg_sys::makeTypeNameFromOid(old, -1)
            };
        }
    }
}

/// The function with exactly these arguments, or else one that had them before a conversion.
///
/// # Safety
/// `name` is a list of identifiers, and each of `inputs` is a node.
unsafe fn find_function(name: *mut List, inputs: &[*mut TypeName]) -> Option<Oid> {
    // SAFETY: as the caller promises. Each candidate has as many arguments as were asked for.
    unsafe {
        let types = inputs.iter().map(|&input| Some(type_named(input)?.0));
        let types: Vec<Oid> = types.collect::<Option<_>>()?;
        let count = inputs.len() as i32;
        let first =
            pg_sys::FuncnameGetCandidates(name, count, ptr::null_mut(), false, false, false, true);
        let candidates = || {
            successors(first.as_ref(), |it| it.next.as_ref())
                .map(|it| (it.oid, it.args.as_slice(inputs.len())))
        };
        let fitted = |old: &[Oid]| {
            (0..old.len()).all(|n| old[n] == types[n] || has_changed(inputs[n], old[n]))
        };
        let exact = candidates().find(|candidate| candidate.1 == types);
        Some(
            exact
                .or_else(|| candidates().find(|candidate| fitted(candidate.1)))?
                .0,
        )
    }
}

/// The types of all of a function's parameters, and then that of its result.
fn signature(function: Oid) -> Vec<Oid> {
    let mut types = ptr::null_mut();
    // SAFETY: the row is pinned while it is read.
    // The server fills in a fresh array of `count` types.
    unsafe {
        let result = pg_sys::get_func_rettype(function);
        let row =
            pg_sys::SearchSysCache1(pg_sys::SysCacheIdentifier::PROCOID as i32, function.into());
        assert!(!row.is_null(), "the function was just found");
        let count =
            pg_sys::get_func_arg_info(row, &mut types, &mut ptr::null_mut(), &mut ptr::null_mut());
        pg_sys::ReleaseSysCache(row);
        [slice::from_raw_parts(types, count as usize), &[result]].concat()
    }
}
