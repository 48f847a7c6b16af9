"""Django settings and models for the tests."""

from django.apps import AppConfig
from django.db import connections, models


class Shop(AppConfig):
    """The tests' application. Django follows a relation backwards only among the models of installed applications."""

    name = __name__
    label = "shop"

    def ready(self):
        # dumpdata skips an application that has no models module.
        self.models_module = self.module


def databases(folder, cluster, name):
    server = {"ENGINE": "django.db.backends.postgresql", "NAME": name, "HOST": str(cluster.directory)}
    return {
        "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": str(folder / "users.db")},
        "postgresql": server | {"USER": "postgres"},
    }


def declare(name, meta=(), /, **fields):
    """A model class. It has an `id` unless one of the fields is its key."""
    if not any(field.primary_key for field in fields.values()):
        fields["id"] = models.AutoField(primary_key=True)
    options = type("Meta", (), {"app_label": "shop", **dict(meta)})
    return type(name, (models.Model,), {"__module__": __name__, "Meta": options, **fields})


def create_tables(alias, *classes):
    with connections[alias].schema_editor() as editor:
        for model in classes:
            editor.create_model(model)
