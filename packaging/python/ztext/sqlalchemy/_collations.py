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

from sqlalchemy import String
from sqlalchemy.sql import elements, visitors

from .. import _sql
from ._columns import Rendered, is_subquery, selected, stored_model, unwrapped
from ._type import resolved


@contextlib.contextmanager
def in_expression(compiler: Any) -> Iterator[None]:
    """Notes that a function, a cast or a CASE of the current statement is being compiled."""
    before = vars(compiler).get("ztext_expression_depth")
    compiler.ztext_expression_depth = len(compiler.stack)
    try:
        yield
    finally:
        compiler.ztext_expression_depth = before


def is_in_expression(compiler: Any) -> bool:
    return bool(vars(compiler).get("ztext_expression_depth") == len(compiler.stack))


def with_own_collation(operands: Sequence[Any], compiler: Any) -> list[Any]:
    """The operands of one comparison, changed where that is needed."""
    columns = [index for index, operand in enumerate(operands) if isinstance(_column(operand), elements.ColumnClause)]
    if not columns or not needs_mark(operands[columns[0]], operands[columns[0] + 1 :], compiler):
        return list(operands)
    if any(map(_names_collation, operands)):
        return list(operands)
    if is_in_expression(compiler) or _is_in_definition(compiler):
        changed = [index for index in columns if may_have_collation([operands[index]], compiler)]
        change = _sql.without_collation
    else:
        changed, change = columns[:1], _sql.with_binary_collation
    if not all(isinstance(unwrapped(operands[index]), elements.ColumnClause) for index in changed):
        # A cast to another type must keep its affinity.
        changed, change = columns[:1], _sql.with_binary_collation
    return [Rendered(operand, change) if index in changed else operand for index, operand in enumerate(operands)]


def needs_mark(operand: Any, others: Sequence[Any], compiler: Any) -> bool:
    """Whether an operand is a compressed column that could take the collation of one of the others."""
    if not stored_model(_column(operand), compiler.dialect):
        return False
    return may_have_collation(others, compiler) and not any(map(_names_collation, others))


def may_have_collation(operands: Iterable[Any], compiler: Any) -> bool:
    for column in map(_column, operands):
        type_ = resolved(getattr(column, "type", None), compiler.dialect)
        is_text_column = isinstance(column, elements.ColumnClause) and isinstance(type_, String)
        if is_text_column and (type_.collation or not _is_in_definition(compiler)):
            return True
    return False


def _is_in_definition(compiler: Any) -> bool:
    """A constraint or an index goes by the model, and a conflict target must be spelled as its index is."""
    return not compiler.stack or vars(compiler).get("ztext_in_conflict_target", False)


def _column(operand: Any) -> Any:
    """A cast keeps the collation of its argument."""
    operand = unwrapped(operand)
    return _column(operand.clause) if isinstance(operand, elements.Cast) else operand


def _names_collation(operand: Any) -> bool:
    parts = selected(unwrapped(operand)) if is_subquery(unwrapped(operand)) else [operand]
    return any(isinstance(element, elements.CollationClause) for part in parts for element in visitors.iterate(part))
