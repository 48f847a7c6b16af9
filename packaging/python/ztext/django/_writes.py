"""Compresses what a statement assigns to a compressed column, on SQLite.

A Python value is compressed by the field's `get_db_prep_save`.
An expression is evaluated as text, and only its result is compressed.
"""

from __future__ import annotations

import copy
from typing import Any

from django.db import models
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.models.sql.compiler import SQLInsertCompiler, SQLUpdateCompiler

from .. import _lexer, _sql
from .._hooks import around
from ._columns import Rendered
from ._field import model_of, refuse_collation


def _assigned(compiler: Any, field: Any, value: Any) -> Any:
    model = compiler.connection.vendor == "sqlite" and model_of(field)
    if not model or not hasattr(value, "resolve_expression"):
        return value
    refuse_collation(field)
    return Rendered(value, lambda sql: _sql.code_of(sql, model))


@around(SQLInsertCompiler, "prepare_value")
def _inserted(original: Any, compiler: Any, field: Any, value: Any) -> Any:
    return _assigned(compiler, field, original(compiler, field, value))


@around(SQLUpdateCompiler, "as_sql")
def _update(original: Any, compiler: Any, *args: Any, **kwargs: Any) -> Any:
    values = compiler.query.values
    compiler.query.values = [(field, model, _assigned(compiler, field, value)) for field, model, value in values]
    try:
        return original(compiler, *args, **kwargs)
    finally:
        compiler.query.values = values


@around(models.Value, "as_sql")
def _value(original: Any, value: Any, compiler: Any, connection: Any) -> Any:
    """Keeps a `Value` inside an assigned expression as text. Django would prepare it for saving, and so compress it."""
    if value.for_save and model_of(value._output_field_or_none):
        value = copy.copy(value)
        value.for_save = False
    return original(value, compiler, connection)


@around(DatabaseWrapper.ops_class, "return_insert_columns")
def _returning(original: Any, operations: Any, fields: Any) -> Any:
    """Decompresses the compressed columns of a RETURNING clause."""
    sql, params = original(operations, fields)
    if not any(map(model_of, fields or ())):
        return sql, params
    columns = _lexer.split_list(sql.removeprefix("RETURNING "))
    pairs = zip(map(str.strip, columns), map(model_of, fields), strict=True)
    return "RETURNING " + ", ".join(_sql.decompressed(name, model) if model else name for name, model in pairs), params
