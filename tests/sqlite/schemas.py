"""Realistic schemas for the tests. In each, the columns of `t` that `Schema.columns` lists are converted."""

from dataclasses import dataclass


@dataclass
class Schema:
    sql: str
    columns: tuple = ("k",)
    # Whether `t` has a rowid.
    rowid: bool = True
    encoding: str = "UTF-8"
    # Extra write statements for this schema, mostly to its other tables.
    # {value}, {text} and {id} stand for random values.
    related: tuple = ()

    @property
    def is_ordered_alike(self):
        """Whether a write visits the twins' rows in the same order. A compressed key always sorts as UTF-8."""
        return self.rowid or self.encoding == "UTF-8"


LOG = "CREATE TABLE log(what, old, new);"

# Every `t` has the columns id, k, v and n, in that order, so one generator of statements serves all.
SCHEMAS = {
    "indexed": Schema("""
        CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, v TEXT, n INTEGER);
        CREATE INDEX by_k ON t(k); CREATE INDEX by_v ON t(v DESC); CREATE INDEX by_n ON t(n, k);"""),
    "two columns, no index, no alias": Schema("CREATE TABLE t(id, k VARCHAR(20), v CLOB, n REAL)", ("k", "v")),
    "unique, not null, defaults": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY AUTOINCREMENT, k TEXT NOT NULL UNIQUE DEFAULT 'it''s',
                          v TEXT DEFAULT -1.5, n INT NOT NULL DEFAULT (6 * 7))""",
        ("k", "v"),
    ),
    "conflict clauses": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE ON CONFLICT REPLACE,
                          v TEXT NOT NULL ON CONFLICT REPLACE DEFAULT bare, n INT DEFAULT 3)""",
        ("k", "v"),
    ),
    "text primary key": Schema("CREATE TABLE t(id INT, k TEXT PRIMARY KEY DESC, v TEXT, n INT)"),
    "without rowid": Schema("CREATE TABLE t(id INT, k TEXT PRIMARY KEY, v TEXT, n INT) WITHOUT ROWID", rowid=False),
    "without rowid, long key": Schema(
        """CREATE TABLE t(id INT, k TEXT, v TEXT COLLATE NOCASE, n, PRIMARY KEY(v COLLATE BINARY, k DESC, n))
           WITHOUT ROWID; CREATE INDEX by_k ON t(k)""",
        rowid=False,
    ),
    "strict": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE, v ANY, n INT, CHECK (k <> 'b' OR v IS NULL)) STRICT;
           CREATE INDEX by_v ON t(v)""",
        ("k", "v"),
    ),
    "untyped and numeric": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY, k, v DATETIME, n);
           CREATE INDEX by_k ON t(k); CREATE INDEX by_v ON t(v); CREATE INDEX by_n ON t(n)""",
        ("k", "v"),
    ),
    "nocase": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE COLLATE NOCASE, v TEXT COLLATE RTRIM, n INT);
           CREATE INDEX by_bytes ON t(k COLLATE BINARY)""",
        ("k", "v"),
    ),
    "nocase primary key": Schema(
        """CREATE TABLE t(id INT, k TEXT, v TEXT COLLATE NOCASE, n INT, PRIMARY KEY (k COLLATE NOCASE, n));
           CREATE INDEX by_v ON t(v)"""
    ),
    "checks and expression indexes": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT CHECK (k <> 5) CONSTRAINT short CHECK (length(t.k) < 6),
                          v TEXT, n INT, CHECK (CASE WHEN k GLOB 'b*' THEN v IS NOT NULL ELSE "k" IS NOT v END));
           CREATE UNIQUE INDEX lowered ON t(lower(k)) WHERE n > 3;
           CREATE UNIQUE INDEX partial ON t(n) WHERE k LIKE 'ab%';
           CREATE INDEX present ON t(k) WHERE k IS NOT NULL""",
        ("k", "v"),
    ),
    "triggers and a view": Schema(f"""
        CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE, v TEXT, n INT DEFAULT 0); {LOG}
        CREATE VIEW named AS SELECT id, upper(k) AS loud FROM t WHERE k > 'a';
        CREATE TRIGGER added AFTER INSERT ON t BEGIN INSERT INTO log VALUES ('insert', typeof(NEW.k), new.k); END;
        CREATE TRIGGER gone BEFORE DELETE ON t WHEN OLD.k <> 5 BEGIN INSERT INTO log VALUES ('delete', OLD.k, 0); END;
        CREATE TRIGGER rekeyed AFTER UPDATE OF k ON t BEGIN INSERT INTO log VALUES ('update', OLD.k, NEW."k"); END;
        CREATE TRIGGER guarded BEFORE INSERT ON t WHEN NEW.k = 'abc' BEGIN SELECT RAISE(ABORT, 'not abc'); END;
        CREATE TRIGGER touched AFTER UPDATE ON t BEGIN UPDATE t SET n = t.n + 1 WHERE k = NEW.k; END;"""),
    "a trigger that normalises": Schema("""
        CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, v TEXT, n INT); CREATE INDEX by_k ON t(k);
        CREATE TRIGGER added AFTER INSERT ON t BEGIN UPDATE t SET k = lower(k) WHERE id = NEW.id; END;
        CREATE TRIGGER again AFTER UPDATE OF k ON t BEGIN UPDATE t SET k = k || '!', v = k WHERE id = NEW.id; END;"""),
    "foreign keys both ways": Schema(
        """
        CREATE TABLE p(k TEXT PRIMARY KEY) WITHOUT ROWID;
        INSERT INTO p VALUES ('a'), ('ab'), ('abc'), ('Ab'), ('b'), ('5'), (''), (x'61'), ('é');
        CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT DEFAULT 'a' REFERENCES p ON UPDATE CASCADE ON DELETE SET DEFAULT,
                       v TEXT, n INT);
        CREATE TABLE c(t_id REFERENCES "T"(id) ON DELETE CASCADE ON UPDATE SET NULL);""",
        related=(
            "UPDATE OR IGNORE p SET k = {value} WHERE k = {text}",
            "DELETE FROM p WHERE k = {value}",
            "INSERT INTO p VALUES ({value})",
            "INSERT INTO c VALUES ({id})",
        ),
    ),
    "a key to its own table": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, v TEXT, n INT REFERENCES t); CREATE INDEX by_k ON t(k, v)""",
        related=("REPLACE INTO t VALUES (1, 'a', {value}, 2), (2, 'b', {value}, 3), (3, {value}, 'c', {id})",),
    ),
    "a cascading text key to its own table": Schema(
        """CREATE TABLE t(id INT, k TEXT PRIMARY KEY, v TEXT REFERENCES t ON UPDATE CASCADE ON DELETE CASCADE, n INT);
           CREATE INDEX by_v ON t(v)""",
        related=(
            "INSERT INTO t SELECT {id}, {text}, max(k), 1 FROM t",
            "INSERT INTO t VALUES (1, 'a', 'b', 1), (2, 'b', NULL, 2)",
        ),
    ),
    "without rowid, with a key to its own table": Schema(
        "CREATE TABLE t(id INT, k TEXT PRIMARY KEY, v TEXT REFERENCES t(k), n INT) WITHOUT ROWID",
        rowid=False,
        related=(
            "INSERT INTO t SELECT {id}, {text}, max(k), 1 FROM t",
            "INSERT INTO t VALUES (1, 'a', 'b', 1), (2, 'b', NULL, 2)",
        ),
    ),
    "a child with two keys": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, v TEXT COLLATE NOCASE, n INT); CREATE INDEX by_v ON t(v, k);
           CREATE TABLE c(sender REFERENCES t ON DELETE CASCADE, reader REFERENCES t)""",
        related=("INSERT INTO c VALUES ({id}, {id})", "INSERT INTO c SELECT max(id), min(id) FROM t"),
    ),
    "utf-16le": Schema(
        """CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT, v TEXT, n INT);
           CREATE INDEX by_k ON t(k); CREATE INDEX by_v ON t(v)""",
        encoding="UTF-16le",
    ),
    "utf-16be without rowid": Schema(
        "CREATE TABLE t(id INT, k TEXT CHECK (k <> 'b'), v TEXT, n INT, PRIMARY KEY (k, v)) WITHOUT ROWID",
        rowid=False,
        encoding="UTF-16be",
    ),
}
