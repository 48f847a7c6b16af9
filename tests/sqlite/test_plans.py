"""Which queries use an index: by their plan, and by the work that they really do."""

import pytest
from support import HOSTS, Database, emails

ROWS = 6000
KEYS = emails(ROWS)
KEY = KEYS[1234]
SCHEMA = """
    CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, grp INT, code TEXT, tag, name TEXT COLLATE NOCASE, gone INT);
    CREATE UNIQUE INDEX by_k ON t(k); CREATE INDEX by_grp ON t(grp, k); CREATE INDEX by_code ON t(code);
    CREATE INDEX by_tag ON t(tag); CREATE INDEX by_name ON t(name); CREATE INDEX by_gone ON t(gone) WHERE gone = 1;
    CREATE TABLE plain(k TEXT); CREATE TABLE packed(k TEXT); CREATE TABLE big(k TEXT PRIMARY KEY) WITHOUT ROWID;
"""


@pytest.fixture(scope="module", params=HOSTS)
def twins(request):
    pair = Database(request.param), Database(request.param)
    for db in pair:
        db.script(SCHEMA)
        db.insert("t", [(n, k, n % 600, f"{n:05}", n, f"Name {n}", n == 9) for n, k in enumerate(KEYS)])
        db.insert("big", [(k,) for k in KEYS])
        for table in ["plain", "packed"]:
            db.insert(table, [(KEY,), (KEYS[5],), ("missing",), (None,)])
    model = pair[1].value("SELECT ztext_enable('t', 'k')")
    pair[1].rows("SELECT ztext_enable('packed', 'k', ?), ztext_enable('t', 'name', 'builtin')", model)
    for db in pair:
        db.rows("ANALYZE")
    yield pair
    for db in pair:
        db.close()


@pytest.mark.parametrize(
    ("query", "index"),
    [
        (f"t WHERE k = '{KEY}'", "by_k"),
        ("t WHERE k = ?", "by_k"),
        ("t WHERE k IS ?", "by_k"),
        (f"t WHERE k IN (?, '{KEYS[7]}', 'missing', NULL)", "by_k"),
        ("t WHERE k IN (SELECT k FROM packed)", "by_k"),
        ("t WHERE k BETWEEN 'ada.grace1' AND 'ada.grace2'", "by_k"),
        ("t WHERE k >= 'radia.niklaus5' ORDER BY k", "by_k"),
        ("t WHERE k GLOB 'ada.grace1*'", "by_k"),
        ("t WHERE k LIKE 'ALAN.donald1%'", "by_k"),
        ("t WHERE k LIKE 'alan.DONALD1%' ORDER BY k DESC", "by_k"),
        ("t WHERE k LIKE 'alan.donald1%' ESCAPE '!'", "by_k"),
        ("t WHERE k = upper(?) COLLATE NOCASE", "by_k"),
        ("t ORDER BY k LIMIT 5", "by_k"),
        ("t ORDER BY k DESC LIMIT 5", "by_k"),
        ("t WHERE k = ? OR id = 5", "by_k"),
        ("plain JOIN t USING (k)", "by_k"),
        ("t JOIN packed USING (k)", "by_k"),
        ("packed LEFT JOIN t USING (k)", "by_k"),
        ("t JOIN big USING (k) WHERE id = 7", "ROWID"),
        ("t WHERE id BETWEEN 10 AND 20", "ROWID"),
        ("t ORDER BY id DESC LIMIT 3", "ROWID"),
        ("t WHERE grp = 17 ORDER BY k", "by_grp"),
        ("t WHERE grp = 17 AND k LIKE '_%'", "by_grp"),
        ("t WHERE code = '00042'", "by_code"),
        ("t WHERE code GLOB '0004*'", "by_code"),
        ("t WHERE tag = 42", "by_tag"),
        ("t WHERE name = 'NAME 42'", "by_name"),
        ("t WHERE name LIKE 'name 123%'", "by_name"),
        ("t WHERE name LIKE 'name 123%' ESCAPE '!'", "by_name"),
        ("t WHERE gone = 1", "by_gone"),
    ],
)
def test_the_index_is_used(twins, query, index):
    plain, twin = twins
    sql, parameters = f"SELECT t.id, t.k FROM {query}", [KEY] * query.count("?")
    rows, steps = twin.steps(sql, *parameters)
    expected = plain.rows(sql, *parameters)
    assert expected and (
        rows == expected if "ORDER BY" in query else sorted(rows, key=repr) == sorted(expected, key=repr)
    )
    plan = str(twin.rows(f"EXPLAIN QUERY PLAN {sql}", *parameters))
    assert index in plan and "TEMP B-TREE" not in plan
    # A scan takes several instructions for each row.
    assert steps < ROWS / 3


def test_a_scan_is_told_from_a_search(twins):
    assert twins[1].steps("SELECT id FROM t WHERE k LIKE '%grace1@%'")[1] > 3 * ROWS


def test_a_bound_pattern_uses_the_index(twins):
    plain, twin = twins
    for pattern in ["ADA.grace1%", "alan.donald2%"]:
        rows, steps = twin.steps("SELECT id FROM t WHERE k LIKE ?", pattern)
        assert sorted(rows) == sorted(plain.rows("SELECT id FROM t WHERE k LIKE ?", pattern)) and steps < ROWS / 3


def test_like_follows_the_connections_own_definition(db):
    db.script("CREATE TABLE t(k TEXT PRIMARY KEY); INSERT INTO t VALUES ('Abc'), ('abc'), ('Ébc'), ('ébc');")
    db.script("SELECT ztext_enable('t', 'k'); PRAGMA case_sensitive_like = ON;")
    assert db.column("SELECT k FROM t WHERE k LIKE 'ab%'") == ["abc"]
    db.define("like", 2, lambda pattern, text: text.casefold().startswith(pattern[:-1].casefold()))
    assert db.column("SELECT k FROM t WHERE k LIKE 'éb%' ORDER BY k") == ["Ébc", "ébc"]
