"""Lets Alembic change a SQLite table that `ztext_enable` converted. SQLite cannot alter or index a virtual table."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Connection, String, inspect
from sqlalchemy.types import TypeEngine

from .. import _lexer
from ._connections import all_or_nothing, converted_tables, qualified

# A table's name and a column's.
_ColumnName = tuple[str, str]


@contextlib.contextmanager
def as_plain_tables(
    connection: Connection, schema: str | None, names: list[str], new_names: dict[_ColumnName, str]
) -> Iterator[None]:
    """Converts the named tables back to plain text for the duration of a `with` block, and compresses them again after.

    `new_names` has the new name of each column that the block renames.
    """
    before = converted_tables(connection, schema)
    changed = [table for key, table in before.items() if key in map(str.lower, names)]
    if not changed:
        yield
        return
    with all_or_nothing(connection):
        for table in changed:
            for column in table.models:
                _call(connection, "ztext_disable", qualified(schema, table.name), _lexer.quoted(column))
        yield
        texts = _convertible_columns(connection, schema)
        # Check every table, because `ztext_disable` also converted the columns that foreign keys tie to the named ones.
        for table in before.values():
            for column, model in table.models.items():
                column = new_names.get((table.name, column), column)
                if (table.name.lower(), column.lower()) in texts:
                    arguments = qualified(schema, table.name), _lexer.quoted(column), model, table.options
                    _call(connection, "ztext_enable", *arguments)


def _convertible_columns(connection: Connection, schema: str | None) -> set[_ColumnName]:
    """The text columns that no chain of foreign keys ties to a column of another type.

    For example, a column must stay plain if it is tied to a key that has just become `ZText`.
    """
    inspector = inspect(connection)
    texts: set[_ColumnName] = set()
    ties: list[set[_ColumnName]] = []
    for table in inspector.get_table_names(schema):
        columns = inspector.get_columns(table, schema)
        texts |= {(table.lower(), column["name"].lower()) for column in columns if _is_text(column["type"])}
        for key in inspector.get_foreign_keys(table, schema):
            for child, parent in zip(key["constrained_columns"], key["referred_columns"], strict=False):
                ties.append({(table.lower(), child.lower()), (key["referred_table"].lower(), parent.lower())})
    # Remove each text column that is tied to a column outside the set, until none is left to remove.
    while mixed := [tie for tie in ties if tie & texts and tie - texts]:
        texts = texts.difference(*mixed)
    return texts


def _is_text(type_: TypeEngine[Any]) -> bool:
    return isinstance(type_, String) or type_._isnull


def _call(connection: Connection, function: str, *arguments: str) -> None:
    connection.exec_driver_sql(f"SELECT {function}({', '.join('?' * len(arguments))})", arguments).all()
