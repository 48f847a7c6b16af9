"""ActiveRecord reads each column's type from the catalog. With the guide's lines it treats a converted one as text."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from support import KINDS

CLIENT = Path(__file__).parents[1] / "clients/client.rb"
GUIDE = Path(__file__).parents[3] / "docs/postgresql-applications.md"


@pytest.mark.parametrize("preloaded", [False, True])
@pytest.mark.parametrize("options", KINDS)
def test_it_edits_and_dumps_a_converted_table_as_its_plain_twin(db, url_model, tmp_path, options, preloaded):
    def run():
        db.run("TRUNCATE pages RESTART IDENTITY")
        command = ["ruby", CLIENT, initializer, db.cluster.directory, str(db.cluster.port), db.name]
        return subprocess.check_output(command, text=True, env=os.environ | {"LC_ALL": "C.UTF-8"})

    initializer = tmp_path / "ztext.rb"
    initializer.write_text(re.search(r"```ruby\n(.*?)```", GUIDE.read_text(), re.DOTALL)[1])
    db.run("""CREATE TABLE pages (id serial PRIMARY KEY, title varchar(9) DEFAULT 'none' UNIQUE,
                                  body text COLLATE "C", slug varchar)""")
    if preloaded:
        db.run(f"ALTER DATABASE {db.name} SET session_preload_libraries = 'ztext'")
    plain = run()
    assert '"title"=>"a!"' in plain and 't.string "title", limit: 9' in plain
    for column, model in [("title", url_model), ("body", "builtin"), ("slug", "builtin")]:
        db.run("SELECT ztext_enable('pages', $1, $2, $3)", column, model, options)
    assert run() == plain
