"""pg_upgrade from 16 to 18."""

from cluster import Cluster, Installation
from support import MANY, Database, assert_shop, make_shop, urls


def test_pg_upgrade():
    with Installation("16") as old, Installation("18") as new, Cluster(old) as source, Cluster(new) as target:
        with Database(source, "postgres") as db:
            db.run("CREATE EXTENSION ztext")
            make_shop(db)
        source.stop()
        target.stop()
        arguments = ["-b", old.bin, "-d", source.data, "-D", target.data, "-U", "postgres", "--no-sync"]
        new.run("pg_upgrade", *arguments, as_server=True, cwd=target.directory)
        target.start()
        with Database(target, "postgres") as db:
            assert_shop(db)
            db.fill("pages", [f"{url}/more" for url in urls(MANY)])
            assert db.one("SELECT ztext_enable('pages', 'url')") != "builtin"
