"""A ztext value beside the other string types, and beside another ztext type."""

import psycopg
import pytest

FORMS = [
    "coalesce({0}, {1})",
    "coalesce(nullif({0}, {0}), {1})",
    "CASE WHEN id = 1 THEN {0} ELSE {1} END",
    "greatest({0}, {1})",
    "(SELECT array_agg(x::text ORDER BY x) FROM (SELECT {0} UNION SELECT {1}) u (x))",
    "ARRAY[{0}, {1}]",
    "nullif({0}, {1})",
    "{0} IN ({1}, {1})",
    "{0} IS DISTINCT FROM {1}",
    *[f"{{0}} {operator} {{1}}" for operator in ["=", "<>", "<", ">=", "||", "LIKE", "NOT LIKE", "ILIKE", "~", "^@"]],
]
TABLE = """
    CREATE TABLE t (id int, k {}, c char(4) COLLATE "C", n name, flag "char");
    INSERT INTO t VALUES (1, 'ab', 'ab', 'ab'), (2, 'ab  ', 'ab', 'ab '), (3, NULL, 'B', 'B'), (4, 'a', NULL, NULL);
"""
types = pytest.mark.parametrize("type", ["ztext", "url"])


def answers(db, type, statements):
    with db.connection.transaction(force_rollback=True):
        db.run(TABLE.format(type))
        return {sql: db.rows(sql) for sql in statements}


@types
@pytest.mark.parametrize("other", ["c", "n"])
def test_expressions_with_char_and_name(shared, type, other):
    expressions = [form.format(*pair) for form in FORMS for pair in [("k", other), (other, "k")]]
    queries = [f"SELECT to_json({expression}) FROM t ORDER BY id" for expression in expressions]
    assert answers(shared, type, queries) == answers(shared, 'text COLLATE "C"', queries)


@types
@pytest.mark.parametrize("varchar", ["varchar", "varchar(8)"])
@pytest.mark.parametrize("options", ["", "keep_collation"])
def test_a_former_varchar_beside_char(shared, type, varchar, options):
    forms = ["{} = {}", "{} <> {}", "{} > {}", "{} IS DISTINCT FROM {}", "nullif({}, {})", "({}, 1) = ({}, 1)"]
    expressions = [form.format(*pair) for form in forms for pair in [("k", "c"), ("c", "k"), ("k", "'ab'::char(3)")]]
    queries = [f"SELECT {expression}, coalesce(k, '') = c FROM t ORDER BY id" for expression in expressions]
    queries += [
        "WITH w AS MATERIALIZED (TABLE t) SELECT id FROM w WHERE k IN (SELECT c FROM t) ORDER BY id",
        "SELECT (SELECT count(*) FROM t u WHERE u.c = t.k), c = (SELECT k FROM t WHERE id = 2) FROM t ORDER BY id",
        "SELECT k = 'ab'::char(3) FROM t GROUP BY k ORDER BY k",
        "SELECT x = 'ab'::char(3) FROM (SELECT k FROM t UNION SELECT k FROM t) s (x) ORDER BY x",
        "SELECT first_value(k) OVER (PARTITION BY id) = c, nullif(k, 'z') = c FROM t ORDER BY id",
        "SELECT x = c FROM t LEFT JOIN (SELECT id, coalesce(k, '') AS x FROM t) u USING (id) ORDER BY id",
    ]
    view = "SELECT k IS DISTINCT FROM c AS x, (k, 1) <= (c, 1) AS y, (k, 1) IN (SELECT c, 1 FROM t) AS z FROM t"
    model = shared.one("SELECT model FROM ztext_internal.types WHERE type = $1::regtype", type)
    with shared.connection.transaction(force_rollback=True):
        shared.run(TABLE.format(f'{varchar} COLLATE "C"'))
        before, in_view = {sql: shared.rows(sql) for sql in queries}, shared.rows(view)
        shared.run("SELECT ztext_enable('t', 'k', $1, $2)", model, options)
        assert {sql: shared.rows(sql) for sql in queries} == before
        shared.run(f"CREATE VIEW v AS {view}")
        assert shared.rows(shared.one("SELECT pg_get_viewdef('v')")) == in_view


def test_with_its_collation_a_varchar_is_known_wherever_its_type_goes(db):
    db.run("""
        CREATE TABLE t (k varchar CHECK (k <> '')); INSERT INTO t VALUES ('a ');
        SELECT ztext_enable('t', 'k', NULL, 'keep_collation');
        ALTER TABLE t ADD CHECK (k = 'a'::char(3)); CREATE TABLE copy AS TABLE t;
        DO $$ DECLARE r t := (SELECT t FROM t); BEGIN ASSERT r.k = 'a'::char(3); END $$
    """)
    assert db.one("SELECT CASE k WHEN 'a'::char(3) THEN true END FROM copy")
    db.run("SELECT ztext_disable('t', 'k')")
    assert db.type_of("t", "k") == "character varying"


@types
def test_arguments_and_assignments(shared, type):
    statements = [
        "UPDATE t SET flag = k, c = k, n = k RETURNING flag, c, n",
        "UPDATE t SET k = c RETURNING k",
        "UPDATE t SET k = current_user RETURNING pg_has_role(k, 'member'), length(k), octet_length(k)",
        "UPDATE t SET k = 'pg_am' RETURNING pg_relation_size(k), k::regclass::text",
    ]
    assert answers(shared, type, statements) == answers(shared, "text", statements)
    shared.fails(f"SELECT '1259'::{type}::regclass", state="42P01", message="does not exist")
    assert shared.one(f"SELECT 'abc'::name::{type}(2)") == "ab"


@pytest.mark.parametrize(
    "parent, child",
    [("url", "ztext"), ("ztext", "url"), ("url", "ztext(3)")]
    + [("ztext_collated", "{}"), ("{}", 'ztext_collated COLLATE "C"'), ("{}", "text")],
)
def test_a_foreign_key_between_two_types(db, url_model, parent, child):
    db.run("SELECT ztext_create_type($1, ztext_model($2))", f"ztext_{url_model}_collated", url_model)
    parent, child = (type.format(f"ztext_{url_model}_collated") for type in [parent, child])
    db.run(f"""
        CREATE TABLE parent (k {parent} PRIMARY KEY);
        CREATE TABLE child (k {child} REFERENCES parent ON UPDATE CASCADE, n int);
        INSERT INTO parent VALUES ('a'), ('b'), ('c');
        INSERT INTO child VALUES ('a', 1), ('b', 1);
    """)
    db.run("UPDATE child SET n = 2; UPDATE parent SET k = 'z' WHERE k = 'a'; DELETE FROM parent WHERE k = 'c'")
    assert db.rows("SELECT k::text, n FROM child ORDER BY 1") == [("b", 2), ("z", 2)]
    db.fails("UPDATE child SET k = 'c'", state="23503", message="foreign key")
    db.fails("DELETE FROM parent", state="23503", message="foreign key")


def test_a_foreign_key_from_a_collatable_type_needs_a_collatable_key(db):
    db.run("CREATE TABLE parent (k url PRIMARY KEY)")
    child = "CREATE TABLE child (k ztext_collated REFERENCES parent)"
    with pytest.raises(psycopg.Error, match="one that has none|not both collatable"):
        db.run(child)
    db.run(f"SELECT ztext_enable('parent', 'k', NULL, 'keep_collation'); {child}")
    assert db.run("INSERT INTO parent VALUES ('a')").rowcount == db.run("DELETE FROM parent").rowcount == 1


def test_a_type_takes_its_casts_to_other_types_with_it(db):
    functions = "SELECT count(*) FROM pg_proc"
    before = db.one(functions)
    db.run("SELECT ztext_create_type('other', ztext_train('some text'))")
    assert db.one("SELECT 'abc'::url::other(2)::ztext") == "ab"
    db.run("SELECT ztext_drop_type('other')")
    assert db.one(functions) == before
