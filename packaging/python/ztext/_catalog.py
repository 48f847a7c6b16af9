"""Tells ztext's own tables in a SQLite database from those of the application."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from . import _lexer

MODEL_STORE = "ztext_model_store"
VIRTUAL_TABLES = "SELECT name, sql FROM {schema}.sqlite_master WHERE type = 'table' AND rootpage = 0"


@dataclass(frozen=True)
class ConvertedTable:
    """A table that `ztext_enable` turned into a virtual table."""

    name: str
    # The model of each compressed column.
    models: dict[str, str]
    # What to pass as the options of `ztext_enable` to convert it alike again.
    options: str

    @property
    def storage(self) -> str:
        """The ordinary table that has the rows, the indexes and the constraints."""
        return f"{self.name}_ztext"

    def plain_name(self, name: str | None) -> str | None:
        """The column that a column of the storage table stands for. Constraints read `email` as `email_decoded`."""
        return next((column for column in self.models if name == f"{column}_decoded"), name)


def converted_tables(virtual_tables: Iterable[tuple[str, str]]) -> dict[str, ConvertedTable]:
    """The converted tables among the rows of `VIRTUAL_TABLES`, by their names in lower case."""
    tables = (_converted_table(name, sql) for name, sql in virtual_tables)
    return {table.name.lower(): table for table in tables if table}


def is_internal(name: str, converted: dict[str, ConvertedTable]) -> bool:
    """Whether a table or a view belongs to ztext."""
    name = name.lower()
    parts = (table.storage.lower() + ending for table in converted.values() for ending in ("", "_view"))
    return name == MODEL_STORE or name in parts


def plain_default(default: str | None) -> str | None:
    """The default of a storage table's column, as it was declared."""
    if not default or not default.startswith("ztext_to_storage("):
        return default
    return _lexer.split_list(_lexer.partition_at_parentheses(default)[1])[0]


def _converted_table(name: str, sql: str) -> ConvertedTable | None:
    tokens = _lexer.tokenize(sql)
    module = next((index + 1 for index, token in enumerate(tokens) if token.keyword == "USING"), 0)
    if _lexer.at(tokens, module).name != "ztext" or _lexer.at(tokens, module + 1).text != "(":
        return None
    models, options = {}, []
    for argument in _lexer.split_list(_lexer.partition_at_parentheses(sql)[1]):
        key, *rest = _lexer.tokenize(argument)
        if key.kind == "quoted":
            models[_lexer.unquoted(key.text)] = _lexer.unquoted(rest[-1].text)
        elif key.name != "format":
            options.append(key.text)
    return ConvertedTable(name, models, ",".join(options))
