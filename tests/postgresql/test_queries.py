"""Each query runs on a ztext table and on its twin of `text COLLATE "C"`, and must give the same rows."""

import re

import pytest
from psycopg.sql import Literal
from support import AWKWARD, BLANK, old_release, random_texts, urls

URLS = urls(3000)
TEXTS = list(dict.fromkeys(AWKWARD + random_texts(400) + URLS))
TABLES = """
    CREATE TABLE btree (id int, k {0} PRIMARY KEY);
    CREATE TABLE hashed (id int, k {0});
    CREATE INDEX ON hashed USING hash (k);
    CREATE INDEX trigrams ON hashed USING gin ((k::text) gin_trgm_ops);
    CREATE TABLE by_hash (id int, k {0}) PARTITION BY HASH (k);
    CREATE TABLE by_range (id int, k {0}) PARTITION BY RANGE (k);
    CREATE TABLE by_range_0 PARTITION OF by_range FOR VALUES FROM (MINVALUE) TO ('Z');
    CREATE TABLE by_range_1 PARTITION OF by_range FOR VALUES FROM ('Z') TO ('b');
    CREATE TABLE by_range_2 PARTITION OF by_range FOR VALUES FROM ('b') TO ('i');
    CREATE TABLE by_range_3 PARTITION OF by_range DEFAULT;
""" + "".join(
    f"CREATE TABLE by_hash_{n} PARTITION OF by_hash FOR VALUES WITH (MODULUS 4, REMAINDER {n});" for n in range(4)
)


class Twins:
    """The same tables in two schemas. The search path picks one."""

    def __init__(self, db, schema):
        self.db, self.schema = db, schema

    def agree(self, sql, setup=""):
        """Returns the rows, and the plan that ran on the ztext table."""
        found = []
        for schema in ["twin", self.schema]:
            self.db.run("DEALLOCATE ALL")
            with self.db.connection.transaction(force_rollback=True):
                self.db.run(f"SET LOCAL search_path = {schema}, public; {setup}")
                rows = self.db.rows(sql)
                found.append(rows if "ORDER BY" in sql else sorted(rows, key=repr))
                plan = self.db.plan(sql, "ANALYZE, COSTS OFF, TIMING OFF")
        assert found[0] == found[1], sql
        return found[0], plan

    def select(self, table, condition, values, binding):
        """Runs a condition on $1, $2, ..., which are literals or else parameters in a generic plan."""
        literals = [Literal(value).as_string() for value in values]
        sql = f"SELECT id, k FROM {table} WHERE {condition}"
        if binding == "literal":
            return self.agree(re.sub(r"\$(\d)", lambda match: literals[int(match[1]) - 1], sql))
        types = ", ".join(binding + "[]" * isinstance(value, list) for value in values)
        setup = f"SET LOCAL plan_cache_mode = force_generic_plan; PREPARE q({types}) AS {sql}"
        return self.agree(f"EXECUTE q({', '.join(literals)})", setup)


def make_tables(db, model):
    db.run("SELECT ztext_create_type('url', $1)", model)
    db.run("CREATE EXTENSION pg_trgm")
    for schema, type in [("twin", 'text COLLATE "C"'), ("of_ztext", "ztext"), ("of_url", "url")]:
        db.run(f"CREATE SCHEMA {schema}; SET search_path = {schema}, public; {TABLES.format(type)}")
        for table in ["btree", "hashed", "by_hash", "by_range"]:
            db.fill(table, TEXTS + [None] * (table != "btree"))
    db.run("""
        RESET search_path;
        CREATE TABLE plain AS SELECT id, k COLLATE "default" FROM twin.btree;
        CREATE INDEX plain_index ON plain (k);
        CREATE TABLE few AS SELECT id, k::varchar FROM plain WHERE id % 500 = 3;
    """)


@pytest.fixture(scope="module", params=["new", "updated from 0.1.0", "restored from 0.1.0"])
def tables(request, cluster, new_database, model):
    with new_database(BLANK) as db:
        if request.param == "new":
            db.run("CREATE EXTENSION ztext")
            make_tables(db, model)
        elif request.param == "updated from 0.1.0":
            old_release(db)
            make_tables(db, model)
            db.run("ALTER EXTENSION ztext UPDATE")
        else:
            with new_database(BLANK) as old:
                old_release(old)
                make_tables(old, model)
                cluster.psql(old.dump().decode(), db.name)
            db.run("SELECT ztext_restore_casts()")
        db.run("SET random_page_cost = 1.1")
        db.run("VACUUM ANALYZE")
        yield db


@pytest.fixture(params=["ztext", "url"])
def twins(request, tables):
    return Twins(tables, f"of_{request.param}")


bindings = pytest.mark.parametrize("binding", ["literal", "text", "varchar"])
EQUALITIES = [
    ("k = $1", ["abc"]),
    ("$1 = k", ["abc"]),
    ("k IN ($1, $2)", ["abc", "abd"]),
    ("k = ANY ($1)", [["abd", "abc"]]),
]
RANGES = [
    ("k > $1 AND k <= $2", ["Zebra", "a "]),
    ("$1 <= k AND $2 > k", ["abc", "abd"]),
    ("k BETWEEN $1 AND $2", ["abc", "abd"]),
    ("k LIKE $1", ["abc%"]),
    ("k LIKE $1", ["ab_d"]),
    ("k ^@ $1", ["abc"]),
]


def can_prune(condition, binding):
    """A generic plan prunes by no array parameter, whatever the type, nor by a list that needs a cast as a whole."""
    return binding == "literal" or not ("ANY" in condition or ("IN" in condition and binding == "varchar"))


def partitions_read(plan):
    return len(re.findall(r"Scan on by_\w+ .*\(actual", plan))


@bindings
@pytest.mark.parametrize("condition, values", EQUALITIES + RANGES)
def test_conditions_use_the_btree_and_prune_ranges(twins, condition, values, binding):
    rows, plan = twins.select("btree", condition, values, binding)
    assert rows and "Index Cond" in plan, plan
    _, plan = twins.select("by_range", condition, values, binding)
    assert partitions_read(plan) == 1 or not can_prune(condition, binding), plan


@bindings
@pytest.mark.parametrize("condition, values", EQUALITIES)
def test_equalities_use_the_hash_index_and_prune_hash_partitions(twins, condition, values, binding):
    rows, plan = twins.select("hashed", condition, values, binding)
    assert rows and "Index Cond" in plan, plan
    _, plan = twins.select("by_hash", condition, values, binding)
    assert 1 <= partitions_read(plan) <= len(rows) or not can_prune(condition, binding), plan


@pytest.mark.parametrize("table", ["by_hash", "by_range"])
def test_a_constant_array_of_text_prunes(twins, table):
    rows, plan = twins.agree(f"SELECT id FROM {table} WHERE k = ANY ('{{abc}}'::text[])")
    assert len(rows) == partitions_read(plan) == 1


@pytest.mark.parametrize("binding", ["literal", "text"])
def test_random_patterns_and_bounds(twins, binding):
    for text in dict.fromkeys(random_texts(40, seed=5) + AWKWARD[-8:]):
        pattern = text + "a" * text.endswith("\\")
        for condition, value in [("k LIKE $1", pattern), ("k LIKE $1", pattern + "%"), ("k ^@ $1", text)]:
            twins.select("btree", f"{condition} AND id < 450", [value], binding)
        twins.select("btree", "k < $1 AND id < 450", [text], binding)


def test_like_keeps_planning_for_each_pattern_unless_told_not_to(twins):
    for call, expected in [("EXECUTE q('%abc');", "Seq Scan"), ("EXECUTE q('abc%');", "Index Cond")]:
        setup = "PREPARE q(text) AS SELECT id FROM btree WHERE k LIKE $1;" + call * 7
        assert expected in twins.agree(call, setup)[1]


@pytest.mark.parametrize(
    "sql, expected",
    [
        ("SELECT k FROM btree ORDER BY k LIMIT 60", "Scan using btree_pkey"),
        ("SELECT k FROM btree ORDER BY k DESC LIMIT 60", "Scan Backward using btree_pkey"),
        ("SELECT k FROM btree WHERE k = ANY ('{é,a,B,Zebra}'::text[]) ORDER BY k", "btree_pkey"),
        ("SELECT min(k) FROM btree", "Scan using btree_pkey"),
        ("SELECT max(k) FROM btree", "Scan Backward using btree_pkey"),
        ("SELECT id FROM btree WHERE k = (SELECT k FROM few ORDER BY id LIMIT 1)", "Index Cond"),
        ("SELECT id FROM btree WHERE k ^@ lower(current_user)", "Index Cond"),
        ("SELECT id FROM btree WHERE k = current_user", "Index Cond"),
        ("SELECT b.id FROM few JOIN btree b ON b.k = few.k", "Index Scan using btree_pkey"),
        ("SELECT b.id FROM few JOIN hashed b ON few.k = b.k", "hashed_k_idx"),
        ("SELECT p.id FROM btree b JOIN plain p ON b.k = p.k WHERE b.id = 7", "Index Scan using plain_index"),
        ("SELECT p.id FROM btree b JOIN plain p ON p.k = b.k WHERE b.id = 7", "Index Scan using plain_index"),
        ("SELECT p.id, b.id FROM hashed b FULL JOIN plain p ON p.k = b.k", "Hash Full Join"),
        ("SELECT id FROM hashed WHERE k LIKE '%rchive%7-7%'", "trigrams"),
        ("SELECT id FROM hashed WHERE k ILIKE '%ZEBR%'", "trigrams"),
        ("SELECT id FROM hashed WHERE k ~ 'ebra$'", "trigrams"),
        ("INSERT INTO btree VALUES (0, 'abc') ON CONFLICT (k) DO UPDATE SET id = -1 RETURNING *", "Arbiter"),
        ("INSERT INTO btree VALUES (0, 'abc'::text), (0, 'new') ON CONFLICT DO NOTHING RETURNING *", "Conflict"),
    ],
)
def test_plans(twins, sql, expected):
    _, plan = twins.agree(sql)
    assert expected in plan, plan


@pytest.mark.parametrize(
    "expression",
    [
        "length(k), octet_length(k), md5(k), reverse(k), substr(k, 2, 3), left(k, 2), btrim(k), ascii(k)",
        "replace(k, 'a', 'b'), split_part(k, '/', 2), position('b' IN k), format('%s|%L', k, k), concat(k, id)",
        "CASE WHEN k !~ '[^ -~]' THEN lower(k) || upper(k) END",
        "k ILIKE 'A%', k NOT LIKE 'a%', k SIMILAR TO '(a|b)%', k LIKE ANY ('{a%,%c}'), k LIKE 'a!%%' ESCAPE '!'",
        "k ~ '^ab', k ~* 'ZEB', regexp_replace(k, 'a+', '-'), 'abc' LIKE replace(k, '\\', '')",
        "k || k, k || '!', '!' || k, k || id, k || 'x'::varchar",
        "coalesce(k, 'none'), coalesce(k, 'none'::text), nullif(k, 'a'), nullif(k, 'a'::text), greatest(k, 'B')",
        "CASE WHEN id % 2 = 0 THEN k ELSE 'odd' END, CASE k WHEN 'a' THEN 1 WHEN 'B'::text THEN 2 END",
        "k <> 'a', k <> 'a'::text, k IS DISTINCT FROM 'a'::text, k NOT IN ('a', NULL)",
        "k < current_user, k = 'a'::char(3)",
        "k < ALL ('{B,b}'::text[]), (k, id) > ('B'::text, 0), k = NULL::text, k LIKE NULL",
        "to_json(k), to_jsonb(k), json_build_object('k', k), jsonb_build_array(k)",
        "row_to_json(hashed), '{\"a\": 1}'::jsonb -> k",
        "to_tsvector('english', k)::text, k @@ to_tsquery('zebra'), to_tsvector(k) @@ plainto_tsquery(k)",
        "ARRAY[k, 'x']::text[], ARRAY[k]::text, ARRAY[k] @> '{abc}'",
        "array_position(ARRAY['a', k], 'abc'), 'a' = ANY (ARRAY[k])",
        "k IN (SELECT k FROM few), k NOT IN (SELECT k FROM few), 'a'::text IN (SELECT k FROM btree)",
        "rank() OVER (ORDER BY k), count(*) OVER (PARTITION BY k)",
    ],
)
def test_expressions(twins, expression):
    twins.agree(f"SELECT id, {expression} FROM hashed WHERE id < 500 OR k IS NULL ORDER BY id")


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT k FROM hashed UNION SELECT k FROM few UNION SELECT 'extra'",
        "SELECT k FROM hashed EXCEPT SELECT k FROM btree",
        "SELECT k FROM hashed INTERSECT SELECT k FROM few",
        "SELECT DISTINCT k FROM hashed ORDER BY k",
        "SELECT id % 3, min(k), max(k), count(DISTINCT k) FROM hashed GROUP BY 1",
        "SELECT string_agg(k::text, ',' ORDER BY k), array_agg(k ORDER BY k)::text[] FROM btree",
        "SELECT json_agg(k ORDER BY k) FROM btree",
        "SELECT k, few.id FROM btree JOIN few USING (k)",
        "SELECT few.id, count(*) FROM btree b JOIN few ON b.k < few.k GROUP BY 1",
        "SELECT id FROM plain WHERE k IN (SELECT k FROM hashed) AND k NOT IN (SELECT k FROM btree WHERE id < 9)",
        "SELECT id FROM hashed WHERE k IN (SELECT left(k, 3) FROM plain)",
    ],
)
def test_queries(twins, sql):
    assert twins.agree(sql)[0]


def test_two_types_are_compared_as_text(tables):
    pairs = "FROM of_ztext.btree a JOIN of_url.btree b"
    for condition in ["ON a.k = b.k", "ON b.k = a.k", "USING (k)"]:
        sql = f"SELECT count(*), bool_and(a.id = b.id) {pairs} {condition}"
        assert "Hash Join" in tables.plan(sql)
        assert tables.rows(sql) == [(len(TEXTS), True)]
    assert tables.one(f"SELECT bool_or(a.k <> b.k OR b.k <> coalesce(NULL, b.k, a.k)) {pairs} USING (id)") is False
    assert tables.column("SELECT k FROM of_ztext.btree UNION SELECT k FROM of_url.btree ORDER BY k") == sorted(TEXTS)
    tables.fails(f"SELECT a.k < b.k {pairs} USING (id)", state="42725", message="not unique")


def test_other_queries_resolve_as_without_the_extension(tables, blank):
    """Compares the operator, aggregate and casts that the parser picks for every pair of types, or its error."""
    probe = """
        CREATE EXTENSION citext;
        CREATE DOMAIN dom AS varchar;
        CREATE FUNCTION resolved(expression text) RETURNS text LANGUAGE plpgsql AS $$
        BEGIN
            EXECUTE format('CREATE VIEW probe AS SELECT %s AS e', expression);
            RAISE '%', pg_get_viewdef('probe');
        EXCEPTION WHEN OTHERS THEN RETURN expression || SQLERRM;
        END $$
    """
    sql = """
        WITH operands AS (
            SELECT unnest(ARRAY['''1''', 'NULL']) AS o UNION ALL
            SELECT '''1''::' || unnest('{text,varchar,bpchar,name,\\"char\\",citext,dom,bytea,int,jsonb}'::text[]))
        SELECT resolved(format(form, a.o, b.o)) FROM operands a, operands b, unnest(ARRAY[
            '%s = %s', '%s <> %s', '%s < %s', '%s LIKE %s', '%s ^@ %s', '%s IN (%s, NULL)',
            'min(coalesce(%s, %s))']) form
    """
    answers = []
    for db in [blank, tables]:
        with db.connection.transaction(force_rollback=True):
            db.run(probe)
            answers.append(db.column(sql))
    assert answers[0] == answers[1] and sum("SELECT" in answer for answer in answers[0]) > 400
