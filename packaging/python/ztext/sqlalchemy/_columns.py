"""Recognizes the references to compressed columns in a statement, and has the nodes that replace them."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Dialect
from sqlalchemy.sql import elements, selectable
from sqlalchemy.types import NullType

from .. import _sql
from ._type import model_of


class Rendered(elements.ColumnElement[Any]):
    """Replaces an expression while a statement is compiled. It compiles that, and applies `change` to the SQL."""

    inherit_cache = False

    def __init__(self, element: Any, change: Callable[[str], str]) -> None:
        self.element = element
        self.change = change
        self.type = getattr(element, "type", NullType())

    @property
    def _from_objects(self) -> Any:
        return self.element._from_objects

    def self_group(self, against: Any = None) -> Any:
        return self

    def _compiler_dispatch(self, visitor: Any, **kwargs: Any) -> str:
        return self.change(visitor.process(self.element, **kwargs))


@dataclass
class WantedCodes:
    """The result columns that a subquery must return as codes, with their models.

    They are given by position if the subquery is compared with something, and by name if it is in a FROM clause.
    """

    in_order: list[str | None] = field(default_factory=list)
    by_name: dict[str, str] = field(default_factory=dict)

    @contextlib.contextmanager
    def in_next_select(self, compiler: Any) -> Iterator[None]:
        """Applies this request to the SELECT that the compiler is about to push on its stack."""
        by_depth = vars(compiler).setdefault("ztext_wanted_codes", {})
        depth = len(compiler.stack) + 1
        by_depth[depth] = self
        try:
            yield
        finally:
            del by_depth[depth]

    @staticmethod
    def at(compiler: Any, depth: int) -> WantedCodes:
        """The request for the statement at a depth of the compiler's stack. The outermost statement has depth 1."""
        return vars(compiler).get("ztext_wanted_codes", {}).get(depth) or WantedCodes()


def code(element: Any, model: str) -> Rendered:
    """A node that compiles to the code of an expression."""
    return Rendered(element, lambda sql: _sql.code_of(sql, model))


def unwrapped(element: Any) -> Any:
    """An expression without the labels, parentheses and coercions that leave its SQL value as it is."""
    while True:
        if isinstance(element, elements.TypeCoerce):
            element = element.typed_expression if isinstance(element.clause, elements.BindParameter) else element.clause
        elif isinstance(element, elements.Label | elements.Grouping) and not is_subquery(element):
            element = element.element
        else:
            return element


def is_subquery(element: Any) -> bool:
    return isinstance(element, selectable.ScalarSelect)


def stored_model(element: Any, dialect: Dialect) -> str | None:
    """The model of a bare column that holds codes. Any other expression gives `None`: it is text, whatever its type."""
    column = unwrapped(element)
    if not isinstance(column, elements.ColumnClause):
        return None
    source: Any = column.table
    if source is None or isinstance(source, selectable.TableClause):
        return model_of(column.type, dialect)
    # For a column of an alias or a subquery, `_proxies` has the expressions that it stands for.
    if not column._proxies:
        return None
    if isinstance(source, selectable.Subquery | selectable.CTE):
        return stored_model(column._proxies[0], dialect) if _returns_codes(source) else None
    return stored_model(column._proxies[0], dialect) if isinstance(source, selectable.Alias) else None


def _returns_codes(subquery: Any) -> bool:
    """Whether a subquery in FROM returns its bare columns as codes, which lets the outer query use their indexes.

    A compound or recursive query returns text, because its parts may have different models.
    """
    return isinstance(subquery.element, selectable.Select) and not getattr(subquery, "recursive", False)


def selected(query: Any) -> list[Any]:
    """The result columns of a query. For a compound query, such as a UNION, those of all its parts are included."""
    if isinstance(query, selectable.ScalarSelect | selectable.SelectStatementGrouping):
        return selected(query.element)
    if isinstance(query, selectable.CompoundSelect):
        return [column for part in query.selects for column in selected(part)]
    return list(getattr(query, "_all_selected_columns", ()))
