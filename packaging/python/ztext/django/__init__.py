"""A compressed text field for Django, on SQLite and PostgreSQL.

Importing this module loads ztext into each SQLite connection, and teaches Django's compilers, its schema editor and
`inspectdb` about such fields.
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
for _connection in connections.all(initialized_only=True) if settings.configured else []:
    if _connection.connection is not None:
        _load(_connection)
