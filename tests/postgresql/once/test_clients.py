"""Real clients, by their usual calls. Each writes TEXTS into t and reads them back."""

import asyncio
import os
import subprocess
from pathlib import Path

import asyncpg
import psycopg
import pytest
from cluster import STAGES
from psycopg.types import TypeInfo
from psycopg.types.string import TextBinaryLoader, TextLoader
from support import AWKWARD as TEXTS

CLIENTS = Path(__file__).parents[1] / "clients"


@pytest.fixture(params=["ztext", "url"], autouse=True)
def type(request, db):
    db.run(f"CREATE TABLE t (id int, k {request.param} PRIMARY KEY)")
    yield request.param
    assert db.column("SELECT k FROM t ORDER BY id") == TEXTS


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
def connection(db):
    with psycopg.connect(db.dsn, autocommit=True) as connection:
        yield connection


def test_psycopg(connection, type):
    connection.cursor().executemany("INSERT INTO t VALUES (%s, %s)", enumerate(TEXTS))
    for text in TEXTS:
        for placeholder in ["%s", "%b"]:
            assert connection.execute(f"SELECT k FROM t WHERE k = {placeholder}", [text]).fetchall() == [(text,)]
    assert connection.execute("SELECT count(*) FROM t WHERE k = ANY (%s)", [TEXTS]).fetchone() == (len(TEXTS),)

    # Binary results and arrays need the set-up that the guide gives.
    info = TypeInfo.fetch(connection, type)
    info.register(connection)
    connection.adapters.register_loader(info.oid, TextLoader)
    connection.adapters.register_loader(info.oid, TextBinaryLoader)
    for binary in [False, True]:
        found = connection.execute("SELECT max(k), array_agg(k ORDER BY id) FROM t", binary=binary).fetchone()
        assert found == (max(TEXTS), TEXTS)


def test_asyncpg(db):
    async def session():
        connection = await asyncpg.connect(
            host=str(db.cluster.directory), port=db.cluster.port, database=db.name, user="postgres"
        )
        await connection.executemany("INSERT INTO t VALUES ($1, $2)", enumerate(TEXTS))
        assert [await connection.fetchval("SELECT k FROM t WHERE k = $1", text) for text in TEXTS] == TEXTS
        assert await connection.fetchval("SELECT count(*) FROM t WHERE k = ANY ($1)", TEXTS) == len(TEXTS)

        # COPY and array results need the set-up that the guide gives.
        await connection.execute("TRUNCATE t")
        for name in ["ztext", "url"]:
            await connection.set_builtin_type_codec(name, codec_name="text")
        await connection.copy_records_to_table("t", records=enumerate(TEXTS))
        assert await connection.fetchval("SELECT array_agg(k ORDER BY id) FROM t") == TEXTS
        await connection.close()

    asyncio.run(session())


def test_node_pg(db):
    run("node", CLIENTS / "client.mjs", db.cluster.directory, db.cluster.port, db.name)


def test_rust_postgres(db):
    run(STAGES / "rust-client/debug/ztext-postgres-client", db.dsn)


def test_jdbc(db):
    url = f"jdbc:postgresql://127.0.0.1:{db.cluster.port}/{db.name}"
    run("java", "-cp", "/usr/share/java/postgresql.jar", CLIENTS / "Client.java", url)
