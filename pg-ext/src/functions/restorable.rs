//! Rewrites a stored expression that a dump would restore with another meaning.
//!
//! A dump is restored with an empty search path, so it must name the schema of each ztext operator.
//! Some syntax has no place for that.
//! A row comparison, for one, has a single operator for all its columns:
//!
//! ```text
//! written     (id, name) > (1, 'C')
//! rewritten   (id, name::text COLLATE "C") > (1, 'C'::text)
//! ```
//!
//! The rewritten form has only text's operators.
//! The planner turns it back into a comparison of codes.

use crate::nodes::expr::{Expr, Operation};
use crate::nodes::scope::Scope;
use crate::nodes::tree;
use crate::server::bytes::{new_cstring, new_varlena};
use crate::server::call::{Call, export};
use crate::server::collation::Collation;
use crate::server::comparison::{Comparison, operator_of};
use crate::server::failure::Result;
use crate::types::column_type::{ColumnType, to_text};
use crate::types::own_operation::OwnOperation;

use pgrx::pg_sys::{self, Datum, NodeTag};
use std::ffi::CStr;

export! {
    ztext_restorable => restorable;
    ztext_dump_hazard => dump_hazard;
}

/// Returns the rewritten `pg_node_tree`, or NULL if it needs no change.
fn restorable(call: &Call) -> Result<Datum> {
    let Some(stored) = stored_tree(call) else {
        return Ok(call.null());
    };
    let mut changed = false;
    let new = tree::rebuild(stored, &Scope::default(), &mut |node, scope| {
        rewritten(node, scope)
            .inspect(|_| changed = true)
            .unwrap_or(node)
    });
    if !changed {
        return Ok(call.null());
    }
    // SAFETY: the server prints any node, as a fresh C string.
    Ok(new_varlena(
        unsafe { CStr::from_ptr(pg_sys::nodeToString(new.raw())) }.to_bytes(),
    ))
}

/// Names what a rewritten tree still holds that a dump would restore with another meaning, or
/// returns NULL.
fn dump_hazard(call: &Call) -> Result<Datum> {
    let Some(stored) = stored_tree(call) else {
        return Ok(call.null());
    };
    let mut found = None;
    tree::rebuild(stored, &Scope::default(), &mut |node, _| {
        found = found.or(hazard(node));
        node
    });
    Ok(found.map_or_else(|| call.null(), |hazard| new_varlena(hazard.as_bytes())))
}

fn stored_tree(call: &Call) -> Option<Expr> {
    // SAFETY: SQL cannot forge a `pg_node_tree`, so the argument is a tree that the server printed.
    unsafe {
        Expr::new(pg_sys::stringToNode(
            new_cstring(&call.bytes(0)).cast_mut_ptr(),
        ))
    }
}

fn rewritten(node: Expr, scope: &Scope) -> Option<Expr> {
    let with_plain_operator = |operation| with_plain_operator(operation, scope);
    match node.tag() {
        NodeTag::T_RowCompareExpr => node.map_operations(with_plain_operator),
        // Text's `=` means the same here, unless the restore would pick that of char(n).
        NodeTag::T_DistinctExpr if involves_char(node) => node.map_operations(with_plain_operator),
        NodeTag::T_OpExpr | NodeTag::T_DistinctExpr => node.map_operations(with_own_equality),
        NodeTag::T_NullIfExpr => rewritten_nullif(node, scope),
        NodeTag::T_SubLink => {
            // SAFETY: the tag gives the node's type. `node` is a fresh copy, so it may be changed.
            unsafe {
                let link = &mut *node.raw::<pg_sys::SubLink>();
                // `(a, b) IN (SELECT ...)` has one operator for each column, joined by AND or OR.
                let test = Expr::new(link.testexpr).filter(|test| test.logic().is_some())?;
                link.testexpr = test
                    .map_conditions(&mut |column| column.map_operations(with_plain_operator))?
                    .raw();
            }
            Some(node)
        }
        _ => None,
    }
}

/// `NULLIF(a, b)` would come back as `text`, so it becomes `NULLIF(a::text, b::text)::ztext`.
fn rewritten_nullif(node: Expr, scope: &Scope) -> Option<Expr> {
    let plain = node.map_operations(|operation| with_plain_operator(operation, scope))?;
    // A cast from char(n) to text would drop the trailing blanks of the result.
    if plain.type_oid() == pg_sys::BPCHAROID && node.type_oid() != pg_sys::BPCHAROID {
        return None;
    }
    let Some(column_type) = ColumnType::of(node.type_oid()) else {
        // The result must keep its type, which may be a view's.
        return (plain.type_oid() == node.type_oid()).then_some(plain);
    };
    let arguments = [plain, Expr::int(node.typmod()), Expr::boolean(true)];
    Some(Expr::cast(
        column_type.function("encode"),
        &arguments,
        column_type.oid,
    ))
}

/// The same comparison with an operator of `text` or `char(n)`.
/// Returns `None` if the operator is not one of ztext's.
fn with_plain_operator(operation: Operation, scope: &Scope) -> Option<Operation> {
    let own = OwnOperation::of(operation)?;
    let mut plain = own.as_char(scope).unwrap_or_else(|| Operation {
        operator: operator_of(pg_sys::TEXTOID, own.comparison),
        operands: own.operands.map(to_text),
        collation: operation.collation,
    });
    if own.goes_by_code_point() {
        plain.collation = pg_sys::C_COLLATION_OID;
        if Collation::of(plain.collation) != Collation::CodePoint {
            return None;
        }
        // The right side of a subquery's test is not printed, and two different COLLATE clauses are
        // an error.
        plain.operands[0] = plain.operands[0].collate(plain.collation);
        if plain.operands[1].tag() == NodeTag::T_CollateExpr {
            plain.operands[1] = plain.operands[1].collate(plain.collation);
        }
    } else if plain.collation == pg_sys::InvalidOid && !own.column_type.is_collatable() {
        plain.collation = pg_sys::DEFAULT_COLLATION_OID;
    }
    Some(plain)
}

/// `USING`, `CASE column WHEN` and `IS DISTINCT FROM` are restored with text's `=`, on casts that
/// nobody wrote. That means the same, but an index on such an expression would no longer match its
/// queries.
fn with_own_equality(operation: Operation) -> Option<Operation> {
    let is_text_equality = operation.operator == operator_of(pg_sys::TEXTOID, Comparison::Equal);
    (is_text_equality
        && operation
            .operands
            .iter()
            .all(|operand| operand.is_implicit_cast()))
    .then_some(())?;
    let [(column_type, left), (other_type, right)] = [
        ColumnType::under_cast(operation.operands[0])?,
        ColumnType::under_cast(operation.operands[1])?,
    ];
    // During a restore, a function may be made before the type has its operator class.
    (column_type.oid == other_type.oid && column_type.family() != pg_sys::InvalidOid).then(|| {
        Operation {
            operator: operator_of(column_type.oid, Comparison::Equal),
            operands: [left, right],
            collation: if column_type.is_collatable() {
                operation.collation
            } else {
                pg_sys::InvalidOid
            },
        }
    })
}

fn involves_char(condition: Expr) -> bool {
    condition
        .operations()
        .into_iter()
        .filter_map(OwnOperation::of)
        .any(|own| own.involves_char())
}

const ROW_BY_CODE_POINT: &str =
    "a row comparison of ztext values, in an encoding that \"C\" does not sort by code point";

fn hazard(node: Expr) -> Option<&'static str> {
    // SAFETY: the tag gives the node's type.
    unsafe {
        match node.tag() {
            NodeTag::T_RowCompareExpr => {
                let is_own = |one| OwnOperation::of(one).is_some();
                node.operations()
                    .into_iter()
                    .any(is_own)
                    .then_some(ROW_BY_CODE_POINT)
            }
            NodeTag::T_NullIfExpr => involves_char(node).then_some("a NULLIF of char(n) and ztext"),
            NodeTag::T_JoinExpr => {
                let join = &*node.raw::<pg_sys::JoinExpr>();
                let condition = Expr::new(join.quals).filter(|_| !join.usingClause.is_null())?;
                condition
                    .conjuncts()
                    .into_iter()
                    .any(involves_char)
                    .then_some("a USING join of ztext with char(n)")
            }
            NodeTag::T_CaseExpr => {
                let case = &*node.raw::<pg_sys::CaseExpr>();
                let tests = crate::nodes::list::pointers::<pg_sys::CaseWhen>(case.args);
                (!case.arg.is_null()
                    && tests
                        .into_iter()
                        .filter_map(|when| Expr::new((*when).expr))
                        .any(involves_char))
                .then_some("a CASE that compares ztext with char(n)")
            }
            _ => None,
        }
    }
}
