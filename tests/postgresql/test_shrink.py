"""ztext_shrink_plan, ztext_shrink and ztext_disable_all, and how ztext_enable and ztext_advise count."""

import random
import threading
from collections import namedtuple

import pytest
from support import urls, wait_for

Planned = namedtuple("Planned", "schema table column action model now after reason")

# SQL for a value of each kind, in the row with the number n.
KINDS = {
    "url": "'https://shop.example.com/catalogue/' || (n * 7 % 13) || '/item?id=' || n * 7919::bigint % 1000003",
    "state": "(ARRAY['waiting for payment', 'shipped', 'returned to sender'])[1 + n % 3]",
    "digest": "md5(n::text)",
    "owner": "'customer.number.' || n / 5 || '@example.org'",
    "note": "repeat('the quick brown fox ' || n % 10, CASE n % 100 WHEN 0 THEN 400 ELSE 1 + n % 4 END)",
    "long": "CASE n % 50 WHEN 0 THEN (SELECT string_agg(md5(i || '.' || n), ' ') FROM generate_series(1, 200) i) END",
    "flag": "chr(65 + n % 2)",
}
LOCAL_BYTES = "SELECT pg_database_size(current_database())"


def plan(db, table=None, options=None):
    rows = map(Planned._make, db.rows("SELECT * FROM ztext_shrink_plan($1, $2)", table, options))
    return {f"{row.table}.{row.column}": row for row in rows}


def bytes_after_vacuum(db):
    """From version 16 on, a rewritten table ends with up to 63 empty pages, until a VACUUM."""
    if db.cluster.installation.major >= 16:
        for table in db.column("SELECT DISTINCT table_name FROM ztext_columns"):
            db.run(f"VACUUM {table}")
    return db.one(LOCAL_BYTES)


def fill(db, table, kinds, count):
    db.run(
        f"INSERT INTO {table} SELECT n, {', '.join(KINDS[kind] for kind in kinds)} FROM generate_series(1, {count}) n"
    )


def make_shop(db):
    db.run("""
        CREATE TABLE pages (id int, url varchar(200) PRIMARY KEY CHECK (url <> ''), state text, flag text);
        CREATE TABLE pinned (id int, url varchar(200) REFERENCES pages, note text);
        CREATE TABLE visits (id int, page text) PARTITION BY HASH (id);
        CREATE TABLE visits_0 PARTITION OF visits FOR VALUES WITH (MODULUS 2, REMAINDER 0);
        CREATE TABLE visits_1 PARTITION OF visits FOR VALUES WITH (MODULUS 2, REMAINDER 1);
        CREATE INDEX ON visits (page);
        CREATE VIEW visited AS SELECT url, state FROM pages JOIN visits ON page = url
    """)
    fill(db, "pages", ["url", "state", "flag"], 10_000)
    fill(db, "pinned", ["url", "state"], 3)
    fill(db, "visits", ["url"], 10_000)


def contents(db):
    return [db.rows(f"SELECT * FROM {table} ORDER BY 2, 1") for table in ["pages", "pinned", "visits", "visited"]]


def test_shrink_does_what_the_plan_says_and_disable_all_undoes_it(blank):
    db = blank
    db.run("CREATE EXTENSION ztext")
    make_shop(db)
    schema, before = db.schema(), contents(db)
    with db.settings(default_transaction_read_only="on"):
        planned = plan(db)
    chosen = {name: row.model for name, row in planned.items() if row.action == "compress"}
    assert set(chosen) == {"pages.url", "pages.state", "pinned.url", "visits.page"}
    assert set(planned) - set(chosen) == {"pages.flag", "pinned.note"}
    assert chosen["pages.url"] == chosen["pinned.url"] == chosen["visits.page"] != "builtin"
    assert "code_point_order" in planned["pages.url"].reason and "decodes" in planned["pages.state"].reason

    assert db.one("SELECT ztext_shrink()") == 4
    assert sorted(n for n in db.notices if "rewriting" in n) == [
        f"ztext_shrink: rewriting public.{table} and its indexes" for table in ["pages", "pinned", "visits"]
    ]
    assert dict(db.rows("SELECT table_name || '.' || column_name, model FROM ztext_columns")) == chosen
    assert db.type_of("pages", "url") == f"ztext_{chosen['pages.url']}_collated(200)"
    assert contents(db) == before
    db.check_indexes()
    assert db.one("SELECT ztext_shrink()") == 0
    assert {name: row.model for name, row in plan(db).items() if "already" in row.reason} == chosen

    assert db.one("SELECT ztext_disable_all('pinned')") == 2
    assert db.one("SELECT ztext_disable_all()") == 2 and db.one("SELECT ztext_disable_all()") == 0
    db.run("SELECT ztext_drop_type(type_name) FROM ztext_models; DROP EXTENSION amcheck")
    assert db.schema() == schema and contents(db) == before


def test_a_later_call_shares_the_model_and_the_order_is_an_option(db):
    make_shop(db)
    assert set(plan(db, "pages")) == {"pages.url", "pages.state", "pages.flag", "pinned.url"}
    assert "sort by code point" in plan(db, "pages", "code_point_order")["pages.url"].reason
    assert db.one("SELECT ztext_shrink('pages', 'Code_Point_Order')") == 3
    assert db.one("SELECT ztext_shrink('visits', 'code_point_order')") == 1
    assert db.type_of("pages", "url") == db.type_of("visits", "page") + "(200)"
    assert "collated" not in db.type_of("visits", "page")


@pytest.mark.parametrize("seed", range(6))
def test_the_prediction_is_near_the_real_saving(db, seed):
    rng = random.Random(seed)
    for table in range(rng.randrange(1, 3)):
        kinds = ["url", "owner", *rng.choices(list(KINDS), k=rng.randrange(3))]
        columns = ", ".join(f"c{n} text" for n in range(len(kinds)))
        db.run(f"CREATE TABLE t{table} (id bigint PRIMARY KEY, {columns}) WITH (fillfactor = {rng.choice([70, 100])})")
        for index in rng.sample(["(c0)", "(c1)", "(c1, id)", "(c0) WHERE id % 3 = 0", "(id) INCLUDE (c1)"], 2):
            db.run(f"CREATE INDEX ON t{table} {index}")
        fill(db, f"t{table}", kinds, rng.choice([15_000, 40_000]))
        if rng.random() < 0.3:
            db.run(f"DELETE FROM t{table} WHERE id % 4 = 0")
    before = db.one(LOCAL_BYTES)
    predicted = sum(row.now - row.after for row in plan(db).values())
    assert db.one("SELECT ztext_shrink()")
    assert predicted == pytest.approx(before - bytes_after_vacuum(db), rel=0.15)


def noise(digests):
    """SQL for a text that differs in each row, and that TOAST cannot compress."""
    digest = "encode(sha256((n || '.' || i)::bytea), 'base64')"
    return f"(SELECT string_agg({digest}, '') FROM generate_series(1, {digests}) i)"


SHAPES = {
    "long values whose start is unlike the rest": f"""
        CREATE TABLE t AS SELECT repeat('Dear customer, ', 160) || {noise(250)} AS k FROM generate_series(1, 700) n""",
    "a long value in the sample": f"""
        CREATE TABLE t AS SELECT CASE n WHEN 1 THEN {noise(40_000)} ELSE {KINDS["url"]} END AS k
        FROM generate_series(1, 150000) n""",
    "a long value outside the sample": f"""
        CREATE TABLE t AS SELECT CASE n WHEN 300 THEN {noise(60_000)} ELSE {KINDS["url"]} END AS k
        FROM generate_series(1, 150000) n""",
    "many columns": f"""
        CREATE TABLE t AS SELECT {", ".join(f"{KINDS['url']} AS c{n}" for n in range(80))}
        FROM generate_series(1, 1000) n""".replace("https://shop.example.com/catalogue/", ""),
    "an index without the NULLs": f"""
        CREATE TABLE t AS SELECT CASE n % 10 WHEN 0 THEN {KINDS["url"]} END AS k FROM generate_series(1, 100000) n;
        CREATE UNIQUE INDEX ON t (k) WHERE k IS NOT NULL""",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_prediction_holds_for_unusual_tables(blank, shape):
    blank.run(f"CREATE EXTENSION ztext; {SHAPES[shape]}; ANALYZE t")
    before = blank.one(LOCAL_BYTES)
    predicted = sum(row.now - row.after for row in plan(blank).values())
    assert blank.one("SELECT ztext_shrink()")
    assert predicted == pytest.approx(before - bytes_after_vacuum(blank), rel=0.15)


def test_a_materialized_view_counts_with_its_table(db):
    db.run("CREATE TABLE t (id int, k text)")
    fill(db, "t", ["url"], 20_000)
    db.run("CREATE MATERIALIZED VIEW copy AS TABLE t; CREATE INDEX ON copy (k)")
    before = db.one(LOCAL_BYTES)
    [row] = plan(db).values()
    db.run("SELECT ztext_shrink()")
    assert row.now - row.after == pytest.approx(before - db.one(LOCAL_BYTES), rel=0.15)


@pytest.mark.parametrize("collated", [True, False])
def test_a_type_costs_the_catalog_what_the_plan_counts(blank, collated):
    blank.run("CREATE EXTENSION ztext")
    # A first type uses up the free space that the installation has left in the catalog.
    make = "SELECT ztext_internal.make_type(NULL, ztext_train($1), NULL, $2) FROM generate_series(1, 20)"
    blank.run(make, "first text", collated)
    before = blank.one(LOCAL_BYTES)
    counted = 0
    for n in range(6):
        counted += blank.one(
            """SELECT alone + sum(CASE WHEN collatable THEN per_collatable ELSE per_other END)
               FROM ztext_internal.type_bytes($1), ztext_internal.types GROUP BY alone""",
            collated,
        )
        blank.run(make, f"text {n}", collated)
    assert counted == pytest.approx(blank.one(LOCAL_BYTES) - before, rel=0.15)
    assert counted / 6 < (170_000 if collated else 250_000)


def test_enable_takes_no_model_that_its_type_would_not_repay(db):
    for n in range(3):
        db.run(f"CREATE TABLE t{n} AS SELECT md5('{n}') || n AS k FROM generate_series(1, 2000) n")
    before = db.one(LOCAL_BYTES)
    assert "built-in" in db.one("SELECT advice FROM ztext_advise('t0')")
    assert db.column("SELECT DISTINCT ztext_enable('t' || n, 'k') FROM generate_series(0, 2) n") == ["builtin"]
    assert db.one(LOCAL_BYTES) < before


def test_what_toast_compresses_better_is_left_alone(db):
    db.run("""
        CREATE TABLE t AS SELECT repeat('{"event":"click","user":' || n || ',"path":"/a/b/c"},', 200) AS k
        FROM generate_series(1, 2000) n""")
    assert "Use ztext_enable" not in db.one("SELECT advice FROM ztext_advise('t')")
    assert plan(db, options="min_saving=0")["t.k"].action == "leave"
    db.run("SELECT ztext_enable('t', 'k')")
    assert any(notice.startswith("ztext_enable: table public.t grew from") for notice in db.notices)


def test_a_batch_that_does_not_shrink_is_undone(db):
    db.run("CREATE TABLE t AS SELECT repeat('abc' || n, 1000) AS k FROM generate_series(1, 500) n")
    row = "ROW('public', 't', 'k', 'compress', 'builtin', 0, 0, '', 1, NULL)::ztext_internal.planned"
    assert db.one(f"SELECT ztext_internal.carry_out(ARRAY[{row}], NULL, true, '{{public}}')") == 0
    assert db.type_of("t", "k") == "text" and "did not shrink" in db.notices[-1]


def test_each_obstacle_is_named_and_the_rest_is_converted(db):
    reasons = {
        "padded.k": "has type character",
        "parted.k": "partition key",
        "published.k": "publication",
        "returned.k": "These functions might fail once it is compressed: public.all_of_them()",
    }
    db.run("""
        CREATE TABLE padded (id int, k char(70)); CREATE TABLE published (id int, k text);
        CREATE TABLE parted (id int, k text) PARTITION BY RANGE (k); CREATE TABLE rest PARTITION OF parted DEFAULT;
        CREATE PUBLICATION p FOR TABLE published WHERE (k <> '');
        CREATE TABLE returned (id int, k text); CREATE TABLE fine (id int, k text);
        CREATE FUNCTION all_of_them() RETURNS SETOF text LANGUAGE plpgsql
            AS 'BEGIN RETURN QUERY SELECT k FROM returned; END'
    """)
    for table in ["padded", "parted", "published", "returned", "fine"]:
        fill(db, table, ["url"], 12_000)
    planned = plan(db)
    assert {name: reason for name, reason in reasons.items() if reason not in planned[name].reason} == {}
    assert db.one("SELECT ztext_shrink()") == 1 and db.column("SELECT table_name FROM ztext_columns") == ["fine"]


def test_it_covers_what_the_caller_owns_and_needs_a_grant_only_to_convert(db):
    role = f"{db.name}_owner"
    db.run(f"CREATE ROLE {role}; GRANT ALL ON SCHEMA public TO {role}")
    for table in ["own", "hidden", "other", "member"]:
        db.run(f"CREATE TABLE {table} (id int, k text)")
        fill(db, table, ["url"], 15_000)
    db.run(f"""
        ALTER TABLE own OWNER TO {role}; ALTER TABLE hidden OWNER TO {role}; ALTER TABLE member OWNER TO {role};
        ALTER TABLE hidden ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; ALTER EXTENSION ztext ADD TABLE member;
        SET ROLE {role}; CREATE TEMP TABLE scratch (k text)""")
    planned = plan(db)
    assert set(planned) == {"own.k", "hidden.k"} and "Row security" in planned["hidden.k"].reason
    db.fails("SELECT * FROM ztext_shrink_plan('other')", state="42501", message="ztext_shrink_plan: must be owner")
    for function in ["ztext_shrink", "ztext_disable_all"]:
        db.fails(f"SELECT {function}()", state="42501", message="permission denied for function")
    db.run(f"RESET ROLE; GRANT EXECUTE ON FUNCTION ztext_shrink, ztext_disable_all TO {role}; SET ROLE {role}")
    assert db.one("SELECT ztext_shrink()") == 1 == db.one("SELECT ztext_disable_all()")


def test_an_error_in_a_later_table_undoes_the_earlier_ones(db):
    for table in ["a", "b"]:
        db.run(f"CREATE TABLE {table} (id int, k text)")
        fill(db, table, ["url"], 15_000)
    with db.connect() as other, db.settings(lock_timeout="'50ms'"):
        other.run("BEGIN; SELECT FROM b")
        db.fails("SELECT ztext_shrink()", state="55P03", message="ztext_shrink: .*lock timeout")
    assert db.one("SELECT count(*) FROM ztext_columns") == 0 and db.one("SELECT count(*) FROM ztext_models") == 1


def test_a_cancel_stops_the_training_threads(db):
    db.run("CREATE TABLE t (id int, a text, b text, c text)")
    fill(db, "t", ["url", "digest", "note"], 60_000)
    tasks = "SELECT count(*) FROM pg_ls_dir('/proc/' || $1 || '/task')"
    with db.connect() as watcher:
        done = threading.Event()

        def cancel_once_it_has_threads():
            while not done.wait(0.005):
                if watcher.one(tasks, db.pid) > 1:
                    return db.connection.cancel_safe()

        canceller = threading.Thread(target=cancel_once_it_has_threads)
        canceller.start()
        try:
            # It plans again and again, in case the watcher misses a training.
            plans = "SELECT count(*) FROM generate_series(1, 30) n, ztext_shrink_plan('t', 'min_saving=' || n)"
            db.fails(plans, state="57014", message="canceling statement")
        finally:
            done.set()
            canceller.join()
        wait_for(lambda: watcher.one(tasks, db.pid) == 1)
    # The server's signals are no longer blocked.
    with db.settings(statement_timeout="'20ms'"):
        db.fails("SELECT pg_sleep(30)", state="57014", message="statement timeout")


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_other_encodings_and_odd_names(new_database, encoding):
    with new_database(f"TEMPLATE template0 ENCODING {encoding} LOCALE 'C'") as db:
        db.run("SET client_encoding = UTF8; CREATE EXTENSION ztext")
        db.run('CREATE SCHEMA "é s"; CREATE TABLE "é s"."T\'{x}%" (page int, gone int, "é""n" text)')
        db.run('ALTER TABLE "é s"."T\'{x}%" DROP gone')
        db.fill('"é s"."T\'{x}%"', urls(15_000))
        assert db.one("SELECT ztext_shrink()") == 1
        assert db.column('SELECT "é""n"::text FROM "é s"."T\'{x}%" ORDER BY page') == urls(15_000)


def test_errors(shared):
    for function in ["ztext_shrink", "ztext_shrink_plan"]:
        shared.fails(f"SELECT {function}(NULL, 'fast')", state="22023", message=f'^{function}: unknown option "fast"')
        shared.fails(f"SELECT {function}('ztext_models')", state="42809", message="not an ordinary or partitioned")
    assert plan(shared) == {} and shared.one("SELECT ztext_shrink(NULL, 'refuse_drop, min_saving=1')") == 0
