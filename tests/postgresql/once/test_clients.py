"""Real clients, by their usual calls. Each writes TEXTS into t and reads them back.

With ztext preloaded no client has a cast or any set-up. Without, each has what the guide gives for it.
"""

import asyncio
import contextlib
import os
import subprocess
from pathlib import Path

import asyncpg
import psycopg
import psycopg2
import pytest
from adbc_driver_postgresql import dbapi as adbc
from cluster import STAGES
from psycopg.types import TypeInfo
from psycopg.types.string import TextBinaryLoader, TextLoader
from support import AWKWARD as TEXTS

CLIENTS = Path(__file__).parents[1] / "clients"


@pytest.fixture(params=["ztext", "url", "ztext_collated(99)"], autouse=True)
def type(request, db):
    db.run(f"CREATE TABLE t (id int, k {request.param} PRIMARY KEY)")
    yield request.param.partition("(")[0]
    assert db.column("SELECT k FROM t ORDER BY id") == TEXTS


@pytest.fixture(params=[False, True], ids=["alone", "preloaded"])
def preloaded(request, db):
    if request.param:
        db.run(f"ALTER DATABASE {db.name} SET session_preload_libraries = 'ztext'")
    return request.param


@pytest.fixture
def cast(preloaded):
    return "" if preloaded else "::text"


def run(*command):
    subprocess.run([*map(str, command), *TEXTS], check=True, env=os.environ | {"LC_ALL": "C.UTF-8"})


def test_psql(db):
    for number, text in enumerate(TEXTS):
        script = f"INSERT INTO t VALUES ({number}, :'text'); SELECT k FROM t WHERE k = :'text'; SELECT :'text'"
        output = db.cluster.psql(script, db.name, "-0", "-v", f"text={text}")
        stored, literal, _ = output.split("\0")
        assert stored == literal


@pytest.mark.parametrize("format", ["text", "csv", "binary"])
def test_copy_reads_and_writes_what_it_does_for_text(db, format):
    def psql(command, stdin=b""):
        return db.cluster.installation.run(
            "psql", "-Xq", "-d", db.dsn, "-c", f"{command} (FORMAT {format})", stdin=stdin
        )

    db.run("CREATE TABLE twin (id int, k text)")
    db.fill("twin", TEXTS)
    data = psql("COPY twin TO STDOUT")
    psql("COPY t FROM STDIN", data)
    assert psql("COPY t TO STDOUT") == data


@pytest.fixture
def connection(db, preloaded):
    with psycopg.connect(db.dsn, autocommit=True) as connection:
        yield connection


def test_psycopg(connection, type, preloaded):
    connection.cursor().executemany("INSERT INTO t VALUES (%s, %s)", enumerate(TEXTS))
    for text in TEXTS:
        for placeholder in ["%s", "%b"]:
            assert connection.execute(f"SELECT k FROM t WHERE k = {placeholder}", [text]).fetchall() == [(text,)]
    assert connection.execute("SELECT count(*) FROM t WHERE k = ANY (%s)", [TEXTS]).fetchone() == (len(TEXTS),)

    if not preloaded:
        info = TypeInfo.fetch(connection, type)
        info.register(connection)
        connection.adapters.register_loader(info.oid, TextLoader)
        connection.adapters.register_loader(info.oid, TextBinaryLoader)
    for binary in [False, True]:
        query = "SELECT k, array_agg(k) OVER (ORDER BY id) FROM t ORDER BY id DESC"
        assert connection.execute(query, binary=binary).fetchone() == (TEXTS[-1], TEXTS)
        with connection.transaction(), connection.cursor("named", binary=binary) as cursor:
            assert cursor.execute(query).fetchone() == (TEXTS[-1], TEXTS)


def test_psycopg2(db, cast):
    with contextlib.closing(psycopg2.connect(db.dsn)) as connection, connection:
        connection.cursor().executemany("INSERT INTO t VALUES (%s, %s)", enumerate(TEXTS))
        for cursor in [connection.cursor(), connection.cursor("named")]:
            cursor.execute(f"SELECT min(k), array_agg(k{cast} ORDER BY id) FROM t WHERE k = ANY (%s)", [TEXTS])
            assert cursor.fetchall() == [("", TEXTS)]


def test_adbc(db, cast):
    url = f"postgresql://postgres@127.0.0.1:{db.cluster.port}/{db.name}"
    with adbc.connect(url, autocommit=True) as connection, connection.cursor() as cursor:
        cursor.executemany("INSERT INTO t VALUES ($1, $2)", list(enumerate(TEXTS)))
        cursor.execute(f"SELECT k{cast}, ARRAY[k{cast}] AS ks FROM t ORDER BY id")
        assert cursor.fetch_arrow_table().to_pydict() == {"k": TEXTS, "ks": [[text] for text in TEXTS]}
        cursor.execute(f"SELECT k{cast} FROM t WHERE k = $1", [TEXTS[-1]])
        assert cursor.fetchall() == [(TEXTS[-1],)]


def test_asyncpg(db, type, preloaded):
    async def session():
        connection = await asyncpg.connect(
            host=str(db.cluster.directory), port=db.cluster.port, database=db.name, user="postgres"
        )
        await connection.executemany("INSERT INTO t VALUES ($1, $2)", enumerate(TEXTS))
        assert [await connection.fetchval("SELECT k FROM t WHERE k = $1", text) for text in TEXTS] == TEXTS
        assert await connection.fetchval("SELECT count(*) FROM t WHERE k = ANY ($1)", TEXTS) == len(TEXTS)

        await connection.execute("TRUNCATE t")
        if not preloaded:
            await connection.set_builtin_type_codec(type, codec_name="text")
        await connection.copy_records_to_table("t", records=enumerate(TEXTS))
        assert await connection.fetchval("SELECT array_agg(k ORDER BY id) FROM t") == TEXTS
        await connection.close()

    asyncio.run(session())


def test_node_pg(db, cast):
    run("node", CLIENTS / "client.mjs", db.cluster.directory, db.cluster.port, db.name, cast)


def test_rust_postgres(db, cast):
    run(STAGES / "rust-client/debug/ztext-postgres-client", db.dsn, cast)


def test_go_pq(db, cast):
    run(STAGES / "go-client", db.dsn, cast)


def test_jdbc(db, cast):
    url = f"jdbc:postgresql://127.0.0.1:{db.cluster.port}/{db.name}"
    run("java", "-cp", "/usr/share/java/postgresql.jar", CLIENTS / "Client.java", url, cast)
