"""What a ZTextField must get right on SQLite, where it is a BLOB. The answers are those of a TextField."""

import sys
from pathlib import Path

import pytest
import ztext
from django.db import NotSupportedError, connection, models, transaction
from django.db.models import Count, F, Max, Min, OuterRef, Subquery, TextField, Value
from django.db.models.functions import Coalesce, Lower, NullIf
from django.test.utils import CaptureQueriesContext
from django_support import create_tables, declare
from shipped import run
from ztext.django import ZTextField


@pytest.fixture(scope="module")
def classes(django_databases):
    options = {
        "indexes": [models.Index(Lower("e"), name="by_lower"), models.Index(F("k").desc(), name="by_k")],
    }
    word = declare(
        "Word", options, e=ZTextField(unique=True), k=ZTextField(), p=TextField(default="ADA", db_collation="NOCASE")
    )
    pair = declare("Pair", pk=models.CompositePrimaryKey("e", "n"), e=ZTextField(), n=models.IntegerField())
    create_tables("default", word, pair)
    return word, pair


@pytest.fixture
def words(classes):
    with transaction.atomic():
        classes[0].objects.create(e="ada")
        yield classes[0].objects
        transaction.set_rollback(True)


def own_text(words):
    return Subquery(words.filter(id=OuterRef("id")).values("e"), output_field=TextField())


ANSWERS = {
    "into a plain column": lambda words: words.update(p=F("e")) and words.get().p,
    "coalesce": lambda words: words.annotate(a=Coalesce("e", "e", output_field=TextField())).get().a,
    "subquery": lambda words: words.annotate(a=own_text(words)).get().a,
    "max": lambda words: words.aggregate(a=Max("e", output_field=TextField()))["a"],
    "in a subquery": lambda words: words.get(e__in=words.annotate(low=Lower("e")).values("low")).e,
    "in a mixed list": lambda words: words.get(e__in=[Value("q"), "ada"]).e,
    "prefix in any case": lambda words: words.get(e__startswith="AD").e,
    "own collation": lambda words: words.exclude(e=F("p")).alias(a=NullIf("e", "p")).get(a=F("p")).e,
    "extra": lambda words: words.extra(select={"a": "e"}, order_by=["shop_word.e"]).get().a,
    "raw, for the BLOB": lambda words: words.raw("SELECT * FROM shop_word WHERE e = ztext_compress('ada')")[0].e,
}


@pytest.mark.parametrize("name", ANSWERS)
def test_answers(words, name):
    assert ANSWERS[name](words) == "ada"


def test_a_prepared_value_is_for_raw_sql_on_the_blob(words):
    code = words.model._meta.get_field("e").get_db_prep_value("ada", connection)
    with connection.cursor() as cursor:
        assert cursor.execute("SELECT count(*) FROM shop_word WHERE e = %s", [code]).fetchone() == (1,)
    assert [word.e for word in words.raw("SELECT * FROM shop_word WHERE e = %s", [code])] == ["ada"]
    assert [word.e for word in words.raw("SELECT * FROM shop_word WHERE e = %(e)s", {"e": code})] == ["ada"]
    assert words.extra(where=["e = %s"], params=[code]).get().e == "ada"
    assert words.annotate(a=Lower(Value("ADA", ZTextField()))).get(e=F("a")).a == "ada"


def test_unclear_raw_sql_is_an_error(words):
    with pytest.raises(NotSupportedError, match="e may or may not be the ztext column"):
        words.extra(where=["EXISTS (SELECT 1 FROM unknown WHERE e = 'ada')"]).count()


SEARCHES = {
    "value": lambda words, _: words.filter(e=Value("ada")).count(),
    "any case": lambda words, _: list(words.filter(e__istartswith="https://Example.org/catalogue/of/all/the/items/7")),
    "iexact": lambda words, _: list(words.filter(e__iexact="ADA")),
    "subquery": lambda words, _: list(words.filter(e__in=words.filter(id=1).values("k"))),
    "expression": lambda words, _: list(words.alias(low=Lower("e")).filter(low="ada")),
    "min": lambda words, _: words.aggregate(Min("e")),
    "composite key": lambda _, pairs: list(pairs.filter(pk=("ada", 1))),
}
SORTS = {
    "result": lambda words, _: list(words.values("k").order_by("-k")),
    "group": lambda words, _: list(words.values("k").annotate(Count("id"))),
    "distinct": lambda words, _: list(words.values("k").distinct()),
}


@pytest.mark.parametrize("name", SEARCHES | SORTS)
def test_the_index_is_used(words, classes, name):
    with CaptureQueriesContext(connection) as queries:
        (SEARCHES | SORTS)[name](words, classes[1].objects)
    plan = str(connection.connection.execute("EXPLAIN QUERY PLAN " + queries[0]["sql"]).fetchall())
    assert "INDEX" in plan and "TEMP B-TREE" not in plan and (name in SORTS or "SCAN" not in plan), plan


PLAIN_SQL = """
import django, django.conf
database = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
django.conf.settings.configure(DATABASES={"default": database}, INSTALLED_APPS=["django_support.Shop"])
django.setup()
from django.db import connection, models
from django_grammar import Grammar, declare_models
from django_support import create_tables
connection.execute_wrappers.append(lambda execute, *arguments: print(*arguments[:2]) or execute(*arguments))
create_tables("default", *(classes := declare_models("t", True, models.TextField, models.TextField)))
for seed in range(200):
    Grammar(seed, classes, "default").query()()
"""


def test_other_queries_compile_as_they_do_without_ztext():
    places = {"cwd": Path(__file__).parent, "PYTHONPATH": str(Path(ztext.__file__).parents[1]), "PYTHONHASHSEED": "0"}
    without, with_ztext = (
        run(sys.executable, "-c", first + PLAIN_SQL, **places) for first in ("", "import ztext.django")
    )
    assert with_ztext == without
