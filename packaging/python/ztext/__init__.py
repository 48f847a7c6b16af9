"""Compressed text columns for SQLite and PostgreSQL.

`ztext.sqlalchemy` and `ztext.django` have column types for those ORMs.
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

_libraries: dict[str, str] = {}
_lock = threading.Lock()

# The types that have the extension's own functions for input, wherever they were made and whatever they are called.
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


def _library_for(host: str) -> str:
    """A loaded library serves one copy of SQLite, and apsw has its own. So a second host gets a copy of the file."""
    with _lock:
        if host not in _libraries:
            path = loadable_path()
            if _libraries:
                folder = tempfile.mkdtemp()
                atexit.register(shutil.rmtree, folder, ignore_errors=True)
                path = shutil.copy(path, folder)
            _libraries[host] = path
        return _libraries[host]


def register(connection: Any) -> None:
    """Makes a psycopg 3 connection give `str` for ztext columns in binary results, and lists for their arrays.

    It covers the types that the database has now: call it again after making one.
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
