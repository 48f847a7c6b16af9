"""Whatever cannot keep its meaning is refused with the reason, and the file stays as it was."""

import pytest

T = "CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE, n); INSERT INTO t VALUES (1, 'a', 1);"
ENABLE = "SELECT ztext_enable('t', 'k')"

SCHEMAS = [
    ("CREATE TABLE u(k)", "no such table: t"),
    ("CREATE TABLE t(j)", "no such column: t.k"),
    ("CREATE VIEW t AS SELECT 1 AS k", "is a view or a virtual table"),
    ("CREATE VIRTUAL TABLE t USING fts5(k)", "is a view or a virtual table"),
    ("CREATE TEMP TABLE t(k)", "temporary table"),
    ("CREATE TABLE t(k INTEGER PRIMARY KEY)", "cannot hold text"),
    ("CREATE TABLE t(k BLOB) STRICT", "cannot hold text"),
    ("CREATE TABLE t(k, g AS (upper(k)))", "t.g is generated.*move it to a view"),
    ("CREATE TABLE t(j, k AS (upper(j)))", "t.k is generated"),
    ("CREATE TABLE t(k, h TEXT HIDDEN)", "HIDDEN"),
    ("CREATE TABLE t(k, rowid, oid, _rowid_)", "hide its rowid"),
    ("CREATE TABLE t(k); CREATE TABLE T_ZTEXT(x)", "needs the name t_ztext"),
    ("CREATE TABLE t(k, k_decoded)", "uses the name k_decoded"),
    ("CREATE TABLE t(k /*ztext:x*/)", "has a comment"),
    ("CREATE TABLE t(k TEXT COLLATE NOCASE PRIMARY KEY) WITHOUT ROWID", "collation other than BINARY"),
    ("CREATE TABLE t(k TEXT, PRIMARY KEY (k COLLATE RTRIM)) STRICT", "collation other than BINARY"),
    ("CREATE TABLE t(k UNIQUE ON CONFLICT FAIL)", "uses FAIL.*use ABORT"),
    (T + "CREATE TRIGGER r BEFORE INSERT ON t BEGIN SELECT RAISE(FAIL, 'no'); END", "trigger r uses FAIL"),
    ("CREATE TABLE t(k TEXT REFERENCES nowhere)", "has no such key"),
    ("CREATE TABLE p(id INTEGER PRIMARY KEY); CREATE TABLE t(k TEXT REFERENCES p)", "another affinity"),
    (T + "CREATE TABLE c(k REFERENCES t(k))", "c.k references t.k.*declare both TEXT"),
    ("CREATE TABLE t(k TEXT COLLATE NOCASE UNIQUE); CREATE TABLE c(k TEXT REFERENCES t(k))", "under COLLATE NOCASE"),
    (T + "CREATE TABLE c(k TEXT REFERENCES t(k), g AS (1))", "c.g is generated"),
    (T + "CREATE TEMP TRIGGER r AFTER INSERT ON t BEGIN SELECT 1; END", "temporary trigger r"),
    (T + "CREATE TRIGGER r AFTER INSERT ON t BEGIN INSERT INTO t(n) VALUES (1); END", "trigger r could fire itself"),
    (
        T
        + """CREATE TABLE u(x); CREATE TRIGGER r AFTER UPDATE ON t BEGIN UPDATE u SET x = 1; END;
               CREATE TRIGGER back AFTER UPDATE ON u BEGIN UPDATE t SET k = 'x'; END""",
        "trigger back could fire itself",
    ),
    (
        T
        + """CREATE TABLE c(id REFERENCES t);
               CREATE TRIGGER r AFTER INSERT ON c BEGIN INSERT OR IGNORE INTO t(id) VALUES (NEW.id); END""",
        "could no longer mend a foreign key",
    ),
    (T + "CREATE TRIGGER r AFTER INSERT ON t BEGIN SELECT new.k FROM t AS new; END", "calls a table NEW"),
    (
        T
        + """CREATE TABLE u(x);
               CREATE TRIGGER r AFTER INSERT ON u BEGIN INSERT INTO t(k) VALUES (1) ON CONFLICT DO NOTHING; END""",
        "inserting into main.u would stop working.*UPSERT",
    ),
    (
        T + "CREATE INDEX i ON t(n); CREATE VIEW v AS SELECT * FROM t INDEXED BY i",
        "reading main.v would stop working.*no such index",
    ),
    (
        T + "CREATE VIEW v AS SELECT id, k FROM t; CREATE VIRTUAL TABLE f USING fts5(k, content=v, content_rowid=id)",
        "rebuilding main.f would stop working",
    ),
    (
        """CREATE TABLE t(k, d DEFAULT 1); CREATE TABLE u(x);
           CREATE TRIGGER r AFTER INSERT ON u BEGIN INSERT INTO t(k) VALUES (1); INSERT INTO t VALUES (1, NULL); END""",
        "null_means_default",
    ),
    (
        """CREATE TABLE t(k CHECK (k <> 'bad')); PRAGMA ignore_check_constraints = ON;
           INSERT INTO t VALUES ('good'), ('bad'); PRAGMA ignore_check_constraints = OFF""",
        "rewriting t: CHECK constraint failed",
    ),
    (T + "PRAGMA journal_mode = OFF", "journal_mode=OFF"),
    (T + "PRAGMA query_only = ON", "readonly"),
]

CALLS = [
    ("SELECT ztext_enable('t', 'k') FROM t", "SELECT of its own"),
    ("SELECT ztext_enable(name, 'k') FROM sqlite_master WHERE name = 't'", "SELECT of its own"),
    ("SELECT ztext_enable('t', 'k'), (SELECT max(k) FROM t)", "SELECT of its own"),
    ("SELECT ztext_disable('z', 'k'), (SELECT max(k) FROM z)", "SELECT of its own"),
    ("SELECT ztext_retrain('z', 'k') FROM z", "SELECT of its own"),
    ("INSERT INTO t(k) SELECT ztext_enable('t', 'k')", "SELECT of its own"),
    ("CREATE TABLE made AS SELECT ztext_disable(table_name, column_name) FROM ztext_columns", "SELECT of its own"),
    ("SELECT ztext_enable('t', 'k', 'ffffffffffffffff')", "ztext_enable: unknown model"),
    ("SELECT ztext_enable('t', 'k', NULL, 'fast')", "ztext_enable: unknown option"),
    ("SELECT ztext_enable(NULL, 'k')", "ztext_enable: argument 1 must be TEXT"),
    ("SELECT ztext_enable('nope.t', 'k')", "no such table"),
    ("SELECT ztext_enable('z_ztext', 'k')", "belongs to SQLite or to an extension"),
    ("SELECT ztext_enable('f_content', 'c0')", "belongs to SQLite or to an extension"),
    ("SELECT ztext_retrain('t', 'k')", "ztext_retrain: t.k is not compressed"),
    ("SELECT ztext_verify('t', 'k')", "ztext_verify: t.k is not compressed"),
    ("SELECT ztext_disable('z', 'nope')", "ztext_disable: no such column"),
    ("INSERT INTO z VALUES ('b') RETURNING rowid", "RETURNING is not available on z"),
    ("WITH x AS (SELECT 1) INSERT OR REPLACE INTO main.Z SELECT 'b' RETURNING *", "RETURNING is not available on z"),
    ("UPDATE z SET k = 'b' RETURNING k", "RETURNING is not available"),
    ("DELETE FROM z RETURNING k", "RETURNING is not available"),
    ("INSERT INTO z VALUES ('b') ON CONFLICT DO NOTHING", "UPSERT not implemented"),
    ("CREATE INDEX i ON z(k)", "virtual tables may not be indexed"),
]


def assert_refused(db, path, sql, message):
    before, temporary = path.read_bytes(), db.schema("temp")
    db.fails(message, sql)
    assert not db.raw.in_transaction
    assert (path.read_bytes(), db.schema("temp")) == (before, temporary)


@pytest.mark.parametrize(("schema", "message"), SCHEMAS)
def test_schemas(connect, path, schema, message):
    db = connect(path)
    db.script(f"PRAGMA synchronous = OFF; {schema}")
    assert_refused(db, path, ENABLE, f"ztext_enable: .*{message}")


@pytest.mark.parametrize(("sql", "message"), CALLS)
def test_statements(connect, path, sql, message):
    db = connect(path)
    db.script(f"""
        PRAGMA synchronous = OFF; {T} CREATE VIRTUAL TABLE f USING fts5(k);
        CREATE TABLE z(k TEXT UNIQUE); INSERT INTO z VALUES ('a'); SELECT ztext_enable('z', 'k');""")
    assert_refused(db, path, sql, message)


def test_a_refusal_keeps_the_callers_transaction_and_settings(db):
    db.script(T + "CREATE INDEX i ON t(n); CREATE VIEW v AS SELECT * FROM t INDEXED BY i; PRAGMA foreign_keys = ON;")
    db.script("BEGIN; INSERT INTO t VALUES (2, 'b', 2);")
    db.fails("would stop working", ENABLE)
    assert db.rows("SELECT k FROM v") == [("a",), ("b",)]
    db.rows("COMMIT")
    assert db.rows("SELECT * FROM pragma_foreign_keys, pragma_writable_schema") == [(1, 0)]


def test_an_open_cursor_elsewhere_is_left_undisturbed(db):
    db.script(T + "INSERT INTO t VALUES (2, 'b', 2), (3, 'c', 3);")
    cursor = db.raw.execute("SELECT k FROM t")
    assert next(cursor) == ("a",)
    db.fails("SELECT k FROM t.*finish that statement", ENABLE)
    assert list(cursor) == [("b",), ("c",)]


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ("CREATE VIEW v AS SELECT * FROM t_ztext", "reading main.v would stop working"),
        (
            "CREATE TABLE u(x); CREATE TRIGGER r AFTER INSERT ON u BEGIN "
            "INSERT INTO t_ztext(k) VALUES (ztext_compress(NEW.x)); END",
            "trigger r writes stored bytes",
        ),
    ],
)
def test_what_depends_on_the_storage_table_blocks_the_way_back(connect, path, addition, message):
    db = connect(path)
    db.script(f"{T} {ENABLE}; {addition};")
    assert_refused(db, path, "SELECT ztext_disable('t', 'k')", message)
