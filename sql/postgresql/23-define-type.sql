
-- Creates a whole column type, and lists the objects that belong to one.

-- Adds to each type the parts that are missing from a dump of release 0.1.0, or from a dump of a single schema.
-- Returns the number of casts that it created.
CREATE FUNCTION ztext_internal.complete_types() RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    cast_function regprocedure;
    pattern_operator regoperator;
BEGIN
    -- The support function tells the planner of each cast to text and from it, and of each check of a length.
    FOR cast_function IN SELECT p.oid FROM ztext_internal.types t JOIN pg_proc p ON p.prosupport = 0 AND p.oid IN (
        format('%sdecode(%s)', t.prefix, t.type::regtype)::regprocedure,
        format('%sencode(text, integer, boolean)', t.prefix)::regprocedure,
        format('%slimit(%s, integer, boolean)', t.prefix, t.type::regtype)::regprocedure)
    LOOP
        -- Decoding is LEAKPROOF, since it fails only on damaged bytes.
        -- A condition on the column can then run before row security, as it does on plain text.
        EXECUTE format('ALTER FUNCTION %s SUPPORT ztext_internal.support %s',
            cast_function, CASE WHEN cast_function::text ~ '_decode[(]' THEN 'LEAKPROOF' END);
    END LOOP;
    FOR pattern_operator IN SELECT o.oid FROM ztext_internal.types t JOIN pg_operator o ON oprleft = t.type
        WHERE oprrest = 'matchingsel'::regproc AND oprcode::text ~ '_(like|starts)$'
    LOOP
        EXECUTE format('ALTER OPERATOR %s SET (RESTRICT = ztext_internal.pattern_selectivity)', pattern_operator);
    END LOOP;
    PERFORM ztext_internal.define_string_operators(t) FROM ztext_internal.types t
    WHERE to_regprocedure(format('%scmp(%s, bpchar)', t.prefix, t.type::regtype)) IS NULL;
    RETURN ztext_internal.define_casts();
END $$;

-- The objects that belong to a type: those that define_type created for it.
-- They include the operators and casts between it and the ztext types that were created after it.
CREATE FUNCTION ztext_internal.parts_of(t ztext_internal.types) RETURNS TABLE (catalog regclass, object oid)
LANGUAGE sql STABLE AS $$
    WITH functions AS (
        SELECT p.oid FROM pg_proc p JOIN pg_proc holder ON holder.oid = t.holder AND holder.proowner = p.proowner
        WHERE p.pronamespace = t.home AND p.proname ~ ('^' || t.stem || '(?!c_)')
           OR t.type = ANY (p.proargtypes)
              AND p.proname ~ '^(ztext_[0-9a-f]{16}_(c_)?(eq|ne|[lg][te]|cast_.*)|min|max)$'
           OR p.prorettype = t.type AND p.proname ~ '^ztext_[0-9a-f]{16}_(c_)?cast_'
    )
    SELECT 'pg_proc'::regclass, oid FROM functions
    UNION ALL SELECT 'pg_type', unnest(ARRAY[oid, typarray]) FROM pg_type WHERE oid = t.type
    UNION ALL SELECT 'pg_operator', oid FROM pg_operator WHERE oprcode IN (TABLE functions)
    UNION ALL SELECT 'pg_cast', oid FROM pg_cast WHERE t.type IN (castsource, casttarget)
    UNION ALL SELECT 'pg_opclass', oid FROM pg_opclass WHERE opcintype = t.type AND opcname = t.stem || 'ops'
    UNION ALL SELECT 'pg_opfamily', oid FROM pg_opfamily WHERE opfnamespace = t.home
        AND opfname = t.stem || 'string_ops'
$$;

-- Every query on a column calls its type's functions, so ALTER DEFAULT PRIVILEGES must not keep them from any role.
-- A function with no list of privileges is open to all, and a grant would only leave a dead row in the catalog.
CREATE FUNCTION ztext_internal.grant_type(t ztext_internal.types) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE concat(format('GRANT USAGE ON TYPE %s TO PUBLIC;', t.type::regtype), (
        SELECT 'GRANT EXECUTE ON FUNCTION ' || string_agg(object::regprocedure::text, ', ') || ' TO PUBLIC'
        FROM ztext_internal.parts_of(t) JOIN pg_proc ON (catalog, object) = (tableoid, oid) WHERE proacl IS NOT NULL));
END $$;

CREATE FUNCTION ztext_internal.define_type(home regnamespace, name text, key text, file bytea, collatable boolean)
RETURNS void LANGUAGE plpgsql SET client_min_messages = warning AS $$
DECLARE
    type_name constant text := format('%s.%I', home, name);
    t ztext_internal.types;
BEGIN
    PERFORM ztext_internal.define_base_type(
        type_name, ztext_internal.prefix_for(home, key, collatable), file, collatable);
    SELECT * INTO t FROM ztext_internal.types WHERE type = type_name::regtype;
    PERFORM ztext_internal.define_operators(t);
    PERFORM ztext_internal.define_index_support(t);
    PERFORM ztext_internal.define_cross_operators(t);
    PERFORM ztext_internal.complete_types();
    PERFORM ztext_internal.grant_type(t);
END $$;

CREATE FUNCTION ztext_internal.define_builtin_type(collatable boolean) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    home constant regnamespace := '@extschema@';
    name constant text := CASE WHEN collatable THEN 'ztext_collated' ELSE 'ztext' END;
BEGIN
    PERFORM ztext_internal.define_text_order(
        ztext_internal.prefix_for(NULL, 'builtin', collatable), CASE WHEN collatable THEN '@' ELSE '#' END);
    PERFORM ztext_internal.define_type(home, name, 'builtin', NULL, collatable);
    EXECUTE format('COMMENT ON TYPE %s.%I IS %L', home, name,
        'text compressed with the built-in model, which sorts by '
        || CASE WHEN collatable THEN 'its collation' ELSE 'code point' END);
END $$;

SELECT ztext_internal.define_builtin_type(collatable => false);
SELECT ztext_internal.define_padded_type();
SELECT ztext_internal.define_builtin_type(collatable => true);
