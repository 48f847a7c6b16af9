"""A Django project on PostgreSQL that is converted after its first migrations, beside its plain twin."""

import sys
from pathlib import Path

import pytest
from shipped import run

PROJECT = Path(__file__).with_name("django_project.py")

CONVERT_ALL = """
    SELECT count(ztext_enable(table_name::regclass, column_name, NULL, '{options}')) FROM (
        SELECT table_name::text, column_name::text FROM information_schema.columns
        WHERE table_schema = 'public' AND data_type IN ('text', 'character varying') AND table_name !~ '^ztext_'
        ORDER BY 1, 2) plain
"""


def new_project(cluster, locale):
    """A database that has had each app's first migration. The project runs as its owner, who has no other right."""
    cluster.psql("DO 'BEGIN CREATE ROLE owner LOGIN; EXCEPTION WHEN duplicate_object THEN END'")
    name = cluster.create_database(f"TEMPLATE template0 LOCALE '{locale}' OWNER owner")
    take_steps(cluster, name, "first")
    return name


def take_steps(cluster, name, *steps):
    return run(sys.executable, PROJECT, cluster.directory, name, *steps)


# Code point order is the plain twin's only in a locale that has it.
@pytest.mark.parametrize("options, locale", [("keep_collation", "en_US.UTF-8"), ("", "C.UTF-8")])
@pytest.mark.parametrize("preloaded", [False, True])
def test_it_runs_its_later_migrations_and_serves_the_same_pages(cluster, options, locale, preloaded):
    twin, name = new_project(cluster, locale), new_project(cluster, locale)
    cluster.psql("CREATE EXTENSION ztext", name)
    if preloaded:
        cluster.psql(f"ALTER DATABASE {name} SET session_preload_libraries = 'ztext'")
    convert_all = CONVERT_ALL.format(options=options)
    assert int(cluster.psql(convert_all, name)) >= 18

    expected = take_steps(cluster, twin, "migrate", "requests")
    assert "The user “<a" in expected and "Борис" in expected and "500 " not in expected
    assert take_steps(cluster, name, "migrate", "requests") == expected
    # The migrations decompressed each column whose limit they raised.
    assert int(cluster.psql(convert_all, name)) == 6
    assert take_steps(cluster, name, "migrate", "requests") == expected

    indexes = "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' ORDER BY 1"
    cluster.psql("SELECT count(ztext_disable(table_name::regclass, column_name)) FROM ztext_columns", name)
    assert cluster.psql(indexes, name) == cluster.psql(indexes, twin)
