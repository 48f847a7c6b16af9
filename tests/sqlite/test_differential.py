"""Random statements on a plain database and on its converted twin.

The twin gives what the plain database gives. Or it refuses the statement, for a known reason, and changes nothing.
"""

import re
from collections import Counter

import pytest
from grammar import COMPANIONS, OTHER_VALUES, TEXTS, Grammar
from schemas import SCHEMAS
from support import SCALE, Database

STEPS = 500
REFUSALS = re.compile(
    "has a row value with IN|had to check it right after one row|reads a value of t that a trigger|a subquery of this"
    "|which the triggers of t change|could fire itself again|cannot tell whether|could use an AUTOINCREMENT id"
    "|was made after the conversion|must be written to t together|lone surrogate"
)
CONVERSION_REFUSALS = "could fire itself|could no longer mend|null_means_default"


def unordered(outcome):
    return outcome if isinstance(outcome, str) else sorted(outcome, key=repr)


def is_refusal(outcome):
    return isinstance(outcome, str) and re.search(r"\bztext\b", outcome)


class Twins:
    def __init__(self, connect, name, seed):
        self.schema, self.grammar = SCHEMAS[name], Grammar(f"{name} {seed}", SCHEMAS[name])
        self.both = self.plain, self.twin = connect(), connect()
        for db in self.both:
            db.script(f"PRAGMA encoding = '{self.schema.encoding}'; PRAGMA foreign_keys = ON;")
            db.script(f"{self.schema.sql}; {COMPANIONS}")
            db.insert("other", [(value,) * 4 for value in OTHER_VALUES])
        self.models = ["builtin", self.twin.train(TEXTS * 3)]
        self.counts, self.triggers = Counter(), []

    def contents(self, db):
        tables = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%' AND name <> 'other'"
        rows = Counter((name, *row) for name in self.plain.column(tables) for row in db.contents(name))
        rows.update(db.rows("SELECT replace(name, '_ztext', ''), seq FROM sqlite_sequence WHERE seq > 0"))
        return {(*row, count) for row, count in rows.items()}

    def without_indexes(self, sql, parameters):
        """SQLite's own indexes get some of these comparisons wrong, so a copy that has none settles a dispute."""
        copy = Database(self.plain.host)
        copy.script(f"PRAGMA encoding = '{self.schema.encoding}'; PRAGMA automatic_index = OFF;")
        columns = self.plain.rows("SELECT name, type FROM pragma_table_info('t')")
        definition = self.plain.value("SELECT sql FROM sqlite_master WHERE name = 't'")
        collations = dict(re.findall(r"(\w+) TEXT(?: UNIQUE)?( COLLATE \w+)", definition))
        columns = [f"{name} {kind.replace('ANY', 'BLOB')}{collations.get(name, '')}" for name, kind in columns]
        copy.script(f"CREATE TABLE t({', '.join(columns)}); {COMPANIONS}")
        copy.insert("other", [(value,) * 4 for value in OTHER_VALUES])
        names = ["id", "k", "v", "n"] + ["rowid"] * self.schema.rowid
        literals = [f"iif(typeof({n}) = 'text', 'CAST(x''' || hex({n}) || ''' AS TEXT)', quote({n}))" for n in names]
        for row in self.plain.rows(f"SELECT {', '.join(literals)} FROM t"):
            copy.rows(f"INSERT INTO t({', '.join(names)}) VALUES ({', '.join(row)})")
        # The rowid is an index too, and in a RIGHT JOIN older versions get a row value with IN wrong through it.
        sql = re.sub(r"(RIGHT JOIN t ON t.k . u.\w WHERE )", r"\1+", sql)
        # SQLite skips the sort by a column that equals a constant, though several texts may equal one number.
        outcome = copy.outcome(re.sub(r"ORDER BY (\w+ (DESC)? LIMIT 99)", r"ORDER BY +\1", sql), *parameters)
        copy.close()
        return outcome

    def query(self, sql):
        parameters = self.grammar.parameters
        expected, found = (unordered(db.outcome(sql, *parameters)) for db in self.both)
        self.counts["statements"] += 1
        if found == expected:
            return
        if is_refusal(found):
            assert REFUSALS.search(found), (found, sql, parameters)
            self.counts["refused"] += 1
        else:
            assert found == unordered(self.without_indexes(sql, parameters)), (sql, parameters)
            self.counts["wrong in plain SQLite"] += 1

    def write(self, sql, plain_sql=None):
        parameters, before = self.grammar.parameters, self.plain.raw.in_transaction
        context = f"{sql!r} {parameters} {self.triggers}, in a transaction: {before}"
        found = self.twin.outcome(sql, *parameters)
        self.counts["statements"] += 1
        if re.search("OR IGNORE|UPDATE OR REPLACE", sql) and str(found).startswith("cannot store"):
            # A STRICT type is checked even in a row that a conflict skips, or has deleted.
            self.counts["refused"] += 1
        elif is_refusal(found):
            assert REFUSALS.search(found), f"{found}: {context}"
            self.counts["refused"] += 1
            if before and not self.twin.raw.in_transaction:
                assert "OR ROLLBACK" in sql, context
                self.plain.rows("ROLLBACK")
        else:
            expected = self.plain.outcome(plain_sql or sql, *parameters)
            # If a statement has several errors, the twin may meet these before the one that the plain table reports.
            if re.match("FOREIGN KEY|cannot store", str(found)) and isinstance(expected, str):
                found = expected
                if before and not self.plain.raw.in_transaction:
                    self.twin.rows("ROLLBACK")
            # A trigger or a foreign key may write straight to the storage table, and SQLite's message then names that.
            assert (re.sub("_ztext|_decoded", "", found) if isinstance(found, str) else found) == expected, context
        if isinstance(found, str):
            self.recover(sql, found)
        elif re.search("INSERT|UPDATE|DELETE|REPLACE", re.sub(r"/\*.*?\*/", "", sql)):
            counters = "SELECT changes(), last_insert_rowid()"
            assert self.twin.rows(counters) == self.plain.rows(counters), context
        assert self.twin.raw.in_transaction == self.plain.raw.in_transaction, context
        assert self.contents(self.twin) ^ self.contents(self.plain) == set(), f"{found}: {context}"
        if isinstance(found, str) and (remedy := re.search("mend it with (.*)", found)):
            self.twin.rows(remedy[1])

    def recover(self, sql, error):
        """Evens out what SQLite leaves undefined after an error."""
        for db in self.both:
            # Inside a transaction, SQLite 3.40 keeps the earlier rows of a plain STRICT table after a wrong type.
            if error.startswith("cannot store") and db.raw.in_transaction:
                db.rows("ROLLBACK")
            # Under OR FAIL, a plain table keeps the earlier rows, but does not count their AUTOINCREMENT ids.
            if "OR FAIL" in sql:
                db.rows("DELETE FROM sqlite_sequence")
                db.rows("INSERT INTO sqlite_sequence SELECT 'audit', id FROM audit ORDER BY id DESC LIMIT 1")
        self.reset_last_rowid()

    def reset_last_rowid(self):
        self.on_both("REPLACE INTO other(rowid, text, untyped, number, blind) VALUES (1, 'a', 'a', 'a', 'a')")

    def end_transaction(self):
        for db in self.both:
            db.outcome("COMMIT")
            db.outcome("ROLLBACK")

    def conditional_write(self):
        grammar = self.grammar
        condition = grammar.condition()
        sql = grammar.decorate("DELETE FROM t WHERE (<>)" if grammar.chance(0.3) else grammar.update_many("(<>)"))
        # The plus keeps the plain table from using an index, with which SQLite gets some comparisons wrong.
        self.write(sql.replace("(<>)", f"({condition})"), sql.replace("(<>)", f"+({condition})"))

    def enable(self):
        for column in self.schema.columns:
            model = self.twin.column("SELECT model FROM ztext_columns") or [self.grammar.pick(*self.models)]
            self.twin.rows("SELECT ztext_enable('t', ?, ?)", column, model[0])

    def disable(self):
        self.twin.rows("SELECT ztext_disable(table_name, column_name) FROM ztext_columns")

    def on_both(self, sql):
        for db in self.both:
            db.script(sql)

    def add_trigger(self, name):
        table = self.grammar.pick("t", "t", "inbox") if self.schema.is_ordered_alike else "inbox"
        if len(self.triggers) == 3:
            self.drop_trigger()
        self.triggers.append(self.grammar.trigger(name, table))
        if table == "inbox" and self.grammar.chance(0.6):
            return self.on_both(self.triggers[-1])
        self.disable()
        self.on_both(self.triggers[-1])
        # A trigger that was added without a conversion may be the one that is refused now.
        while isinstance(refusal := self.twin.outcome("SELECT ztext_enable('t', 'k', 'builtin')"), str):
            assert re.search(CONVERSION_REFUSALS, refusal), (refusal, self.triggers)
            self.drop_trigger(-1)
        self.disable()
        self.enable_or_drop_triggers()

    def enable_or_drop_triggers(self):
        while True:
            try:
                return self.enable()
            except Exception as error:
                assert re.search(CONVERSION_REFUSALS, str(error)), (error, self.triggers)
                self.drop_trigger(-1)

    def drop_trigger(self, position=0):
        self.on_both(f"DROP TRIGGER {self.triggers.pop(position).split()[2]}")

    def add_child(self):
        action = self.grammar.pick("CASCADE", "SET NULL")
        self.on_both(f"""
            DROP TABLE IF EXISTS late; PRAGMA foreign_keys = OFF;
            CREATE TABLE late(id REFERENCES t(id) ON DELETE {action} ON UPDATE {action});
            INSERT INTO late SELECT id FROM t; PRAGMA foreign_keys = ON;""")
        # A trigger on another table may write straight to the storage table, where the extension cannot stop it.
        if any(" ON inbox " in trigger for trigger in self.triggers):
            self.twin.rows("SELECT ztext_enable('t', 'k')")

    def change_schema(self, step):
        self.end_transaction()
        kind = self.grammar.random.randrange(10)
        if kind < 5:
            self.add_trigger(f"r{step}")
        elif kind == 5:
            self.twin.rows("SELECT ztext_retrain('t', 'k', ?)", self.grammar.pick(*self.models))
        elif kind == 6:
            columns = self.grammar.pick("n", "n, id", "id, n")
            self.on_both("DROP INDEX IF EXISTS later")
            self.plain.rows(f"CREATE INDEX later ON t({columns})")
            self.twin.rows(f"CREATE INDEX later ON t_ztext({columns})")
        elif kind == 7 and "id INTEGER PRIMARY KEY" in self.schema.sql:
            self.add_child()
        else:
            self.on_both(self.grammar.pick("ANALYZE", "VACUUM", "REINDEX"))
        self.reset_last_rowid()

    def run(self):
        grammar = self.grammar
        for step in range(STEPS):
            grammar.parameters = []
            if step == 60:
                self.end_transaction()
                self.enable()
            elif step > 60 and step % 40 == 0:
                self.change_schema(step)
            elif step > 60 and step % 2:
                self.query(grammar.decorate(grammar.query()))
            elif step > 60 and step % 6 == 0:
                self.conditional_write()
            else:
                self.write(grammar.decorate(grammar.write()) if step > 50 else grammar.insert())

    def finish(self):
        self.end_transaction()
        self.twin.rows("SELECT ztext_enable('t', 'k')")
        self.twin.check()
        self.disable()
        assert self.twin.schema() == self.plain.schema()
        assert self.contents(self.twin) == self.contents(self.plain)
        self.twin.check()


@pytest.mark.parametrize("seed", range(SCALE))
@pytest.mark.parametrize("name", SCHEMAS)
def test_the_twins_agree(connect, name, seed, record_property):
    twins = Twins(connect, name, f"{seed} {connect().host}")
    twins.run()
    twins.finish()
    record_property("counts", dict(twins.counts))
    # A twin that refused everything would never disagree.
    assert twins.counts["refused"] < twins.counts["statements"] / 5
