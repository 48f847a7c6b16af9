"""Makes `inspectdb` write a ZTextField for a compressed SQLite column, and skip ztext's own tables."""

from __future__ import annotations

from typing import Any

from django.core.management.commands.inspectdb import Command
from django.db import connections

from .. import _catalog, _sql
from .._hooks import around
from ._converted_tables import converted_tables

_FIELD = "ztext.django.ZTextField"


@around(Command, "handle_inspection")
def _inspect(original: Any, command: Any, options: dict[str, Any]) -> Any:
    connection = connections[options["database"]]
    if connection.vendor != "sqlite":
        return original(command, options)
    converted = converted_tables(connection)
    wanted = options.get("table_name_filter") or (lambda name: True)

    def is_wanted(name: str) -> bool:
        return wanted(name) and (name in options["table"] or not _catalog.is_internal(name, converted))

    lines = list(original(command, options | {"table_name_filter": is_wanted}))
    if any(_FIELD in line for line in lines):
        lines.insert(lines.index(f"from {command.db_module} import models"), "import ztext.django")
    return lines


@around(Command, "get_field_type")
def _field_type(original: Any, command: Any, connection: Any, table: str, column: Any) -> Any:
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("SELECT sql FROM sqlite_master WHERE name = %s", [table])
            table_sql = "".join(sql for (sql,) in cursor.fetchall())
        if model := _sql.checked_columns(table_sql).get(column.name.lower()):
            field_arguments = {} if model == _sql.BUILTIN else {"model_id": model}
            return _FIELD, field_arguments, []
    return original(command, connection, table, column)
