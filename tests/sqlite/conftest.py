import pytest
from support import HOSTS, Database


@pytest.fixture(params=HOSTS)
def connect(request):
    """Opens connections in one host, and closes them, which fails if the extension still holds a statement."""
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
