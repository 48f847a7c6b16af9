"""Reflects a PostgreSQL column that `ztext_enable` converted as plain text, and one that was declared as `ZText`."""

from __future__ import annotations

import functools
import re
from typing import Any

from sqlalchemy import TEXT, VARCHAR, Connection
from sqlalchemy.dialects.postgresql.base import PGDialect

from .. import _sql
from .._hooks import around
from .._postgresql_catalog import CompressedColumn, CompressedColumns, compressed_columns
from ._type import ZText

# The name and the model of each ztext type. The model's id is part of the name of the type's analyze function.
_TYPES = """
    SELECT pg_catalog.format_type(t.oid, NULL), pg_catalog.split_part(p.proname, '_', 2)
    FROM pg_catalog.pg_type t JOIN pg_catalog.pg_proc p ON p.oid = t.typanalyze WHERE p.prosrc = 'ztext_type_model'
"""

# An index key that is a column's cast to text, as the server prints it.
_CAST_KEY = re.compile(r'\(*(?:"((?:[^"]|"")+)"|([\w$]+))\)?::text\)*')


def stored_type(type_: Any) -> ZText | None:
    """The type that a column really has, if `type_` is the plain type that was reflected in its place."""
    return getattr(type_, "ztext_stored_type", None)


def _cached_columns(connection: Connection, options: dict[str, Any]) -> CompressedColumns:
    cache = options.get("info_cache")
    cache = {} if cache is None else cache
    if "ztext" not in cache:
        cache["ztext"] = compressed_columns(lambda sql: connection.exec_driver_sql(sql).all())
    return dict(cache["ztext"])


@around(PGDialect, "get_multi_columns")
def _columns(original: Any, dialect: Any, connection: Connection, *args: Any, **options: Any) -> Any:
    types: Any = connection.exec_driver_sql(_TYPES).all()
    if not types:
        return original(dialect, connection, *args, **options)
    # Storing the types on this dialect is safe, because it belongs to one engine, and so to one database.
    known = {name.lower(): functools.partial(_compressed_type, model, name) for name, model in types}
    dialect.ischema_names = dialect.ischema_names | known
    compressed = _cached_columns(connection, options)
    return [
        (table, [_column(column, compressed.get((table[0], table[1], column["name"]))) for column in columns])
        for table, columns in original(dialect, connection, *args, **options)
    ]


def _compressed_type(model: str, name: str, length: int | None = None, **_collation: Any) -> ZText:
    name = f"{name}({length})" if length else name
    return ZText(model, None if name == _sql.postgresql_type(model, None) else name)


def _column(column: dict[str, Any], compressed: CompressedColumn | None) -> dict[str, Any]:
    if compressed is None or compressed.is_declared:
        return column
    kind = VARCHAR if compressed.is_varchar else TEXT
    plain: Any = kind(compressed.length, collation=compressed.collation)
    plain.ztext_stored_type = column["type"]
    return column | {"type": plain}


@around(PGDialect, "get_multi_indexes")
def _indexes(original: Any, dialect: Any, connection: Connection, *args: Any, **options: Any) -> Any:
    compressed = _cached_columns(connection, options)
    found = []
    for table, indexes in original(dialect, connection, *args, **options):
        own = {key[2]: column for key, column in compressed.items() if key[:2] == table}
        found.append((table, [_plain_index(index, own) for index in indexes] if own else indexes))
    return found


def _plain_index(index: dict[str, Any], compressed: dict[str, CompressedColumn]) -> dict[str, Any]:
    """An index with its keys as they were written, before they were cast to text or lost their operator class."""
    names = list(index["column_names"])
    keys = list(index.get("expressions", names))
    options = dict(index.get("dialect_options", {}))
    classes = dict(options.pop("postgresql_ops", {}))
    sorting = dict(index.get("column_sorting", {}))
    for n, key in enumerate(keys):
        cast = None if names[n] else _CAST_KEY.fullmatch(key)
        name = (cast[2] or cast[1].replace('""', '"')) if cast else names[n]
        if name not in compressed:
            continue
        names[n] = keys[n] = name
        if key in sorting:
            sorting[name] = sorting.pop(key)
        if operator_class := classes.pop(key, None) or compressed[name].former_operator_class(index["name"], n + 1):
            classes[name] = operator_class
    options |= {"postgresql_ops": classes} if classes else {}
    # SQLAlchemy leaves out each of these where it would be empty.
    optional = {"expressions": None in names and keys, "dialect_options": options, "column_sorting": sorting}
    plain = {name: value for name, value in index.items() if name not in optional} | {"column_names": names}
    return plain | {name: value for name, value in optional.items() if value}
