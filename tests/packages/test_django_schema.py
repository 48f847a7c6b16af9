"""Django's migrations and its commands, on compressed columns."""

import io
import itertools
import json

import pytest
from django.core.management import call_command
from django.db import IntegrityError, NotSupportedError, connections, migrations, models, transaction
from django.db.migrations.state import ProjectState
from django.db.models import Q, functions
from django_support import create_tables, declare
from shipped import NAMES
from ztext.django import ZTextField

pytestmark = pytest.mark.usefixtures("django_databases")
NUMBERS = itertools.count()


class History:
    """Runs operations on an application of its own."""

    def __init__(self, alias):
        self.alias, self.label, self.state = alias, f"app{next(NUMBERS)}", ProjectState()

    def apply(self, *operations):
        migration = migrations.Migration("step", self.label)
        migration.operations = operations
        with connections[self.alias].schema_editor() as editor:
            self.state = migration.apply(self.state.clone(), editor)

    def apply_and_unapply(self, *operations):
        migration = migrations.Migration("step", self.label)
        migration.operations = operations
        with connections[self.alias].schema_editor() as editor:
            migration.apply(self.state.clone(), editor)
        with connections[self.alias].schema_editor() as editor:
            migration.unapply(self.state.clone(), editor)

    def rows(self, name):
        return self.state.apps.get_model(self.label, name).objects.using(self.alias)

    def sql(self, statement):
        with connections[self.alias].cursor() as cursor:
            cursor.execute(statement.format(self.label))
            return cursor.fetchall() if cursor.description else None

    def key(self, kind, to, **options):
        return kind(f"{self.label}.{to}", models.CASCADE, **options)


@pytest.mark.parametrize("alias", ["default", "postgresql"])
def test_a_key_is_converted_with_all_that_refers_to_it(model, alias):
    history = History(alias)
    label, key = history.label, history.key
    user = [("email", models.TextField(primary_key=True)), ("boss", key(models.ForeignKey, "User", null=True))]
    options = {
        "constraints": [
            models.CheckConstraint(condition=~Q(email__contains="!"), name=f"{label}_calm"),
            models.UniqueConstraint(functions.Trim("email"), name=f"{label}_trimmed"),
        ]
    }
    history.apply(
        migrations.CreateModel("User", user, options),
        migrations.CreateModel("Profile", [("user", key(models.OneToOneField, "User", primary_key=True))]),
        migrations.CreateModel(
            "Photo",
            [
                ("id", models.AutoField(primary_key=True)),
                ("profile", key(models.ForeignKey, "Profile", related_name="+")),
                ("fans", models.ManyToManyField(f"{label}.User")),
            ],
        ),
    )
    for name in NAMES:
        history.rows("User").create(email=name, boss_id=NAMES[0])
        history.rows("Profile").create(user_id=name)
        history.rows("Photo").create(profile_id=name).fans.add(name)

    trained = {"model_id": model[0], "type_name": "email"}
    for field, stored in [
        (ZTextField, "ztext"),
        (lambda **o: ZTextField(**o, **trained), "email"),
        (models.TextField, "text"),
    ]:
        history.apply(migrations.AlterField("User", "email", field(primary_key=True)))
        found = (
            history.rows("Photo")
            .order_by("id")
            .values_list("profile__user__boss__email", "profile", "fans__boss", "fans")
        )
        assert list(found) == [(NAMES[0], name) * 2 for name in NAMES]
        kind = "typeof" if alias == "default" else "pg_typeof"
        stored = stored if alias != "default" or stored == "text" else "blob"
        for table, column in [("user", "boss_id"), ("photo", "profile_id"), ("photo_fans", "user_id")]:
            assert history.sql(f"SELECT DISTINCT CAST({kind}({column}) AS text) FROM {{}}_{table}") == [(stored,)]
        for bad in ["ada!", " ada"]:
            with pytest.raises(IntegrityError), transaction.atomic(alias):
                history.rows("User").create(email=bad)


def test_a_conversion_reaches_distant_keys_after_other_operations():
    history = History("default")
    key = history.key
    history.apply(
        migrations.CreateModel("Tag", [("name", models.TextField(primary_key=True))]),
        migrations.CreateModel("Topic", [("tag", key(models.OneToOneField, "Tag", primary_key=True))]),
        migrations.CreateModel("Post", [("topic", key(models.OneToOneField, "Topic", primary_key=True))]),
        migrations.CreateModel("User", [("tag", key(models.OneToOneField, "Tag", primary_key=True))]),
    )
    for table in ["tag", "topic", "post"]:
        history.sql(f"INSERT INTO {{}}_{table} VALUES ('ada')")
    # After this AddField, Django renders Tag and Topic again, but not Post.
    history.apply_and_unapply(
        migrations.AddField("Tag", "n", models.IntegerField(null=True)),
        migrations.AlterField("Tag", "name", ZTextField(primary_key=True)),
    )
    assert history.sql("SELECT * FROM {}_post") == [("ada",)]


@pytest.mark.parametrize("alias", ["default", "postgresql"])
def test_defaults_reach_the_rows_that_exist(model, alias):
    history = History(alias)
    history.apply(migrations.CreateModel("Note", [("id", models.AutoField(primary_key=True))]))
    history.rows("Note").create()
    fields = {
        "a": ZTextField(default="50% it's"),
        "b": ZTextField(db_default="50% it's", null=True),
        "c": ZTextField(db_default=functions.Upper(models.Value("x"))),
        "d": ZTextField(null=True),
        "e": models.TextField(null=True),
        "f": ZTextField(blank=True),
        "g": models.GeneratedField(expression=functions.Upper("a"), output_field=ZTextField(), db_persist=True),
    }
    history.apply(*(migrations.AddField("Note", name, field) for name, field in fields.items()))
    history.apply(
        migrations.AlterField("Note", "d", ZTextField(default="d")),
        migrations.AlterField("Note", "e", ZTextField(db_default="e", db_column="other")),
        migrations.AlterField("Note", "c", ZTextField(model_id=model[0], type_name="email", db_column="moved")),
        migrations.RenameField("Note", "f", "renamed"),
    )
    assert list(history.rows("Note").values_list()) == [(1, "50% it's", "50% it's", "X", "d", "e", "50% IT'S", "")]
    history.apply(migrations.RemoveField("Note", "renamed"))


def test_a_column_without_a_check_works_and_gains_one():
    history = History("default")
    history.apply(migrations.CreateModel("Note", [("id", models.AutoField(primary_key=True)), ("text", ZTextField())]))
    history.sql("DROP TABLE {}_note")
    history.sql("CREATE TABLE {}_note (id integer PRIMARY KEY, text BLOB NOT NULL)")
    history.rows("Note").create(text=functions.Lower(models.Value("ADA")))
    history.sql("INSERT INTO {}_note VALUES (2, 'stray')")
    history.apply(migrations.AddField("Note", "n", models.IntegerField(default=1)))
    assert list(history.rows("Note").order_by("id").values_list("text", flat=True)) == ["ada", "stray"]
    with pytest.raises(IntegrityError, match=r"store ztext_compress\(text, 'builtin'\)"):
        history.sql("UPDATE {}_note SET text = 'raw'")


@pytest.mark.parametrize("alias", ["default", "postgresql"])
def test_a_collation_is_refused(alias):
    loose = declare(f"Loose{alias}", {"managed": False}, email=ZTextField(unique=True, db_collation="NOCASE"))
    assert [message.id for message in loose.check()] == ["ztext.E001"]
    with pytest.raises(NotSupportedError, match="cannot have the collation 'NOCASE'.*Collate"):
        create_tables(alias, loose)
    assert loose._meta.db_table not in connections[alias].introspection.table_names()


@pytest.mark.parametrize("alias", ["default", "postgresql"])
def test_a_history_with_a_collation_still_runs(alias):
    history = History(alias)
    history.apply(migrations.CreateModel("Note", [("text", ZTextField(primary_key=True, db_collation="NOCASE"))]))
    history.rows("Note").create(text="ada")
    history.apply(migrations.AddField("Note", "title", ZTextField(default="t", db_collation="NOCASE")))
    history.apply(migrations.AlterField("Note", "text", ZTextField(primary_key=True)))
    assert list(history.rows("Note").values_list()) == [("ada", "t")]


@pytest.mark.parametrize(("alias", "collation"), [("default", "NOCASE"), ("postgresql", "POSIX")])
def test_a_constraint_can_have_a_collation(alias, collation):
    unique = models.UniqueConstraint(functions.Collate("email", collation), name=f"collated_{alias}")
    collated = declare(f"Collated{alias}", {"constraints": [unique]}, email=ZTextField())
    create_tables(alias, collated)
    collated.objects.using(alias).create(email="ada")
    with pytest.raises(IntegrityError, match="collated"):
        collated.objects.using(alias).create(email="ADA" if collation == "NOCASE" else "ada")


def test_a_converted_table_is_not_rebuilt():
    history = History("default")
    history.apply(
        migrations.CreateModel("Note", [("id", models.AutoField(primary_key=True)), ("text", models.TextField())])
    )
    history.sql("SELECT ztext_enable('{}_note', 'text')")
    with pytest.raises(NotSupportedError, match="Call ztext_disable"):
        history.apply(migrations.AddField("Note", "n", models.IntegerField(default=1)))
    assert history.sql("SELECT column_name FROM ztext_columns WHERE table_name = '{}_note'") == [("text",)]


def test_other_changes_to_a_converted_table_say_what_to_do():
    history = History("default")
    fields = [("id", models.AutoField(primary_key=True)), ("text", models.TextField()), ("n", models.IntegerField())]
    history.apply(migrations.CreateModel("Note", fields))
    history.sql("SELECT ztext_enable('{}_note', 'text')")
    for operation in [
        migrations.AddField("Note", "more", models.IntegerField(null=True)),
        migrations.RemoveField("Note", "n"),
        migrations.RenameField("Note", "n", "number"),
        migrations.AddIndex("Note", models.Index(fields=["n"], name="by_n")),
        migrations.AlterUniqueTogether("Note", {("text", "n")}),
    ]:
        with pytest.raises(NotSupportedError, match="Call ztext_disable"):
            history.apply(operation)


def test_a_new_key_to_a_converted_table_says_what_to_do():
    history = History("default")
    history.apply(
        migrations.CreateModel("Note", [("id", models.AutoField(primary_key=True)), ("text", models.TextField())])
    )
    history.sql("SELECT ztext_enable('{}_note', 'text')")
    with transaction.atomic():
        history.sql("CREATE TABLE {0}_child (note_id integer REFERENCES {0}_note (id))")
        with pytest.raises(NotSupportedError, match="cannot add a foreign key.*Call ztext_disable"):
            connections["default"].check_constraints()
        transaction.set_rollback(True)
    child = migrations.CreateModel("Child", [("note", history.key(models.OneToOneField, "Note", primary_key=True))])
    history.apply(child, migrations.RunSQL(f"SELECT ztext_enable('{history.label}_note', 'text')"))


def test_inspectdb_writes_converted_tables_as_they_were(model):
    history = History("default")
    user = [
        ("id", models.AutoField(primary_key=True)),
        ("email", models.TextField(unique=True)),
        ("city", models.CharField(max_length=20, db_collation="NOCASE", db_default="Oslo")),
        ("n", models.PositiveIntegerField(null=True)),
    ]
    history.apply(
        migrations.CreateModel("User", user, {"unique_together": {("city", "n")}}),
        migrations.CreateModel(
            "Login", [("user", history.key(models.OneToOneField, "User", to_field="email", primary_key=True))]
        ),
        migrations.CreateModel("Order", [("user", history.key(models.OneToOneField, "User", primary_key=True))]),
    )

    def inspected():
        tables = (f"{history.label}_{name}" for name in ("user", "login", "order"))
        call_command("inspectdb", *tables, stdout=(output := io.StringIO()))
        return output.getvalue()

    before = inspected()
    for column in ["email", "city"]:
        history.sql(f"SELECT ztext_enable('{{}}_user', '{column}', '{model[0]}', 'refuse_drop')")
    assert inspected() == before and "OneToOneField" in before


def test_inspectdb_writes_the_field_and_skips_the_tables_of_ztext(model):
    create_tables("default", declare("Inspected", email=ZTextField(model_id=model[0])))
    with connections["default"].cursor() as cursor:
        cursor.execute("CREATE TABLE converted (e TEXT)")
        cursor.execute("SELECT ztext_enable('converted', 'e')")
    call_command("inspectdb", stdout=(output := io.StringIO()))
    source = output.getvalue()
    assert "\nimport ztext.django\n" in source and f"email = ztext.django.ZTextField(model_id='{model[0]}')" in source
    assert "'converted'" in source and "converted_ztext" not in source and "ztext_model_store" not in source


@pytest.mark.parametrize("alias", ["default", "postgresql"])
def test_a_dump_holds_text_and_loads_again_after_a_flush(tmp_path, model, alias):
    page = declare(f"Page{alias}", url=ZTextField(model_id=model[0], type_name="email", primary_key=True))
    create_tables(alias, page)
    pages, path = page.objects.using(alias), str(tmp_path / "pages.json")
    pages.bulk_create(page(url=name) for name in NAMES)
    call_command("dumpdata", page._meta.label, output=path, database=alias, verbosity=0)
    assert [row["pk"] for row in json.loads((tmp_path / "pages.json").read_text())] == sorted(NAMES)
    call_command("flush", interactive=False, database=alias, verbosity=0)
    assert not pages.exists()
    call_command("loaddata", path, database=alias, verbosity=0)
    assert sorted(pages.values_list("url", flat=True)) == sorted(NAMES)
