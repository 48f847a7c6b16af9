//! Gives a plain type to each parameter for which the server inferred a ztext type.
//!
//! The statement is then analyzed a second time, as if the client had named those types.
//! The server does exactly that after each change of schema, so the statement keeps one meaning.

use crate::nodes::expr::Expr;
use crate::nodes::scope::Scope;
use crate::nodes::tree;
use crate::server::catalog::{argument_types, array_type};
use crate::server::functions::function_name;
use crate::server::list::pointers;
use crate::types::strings::{base_holds_codes, holds_codes, is_compressed};
use pgrx::pg_sys::{self, NodeTag, Oid, ParseState, Query, RawStmt};
use std::ffi::{CStr, c_int};
use std::slice;

/// `VarParamState` in the server's `parse_param.c`,
/// where the parser collects the types that it infers.
#[repr(C)]
struct InferredTypes {
    types: *mut *mut Oid,
    count: *mut c_int,
}

/// The types that the parser has inferred. There are none if it was told them.
/// This keeps the rules of `nodes::screen`.
///
/// # Safety
/// `parser` has just analyzed a statement other than `EXPLAIN (GENERIC_PLAN)`, which a client sent.
#[inline]
pub unsafe fn inferred_types<'a>(parser: &ParseState) -> &'a mut [Oid] {
    // Only the analysis that infers types sets this hook, together with its state.
    if parser.p_coerce_param_hook.is_none() {
        return &mut [];
    }
    // SAFETY: as the caller promises. The array has `count` types, and is null if there are none.
    unsafe {
        let inferred = &*parser.p_ref_hook_state.cast::<InferredTypes>();
        if (*inferred.types).is_null() {
            return &mut [];
        }
        slice::from_raw_parts_mut(*inferred.types, *inferred.count as usize)
    }
}

/// Returns the new query, or `None` if no parameter needs another type.
///
/// # Safety
/// `parser` has just made `query`, of a statement that a client sent.
pub unsafe fn analyze_with_plain_types(
    parser: &ParseState,
    query: *mut Query,
) -> Option<*mut Query> {
    // SAFETY: as the caller promises.
    unsafe {
        // This comes first, since it rules out the statement whose types cannot be read.
        let inner = with_parameters(query)?;
        let types = inferred_types(parser);
        if !types.iter().any(|&it| base_holds_codes(it)) {
            return None;
        }
        let count = types.len() as c_int;
        let plain = plain_types(types, inner);
        if plain == types {
            return None;
        }
        let statement = parse_again(parser, &*query)?;
        types.copy_from_slice(&plain);
        let text = parser.p_sourcetext;
        Some(pg_sys::parse_analyze_fixedparams(
            statement,
            text,
            types.as_ptr(),
            count,
            parser.p_queryEnv,
        ))
    }
}

/// The query that holds a statement's parameters, which for DECLARE and its like is a nested one.
///
/// # Safety
/// `query` is an analyzed query.
unsafe fn with_parameters(query: *mut Query) -> Option<Expr> {
    // SAFETY: as the caller promises. The tag gives the type of a utility statement.
    unsafe {
        let Some(utility) = Expr::new((*query).utilityStmt) else {
            return Expr::new(query);
        };
        // With this option the parser's state points to variables that no longer exist.
        let is_generic_plan = utility.tag() == NodeTag::T_ExplainStmt
            && pointers::<pg_sys::DefElem>((*utility.raw::<pg_sys::ExplainStmt>()).options)
                .into_iter()
                .any(|option| CStr::from_ptr((*option).defname) == c"generic_plan");
        Expr::new(pg_sys::UtilityContainsQuery(utility.raw())).filter(|_| !is_generic_plan)
    }
}

/// Parses the statement of `query` again. Its text may hold other statements too.
///
/// # Safety
/// `parser` has just made `query`.
unsafe fn parse_again(parser: &ParseState, query: &Query) -> Option<*mut RawStmt> {
    // SAFETY: as the caller promises. The parser returns a list of raw statements.
    unsafe {
        let all = pg_sys::raw_parser(parser.p_sourcetext, pg_sys::RawParseMode::RAW_PARSE_DEFAULT);
        let statement = pointers::<RawStmt>(all)
            .into_iter()
            .rfind(|&statement| (*statement).stmt_location <= query.stmt_location)?;
        if (*(*statement).stmt).type_ == NodeTag::T_PrepareStmt {
            (*statement).stmt = (*(*statement).stmt.cast::<pg_sys::PrepareStmt>()).query;
        }
        (*statement).stmt_location = query.stmt_location;
        (*statement).stmt_len = query.stmt_len;
        Some(statement)
    }
}

/// The types that the parameters would have if no column had been converted.
/// One keeps its ztext type if it is passed to a function that takes no other.
fn plain_types(inferred: &[Oid], query: Expr) -> Vec<Oid> {
    let mut is_varchar = vec![false; inferred.len()];
    let mut must_stay = vec![false; inferred.len()];
    tree::rebuild(query, &Scope::default(), &mut |node, _| {
        let choices = node.choices();
        if choices.iter().any(|choice| choice.typmod() >= 0) {
            for n in choices.into_iter().filter_map(parameter_index) {
                is_varchar[n] = true;
            }
        }
        for (function, arguments) in calls_in(node) {
            for (position, argument) in arguments.into_iter().enumerate() {
                let Some(n) = parameter_index(argument) else {
                    continue;
                };
                let name = function_name(function);
                if name.starts_with("ztext_") {
                    is_varchar[n] |= name.ends_with("_limit");
                } else {
                    must_stay[n] |= !accepts_text(function, position);
                }
            }
        }
        node
    });
    let plain = |(n, &type_oid): (usize, &Oid)| {
        let element = if is_varchar[n] {
            pg_sys::VARCHAROID
        } else {
            pg_sys::TEXTOID
        };
        if must_stay[n] || !holds_codes(type_oid) {
            type_oid
        } else if is_compressed(type_oid) {
            element
        } else {
            array_type(element)
        }
    };
    inferred.iter().enumerate().map(plain).collect()
}

/// The functions that a node calls by itself, each with its arguments.
fn calls_in(node: Expr) -> Vec<(Oid, Vec<Expr>)> {
    let operators = node
        .operations()
        .into_iter()
        .map(|it| (it.function(), it.operands.to_vec()));
    let function = node
        .function_call()
        .map(|call| (call.function, call.arguments));
    operators
        .chain(function)
        .chain(node.aggregate_call())
        .collect()
}

/// The place of `value` among the statement's parameters, if it is one of a ztext type.
/// The first is 0.
fn parameter_index(value: Expr) -> Option<usize> {
    let parameter = value.named_value().fields::<pg_sys::Param>()?;
    let is_from_client = parameter.paramkind == pg_sys::ParamKind::PARAM_EXTERN;
    (is_from_client && holds_codes(parameter.paramtype)).then(|| parameter.paramid as usize - 1)
}

/// Whether a function that was given a ztext value would take text in its place.
fn accepts_text(function: Oid, position: usize) -> bool {
    let flexible = [
        pg_sys::ANYCOMPATIBLEOID,
        pg_sys::ANYCOMPATIBLEARRAYOID,
        pg_sys::ANYCOMPATIBLENONARRAYOID,
    ];
    argument_types(function)
        .get(position)
        .is_some_and(|declared| flexible.contains(declared))
}
