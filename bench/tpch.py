"""The TPC-H database and its 22 queries, for SQLite and PostgreSQL.

The rows come from `tpchgen-cli`, and the queries from DuckDB's TPC-H extension. Neither is part of this project.
"""

import csv
import importlib
import math
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parents[1] / "build/tpch"

# Each table's columns, without the prefix that they share. {money} and {day} depend on the database.
TABLES = {
    "region": "regionkey integer PRIMARY KEY, name text, comment text",
    "nation": "nationkey integer PRIMARY KEY, name text, regionkey integer, comment text",
    "supplier": "suppkey integer PRIMARY KEY, name text, address text, nationkey integer, phone text, "
    "acctbal {money}, comment text",
    "customer": "custkey integer PRIMARY KEY, name text, address text, nationkey integer, phone text, "
    "acctbal {money}, mktsegment text, comment text",
    "part": "partkey integer PRIMARY KEY, name text, mfgr text, brand text, type text, size integer, container text, "
    "retailprice {money}, comment text",
    "partsupp": "partkey integer, suppkey integer, availqty integer, supplycost {money}, comment text",
    "orders": "orderkey integer PRIMARY KEY, custkey integer, orderstatus text, totalprice {money}, orderdate {day}, "
    "orderpriority text, clerk text, shippriority integer, comment text",
    "lineitem": "orderkey integer, partkey integer, suppkey integer, linenumber integer, quantity {money}, "
    "extendedprice {money}, discount {money}, tax {money}, returnflag text, linestatus text, shipdate {day}, "
    "commitdate {day}, receiptdate {day}, shipinstruct text, shipmode text, comment text",
}
INDEXES = [
    "CREATE UNIQUE INDEX partsupp_key ON partsupp (ps_partkey, ps_suppkey)",
    "CREATE UNIQUE INDEX lineitem_key ON lineitem (l_orderkey, l_linenumber)",
    "CREATE INDEX lineitem_part ON lineitem (l_partkey)",
    "CREATE INDEX orders_customer ON orders (o_custkey)",
]


def definition(table: str, money: str, day: str) -> str:
    prefix = "ps" if table == "partsupp" else table[0]
    columns = TABLES[table].format(money=money, day=day).split(", ")
    return f"CREATE TABLE {table} ({', '.join(f'{prefix}_{column}' for column in columns)})"


def rows_file(table: str, scale: float) -> Path:
    folder = FOLDER / str(scale)
    if not (folder / f"{table}.csv").exists():
        generator = Path(sys.executable).parent / "tpchgen-cli"
        subprocess.run([generator, "csv", "-s", str(scale), "-T", table, "-o", folder], check=True, capture_output=True)
    return folder / f"{table}.csv"


def load_sqlite(db: Any, scale: float) -> None:
    """Fills an apsw connection. Dates are text there."""
    for table in TABLES:
        db.execute(definition(table, "real", "text"))
        with rows_file(table, scale).open(newline="") as file, db:
            rows = csv.reader(file)
            db.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' for _ in next(rows))})", rows)
    db.execute("; ".join([*INDEXES, "ANALYZE", "VACUUM"]))


def load_postgresql(connection: Any, scale: float) -> None:
    """Fills a psycopg connection that is in autocommit."""
    for table in TABLES:
        connection.execute(definition(table, "numeric(15,2)", "date"))
        load = f"COPY {table} FROM STDIN (FORMAT csv, HEADER)"
        with connection.cursor().copy(load) as copy, rows_file(table, scale).open("rb") as file:
            while block := file.read(1 << 20):
                copy.write(block)
    for statement in [*INDEXES, "VACUUM ANALYZE"]:
        connection.execute(statement)


def queries() -> list[str]:
    """The 22 queries, which PostgreSQL takes as they are."""
    package = Path(*importlib.import_module("duckdb_extension_tpch").__path__)
    db = importlib.import_module("duckdb").connect()
    db.execute(f"LOAD '{next(package.rglob('tpch.duckdb_extension'))}'")
    return [query for (query,) in db.execute("SELECT query FROM tpch_queries() ORDER BY query_nr").fetchall()]


def for_sqlite(query: str) -> str:
    for pattern, replacement in [
        (r"CAST\(('[\d-]+') AS date\)", r"\1"),
        (r"date ('[\d-]+')", r"\1"),
        (r"extract\(year FROM (\w+)\)", r"substr(\1, 1, 4)"),
        (r"substring\((\w+) FROM (\d+) FOR (\d+)\)", r"substr(\1, \2, \3)"),
        (r"(?s)count\(o_orderkey\)(.*AS c_orders) \(.*?\)", r"count(o_orderkey) AS c_count\1"),
    ]:
        query = re.sub(pattern, replacement, query)
    return query


def are_equal(first: Sequence[Sequence[object]], second: Sequence[Sequence[object]]) -> bool:
    """Whether two answers are the same. A sum of floating-point numbers depends a little on their order."""

    def is_same(one: object, other: object) -> bool:
        return math.isclose(one, other) if isinstance(one, float) and isinstance(other, float) else one == other

    pairs = zip(first, second, strict=False)
    return len(first) == len(second) and all(all(map(is_same, one, other)) for one, other in pairs)
