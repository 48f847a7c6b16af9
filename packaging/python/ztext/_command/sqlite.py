"""The command's work on a SQLite file."""

from __future__ import annotations

import contextlib
import os
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from . import output, sqlite_scratch, statements
from .database import (
    CompressedColumn,
    Failure,
    Options,
    Patience,
    PlannedColumn,
    Size,
    quote,
    readable,
    require_free_space,
)
from .sqlite_driver import Driver
from .statements import Outcome

# Plain words for SQLite's commonest errors, by a part of their message.
EXPLANATIONS = {
    "is locked": "is locked by another connection: close that, and try again",
    "not a database": "is not a SQLite database, or it is encrypted",
    "malformed database": "is damaged: its schema cannot be read",
    "disk image is malformed": "is damaged: PRAGMA integrity_check says where",
    "readonly database": "cannot be written: check its permissions, and those of its folder",
}


@contextlib.contextmanager
def connect(location: str, writes: bool, patience: Patience) -> Iterator[SqliteDatabase]:
    path = Path(location)
    if "://" in location and not path.exists():
        raise Failure("DATABASE must be the path of a SQLite file, or a postgresql:// URL")
    try:
        path.open("rb").close()
    except OSError as error:
        raise Failure(f"cannot open {path}: {error.strerror}") from error
    driver = Driver()
    try:
        with contextlib.closing(driver.connect(uri(path, writes), patience.seconds)) as connection:
            yield SqliteDatabase(path, driver, connection)
    except driver.errors as error:
        explained = (f"{path} {words}" for part, words in EXPLANATIONS.items() if part in str(error))
        raise Failure(next(explained, f"{path}: {driver.message(error)}")) from error


def uri(path: Path, writes: bool) -> str:
    path = path.resolve()
    # A reader of a WAL file needs two more files beside it, and cannot make them in a folder that it may only read.
    # If they are not there, no other connection has the file open, and it can be read as it is.
    with path.open("rb") as file:
        uses_wal = file.read(20)[18:] == b"\2\2"
    is_frozen = uses_wal and not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists()
    return f"{path.as_uri()}?{'mode=rw' if writes else 'immutable=1' if is_frozen else 'mode=ro'}"


def temporary_folder() -> Path:
    """Where SQLite puts its temporary files."""
    if os.name == "nt":
        return Path(tempfile.gettempdir())
    folders = [os.environ.get("SQLITE_TMPDIR"), os.environ.get("TMPDIR"), "/var/tmp", "/usr/tmp", "/tmp"]
    usable = (folder for folder in folders if folder and os.path.isdir(folder) and os.access(folder, os.W_OK))
    return Path(next(usable, "."))


def each(tables: Sequence[str]) -> Sequence[str | None]:
    """The first argument for each call of a function. NULL stands for all tables."""
    return tables or [None]


class SqliteDatabase:
    def __init__(self, path: Path, driver: Driver, connection: Any) -> None:
        self.path = path
        self.driver = driver
        self.connection = connection

    def rows(self, sql: str, *parameters: object) -> list[tuple[Any, ...]]:
        """Runs a statement on another thread, so that this one can interrupt it after Ctrl-C."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(lambda: list(self.connection.execute(sql, parameters)))
            try:
                return running.result()
            finally:
                if not running.done():
                    self.connection.interrupt()

    def value(self, sql: str, *parameters: object) -> Any:
        return self.rows(sql, *parameters)[0][0]

    def size(self) -> Size:
        page_bytes = self.value("PRAGMA page_size")
        return Size(page_bytes * self.value("PRAGMA page_count"), page_bytes * self.value("PRAGMA freelist_count"))

    def plan(self, tables: Sequence[str], options: Options) -> list[PlannedColumn]:
        # A column that is tied to two of the tables is in both their plans.
        columns: dict[str, PlannedColumn] = {}
        for table in each(tables):
            for row in self.rows("SELECT * FROM ztext_shrink_plan(?, ?)", table, str(options)):
                column = PlannedColumn(*row)
                if column.label not in columns or columns[column.label].action == "leave":
                    columns[column.label] = column
        return list(columns.values())

    def columns(self, tables: Sequence[str]) -> list[CompressedColumn]:
        for table in tables:
            self.rows(f"SELECT 1 FROM {quote(table)} LIMIT 0")
        names = {table.lower() for table in tables}
        columns = [CompressedColumn(*row) for row in self.rows("SELECT * FROM ztext_columns")]
        return [column for column in columns if not names or column.table_name.lower() in names]

    def models(self) -> dict[str, int]:
        return dict(self.rows("SELECT model, bytes FROM ztext_models"))

    def verify(self, column: CompressedColumn) -> int:
        try:
            return int(self.value("SELECT ztext_verify(?, ?)", column.table_name, column.column_name))
        except self.driver.errors as error:
            if "ztext_verify" not in str(error) or "is locked" in str(error):
                raise
            raise Failure(self.driver.message(error)) from error

    def require_rights(self, function: str) -> None:
        if not os.access(self.path, os.W_OK) or not os.access(self.path.resolve().parent, os.W_OK):
            raise Failure(f"{self.path} {EXPLANATIONS['readonly database']}")
        self.rows("BEGIN IMMEDIATE")
        self.rows("ROLLBACK")

    def require_room(self, chosen: Sequence[PlannedColumn]) -> str:
        # The journal may hold every page. The temporary folder holds the rows, and later VACUUM's copy of the file.
        now = self.size()
        after = now.bytes - now.free_bytes - sum(column.saving for column in chosen)
        require_free_space([(self.path.resolve().parent, now.bytes * 11 // 10), (temporary_folder(), after)])
        return f"Until it ends, this locks the file and needs about {readable(now.bytes + after)} of free disk space."

    def shrink(self, chosen: Sequence[PlannedColumn], tables: Sequence[str], options: Options, vacuums: bool) -> int:
        # Each table is copied out and then back. The other steps are the check, the plan and the VACUUM.
        steps = 2 * len({column.table_name for column in chosen}) + 3
        with output.progress_bar(steps, "Compressing") as bar:
            bar.update(1, "checking the file")
            # A rewrite of a damaged table could lose rows that a recovery would still find.
            if (fault := self.value("PRAGMA quick_check(1)")) != "ok":
                raise Failure(f"{self.path} is damaged: {fault.splitlines()[-1]}")
            bar.update(1, "training models")
            with self.showing_progress(bar):
                converted = self.call_for_each("SELECT ztext_shrink(?, ?)", tables, str(options))
            if vacuums:
                bar.update(1, "running VACUUM")
                self.rows("VACUUM")
                self.rows("PRAGMA wal_checkpoint(TRUNCATE)")
            bar.update(steps, "done")
        return converted

    @contextlib.contextmanager
    def showing_progress(self, bar: Any) -> Iterator[None]:
        """Moves the bar whenever a conversion makes or drops the temporary table for one table's rows."""

        def watch(action: int, name: str | None, *_: object) -> int:
            actions = (sqlite3.SQLITE_CREATE_TEMP_TABLE, sqlite3.SQLITE_CREATE_TABLE, sqlite3.SQLITE_DROP_TEMP_TABLE)
            if action in actions and str(name).startswith("ztext_staging"):
                bar.update(1, "rewriting tables")
            return sqlite3.SQLITE_OK

        self.connection.set_authorizer(watch)
        try:
            yield
        finally:
            # Python 3.10 does not take None here.
            self.connection.set_authorizer(lambda *_: sqlite3.SQLITE_OK)

    def call_for_each(self, sql: str, tables: Sequence[str], *parameters: object) -> int:
        """Calls a function for each table, all in one transaction, and adds up the results."""
        self.rows("BEGIN IMMEDIATE")
        total = sum(self.value(sql, table, *parameters) for table in each(tables))
        self.rows("COMMIT")
        return int(total)

    def disable(self, tables: Sequence[str]) -> int:
        return self.call_for_each("SELECT ztext_disable_all(?)", tables)

    def split(self, script: str) -> list[str]:
        return statements.split(script, statements.SQLITE_QUOTED, sqlite3.complete_statement)

    def recorded_statements(self) -> list[str]:
        raise Failure("only PostgreSQL has pg_stat_statements: name a file of statements")

    def try_statements(
        self, statements: Sequence[str], chosen: Sequence[PlannedColumn], options: Options, scratch: str | None
    ) -> tuple[list[Outcome], list[Outcome]]:
        before, after = (
            sqlite_scratch.try_all(self.driver, self.connection, statements, columns) for columns in ([], chosen)
        )
        return before, after
