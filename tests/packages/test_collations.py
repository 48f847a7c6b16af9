"""On SQLite, a compressed column beside a NOCASE column compares as a text column does, whatever the model declares."""

import pytest
import sqlalchemy as sa
from django.db import connection, models
from django.db.models import Case, Exists, F, OuterRef, Subquery, When
from django.db.models.functions import Greatest, NullIf
from django_support import create_tables, declare
from sqlalchemy import func, select, tuple_
from ztext.django import ZTextField
from ztext.sqlalchemy import ZText, attach

# The columns are `e`, which is compressed in one twin, `loose`, which is NOCASE, and `plain`.
ROWS = [("ada", "ADA", "ada"), ("Kim", "kim", "Kim"), ("bo", "bo", "x"), ("ZED", "a", "ZED")]


def when(condition, t):
    """A text that is compared with the NOCASE column, so that a COLLATE within it would show."""
    return sa.case((condition, t.c.e)) == t.c.loose


CONDITIONS = {
    "equal": lambda t, u: t.c.e == t.c.loose,
    "reversed": lambda t, u: t.c.loose == t.c.e,
    "greater": lambda t, u: t.c.e > t.c.loose,
    "between": lambda t, u: t.c.e.between(t.c.loose, t.c.loose),
    "cast": lambda t, u: t.c.e == sa.cast(t.c.loose, sa.Text),
    "row": lambda t, u: tuple_(t.c.e, 1) == tuple_(t.c.loose, 1),
    "case": lambda t, u: sa.case({t.c.loose: 1}, value=t.c.e) == 1,
    "nullif": lambda t, u: func.nullif(t.c.e, t.c.loose) == t.c.loose,
    "nullif of a subquery": lambda t, u: func.nullif(t.c.e, select(u.c.plain).limit(1).scalar_subquery()) == t.c.loose,
    "in": lambda t, u: t.c.e.in_(select(u.c.loose)),
    "row in": lambda t, u: tuple_(t.c.e, t.c.id).in_(select(u.c.loose, u.c.id)),
    "correlated": lambda t, u: sa.exists().where(t.c.e == u.c.loose),
    "except": lambda t, u: sa.exists(select(t.c.e).correlate(t).except_(select(u.c.loose))),
    "in a union": lambda t, u: t.c.loose.in_(select(u.c.plain).union(select(u.c.e))),
    "within a case": lambda t, u: when(t.c.e == t.c.plain, t),
    "in, within a case": lambda t, u: when(t.c.e.in_(select(u.c.plain)), t),
}


def sqlalchemy_twin(type_, declared):
    def table(collation):
        loose, plain = sa.Column("loose", sa.Text(collation=collation)), sa.Column("plain", sa.Text, index=True)
        return sa.Table("t", sa.MetaData(), sa.Column("id", sa.Integer), sa.Column("e", type_), loose, plain)

    engine = sa.create_engine("sqlite://")
    attach(engine)
    twin, t = engine.connect(), table(declared)
    table("NOCASE").create(twin)
    twin.execute(t.insert().values([(n, *row) for n, row in enumerate(ROWS)]))
    return twin, t


@pytest.mark.parametrize("declared", [None, "NOCASE"])
@pytest.mark.parametrize("name", CONDITIONS)
def test_sqlalchemy(name, declared):
    def found(twin, t):
        return twin.scalars(select(t.c.id).where(CONDITIONS[name](t, t.alias())).order_by(t.c.id)).all()

    assert found(*sqlalchemy_twin(ZText, declared)) == found(*sqlalchemy_twin(sa.Text, declared))


def test_a_join_searches_the_index_of_the_plain_column():
    twin, t = sqlalchemy_twin(ZText, None)
    other = t.alias("other")
    query = select(t.c.id, other.c.id).outerjoin_from(t, other, t.c.e == other.c.plain)
    plan = twin.exec_driver_sql(f"EXPLAIN QUERY PLAN {query.compile(twin)}").all()
    assert "SEARCH other USING INDEX ix_t_plain" in str(plan)


@pytest.fixture(scope="module")
def django_twins(django_databases):
    twins = []
    for kind in (ZTextField, models.TextField):
        name = f"Beside{kind.__name__}"
        made = declare(name, e=kind(), loose=models.TextField(db_collation="NOCASE"), plain=models.TextField())
        create_tables(connection.alias, made)
        made.objects.bulk_create(made(e=e, loose=loose, plain=plain) for e, loose, plain in ROWS)
        options = {"managed": False, "db_table": made._meta.db_table}
        twins.append(
            declare(f"{name}Undeclared", options, e=kind(), loose=models.TextField(), plain=models.TextField())
        )
    return twins


def like_loose(rows, text):
    return rows.alias(text=text).filter(text=F("loose"))


QUERIES = {
    "equal": lambda rows: rows.filter(e=F("loose")),
    "reversed": lambda rows: rows.filter(loose=F("e")),
    "range": lambda rows: rows.filter(e__range=(F("loose"), F("loose"))),
    "in": lambda rows: rows.filter(e__in=rows.values("loose")),
    "correlated": lambda rows: rows.filter(Exists(rows.filter(e=OuterRef("loose")))),
    "nullif": lambda rows: like_loose(rows, NullIf("e", "loose")),
    "greatest": lambda rows: like_loose(rows, Greatest("e", Subquery(rows.values("plain")[:1]))),
    "in a union": lambda rows: rows.filter(loose__in=rows.values("plain").union(rows.values("e"))),
    "within a case": lambda rows: like_loose(rows, Case(When(e=F("plain"), then="e"))),
    "in, within a case": lambda rows: like_loose(rows, Case(When(e__in=rows.values("plain"), then="e"))),
    "difference": lambda rows: rows.values_list("e").difference(rows.values_list("loose")),
}


@pytest.mark.parametrize("name", QUERIES)
def test_django(django_twins, name):
    compressed, plain = (sorted(QUERIES[name](twin.objects).values_list("e")) for twin in django_twins)
    assert compressed == plain
