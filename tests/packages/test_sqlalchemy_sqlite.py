"""What a ZText column must get right on SQLite, where it is a BLOB. The answers are those of a Text column."""

import sys
from pathlib import Path

import pytest
import sqlalchemy as sa
import ztext
from shipped import run
from sqlalchemy import func, orm, select, tuple_
from sqlalchemy.dialects.sqlite import insert
from sqlalchemy.ext.hybrid import hybrid_property
from ztext.sqlalchemy import ZText, attach


class Lowered(sa.TypeDecorator):
    impl = ZText
    cache_ok = True

    def process_bind_param(self, value, dialect):
        return value and value.lower()


metadata = sa.MetaData()
t = sa.Table(
    "t",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("e", ZText(), unique=True),
    sa.Column("k", ZText(), server_default="new"),
    sa.Column("p", sa.Text),
    sa.Column("loose", sa.Text(collation="NOCASE"), default="ADA"),
    sa.Column("lowered", Lowered()),
    sa.Column("varied", sa.Text().with_variant(ZText(), "sqlite")),
)
sa.Index("by_lower", func.lower(t.c.k), unique=True, sqlite_where=t.c.k < "b")
sa.Index("by_k", t.c.k.desc(), t.c.id)


@pytest.fixture
def connection():
    engine = sa.create_engine("sqlite://")
    attach(engine)
    metadata.create_all(engine)
    with engine.connect() as connection:
        connection.execute(t.insert().values(id=1, e="ada", k="a", p="p", lowered="LOW", varied="v"))
        yield connection


def upsert(values, target, **options):
    return insert(t).values(values).on_conflict_do_update(target, set_={"e": func.upper(t.c.e)}, **options)


ANSWERS = {
    "tuple in": ([select(t.c.id).where(tuple_(t.c.e, t.c.id).in_([("ada", 1)]))], [1]),
    "keyset": ([select(t.c.id).where(tuple_(t.c.e, t.c.id) > tuple_("zed", 1))], []),
    "server default": ([t.insert().values(e="b"), select(t.c.k).order_by(t.c.id)], ["a", "new"]),
    "default in raw SQL": ([sa.text("INSERT INTO t (id) VALUES (2)"), select(t.c.k).where(t.c.id == 2)], ["new"]),
    "literal": ([t.update().values(k=sa.literal("q")), select(t.c.k)], ["q"]),
    "upsert": ([upsert({"id": 1}, ["id"]), select(t.c.id).where(t.c.e == "ADA")], [1]),
    "partial target": ([upsert({"k": "A"}, [func.lower(t.c.k)], index_where=t.c.k < "b"), select(t.c.e)], ["ADA"]),
    "from select": ([t.insert().from_select(["p"], select(t.c.e)), select(t.c.p).order_by(t.c.id)], ["p", "ada"]),
    "prefix in any case": ([select(t.c.e).where(t.c.e.startswith("A_"))], ["ada"]),
    "own collation": ([select(t.c.id).where(t.c.e != t.c.loose, func.nullif(t.c.e, t.c.loose) == t.c.loose)], [1]),
    "collated bounds": ([select(t.c.id).where(~t.c.e.between(t.c.loose, t.c.loose))], [1]),
    "decorated": ([select(t.c.lowered).where(t.c.lowered == "Low", t.c.lowered.startswith("LO"))], ["low"]),
    "variant": ([select(t.c.varied + "!").where(t.c.varied.in_(["v"]))], ["v!"]),
    "decompressed by hand": (
        [select(func.ztext_decompress(t.c.e)).where(sa.text("ztext_decompress(k) = 'a'"))],
        ["ada"],
    ),
    "coerced": ([select(sa.type_coerce(sa.table("t", sa.column("e")).c.e, ZText()))], ["ada"]),
    "typed raw subquery": ([select(sa.text("SELECT e FROM t").columns(e=ZText()).subquery())], ["ada"]),
    "values": ([select(sa.values(sa.column("v", ZText())).data([("x",)]).cte())], ["x"]),
    "raw excluded": (
        [
            insert(t).values(id=1, e="kim").on_conflict_do_update(["id"], set_={"p": sa.text("excluded.e")}),
            select(t.c.p),
        ],
        ["kim"],
    ),
    "raw label": ([select(select(t.c.e.label("x")).where(sa.text("upper(x) = 'ADA'")).subquery())], ["ada"]),
    "raw source": (
        [
            t.insert().from_select(["e"], select(sa.text("e")).select_from(sa.text("(SELECT 'kim' AS e)"))),
            select(t.c.e).where(t.c.id == 2),
        ],
        ["kim"],
    ),
    "raw returning": ([t.update().values(p="q").returning(sa.literal_column("e"))], ["ada"]),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_answers(connection, name):
    statements, expected = ANSWERS[name]
    assert [connection.execute(statement) for statement in statements][-1].scalars().all() == expected


inner, other = select(t).subquery(), t.alias()
SEARCHES = {
    "literal": select(t.c.id).where(sa.literal("ada") == t.c.e),
    "keyset": select(t.c.id).where(tuple_(t.c.e, t.c.id) > tuple_("a", 1)).order_by(t.c.e, t.c.id).limit(5),
    "tuple in": select(t.c.p).where(tuple_(t.c.k, t.c.id).in_([("a", 1), ("b", 2)])),
    "null": select(t.c.p).where(t.c.e.is_(None)),
    "long prefix": select(t.c.p).where(t.c.e.startswith("https://Example.org/catalogue/of/all/the/items/in/stock/7")),
    "ordered prefix": select(t.c.p).where(t.c.e.like("ada%")).order_by(t.c.e).limit(5),
    "through a subquery": select(inner.c.p).where(inner.c.e == "ada"),
    "in a subquery": select(t.c.p).where(t.c.e.in_(select(other.c.k).where(other.c.id == 1))),
    "expression": select(t.c.p).where(func.lower(t.c.k) == "a", t.c.k < sa.literal("b", literal_execute=True)),
    "raw": select(t.c.p).where(sa.text("e = :e").bindparams(e="ada")),
    "min": select(func.min(t.c.e)),
}
SORTS = {
    "label": select(t.c.e.label("x")).order_by(sa.desc("x")),
    "group": select(t.c.k, func.count()).group_by(t.c.k),
    "distinct": select(t.c.k).distinct(),
    "count distinct": select(func.count(t.c.k.distinct())),
}


@pytest.mark.parametrize("name", SEARCHES | SORTS)
def test_the_index_is_used(connection, name):
    sa.event.listen(connection, "before_cursor_execute", lambda *a: ("EXPLAIN QUERY PLAN " + a[2], a[3]), retval=True)
    plan = str(connection.execute((SEARCHES | SORTS)[name]).cursor.fetchall())
    if name in SEARCHES:
        assert "SEARCH t USING" in plan and "SCAN t" not in plan, plan
    else:
        assert "INDEX" in plan and "TEMP B-TREE" not in plan, plan


def test_a_cached_statement_takes_new_values(connection):
    def found(prefix, values):
        plain = connection.scalar(select(t.c.id).where(t.c.e.startswith(prefix), t.c.e.not_in(values)))
        deferred = connection.scalar(sa.lambda_stmt(lambda: select(t.c.id).where(t.c.e.startswith(prefix))))
        return plain, deferred

    assert [found("zz", ["x"]), found("ad", []), found("AD", ["ada"])] == [(None, None), (1, 1), (None, 1)]


@pytest.mark.parametrize(
    ("pattern", "expected"), [("A", 1), ("ADA", 1), ("%da", 1), ("", 1), ("q", None), (None, None)]
)
def test_a_pattern_can_be_given_another_value(connection, pattern, expected):
    query = select(t.c.id).where(t.c.e.startswith("z"))
    assert connection.scalar(query.params(e_1=pattern)) == expected
    assert connection.scalar(query, {"e_1": pattern}) == expected


def test_what_cannot_be_done_is_an_error(connection):
    with pytest.raises(sa.exc.IntegrityError, match=r"store ztext_compress\(text, 'builtin'\)"):
        connection.exec_driver_sql("UPDATE t SET e = 'raw'")
    with pytest.raises(sa.exc.InvalidRequestError, match="compressed bytes.*ztext_decompress"):
        connection.execute(sa.text("SELECT e FROM t").columns(e=ZText())).all()
    with pytest.raises(sa.exc.CompileError, match="e may or may not be the ztext column"):
        connection.execute(select(t.c.id).where(sa.text("EXISTS (SELECT 1 FROM unknown WHERE e = 'ada')")))
    with pytest.raises(sa.exc.CompileError, match="e may or may not be the ztext column"):
        connection.execute(
            select(t.c.id).where(t.c.id.in_(select(1).select_from(sa.table("u")).where(sa.text("e = 'a'"))))
        )


def test_raw_sql_gets_codes_for_parameters_that_are_declared_so(connection):
    one, many = sa.bindparam("one", "kim", ZText()), sa.bindparam("many", ["kim", "a, b"], ZText(), expanding=True)
    connection.execute(sa.text("INSERT INTO t (id, e) VALUES (2, :one)").bindparams(one))
    assert connection.scalar(sa.text("SELECT id FROM t WHERE e IN :many").bindparams(many)) == 2
    assert connection.scalar(select(t.c.id).where(sa.text("lower(e) = :one").bindparams(one))) == 2


def test_a_view_or_a_table_made_from_a_query(connection):
    query = select(t.c.id, t.c.e, (t.c.k + "!").label("loud"))
    for create in [sa.schema.CreateView(query, "v"), sa.schema.CreateTableAs(query, "copied")]:
        connection.execute(create)
        assert connection.execute(create.table.select().where(create.table.c.e == "ada")).all() == [(1, "ada", "a!")]


def test_a_table_without_checks_gets_only_codes(connection):
    connection.exec_driver_sql("DROP TABLE t")
    connection.exec_driver_sql("CREATE TABLE t (id INTEGER PRIMARY KEY, e BLOB, k BLOB DEFAULT 'new', loose TEXT)")
    connection.execute(t.insert().values(e="ada"))
    connection.execute(t.insert().from_select(["e"], select(t.c.k)))
    stored = connection.exec_driver_sql("SELECT ztext_decompress(e), ztext_decompress(k) FROM t")
    assert stored.all() == [("ada", "new"), ("new", "new")]


def test_the_orm_with_a_compressed_key_and_inheritance(connection):
    class Base(orm.DeclarativeBase):
        pass

    class Person(Base):
        __tablename__ = "people"
        __mapper_args__ = {"polymorphic_on": "kind", "polymorphic_identity": "person", "with_polymorphic": "*"}
        name = orm.mapped_column(ZText(), primary_key=True)
        kind = orm.mapped_column(ZText())
        city = orm.mapped_column(ZText(), server_default="Oslo")
        shout = orm.column_property(name + "!")

        @hybrid_property
        def home(self):
            return sa.case({"Oslo": self.name}, value=self.city, else_=self.city)

    class Boss(Person):
        __tablename__ = "bosses"
        __mapper_args__ = {"polymorphic_identity": "boss"}
        name = orm.mapped_column(sa.ForeignKey(Person.name), primary_key=True)

    Base.metadata.create_all(connection)
    with orm.Session(connection) as session:
        session.add_all([Person(name="ada"), Person(name="bo"), Boss(name="kim"), Boss(name="zoë")])
        session.execute(sa.update(Person), [{"name": "ada", "city": "Rome"}])
        update = sa.update(Person).where(Person.name.startswith("b")).values(city="Bonn")
        session.execute(update, execution_options={"synchronize_session": "evaluate"})
        session.expire_all()
        boss = orm.aliased(Boss)
        assert session.scalars(select(boss.shout).where(boss.name > "l")).all() == ["zoë!"]
        homes = session.query(Person).union(session.query(Person)).with_entities(Person.home).order_by(Person.name)
        assert [home for (home,) in homes] == ["Rome", "Bonn", "kim", "zoë"]
        assert session.query(Person).filter(Person.city == "Oslo").union(session.query(Person)).count() == 4
        # The ORM replaces this column by the union's only while it compiles the subquery.
        names = session.query(Person).union(session.query(Person)).with_entities(Person.city)
        cities = names.subquery()
        assert session.query(cities).filter(cities.c[0] == "Oslo").count() == 2
        assert session.query(boss).filter(boss.city.in_(names)).count() == 2
        found = [(type(person), person.city) for person in session.query(Person).order_by(Person.name)]
        assert found == [(Person, "Rome"), (Person, "Bonn"), (Boss, "Oslo"), (Boss, "Oslo")]


PLAIN_SQL = """
import hashlib, sqlalchemy as sa, sqlalchemy_grammar as g
for backend in ("sqlite", "postgresql"):
    schema, dialect = g.Schema(backend, sa.Text, sa.Text), getattr(g, backend).dialect()
    statements = [g.Grammar(seed, schema, backend).query()[0] for seed in range(150)]
    statements += [g.Grammar(seed, schema, backend).write()[0] for seed in range(50)]
    statements += map(sa.schema.CreateTable, schema.metadata.sorted_tables)
    for statement in statements:
        print(hashlib.sha256(str(statement.compile(dialect=dialect)).encode()).hexdigest())
"""


def test_other_statements_compile_as_they_do_without_ztext():
    places = {"cwd": Path(__file__).parent, "PYTHONPATH": str(Path(ztext.__file__).parents[1]), "PYTHONHASHSEED": "0"}
    without, with_ztext = (
        run(sys.executable, "-c", first + PLAIN_SQL, **places) for first in ("", "import ztext.sqlalchemy")
    )
    assert with_ztext == without
