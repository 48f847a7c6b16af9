"""Memory stays flat. Each test runs in a shell of its own, which reports its size as it goes."""

from hosts import SCALE, shell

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
