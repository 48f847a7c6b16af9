"""Fixtures for the tests of the packages. The tests import the wheel from dist/, installed outside the checkout."""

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
        # With this locale, plain text sorts by code point, as a ztext column does.
        name = cluster.create_database("TEMPLATE template0 LOCALE 'C'")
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


@pytest.fixture(scope="session")
def new_engine(request, tmp_path_factory, model):
    """Makes a SQLAlchemy engine on a new database that stores the trained model."""
    import sqlalchemy as sa
    from ztext.sqlalchemy import attach

    engines = []

    def create(backend):
        if backend == "sqlite":
            engine = sa.create_engine(f"sqlite:///{tmp_path_factory.mktemp('db')}/users.db")
            store = sa.func.ztext_add_model(model[1])
        else:
            cluster, name = request.getfixturevalue("cluster"), request.getfixturevalue("new_database")()
            engine = sa.create_engine(f"postgresql+psycopg://postgres@/{name}?host={cluster.directory}")
            store = sa.func.ztext_create_type(sa.literal_column(f"'ztext_{model[0]}'"), model[1])
        attach(engine)
        with engine.begin() as connection:
            connection.execute(sa.select(store))
        engines.append(engine)
        return engine

    yield create
    for engine in engines:
        engine.dispose()


@pytest.fixture(scope="session")
def django_databases(tmp_path_factory, cluster, new_database, model):
    """Sets Django up with two databases: "default" on SQLite, and "postgresql".

    Both store the trained model. On PostgreSQL its type is named `email`.
    """
    import django
    import ztext.django  # noqa: F401
    from django.conf import settings
    from django.db import connections
    from django_support import databases

    folder = tmp_path_factory.mktemp("db")
    settings.configure(DATABASES=databases(folder, cluster, new_database()), INSTALLED_APPS=["django_support.Shop"])
    django.setup()
    connections["default"].cursor().execute("SELECT ztext_add_model(%s)", [model[1]])
    connections["postgresql"].cursor().execute("SELECT ztext_create_type('email', %s)", [model[1]])
    yield
    connections.close_all()
