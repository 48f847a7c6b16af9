"""The dumps in tests/golden/, which are never made again, and one made now by the same steps."""

from pathlib import Path

import pytest
from golden import golden_dump
from support import AWKWARD, assert_shop

DUMPS = sorted(Path(__file__).parents[1].glob("golden/postgresql*.sql"))
assert DUMPS, "tests/golden/ has lost its dumps"


@pytest.mark.parametrize("file", [None, *DUMPS], ids=lambda file: file.name if file else "today")
def test_a_dump_restores_and_its_models_give_the_same_bytes(blank, new_database, file):
    with new_database("TEMPLATE template0") as source:
        dump = file.read_bytes() if file else golden_dump(source)
    blank.cluster.psql(dump, blank.name)
    same = "SELECT count(*) FROM codes WHERE ztext_compress(k, model) = value AND ztext_decompress(value, model) = k"
    assert blank.one(same) == 2 * len(AWKWARD)
    assert blank.column("SELECT k FROM sharded ORDER BY k") == sorted(AWKWARD)
    assert_shop(blank)
    blank.run("DROP TABLE IF EXISTS names CASCADE")
    blank.run("DROP TABLE blobs; DROP DOMAIN link; SELECT ztext_drop_type(type_name) FROM ztext_models")
    assert blank.rows("TABLE ztext_models") == []
