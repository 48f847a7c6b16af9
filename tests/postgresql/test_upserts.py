"""Every ON CONFLICT target that named a unique index still does so after a conversion."""

import pytest
from support import Database

pytestmark = pytest.mark.usefixtures("icu")

# The column, its index, and the target.
CASES = [
    ("text", "(s)", "(s)"),
    ("text", "(coalesce(s, ''))", "(coalesce(s, ''))"),
    ("text", "(coalesce(s, ''))", "(coalesce(s, ''::text))"),
    ("varchar(9)", "(coalesce(s, ''), n)", "(n, coalesce(s, ''))"),
    ("varchar", "(coalesce(s, ''))", "(coalesce(s, ''::varchar))"),
    ("text", "(nullif(s, ''))", "(nullif(s, ''))"),
    ("text", "(greatest(s, 'B'))", "(greatest(s, 'B'))"),
    ("text", "((CASE WHEN n > 0 THEN s ELSE 'none' END))", "((CASE WHEN n > 0 THEN s ELSE 'none' END))"),
    ("text", "(lower(coalesce(s, '')))", "(lower(coalesce(s, '')))"),
    ('text COLLATE "C"', "(lower(s))", "(lower(s))"),
    ('varchar COLLATE "C"', "(lower(coalesce(s, 'x')), n)", "(lower(coalesce(s, 'x')), n)"),
    ("text", '(s COLLATE "und-x-icu")', "(s)"),
    ("text", '(s COLLATE "und-x-icu")', '(s COLLATE "und-x-icu")'),
    ("text", "(s COLLATE caseless)", "(s)"),
    ("text", "(s COLLATE caseless)", "(s COLLATE caseless)"),
    ("text", "(s text_pattern_ops)", "(s text_pattern_ops)"),
    ("varchar", "(s varchar_pattern_ops)", "(s)"),
    ("varchar", "((s::text))", "((s::text))"),
    ("text", "((s || '!'))", "((s || '!'))"),
    ('text COLLATE "C"', "((md5(s)::uuid))", "((md5(s)::uuid))"),
    ('text COLLATE "C"', "(((string_to_array(s, '@'))[1]))", "(((string_to_array(s, '@'))[1]))"),
    ("text", "((s::bytea))", "((s::bytea))"),
    ("text", "(n) WHERE 'ab' = s", "(n) WHERE s = 'ab'"),
    ("text", "(n) WHERE s > 'a'", "(n) WHERE s = 'ab'"),
    *[
        (type, f"(n) WHERE {predicate}", f"(n) WHERE {predicate}")
        for type in ["text", 'varchar COLLATE "sv-x-icu"']
        for predicate in ["s > 'A'", "s IN ('ab', 'c')", "s LIKE 'a%'", "s IS DISTINCT FROM 'x'", "(s, n) > ('A', 0)"]
    ],
]


@pytest.fixture(scope="module")
def tables(shared):
    shared.run("CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)")
    return shared


@pytest.mark.parametrize("options", ["", "keep_collation"])
@pytest.mark.parametrize("type, index, target", CASES)
def test_a_target_still_finds_its_index(tables, type, index, target, options):
    tables.run(f"DROP TABLE IF EXISTS t; CREATE TABLE t (s {type}, n int, hits int); CREATE UNIQUE INDEX ON t {index}")
    upsert = f"INSERT INTO t VALUES ('ab', 1, 1) ON CONFLICT {target} DO UPDATE SET hits = t.hits + 1 RETURNING hits"
    assert [tables.one(upsert), tables.one(upsert)] == [1, 2]
    tables.run("SELECT ztext_enable('t', 's', 'builtin', $1)", options)
    with Database(tables.cluster, tables.name) as new:
        assert new.one(upsert) == 3
    tables.run("SELECT ztext_disable('t', 's')")
    assert tables.one(upsert) == 4


@pytest.mark.parametrize("target", ["(upper(s))", "(coalesce(s, 'y'), n)", "(s)", "(n) WHERE s > 'b'", "(n)"])
def test_a_target_that_named_no_index_is_still_an_error(db, target):
    db.run("""
        CREATE TABLE t (s text COLLATE "C", n int);
        CREATE UNIQUE INDEX ON t (lower(s));
        CREATE UNIQUE INDEX ON t (coalesce(s, 'x'), n);
        CREATE UNIQUE INDEX ON t (n) WHERE s < 'b';
        SELECT ztext_enable('t', 's')
    """)
    db.fails(f"INSERT INTO t VALUES ('a', 1) ON CONFLICT {target} DO NOTHING", state="42P10", message="no unique")
