"""The tests use the wheel from dist/, installed outside the checkout."""

import sys
import tempfile

import pytest
from shipped import ROOT, built, run

sys.path.append(str(ROOT / "tests/postgresql"))


def pytest_configure(config):
    site = tempfile.TemporaryDirectory()
    config.add_cleanup(site.cleanup)
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", site.name, built("ztext-*.whl"))
    sys.path.insert(0, site.name)


@pytest.fixture(scope="session")
def cluster():
    from cluster import Cluster, Installation

    with Installation() as installation, Cluster(installation) as cluster:
        yield cluster


@pytest.fixture(scope="session")
def new_database(cluster):
    def create():
        name = cluster.create_database()
        cluster.psql("CREATE EXTENSION ztext", name)
        return name

    return create


@pytest.fixture(scope="session")
def model():
    """The id and the file of a model trained on addresses."""
    import sqlite3

    import ztext
    from shipped import EMAILS

    db = sqlite3.connect(":memory:")
    ztext.load(db)
    db.execute("CREATE TABLE t (email)")
    db.executemany("INSERT INTO t VALUES (?)", [[email] for email in EMAILS])
    (file,) = db.execute("SELECT ztext_train(email) FROM t").fetchone()
    return db.execute("SELECT ztext_add_model(?)", [file]).fetchone()[0], file
