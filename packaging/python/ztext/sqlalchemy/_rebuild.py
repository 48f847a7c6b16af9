"""Changes how a SQLite column is stored, by the procedure in SQLite's manual: create, copy, drop, rename.

Alembic's batch mode rebuilds a table from its reflection, which drops triggers, collations, unnamed CHECK constraints
and indexes on expressions. This module edits the table's own SQL instead, so everything else stays as it is.
For example, when `email` is compressed:

    email TEXT DEFAULT 'x' CHECK (length(email) > 0)

becomes

    email BLOB DEFAULT (ztext_compress('x', 'builtin')) CHECK (length(ztext_decompress(email, 'builtin')) > 0)

followed by the CHECK of `_sql.storage_check`.
"""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, exc

from .. import _fragments, _lexer, _sql
from ._connections import all_or_nothing, pragma, qualified, table_sql
from ._reflection import plain_default

# The keywords that start a table constraint.
_TABLE_CONSTRAINTS = {"CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"}
# The keywords that end the type in a column's definition.
_AFTER_TYPE = _TABLE_CONSTRAINTS | {"NOT", "NULL", "DEFAULT", "COLLATE", "REFERENCES", "GENERATED", "AS"}
_NEW_TABLE = "ztext_new_table"


@dataclasses.dataclass(frozen=True)
class Conversion:
    """A change of one column. A model of `None` is plain text."""

    schema: str | None
    table: str
    column: str
    new_type: str
    # The model that the column is declared with now.
    old_model: str | None
    # The model of the codes in its rows. This differs from `old_model` after `compress_column`.
    rows_model: str | None
    new_model: str | None
    # For these two, `None` keeps the current setting. An empty `new_default` removes the default.
    new_nullable: bool | None = None
    new_default: str | None = None

    def refusal(self, reason: str) -> Exception:
        return exc.InvalidRequestError(f"cannot change the type of {self.table}.{self.column}: {reason}")


def convert(connection: Connection, conversion: Conversion, column_models: dict[str, str | None]) -> None:
    """Rebuilds the table. Call this within `rebuilding`. `column_models` has the model of each column of the table."""
    schema = conversion.schema
    name = conversion.table
    source = _fragments.Source(name, column_models | {conversion.column: conversion.new_model})
    objects = _schema_objects(connection, schema)
    _check_views_and_triggers(conversion, objects)
    _, definitions, options = _lexer.partition_at_parentheses(table_sql(connection, schema, name))
    definitions = ",".join(
        _new_definition(connection, conversion, source, item) for item in _lexer.split_list(definitions)
    )
    indexes_and_triggers = [
        row for row in objects if row.type in ("index", "trigger") and row.tbl_name.lower() == name.lower()
    ]

    old = qualified(schema, name)
    new = qualified(schema, _NEW_TABLE)
    statements = [f"CREATE TABLE {new} ({definitions}{options}", _copy_statement(connection, conversion, options)]
    if any(token.keyword == "AUTOINCREMENT" for token in _lexer.tokenize(definitions)):
        # The new table takes over the old table's counter.
        sequences = qualified(schema, "sqlite_sequence")
        statements.append(f"DELETE FROM {sequences} WHERE name = '{_NEW_TABLE}'")
        statements.append(
            f"UPDATE {sequences} SET name = '{_NEW_TABLE}' WHERE name = {_lexer.string(name)} COLLATE NOCASE"
        )
    statements += [f"DROP TABLE {old}", f"ALTER TABLE {new} RENAME TO {_lexer.quoted(name)}"]
    statements += [_recreate_statement(conversion, source, row) for row in indexes_and_triggers]
    # Views and triggers may name the dropped table. With this pragma, the rename neither checks nor edits them.
    with pragma(connection, "legacy_alter_table", True):
        for statement in statements:
            connection.exec_driver_sql(statement)


def _schema_objects(connection: Connection, schema: str | None) -> Sequence[Any]:
    query = f"SELECT type, name, tbl_name, sql FROM {qualified(schema, 'sqlite_master')} WHERE sql IS NOT NULL"
    return connection.exec_driver_sql(query).all()


def _check_views_and_triggers(conversion: Conversion, objects: Any) -> None:
    """Refuses to compress a column that a view or a trigger reads. Their raw SQL would begin to see the codes."""
    if conversion.old_model or not conversion.new_model:
        return
    for row in objects:
        if row.type not in ("view", "trigger") or _fragments.is_written_for_codes(row.sql):
            continue
        names = _lexer.names_in(row.sql)
        if conversion.table.lower() in names and (conversion.column.lower() in names or _fragments.has_star(row.sql)):
            raise conversion.refusal(
                f"the {row.type} {row.name} would see its compressed bytes. Drop the {row.type} first, and create it "
                "again with ztext_decompress(column, model)"
            )


def _new_definition(connection: Connection, conversion: Conversion, source: _fragments.Source, sql: str) -> str:
    """Rewrites the definition of one column or table constraint for the new table."""
    tokens = _lexer.tokenize(sql)
    is_column = tokens[0].keyword not in _TABLE_CONSTRAINTS
    name = source.column(_lexer.unquoted(tokens[0].text).lower()) if is_column else None
    _check_collation(conversion, name, tokens)
    edits = list(_expression_edits(conversion, source, name, sql))
    if name == conversion.column:
        edits += [_type_edit(conversion, tokens), *_default_edits(connection, conversion, sql)]
        edits += _not_null_edits(conversion, tokens)
    if name != conversion.column or not conversion.new_model:
        return _lexer.edited(sql, edits)
    check = _sql.storage_check(_lexer.quoted(conversion.column), conversion.new_model)
    # Insert the CHECK right after the last token, because an SQL comment may follow that token.
    end = tokens[-1].end
    return f"{_lexer.edited(sql[:end], edits)}\n\t\tCHECK ({check}){sql[end:]}"


def _check_collation(conversion: Conversion, column: str | None, tokens: list[_lexer.Token]) -> None:
    """Refuses a collation on the column itself, or on the column as a part of a key."""
    is_key = column is None and any(token.keyword in ("UNIQUE", "PRIMARY") for token in tokens)
    outermost = {index for index, _ in _outside_parentheses(tokens)}
    for index, token in enumerate(tokens):
        collation = _lexer.at(tokens, index + 1)
        if token.keyword != "COLLATE" or collation.name == "binary" or not conversion.new_model:
            continue
        is_in_key = is_key and tokens[index - 1].name == conversion.column.lower()
        if is_in_key or (column == conversion.column and index in outermost):
            raise conversion.refusal(
                f"a ZText column cannot have the collation {collation.text}. Remove it in an earlier step, and use "
                "collate() in queries and in an index"
            )


def _outside_parentheses(tokens: list[_lexer.Token]) -> Iterator[tuple[int, _lexer.Token]]:
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.text == "(") - (token.text == ")")
        if depth == 0:
            yield index, token


def _expression_edits(
    conversion: Conversion, source: _fragments.Source, column: str | None, sql: str
) -> Iterator[_lexer.Edit]:
    """Rewrites each CHECK and each generated column's expression that the conversion affects."""
    tokens = _lexer.tokenize(sql)
    is_converted = column == conversion.column
    for index, token in _outside_parentheses(tokens):
        if token.keyword not in ("CHECK", "AS"):
            continue
        first = tokens[index + 1]
        last = tokens[_lexer.closing(tokens, index + 1)]
        expression = sql[first.end : last.start]
        is_generated = token.keyword == "AS"
        if _sql.is_storage_check(expression):
            if is_converted:
                yield _lexer.Edit(tokens[index - 1].end, last.end, "")
        elif conversion.column.lower() in _lexer.names_in(expression) or (is_generated and is_converted):
            expression = _fragments.with_texts(_sql.without_conversions(expression), [source])
            model = source.models[column] if is_generated and column else None
            yield _lexer.Edit(first.end, last.start, _sql.code_of(expression, model) if model else expression)


def _type_edit(conversion: Conversion, tokens: list[_lexer.Token]) -> _lexer.Edit:
    """Replaces the column's type, and adds any new DEFAULT or NOT NULL after it."""
    after_type = next((index for index, token in enumerate(tokens) if token.keyword in _AFTER_TYPE), len(tokens))
    default = f" DEFAULT {conversion.new_default}" if conversion.new_default else ""
    not_null = " NOT NULL" if conversion.new_nullable is False else ""
    return _lexer.Edit(tokens[0].end, tokens[after_type - 1].end, f" {conversion.new_type}{default}{not_null}")


def _not_null_edits(conversion: Conversion, tokens: list[_lexer.Token]) -> Iterator[_lexer.Edit]:
    """Removes the old NOT NULL, with its ON CONFLICT clause, if the conversion sets whether the column is nullable."""
    if conversion.new_nullable is None:
        return
    for index, token in _outside_parentheses(tokens):
        if token.keyword == "NOT" and _lexer.at(tokens, index + 1).keyword == "NULL":
            # The tokens are `NOT NULL [ON CONFLICT action]`.
            last = index + 4 if _lexer.at(tokens, index + 2).keyword == "ON" else index + 1
            yield _lexer.Edit(tokens[index - 1].end, tokens[last].end, "")


def _default_edits(connection: Connection, conversion: Conversion, sql: str) -> Iterator[_lexer.Edit]:
    """Converts the column's old DEFAULT to the new model, or removes it if the conversion sets the default."""
    tokens = _lexer.tokenize(sql)
    for index, token in _outside_parentheses(tokens):
        # SET DEFAULT is an action of a foreign key.
        if token.keyword != "DEFAULT" or tokens[index - 1].keyword == "SET":
            continue
        first = tokens[index + 1]
        is_signed = first.text in ("+", "-")
        last = tokens[index + 2 if is_signed else _lexer.closing(tokens, index + 1)]
        if conversion.new_default is not None:
            yield _lexer.Edit(tokens[index - 1].end, last.end, "")
            continue
        default = sql[first.start : last.end]
        if conversion.old_model:
            default = plain_default(connection, default, conversion.old_model)
            # A single literal needs its parentheses only while it is compressed.
            default = default[1:-1] if default[0] == "(" and len(_lexer.tokenize(default)) == 3 else default
        if conversion.new_model:
            default = _sql.default_code(default, conversion.new_model)
        yield _lexer.Edit(first.start, last.end, default)


def _copy_statement(connection: Connection, conversion: Conversion, table_options: str) -> str:
    """The statement that fills the new table."""
    schema = _lexer.quoted(conversion.schema or "main")
    # This pragma leaves out generated columns.
    columns = connection.exec_driver_sql(f"PRAGMA {schema}.table_info({_lexer.quoted(conversion.table)})").all()
    values = {_lexer.quoted(column.name): _lexer.quoted(column.name) for column in columns}
    if (name := _lexer.quoted(conversion.column)) in values:
        values[name] = _sql.recoded(name, conversion.rows_model, conversion.new_model)
    # Keep the rowids, unless the table is WITHOUT ROWID or has a column of that name.
    if "rowid" not in _lexer.names_in(table_options) | {column.name.lower() for column in columns}:
        values = {"rowid": "rowid", **values}
    old = qualified(conversion.schema, conversion.table)
    new = qualified(conversion.schema, _NEW_TABLE)
    # ABORT overrides an ON CONFLICT clause of the table that would skip rows.
    return f"INSERT OR ABORT INTO {new} ({', '.join(values)}) SELECT {', '.join(values.values())} FROM {old}"


def _recreate_statement(conversion: Conversion, source: _fragments.Source, row: Any) -> str:
    """The statement that makes one of the table's indexes or triggers again."""
    sql: str = row.sql
    if row.type == "index" and conversion.column.lower() in _lexer.names_in(sql):
        before, keys, after = _lexer.partition_at_parentheses(_sql.without_conversions(sql))
        keys = _sql.with_codes_as_keys(_fragments.with_texts(keys, [source]))
        sql = before + keys + _fragments.with_texts(after, [source])
    # SQLite stores the statement without its schema's name, so put that name back.
    name = next(token for token in _lexer.tokenize(sql) if token.keyword in ("INDEX", "TRIGGER"))
    return f"{sql[: name.end]} {_lexer.quoted(conversion.schema or 'main')}.{sql[name.end :].lstrip()}"


@contextlib.contextmanager
def rebuilding(connection: Connection, conversion: Conversion) -> Iterator[None]:
    """Runs a rebuild in a savepoint, with foreign keys off.

    With foreign keys on, dropping the old table would delete the rows that refer to it.
    """
    with pragma(connection, "foreign_keys", False):
        # The pragma has no effect in a transaction.
        if connection.exec_driver_sql("PRAGMA foreign_keys").scalar():
            tables = (
                _lexer.names_in(row.sql)
                for row in _schema_objects(connection, conversion.schema)
                if row.type == "table"
            )
            if any({"references", conversion.table.lower()} <= names for names in tables):
                raise conversion.refusal(
                    "foreign keys are enforced, and cannot be switched off in a transaction. Run the migration with "
                    "PRAGMA foreign_keys = OFF"
                )
        with all_or_nothing(connection):
            yield
