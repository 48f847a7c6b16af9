"""Random statements on a plain database and on its converted twin, which must agree on everything."""

import random

import pytest
from hosts import SCALE
from schemas import SCHEMAS

TEXTS = ["", "a", "A", "ab", "Ab", "aB", "abc", "ABC", "ab ", "abd", "b", "ba", "z", "Z", "@", "`", "[", "5", "05"]
TEXTS += ["5.0", "12", "12a", " 5", "-1.5", "é", "É", "ÿ", "Ā", "\ue000", "😀", "\ufeffa", "a\0b", "a%", "a_c", "it's"]
VALUES = TEXTS * 2 + [None, None, None, 5, 12, -1.5, 5.0, b"", b"a", b"ab", b"\xff", b"\xff\xff"]
# Invalid UTF-8 can only be made in SQL.
BROKEN = ["CAST(x'61e9' AS TEXT)", "CAST(x'ff' AS TEXT)", "CAST(x'61ffff' AS TEXT)"]
PATTERNS = [
    "a%",
    "A%",
    "ab%",
    "aB_",
    "abc",
    "%b",
    "%",
    "",
    "1%",
    "12%",
    "5",
    "z%",
    "@%",
    "é%",
    "ÿ%",
    "a%c",
    " %",
    "-1%",
]
COLUMNS = ["id", "k", "v", "n"]
ROW = ", ".join(f"typeof(t.{name}) || hex(t.{name})" for name in COLUMNS)


class Generator:
    def __init__(self, seed, schema):
        self.random, self.schema, self.parameters = random.Random(seed), schema, []

    def pick(self, *choices):
        return self.random.choice(choices)

    def value(self, values=VALUES):
        if values is VALUES and self.schema.encoding == "UTF-8" and self.random.random() < 0.04:
            return self.pick(*BROKEN)
        value = self.random.choice(values)
        if self.random.random() < 0.5 or (isinstance(value, str) and "\0" in value):
            self.parameters.append(value)
            return f"?{len(self.parameters)}"
        if isinstance(value, str):
            return "'" + value.replace("'", "''") + "'"
        return "NULL" if value is None else f"x'{value.hex()}'" if isinstance(value, bytes) else str(value)

    def value_for(self, column):
        if column in ("id", "rowid"):
            return self.value([None, "7", *range(1, 60)])
        return self.value([None, "5", 2.5, *range(8)]) if column == "n" else self.value()

    def condition(self, depth=0):
        name = self.pick("k", "k", "k", "v", "v", "n", "id", *["rowid"] * self.schema.rowid)
        column, kind = f"t.{name}", self.random.randrange(12 if depth < 2 else 9)
        if kind < 3:
            collation = self.pick("", "", "", " COLLATE NOCASE", " COLLATE BINARY", " COLLATE RTRIM")
            operator = self.pick("=", "=", "IS", "<", "<=", ">", ">=", "<>", "IS NOT")
            return f"{column} {operator} {self.value_for(name)}{collation}"
        if kind == 3:
            return f"{column} IN ({', '.join(self.value_for(name) for _ in range(self.random.randrange(1, 5)))})"
        if kind == 4:
            collation = self.pick("", " COLLATE NOCASE")
            return f"{column} >= {self.value_for(name)}{collation} AND {column} < {self.value_for(name)}{collation}"
        if kind == 5:
            return f"t.{self.pick('k', 'k', 'v')} LIKE {self.value(PATTERNS)}"
        if kind == 6:
            globs = [pattern.replace("%", "*").replace("_", "?") for pattern in PATTERNS]
            if self.schema.encoding != "UTF-8":
                globs.remove("ÿ*")  # With an index, SQLite's plain table finds 'Ā' for this.
            return f"t.{self.pick('k', 'k', 'v')} GLOB {self.value(globs)}"
        if kind == 7:
            return f"{column} {self.pick('IS NULL', 'IS NOT NULL')}"
        if kind == 8:
            return self.pick(
                f"{column} IN (SELECT text FROM other)", f"(t.k, t.id) > ('ab', {self.random.randrange(60)})"
            )
        return f"({self.condition(depth + 1)} {self.pick('AND', 'AND', 'OR')} {self.condition(depth + 1)})"

    def query(self):
        """The statement, and whether the order of its rows is defined."""
        kind, column = self.random.randrange(6), self.pick("k", "k", "v", "n")
        if kind < 2:
            return f"SELECT {ROW} FROM t WHERE {self.condition()}", False
        if kind == 2:
            # Rows that tie may come in any order, so show only what the order compares.
            shown = f"dense_rank() OVER (ORDER BY {column})"
            inner = (
                f"SELECT {column} FROM t WHERE {self.condition()} ORDER BY {column} {self.pick('', 'DESC')} LIMIT 99"
            )
            return (
                f"SELECT {shown}, position FROM (SELECT *, row_number() OVER () AS position FROM ({inner})) ORDER BY 2",
                True,
            )
        if kind == 3:
            return f"SELECT count(*) FROM t WHERE {self.condition()} GROUP BY {column}", False
        join = self.pick("JOIN", "LEFT JOIN", "CROSS JOIN")
        if kind == 4:
            other = self.pick("text", "text", "untyped", "number")
            return f"SELECT other.rowid, {ROW} FROM other {join} t ON t.{column} = other.{other}", False
        on = f"t.k {self.pick('=', '=', '>')} u.{self.pick('k', 'v')}"
        return f"SELECT hex(u.k), {ROW} FROM t AS u {join} t ON {on} WHERE {self.condition()}", False

    def one_row(self):
        """Which rows fail, or get replaced, depends on the order of a scan, so writes that can conflict touch one."""
        order = "rowid" if self.schema.rowid else "hex(k), hex(v), hex(n), typeof(k), typeof(v), typeof(n)"
        key = "t.rowid" if self.schema.rowid else "t.k, hex(t.v), typeof(t.v), quote(t.n)"
        return f"({key}) = (SELECT {key} FROM t ORDER BY {order} LIMIT 1 OFFSET {self.random.randrange(20)})"

    def write(self):
        kind = self.random.randrange(12)
        conflict = self.pick("", "", "", "OR IGNORE", "OR REPLACE", "OR FAIL", "OR ABORT", "OR ROLLBACK")
        columns = self.random.sample(COLUMNS, self.random.randrange(1, 5))
        if self.schema.rowid and "id" not in columns and self.random.random() < 0.1:
            columns.append("rowid")
        if kind < 7:
            columns, listed = (COLUMNS, "") if kind < 3 else (columns, f"({', '.join(columns)})")
            rows = [
                f"({', '.join(map(self.value_for, columns))})"
                for _ in range(self.pick(1, 1, 3 if self.schema.agrees_on_many_rows else 1))
            ]
            return f"INSERT {conflict} INTO t{listed} VALUES {', '.join(rows)}"
        if kind < 9:
            sets = ", ".join(f"{name} = {self.value_for(name)}" for name in columns)
            return f"UPDATE {conflict} t SET {sets} {self.pick('', 'FROM (SELECT 1)')} WHERE {self.one_row()}"
        if kind == 9:
            return f"DELETE FROM t WHERE {self.condition()} AND {self.condition()}"
        if kind == 10:
            return f"UPDATE t SET k = k WHERE {self.condition()}"
        return self.pick("BEGIN", "COMMIT", "ROLLBACK", "SAVEPOINT s", "ROLLBACK TO s", "INSERT INTO t DEFAULT VALUES")

    def related(self):
        return self.pick(
            lambda: f"UPDATE OR IGNORE p SET k = {self.value()} WHERE k = {self.value(TEXTS)}",
            lambda: f"DELETE FROM p WHERE k = {self.value()}",
            lambda: f"INSERT INTO p VALUES ({self.value()})",
            lambda: f"INSERT INTO c VALUES ({self.random.randrange(60)})",
        )()


def build(connect, schema):
    db = connect()
    db.script(f"PRAGMA encoding = '{schema.encoding}'; PRAGMA foreign_keys = ON; {schema.sql};")
    db.rows("CREATE TABLE other(text TEXT, untyped, number INTEGER)")
    db.insert("other", [(value,) * 3 for value in ["a", "AB", "5", 5, 12, "é", None, b"a", ""]])
    return db


@pytest.mark.parametrize("seed", range(SCALE))
@pytest.mark.parametrize("name", SCHEMAS)
def test_the_twins_agree(connect, name, seed):
    schema = SCHEMAS[name]
    plain, twin = build(connect, schema), build(connect, schema)
    generator = Generator(f"{name} {seed}", schema)
    relations = plain.column(
        "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite%'"
    )
    models = ["builtin", twin.train(TEXTS * 3)]

    def convert(step):
        for db in (plain, twin):
            db.outcome("COMMIT")
        for column in schema.columns:
            function = "ztext_enable" if step == 100 else "ztext_retrain"
            twin.rows(f"SELECT {function}('t', ?, ?)", column, models[(step // 400 + seed) % 2])

    for step in range(700):
        if step in (100, 400):
            convert(step)
        generator.parameters = []
        if step > 100 and step % 2:
            sql, is_ordered = generator.query()
            expected, found = (db.rows(sql, *generator.parameters) for db in (plain, twin))
            assert found == expected if is_ordered else sorted(found, key=repr) == sorted(expected, key=repr), (
                sql,
                generator.parameters,
            )
            continue
        sql = generator.related() if "p" in relations and step % 5 == 0 else generator.write()
        expected, found = (db.outcome(sql, *generator.parameters) for db in (plain, twin))
        assert found == expected, (sql, generator.parameters)
        if expected == "FOREIGN KEY constraint failed":
            # The plain table meets this error at the end of the statement, after more rows have taken a rowid.
            for db in (plain, twin):
                db.rows("REPLACE INTO other(rowid) VALUES (99)")
        if expected == [] and sql.startswith(("INSERT", "UPDATE", "DELETE")):
            counters = "SELECT changes(), last_insert_rowid()"
            assert twin.rows(counters) == plain.rows(counters), (sql, generator.parameters)
        for relation in relations:
            assert twin.contents(relation) == plain.contents(relation), (relation, sql, generator.parameters)

    twin.check()
    twin.rows("SELECT ztext_disable(table_name, column_name) FROM ztext_columns")
    assert twin.schema() == plain.schema()
    assert [twin.contents(name) for name in relations] == [plain.contents(name) for name in relations]
    twin.check()
