"""A compressed text field for Django, on SQLite and PostgreSQL.

On PostgreSQL the column has a ztext type, and the server does nearly all the work.
On SQLite the column is a BLOB, so the SQL itself must decompress what it reads and compress what it writes.
`ztext._sql` explains that SQL, and defines the terms "code" and "bare column".

A Django field cannot decide how references to it are written. So importing this package wraps methods of Django's
compilers, its schema editor and `inspectdb`. It also loads ztext into each SQLite connection.

    _field             `ZTextField` itself.
    _columns           Helpers that recognize and replace column references.
    _inspectdb         The `inspectdb` command.
    _postgresql        The few casts that PostgreSQL needs. The modules below are for SQLite.
    _queries           Reads columns as text, but sorts, groups and joins by their codes.
    _lookups           Filters by codes where that is possible, so that indexes are used.
    _collations        Makes comparisons choose the collation that they would for a text column.
    _raw_sql           `RawSQL`, `extra()` and `raw()`.
    _writes            INSERT, UPDATE and RETURNING.
    _schema            Column definitions and migrations.
    _converted_tables  Tables that `ztext_enable` converted.
"""

from __future__ import annotations

from typing import Any

from django.conf import settings
from django.db import connections
from django.db.backends.signals import connection_created

from .. import load
from . import _inspectdb, _postgresql, _queries, _raw_sql, _schema, _writes  # noqa: F401
from ._field import ZTextField

__all__ = ["ZTextField"]


def _load(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        load(connection.connection)


connection_created.connect(_load)
# The signal does not cover connections that were opened before this import.
for _connection in connections.all(initialized_only=True) if settings.configured else []:
    if _connection.connection is not None:
        _load(_connection)
