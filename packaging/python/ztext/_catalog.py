"""Distinguishes ztext's own tables in a SQLite database from the application's tables."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from . import _lexer

MODEL_STORE = "ztext_model_store"
# A virtual table has no B-tree, so its root page is 0.
VIRTUAL_TABLES = "SELECT name, sql FROM {schema}.sqlite_master WHERE type = 'table' AND rootpage = 0"


@dataclass(frozen=True)
class ConvertedTable:
    """A table that `ztext_enable` turned into a virtual table."""

    name: str
    # The model of each compressed column.
    models: dict[str, str]
    # The options that make `ztext_enable` convert the table in the same way again.
    options: str

    @property
    def storage(self) -> str:
        """The ordinary table that has the rows, the indexes and the constraints."""
        return f"{self.name}_ztext"

    def plain_name(self, name: str | None) -> str | None:
        """Maps the name of a storage table's column to the name that the application knows.

        Constraints read the text of `email` through a generated column, `email_decoded`. Both names map to `email`.
        """
        return next((column for column in self.models if name == f"{column}_decoded"), name)


def converted_tables(virtual_tables: Iterable[tuple[str, str]]) -> dict[str, ConvertedTable]:
    """The converted tables among the rows that `VIRTUAL_TABLES` returns, keyed by their names in lower case."""
    tables = (_converted_table(name, sql) for name, sql in virtual_tables)
    return {table.name.lower(): table for table in tables if table}


def is_internal(name: str, converted: dict[str, ConvertedTable]) -> bool:
    """Whether a table or a view belongs to ztext."""
    name = name.lower()
    own_names = (table.storage.lower() + suffix for table in converted.values() for suffix in ("", "_view"))
    return name == MODEL_STORE or name in own_names


def plain_default(default: str | None) -> str | None:
    """The default of a storage table's column as the application declared it, without the call that compresses it."""
    if not default or not default.startswith("ztext_to_storage("):
        return default
    arguments = _lexer.partition_at_parentheses(default).inside
    return _lexer.split_list(arguments)[0]


def _converted_table(name: str, sql: str) -> ConvertedTable | None:
    """Parses a CREATE VIRTUAL TABLE statement. Returns `None` if the table's module is not ztext."""
    tokens = _lexer.tokenize(sql)
    module = next((index + 1 for index, token in enumerate(tokens) if token.keyword == "USING"), 0)
    if _lexer.at(tokens, module).name != "ztext" or _lexer.at(tokens, module + 1).text != "(":
        return None
    models = {}
    options = []
    # An argument that starts with a quoted name gives a column's model. The others are the format and the options.
    for argument in _lexer.split_list(_lexer.partition_at_parentheses(sql).inside):
        key, *rest = _lexer.tokenize(argument)
        if key.kind == "quoted":
            models[_lexer.unquoted(key.text)] = _lexer.unquoted(rest[-1].text)
        elif key.name != "format":
            options.append(key.text)
    return ConvertedTable(name, models, ",".join(options))
