"""A condition that an index served on plain text is served by it after a conversion, with a like estimate."""

import pytest
from support import Database

TABLES = """
    CREATE TABLE t (n int, s {0}, g {0}, p {0});
    INSERT INTO t SELECT n, 'key-' || n, 'title ' || n, 'path/' || n FROM generate_series(1, 20000) n;
    CREATE UNIQUE INDEX t_s ON t (s COLLATE "C");
    CREATE INDEX t_g ON t USING gin (g gin_trgm_ops);
    CREATE INDEX t_p ON t (p text_pattern_ops);
    CREATE TABLE skewed (s {0});
    INSERT INTO skewed SELECT 'key-' || CASE n % 2 WHEN 0 THEN 0 ELSE n % 2000 END FROM generate_series(1, 20000) n;
    CREATE TABLE keys AS SELECT DISTINCT s FROM skewed;
    CREATE TABLE builtin_keys AS TABLE keys;
    CREATE TABLE plain_keys AS TABLE keys;
    CREATE TABLE plain_skewed AS TABLE skewed;
    CREATE TABLE few AS SELECT s, p FROM t WHERE n < 4;
    CREATE TABLE plain_few AS TABLE few;
"""
CONVERTED = ["t.s", "t.g", "t.p", "skewed.s", "keys.s", "few.p"]


@pytest.fixture(scope="module", params=["text", 'text COLLATE "C"'])
def tables(request, new_database):
    with new_database() as db:
        db.run("CREATE EXTENSION pg_trgm")
        model = db.one("SELECT model FROM ztext_models")
        for schema, options in [("plain", None), ("coded", ""), ("collated", "keep_collation")]:
            db.run(f"CREATE SCHEMA {schema}; SET search_path = {schema}, public; {TABLES.format(request.param)}")
            if options is not None:
                for column in CONVERTED:
                    db.run("SELECT ztext_enable($1, $2, $3, $4)", *column.split("."), model, options)
                db.run("SELECT ztext_enable('builtin_keys', 's', 'builtin', $1)", options)
        db.run("VACUUM ANALYZE")
        yield db


def first_query(tables, schema, sql):
    """The plan, the estimate and the rows, in a session that has not loaded the library."""
    with Database(tables.cluster, tables.name) as db:
        db.run(f"SET search_path = {schema}, public; SET random_page_cost = 1.1")
        plan = db.plan(sql)
        return plan, db.one(f"EXPLAIN (FORMAT JSON) {sql}")[0]["Plan"]["Plan Rows"], sorted(db.rows(sql))


schemas = pytest.mark.parametrize("schema", ["coded", "collated"])


@schemas
@pytest.mark.parametrize(
    "rest, index",
    [
        ("WHERE s::text LIKE 'key-1234%'", "t_s"),
        ("WHERE s LIKE 'key-12_4%'", "t_s"),
        ("WHERE starts_with(s, 'key-1234')", "t_s"),
        ("WHERE s ~ '^key-1234'", "t_s"),
        ("WHERE s ~ '^key-1234$'", "t_s"),
        ("WHERE s SIMILAR TO 'key-1234(1|2)%'", "t_s"),
        ("WHERE s ~ '^key-1234' OR starts_with(s, 'key-4321')", "t_s"),
        ("WHERE g LIKE 'title 1234%'", "t_g"),
        ("WHERE g LIKE '%tle 1234%'", "t_g"),
        ("WHERE g LIKE ANY ('{%tle 1234%,%tle 4321%}')", "t_g"),
        ("WHERE p ~>=~ 'path/1234' AND p ~<=~ 'path/1234'", "t_p"),
        ("WHERE g = 'title 1234'", "t_g"),
        ("WHERE p ^@ 'path/1234'", "t_p"),
        ("WHERE p = 'path/1234'", "t_p"),
        ("WHERE p::text = 'path/1234'", "t_p"),
        ("WHERE p IN ('path/1', 'path/2')", "t_p"),
        ("WHERE p::text = ANY ('{path/1,path/2}')", "t_p"),
        ("JOIN few USING (p)", "t_p"),
        ("JOIN plain_few USING (p)", "t_p"),
        ("JOIN few ON few.p::text = t.p::text", "t_p"),
        ("RIGHT JOIN plain_few f ON f.p = t.p", "t_p"),
    ],
)
def test_an_index_serves_as_it_did(tables, schema, rest, index):
    sql = f"SELECT n FROM t {rest}"
    (old_plan, old_estimate, old_rows), (plan, estimate, rows) = (
        first_query(tables, s, sql) for s in ["plain", schema]
    )
    assert rows == old_rows != [] and index in old_plan
    assert index in plan and "Index Cond" in plan, plan
    assert old_estimate / 2 <= estimate <= old_estimate * 2


@schemas
@pytest.mark.parametrize(
    "sql",
    [
        "SELECT 1 FROM skewed a JOIN plain_keys b ON b.s = a.s WHERE b.s = 'key-0'",
        "SELECT 1 FROM skewed a JOIN plain_keys b ON b.s = a.s WHERE a.s = 'key-0'",
        "SELECT 1 FROM plain_skewed a JOIN keys b USING (s) WHERE b.s = 'key-0'",
        "SELECT 1 FROM skewed a JOIN builtin_keys b USING (s) WHERE b.s = 'key-0'",
        "SELECT 1 FROM skewed a JOIN builtin_keys b USING (s) WHERE a.s = 'key-1'",
        "SELECT 1 FROM skewed a LEFT JOIN plain_keys b USING (s)",
        "SELECT 1 FROM skewed a WHERE NOT EXISTS (SELECT FROM builtin_keys b WHERE b.s = a.s)",
        "SELECT 1 FROM t WHERE s LIKE 'key-1%7'",
        "SELECT 1 FROM t WHERE s LIKE ANY ('{%1,%2}')",
        "SELECT 1 FROM (SELECT * FROM t OFFSET 0) t WHERE s LIKE 'key-1%'",
        "SELECT 1 FROM plain_keys JOIN (SELECT s FROM t OFFSET 0) t USING (s)",
    ],
)
def test_estimates(tables, schema, sql):
    (_, old_estimate, old_rows), (_, estimate, rows) = (first_query(tables, s, sql) for s in ["plain", schema])
    assert rows == old_rows and old_estimate / 2 <= estimate <= old_estimate * 2


@schemas
@pytest.mark.parametrize(
    "query", ["t JOIN plain_few USING (p)", "t WHERE p = ANY ('{path/1}'::text[])", "barred WHERE p::text = 'path/1'"]
)
def test_an_index_serves_under_row_security(tables, schema, query):
    with tables.connection.transaction(force_rollback=True):
        tables.run(f"""
            SET LOCAL search_path = {schema}, public; CREATE ROLE {tables.name}_reader;
            CREATE VIEW barred WITH (security_barrier) AS SELECT * FROM t WHERE n > 0;
            ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY odd ON t USING (n % 2 = 1 OR random() < 0);
            GRANT USAGE ON SCHEMA {schema} TO PUBLIC; GRANT SELECT ON t, plain_few, barred TO PUBLIC;
            SET LOCAL ROLE {tables.name}_reader
        """)
        assert "t_p" in tables.plan(f"SELECT t.n FROM {query}".replace("barred", "barred t"))


def test_a_join_caches_its_results_by_the_collation_of_the_comparison(icu, db):
    db.run("""
        CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        CREATE TABLE t (k ztext_collated COLLATE "C") PARTITION BY HASH (k);
        CREATE TABLE t1 PARTITION OF t FOR VALUES WITH (MODULUS 1, REMAINDER 0);
        INSERT INTO t SELECT 'x' || n FROM generate_series(1, 10000) n UNION ALL SELECT 'a'; CREATE INDEX ON t (k);
        CREATE TABLE o AS SELECT (ARRAY['a', 'A'])[n % 2 + 1] COLLATE caseless AS k FROM generate_series(1, 200) n;
        ANALYZE t, o
    """)
    assert db.one('SELECT count(*) FROM o JOIN t ON t.k COLLATE "C" = o.k') == 100


@schemas
def test_a_prefix_is_matched_on_codes_without_an_index(tables, schema):
    assert "::text" not in first_query(tables, schema, "SELECT 1 FROM skewed WHERE s LIKE 'key-1%'")[0]


@pytest.mark.parametrize(
    "condition",
    [
        "z > ANY (ARRAY['b'] COLLATE \"en-x-icu\")",
        "(z, 1) > ('b'::text COLLATE \"en-x-icu\", 0)",
        "z = ANY (ARRAY['b'] COLLATE caseless)",
    ],
)
@pytest.mark.parametrize("method", ["btree", "hash"])
def test_an_index_does_not_hide_a_collation_that_the_type_lacks(icu, db, condition, method):
    db.run(f"""
        CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        CREATE TABLE q (z ztext); CREATE INDEX ON q USING {method} (z); INSERT INTO q VALUES ('B'), ('C')
    """)
    with db.connect() as new:
        new.run("SET enable_seqscan = off")
        new.fails(f"SELECT * FROM q WHERE {condition}", state="0A000", message="cast it to text")
