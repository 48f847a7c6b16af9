"""Memory stays flat, and running out of it is an error. Each test has a process of its own."""

import subprocess
import sys

import pytest
from support import LIBRARY, SCALE, shell

SIZE = ".shell ps -o rss= -p $PPID\n"
# A leak of one small allocation a call would be several times this.
SLACK_KB = 2000


def growth(setup, work):
    """How much the process grows in nine more rounds of `work`, after the first."""
    output = shell(":memory:", f".output /dev/null\n{setup}\n{work}\n{SIZE}" + f"{work}\n" * 9 + SIZE)
    first, last = map(int, output.split())
    return last - first


def test_many_calls():
    """ZTEXT_SCALE=10 makes 10 million calls of functions."""
    codecs = " AND ".join(f"{c}_decompress({c}_compress(k)) = k" for c in ["ztext", "unishox", "tn31"])
    work = f"""
        SELECT sum({codecs} AND length(ztext_sort_key(ztext_normalize(k))) AND (SELECT id FROM t WHERE t.k = input.k))
        FROM (SELECT 'row ' || (value % 100) AS k FROM generate_series(1, {12_500 * SCALE})) AS input;
        SELECT sum(ppm_decompress(ppm_compress(value)) = lzw_decompress(lzw_compress(value)))
        FROM generate_series(1, {300 * SCALE});
        INSERT INTO t(k) SELECT value FROM generate_series(1, 10000); DELETE FROM t WHERE id > 100;"""
    setup = """
        CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE); SELECT ztext_enable('t', 'k');
        INSERT INTO t(k) SELECT 'row ' || value FROM generate_series(0, 99);"""
    assert growth(setup, work) < SLACK_KB


def test_many_models():
    one = """
        DELETE FROM t; INSERT INTO t SELECT hex(randomblob(4)) || ' text' FROM generate_series(1, 100);
        SELECT ztext_add_model(ztext_train(k)) FROM t;
        SELECT ztext_retrain('t', 'k', (SELECT model FROM ztext_models)); SELECT max(k) FROM t;
        SELECT ztext_retrain('t', 'k', 'builtin'); SELECT ztext_drop_model(model) FROM ztext_models;\n"""
    assert growth("CREATE TABLE t(k TEXT UNIQUE); SELECT ztext_enable('t', 'k');", one * 20 * SCALE) < SLACK_KB


# Runs a query with more and more room until it succeeds, and prints how often it failed.
UNDER_A_CAP = """if True:
    import resource, sqlite3, sys
    db = sqlite3.connect(":memory:", isolation_level=None)
    db.enable_load_extension(True)
    db.load_extension(sys.argv[1])
    db.executescript("CREATE TABLE t(k TEXT PRIMARY KEY) WITHOUT ROWID; SELECT ztext_enable('t', 'k', 'builtin')")
    db.execute("SELECT ztext_sort_key(ztext_normalize(char(233)))")
    db.execute("CREATE TABLE long AS SELECT ? AS text, ? AS marks", ["café " * 400_000, "a" + "\u0301\u0323" * 500_000])
    db.execute(f"CREATE TABLE given AS SELECT {sys.argv[2]} AS value FROM long")
    for failures in range(40):
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (size + int(2e6 * 1.2**failures), resource.RLIM_INFINITY))
        try:
            db.execute(sys.argv[3]).fetchall()
            sys.exit(print(failures))
        except MemoryError:
            pass
        except sqlite3.OperationalError as error:
            assert "out of memory" in str(error), error
    sys.exit("no room was enough")"""
CODECS = ["ztext", "unishox", "tn31", "ppm", "lzw"]
HUNGRY = [
    *(("text", f"SELECT length({codec}_compress(value)) FROM given") for codec in CODECS),
    *((f"{codec}_compress(text)", f"SELECT length({codec}_decompress(value)) FROM given") for codec in CODECS),
    *(
        (column, f"SELECT length({function}) FROM given")
        for column in ["text", "marks"]
        for function in ["ztext_normalize(value, 'nfd')", "ztext_sort_key(value)", "ztext_prefix_end(value)"]
    ),
    ("text", "INSERT INTO t SELECT value FROM given"),
    ("CAST(text AS BLOB)", "INSERT INTO t SELECT value FROM given"),
    ("text", "SELECT ztext_enable('given', 'value', 'builtin')"),
    ("0", "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 9999) SELECT ztext_train(i * i * i) FROM n"),
]


@pytest.mark.parametrize("value, sql", HUNGRY)
def test_running_out_of_memory_is_an_error(value, sql):
    """glibc would otherwise keep freed memory, which the cap does not count."""
    command, eager = [sys.executable, "-c", UNDER_A_CAP, LIBRARY, value, sql], {"MALLOC_MMAP_THRESHOLD_": "65536"}
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=eager)
    assert (done.returncode, done.stderr) == (0, "")
    assert int(done.stdout) > 0
