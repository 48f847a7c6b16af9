"""Benchmarks `ztext_shrink` on whole databases, in SQLite and PostgreSQL. Prints Markdown."""

import contextlib
import lzma
import math
import os
import random
import re
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import apsw
import sqlite_tables
import tpch
from cluster import Cluster
from postgresql_common import Connection, connect, print_table, server, timed

T = TypeVar("T")

SCALE = 0.1
QUERY_RUNS = 5
# The database of many tables: their number, how many of them are large, and the rows of a large one.
TABLES = 500
LARGE_TABLES = 10
LARGE_ROWS = 5000
SOURCES = ["c_name", "city", "hex", "l_comment", "location", "movies", "urls2", "uuid", "wiki", "wikipedia"]


class Sqlite:
    name = "SQLite"
    text_columns = """
        SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c
        WHERE t.type = 'table' AND c.type = 'TEXT' COLLATE NOCASE"""
    enable = "SELECT ztext_enable('{}', '{}')"

    def __init__(self, folder: Path, source: "Sqlite | None" = None) -> None:
        self.path: Path = Path(tempfile.mkdtemp(dir=folder)) / "database.db"
        if source:
            shutil.copy(source.path, self.path)
        self.db: apsw.Connection = sqlite_tables.connect(self.path)
        self.pid = os.getpid()

    def copy(self) -> "Sqlite":
        return Sqlite(self.path.parents[1], self)

    def rows(self, sql: str) -> list[Any]:
        return list(self.db.execute(sql))

    def load_tpch(self, scale: float) -> None:
        tpch.load_sqlite(self.db, scale)

    def insert(self, table: str, rows: Sequence[Sequence[object]]) -> None:
        with self.db:
            self.db.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' for _ in rows[0])})", rows)

    def size(self) -> int:
        self.db.execute("VACUUM")
        return self.path.stat().st_size

    def run_query(self, query: str) -> tuple[float, Any]:
        """The CPU time of a TPC-H query, and its rows."""
        start = time.process_time()
        rows = self.rows(tpch.for_sqlite(query))
        return time.process_time() - start, rows

    def planning_memory(self) -> int:
        """Plans in a new process, whose memory holds nothing else."""
        program = ["sqlite3", "-cmd", f".load {sqlite_tables.LIBRARY}", str(self.path)]
        program.append("SELECT count(*) FROM ztext_shrink_plan")
        quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
        pid = os.posix_spawnp("sqlite3", program, os.environ, file_actions=quiet)
        return peak_memory(pid, lambda: os.waitpid(pid, 0))


class Postgresql:
    name = "PostgreSQL"
    text_columns = """
        SELECT table_name::text, column_name::text FROM information_schema.columns
        WHERE table_schema = 'public' AND data_type = 'text' AND table_name !~ '^ztext'"""
    enable = "SELECT ztext_enable('{}', '{}', options => 'keep_collation')"

    def __init__(self, cluster: Cluster, source: "Postgresql | None" = None) -> None:
        self.cluster = cluster
        self.database: str = cluster.create_database(f"TEMPLATE {source.database if source else 'template0'}")
        self.db: Connection = connect(cluster, self.database)
        self.db.execute("CREATE EXTENSION IF NOT EXISTS ztext")

    def copy(self) -> "Postgresql":
        self.db.close()
        copy = Postgresql(self.cluster, self)
        self.db = connect(self.cluster, self.database)
        return copy

    def rows(self, sql: str) -> list[Any]:
        cursor = self.db.execute(sql)
        return cursor.fetchall() if cursor.description else []

    def load_tpch(self, scale: float) -> None:
        tpch.load_postgresql(self.db, scale)

    def insert(self, table: str, rows: Sequence[Sequence[object]]) -> None:
        with self.db.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    def size(self) -> int:
        self.db.execute("VACUUM")
        return int(self.rows("SELECT pg_database_size(current_database())")[0][0])

    def run_query(self, query: str) -> tuple[float, Any]:
        return timed(self.db, lambda: self.rows(query))

    def planning_memory(self) -> int:
        with connect(self.cluster, self.database) as db:
            db.execute("SET work_mem = '4MB'; SET max_parallel_maintenance_workers = 2")
            return peak_memory(db.info.backend_pid, lambda: db.execute("SELECT count(*) FROM ztext_shrink_plan()"))


Database = Sqlite | Postgresql


def peak_memory(pid: int, work: Callable[[], object]) -> int:
    """The most private memory that a process has while `work` runs, read every few milliseconds."""
    worker = threading.Thread(target=work)
    worker.start()
    peak = 0
    while worker.is_alive():
        with contextlib.suppress(OSError):
            found = re.search(r"RssAnon:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
            peak = max(peak, 1024 * int(found[1]) if found else 0)
        time.sleep(0.002)
    return peak


def elapsed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.monotonic()
    result = work()
    return time.monotonic() - start, result


def plan(database: Database) -> tuple[float, int]:
    """The seconds that a plan takes, and the saving that it predicts."""
    seconds, rows = elapsed(lambda: database.rows("SELECT sum(bytes_now - bytes_after) FROM ztext_shrink_plan()"))
    return seconds, int(rows[0][0])


def query_ratios(plain: Database, shrunk: Database) -> list[float]:
    """The CPU time of each TPC-H query over plain text's. It stops the benchmark if an answer differs."""
    ratios = []
    for number, query in enumerate(tpch.queries(), 1):
        runs = [(plain.run_query(query), shrunk.run_query(query)) for _ in range(QUERY_RUNS)]
        if not all(tpch.are_equal(one[1], other[1]) for one, other in runs):
            sys.exit(f"{plain.name} gives another answer to query {number} after ztext_shrink")
        ratios.append(min(other[0] for _, other in runs) / min(one[0] for one, _ in runs))
    return ratios


def geometric_mean(ratios: Sequence[float]) -> float:
    return math.exp(sum(map(math.log, ratios)) / len(ratios))


def measure_tpch(new: Callable[[], Database]) -> dict[str, str]:
    plain = new()
    plain.load_tpch(SCALE)
    before = plain.size()
    plan_seconds, predicted = min(plan(plain) for _ in range(2))
    shrunk, by_column = plain.copy(), plain.copy()
    seconds, _ = elapsed(lambda: shrunk.rows("SELECT ztext_shrink()"))
    calls = [plain.enable.format(*column) for column in plain.rows(plain.text_columns)]
    seconds_by_column, _ = elapsed(lambda: [by_column.rows(call) for call in calls])
    after = shrunk.size()
    ratios = query_ratios(plain, shrunk)
    larger = new()
    larger.load_tpch(10 * SCALE)
    larger_seconds, _ = min(plan(larger) for _ in range(2))
    return {
        "Plain size": f"{before / 2**20:.0f} MB",
        "Size after `ztext_shrink`, over plain": f"{after / before:.2f}",
        "The same after one `ztext_enable` for each column": f"{by_column.size() / before:.2f}",
        "Predicted saving, over the real one": f"{predicted / (before - after):.2f}",
        "Trained models": str(len(shrunk.rows("SELECT * FROM ztext_models"))),
        "Time of `ztext_shrink`": f"{seconds:.1f} s",
        "That time, over those `ztext_enable` calls'": f"{seconds / seconds_by_column:.2f}",
        "Time of the plan": f"{plan_seconds:.1f} s",
        "With ten times the rows, over that": f"{larger_seconds / plan_seconds:.2f}",
        "Memory for that plan": f"{larger.planning_memory() / 2**20:.0f} MB",
        "The 22 queries' CPU time over plain, geometric mean": f"{geometric_mean(ratios):.2f}",
        "The same, counting no query below 1": f"{geometric_mean([max(1, ratio) for ratio in ratios]):.2f}",
        "The worst query": f"{max(ratios):.2f} (Q{ratios.index(max(ratios)) + 1})",
        "Queries 1 to 22": " ".join(f"{ratio:.1f}" for ratio in ratios),
    }


def many_tables() -> Iterator[tuple[str, list[list[object]]]]:
    """Tables whose ten text columns each draw from one file of the corpus."""
    folder = Path(os.environ["ZTEXT_DATA"], "corpus/columns")
    texts = [lzma.decompress((folder / f"{name}.txt.xz").read_bytes()).decode().split("\n") for name in SOURCES]
    rng = random.Random(1)
    for number in range(TABLES):
        sources = rng.choices(texts, k=10)
        count = LARGE_ROWS if number < LARGE_TABLES else rng.randrange(1, 40)
        yield f"t{number}", [[row, *map(rng.choice, sources)] for row in range(count)]


def measure_many_tables(database: Database) -> dict[str, str]:
    for table, rows in many_tables():
        database.rows(f"CREATE TABLE {table} (id integer PRIMARY KEY, {', '.join(f'c{n} text' for n in range(10))})")
        database.insert(table, rows)
    before = database.size()
    seconds, predicted = plan(database)
    database.rows("SELECT ztext_shrink()")
    return {
        f"{TABLES} tables: time of the plan": f"{seconds:.1f} s",
        f"{TABLES} tables: predicted saving, over the real one": f"{predicted / (before - database.size()):.2f}",
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, server() as (cluster, connection):
        # Training may use both of two cores, as it does by default.
        connection.execute("ALTER SYSTEM SET max_parallel_maintenance_workers = 2")
        connection.execute("SELECT pg_reload_conf()")
        hosts: list[Callable[[], Database]] = [lambda: Sqlite(Path(folder)), lambda: Postgresql(cluster)]
        results = [measure_tpch(new) | measure_many_tables(new()) for new in hosts]
    print(f"""## Whole databases

TPC-H at scale {SCALE}, with its primary keys and indexes on `l_partkey` and `o_custkey`. In SQLite its dates are text.
Sizes are of the whole database after a VACUUM, with its models and its catalog.
Each query runs {QUERY_RUNS} times with a warm cache, and the best time counts.
Every answer is compared with plain text's.
The {TABLES} tables have ten text columns each, drawn from the corpus. {LARGE_TABLES} of them have {LARGE_ROWS:,} rows,
and the others fewer than 40.
""")
    print_table(["", "SQLite", "PostgreSQL"], [[name, *(result[name] for result in results)] for name in results[0]])


if __name__ == "__main__":
    main()
