"""Fixtures for the PostgreSQL tests.

The tests run on the server that $ZTEXT_POSTGRESQL names: see cluster.py. The tests in once/ choose their own servers.
"""

import contextlib

import pytest
from cluster import Cluster, Installation
from support import BLANK, Database, urls


@pytest.fixture(scope="session")
def installation():
    with Installation() as installation:
        yield installation


@pytest.fixture(scope="session")
def icu(installation):
    if not installation.has_icu:
        pytest.skip("this server was built without ICU")


@pytest.fixture(scope="session")
def cluster(installation):
    with Cluster(installation, {"wal_level": "logical", "statement_timeout": "60s"}, tcp=True) as cluster:
        yield cluster


@pytest.fixture(scope="session")
def model(cluster):
    """The file of a trained model."""
    with Database(cluster, cluster.create_database()) as db:
        db.run("CREATE EXTENSION ztext")
        return db.one("SELECT ztext_train(url) FROM unnest($1::text[]) url", urls(1000, seed=1))


@pytest.fixture(scope="session")
def new_database(cluster, model):
    """Opens a database that has the extension and the trained type `url`."""
    template = cluster.create_database(BLANK)
    with Database(cluster, template) as db:
        db.run("CREATE EXTENSION ztext")
        db.run("SELECT ztext_create_type('url', $1)", model)

    @contextlib.contextmanager
    def opened(options=f"TEMPLATE {template}"):
        with Database(cluster, cluster.create_database(f"{options} STRATEGY file_copy")) as db:
            yield db
        cluster.psql(f"DROP DATABASE {db.name} WITH (FORCE)")

    return opened


@pytest.fixture
def db(new_database):
    with new_database() as db:
        yield db


@pytest.fixture
def blank(new_database):
    """A database without the extension."""
    with new_database("TEMPLATE template0") as db:
        yield db


@pytest.fixture(scope="module")
def shared(new_database):
    """One database that a module's tests share. They must leave it unchanged."""
    with new_database() as db:
        yield db


@pytest.fixture
def url_model(db):
    return db.one("SELECT model FROM ztext_models")
