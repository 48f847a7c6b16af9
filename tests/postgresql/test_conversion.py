"""ztext_enable, ztext_retrain and ztext_disable."""

import re

import pytest
from support import AWKWARD, MANY, urls

TEXTS = AWKWARD + urls(1500)

# Each has a table t (id, k), a statement that it must go on refusing, and the SQLSTATE of that.
SCHEMAS = {
    "primary key": ("CREATE TABLE t (id int, k text PRIMARY KEY)", "INSERT INTO t VALUES (0, 'a')", "23505"),
    "varchar": ("CREATE TABLE t (id int, k varchar NOT NULL DEFAULT 'd')", "INSERT INTO t VALUES (0, NULL)", "23502"),
    "length limit": (
        "CREATE TABLE t (id int, k varchar(90) DEFAULT 'x' || 1 UNIQUE)",
        "INSERT INTO t VALUES (0, repeat('é', 91))",
        "22001",
    ),
    "checks": (
        """CREATE TABLE t (id int, k varchar(90) CONSTRAINT listed CHECK (k NOT IN ('no', 'it''s k') AND k <> 'k'),
               CHECK (length(k) < 80 OR coalesce(k, '') LIKE 'https:%'), CHECK (k COLLATE "C" >= '' AND 'no' <> k));
           ALTER TABLE t ADD CHECK (k !~ '^bad' OR k IS NULL) NOT VALID;
           COMMENT ON CONSTRAINT listed ON t IS 'kept'""",
        "INSERT INTO t VALUES (0, 'it''s k')",
        "23514",
    ),
    "collation": (
        """CREATE TABLE t (id int, k text COLLATE "C" CHECK (k <> 'É' OR lower(k) <> k));
           CREATE UNIQUE INDEX ON t (lower(k), id) WHERE k > 'B'; CREATE INDEX ON t (k COLLATE "default")""",
        "INSERT INTO t VALUES (0, 'É')",
        "23514",
    ),
    "indexes": (
        """CREATE EXTENSION pg_trgm; CREATE TABLE t (id int, k varchar(90) NOT NULL);
           CREATE INDEX ON t (k varchar_pattern_ops DESC NULLS LAST, id); CREATE INDEX ON t (id, k COLLATE "C");
           CREATE INDEX ON t USING hash (k); CREATE INDEX ON t USING brin (k); CREATE INDEX ON t USING spgist (k);
           CREATE INDEX ON t USING gin (k gin_trgm_ops); CREATE INDEX ON t USING gist (k gist_trgm_ops (siglen = 16));
           CREATE INDEX ON t USING gin (to_tsvector('simple', k)); CREATE INDEX ON t (id) INCLUDE (k);
           CREATE INDEX "odd (name), k" ON t ((k || ', )'), substr(k, 1, 2)) WITH (fillfactor = 50);
           COMMENT ON INDEX "odd (name), k" IS 'kept'; ALTER INDEX "odd (name), k" ALTER 1 SET STATISTICS 7;
           CREATE UNIQUE INDEX ident ON t (k text_pattern_ops);
           ALTER TABLE t REPLICA IDENTITY USING INDEX ident, CLUSTER ON ident""",
        "INSERT INTO t VALUES (0, 'a')",
        "23505",
    ),
    "exclusion": (
        """CREATE EXTENSION btree_gist;
           CREATE TABLE t (id int, k text, EXCLUDE USING gist (k WITH =, int4range(id, id + 2) WITH &&)
               WITH (fillfactor = 70) WHERE (k <> 'free') DEFERRABLE)""",
        "INSERT INTO t VALUES (1, '')",
        "23P01",
    ),
    "column settings": (
        """CREATE TABLE t (id int, k text COMPRESSION pglz NOT NULL);
           ALTER TABLE t ALTER k SET STORAGE MAIN, ALTER k SET STATISTICS 5, ALTER k SET (n_distinct = -1);
           CREATE STATISTICS s ON id, k FROM t; ALTER STATISTICS s SET STATISTICS 900;
           ALTER STATISTICS s OWNER TO pg_database_owner;
           COMMENT ON COLUMN t.k IS 'kept'; GRANT SELECT (k) ON t TO PUBLIC""",
        "INSERT INTO t VALUES (0, NULL)",
        "23502",
    ),
    "foreign keys": (
        """CREATE TABLE t (id int, k text UNIQUE, up varchar(99) REFERENCES t (k),
               PRIMARY KEY (id) INCLUDE (k), UNIQUE (id, k));
           CREATE TABLE by_id (id int REFERENCES t);
           CREATE TABLE child (id int, r text UNIQUE, FOREIGN KEY (id, r) REFERENCES t (id, k) MATCH FULL
               ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED);
           CREATE TABLE grandchild (g varchar CONSTRAINT link REFERENCES child (r));
           COMMENT ON CONSTRAINT link ON grandchild IS 'kept'""",
        "INSERT INTO grandchild VALUES ('a')",
        "23503",
    ),
    "partitions": (
        """CREATE TABLE codes (k varchar(90) PRIMARY KEY);
           CREATE TABLE t (id int, k varchar(90) CHECK (k <> 'no'), r varchar(90) REFERENCES codes,
               UNIQUE (id, k) WITH (fillfactor = 60) DEFERRABLE, PRIMARY KEY (k, id)) PARTITION BY RANGE (id);
           CREATE TABLE low PARTITION OF t FOR VALUES FROM (0) TO (100);
           CREATE TABLE high PARTITION OF t DEFAULT PARTITION BY HASH (id);
           CREATE TABLE high_0 PARTITION OF high FOR VALUES WITH (MODULUS 2, REMAINDER 0);
           CREATE TABLE high_1 (gone int, r varchar(90), id int NOT NULL,
               k varchar(90) CONSTRAINT t_k_not_null NOT NULL CONSTRAINT t_k_check CHECK (k <> 'no'));
           ALTER TABLE high_1 DROP gone;
           ALTER TABLE high ATTACH PARTITION high_1 FOR VALUES WITH (MODULUS 2, REMAINDER 1);
           CREATE INDEX own_name ON low (k); CREATE INDEX ON t (k); CREATE INDEX ON t (k text_pattern_ops);
           CREATE INDEX ON t (upper(k)); CREATE INDEX ON high_0 (k, id); COMMENT ON INDEX own_name IS 'kept';
           ALTER TABLE low ADD CHECK (k < 'zz' OR k >= 'zz'), ALTER k SET DEFAULT 'low';
           CREATE TABLE refs (id int, k text, FOREIGN KEY (k, id) REFERENCES t) PARTITION BY LIST (id);
           CREATE TABLE refs_0 PARTITION OF refs DEFAULT;
           ALTER TABLE refs_0 RENAME CONSTRAINT refs_k_id_fkey TO own_link""",
        "INSERT INTO refs VALUES (1, 'missing')",
        "23503",
    ),
    "inheritance": (
        """CREATE TABLE t (id int, k text CONSTRAINT c CHECK (k <> 'no'), CHECK (k <> 'nope') NO INHERIT);
           CREATE TABLE heir (CONSTRAINT c CHECK (k <> 'no'), UNIQUE (k)) INHERITS (t);
           CREATE TABLE second () INHERITS (heir)""",
        "INSERT INTO second VALUES (0, 'no')",
        "23514",
    ),
    "repeated not null": (
        """CREATE TABLE t (id int, k text PRIMARY KEY); CREATE TABLE heir (k text NOT NULL) INHERITS (t);
           CREATE TABLE second () INHERITS (heir)""",
        "INSERT INTO second VALUES (0, NULL)",
        "23502",
    ),
}


@pytest.mark.parametrize("name", SCHEMAS)
def test_rows_and_constraints_hold_and_the_schema_comes_back(db, url_model, name):
    schema, refused, state = SCHEMAS[name]
    db.run(schema)
    db.fill("t (id, k)", TEXTS)
    db.run("CREATE EXTENSION amcheck")
    before = db.schema()
    indexes = """SELECT relname, indisvalid FROM pg_index JOIN pg_class ON oid = indexrelid
                 WHERE relnamespace = 'public'::regnamespace ORDER BY 1"""
    indexes_before = db.rows(indexes)
    for call, type in [
        (f"ztext_enable('t', 'k', '{url_model}')", "url"),
        ("ztext_retrain('t', 'k', 'builtin')", "ztext"),
        ("ztext_disable('t', 'k')", "text|character varying"),
    ]:
        db.run(f"SELECT {call}")
        assert re.fullmatch(rf"({type})(\(90\))?", db.type_of("t", "k"))
        assert db.column("SELECT k FROM t ORDER BY id") == TEXTS
        assert db.rows(indexes) == indexes_before
        db.fails(refused, state=state, message=".")
        db.check_indexes()
    assert db.schema() == before
    assert db.rows("TABLE ztext_columns") == db.rows("TABLE ztext_internal.originals") == []


@pytest.fixture
def table(db):
    db.run("CREATE TABLE t (id int, k text PRIMARY KEY)")
    db.fill("t", TEXTS)


@pytest.fixture
def large_table(db):
    db.run("CREATE TABLE t (id int, k text PRIMARY KEY)")
    db.fill("t", urls(MANY))


def test_enable_trains_a_model_and_reports(db, large_table):
    size = "SELECT pg_total_relation_size('t')"
    before = db.one(size)
    model = db.one("SELECT ztext_enable('t', 'k')")
    assert db.type_of("t", "k") == f"ztext_{model}"
    assert db.rows("TABLE ztext_columns") == [("public", "t", "k", model)]
    assert db.notices[0] == "ztext_enable: training a model on public.t.k"
    assert "ztext_enable: rewriting public.t and its indexes" in db.notices
    assert db.notices[-1].endswith(f": {before - db.one(size)} bytes saved")
    assert db.one("SELECT ztext_verify('t', 'k')") == MANY
    assert db.one("SELECT count(*) FROM pg_stats WHERE tablename = 't' AND attname = 'k'") == 1


@pytest.mark.parametrize("rows", [[], [None], ["a few words"]])
def test_a_small_table_takes_the_builtin_model(db, rows):
    db.run("CREATE TABLE t (id int, k text)")
    db.fill("t", rows)
    assert db.one("SELECT ztext_enable('t', 'k')") == "builtin"


def test_enable_again_only_returns_the_model(db, large_table):
    db.run("CREATE TABLE other (k text)")
    model = db.one("SELECT ztext_enable('other', 'k', ztext_enable('t', 'k'))")
    file = db.one("SELECT pg_relation_filenode('t')")
    assert db.one("SELECT ztext_enable('t', 'k')") == db.one("SELECT ztext_enable('t', 'k', upper($1))", model) == model
    assert db.one("SELECT ztext_retrain('t', 'k', $1)", model) == model
    assert db.one("SELECT pg_relation_filenode('t')") == file
    assert db.type_of("other", "k") == db.type_of("t", "k")
    db.fails("SELECT ztext_enable('t', 'k', 'builtin')", state="55000", message=f"already has model {model}")


def test_retrain_learns_from_todays_rows_and_keeps_the_old_model(db, large_table):
    db.run("CREATE TABLE child (k text REFERENCES t)")
    old = db.one("SELECT ztext_enable('child', 'k')")
    db.run("TRUNCATE t, child; INSERT INTO t SELECT n, 'SKU#' || n || '#WAREHOUSE-Q' FROM generate_series(1, 9999) n")
    stored = "SELECT sum(pg_column_size(k)) FROM t"
    before = db.one(stored)
    new = db.one("SELECT ztext_retrain('t', 'k')")
    assert db.one(stored) < before / 2
    assert db.column("SELECT model FROM ztext_columns") == [new, new]
    assert {old, new} < set(db.column("SELECT model FROM ztext_models"))


def test_what_was_added_while_compressed_lets_go_of_the_type(db, table, url_model):
    db.run(f"""
        SELECT ztext_enable('t', 'k', '{url_model}');
        ALTER TABLE t ALTER k SET DEFAULT 'x''::url', ADD CHECK (k NOT IN ('no', '::url') AND '' <= k);
        CREATE INDEX ON t (coalesce(k, 'none')) WHERE k > 'h';
        SELECT ztext_retrain('t', 'k', 'builtin'), ztext_drop_type('url'), ztext_disable('t', 'k');
        DROP EXTENSION ztext
    """)
    assert db.one("INSERT INTO t DEFAULT VALUES RETURNING k") == "x'::url"
    db.fails("INSERT INTO t VALUES (0, '::url')", state="23514", message="check")


@pytest.mark.parametrize("type", ["text", "varchar(9)", 'text COLLATE "C"'])
def test_queries_still_match_partial_and_expression_indexes(db, url_model, type):
    db.run(f"""
        CREATE TABLE t (id int, k {type});
        CREATE UNIQUE INDEX open ON t (id) WHERE k IN ('new', 'open');
        CREATE INDEX lowered ON t (lower(k)) WHERE k IS NOT NULL;
        CREATE INDEX late ON t ((-id)) WHERE k > 'x';
        INSERT INTO t VALUES (1, 'new'); SET enable_seqscan = off
    """)
    upsert = "INSERT INTO t VALUES (1, 'open') ON CONFLICT (id) WHERE k IN ('new', 'open') DO NOTHING"
    for call in ["enable('t', 'k')", f"retrain('t', 'k', '{url_model}')", "disable('t', 'k')"]:
        db.run(f"SELECT ztext_{call}")
        assert db.run(upsert).rowcount == 0
        assert "lowered" in db.plan("SELECT * FROM t WHERE lower(k) = 'new' AND k IS NOT NULL")
        assert "late" in db.plan("SELECT * FROM t WHERE -id = 1 AND k > 'y'")


@pytest.mark.parametrize("options", ["", "keep_collation"])
@pytest.mark.parametrize(
    "check",
    ["coalesce(k, j) <> 'x'", "nullif(k, j) <> 'x'", "greatest(k, j) <> 'x'", "CASE WHEN true THEN k END < 'x'"]
    + ["ARRAY[k] <> '{x}'", "'x' > k", "(k, 1) < ('x', 1)", "k <> ALL ('{x}')", "'x'::char(2) <> k"],
)
def test_a_check_that_was_added_later_follows_its_columns(db, url_model, check, options):
    db.run("CREATE TABLE t (k text, j text); INSERT INTO t VALUES ('a', 'b')")
    db.run("SELECT ztext_enable('t', 'k', $1, $2), ztext_enable('t', 'j', $1, $2)", url_model, options)
    db.run(f"ALTER TABLE t ADD CHECK ({check})")
    for call in ["retrain('t', 'k', 'builtin')", "disable('t', 'k')", "disable('t', 'j')"]:
        db.run(f"SELECT ztext_{call}")
        db.fails("INSERT INTO t VALUES ('x', 'b')", state="23514", message="check")
    db.run("SELECT ztext_drop_type(type_name) FROM ztext_models; DROP EXTENSION ztext")


def test_a_collate_clause_beside_a_column_of_another_collation(db):
    db.run("""
        CREATE TABLE t (k text COLLATE "C" CHECK (k < 'c' COLLATE "default") CHECK ('c' COLLATE "default" > k));
        CREATE STATISTICS s ON (k COLLATE "POSIX"), (k < 'b') FROM t
    """)
    db.fails("SELECT ztext_enable('t', 'k')", state="0A000", message="statistics object .*s gives column")
    db.run("DROP STATISTICS s; SELECT ztext_enable('t', 'k'); INSERT INTO t VALUES ('B')")
    db.fails("INSERT INTO t VALUES ('D')", state="23514", message="check")


def test_two_columns_of_one_check_are_converted_apart(db, url_model):
    db.run("""CREATE TABLE t (a text COLLATE "C", b text COLLATE "C", CHECK (a < b), UNIQUE (a, b))""")
    before = db.schema()
    for call in ["enable('t', 'a')", f"enable('t', 'b', '{url_model}')", "disable('t', 'a')", "disable('t', 'b')"]:
        db.run(f"SELECT ztext_{call}; DELETE FROM t; INSERT INTO t VALUES ('B', 'a')")
        db.fails("INSERT INTO t VALUES ('a', 'B')", state="23514", message="check")
    assert db.schema() == before


def test_a_generated_column_is_converted(db):
    db.run("CREATE TABLE t (id int, k text GENERATED ALWAYS AS ('row ' || id::text) STORED); INSERT INTO t VALUES (1)")
    before = db.schema()
    db.run("SELECT ztext_enable('t', 'k'); INSERT INTO t VALUES (2); SELECT ztext_disable('t', 'k')")
    assert db.column("SELECT k FROM t ORDER BY id") == ["row 1", "row 2"]
    assert db.schema() == before


def test_names_that_need_quoting(db):
    table, column = '"My ""s%"."order; --"', '"Key ""(k)"" \\ é"'
    db.run(f"""
        CREATE SCHEMA "My ""s%";
        CREATE TABLE {table} (id int, {column} text UNIQUE CHECK ({column} <> 'no'), k text, "K" text);
        CREATE INDEX ON {table} (lower({column}), {column} text_pattern_ops)
    """)
    db.fill(f"{table} (id, {column})", TEXTS)
    db.run("SET quote_all_identifiers = on; SET standard_conforming_strings = off")
    for name in [column, "K"]:
        db.run("SELECT ztext_enable($1, $2)", table, name)
    assert set(db.column("SELECT column_name FROM ztext_columns")) == {"k", 'Key "(k)" \\ é'}
    assert db.one("SELECT ztext_verify($1, $2)", table, 'Key "(k)" \\ é') == len(TEXTS)
    db.run("SELECT ztext_disable($1, $2)", table, column)
    assert db.column(f"SELECT {column} FROM {table} ORDER BY id") == TEXTS


def test_disable_follows_renames(db):
    db.run("""
        CREATE TABLE t (k varchar COLLATE "POSIX"); CREATE INDEX i ON t (k varchar_pattern_ops);
        SELECT ztext_enable('t', 'k');
        CREATE SCHEMA s; ALTER TABLE t RENAME k TO key; ALTER TABLE t RENAME TO u; ALTER TABLE u SET SCHEMA s;
        SELECT ztext_disable('s.u', 'key')
    """)
    assert 'key character varying COLLATE pg_catalog."POSIX"' in db.schema()
    assert "(key varchar_pattern_ops)" in db.schema()


def test_an_index_stays_in_its_tablespace(db):
    db.run("SET allow_in_place_tablespaces = on")
    db.run(f"CREATE TABLESPACE {db.name} LOCATION ''")
    db.run(f"CREATE TABLE t (k text); CREATE INDEX ON t (lower(k)) TABLESPACE {db.name}; CREATE INDEX ON t (upper(k))")
    before = db.schema()
    db.run("BEGIN; SELECT ztext_enable('t', 'k'), ztext_disable('t', 'k')")
    assert db.one("SHOW default_tablespace") == ""
    db.run("COMMIT")
    assert db.schema() == before
    db.run("DROP TABLE t")
    db.run(f"DROP TABLESPACE {db.name}")


@pytest.mark.parametrize(
    "schema, state, reason",
    [
        ("CREATE TABLE t (k text); CREATE PUBLICATION p FOR TABLE t WHERE (k > '')", "2BP01", "publication"),
        ("CREATE TABLE t (k text); CREATE TABLE nested (rows t[])", "0A000", "column rows .* uses its row type"),
        ("CREATE TABLE t (k text) PARTITION BY LIST (k)", "0A000", "partition key"),
        ("CREATE TABLE t (k text) PARTITION BY LIST (lower(k))", "0A000", "partition key"),
        ("CREATE TABLE p (k text); CREATE TABLE t () INHERITS (p)", "42P16", "is inherited"),
        ("CREATE TYPE shape AS (k text); CREATE TABLE t OF shape", "42809", "is in a typed table"),
        ("CREATE TABLE t (k char(3))", "42804", "has type character"),
        ("CREATE DOMAIN d AS text; CREATE TABLE t (k text UNIQUE, r d REFERENCES t (k))", "42804", "t.r has type"),
        ("CREATE VIEW t AS SELECT '' AS k", "42809", "not an ordinary or partitioned table"),
    ],
)
def test_refusals_give_a_reason_and_a_hint(db, schema, state, reason):
    db.run(schema)
    before = db.schema()
    assert db.fails("SELECT ztext_enable('t', 'k')", state=state, message=f"^ztext_enable: .*{reason}").message_hint
    assert db.schema() == before


@pytest.mark.parametrize(
    "call, state, message",
    [
        ("ztext_enable('t', 'nope')", "42703", 'ztext_enable: column "nope" of public.t does not exist'),
        ("ztext_enable('t', 'ctid')", "42703", "does not exist"),
        ("ztext_enable('t', NULL)", "22004", "ztext_enable: .*NULL"),
        ("ztext_enable('t', 'k', 'nope')", "22023", "ztext_enable: unknown model"),
        ("ztext_enable('t', 'k', '0123456789abcdef')", "42704", "ztext_enable: unknown model"),
        ("ztext_enable('t', 'k', NULL, 'fast')", "22023", "ztext_enable: unknown option"),
        ("ztext_retrain('t', 'k')", "55000", "ztext_retrain: column public.t.k is not compressed"),
        ("ztext_disable('t', 'k')", "55000", "ztext_disable: column public.t.k is not compressed"),
        ("ztext_verify('t', 'k')", "55000", "ztext_verify: column public.t.k is not compressed"),
        ("ztext_advise(NULL)", "22004", "ztext_advise: .*NULL"),
    ],
)
def test_errors(shared, call, state, message):
    with shared.connection.transaction(force_rollback=True):
        shared.run("CREATE TABLE t (k text)")
        shared.fails(f"SELECT {call}", state=state, message=message)


def test_a_failure_halfway_changes_nothing(db, table):
    db.run("CREATE TYPE wrapper AS (row t); CREATE TABLE nested (w wrapper)")
    before = db.schema()
    db.fails("SELECT ztext_enable('t', 'k')", state="0A000", message="ztext_enable: .*uses its row type")
    assert db.schema() == before


def test_row_security_hides_no_key_from_its_owners_conversion(db):
    owner = f"{db.name}_owner"
    db.run(f"""
        CREATE ROLE {owner}; GRANT CREATE ON SCHEMA public TO {owner};
        GRANT EXECUTE ON FUNCTION ztext_enable TO {owner};
        SET ROLE {owner}; CREATE TABLE t (k text PRIMARY KEY); CREATE TABLE child (k text REFERENCES t);
        INSERT INTO t VALUES ('a'), ('b'); INSERT INTO child TABLE t; CREATE POLICY p ON t USING (k = 'a');
        ALTER TABLE t ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; SELECT ztext_enable('t', 'k')
    """)
    assert db.column("TABLE t") == ["a"]


def test_an_old_snapshot_is_refused(db):
    db.run("CREATE TABLE t (k text)")
    db.run("SET default_transaction_isolation = 'repeatable read'")
    for call in ["ztext_enable('t', 'k')", "ztext_drop_type('url')"]:
        assert "READ COMMITTED" in db.fails(f"SELECT {call}", state="25000", message="newest schema").message_hint


def test_metadata_from_a_newer_release_asks_for_an_upgrade(db):
    db.run("CREATE TABLE t (k text); SELECT ztext_enable('t', 'k'); UPDATE ztext_internal.originals SET version = 2")
    db.fails("SELECT ztext_disable('t', 'k')", state="0A000", message="ztext_disable: .*newer ztext.*upgrade")


def test_advise_measures_each_text_column(db):
    db.run("CREATE TABLE t (id int, k text, empty varchar(5), z ztext DEFAULT 'some words')")
    db.fill("t (id, k)", TEXTS)
    before = db.schema()
    cursor = db.run("SELECT * FROM ztext_advise('t')")
    k, empty, z = (dict(zip((column.name for column in cursor.description), row, strict=True)) for row in cursor)
    assert db.schema() == before
    assert [row["column_name"] for row in (k, empty, z)] == ["k", "empty", "z"]
    assert (k["row_count"], k["text_bytes"]) == (len(TEXTS), len("".join(TEXTS).encode()))
    assert k["stored_bytes"] == db.one("SELECT sum(pg_column_size(k)) FROM t")
    for codec in ["unishox", "tn31", "ppm"]:
        real = db.one(f"SELECT sum(length({codec}_compress(k))) FROM t")
        assert k[f"{codec}_bytes"] == pytest.approx(real, rel=0.05)
    assert k["trained_bytes"] < k["builtin_bytes"] < k["text_bytes"] and "ztext_enable" in k["advice"]
    assert (empty["text_bytes"], empty["stored_bytes"]) == (0, 0)
    assert z["stored_bytes"] < z["text_bytes"] == 10 * len(TEXTS)


def test_the_options_of_sqlite_are_ignored(db):
    db.run("CREATE TABLE t (k text)")
    assert db.one("SELECT ztext_enable('t', 'k', NULL, 'Refuse_Drop, null_means_default')") == "builtin"


def test_an_empty_table_is_not_planned_as_empty(db):
    db.run("CREATE TABLE t (k text PRIMARY KEY, n int); SELECT ztext_enable('t', 'k')")
    assert "Index Scan" in db.plan("SELECT * FROM t WHERE k = 'a'")


def test_the_users_functions_and_event_triggers_keep_their_search_path(db):
    db.run("""
        CREATE FUNCTION lowered(text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT lower($1)';
        CREATE FUNCTION is_low(text) RETURNS bool IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN lowered($1) <= $1; END';
        CREATE TABLE t (id int, k text CHECK (is_low(k) IS NOT NULL)); CREATE TABLE commands (tag text);
        CREATE FUNCTION note() RETURNS event_trigger LANGUAGE plpgsql
            AS 'BEGIN INSERT INTO commands VALUES (tg_tag); END';
        CREATE EVENT TRIGGER noted ON ddl_command_end EXECUTE FUNCTION note()""")
    db.fill("t", urls(1000))
    # A new connection has compiled none of those functions yet.
    for call in ["enable('t', 'k')", "retrain('t', 'k', 'builtin')", "disable('t', 'k')"]:
        with db.connect() as fresh:
            fresh.run(f"SELECT ztext_{call}")
    db.run("SELECT ztext_drop_type(type_name) FROM ztext_models")
    assert set(db.column("SELECT tag FROM commands")) == {"ALTER TABLE"}
