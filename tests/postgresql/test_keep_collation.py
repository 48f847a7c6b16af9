"""With keep_collation, each query must give the answer that the same table gave before its conversion."""

import random

import psycopg
import pytest
from support import AWKWARD, BLANK, random_texts, urls

pytestmark = pytest.mark.usefixtures("icu")

WORDS = [
    "adam",
    "Adam",
    "ADAM",
    "Bob",
    "bob",
    "co-op",
    "coop",
    "Co op",
    "émile",
    "Emile",
    "Zoë",
    "zoe",
    "10",
    "9",
    "_x",
]
TEXTS = list(
    dict.fromkeys(WORDS + AWKWARD + random_texts(100) + urls(300) + ["long " * 200 + "A", "long " * 200 + "a"])
)
COLLATIONS = """
    CREATE COLLATION glibc (locale = 'en_US.UTF-8');
    CREATE COLLATION swedish (provider = icu, locale = 'sv');
    CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)
"""
TABLES = """
    CREATE TABLE t (id int PRIMARY KEY, k {type}, other text, padded char(6));
    CREATE INDEX t_k ON t (k);
    CREATE INDEX t_pattern ON t (k {pattern_class});
    CREATE INDEX t_swedish ON t (k COLLATE swedish DESC);
    CREATE INDEX t_lower ON t (lower(k));
    CREATE INDEX t_coalesce ON t (coalesce(k, ''));
    CREATE INDEX t_partial ON t (id) WHERE k > 'm';
    CREATE TABLE u (id int, k {type});
    CREATE INDEX u_hash ON u USING hash (k);
    CREATE TABLE v (id int, k {type});
"""
# The column's type, and the collation of its database.
COLUMNS = {
    "icu default": ("text", "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en-US'"),
    "glibc default": ("varchar", BLANK),
    "glibc": ("text COLLATE glibc", BLANK),
    "swedish": ("varchar(2000) COLLATE swedish", BLANK),
    "C": ('text COLLATE "C"', BLANK),
    "caseless": ("text COLLATE caseless", BLANK),
}


@pytest.fixture(scope="module", params=COLUMNS)
def twins(request, new_database, model):
    """The schema `plain` keeps its text. In `coded`, t and u get a trained model, and v the built-in one."""
    type, options = COLUMNS[request.param]
    with new_database(options) as db:
        db.run(f"CREATE EXTENSION ztext; {COLLATIONS}")
        trained = db.one("SELECT ztext_create_type('url', $1)", model)
        for schema in ["plain", "coded"]:
            pattern_class = "" if request.param == "caseless" else "text_pattern_ops"
            db.run(f"CREATE SCHEMA {schema}; SET search_path = {schema}, public")
            db.run(TABLES.format(type=type, pattern_class=pattern_class))
            db.fill("t (id, k)", [*TEXTS, None])
            db.run("UPDATE t SET other = reverse(k), padded = left(k, 6) WHERE id % 3 <> 1")
            db.run(
                "INSERT INTO u SELECT id, k FROM t WHERE id % 2 = 0; INSERT INTO v SELECT id, k FROM t WHERE id < 40"
            )
        for table, key in [("t", trained), ("u", trained), ("v", "builtin")]:
            db.run("SELECT ztext_enable($1, 'k', $2, 'KEEP_COLLATION')", table, key)
        db.run("VACUUM ANALYZE")
        db.kind = request.param
        yield db


def outcome(db, schema, sql, setup):
    with db.connection.transaction(force_rollback=True):
        db.run(f"SET LOCAL search_path = {schema}, public; DEALLOCATE ALL; {setup}")
        try:
            rows = db.rows(sql)
        except psycopg.Error as error:
            return error.sqlstate
        return rows if "ORDER BY" in sql else sorted(rows, key=repr)


PLANS = [
    "SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off",
    "SET LOCAL enable_indexscan = off; SET LOCAL enable_bitmapscan = off; SET LOCAL enable_nestloop = off",
    "SET LOCAL enable_hashjoin = off; SET LOCAL enable_hashagg = off; SET LOCAL enable_nestloop = off",
]


def agree(db, sql, setup="", plans=PLANS):
    """Returns the rows, or the SQLSTATE."""
    expected = outcome(db, "plain", sql, setup)
    for plan in plans:
        assert outcome(db, "coded", sql, f"{plan}; {setup}") == expected, (sql, plan)
    return expected


@pytest.mark.parametrize(
    "sql",
    [
        *[
            f"SELECT id FROM t ORDER BY {key}, id"
            for key in ["k", "k DESC", "k::text", "coalesce(k, other)", "trim(k)", "upper(k)", "k || 'x'", "(k, id)"]
            + ['k COLLATE "C"', "k COLLATE swedish DESC", "k COLLATE caseless", "ARRAY[k]", "nullif(k, 'a')"]
        ],
        "SELECT id FROM t WHERE k > 'b' ORDER BY k, id LIMIT 7",
        "SELECT min(k) = 'x', max(k) < 'zz', max(trim(k)) < 'zz', min(k COLLATE \"C\"), count(DISTINCT k) FROM t",
        "SELECT id % 5, max(k COLLATE glibc), min(k COLLATE swedish) FROM t GROUP BY 1",
        "SELECT min(id), count(*) FROM t GROUP BY k",
        "SELECT min(id), count(*) FROM t GROUP BY k COLLATE caseless",
        "SELECT string_agg(id::text, ',' ORDER BY k, id), string_agg(k, ',' ORDER BY k, id) FROM t",
        "SELECT id, rank() OVER (ORDER BY k), count(*) OVER (PARTITION BY k) FROM t ORDER BY id",
        "SELECT id, least(k, 'b'), greatest(k, other, 'B'::text) < 'c', lower(k), initcap(k) FROM t",
        "SELECT count(*) FROM (SELECT k FROM t UNION SELECT k FROM v UNION SELECT other FROM t) all_values",
        "SELECT count(*) FROM (SELECT k FROM t EXCEPT SELECT k FROM u) rest",
        "SELECT t.id, u.id FROM t JOIN u USING (k)",
        "SELECT t.id, v.id FROM t FULL JOIN v USING (k)",
        "SELECT t.id, u.id FROM t JOIN u ON t.k = u.k COLLATE caseless",
        "SELECT t.id, u.id FROM t LEFT JOIN u ON t.other = u.k AND u.k > 'a'",
        "SELECT t.id, u.id FROM u JOIN t ON t.k::text = u.k::text WHERE u.k = 'adam'",
        "SELECT a.id, b.id FROM t a JOIN t b ON a.k = b.other WHERE a.k = 'bob'",
        "SELECT v.id, count(*) FROM t JOIN v ON t.k < v.k GROUP BY 1",
        "SELECT v.id, count(*) FROM t JOIN v ON (v.k, v.id) >= (t.k, t.id) GROUP BY 1",
        "SELECT id FROM t WHERE k NOT IN (SELECT k FROM v) AND other IN (SELECT k FROM u)",
        "SELECT id, k = padded, padded < k, k <> padded, k = 'a'::char(3), nullif(padded, k) FROM t",
        "SELECT id, k IS DISTINCT FROM padded, nullif(k, padded), k = ANY (ARRAY[padded]), (k, 1) > (padded, 0) FROM t",
        "SELECT id, (other::varchar, 1) < (k, 0), other::varchar = k, (k, 1) = ('a'::name COLLATE glibc, 1) FROM t",
        "SELECT id, padded = k, 'a'::char(3) < k, (padded, 1) >= (k, 1), padded IS DISTINCT FROM k FROM t",
        "SELECT a.id FROM (SELECT id, k FROM t OFFSET 0) a JOIN t b ON a.k = b.padded",
        "SELECT id, (k, 1) = (padded, 1), k < current_user COLLATE glibc, 'b'::name COLLATE glibc > k FROM t",
    ],
)
def test_queries(twins, sql):
    assert isinstance(agree(twins, sql), list)


def test_two_collations_in_one_comparison_are_an_error(twins):
    assert agree(twins, "SELECT k < other COLLATE glibc, k COLLATE swedish < other COLLATE glibc FROM t") == "42P21"


def literal(text):
    return "'" + text.replace("'", "''") + "'"


def random_condition(rng):
    def value():
        return literal(rng.choice(WORDS + AWKWARD + TEXTS[-5:-2])) + rng.choice(["", "", "::text", "::varchar"])

    column = rng.choice(["k", "k", "k::text", "coalesce(k, '')", "k::varchar"])
    column += rng.choice(["", "", "", ' COLLATE "C"', " COLLATE swedish", " COLLATE caseless"])
    operator = rng.choice(["=", "<>", "<", "<=", ">", ">="])
    prefix = rng.choice(["a", "ab", "A", "co", "é", "https://shop", "z", ""])
    return rng.choice(
        [
            f"{column} {operator} {value()}",
            f"{value()} {operator} {column}",
            f"{column} {operator} other",
            f"({column}) BETWEEN {value()} AND {value()}",
            f"{column} IN ({value()}, {value()})",
            f"{column} {operator} {rng.choice(['ANY', 'ALL'])} (ARRAY[{value()}, {value()}])",
            f"({column}, id) {operator} ({value()}, 5)",
            f"{column} IS DISTINCT FROM {value()}",
            f"{column} {rng.choice(['LIKE', 'ILIKE', 'NOT LIKE'])} '{prefix}{rng.choice(['%', '_%', '%m', ''])}'",
            f"{column} {rng.choice(['~', '~*'])} '^{prefix}{rng.choice(['', '.', '$', '?'])}'",
            f"starts_with({column}, '{prefix}')",
        ]
    )


def test_random_conditions(twins):
    rng = random.Random(14)
    compared = 0
    for _ in range(250):
        first, second = random_condition(rng), random_condition(rng)
        condition = rng.choice([first, first, f"{first} OR {second}", f"{first} AND NOT ({second})"])
        sql = f"SELECT id FROM t WHERE {condition}"
        # Text refuses patterns under a nondeterministic collation only if a row gets that far.
        if isinstance(outcome(twins, "plain", sql, ""), list) and not (
            "caseless" in sql + twins.kind and first != condition
        ):
            compared += bool(agree(twins, sql, plans=PLANS[:2]))
    assert compared > 50


@pytest.mark.parametrize("condition", ["k = $1", "$1 = k", "k >= $1", "$1 > k", "k = ANY (ARRAY[$1])", "k ^@ $1"])
@pytest.mark.parametrize("type", ["text", "varchar", "unknown"])
def test_parameters_in_a_generic_plan(twins, condition, type):
    setup = f"SET LOCAL plan_cache_mode = force_generic_plan; PREPARE q({type}) AS SELECT id FROM t WHERE {condition}"
    if not (twins.kind == "caseless" and "^@" in condition):
        for value in ["adam", "", "\U0010ffff"]:
            assert isinstance(agree(twins, f"EXECUTE q('{value}')", setup), list)


@pytest.mark.parametrize(
    "query",
    [
        "t WHERE k = 'adam'",
        "t WHERE k::text = 'adam'",
        "t WHERE 'adam'::text = k",
        "t WHERE k BETWEEN 'adam' AND 'bob'",
        "t WHERE k > 'y' COLLATE swedish",
        "t WHERE lower(k) = 'adam'",
        "t WHERE coalesce(k, '') = 'adam'",
        "u WHERE k = 'adam'",
    ],
)
def test_the_indexes_serve_as_before(twins, query):
    with twins.settings(search_path="coded, public", enable_seqscan="off"):
        assert "Index Cond" in twins.plan(f"SELECT k FROM {query}")


def test_the_indexes_are_sound(twins):
    twins.check_indexes()
    assert all(twins.column("SELECT amvalidate(oid) FROM pg_opclass WHERE opcname LIKE 'ztext%'"))


def test_a_sort_that_spills_to_disk(twins):
    sql = "SELECT md5(string_agg(id::text, ',')) FROM (SELECT id FROM t, generate_series(1, 30) n ORDER BY k, n, id) s"
    agree(twins, sql, "SET LOCAL work_mem = 64", PLANS[1:2])


def test_retraining_keeps_the_collation_and_going_back_gives_the_old_schema(twins):
    order = "SELECT id FROM coded.t ORDER BY k, id"
    with twins.connection.transaction(force_rollback=True):
        expected = twins.column(order)
        twins.run("SELECT ztext_retrain('coded.t', 'k', 'builtin')")
        assert twins.type_of("coded.t", "k").startswith("ztext_collated") and twins.column(order) == expected
        twins.run("SELECT ztext_disable('coded.t', 'k')")
        definitions = "SELECT replace(indexdef, $1, '') FROM pg_indexes WHERE schemaname = $1 AND tablename = 't'"
        assert sorted(twins.column(definitions, "coded")) == sorted(twins.column(definitions, "plain"))
        assert twins.type_of("coded.t", "k") == twins.type_of("plain.t", "k") and twins.column(order) == expected


@pytest.mark.parametrize("collation, operation", [("C", "ORDER BY k"), ("C", "GROUP BY k"), ("default", "GROUP BY k")])
def test_what_needs_no_text_decodes_nothing(db, collation, operation):
    """The codes stand for no valid text, so decoding any of them would be an error."""
    db.run(f"""
        CREATE CAST (bytea AS ztext_collated) WITHOUT FUNCTION;
        CREATE TABLE t (k ztext_collated COLLATE "{collation}");
        INSERT INTO t SELECT ('\\xffffffffffffffff'::bytea || int4send(n % 50) || '\\x00')::ztext_collated
        FROM generate_series(1, 100) n;
        SET enable_sort = {"on" if collation == "C" else "off"}; SET enable_mergejoin = off
    """)
    with pytest.raises(psycopg.Error, match="ztext_builtin_c_"):
        db.run("SELECT min(k::text) FROM t")
    assert db.one(f"SELECT count(*) FROM (SELECT k FROM t {operation}) s") in (50, 100)
    assert db.one("SELECT count(*) FROM t a JOIN t b USING (k) WHERE a.k <> 'x'::text AND 'y'::text <> b.k") == 200
    if collation == "C":
        db.run("CREATE INDEX ON t (k)")
        assert db.one("SELECT count(*) FROM t WHERE k < 'a' OR k LIKE 'b%'") == 0


def test_the_notice_names_the_option(db):
    db.run("CREATE TABLE t (a text, b text); SELECT ztext_enable('t', 'a', NULL, 'keep_collation')")
    assert not any("keep_collation" in notice for notice in db.notices)
    db.run("SELECT ztext_enable('t', 'b')")
    assert any("code point" in notice and "keep_collation" in notice for notice in db.notices)


def test_a_column_that_lost_its_collation_gets_it_back(db, url_model):
    db.run("""
        CREATE TABLE parent (k text COLLATE "sv-x-icu" PRIMARY KEY);
        CREATE TABLE child (k text REFERENCES parent);
        INSERT INTO parent VALUES ('ä'), ('Z'), ('b')
    """)
    db.run("SELECT ztext_enable('parent', 'k', $1)", url_model)
    assert db.one("SELECT ztext_enable('child', 'k', NULL, 'keep_collation')") == url_model
    assert db.column("SELECT k FROM parent ORDER BY k") == ["b", "Z", "ä"]
    # A new column joins the kind of type that its key has, and needs no option.
    db.run(
        "CREATE TABLE late (k text REFERENCES parent); INSERT INTO late VALUES ('b'); SELECT ztext_enable('late', 'k')"
    )
    assert {db.type_of(table, "k") for table in ["parent", "child", "late"]} == {f"ztext_{url_model}_collated"}
    db.fails("DELETE FROM parent", state="23503", message="foreign key")


def test_a_collatable_type_can_be_made_by_name_and_dropped_whole(db):
    objects = "SELECT (SELECT count(*) FROM pg_proc), (SELECT count(*) FROM pg_operator), count(*) FROM pg_opfamily"
    before = db.rows(objects)
    file = db.one("SELECT ztext_train('some text')")
    name = f"ztext_{db.one('SELECT ztext_internal.file_key($1)', file)}_collated"
    db.run("SELECT ztext_create_type($1, $2), ztext_create_type('plain_kind', $2)", name, file)
    assert db.rows(f"SELECT 'a'::{name} < 'B', 'a'::plain_kind < 'B', 'a'::{name} < 'B'::url") == [(True, False, True)]
    db.run("SELECT ztext_drop_type('plain_kind')")
    assert db.one(f"SELECT 'abc'::{name}::url::text") == "abc"
    db.run("SELECT ztext_drop_type($1)", name)
    assert db.rows(objects) == before
