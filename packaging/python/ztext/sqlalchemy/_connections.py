"""Loads the extension into SQLite connections, and reads their schemas."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, exc

from .. import _catalog, _lexer, _library_for, _sql, load

# The key in a connection's `info` that says that ztext need not be loaded again.
_LOADED = "ztext_is_loaded"
# The number of rows from which `model_of_rows` identifies a model.
_SAMPLE_ROWS = 100


def load_into(driver_connection: Any, pool_entry: Any) -> None:
    if hasattr(driver_connection, "run_async"):
        driver_connection.run_async(_load_into_aiosqlite)
    else:
        load(driver_connection)
    pool_entry.info[_LOADED] = True


async def _load_into_aiosqlite(connection: Any) -> None:
    await connection.enable_load_extension(True)
    try:
        await connection.load_extension(_library_for("sqlite3"))
    finally:
        await connection.enable_load_extension(False)


def ensure_loaded(connection: Any) -> None:
    """Loads ztext into a SQLite connection whose engine may not have been passed to `attach`, such as Alembic's."""
    if not isinstance(connection, Connection) or connection.dialect.name != "sqlite" or _LOADED in connection.info:
        return
    connection.info[_LOADED] = True
    # Use the driver's cursor, since a statement on `connection` would begin a transaction that its owner does not
    # expect.
    with contextlib.closing(connection.connection.cursor()) as cursor:
        try:
            cursor.execute("SELECT ztext_version()")
        except connection.dialect.loaded_dbapi.Error:
            # A driver that cannot load extensions can still work on a database that does not use ztext.
            with contextlib.suppress(RuntimeError, TypeError, AttributeError):
                load_into(connection.connection.dbapi_connection, connection)


@contextlib.contextmanager
def pragma(connection: Connection, name: str, value: bool) -> Iterator[None]:
    """Sets a pragma for the duration of a `with` block."""
    before = connection.exec_driver_sql(f"PRAGMA {name}").scalar()
    connection.exec_driver_sql(f"PRAGMA {name} = {value:d}")
    try:
        yield
    finally:
        connection.exec_driver_sql(f"PRAGMA {name} = {before}")


@contextlib.contextmanager
def all_or_nothing(connection: Connection) -> Iterator[None]:
    """Runs a block in a savepoint, and rolls it back on an error.

    Python's sqlite3 module begins no transaction for DDL. A savepoint works both inside and outside a transaction.
    """
    connection.exec_driver_sql("SAVEPOINT ztext_conversion")
    try:
        yield
    except BaseException:
        # Some errors roll back the whole transaction, and the savepoint with it.
        with contextlib.suppress(exc.DBAPIError):
            connection.exec_driver_sql("ROLLBACK TO ztext_conversion")
            connection.exec_driver_sql("RELEASE ztext_conversion")
        raise
    connection.exec_driver_sql("RELEASE ztext_conversion")


def qualified(schema: str | None, name: str) -> str:
    return f"{_lexer.quoted(schema or 'main')}.{_lexer.quoted(name)}"


def table_sql(connection: Connection, schema: str | None, table: str) -> str:
    """The table's CREATE statement, or an empty string if there is no such table."""
    query = f"SELECT sql FROM {qualified(schema, 'sqlite_master')} WHERE type = 'table' AND name = ? COLLATE NOCASE"
    return connection.exec_driver_sql(query, (table,)).scalar() or ""


def converted_tables(connection: Connection, schema: str | None) -> dict[str, _catalog.ConvertedTable]:
    rows: Any = connection.exec_driver_sql(_catalog.VIRTUAL_TABLES.format(schema=_lexer.quoted(schema or "main")))
    return _catalog.converted_tables(rows)


def model_of_rows(
    connection: Connection, schema: str | None, table: str, column: str, *likely: str | None
) -> str | None:
    """Identifies a column's model from a sample of its BLOBs, or returns `None`. The `likely` models are tried first.

    A model fits if decompressing each BLOB and compressing it again gives the same bytes.
    This is the only way to know the model of a column that has no CHECK, such as one made by ztext 0.1.0.
    """
    name = _lexer.quoted(column)
    sample = f"SELECT {name} AS code FROM {qualified(schema, table)} WHERE typeof({name}) = 'blob' LIMIT {_SAMPLE_ROWS}"
    if connection.exec_driver_sql(sample).first() is None:
        return None
    ensure_loaded(connection)
    stored: Sequence[str] = []
    # The driver may be unable to load the extension.
    with contextlib.suppress(exc.DBAPIError):
        stored = connection.exec_driver_sql("SELECT model FROM ztext_models").scalars().all()
    for model in dict.fromkeys(filter(None, [*likely, _sql.BUILTIN, *stored])):
        recoded = _sql.compressed(_sql.decompressed("code", model), model)
        # Decompressing with the wrong model may raise an error.
        with contextlib.suppress(exc.DBAPIError):
            if connection.exec_driver_sql(f"SELECT min({recoded} = code) FROM ({sample})").scalar():
                return model
    return None
