"""Tries statements on an empty copy, in memory, of a SQLite file's schema."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from typing import Any

from .database import PlannedColumn
from .sqlite_driver import Driver
from .statements import DRIVER_PARAMETER, NOT_APPLICABLE, SQLITE_QUOTED, Outcome, replace_parameters

# No other kind of statement is tried, since ATTACH, VACUUM and PRAGMA can reach files.
READS_OR_WRITES = re.compile(r"(SELECT|VALUES|WITH|INSERT|REPLACE|UPDATE|DELETE)\b", re.I)
CHANGES_SCHEMA = re.compile(r"(CREATE|ALTER|DROP)\b", re.I)

PARAMETER = rf"\?\d*|(?<!\w)[@$]\w+|{DRIVER_PARAMETER}"

# A statement on empty tables that runs this many instructions would probably never end.
MAX_INSTRUCTIONS = 10_000_000


def try_all(driver: Driver, source: Any, statements: Sequence[str], chosen: Sequence[PlannedColumn]) -> list[Outcome]:
    with contextlib.closing(driver.connect("file::memory:")) as scratch:
        copy_schema(driver, source, scratch)
        for column in chosen:
            convert = "SELECT ztext_enable(?, ?, 'builtin', 'refuse_drop')"
            list(scratch.execute(convert, (column.table_name, column.column_name)))
        scratch.execute("PRAGMA foreign_keys = ON")
        return [try_one(driver, scratch, statement) for statement in statements]


def copy_schema(driver: Driver, source: Any, scratch: Any) -> None:
    objects = list(source.execute("SELECT type, name, sql FROM sqlite_master WHERE sql NOTNULL ORDER BY rowid"))
    converted = {name for (name,) in source.execute("SELECT table_name FROM ztext_columns")}
    # Virtual tables come first, since they create their own shadow tables.
    order = {"table": 1, "index": 2, "view": 2, "trigger": 3}
    for _, name, sql in sorted(objects, key=lambda row: 0 if row[2].startswith("CREATE VIRTUAL") else order[row[0]]):
        if name in converted:
            scratch.execute("PRAGMA writable_schema = ON")
            scratch.execute("INSERT INTO sqlite_master VALUES ('table', ?1, ?1, 0, ?2)", (name, sql))
            scratch.execute("PRAGMA writable_schema = RESET")
        else:
            # An object may exist already, or need a module, collation or function that only the application has.
            # A statement that uses a missing object is then reported as not tried.
            with contextlib.suppress(driver.errors):
                scratch.execute(sql)
    scratch.execute("ANALYZE sqlite_master")
    for table, columns in [("ztext_model_store", "?, ?"), ("sqlite_stat1", "?, ?, ?")]:
        if any(name == table for _, name, _ in objects):
            scratch.executemany(
                f"INSERT INTO {table} VALUES ({columns})", list(source.execute(f"SELECT * FROM {table}"))
            )
    # This makes SQLite read the copied statistics.
    scratch.execute("ANALYZE sqlite_master")


def try_one(driver: Driver, scratch: Any, statement: str) -> Outcome:
    """A change of the schema stays, for the statements after it. A write is rolled back."""
    if CHANGES_SCHEMA.match(statement):
        return Outcome(planning_error=error_of(driver, scratch, statement))
    if not READS_OR_WRITES.match(statement):
        return NOT_APPLICABLE
    # This literal fits a text, a number and a LIMIT alike.
    statement = replace_parameters(statement, SQLITE_QUOTED, PARAMETER, lambda _: "'1'")
    try:
        steps = [row[3] for row in scratch.execute(f"EXPLAIN QUERY PLAN {statement}")]
    except driver.errors as error:
        return Outcome(planning_error=driver.message(error))
    scratch.execute("BEGIN")
    running_error = error_of(driver, scratch, statement)
    if scratch.in_transaction:
        scratch.execute("ROLLBACK")
    # A converted table's step is "SCAN t VIRTUAL TABLE INDEX 0:SEARCH ...".
    searches = [step.split()[1] for step in steps if re.search(r"(^(?!.*VIRTUAL TABLE)|:)SEARCH (?!.*AUTOMATIC)", step)]
    sorts = sum("TEMP B-TREE FOR" in step for step in steps)
    return Outcome(None, running_error, tuple(searches), sorts)


def error_of(driver: Driver, scratch: Any, statement: str) -> str | None:
    scratch.set_progress_handler(lambda: True, MAX_INSTRUCTIONS)
    try:
        for _ in scratch.execute(statement):
            pass
    except driver.errors as error:
        return driver.message(error)
    finally:
        scratch.set_progress_handler(None, 0)
    return None
