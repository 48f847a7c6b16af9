"""Keeps SQLite's choice of a collation as it is for a text column.

A comparison takes the collation of its first operand that is a column. The text of a compressed column is an
expression, so SQLite would pass over it and take the NOCASE of a later column. Any plain text column may have a
collation that its model does not declare.

So the text is marked BINARY, which leaves the other column's index usable. But a COLLATE also affects the expressions
around it. Inside an expression, the other column is therefore written as an expression too, where it is within reach.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db import models
from django.db.models.expressions import Col
from django.db.models.functions import Cast, Collate

from .. import _sql
from ._columns import Rendered, query_of, selected, stored_model, unwrapped
from ._field import model_of


@contextlib.contextmanager
def entering(compiler: Any, node: Any) -> Iterator[None]:
    """Notes whether the node that is being compiled is a function or a CASE, or is inside one."""
    before = is_in_expression(compiler)
    compiler.ztext_is_in_expression = before or isinstance(node, models.Func | models.Case)
    try:
        yield
    finally:
        compiler.ztext_is_in_expression = before


def with_own_collation(operands: Sequence[Any], compiler: Any) -> list[Any]:
    """The operands of one comparison, changed where that is needed. A join has no `compiler`."""
    columns = [index for index, operand in enumerate(operands) if isinstance(_column(operand), Col)]
    if not columns or not needs_mark(operands[columns[0]], operands[columns[0] + 1 :]):
        return list(operands)
    if any(map(_names_collation, operands)):
        return list(operands)
    collated = [index for index in columns if may_have_collation([operands[index]])]
    if is_in_expression(compiler) and all(isinstance(unwrapped(operands[index]), Col) for index in collated):
        changed, change = collated, _sql.without_collation
    else:
        changed, change = columns[:1], _sql.with_binary_collation
    return [Rendered(operand, change) if index in changed else operand for index, operand in enumerate(operands)]


def is_in_expression(compiler: Any) -> bool:
    return getattr(compiler, "ztext_is_in_expression", False)


def needs_mark(operand: Any, others: Sequence[Any]) -> bool:
    """Whether an operand is a compressed column that could take the collation of one of the others."""
    return (
        bool(stored_model(_column(operand))) and may_have_collation(others) and not any(map(_names_collation, others))
    )


def may_have_collation(operands: Iterable[Any]) -> bool:
    return any(isinstance(column, Col) and _is_plain_text(column.target) for column in map(_column, operands))


def _is_plain_text(field: Any) -> bool:
    while isinstance(field, models.ForeignKey):
        field = field.target_field
    field = field.output_field if getattr(field, "generated", False) else field
    return isinstance(field, models.CharField | models.TextField | models.FileField) and not model_of(field)


def _column(operand: Any) -> Any:
    """A cast keeps the collation of its argument."""
    operand = unwrapped(operand)
    return _column(operand.source_expressions[0]) if isinstance(operand, Cast) else operand


def _names_collation(operand: Any) -> bool:
    parts = selected(query) if (query := query_of(operand)) else [operand]
    expressions = (part for part in parts if isinstance(part, models.Expression))
    return any(isinstance(node, Collate) for expression in expressions for node in expression.flatten())
