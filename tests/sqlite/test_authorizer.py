"""An application's authorizer, which also hears of the extension's own statements."""

import sqlite3

import pytest
from support import emails

QUERIES = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION}
KEYS = emails(100)


@pytest.fixture
def db(connect, path):
    """A new connection to a file with a converted table, which has been used only to load the extension."""
    first = connect(path)
    first.rows("CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE CHECK (k <> ''), secret)")
    first.insert("t", [(None, key, "secret") for key in KEYS])
    first.rows("SELECT ztext_enable('t', 'k', ?)", first.train(KEYS))
    return connect(path)


def authorize(db, is_ignored=lambda *_: False, allowed=None):
    def answer(action, first, second, *_):
        if allowed is not None and action not in allowed:
            return sqlite3.SQLITE_DENY
        return sqlite3.SQLITE_IGNORE if is_ignored(action, first, second) else sqlite3.SQLITE_OK

    db.raw.set_authorizer(answer)


def test_one_that_allows_only_queries(db):
    authorize(db, allowed=QUERIES)
    assert db.column("SELECT k FROM t ORDER BY k") == sorted(KEYS)
    assert db.column("SELECT id FROM t WHERE k IN (?, ?) OR k LIKE 'zz%' ORDER BY id", KEYS[0], KEYS[1]) == [1, 2]
    assert "USING INDEX" in str(db.rows("EXPLAIN QUERY PLAN SELECT id FROM t WHERE k = 'x'"))
    db.fails("not authorized", "DELETE FROM t")


def test_one_that_allows_only_queries_and_writes(db):
    authorize(db, allowed=QUERIES | {sqlite3.SQLITE_INSERT, sqlite3.SQLITE_UPDATE, sqlite3.SQLITE_DELETE})
    db.script("INSERT INTO t(k) VALUES ('a'); UPDATE t SET k = 'b' WHERE k = 'a'; DELETE FROM t WHERE id <= 100;")
    assert db.column("SELECT k FROM t") == ["b"]


def test_one_that_hides_a_column_of_every_table(db):
    authorize(db, lambda action, _, column: action == sqlite3.SQLITE_READ and column == "secret")
    assert db.rows("SELECT k, secret FROM t WHERE id = 1") == [(KEYS[0], None)]


@pytest.mark.parametrize(
    ("action", "column", "sql"),
    [
        (sqlite3.SQLITE_READ, None, "SELECT * FROM t"),
        (sqlite3.SQLITE_READ, "k", "SELECT id FROM t WHERE k > ''"),
        (sqlite3.SQLITE_READ, "secret", "SELECT id FROM t WHERE secret IS NULL"),
        (sqlite3.SQLITE_INSERT, None, "INSERT INTO t(k) VALUES ('a')"),
        (sqlite3.SQLITE_UPDATE, "secret", "UPDATE t SET k = k || '!', secret = 1"),
    ],
)
def test_one_that_ignores_the_storage_table_gets_an_error(db, action, column, sql):
    db.script(f"BEGIN; {sql}; ROLLBACK;")
    before = db.contents("t")
    authorize(db, lambda asked, table, name: (asked, table) == (action, "t_ztext") and column in (None, name))
    db.fails("let the authorizer treat t_ztext as it treats t", sql)
    authorize(db)
    assert db.contents("t") == before
