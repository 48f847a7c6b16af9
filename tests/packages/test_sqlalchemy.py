"""Each query runs on a ZText column and on a plain twin."""

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata, render_python_code
from alembic.migration import MigrationContext
from alembic.operations import Operations, ops
from shipped import EMAILS
from sqlalchemy import func, orm, select
from sqlalchemy.dialects import postgresql, sqlite
from ztext.sqlalchemy import ZText, compress_column, decompress_column

SOME = EMAILS[3]


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def engine(request, new_engine):
    return new_engine(request.param)


def declare(engine, prefix, key_type, other_type):
    class Base(orm.DeclarativeBase):
        pass

    class User(Base):
        __tablename__ = f"{prefix}_users"
        id = sa.Column(sa.Integer, primary_key=True)
        email = sa.Column(key_type, unique=True)
        alias = sa.Column(other_type, default="none")
        plain = sa.Column(sa.Text)
        orders = orm.relationship("Order")

    class Order(Base):
        __tablename__ = f"{prefix}_orders"
        id = sa.Column(sa.Integer, primary_key=True)
        email = sa.Column(sa.ForeignKey(User.email), index=True)

    Base.metadata.create_all(engine)
    with orm.Session(engine) as session, session.begin():
        session.add_all(User(email=email, plain=email, orders=[Order()]) for email in EMAILS[:50])
        rows = [{"email": email, "alias": EMAILS[60], "plain": SOME} for email in [*EMAILS[50:], None]]
        session.execute(sa.insert(User), rows)
        session.execute(sa.text("ANALYZE"))
    return User, Order


@pytest.fixture(scope="module", params=["builtin", "trained"])
def twins(request, engine, model):
    models = ["builtin", model[0]][:: 1 if request.param == "builtin" else -1]
    compressed = declare(engine, request.param, *map(ZText, models))
    return compressed, declare(engine, f"{request.param}_twin", sa.Text, sa.Text)


INDEXED = {
    "exact": lambda u, o: select(u.id, u.email).where(u.email == SOME),
    "empty": lambda u, o: select(u.id).where(u.email == ""),
    "in": lambda u, o: select(u.email).where(u.email.in_(EMAILS[5:9])).order_by(u.email),
    "range": lambda u, o: select(u.email).where(u.email.between("kim.10", "kim.11")).order_by(u.email),
    "above": lambda u, o: select(u.email).where(u.email > "明.99").order_by(u.email.desc()),
    "startswith": lambda u, o: select(u.email).where(u.email.startswith("zoë.19")).order_by(u.email),
    "percent": lambda u, o: select(u.email).where(u.email.startswith("50%.19", autoescape=True)).order_by(u.email),
    "order": lambda u, o: select(u.email).where(u.email.is_not(None)).order_by(u.email).limit(5),
    "join": lambda u, o: select(u.id, o.email).join(u.orders).where(o.id == 7),
    "max": lambda u, o: select(func.max(u.email)),
}
OTHERS = {
    "contains": lambda u, o: select(u.email).where(u.email.contains(".12")).order_by(u.id),
    "like": lambda u, o: select(u.id)
    .where(u.email.ilike("ADA.1%") | u.email.endswith("7@post.example"))
    .order_by(u.id),
    "not startswith": lambda u, o: select(func.count()).where(~u.email.startswith("kim")),
    "not in": lambda u, o: select(func.count()).where(u.email.not_in([SOME]), u.email.not_in([])),
    "functions": lambda u, o: select(func.upper(u.email), func.length(u.email)).where(u.id < 4).order_by(u.id),
    "on a function": lambda u, o: select(u.id).where(func.lower(u.email) == EMAILS[2].lower()),
    "concatenation": lambda u, o: select("<" + u.email + ">", u.plain + u.email + u.alias).where(u.id == 5),
    "cast": lambda u, o: select(sa.cast(u.email, sa.Text)).where(u.id == 5),
    "coalesce": lambda u, o: select(func.coalesce(u.email, u.plain), func.coalesce(u.email, "-")).order_by(u.id),
    "plain column": lambda u, o: select(func.count()).where(u.email == u.plain, u.plain == u.email),
    "other model": lambda u, o: select(u.id).where(u.email == u.alias),
    "subquery": lambda u, o: select(u.id).where(u.email.in_(select(o.email).where(o.id < 4))).order_by(u.id),
    "plain in subquery": lambda u, o: select(func.count()).where(u.plain.in_(select(o.email))),
    "in plain subquery": lambda u, o: select(func.count()).where(o.email.in_(select(u.plain))),
    "from subquery": lambda u, o: select((s := select(u.email).subquery()).c.email).where(s.c.email == SOME),
    "group": lambda u, o: select(u.alias, func.count(u.email)).group_by(u.alias).order_by(u.alias),
    "union": lambda u, o: sa.union(select(u.email).where(u.id == 4), select(o.email).where(o.id == 4)),
}


@pytest.mark.parametrize("name", INDEXED | OTHERS)
def test_rows_are_those_of_the_twin(engine, twins, name):
    with orm.Session(engine) as session:
        compressed, plain = (session.execute((INDEXED | OTHERS)[name](*tables)).all() for tables in twins)
    assert compressed == plain and plain


@pytest.mark.parametrize("name", INDEXED)
def test_the_index_is_used(engine, twins, name):
    explain = "EXPLAIN QUERY PLAN " if engine.name == "sqlite" else "EXPLAIN "
    with engine.connect() as connection:
        sa.event.listen(connection, "before_cursor_execute", lambda *a: (explain + a[2], a[3]), retval=True)
        plan = str(connection.execute(INDEXED[name](*twins[0])).cursor.fetchall())
    assert "index" in plan.lower() and "Seq Scan on" not in plan.replace("Seq Scan on builtin_orders", "").replace(
        "Seq Scan on trained_orders", ""
    ), plan
    assert "SCAN" not in plan or name == "order", plan


def test_upsert_update_and_returning(engine, twins):
    user = twins[0][0]
    insert = (sqlite if engine.name == "sqlite" else postgresql).insert(user).values(email=SOME, alias="new")
    upsert = insert.on_conflict_do_update(index_elements=["email"], set_={"alias": insert.excluded.alias})
    with engine.connect() as connection:
        assert connection.execute(upsert.returning(user.id, user.email, user.alias)).one() == (4, SOME, "new")
        for value, text in [("é", "é"), (user.alias + "!", "é!"), (user.plain, SOME), (user.email, SOME)]:
            update = sa.update(user).where(user.email == SOME).values(alias=value)
            assert connection.scalar(update.returning(user.alias)) == text
        with pytest.raises(sa.exc.IntegrityError):
            connection.execute(insert)


def test_alembic_migrates_there_and_back(engine):
    def table(type_):
        return sa.Table("notes", sa.MetaData(), sa.Column("note", type_, unique=True))

    def migrate(connection, convert, type_):
        convert(connection, "notes", "note")
        with Operations(MigrationContext.configure(connection)).batch_alter_table("notes") as batch:
            batch.alter_column("note", type_=type_)
        assert connection.scalars(select(table(type_)).order_by("note")).all() == sorted(EMAILS)

    with engine.begin() as connection:
        table(sa.Text).create(connection)
        connection.execute(table(sa.Text).insert(), [{"note": email} for email in EMAILS])
        migrate(connection, compress_column, ZText())
        only_notes = {"include_name": lambda name, kind, _: kind != "table" or name == "notes"}
        assert compare_metadata(MigrationContext.configure(connection, opts=only_notes), table(ZText()).metadata) == []
        migrate(connection, decompress_column, sa.Text())
    script = render_python_code(ops.UpgradeOps([ops.CreateTableOp.from_table(table(ZText()))]))
    assert "ztext.sqlalchemy.ZText(model='builtin')" in script


def test_a_bad_model_is_refused():
    with pytest.raises(ValueError, match="unknown model"):
        ZText("x'); DROP TABLE users; --")
