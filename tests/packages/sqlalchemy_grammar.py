"""Random SQLAlchemy statements. One seed gives the same statement for a compressed schema and for its twin."""

import operator

import sqlalchemy as sa
from differential import PATTERNS, Choices
from sqlalchemy import func, orm, select
from sqlalchemy.dialects import postgresql, sqlite

COMPARISONS = [operator.eq, operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


class Schema:
    """The test's tables. `first` and `second` are functions that make the types of the columns under test."""

    def __init__(self, backend, first, second):
        self.metadata = sa.MetaData()
        self.users = sa.Table(
            "users",
            self.metadata,
            sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
            sa.Column("email", first(), unique=True),
            sa.Column("alias", first(), index=True, default="no alias"),
            sa.Column("note", second(), server_default="it's new", onupdate=func.lower("CHANGED")),
            sa.Column("plain", sa.Text),
            sa.Column("loose", sa.Text(collation="NOCASE" if backend == "sqlite" else None)),
            sa.Column("number", sa.Integer),
            sa.Column("loud", second(), sa.Computed("upper(email)", persisted=True)),
            sa.CheckConstraint("length(alias) <> 4 OR alias = 'null' OR alias LIKE 'a%'"),
        )
        self.orders = sa.Table(
            "orders",
            self.metadata,
            sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
            sa.Column(
                "email", first(), sa.ForeignKey("users.email", ondelete="CASCADE", onupdate="CASCADE"), index=True
            ),
            sa.Column("alias", second()),
            sa.Column("note", first()),
            sa.Column("plain", sa.Text),
            sa.Column("loose", self.users.c.loose.type),
            sa.Column("number", sa.Integer),
        )
        sa.Index("by_lower_alias", func.lower(self.users.c.alias), self.users.c.note.desc())
        sa.Index("by_late_note", self.orders.c.note, sqlite_where=self.orders.c.note > "a")
        self.user, self.order = type("User", (), {}), type("Order", (), {})
        registry = orm.registry()
        registry.map_imperatively(self.order, self.orders)
        registry.map_imperatively(self.user, self.users, properties={"orders": orm.relationship(self.order)})


class Grammar(Choices):
    def __new__(cls, seed, *_):
        return super().__new__(cls, seed)

    def __init__(self, seed, schema, backend):
        super().__init__(seed)
        self.schema = schema
        self.is_sqlite = backend == "sqlite"

    def table(self):
        return self.choice([self.schema.users, self.schema.orders]).alias()

    def source(self):
        """Something to select from, with the columns of a table."""
        t = self.table()
        kept = [t.c.id, t.c.loose, t.c.number]
        names = ["email", "alias", "note", "plain"]
        return self.one_of(
            lambda: t,
            lambda: self.schema.users,
            lambda: select(t).where(self.condition(t, 0)).subquery(),
            lambda: select(select(t).cte()).order_by("id").limit(20).subquery(),
            lambda: select(*kept, *(self.text(t, 1).label(name) for name in names)).subquery(),
            lambda: select(*kept, *(self.column(t).label(name) for name in names)).cte(),
            lambda: sa.union_all(
                select(*kept, *(t.c[name] for name in names)),
                select(t.c.id + 100, *kept[1:], *(self.column(t) for _ in names)),
            ).subquery(),
        )

    def column(self, t):
        return t.c[self.choice(["email", "email", "alias", "note", "plain"])]

    def operand(self, t, depth):
        """An expression to compare a text with. On SQLite it may have another affinity or collation."""
        if self.is_sqlite and self.random() < 0.2:
            nocase = self.column(t).collate("NOCASE")
            return self.choice([t.c.loose, t.c.loose, t.c.number, sa.literal(5), sa.literal(5.0), nocase])
        return self.text(t, depth)

    def value(self, t, depth):
        return self.word() if self.random() < 0.5 else self.operand(t, depth)

    def text(self, t, depth):
        if depth <= 0 or self.random() < 0.4:
            return self.column(t)

        def text():
            return self.text(t, depth - 1)

        def subquery():
            other = self.table()
            result = self.choice([func.min, func.max])(self.text(other, depth - 1))
            return select(result).where(self.column(other) <= self.column(t)).correlate(t).scalar_subquery()

        def first_row():
            other = self.table()
            return select(self.column(other)).where(other.c.id == self.randrange(30)).scalar_subquery()

        return self.one_of(
            lambda: sa.literal(self.word()),
            lambda: sa.literal(self.word(), self.column(t).type),
            lambda: self.choice([func.lower, func.upper, func.trim])(text(), type_=sa.Text),
            lambda: func.substr(text(), 1, 2, type_=self.column(t).type),
            lambda: func.replace(text(), "a", text(), type_=sa.Text),
            lambda: func.coalesce(text(), text()),
            lambda: func.coalesce(text(), self.word()),
            lambda: func.nullif(text(), self.operand(t, 0), type_=sa.Text),
            lambda: (func.max if self.is_sqlite else func.greatest)(text(), text(), type_=sa.Text),
            lambda: text() + self.word(),
            lambda: self.word() + text() + text(),
            lambda: sa.cast(text(), self.choice([sa.Text(), sa.String(), self.column(t).type])),
            lambda: sa.cast(t.c.number, self.column(t).type),
            lambda: sa.type_coerce(text(), self.choice([sa.Text(), self.column(t).type])),
            lambda: text().label(None),
            lambda: sa.case((self.condition(t, depth - 1), text()), else_=text()),
            lambda: sa.case((self.operand(t, 0), text()), (self.word(), self.word()), value=text()),
            lambda: sa.cast((func.json_array if self.is_sqlite else func.json_build_array)(text()), sa.Text),
            subquery,
            first_row,
        )

    def condition(self, t, depth):
        compare, other = self.choice(COMPARISONS), self.table()

        def text():
            return self.text(t, depth)

        def value():
            return self.value(t, depth)

        def row():
            return sa.tuple_(self.column(t), self.choice([t.c.id, self.column(t)]))

        def values_like(parts):
            return tuple(self.randrange(30) if part is t.c.id else self.word() for part in parts.clauses)

        conditions = [
            lambda: compare(text(), value()),
            lambda: compare(self.column(t), self.word()),
            lambda: compare(self.operand(t, depth), text()),
            lambda: text().is_(None),
            lambda: text().is_distinct_from(self.choice([None, value()])),
            lambda: text().between(value(), value()),
            lambda: text().in_(self.words()),
            lambda: text().not_in(self.words()),
            lambda: text().in_(sa.bindparam(None, self.words(), expanding=True, literal_execute=True)),
            lambda: text().in_([value(), value(), self.word_or_null()]),
            lambda: text().in_(select(self.operand(other, 0)).where(self.condition(other, 0) if depth else sa.true())),
            lambda: self.operand(t, 0).in_(select(self.column(other)).where(other.c.id < 9)),
            lambda: text().in_(sa.union(select(self.column(other)).where(other.c.id < 5), select(sa.literal("ada")))),
            lambda: text().startswith(self.word(), autoescape=self.random() < 0.5),
            lambda: self.column(t).istartswith(self.word()[:2]),
            lambda: text().startswith(self.column(t)),
            lambda: self.choice([text().like, text().ilike, text().not_like])(self.choice(PATTERNS), escape="/"),
            lambda: self.choice([text().contains, text().endswith])(self.word(), autoescape=True),
            lambda: text().regexp_match("^a.a"),
            lambda: compare(text().collate("NOCASE" if self.is_sqlite else "POSIX"), self.word()),
            lambda: compare(func.length(text()), t.c.number),
            lambda: compare(parts := row(), sa.tuple_(*values_like(parts))),
            lambda: compare(sa.tuple_(text(), self.column(t)), sa.tuple_(value(), value())),
            lambda: (parts := row()).in_([values_like(parts) for _ in range(self.choice([0, 1, 60]))]),
            lambda: sa.tuple_(self.column(t), t.c.id).in_(select(self.operand(other, 0), other.c.id)),
            lambda: sa.exists().where(self.column(other) == self.column(t), other.c.id < 9).correlate(t),
        ]
        if depth > 0:
            conditions += 3 * [
                lambda: ~self.condition(t, depth - 1),
                lambda: self.choice([sa.and_, sa.or_])(self.condition(t, depth - 1), self.condition(t, depth - 1)),
            ]
        return self.one_of(*conditions)

    def raw_condition(self):
        """A condition on `users`."""
        name = self.choice(["email", "users.alias", '"note"', "users.loud"])
        sql = self.choice(
            [
                f"{name} = :word",
                f"{name} > :word AND {name} IS NOT NULL",
                f"lower({name}) LIKE :word",
                f"{name} || 'email' BETWEEN :word AND 'k'",
                f":word IN ({name}, plain)",
                "EXISTS (SELECT 1 FROM orders o WHERE o.alias = users.email AND note <> :word)",
                f"{name} IN (SELECT orders.email FROM orders WHERE alias < :word)",
            ]
        )
        return sa.text(sql).bindparams(word=self.word())

    def direction(self, key):
        return self.choice([key, key.desc(), key.asc().nulls_last(), key.desc().nulls_first()])

    def query(self):
        """A statement, and whether the order of its rows is defined."""
        t, u, users = self.source(), self.table(), self.schema.users
        where, key = self.condition(t, 2), self.text(t, 1).label("key")
        bare = self.column(t)

        def joined():
            on = self.choice(COMPARISONS[:4])(self.column(t), self.operand(u, 0))
            return select(t.c.id, self.column(u)).join_from(t, u, on, isouter=self.random() < 0.5).where(where), False

        def compound():
            combine = self.choice([sa.union, sa.union_all, sa.intersect, sa.except_])
            both = combine(select(key).select_from(t).where(where), select(self.text(u, 1)).select_from(u))
            return self.one_of(
                lambda: (both, False),
                lambda: (both.order_by(sa.desc("key")).limit(7), True),
                lambda: (combine(select(bare.label("x")), select(u.c.note)).order_by(bare.desc()), True),
                lambda: (combine(select(bare), select(u.c.note)).order_by(bare), True),
                lambda: (select(rows := both.subquery()).where(rows.c.key > self.word()), False),
                lambda: (select(func.count()).select_from(combine(select(bare), select(u.c.loose)).subquery()), True),
            )

        def window():
            function = self.choice([func.max, func.min, func.lag, func.first_value, func.count])(self.text(t, 1))
            order = [self.direction(self.column(t)), t.c.id]
            return select(t.c.id, function.over(partition_by=self.column(t), order_by=order)), False

        def recursive():
            steps = select(u.c.id, self.column(u).label("path")).where(u.c.id == 1)
            if not self.is_sqlite:
                steps = select(u.c.id, sa.cast(self.column(u), sa.Text).label("path")).where(u.c.id == 1)
            steps = steps.cte(recursive=True)
            step = select(users.c.id, func.coalesce(steps.c.path, "") + self.column(users))
            return select(steps.union_all(step.where(users.c.id == steps.c.id + 1, users.c.id < 6))), False

        def aggregates():
            ordered = select(bare).order_by(t.c.id).limit(100).subquery().c[0]
            lists = func.group_concat(ordered) if self.is_sqlite else func.array_agg(ordered)
            return select(lists, func.min(ordered), func.max(ordered).filter(ordered < "k")), True

        def entities():
            user = self.schema.user
            loaded = select(user).options(
                self.choice([orm.joinedload, orm.selectinload, orm.subqueryload])(user.orders)
            )
            has_order = user.orders.any(self.condition(self.schema.orders, 0))
            return loaded.where(has_order | self.condition(users, 1)).order_by(user.alias, user.id).limit(5), True

        whole = sa.text("SELECT * FROM users WHERE alias > :word").bindparams(word=self.word())
        return self.one_of(
            *3 * [lambda: (select(t.c.id, self.text(t, 2), self.text(t, 2)).where(where), False)],
            lambda: (select(t.c.id, where), False),
            lambda: (select(t).where(where).order_by(self.direction(bare), t.c.id).limit(9).offset(1), True),
            lambda: (select(key, t.c.id).order_by(self.direction(key), t.c.id), True),
            lambda: (select(bare).where(where).distinct().order_by(self.direction(bare)), True),
            lambda: (select(key, self.column(t)).distinct(), False),
            lambda: (select(bare, func.count(), func.max(self.text(t, 1))).group_by(bare).having(bare > "a"), False),
            lambda: (select(key, func.count(self.column(t).distinct())).where(where).group_by("key"), False),
            lambda: (select(users.c.id, sa.literal_column("upper(alias)")).where(self.raw_condition()), False),
            lambda: (select(sa.text("*")).select_from(users).order_by(sa.text("note DESC, id")), True),
            lambda: (select(sa.column("email"), sa.text("id, note")).select_from(select(u).subquery()), False),
            lambda: (whole.columns(*users.c), False),
            lambda: (select(self.schema.user).from_statement(whole), False),
            *[joined, joined, compound, compound, window, recursive, aggregates, entities],
        )

    def row(self, number):
        names = ["alias", "note", "plain", "loose"]
        return {"id": number, "number": self.choice([5, 10, 3, None]), **{name: self.word_or_null() for name in names}}

    def write(self):
        """A statement and its parameters."""
        users, orders, u = self.schema.users, self.schema.orders, self.table()
        t = self.choice([users, orders])
        name = self.choice(["alias", "note", "plain"])
        insert = (sqlite if self.is_sqlite else postgresql).insert

        def constant():
            word = self.word()
            first = select(func.min(self.column(u))).scalar_subquery()
            return self.choice([word, None, sa.null(), sa.literal(word), func.upper(word), sa.literal(5), first])

        def assigned(table):
            return self.one_of(constant, lambda: self.column(table), lambda: self.own_row_text(table))

        def upsert():
            rows = [{"id": 100 + n, "email": word, name: self.word()} for n, word in enumerate(self.words() or ["a"])]
            statement = insert(users)
            excluded = statement.excluded.id.table
            value = self.choice([constant(), self.column(excluded), self.column(users) + self.column(excluded)])
            target = [self.choice(["email", users.c.email])]
            where = self.choice([None, self.column(users) < self.column(excluded)])
            return statement.on_conflict_do_update(index_elements=target, set_={name: value}, where=where), rows

        def from_select():
            rows = select(u.c.id + 100, self.text(u, 2)).where(self.condition(u, 1))
            if self.random() < 0.3:
                return insert(orders).from_select(["id", name], rows.union(select(u.c.id + 200, u.c.note))), None
            return self.choice([insert(t), insert(t).on_conflict_do_nothing()]).from_select(["id", name], rows), None

        one_row = users.c.id == self.randrange(30)
        statement, parameters = self.one_of(
            lambda: (t.insert().values({"id": 100, name: constant()}), None),
            lambda: (t.insert().values([{"id": 100 + n, name: constant()} for n in range(3)]), None),
            lambda: (t.insert(), [self.row(100 + n) for n in range(3)]),
            lambda: (t.update().where(self.condition(t, 1)).values({name: assigned(t)}), None),
            lambda: (t.update().values(alias=t.c.note, note=t.c.plain, plain=t.c.alias).where(t.c.id < 4), None),
            lambda: (users.update().where(one_row).values(email=assigned(users)), None),
            lambda: (users.update().where(self.raw_condition()).values({name: sa.text("lower(email)")}), None),
            lambda: (orders.update().where(orders.c.email == users.c.email).values({name: self.column(users)}), None),
            lambda: (t.delete().where(self.condition(t, 1)), None),
            upsert,
            from_select,
        )
        if self.random() < 0.5:
            table = statement.table
            statement = statement.returning(table.c.id, self.column(table), func.upper(self.column(table)))
        return statement, parameters

    def own_row_text(self, t):
        """A text that reads no other row, since the order in which an UPDATE changes rows depends on its plan."""
        while True:
            text = self.text(t, 2)
            if not any(isinstance(part, sa.Select) for part in sa.sql.visitors.iterate(text)):
                return text
