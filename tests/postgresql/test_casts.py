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


# `v` is a varchar and `k` a text. Their trailing blank decides each comparison with `c`.
BLANKS = "CREATE TABLE t (v varchar, k text, c char(3)); INSERT INTO t VALUES ('a ', 'a ', 'a'), ('b', 'b', 'b')"
CONVERT = "SELECT ztext_enable('t', name, NULL, $1) FROM unnest('{v,k}'::text[]) name"
CONDITIONS = ["{} = c", "c >= {}", "{} IS NOT DISTINCT FROM c", "{} = ANY (ARRAY[c])", "({}, 1) <= (c, 1)"]
both_columns = pytest.mark.parametrize("column", ["v", "k"])
both_options = pytest.mark.parametrize("options", ["", "keep_collation"])


def outcome(db, *statements):
    """The rows of the last statement, or the first error's SQLSTATE. Nothing is kept."""
    try:
        with db.connection.transaction(force_rollback=True):
            for sql in statements[:-1]:
                db.run(sql)
            return db.rows(statements[-1])
    except psycopg.Error as error:
        return error.sqlstate


@both_columns
@both_options
def test_queries_and_new_objects_know_text_from_varchar(db, column, options):
    insert = "INSERT INTO t VALUES ('a ', 'a ', 'a'), ('a ', 'a ', 'a') RETURNING *"
    scripts = [
        [f"SELECT c NOT IN (SELECT {column} FROM t), (c, 1) IN (SELECT {column}, 1 FROM t) FROM t ORDER BY c"],
        [f"SELECT nullif({column}, c), nullif(c, {column}) FROM t ORDER BY c"],
        [f"SELECT min({column}) = min(c) FROM t"],
    ]
    for condition in [form.format(column) for form in CONDITIONS]:
        scripts += [
            [f"SELECT {condition}, count(*) FROM t GROUP BY 1 ORDER BY 1"],
            [f"SELECT c FROM t GROUP BY {column}, c HAVING {condition} OR count(*) = 5 ORDER BY c"],
            ["DELETE FROM t", f"ALTER TABLE t ADD CHECK ({condition})", insert],
            ["DELETE FROM t", f"ALTER TABLE t ADD g boolean GENERATED ALWAYS AS ({condition}) STORED", insert],
        ]
    db.run(BLANKS)
    before = [outcome(db, *script) for script in scripts]
    db.run(CONVERT, options)
    assert [outcome(db, *script) for script in scripts] == before


@both_options
@pytest.mark.parametrize(("column", "expected"), [("v", "23505"), ("k", [(1,), (1,)])])
def test_a_new_partial_index_knows_text_from_varchar(db, column, expected, options):
    insert = "INSERT INTO t VALUES ('a ', 'a ', 'a'), ('a ', 'a ', 'a') RETURNING 1"
    db.run(BLANKS + "; DELETE FROM t")
    db.run(CONVERT, options)
    db.run(f"CREATE UNIQUE INDEX ON t (c) WHERE {column} = c")
    # The server never reads the predicate again in the connection that made the index.
    assert outcome(db, insert) in [expected, "42725"]
    with db.connect() as other:
        assert outcome(other, insert) == expected
        other.run("SET enable_seqscan = off")
        assert "t_c_idx" in other.plan(f"SELECT FROM t WHERE {column} = c")


@both_options
def test_a_check_beside_char_survives_a_dump_and_the_way_back(db, blank, options):
    db.run(BLANKS + "; CREATE TABLE kept AS TABLE t; DELETE FROM t")
    db.run(CONVERT, options)
    for condition in CONDITIONS:
        db.run(f"ALTER TABLE t ADD CHECK ({condition.format('v')}), ADD CHECK (c = 'b' OR NOT {condition.format('k')})")
    db.run("INSERT INTO t TABLE kept")
    blank.cluster.psql(db.dump().decode(), blank.name)
    for database in [db, blank]:
        database.run("RESET search_path; INSERT INTO t TABLE kept")
        database.run("SELECT ztext_disable('t', 'v'), ztext_disable('t', 'k')")
        assert database.one("SELECT count(*) FROM t") == 4


UNTRACED = [
    ["SELECT CASE {value} WHEN c THEN 1 END FROM t ORDER BY c"],
    [
        "CREATE TABLE copy AS TABLE t",
        """SELECT c <> 'z' AND {value} = c, c = 'z' OR NOT c = {value}, c <> 'z' AND {value} = 'a'::char(3),
                  c <> 'z' AND 'a'::char(3) = {value} FROM copy ORDER BY c""",
    ],
    ["SELECT {value} = c FROM (SELECT unnest(ARRAY[{column}]) AS {column}, c FROM t) s ORDER BY c"],
    ["CREATE TABLE copy AS TABLE t", "SELECT count(*) FROM (SELECT {value} FROM copy) s JOIN t ON s.{column} = c"],
    ["CREATE TABLE copy (LIKE t)", "INSERT INTO copy TABLE t", "SELECT {value} > c FROM copy ORDER BY c"],
    ["ALTER TABLE t ADD CHECK ({value} = c)", "SELECT 1"],
    [
        """CREATE FUNCTION f(r t) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN RETURN r.{value} = r.c; END $$""",
        "SELECT f(t) FROM t ORDER BY c",
    ],
    [
        """CREATE FUNCTION f() RETURNS boolean LANGUAGE plpgsql AS $$ DECLARE r record; BEGIN
               SELECT * INTO r FROM t ORDER BY c; RETURN (SELECT r.{value} = r.c FROM t LIMIT 1); END $$""",
        "SELECT f()",
    ],
]


@both_columns
@both_options
@pytest.mark.parametrize("script", UNTRACED)
def test_a_value_of_unknown_origin_gives_the_plain_answer_or_an_error(db, script, column, options):
    def run(value, *first):
        return outcome(db, *first, *[sql.format(value=value, column=column) for sql in script])

    no_blanks = "UPDATE t SET v = rtrim(v), k = rtrim(k)"
    db.run(BLANKS)
    before, before_without_blanks = run(column), run(column, no_blanks)
    db.run(CONVERT, options)
    assert run(column) in [before, "42725"]
    assert run(column, no_blanks) == before_without_blanks
    assert run(column + ("::varchar" if column == "v" else "::text")) == before


def test_a_join_on_a_value_of_unknown_origin_is_hashed_and_names_its_doubt(db):
    db.run(BLANKS)
    db.run(CONVERT, "")
    db.run("CREATE TABLE copy AS TABLE t; SET enable_nestloop = off; SET enable_mergejoin = off")
    join = "SELECT FROM copy JOIN t ON copy.v = t.c"
    assert "Hash Join" in db.plan(join)
    db.fails(join, state="42725", message="whether the value was text or varchar")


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
