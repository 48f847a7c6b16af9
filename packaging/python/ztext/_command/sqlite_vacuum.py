"""What VACUUM would give back in a SQLite file, and a VACUUM that keeps every rowid."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

from .database import quote

Query = Callable[..., list[tuple[Any, ...]]]

# The search for free space reads at most this many pages, so that a plan stays quick.
MAX_INSPECTED_PAGES = 100_000

PLACEHOLDER_PREFIX = "ztext_keeps_rowids_"
ROWID_NAMES = ("rowid", "_rowid_", "oid")


def loose_bytes(rows: Query, skipped_tables: Collection[str]) -> int:
    """The free space inside the pages of the other tables and their indexes. It needs SQLite's `dbstat` table.

    Even a packed page may have room for nearly one more entry, and the last page of a B-tree may be nearly empty.
    """
    sql = f"""
        SELECT tbl_name, loose FROM sqlite_master JOIN (
            SELECT name, total(unused - min(mx_payload, pgsize)) - max(pgsize) AS loose
            FROM (SELECT name, pagetype, unused, mx_payload, pgsize FROM dbstat LIMIT {MAX_INSPECTED_PAGES})
            WHERE pagetype = 'leaf' GROUP BY name
        ) USING (name) WHERE loose > 0 AND type <> 'trigger'"""
    return int(sum(loose for table, loose in rows(sql) if table not in skipped_tables))


def vacuum(rows: Query) -> None:
    """Runs VACUUM, which by itself would close the gaps between the rowids of a table that has no index.

    An application or a full-text index may hold those rowids. So such a table gets an empty index meanwhile.
    """
    try:
        for number, table in enumerate(tables_to_protect(rows)):
            name = f"{PLACEHOLDER_PREFIX}{number}_{table}"
            rows(f"CREATE INDEX {quote(name)} ON {quote(table)} (NULL) WHERE 0")
        rows("VACUUM")
    finally:
        drop_placeholders(rows)
    rows("PRAGMA wal_checkpoint(TRUNCATE)")


def tables_to_protect(rows: Query) -> list[str]:
    """The tables that have no index and no primary key, and whose rowids are not 1, 2, 3 and so on."""
    unindexed = """
        SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0 AND name NOT GLOB 'sqlite_*'
           AND name NOT IN (SELECT tbl_name FROM sqlite_master WHERE type = 'index')"""
    tables = []
    for (table,) in rows(unindexed):
        columns = {name.lower(): key for name, key in rows("SELECT name, pk FROM pragma_table_xinfo(?)", table)}
        rowid = next((name for name in ROWID_NAMES if name not in columns), None)
        if rowid and not any(columns.values()):
            [(has_gaps,)] = rows(f"SELECT min({rowid}) <> 1 OR max({rowid}) <> count(*) FROM {quote(table)}")
            if has_gaps:
                tables.append(table)
    return tables


def drop_placeholders(rows: Query) -> None:
    """Drops the empty indexes, also those that a killed run has left."""
    for (name,) in rows(
        "SELECT name FROM sqlite_master WHERE type = 'index' AND name GLOB ?", f"{PLACEHOLDER_PREFIX}*"
    ):
        rows(f"DROP INDEX {quote(name)}")
