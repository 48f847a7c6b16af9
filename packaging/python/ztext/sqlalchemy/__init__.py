"""A compressed text column for SQLAlchemy 2, on SQLite and PostgreSQL.

Importing this module also teaches SQLAlchemy's compilers, its reflection and Alembic about such columns.
"""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Engine, event, func, select, type_coerce
from sqlalchemy.types import NullType

from .. import _sql
from . import _ddl, _postgresql, _queries, _raw_sql, _reflection, _writes  # noqa: F401
from ._connections import ensure_loaded, load_into, pragma
from ._type import ZText

if TYPE_CHECKING:
    from sqlalchemy.ext.asyncio import AsyncEngine

if find_spec("alembic"):
    from . import _autogenerate, _postgresql_migrations, _sqlite_migrations  # noqa: F401

__all__ = ["ZText", "attach", "compress_column", "decompress_column"]


def attach(engine: Engine | AsyncEngine) -> None:
    """Loads ztext into each new connection of a SQLite engine. It does nothing to other engines."""
    if engine.dialect.name == "sqlite":
        event.listen(getattr(engine, "sync_engine", engine), "connect", load_into)


def compress_column(connection: Connection, table: str, column: str, model: str = _sql.BUILTIN) -> None:
    """Compresses the rows of a text column that is to become `ZText(model)`, in a migration."""
    model = _sql.checked_model(model)
    table, column = map(connection.dialect.identifier_preparer.quote, (table, column))
    if connection.dialect.name == "sqlite":
        _update(connection, table, f"{column} = {_sql.compressed(column, model)} WHERE typeof({column}) <> 'blob'")
    else:
        connection.execute(select(func.ztext_enable(*map(_untyped, (table, column, model)))))


def decompress_column(connection: Connection, table: str, column: str, model: str = _sql.BUILTIN) -> None:
    """Takes the rows of a `ZText(model)` column back to text, in a migration."""
    table, column = map(connection.dialect.identifier_preparer.quote, (table, column))
    if connection.dialect.name == "sqlite":
        text = _sql.decompressed(column, _sql.checked_model(model))
        _update(connection, table, f"{column} = {text} WHERE typeof({column}) = 'blob'")
    else:
        connection.execute(select(func.ztext_disable(_untyped(table), _untyped(column))))


def _update(connection: Connection, table: str, assignment: str) -> None:
    ensure_loaded(connection)
    # The table's CHECK constraints are written for the type that the column has until the migration's next step.
    with pragma(connection, "ignore_check_constraints", True):
        connection.exec_driver_sql(f"UPDATE {table} SET {assignment}")


def _untyped(value: str) -> object:
    """A parameter with no cast, so that PostgreSQL takes it as a table's name where it needs one."""
    return type_coerce(value, NullType())
