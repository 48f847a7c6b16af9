"""The commands of docs/postgresql-online.md convert a table while another connection writes to it."""

import itertools
import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import psycopg

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/postgresql"))

from cluster import Cluster, Installation  # noqa: E402

SCHEMA = """
    CREATE TABLE pages (id serial PRIMARY KEY, url text UNIQUE, hits int DEFAULT 0);
    CREATE TABLE visits (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, url text REFERENCES pages (url));
    CREATE VIEW popular AS SELECT url FROM pages WHERE hits > 0;
    INSERT INTO pages (url) SELECT 'https://example.org/item/' || n FROM generate_series(1, 30000) n;
"""
WRITE = """
    INSERT INTO pages (url) VALUES ('https://example.org/new/{0}');
    INSERT INTO visits (url) VALUES ('https://example.org/new/{0}');
    UPDATE pages SET hits = hits + 1 WHERE id = {0}; DELETE FROM pages WHERE id = 30000 - {0} AND id > 0
"""
CONTENTS = "TABLE pages ORDER BY id; TABLE visits ORDER BY id; TABLE popular ORDER BY url;"
CONTENTS += "INSERT INTO pages (url) VALUES ('last') RETURNING id; INSERT INTO visits DEFAULT VALUES RETURNING id"


def test_the_recipe_loses_no_write(tmp_path):
    *while_writing, switch = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/postgresql-online.md").read_text(), re.S)
    with Installation() as installation, Cluster(installation, {"wal_level": "logical"}) as cluster:
        old, new = cluster.create_database(), cluster.create_database()
        cluster.psql(SCHEMA, old)
        variables = {"OLD": cluster.dsn(old), "NEW": cluster.dsn(new), "PATH": f"{installation.bin}:{os.defpath}"}
        stop = threading.Event()

        def run(script):
            subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=variables, check=True, timeout=300)

        def write():
            with psycopg.connect(cluster.dsn(old), autocommit=True) as connection:
                for number in itertools.takewhile(lambda _: not stop.wait(0.005), itertools.count(1)):
                    connection.execute(WRITE.format(number))

        writer = threading.Thread(target=write)
        writer.start()
        try:
            for script in while_writing:
                run(script)
            assert writer.is_alive()
        finally:
            stop.set()
            writer.join()
        run(switch)

        assert int(cluster.psql("SELECT count(*) FROM visits", new)) > 10
        assert cluster.psql(CONTENTS, new) == cluster.psql(CONTENTS, old)
        assert cluster.psql("SELECT count(*) FROM ztext_columns WHERE model <> 'builtin'", new) == "2\n"
        assert cluster.psql("SELECT count(*) FROM pg_replication_slots") == "0\n"
