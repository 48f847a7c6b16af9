"""Migrations that were written for plain text, and run after a conversion. Each runs in a new connection."""

import pytest
from support import BLANK, KINDS, NOT_PRELOADED, urls

pytestmark = pytest.mark.parametrize("options", KINDS)


def migrate(db, sql):
    """Runs statements as the first of a connection, which has not loaded the library. Returns their notices."""
    with db.connect(options=NOT_PRELOADED) as fresh:
        fresh.run(sql)
        return fresh.notices


def enable(db, options, table="t", column="k", model="builtin"):
    db.run("SELECT ztext_enable($1, $2, $3, $4)", table, column, model, options)


def disable_all(db):
    while column := db.rows("SELECT table_name, column_name FROM ztext_columns LIMIT 1"):
        db.run("SELECT ztext_disable($1, $2)", *column[0])


INDEXES = [
    "CREATE INDEX ON t (k text_pattern_ops)",
    "CREATE INDEX ON t (k varchar_pattern_ops DESC NULLS LAST, id)",
    "CREATE INDEX ON t (id, k text_ops)",
    "CREATE UNIQUE INDEX ON t (k pg_catalog.text_pattern_ops) INCLUDE (id)",
    "CREATE INDEX ON t (k bpchar_pattern_ops)",
    'CREATE INDEX ON t (k COLLATE "C")',
    'CREATE INDEX ON t ((k COLLATE "POSIX") DESC)',
    "CREATE INDEX ON t (k COLLATE english)",
    "CREATE UNIQUE INDEX ON t (k COLLATE english)",
    'CREATE INDEX ON t (lower(k COLLATE "C"))',
    "CREATE INDEX ON t (upper(k) text_pattern_ops)",
    "CREATE INDEX ON t (coalesce(k, '') text_pattern_ops)",
    "CREATE INDEX ON t USING hash (k text_pattern_ops)",
    "CREATE INDEX ON t USING brin (k)",
    "CREATE INDEX ON t USING brin (k text_bloom_ops (false_positive_rate = 0.05))",
    "CREATE INDEX ON t USING spgist (k)",
    "CREATE INDEX ON t USING gin (k gin_trgm_ops)",
    "CREATE INDEX ON t USING gin (id, k)",
    "CREATE INDEX ON t USING gist (k gist_trgm_ops (siglen = 16))",
    "CREATE INDEX CONCURRENTLY late ON t (k text_pattern_ops)",
    "CREATE INDEX IF NOT EXISTS late ON t (k varchar_pattern_ops)",
    "ALTER TABLE t ADD EXCLUDE USING gist (k WITH =, id WITH <>)",
]


@pytest.mark.parametrize("type", ["text", "varchar(90)"])
def test_a_new_index_is_the_one_that_a_conversion_would_have_made(db, new_database, type, options):
    def indexes(each):
        return each.column("SELECT indexdef FROM pg_indexes WHERE tablename = 't' ORDER BY indexname")

    with new_database() as early:
        for each in [db, early]:
            each.run("CREATE EXTENSION pg_trgm; CREATE EXTENSION btree_gin; CREATE EXTENSION btree_gist")
            each.run("CREATE COLLATION english (locale = 'en_US.UTF-8')")
            each.run(f"CREATE TABLE t (id int, k {type})")
            each.fill("t", urls(50))
        enable(db, options)
        for statement in INDEXES:
            migrate(db, statement)
            early.run(statement)
        plain = indexes(early)
        enable(early, options)
        assert indexes(db) == indexes(early)
        for each in [db, early]:
            disable_all(each)
        assert indexes(db) == indexes(early) and len(plain) == len(INDEXES) - 1
        db.check_indexes()


def test_a_new_pattern_index_serves_patterns_and_restores(db, new_database, options):
    db.run("CREATE EXTENSION pg_trgm; CREATE TABLE t (id int, k varchar(90)) PARTITION BY HASH (id)")
    db.run("CREATE TABLE part PARTITION OF t FOR VALUES WITH (MODULUS 1, REMAINDER 0)")
    db.fill("t", urls(3000))
    enable(db, options)
    migrate(db, "CREATE INDEX ON t (k varchar_pattern_ops); CREATE INDEX ON t USING gin (k gin_trgm_ops)")
    with new_database(BLANK) as copy:
        db.cluster.psql(db.dump().decode(), copy.name)
        assert copy.schema() == db.schema()
        copy.run("SET enable_seqscan = off")
        for condition in [f"k::text LIKE '{urls(8)[7]}%'", f"k LIKE '%{urls(8)[7][9:]}'"]:
            query = f"SELECT id FROM t WHERE {condition}"
            assert "Index Cond" in copy.plan(query) and copy.one(query) == 7
        disable_all(copy)
        assert "(k varchar_pattern_ops)" in copy.schema()


# Each makes a table c whose column r refers to t.
FOREIGN_KEYS = {
    "in a column": "CREATE TABLE c (r {type} REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE)",
    "in a table": """CREATE TABLE c (n int DEFAULT 1, r {type} COLLATE "C" CHECK (r <> ''),
        FOREIGN KEY (n, r) REFERENCES t (one, k) ON DELETE CASCADE ON UPDATE CASCADE)""",
    "added": """CREATE TABLE c (r {type}); CREATE INDEX ON c (r text_pattern_ops); CREATE VIEW v AS TABLE c;
        INSERT INTO c VALUES ('a'); ALTER TABLE c ADD FOREIGN KEY (r) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE;
        DELETE FROM c""",
    "not valid": """CREATE TABLE c (r {type}); INSERT INTO c VALUES ('missing');
        ALTER TABLE c ADD FOREIGN KEY (r) REFERENCES t (k) ON DELETE CASCADE ON UPDATE CASCADE NOT VALID;
        DELETE FROM c""",
    "new column": """CREATE TABLE c (n int);
        ALTER TABLE c ADD r {type} REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE,
        ADD IF NOT EXISTS n text REFERENCES t""",
    "new column and key": """CREATE TABLE c (n int);
        ALTER TABLE c ADD r {type}, ADD FOREIGN KEY (r) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE""",
    "changed column and key": """CREATE TABLE c (r int);
        ALTER TABLE c ADD CONSTRAINT tie FOREIGN KEY (r) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE NOT VALID,
        ALTER r TYPE {type} USING r::text, VALIDATE CONSTRAINT tie""",
    "replaced key": """CREATE TABLE c (r varchar(5) CONSTRAINT tie REFERENCES t);
        ALTER TABLE c DROP CONSTRAINT tie, ALTER r TYPE {type},
        ADD CONSTRAINT tie FOREIGN KEY (r) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE""",
    "replaced column": """CREATE TABLE c (r int);
        ALTER TABLE c DROP r, ADD r {type} REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE""",
    "copied column": """CREATE TABLE shape (r {type});
        CREATE TABLE c (LIKE shape, FOREIGN KEY (r) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE)""",
    "chain": """CREATE TABLE c (r {type} PRIMARY KEY REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE,
        up {type} REFERENCES c)""",
    "in a schema": """CREATE SCHEMA s CREATE TABLE c (r {type} REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE);
        ALTER TABLE s.c SET SCHEMA public""",
    "partitioned": """CREATE TABLE c (n int DEFAULT 0, r {type}) PARTITION BY LIST (n);
        CREATE TABLE c0 PARTITION OF c DEFAULT;
        ALTER TABLE c ADD FOREIGN KEY (r) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE""",
}

KEYS = """CREATE TABLE t (k varchar(9) PRIMARY KEY, one int DEFAULT 1, UNIQUE (one, k));
    INSERT INTO t VALUES ('a'), ('b'), ('c')"""


def assert_key_holds(db):
    db.run("INSERT INTO c (r) VALUES ('a'), ('b')")
    db.fails("INSERT INTO c (r) VALUES ('x')", state="23503", message="foreign key")
    db.run("DELETE FROM t WHERE k IN ('a', 'c'); UPDATE t SET k = 'B'")
    assert db.column("SELECT r FROM c") == ["B"]


@pytest.mark.parametrize("type", ["text", "varchar", "varchar(9)"])
@pytest.mark.parametrize("name", FOREIGN_KEYS)
def test_a_new_foreign_key_holds_and_goes_back_as_it_was_written(db, new_database, name, type, options):
    with new_database() as twin:
        for each in [db, twin]:
            each.run(KEYS)
        enable(db, options)
        for each in [db, twin]:
            migrate(each, FOREIGN_KEYS[name].format(type=type))
            assert_key_holds(each)
        assert db.type_of("t", "k").startswith("ztext")
        disable_all(db)
        assert db.schema() == twin.schema()


def test_a_referring_text_column_can_become_a_varchar(db, options):
    db.run(KEYS)
    enable(db, options)
    migrate(db, FOREIGN_KEYS["in a column"].format(type="text"))
    assert "decompresses" in migrate(db, "ALTER TABLE c ALTER r TYPE varchar(20)")[0]
    assert db.type_of("c", "r") == "character varying(20)"
    assert_key_holds(db)


def test_a_statement_that_is_run_in_phases_fails_as_a_whole(db, options):
    db.run(f"{KEYS}; CREATE TABLE c (r text CONSTRAINT tie REFERENCES t); INSERT INTO c VALUES ('a')")
    enable(db, options)
    before = db.schema()
    statement = "ALTER TABLE c DROP CONSTRAINT tie, ALTER r TYPE varchar USING 'x', ADD FOREIGN KEY (r) REFERENCES t"
    db.fails(statement, state="23503", message="foreign key")
    assert db.schema() == before and db.rows("TABLE c") == [("a",)]


LATER_CHANGES = {
    "renamed": ["ALTER INDEX old RENAME TO older", "ALTER TABLE older RENAME TO oldest"],
    "dropped": ["DROP INDEX old", "CREATE INDEX old ON t (k)"],
    "swapped": [
        "CREATE INDEX alone ON c0 (k text_pattern_ops)",
        "CREATE INDEX CONCURRENTLY new ON c0 (k)",
        "DROP INDEX CONCURRENTLY alone",
        "ALTER INDEX new RENAME TO alone",
    ],
    "detached": [
        "CREATE TABLE c1 PARTITION OF t FOR VALUES IN (1)",
        "ALTER TABLE t DETACH PARTITION c0",
        "ALTER TABLE t DETACH PARTITION c1 CONCURRENTLY",
    ],
    "disinherited": [
        "CREATE TABLE child () INHERITS (base)",
        "CREATE INDEX ON child (k text_pattern_ops)",
        "ALTER TABLE child NO INHERIT base",
    ],
}


@pytest.mark.parametrize("name", LATER_CHANGES)
def test_columns_and_indexes_go_back_as_later_migrations_left_them(db, new_database, name, options):
    with new_database() as twin:
        for each in [db, twin]:
            each.run("""
                CREATE TABLE base (id int, k varchar COLLATE "POSIX");
                CREATE TABLE t (LIKE base) PARTITION BY LIST (id); CREATE TABLE c0 PARTITION OF t FOR VALUES IN (0);
                CREATE INDEX old ON t (k varchar_pattern_ops)""")
        for table in ["t", "base"]:
            enable(db, options, table)
        for each in [db, twin]:
            for statement in LATER_CHANGES[name]:
                migrate(each, statement)
        disable_all(db)
        assert db.schema() == twin.schema()


def test_an_adapted_index_that_a_constraint_adopts_goes_back(db, options):
    db.run("CREATE TABLE t (k text); INSERT INTO t VALUES ('a')")
    enable(db, options)
    migrate(db, "CREATE UNIQUE INDEX one ON t (k varchar_ops); ALTER TABLE t ADD UNIQUE USING INDEX one")
    disable_all(db)
    db.fails("INSERT INTO t VALUES ('a')", state="23505", message='"one"')


def test_a_new_column_with_a_foreign_key_does_not_rewrite_its_table(db, options):
    db.run(f"{KEYS}; CREATE TABLE c (n int); INSERT INTO c VALUES (1)")
    enable(db, options)
    file = db.one("SELECT pg_relation_filenode('c')")
    migrate(db, "ALTER TABLE c ADD r varchar(9) DEFAULT 'a' REFERENCES t")
    assert db.one("SELECT pg_relation_filenode('c')") == file
    assert db.rows("TABLE c") == [(1, "a")]


def test_a_new_partition_key_can_refer_to_a_key(db, options):
    db.run(KEYS)
    enable(db, options)
    migrate(
        db,
        """CREATE TABLE c (r varchar(9) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE) PARTITION BY HASH (r);
           CREATE TABLE c0 PARTITION OF c FOR VALUES WITH (MODULUS 1, REMAINDER 0)""",
    )
    assert_key_holds(db)


@pytest.mark.parametrize("type", ["text", "varchar(9)"])
def test_a_converted_column_can_refer_to_a_plain_key(db, type, options):
    db.run(f"CREATE TABLE c (r {type}); {KEYS}")
    enable(db, options, "c", "r")
    migrate(db, "ALTER TABLE c ADD FOREIGN KEY (r) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE")
    assert_key_holds(db)


def test_columns_of_two_models_can_be_tied(db, url_model, options):
    db.run(f"CREATE TABLE c (r text); {KEYS}")
    enable(db, options)
    enable(db, options, "c", "r", url_model)
    migrate(db, "ALTER TABLE c ADD FOREIGN KEY (r) REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE")
    assert_key_holds(db)


def test_an_owner_migrates_without_a_grant_and_in_any_isolation_level(db, options):
    owner = f"{db.name}_owner"
    db.run(f"CREATE ROLE {owner}; GRANT CREATE ON SCHEMA public TO {owner}; SET ROLE {owner}; {KEYS}; RESET ROLE")
    enable(db, options)
    statements = FOREIGN_KEYS["added"].format(type="varchar(9)")
    migrate(db, f"BEGIN ISOLATION LEVEL REPEATABLE READ; SET ROLE {owner}; {statements}; COMMIT")
    assert_key_holds(db)


def test_a_migration_under_an_outdated_snapshot_is_told_to_try_again(db, options):
    db.run(f"CREATE TABLE c (r varchar(9)); {KEYS}")
    enable(db, options)
    with db.connect() as migrating:
        migrating.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        db.run("ALTER TABLE c ADD CHECK (r < 'x')")
        migrating.fails("ALTER TABLE c ADD FOREIGN KEY (r) REFERENCES t", state="40001", message="schema of .* changed")


def test_a_foreign_key_that_cannot_be_adapted_is_refused_with_the_reason(db, options):
    db.run(f"CREATE TABLE c (r varchar(9)) PARTITION BY HASH (r); {KEYS}")
    enable(db, options)
    reason = "this statement must convert column r of public.c: .* is in a partition key"
    db.fails("ALTER TABLE c ADD FOREIGN KEY (r) REFERENCES t", state="0A000", message=reason)


def test_a_setting_turns_it_off_and_a_broken_key_is_still_refused(db, installation, options):
    db.run(KEYS)
    enable(db, options)
    db.run("SET ztext.adapt_migrations = off")
    assert db.attempt("CREATE INDEX ON t (k text_pattern_ops)") == "42804"
    assert db.attempt("CREATE TABLE c (r varchar REFERENCES t)") == "42804"
    broken = "42P21" if installation.major < 18 else "XX000"
    assert db.attempt("CREATE TABLE c (r text REFERENCES t)") == ([] if options else broken)


ROW = "INSERT INTO c VALUES (1, 'c', 'x')"
CHILDREN = {
    "attached": "CREATE TABLE c ({columns}); " + ROW + "; ALTER TABLE t ATTACH PARTITION c DEFAULT",
    "declared": "CREATE TABLE c ({columns}) INHERITS (t); " + ROW,
    "adopted": "CREATE TABLE c ({columns}); " + ROW + "; ALTER TABLE c INHERIT t",
}


@pytest.mark.parametrize("later", [False, True])
@pytest.mark.parametrize("type", ["text", 'varchar COLLATE "C"', "varchar(9)"])
@pytest.mark.parametrize("name", CHILDREN)
def test_a_plain_table_becomes_a_partition_or_a_child(db, new_database, url_model, name, type, later, options):
    check = "CONSTRAINT listed CHECK (k NOT IN ('no', 'never') AND k <> 'nope' AND length(k) < 5)"
    columns = f"id int, k {type}, j text"
    with new_database() as twin:
        if options:
            twin.run("CREATE TEMP TABLE both_kinds (k text)")
            enable(twin, options, "both_kinds", "k", url_model)
        for each in [db, twin]:
            each.run(f"CREATE TABLE t ({columns}) {'PARTITION BY LIST (id)' if name == 'attached' else ''}")
            each.run("CREATE INDEX ON t (k text_pattern_ops)")
            if not later:
                each.run(f"ALTER TABLE t ADD {check}")
        enable(db, options)
        enable(db, options, "t", "j", url_model)
        for each in [db, twin]:
            if later:
                each.run(f"ALTER TABLE t ADD {check}")
            migrate(each, CHILDREN[name].format(columns=columns if name == "declared" else f"{columns}, {check}"))
        assert db.rows("SELECT * FROM t WHERE k = 'c'") == [(1, "c", "x")]
        assert db.type_of("c", "k") == db.type_of("t", "k") != type
        db.fails("INSERT INTO c VALUES (1, 'no')", state="23514", message="listed")
        db.run("SELECT ztext_disable('t', 'k'), ztext_disable('t', 'j')")
        assert later or db.schema() == twin.schema()


@pytest.mark.parametrize(
    "own, inherited",
    [("k <> 'a'", "k <> '(a)'"), ("(k = 'a' OR id = 1) AND id > 0", "k = 'a' OR (id = 1 AND id > 0)")],
)
def test_a_partition_whose_check_means_something_else_is_refused(db, own, inherited, options):
    db.run(f"CREATE TABLE t (id int, k text CONSTRAINT c CHECK ({inherited})) PARTITION BY LIST (id)")
    db.run(f"CREATE TABLE c (id int, k text CONSTRAINT c CHECK ({own}))")
    enable(db, options)
    db.fails("ALTER TABLE t ATTACH PARTITION c DEFAULT", state="42804", message="different definition")


@pytest.mark.parametrize("parent", ["plain", "other model", "other kind"])
def test_a_converted_table_becomes_a_partition(db, url_model, parent, options):
    db.run("CREATE TABLE t (id int, k text) PARTITION BY LIST (id); CREATE TABLE c AS SELECT 1 AS id, 'a' AS k")
    enable(db, options, "c", "k", url_model)
    if parent != "plain":
        enable(db, options if parent == "other model" else KINDS[not options])
    migrate(db, "ALTER TABLE t ATTACH PARTITION c DEFAULT")
    assert db.rows("TABLE t") == [(1, "a")]


def test_raising_the_limit_rewrites_nothing(db, options):
    db.run("CREATE TABLE t (k varchar(3) PRIMARY KEY CHECK (k <> 'no')); INSERT INTO t VALUES ('abc')")
    enable(db, options)
    type = db.one("SELECT pg_typeof(k)::text FROM t")
    files = "SELECT pg_relation_filenode('t'), pg_relation_filenode('t_pkey')"
    before = db.rows(files)
    for limit in ["(3)", "(5)"]:
        migrate(db, f"ALTER TABLE t ALTER k TYPE {type}{limit}")
    assert db.rows(files) == before
    db.run("INSERT INTO t VALUES ('abcde')")
    db.fails("INSERT INTO t VALUES ('abcdef')", state="22001", message="too long")
    db.fails(f"ALTER TABLE t ALTER k TYPE {type}(4)", state="22001", message="too long")
    cut = f"SELECT k::{type}(2), nullif(k::text, '')::{type}(2) FROM t WHERE k = 'abc'"
    assert db.rows(cut) == [("ab", "ab")]
    migrate(db, f"ALTER TABLE t ALTER k TYPE {type}")
    assert db.rows(files) == before


@pytest.mark.parametrize("new", ["varchar(150)", "text", "int USING length(k)"])
def test_a_plain_type_decompresses_and_says_so(db, new_database, new, options):
    with new_database() as twin:
        for each in [db, twin]:
            each.run("CREATE TABLE t (k varchar(30) UNIQUE); INSERT INTO t VALUES ('a')")
            if "int" not in new:
                each.run("ALTER TABLE t ADD CHECK (k <> ''); CREATE INDEX ON t (k varchar_pattern_ops)")
                each.run("CREATE TABLE c (r varchar(30) REFERENCES t (k))")
        enable(db, options)
        said = [migrate(each, f"ALTER TABLE t ALTER k TYPE {new}") for each in [db, twin]]
        assert said[0][0].startswith("ztext: this statement decompresses public.t.k") and said[1] == []
        assert db.rows("TABLE t") == twin.rows("TABLE t")
        assert db.schema() == twin.schema()
        assert db.rows("TABLE ztext_internal.originals") == []


def test_a_signature_that_names_a_columns_type_finds_its_old_function(db, options):
    define = """
        CREATE OR REPLACE FUNCTION f(x t.k%TYPE) RETURNS t.k%TYPE LANGUAGE sql AS $$SELECT '{0}'$$;
        CREATE OR REPLACE FUNCTION g(OUT x t.k%TYPE, OUT n int) RETURNS SETOF record RETURN ('{0}'::varchar, 1);
        DROP FUNCTION IF EXISTS h(int, t.k%TYPE);
        CREATE FUNCTION h(int, t.k%TYPE) RETURNS text LANGUAGE sql AS $$SELECT '{0}'$$
    """
    db.run("CREATE TABLE t (k varchar(9)); INSERT INTO t VALUES ('a');" + define.format("first"))
    for word, call in [("second", f"enable('t', 'k', NULL, '{options}')"), ("third", "disable('t', 'k')")]:
        db.run(f"SELECT ztext_{call}")
        migrate(db, define.format(word))
        assert db.rows("SELECT f('a'), f(k), (g()).x, h(1, 'a'), h(1, k) FROM t") == [(word,) * 5]
        assert db.one("SELECT count(*) FROM pg_proc WHERE proname IN ('f', 'g', 'h')") == 3


def test_an_error_in_a_migration_is_the_servers_own(db, options):
    db.run("CREATE TABLE t (k text PRIMARY KEY); CREATE VIEW v AS TABLE t")
    statements = ["CREATE INDEX ON t (lower(nope))", "CREATE OR REPLACE VIEW v AS SELECT nope FROM t"]
    statements += ["CREATE INDEX ON t (nope)", "CREATE TABLE c (k text REFERENCES t (nope))"]

    def errors():
        found = [db.fails(statement, state="42703", message="nope") for statement in statements]
        return [(error.message_primary, error.statement_position) for error in found]

    with db.settings(**{"ztext.adapt_migrations": "off"}):
        plain = errors()
    enable(db, options)
    assert errors() == plain


def test_a_prepared_migration_is_adapted_each_time(db, options):
    db.run(f"""{KEYS}; CREATE FUNCTION step() RETURNS void LANGUAGE plpgsql AS $$ BEGIN
        CREATE TABLE c (r varchar(9) REFERENCES t); CREATE INDEX ON c (r varchar_pattern_ops); DROP TABLE c; END $$""")
    for call in [f"enable('t', 'k', NULL, '{options}')", "disable('t', 'k')"] * 2:
        db.run(f"SELECT ztext_{call}; SELECT step(), step()")
        assert db.one("SELECT to_regclass('c')") is None
