"""The `ztext` command, as a process of its own, on a SQLite file and on a PostgreSQL URL."""

import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg
import pytest
import ztext

SCHEMA = """
CREATE TABLE users (id integer PRIMARY KEY, email text UNIQUE, flag text);
CREATE TABLE pages (id integer PRIMARY KEY, url text, hits integer);
CREATE INDEX pages_url ON pages (url);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 12000)
INSERT INTO users SELECT i, 'customer.number.' || i || '@mail.example.org', 'Y' FROM n;
INSERT INTO pages SELECT id, 'https://shop.example.com/catalogue/spring-collection/item?id=' || (id * 7), 0 FROM users;
"""
ROWS = "SELECT email, flag, url FROM users JOIN pages USING (id) ORDER BY id"


def start(*arguments, prelude="", **options):
    """Starts `python -m ztext`, after some lines of Python."""
    program = f"{prelude}\nimport runpy; runpy.run_module('ztext', run_name='__main__')"
    environment = os.environ | {"PYTHONPATH": str(Path(ztext.__file__).parents[1])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(
        [sys.executable, "-c", program, *map(str, arguments)], env=environment, text=True, **pipes, **options
    )


def command(*arguments, status=0, stdin="", **options):
    process = start(*arguments, **options)
    printed, errors = process.communicate(stdin)
    assert process.returncode == status, printed + errors
    return printed


def fails(message, *arguments, **options):
    """The command prints one line of error, besides the label of a progress bar."""
    process = start(*arguments, **options)
    _, errors = process.communicate()
    [line] = [line for line in errors.splitlines() if line not in ("Compressing", "Decompressing")]
    assert process.returncode == 1 and re.match(f"Error: .*{message}", line), errors


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "it's a #1 app?.db"
    db = sqlite3.connect(path)
    db.executescript(SCHEMA)
    db.close()
    return path


@pytest.fixture
def url(cluster, new_database, monkeypatch):
    monkeypatch.setenv("PATH", f"{cluster.installation.bin}:{os.environ['PATH']}")
    name = new_database()
    cluster.psql(SCHEMA, name)
    return f"postgresql://postgres@/{name}?host={cluster.directory}"


@pytest.fixture(params=["file", "url"])
def database(request):
    return request.getfixturevalue(request.param)


def query(database, sql):
    if isinstance(database, Path):
        db = sqlite3.connect(database, isolation_level=None)
        ztext.load(db)
    else:
        db = psycopg.connect(database, autocommit=True)
    try:
        cursor = db.execute(sql)
        return cursor.fetchall() if cursor.description else None
    finally:
        db.close()


def compressed(database):
    return sorted(column["column_name"] for column in json.loads(command("status", database, "--json"))["columns"])


def test_plan_shrink_status_verify_and_disable(database):
    rows = query(database, ROWS)
    printed = command("plan", database)
    assert re.search(
        r"(?s)^Column .*\npages.url .*\nusers.email .*\nTotal, 2 columns .*users.flag.*would go from", printed
    )
    planned = json.loads(command("plan", database, "--json"))
    assert [(c["column_name"], c["action"]) for c in planned["columns"]] == [
        ("url", "compress"),
        ("email", "compress"),
        ("flag", "leave"),
    ]
    assert "Nothing is worth" in command("plan", database, "--min-saving", 10**9)
    assert "pages" not in command("plan", database, "users")

    assert "Compress 2 columns?" in command("shrink", database, stdin="n\n", status=1) and compressed(database) == []
    assert "Compressed 2 columns. The database went from" in command("shrink", database, stdin="y\n")
    size = json.loads(command("status", database, "--json"))["database_bytes"]
    assert planned["saving_bytes"] == pytest.approx(planned["database_bytes"] - size, rel=0.15)
    assert "2 compressed columns" in command("status", database) and query(database, ROWS) == rows
    assert command("verify", database, "users") == "users.email: 12,000 values, all sound\n"
    assert "Nothing is worth" in command("shrink", database)

    assert "Took 1 column back" in command("disable", database, "users") and compressed(database) == ["url"]
    assert "Took 1 column back" in command("disable", database) and query(database, ROWS) == rows


# Permissions do not apply to root. So this gives up root's rights, once all that it needs is loaded.
AS_NOBODY = """
import os, sqlite3, ztext, ztext._command.sqlite
ztext.load(sqlite3.connect(":memory:"))
if os.geteuid() == 0:
    os.setuid(65534)
ztext._command.main()
"""


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_plan_needs_no_write_access_and_shrink_says_that_it_does(file, journal):
    query(file, f"PRAGMA journal_mode = {journal}")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        copy = Path(shutil.copy(file, folder))
        copy.chmod(0o444)
        copy.parent.chmod(0o555)
        assert "Total, 2 columns" in command("plan", copy, prelude=AS_NOBODY)
        fails("cannot be written", "shrink", copy, "--yes", prelude=AS_NOBODY)
        assert list(copy.parent.iterdir()) == [copy] and copy.read_bytes() == file.read_bytes()


@pytest.mark.parametrize("mode", [0o444, 0o666])
def test_a_plan_leaves_no_files_of_wal_mode_behind(file, mode):
    """They would belong to the visitor, and could keep the application from writing."""
    query(file, "PRAGMA journal_mode = WAL")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        copy = Path(shutil.copy(file, folder))
        copy.chmod(mode)
        copy.parent.chmod(0o777)
        assert "Total, 2 columns" in command("plan", copy, prelude=AS_NOBODY)
        assert list(copy.parent.iterdir()) == [copy] and copy.read_bytes() == file.read_bytes()


def test_a_file_can_be_read_after_its_writer_was_killed(file):
    killed = f"""
import os, sqlite3
db = sqlite3.connect({str(file)!r})
db.executescript("PRAGMA cache_size = 5; BEGIN; UPDATE pages SET hits = 7")
os._exit(0)"""
    subprocess.run([sys.executable, "-c", killed], check=True)
    assert Path(f"{file}-journal").exists() and compressed(file) == []


def test_shrink_keeps_every_rowid(file):
    for table in ["large", "small"]:
        query(file, f"CREATE TABLE {table} AS SELECT url FROM pages LIMIT {10 if table == 'small' else -1}")
        query(file, f"DELETE FROM {table} WHERE rowid % 3 = 1")
    rowids = "SELECT rowid, url FROM large UNION ALL SELECT rowid, url FROM small"
    before = query(file, rowids)
    assert "Compressed 3 columns" in command("shrink", file, "--yes")
    assert query(file, rowids) == before
    assert query(file, "SELECT name FROM sqlite_master WHERE type = 'index' AND tbl_name GLOB '[ls]*'") == []


def test_a_plan_counts_what_vacuum_gives_back_from_other_tables(file):
    query(file, "CREATE TABLE numbers AS SELECT id, zeroblob(200) FROM pages")
    query(file, "DELETE FROM numbers WHERE rowid % 2")
    planned = json.loads(command("plan", file, "--json"))
    command("shrink", file, "--yes")
    saving = planned["database_bytes"] - file.stat().st_size
    assert planned["saving_bytes"] + planned["free_bytes"] == pytest.approx(saving, rel=0.15)


def test_a_table_is_named_as_the_plan_prints_it_or_as_sql_does(database):
    query(database, 'ALTER TABLE users RENAME TO "My Users"')
    assert "Compressed 1 column." in command("shrink", database, "My Users", "--yes")
    for name in ["My Users", '"My Users"']:
        assert command("verify", database, name) == "My Users.email: 12,000 values, all sound\n"
    assert "Took 1 column back" in command("disable", database, "My Users")


def test_a_schema_that_needs_the_application_says_so(file):
    db = sqlite3.connect(file)
    db.create_collation("own", lambda a, b: (a > b) - (a < b))
    db.execute("CREATE INDEX sorted ON users (flag COLLATE own)")
    db.close()
    fails("only your application has .no such collation sequence: own", "shrink", file, "--yes")
    assert compressed(file) == []


def test_each_trouble_with_a_file_gets_one_line(file, tmp_path):
    fails("cannot open .*none.db: No such file", "shrink", tmp_path / "none.db")
    assert not (tmp_path / "none.db").exists()
    fails("Is a directory", "plan", tmp_path)
    fails("must be the path of a SQLite file", "plan", "mysql://localhost/app")
    fails("no such table: none", "plan", file, "none")
    fails("no such table: none", "verify", file, "none")
    fails("cannot read .*none.sql", "check", file, tmp_path / "none.sql")
    (tmp_path / "text.db").write_text("not a database " * 100)
    fails("is not a SQLite database", "plan", tmp_path / "text.db")
    little_room = "import shutil, types; shutil.disk_usage = lambda _: types.SimpleNamespace(free=4096)"
    fails("has 4 kB free, and this needs about", "shrink", file, "--yes", prelude=little_room)

    other = sqlite3.connect(file, isolation_level=None)
    other.execute("BEGIN IMMEDIATE")
    fails("is locked by another connection", "shrink", file, "--yes", "--lock-timeout", 0.05)
    other.close()
    with file.open("r+b") as damaged:
        damaged.seek(file.stat().st_size // 8192 * 4096)
        damaged.write(b"\xff" * 4096)
    fails("is damaged", "shrink", file, "--yes")


def test_a_python_without_extensions_uses_apsw_or_says_so(file):
    unable = "import sqlite3; sqlite3.Connection = type('Connection', (), {})"
    fails(
        "cannot load extensions: pip install apsw",
        "plan",
        file,
        prelude=f"{unable}; import sys; sys.modules['apsw'] = None",
    )
    assert "Compressed 2 columns" in command("shrink", file, "--yes", prelude=unable)
    assert "1 would fail" not in command("check", file, "-", stdin="SELECT * FROM users", prelude=unable)


def test_verify_names_a_damaged_column(file):
    command("shrink", file, "--yes")
    query(file, "UPDATE users_ztext SET email = 'plain' WHERE id = 7")
    printed = command("verify", file, status=1)
    assert "pages.url: 12,000 values" in printed and re.search(r"users.email: .*\"id\" = 7", printed)


def test_ctrl_c_leaves_a_file_as_it_was_and_a_second_run_finishes_a_vacuum(file):
    process = start("shrink", file, "--yes")
    assert process.stderr.readline() == "Compressing\n"
    process.send_signal(signal.SIGINT)
    _, errors = process.communicate()
    assert process.returncode == 1 and errors.split() == ["Aborted!"] and compressed(file) == []
    size = file.stat().st_size
    command("shrink", file, "--yes", "--no-vacuum")
    assert file.stat().st_size >= size
    command("shrink", file, "--yes")
    assert file.stat().st_size < size / 2


def test_each_trouble_with_a_server_gets_one_line(cluster, url):
    fails("needs the psycopg driver", "plan", url, prelude="import sys; sys.modules['psycopg'] = None")
    fails('database "none" does not exist', "plan", f"postgresql://postgres@/none?host={cluster.directory}")
    fails("lacks the ztext extension: run CREATE", "plan", f"postgresql://postgres@/postgres?host={cluster.directory}")
    fails('relation "none" does not exist', "plan", url, "none")
    query(url, "CREATE ROLE visitor LOGIN")
    visitor = url.replace("postgres@", "visitor@")
    fails("GRANT EXECUTE ON FUNCTION ztext_shrink TO visitor", "shrink", visitor, "--yes")
    fails("must be owner of table", "plan", visitor, "users")
    fails("visitor owns none of the tables; connect as their owner .postgres", "plan", visitor)
    query(url, "ALTER TABLE users OWNER TO visitor")
    assert "leaves out 1 table owned by postgres" in start("plan", visitor).communicate()[1]
    fails("lacks the extension pg_stat_statements", "check", url, "--pg-stat-statements")


def test_each_group_commits_by_itself_and_a_second_run_does_the_rest(url):
    with psycopg.connect(url) as reader:
        reader.execute("SELECT FROM pages LIMIT 1")
        fails("public.pages stayed locked", "shrink", url, "--yes", "--lock-timeout", 0.05, "--attempts", 2)
        assert compressed(url) == ["email"]

        # This run waits, times out, and gets the lock at a later attempt.
        process = start("shrink", url, "--yes", "--lock-timeout", 0.2, "--attempts", 100)
        for is_waiting in [True, False]:
            while query(url, "SELECT bool_or(NOT granted) FROM pg_locks") != [(is_waiting,)]:
                assert process.poll() is None
                time.sleep(0.01)
    printed, _ = process.communicate()
    assert process.returncode == 0 and "Compressed 1 column." in printed and compressed(url) == ["email", "url"]


def test_the_plan_of_shrink_waits_for_a_lock_too(url):
    with psycopg.connect(url) as writer:
        writer.execute("LOCK pages")
        process = start("shrink", url, "--yes", "--lock-timeout", 0.1, "--attempts", 100)
        assert process.stderr.readline().startswith("Waiting for a table")
    assert "Compressed 2 columns." in process.communicate()[0]


def test_a_group_that_fails_does_not_stop_the_others(url):
    query(
        url,
        """CREATE FUNCTION refuse() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
               IF pg_event_trigger_table_rewrite_oid() = 'public.pages'::regclass THEN RAISE 'not today'; END IF;
           END $$;
           CREATE EVENT TRIGGER refuse ON table_rewrite EXECUTE FUNCTION refuse()""",
    )
    fails("public.pages: not today; 1 column changed", "shrink", url, "--yes")
    assert compressed(url) == ["email"]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_the_server_stops_working_when_the_command_is_ended(url, ending):
    is_waiting = "SELECT bool_or(NOT granted) FROM pg_locks"
    with psycopg.connect(url) as reader:
        reader.execute("SELECT FROM pages LIMIT 1")
        process = start("shrink", url, "--yes", "--lock-timeout", 600)
        while query(url, is_waiting) != [(True,)]:
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(ending)
        process.communicate()
        deadline = time.monotonic() + 30
        while query(url, is_waiting) != [(False,)]:
            assert time.monotonic() < deadline
            time.sleep(0.01)
    assert "url" not in compressed(url)


def findings(printed):
    """The verdict of each listed statement, by the statement's first 30 characters."""
    return {
        sql[:30]: verdict for verdict, sql in re.findall(r"(?m)^(Would fail|Would lose|Not tried).*\n  (.*)", printed)
    }


def test_check_on_sqlite(file, tmp_path):
    problems = {
        "INSERT INTO users VALUES (1, ?, 'a;b') ON CONFLICT DO NOTHING": "Would fail",
        "ALTER TABLE pages ADD COLUMN title TEXT": "Would fail",
        "DROP TABLE users": "Would fail",
        "SELECT DISTINCT url FROM pages": "Would lose",
        "SELECT * FROM nowhere": "Not tried",
        f"VACUUM /* of a scratch copy */ INTO '{tmp_path}/copy.db'": "Not tried",
    }
    fine = [
        "-- A comment; with a semicolon\nSELECT * FROM users WHERE email = :email LIMIT ?",
        "DELETE FROM pages WHERE hits %% 2 = %s",
        "SELECT id FROM pages WHERE url >= %s ORDER BY url",
    ]
    before = file.read_bytes()
    (tmp_path / "app.sql").write_text(";\n".join([*fine, "SELECT min(email) FROM users", *problems]))
    printed = command("check", file, tmp_path / "app.sql", status=1)
    expected = {"SELECT min(email) FROM users": "Would lose"} | problems
    assert findings(printed) == {sql[:30]: verdict for sql, verdict in expected.items()}
    assert "3 fine" in printed and file.read_bytes() == before and not (tmp_path / "copy.db").exists()
    command("shrink", file, "users", "--yes")
    assert "3 fine" in command("check", file, "-", stdin=";".join(fine))


def test_check_on_postgresql(cluster, url, tmp_path):
    problems = {
        "WITH RECURSIVE r AS (SELECT email FROM users UNION SELECT lower(email) FROM r) TABLE r": "Would fail",
        "SELECT array_agg(url) @> $1::text[] FROM pages": "Would fail",
        "SELECT id FROM pages ORDER BY url::text LIMIT $1": "Would lose",
        "SELECT * FROM nowhere": "Not tried",
        "DROP DATABASE postgres": "Not tried",
    }
    fine = [
        "SELECT $a$;$a$, E'\\';' FROM users WHERE email = $1",
        "DELETE FROM pages WHERE url = %s AND hits %% 2 = 0",
        "SELECT pg_terminate_backend(pg_backend_pid())",
        "CREATE INDEX CONCURRENTLY ON pages (url text_pattern_ops)",
    ]
    rows = query(url, ROWS)
    (tmp_path / "app.sql").write_text(";\n".join([*problems, *fine]))
    printed = command("check", url, tmp_path / "app.sql", status=1)
    assert findings(printed) == {sql[:30]: verdict for sql, verdict in problems.items()} and "4 fine" in printed
    assert query(url, ROWS) == rows and compressed(url) == []
    assert query(url, "SELECT datname FROM pg_database WHERE datname ~ '^ztext_check'") == []


def test_check_takes_what_the_server_has_recorded(cluster, url):
    from cluster import Cluster

    with Cluster(cluster.installation, {"shared_preload_libraries": "pg_stat_statements"}) as own:
        own.psql(f"""CREATE EXTENSION ztext; {SCHEMA} CREATE EXTENSION pg_stat_statements;
            SELECT pg_stat_statements_reset();
            SELECT array_agg(email) @> ARRAY['a'::text] FROM users WHERE now() > now() - interval '1 day';
            SELECT id FROM users WHERE email = 'a'""")
        printed = command(
            "check",
            f"postgresql://postgres@/postgres?host={own.directory}",
            "--pg-stat-statements",
            "--scratch",
            url,
            status=1,
        )
    assert findings(printed) == {"SELECT array_agg(email) @> ARR": "Would fail"}
