"""Casts a compressed value to text in the few places where PostgreSQL does not do so itself."""

from __future__ import annotations

from typing import Any

from sqlalchemy import ARRAY, String
from sqlalchemy.dialects.postgresql.base import PGCompiler
from sqlalchemy.sql import elements, functions, operators, visitors

from .. import _sql
from .._hooks import around
from ._columns import Rendered, is_subquery, selected, unwrapped
from ._type import ZText, model_of, resolved

_INEQUALITIES = {operators.lt, operators.le, operators.gt, operators.ge, operators.between_op, operators.not_between_op}
# These functions return one of their arguments, so their result may have a ztext type.
_RETURNING_AN_ARGUMENT = {"coalesce", "nullif", "greatest", "least", "min", "max"}


@around(PGCompiler, "visit_binary")
def _visit_binary(original: Any, compiler: Any, binary: Any, **kwargs: Any) -> Any:
    if isinstance(unwrapped(binary.left), elements.Tuple):
        parts = unwrapped(binary.left).clauses
        others = _rows(binary.right)
        casts = [
            _needs_text(part, [row[index] for row in others if len(row) == len(parts)], compiler)
            for index, part in enumerate(parts)
        ]
        if any(casts):
            binary = binary._clone()
            binary.left = unwrapped(binary.left)._clone()
            binary.left.clauses = [_as_text(part) if cast else part for part, cast in zip(parts, casts, strict=True)]
    elif _collates_compressed_value(binary, compiler) or (
        binary.operator in _INEQUALITIES and _needs_text(binary.left, [binary.right], compiler)
    ):
        binary = binary._clone()
        binary.left = _as_text(binary.left)
    return original(compiler, binary, **kwargs)


def _collates_compressed_value(binary: Any, compiler: Any) -> bool:
    """Whether a COLLATE is applied to a compressed value, or to the operand on its right.

    Both need a cast. The ztext types have no collation, and the server drops the COLLATE of a literal beside them.
    """
    operators_used = (binary.operator, getattr(unwrapped(binary.right), "operator", None))
    return operators.collate in operators_used and bool(_models(binary.left, compiler))


def _needs_text(operand: Any, others: list[Any], compiler: Any) -> bool:
    """Whether an operand is compared with another ztext type.

    Two different ztext types have no ordering operators between them, and cannot be compared within row values.
    """
    own = _models(operand, compiler)
    return bool(own) and len(own.union(*(_models(other, compiler) for other in others))) > 1


def _rows(operand: Any) -> list[list[Any]]:
    """The row values on the right side of a comparison. Rows that are passed as a parameter are left out."""
    operand = unwrapped(operand)
    if is_subquery(operand):
        return [list(operand.element.selected_columns)]
    if isinstance(operand, elements.Tuple):
        return [list(operand.clauses)]
    return [row for item in getattr(operand, "clauses", ()) for row in _rows(item)]


def _models(operand: Any, compiler: Any) -> set[str]:
    """The models of the compressed values that an operand may evaluate to."""
    operand = unwrapped(operand)
    if isinstance(operand, elements.BindParameter):
        return set()
    # SQLAlchemy gives an expression the type of at most one of its arguments, so the arguments are checked too.
    type_ = resolved(getattr(operand, "type", None), compiler.dialect)
    if isinstance(operand, elements.Case):
        parts = [*(then for _, then in operand.whens), operand.else_]
    elif isinstance(operand, functions.Function):
        parts = list(operand.clauses) if operand.name.lower() in _RETURNING_AN_ARGUMENT else []
    elif is_subquery(operand):
        parts = selected(operand)
    elif isinstance(operand, elements.ColumnClause):
        parts = list(operand._proxies)
    else:
        # The bounds of BETWEEN are joined by AND.
        parts = operand.clauses if getattr(operand, "operator", None) is operators.and_ else []
    own = {type_.model} if isinstance(type_, ZText) else set()
    return own.union(*(_models(part, compiler) for part in parts))


def _as_text(operand: Any) -> Any:
    return Rendered(operand, lambda sql: f"CAST({sql} AS TEXT)")


@around(PGCompiler, "_label_select_column")
def _result_column(original: Any, compiler: Any, select: Any, column: Any, *args: Any, **kwargs: Any) -> Any:
    """Casts an array of compressed values to `TEXT[]`. A driver would return an unknown array type as one string."""
    sql = original(compiler, select, column, *args, **kwargs)
    type_ = resolved(column.type, compiler.dialect)
    if not isinstance(type_, ARRAY) or not _may_hold_compressed(column, type_.item_type, compiler):
        return sql
    expression, alias = _sql.split_alias(sql)
    return f"CAST({expression} AS TEXT[]){alias}"


def _may_hold_compressed(array: Any, item_type: Any, compiler: Any) -> bool:
    if model_of(item_type, compiler.dialect):
        return True
    parts = list(visitors.iterate(array))
    if item_type._isnull:
        calls = (part for part in parts if isinstance(part, functions.array_agg))
        return any(_models(argument, compiler) for call in calls for argument in call.clauses)
    return isinstance(item_type, String) and any(_models(part, compiler) for part in parts)
