"""Random queries give the same rows, and leave the same text stored, on ZTextFields and on TextFields."""

import functools

import pytest
from differential import SCALE, WORDS, compare
from django.db import connections, models, transaction
from django_grammar import Grammar, declare_models
from django_support import create_tables
from ztext.django import ZTextField


class Twin:
    def __init__(self, prefix, alias, first, second):
        self.alias = alias
        self.classes = declare_models(f"{prefix}_{alias[0]}", alias == "default", first, second)
        create_tables(alias, *self.classes)
        choices = Grammar(0, self.classes, alias)
        emails = [*choices.sample(WORDS, 27), None, None]
        user, order, tag = self.classes
        choices.users.bulk_create(user(id=n, email=email, **choices.row()) for n, email in enumerate(emails, 1))
        choices.orders.bulk_create(order(id=n, email_id=choices.choice(emails), **choices.row()) for n in range(1, 26))
        choices.tags.bulk_create(tag(name=word, number=n) for word in WORDS for n in range(2))

    def run(self, kind, seed):
        statements = []

        def record(execute, sql, *arguments):
            statements.append(sql)
            return execute(sql, *arguments)

        with transaction.atomic(self.alias):
            try:
                with connections[self.alias].execute_wrapper(record):
                    outcome = getattr(Grammar(seed, self.classes, self.alias), kind)()()
                outcome = (outcome, self.stored()) if kind == "write" else outcome
            except Exception as error:
                outcome = error
            transaction.set_rollback(True, self.alias)
        return "; ".join(statements), outcome

    def stored(self):
        """The tables as raw SQL reads them. ztext_decompress fails on anything but a code of the column's model."""

        def text(field):
            kind = field.target_field if field.is_relation else field.output_field if field.generated else field
            is_code = isinstance(kind, ZTextField) and self.alias == "default"
            return f"ztext_decompress({field.column}, '{kind.model_id}')" if is_code else field.column

        tables = []
        with connections[self.alias].cursor() as cursor:
            for model in self.classes:
                cursor.execute(
                    f"SELECT {', '.join(map(text, model._meta.concrete_fields))} FROM {model._meta.db_table}"
                )
                tables.append(sorted(cursor.fetchall(), key=repr))
        return tables


@pytest.fixture(scope="module", params=["default", "postgresql"])
def twins(request, django_databases, model):
    trained = functools.partial(ZTextField, model_id=model[0], type_name="email")
    return Twin("z", request.param, trained, ZTextField), Twin("t", request.param, models.TextField, models.TextField)


def test_queries(twins):
    compare(700 * SCALE, *(functools.partial(twin.run, "query") for twin in twins))


def test_writes(twins):
    compare(300 * SCALE, *(functools.partial(twin.run, "write") for twin in twins))
