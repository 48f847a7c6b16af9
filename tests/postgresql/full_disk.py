"""Tests conversions on a disk that really is full. `make test-full-disk` mounts a small disk at $ZTEXT_SMALL_DISK."""

import os
import random
import shutil
from pathlib import Path

import psycopg
import pytest
from cluster import Cluster, give_to_server
from support import Database
from test_faults import OPERATIONS, make_tables, state

DISK = Path(os.environ["ZTEXT_SMALL_DISK"])


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_full_disk_leaves_the_old_form(installation, operation):
    """The tables, the catalog and temporary files are on the small disk. test_faults.py covers failed WAL writes."""
    (prepare, statement), rng = OPERATIONS[operation], random.Random(operation)
    space, ballast = DISK / "tablespace", DISK / "ballast"
    space.mkdir()
    give_to_server(space)
    with Cluster(installation, {"autovacuum": "off"}) as cluster:
        cluster.psql(f"CREATE TABLESPACE small LOCATION '{space}'")
        with Database(cluster, cluster.create_database("TABLESPACE small")) as db:
            db.run("CREATE EXTENSION ztext")
            make_tables(db)
            db.run(prepare)
            old = state(db)
            for _ in range(10):
                db.run("VACUUM FULL child")
                db.run("CHECKPOINT")
                ballast.write_bytes(bytes(shutil.disk_usage(DISK).free - rng.randrange(500_000)))
                with pytest.raises(psycopg.errors.DiskFull):
                    db.run(statement)
                ballast.unlink()
                assert state(db) == old
            db.run(statement)
            assert state(db) != old
    shutil.rmtree(space)
