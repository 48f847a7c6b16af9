"""Random statements give the same rows, and leave the same text stored, on ZText columns and on Text columns."""

import pytest
import sqlalchemy as sa
from differential import SCALE, WORDS, compare, unordered
from sqlalchemy import orm
from sqlalchemy_grammar import Grammar, Schema
from ztext.sqlalchemy import ZText

pytestmark = pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")


class Twin:
    def __init__(self, engine, first, second):
        self.engine = engine
        self.schema = Schema(engine.name, first, second)
        self.schema.metadata.create_all(engine)
        choices = Grammar(0, self.schema, engine.name)
        emails = [*choices.sample(WORDS, 27), None, None]
        users = [choices.row(number) | {"email": email} for number, email in enumerate(emails)]
        orders = [choices.row(number) | {"email": choices.choice(emails)} for number in range(25)]
        with engine.begin() as connection:
            connection.execute(self.schema.users.insert(), users)
            connection.execute(self.schema.orders.insert(), orders)
            connection.exec_driver_sql("ANALYZE" if engine.name == "postgresql" else "SELECT 1")

    def read(self, seed):
        grammar = Grammar(seed, self.schema, self.engine.name)
        statement, is_ordered = grammar.query()
        with orm.Session(self.engine) as session:
            try:
                if grammar.random() < 0.15 and isinstance(statement, sa.Select) and not statement._propagate_attrs:
                    sql = statement.compile(self.engine, compile_kwargs={"literal_binds": True})
                    result = session.connection().exec_driver_sql(str(sql), ())
                else:
                    result = session.execute(statement)
                is_entity = bool(statement._propagate_attrs)
                rows = [
                    self.described(row[0]) if is_entity else tuple(row)
                    for row in (result.unique() if is_entity else result)
                ]
                outcome = rows if is_ordered else unordered(rows)
            except sa.exc.SQLAlchemyError as error:
                outcome = error
        return Described(statement, self.engine), outcome

    def described(self, user):
        return user.id, user.email, user.note, user.loud, unordered((order.id, order.alias) for order in user.orders)

    def write(self, seed):
        statement, parameters = Grammar(seed, self.schema, self.engine.name).write()
        with self.engine.connect() as connection:
            if self.engine.name == "sqlite":
                connection.exec_driver_sql("PRAGMA foreign_keys = ON")
                connection.exec_driver_sql("BEGIN")
            try:
                result = connection.execute(statement, parameters)
                outcome = unordered(map(tuple, result)) if result.returns_rows else None, self.stored(connection)
            except sa.exc.SQLAlchemyError as error:
                outcome = error
        return Described(statement, self.engine), outcome

    def stored(self, connection):
        """The tables as raw SQL reads them. ztext_decompress fails on anything but a code of the column's model."""

        def text(column):
            is_code = isinstance(column.type, ZText) and self.engine.name == "sqlite"
            return f"ztext_decompress({column.name}, '{column.type.model}')" if is_code else column.name

        queries = (
            f"SELECT {', '.join(map(text, t.c))} FROM {t.name} ORDER BY id" for t in self.schema.metadata.sorted_tables
        )
        return [connection.exec_driver_sql(query).all() for query in queries]


class Described:
    """A statement's SQL, which is compiled only for a report."""

    def __init__(self, statement, engine):
        self.statement, self.engine = statement, engine

    def __str__(self):
        try:
            return " ".join(str(self.statement.compile(self.engine)).split())
        except sa.exc.SQLAlchemyError as error:
            return repr(error)


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def twins(request, new_engine, model):
    compressed = Twin(new_engine(request.param), lambda: ZText(model[0]), ZText)
    return compressed, Twin(new_engine(request.param), sa.Text, sa.Text)


def test_queries(twins):
    compare(700 * SCALE, *(twin.read for twin in twins))


def test_writes(twins):
    compare(300 * SCALE, *(twin.write for twin in twins))
