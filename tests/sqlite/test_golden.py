"""A database file that is never made again, and that every later release must open.

golden.sql, which made it, is frozen too. Its header therefore calls this file test_freeze.py.
"""

import shutil
from pathlib import Path

HERE = Path(__file__).parent


def test_the_golden_file(connect, path):
    script = (HERE / "golden.sql").read_text()
    shutil.copy(HERE / "golden.db", path)
    golden, plain = connect(path), connect()
    plain.script(script.split("\n.load")[0])
    tables = ["clauses", "notes"]
    assert [golden.contents(table) for table in tables] == [plain.contents(table) for table in tables]
    # This encodes every value again, and compares the bytes.
    golden.check()
    assert len(golden.rows("SELECT * FROM ztext_columns")) == 5
    for db in (golden, plain):
        db.script("""
            PRAGMA foreign_keys = ON; UPDATE clauses SET line = ' changed ' WHERE tag = 'tâG 10';
            INSERT INTO clauses(id, line, tag) VALUES (70, 'new', 'new');
            INSERT INTO search(search) VALUES ('rebuild');""")
        assert db.rows("SELECT rowid, line FROM search('changed')") == [(10, "changed")]
    golden.rows("SELECT ztext_disable(table_name, column_name) FROM ztext_columns")
    assert golden.schema() == plain.schema()
    assert [golden.contents(table) for table in tables] == [plain.contents(table) for table in tables]
