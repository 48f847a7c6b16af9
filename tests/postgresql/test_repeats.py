"""The cache of repeated values, which starts only after a few hundred rows of one transaction."""

import random

import pytest
from support import AWKWARD, KINDS, urls

FEW = AWKWARD + [url * 4 for url in urls(200)] + ["too long to be cached " * 1000]
COLUMNS = {
    "few values": random.Random(1).choices(FEW, k=4000),
    "more than fit": random.Random(2).choices(urls(6000), k=3000) * 2 + FEW * 3 + urls(6000),
    "unique, and then few": urls(1000) + FEW * 10,
}


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("name", COLUMNS)
def test_every_way_in_and_out_gives_the_text(db, url_model, name, options):
    texts = COLUMNS[name]
    db.run("CREATE TABLE t (id int, k text); CREATE TABLE other (LIKE t); CREATE TABLE twin (LIKE t)")
    db.run("SELECT ztext_enable('t', 'k', $1, $2), ztext_enable('other', 'k', 'builtin', $2)", url_model, options)
    with db.connection.transaction():
        for table in ["t", "twin"]:
            db.fill(table, texts)
        db.run("INSERT INTO other TABLE twin")
        assert db.rows("SELECT t.k, other.k::text FROM t JOIN other USING (id) ORDER BY id") == [(k, k) for k in texts]
        assert db.one("SELECT count(*) FROM t WHERE k LIKE '%item%'") == sum("item" in text for text in texts)
        assert db.one("SELECT count(*) FROM t JOIN twin USING (id) WHERE t.k = twin.k") == len(texts)
    assert db.one("SELECT ztext_verify('t', 'k')") == len(texts)


def test_an_error_in_the_middle_of_a_scan_leaves_it_usable(db):
    db.run("CREATE TABLE t (id int, k ztext)")
    db.fill("t", COLUMNS["few values"])
    with db.connection.transaction():
        assert db.attempt("SELECT length(k) / (id - 3000) FROM t") == "22012"
        assert db.column("SELECT k FROM t ORDER BY id") == COLUMNS["few values"]
