"""Views, rules, policies, triggers, generated columns and function bodies, carried through a conversion and back."""

import difflib
import threading

import pytest
from support import BLANK, KINDS, urls, wait_for

TABLES = """
    CREATE TABLE t (id int PRIMARY KEY, k {type} UNIQUE, j {type}, other text, v varchar(20), c char(4), tags text[]);
    INSERT INTO t VALUES (1, 'a', 'b', 'a', 'b', 'a', '{{a,b}}'), (2, 'B', 'B', 'x', 'B', 'B', '{{B}}'),
        (3, 'c ', NULL, 'c', 'c ', 'c', '{{}}'), (4, NULL, 'a', NULL, NULL, NULL, NULL),
        (5, '', 'é', 'é', '', '', '{{é}}');
    CREATE TABLE u (k {type} REFERENCES t (k), n int);
    INSERT INTO u VALUES ('a', 1), ('a', 2), ('B', 3), (NULL, 4);
"""

# The answers of these do not depend on the order of the column, and so hold with either kind of type.
QUERIES = [
    "SELECT * FROM t",
    "SELECT k AS key, j FROM t WHERE k = 'a' OR 'B' = j OR k <> other",
    "SELECT id FROM t WHERE k IN ('a', 'B') AND j NOT IN ('x', 'y') AND k = ANY (tags)",
    "SELECT id FROM t WHERE k LIKE 'a%' OR k ILIKE 'b' OR k ~ '^c' OR k ^@ 'é' OR k SIMILAR TO '_'",
    "SELECT id FROM t WHERE k = c OR c = j OR k = v OR k = current_user OR current_user <> j",
    "SELECT id, k IS DISTINCT FROM j AS d, k IS NULL AS n, nullif(k, 'a') AS x, nullif(k, j) AS y FROM t",
    "SELECT coalesce(k, 'none') AS a, coalesce(k, j) AS b, coalesce(k, other) AS c, coalesce(v, k) AS d FROM t",
    "SELECT CASE k WHEN 'a' THEN j WHEN j THEN 'same' END AS a, CASE WHEN id > 2 THEN 'x' ELSE k END AS b FROM t",
    "SELECT lower(k) AS a, k || '/' || j AS b, length(k) AS c, k::char(1) AS d, k::name AS e, to_json(k)::text FROM t",
    "SELECT k, count(*), sum(n) FROM u GROUP BY ROLLUP (k) HAVING k <> 'x' OR k IS NULL",
    "SELECT coalesce(k, '') AS key, count(DISTINCT k) FROM u GROUP BY coalesce(k, '')",
    "SELECT id, k, count(n) FROM t LEFT JOIN u USING (k) GROUP BY id, k",
    "SELECT t.id, t.j, t.other, count(*) FROM t JOIN u ON t.k = u.k GROUP BY t.id",
    "SELECT k, n FROM t FULL JOIN u USING (k)",
    "SELECT DISTINCT ON (k) k, n FROM u ORDER BY k, n DESC",
    "SELECT k FROM t UNION SELECT j FROM t UNION ALL SELECT 'z' EXCEPT SELECT other FROM t WHERE id = 2",
    "SELECT id FROM t WHERE k IN (SELECT k FROM u) OR (k, id) IN (SELECT k, n FROM u) OR j = (SELECT 'é' AS e)",
    "SELECT id, (SELECT max(u.k) FROM u WHERE u.k = t.k), ARRAY(SELECT k FROM u WHERE n = id) AS ks FROM t",
    "SELECT array_agg(k ORDER BY id) AS ks, string_agg(k, ',' ORDER BY id), array_agg(k::text) @> '{a}' AS has FROM t",
    "SELECT id, ARRAY[k, j] AS pair, ARRAY[k]::text[] <@ tags AS has, array_append(tags, k::text) FROM t",
    "SELECT id, lag(k, 1, 'first') OVER (ORDER BY id), count(*) OVER (PARTITION BY j) FROM t",
    """SELECT id, k COLLATE "C" AS a, k < 'a' COLLATE "C" AS b, k COLLATE "POSIX" > j AS c FROM t""",
    """SELECT id FROM t WHERE (k COLLATE "C", id) > ('a', 0)""",
    """WITH RECURSIVE r (path, n) AS (SELECT k::text, 1 FROM t UNION ALL SELECT path || k, n + 1 FROM r, t WHERE n < 2)
       TABLE r""",
    "WITH RECURSIVE r AS (SELECT k, j FROM t WHERE id = 4 UNION SELECT t.k, t.j FROM t JOIN r ON t.k = r.j) TABLE r",
    "WITH w AS MATERIALIZED (SELECT k FROM t) SELECT x.k, y FROM w x, LATERAL (VALUES (x.k), ('lit')) l (y)",
    "SELECT row_to_json(t)::text AS whole, (t).k, ROW(k, id)::text AS part FROM t",
]

# These need a column that keeps its collation, or one that sorted by code point all along.
ORDERED_QUERIES = [
    "SELECT k FROM t ORDER BY k DESC LIMIT 2",
    "SELECT id FROM t WHERE k > 'a' OR k BETWEEN j AND 'A' OR 'B' >= j",
    "SELECT id FROM t WHERE (k, id) > ('B', 1) OR (1, 'a') > (id, j)",
    "SELECT min(k), max(j), max(k) FILTER (WHERE id < 3) AS early FROM t",
    "SELECT id, greatest(k, j, 'a'), rank() OVER (ORDER BY k), max(k) OVER () FROM t",
]

OVERLOADS = """
    CREATE FUNCTION which(text) RETURNS text LANGUAGE sql RETURN 'text';
    CREATE FUNCTION which(varchar) RETURNS text LANGUAGE sql RETURN 'varchar';
"""


def conversions(options, model, table="t", columns=("k", "j")):
    """The calls that take some columns to two models and back, one column at a time."""
    yield from (f"ztext_enable('{table}', '{column}', 'builtin', '{options}')" for column in columns)
    yield from (f"ztext_retrain('{table}', '{column}', '{model}')" for column in columns)
    yield from (f"ztext_disable('{table}', '{column}')" for column in columns)


def there_and_back(db, options, model, observe, **target):
    """Checks that `observe()` gives the same after each conversion, and that the schema comes back."""
    if options:
        db.run("CREATE TEMP TABLE both_kinds (k text)")
        db.run("SELECT ztext_enable('both_kinds', 'k', $1, 'keep_collation')", model)
        db.run("DROP TABLE both_kinds")
    schema = db.schema()
    expected = observe()
    for call in conversions(options, model, **target):
        db.run(f"SELECT {call}")
        assert observe() == expected, call
    changed = list(difflib.unified_diff(schema.splitlines(), db.schema().splitlines(), n=0))
    assert not changed, "\n".join(changed)
    db.run("SELECT ztext_drop_type(type_name) FROM ztext_models; DROP EXTENSION ztext")


def contents(db, relation):
    return sorted(db.column(f"SELECT whole::text FROM (SELECT * FROM {relation}) whole (_)"))


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("type", ["text", "varchar(9)", 'varchar COLLATE "C"'])
def test_queries_in_views_and_functions_keep_their_answers(db, url_model, type, options):
    db.run(TABLES.format(type=type) + OVERLOADS)
    queries = QUERIES + ["SELECT which(k) FROM t"] + (ORDERED_QUERIES if options or "COLLATE" in type else [])
    for n, query in enumerate(queries):
        db.run(f"CREATE VIEW v{n} AS {query}")
        db.run(f"CREATE FUNCTION f{n}() RETURNS SETOF v{n} BEGIN ATOMIC {query}; END")

    def observe():
        return {query: (contents(db, f"v{n}"), contents(db, f"f{n}()")) for n, query in enumerate(queries)}

    there_and_back(db, options, url_model, observe)


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("restored", [False, True])
def test_views_that_were_made_while_compressed_let_go_of_the_type(db, new_database, url_model, options, restored):
    queries = QUERIES + ORDERED_QUERIES
    # These need a cast on a compressed column.
    queries = [query for query in queries if options or "k COLLATE" not in query]
    with new_database() as twin, new_database(BLANK) as copy:
        for each in [db, twin]:
            each.run(TABLES.format(type="varchar(9)"))
        db.run("SELECT ztext_enable('t', 'k', $1, $2), ztext_enable('t', 'j', $1, $2)", url_model, options)
        for n, query in enumerate(queries):
            for each in [db, twin]:
                each.run(f"CREATE VIEW v{n} AS {query}")
        if restored:
            db.cluster.psql(db.dump().decode(), copy.name)
            db = copy
        for call in ["retrain('t', 'k', 'builtin')", "disable('t', 'j')", "disable('t', 'k')"]:
            db.run(f"SELECT ztext_{call}")
        db.run("SELECT ztext_drop_type(type_name) FROM ztext_models; DROP EXTENSION ztext")
        for n, query in enumerate(queries):
            assert contents(db, f"v{n}") == contents(twin, f"v{n}"), query


@pytest.mark.parametrize("options", KINDS)
def test_a_converted_schema_restores_from_its_dump(db, new_database, url_model, options):
    db.run(TABLES.format(type="varchar(9)"))
    queries = QUERIES + ORDERED_QUERIES
    for n, query in enumerate(queries):
        db.run(f"CREATE {'MATERIALIZED' * (n % 2)} VIEW v{n} AS {query}")
    db.run("SELECT ztext_enable('t', 'k', $1, $2), ztext_enable('t', 'j', 'builtin', $2)", url_model, options)
    with new_database(BLANK) as copy:
        db.cluster.psql(db.dump().decode(), copy.name)
        for n, query in enumerate(queries):
            if n % 2:
                db.run(f"REFRESH MATERIALIZED VIEW v{n}")
            assert contents(copy, f"v{n}") == contents(db, f"v{n}"), query


@pytest.mark.parametrize("options", KINDS)
def test_a_view_keeps_all_that_belongs_to_it(db, url_model, options):
    owner, reader = f"{db.name}_owner", f"{db.name}_reader"
    db.run(f"""
        CREATE ROLE {owner}; CREATE ROLE {reader};
        CREATE TABLE t (id int, k varchar(9), j text); INSERT INTO t VALUES (1, 'a', 'x'), (2, 'b', 'y');
        CREATE TABLE log (what text);
        CREATE VIEW "Low" WITH (security_barrier) AS SELECT * FROM t WHERE k <> 'no' WITH LOCAL CHECK OPTION;
        ALTER VIEW "Low" RENAME k TO "Key"; ALTER VIEW "Low" ALTER "Key" SET DEFAULT 'd';
        CREATE VIEW high WITH (security_invoker) AS SELECT "Key" AS key, j || '!' AS loud, id FROM "Low";
        CREATE VIEW top AS SELECT * FROM high JOIN "Low" USING (id);
        GRANT SELECT ON t TO {owner}; ALTER VIEW "Low" OWNER TO {owner};
        GRANT SELECT (key) ON high TO {owner} WITH GRANT OPTION; GRANT ALL ON top TO {reader};
        SET ROLE {owner}; GRANT SELECT (key) ON high TO {reader}; RESET ROLE; GRANT INSERT ON t TO {owner};
        COMMENT ON VIEW high IS 'kept'; COMMENT ON COLUMN high.key IS 'kept';
        CREATE RULE put AS ON INSERT TO high DO INSTEAD
            INSERT INTO t VALUES (new.id, new.key, 'ruled') RETURNING k, j, id;
        CREATE RULE literal AS ON DELETE TO high DO INSTEAD
            DELETE FROM log RETURNING 'gone'::varchar(9), what, 0;
        CREATE RULE noted AS ON UPDATE TO t WHERE old.k <> new.k DO ALSO (
            INSERT INTO log VALUES (old.k || '>' || new.k); DELETE FROM log WHERE what = 'old');
        CREATE RULE told AS ON UPDATE TO t DO ALSO (SELECT new.k; NOTIFY changes);
        CREATE RULE never AS ON DELETE TO t WHERE old.k = 'a' DO INSTEAD NOTHING;
        CREATE RULE off AS ON INSERT TO t DO ALSO INSERT INTO log VALUES (new.j);
        ALTER TABLE t DISABLE RULE off; COMMENT ON RULE put ON high IS 'kept';
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN INSERT INTO log VALUES (new.key); RETURN new; END';
        CREATE TRIGGER edit INSTEAD OF UPDATE ON top FOR EACH ROW EXECUTE FUNCTION note();
        CREATE FUNCTION key_of(row_ high) RETURNS text RETURN (row_).key;
        INSERT INTO log VALUES ('old')
    """)
    statements = [
        "SELECT * FROM top ORDER BY id",
        "SELECT key_of(high) FROM high ORDER BY id",
        """INSERT INTO "Low" (id) VALUES (3) RETURNING *""",
        """INSERT INTO "Low" VALUES (3, 'no')""",
        "INSERT INTO high (id, key) VALUES (3, 'c') RETURNING *",
        "DELETE FROM high RETURNING *",
        "UPDATE t SET k = 'a'; TABLE log",
        "DELETE FROM t; TABLE t",
        "UPDATE top SET key = 'z'; TABLE log",
    ]
    there_and_back(db, options, url_model, lambda: [db.attempt(sql) for sql in statements])


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("type", ["text", 'varchar(90) COLLATE "C"'])
def test_a_materialized_view_keeps_its_rows_though_they_are_stale(db, url_model, type, options):
    db.run(f"CREATE EXTENSION pg_trgm; CREATE EXTENSION amcheck; CREATE TABLE t (id int, k {type}, j {type})")
    db.fill("t (id, k)", urls(300))
    db.run("""
        CREATE VIEW v AS TABLE t;
        CREATE MATERIALIZED VIEW m WITH (fillfactor = 70) AS SELECT id, k, coalesce(j, k) AS either, upper(k) FROM v;
        CREATE UNIQUE INDEX ON m (k); CREATE INDEX ON m (either text_pattern_ops); CREATE INDEX ON m (lower(k), id);
        CREATE INDEX ON m USING gin (k gin_trgm_ops); ALTER MATERIALIZED VIEW m CLUSTER ON m_k_idx;
        ALTER MATERIALIZED VIEW m ALTER k SET STORAGE MAIN; CREATE STATISTICS s ON id, k FROM m;
        COMMENT ON MATERIALIZED VIEW m IS 'kept'; GRANT SELECT ON m TO PUBLIC;
        CREATE MATERIALIZED VIEW empty AS SELECT k FROM m WITH NO DATA;
        CREATE VIEW above AS SELECT k FROM m;
        DELETE FROM t WHERE id > 9
    """)

    def observe():
        db.check_indexes()
        refreshed = db.attempt("REFRESH MATERIALIZED VIEW CONCURRENTLY m; SELECT id, k::text FROM m ORDER BY id")
        return contents(db, "m"), contents(db, "above"), db.attempt("TABLE empty"), refreshed

    rows, _, unpopulated, [refreshed] = observe()
    assert (len(rows), unpopulated, len(refreshed)) == (300, "55000", 10)
    there_and_back(db, options, url_model, observe)


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("type", ["text", "varchar(9)", 'text COLLATE "C"'])
def test_policies_triggers_and_generated_columns_keep_their_exact_meaning(db, url_model, type, options):
    reader = f"{db.name}_reader"
    db.run(f"""
        CREATE TABLE t (id int, k {type}, j {type},
            loud text GENERATED ALWAYS AS (upper(k) || coalesce(j, '-')) STORED,
            early bool GENERATED ALWAYS AS (k < 'a') STORED,
            words tsvector GENERATED ALWAYS AS (to_tsvector('simple', k)) STORED) PARTITION BY RANGE (id);
        CREATE TABLE low PARTITION OF t FOR VALUES FROM (0) TO (3); CREATE TABLE high PARTITION OF t DEFAULT;
        CREATE INDEX ON t (loud); INSERT INTO t VALUES (1, 'a', 'x'), (2, 'B', NULL), (3, 'é', 'a'), (4, 'Z', 'Z');
        CREATE TABLE notes (about text); INSERT INTO notes VALUES ('a'), ('B'), ('Z');
        CREATE ROLE {reader}; GRANT ALL ON t, notes TO {reader};
        ALTER TABLE t ENABLE ROW LEVEL SECURITY; ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
        CREATE POLICY own ON t TO {reader} USING (k < 'c' OR j = current_user) WITH CHECK (lower(k) = k);
        CREATE POLICY also ON t AS RESTRICTIVE FOR INSERT WITH CHECK (k IN ('É', 'a', 'b'));
        CREATE POLICY seen ON notes USING (EXISTS (SELECT FROM t WHERE k = about AND k >= 'a'));
        COMMENT ON POLICY own ON t IS 'kept';
        CREATE TABLE log (what text);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
            AS 'BEGIN INSERT INTO log VALUES (tg_name || new.id || tg_argv[0]); RETURN new; END';
        CREATE TRIGGER listed BEFORE UPDATE OF k, id ON t FOR EACH ROW EXECUTE FUNCTION note('');
        CREATE TRIGGER "when (" AFTER UPDATE ON t FOR EACH ROW WHEN (new.k > old.k AND new.j IS DISTINCT FROM 'WHEN (')
            EXECUTE FUNCTION note(') EXECUTE FUNCTION public.note(''');
        CREATE CONSTRAINT TRIGGER late AFTER INSERT ON low DEFERRABLE FOR EACH ROW WHEN (new.k = 'b')
            EXECUTE FUNCTION note('!');
        ALTER TABLE high DISABLE TRIGGER listed; ALTER TABLE low ENABLE ALWAYS TRIGGER late;
        COMMENT ON TRIGGER listed ON t IS 'kept'; COMMENT ON CONSTRAINT late ON low IS 'kept'
    """)
    statements = [
        f"SET LOCAL ROLE {reader}; SELECT id FROM t ORDER BY id; TABLE notes",
        f"SET LOCAL ROLE {reader}; INSERT INTO t VALUES (0, 'É')",
        f"SET LOCAL ROLE {reader}; INSERT INTO t VALUES (0, 'b'); RESET ROLE; TABLE log",
        "UPDATE t SET k = 'b'; SELECT * FROM log ORDER BY 1",
        "INSERT INTO t VALUES (0, 'é', 'x'), (9, 'B', NULL); SELECT id, loud, early, words FROM t ORDER BY id",
    ]
    there_and_back(db, options, url_model, lambda: [db.attempt(sql) for sql in statements])


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("type", ["text", "varchar(9)", "text COLLATE english"])
def test_what_a_policy_or_a_check_relies_on_keeps_its_exact_meaning(db, url_model, type, options):
    reader = f"{db.name}_reader"
    db.run(f"""
        CREATE ROLE {reader}; CREATE COLLATION english (locale = 'en_US.UTF-8');
        CREATE TABLE t (id int, k {type}, j {type}); INSERT INTO t VALUES (1, 'a'), (2, 'B'), (3, 'c'), (4, 'D');
        CREATE VIEW early AS SELECT * FROM t WHERE k < 'c'; CREATE VIEW above AS SELECT id FROM early;
        CREATE VIEW first AS SELECT id, k FROM t ORDER BY k LIMIT 2;
        CREATE MATERIALIZED VIEW m AS TABLE t;
        CREATE FUNCTION is_early(int) RETURNS bool RETURN (SELECT k < 'c' FROM t WHERE id = $1);
        CREATE FUNCTION is_listed(int) RETURNS bool RETURN (SELECT k < 'c' FROM t WHERE id = $1);
        CREATE TABLE checked (id int CHECK (is_listed(id)))
    """)
    conditions = ["id IN (TABLE above)", "id IN (SELECT id FROM first)", "id IN (SELECT id FROM m WHERE k < 'c')"]
    statements = []
    for n, condition in enumerate([*conditions, "is_early(id)"]):
        db.run(f"""CREATE TABLE n{n} AS SELECT id FROM t; ALTER TABLE n{n} ENABLE ROW LEVEL SECURITY;
            CREATE POLICY p ON n{n} USING ({condition}); GRANT SELECT ON ALL TABLES IN SCHEMA public TO {reader}""")
        statements.append(f"SET LOCAL ROLE {reader}; SELECT id FROM n{n} ORDER BY id")
        assert db.attempt(statements[-1]) == [[(1,), (2,)]]
    statements += ["INSERT INTO checked VALUES (4)", "UPDATE early SET k = 'b' WHERE id = 1 RETURNING *"]
    there_and_back(db, options, url_model, lambda: [db.attempt(sql) for sql in statements])


@pytest.mark.parametrize("options", KINDS)
def test_constants_keep_their_values_under_any_settings(db, url_model, options):
    db.run("""
        CREATE TABLE t (k text, j text, at timestamptz, CHECK (k <> '' AND at > '2020-01-01 00:00+00'));
        INSERT INTO t VALUES ('a');
        CREATE VIEW v AS SELECT k, timestamptz '2020-01-01 00:00+00' AS at, '{a,NULL}'::text[] AS list,
            (xml '<a/>b')::text AS content FROM t
    """)
    schema = db.schema()
    for call in conversions(options, url_model):
        # India's abbreviation, IST, would be read back as Israel's.
        with db.settings(DateStyle="SQL", TimeZone="'Asia/Kolkata'", array_nulls="off", xmloption="document"):
            db.run(f"SELECT {call}")
        assert db.one("SELECT at = '2020-01-01 00:00+00' AND list[2] IS NULL FROM v")
    assert options or db.schema() == schema


@pytest.mark.parametrize("options", KINDS)
def test_ties_to_extensions_and_the_states_of_a_keys_triggers_are_kept(db, url_model, options):
    db.run("""
        CREATE EXTENSION hstore; CREATE TABLE t (k text PRIMARY KEY, j text UNIQUE DEFERRABLE);
        CREATE TABLE c (k text REFERENCES t); ALTER TABLE c DISABLE TRIGGER ALL; ALTER TABLE t DISABLE TRIGGER ALL;
        CREATE INDEX i ON t (j); ALTER INDEX i DEPENDS ON EXTENSION hstore;
        CREATE MATERIALIZED VIEW m AS TABLE t; CREATE INDEX mi ON m (j); ALTER INDEX mi DEPENDS ON EXTENSION hstore;
        CREATE TRIGGER g BEFORE UPDATE OF j ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
        ALTER TRIGGER g ON t DEPENDS ON EXTENSION hstore;
        CREATE FUNCTION f(int) RETURNS text RETURN (SELECT max(j) FROM t); ALTER FUNCTION f DEPENDS ON EXTENSION hstore
    """)
    query = """SELECT tgrelid::regclass::text, tgfoid::regproc::text, tgenabled FROM pg_trigger
        WHERE tgisinternal ORDER BY 1, 2;
        SELECT pg_describe_object(classid, objid, 0) FROM pg_depend WHERE deptype = 'x' ORDER BY 1"""
    there_and_back(db, options, url_model, lambda: db.attempt(query))


@pytest.mark.parametrize("options", KINDS)
def test_a_generated_column_and_its_source_are_both_converted(db, url_model, options):
    db.run("CREATE TABLE t (k text, j text GENERATED ALWAYS AS (coalesce(k, 'none')) STORED)")
    insert = "INSERT INTO t VALUES ('a'), (NULL) RETURNING *"
    there_and_back(db, options, url_model, lambda: db.attempt(insert))


@pytest.mark.parametrize("options", KINDS)
def test_functions_keep_their_properties(db, url_model, options):
    db.run("""
        CREATE TABLE t (id int, k varchar(9) CONSTRAINT one UNIQUE, j text); INSERT INTO t VALUES (1, 'a', 'x');
        CREATE FUNCTION find(key text DEFAULT 'a') RETURNS text STABLE STRICT SECURITY DEFINER COST 7
            SET work_mem = '1MB' RETURN (SELECT j FROM t WHERE k = key);
        CREATE FUNCTION listing(OUT key varchar, OUT value text) RETURNS SETOF record
            BEGIN ATOMIC SELECT k, j FROM t ORDER BY id; END;
        CREATE PROCEDURE put(key text, INOUT value text) BEGIN ATOMIC
            INSERT INTO t VALUES (2, key, 'new') ON CONFLICT ON CONSTRAINT one DO UPDATE SET j = 'again';
            UPDATE t SET j = j || value WHERE k = key RETURNING j;
        END;
        REVOKE ALL ON FUNCTION find FROM PUBLIC; COMMENT ON FUNCTION find IS 'kept';
        CREATE VIEW found AS SELECT k, find(k) FROM t;
        CREATE TABLE checked (key text CHECK (find(key) IS NOT NULL))
    """)
    statements = ["TABLE found", "CALL put('a', '!'); CALL put('b', '?'); SELECT * FROM listing()"]
    statements += ["INSERT INTO checked VALUES ('a') RETURNING *", "INSERT INTO checked VALUES ('b')"]
    there_and_back(db, options, url_model, lambda: [db.attempt(sql) for sql in statements])


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("type", ["text", "varchar(90)"])
def test_a_look_up_through_a_view_uses_the_index(db, type, options):
    db.run(f"CREATE TABLE t (id int, k {type} PRIMARY KEY)")
    db.fill("t", urls(3000))
    key = urls(8)[7]
    db.run(f"""
        CREATE VIEW v AS TABLE t; CREATE VIEW above WITH (security_barrier) AS SELECT k AS key, id FROM v;
        CREATE VIEW fixed AS SELECT id FROM v WHERE k IN ('{key}', 'x');
        CREATE VIEW last AS SELECT max(k) FROM v;
        CREATE MATERIALIZED VIEW m AS TABLE v; CREATE INDEX ON m (k)
    """)
    db.run("SELECT ztext_enable('t', 'k', options => $1)", options)
    for query in [f"SELECT id FROM above WHERE key = '{key}'", "TABLE fixed", f"SELECT id FROM m WHERE k = '{key}'"]:
        assert "Index Cond" in db.plan(query) and db.one(query) == 7
    for query in ["SELECT * FROM v ORDER BY k LIMIT 1", "TABLE last"]:
        assert "Index" in db.plan(query) and "Sort" not in db.plan(query)


@pytest.mark.parametrize("options", KINDS)
def test_a_carried_view_can_be_replaced_by_its_old_words(db, options):
    query = "SELECT k, coalesce(k, 'x') AS a, CASE WHEN true THEN k ELSE 'x' END AS b, max(k) OVER (), lower(k)"
    query += ", ARRAY[k], array_agg(k) OVER () FROM t"
    db.run(f"CREATE TABLE t (k varchar(9)); CREATE VIEW v AS {query}")
    db.run("SELECT ztext_enable('t', 'k', options => $1)", options)
    db.run(f"CREATE OR REPLACE VIEW v AS {query} WHERE k <> ''; INSERT INTO t VALUES ('A'), ('')")
    assert db.rows("TABLE v") == [("A", "A", "A", "A", "a", ["A"], ["A"])]


@pytest.mark.parametrize("options", KINDS)
def test_stored_rows_of_the_tables_type_keep_their_text(db, url_model, options):
    db.run("""
        CREATE TABLE t (id int, k text, j text); INSERT INTO t VALUES (1, 'hello', 'world');
        CREATE VIEW v AS TABLE t;
        CREATE VIEW literals AS SELECT to_json('(1,hello,world)'::t)::text AS a, to_json('{"(2,a,b)"}'::v[])::text AS b,
            to_json(ROW(3, 'a', 'b')::t)::text AS c;
        CREATE VIEW built AS SELECT to_json(ROW(id, lower(j), 'b'::text)::t)::text AS d FROM t;
        CREATE INDEX ON t (k) WHERE t IS NOT NULL;
        CREATE VIEW matched AS SELECT id FROM t WHERE t = '(1,hello,world)'::t;
        CREATE FUNCTION id_of(r t) RETURNS int IMMUTABLE RETURN r.id;
        CREATE INDEX ON t (id_of(t)); CREATE INDEX ON t (id) WHERE id_of(t) > 0;
        CREATE FUNCTION key_of(r t) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT r.k';
        CREATE INDEX ON t (key_of(t));
        CREATE TABLE other (k text DEFAULT ('(1,hello,world)'::t).k);
        CREATE FUNCTION same(anyelement, anyelement) RETURNS bool LANGUAGE sql AS 'SELECT $1 = $2';
        CREATE VIEW compared AS SELECT same(k, 'hello'::text), same(k, j) AS other FROM t
    """)
    query = """SELECT *, (SELECT id_of(t) FROM t) FROM literals, built, matched, compared;
               INSERT INTO other DEFAULT VALUES RETURNING *"""
    assert db.attempt(query)[1] == [("hello",)]
    there_and_back(db, options, url_model, lambda: db.attempt(query))


@pytest.mark.parametrize(
    "holder",
    [
        "CREATE TABLE other (j text CHECK (to_json('(a)'::t) ->> 'k' = j))",
        "CREATE FUNCTION f(r t DEFAULT '(a)') RETURNS text LANGUAGE sql AS 'SELECT r.k'",
        "CREATE DOMAIN d AS text DEFAULT to_json('(a)'::t)",
    ],
)
def test_any_other_object_that_holds_such_a_row_is_refused(db, holder):
    db.run(f"CREATE TABLE t (k text); {holder}")
    db.fails("SELECT ztext_enable('t', 'k')", state="2BP01", message="holds a value of type public.t")


def test_a_variable_of_a_json_path(db, installation, url_model):
    if installation.major < 17:
        pytest.skip("JSON paths take variables from PostgreSQL 17 on")
    db.run("""
        CREATE TABLE t (k text, j varchar(9)); INSERT INTO t VALUES ('a', 'b');
        CREATE VIEW v AS SELECT json_exists(jsonb '"a"', '$ ? (@ == $x)' PASSING k AS x), found
        FROM t, json_table(jsonb '["a", "b"]', '$[*] ? (@ == $x)' PASSING j AS x COLUMNS (found text PATH '$'))
    """)
    there_and_back(db, "keep_collation", url_model, lambda: db.rows("TABLE v"))


def test_an_owner_needs_no_other_right(db):
    owner = f"{db.name}_owner"
    db.run(f"""
        CREATE ROLE {owner}; GRANT CREATE ON SCHEMA public TO {owner};
        GRANT EXECUTE ON FUNCTION ztext_enable, ztext_disable TO {owner}; CREATE VIEW theirs AS SELECT '' AS k;
        SET ROLE {owner};
        CREATE TABLE t (k text, n int GENERATED ALWAYS AS (length(k)) STORED); INSERT INTO t VALUES ('ab');
        CREATE VIEW v AS TABLE t; CREATE MATERIALIZED VIEW m AS TABLE v
    """)
    for call in ["enable", "disable"]:
        db.run(f"SELECT ztext_{call}('t', 'k')")
        assert db.rows("TABLE v") == db.rows("TABLE m") == [("ab", 2)]
    redefine = "SELECT ztext_internal.redefine_view($1::regclass, $2)"
    db.fails(redefine, "theirs", "SELECT 'x'", state="42501", message="only the owner")
    db.fails(redefine, "t", "SELECT 'x', 1", state="42P17", message="not a view")
    db.fails(redefine, "v", "SELECT 1, 1", state="42P17", message="from one type of string to another")
    db.fails(redefine, "v", "SELECT 'x'::ztext, 1", state="42P17", message="another object depends")


def test_a_refusal_lists_everything_in_the_way(db):
    owner = f"{db.name}_owner"
    db.run(f"""
        CREATE ROLE {owner}; GRANT EXECUTE ON FUNCTION ztext_enable TO {owner};
        CREATE TABLE t (k text PRIMARY KEY); ALTER TABLE t OWNER TO {owner};
        CREATE TABLE child (k text REFERENCES t) PARTITION BY LIST (k);
        CREATE VIEW first AS TABLE t; CREATE VIEW second AS TABLE first;
        CREATE PUBLICATION p FOR TABLE t WHERE (k > ''); SET ROLE {owner}
    """)
    message = db.fails("SELECT ztext_enable('t', 'k')", state="42501", message="^ztext_enable: ").message_primary
    for part in [
        "owner of table public.child",
        "partition key",
        "view public.first",
        "view public.second",
        "publication p",
    ]:
        assert part in message


def test_definitions_that_cannot_be_parsed_again_are_all_named(db):
    db.run("""
        CREATE TABLE t (k text);
        CREATE VIEW first AS SELECT k FROM t ORDER BY k USING ~<~;
        CREATE VIEW second AS SELECT k FROM t ORDER BY k USING ~>~
    """)
    before = db.schema()
    db.fails("SELECT ztext_enable('t', 'k')", state="42883", message="view public.first cannot .*; view public.second")
    assert db.schema() == before


def test_a_virtual_column_is_refused(db, installation):
    if installation.major < 18:
        pytest.skip("virtual columns came with PostgreSQL 18")
    db.run("CREATE TABLE t (k text, j text GENERATED ALWAYS AS (lower(k)) VIRTUAL)")
    db.fails("SELECT ztext_enable('t', 'k')", state="2BP01", message="column j of table public.t is virtual")
    db.fails("SELECT ztext_enable('t', 'j')", state="0A000", message="is a virtual generated column")


def test_a_temporal_key_is_refused(db, installation):
    if installation.major < 18:
        pytest.skip("temporal keys came with PostgreSQL 18")
    db.run("CREATE EXTENSION btree_gist; CREATE TABLE t (k text, r int4range, PRIMARY KEY (k, r WITHOUT OVERLAPS))")
    db.fails("SELECT ztext_enable('t', 'k')", state="0A000", message="is in the temporal key t_pkey")


def test_a_warning_names_the_functions_that_may_fail(db):
    db.run("CREATE TABLE t (id int, k text); CREATE TABLE other (k text); CREATE VIEW v AS SELECT k AS key FROM t")
    db.run("CREATE TYPE pair AS (id int, k text); INSERT INTO t VALUES (1, 'a'); INSERT INTO other VALUES ('a')")
    bodies = {
        "by_query": ("SETOF text", "RETURN QUERY SELECT k FROM t"),
        "by_view": ("TABLE (x text)", "RETURN QUERY SELECT * FROM v"),
        "by_record": ("pair", "SELECT * INTO r FROM t; RETURN r"),
        "by_recursion": (
            "int",
            "WITH RECURSIVE w AS (SELECT k FROM t UNION SELECT lower(k) FROM w) TABLE w INTO r; RETURN 1",
        ),
        "by_constructor": ("v", "RETURN ROW(current_user::text)"),
        "whole_rows": ("SETOF t", "RETURN QUERY SELECT * FROM t"),
        "single_value": ("text", "RETURN (SELECT k FROM t)"),
        "other_column": ("SETOF int", "RETURN QUERY SELECT id FROM t"),
        "other_table": ("SETOF text", "RETURN QUERY SELECT k FROM other"),
    }
    for name, (result, body) in bodies.items():
        db.run(f"CREATE FUNCTION {name}() RETURNS {result} LANGUAGE plpgsql AS 'DECLARE r record; BEGIN {body}; END'")
    db.run("SELECT ztext_enable('t', 'k')")
    failing = [f"public.{name}()" for name in bodies if db.attempt(f"SELECT {name}()") == "42804"]
    assert len(failing) == 5
    assert f"ztext_enable: these functions may now fail: {', '.join(failing)}" in db.notices


def test_a_warning_names_a_function_that_its_namesake_will_hide(db):
    db.run("CREATE TABLE t (k text, j varchar(9));" + OVERLOADS)
    for column, count in [("k", 0), ("j", 1)]:
        db.run("SELECT ztext_enable('t', $1)", column)
        assert sum("public.which(character varying)" in notice for notice in db.notices) == count


def test_functions_that_another_connection_has_run_go_on_working(db):
    db.run("""
        CREATE TABLE t (k text); CREATE TABLE log (what text);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN INSERT INTO log VALUES (new.k); new.k := upper(new.k); RETURN new; END';
        CREATE TRIGGER noted BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION note()
    """)
    with db.connect() as other:
        for call in ["enable", "disable", "enable"]:
            assert other.one("INSERT INTO t VALUES ('a') RETURNING k") == "A"
            db.run(f"SELECT ztext_{call}('t', 'k')")


def test_readers_of_a_view_meet_no_deadlock(db):
    db.run(
        "CREATE TABLE t (k text); CREATE VIEW v AS TABLE t; CREATE VIEW above AS TABLE v; INSERT INTO t VALUES ('a')"
    )
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
    results = []
    with db.connect() as holder, db.connect() as converter, db.connect() as reader:
        holder.run("BEGIN; TABLE t")
        threads = [
            threading.Thread(target=lambda: results.append(converter.one("SELECT ztext_enable('t', 'k')"))),
            threading.Thread(target=lambda: results.append(reader.one("TABLE above"))),
        ]
        for count, thread in enumerate(threads, 1):
            thread.start()
            wait_for(lambda count=count: db.one(waiting) == count)
        holder.run("COMMIT")
        for thread in threads:
            thread.join()
    assert sorted(results) == ["a", "builtin"]


def test_one_call_converts_empty_tables_one_after_another(db):
    db.run("CREATE TABLE t (k text); CREATE TABLE u (k text); SELECT ztext_enable('t', 'k'), ztext_enable('u', 'k')")
    db.run("SELECT ztext_enable('t', 'k', options => 'keep_collation')")
    assert db.type_of("t", "k") == "ztext_collated"
    assert db.one("SELECT ztext_disable_all()") == 2


def test_a_policy_on_the_order_of_whole_rows_needs_the_collation(db):
    db.run("CREATE TABLE t (k text); CREATE POLICY p ON t USING (t < ROW('c')::t)")
    db.fails("SELECT ztext_enable('t', 'k')", state="0A000", message="policy p .* order of whole rows")
    db.run("SELECT ztext_enable('t', 'k', options => 'keep_collation'); SELECT ztext_disable('t', 'k')")


def test_a_warning_names_the_views_that_compare_rows(db):
    db.run("""CREATE TABLE t (id int, k text); CREATE VIEW safe AS SELECT (id, k) = (1, 'a') FROM t;
        CREATE VIEW risky AS SELECT s = (1, 'a'::text) FROM (SELECT id, k FROM t) s""")
    db.run("SELECT ztext_enable('t', 'k')")
    assert "ztext_enable: these views compare whole rows, and may now fail: public.risky" in db.notices
