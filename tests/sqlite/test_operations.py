"""A converted database under everyday administration."""

import apsw
import pytest
from support import Database, emails, shell

SCHEMA = """
    CREATE TABLE notes(text); INSERT INTO notes VALUES ('plain');
    CREATE TABLE users(id INTEGER PRIMARY KEY AUTOINCREMENT, email TEXT UNIQUE {check}, name TEXT DEFAULT 'nobody');
    CREATE TABLE logins(email TEXT REFERENCES users(email) ON DELETE CASCADE, day INT, PRIMARY KEY (email, day))
        WITHOUT ROWID;
    CREATE VIEW domains AS SELECT substr(email, instr(email, '@')) FROM users;
"""
FTS = """
    CREATE VIRTUAL TABLE search USING fts5(email, content='users', content_rowid='id');
    CREATE TRIGGER indexed AFTER INSERT ON users BEGIN INSERT INTO search(rowid, email) VALUES (NEW.id, NEW.email); END;
    CREATE TRIGGER unindexed AFTER DELETE ON users BEGIN
        INSERT INTO search(search, rowid, email) VALUES ('delete', OLD.id, OLD.email); END;
    INSERT INTO search(search) VALUES ('rebuild');
"""
KEYS = emails(200)


def build(db, check="CHECK (email LIKE '%@%')", more=""):
    db.script("PRAGMA synchronous = OFF; PRAGMA foreign_keys = ON;" + SCHEMA.format(check=check))
    db.insert("users", [(None, email, "name") for email in KEYS])
    db.insert("logins", [(email, 1) for email in KEYS[:50]])
    db.script(more)
    schema = db.schema()
    db.rows("SELECT ztext_enable('users', 'email', ?), ztext_enable('users', 'name')", db.train(KEYS))
    return schema


def assert_whole(db, table="users"):
    db.check()
    assert db.column(f"SELECT email FROM {table} ORDER BY id") == KEYS
    db.script(f"PRAGMA foreign_keys = ON; BEGIN; DELETE FROM {table} WHERE email = '{KEYS[0]}';")
    assert db.rows("SELECT (SELECT count(*) FROM logins), (SELECT count(*) FROM domains)") == [(49, 199)]
    db.rows(f"INSERT INTO {table}(email) VALUES ('new@example.com')")
    assert db.rows(f"SELECT id, name FROM {table} WHERE email = 'new@example.com'") == [(201, "nobody")]
    db.fails(f"UNIQUE constraint failed: {table}.email", f"INSERT INTO {table}(email) VALUES (?)", KEYS[1])
    db.rows("ROLLBACK")


@pytest.mark.parametrize("how", ["dump", "dump after vacuum", "backup", "vacuum into"])
def test_copies_are_whole_and_can_go_back_to_plain_text(connect, path, tmp_path, how):
    schema, copy = build(connect(path), more=FTS), tmp_path / "copy.db"
    if how.startswith("dump"):
        shell(copy, shell(path, "VACUUM;\n.dump" if "vacuum" in how else ".dump"))
    else:
        shell(path, f".backup {copy}" if how == "backup" else f"VACUUM INTO '{copy}';")
    db = connect(copy)
    assert_whole(db)
    db.rows("SELECT ztext_disable(table_name, column_name) FROM ztext_columns")
    assert db.schema() == schema
    assert_whole(db)


def test_vacuum_gives_the_space_back(connect, path):
    db = connect(path)
    db.rows("CREATE TABLE t(k TEXT UNIQUE)")
    db.insert("t", [(email,) for email in emails(5000)])
    before = path.stat().st_size
    db.rows("SELECT ztext_enable('t', 'k')")
    assert path.stat().st_size >= before
    db.rows("VACUUM")
    assert path.stat().st_size < 0.6 * before
    db.check()


def test_without_the_extension_the_other_tables_stay_usable(connect, path):
    build(connect(path))
    bare = connect(path, load=False)
    bare.script("INSERT INTO notes VALUES ('more'); CREATE TABLE extra(x); DROP TABLE extra;")
    assert bare.column("SELECT * FROM notes") == ["plain", "more"]
    bare.fails("no such module: ztext", "SELECT * FROM users")
    assert_whole(connect(path))


def test_without_the_extension_a_table_with_no_expression_on_its_text_can_be_maintained(connect, path, tmp_path):
    build(connect(path), check="")
    assert shell(path, "VACUUM; PRAGMA integrity_check;", load=False) == "ok\n"
    shell(tmp_path / "copy.db", shell(path, ".dump", load=False), load=False)
    assert_whole(connect(tmp_path / "copy.db"))


@pytest.mark.parametrize("foreign_keys", ["ON", "OFF"])
def test_rename_takes_everything_along(connect, path, foreign_keys):
    db = connect(path)
    build(db, more=FTS + "CREATE TRIGGER seen AFTER UPDATE ON users BEGIN UPDATE users SET name = 'seen'; END;")
    db.script(f"PRAGMA foreign_keys = {foreign_keys}; CREATE TABLE taken_ztext(x);")
    db.fails("taken_ztext, which is taken", "ALTER TABLE users RENAME TO taken")
    db.script("BEGIN; ALTER TABLE users RENAME TO other; ROLLBACK;")
    assert_whole(db)
    db.script("ALTER TABLE users RENAME TO people; INSERT INTO search(search) VALUES ('rebuild');")
    assert "users" not in str(db.schema())
    assert_whole(db, "people")
    assert_whole(connect(path), "people")
    db.rows("SELECT ztext_disable(table_name, column_name) FROM ztext_columns")
    assert "people_" not in str([row[3] for row in db.schema()])
    assert_whole(db, "people")


def test_drop_cascades_and_leaves_only_the_model(connect, path):
    db = connect(path)
    build(db, more=FTS + "CREATE TABLE pins(id REFERENCES users(id)); INSERT INTO pins VALUES (1);")
    db.fails("constraint failed", "DROP TABLE users")
    db.rows("DELETE FROM pins")
    db.script("BEGIN; DROP TABLE users; ROLLBACK;")
    assert_whole(db)
    db.rows("DROP TABLE users")
    assert db.value("SELECT count(*) FROM logins") == 0
    assert "users_" not in str(db.schema())
    # As in a migration that rebuilds a table: its children now refer to the new one.
    db.script("CREATE TABLE users(id INTEGER PRIMARY KEY); INSERT INTO users VALUES (7); INSERT INTO pins VALUES (7);")
    db.fails("FOREIGN KEY", "INSERT INTO pins VALUES (8)")
    db.script("SELECT ztext_disable('logins', 'email'); DROP TABLE logins;")
    assert db.rows("SELECT * FROM ztext_columns") == [] and len(db.rows("SELECT * FROM ztext_models")) == 1
    db.check()


def test_an_fts5_index_is_kept(db):
    build(db, more=FTS)
    db.script("INSERT INTO users(email) VALUES ('zebra@example.com'); DELETE FROM users WHERE id < 100;")
    for _ in range(2):
        assert db.rows("SELECT rowid, email FROM search('zebra')") == [(201, "zebra@example.com")]
        db.rows("INSERT INTO search(search, rank) VALUES ('integrity-check', 1)")
        db.script("SELECT ztext_retrain('users', 'email', 'builtin'); INSERT INTO search(search) VALUES ('rebuild');")


def test_indexes_columns_triggers_and_children_added_later_survive(db):
    build(db)
    model = db.value("SELECT ztext_enable('users', 'email')")
    db.script(f"""
        SELECT * FROM users WHERE name = 'x';
        CREATE INDEX by_name ON users_ztext(name);
        ALTER TABLE users_ztext ADD COLUMN city TEXT DEFAULT 'Oslo';
        CREATE TRIGGER noted AFTER INSERT ON users_ztext BEGIN
            INSERT INTO notes VALUES (ztext_from_storage(NEW.email, '{model}')); END;
        CREATE TABLE later(email TEXT REFERENCES users(email));""")
    assert "by_name" in str(db.rows("EXPLAIN QUERY PLAN SELECT * FROM users WHERE name = 'x'"))
    db.fails("later.email references users.email.*enable that column first", "SELECT ztext_enable('users', 'city')")
    assert db.value("SELECT ztext_enable('later', 'email')") == model
    calls = ["enable('users', 'city')", "retrain('users', 'email', 'builtin')"]
    for number, call in enumerate([*calls, "disable(table_name, column_name) FROM ztext_columns"]):
        email = f"new{number}@example.com"
        db.script(
            f"SELECT ztext_{call}; INSERT INTO users(email) VALUES ('{email}'); INSERT INTO later VALUES ('{email}')"
        )
        assert db.rows("SELECT city, text FROM users JOIN notes ON text = email WHERE email = ?", email) == [
            ("Oslo", email)
        ]
        db.fails("FOREIGN KEY", "INSERT INTO later VALUES ('nobody')")
    assert "ztext" not in str(db.schema())


def test_a_prepared_statement_follows_another_connections_retraining(connect, path):
    db, other = connect(path), connect(path)
    build(db)
    for number, call in enumerate(
        ["retrain('users', 'email', 'builtin')", "disable('users', 'email')", "enable('users', 'email')"]
    ):
        other.rows(f"SELECT ztext_{call}")
        db.rows("INSERT INTO users(email) VALUES (?)", f"new{number}@example.com")
        assert db.value("SELECT id FROM users WHERE email = ?", KEYS[3]) == 4
        assert other.value("SELECT count(*) FROM users WHERE email GLOB 'new*'") == number + 1
        other.check()


def test_a_reader_keeps_its_snapshot_in_wal_mode(connect, path):
    db, other = connect(path), connect(path)
    db.rows("PRAGMA journal_mode = WAL")
    build(db)
    other.script("BEGIN; SELECT count(*) FROM notes;")
    old = db.value("SELECT ztext_enable('users', 'email')")
    db.rows("SELECT ztext_retrain('users', 'email', 'builtin'), ztext_drop_model(?)", old)
    assert other.column("SELECT email FROM users ORDER BY id") == KEYS
    other.fails("locked", "INSERT INTO users(email) VALUES ('stale@example.com')")
    other.rows("ROLLBACK")
    assert_whole(other)


def test_a_conversion_that_cannot_commit_is_undone(connect, path):
    db, other = connect(path), connect(path)
    build(db)
    other.script("BEGIN; SELECT count(*) FROM notes;")
    db.fails("ztext_disable: database is locked", "SELECT ztext_disable('users', 'email')")
    other.rows("COMMIT")
    assert not db.raw.in_transaction and len(db.rows("SELECT * FROM ztext_columns")) == 3
    assert_whole(db)


def test_defensive_mode_and_an_untrusted_schema():
    db = Database("apsw")
    db.raw.config(apsw.SQLITE_DBCONFIG_DEFENSIVE, 1)
    db.rows("PRAGMA trusted_schema = OFF")
    build(db)
    db.rows("ALTER TABLE users RENAME TO people")
    assert_whole(db, "people")
    db.rows("SELECT ztext_disable(table_name, column_name) FROM ztext_columns")
    assert db.raw.config(apsw.SQLITE_DBCONFIG_DEFENSIVE, -1) == 1
    db.close()


def test_a_read_only_file(connect, path):
    build(connect(path))
    db = connect(f"file:{path}?mode=ro", uri=True)
    db.check()
    assert db.value("SELECT id FROM users WHERE email LIKE ?", KEYS[9].upper()) == 10
    assert db.value("SELECT ztext_enable('users', 'name')") == "builtin"
    assert len(db.rows("SELECT * FROM ztext_advise('users')")) == 2
    for sql in ["DELETE FROM users", "SELECT ztext_disable('users', 'email')", "SELECT ztext_enable('notes', 'text')"]:
        db.fails("readonly", sql)
