"""A connection to PostgreSQL, with the settings and the calls that the command needs."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

import psycopg
from psycopg.types.json import Jsonb

from .database import Options, PlannedColumn


class Session:
    def __init__(self, conninfo: str) -> None:
        self.conninfo = conninfo
        self.connection = psycopg.connect(
            conninfo, autocommit=True, prepare_threshold=None, client_encoding="UTF8", fallback_application_name="ztext"
        )
        self.set("statement_timeout", "0")
        self.set("default_transaction_isolation", "read committed")
        # If this program is killed, the server then gives up its work and its locks at once. Some systems lack this.
        with contextlib.suppress(psycopg.errors.InvalidParameterValue):
            self.set("client_connection_check_interval", "500ms")

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def run(self, sql: str, *parameters: object) -> psycopg.Cursor[tuple[Any, ...]]:
        return self.connection.execute(sql, parameters or None)

    def rows(self, sql: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.run(sql, *parameters).fetchall()

    def value(self, sql: str, *parameters: object) -> Any:
        return self.rows(sql, *parameters)[0][0]

    def set(self, name: str, value: str) -> None:
        self.run("SELECT set_config(%s, %s, false)", name, value)

    def carry_out(self, batch: Sequence[PlannedColumn], options: Options, must_shrink: bool) -> int:
        """Converts some columns of a plan with the models that it trained. Returns their number."""
        sql = """
            SELECT ztext_internal.carry_out(
                ARRAY(SELECT p FROM jsonb_populate_recordset(NULL::ztext_internal.planned, %s) p),
                %s, %s, current_schemas(false))"""
        # If this program is killed meanwhile, the server rolls the transaction back.
        with self.connection.transaction():
            return int(self.value(sql, Jsonb([column.details for column in batch]), str(options), must_shrink))


def describe(error: psycopg.Error) -> str:
    """An error's message and its hint, without the context."""
    if error.diag.message_primary is None:
        return str(error).strip().partition("\n")[0]
    return ". ".join(filter(None, [error.diag.message_primary, error.diag.message_hint]))
