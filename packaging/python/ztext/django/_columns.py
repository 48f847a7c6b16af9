"""Recognizes the references to compressed columns in a query, and has the nodes that replace them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.db import models
from django.db.models.expressions import Col
from django.db.models.sql import Query

from ._field import model_of


class Code(Col):
    """A reference to a compressed column that compiles to the stored BLOB, without decompressing it."""

    @classmethod
    def of(cls, column: Any) -> Code:
        column = unwrapped(column)
        return cls(column.alias, column.target, column.output_field)


class Rendered(models.Func):
    """Replaces an expression while a query is compiled. It compiles the expression, and applies `change` to the SQL."""

    def __init__(self, expression: Any, change: Callable[[str], str]) -> None:
        super().__init__(expression, output_field=models.TextField())
        self.change = change

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        sql, params = compiler.compile(self.source_expressions[0])
        return self.change(sql), params


def unwrapped(expression: Any) -> Any:
    """The expression inside any `ExpressionWrapper` of type text, which adds nothing to the SQL."""
    while type(expression) is models.ExpressionWrapper and isinstance(expression.output_field, models.TextField):
        expression = expression.expression
    return expression


def stored_model(expression: Any) -> str | None:
    """The model of a bare compressed column. Any other expression gives `None`: it is text, whatever its field says."""
    column = unwrapped(expression)
    return model_of(column.target) if type(column) is Col else None


def query_of(expression: Any) -> Any:
    """The query of a subquery, or `None` for any other expression."""
    if type(expression) is models.Subquery:
        return expression.query
    return expression if isinstance(expression, Query) else None


def selected(query: Any) -> list[Any]:
    """The result columns of a query. For a compound query, such as a UNION, those of all its parts are included."""
    own = [*query.select, *query.annotation_select.values()]
    if query.default_cols:
        own += [field.cached_col for field in query.model._meta.concrete_fields]
    return own + [column for part in query.combined_queries for column in selected(part)]
