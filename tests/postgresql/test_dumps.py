"""Whatever is created on a ztext column restores with the same answers and the same plans."""

import itertools
import re

import pytest
from support import BLANK, Database, old_release, urls

WORDS = ["Zed", "adam", "Adam", "C", "c", "a ", "a", "", None]
TYPES = ["ztext", "url(99)", "ztext_collated", 'ztext_collated COLLATE "C"']
# Expressions on one row. k and j are of the type under test, and z of another ztext type.
CONDITIONS = [
    *[f"{pair} {operator} {other}" for operator in ["<", ">=", "=", "<>", "IS DISTINCT FROM"] for pair, other in [
        ("(n, k)", "(1, 'C')"), ("(k, n)", "('C', 1)"), ("(k, n)", "(j, 1)"), ("(k, j)", "(plain, 'a'::text)"),
        ("(plain, n)", "(k, 1)"), ("(k, n)", "(padded, 1)"), ("k", "padded"), ("k", "'C'"), ("plain", "k"),
    ]],
    "k = z", "k IS NOT DISTINCT FROM z", "nullif(k, 'C') < 'a'", "nullif(k, j) IS NULL", "nullif(plain, k) < 'a'",
    "coalesce(k, 'C') < 'a'", "greatest(k, j, 'C') = 'adam'", "CASE k WHEN 'C' THEN j ELSE k END < 'a'",
    "k IN ('C', 'a')", "k NOT IN (j, 'a')", "k < ALL ('{b,c}')", "k BETWEEN SYMMETRIC 'a' AND 'Z'", "k LIKE 'a%'",
    "k ~ '^a'", "k = 'C'::name COLLATE \"C\"",
    "ARRAY[k] < ARRAY[j]", "((k, n) > ('C', 1)) IS NOT FALSE",
]  # fmt: skip
QUERIES = [
    *[f"SELECT id FROM t WHERE {condition}" for condition in CONDITIONS],
    "SELECT id FROM t WHERE (k, n) > ('https://www', 1) ORDER BY k, n LIMIT 3",
    "SELECT id, nullif(k, 'C') FROM t WHERE id < 200 ORDER BY 2, 1",
    "SELECT t.id, u.id AS other FROM t JOIN u USING (k) WHERE u.id = 5",
    "SELECT k, t.id FROM t FULL JOIN u USING (k, n)",
    "SELECT k FROM (SELECT k FROM t) a NATURAL JOIN (SELECT k FROM u) b",
    "SELECT t.id FROM t JOIN (SELECT id, plain AS k FROM t) p USING (k) WHERE p.id = 5",
    "SELECT t.id FROM t JOIN (SELECT id, z AS k FROM t) p USING (k) WHERE p.id = 5",
    "SELECT id FROM t WHERE (k, n) IN (SELECT k, n FROM u)",
    "SELECT id FROM t WHERE (n, k) NOT IN (SELECT n, k FROM u WHERE k IS NOT NULL)",
    "SELECT id FROM t WHERE (k, n) <> ALL (SELECT k, n FROM u WHERE id < 3)",
    "SELECT id FROM t WHERE (n, k) < ANY (SELECT n, k FROM u WHERE id < 3)",
    "SELECT id FROM t WHERE (k, n) >= (SELECT k, n FROM u WHERE id = 1)",
    "SELECT id FROM t WHERE k > ALL (SELECT k FROM u WHERE id < 3)",
    "WITH c AS MATERIALIZED (SELECT id, (k, n) < (j, n) AS less FROM t) SELECT less, min(id) FROM c GROUP BY 1",
    "SELECT (k, n) < ('a', 1) AS less, max(k), count(*) FILTER (WHERE (n, j) > (1, 'C')) FROM t GROUP BY 1",
]


def make_tables(db, type):
    db.run(f"""
        CREATE TABLE t (id serial PRIMARY KEY, n int, k {type}, j {type}, plain text, padded char(3),
                        z {"url" if type == "ztext" else "ztext"});
        CREATE INDEX t_k ON t (k, n);
        CREATE TABLE u (id int PRIMARY KEY, n int, k {type})
    """)
    for n, (k, j) in enumerate(itertools.product(WORDS, WORDS)):
        values = "$1, $2::text, $3::text, $3::text, left($3::text, 3), $3::text"
        db.run(f"INSERT INTO t (n, k, j, plain, padded, z) VALUES ({values})", n % 3, k, j)
    db.run("INSERT INTO t (n, k) SELECT 1, unnest($1::text[])", urls(1500))
    db.run("INSERT INTO u SELECT row_number() OVER (ORDER BY id), n, k FROM t WHERE id % 8 = 1")


def make_objects(db):
    """Returns the statements whose answers and plans show what each object means."""
    probes = []
    for n, query in enumerate(QUERIES):
        db.run(f"CREATE VIEW view_{n} AS {query}")
        probes.append(f"SELECT * FROM view_{n}")
    for n, condition in enumerate(CONDITIONS):
        for_new_row = re.sub(r"(?<!')\b(k|j|n|z|plain|padded)\b", r"NEW.\1", condition)
        db.run(f"""
            CREATE TABLE copy_{n} (LIKE t, holds boolean GENERATED ALWAYS AS ({condition}) STORED,
                                   expected boolean CHECK (expected IS NOT DISTINCT FROM ({condition})));
            CREATE INDEX ON copy_{n} (id) WHERE {condition};
            CREATE INDEX ON copy_{n} (({condition}));
            INSERT INTO copy_{n} (id, n, k, j, plain, padded, z, expected) SELECT *, {condition} FROM t WHERE id < 90;
            CREATE TRIGGER skip BEFORE UPDATE ON copy_{n} FOR EACH ROW WHEN ({for_new_row}) EXECUTE FUNCTION skip();
            CREATE POLICY own ON copy_{n} USING ({condition});
            CREATE FUNCTION count_{n}() RETURNS bigint RETURN (SELECT count(*) FROM t WHERE {condition})
        """)
        probes += [
            f"SELECT id, holds, count_{n}() FROM copy_{n} WHERE id < 90",
            f"UPDATE copy_{n} SET n = n RETURNING id",
        ]
    return probes


def observe(db, sql):
    with db.connection.transaction(force_rollback=True):
        plan, rows = db.plan(sql), db.rows(sql)
    return plan, rows if "ORDER BY" in sql else sorted(rows, key=repr)


@pytest.mark.parametrize("type", TYPES)
def test_generated_objects_restore(db, new_database, type):
    make_tables(db, type)
    db.run("CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'")
    probes = make_objects(db)
    assert db.notices == []
    db.run("VACUUM ANALYZE")
    for n, query in enumerate(QUERIES):
        assert sorted(db.rows(f"TABLE view_{n}"), key=repr) == sorted(db.rows(query), key=repr), query
    assert "Sort" not in db.plan(f"TABLE view_{len(CONDITIONS)}")
    with new_database(BLANK) as restored:
        restored.cluster.psql(db.dump().decode(), restored.name)
        restored.run("VACUUM ANALYZE")
        for sql in probes:
            (plan, rows), (new_plan, new_rows) = observe(db, sql), observe(restored, sql)
            assert new_rows == rows, sql
            assert without_filters(new_plan) == without_filters(plan), sql
        restored.check_indexes()


def without_filters(plan):
    """In a filter, text's `=` may stand for the type's own. An index condition may show a cast that was implicit."""
    return re.sub(r"(Filter|Index Cond): .*", r"\1", plan)


def test_an_index_on_a_case_still_matches_after_a_restore(db, new_database):
    key = "CASE k WHEN 'a' THEN k IS DISTINCT FROM j END"
    db.run(f"CREATE TABLE t (k url, j url); CREATE INDEX ON t (({key}))")
    with new_database(BLANK) as restored:
        restored.cluster.psql(db.dump().decode(), restored.name)
        restored.run("SET enable_seqscan = off")
        assert "Index Cond" in restored.plan(f"SELECT * FROM t WHERE {key}")


def test_other_ways_to_create_an_object(db, new_database):
    db.run("""
        CREATE TABLE t (n int, k ztext); INSERT INTO t VALUES (1, 'Zed'), (1, 'adam');
        CREATE DOMAIN early AS ztext CHECK ((VALUE, 1) < ('a', 1));
        CREATE SCHEMA s CREATE VIEW v AS SELECT * FROM public.t WHERE (k, n) > ('C', 1);
        CREATE MATERIALIZED VIEW m AS SELECT * FROM t WHERE (n, k) > (1, 'C');
        CREATE RULE r AS ON DELETE TO t WHERE (OLD.k, OLD.n) > ('C', 1) DO INSTEAD NOTHING;
        CREATE STATISTICS st ON ((k, n) > ('C', 1)) FROM t;
        CREATE TABLE parted (n int, k ztext) PARTITION BY LIST (((k, n) > ('C', 1)));
        CREATE TABLE above PARTITION OF parted FOR VALUES IN (true); INSERT INTO parted TABLE t;
        SET session_replication_role = replica;
        DO $$ BEGIN ALTER TABLE t ADD CHECK ((k, n) > ('C', 1)); EXCEPTION WHEN division_by_zero THEN END $$;
    """)
    db.run("CREATE INDEX CONCURRENTLY ON t (n) WHERE (k, n) > ('C', 1)")
    with new_database(BLANK) as restored:
        restored.cluster.psql(db.dump().decode(), restored.name)
        restored.run("DELETE FROM t; SELECT 'Zed'::early")
        assert [restored.one(f"SELECT count(*) FROM {name}") for name in ["t", "s.v", "m", "above"]] == [2] * 4


def test_an_ordinary_role_gets_its_view_rewritten(db):
    db.run(f"CREATE ROLE {db.name}_user LOGIN; GRANT CREATE ON SCHEMA public TO {db.name}_user")
    with Database(db.cluster, db.name, f"{db.name}_user") as user:
        user.run("CREATE TABLE t (n int, k ztext); CREATE VIEW v AS SELECT * FROM t WHERE (k, n) > ('C', 1)")
        assert 'COLLATE "C"' in user.one("SELECT pg_get_viewdef('v')")
        user.fails("SELECT ztext_internal.make_restorable(true, '{}')", state="42501", message="permission denied")


def test_the_update_rewrites_the_objects_of_the_old_release(blank):
    old_release(blank)
    blank.run("CREATE TABLE t (n int, k ztext, CHECK ((k, n) > ('C', 1))); ALTER EXTENSION ztext UPDATE")
    assert 'COLLATE "C"' in blank.schema()


@pytest.mark.parametrize(
    "options, query, warning",
    [
        ("", "SELECT 1 FROM t JOIN (SELECT 'a'::char(3) AS k) c USING (k)", "USING join"),
        ("", "SELECT CASE k WHEN 'a'::char(3) THEN 1 END FROM t", "CASE"),
        ("", "SELECT nullif('a'::char(3), k) FROM t", "NULLIF"),
        ("ENCODING 'EUC_JP' LOCALE 'C'", "SELECT 1 FROM t WHERE (k, 1) > ('a', 1)", "row comparison"),
    ],
)
def test_what_cannot_be_rewritten_gets_a_warning(new_database, options, query, warning):
    with new_database(f"TEMPLATE template0 {options}") as db:
        db.run(f"CREATE EXTENSION ztext; CREATE TABLE t (k ztext); CREATE VIEW v AS {query}")
        assert [warning in notice and "view v" in notice.replace("public.", "") for notice in db.notices] == [True]
