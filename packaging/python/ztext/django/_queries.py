"""Writes each reference to a compressed column as the column's text, on SQLite.

A bare column keeps its code in ORDER BY, GROUP BY, joins, min, max, count and index keys.
`_lookups` does the same for filters.
"""

from __future__ import annotations

import functools
from typing import Any

from django.db import models
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.models import functions, lookups
from django.db.models.expressions import Col, Ref
from django.db.models.indexes import IndexExpression
from django.db.models.sql.compiler import SQLCompiler

from .. import _sql
from .._hooks import around
from ._collations import may_have_collation, tracking_expressions, with_own_collation
from ._columns import Code, Rendered, selected, stored_model
from ._field import model_of, preparing_for_orm, refuse_collation
from ._lookups import compile_lookup

# These functions compare their arguments, under the collation of the first argument that has one.
_COMPARING_FUNCTIONS = (functions.Greatest, functions.Least, functions.NullIf)


@around(Col, "as_sql")
def _column(original: Any, column: Any, compiler: Any, connection: Any) -> Any:
    sql, params = original(column, compiler, connection)
    model = connection.vendor == "sqlite" and model_of(column.target)
    if not model:
        return sql, params
    refuse_collation(column.target)
    return (sql if isinstance(column, Code) else _sql.text_of(sql, model)), params


@around(SQLCompiler, "compile")
def _compile(original: Any, compiler: Any, node: Any) -> Any:
    if compiler.connection.vendor != "sqlite":
        return original(compiler, node)
    with preparing_for_orm(), tracking_expressions(compiler, node):
        return _compile_for_sqlite(original, compiler, node)


def _compile_for_sqlite(original: Any, compiler: Any, node: Any) -> Any:
    if isinstance(node, lookups.Lookup):
        return compile_lookup(functools.partial(original, compiler), compiler, node)
    if isinstance(node, IndexExpression):
        sql, params = original(compiler, node)
        return _sql.with_codes_as_keys(sql), params
    if isinstance(node, models.Window) and isinstance(node.get_source_expressions()[0], models.Aggregate):
        # OVER must follow its call directly, so the call cannot be wrapped in ztext_decompress. It gets text instead.
        node = node.copy()
        node.source_expression = _with_text_arguments(compiler, node.source_expression)
    elif type(node) in (models.Min, models.Max, models.Count) and (model := stored_model(node.source_expressions[0])):
        # Aggregate the codes, so that at most the one result is decompressed.
        sql, params = original(compiler, _with_arguments(node, [Code.of(node.source_expressions[0])]))
        return (sql if isinstance(node, models.Count) else _sql.decompressed(sql, model)), params
    elif isinstance(node, models.Func):
        node = _with_text_arguments(compiler, node)
    return original(compiler, node)


def _with_text_arguments(compiler: Any, function: Any) -> Any:
    """The function with its compressed arguments read as text, under the collation that text columns would give."""
    arguments = function.source_expressions
    if isinstance(function, _COMPARING_FUNCTIONS):
        arguments = with_own_collation(arguments, compiler)
    # The cast is removed only in an ordinary call.
    # Another template may put an argument beside an operator, where its affinity matters.
    is_call = function.template in (models.Func.template, models.Aggregate.template) and function.arg_joiner == ", "
    if is_call and function.function and not {"template", "arg_joiner"} & function.extra.keys():
        arguments = [
            Rendered(argument, _sql.as_argument) if stored_model(argument) else argument for argument in arguments
        ]
    return _with_arguments(function, arguments) if any(isinstance(a, Rendered) for a in arguments) else function


def _with_arguments(function: Any, arguments: list[Any]) -> Any:
    function = function.copy()
    function.source_expressions = arguments
    return function


# Django 4.2 has no such method, and joins the bare columns.
if hasattr(DatabaseWrapper.ops_class, "prepare_join_on_clause"):

    @around(DatabaseWrapper.ops_class, "prepare_join_on_clause")
    def _join(original: Any, operations: Any, *args: Any) -> Any:
        left, right = original(operations, *args)
        if stored_model(left) and stored_model(left) == stored_model(right):
            return Code.of(left), Code.of(right)
        return with_own_collation([left, right], None)


@around(SQLCompiler, "pre_sql_setup")
def _sort_clauses(original: Any, compiler: Any, *args: Any, **kwargs: Any) -> Any:
    """Makes ORDER BY, GROUP BY and DISTINCT use the codes of bare columns."""
    extra_select, order_by, group_by = original(compiler, *args, **kwargs)
    query = compiler.query
    if compiler.connection.vendor != "sqlite":
        return extra_select, order_by, group_by
    if query.combinator:
        # The sort keys of a compound query name its result columns, which are text.
        _force_binary_collations(query)
        return extra_select, order_by, group_by
    results = [sql for _, (sql, _), _ in compiler.select + extra_select]
    order_by = [(key, (_sort_key(compiler, key, sql), *rest)) for key, (sql, *rest) in order_by]
    group_by = [(_group_key(sql, results), params) for sql, params in group_by]
    # Django wraps a subquery in one more SELECT if it had to add result columns for sorting.
    is_wrapped = bool(query.subquery and extra_select)
    compiler.select = [_result(compiler, result, is_wrapped) for result in compiler.select]

    is_simple_distinct = query.distinct and not (query.distinct_fields or query.subquery or group_by or extra_select)
    if is_simple_distinct and not compiler.qualify and all(stored_model(column) for column, *_ in compiler.select):
        # Replace SELECT DISTINCT by GROUP BY, which can compare the codes while the results are text.
        group_by = [compiler.compile(Code.of(column)) for column, *_ in compiler.select]
        compiler.ztext_groups_for_distinct = True
        # With a GROUP BY, Django would drop an ORDER BY that it knows to come from the model's Meta.
        compiler._meta_ordering = None
    return extra_select, order_by, group_by


@around(SQLCompiler, "as_sql")
def _select(original: Any, compiler: Any, *args: Any, **kwargs: Any) -> Any:
    """Removes the DISTINCT that `_sort_clauses` replaced by a GROUP BY."""
    sql, params = original(compiler, *args, **kwargs)
    if vars(compiler).pop("ztext_groups_for_distinct", False):
        sql = sql.replace("SELECT DISTINCT ", "SELECT ", 1)
    return sql, params


def _sort_key(compiler: Any, key: Any, sql: str) -> str:
    """The SQL of one ORDER BY key, with the code of a bare column.

    A key that refers to a result by its position or name would sort the text, so it is replaced by the column itself.
    """
    if isinstance(key.expression, Ref) and stored_model(key.expression.get_source_expressions()[0]):
        key = key.copy()
        key.set_source_expressions(key.expression.get_source_expressions())
        sql, _ = compiler.compile(key)
    return _sql.with_codes_as_keys(sql)


def _group_key(sql: str, results: list[str]) -> str:
    """The SQL of one GROUP BY key, with the code of a bare column. A key may be a result's position, counted from 1."""
    text = results[int(sql) - 1] if sql.isdigit() else sql
    code = _sql.with_codes_as_keys(text)
    return sql if code == text else code


def _force_binary_collations(query: Any) -> None:
    """Flags each part of a compound query that could take its collation from a later part.

    `_result` then adds COLLATE BINARY to the compressed columns that such a part selects.
    """
    parts = list(query.combined_queries)
    for index, part in enumerate(parts):
        later = [column for other in parts[index + 1 :] for column in selected(other)]
        if may_have_collation(later) and any(map(stored_model, selected(part))):
            parts[index] = _with_binary_results(part)
    query.combined_queries = tuple(parts)


def _with_binary_results(query: Any) -> Any:
    query = query.clone()
    query.ztext_has_binary_results = True
    query.combined_queries = tuple(map(_with_binary_results, query.combined_queries))
    return query


def _result(compiler: Any, result: Any, is_wrapped: bool) -> Any:
    """Adjusts the SQL of one entry of `compiler.select`."""
    column, (sql, params), alias = result
    if is_wrapped and not alias:
        # The wrapping SELECT refers to this column by its name and decompresses it, so it must be the code here.
        sql = _sql.with_codes_as_results(sql)
    elif getattr(compiler.query, "ztext_has_binary_results", False) and stored_model(column):
        sql = _sql.with_binary_collation(sql)
    return column, (sql, params), alias
