"""Checks minimum ratios of ztext_compress on the corpus, without the check byte. `make conformance` runs this."""

import lzma
import os
from pathlib import Path
from statistics import geometric_mean

import pytest
from support import Database

CORPUS = Path(os.environ["ZTEXT_DATA"]) / "corpus"


def ratio(file, trained):
    db, model = Database("sqlite3"), "builtin"
    db.rows("CREATE TABLE t(text)")
    db.insert("t", [(line,) for line in lzma.decompress(file.read_bytes()).decode().split("\n") if line])
    if trained:
        model = db.value("SELECT ztext_add_model(ztext_train(text)) FROM t WHERE rowid % 2 = 1")
        db.rows("DELETE FROM t WHERE rowid % 2 = 1")
    db.rows("CREATE TABLE z AS SELECT text, ztext_compress(text, ?) AS blob FROM t", model)
    assert db.value("SELECT min(ztext_decompress(blob, ?) = text) FROM z", model) == 1
    return db.value("SELECT total(length(CAST(text AS BLOB))) / total(length(blob) - 1) FROM z")


@pytest.mark.parametrize(("folder", "trained", "floor"), [("sentences", False, 2.5), ("columns", True, 2.9)])
def test_the_mean_ratio(folder, trained, floor):
    mean = geometric_mean(ratio(file, trained) for file in (CORPUS / folder).glob("*.xz"))
    print(f"{folder}: {mean:.2f}")
    assert mean >= floor
