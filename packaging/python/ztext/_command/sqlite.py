"""The command's work on a SQLite file."""

from __future__ import annotations

import contextlib
import os
import re
import signal
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from . import output, sqlite_scratch, sqlite_vacuum, statements
from .database import (
    CompressedColumn,
    Failure,
    Options,
    Patience,
    PlannedColumn,
    Size,
    readable,
    require_free_space,
)
from .sqlite_driver import Driver
from .statements import Outcome

INTERRUPT_SECONDS = 0.02

NEEDS_APPLICATION = "needs code that only your application has ({message}): call ztext's SQL functions from there"

# Plain words for SQLite's commonest errors, by a part of their message.
EXPLANATIONS = {
    "is locked": "is locked by another connection: close that, and try again",
    "not a database": "is not a SQLite database, or it is encrypted",
    "malformed database": "is damaged: its schema cannot be read",
    "disk image is malformed": "is damaged: PRAGMA integrity_check says where",
    "no such collation": NEEDS_APPLICATION,
    "no such function": NEEDS_APPLICATION,
    "unknown function": NEEDS_APPLICATION,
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
            connection.execute(f"PRAGMA query_only = {not writes}")
            yield SqliteDatabase(path, driver, connection)
    except driver.errors as error:
        raise Failure(explain(path, driver.message(error))) from error


def explain(path: Path, message: str) -> str:
    for part, words in EXPLANATIONS.items():
        if part in message:
            return f"{path} {words.format(message=message)}"
    return f"{path}: {message}"


def uri(path: Path, writes: bool) -> str:
    path = path.resolve()
    has_wal = Path(f"{path}-wal").exists()
    # Only a connection that may write can undo the work of a killed writer, and remove the two files of WAL mode.
    # It would also move an existing WAL into the database, so a reader does not open one that way.
    if writes or is_writable(path) and not has_wal:
        return f"{path.as_uri()}?mode=rw"
    # Without a WAL, no other connection has such a file open, and it can be read as it is.
    with path.open("rb") as file:
        uses_wal = file.read(20)[18:] == b"\2\2"
    return f"{path.as_uri()}?{'immutable=1' if uses_wal and not has_wal else 'mode=ro'}"


def is_writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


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
        """Runs a statement on another thread, so that this one can interrupt it after Ctrl-C.

        KeyboardInterrupt is held back until that thread ends. Closing the connection under it would crash.
        """
        signals: list[int] = []
        previous = signal.signal(signal.SIGINT, lambda number, _: signals.append(number))
        try:
            with ThreadPoolExecutor(1) as pool:
                running = pool.submit(lambda: list(self.connection.execute(sql, parameters)))
                # An interrupt is lost if the statement has not started yet, so it is repeated.
                while wait([running], INTERRUPT_SECONDS).not_done:
                    if signals:
                        self.connection.interrupt()
        finally:
            signal.signal(signal.SIGINT, previous)
        if signals:
            raise KeyboardInterrupt
        return running.result()

    def value(self, sql: str, *parameters: object) -> Any:
        return self.rows(sql, *parameters)[0][0]

    def size(self, plan: Sequence[PlannedColumn] | None = None) -> Size:
        loose_bytes = 0
        if plan is not None:
            # The plan has counted the free space of the tables that it converts, and of their storage tables.
            chosen = {column.table_name for column in plan if column.action == "compress"}
            # Some builds of SQLite lack `dbstat`.
            with contextlib.suppress(self.driver.errors):
                loose_bytes = sqlite_vacuum.loose_bytes(self.rows, chosen | {f"{table}_ztext" for table in chosen})
        page_bytes = self.value("PRAGMA page_size")
        free_bytes = page_bytes * self.value("PRAGMA freelist_count")
        return Size(page_bytes * self.value("PRAGMA page_count"), free_bytes, loose_bytes)

    def plan(self, tables: Sequence[str], options: Options) -> list[PlannedColumn]:
        # A column that is tied to two of the tables is in both their plans.
        columns: dict[tuple[str, str], PlannedColumn] = {}
        for table in each(tables):
            for row in self.rows("SELECT * FROM ztext_shrink_plan(?, ?)", table, str(options)):
                column = PlannedColumn(*row)
                key = (column.table_name, column.column_name)
                if key not in columns or columns[key].action == "leave":
                    columns[key] = column
        return list(columns.values())

    def columns(self, tables: Sequence[str]) -> list[CompressedColumn]:
        names = {self.name_of(table).lower() for table in tables}
        columns = [CompressedColumn(*row) for row in self.rows("SELECT * FROM ztext_columns")]
        return [column for column in columns if not names or column.table_name.lower() in names]

    def name_of(self, table: str) -> str:
        """The name of a table that is given as it is, or as SQL writes it."""
        unqualified = re.sub(r"(?i)^main\.", "", table)
        unquoted = re.sub(r'(?s)^"(.*)"$', lambda match: match[1].replace('""', '"'), unqualified)
        for name in (table, unquoted):
            if self.rows("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE", name):
                return name
        raise Failure(f"{self.path}: no such table: {table}")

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
        if not is_writable(self.path):
            raise Failure(f"{self.path} {EXPLANATIONS['readonly database']}")
        self.rows("BEGIN IMMEDIATE")
        sqlite_vacuum.drop_placeholders(self.rows)
        self.rows("COMMIT")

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
                try:
                    sqlite_vacuum.vacuum(self.rows)
                except self.driver.errors as error:
                    cause = explain(self.path, self.driver.message(error))
                    raise Failure(f"the columns are compressed, but VACUUM failed: {cause}") from error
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
