"""A compressed text column for SQLAlchemy 2, on SQLite and PostgreSQL.

On PostgreSQL the column has a ztext type, and the server does nearly all the work.
On SQLite the column is a BLOB, so the SQL itself must decompress what it reads and compress what it writes.
`ztext._sql` explains that SQL, and defines the terms "code" and "bare column".

A SQLAlchemy type cannot decide how every reference to its column is written. So importing this package wraps methods
of SQLAlchemy's compilers, of its reflection, and of Alembic if that is installed.

For both databases:

    _type                   `ZText` itself.
    _columns                Helpers that recognize and replace column references.
    _ddl                    Column definitions, defaults, indexes and foreign keys.
    _autogenerate           Alembic's autogenerate.

For SQLite:

    _queries                Reads columns as text, but sorts and groups by their codes.
    _comparisons            Compares codes where that is possible, so that indexes are used.
    _collations             Makes comparisons choose the collation that they would for a text column.
    _raw_sql                `text()`, `literal_column()` and `column()`.
    _writes                 INSERT, UPDATE and upserts.
    _connections            Loads the extension, and queries the schema.
    _reflection             Reads a database's compressed columns back as `ZText`.
    _sqlite_migrations      Alembic's operations. It uses the next two modules.
    _rebuild                Rebuilds a table to convert a column.
    _converted_tables       Changes tables that `ztext_enable` converted.

For PostgreSQL:

    _postgresql             The few casts that queries need.
    _postgresql_reflection  Reads a database's compressed columns back.
    _postgresql_migrations  Alembic's change of a column's type.
"""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Engine, event, func, select, type_coerce
from sqlalchemy.types import NullType

from .. import _sql
from . import _ddl, _postgresql, _postgresql_reflection, _queries, _raw_sql, _reflection, _writes  # noqa: F401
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
    """Decompresses the rows of a `ZText(model)` column that is to become text, in a migration."""
    table, column = map(connection.dialect.identifier_preparer.quote, (table, column))
    if connection.dialect.name == "sqlite":
        text = _sql.decompressed(column, _sql.checked_model(model))
        _update(connection, table, f"{column} = {text} WHERE typeof({column}) = 'blob'")
    else:
        connection.execute(select(func.ztext_disable(_untyped(table), _untyped(column))))


def _update(connection: Connection, table: str, assignment: str) -> None:
    ensure_loaded(connection)
    # The CHECK constraints still expect the column's old type. The migration's next step changes them.
    with pragma(connection, "ignore_check_constraints", True):
        connection.exec_driver_sql(f"UPDATE {table} SET {assignment}")


def _untyped(value: str) -> object:
    """A parameter without a cast, so that PostgreSQL can infer its type, such as `regclass` for a table's name."""
    return type_coerce(value, NullType())
