"""Benchmarks converted SQLite tables against plain tables and sqlite-zstd. Prints Markdown; `make bench` runs it."""

import contextlib
import importlib
import json
import lzma
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import apsw
from made_up import FEW_VALUES, few_long_values

LIBRARY = str(Path(__file__).resolve().parents[1] / "dist/sqlite/ztext")
COLUMNS = Path(os.environ.get("ZTEXT_DATA", "../shared")) / "corpus/columns"
NAMES = ["urls2", "wiki", "wikipedia"]
OPERATIONS = ["Look-up by key", "Join", "Join of the storage tables", "Insert", "Scan"]
SCAN = "SELECT sum(length(k)) FROM t"
MILLION = "1,000,000 keys"
RUNS = 5
PROBES = 50_000

Job = Callable[[apsw.Connection], object]


def lines(path: Path) -> list[str]:
    data = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    return [line for line in data.decode(errors="replace").split("\n") if line]


def connect(path: Path) -> apsw.Connection:
    db = apsw.Connection(str(path))
    db.enable_load_extension(True)
    db.load_extension(LIBRARY)
    db.execute("PRAGMA synchronous = OFF; PRAGMA cache_size = -1000000")
    return db


def fill(db: apsw.Connection, table: str, rows: Iterable[str]) -> None:
    with db:
        db.executemany(f"INSERT INTO {table}(k) VALUES (?)", ((row,) for row in rows))


class Tables:
    """Makes files that hold `t(id INTEGER PRIMARY KEY, k TEXT)`, with an index on `k`."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)
        self.count = 0

    def plain(self, rows: list[str], indexed: bool = True) -> apsw.Connection:
        self.count += 1
        db = connect(self.folder / f"{self.count}.db")
        db.execute("CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT)")
        fill(db, "t", rows)
        if indexed:
            db.execute("CREATE INDEX by_k ON t(k)")
        return db

    def model(self, rows: list[str]) -> bytes:
        """The file of the model that ztext_enable chooses for these rows."""
        model: bytes = self.plain(rows, indexed=False).execute("SELECT ztext_model(ztext_enable('t', 'k'))").get
        return model

    def converted(self, rows: list[str], model: bytes | None) -> apsw.Connection:
        db = self.plain(rows)
        name = model and db.execute("SELECT ztext_add_model(?)", (model,)).get
        db.execute("SELECT ztext_enable('t', 'k', ?)", (name,)).fetchall()
        return db

    def peer(self, rows: list[str]) -> apsw.Connection:
        """A table that sqlite-zstd has compressed. It has no index, because sqlite-zstd refuses an indexed column."""
        db = self.plain(rows, indexed=False)
        with contextlib.redirect_stdout(sys.stderr):
            importlib.import_module("sqlite_zstd").load(db)
        options = {"table": "t", "column": "k", "compression_level": 19, "dict_chooser": "'all'"}
        db.execute("SELECT zstd_enable_transparent(?)", (json.dumps(options),)).fetchall()
        db.execute("SELECT zstd_incremental_maintenance(NULL, 1)").fetchall()
        return db


def size(db: apsw.Connection) -> int:
    db.execute("VACUUM")
    return os.path.getsize(db.filename)


def ratio(plain: apsw.Connection, other: apsw.Connection, job: Job, other_job: Job | None = None) -> float:
    """The best CPU time on `other` divided by the best on `plain`. The two must give the same answer.

    The runs are interleaved, and each is in a transaction that is rolled back.
    """
    best = [float("inf")] * 2
    answers = []
    for _ in range(RUNS):
        for side, (db, work) in enumerate([(plain, job), (other, other_job or job)]):
            db.execute("BEGIN")
            start = time.process_time()
            answers.append(work(db))
            best[side] = min(best[side], time.process_time() - start)
            db.execute("ROLLBACK")
    if not answers[0] or any(answer != answers[0] for answer in answers):
        sys.exit("the two sides gave different answers")
    plain_seconds, other_seconds = best
    return other_seconds / plain_seconds


def query(sql: str) -> Job:
    return lambda db: db.execute(sql).fetchall()


def look_up(keys: list[str]) -> Job:
    return lambda db: [db.execute("SELECT id FROM t WHERE k = ?", (key,)).fetchall() for key in keys]


def insert(rows: list[str]) -> Job:
    def job(db: apsw.Connection) -> object:
        fill(db, "t", rows)
        return db.execute("SELECT k FROM t ORDER BY id DESC LIMIT 1").get

    return job


def times(
    plain: apsw.Connection, other: apsw.Connection, keys: list[str], new: list[str], is_peer: bool
) -> list[float | None]:
    """The time ratio for each of `OPERATIONS`. sqlite-zstd scans for each look-up, so it gets 2 keys and no join."""
    scan = ratio(plain, other, query(SCAN))
    if is_peer:
        return [ratio(plain, other, look_up(keys[:2])), None, None, ratio(plain, other, insert(new)), scan]
    for db in (plain, other):
        db.execute("CREATE TABLE probes(k TEXT)")
        fill(db, "probes", keys)
    other.execute("SELECT ztext_enable('probes', 'k', ztext_enable('t', 'k'))").fetchall()
    join = "SELECT count(*), sum(id) FROM probes{0} CROSS JOIN t{0} USING (k)"
    return [
        ratio(plain, other, look_up(keys)),
        ratio(plain, other, query(join.format(""))),
        ratio(plain, other, query(join.format("")), query(join.format("_ztext"))),
        ratio(plain, other, insert(new)),
        scan,
    ]


def pages_read(db: apsw.Connection, cache_bytes: int, keys: list[str]) -> int:
    """The page cache's misses in look-ups that also read the row. The first half of the keys only warms the cache."""
    db = connect(Path(db.filename))
    db.execute(f"PRAGMA cache_size = -{cache_bytes // 1024}")
    sql = "SELECT k FROM t WHERE id = (SELECT id FROM t WHERE k = ?)"
    half = len(keys) // 2
    for part in (keys[:half], keys[half:]):
        db.status(apsw.SQLITE_DBSTATUS_CACHE_MISS, True)
        if [found for (found,) in db.executemany(sql, ((key,) for key in part))] != part:
            sys.exit("a look-up gave a wrong answer")
    return db.status(apsw.SQLITE_DBSTATUS_CACHE_MISS)[0]


def city_keys(count: int) -> list[str]:
    titles, cities = (lines(COLUMNS / f"{name}.txt.xz") for name in ("wiki", "city"))
    generator = random.Random(1)
    return [f"{generator.choice(cities)}/{generator.choice(titles)}" for _ in range(count)]


def few_values_ratio(sentences: list[str]) -> float:
    rows = few_long_values(sentences[1::2])
    with tempfile.TemporaryDirectory() as folder:
        tables = Tables(folder)
        return ratio(tables.plain(rows), tables.converted(rows, tables.model(sentences[::2])), query(SCAN))


def row(*cells: object) -> str:
    return "| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else "" if c is None else str(c) for c in cells) + " |"


def table(*headings: str) -> list[str]:
    return ["", row(*headings), "|---" * len(headings) + "|"]


def main(files: list[str]) -> None:
    paths = [Path(file) for file in files] or [COLUMNS / f"{name}.txt.xz" for name in NAMES]
    whole = {path.name.split(".")[0]: lines(path) for path in paths}
    # Each data set is the rows to train on and the rows to measure.
    sets = {name: (rows[::2], rows[1::2]) for name, rows in whole.items()}
    if not files:
        keys = city_keys(1_100_000)
        sets[MILLION] = (keys[:100_000], keys[100_000:])
    sizes = table("File size", "Held-out model", "Whole column", "sqlite-zstd, no index")
    speeds = table("CPU time", *OPERATIONS)
    reads = table("Pages read in a look-up", "Plain", "ztext")
    for name, (training, rows) in sets.items():
        with tempfile.TemporaryDirectory() as folder:
            tables = Tables(folder)
            keys = random.Random(2).choices(rows, k=PROBES)
            plain = tables.plain(rows)
            converted = tables.converted(rows, tables.model(training))
            plain_size = size(plain)
            whole_ratio = None
            peer_ratio = None
            peer = None
            if name in whole:
                whole_ratio = size(tables.converted(whole[name], None)) / size(tables.plain(whole[name]))
                peer = tables.peer(rows)
                peer_ratio = size(peer) / size(tables.plain(rows, indexed=False))
            sizes.append(row(name, size(converted) / plain_size, whole_ratio, peer_ratio))
            reads.append(row(name, *(2 * pages_read(db, plain_size // 2, keys) / PROBES for db in (plain, converted))))
            speeds.append(row(name, *times(plain, converted, keys, training[:PROBES], False)))
            if peer and name == next(iter(sets)):
                speeds.append(row(f"{name}, sqlite-zstd", *times(plain, peer, keys, training[:PROBES], True)))
    print(METHOD.format(version=apsw.sqlite_lib_version()), *sizes, *speeds, *reads, sep="\n")
    if not files:
        print(
            f"\nA scan of {FEW_VALUES} takes {few_values_ratio(whole['wikipedia']):.2f} times the plain table's time."
        )


METHOD = """## SQLite tables

Ratios of a converted table `(id INTEGER PRIMARY KEY, k TEXT)` with an index on `k` to the plain table, in SQLite
{version} through apsw. Sizes follow a VACUUM and include the model. The model is trained on the even rows and the table
holds the odd ones; "whole column" is one `ztext_enable` on all rows. The million keys are `city/wiki` pairs.
Times are the best of 5 interleaved runs with a warm cache: 50,000 look-ups, join probes or inserts, or one scan that
decodes every row. sqlite-zstd 0.3.5 (level 19) cannot index the column: its size is against a plain table with no
index, its look-up is a scan, and its insert compresses nothing until its maintenance runs. Pages are counted with a
cache of half the plain file. The three columns are small enough for [a join to cache them](sqlite.md#speed)."""

if __name__ == "__main__":
    main(sys.argv[1:])
