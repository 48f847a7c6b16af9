"""Migrations and schema tools around a converted table."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import LIBRARY_FILE, emails, shell

HERE = Path(__file__).parent
PARENT = """CREATE TABLE p(id INTEGER PRIMARY KEY, k TEXT UNIQUE, note TEXT DEFAULT 'none');
            INSERT INTO p(id, k) VALUES (1, 'x'), (2, 'y');"""


@pytest.mark.parametrize("call", ["enable('t', 'email')", "retrain('t', 'email', 'builtin')"])
def test_a_trigger_from_the_first_release_is_reported_and_mended(connect, path, call):
    shell(path, (HERE / "before-update-0.1.0.sql").read_text())
    db, remedy = connect(path), r"trigger copied sees NULL for NEW.email.*SELECT ztext_enable\('t', 'email'\)"
    db.fails(remedy, "SELECT ztext_verify('t', 'email')")
    db.rows("UPDATE t SET email = 'b@x'")
    # SQLite 3.55 runs the trigger rightly as it is.
    if db.host != "apsw":
        db.fails(remedy, "UPDATE t SET n = 1")
    assert db.column("SELECT email FROM copy") == ["b@x"]
    db.script(f"SELECT ztext_{call}; UPDATE copy SET email = ''; UPDATE t SET n = 1;")
    assert db.column("SELECT email FROM copy") == ["b@x"]
    db.check()
    db.rows("SELECT ztext_disable('t', 'email')")
    assert "ztext" not in str(db.schema())


@pytest.mark.parametrize(("column", "key", "value"), [("INTEGER", "id", 1), ("TEXT", "k", "x")])
@pytest.mark.parametrize(
    "write",
    [
        "DELETE FROM p WHERE id = 1",
        "REPLACE INTO p(id, k) VALUES (1, 'z')",
        "UPDATE p SET id = 5, k = 'z' WHERE id = 1",
        "DROP TABLE p",
    ],
)
def test_a_foreign_key_made_after_the_conversion(db, column, key, value, write):
    db.script(f"""{PARENT} SELECT ztext_enable('p', 'k');
                  CREATE TABLE c(ref {column} REFERENCES p({key}) ON DELETE CASCADE ON UPDATE SET NULL);
                  INSERT INTO c VALUES ({value!r}); PRAGMA foreign_keys = ON;""")
    remedy = r"from c.ref to p was made after the conversion.*SELECT ztext_enable\('p', 'k'\)"
    db.fails(remedy, write)
    db.fails(remedy, "SELECT ztext_verify('p', 'k')")
    db.script("INSERT INTO p(k) VALUES ('w'); UPDATE p SET note = 'other'; SELECT ztext_enable('p', 'k');")
    db.check()
    db.rows("INSERT INTO c VALUES (?)", value)
    db.rows(write)
    assert db.column("SELECT count(ref) FROM c") == [0]


@pytest.mark.parametrize("begin", ["", "BEGIN"])
def test_rebuilding_a_parent_takes_its_children_back_to_plain_text(db, begin):
    db.script(f"""
        CREATE TABLE p(k TEXT PRIMARY KEY); CREATE TABLE c(k TEXT UNIQUE REFERENCES p(k) ON DELETE CASCADE, v TEXT);
        CREATE TABLE g(k TEXT REFERENCES c(k) ON DELETE CASCADE);
        INSERT INTO p VALUES ('x'); INSERT INTO c VALUES ('x', 'v'); INSERT INTO g VALUES ('x');
        SELECT ztext_enable('p', 'k'), ztext_enable('c', 'v'); {begin};
        CREATE TABLE new_p(k TEXT PRIMARY KEY, extra); INSERT INTO new_p SELECT k, NULL FROM p;
        DROP TABLE p; ALTER TABLE new_p RENAME TO p; {begin and "COMMIT"}; PRAGMA foreign_keys = ON;""")
    assert db.rows("SELECT table_name, column_name FROM ztext_columns") == [("c", "v")]
    assert db.rows("PRAGMA foreign_key_check") == [] and db.rows("SELECT * FROM c JOIN g USING (k)") == [("x", "v")]
    db.check()
    db.rows("DELETE FROM p")
    assert db.rows("SELECT * FROM g") == []


def test_the_primary_key_is_declared(db):
    db.script(PARENT)
    before = db.rows("SELECT name, type, \"notnull\", pk FROM pragma_table_info('p')")
    db.rows("SELECT ztext_enable('p', 'k')")
    assert db.rows("SELECT name, type, \"notnull\", pk FROM pragma_table_info('p')") == before


@pytest.mark.parametrize("begin", ["", "BEGIN"])
def test_refuse_drop(connect, path, begin):
    first = connect(path)
    first.script(f"{PARENT} SELECT ztext_enable('p', 'k', NULL, 'Refuse_Drop, keep_collation');")
    first.script("SELECT ztext_retrain('p', 'k', 'builtin'); ALTER TABLE p RENAME TO q;")
    schema = first.schema()
    for db in (first, connect(path)):
        db.script(f"{begin}; CREATE TABLE extra(x);")
        for _ in range(2):
            db.fails("q has the option refuse_drop.*ztext_disable", "DROP TABLE q")
        assert db.raw.in_transaction == bool(begin) and db.rows("SELECT k FROM q LEFT JOIN extra") == [("x",), ("y",)]
        db.rows("ROLLBACK" if begin else "DROP TABLE extra")
        db.fails("no such table", "SELECT * FROM extra")
        assert db.schema() == schema
        db.check()
    db.script("SELECT ztext_disable('q', 'k'); DROP TABLE q;")
    assert db.schema() == []


@pytest.mark.parametrize(
    ("definition", "options", "outcome"),
    [
        ("id INTEGER PRIMARY KEY, k TEXT, note TEXT", "", "id"),
        ("id INTEGER PRIMARY KEY, k TEXT, note TEXT DEFAULT 'none'", "refuse_drop", "has the option refuse_drop"),
        ("id, k TEXT PRIMARY KEY, note TEXT", "", "lacks its primary key"),
        ("id, k TEXT, note TEXT, PRIMARY KEY (id, k)", "", "lacks its primary key"),
    ],
)
def test_sqlite_utils_keeps_the_key_or_stops(path, definition, options, outcome):
    shell(path, f"CREATE TABLE t({definition}); INSERT INTO t VALUES (1, 'a', 'b');")
    shell(path, f"SELECT ztext_enable('t', 'k', NULL, '{options}');")
    command = [
        "-m",
        "sqlite_utils",
        "transform",
        path,
        "t",
        "--rename",
        "note",
        "memo",
        "--load-extension",
        LIBRARY_FILE,
    ]
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True)
    if outcome == "id":
        assert shell(path, "SELECT name FROM pragma_table_info('t') WHERE pk; SELECT memo FROM t;") == "id\nb\n"
    else:
        assert outcome in done.stderr and shell(path, "SELECT note FROM t;") == "b\n"


@pytest.mark.parametrize("foreign_keys", ["ON", "OFF"])
def test_a_legacy_rename_leaves_the_references_as_a_plain_table_does(connect, foreign_keys):
    plain, twin = connect(), connect()
    for db in (plain, twin):
        db.script(f"""{PARENT} CREATE TABLE c(id REFERENCES p);
                      CREATE TRIGGER r AFTER DELETE ON c BEGIN DELETE FROM p WHERE id = OLD.id; END;""")
    twin.rows("SELECT ztext_enable('p', 'k')")
    for db in (plain, twin):
        db.script(f"PRAGMA foreign_keys = {foreign_keys}; PRAGMA legacy_alter_table = ON; ALTER TABLE p RENAME TO old;")
        db.rows("CREATE TABLE p(id INTEGER PRIMARY KEY)")
    twin.rows("SELECT ztext_disable('old', 'k')")
    assert twin.schema() == plain.schema()


def test_a_table_whose_storage_was_dropped_can_be_dropped(connect, path):
    connect(path).script(f"{PARENT} SELECT ztext_enable('p', 'k', NULL, 'refuse_drop'); DROP TABLE p_ztext;")
    db = connect(path)
    db.fails("storage table p_ztext is missing", "INSERT INTO p(k) VALUES ('z')")
    db.rows("DROP TABLE p")
    db.fails("storage table p_ztext is missing", "CREATE VIRTUAL TABLE p USING ztext(format=1, k='builtin')")
    assert db.schema() == []


@pytest.mark.parametrize("style", ["CREATE VIRTUAL TABLE", "INSERT INTO sqlite_master"])
def test_iterdump_reloads(connect, path, tmp_path, style):
    db = connect(path)
    db.script("""CREATE TABLE "T ""1"(id INTEGER PRIMARY KEY AUTOINCREMENT,
                                      k TEXT COLLATE NOCASE UNIQUE CHECK (k LIKE '%@%'));
                 CREATE TABLE c(id REFERENCES "T ""1", v TEXT); INSERT INTO c VALUES (1, 'v');""")
    db.insert('"T ""1"', [(None, email) for email in emails(50)])
    db.rows("""SELECT ztext_enable('T "1', 'k', ?), ztext_enable('c', 'v')""", db.train(emails(200)))
    db.rows("ALTER TABLE c_ztext ADD COLUMN later DEFAULT 7")
    source = type(db)("sqlite3", path)
    lines = list(source.raw.iterdump())
    source.close()
    if style != "CREATE VIRTUAL TABLE":
        # Python 3.11.7 and later write a virtual table straight into the schema.
        insert = "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('table', {0}, {0}, 0, {1});"
        virtual = db.rows("SELECT sql || ';', quote(name), quote(sql) FROM sqlite_master WHERE rootpage = 0")
        rewritten = {line: insert.format(name, sql) for line, name, sql in virtual}
        lines = [rewritten.get(line, line) for line in lines]
    copy = connect(tmp_path / "copy.db")
    copy.script("\n".join(lines))
    if style != "CREATE VIRTUAL TABLE":
        copy = connect(tmp_path / "copy.db")
    assert [copy.contents(name) for name in ('T "1', "c")] == [db.contents(name) for name in ('T "1', "c")]
    copy.check()
