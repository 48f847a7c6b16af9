"""Comparisons that SQLite describes wrongly to a virtual table, beside a plain table that has no index."""

import pytest

ROWS = """
    CREATE TABLE t(name TEXT, email TEXT COLLATE NOCASE, code TEXT, note TEXT);
    INSERT INTO t VALUES ('Ann', 'Ann@x', '007', 'z'), ('Bob', 'b@x', '8', 'z'), ('Cy', NULL, '2025-01-31', NULL);
    CREATE TABLE u(name TEXT, email TEXT, n INTEGER, untyped, blind TEXT COLLATE NOCASE);
    INSERT INTO u VALUES ('Ann', 'ANN@X', 7, 8, 'BOB'), ('Bob', 'B@X', '!', 8, 'cy');
    CREATE VIEW loud AS SELECT name FROM t WHERE name IN (SELECT upper(name) COLLATE NOCASE FROM u);
"""
INDEXES = "CREATE INDEX a ON t(name, email); CREATE INDEX b ON t(code, name); CREATE INDEX c ON t(email);"
CONDITIONS = {
    "(name, email) IN (SELECT name, email FROM u)": ["Ann", "Bob"],
    "(email, name) IN (SELECT email, upper(name) FROM u)": [],
    "(name, note) IN (SELECT upper(name) COLLATE NOCASE, 'z' FROM u)": ["Ann", "Bob"],
    "(code, name) IN (SELECT n, name FROM u)": ["Ann"],
    "(code, name) IN (SELECT untyped, name FROM u)": [],
    "(code, 1) IN (SELECT n, 1 FROM u)": ["Ann"],
    "name IN (SELECT upper(name) COLLATE NOCASE FROM u)": ["Ann", "Bob"],
    "name COLLATE NOCASE IN ('ANN', 'an', 'a', 'bob')": ["Ann", "Bob"],
    "name IN loud": ["Ann", "Bob"],
    "code IN (SELECT n FROM u)": ["Ann"],
    "code IN (SELECT untyped FROM u)": [],
    "code IN (SELECT n + 1 FROM u)": ["Bob"],
    "name = 'ANN' COLLATE NOCASE OR name = 'zz' COLLATE NOCASE": ["Ann"],
    "EXISTS (SELECT 1 FROM u WHERE blind = t.name OR blind = t.name)": ["Bob", "Cy"],
    "code < (SELECT n FROM u WHERE name = 'Bob')": ["Ann", "Bob"],
    "code < (SELECT '2025-02')": ["Ann", "Cy"],
}


def twins(connect, indexes, column):
    plain, twin = connect(), connect()
    plain.script(f"{ROWS} PRAGMA automatic_index = OFF;")
    twin.script(f"{ROWS} {indexes} SELECT ztext_enable('t', '{column}');")
    return plain, twin


@pytest.mark.parametrize("column", ["note", "name", "code"])
@pytest.mark.parametrize("indexes", ["", INDEXES], ids=["no index", "indexes"])
def test_the_plain_tables_rows(connect, indexes, column):
    plain, twin = twins(connect, indexes, column)
    for condition, names in CONDITIONS.items():
        for db in (plain, twin):
            assert sorted(db.column(f"SELECT name FROM t WHERE {condition}")) == names, condition
            db.script(f"BEGIN; DELETE FROM t WHERE {condition};")
            assert db.value("SELECT changes()") == len(names), condition
            db.rows("ROLLBACK")


def test_a_statement_that_ran_before_the_conversion_is_planned_again(db):
    db.script(f"{ROWS} CREATE INDEX b ON t(code, name);")
    sql = "SELECT name FROM t WHERE (code, name) IN (SELECT n, name FROM u)"
    db.rows(sql)
    db.rows("SELECT ztext_enable('t', 'code')")
    assert [db.column(sql), db.column(sql)] == [["Ann"], ["Ann"]]


def test_a_statement_that_has_returned_rows_cannot_start_again(connect):
    _, db = twins(connect, "CREATE INDEX b ON t(code, name);", "code")
    sql = "SELECT 'first' UNION ALL SELECT name FROM t WHERE ({}) IN (SELECT n, name FROM u)"
    db.fails(r"row value with IN.*put a \+ before each column", sql.format("code, name"))
    assert db.column(sql.format("+code, +name")) == ["first", "Ann"]


def test_the_rowid_of_a_without_rowid_table_stays_unknown(db):
    db.script(
        "CREATE TABLE t(k TEXT PRIMARY KEY) WITHOUT ROWID; INSERT INTO t VALUES ('a'); SELECT ztext_enable('t', 'k');"
    )
    for sql in [
        "SELECT rowid FROM t",
        "DELETE FROM t WHERE oid = 0",
        "UPDATE t SET rowid = 1",
        "UPDATE t SET k = _rowid_",
    ]:
        db.fails("no such column: rowid", sql)
    db.fails("no such column: rowid", "INSERT INTO t(rowid, k) VALUES (5, 'b')")
    assert db.rows("SELECT * FROM t") == [("a",)]


@pytest.mark.parametrize("case_sensitive", ["ON", "OFF"])
@pytest.mark.parametrize("index", ["", "CREATE INDEX by_k ON t(k); CREATE INDEX by_v ON t(v);"])
def test_like_with_an_escape_treats_a_blob_as_a_plain_table_does(db, case_sensitive, index):
    db.script(f"""
        PRAGMA case_sensitive_like = {case_sensitive}; CREATE TABLE t(k TEXT, v TEXT); {index}
        INSERT INTO t VALUES ('ab', 'ab'), (x'6162', x'6162'), ('b', 'b')""")
    queries = [f"SELECT count(*) FROM t WHERE {name} LIKE 'a%' ESCAPE '!'" for name in "kv"]
    expected = [db.rows(query) for query in queries]
    db.rows("SELECT ztext_enable('t', 'k')")
    assert [db.rows(query) for query in queries] == expected
