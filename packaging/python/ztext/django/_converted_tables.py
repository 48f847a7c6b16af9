"""Supports SQLite tables that `ztext_enable` converted.

Introspection reports such a table as the plain table that it was. A migration that would change it gets a clear error.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.db import NotSupportedError, OperationalError
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.backends.sqlite3.introspection import DatabaseIntrospection
from django.db.backends.sqlite3.schema import DatabaseSchemaEditor

from .. import _catalog, _lexer
from .._hooks import around


def converted_tables(connection: Any) -> dict[str, _catalog.ConvertedTable]:
    # The query runs on the driver's connection, so that Django does not count it among the migration's queries.
    connection.ensure_connection()
    return _catalog.converted_tables(connection.connection.execute(_catalog.VIRTUAL_TABLES.format(schema="main")))


def refuse_rebuild(connection: Any, model: Any) -> None:
    """Raises an error if the model's table is converted, or has a foreign key to a converted table.

    Django's rebuild would drop the storage table, or make the foreign key stop referring to it.
    """
    keys = (field for field in model._meta.local_concrete_fields if field.remote_field and field.db_constraint)
    tables = [model._meta.db_table, *(key.related_model._meta.db_table for key in keys)]
    _refuse_if_converted(connection, tables, f"rebuild {model._meta.db_table}")


def _refuse_if_converted(connection: Any, names: Iterable[str], action: str) -> None:
    """Raises an error if any of the names is a converted table's."""
    converted = converted_tables(connection)
    for name in names:
        if table := converted.get(name.lower()):
            raise NotSupportedError(
                f"Django cannot {action} while ztext_enable has {table.name} converted. Call ztext_disable on its "
                "columns before this migration, and ztext_enable after it."
            )


@around(DatabaseSchemaEditor, "execute")
def _execute(original: Any, editor: Any, sql: Any, *args: Any, **kwargs: Any) -> Any:
    """Explains SQLite's refusal to alter or index a virtual table, whose own message does not mention ztext."""
    try:
        return original(editor, sql, *args, **kwargs)
    except OperationalError as error:
        if "virtual table" in str(error) and not str(error).startswith("ztext"):
            _refuse_if_converted(editor.connection, _lexer.names_in(str(sql)), "change a table's columns or indexes")
        raise


@around(DatabaseWrapper, "check_constraints")
def _check_constraints(original: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
    """Explains the error for a new foreign key to a converted table.

    The key is not refused until its migration ends, because a later operation may still fix it.
    """
    try:
        return original(connection, *args, **kwargs)
    except OperationalError as error:
        if str(error).startswith("foreign key mismatch"):
            parent = _lexer.unquoted(_lexer.tokenize(str(error))[-1].text)
            _refuse_if_converted(connection, [parent], f"add a foreign key to {parent}")
        raise


def _storage_name(introspection: Any, name: str) -> str:
    table = converted_tables(introspection.connection).get(name.lower())
    return table.storage if table else name


def _plain_table_name(introspection: Any, name: str) -> str:
    tables = converted_tables(introspection.connection).values()
    return next((table.name for table in tables if table.storage.lower() == name.lower()), name)


@around(DatabaseIntrospection, "get_primary_key_columns")
def _primary_key(original: Any, introspection: Any, cursor: Any, table_name: str) -> Any:
    return original(introspection, cursor, _storage_name(introspection, table_name))


@around(DatabaseIntrospection, "get_relations")
def _relations(original: Any, introspection: Any, cursor: Any, table_name: str) -> Any:
    relations = original(introspection, cursor, _storage_name(introspection, table_name))
    return {
        column: (target, _plain_table_name(introspection, parent), *rest)
        for column, (target, parent, *rest) in relations.items()
    }


@around(DatabaseIntrospection, "get_table_description")
def _columns(original: Any, introspection: Any, cursor: Any, table_name: str) -> Any:
    """Reads the storage table, since the virtual table has no defaults, collations or checks, and few primary keys."""
    table = converted_tables(introspection.connection).get(table_name.lower())
    if not table:
        return original(introspection, cursor, table_name)
    return [
        column._replace(default=_catalog.plain_default(column.default))
        for column in original(introspection, cursor, table.storage)
        if table.plain_name(column.name) == column.name
    ]


@around(DatabaseIntrospection, "get_constraints")
def _constraints(original: Any, introspection: Any, cursor: Any, table_name: str) -> Any:
    table = converted_tables(introspection.connection).get(table_name.lower())
    if not table:
        return original(introspection, cursor, table_name)
    constraints = original(introspection, cursor, table.storage)
    for constraint in constraints.values():
        constraint["columns"] = [table.plain_name(name) for name in constraint["columns"]]
    return constraints
