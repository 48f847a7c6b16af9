"""Random Django queries and writes. A seed gives the same statement for compressed models and for their twins."""

from differential import Choices, unordered
from django.contrib.postgres.aggregates import ArrayAgg
from django.contrib.postgres.expressions import ArraySubquery
from django.db import models
from django.db.models import Case, Count, Exists, F, Max, Min, OuterRef, Q, Subquery, Value, When, Window, functions
from django.db.models.expressions import RawSQL
from django_support import declare

TEXT = models.TextField()
ORDERINGS = ["exact", "exact", "gt", "gte", "lt", "lte"]
PATTERN_LOOKUPS = ["startswith", "startswith", "istartswith", "iexact", "contains", "icontains", "endswith"]


def declare_models(prefix, is_sqlite, first, second):
    """Declares the Django models. `first` and `second` are functions that make the fields under test."""

    def shared():
        return {
            "plain": models.TextField(null=True),
            "loose": models.TextField(null=True, db_collation="NOCASE" if is_sqlite else None),
            "number": models.IntegerField(null=True),
        }

    allowed = ~Q(alias="kim!") & Q(alias__lt="\U0010ffff")
    user = declare(
        f"{prefix}User",
        {
            "constraints": [models.CheckConstraint(condition=allowed, name=f"{prefix}_allowed")],
            "indexes": [
                models.Index(functions.Lower("alias"), F("note").desc(), name=f"{prefix}_lower"),
                models.Index(fields=["note"], condition=Q(note__gt="a"), name=f"{prefix}_late"),
            ],
        },
        email=first(unique=True, null=True),
        alias=first(db_index=True, null=True, default="no alias"),
        note=second(null=True, db_default="it's new"),
        loud=models.GeneratedField(expression=functions.Upper("email"), output_field=second(), db_persist=True),
        **shared(),
    )
    order = declare(
        f"{prefix}Order",
        email=models.ForeignKey(
            user, models.CASCADE, to_field="email", db_column="email", null=True, related_name="orders"
        ),
        alias=second(null=True),
        note=first(null=True, db_default=functions.Lower(Value("NEW"))),
        **shared(),
    )
    tag = declare(
        f"{prefix}Tag", pk=models.CompositePrimaryKey("name", "number"), name=first(), number=models.IntegerField()
    )
    return user, order, tag


class Grammar(Choices):
    def __new__(cls, seed, *_):
        return super().__new__(cls, seed)

    def __init__(self, seed, classes, alias):
        super().__init__(seed)
        self.users, self.orders, self.tags = (model.objects.using(alias) for model in classes)
        self.is_sqlite = alias == "default"

    def table(self):
        return self.choice([self.users, self.orders])

    def name(self):
        return self.choice(["email", "email", "alias", "note", "plain"])

    def own_name(self):
        """The name of a column that is not a foreign key in either table."""
        return self.choice(["alias", "note", "plain"])

    def field(self):
        return self.choice([TEXT, self.users.model._meta.get_field(self.own_name())])

    def operand_name(self):
        """The name of a column to compare with. On SQLite it may have another affinity or collation."""
        return self.choice(["loose", "loose", "number"]) if self.is_sqlite and self.random() < 0.25 else self.name()

    def value(self, depth):
        return self.one_of(self.word, self.word, lambda: F(self.operand_name()), lambda: self.text(depth))

    def text(self, depth, subqueries=True):
        if depth <= 0 or self.random() < 0.35:
            return F(self.name())

        def text():
            return self.text(depth - 1, subqueries)

        def subquery():
            rows = self.table().filter(**{f"{self.name()}__lte": OuterRef(self.name())}).order_by(self.own_name(), "id")
            return Subquery(rows.values(self.name())[:1], output_field=self.choice([None, TEXT]))

        return self.one_of(
            lambda: Value(self.word(), self.field()),
            lambda: self.choice([functions.Lower, functions.Upper, functions.Trim, functions.Reverse])(text()),
            lambda: functions.Left(text(), 2, output_field=self.field()),
            lambda: functions.Replace(text(), Value("a"), text(), output_field=TEXT),
            lambda: self.choice([functions.Coalesce, functions.Concat, functions.Greatest])(text(), text()),
            lambda: functions.Coalesce(text(), Value(self.word()), output_field=self.field()),
            lambda: functions.NullIf(text(), F(self.operand_name()), output_field=TEXT),
            lambda: functions.Cast(self.choice([text(), F("number")]), self.field()),
            lambda: models.ExpressionWrapper(text(), self.field()),
            lambda: Case(When(self.simple_condition(), then=text()), default=text()),
            lambda: functions.Cast(functions.JSONObject(key=text()), TEXT),
            subquery if subqueries else text,
        )

    def simple_condition(self):
        return self.one_of(
            lambda: Q(**{f"{self.name()}__{self.choice(ORDERINGS)}": self.value(0)}),
            lambda: Q(**{f"{self.operand_name()}__{self.choice(ORDERINGS)}": F(self.name())}),
            lambda: Q(**{f"{self.name()}__isnull": self.random() < 0.5}),
            lambda: Q(**{f"{self.name()}__in": [*self.words(), None]}),
            lambda: Q(**{f"{self.own_name()}__in": [self.value(0), Value(self.word()), self.word()]}),
            lambda: Q(**{f"{self.own_name()}__range": (self.value(0), self.value(0))}),
            lambda: Q(**{f"{self.own_name()}__{self.choice(PATTERN_LOOKUPS)}": self.word()[: self.choice([1, 2, 99])]}),
            lambda: Q(**{f"{self.own_name()}__{self.choice(PATTERN_LOOKUPS)}": F(self.name())}),
            lambda: Q(**{f"{self.own_name()}__regex": "^a.a"}),
        )

    def condition(self, depth):
        if depth <= 0:
            return self.simple_condition()
        some = self.table().filter(self.simple_condition())
        collation = "NOCASE" if self.is_sqlite else "POSIX"
        return self.one_of(
            self.simple_condition,
            self.simple_condition,
            lambda: ~self.condition(depth - 1),
            lambda: self.condition(depth - 1) & self.condition(depth - 1),
            lambda: self.condition(depth - 1) | self.condition(depth - 1),
            lambda: Q(**{f"{self.name()}__{self.choice(ORDERINGS)}": self.text(depth)}),
            lambda: Q(TEXT.get_lookup(self.choice(ORDERINGS + PATTERN_LOOKUPS))(self.text(depth), self.text(0))),
            lambda: Q(
                TEXT.get_lookup(self.choice(ORDERINGS))(functions.Collate(self.name(), collation), Value(self.word()))
            ),
            lambda: Q(**{f"{self.name()}__in": some.values(self.operand_name())}),
            lambda: Q(**{f"{self.operand_name()}__in": Subquery(some.values(self.name()))}),
            lambda: Q(**{f"{self.name()}__in": some.annotate(text=self.text(1)).values("text")}),
            lambda: Q(**{f"{self.name()}__in": some.values(self.name()).union(self.table().values("alias"))}),
            lambda: Q(**{f"{self.name()}__in": some.values(self.name()).distinct().order_by("id")[:5]}),
            lambda: Q(**{self.name(): some.order_by("id").values(self.name())[:1]}),
            lambda: Q(Exists(some.filter(**{self.name(): OuterRef(self.name())}))),
        )

    def raw_condition(self):
        """A condition on the users, with one parameter."""
        users, orders = self.users.model._meta.db_table, self.orders.model._meta.db_table
        name = self.choice(["email", f"{users}.alias", '"note"', "loud"])
        return self.choice(
            [
                f"{name} = %s",
                f"lower({name}) > %s AND {name} LIKE 'a%%'",
                f"EXISTS (SELECT 1 FROM {orders} o WHERE o.alias = {users}.email AND note <> %s)",
            ]
        )

    def direction(self, key):
        return self.choice([key.asc(), key.desc(), key.asc(nulls_last=True), key.desc(nulls_first=True)])

    def query(self):
        """A function that reads rows."""
        rows, name = self.table().filter(self.condition(2)), self.name()
        keyed, own = rows.annotate(key=self.text(2)), self.own_name()

        def compound():
            combine = self.choice(["union", "intersection", "difference"])
            both = getattr(keyed.values_list("key"), combine)(self.table().values_list(self.name()))
            loose = getattr(rows.values_list(name), combine)(self.table().values_list("loose"))
            return self.one_of(lambda: list(both.order_by("-key")[:7]), both.count, loose.count)

        def window():
            function = self.choice([Max, Min, functions.Lag, functions.FirstValue])(self.text(1, subqueries=False))
            over = Window(function, partition_by=self.name(), order_by=[self.direction(F(self.own_name())), "id"])
            found = rows.annotate(over=over).values_list("id", "over", name).order_by(own, "id")
            return list(self.choice([found, found.filter(over__gte=self.word())]))

        def joined():
            lookup = {f"orders__{own}__{self.choice(ORDERINGS)}": self.value(0)}
            users = self.choice([self.users.filter, self.users.exclude])(**lookup)
            return unordered(users.values_list("id", "orders__alias", "loud"))

        def objects():
            orders = self.orders.filter(self.condition(1)).order_by("id")
            orders = self.choice([orders.select_related, orders.prefetch_related, orders.all])
            orders = orders() if orders.__name__ == "all" else orders("email")
            return [(order.alias, order.email_id, order.email and order.email.loud) for order in orders[:5]]

        def composite():
            key = (self.word(), self.randrange(3))
            lookup = self.choice([{f"pk__{self.choice(ORDERINGS)}": key}, {"pk__in": [key, ("ada", 1)]}])
            inner = self.tags.filter(**lookup)
            return list(self.choice([inner, self.tags.filter(pk__in=inner)]).order_by("pk").values_list("pk"))

        def raw():
            sql, parameters = self.raw_condition(), [self.word()]
            whole = f"SELECT * FROM {self.users.model._meta.db_table} WHERE {sql}"
            users = self.one_of(
                lambda: self.users.extra(where=[sql], params=parameters),
                lambda: self.users.filter(RawSQL(sql, parameters, models.BooleanField())),
                lambda: self.users.raw(whole, parameters),
            )
            texts = self.users.annotate(raw=RawSQL("alias || note", [])).values_list("raw", flat=True)
            return unordered((user.id, user.email, user.loud) for user in users), unordered(texts)

        def arrays():
            lists = rows.annotate(all=ArraySubquery(self.table().order_by("id").values(own)[:3])).values_list("all")
            return unordered(lists), rows.aggregate(all=ArrayAgg(self.text(1), order_by="id"))

        def aggregates():
            source = self.choice([rows, rows.order_by("id")[:9], rows.distinct()])
            low = Min(name, filter=self.simple_condition())
            return source.aggregate(a=Max(name, output_field=self.field()), b=low, c=Count(own, distinct=True))

        return self.choice(
            [
                *3 * [lambda: unordered(keyed.values_list("id", "key", name))],
                lambda: list(keyed.order_by(self.direction(F("key")), "id").values_list("key")[1:9]),
                lambda: list(rows.order_by(f"-{own}", "id").values_list(own, "id")),
                lambda: list(rows.order_by(own).values_list(own).distinct()),
                lambda: unordered(keyed.values_list("key", name).distinct()),
                lambda: unordered(rows.values(name).annotate(n=Count("id"), top=Max(own)).filter(top__gt=self.word())),
                lambda: unordered(keyed.values("key").annotate(low=Min(self.text(1, subqueries=False)))),
                lambda: unordered(self.users.in_bulk(self.words(), field_name="email")),
                *[compound, window, joined, objects, composite, raw, aggregates],
                aggregates if self.is_sqlite else arrays,
            ]
        )

    def row(self):
        names = ["alias", "note", "plain", "loose"]
        return {"number": self.choice([5, 10, 3, None]), **{name: self.word_or_null() for name in names}}

    def constant(self):
        word = self.word()
        first = Subquery(self.table().filter(id=1).values(self.name()))
        texts = [Value(word), Value(word, self.field()), functions.Upper(Value(word, self.field()))]
        return self.choice([word, None, 5, "kim!", first, *texts])

    def write(self):
        """A function that changes rows, and returns what Django reports."""
        rows, name = self.table(), self.own_name()

        def assigned():
            return self.one_of(self.constant, lambda: self.text(2, subqueries=False))

        def create():
            row = rows.create(**{"id": 100, name: self.constant()})
            return [value for value in (row.note, getattr(row, "loud", None)) if isinstance(value, str | bytes)]

        def upsert():
            users = [self.users.model(id=100 + n, email=word, **self.row()) for n, word in enumerate(self.words())]
            update = {"update_conflicts": True, "unique_fields": ["email"], "update_fields": [name]}
            return len(self.users.bulk_create(users, **self.choice([update, {"ignore_conflicts": True}])))

        def bulk_update():
            changed = list(rows.filter(id__in=[2, 3, 4]).order_by("id"))
            for row in changed:
                setattr(row, name, self.choice([self.word_or_null(), F(self.name()), functions.Lower(self.name())]))
            return rows.bulk_update(changed, [name])

        def save():
            row = rows.get(id=self.randrange(2, 20))
            setattr(row, name, assigned())
            row.save()
            row.refresh_from_db()
            return row.alias, row.note

        def change_key():
            key = self.users.filter(id=self.randrange(20)).values("email")
            return self.orders.filter(id__lt=4).update(
                email=self.choice([Subquery(key), functions.Trim(Subquery(key))])
            )

        def new_rows():
            return [rows.model(**{"id": 100 + n, name: self.one_of(self.word, self.constant)}) for n in range(3)]

        return self.choice(
            [
                *3 * [lambda: rows.filter(self.condition(1), id__gt=1).update(**{name: assigned()})],
                lambda: rows.filter(id__lt=5).update(alias=F("note"), note=F("plain"), plain=F("alias")),
                lambda: self.users.filter(orders__note__gt=self.word()).update(**{name: F("loud")}),
                lambda: self.users.update(**{name: RawSQL("lower(email)", [])}),
                lambda: rows.filter(self.condition(1)).delete()[0],
                lambda: len(rows.bulk_create(new_rows())),
                lambda: self.users.update_or_create(
                    email=self.word(), defaults={name: self.word()}, create_defaults={"id": 100}
                )[1],
                lambda: self.tags.filter(name__lt=self.word()).delete()[0],
                *[create, upsert, bulk_update, save, change_key],
            ]
        )
