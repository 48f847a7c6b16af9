"""Keeps SQLite's choice of a collation as it is for a text column.

A comparison takes the collation of its first operand that is a column. The text of a compressed column is an
expression, so SQLite would pass over it and take the NOCASE of a later column. So that column is written as an
expression too. Where it is out of reach, as in a subquery, the text is marked BINARY. That is the second choice,
because a COLLATE also affects the expressions around it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import models
from django.db.models.expressions import Col
from django.db.models.functions import Cast, Collate

from .. import _sql
from ._columns import Rendered, query_of, selected, stored_model, unwrapped


def with_own_collation(operands: Sequence[Any]) -> list[Any]:
    """The operands of one comparison, changed where that is needed."""
    columns = [index for index, operand in enumerate(operands) if isinstance(_column(operand), Col)]
    if not columns or not stored_model(_column(operands[columns[0]])):
        return list(operands)
    collated = [index for index in range(columns[0], len(operands)) if has_collated_column([operands[index]])]
    if not collated or any(map(_names_collation, operands)):
        return list(operands)
    if all(isinstance(unwrapped(operands[index]), Col) for index in collated):
        changed, change = collated, _sql.without_collation
    else:
        changed, change = columns[:1], _sql.with_binary_collation
    return [Rendered(operand, change) if index in changed else operand for index, operand in enumerate(operands)]


def has_collated_column(operands: Iterable[Any]) -> bool:
    for operand in map(_column, operands):
        if query := query_of(operand):
            found = has_collated_column(selected(query))
        else:
            found = isinstance(operand, Col) and bool(getattr(operand.output_field, "db_collation", None))
        if found:
            return True
    return False


def _column(operand: Any) -> Any:
    """A cast keeps the collation of its argument."""
    operand = unwrapped(operand)
    return _column(operand.source_expressions[0]) if isinstance(operand, Cast) else operand


def _names_collation(operand: Any) -> bool:
    parts = selected(query) if (query := query_of(operand)) else [operand]
    expressions = (part for part in parts if isinstance(part, models.Expression))
    return any(isinstance(node, Collate) for expression in expressions for node in expression.flatten())
