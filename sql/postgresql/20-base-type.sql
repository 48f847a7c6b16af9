
-- Each model has a base type of its own, so a value needs no header, and two values are compared, hashed and sorted by
-- their bytes. A model may also have a collatable type, which stores the same bytes and sorts by its collation.
--
-- A type's functions are named ztext_<model>_<role>, by which the library finds their model.
-- Those of a collatable type are named ztext_<model>_c_<role>.

CREATE FUNCTION ztext_internal.support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_support' LANGUAGE C STRICT;

CREATE FUNCTION ztext_internal.pattern_selectivity(internal, oid, internal, integer) RETURNS float8
    AS 'MODULE_PATHNAME', 'ztext_pattern_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;

-- A collatable type gives a former varchar that had no length limit one that no value can reach: see origin.rs.
CREATE FUNCTION ztext_internal.typmod_in(cstring[]) RETURNS integer
    AS 'MODULE_PATHNAME', 'ztext_typmod_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ztext_internal.no_limit() RETURNS integer LANGUAGE sql IMMUTABLE
    RETURN ztext_internal.typmod_in('{268435456}');

-- `prefix` starts the qualified name of each of the type's functions, and `home` is the schema of its operators.
-- `stem` starts the unqualified name.
CREATE VIEW ztext_internal.types AS
SELECT split_part(p.proname, '_', 2) COLLATE "default" AS model, t.oid AS type, p.oid AS holder,
       format('%s.%s', p.pronamespace::regnamespace, stem) AS prefix,
       CASE WHEN p.proname ~ '^ztext_builtin_' THEN t.typnamespace ELSE p.pronamespace END::regnamespace AS home,
       t.typcollation <> 0 AS collatable, stem
FROM pg_type t
JOIN pg_proc p ON p.oid = t.typanalyze
CROSS JOIN left(p.proname, -length('model')) stem
WHERE t.typtype = 'b' AND t.typanalyze::oid >= 16384 AND p.prosrc = 'ztext_type_model';
GRANT SELECT ON ztext_internal.types TO PUBLIC;

-- The type depends on its ANALYZE function, so a model kept in that function's SET clause is dumped and restored before
-- anything that holds a value of the type. No function that runs for each row may have a SET clause: it is slow.
CREATE FUNCTION ztext_internal.define_base_type(type text, prefix text, file bytea, collatable boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($sql$
        CREATE TYPE %1$s;
        CREATE FUNCTION %2$smodel(internal) RETURNS boolean AS %3$L, 'ztext_type_model' LANGUAGE C STRICT %5$s;
        CREATE FUNCTION %2$sin(cstring, oid, integer) RETURNS %1$s AS %3$L, 'ztext_type_in' %4$s IMMUTABLE;
        CREATE FUNCTION %2$sout(%1$s) RETURNS cstring AS %3$L, 'ztext_type_out' %4$s IMMUTABLE;
        CREATE FUNCTION %2$srecv(internal, oid, integer) RETURNS %1$s AS %3$L, 'ztext_type_recv' %4$s STABLE;
        CREATE FUNCTION %2$ssend(%1$s) RETURNS bytea AS %3$L, 'ztext_type_send' %4$s STABLE;
        CREATE TYPE %1$s (
            INPUT = %2$sin, OUTPUT = %2$sout, RECEIVE = %2$srecv, SEND = %2$ssend, ANALYZE = %2$smodel,
            TYPMOD_IN = %8$s, TYPMOD_OUT = varchartypmodout,
            INTERNALLENGTH = VARIABLE, STORAGE = extended, CATEGORY = 'S', COLLATABLE = %7$L);

        CREATE FUNCTION %2$sencode(text, integer, boolean) RETURNS %1$s AS %3$L, 'ztext_type_encode' %4$s IMMUTABLE;
        CREATE FUNCTION %2$sdecode(%1$s) RETURNS text AS %3$L, 'ztext_type_decode' %4$s IMMUTABLE;
        CREATE FUNCTION %2$slimit(%1$s, integer, boolean) RETURNS %1$s AS %3$L, 'ztext_type_limit' %4$s IMMUTABLE;
        CREATE FUNCTION %2$sfault(%1$s) RETURNS text AS %3$L, 'ztext_type_fault' %4$s IMMUTABLE;
        -- STABLE keeps the planner from folding it, and postgres_fdw from sending it: see prefix.rs.
        CREATE FUNCTION %2$sbound(text, boolean, boolean) RETURNS %1$s AS %3$L, 'ztext_type_bound' %4$s STABLE;

        -- Most other types are assigned as they print. These have a cast to text that differs from that.
        CREATE FUNCTION %2$sassign(boolean) RETURNS %1$s %6$s;
        CREATE FUNCTION %2$sassign(inet) RETURNS %1$s %6$s;
        $sql$,
        type, prefix, 'MODULE_PATHNAME', 'LANGUAGE C STRICT PARALLEL SAFE',
        'SET ztext.model = ' || quote_literal(encode(file, 'hex')),
        format('IMMUTABLE STRICT PARALLEL SAFE RETURN %sencode($1::text, -1, false)', prefix), collatable::text,
        CASE WHEN collatable THEN 'ztext_internal.typmod_in' ELSE 'varchartypmodin' END);
END $$;

CREATE FUNCTION ztext_internal.prefix_for(home regnamespace, key text, collatable boolean) RETURNS text
LANGUAGE sql STABLE
    RETURN format('%s.ztext_%s_%s', CASE key WHEN 'builtin' THEN 'ztext_internal' ELSE home::text END, key,
        CASE WHEN collatable THEN 'c_' END);

-- Makes a new function a part of the type whose prefix it has, whichever superuser is running this.
CREATE FUNCTION ztext_internal.give_to_type(function text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    owner constant text := (
        SELECT proowner::regrole FROM ztext_internal.types JOIN pg_proc ON oid = holder
        WHERE starts_with(function, prefix) ORDER BY collatable DESC LIMIT 1);
BEGIN
    EXECUTE format('ALTER FUNCTION %1$s OWNER TO %2$s; GRANT EXECUTE ON FUNCTION %1$s TO PUBLIC',
        function, coalesce(owner, 'CURRENT_USER'));
END $$;
