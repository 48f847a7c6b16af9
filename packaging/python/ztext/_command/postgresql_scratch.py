"""Tries statements on an empty copy of a PostgreSQL database's schema, in a database of its own.

A query or a write is only planned, since the functions that it calls could reach beyond that database.
"""

from __future__ import annotations

import contextlib
import os
import re
import secrets
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from typing import Any

import psycopg
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from .database import Failure
from .postgresql_session import Session, describe
from .statements import DRIVER_PARAMETER, NOT_APPLICABLE, POSTGRESQL_QUOTED, Outcome, replace_parameters

READS_OR_WRITES = re.compile(r"\(|(SELECT|VALUES|TABLE|WITH|INSERT|UPDATE|DELETE|MERGE)\b", re.I)
# These objects belong to one database, unlike roles and the server's settings.
CHANGES_SCHEMA = re.compile(
    r"(CREATE|ALTER|DROP)(\s+(OR\s+REPLACE|UNIQUE|UNLOGGED|TEMP|TEMPORARY|MATERIALIZED|RECURSIVE|CONSTRAINT))*\s+"
    r"(TABLE|INDEX|VIEW|TRIGGER|POLICY|RULE|STATISTICS|SEQUENCE|TYPE|DOMAIN|FUNCTION|PROCEDURE)\b",
    re.I,
)

# On empty tables the planner has no use for an index. With these settings it takes every one that it can.
AVOIDED_STEPS = ["seqscan", "sort", "incremental_sort", "hashjoin", "mergejoin"]

DUMP_OPTIONS = ["--schema-only", "--format=custom", "--no-subscriptions", "--no-publications", "--no-security-labels"]
RESTORE_OPTIONS = ["--no-owner", "--no-privileges", "--no-tablespaces", "--exit-on-error"]


@contextlib.contextmanager
def copy_of_schema(source: Session, server: str | None) -> Iterator[Session]:
    """Makes the copy on `server`, or else beside the source, and drops it afterwards."""
    name = f"ztext_check_{secrets.token_hex(4)}"
    with Session(server or source.conninfo) as owner:
        if not owner.value("SELECT rolsuper FROM pg_roles WHERE rolname = current_user"):
            raise Failure("permission denied: the copy of the schema needs a superuser, here or on a --scratch server")
        dump = run_tool("pg_dump", source.conninfo, DUMP_OPTIONS)
        owner.run(f"CREATE DATABASE {name} TEMPLATE template0 {locale_of(source)}")
        try:
            conninfo = make_conninfo(owner.conninfo, dbname=name)
            run_tool("pg_restore", conninfo, RESTORE_OPTIONS, dump)
            # The hook for clients changes which statements work, so the copy preloads ztext if the source does.
            preloads = "SELECT FROM pg_settings WHERE name ~ '_preload_libraries$' AND setting ~ 'ztext'"
            if source.rows(preloads):
                owner.run(f"ALTER DATABASE {name} SET session_preload_libraries = ztext")
            with Session(conninfo) as copy:
                copy.set(
                    "search_path",
                    source.value("SELECT string_agg(quote_ident(s), ',') FROM unnest(current_schemas(false)) s") or "",
                )
                yield copy
        finally:
            owner.run(f"DROP DATABASE {name} WITH (FORCE)")


def locale_of(source: Session) -> str:
    """The options of CREATE DATABASE that give the encoding and the collation of the source."""
    row = source.value("SELECT to_jsonb(d) FROM pg_database d WHERE datname = current_database()")
    options = {"ENCODING": row["encoding"], "LC_COLLATE": row["datcollate"], "LC_CTYPE": row["datctype"]}
    provider = {"i": "icu", "b": "builtin", "c": "libc"}[row["datlocprovider"]]
    options["LOCALE_PROVIDER"] = provider
    if provider != "libc":
        options[f"{provider}_LOCALE"] = row.get("datlocale") or row["daticulocale"]
    return " ".join(f"{name} {sql.Literal(value).as_string(source.connection)}" for name, value in options.items())


def run_tool(program: str, conninfo: str, options: list[str], stdin: bytes = b"") -> bytes:
    if not shutil.which(program):
        raise Failure(f"the copy of the schema needs {program}, which is not on the PATH")
    # Other users can read a program's arguments, so the password goes into its environment.
    parameters: dict[str, Any] = conninfo_to_dict(conninfo)
    environment = os.environ | ({"PGPASSWORD": parameters.pop("password")} if "password" in parameters else {})
    command = [program, "--no-password", *options, "--dbname", make_conninfo(**parameters)]
    done = subprocess.run(command, input=stdin, capture_output=True, env=environment, check=False)
    if done.returncode:
        raise Failure(done.stderr.decode(errors="replace").strip().partition("\n")[0] or f"{program} failed")
    return done.stdout


def try_all(copy: Session, statements: Sequence[str]) -> list[Outcome]:
    """A change of the schema stays for the statements after it. All are rolled back at the end."""
    outcomes = []
    with copy.connection.transaction(force_rollback=True):
        copy.run(
            "SET LOCAL plan_cache_mode = force_generic_plan; SET LOCAL statement_timeout = '60s'; SET LOCAL jit = off"
        )
        for step in AVOIDED_STEPS:
            copy.run(f"SET LOCAL enable_{step} = off")
        for statement in statements:
            try:
                with copy.connection.transaction():
                    outcomes.append(try_one(copy, statement))
            except psycopg.DatabaseError as error:
                if copy.connection.broken:
                    raise
                outcomes.append(Outcome(planning_error=describe(error)))
    return outcomes


def try_one(copy: Session, statement: str) -> Outcome:
    if CHANGES_SCHEMA.match(statement):
        prepare(copy, re.sub(r"(?i)\bINDEX\s+CONCURRENTLY\b", "INDEX", statement), runs=True)
        return Outcome()
    if not READS_OR_WRITES.match(statement):
        return NOT_APPLICABLE
    try:
        with copy.connection.transaction():
            parameter_count = prepare(copy, statement)
    except (psycopg.errors.SyntaxError, psycopg.errors.UndefinedColumn, psycopg.errors.UndefinedFunction) as error:
        # PostgreSQL can read the `%s` and the `%%` of Python's drivers as operators.
        if "%" not in statement and not isinstance(error, psycopg.errors.SyntaxError):
            raise
        parameter_count = prepare(copy, with_own_parameters(statement))
    arguments = f"({', '.join(['NULL'] * parameter_count)})" if parameter_count else ""
    nodes = list(nodes_of(copy.value(f"EXPLAIN (FORMAT JSON) EXECUTE tried{arguments}")[0]["Plan"]))
    searches = [f"the index {node['Index Name']}" for node in nodes if "Index Cond" in node]
    return Outcome(searches=tuple(searches), sorts=sum("Sort Key" in node for node in nodes))


def with_own_parameters(statement: str) -> str:
    """Replaces the parameters of drivers, and those that pg_stat_statements puts where only a literal may stand."""
    statement = re.sub(r"(?i)\b(date|interval|timestamp|timestamptz)\s+(\$\d+)", r"\2::\1", statement)
    statement = re.sub(r"(?i)\bextract\(\$\d+ FROM", "extract(day FROM", statement)
    return replace_parameters(statement, POSTGRESQL_QUOTED, rf"\?|{DRIVER_PARAMETER}", lambda number: f"${number}")


def prepare(copy: Session, statement: str, runs: bool = False) -> int:
    """Prepares a statement as a driver does, under the name `tried`. Returns the number of its parameters.

    This part of the protocol takes only one statement, so a text that holds several cannot run the others.
    """
    copy.run("DEALLOCATE ALL")
    server = copy.connection.pgconn
    result = server.prepare(b"tried", statement.encode())
    if result.status != psycopg.pq.ExecStatus.FATAL_ERROR:
        result = server.exec_prepared(b"tried", None) if runs else server.describe_prepared(b"tried")
    if result.status == psycopg.pq.ExecStatus.FATAL_ERROR:
        raise psycopg.errors.error_from_result(result)
    return result.nparams


def nodes_of(plan: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield plan
    for child in plan.get("Plans", []):
        yield from nodes_of(child)
