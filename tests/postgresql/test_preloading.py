"""With the library preloaded, a client sees the types that it would see on a plain twin."""

import contextlib

import psycopg
import pytest
from cluster import Cluster
from psycopg import pq
from support import BLANK, KINDS, NOT_PRELOADED, PRELOADED, Database, urls

TEXT, VARCHAR, TEXTS, VARCHARS = 25, 1043, 1009, 1015

SCHEMA = """
    CREATE TABLE t (id int PRIMARY KEY, k text UNIQUE, v varchar(9), w varchar, c text COLLATE "C",
                    other text, short varchar(9));
    INSERT INTO t VALUES (1, 'a', 'x', 'p', 'm', 'a', 'x'), (2, 'b', 'y', 'q', 'n', 'z', NULL),
                         (3, 'c', 'x', NULL, 'o', NULL, 'z'), (4, NULL, NULL, 'p', NULL, 'b', 'y');
    CREATE VIEW view AS SELECT id, k, v, w, c FROM t;
    CREATE SEQUENCE numbers;
    CREATE FUNCTION all_rows() RETURNS SETOF t LANGUAGE sql AS 'TABLE t';
"""

# No answer here depends on the collation. Each parameter gets the value 'a', or an array of it.
STATEMENTS = [
    "SELECT * FROM t ORDER BY id",
    "SELECT * FROM view ORDER BY k DESC LIMIT 2 OFFSET 1",
    "SELECT DISTINCT v, w FROM t ORDER BY 1, 2",
    "SELECT DISTINCT ON (v) v, k FROM t ORDER BY v, k DESC",
    "SELECT v, w, count(*) FROM t GROUP BY ROLLUP (v, w) ORDER BY 1, 2, 3",
    "SELECT c FROM t GROUP BY c HAVING c = 'm'",
    "SELECT k FROM t UNION SELECT other FROM t ORDER BY 1",
    "SELECT v FROM t UNION ALL SELECT short FROM t EXCEPT SELECT v FROM t WHERE id = 1 ORDER BY 1",
    "SELECT w FROM t UNION SELECT k FROM t UNION SELECT 'lit' ORDER BY 1",
    "SELECT k, lag(v) OVER (ORDER BY k), first_value(w) OVER (PARTITION BY v ORDER BY id) FROM t ORDER BY id",
    "SELECT min(k), max(v), min(w), max(c), string_agg(c, ',' ORDER BY id) FROM t",
    "SELECT array_agg(k ORDER BY id), array_agg(v ORDER BY id), array_agg(DISTINCT w), array_agg(c ORDER BY c) FROM t",
    "SELECT ARRAY[k, k], ARRAY[v], ARRAY[w, 'lit'], ARRAY(SELECT w FROM t ORDER BY id), (ARRAY[v])[1]"
    " FROM t WHERE id = 1",
    "SELECT coalesce(k, 'none'), coalesce(v, v), coalesce(w, 'none'), coalesce(v, other), coalesce(k, short),"
    " coalesce(v, short), coalesce(other, c) FROM t ORDER BY id",
    "SELECT CASE WHEN id = 1 THEN v END, CASE WHEN id = 1 THEN k ELSE w END, nullif(v, 'x'), greatest(w, w)"
    " FROM t ORDER BY id",
    "SELECT lower(c), c || k, upper(v), k::varchar, v::text, c::varchar(3), (SELECT w FROM t WHERE id = 2)"
    " FROM t ORDER BY id",
    "SELECT x.*, y.v FROM (SELECT w, c FROM t WHERE id < 3) x JOIN view y USING (w) ORDER BY 1, 3",
    "SELECT w FROM t a FULL JOIN t b USING (w) ORDER BY 1",
    "WITH RECURSIVE r (w, n) AS (SELECT w, 1 FROM t WHERE id = 1 UNION ALL SELECT w, n + 1 FROM r WHERE n < 3) TABLE r",
    "SELECT unnest(ARRAY[v, v]) FROM t ORDER BY 1",
    "SELECT k FROM t ORDER BY k FOR UPDATE",
    "VALUES ((SELECT k FROM t WHERE id = 1))",
    "SELECT f.*, (f).w AS field FROM all_rows() f ORDER BY id",
    "SELECT x.*, u FROM t, LATERAL (VALUES (v, w, v), (v, w, w)) x, unnest(ARRAY[w, v]) u ORDER BY 1, 2, 3, 4",
    "SELECT (array_agg(w ORDER BY id))[1] FROM t",
    "SELECT greatest(v, $1), CASE WHEN id = 1 THEN v ELSE $2 END FROM t ORDER BY id",
    "SELECT k FROM t WHERE k = $1",
    "SELECT v FROM t WHERE $1 < v AND k IN ($2, $3) AND (k, id) >= ($4, 0) AND k LIKE $5",
    "SELECT id FROM t WHERE k = ANY ($1) AND v <> ALL ($2) OR other = $3 ORDER BY 1",
    "SELECT coalesce(k, $1), lag(k, 1, $2) OVER (ORDER BY id) FROM t ORDER BY id",
    "INSERT INTO t (id, k, v, c) VALUES (5, $1, $2, $3) ON CONFLICT (k) DO UPDATE SET v = $4 RETURNING *",
    "UPDATE view SET v = $1 WHERE k = $2 RETURNING v, w, ARRAY[c]",
    "DELETE FROM t WHERE k = $1 RETURNING k",
    "WITH gone AS (DELETE FROM t WHERE id < 3 RETURNING k, w) SELECT k FROM gone"
    " UNION SELECT (SELECT max(w) FROM gone) ORDER BY 1",
    "WITH new AS (UPDATE t SET v = $1 RETURNING k, v) SELECT * FROM new WHERE k IN (SELECT k FROM new) ORDER BY k",
    "MERGE INTO t USING (SELECT 1 AS n) s ON k = $1 WHEN MATCHED THEN UPDATE SET v = $2",
]


def convert(db, options, model="builtin"):
    for column in "kvwc":
        db.run("SELECT ztext_enable('t', $1, $2, $3)", column, model, options)


def checked(result):
    assert result.status != pq.ExecStatus.FATAL_ERROR, result.error_message
    return result


def columns_of(result):
    return [(result.fname(n), result.ftype(n), result.fmod(n), result.ftablecol(n)) for n in range(result.nfields)]


def describe(db, name):
    result = checked(db.connection.pgconn.describe_prepared(name))
    return [result.param_type(n) for n in range(result.nparams)], columns_of(result)


def execute(db, name, parameter_types):
    """The columns and the rows of a prepared statement, in binary. What it changes is rolled back."""
    values = [b"{a}" if type in (TEXTS, VARCHARS) else b"a" for type in parameter_types]
    with db.connection.transaction(force_rollback=True):
        result = checked(db.connection.pgconn.exec_prepared(name, values, result_format=1))
    rows = [[result.get_value(row, n) for n in range(result.nfields)] for row in range(result.ntuples)]
    return columns_of(result), rows, result.command_status


def prepare_all(db):
    for n, statement in enumerate(STATEMENTS):
        checked(db.connection.pgconn.prepare(b"s%d" % n, statement.encode()))


def observe(db):
    found = {}
    for n, statement in enumerate(STATEMENTS):
        parameters, columns = describe(db, b"s%d" % n)
        found[statement] = parameters, columns, execute(db, b"s%d" % n, parameters)
    return found


@pytest.fixture
def client(db):
    db.run(SCHEMA)
    with db.connect(options=PRELOADED) as client:
        yield client


def types_of(db, sql):
    return [column.type_code for column in db.run(sql).description]


@pytest.mark.parametrize("options", KINDS)
def test_results_and_parameters_have_the_plain_types(db, client, url_model, options):
    prepare_all(client)
    plain = observe(client)
    convert(db, options, url_model)
    with db.connect(options=PRELOADED) as later:
        prepare_all(later)
        for statement, found in observe(later).items():
            assert found == plain[statement], statement
        db.run("ALTER TABLE t ALTER other SET DEFAULT ''")
        assert observe(later) == plain


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("plan", ["force_custom_plan", "force_generic_plan"])
def test_prepared_statements_outlive_conversions(db, client, url_model, options, plan):
    client.run(f"SET plan_cache_mode = {plan}")
    prepare_all(client)
    client.run("SELECT 1; PREPARE by_sql AS SELECT w, c FROM t WHERE k = $1; SELECT 2")
    plain = observe(client)
    for step in [
        lambda: convert(db, options),
        lambda: db.run("SELECT ztext_retrain('t', c, $1) FROM unnest('{k, v, w, c}'::text[]) c", url_model),
        lambda: db.run("SELECT ztext_disable('t', c) FROM unnest('{k, v, w, c}'::text[]) c"),
    ]:
        step()
        assert client.plan("EXECUTE by_sql ('a')")
        assert client.rows("EXECUTE by_sql ('a')") == [("p", "m")]
        assert observe(client) == plain


@pytest.mark.parametrize("options", KINDS)
def test_prepare_in_sql(db, client, options):
    convert(db, options)
    client.run("SELECT 1; PREPARE p AS SELECT v FROM t WHERE k = $1; PREPARE q AS UPDATE t SET v = $1")
    types = "SELECT parameter_types::text FROM pg_prepared_statements ORDER BY name"
    assert client.column(types) == ["{text}", '{"character varying"}']
    assert types_of(client, "EXECUTE p ('a')") == [VARCHAR]


@pytest.mark.parametrize("options", KINDS)
def test_cursors(db, client, options):
    convert(db, options)
    db.run("""CREATE FUNCTION opened() RETURNS refcursor LANGUAGE plpgsql AS $$ DECLARE c refcursor := 'inner'; BEGIN
        OPEN c SCROLL FOR SELECT k, v, ARRAY[k], id FROM t ORDER BY k; RETURN c; END $$""")
    expected = [("a", "x", ["a"], 1), ("b", "y", ["b"], 2)]
    client.run("DECLARE held SCROLL CURSOR WITH HOLD FOR SELECT k, v, ARRAY[k], id FROM t ORDER BY k")
    client.run("BEGIN; SELECT opened()")
    client.run("DECLARE found SCROLL CURSOR FOR SELECT k, v, ARRAY[k], id FROM t WHERE k >= $1 ORDER BY k", "a")
    for name in ["held", "found", '"inner"']:
        for binary in [False, True]:
            cursor = client.connection.execute(f"FETCH 2 FROM {name}", binary=binary)
            assert [column.type_code for column in cursor.description] == [TEXT, VARCHAR, TEXTS, 23]
            assert cursor.description[1].display_size == 9 and cursor.fetchall() == expected
            client.run(f"MOVE ABSOLUTE 0 IN {name}")
    assert client.rows('FETCH LAST FROM "inner"') == [(None, None, [None], 4)]
    # A function still reads the same cursor rightly.
    client.run("""DO $$ DECLARE c refcursor := 'inner'; r record; BEGIN
        FETCH FIRST FROM c INTO r; ASSERT r.k = 'a';
        EXECUTE 'FETCH "inner"' INTO r; ASSERT r.k::text = 'b';
        FOR r IN EXECUTE 'FETCH "inner"' LOOP ASSERT r.k::text = 'c'; END LOOP; END $$""")
    for query in ["SELECT k FROM t", "SELECT k FROM t ORDER BY k FOR UPDATE"]:
        client.run(f"DECLARE edited CURSOR FOR {query}")
        key = client.one("FETCH edited")
        assert client.one("DELETE FROM t WHERE CURRENT OF edited RETURNING k") == key
        client.run("CLOSE edited")


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("opening", ["SELECT opened()", "CALL opening()", "DO 'BEGIN PERFORM opened(); END'"])
def test_a_prepared_fetch_shows_text_for_each_new_cursor(db, client, opening, options):
    convert(db, options)
    body = "$$ DECLARE c refcursor := 'c'; BEGIN OPEN c FOR SELECT k, ARRAY[k] FROM t WHERE id = 1; END $$"
    db.run(f"CREATE FUNCTION opened() RETURNS void LANGUAGE plpgsql AS {body}")
    db.run(f"CREATE PROCEDURE opening() LANGUAGE plpgsql AS {body}")
    client.connection.prepare_threshold = 0
    for _ in range(3):
        with client.connection.transaction():
            client.run(opening)
            assert client.rows("FETCH ALL FROM c") == [("a", ["a"])]


@pytest.mark.parametrize("options", KINDS)
def test_a_prepared_join_with_using_outlives_a_conversion(db, client, options):
    db.run("CREATE TABLE a (k varchar(9) PRIMARY KEY); CREATE TABLE b (k varchar(20) REFERENCES a)")
    db.run("INSERT INTO a VALUES ('x'); INSERT INTO b VALUES ('x')")
    joins = ["INNER", "LEFT", "RIGHT", "FULL"]
    for join in joins:
        client.run(f"PREPARE {join}_join AS SELECT k FROM a {join} JOIN b USING (k)")
    db.run("SELECT ztext_enable('a', 'k', options => $1)", options)
    assert [client.one(f"EXECUTE {join}_join") for join in joins] == ["x"] * 4


@pytest.mark.parametrize("options", KINDS)
def test_sorts_and_joins_stay_on_codes_and_casts_use_the_index(db, client, options):
    db.run('CREATE TABLE big (id int, k varchar(90) COLLATE "C" PRIMARY KEY)')
    db.fill("big", urls(3000))
    db.run("SELECT ztext_enable('big', 'k', 'builtin', $1)", options)
    for query in [
        "SELECT k FROM big ORDER BY id, k LIMIT 3",
        "SELECT DISTINCT k FROM big",
        "SELECT k, count(*) FROM big GROUP BY k",
        "SELECT a.k FROM big a JOIN big b USING (k)",
    ]:
        lines = client.plan(query, "VERBOSE, COSTS OFF").splitlines()
        assert [n for n, line in enumerate(lines) if "::" in line] == [1], lines
    key = urls(8)[7]
    for condition in ["k::text = $1", "k::text LIKE $1 || '%'", "k = $1", "k IN ($1, 'other')"]:
        client.run(f"DEALLOCATE ALL; PREPARE p AS SELECT id, k FROM big WHERE {condition}")
        assert "Index Cond" in client.plan(f"EXECUTE p ('{key}')")
        assert client.rows(f"EXECUTE p ('{key}')") == [(7, key)]


def test_a_volatile_sort_key_runs_once_and_parallel_rows_stay_in_order(db, client):
    db.run("CREATE TABLE big (id int, k ztext)")
    db.fill("big", urls(3000))
    assert client.column("SELECT nextval('numbers')::text::ztext FROM t ORDER BY 1") == ["1", "2", "3", "4"]
    with client.settings(parallel_setup_cost=0, parallel_tuple_cost=0, min_parallel_table_scan_size=0):
        assert "Gather Merge" in client.plan("SELECT k FROM big ORDER BY k")
        assert client.column("SELECT k FROM big ORDER BY k") == sorted(urls(3000))


def test_definitions_and_functions_still_see_the_type(db, client):
    convert(db, "")
    client.run("""
        CREATE VIEW later AS SELECT k FROM t; CREATE TABLE copied AS SELECT k FROM t; SELECT k INTO also FROM t;
        CREATE FUNCTION inlined() RETURNS SETOF t STABLE LANGUAGE sql AS 'SELECT * FROM t';
        CREATE FUNCTION folded() RETURNS text IMMUTABLE LANGUAGE plpgsql
            AS 'DECLARE r record; BEGIN SELECT k INTO r FROM t; RETURN pg_typeof(r.k); END';
        CREATE FUNCTION at_commit() RETURNS trigger LANGUAGE plpgsql
            AS 'DECLARE r record; BEGIN SELECT v INTO r FROM t; RAISE NOTICE ''%'', pg_typeof(r.v); RETURN NULL; END';
        CREATE CONSTRAINT TRIGGER late AFTER INSERT ON t INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION at_commit()
    """)
    assert [client.type_of(table, "k") for table in ["later", "copied", "also"]] == ["ztext"] * 3
    assert client.one("SELECT folded()") == "ztext"
    assert client.one("SELECT k FROM inlined() WHERE id = 1") == "a"
    client.run("INSERT INTO t VALUES (9)")
    assert client.notices == ["ztext"]


def test_a_parameter_that_needs_the_type_keeps_it(db, client):
    db.run("CREATE TABLE own (ks ztext[], k ztext); INSERT INTO own VALUES ('{a,b}', 'a')")
    db.run("CREATE FUNCTION twice(ztext) RETURNS ztext RETURN $1 || $1; CREATE DOMAIN word AS ztext(9)")
    assert client.rows("SELECT ks, twice($1), k::word FROM own WHERE ks @> $2", "a", "{a}") == [(["a", "b"], "aa", "a")]
    assert types_of(client, "SELECT ks, k::word FROM own") == [TEXTS, VARCHAR]


def test_an_error_in_a_fetch_keeps_all_its_fields(db, client):
    convert(db, "")
    client.run("""CREATE FUNCTION refuse() RETURNS int LANGUAGE plpgsql
        AS 'BEGIN RAISE unique_violation USING CONSTRAINT = ''one''; END'""")
    client.run("BEGIN; DECLARE failing CURSOR FOR SELECT k, refuse() FROM t")
    error = client.fails("FETCH failing", state="23505", message="unique")
    assert error.constraint_name == "one" and "refuse()" in error.context


def test_explain_with_parameters(db, client, installation):
    convert(db, "")
    assert "::text" in "".join(client.column("EXPLAIN VERBOSE SELECT k FROM t WHERE k = $1", "a"))
    if installation.major >= 16:
        assert "$1" in db.cluster.psql("EXPLAIN (GENERIC_PLAN) SELECT k FROM t WHERE k = $1", db.name)
        result = checked(client.connection.pgconn.exec_(b"EXPLAIN (GENERIC_PLAN) SELECT k FROM t WHERE k = $1"))
        assert result.ntuples > 0


def test_nothing_changes_without_preloading_or_with_the_setting_off(db, client):
    convert(db, "")
    own = db.one("SELECT 'ztext'::regtype::oid")
    with db.connect(options=NOT_PRELOADED) as other:
        other.run("LOAD 'ztext'")
        assert types_of(other, "SELECT k FROM t") == [own]
    with client.settings(**{"ztext.clients_see_text": "off"}):
        assert types_of(client, "SELECT k FROM t") == [own]
    assert types_of(client, "SELECT k FROM t") == [TEXT]


def test_alter_database_preloads_it_for_every_role_and_a_database_without_the_extension_works(db, blank):
    db.run(f"CREATE TABLE t (k ztext); CREATE ROLE {db.name}_reader LOGIN; GRANT SELECT ON t TO PUBLIC")
    for each in [db, blank]:
        each.run(f"ALTER DATABASE {each.name} SET session_preload_libraries = 'ztext'")
    with db.connect(user=f"{db.name}_reader") as reader, blank.connect() as plain:
        assert types_of(reader, "SELECT k FROM t") == [TEXT]
        plain.run("CREATE TABLE t (k text PRIMARY KEY); CREATE TABLE c (k varchar REFERENCES t)")
        assert plain.rows("SELECT lower(k) FROM t WHERE k = $1 ORDER BY 1", "a") == []


@pytest.mark.parametrize("libraries", ["pg_stat_statements, ztext", "ztext, pg_stat_statements"])
def test_pg_stat_statements_counts_each_statement_once(installation, libraries):
    with contextlib.ExitStack() as stack:
        cluster = stack.enter_context(Cluster(installation, {"shared_preload_libraries": libraries}))
        db = stack.enter_context(Database(cluster, cluster.create_database(BLANK)))
        db.run("CREATE EXTENSION ztext; CREATE EXTENSION pg_stat_statements; CREATE TABLE t (k ztext)")
        for n in range(3):
            assert types_of(db, f"SELECT k FROM t WHERE k <> '{n}' ORDER BY k") == [TEXT]
            db.run(f"SELECT k FROM t WHERE k = $1 LIMIT {n}", "a")
        assert db.rows(
            "SELECT query, calls FROM pg_stat_statements WHERE query LIKE 'SELECT k %' ORDER BY length(query) DESC"
        ) == [
            ("SELECT k FROM t WHERE k <> $1 ORDER BY k", 3),
            ("SELECT k FROM t WHERE k = $1 LIMIT $2", 3),
        ]


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize(
    "statement, fix",
    [
        ("INSERT INTO t (id, k, other) VALUES (9, $1, $1)", "INSERT INTO t (id, k, other) VALUES (9, $1::text, $1)"),
        (
            "SELECT x = (1, 'a'::text) FROM (SELECT id, k FROM t WHERE k <> $1) x",
            "SELECT x = (1, 'a'::text) FROM (SELECT id, k::text FROM t WHERE k <> $1) x",
        ),
        (
            "SELECT * FROM crosstab('SELECT k, 0, id FROM t WHERE k <> ' || quote_literal($1)) x (k text, n int)",
            "SELECT * FROM crosstab('SELECT k::text, 0, id FROM t WHERE k <> ' || quote_literal($1)) x (k text, n int)",
        ),
        ("SELECT array_agg(k) = ARRAY[$1] FROM t", "SELECT array_agg(k::text) = ARRAY[$1] FROM t"),
        (
            "SELECT id FROM t WHERE k <> $1 ORDER BY k USING ~<~",
            "SELECT id FROM t WHERE k <> $1 ORDER BY k::text USING ~<~",
        ),
        (
            "WITH RECURSIVE r AS (SELECT k FROM t UNION SELECT left(k || $1, 2) FROM r) TABLE r",
            "WITH RECURSIVE r AS (SELECT k::text FROM t UNION SELECT left(k || $1, 2) FROM r) TABLE r",
        ),
    ],
)
def test_what_still_differs_is_an_error_that_a_cast_fixes(db, client, statement, fix, options):
    def run(sql):
        with client.connection.transaction(force_rollback=True):
            cursor = client.run(sql, "d")
            return sorted(map(str, cursor.fetchall())) if cursor.description else cursor.rowcount

    db.run("CREATE EXTENSION tablefunc")
    plain = run(statement)
    convert(db, options)
    with pytest.raises(psycopg.ProgrammingError):
        run(statement)
    assert run(fix) == plain


def test_the_catalog_says_what_each_column_stands_for(db, client):
    columns = """SELECT attrelid::regclass::text, attname::text, format_type(atttypid, atttypmod), atttypid, atttypmod,
                        nullif(collname, 'default')::text
                 FROM pg_attribute JOIN pg_collation c ON c.oid = attcollation
                 WHERE attrelid = 't'::regclass AND attname IN ('k', 'v', 'w', 'c') ORDER BY 2"""
    plain = db.rows(columns)
    found = """SELECT relation::text, column_name, type_name, type_oid, type_modifier, collation_name
               FROM ztext_plain_types WHERE relation = 't'::regclass ORDER BY 2"""
    for options in KINDS:
        convert(db, options)
        assert db.rows(found) == plain
