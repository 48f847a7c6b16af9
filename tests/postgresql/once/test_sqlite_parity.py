"""The two databases give the same bytes, and take each other's models."""

import contextlib
import sqlite3
from pathlib import Path

import pytest
from support import AWKWARD, random_texts, urls

TEXTS = AWKWARD + urls(50, seed=3) + random_texts(200)


@pytest.fixture
def sqlite():
    with contextlib.closing(sqlite3.connect(":memory:", isolation_level=None)) as connection:
        connection.enable_load_extension(True)
        connection.load_extension(str(Path(__file__).parents[3] / "dist/sqlite/ztext"))
        connection.execute("CREATE TABLE texts (t TEXT)")
        connection.executemany("INSERT INTO texts VALUES (?)", [(text,) for text in TEXTS])
        yield connection


def assert_same(db, sqlite, calls):
    expected = sqlite.execute(f"SELECT {calls} FROM texts ORDER BY rowid").fetchall()
    assert db.rows(f"SELECT {calls} FROM unnest($1::text[]) t", TEXTS) == expected


def test_every_codec_gives_the_same_bytes(shared, sqlite):
    functions = ["ztext_compress", "ztext_prefix_end", "ztext_sort_key", "ztext_normalize"]
    functions += [f"{codec}_compress" for codec in ["unishox", "tn31", "ppm", "lzw"]]
    assert_same(shared, sqlite, ", ".join(f"{function}(t)" for function in functions))


def test_a_model_trained_in_postgresql_works_in_sqlite(db, sqlite, model, url_model):
    assert sqlite.execute("SELECT ztext_add_model(?)", [model]).fetchall() == [(url_model,)]
    assert_same(db, sqlite, f"ztext_compress(t, '{url_model}')")


def test_a_model_trained_in_sqlite_works_in_postgresql(db, sqlite):
    [(file,)] = sqlite.execute("SELECT ztext_train(t) FROM texts")
    assert db.one("SELECT ztext_train(t) FROM unnest($1::text[]) t", TEXTS) == file
    model = db.one("SELECT ztext_create_type('z', $1)", file)
    assert sqlite.execute("SELECT ztext_add_model(?)", [file]).fetchall() == [(model,)]
    assert_same(db, sqlite, f"ztext_compress(t, '{model}')")
