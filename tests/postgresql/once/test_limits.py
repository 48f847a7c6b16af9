"""Long values, long calls and long sessions. $ZTEXT_CALLS and $ZTEXT_MODELS size the tests of memory."""

import os
import zlib
from pathlib import Path

import pytest

CALLS = int(os.environ.get("ZTEXT_CALLS", 100_000))
MODELS = int(os.environ.get("ZTEXT_MODELS", 40))
LIMIT = 256 << 20


def memory(db, field="RssAnon"):
    """Of the server process, in kB."""
    status = Path(f"/proc/{db.pid}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0])


def test_text_past_the_limit_is_refused(shared):
    functions = ["ztext_compress", "ztext_prefix_end", "ztext_normalize", "ztext_sort_key"]
    functions += [f"{codec}_compress" for codec in ["unishox", "tn31", "ppm", "lzw"]]
    for call in [*(f"{function}({{}})" for function in functions), "{}::ztext", "{}::url"]:
        text = f"repeat(repeat('a', 4097), {LIMIT // 4096})"
        shared.fails(f"SELECT {call.format(text)}", state="54000", message=f"longer than the limit of {LIMIT}")


def test_a_few_bytes_that_claim_gigabytes_are_refused_in_little_memory(db):
    calls = [("tn31", bytes.fromhex("016100ffffffff7f81")), ("tn31", bytes.fromhex("7fffffff7f6100"))]
    for codec in ["ppm", "lzw"]:
        # The third byte is the text's length, and the last four are a CRC-32.
        stream = db.one(f"SELECT {codec}_compress('abc')")
        forged = stream[:2] + bytes.fromhex("ffffffff0f") + stream[3:-4]
        calls.append((codec, forged + zlib.crc32(forged).to_bytes(4, "little")))
    before = memory(db, "VmHWM")
    for codec, stream in calls:
        db.fails(f"SELECT {codec}_decompress($1)", stream, state="54000", message=f"{codec}_decompress: .*limit")
    assert memory(db, "VmHWM") - before < 5000


@pytest.mark.parametrize("codec", ["ppm", "lzw"])
def test_a_long_call_is_cancelled_inside_the_codec(db, codec):
    """The server would also notice a cancel once the call had returned, but the sequence would then show it."""
    db.run("CREATE TABLE t (long text, value bytea); ALTER TABLE t ALTER long SET STORAGE EXTERNAL")
    db.run(f"""INSERT INTO t SELECT long, {codec}_compress(long)
               FROM (SELECT string_agg(md5(n::text), '') FROM generate_series(1, 60000) n) texts (long)""")
    for call in [f"{codec}_compress(long)", f"{codec}_decompress(value)"]:
        db.run("CREATE TEMP SEQUENCE returned; SET statement_timeout = 20")
        db.fails(f"SELECT setval('returned', length({call})) FROM t", state="57014", message="statement timeout")
        db.run("RESET statement_timeout")
        assert db.one("SELECT last_value FROM returned") == 1
        db.run("DROP SEQUENCE returned")


@pytest.mark.parametrize(
    "expression",
    [
        "ztext_decompress(ztext_compress(n::text, model), model)",
        "n::text::url::ztext::text || to_json(n::text::url)",
        "(n::text::url = n::text AND n::text::url LIKE ANY ('{1%}'))::text",
        "unishox_decompress(unishox_compress(n::text)) || tn31_decompress(tn31_compress(n::text))",
        "ppm_decompress(ppm_compress(n::text)) || lzw_decompress(lzw_compress(n::text))",
        "ztext_normalize(n || 'é', 'nfd') || ztext_sort_key(n::text)",
    ],
)
def test_memory_stays_flat_over_many_calls(db, expression):
    sql = f"SELECT count({expression}) FROM (SELECT generate_series(1, $1::int) AS n) numbers, ztext_models"
    db.run("SET statement_timeout = 0")
    db.one(sql, 10_000)
    before = memory(db, "VmHWM")
    assert db.one(sql, CALLS) == CALLS
    assert memory(db, "VmHWM") - before < 1500


@pytest.mark.parametrize("method", ["btree", "hash"])
def test_memory_stays_flat_over_many_index_probes(db, method):
    db.run("CREATE TABLE t AS SELECT n::text::url AS k FROM generate_series(1, 999) n")
    db.run(f"CREATE INDEX ON t USING {method} (k)")
    db.run("SET statement_timeout = 0; SET enable_hashjoin = off; SET enable_seqscan = off; SET enable_memoize = off")
    sql = "SELECT count(*) FROM (SELECT generate_series(1, {})::text AS key) numbers JOIN t ON k = key"
    assert "Index Cond" in db.plan(sql.format(CALLS))
    db.one(sql.format(10_000))
    before = memory(db, "VmHWM")
    assert db.one(sql.format(CALLS)) == 999
    assert memory(db, "VmHWM") - before < 1500


def test_memory_stays_flat_over_many_statements_and_errors(db, url_model):
    loop = f"""DO $$ BEGIN FOR n IN 1..{{}} LOOP
        EXECUTE $q$SELECT count(*) FROM (VALUES ('a'::text::url)) v (k) WHERE k LIKE 'a%' OR k = 'b'::text$q$;
        BEGIN PERFORM ztext_decompress(int4send(-n), '{url_model}'); EXCEPTION WHEN data_exception THEN END;
    END LOOP; END $$"""
    db.run("SET statement_timeout = 0;" + loop.format(1000))
    before = memory(db)
    db.run(loop.format(CALLS // 20))
    assert memory(db) - before < 500


def test_memory_stays_flat_over_many_models(db):
    def churn(numbers):
        for n in numbers:
            sql = "SELECT ztext_create_type('z', ztext_train(md5(n::text))) FROM generate_series($1::int, $1 + 99) n"
            db.run(sql, n)
            assert reader.one("SELECT 'abc'::z::text") == "abc"
            db.run("SELECT ztext_drop_type('z')")

    with db.connect() as reader:
        churn(range(10))
        before = memory(reader)
        churn(range(10, 10 + MODELS))
        # The server's own caches keep a few kB for each type that it has seen. A model's tables are far larger.
        assert memory(reader) - before < 300 + 10 * MODELS
