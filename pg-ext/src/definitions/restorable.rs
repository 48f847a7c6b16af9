//! Rewrites a stored expression that a dump would restore with another meaning.
//!
//! A dump is restored with an empty search path, so it must name the schema of each ztext operator.
//! Some syntax has no place for that.
//! For example, a row comparison is printed with a single operator for all its columns:
//!
//! ```text
//! written     (id, name) > (1, 'C')
//! rewritten   (id, name::text COLLATE "C" COLLATE "C") > (1, 'C'::text)
//! ```
//!
//! The rewritten form has only text's operators.
//! The planner turns it back into a comparison of codes.
//! The clause is doubled so that a later conversion can tell it from one that the user wrote.

use crate::nodes::expr::{Expr, Operation};
use crate::nodes::scope::{Origin, Scope};
use crate::nodes::tree;
use crate::server::bytes::new_varlena;
use crate::server::call::{Call, export};
use crate::server::catalog::{element_type, invalidate_table};
use crate::server::collation::Collation;
use crate::server::comparison::{Comparison, operator_of};
use crate::server::failure::Result;
use crate::types::column_type::{ColumnType, to_text};
use crate::types::own_operation::OwnOperation;

use pgrx::pg_sys::{self, Datum, NodeTag};

export! {
    ztext_restorable => restorable;
    ztext_dump_hazard => dump_hazard;
}

/// Returns the rewritten `pg_node_tree`, or NULL if it needs no change.
/// The second argument is the table that the expression belongs to, or zero.
fn restorable(call: &Call) -> Result<Datum> {
    let Some(stored) = Expr::of_argument(call, 0) else {
        return Ok(call.null());
    };
    let table = call.oid(1);
    let Some(new) = restorable_tree(stored, &Scope::of_table(table)) else {
        return Ok(call.null());
    };
    // The server caches a table's checks, and does not notice a direct update of the catalog.
    if table != pg_sys::InvalidOid {
        invalidate_table(table);
    }
    Ok(new_varlena(&new.printed()))
}

/// A rewritten copy of a tree, or `None` if it needs no change.
pub fn restorable_tree(tree: Expr, scope: &Scope) -> Option<Expr> {
    let mut changed = false;
    let new = tree::rebuild(tree, scope, &mut |node, scope| {
        rewritten(node, scope)
            .inspect(|_| changed = true)
            .unwrap_or(node)
    });
    changed.then_some(new)
}

/// Describes a part of a tree that could not be rewritten,
/// and that a dump would restore with another meaning.
/// Returns NULL if there is none.
fn dump_hazard(call: &Call) -> Result<Datum> {
    let Some(stored) = Expr::of_argument(call, 0) else {
        return Ok(call.null());
    };
    let mut found = None;
    tree::rebuild(stored, &Scope::default(), &mut |node, _| {
        found = found.or(hazard(node));
        node
    });
    Ok(found.map_or_else(|| call.null(), |hazard| new_varlena(hazard.as_bytes())))
}

fn rewritten(node: Expr, scope: &Scope) -> Option<Expr> {
    let with_plain_operator = |operation| with_plain_operator(operation, scope);
    match node.tag() {
        NodeTag::T_RowCompareExpr => node.map_operations(with_plain_operator),
        // `IS DISTINCT FROM` is restored with text's `=`, which means the same.
        // But beside a char(n) it would be restored with the `=` of char(n), which does not.
        NodeTag::T_DistinctExpr if involves_char(node) => node.map_operations(with_plain_operator),
        // When the server evaluates a check or an index, it does not tell ztext of the table.
        // So the choice between `text` and `varchar` is written into the expression now.
        NodeTag::T_OpExpr | NodeTag::T_ScalarArrayOpExpr
            if !scope.is_in_query() && needs_tracing(node) =>
        {
            node.map_operations(with_plain_operator)
        }
        NodeTag::T_OpExpr | NodeTag::T_DistinctExpr => node.map_operations(with_own_equality),
        NodeTag::T_NullIfExpr => rewritten_nullif(node, scope),
        NodeTag::T_SubLink => {
            // `(a, b) IN (SELECT ...)` has one operator for each column, joined by AND or OR.
            let test = node.subquery_test().filter(|test| test.logic().is_some())?;
            let scope = scope.testing(vec![node]);
            let plain = test.map_conditions(&mut |column| {
                column.map_operations(|operation| self::with_plain_operator(operation, &scope))
            })?;
            node.set_subquery_test(plain);
            Some(node)
        }
        _ => None,
    }
}

/// `NULLIF(a, b)` would be restored with the type `text`.
/// So it is rewritten to `NULLIF(a::text, b::text)::ztext`.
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

const TAKEN_AS_TEXT: &str = "ztext: a value beside char(n) may have been text or varchar, \
    and is taken as text, whose trailing blanks count; cast it to text or to varchar";

/// The same comparison with an operator of `text` or `char(n)`.
/// Returns `None` if the operator is not one of ztext's.
fn with_plain_operator(operation: Operation, scope: &Scope) -> Option<Operation> {
    let own = OwnOperation::of(operation)?;
    let origin = own.origin_beside_char(scope);
    if origin == Some(Origin::Unknown) {
        pgrx::warning!("{TAKEN_AS_TEXT}");
    }
    let mut plain = if origin == Some(Origin::Varchar) {
        own.with_char_operator()
    } else {
        Operation {
            operator: operator_of(pg_sys::TEXTOID, own.comparison),
            operands: own.operands.map(as_text),
            collation: operation.collation,
        }
    };
    if own.goes_by_code_point() {
        plain.collation = pg_sys::C_COLLATION_OID;
        if Collation::of(plain.collation) != Collation::CodePoint {
            return None;
        }
        // The clause goes on the left, because the right side of a subquery's test is not printed.
        // If the right has a clause too, it is replaced, because two different ones are an error.
        plain.operands[0] = plain.operands[0].collate(plain.collation);
        if own.operands.iter().all(|it| it.collate_clause().is_none()) {
            plain.operands[0] = plain.operands[0].collate_again(plain.collation);
        }
        if plain.operands[1].tag() == NodeTag::T_CollateExpr {
            plain.operands[1] = plain.operands[1].collate(plain.collation);
        }
    } else if plain.collation == pg_sys::InvalidOid && !own.column_type.is_collatable() {
        plain.collation = pg_sys::DEFAULT_COLLATION_OID;
    }
    Some(plain)
}

/// A string as `text`, or an array of strings as `text[]`.
fn as_text(operand: Expr) -> Expr {
    element_type(operand.type_oid())
        .and_then(|_| operand.array_of(pg_sys::TEXTOID))
        .unwrap_or_else(|| to_text(operand))
}

/// Whether `node` compares `char(n)` with a ztext value that has no length limit.
/// The tests of `CASE value WHEN` do not count, since they could not be printed with a cast.
fn needs_tracing(node: Expr) -> bool {
    let is_case_value = |operand: Expr| operand.bare().tag() == NodeTag::T_CaseTestExpr;
    let mut comparisons = node.operations().into_iter().filter_map(OwnOperation::of);
    comparisons.any(|own| {
        own.involves_char()
            && own.operands[own.coded].typmod() < 0
            && !is_case_value(own.operands[0])
    })
}

/// Turns text's `=` between two implicit casts of one ztext type back into that type's own `=`.
/// A dump restores `USING`, `CASE column WHEN` and `IS DISTINCT FROM` with such casts.
/// The meaning is the same, but an index on such an expression would no longer match its queries.
fn with_own_equality(operation: Operation) -> Option<Operation> {
    let is_text_equality = operation.operator == operator_of(pg_sys::TEXTOID, Comparison::Equal);
    if !is_text_equality || !operation.operands.into_iter().all(Expr::is_implicit_cast) {
        return None;
    }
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

/// Describes `node` if it is a construct that cannot be rewritten, and that a dump would change.
fn hazard(node: Expr) -> Option<&'static str> {
    match node.tag() {
        NodeTag::T_RowCompareExpr => {
            let is_own = |operation| OwnOperation::of(operation).is_some();
            node.operations()
                .into_iter()
                .any(is_own)
                .then_some(ROW_BY_CODE_POINT)
        }
        NodeTag::T_NullIfExpr => involves_char(node).then_some("a NULLIF of char(n) and ztext"),
        NodeTag::T_JoinExpr => {
            let tests = node.using_condition()?.conjuncts();
            tests
                .into_iter()
                .any(involves_char)
                .then_some("a USING join of ztext with char(n)")
        }
        NodeTag::T_CaseExpr => {
            let tests = node.implicit_case_tests();
            tests
                .into_iter()
                .any(involves_char)
                .then_some("a CASE that compares ztext with char(n)")
        }
        _ => None,
    }
}
