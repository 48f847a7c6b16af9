"""The `ztext` command.

This module has its arguments and the steps that are the same for both databases. The others are:

    database            What the command needs of a database.
    sqlite, postgresql  Those two databases.
    sqlite_vacuum       Estimates and runs SQLite's VACUUM.
    statements          Reads the statements for `check`, and compares their outcomes.
    sqlite_scratch, postgresql_scratch
                        Try those statements on an empty copy of a schema.
    output              Prints plans, sizes and tables.
"""

from __future__ import annotations

import contextlib
import dataclasses
import json
import signal
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO

import click

from ztext import __version__

from . import output
from .database import Database, Failure, Options, Patience
from .statements import compare

Command = Callable[..., None]

database_argument = click.argument("location", metavar="DATABASE")
tables_argument = click.argument("tables", metavar="[TABLE]...", nargs=-1)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
yes_option = click.option("--yes", "-y", is_flag=True, help="Do not ask first.")


def plan_options(command: Command) -> Command:
    """Adds the options that decide the plan."""
    command = click.option(
        "--code-point-order",
        is_flag=True,
        help="PostgreSQL: let columns sort by code point, which changes ORDER BY and makes their indexes faster.",
    )(command)
    return click.option(
        "--min-saving",
        type=click.IntRange(min=0),
        metavar="BYTES",
        help="Leave a table alone unless it saves this much. [default: 65536 in SQLite, 262144 in PostgreSQL]",
    )(command)


def lock_options(command: Command) -> Command:
    """Adds the options that say how to wait for other connections."""
    command = click.option(
        "--attempts",
        type=click.IntRange(min=1),
        default=Patience.attempts,
        show_default=True,
        help="PostgreSQL: how often to try for a table's lock.",
    )(command)
    return click.option(
        "--lock-timeout",
        type=click.FloatRange(min=0.001),
        default=Patience.seconds,
        show_default=True,
        metavar="SECONDS",
        help="How long each attempt waits for a lock.",
    )(command)


@contextlib.contextmanager
def opened(location: str, writes: bool = False, patience: Patience | None = None) -> Iterator[Database]:
    """Opens a SQLite file or a PostgreSQL URL. An error of the database becomes a `Failure`."""
    if not location.startswith(("postgresql://", "postgres://")):
        from .sqlite import connect
    else:
        try:
            from .postgresql import connect  # type: ignore[assignment]
        except ImportError as error:
            raise Failure("PostgreSQL needs the psycopg driver: pip install 'psycopg[binary]'") from error
    with connect(location, writes, patience or Patience()) as database:
        yield database


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(__version__)
def main() -> None:
    """Compresses the text columns of a database. DATABASE is a SQLite file or a postgresql:// URL.

    Start with `ztext plan DATABASE`, which changes nothing.
    """
    # A request to end cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@main.command("plan")
@database_argument
@tables_argument
@plan_options
@click.option("--all", "shows_all", is_flag=True, help="List every column that is left alone, not only the largest.")
@json_option
def plan_command(location: str, tables: tuple[str, ...], shows_all: bool, as_json: bool, **options: Any) -> None:
    """Show what `shrink` would save. It changes nothing."""
    with opened(location) as database:
        plan = database.plan(tables, Options(**options))
        size = database.size(plan)
    if as_json:
        click.echo(json.dumps(output.plan_as_json(plan, size), indent=2))
    else:
        output.print_plan(plan, size, shows_all)


@main.command()
@database_argument
@tables_argument
@plan_options
@lock_options
@click.option("--no-vacuum", is_flag=True, help="SQLite: leave the freed pages in the file.")
@yes_option
def shrink(
    location: str, tables: tuple[str, ...], lock_timeout: float, attempts: int, no_vacuum: bool, yes: bool, **rest: Any
) -> None:
    """Compress the columns that are worth it.

    If it is interrupted, run it again: it goes on with what is left.
    """
    options = Options(**rest)
    with opened(location, writes=True, patience=Patience(lock_timeout, attempts)) as database:
        database.require_rights("ztext_shrink")
        plan = database.plan(tables, options)
        before = database.size(plan)
        output.print_plan(plan, before, shows_all=False)
        chosen = [column for column in plan if column.action == "compress"]
        # A run that was interrupted during its VACUUM has left the freed pages in the file.
        needs_vacuum = not no_vacuum and before.free_bytes > before.bytes / 10 and bool(database.columns(()))
        if not chosen and not needs_vacuum:
            return
        click.echo(f"\n{database.require_room(chosen)}")
        if not yes:
            click.confirm(f"Compress {output.count(len(chosen), 'column')}?" if chosen else "Run VACUUM?", abort=True)
        converted = database.shrink(chosen, tables, options, vacuums=not no_vacuum)
        click.echo(f"Compressed {output.count(converted, 'column')}. {output.change(before, database.size())}")
        if no_vacuum and database.size().free_bytes:
            click.echo("The file shrinks once you run VACUUM, or this command without --no-vacuum.")


@main.command()
@database_argument
@tables_argument
@lock_options
@yes_option
def disable(location: str, tables: tuple[str, ...], lock_timeout: float, attempts: int, yes: bool) -> None:
    """Take compressed columns back to plain text."""
    with opened(location, writes=True, patience=Patience(lock_timeout, attempts)) as database:
        database.require_rights("ztext_disable_all")
        if not yes and sys.stdin.isatty():
            click.confirm("This rewrites tables, and makes the database larger. Go on?", abort=True)
        before = database.size()
        converted = database.disable(tables)
        click.echo(f"Took {output.count(converted, 'column')} back to plain text.", nl=False)
        click.echo(f" {output.change(before, database.size())}")


@main.command()
@database_argument
@json_option
def status(location: str, as_json: bool) -> None:
    """List the compressed columns and their models."""
    with opened(location) as database:
        columns = database.columns(())
        models = database.models()
        size = database.size()
    if as_json:
        listed = [dataclasses.asdict(column) for column in columns]
        click.echo(json.dumps({"database_bytes": size.bytes, "columns": listed, "models": models}, indent=2))
    else:
        output.print_status(columns, models, size)


@main.command()
@database_argument
@tables_argument
def verify(location: str, tables: tuple[str, ...]) -> None:
    """Decode and encode every compressed value, to find damage."""
    with opened(location) as database:
        columns = database.columns(tables)
        failures = []
        for column in columns:
            try:
                click.echo(f"{column.label}: {output.count(database.verify(column), 'value')}, all sound")
            except Failure as failure:
                click.echo(f"{column.label}: {failure.message}")
                failures.append(column.label)
    if failures:
        raise Failure(f"{output.count(len(failures), 'column')} failed: {', '.join(failures)}")
    if not columns:
        click.echo("No column is compressed.")


@main.command()
@database_argument
@click.argument("file", metavar="[STATEMENTS.sql]", type=click.Path(allow_dash=True), required=False)
@click.option("--pg-stat-statements", is_flag=True, help="PostgreSQL: take the statements that the server has seen.")
@click.option("--scratch", metavar="URL", help="PostgreSQL: the server for the copy, if not the database's own.")
@plan_options
def check(location: str, file: str | None, pg_stat_statements: bool, scratch: str | None, **options: Any) -> None:
    """List the statements that would fail, or lose their index, after `shrink`.

    It tries them on an empty copy of the schema, and never on your data. The exit status is 1 if it lists any.
    """
    # The extension's name may also stand in the place of the file.
    if file == "pg_stat_statements":
        file = None
        pg_stat_statements = True
    if file is None and not pg_stat_statements:
        raise click.UsageError("Name a file of statements, or give --pg-stat-statements.")
    script = "" if file is None else read_script(file)
    with opened(location) as database:
        statements = database.split(script) + (database.recorded_statements() if pg_stat_statements else [])
        chosen = [column for column in database.plan((), Options(**options)) if column.action == "compress"]
        before, after = database.try_statements(statements, chosen, Options(**options), scratch)
    findings = list(map(compare, statements, before, after))
    output.print_findings(findings, len(chosen))
    if any(finding.is_problem for finding in findings):
        sys.exit(1)


def read_script(path: str) -> str:
    try:
        file: TextIO
        with click.open_file(path, encoding="utf-8-sig") as file:  # type: ignore[assignment]
            return file.read()
    except OSError as error:
        raise Failure(f"cannot read {path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise Failure(f"cannot read {path}: it is not UTF-8") from error
