"""Finds out which references in a statement are to columns that hold codes, on SQLite."""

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
    """Stands in for an expression while a statement is compiled, and changes the SQL that it gives."""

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
    """The results of a subquery that must be codes, with their models: by position, or else by name."""

    in_order: list[str | None] = field(default_factory=list)
    by_name: dict[str, str] = field(default_factory=dict)

    @contextlib.contextmanager
    def in_next_select(self, compiler: Any) -> Iterator[None]:
        depths, depth = vars(compiler).setdefault("ztext_wanted_codes", {}), len(compiler.stack) + 1
        depths[depth] = self
        try:
            yield
        finally:
            del depths[depth]

    @staticmethod
    def at(compiler: Any, depth: int) -> WantedCodes:
        """What is wanted of the statement at a depth of the compiler's stack, where the outermost has depth 1."""
        return vars(compiler).get("ztext_wanted_codes", {}).get(depth) or WantedCodes()


def code(element: Any, model: str) -> Rendered:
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
    """The model of a bare reference to a column that holds codes. Every other expression is text, whatever its type."""
    column = unwrapped(element)
    if not isinstance(column, elements.ColumnClause):
        return None
    source: Any = column.table
    if source is None or isinstance(source, selectable.TableClause):
        return model_of(column.type, dialect)
    if not column._proxies:
        return None
    if isinstance(source, selectable.Subquery | selectable.CTE):
        return stored_model(column._proxies[0], dialect) if _passes_codes(source) else None
    return stored_model(column._proxies[0], dialect) if isinstance(source, selectable.Alias) else None


def _passes_codes(subquery: Any) -> bool:
    """Whether a subquery in FROM gives the codes of the bare columns that it selects, so that indexes reach through it.

    The parts of a compound or a recursive query may differ in their models, so those give text.
    """
    return isinstance(subquery.element, selectable.Select) and not getattr(subquery, "recursive", False)


def selected(query: Any) -> list[Any]:
    """The result columns of a query, and of every part of a compound one."""
    if isinstance(query, selectable.ScalarSelect | selectable.SelectStatementGrouping):
        return selected(query.element)
    if isinstance(query, selectable.CompoundSelect):
        return [column for part in query.selects for column in selected(part)]
    return list(getattr(query, "_all_selected_columns", ()))
