"""A column in code point order, beside text in ICU's collations. The database's default collation is English."""

import pytest

ENGLISH = '"en-US-x-icu"'


@pytest.fixture(autouse=True)
def collations(db):
    db.run("CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false)")


@pytest.mark.parametrize("collation, differs", [("", True), (f"COLLATE {ENGLISH}", True), ('COLLATE "C"', False)])
def test_a_notice_says_when_the_order_changes(db, collation, differs):
    db.run(f"CREATE TABLE t (k text {collation}); SELECT ztext_enable('t', 'k')")
    assert any("will sort by code point" in notice for notice in db.notices) == differs


def test_a_nondeterministic_collation_is_refused(db):
    db.run("CREATE TABLE t (k text COLLATE blind)")
    assert db.fails("SELECT ztext_enable('t', 'k')", state="0A000", message="nondeterministic").message_hint


@pytest.mark.parametrize("collation", ["", f"COLLATE {ENGLISH}"])
def test_constraints_keep_their_collation(db, collation):
    db.run(f"CREATE TABLE t (k text {collation} CHECK (k < 'n')); CREATE UNIQUE INDEX ON t (length(k)) WHERE k < 'c'")
    before = db.schema()
    db.run("INSERT INTO t VALUES ('é'), ('a'), ('D'); SELECT ztext_enable('t', 'k')")
    db.fails("INSERT INTO t VALUES ('Z')", state="23514", message="check")
    db.fails("INSERT INTO t VALUES ('á')", state="23505", message="unique")
    db.run("SELECT ztext_disable('t', 'k')")
    assert db.schema() == before


def test_an_index_in_a_named_collation_still_serves_that_order(db):
    db.run(f"CREATE TABLE t (k text); CREATE INDEX i ON t (k COLLATE {ENGLISH}); INSERT INTO t VALUES ('B'), ('a')")
    db.run("SELECT ztext_enable('t', 'k'); SET enable_sort = off")
    sql = f"SELECT k FROM t ORDER BY k::text COLLATE {ENGLISH}"
    assert db.column(sql) == ["a", "B"] and "using i" in db.plan(sql)


def test_the_limitations_that_the_guide_lists(db):
    db.run("CREATE TABLE t (k ztext PRIMARY KEY); INSERT INTO t VALUES ('a'), ('B')")
    assert db.column(f"SELECT k FROM t WHERE k < 'a' COLLATE {ENGLISH}") == ["B"]
    assert db.rows("SELECT string_agg(k, '' ORDER BY k), string_agg(k::text, '' ORDER BY k) FROM t") == [("aB", "Ba")]
    with db.settings(search_path="pg_catalog"):
        assert db.column("SELECT k FROM public.t WHERE k < 'B'") == ["a"]
    db.fails("SELECT ARRAY[k] @> '{a}'::text[] FROM t", state="42883", message="operator does not exist")
    db.run("CREATE FUNCTION f() RETURNS SETOF text LANGUAGE plpgsql AS 'BEGIN RETURN QUERY TABLE t; END'")
    db.fails("SELECT f()", state="42804", message="does not match")


@pytest.mark.parametrize("type", ["ztext", "url"])
def test_the_collation_of_the_other_side_is_obeyed_or_refused(db, type):
    db.run(f"""
        CREATE TABLE t (k {type} PRIMARY KEY); INSERT INTO t VALUES ('a'), ('B'), ('É');
        CREATE TABLE words (blind text COLLATE blind, english text COLLATE {ENGLISH});
        INSERT INTO words VALUES ('e', 'B'); SET enable_seqscan = off
    """)
    for condition, expected in [
        ("k = blind", ["É"]),
        ("k = english", ["B"]),
        ("k < english", ["a"]),
        ("k = 'b'::text COLLATE blind", ["B"]),
        (f"k > 'b'::text COLLATE {ENGLISH}", ["B", "É"]),
        ("k = ANY (ARRAY[english])", ["B"]),
    ]:
        assert db.column(f"SELECT k FROM t, words WHERE {condition} ORDER BY k") == expected, condition
    for condition in ["k = ANY (ARRAY[blind])", "k < ALL (ARRAY[english])", "k IS DISTINCT FROM blind"]:
        db.fails(f"SELECT k FROM t, words WHERE {condition}", state="0A000", message="cast it to text")
    db.fails(f"SELECT k FROM t ORDER BY k COLLATE {ENGLISH}", state="42804", message="collations are not supported")
