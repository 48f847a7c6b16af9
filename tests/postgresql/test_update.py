"""From release 0.1.0 to this one, by ALTER EXTENSION and by a dump."""

import pytest
from support import assert_shop, make_shop, old_release

# All that belongs to the extension, as text that does not depend on OIDs.
MEMBERS = """
    SELECT pg_describe_object(classid, objid, 0), CASE classid
        WHEN 'pg_proc'::regclass THEN (
            SELECT concat(CASE prokind WHEN 'f' THEN pg_get_functiondef(oid) END, proacl)
            FROM pg_proc WHERE oid = objid)
        WHEN 'pg_class'::regclass THEN (
            SELECT concat(pg_get_viewdef(c.oid), relacl,
                ARRAY(SELECT (attname, atttypid::regtype) FROM pg_attribute WHERE attrelid = c.oid ORDER BY attnum),
                ARRAY(SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid = c.oid))
            FROM pg_class c WHERE c.oid = objid)
        WHEN 'pg_type'::regclass THEN (
            SELECT concat(typacl, obj_description(oid, 'pg_type'),
                ARRAY(SELECT (attname, atttypid::regtype) FROM pg_attribute WHERE attrelid = typrelid ORDER BY attnum))
            FROM pg_type WHERE oid = objid)
        WHEN 'pg_operator'::regclass THEN (SELECT (oprcode, oprrest, oprjoin)::text FROM pg_operator WHERE oid = objid)
    END
    FROM pg_depend WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'ztext')
"""
FILES = "SELECT oid, relfilenode FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'i')"


@pytest.fixture
def old(blank):
    old_release(blank)
    make_shop(blank)
    return blank


def test_the_update_gives_what_a_new_installation_has(old, new_database):
    old.run("ALTER EXTENSION ztext UPDATE")
    with new_database("TEMPLATE template0") as new:
        new.run("CREATE EXTENSION ztext")
        assert dict(old.rows(MEMBERS)) == dict(new.rows(MEMBERS))


def test_the_update_keeps_rows_files_and_grants(old):
    role = f"{old.name}_role"
    old.run(f"CREATE ROLE {role}; GRANT EXECUTE ON FUNCTION ztext_enable TO {role}")
    old.run("CREATE VIEW mine AS SELECT * FROM ztext_columns NATURAL JOIN ztext_models")
    files = set(old.rows(FILES))
    old.run("ALTER EXTENSION ztext UPDATE")
    assert set(old.rows(FILES)) == files and old.one("SELECT count(*) FROM mine") == 2
    allowed = """
        SELECT proname FROM pg_proc
        WHERE proname ~ '^ztext_(en|dis)able$' AND has_function_privilege($1, oid, 'EXECUTE')"""
    assert old.column(allowed, role) == ["ztext_enable"]
    assert_shop(old)


def test_the_new_library_serves_a_database_that_has_not_been_updated(old):
    assert_shop(old)


def test_the_update_gives_an_old_type_its_grants(blank):
    old_release(blank)
    blank.run(f"ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC; CREATE ROLE {blank.name}_reader")
    make_shop(blank)
    blank.run(f"GRANT SELECT ON pages TO PUBLIC; SET ROLE {blank.name}_reader")
    query = "SELECT count(*) FROM pages WHERE url > ''"
    blank.fails(query, state="42501", message="permission denied for function")
    blank.run(f"RESET ROLE; ALTER EXTENSION ztext UPDATE; SET ROLE {blank.name}_reader")
    assert blank.one(query) == 1000


def test_a_dump_restores_into_this_release(old, new_database):
    with new_database("TEMPLATE template0") as new:
        new.cluster.psql(old.dump().decode(), new.name)
        assert new.one("SELECT extversion = ztext_version() FROM pg_extension WHERE extname = 'ztext'")
        assert_shop(new)
        assert new.one("SELECT ztext_enable('pages', 'url', model, 'keep_collation') FROM ztext_models") != "builtin"


def test_a_database_that_another_superuser_updated_restores_and_can_drop_its_types(old, new_database):
    old.run(f"CREATE ROLE {old.name}_admin SUPERUSER; SET ROLE {old.name}_admin")
    old.run("ALTER EXTENSION ztext UPDATE; RESET ROLE")
    with new_database("TEMPLATE template0") as new:
        new.cluster.psql(old.dump().decode(), new.name)
        assert_shop(new)
        assert new.one("SELECT ztext_restore_casts()") == 0
    old.run("DROP TABLE pages, visits, notes, blobs; DROP DOMAIN link")
    old.run("SELECT ztext_drop_type(type_name) FROM ztext_models; DROP EXTENSION ztext")
    assert old.one("SELECT count(*) FROM pg_proc WHERE proname LIKE 'ztext%'") == 0


def test_a_foreign_key_that_the_old_release_broke_is_mended_by_enable_and_by_a_restore(blank, new_database):
    if blank.cluster.installation.major >= 18:
        pytest.skip("this server refuses such a key")
    old_release(blank)
    blank.run(
        "CREATE TABLE t (k ztext PRIMARY KEY); CREATE TABLE child (k text REFERENCES t); INSERT INTO t VALUES ('a')"
    )
    blank.fails("DELETE FROM t", state="XX000", message="collation 0")
    with new_database("TEMPLATE template0") as new:
        new.cluster.psql(blank.dump().decode(), new.name)
        assert new.run("DELETE FROM t").rowcount == 1
    blank.run("ALTER EXTENSION ztext UPDATE; SELECT ztext_enable('child', 'k')")
    assert blank.run("DELETE FROM t").rowcount == 1
