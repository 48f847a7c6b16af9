"""Beside char(n), the trailing blanks of a former text count, and those of a former varchar do not."""

import psycopg
import pytest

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
        [f"SELECT EXISTS (SELECT FROM t WHERE {column} = u.c) FROM (SELECT c FROM t OFFSET 0) u ORDER BY c"],
        [f"SELECT c = ANY (ARRAY[{column}]) FROM t ORDER BY c"],
        [f"SELECT nullif({column}, 'z'::char(3)) = c FROM t ORDER BY c"],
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
    ["SELECT c <> ALL (ARRAY(SELECT {value} FROM t)) FROM t ORDER BY c"],
    ["SELECT {value} = c FROM (SELECT NULL AS {column}, NULL AS c UNION ALL SELECT {column}, c FROM t) s ORDER BY c"],
    [
        "CREATE FUNCTION f() RETURNS t.{column}%TYPE LANGUAGE sql AS 'SELECT {column} FROM t ORDER BY c'",
        "SELECT {value} = c FROM (SELECT f() AS {column}, c FROM t) s ORDER BY c",
    ],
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


@both_options
@pytest.mark.parametrize("type", ["text", "varchar", "varchar(8)"])
def test_a_row_comparison_reaches_each_partition_whole(db, type, options):
    db.run(f"""
        CREATE TABLE p (id int, n {type}) PARTITION BY LIST (id);
        CREATE TABLE p1 PARTITION OF p FOR VALUES IN (1); CREATE TABLE p2 PARTITION OF p DEFAULT;
        INSERT INTO p VALUES (1, 'b'), (2, 'c'), (3, 'd'), (4, 'e')
    """)
    db.run("SELECT ztext_enable('p', 'n', NULL, $1)", options)
    assert db.column("SELECT id FROM p WHERE (n, id) < ('d'::char(3), 1) ORDER BY id") == [1, 2]
    assert db.one("SELECT count(*) FROM (TABLE p1 UNION ALL TABLE p2) s WHERE (n, id) < ('d'::char(3), 1)") == 2
    assert db.column("DELETE FROM p WHERE (n, id) > ('d'::char(3), 9) RETURNING id") == [4]


def test_a_view_warns_when_it_takes_a_value_as_text(db):
    db.run(BLANKS)
    db.run(CONVERT, "")
    db.run("CREATE VIEW known AS SELECT v IS DISTINCT FROM c FROM t")
    assert not any("is taken as text" in notice for notice in db.notices)
    db.run("CREATE VIEW w AS SELECT x IS DISTINCT FROM c FROM t, unnest(ARRAY[v]) x")
    assert "is taken as text" in db.notices[-1]


@both_options
@pytest.mark.parametrize("condition", ["nullif(c, v) IS NULL", "nullif(c, k) IS NULL", "CASE k WHEN c THEN true END"])
def test_a_check_keeps_its_meaning_in_a_dump_or_warns(db, blank, condition, options):
    db.run(BLANKS + "; DELETE FROM t")
    db.run(CONVERT, options)
    db.run(f"ALTER TABLE t ADD CHECK ({condition})")
    blank.cluster.psql(db.dump().decode(), blank.name)
    insert = "INSERT INTO t VALUES ('a ', 'a ', 'a') RETURNING 1"
    assert outcome(db, insert) == outcome(blank, insert) or "with another meaning" in db.notices[-1]
