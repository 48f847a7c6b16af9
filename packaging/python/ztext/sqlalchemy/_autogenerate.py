"""Makes Alembic's autogenerate leave ztext's own objects alone, see changes of model, and write runnable migrations."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from alembic.autogenerate import render
from alembic.autogenerate.api import AutogenContext
from alembic.ddl.impl import DefaultImpl
from alembic.ddl.postgresql import PostgresqlImpl
from alembic.ddl.sqlite import SQLiteImpl
from sqlalchemy import Column, Connection, LargeBinary, String, Table, exc

from .. import _catalog, _sql
from .._hooks import around
from ._connections import converted_tables, ensure_loaded, model_of_rows
from ._ddl import check_foreign_key
from ._postgresql_reflection import stored_type
from ._type import ZText, model_of, resolved


def _belongs_to_ztext(context: AutogenContext, schema: str | None, table: str | None) -> bool:
    """Whether a table is one of ztext's own. If `table` is `None`, the question is about the schema."""
    connection = context.connection
    if connection is None or connection.dialect.name != "sqlite":
        return connection is not None and connection.dialect.name == "postgresql" and schema == "ztext_internal"
    if table is None or "ztext" not in table.lower():
        return False
    return _catalog.is_internal(table, converted_tables(connection, schema))


@around(AutogenContext, "run_name_filters")
def _include_name(original: Any, context: AutogenContext, name: Any, type_: str, parent_names: Any) -> Any:
    ensure_loaded(context.connection)
    if type_ == "schema" and _belongs_to_ztext(context, name, None):
        return False
    if type_ == "table" and _belongs_to_ztext(context, parent_names.get("schema_name"), name):
        return False
    return original(context, name, type_, parent_names)


@around(AutogenContext, "run_object_filters")
def _include_object(
    original: Any, context: AutogenContext, object_: Any, name: Any, type_: str, reflected: bool, compare_to: Any
) -> Any:
    # The application's metadata has ztext's tables if it reflected them by name.
    if type_ == "table" and _belongs_to_ztext(context, object_.schema, name):
        return False
    if not original(context, object_, name, type_, reflected, compare_to):
        return False
    if type_ == "table" and not reflected and context.connection is not None:
        _prepare_table(context.connection, object_, compare_to)
    return True


def _prepare_table(connection: Connection, declared: Table, existing: Table | None) -> None:
    """Runs before Alembic compares a table's columns. It corrects their reflected types, and checks foreign keys."""
    old_columns = {column.name: column for column in existing.c} if existing is not None else {}
    for column in declared.c:
        old = old_columns.get(column.name)
        if old is not None:
            _recognize_codes(connection, old, column)
            # A converted PostgreSQL column is reflected as plain text, unless the application now declares `ZText`.
            if model_of(column.type, connection.dialect):
                old.type = stored_type(old.type) or old.type
        if old is None or _changes_model(connection, old, column):
            _check_foreign_keys(connection, column)


def _recognize_codes(connection: Connection, existing: Column[Any], declared: Column[Any]) -> None:
    """Changes a reflected BLOB column's type to `ZText`, if its rows are codes.

    A SQLite column made by ztext 0.1.0 has no CHECK that names its model, so only its rows reveal the model.
    """
    dialect = connection.dialect
    is_text = isinstance(resolved(declared.type, dialect), String | ZText)
    if dialect.name != "sqlite" or not is_text or not isinstance(existing.type, LargeBinary):
        return
    likely = model_of(declared.type, dialect)
    # If a foreign key column has no rows, it takes the model of the column that it refers to.
    for column in [existing, *_parents(existing)]:
        if model := model_of_rows(connection, column.table.schema, column.table.name, column.name, likely):
            existing.type = ZText(model)
            return


def _parents(column: Column[Any]) -> Iterator[Column[Any]]:
    for key in column.foreign_keys:
        with contextlib.suppress(exc.NoReferenceError):
            yield key.column


def _changes_model(connection: Connection, existing: Column[Any], declared: Column[Any]) -> bool:
    if isinstance(existing.type, LargeBinary):
        return False
    return model_of(existing.type, connection.dialect) != model_of(declared.type, connection.dialect)


def _check_foreign_keys(connection: Connection, column: Column[Any]) -> None:
    """Refuses to write a migration that would leave only one side of a foreign key compressed."""
    for table in column.table.metadata.tables.values():
        for key in table.foreign_keys:
            with contextlib.suppress(exc.NoReferenceError):
                if key.constraint is not None and (key.parent is column or key.column is column):
                    check_foreign_key(key.constraint, connection.dialect)


@around(SQLiteImpl, "compare_type")
def _sqlite_type_differs(original: Any, impl: Any, existing: Column[Any], declared: Column[Any]) -> Any:
    old = model_of(existing.type, impl.dialect)
    new = model_of(declared.type, impl.dialect)
    return old != new if old and new else original(impl, existing, declared)


@around(PostgresqlImpl, "compare_type")
def _postgresql_type_differs(original: Any, impl: Any, existing: Column[Any], declared: Column[Any]) -> Any:
    old = existing.type
    new = resolved(declared.type, impl.dialect)
    if not isinstance(old, ZText):
        return original(impl, existing, declared)
    old_name, old_length = _name_and_length(old)
    if isinstance(new, ZText):
        new_name, new_length = _name_and_length(new)
        is_same = old_name == new_name or (not new.type_name and old.model == new.model)
        return not is_same or new_length not in (None, old_length)
    return True


def _name_and_length(type_: ZText) -> tuple[str, int | None]:
    """The PostgreSQL type's name, without its schema, and its length limit."""
    qualified_name, _, modifier = _sql.postgresql_type(type_.model, type_.type_name).partition("(")
    _schema, _, name = qualified_name.rpartition(".")
    length = int(modifier.rstrip(") ")) if modifier else None
    return name.strip('" ').lower(), length


@around(SQLiteImpl, "render_ddl_sql_expr")
def _render_expression(original: Any, impl: DefaultImpl, expression: Any, *args: Any, **kwargs: Any) -> str:
    """Writes a migration's conditions and index keys without added ztext calls, so that it also runs on PostgreSQL."""
    sql: str = original(impl, expression, *args, **kwargs)
    return sql if "ztext_" in str(expression) else _sql.without_conversions(sql)


@around(render, "_repr_type")
def _render_type(original: Any, type_: Any, context: AutogenContext, *args: Any, **kwargs: Any) -> str:
    """Writes `ZText` with its module's name, and adds the import to the migration."""
    rendered: str = original(type_, context, *args, **kwargs)
    if type(type_) is ZText and rendered == f"{context.opts.get('user_module_prefix')}{type_!r}":
        # Alembic's `user_module_prefix` is meant for the application's own types, so replace it.
        rendered = f"ztext.sqlalchemy.{type_!r}"
    if "ztext.sqlalchemy." in rendered and context.imports is not None:
        context.imports.add("import ztext.sqlalchemy")
    return rendered
