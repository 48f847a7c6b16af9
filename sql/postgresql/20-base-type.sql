
-- Each model has a base type of its own, so a value needs no header.
-- Two values of one type are compared, hashed and sorted by their bytes.
-- A model may also have a collatable type, which stores the same bytes and sorts by its collation.
--
-- A type's functions are named ztext_<model>_<role>, and the library reads their model from that name.
-- Those of a collatable type are named ztext_<model>_c_<role>.

CREATE FUNCTION ztext_internal.support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_support' LANGUAGE C STRICT;

CREATE FUNCTION ztext_internal.pattern_selectivity(internal, oid, internal, integer) RETURNS float8
    AS 'MODULE_PATHNAME', 'ztext_pattern_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;

-- A length limit is how a former varchar is told from a former text: see scope.rs.
-- So a collatable type gives a varchar that had no limit one that no value can reach.
CREATE FUNCTION ztext_internal.typmod_in(cstring[]) RETURNS integer
    AS 'MODULE_PATHNAME', 'ztext_typmod_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ztext_internal.no_limit() RETURNS integer LANGUAGE sql IMMUTABLE
    RETURN ztext_internal.typmod_in('{268435456}');

-- Every ztext type, with these columns:
--   holder   the function whose SET clause holds the model's file
--   prefix   the start of the qualified name of each of the type's functions
--   stem     the same without the schema
--   home     the schema of the type's operators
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

-- Replaces each {name} in `template` with that entry of `words`. The text that is put in is not searched again.
CREATE FUNCTION ztext_internal.fill(template text, words jsonb) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    filled text := '';
    part text[];
BEGIN
    FOR part IN SELECT regexp_matches(template, '([^{]+)|[{]([a-z_]+)[}]', 'g') LOOP
        IF part[2] IS NOT NULL AND NOT words ? part[2] THEN
            RAISE 'the template has an unknown word: %', part[2];
        END IF;
        filled := filled || coalesce(part[1], words ->> part[2], '');
    END LOOP;
    RETURN filled;
END $$;

-- Fills in a template of SQL statements, and runs it. Every template may also use {library} and {pure}.
CREATE FUNCTION ztext_internal.run_template(template text, words jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE ztext_internal.fill(template, words || jsonb_build_object(
        'library', quote_literal('MODULE_PATHNAME'), 'pure', 'IMMUTABLE STRICT PARALLEL SAFE'));
END $$;

-- Creates a type with its input, output and cast functions.
-- The model's file goes into a SET clause of the type's ANALYZE function.
-- The type depends on that function, so a dump restores the model before anything that holds a value of the type.
-- A SET clause slows every call, so it cannot be on a function that runs for each row.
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

        -- Most other types are assigned through their printed form. These two need their cast to text, which differs
        -- from it.
        CREATE FUNCTION {prefix}assign(boolean) RETURNS {type} {pure} RETURN {prefix}encode($1::text, -1, false);
        CREATE FUNCTION {prefix}assign(inet) RETURNS {type} {pure} RETURN {prefix}encode($1::text, -1, false);
    $sql$, jsonb_build_object(
        'type', type, 'prefix', prefix, 'collatable', collatable,
        'set_model', 'SET ztext.model_base64 = ' || quote_literal(translate(encode(file, 'base64'), E'\n=', '')),
        'read_limit', CASE WHEN collatable THEN 'ztext_internal.typmod_in' ELSE 'varchartypmodin' END));
END $$;

CREATE FUNCTION ztext_internal.prefix_for(home regnamespace, key text, collatable boolean) RETURNS text
LANGUAGE sql STABLE
    RETURN format('%s.ztext_%s_%s', CASE key WHEN 'builtin' THEN 'ztext_internal' ELSE home::text END, key,
        CASE WHEN collatable THEN 'c_' END);

-- Gives a new function the owner of the type whose prefix it has, and lets every role call it.
-- parts_of recognises a type's functions by that owner, and another superuser may be running this.
-- Each change leaves a dead row in the catalog, so it makes only those that are needed.
CREATE FUNCTION ztext_internal.give_to_type(function regprocedure) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    p constant pg_proc := (SELECT p FROM pg_proc p WHERE oid = function);
    holder constant name := substring(p.proname FROM '^ztext_[^_]+_(?:c_)?') || 'model';
    owner constant regrole := (
        SELECT proowner FROM pg_proc
        WHERE (proname, pronamespace, prosrc) = (holder, p.pronamespace, 'ztext_type_model'));
BEGIN
    IF owner <> p.proowner THEN
        EXECUTE format('ALTER FUNCTION %s OWNER TO %s', function, owner);
    END IF;
    IF p.proacl IS NOT NULL THEN
        EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO PUBLIC', function);
    END IF;
END $$;
