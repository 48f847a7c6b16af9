
-- The casts that a type needs: those that text has, and one to each other ztext type.
-- The latter serve COALESCE, UNION and foreign keys.
-- `function` is NULL for a cast through the printed value.
-- `body` is NULL if define_base_type creates the function.
--
-- The casts from name and char(n) are implicit, so that COALESCE keeps the type that comes first, as it does with text.
-- A foreign key calls a cast function with three arguments, however many it declares.
CREATE FUNCTION ztext_internal.casts_of(t ztext_internal.types)
RETURNS TABLE (source regtype, target regtype, context text, function text, body text) LANGUAGE sql STABLE AS $$
    SELECT source, target, context, t.prefix || format(function, source), format(body, t.prefix)
    FROM (VALUES
        (t.type::regtype, 'text'::regtype, 'IMPLICIT', 'decode(%s)', NULL),
        (t.type, 'varchar', 'IMPLICIT', 'decode(%s)', NULL),
        (t.type, 'bpchar', 'IMPLICIT', 'decode(%s)', NULL),
        (t.type, 'name', 'IMPLICIT', NULL, NULL),
        (t.type, '"char"', 'ASSIGNMENT', NULL, NULL),
        (t.type, 'regclass', 'IMPLICIT', 'regclass(%s)', 'STABLE RETURN %sdecode($1)::regclass'),
        (t.type, t.type, 'IMPLICIT', 'limit(%s, integer, boolean)', NULL),
        ('text', t.type, 'ASSIGNMENT', 'encode(text, integer, boolean)', NULL),
        ('varchar', t.type, 'ASSIGNMENT', 'encode(text, integer, boolean)', NULL),
        ('bpchar', t.type, 'IMPLICIT', 'cast(%s, integer, boolean)', 'IMMUTABLE RETURN %sencode($1::text, $2, $3)'),
        ('name', t.type, 'IMPLICIT', 'cast(%s, integer, boolean)', 'IMMUTABLE RETURN %sencode($1::text, $2, $3)'),
        ('boolean', t.type, 'ASSIGNMENT', 'assign(boolean)', NULL),
        ('inet', t.type, 'ASSIGNMENT', 'assign(inet)', NULL),
        ('cidr', t.type, 'ASSIGNMENT', 'assign(inet)', NULL)
    ) casts (source, target, context, function, body)
    UNION ALL
    -- The function goes in the schema of a trained type, since it is not a member of the extension.
    SELECT t.type, other.type, 'IMPLICIT',
           format('%scast_%s(%s, integer, boolean)', CASE t.model WHEN 'builtin' THEN other.prefix ELSE t.prefix END,
                  other.model || CASE WHEN other.collatable THEN '_c' ELSE '' END, t.type::regtype),
           format('IMMUTABLE LANGUAGE C AS %L, %L', 'MODULE_PATHNAME', 'ztext_type_recode')
    FROM ztext_internal.types other WHERE other.type <> t.type
$$;

-- Makes those casts of all ztext types that are missing, and replaces the outdated ones of release 0.1.0.
CREATE FUNCTION ztext_internal.define_casts() RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    wanted record;
    made integer := 0;
BEGIN
    FOR wanted IN
        SELECT c.*, present.oid IS NOT NULL AS is_outdated
        FROM ztext_internal.types t CROSS JOIN ztext_internal.casts_of(t) c
        LEFT JOIN pg_cast present ON (castsource, casttarget) = (c.source, c.target)
        WHERE present.oid IS NULL OR c.body IS NOT NULL AND to_regprocedure(c.function) IS NULL
    LOOP
        IF wanted.is_outdated THEN
            EXECUTE format('DROP CAST (%s AS %s)', wanted.source, wanted.target);
        END IF;
        IF wanted.body IS NOT NULL AND to_regprocedure(wanted.function) IS NULL THEN
            EXECUTE format('CREATE FUNCTION %s RETURNS %s STRICT PARALLEL SAFE %s',
                wanted.function, wanted.target, wanted.body);
            PERFORM ztext_internal.give_to_type(wanted.function::regprocedure);
        END IF;
        EXECUTE format('CREATE CAST (%s AS %s) WITH %s AS %s',
            wanted.source, wanted.target, coalesce('FUNCTION ' || wanted.function, 'INOUT'), wanted.context);
        made := made + 1;
    END LOOP;
    RETURN made;
END $$;
