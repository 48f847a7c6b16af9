"""The shortcuts that only a large table takes: their answers beside a plain twin, and the work that they save."""

import itertools
import random

import pytest
from support import HOSTS, INVALID_UTF8, REAL_TEXT, Database, emails

ROWS = 3000
KEYS = emails(ROWS)
SCHEMA = """
    CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, kind TEXT, n INT, price REAL, bare INT, note TEXT) {options};
    CREATE INDEX by_k ON t(k); CREATE INDEX by_kind ON t(kind, n); CREATE INDEX by_n ON t(n);
    CREATE INDEX by_price ON t(price);
    CREATE TABLE probes(k TEXT, n INT, untyped);
"""
NOISE = [bytes(random.Random(n).choices(range(1, 256), k=n)) for n in (9, 60, 700, 5000)]


def make(host, options="", converted=True):
    db = Database(host)
    db.script(SCHEMA.format(options=options))
    notes = random.Random(1).sample(KEYS, ROWS)
    db.insert("t", [(n, k, f"kind {n % 5}", n % 300, n // 2, n * 7 % ROWS, notes[n]) for n, k in enumerate(KEYS)])
    # These values take every way through the decoder. They come late, when the shortcuts have started.
    for n, value in enumerate([*REAL_TEXT, None, b"", b"\xffblob"]):
        db.rows("UPDATE t SET note = ?1, k = ?1 WHERE id = ?2", value, 2000 + 7 * n)
    for n, value in enumerate(INVALID_UTF8 + NOISE):
        db.rows("UPDATE t SET note = CAST(? AS TEXT) WHERE id = ?", value, 2500 + 3 * n)
    odd = [None, 7, 7.0, 7.5, "7", " 7", b"\xffblob", "", "missing", 2**63 - 1]
    db.insert("probes", [(k, n, odd[n % len(odd)] if n % 3 else n) for n, k in enumerate(KEYS + REAL_TEXT)])
    if converted:
        model = db.train(KEYS[:400])
        for column in ["k", "kind", "note"]:
            db.rows("SELECT ztext_enable('t', ?, ?)", column, model)
    db.rows("ANALYZE")
    return db


@pytest.fixture(
    scope="module", params=[(host, options) for host in HOSTS for options in ["", "WITHOUT ROWID"]], ids=str
)
def shared(request):
    pair = [make(*request.param, converted) for converted in (False, True)]
    yield pair
    for db in pair:
        db.close()


@pytest.fixture
def twins(shared):
    for db in shared:
        db.rows("BEGIN")
    yield shared
    for db in shared:
        db.rows("ROLLBACK")


def nested_statements(db, sql):
    """How often a query starts a statement on the storage table."""
    started = []
    if db.host == "apsw":
        db.raw.trace_v2(1, lambda event: started.append(event["sql"]))
    else:
        db.raw.set_trace_callback(started.append)
    db.rows(sql)
    db.raw.trace_v2(0, None) if db.host == "apsw" else db.raw.set_trace_callback(None)
    return sum("t_ztext" in text for text in started)


JOINS = [
    "t.k = p.k",
    "t.id = p.n",
    "t.n = p.n",
    "t.price = p.n",
    "t.kind = 'kind 2' AND t.n = p.n",
    "t.id = p.n AND t.kind = 'kind 1' AND t.note IS NOT NULL",
    "t.id = p.n AND t.k >= p.k",
]
ODD_JOINS = [
    *(f"t.{column} {sign} p.untyped" for column in ["k", "id", "n", "price", "bare"] for sign in ["=", "IS"]),
    "t.n = p.n AND t.id > p.n",
    "(t.id = p.n AND t.kind = 'kind 1' OR t.id = p.n + 1 AND t.kind = 'kind 3')",
    "t.note = p.k",
    "t.note = upper(p.k) COLLATE NOCASE AND p.n < 50",
    "t.bare = p.n AND t.kind IN ('kind 1', 'kind 2')",
    "t.bare = p.n AND t.k LIKE 'ADA%'",
]


@pytest.mark.parametrize("condition", JOINS + ODD_JOINS)
def test_a_join_that_searches_often(twins, condition):
    sql = f"SELECT p.rowid, t.id, typeof(t.note), hex(t.note), t.price FROM probes p LEFT JOIN t ON {condition}"
    expected, found = (sorted(db.rows(sql), key=repr) for db in twins)
    assert found == expected


@pytest.mark.parametrize("condition", JOINS)
def test_a_join_stops_searching_a_small_table(twins, condition):
    sql = f"SELECT count(t.note) FROM probes p CROSS JOIN t ON {condition}"
    assert 100 < nested_statements(twins[1], sql) < ROWS / 4


@pytest.mark.parametrize(
    "query",
    [
        "SELECT id, typeof(note), hex(note), hex(k), kind FROM t",
        "SELECT id FROM t WHERE note LIKE '%grace%' AND k LIKE '%.com'",
        "SELECT count(*), sum(length(a.note)) FROM t a CROSS JOIN t b ON b.k = a.note",
        "SELECT count(*) FROM t",
        "SELECT count(*) FROM (SELECT 1 FROM t LIMIT 1500)",
        "SELECT count(*) FROM t a, (SELECT 1 UNION SELECT 2)",
        "SELECT DISTINCT kind, n FROM t WHERE n < 9",
    ],
)
def test_a_long_scan(twins, query):
    expected, found = (sorted(db.rows(query), key=repr) for db in twins)
    assert found == expected


@pytest.mark.parametrize(
    "query",
    [
        "SELECT count(*) FROM t x JOIN t y USING (bare)",
        "SELECT id FROM t WHERE bare IN (5, 50, 500, 1000, 1500, 2000, 2500, 2900)",
        "SELECT count(t.id) FROM probes p LEFT JOIN t ON t.bare = p.n AND t.kind IN ('kind 1', 'kind 2')",
        "SELECT count(t.id) FROM probes p LEFT JOIN t ON t.bare = p.n AND t.k LIKE 'a%'",
        "SELECT count(*) FROM probes p CROSS JOIN t ON t.note = upper(p.k) COLLATE NOCASE",
        "SELECT id FROM t WHERE k LIKE 'a%' ORDER BY id LIMIT 10",
        "SELECT count(*) FROM probes p WHERE p.n < 50 AND EXISTS (SELECT 1 FROM t WHERE t.bare = p.n + 2900)",
        "SELECT DISTINCT kind FROM t",
        "SELECT id, k FROM t ORDER BY id LIMIT 3 OFFSET 2900",
        "SELECT n FROM t WHERE kind IN ('kind 1', 'kind 2') ORDER BY n LIMIT 1",
        "SELECT id FROM t WHERE (n, id) > (150, 1500) ORDER BY n, id LIMIT 5",
    ],
)
def test_an_everyday_query_does_about_the_work_of_a_plain_table(twins, query):
    if "LIKE" in query and "LIMIT" in query and twins[1].host == "sqlite3":
        pytest.skip("SQLite 3.40 does not tell a virtual table the LIMIT of a query with LIKE")
    (expected, plain_steps), (found, steps) = (db.steps(query) for db in twins)
    assert sorted(found) == sorted(expected)
    assert steps < 6 * plain_steps + 300


@pytest.mark.parametrize(
    ("before", "between"),
    [
        ("", "DELETE FROM t WHERE id BETWEEN 1010 AND 1400"),
        ("", "DELETE FROM t WHERE id > 1001"),
        ("", "UPDATE t SET note = 'changed' WHERE id > 1001"),
        ("UPDATE t SET note = note || '!' WHERE id < 1900", "ROLLBACK TO before"),
        # A cascade writes straight to the storage table, as this does.
        ("DELETE FROM {storage} WHERE id BETWEEN 1010 AND 1400", "ROLLBACK TO before"),
    ],
)
@pytest.mark.parametrize(
    "query",
    [
        "SELECT id, hex(note), bare FROM t",
        "SELECT p.n, hex(t.note) FROM probes p LEFT JOIN t ON t.id = p.n",
    ],
)
def test_a_write_between_two_rows_is_seen(twins, query, before, between):
    def read(db):
        db.script("SAVEPOINT before;" + before.format(storage="t_ztext" if db is twins[1] else "t"))
        rows = []
        for row in db.raw.execute(query):
            rows.append(row)
            if row[0] == 1000:
                db.rows(between)
        return rows

    expected, found = map(read, twins)
    assert found == expected


@pytest.mark.parametrize(
    "query",
    [
        "SELECT k FROM t WHERE k > (SELECT day FROM dates) ORDER BY k LIMIT 1",
        "SELECT k FROM t WHERE k > (SELECT day FROM dates) ORDER BY id LIMIT -1 OFFSET 2",
        "SELECT (SELECT k FROM t WHERE k >= day ORDER BY k LIMIT 1) FROM dates",
        f"SELECT id FROM t ORDER BY {'k DESC, ' * 64} id LIMIT 2 OFFSET 2",
        "SELECT k FROM t WHERE n > id ORDER BY k LIMIT 1",
        "SELECT k FROM t WHERE id BETWEEN 2 AND n ORDER BY k LIMIT 1 OFFSET 1",
        "SELECT k FROM t WHERE n IN (SELECT 9 FROM dates WHERE t.id > 3) ORDER BY k LIMIT 1",
        "SELECT id FROM t WHERE note LIKE 'a!_%' ESCAPE '!' ORDER BY k LIMIT 1 OFFSET 1",
    ],
    ids=range(8),
)
def test_paging_counts_only_the_rows_that_sqlite_accepts(db, query):
    db.script("""
        CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, n INT, note TEXT); CREATE TABLE dates(day DATE);
        INSERT INTO t(k) VALUES ('2026'), ('2027'), ('2026-03-01'), ('2027-03-01'), ('2028-03-01');
        UPDATE t SET n = iif(id > 3, 9, 0), note = iif(id % 2, 'A_', 'A' || char(127)) || id;
        INSERT INTO dates VALUES ('2025-01-31')""")
    expected = db.rows(query)
    db.rows("SELECT ztext_enable('t', 'k')")
    assert db.rows(query) == expected


def test_distinct_lets_a_function_see_every_row(twins):
    twin = twins[1]
    twin.define("next_number", 0, itertools.count().__next__)
    assert len(twin.rows("SELECT DISTINCT kind FROM t WHERE next_number() % 99 = 50")) == 5
    assert len(twin.rows("SELECT DISTINCT kind, next_number() FROM t ORDER BY kind LIMIT 5000")) == ROWS


@pytest.mark.parametrize("host", HOSTS)
def test_a_damaged_row_fails_only_a_query_that_reaches_it(host):
    plain, twin = make(host, converted=False), make(host)
    twin.rows("UPDATE t_ztext SET note = CAST(x'00' || note AS BLOB) WHERE id = 1010")
    sql = "SELECT id FROM t WHERE length(note) + bare > 0 LIMIT 1000"
    assert twin.rows(sql) == plain.rows(sql)
    twin.fails(r"t\.note: wrong check byte", "SELECT sum(length(note)) FROM t")


@pytest.mark.parametrize("statement", ["DELETE FROM t", "WITH unused AS (SELECT 1) DELETE FROM main.t AS all_rows;"])
def test_a_table_is_emptied_at_once(twins, statement):
    plain, twin = twins
    totals = [db.value("SELECT total_changes()") for db in twins]
    plain.rows(statement)
    assert nested_statements(twin, statement) < 10
    for db, before in zip(twins, totals, strict=True):
        assert db.rows("SELECT changes(), total_changes() - ?, count(*) FROM t", before) == [(ROWS, ROWS, 0)]
    assert twin.value("SELECT count(*) FROM t_ztext") == 0


def test_the_driver_counts_the_rows_of_an_emptied_table(twins):
    twin = twins[1]
    cursor = twin.raw.execute("DELETE FROM t")
    assert (twin.raw.changes() if twin.host == "apsw" else cursor.rowcount) == ROWS


def test_emptying_a_table_while_it_is_read(twins):
    twin = twins[1]
    reader = twin.raw.execute("SELECT id FROM t")
    next(reader)
    twin.rows("DELETE FROM t")
    assert twin.rows("SELECT changes(), count(*) FROM t") == [(ROWS, 0)]
    reader.close()


def test_a_temporary_trigger_reads_real_rowids_while_a_namesake_is_emptied(db):
    db.script("""
        CREATE TABLE t(k TEXT); INSERT INTO t(rowid, k) VALUES (50, 'a'), (70, 'b'); SELECT ztext_enable('t', 'k');
        CREATE TEMP TABLE t(k); INSERT INTO temp.t VALUES (1); CREATE TEMP TABLE seen(id);
        CREATE TEMP TRIGGER look AFTER DELETE ON temp.t BEGIN INSERT INTO seen SELECT rowid FROM main.t; END;
        DELETE FROM t;""")
    assert db.column("SELECT id FROM seen") == db.column("SELECT rowid FROM main.t") == [50, 70]
