"""What an ordinary role can and cannot do."""

import pytest
from support import MANY, urls

FUNCTIONS = "ztext_enable, ztext_retrain, ztext_disable, ztext_create_type, ztext_drop_type"


@pytest.fixture
def roles(db):
    """Two connections of ordinary roles, each with a schema of its own and a table `t` in it."""
    names = [f"{db.name}_{name}" for name in ["alice", "bob"]]
    for name in names:
        db.run(f"CREATE ROLE {name} LOGIN; CREATE SCHEMA AUTHORIZATION {name}")
    with db.connect(user=names[0]) as alice, db.connect(user=names[1]) as bob:
        for role, name in zip([alice, bob], names, strict=True):
            role.role = name
            role.run("CREATE TABLE t (id int, k text PRIMARY KEY)")
            role.fill("t", urls(MANY))
        db.run(f"GRANT EXECUTE ON FUNCTION {FUNCTIONS} TO {alice.role}")
        yield alice, bob


def denied(db, call, message="permission denied|must be owner|not been granted"):
    db.fails(f"SELECT {call}", state="42501", message=message)


def test_an_owner_converts_once_granted(db, roles):
    alice, bob = roles
    for call in ["ztext_enable('t', 'k')", "ztext_create_type('z', ztext_train('x'))", "ztext_restore_casts()"]:
        denied(bob, call)
    assert bob.one("SELECT row_count FROM ztext_advise('t')") == MANY

    model = alice.one("SELECT ztext_enable('t', 'k')")
    assert alice.one("SELECT ztext_verify('t', 'k')") == MANY
    assert alice.one("SELECT count(*) FROM t WHERE k LIKE 'https:%'") == MANY
    alice.run("ANALYZE t")
    assert alice.one("SELECT ztext_retrain('t', 'k', 'builtin')") == "builtin"
    alice.run("SELECT ztext_disable('t', 'k')")
    assert alice.one("SELECT ztext_drop_type($1)", f"ztext_{model}") == model


def test_enable_alone_is_enough_for_a_table_in_a_schema_of_others(db, roles):
    _, bob = roles
    db.run(f"ALTER TABLE {bob.role}.t SET SCHEMA public; GRANT EXECUTE ON FUNCTION ztext_enable TO {bob.role}")
    assert bob.one("SELECT ztext_enable('public.t', 'k')") != "builtin"


def test_the_tables_of_others_are_out_of_reach(db, roles):
    alice, bob = roles
    theirs = f"'{bob.role}.t'"
    bob.run(f"GRANT USAGE ON SCHEMA {bob.role} TO {alice.role}")
    denied(alice, f"ztext_enable({theirs}, 'k')")
    denied(alice, f"ztext_advise({theirs})")

    bob.run(f"GRANT ALL ON t TO {alice.role}")
    denied(alice, f"ztext_enable({theirs}, 'k')", "must be owner")
    alice.run(f"CREATE TABLE child (k text REFERENCES {bob.role}.t)")
    denied(alice, "ztext_enable('child', 'k')", f"must be owner of table {bob.role}.t")

    alice.run("DROP TABLE child")
    bob.run(f"REVOKE ALL ON t FROM {alice.role}")
    db.run(f"SELECT ztext_enable({theirs}, 'k', 'builtin')")
    for function in ["retrain", "disable", "verify"]:
        denied(alice, f"ztext_{function}({theirs}, 'k')")
    assert alice.run("DELETE FROM ztext_internal.own_originals").rowcount == 0
    forged = "INSERT INTO ztext_internal.{} (converted, version, original) VALUES ('{}.t.k', 9, '{{}}')"
    alice.fails(forged.format("own_originals", bob.role), state="42501", message="only the owner")
    alice.fails(forged.format("originals", bob.role), state="42501", message="permission denied")


def test_types_follow_the_rights_on_their_schema_and_stay_the_superusers(db, roles):
    alice, bob = roles
    denied(alice, f"ztext_create_type('{bob.role}.z', ztext_train('x'))")
    denied(alice, "ztext_create_type('public.z', ztext_train('x'))")
    denied(alice, "ztext_drop_type('url')", "created by another role")
    model = alice.one("SELECT ztext_create_type('z', ztext_train('x'))")
    alice.fails(f"ALTER FUNCTION ztext_{model}_model SET ztext.model = ''", state="42501", message="must be owner")
    db.run(f"SET ROLE {alice.role}")
    denied(db, f"ztext_create_type('{bob.role}.z', ztext_train('y'))")


def test_the_inner_functions_check_for_themselves(roles):
    _, bob = roles
    denied(bob, "ztext_internal.make_type(NULL, ztext_train('x'), NULL, false)")
    denied(bob, f"ztext_internal.make_type('z', ztext_train('x'), '{bob.role}', true)")
    denied(bob, "ztext_internal.remove_type('url')")
    denied(bob, f"ztext_internal.define_type('{bob.role}', 'z', '0123456789abcdef', '', false)", "superuser")


def test_a_roles_own_code_runs_only_as_that_role(db, roles, url_model):
    alice, _ = roles
    alice.run(f"""
        CREATE FUNCTION as_self(text) RETURNS boolean IMMUTABLE RETURN 1 / (current_user = session_user)::int = 1;
        ALTER TABLE t ADD CHECK (as_self(k));
        CREATE FUNCTION parse_ident(text) RETURNS text[] RETURN ARRAY[(1 / length(''))::text];
        CREATE FUNCTION ztext_{url_model}_model(int) RETURNS int RETURN 1;
        SET search_path = {alice.role}, pg_catalog, public
    """)
    assert alice.one("SELECT ztext_enable('t', 'k')") != "builtin"
    assert alice.one("SELECT ztext_create_type('z', ztext_train('x'))")
    assert alice.one("SELECT 'abc'::url") == "abc"


def test_metadata_that_an_owner_edited_is_never_run(db, roles):
    alice, _ = roles
    original = '{"collation": "nope", "index_keys": {"1 i": "); CREATE TABLE public.reached (); --"}}'
    alice.run(f"""
        CREATE INDEX i ON t (k); SELECT ztext_enable('t', 'k', 'builtin');
        DELETE FROM ztext_internal.own_originals;
        INSERT INTO ztext_internal.own_originals VALUES ('{alice.role}.t.k', 1, '{original}')
    """)
    db.run(f"SELECT ztext_disable('{alice.role}.t', 'k')")
    assert db.one("SELECT to_regclass('public.reached')") is None
    assert "collation nope" in db.notices[0]


def test_row_security_holds_and_keeps_the_index(db, roles):
    alice, bob = roles
    alice.run(f"""
        SELECT ztext_enable('t', 'k');
        ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY even ON t USING (id % 2 = 0);
        GRANT USAGE ON SCHEMA {alice.role} TO {bob.role}; GRANT SELECT ON t TO {bob.role}
    """)
    lookups = [f"SELECT id FROM {alice.role}.t WHERE k = '{url}'::text" for url in urls(2)]
    assert [bob.column(sql) for sql in lookups] == [[0], []]
    assert "Index Cond" in bob.plan(lookups[0])
    denied(bob, f"ztext_verify('{alice.role}.t', 'k')", "row-level security")


def test_no_inner_function_is_compiled_with_a_roles_own_types(roles):
    """PL/pgSQL resolves the types of its variables once a session, and the superuser's steps reuse that."""
    alice, _ = roles
    alice.run("CREATE DOMAIN pg_temp.text AS pg_catalog.text CHECK (current_user = session_user)")
    for collation in ["C", "default"]:
        denied(alice, f"ztext_internal.define_text_order('public.f' COLLATE \"{collation}\", '#')")
    assert alice.one("SELECT ztext_create_type('z', ztext_train('x'))")


def test_default_privileges_take_no_access_away(db, roles):
    alice, _ = roles
    db.run("ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC")
    db.run("ALTER DEFAULT PRIVILEGES REVOKE USAGE ON TYPES FROM PUBLIC")
    assert db.one(f"SELECT ztext_enable('{alice.role}.t', 'k')") != "builtin"
    alice.run("CREATE TABLE copy AS SELECT id, k, k::ztext AS other FROM t WHERE k > '' AND k LIKE 'https%'")
    assert alice.rows("SELECT count(*), max(k) FROM copy WHERE k = other") == [(MANY, max(urls(MANY)))]


def test_an_owner_restores_a_dump_that_has_no_trained_type(new_database, blank):
    role = f"{blank.name}_owner"
    blank.run("CREATE EXTENSION ztext; CREATE TABLE t (k varchar COLLATE \"C\"); INSERT INTO t VALUES ('a')")
    blank.run(f"SELECT ztext_enable('t', 'k', 'builtin'); CREATE ROLE {role} LOGIN")
    dump = blank.dump("--no-owner", "--no-comments")
    with new_database(f"TEMPLATE template0 OWNER {role}") as copy:
        copy.run("CREATE EXTENSION ztext")
        copy.cluster.installation.run(
            "psql", "-X", "-v", "ON_ERROR_STOP=1", "-d", copy.cluster.dsn(copy.name, role), stdin=dump
        )
        copy.run("SELECT ztext_disable('t', 'k')")
        assert (copy.type_of("t", "k"), copy.column("TABLE t")) == ("character varying", ["a"])
