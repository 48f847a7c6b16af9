"""The command's work on a PostgreSQL database."""

from __future__ import annotations

import contextlib
import functools
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click
import psycopg

from ztext import __version__

from . import output, postgresql_scratch, statements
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
from .postgresql_session import Session, describe
from .statements import Outcome

# The longest pause between two attempts to get a lock, in seconds.
MAX_PAUSE = 10

# An error whose SQLSTATE starts with one of these ends the whole run: a lack of resources, or a cancel.
STOPPING_CLASSES = ("53", "57")

T = TypeVar("T")


@contextlib.contextmanager
def connect(location: str, writes: bool, patience: Patience) -> Iterator[PostgresqlDatabase]:
    try:
        with Session(location) as session:
            session.set("lock_timeout", f"{round(1000 * patience.seconds)}ms")
            if not writes:
                session.set("default_transaction_read_only", "on")
            yield PostgresqlDatabase(session, patience if writes else Patience(patience.seconds, attempts=1))
    except psycopg.errors.LockNotAvailable as error:
        raise Failure("a table is locked by another connection: try again later") from error
    except psycopg.Error as error:
        raise Failure(describe(error)) from error


def show_warning(notice: psycopg.errors.Diagnostic) -> None:
    if notice.severity_nonlocalized == "WARNING":
        click.echo(f"Warning: {notice.message_primary}", err=True)


class PostgresqlDatabase:
    def __init__(self, session: Session, patience: Patience) -> None:
        self.session = session
        self.patience = patience
        session.connection.add_notice_handler(show_warning)
        found = session.rows(
            "SELECT extversion, extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'ztext'"
        )
        if not found:
            is_installed = session.rows("SELECT FROM pg_available_extensions WHERE name = 'ztext'")
            first = "" if is_installed else "install ztext on the server, and then "
            raise Failure(f"this database lacks the ztext extension: {first}run CREATE EXTENSION ztext as a superuser")
        version, self.schema = found[0]
        # The command calls internal functions, which may differ between releases.
        if version != __version__:
            raise Failure(
                f"this is ztext {__version__}, and the database has {version}: "
                "upgrade this package, or run ALTER EXTENSION ztext UPDATE"
            )

    def size(self, plan: Sequence[PlannedColumn] | None = None) -> Size:
        return Size(self.session.value("SELECT pg_database_size(current_database())"))

    def plan(self, tables: Sequence[str], options: Options) -> list[PlannedColumn]:
        sql = "SELECT to_jsonb(p) FROM ztext_internal.plan_shrink(%s::text[]::regclass[], %s) p"
        names = [name for name in PlannedColumn.__dataclass_fields__ if name != "details"]
        if not tables:
            self.report_tables_of_others()
        read = functools.partial(self.session.rows, sql, self.sql_names(tables) or None, str(options))
        return [PlannedColumn(**{name: row[name] for name in names}, details=row) for (row,) in self.patiently(read)]

    def patiently(self, read: Callable[[], T]) -> T:
        """Tries a read again while another connection has locked one of its tables."""
        for attempt in range(1, self.patience.attempts):
            with contextlib.suppress(psycopg.errors.LockNotAvailable):
                return read()
            if attempt == 1:
                click.echo("Waiting for a table that another connection has locked.", err=True)
            self.pause(attempt)
        return read()

    def pause(self, attempt: int) -> None:
        time.sleep(min(attempt * self.patience.seconds / 2, MAX_PAUSE))

    def report_tables_of_others(self) -> None:
        """A plan covers only the role's own tables. So this says if there are others, and fails if all are."""
        [(role, own, others, owners)] = self.session.rows("""
            SELECT current_user, cardinality(ztext_internal.tables_in_scope(NULL)), count(*),
                   string_agg(DISTINCT relowner::regrole::text, ', ')
            FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
            WHERE relkind IN ('r', 'p') AND NOT relispartition AND nspname !~ '^(pg_|information_schema$)'
              AND NOT pg_has_role(relowner, 'USAGE') AND NOT EXISTS (
                SELECT FROM pg_depend WHERE deptype = 'e'
                   AND (classid, objid) IN ((c.tableoid, c.oid), (n.tableoid, n.oid)))""")
        if others and not own:
            raise Failure(f"permission denied: {role} owns none of the tables; connect as their owner ({owners})")
        if others:
            click.echo(f"Warning: this leaves out {output.count(others, 'table')} owned by {owners}.", err=True)

    def sql_names(self, tables: Sequence[str]) -> list[str]:
        """Each table may be given as SQL writes it, or as a plan prints it: in its own case, and without quotes."""
        sql = """
            SELECT c.oid::regclass::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
            WHERE relkind IN ('r', 'p')
              AND (nspname || '.' || relname = %s OR relname::text = %s AND pg_table_is_visible(c.oid))"""
        matches = (self.session.rows(sql, table, table) for table in tables)
        return [found[0][0] if len(found) == 1 else table for table, found in zip(tables, matches, strict=True)]

    def columns(self, tables: Sequence[str]) -> list[CompressedColumn]:
        sql = f"""
            SELECT c.* FROM {self.schema}.ztext_columns c JOIN pg_namespace n ON nspname = schema_name
            JOIN pg_class t ON (relnamespace, relname) = (n.oid, table_name)
            WHERE coalesce(t.oid = ANY (%s::text[]::regclass[]), true) ORDER BY 1, 2"""
        return [CompressedColumn(*row) for row in self.session.rows(sql, self.sql_names(tables) or None)]

    def models(self) -> dict[str, int]:
        return dict(self.session.rows(f"SELECT model, bytes FROM {self.schema}.ztext_models ORDER BY 1"))

    def verify(self, column: CompressedColumn) -> int:
        sql = f"SELECT {self.schema}.ztext_verify(%s::text::regclass, %s)"
        try:
            return int(self.session.value(sql, column.table_sql, quote(column.column_name)))
        except psycopg.errors.DataCorrupted as error:
            raise Failure(describe(error)) from error

    def require_rights(self, function: str) -> None:
        if not self.session.value(
            "SELECT has_function_privilege(%s::text::regproc, 'EXECUTE')", f"{self.schema}.{function}"
        ):
            role = self.session.value("SELECT quote_ident(current_user)")
            raise Failure(f"permission denied: a superuser must run GRANT EXECUTE ON FUNCTION {function} TO {role}")

    def require_room(self, chosen: Sequence[PlannedColumn]) -> str:
        # A batch needs a second copy of its tables until it commits, and as much WAL again.
        sql = """
            WITH RECURSIVE below (oid) AS (
                SELECT unnest(%s::text[])::regclass::oid
                UNION SELECT inhrelid FROM pg_inherits JOIN below ON inhparent = below.oid)
            SELECT sum(pg_total_relation_size(oid))::bigint FROM below"""
        needed = 0
        for batch in batches(chosen).values():
            now = self.patiently(functools.partial(self.session.value, sql, [column.table_sql for column in batch]))
            needed = max(needed, 2 * (now - sum(column.saving for column in batch)))
        words = f"This locks each table while it rewrites it, and needs about {readable(needed)} of free disk space."
        if folder := self.local_data_folder():
            require_free_space([(folder, needed)])
            return words
        return f"{words}\nThe server's disk cannot be seen from here, so make sure that it has that much."

    def local_data_folder(self) -> Path | None:
        """A folder on the disk that holds the database, if the server runs on this machine."""
        host = self.session.connection.info.host
        found = self.session.rows("SELECT setting FROM pg_settings WHERE name = 'data_directory'")
        if found and (host.startswith("/") or host in ("localhost", "127.0.0.1", "::1")):
            with contextlib.suppress(OSError):
                return Path(found[0][0]) if Path(found[0][0]).is_dir() else None
        return None

    def shrink(self, chosen: Sequence[PlannedColumn], tables: Sequence[str], options: Options, vacuums: bool) -> int:
        jobs = {
            label: functools.partial(self.session.carry_out, batch, options, must_shrink=True)
            for label, batch in batches(chosen).items()
        }
        return self.run_each("Compressing", jobs)

    def disable(self, tables: Sequence[str]) -> int:
        sql = f"SELECT {self.schema}.ztext_disable_all(%s::text::regclass)"
        owned = """
            SELECT DISTINCT relation::text FROM ztext_internal.plain_columns
            WHERE relation::oid = ANY (ztext_internal.tables_in_scope(NULL)) ORDER BY 1"""
        if not tables:
            self.report_tables_of_others()
        tables = self.sql_names(tables) or [table for (table,) in self.session.rows(owned)]
        return self.run_each(
            "Decompressing", {table: functools.partial(self.session.value, sql, table) for table in tables}
        )

    def run_each(self, label: str, jobs: Mapping[str, Callable[[], int]]) -> int:
        """Runs each job as a transaction of its own, and adds up the results.

        A job that does not get its locks waits for the others to finish, and is then tried again.
        While it is not waiting for a lock, the application's queries do not queue up behind it.
        A job that fails does not stop the others, since it would stop them again on the next run.
        """
        total = 0
        pending = dict(jobs)
        failures = []
        with output.progress_bar(len(jobs), label) as bar:
            for attempt in range(self.patience.attempts):
                self.pause(attempt)
                for name, job in list(pending.items()):
                    bar.current_item = f"waiting for {name}" if attempt else name
                    bar.render_progress()
                    try:
                        total += job()
                    except (psycopg.errors.LockNotAvailable, psycopg.errors.DeadlockDetected):
                        continue
                    except psycopg.DatabaseError as error:
                        if self.session.connection.broken or (error.sqlstate or "").startswith(STOPPING_CLASSES):
                            raise
                        failures.append(f"{name}: {describe(error)}")
                    del pending[name]
                    bar.update(1)
                if not pending:
                    break
        if pending:
            failures.append(f"{', '.join(pending)} stayed locked by another connection")
        if failures:
            rest = ", and running this again does the rest" if pending else ""
            raise Failure(f"{'; '.join(failures)}; {output.count(total, 'column')} changed{rest}")
        return total

    def split(self, script: str) -> list[str]:
        def is_complete(text: str) -> bool:
            return not re.search(r"\bBEGIN\s+ATOMIC\b", text, re.I) or bool(re.search(r";\s*END\s*;$", text, re.I))

        return statements.split(script, statements.POSTGRESQL_QUOTED, is_complete)

    def recorded_statements(self) -> list[str]:
        found = self.session.rows(
            "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_stat_statements'"
        )
        if not found:
            raise Failure("this database lacks the extension pg_stat_statements")
        recorded = self.session.rows(f"""
            SELECT query FROM {found[0][0]}.pg_stat_statements
            WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database()) AND query IS NOT NULL
            GROUP BY query ORDER BY sum(calls) DESC""")
        if ("<insufficient privilege>",) in recorded:
            raise Failure("permission denied: reading other roles' statements needs the role pg_read_all_stats")
        texts = [statements.without_leading_comments(query) for (query,) in recorded]
        return [text for text in texts if postgresql_scratch.READS_OR_WRITES.match(text) and "ztext_" not in text]

    def try_statements(
        self, statements: Sequence[str], chosen: Sequence[PlannedColumn], options: Options, scratch: str | None
    ) -> tuple[list[Outcome], list[Outcome]]:
        with postgresql_scratch.copy_of_schema(self.session, scratch) as copy:
            before = postgresql_scratch.try_all(copy, statements)
            for batch in batches(chosen).values():
                copy.carry_out(batch, options, must_shrink=False)
            return before, postgresql_scratch.try_all(copy, statements)


def batches(chosen: Sequence[PlannedColumn]) -> dict[str, list[PlannedColumn]]:
    """The groups of columns that are converted together, each under the name of its first table."""
    groups: dict[Any, list[PlannedColumn]] = {}
    for column in chosen:
        groups.setdefault(column.details["batch"], []).append(column)
    return {columns[0].table_sql.replace('"', ""): columns for columns in groups.values()}
