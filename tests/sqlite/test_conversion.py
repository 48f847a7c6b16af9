"""ztext_enable, ztext_retrain and ztext_disable: what they carry over, and from where they can be called."""

import pytest
from support import INVALID_UTF8, REAL_TEXT, emails, quote

USERS = "CREATE TABLE users(id INTEGER PRIMARY KEY, email TEXT UNIQUE, note TEXT)"


def users(db, count=20):
    db.rows(USERS)
    db.insert("users", [(None, email, "note") for email in emails(count)])


def test_it_trains_a_model_only_where_that_pays(db):
    users(db, 4000)
    db.script("CREATE TABLE few(k TEXT); INSERT INTO few VALUES ('one'); CREATE TABLE empty(k TEXT);")
    before = db.contents("users")
    model = db.value("SELECT ztext_enable('users', 'email')")
    assert db.rows("SELECT ztext_enable('few', 'k'), ztext_enable('empty', 'k')") == [("builtin", "builtin")]
    assert db.column("SELECT model FROM ztext_models") == [model]
    assert ("main", "users", "email", model) in db.rows("SELECT * FROM ztext_columns")
    assert db.contents("users") == before
    assert db.value("SELECT sum(length(email)) FROM users_ztext") < db.value("SELECT sum(length(email)) FROM users") / 3
    assert db.value("SELECT count(*) FROM users_ztext WHERE email = ztext_compress(?, ?)", emails(9)[8], model) == 1
    db.check()


def test_a_converted_column_only_reports_its_model(db):
    users(db)
    model = db.train(emails(50))
    db.script("CREATE TABLE visits(email TEXT); INSERT INTO visits SELECT email FROM users LIMIT 5;")
    assert db.value("SELECT ztext_enable('visits', 'email', ztext_enable('users', 'email', ?))", model) == model
    version = db.value("PRAGMA schema_version")
    assert db.rows("SELECT ztext_enable('users', 'email'), ztext_enable('users', 'email', ?)", model) == [(model,) * 2]
    db.fails("already uses model.*ztext_retrain", "SELECT ztext_enable('users', 'email', 'builtin')")
    db.fails("in use by", "SELECT ztext_drop_model(?)", model)
    assert db.value("PRAGMA schema_version") == version
    assert db.value("SELECT count(*) FROM users_ztext JOIN visits_ztext USING (email)") == 5


def test_retraining_follows_todays_rows_and_keeps_the_old_model(db):
    db.rows(USERS)
    old = db.value("SELECT ztext_enable('users', 'email', ?)", db.train(["0123456789"] * 50))
    db.insert("users", [(None, email, None) for email in emails(3000)])
    before, size = db.contents("users"), db.value("SELECT sum(length(email)) FROM users_ztext")
    new = db.value("SELECT ztext_retrain('users', 'email')")
    assert sorted(db.column("SELECT model FROM ztext_models")) == sorted([old, new])
    assert db.contents("users") == before
    assert db.value("SELECT sum(length(email)) FROM users_ztext") < size / 2
    assert db.value("SELECT ztext_drop_model(?)", old) == old
    db.check()


@pytest.mark.parametrize("declared", ["TEXT", "", "NUMERIC", "BLOB", "REAL"])
def test_every_value_keeps_its_type_bytes_order_and_rowid(db, declared):
    db.script(f"CREATE TABLE t(k {declared}); CREATE INDEX by_k ON t(k);")
    db.insert("t", [(value,) for value in [*REAL_TEXT, *INVALID_UTF8, None, 0, -7, 2**63 - 1, 1.5, 1e300, b"", "12"]])
    for text in INVALID_UTF8:
        db.rows("INSERT INTO t VALUES (CAST(? AS TEXT))", text)
    # A BLOB that is the compressed form of another row must not be taken for it.
    db.script("INSERT INTO t VALUES (ztext_compress('plain')); DELETE FROM t WHERE rowid IN (2, 3);")
    query = "SELECT rowid, typeof(k), hex(k) FROM t ORDER BY k, rowid"
    before = db.rows(query)
    for call in ["enable('t', 'k')", f"retrain('t', 'k', '{db.train(emails(20))}')", "disable('t', 'k')"]:
        db.rows(f"SELECT ztext_{call}")
        assert db.rows(query) == before
        db.check()


@pytest.mark.parametrize(
    ("table", "column", "definition"),
    [
        ("My Table", 'a "b"', '"My Table"("a ""b""" TEXT UNIQUE CHECK ("a ""b""" <> \'\'), x)'),
        ("select", "order", "[select]([order] TEXT CHECK(length([order])), x)"),
        ("a.b", "c`d", "`a.b`(`c``d` TEXT COLLATE NOCASE PRIMARY KEY, x)"),
        ("it's", "k", "'it''s'('k' TEXT, x, UNIQUE('k' COLLATE NOCASE))"),
        ("таблица", "ключ", "таблица(ключ TEXT /* */ CHECK (таблица.ключ > '') -- note\n, x)"),
        ("t", "end", "t(end TEXT CHECK (CASE WHEN end = '' THEN 0 ELSE end <> 'end' END) DEFAULT '*/ 100%', x)"),
        ("t", "desc", "t(desc TEXT COLLATE NOCASE, x, UNIQUE(desc DESC))"),
        ("t", "text", "t(text TEXT CHECK (CAST(text AS text) <> ''), length CHECK (length(length) IS NULL))"),
        ("t", "rowid", "t(rowid TEXT, oid)"),
        ("t", "ztext_row", "t(ztext_row TEXT PRIMARY KEY, oid) WITHOUT ROWID"),
    ],
)
def test_names_that_need_care(db, table, column, definition):
    db.script(f"CREATE TABLE {definition}; INSERT INTO {quote(table)} VALUES ('one', NULL);")
    schema = db.schema()
    for spelling in [(table, column), (f"MAIN.{quote(table)}".replace("T", "t"), quote(column).replace("k", "K"))]:
        assert db.value("SELECT ztext_enable(?, ?)", *spelling) == "builtin"
        assert db.rows("SELECT table_name, column_name FROM ztext_columns") == [(table, column)]
        db.rows(f"UPDATE {quote(table)} SET {quote(column)} = 'two' WHERE {quote(column)} >= 'one'")
        assert db.rows(f"SELECT * FROM {quote(table)}") == [("two", None)]
        db.check()
        assert db.column("SELECT ztext_disable(table_name, column_name) FROM ztext_columns") == [1]
        assert db.schema() == schema


@pytest.mark.parametrize(
    "check",
    [
        "a BETWEEN b AND url IS NOT NULL",
        "a BETWEEN (b) AND url NOTNULL",
        "a BETWEEN CASE WHEN 1 AND 1 THEN b END AND url IS NOT NULL",
        "a BETWEEN b BETWEEN 1 AND 2 AND url IS NOT NULL",
        "a BETWEEN 'a' AND 'zz' AND url IS NOT NULL",
    ],
)
def test_a_null_test_after_between_keeps_its_meaning(db, check):
    # All but the last mean `(a BETWEEN ... AND url) IS NOT NULL`, so they compare `a` with the text of `url`.
    db.script(f"CREATE TABLE t(a, b, url TEXT, CHECK ({check})); INSERT INTO t VALUES ('z', NULL, 'm');")
    db.rows("SELECT ztext_enable('t', 'url', 'builtin')")
    db.rows("INSERT INTO t VALUES ('z', NULL, 'm')")
    assert db.rows("SELECT * FROM t") == [("z", None, "m")] * 2
    db.check()


def test_wide_tables(db):
    names = [f"c{number}" for number in range(100)]
    db.rows(f"CREATE TABLE t({', '.join(names)})")
    db.insert("t", [tuple(names)])
    db.script("SELECT ztext_enable('t', 'c70'); UPDATE t SET c99 = c70 WHERE c70 = 'c70';")
    assert db.rows("SELECT c0, c64, c70, c99 FROM t") == [("c0", "c64", "c70", "c70")]
    assert db.rows("SELECT c1 FROM t WHERE " + " AND ".join(f"{name} > ''" for name in names)) == [("c1",)]


def test_the_autoincrement_counter_and_the_statistics_are_kept(db):
    db.script("""
        CREATE TABLE t(id INTEGER PRIMARY KEY AUTOINCREMENT, k TEXT UNIQUE);
        INSERT INTO t VALUES (1, 'a'), (50, 'b'); DELETE FROM t WHERE id = 50; ANALYZE;""")
    statistics = db.rows("SELECT * FROM sqlite_stat1")
    db.script("SELECT ztext_enable('t', 'k'); INSERT INTO t(k) VALUES ('c'); DELETE FROM t WHERE k = 'c';")
    assert db.rows("SELECT ztext_disable('t', 'k'), last_insert_rowid()") == [(1, 51)]
    assert db.rows("SELECT * FROM sqlite_sequence") == [("t", 51)]
    assert db.rows("SELECT * FROM sqlite_stat1") == statistics


@pytest.mark.parametrize("foreign_keys", ["ON", "OFF"])
@pytest.mark.parametrize("start", ["a", "b", "c"])
def test_columns_tied_by_foreign_keys_move_together(db, foreign_keys, start):
    db.script(f"""
        CREATE TABLE a(n INT, k TEXT, boss TEXT, PRIMARY KEY (n, k), FOREIGN KEY (n, boss) REFERENCES a);
        CREATE TABLE b(n INT, k TEXT UNIQUE, FOREIGN KEY (n, k) REFERENCES A ON DELETE CASCADE ON UPDATE CASCADE);
        CREATE TABLE c(k TEXT REFERENCES b(k) ON DELETE SET NULL DEFERRABLE INITIALLY DEFERRED);
        INSERT INTO a VALUES (1, 'x', NULL), (1, 'y', 'x'); INSERT INTO b VALUES (1, 'y');
        INSERT INTO c VALUES ('y'), ('an orphan'); PRAGMA foreign_keys = {foreign_keys}; BEGIN;""")
    schema, model = db.schema(), db.train(emails(20))
    db.script(f"SELECT ztext_enable('{start}', 'k'); SELECT ztext_retrain('{start}', 'k', '{model}'); COMMIT;")
    expected = [("a", "boss", model), ("a", "k", model), ("b", "k", model), ("c", "k", model)]
    assert sorted(db.rows("SELECT table_name, column_name, model FROM ztext_columns")) == expected
    assert db.value("PRAGMA foreign_keys") == (foreign_keys == "ON")
    assert len(db.rows("PRAGMA foreign_key_check")) == 1

    db.rows("PRAGMA foreign_keys = ON")
    db.fails("FOREIGN KEY", "INSERT INTO c VALUES ('z')")
    db.fails("FOREIGN KEY", "DELETE FROM a WHERE k = 'x'")
    db.script("BEGIN; INSERT INTO c VALUES ('x'); INSERT INTO b VALUES (1, 'x'); COMMIT; DELETE FROM a WHERE k = 'y';")
    assert db.column("SELECT k FROM c") == [None, "an orphan", "x"]
    assert sorted(db.column("SELECT ztext_disable(table_name, column_name) FROM ztext_columns")) == [0, 0, 0, 4]
    assert db.schema() == schema


def test_triggers_of_other_tables_keep_their_meaning(db):
    db.script("""
        PRAGMA foreign_keys = ON; PRAGMA trusted_schema = OFF;
        CREATE TABLE teams(id INTEGER PRIMARY KEY, name TEXT);
        CREATE TABLE people(name TEXT, team REFERENCES teams, role TEXT DEFAULT 'lead');
        CREATE TRIGGER founded AFTER INSERT ON teams BEGIN
            INSERT INTO people(name, team) VALUES (NEW.name || ' lead', NEW.id); END;
        CREATE TRIGGER closed AFTER DELETE ON teams BEGIN DELETE FROM people WHERE people.team = OLD.id; END;
        CREATE VIEW names AS SELECT name FROM people;
        CREATE TRIGGER renamed INSTEAD OF UPDATE ON names BEGIN
            UPDATE people SET name = NEW.name WHERE name = OLD.name; END;""")
    schema = db.schema()
    db.rows("SELECT ztext_enable('people', 'name')")
    assert db.rows("INSERT INTO teams(name) VALUES ('red'), ('blue') RETURNING id") == [(1,), (2,)]
    db.script("UPDATE names SET name = 'Ada' WHERE name LIKE 'blue%'; DELETE FROM teams WHERE id = 1;")
    assert db.rows("SELECT * FROM people") == [("Ada", 2, "lead")]
    db.rows("SELECT ztext_disable('people', 'name')")
    assert db.schema() == schema


def test_a_default_is_told_from_a_null(db):
    db.script("""
        CREATE TABLE t(k TEXT DEFAULT "word", made TEXT DEFAULT CURRENT_TIMESTAMP, n NOT NULL DEFAULT 1);
        SELECT ztext_enable('t', 'k'), ztext_enable('t', 'made');
        INSERT INTO t(n) VALUES (2); WITH x(k) AS (SELECT NULL) INSERT INTO main.t AS u(k, made) SELECT k, k FROM x;
        CREATE TABLE source(k); CREATE TRIGGER one AFTER INSERT ON source BEGIN INSERT INTO t(k) VALUES (NEW.k); END;
        INSERT INTO source VALUES (NULL);""")
    assert db.rows("SELECT k, length(made), n FROM t") == [("word", 19, 2), (None, None, 1), (None, 19, 1)]
    db.fails("NOT NULL constraint failed: t.n", "INSERT INTO t(n) VALUES (NULL)")

    # Only the triggers that a statement fires count, and among them only those that could have given the row.
    db.script("CREATE TRIGGER two AFTER DELETE ON source BEGIN INSERT INTO t(n) VALUES (5); END; DELETE FROM source;")
    assert db.rows("SELECT k FROM t WHERE n = 5") == [("word",)]
    db.script("""INSERT INTO source VALUES (NULL);
                 CREATE TRIGGER three AFTER DELETE ON source BEGIN INSERT INTO t(k, n) VALUES (OLD.k, 5); END;""")
    db.fails("cannot tell whether.*null_means_default", "DELETE FROM source")
    db.script("SELECT ztext_enable('t', 'k', NULL, 'NULL_means_default'); DELETE FROM t; DELETE FROM source;")
    db.rows("INSERT INTO t(k) VALUES (NULL)")
    assert db.rows("SELECT k, n FROM t") == [("word", 5), ("word", 5), ("word", 1)]


@pytest.mark.parametrize("journal", ["DELETE", "WAL", "MEMORY"])
@pytest.mark.parametrize(("begin", "undo"), [("BEGIN", "ROLLBACK"), ("BEGIN; SAVEPOINT s", "ROLLBACK TO s; COMMIT")])
def test_it_is_part_of_the_callers_transaction(connect, path, journal, begin, undo):
    db = connect(path)
    db.script(f"PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = {journal};")
    users(db, 2000)

    def state():
        return db.schema(), db.contents("users"), db.rows("SELECT * FROM ztext_models")

    for call in ["enable('users', 'email')", "retrain('users', 'email', 'builtin')", "disable('users', 'email')"]:
        before = state()
        db.script(f"{begin}; SELECT ztext_{call}; INSERT INTO users(email) VALUES ('new'); {undo};")
        assert state() == before
        db.check()
        db.script(f"{begin}; SELECT ztext_{call}; COMMIT;")
        assert connect(path).contents("users") == before[1]


def test_attached_files_have_their_own_models(connect, tmp_path):
    db, models = connect(), {}
    for name in ["one", "two words"]:
        db.rows(f"ATTACH ? AS {quote(name)}", str(tmp_path / name))
        db.rows(f"CREATE TABLE {quote(name)}.t(k TEXT PRIMARY KEY)")
        db.insert(f"{quote(name)}.t", [(email,) for email in emails(30)])
        models[name] = db.value("SELECT ztext_enable(?, 'k', ?)", f"{quote(name)}.t", db.train([name] * 40))
    assert dict(db.rows("SELECT schema_name, model FROM ztext_columns")) == models
    assert db.value('SELECT count(*) FROM one.t AS a JOIN "two words".t AS b USING (k)') == 30
    for name, model in models.items():
        alone = connect(tmp_path / name)
        assert alone.column("SELECT model FROM ztext_models") == [model]
        assert alone.column("SELECT k FROM t ORDER BY k") == sorted(emails(30))
    assert db.column("SELECT ztext_disable(table_name, column_name) FROM ztext_columns") == [1, 1]
    assert db.rows("SELECT * FROM ztext_columns") == []


def test_utf16_text_that_sqlite_would_change_is_refused(db):
    lone, marked = "CAST(x'00d86100' AS TEXT)", "char(0xfeff, 0xfeff, 97)"
    db.script(f"PRAGMA encoding = 'UTF-16le'; CREATE TABLE t(k TEXT, v TEXT); INSERT INTO t VALUES ({lone}, '');")
    db.fails("lone surrogate", "SELECT ztext_enable('t', 'k')")
    db.script(f"DELETE FROM t; INSERT INTO t VALUES ({marked}, {lone}), ('', {marked});")
    before = db.contents("t")
    db.script("SELECT ztext_enable('t', 'k'); INSERT INTO t SELECT * FROM t; UPDATE t SET k = k, v = v;")
    db.fails("lone surrogate", f"INSERT INTO t VALUES ({lone}, '')")
    assert db.contents("t") == sorted(before * 2)


def test_advice_measures_each_text_column_and_changes_nothing(db):
    db.script("CREATE TABLE t(id INTEGER PRIMARY KEY, email TEXT, untyped, n INT, empty TEXT)")
    db.insert("t", [(None, email, "word", 1, None) for email in emails(3000)])
    size, version = sum(map(len, emails(3000))), db.value("PRAGMA schema_version")
    email, untyped, empty = db.rows("SELECT * FROM ztext_advise('T')")
    assert [row[:4] for row in (email, untyped, empty)] == [
        ("email", 3000, size, size),
        ("untyped", 3000, 12000, 12000),
        ("empty", 0, 0, 0),
    ]
    builtin, trained, unishox, tn31, ppm, advice = email[4:]
    assert trained < builtin < size and min(unishox, tn31, ppm) > trained and "ztext_enable" in advice
    assert db.value("PRAGMA schema_version") == version

    db.rows("SELECT ztext_enable('t', column_name) FROM ztext_advise('t') WHERE column_name = 'email'")
    stored = db.value("SELECT sum(length(email)) FROM t_ztext")
    assert db.rows("SELECT text_bytes, stored_bytes FROM ztext_advise('t') LIMIT 1") == [(size, stored)]
    db.fails("ztext_advise: no such table: 100%s%n", "SELECT * FROM ztext_advise('100%s%n')")
    db.fails("ztext_advise: name a table", "SELECT * FROM ztext_advise")


def test_a_function_that_writes_from_inside_an_update_loses_nothing(db):
    db.script("""
        CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, v TEXT, n INT);
        INSERT INTO t VALUES (1, '', '', 0), (2, '', '', 0);
        CREATE TABLE u(x); CREATE TRIGGER r AFTER INSERT ON u BEGIN UPDATE t SET v = NEW.x WHERE id = 2; END;
        SELECT ztext_enable('t', 'k'), ztext_enable('t', 'v');""")
    db.define("nested", 0, lambda: db.script("INSERT INTO u VALUES ('v'); UPDATE t SET n = 7 WHERE id = 2;") or "k")
    db.rows("UPDATE t SET k = nested() WHERE id = 1")
    assert db.rows("SELECT * FROM t") == [(1, "k", "", 0), (2, "", "v", 7)]
