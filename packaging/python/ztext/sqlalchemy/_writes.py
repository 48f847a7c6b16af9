"""Compresses what a statement assigns to a compressed column, on SQLite.

An expression is evaluated as text, and only its result is compressed.
"""

from __future__ import annotations

from typing import Any

from sqlalchemy import DefaultClause, exc
from sqlalchemy.dialects.sqlite.base import SQLiteCompiler
from sqlalchemy.sql import coercions, crud, elements, roles

from .. import _lexer, _sql
from .._hooks import around
from ._columns import Rendered, code, stored_model


@around(crud, "_get_crud_params")
def _assignments(original: Any, compiler: Any, statement: Any, *args: Any, **kwargs: Any) -> Any:
    """Compresses the values of every INSERT and UPDATE, including defaults and bulk parameters.

    SQLAlchemy describes each assignment as a tuple: the column, its name as SQL, the value as SQL, and the parameters.
    """
    params = original(compiler, statement, *args, **kwargs)
    if not isinstance(compiler, SQLiteCompiler) or statement.is_delete:
        return params
    if not any(stored_model(column, compiler.dialect) for column in statement.table.c):
        return params
    defaults = _omitted_defaults(compiler, statement, params.single_params)
    if statement.is_insert and statement.select is not None:
        entry: Any = compiler.stack[-1]
        models = [stored_model(column, compiler.dialect) for column, *_ in params.single_params]
        entry["insert_from_select"] = _compressed_rows(entry["insert_from_select"], models, defaults)
        return params._replace(single_params=[*params.single_params, *defaults])
    return params._replace(
        single_params=[*_compressed(compiler, params.single_params), *defaults],
        all_multi_params=[[*_compressed(compiler, row), *defaults] for row in params.all_multi_params],
    )


def _compressed(compiler: Any, assignments: Any) -> list[Any]:
    result = []
    for column, name, value, parameters in assignments:
        model = stored_model(column, compiler.dialect)
        if not isinstance(column, elements.ColumnClause) and "ztext_decompress" in name:
            raise exc.CompileError("a ZText column cannot be set as part of an expression or a tuple: set it by itself")
        result.append((column, name, _sql.code_of(value, model) if model else value, parameters))
    return result


def _omitted_defaults(compiler: Any, statement: Any, assignments: Any) -> list[Any]:
    """Assignments of the compressed server defaults of the columns that an INSERT leaves out.

    They are written explicitly, because a table made by ztext 0.1.0 declares its defaults as plain text.
    """
    assigned = {name for _, name, *_ in assignments}
    result = []
    for column in statement.table.c if statement.is_insert else ():
        name = compiler.preparer.format_column(column)
        has_default = isinstance(getattr(column, "server_default", None), DefaultClause)
        if has_default and name not in assigned and stored_model(column, compiler.dialect):
            default = compiler.dialect.ddl_compiler(compiler.dialect, None).get_column_default_string(column)
            result.append((column, name, default, ()))
    return result


def _compressed_rows(select: Any, models: list[str | None], defaults: list[Any]) -> Any:
    """Wraps the SELECT of an INSERT ... SELECT so that it returns codes, followed by the omitted defaults."""
    if not any(models) and not defaults:
        return select
    constants = "".join(f", {default}" for _, _, default, _ in defaults)
    return Rendered(select, lambda sql: _sql.codes_of_rows(f"({sql})", models, constants))


@around(SQLiteCompiler, "visit_on_conflict_do_update")
def _upsert(original: Any, compiler: Any, clause: Any, **kwargs: Any) -> Any:
    table = compiler.stack[-1]["selectable"].table
    columns = {column.name: column for column in table.c} | {column.key: column for column in table.c}
    values = dict(clause.update_values_to_set)
    for key, value in values.items():
        column = columns.get(key) if isinstance(key, str) else key
        if column is not None and (model := stored_model(column, compiler.dialect)):
            value = coercions.expect(roles.ExpressionElementRole, value, type_=column.type)
            if isinstance(value, elements.BindParameter) and value.type._isnull:
                value = value._with_binary_element_type(column.type)
            values[key] = code(value.self_group(), model)
    clause = clause._clone()
    clause.update_values_to_set = values
    # Raw SQL in the upsert clause can refer to the table's columns, unlike raw SQL in the SELECT that gives the rows.
    compiler.ztext_in_upsert = True
    return original(compiler, clause, **kwargs)


@around(SQLiteCompiler, "_on_conflict_target")
def _conflict_target(original: Any, compiler: Any, clause: Any, **kwargs: Any) -> str:
    # The target must be spelled as its index is.
    compiler.ztext_in_conflict_target = True
    target: str = original(compiler, clause, **kwargs)
    compiler.ztext_in_conflict_target = False
    if "ztext_decompress" not in target:
        return target
    before, keys, after = _lexer.partition_at_parentheses(target)
    return before + _sql.with_codes_as_keys(keys) + after
