"""Compressed text columns for SQLite and PostgreSQL.

This module loads the extension into a SQLite connection, and registers ztext's types with psycopg.
`_command` is the `ztext` command.
`ztext.sqlalchemy` and `ztext.django` have column types for those ORMs. They share these private modules:

    _sql        Writes and edits the SQL that compresses and decompresses a column. Read this one first.
    _fragments  Rewrites an application's raw SQL so that it reads text.
    _prefixes   Turns the prefix of a LIKE pattern into ranges that an index can search.
    _catalog    Recognizes ztext's own tables in a SQLite database.
    _postgresql_catalog
                Reads what a PostgreSQL database's compressed columns stand for.
    _lexer      Splits SQL into tokens.
    _hooks      Wraps methods of the ORMs' classes.
"""

from __future__ import annotations

import atexit
import shutil
import sys
import tempfile
import threading
from importlib.metadata import version
from pathlib import Path
from typing import Any

__all__ = ["__version__", "load", "loadable_path", "register", "register_async"]

__version__ = version("ztext")

# The path of the library that each driver ("sqlite3" or "apsw") loads.
_libraries: dict[str, str] = {}
_lock = threading.Lock()

# Finds ztext's PostgreSQL types by the library of their input function, so that their name and schema do not matter.
_TYPES = """
    SELECT t.typname::text, t.oid::bigint, t.typarray::bigint
    FROM pg_catalog.pg_type t JOIN pg_catalog.pg_proc p ON p.oid = t.typinput
    WHERE t.typtype = 'b' AND p.probin ~ '(^|/)ztext$'
"""


def loadable_path() -> str:
    """The path of the SQLite extension's library."""
    ending = {"darwin": "dylib", "win32": "dll"}.get(sys.platform, "so")
    return str(Path(__file__).resolve().parent / "lib" / f"ztext.{ending}")


def load(connection: Any) -> None:
    """Loads ztext into a `sqlite3` or apsw connection, and leaves the loading of extensions switched off."""
    if not hasattr(connection, "enable_load_extension"):
        if not hasattr(connection, "create_collation"):
            raise TypeError(f"ztext.load needs a sqlite3 or apsw connection, not {type(connection).__name__}")
        raise RuntimeError(
            "this Python's sqlite3 module was built without extension loading, so it cannot load ztext. Use apsw "
            "(pip install apsw), or a Python configured with --enable-loadable-sqlite-extensions, as those of Debian, "
            "Homebrew and conda are"
        )
    connection.enable_load_extension(True)
    try:
        connection.load_extension(_library_for("apsw" if hasattr(connection, "db_names") else "sqlite3"))
    finally:
        connection.enable_load_extension(False)


def _library_for(driver: str) -> str:
    """The path of the library that a driver should load.

    A loaded library can serve only one copy of SQLite, and apsw contains its own copy.
    So the second driver in a process loads a temporary copy of the library's file.
    """
    with _lock:
        if driver not in _libraries:
            path = loadable_path()
            if _libraries:
                folder = tempfile.mkdtemp()
                atexit.register(shutil.rmtree, folder, ignore_errors=True)
                path = shutil.copy(path, folder)
            _libraries[driver] = path
        return _libraries[driver]


def register(connection: Any) -> None:
    """Makes a psycopg 3 connection return `str` for ztext columns in binary results, and lists for their arrays.

    Only the types that exist now are registered. Call this again after creating another ztext type.
    """
    from psycopg import Cursor, pq, rows

    was_idle = connection.info.transaction_status == pq.TransactionStatus.IDLE
    with Cursor(connection, row_factory=rows.tuple_row) as cursor:
        _register_types(connection, cursor.execute(_TYPES).fetchall())
    if was_idle:
        connection.rollback()


async def register_async(connection: Any) -> None:
    """`register`, for psycopg's `AsyncConnection`."""
    from psycopg import AsyncCursor, pq, rows

    was_idle = connection.info.transaction_status == pq.TransactionStatus.IDLE
    async with AsyncCursor(connection, row_factory=rows.tuple_row) as cursor:
        await cursor.execute(_TYPES)
        _register_types(connection, await cursor.fetchall())
    if was_idle:
        await connection.rollback()


def _register_types(connection: Any, types: list[tuple[Any, ...]]) -> None:
    from psycopg.types import TypeInfo, string

    if not types:
        raise RuntimeError("this database has no ztext type: run CREATE EXTENSION ztext in it first")
    for name, oid, array_oid in types:
        TypeInfo(name, oid, array_oid).register(connection)
        connection.adapters.register_loader(oid, string.TextLoader)
        connection.adapters.register_loader(oid, string.TextBinaryLoader)
