"""ZText works through SQLAlchemy's asyncio drivers."""

import asyncio

import pytest
import sqlalchemy as sa
from alembic.migration import MigrationContext
from alembic.operations import Operations
from shipped import NAMES
from sqlalchemy.ext.asyncio import create_async_engine
from ztext.sqlalchemy import ZText, attach

DRIVERS = [("sqlite", "aiosqlite"), ("postgresql", "asyncpg"), ("postgresql", "psycopg")]


def users(type_):
    return sa.Table("users", sa.MetaData(), sa.Column("name", type_, primary_key=True))


def in_transaction(engine, work):
    async def main():
        try:
            async with engine.begin() as connection:
                return await connection.run_sync(work)
        finally:
            await engine.dispose()

    return asyncio.run(main())


@pytest.mark.parametrize(("backend", "driver"), DRIVERS)
def test_a_migration_and_queries(new_engine, model, backend, driver):
    plain, table = users(sa.Text), users(ZText(model[0]))
    url = new_engine(backend).url.set(drivername=f"{backend}+{driver}")

    def migrate(connection):
        plain.create(connection)
        connection.execute(plain.insert(), [{"name": name} for name in NAMES[1:]])
        Operations(MigrationContext.configure(connection)).alter_column("users", "name", type_=table.c.name.type)

    def query(connection):
        connection.execute(table.insert(), {"name": NAMES[0]})
        wanted = table.c.name.in_(["kim", "none"]) | table.c.name.startswith("zo")
        return [connection.scalars(table.select().where(c).order_by("name")).all() for c in (sa.true(), wanted)]

    # Alembic's own engine is not passed to `attach`.
    in_transaction(create_async_engine(url), migrate)
    attach(engine := create_async_engine(url))
    assert in_transaction(engine, query) == [sorted(NAMES), ["kim", "zoë"]]
