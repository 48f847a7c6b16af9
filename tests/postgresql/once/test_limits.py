"""Long values, long calls and long sessions. $ZTEXT_CALLS and $ZTEXT_MODELS size the tests of memory."""

import os
import shutil
import zlib
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

CALLS = int(os.environ.get("ZTEXT_CALLS", 100_000))
MODELS = int(os.environ.get("ZTEXT_MODELS", 40))
LIMIT = 256 << 20


def memory(db, field="RssAnon"):
    """Of the server process, in kB."""
    status = Path(f"/proc/{db.pid}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0])


@contextmanager
def peak_grows_by_less_than(db, kilobytes):
    """Leaves out pages of files, such as the built-in model's tables, which are read as new values need them."""
    peak = memory(db, "VmHWM")
    files = memory(db, "RssFile")
    yield
    new_files = max(0, memory(db, "RssFile") - files)
    assert memory(db, "VmHWM") - peak - new_files < kilobytes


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


def cap_memory(db, more_kb):
    limit = (memory(db, "VmSize") + more_kb) << 10
    db.cluster.installation.run(shutil.which("prlimit"), f"--pid={db.pid}", f"--as={limit}:", as_server=True)


def test_a_unishox_stream_of_gigabytes_stops_at_the_limit_or_at_a_cap(db):
    """The format states no length, so the decoder learns it as it goes. Eight of the longest runs fill whole bytes."""
    two, ten = (db.one("SELECT unishox_compress(repeat('a', $1))", 1 + runs * 67_735) for runs in [2, 10])
    bomb = ten[: len(two) - 2] + ten[len(two) - 2 : len(ten) - 2] * 4000
    db.fails("SELECT unishox_decompress($1)", bomb, state="54000", message=f"limit of {LIMIT}")
    cap_memory(db, 50_000)
    db.fails("SELECT unishox_decompress($1)", bomb, state="53200", message="unishox_decompress: out of memory")


@pytest.mark.parametrize(
    "call",
    [
        *(f"{codec}_decompress({codec}_compress(long))" for codec in ["ztext", "unishox", "tn31", "ppm", "lzw"]),
        "long::url::text",
        "ztext_sort_key(ztext_normalize(long, 'nfd'))",
    ],
)
def test_running_out_of_memory_is_an_error(db, call):
    db.run("CREATE TABLE t AS SELECT repeat('café ', 500000) AS long")
    db.run("SELECT ztext_sort_key('é'::url::text)")
    for failures in range(20):
        cap_memory(db, int(4000 * 1.3**failures))
        try:
            db.run(f"SELECT length({call}) FROM t")
            break
        except psycopg.errors.OutOfMemory:
            assert db.one("SELECT 1") == 1
    assert 0 < failures < 19


def test_an_allocation_that_was_not_asked_for_ends_only_its_session(db):
    """The bounds of a prefix search copy its pattern without asking first."""
    db.run("CREATE TABLE t (k url PRIMARY KEY); CREATE TABLE long (pattern text)")
    db.run("ALTER TABLE long ALTER pattern SET STORAGE EXTERNAL; INSERT INTO long VALUES (repeat('a', 40000000))")
    bound = db.one("SELECT prefix || 'bound' FROM ztext_internal.types WHERE type = 'url'::regtype")
    with db.connect() as doomed:
        doomed.run("BEGIN; INSERT INTO t VALUES ('rolled back')")
        cap_memory(doomed, 60_000)
        doomed.fails(f"SELECT {bound}(pattern, false, true) FROM long", state="53200", message="ztext: out of memory")
    assert db.one("SELECT count(*) FROM t") == 0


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
    with peak_grows_by_less_than(db, 1500):
        assert db.one(sql, CALLS) == CALLS


@pytest.mark.parametrize("method", ["btree", "hash"])
def test_memory_stays_flat_over_many_index_probes(db, method):
    db.run("CREATE TABLE t AS SELECT n::text::url AS k FROM generate_series(1, 999) n")
    db.run(f"CREATE INDEX ON t USING {method} (k)")
    db.run("SET statement_timeout = 0")
    for other_plan in ["hashjoin", "mergejoin", "seqscan", "memoize"]:
        db.run(f"SET enable_{other_plan} = off")
    sql = "SELECT count(*) FROM (SELECT generate_series(1, {})::text AS key) numbers JOIN t ON k = key"
    assert "Index Cond" in db.plan(sql.format(CALLS))
    db.one(sql.format(10_000))
    with peak_grows_by_less_than(db, 1500):
        assert db.one(sql.format(CALLS)) == 999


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
