"""The triggers that ship with PostgreSQL and insist on a column of type text."""

import pytest

TABLE = """
    CREATE EXTENSION insert_username;
    CREATE TABLE t (id int, gone int, title text, "it's" varchar(40), author text, words tsvector, stems tsvector,
                    language regconfig DEFAULT 'english') PARTITION BY LIST (id);
    ALTER TABLE t DROP gone;
    CREATE TABLE t1 PARTITION OF t FOR VALUES IN (1, 2);
    CREATE TABLE t3 PARTITION OF t FOR VALUES IN (3);
    CREATE TRIGGER a BEFORE INSERT OR UPDATE ON t FOR EACH ROW
        EXECUTE FUNCTION tsvector_update_trigger(words, 'pg_catalog.simple', title, "it's", title);
    CREATE TRIGGER b BEFORE INSERT OR UPDATE ON t FOR EACH ROW WHEN (NEW.id > 1)
        EXECUTE FUNCTION tsvector_update_trigger_column(stems, language, title, "it's");
    CREATE TRIGGER c BEFORE INSERT ON t1 FOR EACH ROW EXECUTE FUNCTION insert_username(author);
    ALTER TABLE t3 DISABLE TRIGGER a;
    ALTER TABLE t1 ENABLE ALWAYS TRIGGER c;
    COMMENT ON TRIGGER a ON t IS 'kept';
"""
COLUMNS = ["title", '"it\'s"', "author"]


def written(db):
    with db.connection.transaction(force_rollback=True):
        db.run("""
            INSERT INTO t (id, title, "it's") VALUES
                (1, 'Red foxes of the', 'ünd dogs'), (2, NULL, 'running'), (3, repeat('long words ', 9000), NULL)""")
        rows = db.rows("SELECT t::text FROM t ORDER BY id")
        db.run("UPDATE t SET title = 'blue' WHERE id < 3; UPDATE t SET words = NULL WHERE id = 2")
        return rows + db.rows("SELECT t::text FROM t ORDER BY id")


def test_they_write_what_they_did_and_come_back_as_they_were(db, new_database):
    db.run(TABLE)
    schema, expected = db.schema(), written(db)
    assert "'foxes':2" in expected[0][0] and "'run':1" in expected[1][0]
    for column in COLUMNS:
        db.run("SELECT ztext_enable('t', $1)", column)
        assert written(db) == expected
    with new_database("TEMPLATE template0") as copy:
        copy.cluster.psql(db.dump().decode(), copy.name)
        assert written(copy) == expected
    for column in COLUMNS:
        db.run("SELECT ztext_disable('t', $1)", column)
        assert written(db) == expected
    assert db.schema() == schema


def test_asking_again_fits_a_trigger_that_was_made_later(db):
    db.run("""
        CREATE TABLE t (k text, words tsvector); SELECT ztext_enable('t', 'k');
        CREATE TRIGGER a BEFORE INSERT OR UPDATE OF k ON t FOR EACH ROW
            EXECUTE FUNCTION tsvector_update_trigger(words, 'pg_catalog.simple', k);
        SELECT ztext_enable('t', 'k');
    """)
    assert db.one("INSERT INTO t VALUES ('red') RETURNING words::text") == "'red':1"


def test_the_real_function_needs_no_grant_and_may_move(db):
    db.run(f"""
        CREATE ROLE {db.name}_app; CREATE SCHEMA private; CREATE EXTENSION insert_username SCHEMA private;
        CREATE TABLE t (k text); GRANT ALL ON t TO PUBLIC;
        CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION private.insert_username(k);
        SELECT ztext_enable('t', 'k'); SET ROLE {db.name}_app;
    """)
    assert db.one("INSERT INTO t DEFAULT VALUES RETURNING k = current_user")
    db.run("RESET ROLE; ALTER EXTENSION insert_username SET SCHEMA public")
    assert db.one("INSERT INTO t DEFAULT VALUES RETURNING k = current_user")
    db.run("SELECT ztext_disable('t', 'k')")
    assert db.one("SELECT tgfoid::regproc::text FROM pg_trigger WHERE tgname = 'a'") == "insert_username"


@pytest.mark.parametrize(
    "trigger",
    [
        "BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION ztext_internal.text_trigger()",
        "BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION ztext_internal.text_trigger('insert_username', k)",
        "BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION ztext_internal.text_trigger('now', k)",
        "BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION ztext_internal.text_trigger('', k)",
        "BEFORE INSERT ON t EXECUTE FUNCTION ztext_internal.text_trigger('tsvector_update_trigger', k)",
        "AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION ztext_internal.text_trigger('tsvector_update_trigger', k)",
    ],
)
def test_the_wrapper_runs_nothing_else(db, trigger):
    db.run("CREATE FUNCTION insert_username() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'")
    db.run(f"CREATE TABLE t (k ztext); CREATE TRIGGER a {trigger}")
    db.fails("INSERT INTO t VALUES ('a')", state="0A000", message="runs only")
