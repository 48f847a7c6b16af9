"""Keeps SQLite's choice of a collation as it is for a text column.

A comparison takes the collation of its first operand that is a column. The text of a compressed column is an
expression, so SQLite would pass over it and take the NOCASE of a later column. So that column is written as an
expression too. Where it is out of reach, as in a subquery, the text is marked BINARY. That is the second choice,
because a COLLATE also affects the expressions around it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Dialect
from sqlalchemy.sql import elements, visitors

from .. import _sql
from ._columns import Rendered, is_subquery, selected, stored_model, unwrapped
from ._type import resolved


def with_own_collation(operands: Sequence[Any], dialect: Dialect, can_change_others: bool = True) -> list[Any]:
    """The operands of one comparison, changed where that is needed."""
    columns = [index for index, operand in enumerate(operands) if isinstance(_column(operand), elements.ColumnClause)]
    if not columns or not stored_model(_column(operands[columns[0]]), dialect):
        return list(operands)
    collated = [index for index in range(columns[0], len(operands)) if has_collated_column([operands[index]], dialect)]
    if not collated or any(map(_names_collation, operands)):
        return list(operands)
    if can_change_others and all(isinstance(unwrapped(operands[index]), elements.ColumnClause) for index in collated):
        changed, change = collated, _sql.without_collation
    else:
        changed, change = columns[:1], _sql.with_binary_collation
    return [Rendered(operand, change) if index in changed else operand for index, operand in enumerate(operands)]


def has_collated_column(operands: Iterable[Any], dialect: Dialect) -> bool:
    for operand in map(_column, operands):
        if is_subquery(operand):
            found = has_collated_column(selected(operand), dialect)
        elif isinstance(operand, elements.ExpressionClauseList):
            found = has_collated_column(operand.clauses, dialect)
        else:
            found = bool(getattr(resolved(getattr(operand, "type", None), dialect), "collation", None))
        if found:
            return True
    return False


def _column(operand: Any) -> Any:
    """A cast keeps the collation of its argument."""
    operand = unwrapped(operand)
    return _column(operand.clause) if isinstance(operand, elements.Cast) else operand


def _names_collation(operand: Any) -> bool:
    parts = selected(unwrapped(operand)) if is_subquery(unwrapped(operand)) else [operand]
    return any(isinstance(element, elements.CollationClause) for part in parts for element in visitors.iterate(part))
