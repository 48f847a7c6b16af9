"""Crashes, cancels, a full disk and concurrent use, during conversions. $ZTEXT_FAULTS is the rounds of each test."""

import contextlib
import itertools
import os
import random
import shutil
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from cluster import Cluster
from support import Database, urls, wait_for

ROUNDS = int(os.environ.get("ZTEXT_FAULTS", 2))
KEYS = urls(4000)
BULK = "INSERT INTO child SELECT -1, k FROM parent, generate_series(1, 3)"
# What to do first, and the statement that the fault hits.
OPERATIONS = {
    "enable": ("", "SELECT ztext_enable('parent', 'k')"),
    "retrain": ("SELECT ztext_enable('parent', 'k', 'builtin')", "SELECT ztext_retrain('parent', 'k')"),
    "disable": ("SELECT ztext_enable('parent', 'k')", "SELECT ztext_disable('parent', 'k')"),
    "shrink": ("", "SELECT ztext_shrink(NULL, 'min_saving=0')"),
    "disable all": ("SELECT ztext_enable('parent', 'k')", "SELECT ztext_disable_all()"),
    "bulk insert": ("SELECT ztext_enable('parent', 'k')", BULK),
}


@pytest.fixture(scope="module")
def own_cluster(installation):
    with Cluster(installation, {"autovacuum": "off"}) as cluster:
        yield cluster


def make_tables(db):
    db.run("""
        CREATE TABLE parent (id int, k varchar(90) PRIMARY KEY CHECK (k <> ''));
        CREATE TABLE child (id int, k text REFERENCES parent); CREATE INDEX ON child (k text_pattern_ops)
    """)
    db.fill("parent", KEYS)
    db.fill("child", KEYS)


def state(db):
    """Checks the rows and the indexes, and returns all that an operation may change."""
    for table in ["parent", "child"]:
        assert db.column(f"SELECT k FROM {table} WHERE id >= 0 ORDER BY id") == KEYS
    db.check_indexes()
    db.run("SELECT ztext_verify(table_name, column_name) FROM ztext_columns")
    return db.rows("""
        SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
        UNION ALL SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace
        UNION ALL SELECT c::text FROM ztext_columns c UNION ALL SELECT model FROM ztext_models
        UNION ALL SELECT original::text FROM ztext_internal.originals
        UNION ALL SELECT count(*)::text FROM child ORDER BY 1
    """)


def kill(db, rng, seconds):
    return threading.Timer(rng.uniform(0, 1.2 * seconds), os.kill, [db.pid, signal.SIGKILL])


def cancel(db, rng, seconds):
    return threading.Timer(rng.uniform(0, seconds), db.connection.cancel_safe)


def fill_disk(db, rng, _):
    """Writes past a point in any file now fail, in the tables and in the WAL, with no need to mount anything."""
    db.cluster.installation.run(
        shutil.which("prlimit"), f"--pid={db.pid}", f"--fsize={rng.randrange(1 << 17)}", as_server=True
    )
    return threading.Timer(0, lambda: None)


def reconnect(cluster, name, old_pid):
    """A killed process that is still there has not been noticed yet, and the server is about to restart."""
    wait_for(lambda: not os.path.exists(f"/proc/{old_pid}"))
    opened = []

    def connects():
        with contextlib.suppress(psycopg.OperationalError):
            opened.append(Database(cluster, name))
        return opened

    wait_for(connects)
    return opened[0]


@pytest.mark.parametrize("fault", [kill, cancel, fill_disk])
@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_fault_leaves_the_old_form_or_the_new(own_cluster, operation, fault):
    prepare, statement = OPERATIONS[operation]
    rng = random.Random(operation)
    template = own_cluster.create_database()
    with Database(own_cluster, template) as db:
        db.run("CREATE EXTENSION ztext")
        make_tables(db)
        db.run(prepare)
        old = state(db)
    with Database(own_cluster, own_cluster.create_database(f"TEMPLATE {template}")) as db:
        started = time.monotonic()
        db.run(statement)
        seconds = time.monotonic() - started
        new = state(db)
    assert old != new

    interrupted = 0
    while interrupted < ROUNDS:
        name = own_cluster.create_database(f"TEMPLATE {template} STRATEGY file_copy")
        with Database(own_cluster, name) as db:
            pid, timer = db.pid, fault(db, rng, seconds)
            timer.start()
            try:
                db.run(statement)
                allowed = [new]
            except psycopg.OperationalError as error:
                interrupted += 1
                # A connection that was lost may have committed first.
                allowed = [old] if error.sqlstate and not db.connection.broken else [old, new]
            except psycopg.InternalError as error:
                assert "File too large" in str(error)
                interrupted += 1
                allowed = [old, new]
            timer.join()
        with reconnect(own_cluster, name, pid) as db:
            assert state(db) in allowed
        own_cluster.psql(f"DROP DATABASE {name} WITH (FORCE)")


def test_readers_and_writers_during_conversions(db, url_model):
    """Their statements are prepared, so their parameters keep whatever type the column had at the time."""
    make_tables(db)
    done, written, reads = threading.Event(), [], []
    # A cached plan whose result type changed, and a deadlock over the two tables.
    clean = (psycopg.errors.FeatureNotSupported, psycopg.errors.DeadlockDetected)

    def repeat(action):
        with db.connect() as session:
            session.connection.prepare_threshold = 0
            for n in itertools.count():
                if done.wait(0.002):
                    return
                try:
                    action(session, n)
                except clean:
                    session.run("DISCARD ALL")

    def write(session, n):
        session.run("INSERT INTO parent VALUES (-1, $1)", f"é {n}")
        written.append(f"é {n}")

    def read(session, n):
        key = KEYS[n % len(KEYS)]
        assert session.column("SELECT k FROM parent JOIN child USING (k) WHERE k = $1", key) == [key]
        reads.append(key)

    calls = ["enable('parent', 'k', 'builtin')", f"retrain('child', 'k', '{url_model}')", "retrain('parent', 'k')"]
    with ThreadPoolExecutor() as pool:
        sessions = [pool.submit(repeat, action) for action in [write, read]]
        try:
            for call in [*calls, "disable('parent', 'k')"] * ROUNDS:
                seen = len(written), len(reads)
                wait_for(lambda call=call: succeeds(db, f"SELECT ztext_{call}"))
                wait_for(lambda seen=seen: len(written) > seen[0] + 2 and len(reads) > seen[1] + 2, seconds=20)
                db.run("SELECT ztext_verify(table_name, column_name) FROM ztext_columns")
        finally:
            done.set()
            for session in sessions:
                session.result()
    assert sorted(db.column("SELECT k FROM parent WHERE id < 0")) == sorted(written)
    db.check_indexes()


def succeeds(db, statement):
    with contextlib.suppress(psycopg.errors.DeadlockDetected):
        return db.run(statement)


def run_behind(db, other, statement):
    """Starts a statement on `other`, commits `db` once that is waiting for it, and returns the statement's rows."""
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(other.column, statement)
        try:
            wait_for(lambda: waiting.done() or db.one("SELECT pg_blocking_pids($1)", other.pid))
        finally:
            db.run("COMMIT")
        return waiting.result()


def test_two_conversions_of_one_column_give_one_model(db):
    make_tables(db)
    db.run("BEGIN")
    model = db.one("SELECT ztext_enable('parent', 'k')")
    with db.connect() as other:
        assert run_behind(db, other, "SELECT ztext_enable('child', 'k')") == [model]


def test_a_type_is_not_dropped_under_a_conversion(db, url_model):
    make_tables(db)
    db.run(f"BEGIN; SELECT ztext_enable('parent', 'k', '{url_model}')")
    with db.connect() as other, pytest.raises(psycopg.errors.DependentObjectsStillExist):
        run_behind(db, other, "SELECT ztext_drop_type('url')")


def test_a_conversion_does_not_take_a_type_that_is_being_dropped(db, url_model):
    make_tables(db)
    db.run("BEGIN; SELECT ztext_drop_type('url')")
    with db.connect() as other, pytest.raises(psycopg.errors.UndefinedObject, match="unknown model"):
        run_behind(db, other, f"SELECT ztext_enable('parent', 'k', '{url_model}')")


def test_an_older_snapshot_sees_an_empty_table_as_the_guide_says(db):
    make_tables(db)
    with db.connect() as old:
        old.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        db.run("SELECT ztext_enable('parent', 'k', 'builtin')")
        assert old.one("SELECT count(*) FROM parent") == 0
