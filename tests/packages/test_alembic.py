"""Autogenerate proposes what it would for plain text, and its migrations run as written."""

import sys
from pathlib import Path

import pytest
import sqlalchemy as sa
import ztext
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config, main
from alembic.migration import MigrationContext
from alembic.operations import Operations
from shipped import NAMES, run
from ztext.sqlalchemy import ZText, compress_column, decompress_column

BACKENDS = ["sqlite", "postgresql"]
SITE = str(Path(ztext.__file__).parents[1])
MODELS = """
import sqlalchemy as sa
{imports}
target_metadata = sa.MetaData()
users = sa.Table(
    "users", target_metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("email", {type}, nullable=False, unique=True),
    sa.Column("city", {type}, server_default="Oslo", index=True),
    sa.CheckConstraint("email <> 'root' AND length(city) > 2", name="sensible"),
    {more}
)
sa.Table(
    "orders", target_metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("email", sa.ForeignKey("users.email", ondelete="CASCADE")),
)
"""
ENFORCE_KEYS = """
@sa.event.listens_for(sa.Engine, "connect")
def enforce_keys(connection, _):
    connection.execute("PRAGMA foreign_keys = ON")
"""


class Project:
    """What `alembic init` makes. Its env.py gets the models and options, and does not call `attach`."""

    def __init__(self, folder, engine, batch):
        self.folder, self.engine, self.batch = folder, engine, batch
        self.ini = folder / "alembic.ini"
        command.init(Config(self.ini), str(folder / "migrations"))
        url = engine.url.render_as_string(hide_password=False).replace("%", "%%")
        self.ini.write_text(f"[alembic]\nscript_location = {folder}/migrations\nsqlalchemy.url = {url}\n")
        env = folder / "migrations/env.py"
        options = f"render_as_batch={batch}, compare_server_default=True, include_schemas=True, connection=connection"
        source = env.read_text().replace("fileConfig(config.config_file_name)", "pass")
        self.env = source.replace("connection=connection", options)

    def declare(self, type_, more=""):
        imports = "from ztext.sqlalchemy import ZText" * ("ZText" in type_ + more)
        models = MODELS.format(imports=imports, type=type_, more=more)
        self.source = models
        listener = ENFORCE_KEYS * (self.engine.name == "sqlite" and not self.batch)
        (self.folder / "migrations/env.py").write_text(self.env.replace("target_metadata = None", models + listener))

    def alembic(self, *arguments):
        # A process of its own shows that each file imports what it needs, but takes time.
        if self.batch:
            main(["--raiseerr", "-c", str(self.ini), *arguments])
        else:
            run(sys.executable, "-m", "alembic", *arguments, cwd=self.folder, PYTHONPATH=SITE)

    def migrate(self, type_, more=""):
        self.declare(type_, more)
        self.alembic("revision", "--autogenerate")
        self.alembic("upgrade", "head")
        self.check(self.source)

    def check(self, source):
        """The database matches those models, and behaves so."""
        exec(source, names := {})
        users, orders = (names["target_metadata"].tables[name] for name in ("users", "orders"))
        with self.engine.connect() as connection:
            assert differences(connection, users.metadata) == []
            if not connection.scalar(sa.select(sa.func.count()).select_from(users)):
                connection.execute(users.insert(), [{"email": name} for name in NAMES])
                connection.execute(orders.insert(), [{"email": name} for name in NAMES])
                connection.commit()
            rows = connection.execute(sa.select(orders.c.email, users.c.city).join(users).order_by(users.c.email))
            assert rows.all() == [(name, "Oslo") for name in sorted(NAMES)]
            for table, column in [("users", "email"), ("users", "city"), ("orders", "email")]:
                assert stored_types(connection, table, column) == {stored_type(connection, users.c.email.type)}
            for bad in [{"email": "root"}, {"email": "new", "city": "Ås"}, {"email": "ada"}]:
                with pytest.raises(sa.exc.IntegrityError):
                    connection.execute(users.insert().values(bad))
                connection.rollback()


def differences(connection, metadata, **options):
    options = {"compare_server_default": True, "include_schemas": True} | options
    return compare_metadata(MigrationContext.configure(connection, opts=options), metadata)


def stored_types(connection, table, column):
    function = "typeof" if connection.dialect.name == "sqlite" else "pg_typeof"
    return set(connection.exec_driver_sql(f"SELECT CAST({function}({column}) AS text) FROM {table}").scalars())


def stored_type(connection, type_):
    if connection.dialect.name == "sqlite":
        return "blob" if isinstance(type_, ZText) else "text"
    return type_.compile(connection.dialect).lower().replace("varchar(80)", "character varying")


def operations(connection):
    return Operations(MigrationContext.configure(connection))


def script(engine, sql):
    with engine.begin() as connection:
        for statement in sql.split(";\n"):
            connection.exec_driver_sql(statement)


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize("backend", BACKENDS)
def test_generated_migrations_run_up_and_down(tmp_path, new_engine, model, backend, batch):
    project = Project(tmp_path, new_engine(backend), batch)
    added = f"sa.Column('bio', ZText({model[0]!r}), server_default='a, b', nullable=False)"
    history = []
    for step in [("ZText()",), (f"ZText({model[0]!r})", added), ("sa.String(80)",), ("ZText()",)]:
        project.migrate(*step)
        history.append(project.source)
    for source in reversed(history[:-1]):
        project.alembic("downgrade", "-1")
        project.check(source)


@pytest.mark.parametrize("first", ["alembic.autogenerate", "ztext.sqlalchemy"])
def test_the_model_store_is_kept_whichever_is_imported_first(new_engine, first):
    program = f"""
import {first}, alembic.autogenerate, alembic.migration, ztext.sqlalchemy, sqlalchemy as sa
context = alembic.migration.MigrationContext.configure(sa.create_engine("{new_engine("sqlite").url}").connect())
print(alembic.autogenerate.compare_metadata(context, sa.MetaData()))
"""
    assert run(sys.executable, "-c", program, PYTHONPATH=SITE) == "[]"


def plain_tables(schema=None, collation=None):
    metadata = sa.MetaData(schema=schema)
    sa.Table(
        "users",
        metadata,
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("email", sa.String(80), nullable=False),
        sa.Column("city", sa.Text(collation=collation), server_default="Oslo", index=True),
        sa.UniqueConstraint("email", name="one_email"),
        sa.CheckConstraint("city <> ''", name="named_city"),
    )
    sa.Table("logins", metadata, sa.Column("email", sa.ForeignKey("users.email", name="login_of")))
    sa.Table("orders", metadata, sa.Column("user_id", sa.ForeignKey("users.id", name="order_of", ondelete="CASCADE")))
    return metadata


@pytest.mark.parametrize(("backend", "schema"), [("sqlite", None), ("sqlite", "other"), ("postgresql", None)])
def test_converted_tables_look_as_they_did(new_engine, model, backend, schema):
    metadata = plain_tables(schema, "NOCASE" if backend == "sqlite" else None)
    prefix = f"{schema}." if schema else ""
    with new_engine(backend).connect() as connection:
        if schema:
            connection.exec_driver_sql("ATTACH '' AS other")
        metadata.create_all(connection)
        for column in ["email", "city"]:
            connection.exec_driver_sql(f"SELECT ztext_enable('{prefix}users', '{column}', '{model[0]}')")
        assert differences(connection, metadata) == []

        seen = []
        hooks = {
            "include_name": lambda name, *_: name != "mine",
            "include_object": lambda _, name, *__: seen.append(name) or True,
        }
        for name in ["mine", "orders_ztext"]:
            connection.exec_driver_sql(f"CREATE TABLE {prefix}{name} (x integer)")
        dropped = [found[1].name for found in differences(connection, metadata, **hooks) if found[0] == "remove_table"]
        assert dropped == ["orders_ztext"] and "users" in seen


def test_operations_on_a_converted_table_leave_it_converted(new_engine):
    metadata = plain_tables()
    with new_engine("sqlite").begin() as connection:
        metadata.create_all(connection)
        connection.exec_driver_sql("INSERT INTO users (email) VALUES ('ada')")
        connection.exec_driver_sql("SELECT ztext_enable('users', 'email', 'builtin', 'null_means_default')")
        virtual = "SELECT sql FROM sqlite_master WHERE rootpage = 0 ORDER BY name"
        before, op = connection.exec_driver_sql(virtual).all(), operations(connection)
        op.add_column("users", sa.Column("age", sa.Integer))
        op.create_index("by_age", "users", ["age", "email"])
        op.create_table("visits", sa.Column("user_id", sa.Integer, sa.ForeignKey("users.id")))
        with op.batch_alter_table("users") as batch:
            batch.alter_column("city", nullable=False)
        assert connection.exec_driver_sql(virtual).all() == before
        assert connection.exec_driver_sql("SELECT * FROM users").all() == [(1, "ada", "Oslo", None)]
        found = [step[0] if isinstance(step, tuple) else step[0][0] for step in differences(connection, metadata)]
        assert sorted(found) == ["modify_nullable", "remove_column", "remove_index", "remove_table"]
        assert connection.exec_driver_sql("PRAGMA foreign_key_list(visits)").one().table == "users_ztext"
        op.alter_column("users", "email", new_column_name="address")
        converted = connection.exec_driver_sql("SELECT table_name, column_name FROM ztext_columns ORDER BY 1")
        assert converted.all() == [("logins", "email"), ("users", "address")]


def test_tables_that_refuse_a_drop_are_rebuilt_and_dropped(new_engine, model):
    metadata = plain_tables(collation="NOCASE")
    # The virtual table has hidden columns for this key, and a copy of the model for the NOCASE column.
    sa.Table("tags", metadata, sa.Column("name", sa.Text, primary_key=True), sqlite_with_rowid=False)
    with new_engine("sqlite").begin() as connection:
        metadata.create_all(connection)
        connection.exec_driver_sql("INSERT INTO users (email) VALUES ('ada')")
        for names in [("users", "email"), ("users", "city"), ("tags", "name")]:
            connection.exec_driver_sql("SELECT ztext_enable(?, ?, ?, 'refuse_drop')", (*names, model[0]))
        op = operations(connection)
        with op.batch_alter_table("users", recreate="always"):
            pass
        assert differences(connection, metadata) == []
        op.drop_table("logins")
        op.drop_table("tags")
        converted = connection.exec_driver_sql("SELECT table_name, column_name FROM ztext_columns ORDER BY 2")
        assert converted.all() == [("users", "city"), ("users", "email")]
        assert connection.exec_driver_sql("SELECT * FROM users").all() == [(1, "ada", "Oslo")]
        with pytest.raises(sa.exc.OperationalError, match="refuse_drop"):
            connection.exec_driver_sql("DROP TABLE users")


def test_a_converted_table_can_become_an_ordinary_one_with_ztext_columns(new_engine):
    with new_engine("sqlite").begin() as connection:
        plain_tables().create_all(connection)
        for table in ["users", "logins"]:
            connection.exec_driver_sql(f"INSERT INTO {table} (email) VALUES ('ada')")
        connection.exec_driver_sql("SELECT ztext_enable('users', 'email')")
        for table in ["logins", "users"]:
            operations(connection).alter_column(table, "email", type_=ZText())
        assert connection.exec_driver_sql("SELECT * FROM ztext_columns").all() == []
        assert connection.exec_driver_sql(
            "SELECT ztext_decompress(email) FROM users JOIN logins USING (email)"
        ).all() == [("ada",)]


def test_reflect_and_drop_all_take_only_the_applications_tables(new_engine, model):
    engine, metadata = new_engine("sqlite"), sa.MetaData()
    plain_tables().create_all(engine)
    notes = sa.Table("notes", sa.MetaData(), sa.Column("note", ZText(model[0])))
    notes.create(engine)
    with engine.begin() as connection:
        connection.execute(notes.insert().values(note="ada"))
        connection.exec_driver_sql("SELECT ztext_enable('users', 'email')")
        metadata.reflect(connection)
        assert sorted(metadata.tables) == ["logins", "notes", "orders", "users"]
        assert connection.scalar(metadata.tables["notes"].select()) == "ada"
        metadata.drop_all(connection)
        assert sa.inspect(connection).get_table_names() == ["ztext_model_store"]


def test_a_batch_rebuild_keeps_values_defaults_and_checks(new_engine, model):
    with new_engine("sqlite").begin() as connection:
        op = operations(connection)
        check = sa.CheckConstraint("note <> 'bad'", name="good")
        notes = op.create_table(
            "notes", sa.Column("note", ZText(model[0]), server_default="new"), sa.Column("n", sa.Integer), check
        )
        op.bulk_insert(notes, [{"note": name} for name in NAMES])
        with op.batch_alter_table("notes") as batch:
            batch.drop_column("n")
            batch.create_check_constraint("short", "length(note) < 7")
        op.create_index("one_note", "notes", [sa.text("trim(note)")], unique=True)
        connection.exec_driver_sql("INSERT INTO notes DEFAULT VALUES")
        assert connection.scalars(sa.select(notes.c.note).order_by(sa.text("rowid"))).all() == [*NAMES, "new"]
        for bad, message in [("bad", "good"), ("seventh", "short"), (" ada", "one_note")]:
            with pytest.raises(sa.exc.IntegrityError, match=message):
                connection.execute(notes.insert().values(note=bad))
        with pytest.raises(sa.exc.IntegrityError, match=rf"store ztext_compress\(text, '{model[0]}'\)"):
            connection.exec_driver_sql("INSERT INTO notes VALUES ('raw')")


def test_a_conversion_keeps_the_rest_of_the_table(new_engine):
    engine = new_engine("sqlite")
    script(
        engine,
        """CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, e TEXT DEFAULT 'x' CHECK (e <> 'bad'),
            c TEXT COLLATE NOCASE, n AS (length(e)));
        CREATE UNIQUE INDEX i ON t (lower(e)) WHERE e IS NOT NULL;
        CREATE INDEX j ON t (e DESC, c) WHERE e > 'a';
        CREATE TRIGGER g AFTER INSERT ON t BEGIN UPDATE t SET c = 'seen' WHERE id = NEW.id; END;
        CREATE VIEW v AS SELECT c FROM t;
        INSERT INTO t (id, e) VALUES (1, 'zoë'), (9, 'gone');
        DELETE FROM t WHERE id = 9""",
    )
    with engine.begin() as connection:

        def schema():
            return sorted(
                connection.exec_driver_sql("SELECT replace(sql, '\"', '') FROM sqlite_master").scalars(), key=str
            )

        before = schema()
        operations(connection).alter_column("t", "e", type_=ZText(), nullable=False, server_default="y")
        connection.exec_driver_sql("INSERT INTO t DEFAULT VALUES")
        rows = connection.exec_driver_sql("SELECT id, ztext_decompress(e), n FROM t WHERE c = 'SEEN'").all()
        assert rows == [(1, "zoë", 3), (10, "y", 1)]
        for bad in ["bad", "Y", None]:
            with pytest.raises(sa.exc.IntegrityError):
                connection.exec_driver_sql("INSERT INTO t (e) VALUES (ztext_compress(?))", (bad,))
        operations(connection).alter_column("t", "e", type_=sa.Text(), nullable=True, server_default="x")
        assert schema() == before


@pytest.mark.parametrize(
    ("more", "new_model", "message"),
    [
        ("CREATE VIEW v AS SELECT * FROM t", "builtin", "the view v would see its compressed bytes"),
        ("ALTER TABLE t DROP e;\nALTER TABLE t ADD e TEXT COLLATE NOCASE", "builtin", "cannot have the collation"),
        ("DROP TABLE t;\nCREATE TABLE t (e TEXT, UNIQUE (e COLLATE NOCASE))", "builtin", "cannot have the collation"),
        ("UPDATE t SET e = x'ff00'", "builtin", "BLOBs that no stored model decodes"),
        ("SELECT 1", "0123456789abcdef", "unknown model"),
    ],
)
def test_a_refused_conversion_changes_nothing(new_engine, more, new_model, message):
    engine = new_engine("sqlite")
    script(engine, f"CREATE TABLE t (id INTEGER, e TEXT);\nINSERT INTO t VALUES (1, 'ada');\n{more}")
    with engine.begin() as connection:
        before = list(connection.connection.iterdump())
        with pytest.raises(sa.exc.SQLAlchemyError, match=message):
            operations(connection).alter_column("t", "e", type_=ZText(new_model))
        assert list(connection.connection.iterdump()) == before


@pytest.mark.parametrize("copy_from", [False, True])
@pytest.mark.parametrize("backend", BACKENDS)
def test_the_recipe_with_compress_column_converts_once(new_engine, model, backend, copy_from):
    def table(type_):
        return sa.Table("notes", sa.MetaData(), sa.Column("note", type_))

    with new_engine(backend).begin() as connection:
        old = sa.Text()
        table(old).create(connection)
        connection.execute(table(old).insert(), [{"note": name} for name in NAMES])
        for new in [ZText(), ZText(model[0]), sa.Text()]:
            if isinstance(old, ZText):
                decompress_column(connection, "notes", "note", old.model)
            if isinstance(new, ZText):
                compress_column(connection, "notes", "note", new.model)
            with operations(connection).batch_alter_table(
                "notes", copy_from=table(old) if copy_from else None
            ) as batch:
                batch.alter_column("note", type_=new, existing_type=old)
            assert connection.scalars(table(new).select().order_by("note")).all() == sorted(NAMES)
            assert differences(connection, table(new).metadata) == []
            old = new


def test_a_role_without_the_grants_can_change_a_type(new_engine):
    engine = new_engine("postgresql")
    script(engine, "CREATE ROLE migrator;\nCREATE TABLE t AS SELECT 'ada' AS e;\nALTER TABLE t OWNER TO migrator")
    with engine.begin() as connection:
        connection.exec_driver_sql("SET LOCAL ROLE migrator")
        for type_, stored in [(ZText(), "ztext"), (sa.Text(), "text")]:
            operations(connection).alter_column("t", "e", type_=type_)
            assert stored_types(connection, "t", "e") == {stored}


@pytest.mark.parametrize("new", [sa.Text(), ZText()])
def test_a_column_without_a_check_is_known_by_its_rows(new_engine, model, new):
    def table(type_):
        return sa.Table("notes", sa.MetaData(), sa.Column("note", type_))

    engine = new_engine("sqlite")
    script(engine, f"CREATE TABLE notes (note BLOB);\nINSERT INTO notes VALUES (ztext_compress('ada', '{model[0]}'))")
    with engine.begin() as connection:
        for same in [ZText(model[0]), sa.LargeBinary()]:
            assert differences(connection, table(same).metadata) == []
        [[(kind, *_, old, _)]] = differences(connection, table(new).metadata)
        assert (kind, old.model) == ("modify_type", model[0])
        with operations(connection).batch_alter_table("notes") as batch:
            batch.create_check_constraint("known", "note IN ('ada', 'kim')")
        operations(connection).alter_column("notes", "note", type_=new, existing_type=sa.BLOB())
        assert connection.scalar(table(new).select()) == "ada"


def test_an_empty_foreign_key_without_a_check_has_the_model_of_its_parent(new_engine):
    engine, metadata = new_engine("sqlite"), sa.MetaData()
    sa.Table("users", metadata, sa.Column("email", sa.Text))
    sa.Table("orders", metadata, sa.Column("email", sa.ForeignKey("users.email")))
    script(
        engine,
        """CREATE TABLE users (email BLOB);
        CREATE TABLE orders (email BLOB, FOREIGN KEY (email) REFERENCES users (email));
        INSERT INTO users VALUES (ztext_compress('ada'))""",
    )
    with engine.connect() as connection:
        assert [repr(change[-2]) for [change] in differences(connection, metadata)] == 2 * [repr(ZText())]


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_key_with_one_compressed_side_is_refused(new_engine, backend):
    metadata = sa.MetaData()
    sa.Table("users", metadata, sa.Column("email", ZText(), primary_key=True))
    sa.Table("orders", metadata, sa.Column("email", sa.Text, sa.ForeignKey("users.email")))
    with new_engine(backend).connect() as connection:
        for attempt in [lambda: differences(connection, metadata), lambda: metadata.create_all(connection)]:
            with pytest.raises(sa.exc.CompileError, match="give both the same ZText type"):
                attempt()
