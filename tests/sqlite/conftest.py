"""Fixtures for the SQLite tests. A test that uses `connect` or `db` runs once in each host."""

import pytest
from support import HOSTS, Database


@pytest.fixture(params=HOSTS)
def connect(request):
    """A function that opens connections in one host.

    They are closed after the test. Closing fails if the extension still holds a prepared statement.
    """
    opened = []

    def open_one(*arguments, **options):
        opened.append(Database(request.param, *arguments, **options))
        return opened[-1]

    yield open_one
    for database in opened:
        database.close()


@pytest.fixture
def db(connect):
    return connect()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "test.db"
