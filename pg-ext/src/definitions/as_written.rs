//! Prints a stored definition so that it can be parsed again once its columns have another type.
//!
//! The server's own printing spells out what the parser chose for the old types.
//! That would keep a look-up from using its index, or not parse at all. This takes it out again:
//!
//! ```text
//! stored       (name)::text > 'a'::text AND COALESCE(code, ''::ztext) OPERATOR(public.=) name
//! as written   name > 'a'::text AND COALESCE(code, '') = name
//! ```
//!
//! Where a ztext value would be an error, a plain value is **pinned**: it is cast to its own type.
//! The parser drops such a cast while the column is plain,
//! so `ztext_disable` leaves no trace of it.

use crate::nodes::expr::{Expr, Operation};
use crate::nodes::originals::former_collation;
use crate::nodes::print::{self, Rows};
use crate::nodes::scope::Scope;
use crate::nodes::tree;
use crate::server::bytes::new_varlena;
use crate::server::call::{Call, export};
use crate::server::catalog::{argument_types, element_type, operator_name, operator_named_like};
use crate::server::comparison::{Comparison, comparison_in};
use crate::server::failure::Result;
use crate::server::functions::function_name;
use crate::types::column_type::ColumnType;
use crate::types::own_operation::unpadded;
use crate::types::strings::{self, holds_codes, is_compressed, is_plain};
use pgrx::pg_sys::{self, Datum, NodeTag, Oid};

export! {
    ztext_as_written => as_written;
}

/// `ztext_internal.as_written` describes the arguments.
fn as_written(call: &Call) -> Result<Datum> {
    let Some(stored) = Expr::of_argument(call, 0) else {
        return Ok(call.null());
    };
    let table = call.oid(1);
    let rows = if call.boolean(2) {
        Rows::OldAndNew
    } else {
        Rows::Table
    };
    let mut editor = Editor {
        to_code_points: call.boolean(3),
        exact_columns: call.bigints(4),
        pinned_columns: Vec::new(),
    };
    let edited = tree::rebuild(stored, &Scope::of_table(table), &mut |node, scope| {
        editor.edit(node, scope)
    });
    let print = |item: Expr| {
        if item.tag() != NodeTag::T_Query {
            return print::expression(item, table, rows);
        }
        editor.unpin_outputs(item);
        if rows == Rows::OldAndNew {
            mark_returned_values(item, call.oid(5));
        }
        print::query(item).to_vec()
    };
    let printed: Vec<Vec<u8>> = edited.items().into_iter().map(print).collect();
    Ok(new_varlena(&printed.join(&b";\n"[..])))
}

struct Editor {
    /// Whether the new type sorts by code point, and so has no collation.
    to_code_points: bool,
    /// The keys of the changing columns, if the definition must keep its exact meaning.
    exact_columns: Vec<i64>,
    /// The casts that were added for that, each with the column that it holds.
    pinned_columns: Vec<(Expr, Expr)>,
}

impl Editor {
    /// Edits a copy of one node, whose children have been edited.
    fn edit(&mut self, node: Expr, scope: &Scope) -> Expr {
        let edited = match node.tag() {
            NodeTag::T_Const if holds_codes(node.type_oid()) => node.without_type(),
            NodeTag::T_Var => self.exact_column(node, scope),
            NodeTag::T_CollateExpr => self.collated(node, scope),
            NodeTag::T_FuncExpr
            | NodeTag::T_RelabelType
            | NodeTag::T_CoerceViaIO
            | NodeTag::T_ArrayCoerceExpr => match node.as_cast() {
                Some(_) => return without_added_cast(node),
                None => with_pinned_arguments(node),
            },
            NodeTag::T_CoalesceExpr | NodeTag::T_MinMaxExpr | NodeTag::T_CaseExpr => {
                with_bare_choices(node)
            }
            NodeTag::T_Aggref | NodeTag::T_WindowFunc => with_plain_extreme(node),
            NodeTag::T_CommonTableExpr => return with_pinned_recursion(node),
            NodeTag::T_Query => return with_bare_literals(node),
            // A variable of a JSON path can have only one of the server's own types.
            #[cfg(any(feature = "pg17", feature = "pg18"))]
            NodeTag::T_JsonExpr => {
                node.replace_json_variables(
                    |it| if is_plain(it.type_oid()) { pin(it) } else { it },
                );
                node
            }
            NodeTag::T_RowExpr => with_bare_fields(node),
            NodeTag::T_ArrayExpr | NodeTag::T_SubLink => node,
            _ => {
                let is_array_test = node.tag() == NodeTag::T_ScalarArrayOpExpr;
                let edit = |operation| self.operation(operation, is_array_test);
                return node.map_operations(edit).unwrap_or(node);
            }
        };
        // An array of ztext values cannot be compared with one of text, so arrays stay as they are.
        let makes_array = !matches!(node.tag(), NodeTag::T_Var | NodeTag::T_CollateExpr)
            && strings::is_plain_array(edited.type_oid());
        if makes_array { pin(edited) } else { edited }
    }

    fn exact_column_at(&self, value: Expr, scope: &Scope) -> Option<(Oid, i16)> {
        if self.exact_columns.is_empty() {
            return None;
        }
        let (table, number) = scope.stored_column(value)?;
        let key = i64::from(table.to_u32()) << 16 | i64::from(number);
        self.exact_columns.contains(&key).then_some((table, number))
    }

    /// Pins a column that is about to lose its collation, and names that collation.
    fn exact_column(&mut self, column: Expr, scope: &Scope) -> Expr {
        let loses_collation = self.to_code_points && is_plain(column.type_oid());
        if !loses_collation || self.exact_column_at(column, scope).is_none() {
            return column;
        }
        let pinned = match column.collation() {
            pg_sys::DEFAULT_COLLATION_OID => pin(column),
            collation => pin(column).collate(collation),
        };
        self.pinned_columns.push((pinned, column));
        pinned
    }

    /// The column, if `exact_column` made `value` of one.
    fn unpinned_column(&self, value: Expr) -> Option<Expr> {
        let is_value = |pinned: Expr| pinned.raw::<()>() == value.raw();
        let found = self.pinned_columns.iter().find(|pair| is_value(pair.0));
        found.map(|pair| pair.1)
    }

    /// Lets a view's or a function's own columns have the new type, so that a view stays updatable.
    /// A column stays pinned if its order may decide which rows there are.
    fn unpin_outputs(&self, query: Expr) {
        let order_matters = query.fields::<pg_sys::Query>().is_some_and(|it| {
            let has_limit = !it.limitCount.is_null() || !it.limitOffset.is_null();
            has_limit || it.hasDistinctOn || it.hasWindowFuncs
        });
        for output in query.outputs() {
            if let Some(column) = self.unpinned_column(output.value())
                && !(order_matters && output.is_key())
            {
                output.set_value(column);
            }
        }
    }

    /// Only plain text can have a `COLLATE` clause, unless the new type is collatable.
    /// When a column gets its collation back, the clause that `exact_column` added is removed.
    fn collated(&self, node: Expr, scope: &Scope) -> Expr {
        let (value, collation) = node.collate_clause().expect("the node is a COLLATE clause");
        if self.to_code_points {
            let is_pinned = value.as_cast().is_some_and(|cast| !cast.is_implicit);
            let needs_pin = is_plain(value.type_oid()) && value.collate_clause().is_none();
            return if needs_pin && !is_pinned {
                pin(value).collate_again(collation)
            } else {
                node
            };
        }
        let column = std::iter::successors(Some(value), |value| Some(value.as_cast()?.value));
        let restored = column
            .last()
            .filter(|column| strings::sorts_by_code_point(column.type_oid()))
            .and_then(|column| self.exact_column_at(column, scope))
            .and_then(|(table, number)| former_collation(table, number));
        if restored == Some(collation) {
            value
        } else {
            node
        }
    }

    /// Edits a comparison of strings, or any other use of an operator of ztext's.
    fn operation(&self, operation: Operation, is_array_test: bool) -> Option<Operation> {
        let is_own = operation.operand_types().into_iter().any(is_compressed)
            && function_name(operation.function()).starts_with("ztext_");
        let comparison = comparison_in(pg_sys::TEXT_BTREE_FAM_OID, operation.operator);
        if !is_own && comparison.is_none() {
            return None;
        }
        let mut operands = without_code_point_clause(operation.operands).map(bare_operand);
        if is_array_test {
            operands[1] = bare_list(operands[1]);
        }
        let is_equality = comparison.is_some_and(Comparison::is_equality);
        // Equality needs no collation, and any other test may have one from its other operand.
        operands = operands.map(|operand| match self.unpinned_column(operand) {
            Some(column) if is_equality => column,
            Some(column) if column.collation() != operation.collation => pin(column),
            _ => operand,
        });
        let is_order = operator_name(operation.operator)
            .is_some_and(|name| [&b"<"[..], b"<=", b">", b">="].contains(&&name[..]));
        if self.to_code_points && is_order {
            operands = with_one_model(operands);
        }
        // The operator is printed without a schema if it is the one that the name finds.
        let mut types = operands.map(Expr::type_oid);
        if is_array_test {
            types[1] = element_type(types[1]).unwrap_or(types[1]);
        }
        Some(Operation {
            operator: operator_named_like(operation.operator, types).unwrap_or(operation.operator),
            operands,
            ..operation
        })
    }
}

fn pin(value: Expr) -> Expr {
    value.printed_as_cast(value.type_oid(), value.typmod())
}

/// Removes a cast that the parser or `restorable` added because of a ztext type.
fn without_added_cast(node: Expr) -> Expr {
    let cast = node.as_cast().expect("the node is a cast");
    let to = node.type_oid();
    if cast.value.tag() == NodeTag::T_NullIfExpr && is_compressed(to) {
        let with_column = |nullif: Operation| {
            let (_, column) = ColumnType::under_cast(nullif.operands[0])?;
            let operands = [column, nullif.operands[1]];
            Some(Operation { operands, ..nullif })
        };
        if let Some(nullif) = cast.value.map_operations(with_column) {
            return nullif;
        }
    }
    // A cast to text stays, since it changes nothing once the value is plain text again.
    let involves_ztext =
        holds_codes(to) || holds_codes(cast.value.type_oid()) && to != pg_sys::TEXTOID;
    if cast.is_implicit && involves_ztext {
        cast.value
    } else {
        node
    }
}

/// Pins each argument that is declared as `varchar`, or that must have the same type as another.
/// A ztext value would choose a function of the same name that takes `text`, or find none.
fn with_pinned_arguments(node: Expr) -> Expr {
    let call = node.function_call().expect("the node is a call");
    let declared = argument_types(call.function);
    let must_agree = [
        pg_sys::ANYELEMENTOID,
        pg_sys::ANYNONARRAYOID,
        pg_sys::ANYARRAYOID,
    ];
    let needs_one_type = declared.iter().filter(|it| must_agree.contains(it)).count() > 1;
    if !needs_one_type && !declared.contains(&pg_sys::VARCHAROID) {
        return node;
    }
    let edit = |&argument: &Expr| {
        let is_named = argument.tag() == NodeTag::T_NamedArgExpr;
        if is_plain(argument.type_oid()) && !is_named {
            pin(argument)
        } else {
            argument
        }
    };
    node.call_with(&call.arguments.iter().map(edit).collect::<Vec<_>>())
}

/// Lets `COALESCE(name, '')` and its like take the type of their first operand that is no literal.
fn with_bare_choices(node: Expr) -> Expr {
    let common = node.type_oid();
    // A dump spells out the casts between two ztext types.
    node.replace_choices(|choice| match choice.as_cast() {
        Some(cast) if is_compressed(common) && choice.typmod() < 0 => cast.value,
        _ => choice,
    });
    let decides = node.choices().into_iter().find(|one| !one.is_constant());
    if is_plain(common) && decides.is_some_and(|first| first.as_cast().is_none()) {
        node.replace_choices(Expr::without_type);
    }
    node
}

/// Removes the casts to a ztext type from the fields of `ROW(...)::type`.
/// The parser adds them, but marks them as explicit.
fn with_bare_fields(row: Expr) -> Expr {
    row.replace_typed_fields(|mut field| {
        while let Some(cast) = field.as_cast().filter(|_| is_compressed(field.type_oid())) {
            field = cast.value;
        }
        field
    });
    row
}

/// Lets `min` and `max` find the aggregate of the new type.
fn with_plain_extreme(node: Expr) -> Expr {
    let (function, arguments) = node.aggregate_call().expect("the node is an aggregate");
    if let [argument] = arguments[..] {
        let is_own = is_compressed(node.type_oid());
        let plain = match function_name(function).as_str() {
            "min" => pg_sys::F_MIN_TEXT.into(),
            "max" => pg_sys::F_MAX_TEXT.into(),
            _ => return node,
        };
        if is_own || function == plain {
            node.set_aggregate_call(plain, bare_operand(argument));
        }
    }
    node
}

/// Lets a literal in a branch of a UNION take the type of the other branches.
/// One that was written with a cast is named after its type, and keeps the cast.
fn with_bare_literals(query: Expr) -> Expr {
    for output in query.branches().into_iter().flat_map(Expr::outputs) {
        if output.is_unnamed() && is_plain(output.value().type_oid()) {
            output.set_value(output.value().without_type());
        }
    }
    query
}

/// Pins the columns of a recursive query, whose branches must agree on their types.
fn with_pinned_recursion(node: Expr) -> Expr {
    let branches = node.recursive_query().map_or(Vec::new(), Expr::branches);
    for output in branches.into_iter().flat_map(Expr::outputs) {
        let keeps_type = matches!(output.value().tag(), NodeTag::T_Const | NodeTag::T_OpExpr);
        if is_plain(output.value().type_oid()) && !keeps_type {
            output.set_value(pin(output.value()));
        }
    }
    node
}

/// An operand without the cast from `varchar` to `text`, or from `char(n)` to its stand-in.
fn bare_operand(operand: Expr) -> Expr {
    let Some(cast) = operand.as_cast() else {
        return operand;
    };
    let types = [cast.value.type_oid(), operand.type_oid()];
    let is_stand_in = types[0] == pg_sys::BPCHAROID && unpadded(types[1]) != types[1];
    if types == [pg_sys::VARCHAROID, pg_sys::TEXTOID] && !cast.value.is_constant() || is_stand_in {
        cast.value
    } else {
        operand
    }
}

/// The array of `ANY` or `ALL` without the casts that were added to it.
fn bare_list(array: Expr) -> Expr {
    match array.as_cast() {
        Some(cast) if cast.is_implicit || cast.value.type_oid() == array.type_oid() => {
            bare_list(cast.value)
        }
        _ => array,
    }
}

/// Undoes the doubled `COLLATE "C"` that `restorable` adds, and its cast of the ztext operand.
fn without_code_point_clause([left, right]: [Expr; 2]) -> [Expr; 2] {
    let doubled = left
        .collate_clause()
        .and_then(|(inner, outer)| inner.collate_clause().filter(|clause| clause.1 == outer));
    let Some((left, pg_sys::C_COLLATION_OID)) = doubled else {
        return [left, right];
    };
    [left, right].map(|operand| ColumnType::under_cast(operand).map_or(operand, |found| found.1))
}

/// Casts one operand of an ordering test to text, where the two might end up with different models.
/// Two types that sort by code point have no `<` between them, but each has one with text.
fn with_one_model(mut operands: [Expr; 2]) -> [Expr; 2] {
    let coded = operands
        .iter()
        .position(|operand| strings::sorts_by_code_point(operand.type_oid()));
    if let Some(other) = coded.map(|coded| &mut operands[1 - coded])
        && strings::is_string(other.type_oid())
        && !other.is_constant()
        && other.collate_clause().is_none()
    {
        *other = other.printed_as_cast(pg_sys::TEXTOID, -1);
    }
    operands
}

/// Added to a marker's column number if the value has a length limit.
const WITH_LIMIT: i32 = 10_000;

/// A rule must return the exact types of its table, which are not known before the conversion.
/// So each string is cast to `marker(column number)`, which `fill_returned_types` later replaces.
fn mark_returned_values(action: Expr, marker: Oid) {
    let is_select = action
        .fields::<pg_sys::Query>()
        .is_some_and(|query| query.returningList.is_null());
    if is_select {
        return;
    }
    for (output, number) in action.outputs().into_iter().zip(1..) {
        let value = output.value();
        let type_oid = value.type_oid();
        if strings::is_string(type_oid) || type_oid == pg_sys::UNKNOWNOID {
            let to_ztext = value.as_cast().filter(|_| is_compressed(type_oid));
            let value = to_ztext.map_or(value, |cast| cast.value);
            let label = number + if value.typmod() < 0 { 0 } else { WITH_LIMIT };
            output.set_value(value.printed_as_cast(marker, label));
        }
    }
}
