"""The planner expects as many rows of a ztext column as of plain text, within a factor of two."""

import pytest
from support import Database

ROWS = """
    SELECT n, CASE WHEN n % 10 = 0 THEN NULL WHEN n % 10 = 1 THEN 'https://home.example/'
                   WHEN n % 2 = 0 THEN 'https://shop.example/' || n ELSE 'https://blog.test/' || n END
    FROM generate_series(1, 20000) n
"""
CONDITIONS = [
    *[f"k {operator} '%example%'" for operator in ["LIKE", "NOT LIKE", "ILIKE", "NOT ILIKE"]],
    *[f"k {operator} 'shop'" for operator in ["~", "!~", "~*", "!~*"]],
    "k LIKE 'https://shop%'",
    "k ILIKE 'https://SHOP%'",
    "k NOT LIKE 'https://%'",
    "k ~ '^https://blog'",
    "k SIMILAR TO '%(shop|home)%'",
    "k ^@ 'https://blog'",
    "k::text = 'https://home.example/'",
    "k::varchar IS NULL",
    "k::text < 'https://i'",
    "NOT EXISTS (SELECT FROM other WHERE other.k = t.k)",
    "k IN (SELECT k FROM other)",
]


@pytest.fixture(scope="module")
def tables(shared):
    for schema, type, other in [("plain", "text", "text"), ("coded", "url(80)", "ztext")]:
        shared.run(f"""
            CREATE SCHEMA {schema}; SET search_path = {schema}, public;
            CREATE TABLE whole (n int, gone int, k {type}); ALTER TABLE whole DROP gone; INSERT INTO whole {ROWS};
            CREATE TABLE parted (LIKE whole) PARTITION BY HASH (n);
            CREATE TABLE part_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
            CREATE TABLE part_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
            INSERT INTO parted TABLE whole;
            CREATE TABLE other AS SELECT DISTINCT k::text::{other} FROM whole;
        """)
    shared.run("RESET search_path; ANALYZE")
    return shared


def estimate(db, schema, sql):
    db.run(f"SET search_path = {schema}, public")
    return db.one(f"EXPLAIN (FORMAT JSON) {sql}")[0]["Plan"]["Plan Rows"]


@pytest.mark.parametrize("table", ["whole", "parted"])
@pytest.mark.parametrize("condition", CONDITIONS)
def test_the_first_query_of_a_session_is_estimated_as_on_text(tables, table, condition):
    with Database(tables.cluster, tables.name) as db:
        sql = f"SELECT FROM {table} t WHERE {condition}"
        coded, plain = estimate(db, "coded", sql), estimate(db, "plain", sql)
    assert plain / 2 <= coded <= plain * 2


def test_the_hypothetical_index_is_never_scanned(tables):
    with tables.connection.transaction(force_rollback=True):
        tables.run("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
        for sql in [
            "SELECT count(*) FROM {0}.whole a, (SELECT max(k::text) FROM {0}.whole) b",
            "SELECT count(*) FROM {0}.whole WHERE k::text IS NULL OR k::text = ANY ('{{a}}') OR k::text LIKE 'h%2'",
            "SELECT k::text FROM {0}.whole WHERE (k::text, n) > ('a', 1) ORDER BY 1 LIMIT 3",
            "SELECT count(*) FROM {0}.parted a JOIN {0}.other b ON a.k::text = b.k::text",
        ]:
            assert tables.rows(sql.format("coded")) == tables.rows(sql.format("plain"))


def test_statistics_are_hidden_where_rows_are(tables):
    with tables.connection.transaction(force_rollback=True):
        tables.run(f"""
            CREATE ROLE {tables.name}_reader; GRANT USAGE ON SCHEMA plain, coded TO PUBLIC;
            GRANT SELECT ON plain.whole, coded.whole TO PUBLIC;
        """)
        for table in ["plain.whole", "coded.whole"]:
            tables.run(f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON {table} USING (n > 0)")
        tables.run(f"SET LOCAL ROLE {tables.name}_reader")
        sql = "SELECT FROM whole WHERE k ~ 'shop'"
        assert estimate(tables, "coded", sql) == estimate(tables, "plain", sql) < 1000


@pytest.mark.parametrize("method", ["brin", "btree", "hash"])
def test_a_real_index_on_an_expression_is_costed_as_before(db, method):
    db.run(f"""
        CREATE TABLE t AS SELECT n, n::text::ztext AS k FROM generate_series(1, 1000) n;
        CREATE INDEX ON t USING {method} ((n + 1)); CREATE INDEX ON t USING {method} ((k::text)); ANALYZE t;
    """)
    for condition in ["k::text = '4'", "n + 1 = 5", "n + 1 IN (0, 5)", "k::text IN ('', '4')"]:
        assert db.column(f"SELECT n FROM t WHERE {condition}") == [4]
    db.run(f"CREATE TABLE empty (n int); CREATE INDEX ON empty USING {method} ((n + 1)); ANALYZE empty")
    for condition in ["n + 1 = 5", "n + 1 IN (1, 2)"]:
        assert db.rows(f"SELECT * FROM empty WHERE {condition}") == []
