"""Dumps, parallel query, replication and sharding."""

import contextlib

import pytest
from cluster import Cluster
from support import Database, assert_shop, make_shop, urls, wait_for


@pytest.fixture(scope="module")
def shop(new_database):
    with new_database() as db:
        make_shop(db)
        yield db


def restore(db, dump, *options):
    file = db.cluster.directory / f"{db.name}.dump"
    file.write_bytes(dump)
    db.cluster.installation.run("pg_restore", "--exit-on-error", "-d", db.dsn, *options, file)


def test_plain_dump(shop, blank):
    blank.cluster.psql(shop.dump(), blank.name)
    assert blank.schema() == shop.schema()
    assert_shop(blank)


def test_custom_dump_restored_in_parallel(shop, blank):
    restore(blank, shop.dump("-Fc"), "-j", 3)
    assert_shop(blank)


def test_schema_then_data(shop, blank):
    blank.cluster.psql(shop.dump("--schema-only"), blank.name)
    blank.cluster.psql(shop.dump("--data-only"), blank.name)
    assert_shop(blank)


def test_a_dump_that_leaves_out_a_converted_table(shop, blank):
    blank.cluster.psql(shop.dump("--exclude-table", "visits"), blank.name)
    assert blank.column("SELECT table_name FROM ztext_columns ORDER BY 1") == ["names", "notes", "pages"]


def test_one_table_moves_once_its_type_is_made(shop, blank):
    [(type, file)] = shop.rows("""
        SELECT type_name, ztext_model(model) FROM pg_attribute JOIN ztext_models ON type_name::regtype = atttypid
        WHERE attrelid = 'pages'::regclass
    """)
    blank.run("CREATE EXTENSION ztext")
    blank.run("SELECT ztext_create_type($1, $2)", type, file)
    blank.cluster.psql(shop.dump("-t", "pages"), blank.name)
    assert blank.rows("SELECT * FROM pages ORDER BY url") == shop.rows("SELECT * FROM pages ORDER BY url")


def test_one_schema_moves_and_gets_its_casts_back(blank, new_database, model):
    with new_database("TEMPLATE template0") as source:
        source.run("CREATE EXTENSION ztext; CREATE SCHEMA s")
        source.run("SELECT ztext_create_type('s.z', $1)", model)
        source.run("CREATE TABLE s.t (k s.z PRIMARY KEY); INSERT INTO s.t VALUES ('Abc')")
        blank.run("CREATE EXTENSION ztext")
        blank.cluster.psql(source.dump("-n", "s"), blank.name)
    assert blank.one("SELECT ztext_restore_casts()") > 0
    assert blank.rows("SELECT lower(k), ztext_restore_casts() FROM s.t") == [("abc", 0)]


def test_the_extension_in_its_own_schema(blank, new_database):
    blank.run('CREATE SCHEMA "Z %s"; CREATE EXTENSION ztext SCHEMA "Z %s"; CREATE TABLE off_path (k text)')
    blank.run("""SELECT "Z %s".ztext_enable('off_path', 'k'); DROP TABLE off_path""")
    assert 'ztext_enable: schema "Z %s" is not on the search path' in blank.notices
    path = 'SET search_path = public, "Z %s"'
    blank.run(path)
    make_shop(blank)
    with new_database("TEMPLATE template0") as copy:
        restore(copy, blank.dump("-Fc"), "-j", 2)
        assert copy.one("SELECT count(*) FROM pages WHERE url = $1", urls(1)[0]) == 1
        copy.run(path)
        assert_shop(copy)


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT min({0}), max({0}), sum(length({0})) FROM pages WHERE {0} LIKE 'https://s%'",
        "SELECT count(*) FROM pages a JOIN pages b ON a.{0} = b.url::text",
        "SELECT {0} FROM pages WHERE {0} > current_setting('application_name') ORDER BY 1",
        "SELECT sum(length(ztext_compress({0}, (SELECT max(model) FROM ztext_models)))) FROM pages",
    ],
)
def test_parallel_query(shop, sql):
    expected = shop.rows(sql.format('url::text COLLATE "C"'))
    free = dict.fromkeys(["parallel_setup_cost", "parallel_tuple_cost", "min_parallel_table_scan_size"], 0)
    with shop.settings(**free, parallel_leader_participation="off", enable_indexscan="off", enable_bitmapscan="off"):
        assert "Workers Launched: 2" in shop.plan(sql.format("url"), "ANALYZE")
        assert shop.rows(sql.format("url")) == expected


def test_hot_standby(installation):
    with Cluster(installation) as primary, Cluster(installation, standby_of=primary) as standby:
        with Database(primary, "postgres") as writer, Database(standby, "postgres") as reader:

            def catch_up():
                position = writer.one("SELECT pg_current_wal_lsn()")
                wait_for(lambda: reader.one("SELECT pg_last_wal_replay_lsn() >= $1::pg_lsn", position))

            writer.run("CREATE EXTENSION ztext")
            make_shop(writer)
            for call in [
                "ztext_version()",
                "ztext_retrain('pages', 'url', 'builtin')",
                "ztext_retrain('pages', 'url')",
            ]:
                writer.run(f"SELECT {call}")
                catch_up()
                assert reader.column("SELECT url FROM pages WHERE url LIKE 'http%' ORDER BY url") == sorted(urls(1000))
                assert reader.one("SELECT ztext_verify('visits', 'url')") == 1000
        standby.installation.run("pg_ctl", "promote", "-D", standby.data, as_server=True)
        with Database(standby, "postgres") as promoted:
            assert_shop(promoted)


@pytest.mark.parametrize("binary", [False, True])
def test_logical_replication_between_unlike_types(db, new_database, binary):
    """Text is what travels, so each side may have any type or model."""
    db.run("CREATE TABLE t (id int, k text PRIMARY KEY, z ztext DEFAULT 'é'); CREATE PUBLICATION p FOR ALL TABLES")
    db.fill("t (id, k)", urls(1000))
    db.run("SELECT ztext_enable('t', 'k')")
    db.run("SELECT pg_create_logical_replication_slot($1, 'pgoutput')", db.name)
    rows = "SELECT * FROM t ORDER BY id"
    with new_database() as subscriber:
        subscriber.run("CREATE TABLE t (id int, k url PRIMARY KEY, z text)")
        subscriber.run(f"""CREATE SUBSCRIPTION s CONNECTION '{db.dsn}' PUBLICATION p
                           WITH (create_slot = false, slot_name = {db.name}, binary = {binary})""")
        wait_for(lambda: subscriber.one("SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel"))
        db.run("UPDATE t SET k = k || '!' WHERE id < 9; DELETE FROM t WHERE id > 990; INSERT INTO t VALUES (-1, 'new')")
        db.run("SELECT ztext_retrain('t', 'k', 'builtin'); UPDATE t SET z = 'after' WHERE id = 5")
        db.run("SELECT ztext_disable('t', 'k'); UPDATE t SET z = 'last' WHERE id = 6")
        wait_for(lambda: subscriber.rows(rows) == db.rows(rows))
        subscriber.run("DROP SUBSCRIPTION s")


@pytest.fixture
def shards(db, installation):
    """`db` gets a table `pages`, hash-partitioned over two other servers."""
    db.run("CREATE EXTENSION postgres_fdw; CREATE TABLE pages (id int, url ztext) PARTITION BY HASH (url)")
    with contextlib.ExitStack() as stack:
        shards = []
        for n in range(2):
            server = stack.enter_context(Cluster(installation, {"shared_preload_libraries": "auto_explain"}))
            shards.append(stack.enter_context(Database(server, "postgres")))
            shards[n].run("""
                CREATE EXTENSION ztext; CREATE TABLE pages (id int, url ztext PRIMARY KEY);
                ALTER DATABASE postgres SET auto_explain.log_min_duration = 0
            """)
            db.run(f"""
                CREATE SERVER shard_{n} FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
                    host '{server.directory}', port '{server.port}', dbname 'postgres',
                    extensions 'ztext', batch_size '500');
                CREATE USER MAPPING FOR CURRENT_USER SERVER shard_{n} OPTIONS (user 'postgres');
                CREATE FOREIGN TABLE pages_{n} PARTITION OF pages FOR VALUES WITH (MODULUS 2, REMAINDER {n})
                    SERVER shard_{n} OPTIONS (table_name 'pages')
            """)
        yield shards


def test_a_table_sharded_over_two_servers(db, shards):
    keys = urls(2000)
    db.run("INSERT INTO pages SELECT n - 1, url FROM unnest($1::text[]) WITH ORDINALITY u (url, n)", keys)
    assert all(900 < shard.one("SELECT count(*) FROM pages") < 1100 for shard in shards)
    assert db.column("SELECT url FROM pages ORDER BY url") == sorted(keys)
    prefixed = "SELECT url FROM pages WHERE url LIKE 'https://shop%' ORDER BY url"
    assert db.column(prefixed) == sorted(key for key in keys if key.startswith("https://shop"))
    assert "Filter" not in db.plan(prefixed)

    db.run("SET plan_cache_mode = force_generic_plan; PREPARE q(text) AS SELECT id FROM pages WHERE url = $1")
    for lookup in ["SELECT id FROM pages WHERE url = '{}'", "EXECUTE q('{}')"]:
        starts = [shard.cluster.log.stat().st_size for shard in shards]
        assert db.one(lookup.format(keys[7])) == 7
        logs = [shard.cluster.log.read_bytes()[start:] for shard, start in zip(shards, starts, strict=True)]
        [touched] = [log for log in logs if b"plan:" in log]
        assert b"Index Scan using pages_pkey" in touched
