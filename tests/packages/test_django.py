"""Each query runs on a ZTextField and on a plain twin."""

import sys
from pathlib import Path

import pytest
import ztext
from django.db import IntegrityError, connections, models, transaction
from django.db.models import Count, F, Max, Value
from django.db.models.functions import Coalesce, Concat, Length, Lower
from django_support import databases, declare
from shipped import EMAILS, run
from ztext.django import ZTextField

SOME = EMAILS[3]


@pytest.fixture(scope="module")
def classes(django_databases, model):
    def pair(prefix, email, alias):
        user = declare(f"{prefix}User", email=email, alias=alias, plain=models.TextField())
        return user, declare(
            f"{prefix}Order", user=models.ForeignKey(user, models.CASCADE, to_field="email", related_name="orders")
        )

    email = ZTextField(model_id=model[0], type_name="email", unique=True, null=True)
    twin = models.TextField(unique=True, null=True)
    return pair("", email, ZTextField(default="none")), pair("Twin", twin, models.TextField(default="none"))


@pytest.fixture(scope="module", params=["default", "postgresql"])
def twins(request, classes):
    managers = [[model.objects.using(request.param) for model in pair] for pair in classes]
    for users, orders in managers:
        with connections[request.param].schema_editor() as editor:
            editor.create_model(users.model)
            editor.create_model(orders.model)
        for email in EMAILS[:50]:
            orders.create(user=users.create(email=email, plain=email))
        users.bulk_create(users.model(email=email, alias=EMAILS[60], plain=SOME) for email in [*EMAILS[50:], None])
    connections[request.param].cursor().execute("ANALYZE")
    return managers


INDEXED = {
    "exact": lambda u, o: u.filter(email=SOME).values_list("id", "email"),
    "empty": lambda u, o: u.filter(email="").values_list("id"),
    "in": lambda u, o: u.filter(email__in=EMAILS[5:9]).order_by("email").values_list("email"),
    "range": lambda u, o: u.filter(email__range=("kim.10", "kim.11")).order_by("email").values_list("email"),
    "above": lambda u, o: u.filter(email__gt="明.99").order_by("-email").values_list("email"),
    "startswith": lambda u, o: u.filter(email__startswith="50%.19").order_by("email").values_list("email"),
    "order": lambda u, o: u.filter(email__isnull=False).order_by("email").values_list("email")[:5],
    "join": lambda u, o: o.filter(id=7).values_list("user", "user__plain"),
}
OTHERS = {
    "contains": lambda u, o: u.filter(email__contains=".12").order_by("id").values_list("email"),
    "patterns": lambda u, o: u.filter(email__istartswith="ADA", email__regex="7@p", email__endswith="e")
    .values_list("id")
    .order_by("id"),
    "iexact": lambda u, o: u.filter(email__iexact=EMAILS[1].upper()).values_list("id"),
    "exclude": lambda u, o: [u.exclude(email__startswith="kim").count()],
    "foreign key": lambda u, o: o.filter(user=SOME, user__in=[SOME], user__email__contains="@").values_list("id"),
    "functions": lambda u, o: u.filter(id__lt=4).order_by("id").values_list(Lower("email"), Length("email")),
    "on a function": lambda u, o: u.annotate(low=Lower("email"))
    .filter(low=EMAILS[2].lower(), low__startswith="ada")
    .values_list("id"),
    "coalesce": lambda u, o: u.order_by("id").values_list(Coalesce("email", "plain", output_field=models.TextField())),
    "plain column": lambda u, o: [u.filter(email=F("plain"), plain=F("email")).count()],
    "other model": lambda u, o: u.filter(email=F("alias")).values_list("id"),
    "value": lambda u, o: u.filter(email=Value(SOME)).values_list("id"),
    "subquery": lambda u, o: u.filter(email__in=o.filter(id__lt=4).values("user")).order_by("id").values_list("id"),
    "plain in subquery": lambda u, o: [u.filter(plain__in=o.values("user")).count()],
    "in plain subquery": lambda u, o: [u.filter(email__in=u.values("plain")).count()],
    "group": lambda u, o: u.values("alias").annotate(n=Count("email"), last=Max("email")).order_by("alias"),
    "prefetch": lambda u, o: [
        order.user.email for user in u.filter(id=4).prefetch_related("orders") for order in user.orders.all()
    ],
}


@pytest.mark.parametrize("name", INDEXED | OTHERS)
def test_rows_are_those_of_the_twin(twins, name):
    compressed, plain = (list((INDEXED | OTHERS)[name](*managers)) for managers in twins)
    assert compressed == plain and plain and plain != [0]


@pytest.mark.parametrize("name", INDEXED)
def test_the_index_is_used(twins, name):
    plan = INDEXED[name](*twins[0]).explain()
    assert "index" in plan.lower() and "Seq Scan on shop_user" not in plan, plan
    assert "SCAN" not in plan or name == "order", plan


def test_upsert_and_update(twins):
    users = twins[0][0]
    with transaction.atomic(users.db):
        upsert = {"update_conflicts": True, "unique_fields": ["email"], "update_fields": ["alias"]}
        (user,) = users.bulk_create([users.model(email=SOME, alias="new")], **upsert)
        assert (user.id, users.get(email=SOME).alias) == (4, "new")
        user.alias = "bulk"
        users.bulk_update([user], ["alias"])
        louder = Concat("alias", Value("!"), output_field=models.TextField())
        for value, text in [(louder, "bulk!"), ("é", "é"), (F("plain"), SOME), (F("email"), SOME)]:
            users.filter(email=SOME).update(alias=value)
            assert users.get(email=SOME, alias=text).alias == text
        with pytest.raises(IntegrityError):
            users.create(email=SOME)
        transaction.set_rollback(True, users.db)


MODELS = """
from django.db import models
from ztext.django import ZTextField

class User(models.Model):
    email = {field}(max_length=80, unique=True)

class Order(models.Model):
    user = models.ForeignKey(User, models.CASCADE, to_field="email")
"""
CHECK = """
from django.db import connection
from shop.models import *
rows = list(Order.objects.filter(user__email__gte="b").order_by("user").values_list("user", "user__id"))
kind = "typeof" if connection.vendor == "sqlite" else "pg_typeof"
print(rows, next(iter(connection.cursor().execute(f"SELECT {kind}(user_id) FROM shop_order")))[0])
"""


@pytest.mark.parametrize(("alias", "stored"), [("default", "blob"), ("postgresql", "ztext")])
def test_migrations_convert_there_and_back(tmp_path, cluster, new_database, alias, stored):
    database = databases(tmp_path, cluster, new_database())[alias]
    (tmp_path / "shop").mkdir()
    (tmp_path / "project.py").write_text(
        f"DATABASES = {{'default': {database!r}}}\nINSTALLED_APPS = ['shop']\nSECRET_KEY = 'x'\n"
        "DEFAULT_AUTO_FIELD = 'django.db.models.AutoField'"
    )

    def manage(*arguments):
        variables = {"PYTHONPATH": str(Path(ztext.__file__).parents[1]), "PYTHONDONTWRITEBYTECODE": "1"}
        return run(sys.executable, "-m", "django", *arguments, "--settings=project", cwd=tmp_path, **variables)

    def migrate_to(field):
        (tmp_path / "shop/models.py").write_text(MODELS.format(field=field))
        manage("makemigrations", "shop")
        manage("migrate")

    migrate_to("models.CharField")
    manage(
        "shell",
        "-c",
        "from shop.models import *\n"
        "for e in 'zoë', 'ada', 'kim': Order.objects.create(user=User.objects.create(email=e))",
    )
    migrate_to("ZTextField")
    assert manage("shell", "-v0", "-c", CHECK) == f"[('kim', 3), ('zoë', 1)] {stored}"
    migrate_to("models.TextField")
    assert manage("shell", "-v0", "-c", CHECK) == "[('kim', 3), ('zoë', 1)] text"
