"""Hosts other than Python and the shell, and many connections at once."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import ERRORS, LIBRARY, LIBRARY_FILE, SCALE, emails

HERE = Path(__file__).parent


def output(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_better_sqlite3(path):
    assert output("node", HERE / "node/host.js", LIBRARY, path) == "2000\n"


def test_rusqlite(path):
    cargo = [os.environ.get("CARGO", "cargo"), "run", "-q", "--locked", "--manifest-path", HERE / "rust/Cargo.toml"]
    assert output(*cargo, LIBRARY, path) == "2000\n"


def test_two_copies_of_sqlite_take_turns_with_one_library():
    script = """if True:
        import apsw, sqlite3, sys
        def load(db):
            db.enable_load_extension(True)
            db.load_extension(sys.argv[1])
            return db
        first = load(sqlite3.connect(":memory:"))
        try:
            load(apsw.Connection(":memory:"))
        except apsw.ExtensionLoadingError as error:
            print("another copy of SQLite" in str(error), *first.execute("SELECT ztext_decompress(ztext_compress(1))"))
        first.close()
        print(*load(apsw.Connection(":memory:")).execute("SELECT ztext_decompress(ztext_compress(2))"))"""
    assert output(sys.executable, "-c", script, LIBRARY) == "True ('1',)\n('2',)\n"


def test_a_load_that_fails_half_way_leaves_no_function_dangling():
    """The running statement keeps the application's collation from being replaced, after the functions are in."""
    script = """if True:
        import sqlite3, sys
        db = sqlite3.connect(":memory:")
        db.enable_load_extension(True)
        db.create_collation("uca", lambda a, b: 0)
        try:
            db.execute("SELECT load_extension(?)", [sys.argv[1]])
        except sqlite3.OperationalError as error:
            print("active statements" in str(error), *db.execute("SELECT ztext_decompress(ztext_compress(1))"))
        db.close()"""
    assert output(sys.executable, "-c", script, LIBRARY) == "True ('1',)\n"


def test_the_entry_point_serves_as_an_automatic_extension():
    script = """if True:
        import ctypes, sqlite3, sys
        ctypes.CDLL("libsqlite3.so.0").sqlite3_auto_extension(ctypes.CDLL(sys.argv[1]).sqlite3_ztext_init)
        print(*sqlite3.connect(":memory:").execute("SELECT ztext_decompress(ztext_compress(1))"))"""
    assert output(sys.executable, "-c", script, LIBRARY_FILE) == "('1',)\n"


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_readers_and_writers_during_conversions(connect, path, journal):
    def open_one():
        db = connect(path)
        db.script("PRAGMA busy_timeout = 20000; PRAGMA synchronous = OFF;")
        return db

    admin, keys, stop = open_one(), emails(300), threading.Event()
    admin.script(f"PRAGMA journal_mode = {journal}; CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE);")
    admin.insert("t", list(enumerate(keys)))
    first, second = admin.train(keys), admin.train(["other text"] * 50)

    def repeat(action):
        db, done = open_one(), []
        while not stop.wait(0.001) or not done:
            try:
                done.append(action(db, len(done)))
            except ERRORS as error:
                assert "locked" in str(error) or "schema has changed" in str(error)
        return done

    def read(db, _):
        assert db.column("SELECT k FROM t WHERE id < 300 ORDER BY k") == sorted(keys)
        assert db.value("SELECT id FROM t WHERE k = ?", keys[7]) == 7

    def writer(name):
        return lambda db, number: (db.rows("INSERT INTO t(k) VALUES (?)", f"{name}{number}"), f"{name}{number}")[1]

    with ThreadPoolExecutor(4) as pool:
        jobs = [pool.submit(repeat, action) for action in (read, read, writer("a"), writer("b"))]
        try:
            for call in (
                [f"enable('t', 'k', '{first}')", f"retrain('t', 'k', '{second}')", "disable('t', 'k')"] * 5 * SCALE
            ):
                admin.rows(f"SELECT ztext_{call}")
                stop.wait(0.02)
                admin.script("BEGIN; SELECT count(*) FROM t;")
                admin.check()
                admin.rows("COMMIT")
        finally:
            stop.set()
        results = [job.result() for job in jobs]
    assert sorted(admin.column("SELECT k FROM t")) == sorted(keys + results[2] + results[3])


@pytest.mark.parametrize("sweep", ["from the start each time", "noting the next one first"])
@pytest.mark.parametrize("goes_on", [False, True])
def test_a_host_that_finalizes_every_statement(sweep, goes_on):
    """expo-sqlite, Bun and sqlite_fdw do so before they close. One query is still under way."""
    script = f"""if True:
        import ctypes, sys
        sqlite, db, query = ctypes.CDLL("libsqlite3.so.0"), ctypes.c_void_p(), ctypes.c_void_p()
        sqlite.sqlite3_next_stmt.restype = ctypes.c_void_p
        sqlite.sqlite3_open(b":memory:", ctypes.byref(db))
        sqlite.sqlite3_enable_load_extension(db, 1)
        assert sqlite.sqlite3_load_extension(db, sys.argv[1].encode(), None, None) == 0
        def run(sql):
            assert sqlite.sqlite3_exec(db, sql, None, None, None) == 0
        def after(statement):
            return ctypes.c_void_p(sqlite.sqlite3_next_stmt(db, statement))
        run(b"CREATE TABLE t(k TEXT UNIQUE); CREATE TABLE u(k TEXT)")
        run(b"SELECT ztext_enable('t', 'k'), ztext_enable('u', 'k')")
        run(b"CREATE TRIGGER r AFTER INSERT ON t_ztext BEGIN INSERT INTO u VALUES ('u'); END")
        for round in range({1 + goes_on}):
            run(b"INSERT INTO t VALUES (random()), (random()); SELECT * FROM t, u WHERE t.k > ''")
            sqlite.sqlite3_prepare_v2(db, b"SELECT * FROM t", -1, ctypes.byref(query), None)
            assert sqlite.sqlite3_step(query) == 100
            statement = after(None)
            while statement:
                following = after(statement)
                sqlite.sqlite3_finalize(statement)
                statement = after(None) if {sweep.startswith("from")} else following
        print(sqlite.sqlite3_close(db))"""
    assert output(sys.executable, "-c", script, LIBRARY) == "0\n"
