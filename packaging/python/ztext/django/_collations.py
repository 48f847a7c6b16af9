"""Makes SQLite choose the same collation for a compressed column as it would for a text column.

A comparison takes the collation of its first operand that is a column. The text of a compressed column is an
expression, so SQLite would skip it and take the collation of a later column, such as NOCASE. Any plain text column
may have such a collation in the database, even if its Django model declares none.

There are two fixes:

- Add COLLATE BINARY to the compressed column's text. This is the usual fix, since the other column's index stays
  usable.
- Wrap the other column in an expression, which has no collation. This is used inside a function or a CASE, because a
  COLLATE would also affect the expressions around it. It is used only if the other column is not inside a cast.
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
def tracking_expressions(compiler: Any, node: Any) -> Iterator[None]:
    """While `node` is compiled, records for `is_in_expression` whether it is a function or a CASE, or is inside one."""
    before = is_in_expression(compiler)
    compiler.ztext_is_in_expression = before or isinstance(node, models.Func | models.Case)
    try:
        yield
    finally:
        compiler.ztext_is_in_expression = before


def with_own_collation(operands: Sequence[Any], compiler: Any) -> list[Any]:
    """The operands of one comparison, with one of the two fixes applied if needed. A join passes no `compiler`."""
    columns = [index for index, operand in enumerate(operands) if isinstance(_without_casts(operand), Col)]
    if not columns or not needs_binary_collation(operands[columns[0]], operands[columns[0] + 1 :]):
        return list(operands)
    if any(map(_has_explicit_collation, operands)):
        return list(operands)
    collated = [index for index in columns if may_have_collation([operands[index]])]
    if is_in_expression(compiler) and all(isinstance(unwrapped(operands[index]), Col) for index in collated):
        to_fix = collated
        fix = _sql.without_collation
    else:
        to_fix = columns[:1]
        fix = _sql.with_binary_collation
    return [Rendered(operand, fix) if index in to_fix else operand for index, operand in enumerate(operands)]


def is_in_expression(compiler: Any) -> bool:
    return getattr(compiler, "ztext_is_in_expression", False)


def needs_binary_collation(operand: Any, others: Sequence[Any]) -> bool:
    """Whether an operand is a compressed column that could wrongly take the collation of another operand."""
    if not stored_model(_without_casts(operand)):
        return False
    return may_have_collation(others) and not any(map(_has_explicit_collation, others))


def may_have_collation(operands: Iterable[Any]) -> bool:
    """Whether any of the operands is a plain text column."""
    return any(isinstance(column, Col) and _is_plain_text(column.target) for column in map(_without_casts, operands))


def _is_plain_text(field: Any) -> bool:
    while isinstance(field, models.ForeignKey):
        field = field.target_field
    field = field.output_field if getattr(field, "generated", False) else field
    return isinstance(field, models.CharField | models.TextField | models.FileField) and not model_of(field)


def _without_casts(operand: Any) -> Any:
    """The expression inside any casts. A cast keeps the collation of its argument."""
    operand = unwrapped(operand)
    return _without_casts(operand.source_expressions[0]) if isinstance(operand, Cast) else operand


def _has_explicit_collation(operand: Any) -> bool:
    parts = selected(query) if (query := query_of(operand)) else [operand]
    expressions = (part for part in parts if isinstance(part, models.Expression))
    return any(isinstance(node, Collate) for expression in expressions for node in expression.flatten())
