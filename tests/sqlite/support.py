"""Helpers for the SQLite tests: one connection class for the three Python drivers (the hosts), and test texts."""

import atexit
import os
import random
import shutil
import sqlite3
import subprocess
import tempfile
from pathlib import Path

import apsw
import pysqlite3
import pytest

ROOT = Path(__file__).resolve().parents[2]
# ZTEXT_SQLITE names another build of the library to test, without its file extension.
LIBRARY = Path(os.environ.get("ZTEXT_SQLITE", ROOT / "dist/sqlite/ztext"))
LIBRARY_FILE = next(file for file in LIBRARY.parent.glob("ztext.*") if file.suffix != ".new")
# Multiplies the size of the random and the fault tests.
SCALE = int(os.environ.get("ZTEXT_SCALE", "1"))
ERRORS = (sqlite3.Error, pysqlite3.Error, apsw.Error)
# The system's SQLite (3.40), one in between (3.46), and a new one (3.55).
HOSTS = ["sqlite3", "pysqlite3", "apsw"]

# Each host has its own copy of SQLite, and one copy of the library can serve only one of those at a time.
_folder = Path(tempfile.mkdtemp())
atexit.register(shutil.rmtree, _folder)
LIBRARIES = {"sqlite3": str(LIBRARY)}
for _host in HOSTS[1:]:
    (_folder / _host).mkdir()
    LIBRARIES[_host] = shutil.copy(LIBRARY_FILE, _folder / _host)


class Database:
    """A connection through one of the HOSTS."""

    def __init__(self, host, path=":memory:", load=True, uri=False):
        self.host = host
        if host == "apsw":
            flags = apsw.SQLITE_OPEN_READWRITE | apsw.SQLITE_OPEN_CREATE | apsw.SQLITE_OPEN_URI
            self.raw = apsw.Connection(str(path), flags)
        else:
            module = sqlite3 if host == "sqlite3" else pysqlite3
            self.raw = module.connect(str(path), isolation_level=None, check_same_thread=False, uri=uri, timeout=0)
        if load:
            self.raw.enable_load_extension(True)
            self.raw.load_extension(LIBRARIES[host])

    def rows(self, sql, *parameters):
        return self.raw.execute(sql, parameters).fetchall()

    def value(self, sql, *parameters):
        [(value,)] = self.rows(sql, *parameters)
        return value

    def column(self, sql, *parameters):
        return [value for (value,) in self.rows(sql, *parameters)]

    def script(self, sql):
        statement = ""
        for part in sql.split(";"):
            statement += part + ";"
            if sqlite3.complete_statement(statement):
                self.rows(statement)
                statement = ""

    def insert(self, table, rows):
        self.rows("SAVEPOINT fill")
        self.raw.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows)
        self.rows("RELEASE fill")

    def fails(self, message, sql, *parameters):
        with pytest.raises(ERRORS, match=message):
            self.rows(sql, *parameters)

    def outcome(self, sql, *parameters):
        """The rows, or the message of the error."""
        try:
            return self.rows(sql, *parameters)
        except ERRORS as error:
            return str(error).split("Error: ")[-1]

    def schema(self, name="main"):
        sql = f"SELECT type, name, tbl_name, sql FROM {name}.sqlite_master WHERE tbl_name <> 'ztext_model_store'"
        return sorted(self.rows(sql), key=repr)

    def contents(self, table):
        """The type and the bytes of every value."""
        names = self.column("SELECT name FROM pragma_table_info(?)", table)
        exact = ", ".join(f"typeof({quote(name)}) || hex({quote(name)})" for name in names)
        return sorted(self.rows(f"SELECT {exact} FROM {quote(table)}"))

    def check(self):
        assert self.rows("PRAGMA integrity_check") == [("ok",)]
        for schema, table, column, _ in self.rows("SELECT * FROM ztext_columns"):
            source = f"{quote(schema)}.{quote(table)}"
            count = self.value(f"SELECT count({quote(column)}) FROM {source}")
            assert self.value("SELECT ztext_verify(?, ?)", source, column) == count

    def train(self, rows, schema="main"):
        """Stores a small model made from `rows`, and returns its id."""
        values = ", ".join(["(?)"] * len(rows))
        model = self.value(f"SELECT ztext_train(column1) FROM (VALUES {values})", *rows)
        return self.value("SELECT ztext_add_model(?, ?)", model, schema)

    def define(self, name, arity, function):
        if self.host == "apsw":
            self.raw.create_scalar_function(name, function, arity)
        else:
            self.raw.create_function(name, arity, function)

    def steps(self, sql, *parameters):
        """The rows of a query, and the approximate number of SQLite's virtual machine instructions that it ran.

        The count includes the statements that the extension runs for the query.
        """
        ticks = []
        self.rows(sql, *parameters)
        self.raw.set_progress_handler(lambda: bool(ticks.append(1)), 10)
        rows = self.rows(sql, *parameters)
        self.raw.set_progress_handler(None, 0)
        return rows, 10 * len(ticks)

    def close(self):
        self.raw.close()


def quote(name):
    return '"' + name.replace('"', '""') + '"'


def shell(path, script, load=True, options=()):
    """Runs a script in the sqlite3 shell, and returns what it printed."""
    script = f".load {LIBRARY}\n{script}" if load else script
    command = ["sqlite3", "-bail", "-init", os.devnull, *options, str(path)]
    done = subprocess.run(command, input=script, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def emails(count, seed=1):
    """Distinct keys that look real enough to train on."""
    generator = random.Random(seed)
    names = ["ada", "Alan", "barbara", "Donald", "edsger", "frances", "grace", "john", "leslie", "niklaus", "radia"]
    domains = ["example.com", "example.org", "mail.example.net", "Uni.example.edu"]
    return [f"{'.'.join(generator.sample(names, 2))}{n}@{generator.choice(domains)}" for n in range(count)]


# Awkward texts that occur in real data. All of them are valid UTF-8.
REAL_TEXT = [
    "",
    " ",
    "plain",
    "\ufeffbyte-order mark",
    "CRLF\r\nand CR\r",
    "trailing  ",
    "nul\0inside",
    "\0",
    "cafe\u0301 in NFD",
    "caf\u00e9",
    "👩\u200d👩\u200d👧\u200d👦 🇯🇵 👍🏽",
    "\u200fשלום\u200e \u202bمرحبا\u202c",
    "日本語のテキスト",
    "\ue000\U0010ffff",
    "550e8400-e29b-41d4-a716-446655440000",
    "long " * 3000,
]
# Latin-1, a truncated sequence, an overlong sequence, a surrogate, and runs of 0xFF.
INVALID_UTF8 = [b"caf\xe9", b"\xe2\x82", b"\xc0\x80", b"\xed\xa0\x80", b"\xff", b"\xff\xff\xff", b"a\xffb"]
