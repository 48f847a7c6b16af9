"""Random SQL for the differential test: conditions, queries, writes and triggers on the table `t(id, k, v, n)`."""

import random
import re

TEXTS = ["", "a", "A", "ab", "Ab", "aB", "abc", "ABC", "ab ", "abd", "b", "ba", "z", "Z", "@", "`", "[", "5", "05", "!"]
TEXTS += ["5.0", "12", "12a", " 5", "-1.5", "1-2", "é", "É", "ÿ", "Ā", "\ue000", "😀", "\ufeffa", "a\0b", "a%", "a_c"]
TEXTS += ["it's"]
VALUES = TEXTS * 2 + [None, None, None, 5, 12, -1.5, 5.0, b"", b"a", b"ab", b"\xff", b"\xff\xff"]
# Invalid UTF-8 can only be made in SQL.
BROKEN = ["CAST(x'61e9' AS TEXT)", "CAST(x'ff' AS TEXT)", "CAST(x'61ffff' AS TEXT)"]
PATTERNS = ["a%", "A%", "ab%", "aB_", "abc", "%b", "%", "1%", "12%", "5", "z%", "@%", "é%", "ÿ%", "a%c", "-1%"] + [
    "",
    " %",
]
COLUMNS = ["id", "k", "v", "n"]
ROW = ", ".join(f"typeof(t.{name}) || hex(t.{name})" for name in COLUMNS)
COLLATIONS = ["", "", "", "", " COLLATE NOCASE", " COLLATE BINARY", " COLLATE RTRIM"]
CONFLICTS = ["", "", "", "", "OR IGNORE", "OR REPLACE", "OR FAIL", "OR ABORT", "OR ROLLBACK"]
RAISES = ["IGNORE", "ABORT, 'no'"]

# The other tables of the test database. `other` has TEXT, untyped and INTEGER columns, and a NOCASE column.
COMPANIONS = """
    CREATE TABLE other(text TEXT, untyped, number INTEGER, blind TEXT COLLATE NOCASE);
    CREATE VIEW collated AS SELECT text COLLATE NOCASE AS text, number, blind FROM other;
    CREATE VIEW matched AS SELECT id, k FROM t WHERE k IN (SELECT upper(text) COLLATE NOCASE FROM other);
    CREATE TABLE inbox(id INTEGER PRIMARY KEY, k TEXT, v TEXT, n INT);
    CREATE TABLE audit(id INTEGER PRIMARY KEY AUTOINCREMENT, what, old, new);
"""
OTHER_VALUES = ["a", "AB", "ab ", "5", "05", 5, 12, "!", "1-2", "é", None, b"a", ""]
OTHER_COLUMNS = ["text", "text", "untyped", "number", "blind"]


class Grammar:
    def __init__(self, seed, schema):
        self.random, self.schema, self.parameters = random.Random(seed), schema, []
        # A trigger cannot have parameters.
        self.may_bind = True

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def value(self, values=VALUES):
        if values is VALUES and self.schema.encoding == "UTF-8" and self.chance(0.04):
            return self.pick(*BROKEN)
        value = self.random.choice(values)
        has_nul = isinstance(value, str) and "\0" in value
        if self.may_bind and (has_nul or self.chance(0.5)):
            self.parameters.append(value)
            return f"?{len(self.parameters)}"
        if isinstance(value, str):
            return "'" + value.replace("'", "''").replace("\0", "") + "'"
        return "NULL" if value is None else f"x'{value.hex()}'" if isinstance(value, bytes) else str(value)

    def value_for(self, column):
        if column in ("id", "rowid"):
            return self.value([None, "7", *range(1, 40)])
        return self.value([None, "5", 2.5, *range(8)]) if column == "n" else self.value()

    def name(self):
        return self.pick("k", "k", "k", "v", "v", "n", "id", *["rowid"] * self.schema.rowid)

    def collated(self, operand):
        return operand + self.pick(*COLLATIONS)

    def result(self):
        """A result column of a subquery on `other`."""
        column = f"other.{self.pick(*OTHER_COLUMNS)}"
        forms = [f"upper({column})", f"+{column}", f"CAST({column} AS TEXT)", f"CAST({column} AS NUMERIC)"]
        return self.collated(self.pick(column, column, column, *forms))

    def subquery(self, width=1):
        results = ", ".join(self.result() for _ in range(width))
        where = self.pick("", "", " WHERE other.rowid % 2", " WHERE other.rowid <> t.n")
        return f"SELECT {results} FROM other{where}"

    def scalar(self, width=1):
        results = ", ".join(self.result() for _ in range(width))
        return f"(SELECT {results} FROM other WHERE other.rowid = {self.random.randint(1, len(OTHER_VALUES))})"

    def operand(self, name):
        return self.collated(self.scalar() if self.chance(0.2) else self.value_for(name))

    def comparison(self):
        name = self.name()
        sides = [self.collated(f"t.{name}") if self.chance(0.2) else f"t.{name}", self.operand(name)]
        operator = self.pick("=", "=", "IS", "<", "<=", ">", ">=", "<>", "IS NOT")
        return f" {operator} ".join(sides[:: self.pick(1, 1, -1)])

    def membership(self):
        name = self.name()
        members = self.pick(
            lambda: ", ".join(self.operand(name) for _ in range(self.random.randrange(2, 5))),
            self.subquery,
            self.subquery,
            lambda: f"SELECT {self.pick('text', 'number', 'blind')} FROM collated",
            lambda: f"SELECT u.{self.pick('k', 'v', 'n')} FROM t AS u WHERE u.n > 2",
            lambda: f"VALUES ({self.operand(name)}), ({self.operand(name)})",
        )()
        return f"{self.collated(f't.{name}')} {self.pick('IN', 'IN', 'IN', 'NOT IN')} ({members})"

    def row_comparison(self):
        names = [self.name(), self.name()]
        row = ", ".join(self.collated(f"t.{name}") if self.chance(0.2) else f"t.{name}" for name in names)

        def values():
            return f"({', '.join(map(self.value_for, names))})"

        def subquery():
            # In an equality, SQLite itself applies or ignores a COLLATE here depending on its plan, so remove it.
            return re.sub(r" COLLATE \w+", "", self.scalar(2)) if operator in ("=", "IS") else self.scalar(2)

        operator = self.pick("=", ">", ">=", "<", "IS")
        return self.pick(
            lambda: f"({row}) IN ({self.subquery(2)})",
            lambda: f"({row}) IN ({self.subquery(2)})",
            lambda: f"(t.{names[0]}, 1) IN (SELECT {self.result()}, 1 FROM other)",
            lambda: f"({row}) IN (SELECT u.{names[0]}, u.{self.pick(names[1], 'v')} FROM t AS u WHERE u.n IS NOT 3)",
            lambda: f"({row}) IN (VALUES {values()}, {values()})",
            lambda: f"({row}) {operator} {values()}",
            lambda: f"({row}) {operator} {subquery()}",
        )()

    def alternatives(self):
        name = self.name()
        return "(" + " OR ".join(f"t.{name} = {self.operand(name)}" for _ in range(self.pick(2, 3))) + ")"

    def bounds(self):
        name, collation = self.name(), self.pick("", " COLLATE NOCASE")
        low, high = (self.pick(self.scalar, lambda: self.value_for(name))() for _ in range(2))
        return self.pick(
            f"t.{name} >= {low}{collation} AND t.{name} < {high}{collation}", f"t.{name} BETWEEN {low} AND {high}"
        )

    def pattern(self):
        if self.chance(0.5):
            return f"t.{self.pick('k', 'k', 'v')} LIKE {self.value(PATTERNS)}"
        globs = [pattern.replace("%", "*").replace("_", "?") for pattern in PATTERNS]
        if self.schema.encoding != "UTF-8":
            globs.remove("ÿ*")  # With an index, SQLite's plain table finds 'Ā' for this.
        return f"t.{self.pick('k', 'k', 'v')} GLOB {self.value(globs)}"

    def link(self):
        """Compares a column of `t` with one of `other`."""
        name = self.name()
        if self.chance(0.2):
            return f"(other.{self.pick(*OTHER_COLUMNS)} = t.{name} OR other.{self.pick(*OTHER_COLUMNS)} = t.{name})"
        sides = [f"t.{name}", self.result()][:: self.pick(1, -1)]
        return f" {self.pick('=', '=', '=', 'IS', '<', '>=')} ".join(sides)

    def condition(self, depth=0):
        def compound():
            return f"({self.condition(depth + 1)} {self.pick('AND', 'AND', 'OR')} {self.condition(depth + 1)})"

        return self.pick(
            *[self.comparison, self.membership, self.row_comparison, self.pattern] * 2,
            self.comparison,
            self.alternatives,
            self.bounds,
            lambda: f"t.{self.name()} {self.pick('IS NULL', 'IS NOT NULL')}",
            lambda: f"{self.pick('', 'NOT ')}EXISTS (SELECT 1 FROM other WHERE {self.link()})",
            *[compound] * (4 if depth < 2 else 0),
        )()

    def simple(self):
        """A condition that the storage table can often decide alone."""
        name = self.name()
        return self.pick(
            lambda: f"t.{name} {self.pick('=', '<', '>=', 'IS')} {self.value_for(name)}",
            lambda: f"t.{name} IN ({', '.join(self.value_for(name) for _ in range(self.pick(2, 3, 12)))})",
            lambda: f"t.{name} IS NOT NULL",
            lambda: f"t.{name} {self.pick('=', '<', '>', '>=')} {self.scalar()}",
            lambda: f"t.{name} {self.pick('=', '<', 'IS', 'BETWEEN 2 AND')} t.{self.name()}",
            lambda: f"t.{name} IN (3, 'a', t.{self.name()})",
            lambda: f"t.{self.pick('k', 'v')} LIKE {self.value(PATTERNS)} ESCAPE '!'",
            lambda: f"{self.simple()} AND {self.simple()}",
            self.condition,
        )()

    def query(self):
        """A query whose rows may come in any order."""
        column, join = self.pick("k", "k", "v", "n"), self.pick("JOIN", "LEFT JOIN", "CROSS JOIN", "RIGHT JOIN")

        def ordered():
            # Rows that tie may come in any order, so select only the column that is sorted.
            inner = (
                f"SELECT {column} FROM t WHERE {self.condition()} ORDER BY {column} {self.pick('', 'DESC')} LIMIT 99"
            )
            numbered = f"SELECT *, row_number() OVER () AS position FROM ({inner})"
            return f"SELECT dense_rank() OVER (ORDER BY {column}), position FROM ({numbered})"

        def matching():
            return f"SELECT {ROW} FROM t WHERE {self.condition()}"

        def self_join():
            on = f"t.k {self.pick('=', '=', '>')} u.{self.pick('k', 'v', 'n')}"
            return f"SELECT hex(u.k), {ROW} FROM t AS u {join} t ON {on} WHERE ({self.condition()})"

        def paged():
            # The order is total, so there is one right page.
            order = f"{column} {self.pick('', 'DESC')}, {'t.rowid' if self.schema.rowid else 'k, v, n, id'}"
            where = "" if self.chance(0.2) else f"WHERE {self.simple()}"
            numbers = f"LIMIT {self.value([-1, 0, 1, 3, '2'])} OFFSET {self.value([-1, 0, 1, 2, 7, '1'])}"
            return f"SELECT {ROW} FROM t {where} ORDER BY {order} {numbers}"

        def distinct():
            # Of several values that are equal under a collation any may be chosen, so only the count is compared.
            names = ", ".join(self.random.sample(COLUMNS, self.pick(1, 1, 2)))
            return f"SELECT count(*) FROM (SELECT DISTINCT {names} FROM t WHERE {self.simple()})"

        def repeated_join():
            # So many searches make a cursor cache its table, or build an automatic index.
            many = "WITH RECURSIVE many(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM many WHERE i < 24)"
            sides = [f"t.{self.name()}", f"other.{self.pick(*OTHER_COLUMNS)}"]
            on = " = ".join(sides) if self.chance(0.7) else self.link()
            on += self.pick(lambda: "", lambda: f" AND {self.link()}", lambda: f" AND {self.simple()}")()
            tables = f"many CROSS JOIN other {self.pick('CROSS', 'LEFT')} JOIN t ON {on}"
            return f"{many} SELECT i, other.rowid, {ROW} FROM {tables}"

        return self.pick(
            *[matching] * 4,
            *[paged, repeated_join] * 2,
            distinct,
            lambda: f"SELECT count(*) FROM (SELECT 1 FROM t WHERE {self.simple()} LIMIT 5 OFFSET 3)",
            ordered,
            self_join,
            lambda: f"SELECT count(*) FROM t WHERE {self.condition()} GROUP BY {column}",
            lambda: f"SELECT other.rowid, {ROW} FROM other {join} t ON {self.link()}",
            lambda: f"SELECT other.rowid, (SELECT count(*) FROM t WHERE {self.link()}) FROM other",
            lambda: f"SELECT other.rowid FROM other WHERE {self.result()} IN (SELECT {self.collated(column)} FROM t)",
            lambda: f"SELECT count(*) FROM other GROUP BY text HAVING count(*) < (SELECT count(*) FROM ({matching()}))",
            lambda: f"WITH c AS (SELECT * FROM t WHERE {self.condition()}) SELECT {ROW} FROM c AS t WHERE t.k > ''",
            lambda: f"{matching()} {self.pick('UNION ALL', 'EXCEPT')} {matching()}",
            lambda: f"SELECT hex(k) FROM matched WHERE id IS NOT {self.value_for('id')}",
        )()

    def one_row(self):
        order = "rowid" if self.schema.rowid else "hex(k), hex(v), hex(n), typeof(k), typeof(v), typeof(n)"
        key = "t.rowid" if self.schema.rowid else "t.k, hex(t.v), typeof(t.v), quote(t.n)"
        return f"({key}) = (SELECT {key} FROM t ORDER BY {order} LIMIT 1 OFFSET {self.random.randrange(20)})"

    def columns(self):
        columns = self.random.sample(COLUMNS, self.random.randrange(1, 5))
        return columns + ["rowid"] * (self.schema.rowid and "id" not in columns and self.chance(0.1))

    def insert(self):
        columns = self.pick(COLUMNS, self.columns())
        listed = "" if columns is COLUMNS else f"({', '.join(columns)})"
        if self.chance(0.15):
            source, order = self.pick(
                ("inbox", "id"), ("inbox", "id"), ("(SELECT id, what AS k, new AS v, 1 AS n FROM audit)", "id")
            )
            names = ", ".join(name.replace("rowid", "id") for name in columns)
            rows = f"SELECT {names} FROM {source} ORDER BY {order} LIMIT 4"
        else:
            rows = [f"({', '.join(map(self.value_for, columns))})" for _ in range(self.pick(1, 1, 3))]
            rows = f"VALUES {', '.join(rows)}"
        return f"INSERT {self.pick(*CONFLICTS)} INTO {self.pick('t', 't', 'main.T')}{listed} {rows}"

    def new_value(self, name):
        """What an UPDATE of many rows sets a column to."""
        if name in ("id", "rowid", "n"):
            forms = [f"t.{name} + 1", f"t.{name} - 1", f"t.{name} + 40", f"t.{name} % 7"]
        else:
            forms = [f"upper(t.{name})", f"substr(t.{name} || 'a', 1, 4)", f"t.{self.pick('k', 'v')}"]
        subqueries = [
            f"(SELECT max(hex(u.{name})) FROM t AS u)" if name in ("k", "v") else "(SELECT count(*) FROM t)",
            "(SELECT count(*) FROM t AS u WHERE u.n < t.n)",
            "(SELECT min(other.rowid) FROM other WHERE other.text = t.k)",
        ]
        return self.pick(*forms, *forms, self.pick(*subqueries))

    def update_one(self):
        sets = ", ".join(f"{name} = {self.value_for(name)}" for name in self.columns())
        return f"UPDATE {self.pick(*CONFLICTS)} t SET {sets} {self.pick('', 'FROM (SELECT 1)')} WHERE {self.one_row()}"

    def update_many(self, condition):
        sets = ", ".join(f"{name} = {self.new_value(name)}" for name in self.columns()[:2])
        # Where a row has several matches, SQLite may take any. So the new values do not depend on the match.
        source = self.pick("", "", "FROM other AS o", "FROM (SELECT 1 UNION SELECT 2) AS o")
        link = " AND o.text <= t.k" if "other AS" in source else ""
        conflict = self.pick(*CONFLICTS) if self.schema.is_ordered_alike else ""
        return f"UPDATE {conflict} t SET {sets} {source} WHERE {condition}{link}"

    def write(self):
        """A write that needs no condition."""
        return self.pick(
            *[self.insert] * 7,
            *[self.update_one] * 2,
            lambda: "DELETE FROM t" if self.chance(0.15) else "INSERT INTO t DEFAULT VALUES",
            lambda: f"INSERT {self.pick(*CONFLICTS)} INTO inbox VALUES ({', '.join(map(self.value_for, COLUMNS))})",
            lambda: f"INSERT INTO inbox(k, n) VALUES ({self.value()}, 1), ({self.value()}, 2)",
            lambda: f"UPDATE inbox SET k = {self.value()}, n = n + 1 WHERE id % 3 = {self.random.randrange(3)}",
            lambda: f"DELETE FROM inbox WHERE id % 3 = {self.random.randrange(3)}",
            lambda: self.pick("BEGIN", "BEGIN", "COMMIT", "ROLLBACK", "SAVEPOINT s", "ROLLBACK TO s", "RELEASE s"),
            *[self.related] * (4 if self.schema.related else 0),
        )()

    def related(self):
        template = self.pick(*self.schema.related)
        values = {"{value}": self.value, "{text}": lambda: self.value(TEXTS), "{id}": lambda: self.value_for("id")}
        for mark, value in values.items():
            while mark in template:
                template = template.replace(mark, value(), 1)
        return template

    def trigger(self, name, table):
        self.may_bind = False
        event = self.pick("INSERT", "DELETE", "UPDATE", "UPDATE", f"UPDATE OF {self.pick(*COLUMNS)}")
        rows = {"INSERT": ["NEW"], "DELETE": ["OLD"]}.get(event, ["NEW", "NEW", "OLD"])

        def field(*names):
            return f"{self.pick(*rows)}.{self.pick(*(names or ('k', 'k', 'v', 'n')))}"

        def step():
            return self.pick(
                *[lambda: f"INSERT INTO audit(what, old, new) VALUES ('{name}', {field()}, {field()})"] * 5,
                lambda: f"INSERT INTO audit(what, new) SELECT '{name}', count(*) FROM t WHERE t.k >= {field()}",
                lambda: f"UPDATE inbox SET v = {field()} WHERE k = {field()}",
                lambda: f"UPDATE t SET n = n + 1 WHERE id = {field('id')}",
                lambda: f"UPDATE t SET n = 0 WHERE id = {field('id')} + 1",
                lambda: f"UPDATE t SET v = {field()} WHERE k = {field('k')} AND id = {field('id')}",
                lambda: f"UPDATE t SET v = o.k FROM (SELECT {field()} AS k FROM other) AS o WHERE t.id = {field('id')}",
                lambda: f"INSERT {self.pick(*CONFLICTS[:6])} INTO t(k, n) VALUES ({field()}, {field('n')})",
                lambda: f"INSERT INTO t(k, v) VALUES ({field()}, {field()})",
                lambda: f"DELETE FROM t WHERE k = {field()}",
                lambda: f"SELECT RAISE({self.pick(*RAISES)}) WHERE {field()} = {self.value(TEXTS)}",
            )()

        when = self.pick("", "", f"WHEN {field()} {self.pick('<>', '>', 'IS NOT')} {self.collated(self.value())}")
        steps = "".join(f"{step()}; " for _ in range(self.pick(1, 1, 2, 3)))
        self.may_bind = True
        timing = self.pick("BEFORE", "AFTER", "AFTER", "")
        return f"CREATE TRIGGER {name} {timing} {event} ON {table} {when} BEGIN {steps}END"

    def decorate(self, sql):
        """The same statement, with stray comments, semicolons and a WITH clause."""
        if self.chance(0.7):
            return sql
        if sql.startswith(("INSERT", "UPDATE", "DELETE")) and self.chance(0.3):
            sql = f"WITH replace(\"update\") AS (SELECT 'set') {sql}"
        if self.chance(0.5):
            sql = sql.replace(" t", self.pick(" /* ; ' ( */t", " -- UPDATE t SET\nt", "\n\tt"), 1)
        return self.pick("", ";", " ;;\n", "/* INSERT */", "-- ;\n;") + sql + self.pick("", ";", " -- end", "/* open")
