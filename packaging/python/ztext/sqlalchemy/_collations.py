"""Makes SQLite choose the same collation for a compressed column as it would for a text column.

A comparison takes the collation of its first operand that is a column. The text of a compressed column is an
expression, so SQLite would skip it and take the collation of a later column, such as NOCASE. Any plain text column
may have such a collation in the database, even if its `Table` declares none.

There are two fixes:

- Add COLLATE BINARY to the compressed column's text. This is the usual fix, since the other column's index stays
  usable.
- Wrap the other column in an expression, which has no collation. This is used inside a larger expression, because a
  COLLATE would also affect the expressions around it. It is also used in constraints and indexes. It is used only if
  the other column is not inside a cast.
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
    """Records for `is_in_expression` that a function, a cast or a CASE of the current statement is being compiled."""
    before = vars(compiler).get("ztext_expression_depth")
    compiler.ztext_expression_depth = len(compiler.stack)
    try:
        yield
    finally:
        compiler.ztext_expression_depth = before


def is_in_expression(compiler: Any) -> bool:
    return bool(vars(compiler).get("ztext_expression_depth") == len(compiler.stack))


def with_own_collation(operands: Sequence[Any], compiler: Any) -> list[Any]:
    """The operands of one comparison, with one of the two fixes applied if needed."""
    columns = [
        index for index, operand in enumerate(operands) if isinstance(_without_casts(operand), elements.ColumnClause)
    ]
    if not columns or not needs_binary_collation(operands[columns[0]], operands[columns[0] + 1 :], compiler):
        return list(operands)
    if any(map(_has_explicit_collation, operands)):
        return list(operands)
    collated = [index for index in columns if may_have_collation([operands[index]], compiler)]
    # `without_collation` casts to TEXT, which would override the affinity of a cast to another type.
    are_uncast = all(isinstance(unwrapped(operands[index]), elements.ColumnClause) for index in collated)
    if are_uncast and (is_in_expression(compiler) or _is_in_definition(compiler)):
        to_fix = collated
        fix = _sql.without_collation
    else:
        to_fix = columns[:1]
        fix = _sql.with_binary_collation
    return [Rendered(operand, fix) if index in to_fix else operand for index, operand in enumerate(operands)]


def needs_binary_collation(operand: Any, others: Sequence[Any], compiler: Any) -> bool:
    """Whether an operand is a compressed column that would wrongly take the collation of another operand."""
    if not stored_model(_without_casts(operand), compiler.dialect):
        return False
    return may_have_collation(others, compiler) and not any(map(_has_explicit_collation, others))


def may_have_collation(operands: Iterable[Any], compiler: Any) -> bool:
    """Whether any of the operands is a plain text column. In a definition, it must also declare a collation."""
    for column in map(_without_casts, operands):
        type_ = resolved(getattr(column, "type", None), compiler.dialect)
        is_text_column = isinstance(column, elements.ColumnClause) and isinstance(type_, String)
        if is_text_column and (type_.collation or not _is_in_definition(compiler)):
            return True
    return False


def _is_in_definition(compiler: Any) -> bool:
    """Whether a constraint, an index or a conflict target is being compiled.

    A constraint or an index relies on the collations that the `Table` declares.
    A conflict target does the same, because it must be spelled as its index is.
    """
    return not compiler.stack or vars(compiler).get("ztext_in_conflict_target", False)


def _without_casts(operand: Any) -> Any:
    """The expression inside any casts. A cast keeps the collation of its argument."""
    operand = unwrapped(operand)
    return _without_casts(operand.clause) if isinstance(operand, elements.Cast) else operand


def _has_explicit_collation(operand: Any) -> bool:
    parts = selected(unwrapped(operand)) if is_subquery(unwrapped(operand)) else [operand]
    return any(isinstance(element, elements.CollationClause) for part in parts for element in visitors.iterate(part))
