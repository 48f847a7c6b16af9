"""Makes `inspectdb` write a ZTextField for a column that was declared as one, and skip ztext's own tables.

A column that `ztext_enable` converted is written as the plain field that it was.
"""

from __future__ import annotations

from typing import Any

from django.core.management.commands.inspectdb import Command
from django.db import connections

from .. import _catalog, _sql
from .._hooks import around
from .._postgresql_catalog import CompressedColumn, compressed_columns
from ._converted_tables import converted_tables

_FIELD = "ztext.django.ZTextField"
_TEXT_OID = 25
_VARCHAR_OID = 1043


@around(Command, "handle_inspection")
def _inspect(original: Any, command: Any, options: dict[str, Any]) -> Any:
    connection = connections[options["database"]]
    if connection.vendor == "sqlite":
        converted = converted_tables(connection)
        wanted = options.get("table_name_filter") or (lambda name: True)
        named = options["table"]

        def is_wanted(name: str) -> bool:
            return wanted(name) and (name in named or not _catalog.is_internal(name, converted))

        options = options | {"table_name_filter": is_wanted}
    elif connection.vendor == "postgresql":
        command.ztext_columns = compressed_columns(lambda sql: _rows(connection, sql))
    lines = list(original(command, options))
    if any(_FIELD in line for line in lines):
        lines.insert(lines.index(f"from {command.db_module} import models"), "import ztext.django")
    return lines


@around(Command, "get_field_type")
def _field_type(original: Any, command: Any, connection: Any, table: str, column: Any) -> Any:
    if compressed := getattr(command, "ztext_columns", {}).get((None, table, column.name)):
        if compressed.is_declared:
            return _FIELD, _arguments_of(compressed), []
        column = column._replace(
            type_code=_VARCHAR_OID if compressed.is_varchar else _TEXT_OID,
            display_size=compressed.length or -1,
            collation=compressed.collation,
        )
    elif connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("SELECT sql FROM sqlite_master WHERE name = %s", [table])
            table_sql = "".join(sql for (sql,) in cursor.fetchall())
        if model := _sql.checked_columns(table_sql).get(column.name.lower()):
            field_arguments = {} if model == _sql.BUILTIN else {"model_id": model}
            return _FIELD, field_arguments, []
    return original(command, connection, table, column)


def _rows(connection: Any, sql: str) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return list(cursor.fetchall())


def _arguments_of(column: CompressedColumn) -> dict[str, Any]:
    """The arguments of the ZTextField that has this PostgreSQL column's type."""
    type_name = f"{column.type_name}({column.length})" if column.length else column.type_name
    arguments = {
        "model_id": column.model if column.model != _sql.BUILTIN else None,
        "type_name": type_name if type_name != _sql.postgresql_type(column.model, None) else None,
        "max_length": column.length,
    }
    return {name: value for name, value in arguments.items() if value}
