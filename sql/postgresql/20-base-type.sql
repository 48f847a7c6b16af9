
-- Each model has a base type of its own, so a value needs no header, and two values are compared, hashed and sorted by
-- their bytes. A model may also have a collatable type, which stores the same bytes and sorts by its collation.
--
-- A type's functions are named ztext_<model>_<role>, by which the library finds their model.
-- Those of a collatable type are named ztext_<model>_c_<role>.

CREATE FUNCTION ztext_internal.support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_support' LANGUAGE C STRICT;

CREATE FUNCTION ztext_internal.pattern_selectivity(internal, oid, internal, integer) RETURNS float8
    AS 'MODULE_PATHNAME', 'ztext_pattern_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;

-- A collatable type gives a former varchar that had no length limit one that no value can reach: see scope.rs.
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

-- Runs SQL in which each {name} stands for that entry of `words`. What is put in is not searched again.
CREATE FUNCTION ztext_internal.run_template(template text, words jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    statement text := '';
    part text[];
BEGIN
    words := words || jsonb_build_object(
        'library', quote_literal('MODULE_PATHNAME'), 'pure', 'IMMUTABLE STRICT PARALLEL SAFE');
    FOR part IN SELECT regexp_matches(template, '([^{]+)|[{]([a-z_]+)[}]', 'g') LOOP
        IF part[2] IS NOT NULL AND NOT words ? part[2] THEN
            RAISE 'the template has an unknown word: %', part[2];
        END IF;
        statement := statement || coalesce(part[1], words ->> part[2], '');
    END LOOP;
    EXECUTE statement;
END $$;

-- The type depends on its ANALYZE function, so a model kept in that function's SET clause is dumped and restored before
-- anything that holds a value of the type. No function that runs for each row may have a SET clause: it is slow.
CREATE FUNCTION ztext_internal.define_base_type(type text, prefix text, file bytea, collatable boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ztext_internal.run_template($sql$
        CREATE TYPE {type};
        CREATE FUNCTION {prefix}model(internal) RETURNS boolean
            AS {library}, 'ztext_type_model' LANGUAGE C STRICT {set_model};
        CREATE FUNCTION {prefix}in(cstring, oid, integer) RETURNS {type}
            AS {library}, 'ztext_type_in' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}out({type}) RETURNS cstring
            AS {library}, 'ztext_type_out' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}recv(internal, oid, integer) RETURNS {type}
            AS {library}, 'ztext_type_recv' LANGUAGE C STABLE STRICT PARALLEL SAFE;
        CREATE FUNCTION {prefix}send({type}) RETURNS bytea
            AS {library}, 'ztext_type_send' LANGUAGE C STABLE STRICT PARALLEL SAFE;
        CREATE TYPE {type} (
            INPUT = {prefix}in, OUTPUT = {prefix}out, RECEIVE = {prefix}recv, SEND = {prefix}send,
            ANALYZE = {prefix}model, TYPMOD_IN = {read_limit}, TYPMOD_OUT = varchartypmodout,
            INTERNALLENGTH = VARIABLE, STORAGE = extended, CATEGORY = 'S', COLLATABLE = {collatable});

        CREATE FUNCTION {prefix}encode(text, integer, boolean) RETURNS {type}
            AS {library}, 'ztext_type_encode' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}decode({type}) RETURNS text
            AS {library}, 'ztext_type_decode' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}limit({type}, integer, boolean) RETURNS {type}
            AS {library}, 'ztext_type_limit' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}fault({type}) RETURNS text
            AS {library}, 'ztext_type_fault' LANGUAGE C {pure};
        -- STABLE keeps the planner from folding it, and postgres_fdw from sending it: see bound.rs.
        CREATE FUNCTION {prefix}bound(text, boolean, boolean) RETURNS {type}
            AS {library}, 'ztext_type_bound' LANGUAGE C STABLE STRICT PARALLEL SAFE;

        -- Most other types are assigned as they print. These have a cast to text that differs from that.
        CREATE FUNCTION {prefix}assign(boolean) RETURNS {type} {pure} RETURN {prefix}encode($1::text, -1, false);
        CREATE FUNCTION {prefix}assign(inet) RETURNS {type} {pure} RETURN {prefix}encode($1::text, -1, false);
    $sql$, jsonb_build_object(
        'type', type, 'prefix', prefix, 'collatable', collatable,
        'set_model', 'SET ztext.model = ' || quote_literal(encode(file, 'hex')),
        'read_limit', CASE WHEN collatable THEN 'ztext_internal.typmod_in' ELSE 'varchartypmodin' END));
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
