"""Makes `RawSQL`, `extra()` and `raw()` read the text of compressed columns, on SQLite."""

from __future__ import annotations

from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any

from django.db import NotSupportedError, connections
from django.db.models.expressions import RawSQL
from django.db.models.query import RawQuerySet
from django.db.models.sql import Query
from django.db.models.sql.where import ExtraWhere

from .. import _fragments, _lexer
from .._hooks import around
from ._field import PreparedCode, model_of

# The queries around the subquery that is being compiled, innermost first.
_outer_queries: ContextVar[tuple[Any, ...]] = ContextVar("ztext_outer_queries", default=())


@around(Query, "as_sql")
def _subquery(original: Any, query: Any, compiler: Any, connection: Any) -> Any:
    token = _outer_queries.set((getattr(compiler, "query", None), *_outer_queries.get()))
    try:
        return original(query, compiler, connection)
    finally:
        _outer_queries.reset(token)


@around(RawSQL, "as_sql")
@around(ExtraWhere, "as_sql")
def _fragment(original: Any, fragment: Any, compiler: Any = None, connection: Any = None) -> Any:
    sql, params = original(fragment, compiler, connection)
    if connection is None or connection.vendor != "sqlite" or _has_code(params):
        return sql, params
    queries = [query for query in (compiler.query, *_outer_queries.get()) if getattr(query, "model", None)]
    joined = {table for query in queries for table in _aliases(query).values()}
    tables = _tables([query.model for query in queries], joined, sql)
    enclosing = [
        _fragments.Source(alias, tables[table].models)
        for query in queries
        for alias, table in _aliases(query).items()
        if table in tables
    ]
    return _with_texts(sql, enclosing, tables), params


@around(RawQuerySet, "iterator")
def _raw_query(original: Any, rows: Any) -> Any:
    query = rows.query
    if connections[query.using].vendor == "sqlite" and _fragments.is_query(query.sql) and not _has_code(query.params):
        query.sql = _with_texts(query.sql, [], _tables([rows.model], set(), query.sql))
    return original(rows)


def _has_code(params: Any) -> bool:
    values = params.values() if isinstance(params, Mapping) else params or ()
    return any(isinstance(value, PreparedCode) for value in values)


def _aliases(query: Any) -> dict[str, str]:
    """The table behind each name that a query's SQL can use."""
    joined = {alias: join.table_name for alias, join in query.alias_map.items()}
    own = query.model._meta.db_table
    return (joined or {own: own}) | {table: table for table in query.extra_tables}


def _tables(models: list[Any], joined: set[str], sql: str) -> dict[str, _fragments.Source]:
    """The tables that are in `joined` or that the SQL names. They are looked up in the app registries of `models`."""
    own = [model._meta.concrete_model for model in models]
    registries = {model._meta.apps for model in own}
    others = [model for registry in registries for app in registry.all_models.values() for model in app.values()]
    # If models share a table, the last one in this list wins.
    # Unmanaged models come first, because they may declare only some of the table's columns.
    ranked = [*sorted(others, key=lambda model: model._meta.managed), *own]
    by_table = {model._meta.db_table: model for model in ranked if not model._meta.proxy}
    names = _lexer.names_in(sql)
    return {table: _source(model) for table, model in by_table.items() if table in joined or table.lower() in names}


def _source(model: Any) -> _fragments.Source:
    # Skip a foreign key to an application that is not installed: its target is still an unresolved string.
    fields = (field for field in model._meta.local_concrete_fields if not isinstance(field.related_model, str))
    return _fragments.Source(model._meta.db_table, {field.column: model_of(field) for field in fields})


def _with_texts(sql: str, enclosing: list[_fragments.Source], tables: dict[str, _fragments.Source]) -> str:
    try:
        return _fragments.with_texts(sql, enclosing, list(tables.values()))
    except _fragments.UnclearSQL as error:
        raise NotSupportedError(str(error)) from None
