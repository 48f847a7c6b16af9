"""Benchmarks ztext against compressed pages, as sqlite_zstd_vfs has them in `genomicsqlite`. Prints Markdown."""

import importlib
import random
import sqlite3
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import apsw
import tpch
from made_up import made_up_keys
from sqlite_tables import COLUMNS, LIBRARY, lines, row, table

KEYS = 1_000_000
LOOKUPS = 20_000
INSERTS = 5_000
RUNS = 3
SMALL_CACHE_KB = 2048
LARGE_CACHE_KB = 1 << 20
# Each side's name, and its size of page in KB if its pages are compressed. 16 is the peer's default.
SIDES = {"Plain": None, "ztext": None, "Compressed pages of 4 KB": 4, "Compressed pages of 16 KB": 16}

Job = Callable[[sqlite3.Connection], object]

peer = importlib.import_module("genomicsqlite")


def connect(path: Path, page_kb: int | None = None, cache_kb: int = LARGE_CACHE_KB) -> sqlite3.Connection:
    opened = peer.connect(str(path), inner_page_KiB=page_kb) if page_kb else sqlite3.connect(path)
    db: sqlite3.Connection = opened
    db.isolation_level = None
    db.enable_load_extension(True)
    db.load_extension(LIBRARY)
    db.executescript(f"PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY; PRAGMA cache_size = -{cache_kb}")
    return db


def copies(plain: Path, convert: Job) -> dict[str, Path]:
    """A file for each side, with the contents of `plain`."""
    paths = {name: plain.with_suffix(f".{number}") for number, name in enumerate(SIDES)}
    source = connect(plain)
    for name, page_kb in SIDES.items():
        if page_kb:
            source.executescript(peer.vacuum_into_sql(source, str(paths[name]), inner_page_KiB=page_kb))
        else:
            source.execute("VACUUM INTO ?", [str(paths[name])])
    converted = connect(paths["ztext"])
    convert(converted)
    converted.execute("VACUUM")
    return paths


def sizes(paths: dict[str, Path]) -> list[str]:
    return [f"{path.stat().st_size / paths['Plain'].stat().st_size:.2f}" for path in paths.values()]


def microseconds(paths: dict[str, Path], cache_kb: int, count: int, job: Callable[[int], Job]) -> list[str]:
    """The best CPU time of each side, for each of `count` items. `job` gives the work of a run by its number."""
    connections = [connect(path, SIDES[name], cache_kb) for name, path in paths.items()]
    best = [float("inf")] * len(connections)
    for run in range(RUNS):
        answers = []
        for side, db in enumerate(connections):
            start = time.process_time()
            db.execute("BEGIN")
            answers.append(job(run)(db))
            db.execute("COMMIT")
            best[side] = min(best[side], time.process_time() - start)
        if any(answer != answers[0] for answer in answers):
            sys.exit("the sides gave different answers")
    for db in connections:
        db.close()
    return [f"{1e6 * seconds / count:.2f}" for seconds in best]


def measure_keys(folder: Path) -> list[list[str]]:
    urls = lines(COLUMNS / "urls2.txt.xz")
    keys = made_up_keys(urls[1::2], KEYS + RUNS * INSERTS)
    db = connect(folder / "keys")
    db.executescript("CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, n INT); CREATE TEMP TABLE training(k); BEGIN")
    db.executemany("INSERT INTO t(k, n) VALUES (?, ?)", zip(keys, range(KEYS), strict=False))
    db.executemany("INSERT INTO training VALUES (?)", zip(made_up_keys(urls[::2], 100_000), strict=False))
    db.executescript("CREATE INDEX by_k ON t(k)")
    (model,) = db.execute("SELECT ztext_train(k) FROM training").fetchone()
    enable = "SELECT ztext_enable('t', 'k', ztext_add_model(?))"
    paths = copies(folder / "keys", lambda db: db.execute(enable, [model]).fetchall())
    probes = random.Random(1).sample(keys[:KEYS], LOOKUPS)

    def look_up(_: int) -> Job:
        return lambda db: [db.execute("SELECT n FROM t WHERE k = ?", [key]).fetchall() for key in probes]

    def scan(_: int) -> Job:
        return lambda db: db.execute("SELECT sum(length(k) + n) FROM t").fetchall()

    def insert(run: int) -> Job:
        def job(db: sqlite3.Connection) -> object:
            first = KEYS + run * INSERTS
            db.executemany("INSERT INTO t(k) VALUES (?)", [[key] for key in keys[first : first + INSERTS]])
            return db.execute("SELECT id, k FROM t ORDER BY id DESC LIMIT 1").fetchall()

        return job

    return [
        ["Size over plain", *sizes(paths)],
        ["Look-up, 2 MB cache, µs", *microseconds(paths, SMALL_CACHE_KB, LOOKUPS, look_up)],
        ["Look-up, all cached, µs", *microseconds(paths, LARGE_CACHE_KB, LOOKUPS, look_up)],
        ["Scan, 2 MB cache, µs a row", *microseconds(paths, SMALL_CACHE_KB, KEYS, scan)],
        ["Scan, all cached, µs a row", *microseconds(paths, LARGE_CACHE_KB, KEYS, scan)],
        ["Insert, 2 MB cache, µs", *microseconds(paths, SMALL_CACHE_KB, INSERTS, insert)],
    ]


def measure_tpch(folder: Path) -> list[str]:
    tpch.load_sqlite(apsw.Connection(str(folder / "tpch")), 0.1)
    paths = copies(folder / "tpch", lambda db: db.execute("SELECT ztext_shrink()").fetchall())
    return ["TPC-H at scale 0.1, size over plain", *sizes(paths)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [*measure_keys(Path(folder)), measure_tpch(Path(folder))]
    print(METHOD, *table("", *SIDES), *(row(*cells) for cells in rows), sep="\n")


METHOD = f"""### Beside compressed pages

sqlite_zstd_vfs compresses whole pages, and needs no change to the schema or to any statement. This is the build in
`genomicsqlite`, at its default level 6, in SQLite {sqlite3.sqlite_version} through Python's `sqlite3`. The table
has a million URL keys with an index, and two integers. The model is trained on other URLs. Times are CPU time, the
best of {RUNS} runs, each in one transaction, with the file in the system's cache.
Compressed pages cost nothing once they are in SQLite's cache, where they take their full size.
They also shrink numbers."""

if __name__ == "__main__":
    main()
