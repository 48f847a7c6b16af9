"""SQLAlchemy's reflection, Alembic's autogenerate and Django's inspectdb on converted PostgreSQL tables."""

import io
import pprint

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from django.core.management import call_command
from django.db import connections
from ztext.sqlalchemy import ZText

SCHEMA = """
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    CREATE TABLE authors (name varchar(40) PRIMARY KEY, "Bio" text DEFAULT 'none' NOT NULL,
                          nick varchar COLLATE "POSIX");
    CREATE INDEX authors_like ON authors (name varchar_pattern_ops);
    CREATE INDEX authors_trigrams ON authors USING gin ("Bio" gin_trgm_ops);
    CREATE INDEX authors_lower ON authors (lower("Bio"), nick DESC);
    CREATE TABLE books (id int PRIMARY KEY, author varchar(40) REFERENCES authors, title text UNIQUE);
    CREATE VIEW titles AS SELECT author, title FROM books;
    INSERT INTO authors VALUES ('ada', 'é', 'a');
"""
COLUMNS = [("authors", "name"), ("authors", '"Bio"'), ("authors", "nick"), ("books", "title")]

pytestmark = [pytest.mark.parametrize("options", ["", "keep_collation"]), pytest.mark.filterwarnings("error")]


def conversion(model, options):
    return "".join(f"SELECT ztext_enable('{table}', '{column}', '{model}', '{options}');" for table, column in COLUMNS)


def reflected(engine):
    inspector = sa.inspect(engine)
    found = [inspector.get_multi_columns(kind=sa.engine.ObjectKind.ANY)]
    found += [inspector.get_multi_indexes(), inspector.get_multi_foreign_keys(), inspector.get_multi_pk_constraint()]
    return pprint.pformat(found)


def test_sqlalchemy_reflects_the_plain_tables(new_engine, model, options):
    engine = new_engine("postgresql")
    metadata = sa.MetaData()
    with engine.begin() as connection:
        connection.exec_driver_sql(SCHEMA)
        metadata.reflect(connection)
    plain = reflected(engine)
    with engine.begin() as connection:
        connection.exec_driver_sql(conversion(model[0], options))
    # Only the key of an index on an expression shows the cast.
    assert reflected(engine).replace('"Bio"::text', '"Bio"') == plain
    with engine.begin() as connection:
        authors = sa.Table("authors", sa.MetaData(), autoload_with=connection)
        assert connection.execute(authors.select().where(authors.c.name.like("a%"))).all() == [("ada", "é", "a")]
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        if not options:
            metadata.tables["books"].c.title.type = ZText(model[0])
            assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def inspected(*tables):
    output = io.StringIO()
    call_command("inspectdb", *tables, database="postgresql", include_views=True, stdout=output)
    return output.getvalue()


@pytest.mark.usefixtures("django_databases")
def test_inspectdb_writes_the_plain_fields_and_the_declared_ones(model, options):
    cursor = connections["postgresql"].cursor()
    cursor.execute(f"{SCHEMA}; CREATE TABLE declared (id int PRIMARY KEY, note ztext, address email(80))")
    try:
        plain = inspected("authors", "books", "titles")
        cursor.execute(conversion(model[0], options))
        assert inspected("authors", "books", "titles") == plain
        declared = inspected("declared")
        assert "import ztext.django" in declared and "note = ztext.django.ZTextField(blank" in declared
        assert f"ZTextField(model_id='{model[0]}', type_name='email(80)', max_length=80" in declared
    finally:
        cursor.execute("DROP TABLE authors, books, declared CASCADE")
