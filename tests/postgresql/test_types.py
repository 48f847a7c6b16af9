"""The column types: their keys, their length limit, and how they are made and dropped."""

import pytest
from support import AWKWARD, urls

both_types = pytest.mark.parametrize("type", ["ztext", "url"])


@both_types
def test_a_column_stores_the_code_alone(db, type, url_model):
    db.run(f"CREATE TABLE t (id int, k {type}); CREATE CAST ({type} AS bytea) WITHOUT FUNCTION")
    db.fill("t", AWKWARD + urls(50))
    sql = "SELECT bool_and(k::bytea = substr(ztext_compress(k, $1), 2)) FROM t"
    assert db.one(sql, url_model if type == "url" else "builtin")


@both_types
def test_primary_and_foreign_keys(db, type):
    db.run(f"""
        CREATE TABLE parent (k {type} PRIMARY KEY);
        CREATE TABLE child (k {type} REFERENCES parent ON UPDATE CASCADE);
        INSERT INTO parent VALUES ('é'), ('');
        INSERT INTO child VALUES ('é');
        UPDATE parent SET k = 'b' WHERE k = 'é'
    """)
    assert db.column("SELECT k FROM child") == ["b"]
    db.fails("INSERT INTO parent VALUES ('b')", state="23505", message=r"Key \(k\)=\(b\) already exists")
    db.fails("INSERT INTO child VALUES ('B')", state="23503", message="foreign key")
    db.fails("DELETE FROM parent", state="23503", message="foreign key")


@both_types
def test_keys_are_indexed_joined_and_sorted_without_decoding(db, type):
    db.run(f"CREATE TABLE a (id int, k {type}); SET track_functions = 'all'")
    db.fill("a", urls(500))
    join = "SELECT count(*) FROM a JOIN a b USING (k)"
    db.run("SELECT pg_stat_force_next_flush()")
    db.run("BEGIN; CREATE INDEX ON a (k); CREATE INDEX ON a USING hash (k)")
    for method, others in [("Hash Join", "mergejoin"), ("Merge Join", "hashjoin")]:
        with db.settings(enable_nestloop="off", **{f"enable_{others}": "off"}):
            assert method in db.plan(join)
            assert db.one(join) == 500
    assert db.one("SELECT count(*) FROM (SELECT k FROM a GROUP BY k ORDER BY k) sorted") == 500
    calls = "SELECT coalesce(sum(calls), 0) FROM pg_stat_xact_user_functions WHERE funcname ~ '_(decode|out|encode)$'"
    assert db.one(calls) == 0
    db.run("SELECT k::text FROM a")
    assert db.one(calls) == 500


@both_types
@pytest.mark.parametrize("value", ["'ab '::char(5)", "true", "'10.0.0.1'::inet", "'10/8'::cidr", "1.50", "'n'::name"])
def test_other_types_are_assigned_as_they_are_to_text(shared, type, value):
    with shared.connection.transaction(force_rollback=True):
        shared.run(f"CREATE TABLE t (z {type}, plain text)")
        [(coded, plain)] = shared.rows(f"INSERT INTO t VALUES ({value}, {value}) RETURNING *")
    assert coded == plain


@both_types
def test_the_length_limit_is_that_of_varchar(db, type):
    db.run(f"CREATE TABLE t (id int, k {type}(3))")
    for value in ["$1", "$1::text", "$1::varchar", "$1::ztext", "$1::url"]:
        sql = f"INSERT INTO t VALUES (0, {value}) RETURNING k"
        assert [db.one(sql, text) for text in ["abc", "日本語", "ab    "]] == ["abc", "日本語", "ab "]
        db.fails(sql, "abcd", state="22001", message=r"too long for type character varying\(3\)")
    assert db.one(f"SELECT 'abcdef'::{type}(2)") == "ab"
    with pytest.raises(Exception, match="too long"):
        db.fill("t", ["abcd"])


@both_types
def test_toasted_values(db, type):
    texts = ["x" * 300_000, "".join(urls(3000)), "".join(urls(3000)) + "!"]
    db.run(f"CREATE TABLE t (id int, k {type}); CREATE INDEX ON t USING hash (k); SET enable_seqscan = off")
    db.fill("t", texts)
    assert db.column("SELECT k FROM t ORDER BY k") == sorted(texts)
    assert db.rows("SELECT min(k), max(k) FROM t") == [(min(texts), max(texts))]
    assert db.column("SELECT id FROM t WHERE k = ANY ($1::text[])", [texts[1]]) == [1]


@both_types
def test_codes_compare_and_hash_as_bytea_does(db, type):
    db.run(f"CREATE TABLE t (id int, k {type}); CREATE CAST ({type} AS bytea) WITHOUT FUNCTION")
    db.fill("t", AWKWARD + urls(9) + ["".join(urls(500)) + end for end in ["", "a", "b"]])
    prefix = db.one("SELECT prefix FROM ztext_internal.types WHERE type = $1::regtype", type)
    same = [f"(a.k {op} b.k) = (a.k::bytea {op} b.k::bytea)" for op in ["<", "<=", "=", ">=", ">", "<>"]]
    same.append(f"{prefix}hash(a.k, b.id) = {prefix}hash(a.k::text, b.id)")
    same.append(f"{prefix}hash(a.k) = hash_array(ARRAY[a.k::bytea]) - 31")
    assert db.one(f"SELECT bool_and({' AND '.join(same)}) FROM t a, t b")


def test_operator_classes_are_valid(db):
    assert db.column("SELECT amvalidate(oid) FROM pg_opclass WHERE opcname LIKE 'ztext%'") == [True] * 6
    assert db.notices == []


def test_a_type_keeps_its_model_when_renamed_and_moved(db):
    db.run("CREATE TABLE t (k url); INSERT INTO t VALUES ('abc')")
    db.run('CREATE SCHEMA s; ALTER TYPE url RENAME TO "Odd Name"; ALTER TYPE "Odd Name" SET SCHEMA s')
    with db.connect() as fresh:
        assert fresh.one("SELECT k FROM t WHERE k LIKE 'a%'") == "abc"
        fresh.run("""DROP TABLE t; SELECT ztext_drop_type('s."Odd Name"')""")


def test_dropping_a_type_leaves_nothing_behind(blank, model):
    blank.run("CREATE EXTENSION ztext; CREATE SCHEMA s; SET search_path = s, public")
    objects = "SELECT count(*) FROM pg_depend"
    before = blank.one(objects)
    first = blank.one("""SELECT ztext_create_type('"First"', $1)""", model)
    blank.run("SELECT ztext_create_type('public.Second', ztext_train('x'))")
    assert blank.column("""SELECT to_regtype(n)::text FROM unnest('{s.\\"First\\", public.second}'::text[]) n""") == [
        '"First"',
        "second",
    ]
    value = blank.one("SELECT ztext_compress('a', $1)", first)
    assert blank.one("""SELECT ztext_drop_type('"First"')""") == first
    blank.fails("SELECT ztext_decompress($1, $2)", value, first, state="42704", message="unknown model")
    blank.run("SELECT ztext_drop_type('second')")
    assert blank.one(objects) == before


@pytest.mark.parametrize(
    "use",
    [
        "CREATE TABLE t (k url)",
        "CREATE TABLE t (k url[])",
        "CREATE DOMAIN d AS url",
        "CREATE VIEW v AS SELECT 'a'::url::text",
        "CREATE VIEW v AS SELECT now()::text::url IS NULL",
        "CREATE FUNCTION f(url) RETURNS int RETURN 1",
    ],
)
def test_a_type_in_use_is_not_dropped(db, use):
    db.run(use)
    before = db.schema()
    db.fails("SELECT ztext_drop_type('url')", state="2BP01", message="ztext_drop_type: type public.url is in use")
    assert db.schema() == before


@pytest.mark.parametrize(
    "call, state, message",
    [
        ("ztext_create_type('z', 'not a model')", "22023", "ztext_create_type: invalid model"),
        ("ztext_create_type('z', ztext_model('builtin'))", "42710", "already has the type public.ztext"),
        ("ztext_create_type('url', ztext_train('x'))", "42710", 'ztext_create_type: type "url" already exists'),
        ("ztext_create_type('nowhere.z', ztext_train('x'))", "3F000", "ztext_create_type: schema"),
        ("ztext_create_type('pg_catalog.z', ztext_train('x'))", "3F000", "no ordinary schema"),
        ("ztext_create_type('a b', ztext_train('x'))", "22023", "ztext_create_type: .*not a valid identifier"),
        ("ztext_create_type('z', NULL)", "22004", "ztext_create_type: .*NULL"),
        ("ztext_drop_type('ztext')", "42809", "not the type of a trained model"),
        ("ztext_drop_type('integer')", "42809", "not the type of a trained model"),
        ("ztext_drop_type('nothing')", "42704", "ztext_drop_type: .*does not exist"),
    ],
)
def test_errors(shared, call, state, message):
    shared.fails(f"SELECT {call}", state=state, message=message)
