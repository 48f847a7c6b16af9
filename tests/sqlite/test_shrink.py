"""ztext_shrink_plan, ztext_shrink and ztext_disable_all, and how ztext_enable and ztext_advise count."""

import base64
import random
import shutil
from collections import namedtuple

import pytest
from support import SCALE, Database, emails

Planned = namedtuple("Planned", "schema table column action model now after reason")
WORDS = ["amber", "birch", "cedar", "delta", "ember", "fjord", "grove", "heath", "inlet", "juniper", "kelp", "larch"]
KINDS = {
    "email": lambda rng: f"{rng.choice(WORDS)}.{rng.choice(WORDS)}{rng.randrange(10**5)}@example.org",
    "url": lambda rng: f"https://shop.example.com/{rng.choice(WORDS)}/item?id={rng.randrange(10**7)}",
    "state": lambda rng: rng.choice(["waiting for payment", "shipped", "returned to sender"]),
    "day": lambda rng: f"20{rng.randrange(20, 26)}-{rng.randrange(1, 13):02}-{rng.randrange(1, 29):02}",
    "digest": lambda rng: rng.randbytes(16).hex(),
    "note": lambda rng: " ".join(rng.choices(WORDS, k=int(rng.paretovariate(1.3) * 4) % 900)),
    "flag": lambda rng: rng.choice("YN"),
    "rare": lambda rng: None if rng.random() < 0.9 else "seen once in a while",
}


@pytest.fixture
def one(path):
    """A connection through one host only, for what does not depend on SQLite's version."""
    db = Database("apsw", path)
    db.rows("PRAGMA synchronous = OFF")
    yield db
    db.close()


def plan(db, table=None, options=None):
    rows = map(Planned._make, db.rows("SELECT * FROM ztext_shrink_plan(?, ?)", table, options))
    return {f"{row.table}.{row.column}": row for row in rows}


def size(db):
    return db.value("PRAGMA page_count") * db.value("PRAGMA page_size")


def fill(db, table, kinds, count, seed=0):
    rng = random.Random(seed)
    db.insert(table, [(n, *(KINDS[kind](rng) for kind in kinds)) for n in range(count)])


def make_shop(db):
    db.script("""
        CREATE TABLE users(id INTEGER PRIMARY KEY, email TEXT UNIQUE ON CONFLICT IGNORE, state TEXT, flag TEXT);
        CREATE TABLE admins(id INTEGER PRIMARY KEY, email TEXT REFERENCES users(email), note TEXT);
        CREATE TABLE mails(id INTEGER PRIMARY KEY, recipient TEXT, day DATE);
        CREATE TABLE tiny(id INTEGER PRIMARY KEY, note TEXT);
        CREATE VIEW sent AS SELECT email, day FROM users JOIN mails ON recipient = email;""")
    fill(db, "users", ["email", "state", "flag"], 4000)
    fill(db, "tiny", ["note"], 5)
    db.script("""
        INSERT INTO admins SELECT id, email, 'in charge' FROM users LIMIT 3;
        INSERT INTO mails SELECT NULL, email, date('2024-01-01', (id % 400) || ' days') FROM users ORDER BY email;""")


def test_shrink_does_what_the_plan_says_and_disable_all_undoes_it(db):
    make_shop(db)
    tables = ["users", "admins", "mails", "tiny", "sent"]
    schema, contents = db.schema(), [db.contents(table) for table in tables]
    planned = plan(db)
    assert db.schema() == schema
    chosen = {name: row.model for name, row in planned.items() if row.action == "compress"}
    assert set(chosen) == {"users.email", "users.state", "admins.email", "mails.recipient", "mails.day"}
    assert set(planned) - set(chosen) == {"users.flag", "admins.note", "tiny.note"}
    assert chosen["users.email"] == chosen["admins.email"] == chosen["mails.recipient"] != "builtin"
    assert all("virtual table" in planned[name].reason for name in chosen)
    assert "too short" in planned["users.flag"].reason and "min_saving" in planned["tiny.note"].reason
    assert (planned["tiny.note"].model, planned["tiny.note"].after) == (None, planned["tiny.note"].now)

    assert db.value("SELECT ztext_shrink()") == 5
    assert dict(db.rows("SELECT table_name || '.' || column_name, model FROM ztext_columns")) == chosen
    assert [db.contents(table) for table in tables] == contents
    db.check()
    db.fails("refuse_drop", "DROP TABLE mails")
    assert db.value("SELECT ztext_shrink()") == 0
    assert {name: row.model for name, row in plan(db).items() if "already" in row.reason} == chosen

    assert db.value("SELECT ztext_disable_all('admins')") == 2
    assert db.value("SELECT ztext_disable_all()") == 3 and db.value("SELECT ztext_disable_all()") == 0
    assert db.schema() == schema and [db.contents(table) for table in tables] == contents


def test_each_table_is_rewritten_once(one):
    make_shop(one)
    seen = []
    one.raw.trace_v2(1, lambda event: seen.append(event["sql"]))
    one.rows("SELECT ztext_shrink()")
    assert sum("INSERT OR ABORT INTO" in sql for sql in seen) == 3


def test_a_named_table_takes_only_its_ties_along_and_a_later_call_shares_the_model(one):
    make_shop(one)
    assert set(plan(one, "users")) == {"users.email", "users.state", "users.flag", "admins.email"}
    assert one.value("SELECT ztext_shrink('users')") == 3
    assert one.value("SELECT ztext_shrink('main.\"mails\"')") == 2
    assert one.value("SELECT count(DISTINCT model) FROM ztext_columns WHERE column_name IN ('email', 'recipient')") == 1


@pytest.mark.parametrize("seed", range(10 * SCALE))
def test_the_prediction_is_near_the_real_saving(one, seed):
    rng = random.Random(seed)
    one.rows(f"PRAGMA page_size = {rng.choice([1024, 4096, 4096, 16384])}")
    one.rows(f"PRAGMA encoding = '{rng.choice(['UTF-8'] * 4 + ['UTF-16'])}'")
    for table in range(rng.randrange(1, 4)):
        kinds = ["url", *rng.choices(list(KINDS), k=rng.randrange(4))]
        columns = ", ".join(f"c{n} TEXT {rng.choice(['', '', 'COLLATE NOCASE'])}" for n in range(len(kinds)))
        key = rng.choice(["id INTEGER PRIMARY KEY", "id INTEGER", "id INT PRIMARY KEY"])
        without_rowid = "WITHOUT ROWID" if key == "id INT PRIMARY KEY" and rng.random() < 0.5 else ""
        one.rows(f"CREATE TABLE t{table}({key}, {columns}) {without_rowid}")
        for n in rng.sample(range(1, len(kinds)), rng.randrange(len(kinds))):
            one.rows(f"CREATE INDEX i{table}_{n} ON t{table}(c{n}{rng.choice(['', ', id'])})")
        fill(one, f"t{table}", kinds, rng.choice([5000, 12000]), seed)
    before = size(one)
    predicted = sum(row.now - row.after for row in plan(one).values())
    assert one.value("SELECT ztext_shrink()")
    one.rows("VACUUM")
    assert predicted == pytest.approx(before - size(one), rel=0.15)


def assert_predicts(db):
    before = size(db) - db.value("PRAGMA freelist_count") * db.value("PRAGMA page_size")
    predicted = sum(row.now - row.after for row in plan(db).values())
    assert db.value("SELECT ztext_shrink()")
    db.rows("VACUUM")
    assert predicted == pytest.approx(before - size(db), rel=0.15)


@pytest.mark.parametrize(
    "change",
    [
        "CREATE INDEX i ON t(url) WHERE rare IS NOT NULL",
        "CREATE INDEX i ON t(url) WHERE (rare NOTNULL) AND id NOT NULL",
        "CREATE INDEX i ON t(url) WHERE rare IS NULL",
        "DELETE FROM t WHERE id % 3 = 0",
    ],
)
def test_the_prediction_counts_partial_indexes_and_deleted_rows(one, change):
    one.rows("CREATE TABLE t(id INTEGER PRIMARY KEY, url TEXT, rare TEXT)")
    fill(one, "t", ["url", "rare"], 10_000)
    one.rows(change)
    assert_predicts(one)


def test_a_long_value_is_not_judged_by_its_start(one):
    rng = random.Random(1)
    one.rows("CREATE TABLE mails(body TEXT)")
    bodies = (" ".join(rng.choices(WORDS, k=400)) + base64.b64encode(rng.randbytes(9000)).decode() for _ in range(200))
    one.insert("mails", [(body,) for body in bodies])
    assert_predicts(one)


@pytest.mark.parametrize("long_row", [0, 50_001])
def test_one_very_long_value_does_not_stand_for_many(one, long_row):
    one.rows("CREATE TABLE t(id INTEGER PRIMARY KEY, url TEXT)")
    fill(one, "t", ["url"], 150_000)
    one.rows("UPDATE t SET url = hex(randomblob(500000)) WHERE id = ?", long_row)
    assert_predicts(one)


def test_a_conversion_that_makes_the_database_grow_is_undone(one):
    # The table has too many pages for the plan to count those that overflow.
    one.rows("PRAGMA page_size = 1024")
    one.rows("CREATE TABLE t(id INTEGER PRIMARY KEY, state TEXT)")
    fill(one, "t", ["rare"], 200_000)
    # The sample misses this row, which grows by more than the others save.
    noise = random.Random(1).randbytes(24_000_000).translate(bytes(1 + byte % 31 for byte in range(256)))
    one.rows("UPDATE t SET state = ? WHERE id = 100033", noise.decode())
    before = size(one)
    assert plan(one)["t.state"].action == "compress"
    one.fails("would have grown, so nothing was changed; t.state did not shrink", "SELECT ztext_shrink()")
    assert size(one) == before and one.rows("SELECT * FROM ztext_columns") == []


@pytest.mark.parametrize(
    "rowid", ["n", "3 * n", "n + n / 60000 * (1 << 40)", "n * 7919 * 104729 % (1 << 55) - (1 << 54)"]
)
def test_a_sample_gives_the_size_of_a_large_table_whatever_its_rowids(one, rowid):
    one.script(f"""
        CREATE TABLE t(k TEXT);
        WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 150000)
        INSERT INTO t(rowid, k) SELECT {rowid}, printf('%.*c', 10 + n / 3000, 'x') FROM numbers;
        VACUUM;""")
    [row] = plan(one).values()
    assert row.now == pytest.approx(one.value("SELECT sum(length(k)) FROM t"), rel=0.05)


def test_planning_reads_only_part_of_a_large_table(one):
    one.rows("CREATE TABLE t(k TEXT)")
    grow = "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) INSERT INTO t SELECT 'the same' FROM n"
    steps = []
    for count in [150_000, 1_350_000]:
        one.rows(grow, count)
        steps.append(one.steps("SELECT * FROM ztext_shrink_plan()")[1])
    assert steps[1] < 2 * steps[0]


def test_hundreds_of_columns_get_about_a_dozen_models(one):
    rng = random.Random(1)
    for table in range(20):
        one.rows(f"CREATE TABLE t{table}({', '.join(f'c{n} TEXT' for n in range(10))})")
        vocabularies = [[rng.randbytes(9).hex() for _ in range(3)] for _ in range(10)]
        one.insert(f"t{table}", [[rng.choice(words) for words in vocabularies] for _ in range(1000)])
    assert one.value("SELECT ztext_shrink()") == 200
    assert 1 <= one.value("SELECT count(*) FROM ztext_models") <= 12


def test_what_would_not_shrink_is_left_alone(one):
    rng = random.Random(1)
    one.script("CREATE TABLE noise(k TEXT); CREATE TABLE pictures(name TEXT, data BLOB); CREATE TABLE empty(k TEXT);")
    one.insert("noise", [("".join(map(chr, rng.choices(range(1, 128), k=12))),) for _ in range(20_000)])
    one.insert("pictures", [(email, rng.randbytes(1100)) for email in emails(5000)])
    before = size(one)
    planned = plan(one, options="min_saving=0")
    assert "would take" in planned["noise.k"].reason and "less than a tenth" in planned["pictures.name"].reason
    assert planned["empty.k"].action == "leave"
    assert one.value("SELECT ztext_shrink(NULL, 'min_saving=0')") == 0 and size(one) == before


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("CREATE INDEX i ON t(lower(k))", "could not use its expression index i"),
        ("CREATE INDEX i ON t(id + 1)", "could not use its expression index i"),
        ("CREATE INDEX i ON t(k) WHERE id > 5", "could not use its partial index i"),
        ("CREATE TABLE c(k TEXT REFERENCES t(k)); CREATE INDEX i ON c(lower(k))", "expression index i"),
        ("CREATE TABLE c(k INTEGER REFERENCES t(k))", "another affinity"),
        ("ALTER TABLE t ADD COLUMN g AS (id + 1)", "generated"),
        ("CREATE TABLE t_ztext(x)", "needs the name t_ztext"),
        ("CREATE TRIGGER r BEFORE DELETE ON t BEGIN SELECT RAISE(FAIL, 'no'); END", "uses FAIL"),
        ("CREATE INDEX i ON t(id, k); CREATE VIEW v AS SELECT k FROM t INDEXED BY i", "view v uses INDEXED BY"),
        (
            "CREATE TABLE o(k); CREATE TRIGGER r AFTER INSERT ON o BEGIN "
            "INSERT INTO t(k) VALUES (NEW.k) ON CONFLICT DO NOTHING; END",
            "trigger r uses UPSERT",
        ),
    ],
)
def test_a_table_with_an_obstacle_is_left_and_the_others_are_converted(one, change, reason):
    for table in ["t", "u"]:
        one.rows(f"CREATE TABLE {table}(id INTEGER PRIMARY KEY, k TEXT UNIQUE)")
        one.insert(table, list(enumerate(emails(2500))))
    one.script(f"CREATE INDEX fine ON u(id, k) WHERE k IS NOT NULL; {change};")
    planned = plan(one)
    assert planned["t.k"].action == "leave" and reason in planned["t.k"].reason
    assert one.value("SELECT ztext_shrink()") == 1
    assert one.column("SELECT table_name FROM ztext_columns") == ["u"]


def test_the_tables_of_extensions_and_temporary_ones_are_not_planned(one):
    one.script("CREATE VIRTUAL TABLE search USING fts5(k); CREATE TEMP TABLE scratch(k TEXT); ANALYZE;")
    for table in ["search", "scratch"]:
        one.insert(table, [(email,) for email in emails(5000)])
    assert plan(one) == {}
    assert "belongs to SQLite or to an extension" in plan(one, "search_content")["search_content.c0"].reason
    one.fails("search is a view or a virtual table", "SELECT ztext_shrink('search')")


def test_attached_databases_are_converted_together_or_not_at_all(connect, tmp_path):
    source = connect(tmp_path / "a.db")
    make_shop(source)
    shutil.copy(tmp_path / "a.db", tmp_path / "b.db")
    db = connect(f"file:{tmp_path}/a.db", uri=True)
    db.rows(f"ATTACH 'file:{tmp_path}/b.db?mode=ro' AS other")
    sql = "SELECT schema_name, count(*) FROM ztext_shrink_plan WHERE action = 'compress' GROUP BY 1"
    assert db.rows(sql) == [("main", 5), ("other", 5)]
    db.fails("readonly", "SELECT ztext_shrink()")
    assert db.value("SELECT count(*) FROM ztext_columns") == 0 == db.value("SELECT count(*) FROM ztext_models")
    db.script(f"DETACH other; ATTACH '{tmp_path}/b.db' AS other; BEGIN;")
    assert db.value("SELECT ztext_shrink()") == 10
    db.rows("ROLLBACK")
    assert db.value("SELECT count(*) FROM ztext_columns") == 0


def test_options_and_errors(one):
    make_shop(one)
    assert one.value("SELECT ztext_shrink(NULL, ' MIN_SAVING = 9000000, code_point_order,refuse_drop')") == 0
    assert "8789 kB (min_saving)" in plan(one, options="min_saving=9000000")["users.email"].reason
    for options, message in [
        ("fast", 'unknown option "fast"'),
        ("min_saving=-1", "min_saving must be a whole number"),
        ("min_saving", "min_saving must be a whole number"),
        ("keep_collation, code_point_order", "exclude each other"),
    ]:
        one.fails(f"ztext_shrink: .*{message}", "SELECT ztext_shrink(NULL, ?)", options)
        one.fails(f"ztext_shrink_plan: .*{message}", "SELECT * FROM ztext_shrink_plan(NULL, ?)", options)
    for call in ["ztext_shrink('none')", "ztext_disable_all('none')", "* FROM ztext_shrink_plan('none')"]:
        one.fails("no such table: none", f"SELECT {call}")
    one.fails("cannot run while a statement reads", "SELECT ztext_shrink() FROM users")


def test_enable_takes_a_trained_model_only_if_that_repays_its_pages(one):
    for table, count in [("few", 300), ("many", 5000)]:
        one.rows(f"CREATE TABLE {table}(k TEXT)")
        one.insert(table, [(email,) for email in emails(count)])
    assert "built-in" in one.value("SELECT advice FROM ztext_advise('few')")
    assert "a trained" in one.value("SELECT advice FROM ztext_advise('many')")
    assert one.value("SELECT ztext_enable('few', 'k')") == "builtin" != one.value("SELECT ztext_enable('many', 'k')")
    assert one.value("SELECT advice FROM ztext_advise('many')").startswith("Leave it as it is: with ztext_retrain")


def test_advice_counts_the_check_byte(one):
    one.rows("CREATE TABLE t(k TEXT)")
    one.insert("t", [(code,) for code in ["de", "fr", "no"] * 20_000])
    [(text_bytes, trained_bytes, advice)] = one.rows("SELECT text_bytes, trained_bytes, advice FROM ztext_advise('t')")
    assert trained_bytes < 0.6 * text_bytes
    before = size(one)
    one.script("SELECT ztext_enable('t', 'k'); VACUUM;")
    assert advice.startswith("Leave it") == (before - size(one) < 0.1 * text_bytes)
