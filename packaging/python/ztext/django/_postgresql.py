"""Casts a compressed value to text in the few places where PostgreSQL does not do so itself."""

from __future__ import annotations

import copy
from typing import Any

from django.db import models
from django.db.models import lookups
from django.db.models.expressions import BaseExpression, Col
from django.db.models.functions import Collate
from django.db.models.sql.compiler import SQLCompiler

from .._hooks import around
from ._columns import Rendered, query_of, selected
from ._field import model_of

_INEQUALITIES = {"gt", "gte", "lt", "lte", "range"}


@around(SQLCompiler, "compile")
def _compile(original: Any, compiler: Any, node: Any) -> Any:
    if compiler.connection.vendor != "postgresql":
        return original(compiler, node)
    if (
        type(node) is lookups.StartsWith
        and isinstance(node.rhs, str)
        and isinstance(node.lhs, Col)
        and _models(node.lhs)
    ):
        # For LIKE, Django casts the column to text, which hides its index. `^@` is the "starts with" operator.
        column, params = compiler.compile(node.lhs)
        return f"{column} ^@ %s", [*params, node.rhs]
    if isinstance(node, Collate) and _models(node):
        # The ztext types have no collation.
        node = node.copy()
        node.source_expressions = [_as_text(node.source_expressions[0])]
    elif isinstance(node, lookups.Lookup) and _needs_text(node):
        node = copy.copy(node)
        node.lhs = _as_text(node.lhs)
    return original(compiler, node)


def _needs_text(lookup: Any) -> bool:
    """Whether the left side of a lookup must be cast to text.

    There are two such cases. Two different ztext types have no ordering operators between them.
    And the server drops the COLLATE of a literal that is compared with a ztext value.
    """
    if not _is_text(getattr(lookup.lhs, "_output_field_or_none", None)) or not _models(lookup.lhs):
        return False
    is_inequality = lookup.lookup_name in _INEQUALITIES
    return isinstance(lookup.rhs, Collate) or (is_inequality and len(_models(lookup.lhs) | _models(lookup.rhs)) > 1)


def _models(expression: Any) -> set[str]:
    """The models of the compressed columns whose values an expression may return."""
    if isinstance(expression, Col):
        return set(filter(None, [model_of(expression.target)]))
    if query := query_of(expression):
        parts = selected(query)
    elif isinstance(expression, list | tuple):
        parts = list(expression)
    elif isinstance(expression, models.When):
        parts = [expression.result]
    else:
        parts = expression.get_source_expressions() if hasattr(expression, "get_source_expressions") else []
    return {model for part in parts for model in _models(part)}


def _as_text(expression: Any) -> Any:
    return expression if isinstance(expression, Collate) else Rendered(expression, lambda sql: f"CAST({sql} AS text)")


def _is_text(field: Any) -> bool:
    return isinstance(field, models.TextField | models.CharField) or bool(model_of(field))


@around(BaseExpression, "select_format")
def _result(original: Any, expression: Any, compiler: Any, sql: str, params: Any) -> Any:
    """Casts an array of compressed values to `text[]`. The driver would return an unknown array type as one string."""
    sql, params = original(expression, compiler, sql, params)
    if compiler.connection.vendor != "postgresql":
        return sql, params
    item = getattr(expression.output_field, "base_field", None)
    is_compressed = model_of(item) or (_is_text(item) and _models(expression))
    return (f"({sql})::text[]" if is_compressed else sql), params
