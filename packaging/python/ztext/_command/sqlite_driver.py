"""Opens SQLite connections with Python's own module, or with apsw if that module cannot load extensions."""

from __future__ import annotations

import importlib
import re
import sqlite3
from typing import Any

import ztext

from .database import Failure


class Driver:
    def __init__(self) -> None:
        self.apsw: Any = None
        self.errors: type[Exception] = sqlite3.Error
        if not hasattr(sqlite3.Connection, "enable_load_extension"):
            try:
                self.apsw = importlib.import_module("apsw")
            except ImportError as error:
                raise Failure("this Python's sqlite3 module cannot load extensions: pip install apsw") from error
            self.errors = self.apsw.Error

    def connect(self, uri: str, lock_seconds: float = 0) -> Any:
        """A connection in autocommit that has ztext, and that any thread may use."""
        if self.apsw:
            connection = self.apsw.Connection(uri, self.apsw.SQLITE_OPEN_READWRITE | self.apsw.SQLITE_OPEN_URI)
            connection.set_busy_timeout(round(1000 * lock_seconds))
        else:
            connection = sqlite3.connect(uri, lock_seconds, isolation_level=None, check_same_thread=False, uri=True)
        try:
            ztext.load(connection)
        except self.errors as error:
            raise Failure(f"cannot load the ztext extension: {error}") from error
        return connection

    @staticmethod
    def message(error: Exception) -> str:
        """An error's message, without the name of its class that apsw puts first."""
        return re.sub(r"^\w+Error: ", "", str(error))
