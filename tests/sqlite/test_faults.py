"""A kill, a cancel or a full disk leaves every row there, wholly in the old form or wholly in the new."""

import itertools
import os
import random
import resource
import shutil
import signal
import subprocess
import threading
import time

import pytest
from support import LIBRARY, SCALE, Database, emails, shell

ROWS = 8000
COPY = "INSERT INTO t(k) SELECT k || '.copy' FROM t"
OPERATIONS = {
    "enable": "SELECT ztext_enable('t', 'k', 'builtin')",
    "retrain": "SELECT ztext_retrain('t', 'k', (SELECT model FROM ztext_models))",
    "disable": "SELECT ztext_disable('t', 'k')",
    "shrink": "SELECT ztext_shrink()",
    "disable_all": "SELECT ztext_disable_all()",
    "insert": COPY,
}


def state(path):
    db = Database("sqlite3", path)
    db.check()
    assert db.rows("PRAGMA foreign_key_check") == []
    found = db.schema(), db.rows("SELECT * FROM t ORDER BY id"), db.rows("SELECT * FROM c ORDER BY rowid")
    db.close()
    return found


def interrupt_at(db, stop_at):
    """An authorizer hears of every statement, the extension's too. Returns the counter of its calls."""
    count = itertools.count()
    db.raw.set_authorizer(lambda *_: (next(count) == stop_at and db.raw.interrupt(), 0)[1])
    return count


class Case:
    """A file before an operation, the states before and after it, and how long it takes."""

    def __init__(self, folder, operation):
        self.source, self.path, self.sql = folder / "source.db", folder / "work.db", OPERATIONS[operation]
        db = Database("sqlite3", self.source)
        db.script("CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE); CREATE TABLE c(k TEXT REFERENCES t(k));")
        db.insert("t", list(enumerate(emails(ROWS))))
        db.rows("INSERT INTO c SELECT k FROM t WHERE id % 4 = 0")
        db.train(["unlike the rows"] * 50)
        if operation not in ("enable", "shrink"):
            db.rows(OPERATIONS["enable"])
        db.rows("VACUUM")
        db.close()
        self.old = state(self.fresh())
        shell(self.path, self.sql + ";")
        self.new = state(self.path)
        assert self.old != self.new

    def fresh(self):
        for leftover in self.path.parent.glob("work.db*"):
            leftover.unlink()
        return shutil.copy(self.source, self.path)

    def start(self, setup="", **options):
        """A shell that has just begun the operation. Its small cache makes it write to the file as it goes."""
        steps = [f".load {LIBRARY}", f"PRAGMA cache_size = 10; {setup}", ".shell echo ready", self.sql]
        command = ["sqlite3", "-bail", "-init", os.devnull, self.fresh(), *steps]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)
        assert "ready\n" in iter(process.stdout.readline, "")
        return process


@pytest.fixture(scope="module", params=OPERATIONS)
def case(request, tmp_path_factory):
    return Case(tmp_path_factory.mktemp(request.param), request.param)


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_kill(case, journal):
    setup, generator, killed = f"PRAGMA journal_mode = {journal};", random.Random(journal), 0
    process, start = case.start(setup), time.monotonic()
    process.communicate()
    duration = time.monotonic() - start
    while killed < 3 * SCALE:
        process = case.start(setup)
        time.sleep(generator.random() * duration)
        process.kill()
        process.communicate()
        killed += process.returncode == -signal.SIGKILL
        assert state(case.path) in (case.old, case.new)


@pytest.mark.parametrize("begin", ["", "BEGIN"])
def test_cancel(case, connect, begin):
    """The interrupt comes as the operation starts one of its own statements, wherever that is."""

    def run(stop_at):
        db = connect(case.fresh())
        db.script(f"PRAGMA synchronous = OFF; {begin};")
        count = interrupt_at(db, stop_at)
        outcome = db.outcome(case.sql)
        db.raw.set_authorizer(None)
        if db.raw.in_transaction:
            assert begin
            db.rows("COMMIT")
        db.close()
        return outcome, next(count)

    _, total = run(None)
    for stop_at in [total - 1, *random.Random(begin).choices(range(total), k=3 * SCALE)]:
        outcome, _ = run(stop_at)
        # SQLite has words of its own for an interrupt while it connects a table that the caller's statement names.
        connecting = "ztext_models" in case.sql and outcome == "vtable constructor failed: ztext_models"
        assert not isinstance(outcome, str) or "interrupted" in outcome or connecting
        assert state(case.path) in ((case.old, case.new) if isinstance(outcome, str) else (case.new,))


@pytest.mark.parametrize("call", ["ztext_enable('t', 'k')", "ztext_shrink()", "* FROM ztext_shrink_plan()"])
def test_cancel_while_training(db, call):
    db.rows("CREATE TABLE t(k TEXT, j TEXT)")
    db.insert("t", [(email, email.encode().hex()) for email in emails(60_000)])
    timer = threading.Timer(0.1, db.raw.interrupt)
    timer.start()
    db.fails("interrupted|cancelled", f"SELECT {call}")
    assert not db.raw.in_transaction and len(db.schema()) == 1 and db.value("SELECT count(*) FROM t") == 60_000


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_full_disk(case, journal):
    """A limit on the size of files fails writes to the database, its journal and the temporary files alike."""
    generator, failures = random.Random(journal), 0
    size = case.source.stat().st_size
    for limit in [size // 3] + [generator.randrange(size // 3, size * 3 // 2) for _ in range(2 * SCALE)]:

        def restrict(limit=limit):
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

        process = case.start(f"PRAGMA journal_mode = {journal};", preexec_fn=restrict, restore_signals=False)
        _, error = process.communicate()
        assert process.returncode == 0 or "disk" in error
        assert state(case.path) == (case.old if process.returncode else case.new)
        failures += process.returncode != 0
    assert failures


@pytest.mark.parametrize("case", ["retrain", "disable", "insert"], indirect=True)
def test_a_full_database_keeps_the_connection_usable(case, connect):
    db = connect(case.fresh())
    db.script("PRAGMA max_page_count = 1; BEGIN;")
    db.fails("full", case.sql)
    db.outcome("COMMIT")
    assert state(case.path) == case.old
    db.script(f"PRAGMA max_page_count = 100000; {case.sql};")
    assert state(case.path) == case.new


def test_a_cancel_at_every_point_of_a_small_conversion(connect):
    db = connect()
    db.script("""
        CREATE TABLE t(k TEXT UNIQUE); CREATE TABLE c(k TEXT REFERENCES t(k)); INSERT INTO t VALUES ('a');
        INSERT INTO c VALUES ('a');""")
    before = db.schema()
    # The first two calls of the authorizer come before the statement runs, when an interrupt does nothing.
    for stop_at in itertools.count(2):
        interrupt_at(db, stop_at)
        outcome = db.outcome(OPERATIONS["enable"])
        db.raw.set_authorizer(None)
        assert not db.raw.in_transaction and db.rows("SELECT * FROM t JOIN c USING (k)") == [("a",)]
        assert outcome == [("builtin",)] or "interrupted" in outcome
        if db.schema() != before:
            break
    assert stop_at > 100
    db.check()
