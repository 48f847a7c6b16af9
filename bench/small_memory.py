"""Benchmarks data that outgrows memory, with real reads from disk. Prints Markdown, and draws a chart.

The only argument is the chart's path.
"""

import gc
import os
import random
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import apsw
import small_memory_chart
import sqlite_tables
from cluster import Cluster
from made_up import made_up_keys
from postgresql_columns import fill, trained_model
from postgresql_common import Connection, connect, one, print_table, server

KEY_COUNTS = [1_000_000, 10_000_000]
# The sizes of the database's cache, as shares of the plain table with its index.
CACHES = [0.2, 0.4, 0.6, 0.8, 1.2]
SIDES = ["plain", "coded"]
OPERATIONS = ["Look-ups", "Join", "Scan"]
# Look-ups and joins run in rounds, each with keys of its own.
ROUNDS = 20
ROUND_KEYS = 500

LOOK_UP = "SELECT n FROM {side} WHERE k = {key}"
JOIN = "SELECT sum(t.n) FROM {side}_probes p CROSS JOIN {side} t WHERE t.k = p.k AND p.id BETWEEN {first} AND {last}"
SCAN = "SELECT sum(length(k) + n) FROM {side}"

# The rows a second of each operation, by the size of the cache and then by side.
Speeds = dict[float, dict[str, dict[str, float]]]


class Postgresql:
    name = "PostgreSQL"

    def __init__(
        self, cluster: Cluster, db: Connection, training: list[str], keys: list[str], probes: list[str]
    ) -> None:
        self.cluster = cluster
        self.db = db
        fill(db, "training", training)
        one(db, "SELECT ztext_enable('training', 'k', %s)", trained_model(db))
        fill(db, "plain_probes", probes)
        db.execute("CREATE TABLE coded_probes (LIKE training); INSERT INTO coded_probes TABLE plain_probes")
        for side in SIDES:
            with db.transaction():
                db.execute(f"CREATE TABLE {side} (LIKE {side}_probes, n int)")
                with db.cursor().copy(f"COPY {side} FROM STDIN (FREEZE)") as copy:
                    for number, key in enumerate(keys):
                        copy.write_row((number, key, number))
                db.execute(f"CREATE INDEX {side}_k ON {side} (k); CREATE INDEX ON {side}_probes (id)")
        db.execute("CREATE EXTENSION pg_prewarm; ANALYZE; ALTER DATABASE postgres SET random_page_cost = 1.1")
        db.execute("ALTER SYSTEM SET debug_io_direct = data")
        self.sizes = {side: int(one(db, f"SELECT pg_total_relation_size('{side}')")) for side in SIDES}

    def fill_cache(self, side: str, cache_bytes: int) -> None:
        """Restarts the server, and reads the same share of the table and of its index, as random look-ups would."""
        self.db.execute(f"ALTER SYSTEM SET shared_buffers = '{cache_bytes // 1024}kB'")
        self.db.close()
        self.cluster.stop()
        os.sync()
        self.cluster.start()
        self.db = connect(self.cluster)
        self.db.execute("SET enable_hashjoin = off; SET enable_mergejoin = off")
        share = min(1, cache_bytes / self.sizes[side])
        for name in [side, f"{side}_k"]:
            pages = int(share * one(self.db, f"SELECT pg_relation_size('{name}') / 8192"))
            self.db.execute(f"SELECT pg_prewarm('{name}', last_block => {pages - 1})")

    def drop_system_cache(self, side: str) -> None:
        """The server's reads bypass that cache."""

    def rows(self, sql: str) -> object:
        return self.db.execute(sql).fetchall()

    def look_up(self, side: str, keys: list[str]) -> object:
        cursor = self.db.cursor()
        cursor.executemany(LOOK_UP.format(side=side, key="%s"), zip(keys, strict=False), returning=True)
        return [sorted(cursor.fetchall()) for _ in cursor.results()]


class Sqlite:
    name = "SQLite"

    def __init__(self, folder: Path, training: list[str], keys: list[str], probes: list[str]) -> None:
        self.paths = {side: folder / side for side in SIDES}
        model = sqlite_tables.Tables(str(folder)).model(training)
        for side, path in self.paths.items():
            self.db: apsw.Connection = sqlite_tables.connect(path)
            for name, rows in [(side, keys), (f"{side}_probes", probes)]:
                self.db.execute(f"CREATE TABLE {name} (id INTEGER PRIMARY KEY, k TEXT, n INT)")
                if side == "coded":
                    self.db.execute("SELECT ztext_enable(?, 'k', ztext_add_model(?))", (name, model)).fetchall()
                with self.db:
                    self.db.executemany(f"INSERT INTO {name} VALUES (?1, ?2, ?1)", enumerate(rows))
            self.db.execute(f"CREATE INDEX by_k ON {'coded_ztext' if side == 'coded' else side} (k)")
            self.db.close()
        os.sync()
        self.sizes = {side: path.stat().st_size for side, path in self.paths.items()}
        self.count = len(keys)

    def fill_cache(self, side: str, cache_bytes: int) -> None:
        """Opens the file anew, and reads the same share of the table and of its index, as random look-ups would."""
        self.db.close()
        self.db = sqlite_tables.connect(self.paths[side])
        self.db.execute(f"PRAGMA cache_size = -{cache_bytes // 1024}")
        table = "coded_ztext" if side == "coded" else side
        rows = int(self.count * min(1, cache_bytes / self.sizes[side]))
        for columns in [f"n FROM {table}", f"k FROM {table} INDEXED BY by_k"]:
            self.rows(f"SELECT {columns} LIMIT 1 OFFSET {rows - 1}")

    def drop_system_cache(self, side: str) -> None:
        with self.paths[side].open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    def rows(self, sql: str) -> object:
        return self.db.execute(sql).fetchall()

    def look_up(self, side: str, keys: list[str]) -> object:
        sql = LOOK_UP.format(side=side, key="?")
        return [sorted(self.db.execute(sql, (key,))) for key in keys]


Host = Postgresql | Sqlite


def measure_side(host: Host, side: str, probes: list[str], count: int) -> tuple[dict[str, float], list[object]]:
    """The speed of each operation, and all their answers. The first third of `probes` only warms the cache."""
    answers = []

    def seconds(work: Callable[[], object]) -> float:
        host.drop_system_cache(side)
        start = time.monotonic()
        answers.append(work())
        return time.monotonic() - start

    def join(first: int) -> float:
        return seconds(lambda: host.rows(JOIN.format(side=side, first=first, last=first + ROUND_KEYS - 1)))

    def look_up(first: int) -> float:
        return seconds(lambda: host.look_up(side, probes[first : first + ROUND_KEYS]))

    starts = range(0, len(probes), ROUND_KEYS)
    host.look_up(side, probes[: ROUNDS * ROUND_KEYS])
    speeds = {
        "Look-ups": ROUND_KEYS / statistics.median(map(look_up, starts[ROUNDS : 2 * ROUNDS])),
        "Join": ROUND_KEYS / statistics.median(map(join, starts[2 * ROUNDS :])),
        "Scan": count / seconds(lambda: host.rows(SCAN.format(side=side))),
    }
    return speeds, answers


def measure(host: Host, probes: list[str], count: int) -> Speeds:
    speeds: Speeds = {}
    for cache in CACHES:
        speeds[cache] = {}
        answers = []
        for side in SIDES:
            host.fill_cache(side, int(cache * host.sizes["plain"]))
            speeds[cache][side], found = measure_side(host, side, probes, count)
            answers.append(found)
        if answers[0] != answers[1]:
            sys.exit(f"{host.name} gave another answer on the compressed column")
    return speeds


def hosts(training: list[str], keys: list[str], probes: list[str]) -> Iterator[Host]:
    with server("18") as (cluster, connection):
        yield Postgresql(cluster, connection, training, keys, probes)
    # The system's folder for temporary files may be in memory.
    folder = Path(tempfile.mkdtemp(dir=Path(sys.argv[1]).parent))
    try:
        yield Sqlite(folder, training, keys, probes)
    finally:
        shutil.rmtree(folder)


def report(host: Host, count: int, speeds: Speeds) -> None:
    def cell(sides: dict[str, dict[str, float]], operation: str) -> str:
        plain, coded = (sides[side][operation] for side in SIDES)
        return f"{coded / plain:.2f} ({coded / 1000:,.0f} / {plain / 1000:,.0f})"

    plain, coded = (host.sizes[side] for side in SIDES)
    print(f"**{host.name}, {count:,} keys.**")
    print(f"Plain text takes {plain / 2**20:,.0f} MB, and ztext {coded / plain:.2f} of that.\n")
    rows = ([f"{cache:.0%}", *(cell(sides, name) for name in OPERATIONS)] for cache, sides in speeds.items())
    print_table(["Cache, as a share of the plain size", *OPERATIONS], rows)


def main() -> None:
    # One pass of Python's collector over ten million keys would take longer than the look-ups.
    gc.disable()
    print(METHOD)
    urls = sqlite_tables.lines(sqlite_tables.COLUMNS / "urls2.txt.xz")
    training = made_up_keys(urls[::2], 200_000)
    curves = {}
    for count in KEY_COUNTS:
        keys = made_up_keys(urls[1::2], count)
        probes = random.Random(1).sample(keys, 3 * ROUNDS * ROUND_KEYS)
        for host in hosts(training, keys, probes):
            speeds = measure(host, probes, count)
            report(host, count, speeds)
            plain, coded = ({cache: speeds[cache][side]["Look-ups"] for cache in CACHES} for side in SIDES)
            curves[host.name] = (host.sizes["plain"], plain, coded)
    small_memory_chart.draw(Path(sys.argv[1]), KEY_COUNTS[-1], curves)


METHOD = f"""## Data that outgrows memory

![Look-ups a second against the size of the cache](memory.svg)

The table has URL keys with an index, and two integers. The keys are odd rows of `urls2`, each with a random number
added, and the model is trained on the even rows. The only cache is the database's own, so each page that it lacks
is read from disk:

- PostgreSQL 18 runs with `debug_io_direct = data`, and `shared_buffers` is the cache. The collation is "C".
- In SQLite {apsw.sqlite_lib_version()}, `cache_size` is the cache. The file's pages are dropped from the system's
  cache before the scan, and after every {ROUND_KEYS} keys.

The cache is filled first. One client then looks up random keys, and reads the row of each.
In PostgreSQL it sends them in a pipeline. The join searches the index for other keys, and the scan decodes every row.
Times are elapsed: the median of {ROUNDS} rounds of {ROUND_KEYS} keys, or one scan.
A cell gives ztext's speed over plain text's, and then both in thousands of rows a second.
"""

if __name__ == "__main__":
    main()
