"""Reflects a compressed SQLite column as `ZText`, and a table that `ztext_enable` converted as the plain table."""

from __future__ import annotations

from typing import Any

from sqlalchemy import Connection, MetaData, inspect, text
from sqlalchemy.dialects.sqlite.base import SQLiteDialect

from .. import _catalog, _lexer, _sql
from .._hooks import around
from ._connections import converted_tables, ensure_loaded, table_sql
from ._type import ZText


@around(MetaData, "reflect")
def _reflect(
    original: Any,
    metadata: MetaData,
    bind: Any,
    schema: Any = None,
    views: bool = False,
    only: Any = None,
    *args: Any,
    **kwargs: Any,
) -> Any:
    """Leaves out ztext's own tables, unless they are asked for by name."""
    if bind.dialect.name == "sqlite" and (only is None or callable(only)):
        with inspect(bind)._operation_context() as connection:
            converted = converted_tables(connection, schema or metadata.schema)
        wanted = only or (lambda *_: True)

        def only(name: str, metadata: MetaData) -> bool:
            return not _catalog.is_internal(name, converted) and wanted(name, metadata)

    return original(metadata, bind, schema, views, only, *args, **kwargs)


def _cached_converted_tables(
    connection: Connection, schema: str | None, options: dict[str, Any]
) -> dict[str, _catalog.ConvertedTable]:
    cache = options.get("info_cache")
    cache = {} if cache is None else cache
    if ("ztext", schema) not in cache:
        cache["ztext", schema] = converted_tables(connection, schema)
    return dict(cache["ztext", schema])


@around(SQLiteDialect, "get_columns")
def _columns(original: Any, dialect: Any, connection: Connection, name: str, schema: Any = None, **options: Any) -> Any:
    if table := _cached_converted_tables(connection, schema, options).get(name.lower()):
        ensure_loaded(connection)
        columns = original(dialect, connection, table.storage, schema, **options)
        declared = (column for column in columns if not _is_decoded_column(column, table))
        return [column | {"default": _catalog.plain_default(column["default"])} for column in declared]
    columns = original(dialect, connection, name, schema, **options)
    models = _sql.checked_columns(table_sql(connection, schema, name))
    return [_typed_column(connection, column, models.get(column["name"].lower())) for column in columns]


def _is_decoded_column(column: dict[str, Any], table: _catalog.ConvertedTable) -> bool:
    """Whether this is the generated column through which a storage table's constraints read the text."""
    return "computed" in column and table.plain_name(column["name"]) != column["name"]


def _typed_column(connection: Connection, column: dict[str, Any], model: str | None) -> dict[str, Any]:
    if not model:
        return column
    ensure_loaded(connection)
    return column | {
        "type": ZText(model),
        "default": column["default"] and plain_default(connection, column["default"], model),
    }


def plain_default(connection: Connection, default: str, model: str) -> str:
    """A compressed column's default as it was declared."""
    if _lexer.tokenize(default.lstrip("( "))[0].kind == "blob":
        return str(connection.exec_driver_sql(f"SELECT quote({_sql.decompressed(default, model)})").scalar())
    return _sql.without_conversions(default)


@around(SQLiteDialect, "get_pk_constraint", "get_table_options")
def _key(original: Any, dialect: Any, connection: Connection, name: str, schema: Any = None, **options: Any) -> Any:
    table = _cached_converted_tables(connection, schema, options).get(name.lower())
    return original(dialect, connection, table.storage if table else name, schema, **options)


@around(SQLiteDialect, "get_foreign_keys", "get_unique_constraints", "get_check_constraints", "get_indexes")
def _definitions(
    original: Any, dialect: Any, connection: Connection, name: str, schema: Any = None, **options: Any
) -> Any:
    converted = _cached_converted_tables(connection, schema, options)
    table = converted.get(name.lower())
    found = original(dialect, connection, table.storage if table else name, schema, **options)
    # Leave out the storage check, because a ZText column adds it again when its table is created.
    found = [item for item in found if not _sql.is_storage_check(item.get("sqltext", ""))]
    parents = {parent.storage.lower(): parent for parent in converted.values()}
    return [_plain_definition(item, table, parents) for item in found]


def _plain_definition(
    item: dict[str, Any], table: _catalog.ConvertedTable | None, parents: dict[str, _catalog.ConvertedTable]
) -> dict[str, Any]:
    """A reflected constraint or index, with the names of storage tables and decoded columns replaced by plain ones."""
    item = dict(item)
    if parent := parents.get(item.get("referred_table", "").lower()):
        item["referred_table"] = parent.name
    if table and "column_names" in item:
        item["column_names"] = [table.plain_name(name) for name in item["column_names"]]
    if table and "sqltext" in item:
        item["sqltext"] = _plain_condition(item["sqltext"], table)
    if table and "sqlite_where" in item.get("dialect_options", {}):
        condition = text(_plain_condition(item["dialect_options"]["sqlite_where"].text, table))
        item["dialect_options"] = item["dialect_options"] | {"sqlite_where": condition}
    return item


def _plain_condition(sql: str, table: _catalog.ConvertedTable) -> str:
    """Replaces each name such as `email_decoded` by `email`, and keeps its quotes."""
    decoded = {f"{column}_decoded".lower() for column in table.models}
    tokens = (token for token in _lexer.tokenize(sql) if token.name in decoded)
    edits = (_lexer.Edit(token.start, token.end, "".join(token.text.rsplit("_decoded", 1))) for token in tokens)
    return _lexer.edited(sql, edits)
