"""The SQL that both ORMs write. In SQLite a compressed column is a BLOB of `ztext_compress`."""

from __future__ import annotations

import re

BUILTIN = "builtin"


def checked_model(model: str) -> str:
    """The model's id, which is then safe to write into SQL."""
    if not re.fullmatch(f"{BUILTIN}|[0-9a-f]{{16,64}}", model.lower()):
        raise ValueError(f"unknown model {model!r}: a model is 'builtin' or an id of 16 to 64 hex digits")
    return model.lower()[:16]


def postgresql_type(model: str, type_name: str | None) -> str:
    """The column type as SQL: the one named, or else the one that `ztext_enable` makes for the model."""
    return type_name or ("ztext" if model == BUILTIN else f"ztext_{model}")


def call(function: str, argument: str, model: str) -> str:
    return f"ztext_{function}({argument}, '{model}')"


def compress_rows(table: str, column: str, model: str) -> str:
    """Compresses a SQLite column, given quoted names. What is a BLOB already stays, so it can be run twice."""
    return f"UPDATE {table} SET {column} = {call('compress', column, model)} WHERE typeof({column}) <> 'blob'"


def decompress_rows(table: str, column: str, model: str) -> str:
    return f"UPDATE {table} SET {column} = {call('decompress', column, model)} WHERE typeof({column}) = 'blob'"
