"""Normalization, sort keys and the two collations."""

import itertools
import unicodedata

import pytest
from support import INVALID_UTF8, REAL_TEXT

WORDS = ["co-op", "coop", "cote", "Cote", "coté", "côte", "eagle", "Éclair", "zebra", "Ωμέγα", "яблоко"]


@pytest.mark.parametrize("form", ["NFC", "nfd", "NfKc", "nfkd"])
def test_normalization_agrees_with_python(db, form):
    for text in [*REAL_TEXT, "ﬁ Å ẛ̣ 한글 ①"]:
        assert db.value("SELECT ztext_normalize(?, ?)", text, form) == unicodedata.normalize(form.upper(), text)


def test_defaults_nulls_and_errors(db):
    assert db.rows("SELECT ztext_normalize(?), ztext_normalize(12)", "e\u0301") == [("é", "12")]
    assert db.rows("SELECT ztext_normalize(NULL), ztext_sort_key(NULL), ztext_sort_key('a', NULL)") == [(None,) * 3]
    db.fails("ztext_normalize: unknown .*form", "SELECT ztext_normalize('a', 'nfx')")
    db.fails("ztext_sort_key: unknown .*option", "SELECT ztext_sort_key('a', 'strength=9')")
    for function in ["ztext_normalize", "ztext_sort_key"]:
        db.fails(f"{function}: argument 1 must be TEXT", f"SELECT {function}(x'61')")
        for text in INVALID_UTF8:
            db.fails(f"{function}: .*UTF-8", f"SELECT {function}(CAST(? AS TEXT))", text)


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16le"])
def test_keys_and_collations_sort_as_a_dictionary(db, encoding):
    db.script(f"PRAGMA encoding = '{encoding}'; CREATE TABLE t(word TEXT);")
    db.insert("t", [(word,) for word in sorted(WORDS)])
    assert db.column("SELECT word FROM t ORDER BY word COLLATE uca") == WORDS
    assert db.column("SELECT word FROM t ORDER BY ztext_sort_key(word)") == WORDS
    for test in [
        "word = 'COTE' COLLATE uca_ci",
        "ztext_sort_key(word, 'strength=1') = ztext_sort_key('COTE', 'Strength=1')",
    ]:
        assert sorted(db.column(f"SELECT word FROM t WHERE {test}")) == ["Cote", "cote", "coté", "côte"]
    assert (
        db.value(
            "SELECT ztext_sort_key('co-op', 'shifted, strength=3') = ztext_sort_key('coop', 'shifted, strength=3')"
        )
        == 1
    )


@pytest.mark.parametrize("collation", ["uca", "uca_ci"])
def test_invalid_text_has_a_total_order(db, collation):
    db.rows(f"CREATE TABLE t(word TEXT COLLATE {collation} UNIQUE)")
    for text in [*INVALID_UTF8, b"caf", b"cafe", "\ufffd".encode(), b"caf\xe8", b""]:
        db.rows("INSERT INTO t VALUES (CAST(? AS TEXT))", text)
    ordered = db.column("SELECT CAST(word AS BLOB) FROM t ORDER BY word")
    for low, high in itertools.combinations(ordered, 2):
        assert db.value(f"SELECT CAST(? AS TEXT) < CAST(? AS TEXT) COLLATE {collation}", low, high) == 1
    db.check()


def test_a_compressed_column_keeps_its_dictionary_index(db):
    db.script("""
        CREATE TABLE t(word TEXT COLLATE uca);
        CREATE INDEX dictionary ON t(word); CREATE INDEX blind ON t(word COLLATE uca_ci);""")
    db.insert("t", [(word,) for word in WORDS] + [(f"filler {n}",) for n in range(3000)])
    db.rows("SELECT ztext_enable('t', 'word', 'builtin')")
    rows, steps = db.steps("SELECT word FROM t WHERE word = 'ECLAIR' COLLATE uca_ci")
    assert rows == [("Éclair",)] and steps < 200
    rows, steps = db.steps("SELECT word FROM t ORDER BY word LIMIT 8")
    assert [word for (word,) in rows] == WORDS[:8] and steps < 500
    db.check()


def test_a_join_finds_equal_texts_of_other_lengths(db):
    """SQLite 3.40 would put a Bloom filter, which goes by length, before the automatic index."""
    db.script("CREATE TABLE a(word TEXT COLLATE uca_ci); CREATE TABLE b(word TEXT COLLATE uca_ci);")
    db.insert("a", [(f"éclair {n}",) for n in range(100, 1000)])
    db.insert("b", [(f"eclair {n}",) for n in range(100, 1000)])
    assert db.value("SELECT count(*) FROM a JOIN b USING (word)") == 900
