"""Benchmarks the statements that a virtual table can make far slower than a plain one. Prints Markdown."""

import tempfile
from pathlib import Path

import apsw
from sqlite_tables import COLUMNS, Job, connect, lines, query, ratio, row, table

ROWS = 50_000
# A statement that takes microseconds is repeated this many times in each run.
REPEATS = 200

SCHEMA = """
    CREATE TABLE t(id INTEGER PRIMARY KEY, url TEXT UNIQUE, kind TEXT, n INT, note TEXT, p INT);
    CREATE INDEX t_kind ON t(kind, n);
    CREATE INDEX t_n ON t(n);
    CREATE TABLE bare(url TEXT, n INT);
    CREATE TABLE source(id INTEGER PRIMARY KEY, url TEXT, kind TEXT, n INT, note TEXT, p INT);
"""

# Each is a name, a statement and its number of repeats. {urls} and {notes} stand for lists of 20 values.
READS = [
    ("`IN` list on an index", "SELECT id FROM t WHERE url IN ({urls})", REPEATS),
    ("`IN` list with no index", "SELECT id FROM t WHERE note IN ({notes})", 1),
    ("`IN` list of integers with no index", "SELECT url FROM t WHERE p IN (5, 50, 500, 5000)", 1),
    ("`IN (SELECT ...)` on an index", "SELECT n FROM t WHERE url IN (SELECT url FROM source WHERE n = 7)", 1),
    ("`DISTINCT` on an index", "SELECT DISTINCT kind FROM t", REPEATS),
    ("`DISTINCT` with no index", "SELECT DISTINCT note FROM t", 1),
    ("`LIMIT` with `OFFSET`", "SELECT * FROM t LIMIT 10 OFFSET 40000", 1),
    ("The same, in the order of an index", "SELECT * FROM t ORDER BY url LIMIT 10 OFFSET 40000", 1),
    ("`ORDER BY ... LIMIT` with no index", "SELECT * FROM t ORDER BY note LIMIT 10", 1),
    ("`IN ... ORDER BY ... LIMIT`", "SELECT n FROM t WHERE kind IN ('kind 1', 'kind 2') ORDER BY n LIMIT 1", REPEATS),
    ("Join on an integer with no index", "SELECT count(*) FROM t x JOIN t y USING (p)", 1),
    ("Join on a text with no index", "SELECT count(*) FROM bare x JOIN bare y USING (url)", 1),
    ("`max`", "SELECT max(url) FROM t", REPEATS),
    (
        "Paging by a row value, 50 rows a key",
        "SELECT id FROM t WHERE (n, id) > (500, 25000) ORDER BY n, id LIMIT 10",
        REPEATS,
    ),
]
WRITES = [
    ("Bulk INSERT, no index", "INSERT INTO bare SELECT url, n FROM source"),
    ("Bulk UPDATE of a plain column, no index", "UPDATE bare SET n = n + 1"),
    ("Bulk UPDATE of a compressed column, no index", "UPDATE bare SET url = url || '/'"),
    ("Bulk DELETE of half the rows, no index", "DELETE FROM bare WHERE n < 500"),
    ("Bulk INSERT", "INSERT INTO t SELECT NULL, url || '/', kind, n, note, p FROM source"),
    ("Bulk UPDATE", "UPDATE t SET n = n + 1"),
    ("Bulk DELETE of half the rows", "DELETE FROM t WHERE p % 2"),
    ("DELETE of all rows, no index", "DELETE FROM bare"),
    ("DELETE of all rows", "DELETE FROM t"),
]
# What SQLite hides from a virtual table: a name, the usual statement, and one that gives the same rows quickly.
HIDDEN = [
    ("`count(*)`", "SELECT count(*) FROM t", "SELECT count(*) FROM t_ztext"),
    ("`min`", "SELECT min(url) FROM t", "SELECT url FROM t WHERE url NOT NULL ORDER BY url LIMIT 1"),
    (
        "`value IN (SELECT ...)`",
        "SELECT {url} IN (SELECT url FROM t)",
        "SELECT EXISTS (SELECT 1 FROM t WHERE url = {url})",
    ),
    (
        "`NULLS LAST`",
        "SELECT n FROM t ORDER BY n NULLS LAST LIMIT 1",
        "SELECT * FROM (SELECT n FROM t WHERE n NOT NULL ORDER BY n LIMIT 1) "
        "UNION ALL SELECT n FROM t WHERE n IS NULL LIMIT 1",
    ),
    (
        "Paging by a row value, 10,000 rows a key",
        "SELECT kind, n FROM t WHERE (kind, n) > ('kind 3', 990) ORDER BY kind, n LIMIT 10",
        "SELECT kind, n FROM t WHERE kind = 'kind 3' AND n > 990 "
        "UNION ALL SELECT kind, n FROM t WHERE kind > 'kind 3' ORDER BY kind, n LIMIT 10",
    ),
]


def make(path: Path, titles: list[str], notes: list[str]) -> apsw.Connection:
    db = connect(path)
    db.execute(SCHEMA)
    rows = [(i, f"https://example.org/{titles[i]}?{i}", f"kind {i % 5}", i % 1000, notes[i], i) for i in range(ROWS)]
    with db:
        db.executemany("INSERT INTO source VALUES (?, ?, ?, ?, ?, ?)", rows)
    db.execute("INSERT INTO t SELECT * FROM source; INSERT INTO bare SELECT url, n FROM source; ANALYZE")
    return db


def convert(db: apsw.Connection, training: apsw.Connection) -> None:
    """Compresses the text columns with models that are trained on other rows."""
    for column in ("url", "kind", "note"):
        file = training.execute(f"SELECT ztext_model(ztext_enable('t', '{column}'))").get
        model = db.execute("SELECT ztext_add_model(?)", (file,)).get
        for name in ["t", "bare"] if column == "url" else ["t"]:
            db.execute("SELECT ztext_enable(?, ?, ?)", (name, column, model)).fetchall()


def read(sql: str, repeats: int) -> Job:
    def job(db: apsw.Connection) -> object:
        for _ in range(repeats - 1):
            db.execute(sql).fetchall()
        rows = db.execute(sql).fetchall()
        return rows if "LIMIT" in sql else sorted(rows)

    return job


def write(sql: str) -> Job:
    return query(f"{sql}; SELECT changes()")


def main() -> None:
    titles, notes = (lines(COLUMNS / f"{name}.txt.xz") for name in ("wiki", "l_comment"))
    with tempfile.TemporaryDirectory() as folder:
        plain, converted = (make(Path(folder, name), titles[1::2], notes[1::2]) for name in ("plain", "converted"))
        convert(converted, make(Path(folder, "training"), titles[::2], notes[::2]))
        values = {
            name: plain.execute(f"SELECT group_concat(quote({column})) FROM t WHERE id % {step} = 7").get
            for name, column, step in [("urls", "url", ROWS // 20), ("notes", "note", ROWS // 20), ("url", "url", ROWS)]
        }
        jobs = [(name, read(sql.format(**values), repeats)) for name, sql, repeats in READS]
        jobs += [(name, write(sql)) for name, sql in WRITES]
        page = [METHOD, *table("Statement", "Time over plain")]
        page += [row(name, ratio(plain, converted, job)) for name, job in jobs]
        page += table("What SQLite hides", "As usually written", "[Written the fast way](sqlite.md#speed)")
        for name, usual, fast in HIDDEN:
            job, fast_job = (read(sql.format(**values), 10) for sql in (usual, fast))
            page.append(row(name, ratio(plain, converted, job), ratio(plain, converted, job, fast_job)))
    print(*page, sep="\n")


METHOD = f"""### Everyday statements

CPU time over the plain table's, measured in the same way, on {ROWS:,} rows with three compressed columns and three
indexes. "No index" for a write means a second table, which has one compressed column and one integer.
`bench/sqlite_cliffs.py` has the statements."""

if __name__ == "__main__":
    main()
