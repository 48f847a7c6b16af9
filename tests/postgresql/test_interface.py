"""The SQL signatures and C symbols that programs and dumps depend on. interface.txt may gain lines, never lose them."""

import subprocess
from pathlib import Path

PUBLIC = """
    SELECT format('%s(%s) %s %s%s%s', proname, pg_get_function_arguments(oid), pg_get_function_result(oid), provolatile,
                  proparallel, CASE WHEN proisstrict THEN ' strict' END)
    FROM pg_proc WHERE pronamespace = 'public'::regnamespace AND NOT starts_with(proname, 'ztext_' || $1)
    UNION ALL
    SELECT format('view %s(%s)', relname, string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum))
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = 'public'::regnamespace AND attnum > 0 GROUP BY relname
"""
# A dump of a trained type declares these, and names these members of the extension.
IN_DUMPS = """
    SELECT format('%s %s = %s', oid::regprocedure, prorettype::regtype, prosrc)
    FROM pg_proc WHERE starts_with(proname, 'ztext_' || $1) AND probin IS NOT NULL
    UNION
    SELECT pg_describe_object(refclassid, refobjid, 0) FROM pg_depend
    WHERE (pg_identify_object(refclassid, refobjid, 0)).schema = 'ztext_internal'
      AND pg_describe_object(classid, objid, 0) ~ $1
    -- Dumps from 0.1.0 also name this one.
    UNION
    SELECT pg_describe_object(tableoid, oid, 0) FROM pg_proc WHERE proname = 'ztext_builtin_encode'
"""


def test_the_interface_is_as_pinned(shared, installation):
    model = shared.one("SELECT model FROM ztext_models")
    shared.run("CREATE TEMP TABLE t (k text); SELECT ztext_enable('t', 'k', model, 'keep_collation') FROM ztext_models")
    listing = subprocess.check_output(["nm", "-D", "--defined-only", "-j", installation.lib / "ztext.so"], text=True)
    symbols = {symbol for symbol in listing.split() if symbol.startswith("ztext")}
    assert {f"pg_finfo_{symbol}" for symbol in symbols} | symbols | {"Pg_magic_func", "_PG_init"} == set(
        listing.split()
    )
    assert symbols == set(shared.column("SELECT prosrc FROM pg_proc WHERE probin = '$libdir/ztext'"))
    found = [*shared.column(PUBLIC, model), *shared.column(IN_DUMPS, model), *(f"symbol {name}" for name in symbols)]
    found = [line.replace(model, "MODEL") for line in found]
    assert sorted(found) == Path(__file__).with_name("interface.txt").read_text().splitlines()
