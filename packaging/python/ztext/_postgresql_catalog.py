"""Reads what the compressed columns of a PostgreSQL database stand for."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

# The view is missing without the extension, and until one of release 0.1.0 has been updated.
_HAS_VIEW = """
    SELECT count(*) FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    WHERE (nspname, relname) = ('ztext_internal', 'plain_columns')
"""
_COLUMNS = """
    SELECT nspname::text, relname::text, pg_catalog.pg_table_is_visible(c.oid), name::text, model,
           type::regtype::text, plain_type = 'varchar'::regtype, nullif(typmod, -1) - 4, collation_name::text,
           is_declared AND NOT collatable,
           ARRAY(SELECT ARRAY[key, value] FROM pg_catalog.jsonb_each_text(index_keys))
    FROM ztext_internal.plain_columns JOIN pg_catalog.pg_class c ON c.oid = relation
    JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
"""


class CompressedColumn(NamedTuple):
    model: str
    type_name: str
    is_varchar: bool
    length: int | None
    collation: str | None
    # Whether the application declares the column with a ztext type. If not, it still takes it for plain text.
    is_declared: bool
    # Pairs of "<position> <index>" and the options that this key had on plain text.
    index_keys: list[list[str]]

    def former_operator_class(self, index: str, position: int) -> str | None:
        """The pattern class that a key on this column gave up. The first position is 1."""
        options = {place: options for place, options in self.index_keys}.get(f"{position} {index}", "")
        found = re.search(r" (\w+_pattern_ops)$", options)
        return found[1] if found else None


# By schema, table and column. A table on the search path is also listed under the schema `None`.
CompressedColumns = dict[tuple[str | None, str, str], CompressedColumn]


def compressed_columns(rows_of: Callable[[str], Sequence[Any]]) -> CompressedColumns:
    """Every column that has a ztext type. `rows_of` runs a query."""
    found: CompressedColumns = {}
    for schema, table, is_visible, name, *details in rows_of(_COLUMNS) if rows_of(_HAS_VIEW)[0][0] else []:
        found[schema, table, name] = CompressedColumn(*details)
        if is_visible:
            found[None, table, name] = found[schema, table, name]
    return found
