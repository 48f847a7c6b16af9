"""Makes a golden dump: `python tests/postgresql/golden.py FILE`. Every later release must restore it."""

import sys

from cluster import Cluster, Installation
from support import AWKWARD, Database, make_shop


def golden_dump(db):
    db.run("CREATE EXTENSION ztext")
    make_shop(db)
    # Rows are dumped by partition. So the dump restores only if the built-in type's hash function has not changed.
    db.run("CREATE TABLE sharded (id int, k ztext) PARTITION BY HASH (k)")
    for n in range(4):
        db.run(f"CREATE TABLE shard_{n} PARTITION OF sharded FOR VALUES WITH (MODULUS 4, REMAINDER {n})")
    db.fill("sharded", AWKWARD)
    db.run("""
        CREATE TABLE codes AS SELECT model, k::text, ztext_compress(k, model) AS value
        FROM sharded, (SELECT model FROM ztext_models UNION SELECT 'builtin') models ORDER BY 1, id
    """)
    return db.dump("--no-owner")


if __name__ == "__main__":
    with Installation() as installation, Cluster(installation) as cluster, Database(cluster, "postgres") as db:
        dump = golden_dump(db)
    with open(sys.argv[1], "xb") as file:
        file.write(dump)
