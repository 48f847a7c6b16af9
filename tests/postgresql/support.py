"""Helpers for the PostgreSQL tests: a convenient connection class, test texts, and a sample schema."""

import contextlib
import random
import re
import shutil
import time
from pathlib import Path

import psycopg
import pytest

# Awkward texts that occur in real data, and texts at the boundaries of the sort order.
AWKWARD = [
    *["", " ", "a", "A", "B", "a ", "a  ", "ab", "abc", "abc%", "abc_", "abd", "ab\\", "abcd", "Zebra", "it's", '"q"'],
    *["\ufeffbom", "line\r\nbreak", "tab\there", "\x01", "\x7f", "\x7f\x7f", "NULL", "\\N", "{a,b}", "\\x00"],
    *["é", "e\u0301", "École", "ÿ", "ÿÿ", "ß", "Привет", "日本語", "\u200fשלום\u200e", "👩‍👩‍👧‍👦", "🇳🇴"],
    *["\ud7ff", "\ud7ffz", "\ue000", "\U0010ffff", "\U0010ffffz", "a\U0010ffff", "a\U0010ffffz"],
]

# The options of CREATE DATABASE for a database without the extension.
# Its default collation is English, so a comparison that wrongly falls back to text gives a visibly different order.
BLANK = "TEMPLATE template0 LOCALE 'en_US.UTF-8'"

# The options of ztext_enable for each kind of type.
KINDS = ["", "keep_collation"]

# The options of a connection that preloads the library, and of one that does not, whatever the cluster's setting is.
PRELOADED = "-c session_preload_libraries=ztext"
NOT_PRELOADED = "-c session_preload_libraries="

# So many URLs, with an index, repay the catalog rows of a trained type.
MANY = 7000


def urls(count, seed=0):
    """Distinct keys that are regular enough for a trained model to beat the built-in one."""
    rng = random.Random(seed)
    hosts = ["shop.qzx-example.com", "cdn7.vvk-example.org", "www.jjq-example.net"]
    paths = ["catalogue/items", "user/profile_view", "Archive/2024/Q3", "wiki/Café", "search?q="]
    return [f"https://{rng.choice(hosts)}/{rng.choice(paths)}/{n:x}-{rng.randrange(1000)}" for n in range(count)]


def random_texts(count, seed=0):
    """Short strings over a small alphabet, so that many are prefixes of each other."""
    rng = random.Random(seed)
    alphabet = "aab /%_\\\x01\x7féÿ日\ud7ff\U0010ffff"
    return ["".join(rng.choices(alphabet, k=rng.randrange(7))) for _ in range(count)]


class Database:
    """A connection in autocommit. Parameters are PostgreSQL's own $1, $2, so `%` needs no escape."""

    def __init__(self, cluster, name, user="postgres", **options):
        self.cluster, self.name = cluster, name
        self.dsn = cluster.dsn(name, user)
        self.connection = psycopg.connect(
            self.dsn, autocommit=True, cursor_factory=psycopg.RawCursor, prepare_threshold=None, **options
        )
        self.notices = []
        self.connection.add_notice_handler(lambda notice: self.notices.append(notice.message_primary))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.connection.close()

    @property
    def pid(self):
        return self.connection.info.backend_pid

    def connect(self, **options):
        return Database(self.cluster, self.name, **options)

    def run(self, sql, *parameters):
        return self.connection.execute(sql, parameters or None)

    def rows(self, sql, *parameters):
        return self.run(sql, *parameters).fetchall()

    def column(self, sql, *parameters):
        return [value for (value,) in self.rows(sql, *parameters)]

    def one(self, sql, *parameters):
        (value,) = self.column(sql, *parameters)
        return value

    def plan(self, sql, options="COSTS OFF"):
        return "\n".join(self.column(f"EXPLAIN ({options}) {sql}"))

    def fill(self, table, texts):
        """Puts (number, text) rows into a table."""
        with self.connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            for row in enumerate(texts):
                copy.write_row(row)

    def fails(self, sql, *parameters, state, message):
        with pytest.raises(psycopg.Error, match=message) as caught:
            self.run(sql, *parameters)
        assert caught.value.sqlstate == state, caught.value
        return caught.value.diag

    def attempt(self, sql):
        """The rows of each statement, or the SQLSTATE of an error. What the statements change is rolled back."""
        try:
            with self.connection.transaction(force_rollback=True):
                return [each.fetchall() for each in self.run(sql).results() if each.description]
        except psycopg.Error as error:
            return error.sqlstate

    def dump(self, *options):
        return self.cluster.installation.run("pg_dump", "-d", self.dsn, *options)

    def schema(self):
        # Each dump has a random key on its \restrict lines.
        return re.sub(r"(?m)^\\(un)?restrict .*$", "", self.dump("--schema-only").decode())

    def type_of(self, table, column):
        sql = "SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = $1::regclass AND attname = $2"
        return self.one(sql, table, column)

    def check_indexes(self):
        """Raises an error if a B-tree index outside the system's and ztext's schemas is out of order or lacks a row."""
        self.run("CREATE EXTENSION IF NOT EXISTS amcheck SCHEMA public")
        self.run("""
            SELECT public.bt_index_parent_check(c.oid, true) FROM pg_class c JOIN pg_am am ON am.oid = relam
            WHERE amname = 'btree' AND relkind = 'i' AND relnamespace::regnamespace::text !~ '^(pg_|ztext_internal)'
        """)

    @contextlib.contextmanager
    def settings(self, **values):
        for name, value in values.items():
            self.run(f"SET {name} = {value}")
        try:
            yield
        finally:
            for name in values:
                self.run(f"RESET {name}")


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


def old_release(db):
    """Creates the extension from the script that release 0.1.0 shipped."""
    script = Path(__file__).parents[1] / "golden/ztext--0.1.0.sql"
    Path(shutil.copy(script, db.cluster.installation.share / "extension")).chmod(0o644)
    db.run("CREATE EXTENSION ztext VERSION '0.1.0'")


def make_shop(db):
    """Makes a schema that depends on a model in every possible way. It uses collatable types if the server has them."""
    db.run("""
        CREATE TABLE pages (id int, gone int, address varchar(90) COLLATE "C" PRIMARY KEY CHECK (address <> ''));
        ALTER TABLE pages DROP gone;
        CREATE INDEX pages_like ON pages (address varchar_pattern_ops);
        CREATE INDEX pages_lower ON pages (lower(address));
        CREATE TABLE visits (id int, url text REFERENCES pages);
        CREATE INDEX ON visits USING hash (url);
        CREATE TABLE notes (id int, note ztext UNIQUE DEFAULT 'none')
    """)
    for table, texts in [("pages", urls(1000)), ("visits", urls(1000)), ("notes", AWKWARD)]:
        db.fill(table, texts)
    # So few rows would not repay a trained type, so ztext_enable is given one.
    train = "SELECT ztext_create_type('ztext_' || left(encode(sha256(file), 'hex'), 16), file) FROM trained"
    model = db.one(f"WITH trained (file) AS (SELECT ztext_train(address) FROM pages) {train}")
    db.run("SELECT ztext_enable('pages', 'address', $1)", model)
    db.run(f"""
        ALTER TABLE pages RENAME address TO url;
        CREATE DOMAIN link AS ztext_{model} DEFAULT 'https://' CHECK (VALUE >= 'http');
        CREATE TABLE blobs (link link, value bytea CHECK (ztext_decompress(value, '{model}') = link));
        INSERT INTO blobs VALUES (DEFAULT, ztext_compress('https://', '{model}'))
    """)
    if db.one("SELECT to_regtype('ztext_collated') IS NOT NULL"):
        db.run("CREATE TABLE names (id int, name varchar PRIMARY KEY)")
        db.fill("names", AWKWARD)
        db.run("SELECT ztext_enable('names', 'name', $1, 'keep_collation')", model)
        db.run("CREATE VIEW later_names AS SELECT name FROM names WHERE (name, id) > ('B', 0) ORDER BY name")


def assert_shop(db):
    """Checks a copy of the schema that `make_shop` made, and converts its URL columns back to plain text."""
    if db.one("SELECT to_regclass('names') IS NOT NULL"):
        expected = db.column("SELECT name FROM unnest($1::text[]) name WHERE name >= 'B' ORDER BY 1", AWKWARD)
        assert db.column("TABLE later_names") == expected
    assert db.column("SELECT url FROM pages JOIN visits USING (url, id) ORDER BY url") == sorted(urls(1000))
    assert db.column("SELECT note FROM notes ORDER BY note") == sorted(AWKWARD)
    assert db.one("SELECT ztext_verify('pages', 'url')") == 1000
    assert db.one("SELECT count(*) FROM blobs JOIN notes ON link <> note WHERE id = 0") == 1
    with db.settings(enable_seqscan="off"):
        for table in ["pages", "visits"]:
            sql = f"SELECT id FROM {table} WHERE url = '{urls(8)[7]}'::text"
            assert "Index Cond" in db.plan(sql) and db.one(sql) == 7
    assert all(db.column("SELECT amvalidate(oid) FROM pg_opclass WHERE opcname LIKE 'ztext%'"))
    db.check_indexes()
    db.run("SELECT ztext_disable('visits', 'url')")
    schema = db.schema()
    assert re.search(r'url character varying\(90\).* COLLATE pg_catalog."C"', schema)
    assert "(url varchar_pattern_ops)" in schema
