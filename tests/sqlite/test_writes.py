"""Writes whose meaning depends on the whole statement, beside a plain table."""

import pytest

STAFF = """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE, boss REFERENCES t {});
           INSERT INTO t VALUES (1, 'a', NULL), (2, 'b', 1), (3, 'c', 2);"""
KEYED = """CREATE TABLE t(id, k TEXT PRIMARY KEY, boss TEXT REFERENCES t) WITHOUT ROWID;
           INSERT INTO t VALUES (1, 'a', NULL), (2, 'b', 'a'), (3, 'c', 'b');"""
COUNTED = """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, n INT UNIQUE); CREATE INDEX by_k ON t(k);
             INSERT INTO t VALUES (1, 'c', 1), (2, 'b', 2), (3, 'a', 3); CREATE TABLE log(x);
             CREATE TABLE u(k, v); INSERT INTO u VALUES ('a', 5), ('a', 6), ('b', 7), ('c', 7);"""
LOGGED = COUNTED + "CREATE TRIGGER r AFTER UPDATE ON t BEGIN INSERT INTO log VALUES (NEW.n); END;"
AUDITED = """
    CREATE TABLE t(k TEXT); CREATE TABLE signups(k); CREATE TABLE audit(id INTEGER PRIMARY KEY AUTOINCREMENT, x);
    CREATE TRIGGER a AFTER INSERT ON t BEGIN INSERT INTO audit(x) VALUES ('user'); END;
    CREATE TRIGGER b AFTER INSERT ON signups BEGIN
        INSERT INTO audit(x) VALUES ('signup'); INSERT INTO t VALUES (NEW.k); END;"""
BEFORE = COUNTED + "CREATE TRIGGER r BEFORE UPDATE ON t WHEN NEW.k > 'a' BEGIN INSERT INTO log VALUES (new.K); END;"
FED = COUNTED + "CREATE TRIGGER r AFTER INSERT ON u BEGIN UPDATE t SET n = n + 10 WHERE k = NEW.k; END;"
ECHOED = COUNTED + "CREATE TRIGGER r AFTER INSERT ON t BEGIN INSERT INTO u VALUES (NEW.k || '!', 0); END;"
# A conflict policy does not pass through a DELETE, so the second row of the log aborts the statement.
SHIELDED = f"""{COUNTED} CREATE UNIQUE INDEX once ON log(x);
    CREATE TRIGGER a AFTER UPDATE ON t BEGIN DELETE FROM u WHERE k = OLD.k; END;
    CREATE TRIGGER b AFTER DELETE ON u BEGIN INSERT INTO log VALUES (OLD.v); END;"""
TALLIED = COUNTED + "CREATE TRIGGER r AFTER {} ON t BEGIN INSERT INTO log VALUES (changes()); END;"
RANKED = "WITH w AS {} (SELECT id, row_number() OVER (ORDER BY k) AS r FROM t) "
RANKED += "UPDATE t SET k = (SELECT r FROM w WHERE w.id = t.id)"
BACKED_UP = COUNTED + "ATTACH ':memory:' AS backup; CREATE TABLE backup.t AS SELECT id, upper(k) AS k FROM t;"
IGNORING = "CREATE TABLE t(k TEXT UNIQUE ON CONFLICT IGNORE); INSERT INTO t VALUES ('a');"

# The schema, the statement, and what `changes()` gives after it, or the error.
CASES = [
    (BEFORE, "UPDATE t SET n = n + 10", 3),
    (FED, ";; /* INSERT */ UPDATE t SET k = 'z' -- DELETE", 3),
    (FED, "WITH replace AS (SELECT 1) UPDATE t SET k = 'z' FROM replace WHERE id < 3;", 2),
    (AUDITED, "INSERT INTO signups VALUES ('a'), ('b')", 2),
    (AUDITED + "INSERT INTO audit(x) VALUES ('start');", "INSERT INTO signups VALUES ('a')", 1),
    (LOGGED, "UPDATE t SET n = v FROM u WHERE u.k = t.k AND t.k = 'a'", 1),
    (COUNTED, "UPDATE t SET n = v FROM u WHERE u.k = t.k", "UNIQUE constraint failed: t.n"),
    (COUNTED, "UPDATE OR IGNORE t SET n = v FROM u WHERE u.k = t.k", 2),
    (COUNTED, "UPDATE t SET n = n - 1, k = k WHERE k > ''", 3),
    (COUNTED, "UPDATE t SET n = n - 1, k = k WHERE k IN ('a', 'b', 'c')", 3),
    (LOGGED, "UPDATE t SET n = n + 10 WHERE k = 'a' OR id = 1 OR n = 2", 3),
    (COUNTED, "UPDATE t SET n = n + (SELECT max(n) FROM t)", 3),
    (
        COUNTED + "CREATE TRIGGER r AFTER UPDATE OF id ON t BEGIN DELETE FROM u; END;",
        "UPDATE t SET rowid = rowid + 9",
        3,
    ),
    (ECHOED, "INSERT INTO t(k) VALUES ((SELECT max(k) FROM u)), ((SELECT min(k) || count(*) FROM u))", 2),
    (SHIELDED, "UPDATE OR ROLLBACK t SET n = n + 10", "UNIQUE constraint failed: log.x"),
    (COUNTED, RANKED.format("MATERIALIZED"), 3),
    (BACKED_UP, "UPDATE main.t SET k = (SELECT k FROM backup.t AS b WHERE b.id = main.t.id)", 3),
    (IGNORING, "INSERT INTO t VALUES ('a'), ('b')", 1),
    *[(schema, "DELETE FROM t", 3) for schema in (STAFF.format(""), KEYED)],
    *[(schema, "DELETE FROM t WHERE id > 1", 2) for schema in (STAFF.format(""), KEYED)],
    *[(schema, "DELETE FROM t WHERE id < 3", "FOREIGN KEY constraint failed") for schema in (STAFF.format(""), KEYED)],
    (STAFF.format(""), "DELETE FROM t WHERE k = 'b' OR id = 3", 2),
    (STAFF.format("ON DELETE CASCADE"), "DELETE FROM t", 1),
    (STAFF.format("ON DELETE RESTRICT"), "DELETE FROM t", "FOREIGN KEY constraint failed"),
    (STAFF.format(""), "UPDATE t SET id = id + 10, boss = boss + 10", 3),
    (KEYED, "UPDATE t SET k = upper(k), boss = upper(boss)", 3),
    (STAFF.format(""), "INSERT INTO t VALUES (4, 'd', 5), (5, 'e', 6), (6, 'f', 1)", 3),
    (STAFF.format(""), "INSERT INTO t VALUES (4, 'd', 5), (5, 'e', 6)", "FOREIGN KEY constraint failed"),
]


def state(db, tables):
    counters = db.outcome("SELECT replace(name, '_ztext', ''), seq FROM sqlite_sequence")
    return [db.rows(f"SELECT * FROM {table} NOT INDEXED") for table in tables], counters


def twins(connect, schema):
    plain, twin = connect(), connect()
    for db in (plain, twin):
        db.script(f"{schema} PRAGMA foreign_keys = ON;")
    twin.rows("SELECT ztext_enable('t', 'k')")
    return plain, twin, plain.column("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'")


@pytest.mark.parametrize("begin", ["", "BEGIN; SAVEPOINT s;"], ids=["alone", "in a transaction"])
@pytest.mark.parametrize(("schema", "sql", "expected"), CASES, ids=[sql for _, sql, _ in CASES])
def test_the_plain_tables_result(connect, schema, sql, expected, begin):
    plain, twin, tables = twins(connect, schema)
    totals = []
    for db in (plain, twin):
        db.script(begin)
        before = db.value("SELECT total_changes()")
        assert (db.outcome(sql) or db.value("SELECT changes()")) == expected
        totals.append(db.value("SELECT total_changes()") - before)
        assert db.raw.in_transaction == bool(begin)
    assert state(twin, tables) == state(plain, tables)
    assert isinstance(expected, str) or totals[0] == totals[1]


@pytest.mark.parametrize(
    ("schema", "sql", "message"),
    [
        (STAFF.format(""), "INSERT INTO t SELECT id + 3, k || '2', id + 4 - 3 * (id = 3) FROM t", "defer_foreign_keys"),
        (ECHOED, "INSERT INTO t(k) SELECT k FROM u", "reads u, which the triggers of t change"),
    ],
)
def test_an_insert_of_unknown_length_needs_a_transaction_of_its_own(connect, schema, sql, message):
    plain, twin, tables = twins(connect, schema)
    twin.rows("BEGIN")
    twin.fails(message, sql)
    twin.rows("COMMIT")
    assert state(twin, tables) == state(plain, tables)
    for db in (plain, twin):
        db.rows(sql)
    assert state(twin, tables) == state(plain, tables)
    assert twin.rows("SELECT changes(), last_insert_rowid()") == plain.rows("SELECT changes(), last_insert_rowid()")


@pytest.mark.parametrize(
    ("schema", "sql", "message"),
    [
        (COUNTED, "UPDATE t SET n = (SELECT sum(n) FROM t AS o WHERE o.id <= t.id) + 9", "use UPDATE ... FROM"),
        (
            COUNTED
            + "CREATE TRIGGER r AFTER UPDATE OF k ON t BEGIN UPDATE t SET n = n + 10 WHERE id = NEW.id + 1; END;",
            "UPDATE t SET k = n",
            "changed for an earlier row",
        ),
        (
            AUDITED + "CREATE TRIGGER c AFTER INSERT ON audit BEGIN DELETE FROM audit; END;",
            "INSERT INTO signups VALUES ('a')",
            "AUTOINCREMENT id of audit twice",
        ),
        (SHIELDED, "UPDATE OR FAIL t SET n = n + 10", "cannot tell whether OR FAIL applies"),
        (COUNTED, RANKED.format(""), "AS MATERIALIZED"),
        (TALLIED.format("INSERT"), "INSERT INTO t(k) SELECT k FROM u", r"whether changes\(\) would be right"),
        (COUNTED, "UPDATE t SET id = 7, rowid = 8 WHERE id = 1", "name only one"),
        (COUNTED, "UPDATE t SET n = 0 FROM u WHERE ztext_row", "for ztext's own use"),
        (COUNTED, "SELECT ztext_batch_value(0)", "for ztext's own use"),
    ],
)
def test_what_cannot_be_the_same_is_refused(connect, schema, sql, message):
    plain, twin, tables = twins(connect, schema)
    twin.rows("BEGIN")
    twin.fails(message, sql)
    twin.rows("COMMIT")
    assert state(twin, tables) == state(plain, tables)


def test_a_conflict_under_or_rollback_ends_the_transaction(connect):
    plain, twin, tables = twins(connect, SHIELDED)
    for db in (plain, twin):
        db.script("BEGIN; INSERT INTO t VALUES (4, 'd', 4);")
        assert db.outcome("UPDATE OR ROLLBACK t SET n = 9") == "UNIQUE constraint failed: t.n"
        assert not db.raw.in_transaction
    assert state(twin, tables) == state(plain, tables)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE t SET n = 0 WHERE id = 1",
        "UPDATE t SET n = n + 10",
        "DELETE FROM t WHERE id = 1",
        "DELETE FROM t WHERE id > 0",
        "INSERT INTO t(k) VALUES ('d')",
        "INSERT INTO t(k) VALUES (changes()), (changes()), (changes())",
        "INSERT INTO t(k) SELECT k || changes() FROM u",
    ],
)
def test_a_trigger_sees_the_changes_of_the_statement_before(connect, sql):
    plain, twin, tables = twins(connect, TALLIED.format(sql.split()[0]))
    for db in (plain, twin):
        db.rows("DELETE FROM u WHERE v < 7")
        db.rows(sql)
    assert set(twin.column("SELECT x FROM log")) == {2}
    assert state(twin, tables) == state(plain, tables)


def test_a_function_cannot_read_what_its_update_changes(connect):
    _, db, _ = twins(connect, COUNTED)
    db.define("next_n", 1, lambda _: db.value("SELECT max(n) + 1 FROM t"))
    db.define("last_k", 1, lambda _: db.value("SELECT max(k) FROM t"))
    db.fails("a function that this UPDATE calls", "UPDATE t SET n = next_n(id)")
    db.rows("UPDATE t SET n = next_n(id) WHERE id = 1")
    db.rows("UPDATE t SET n = last_k(id) || id WHERE id > 1")
    for _ in db.raw.execute("SELECT n FROM t"):
        db.rows("UPDATE t SET n = n WHERE id = 1 OR k = 'a' OR n IN (SELECT n FROM t AS o WHERE o.id = t.id)")
    assert db.column("SELECT n FROM t ORDER BY id") == [4, "c2", "c3"]


def test_a_trigger_added_later_that_removes_children_is_mended(connect):
    db = connect()
    db.script("""
        PRAGMA foreign_keys = ON; CREATE TABLE p(id INTEGER PRIMARY KEY); CREATE TABLE t(p REFERENCES p, k TEXT);
        INSERT INTO p VALUES (1), (2); INSERT INTO t VALUES (1, 'a'), (2, 'b'); SELECT ztext_enable('t', 'k');
        CREATE TRIGGER r AFTER DELETE ON p BEGIN DELETE FROM t WHERE p = OLD.id; END;
        BEGIN; PRAGMA defer_foreign_keys = ON; DELETE FROM p WHERE id = 2; COMMIT;""")
    error = db.outcome("DELETE FROM p")
    assert "trigger r was made after the conversion" in error and db.column("SELECT k FROM t") == ["a"]
    db.rows(error.split("mend it with ")[1])
    db.rows("DELETE FROM p")
    assert db.column("SELECT k FROM t") == []


def test_the_limit_of_update_from_is_not_ignored(connect):
    plain, twin, tables = twins(connect, COUNTED)
    # Not every build of SQLite has this clause.
    twin.fails("ignores the LIMIT|syntax error", "UPDATE t SET k = 'z' FROM (SELECT 1) ORDER BY id LIMIT 1")
    assert state(twin, tables) == state(plain, tables)


def test_a_trigger_added_later_does_not_fire_itself(connect):
    _, db, _ = twins(connect, COUNTED + "CREATE TRIGGER r AFTER UPDATE ON t BEGIN UPDATE u SET v = v + 1; END;")
    db.rows("CREATE TRIGGER back AFTER UPDATE ON u WHEN NEW.v < 9 BEGIN UPDATE t SET n = n + 10 WHERE id = 1; END")
    db.fails("trigger back could fire itself again", "UPDATE u SET v = 0")
    assert db.value("SELECT sum(v) FROM u") == 25


def test_or_abort_is_inherited_through_a_trigger(connect):
    schema = IGNORING + "CREATE TABLE u(k); CREATE TRIGGER r AFTER INSERT ON u BEGIN INSERT INTO t VALUES (NEW.k); END;"
    for db in twins(connect, schema)[:2]:
        db.rows("INSERT INTO u VALUES ('a')")
        db.fails("UNIQUE constraint failed: t.k", "INSERT OR ABORT INTO u VALUES ('a')")


def test_count_changes(connect):
    for db in twins(connect, COUNTED)[:2]:
        db.rows("PRAGMA count_changes = ON")
        statements = ["INSERT INTO t(k) VALUES ('d')", "DELETE FROM t WHERE k > 'b'"]
        assert [db.value(sql) for sql in statements] == [1, 2]
        db.rows("UPDATE t SET k = 'z'")
        assert db.column("SELECT k FROM t") == ["z", "z"]
