
-- Each model has a base type of its own, so a value needs no header, and two values are compared, hashed and sorted by
-- their bytes. This file makes such a type. Its functions are named ztext_<model>_<role>, by which the library
-- finds their model.

CREATE FUNCTION ztext_internal.support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_support' LANGUAGE C STRICT;

CREATE VIEW ztext_internal.comparisons (role, operator, commutator, negator, estimator, strategy) AS VALUES
    ('lt', '<', '>', '>=', 'scalarlt', 1),
    ('le', '<=', '>=', '>', 'scalarle', 2),
    ('eq', '=', '=', '<>', 'eq', 3),
    ('ge', '>=', '<=', '<', 'scalarge', 4),
    ('gt', '>', '<', '<=', 'scalargt', 5),
    ('ne', '<>', '<>', '=', 'neq', NULL);

-- `prefix` starts the qualified name of each of the type's functions, and `home` is the schema of its operators.
CREATE VIEW ztext_internal.types AS
SELECT split_part(p.proname, '_', 2) COLLATE "default" AS model, t.oid AS type, p.oid AS holder,
       format('%s.ztext_%s_', p.pronamespace::regnamespace, split_part(p.proname, '_', 2)) AS prefix,
       CASE WHEN p.proname = 'ztext_builtin_model' THEN t.typnamespace ELSE p.pronamespace END::regnamespace AS home
FROM pg_type t
JOIN pg_proc p ON p.oid = t.typanalyze
WHERE t.typtype = 'b' AND t.typanalyze::oid >= 16384 AND p.prosrc = 'ztext_type_model';
GRANT SELECT ON ztext_internal.types TO PUBLIC;

-- Makes one comparison's function, from the rest of its definition, and its operator.
-- `mark` goes on both sides of the operator's name.
CREATE FUNCTION ztext_internal.define_operator(
    home regnamespace, prefix text, c ztext_internal.comparisons, left_type text, right_type text, definition text,
    if_equality text DEFAULT '', mark text DEFAULT ''
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'CREATE FUNCTION %2$s(%3$s, %4$s) RETURNS boolean IMMUTABLE STRICT PARALLEL SAFE %5$s;
         CREATE OPERATOR %1$s.%6$s (
             LEFTARG = %3$s, RIGHTARG = %4$s, FUNCTION = %2$s, COMMUTATOR = OPERATOR(%1$s.%7$s),
             NEGATOR = OPERATOR(%1$s.%8$s), RESTRICT = %9$ssel, JOIN = %9$sjoinsel %10$s)',
        home, prefix || c.role, left_type, right_type, definition, mark || c.operator || mark,
        mark || c.commutator || mark, mark || c.negator || mark, c.estimator,
        CASE c.role WHEN 'eq' THEN if_equality END);
END $$;

-- The type depends on its ANALYZE function, so a model kept in that function's SET clause is dumped and restored before
-- anything that holds a value of the type. No function that runs for each row may have a SET clause: it is slow.
CREATE FUNCTION ztext_internal.define_base_type(type text, prefix text, file bytea) RETURNS void LANGUAGE plpgsql AS $$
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
            TYPMOD_IN = varchartypmodin, TYPMOD_OUT = varchartypmodout,
            INTERNALLENGTH = VARIABLE, STORAGE = extended, CATEGORY = 'S');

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
        format('IMMUTABLE STRICT PARALLEL SAFE RETURN %sencode($1::text, -1, false)', prefix));
END $$;

CREATE FUNCTION ztext_internal.define_operators(type text, prefix text, home regnamespace) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    mixed constant text := $c$LANGUAGE C SUPPORT ztext_internal.support AS 'MODULE_PATHNAME', 'ztext_type_compare'$c$;
    c ztext_internal.comparisons;
BEGIN
    FOR c IN TABLE ztext_internal.comparisons LOOP
        PERFORM ztext_internal.define_operator(home, prefix, c, type, type,
            format('LEAKPROOF LANGUAGE C AS %L, %L', 'MODULE_PATHNAME', 'ztext_code_' || c.role), ', HASHES, MERGES');
        -- These are not MERGES: conditions derived from an equivalence class would bypass the support function.
        PERFORM ztext_internal.define_operator(home, prefix, c, type, 'text', mixed, ', HASHES');
        PERFORM ztext_internal.define_operator(home, prefix, c, 'text', type, mixed, ', HASHES');
        -- Without these, `column = current_user` would be ambiguous.
        PERFORM ztext_internal.define_operator(home, prefix, c, type, 'name',
            format('RETURN $1 OPERATOR(%s.%s) $2::text', home, c.operator));
        PERFORM ztext_internal.define_operator(home, prefix, c, 'name', type,
            format('RETURN $1::text OPERATOR(%s.%s) $2', home, c.operator));
    END LOOP;
    EXECUTE format($sql$
        CREATE FUNCTION %2$slike(%1$s, text) RETURNS boolean AS %4$L, 'ztext_type_like' %5$s
            SUPPORT ztext_internal.support;
        CREATE FUNCTION %2$sstarts(%1$s, text) RETURNS boolean AS %4$L, 'ztext_type_starts' %5$s
            SUPPORT ztext_internal.support;
        CREATE OPERATOR %3$s.~~ (
            LEFTARG = %1$s, RIGHTARG = text, FUNCTION = %2$slike, RESTRICT = matchingsel, JOIN = matchingjoinsel);
        CREATE OPERATOR %3$s.^@ (
            LEFTARG = %1$s, RIGHTARG = text, FUNCTION = %2$sstarts, RESTRICT = matchingsel, JOIN = matchingjoinsel);

        CREATE FUNCTION %2$ssmaller(%1$s, %1$s) RETURNS %1$s AS %4$L, 'ztext_code_smaller' %5$s;
        CREATE FUNCTION %2$slarger(%1$s, %1$s) RETURNS %1$s AS %4$L, 'ztext_code_larger' %5$s;
        CREATE AGGREGATE %3$s.min(%1$s) (
            SFUNC = %2$ssmaller, COMBINEFUNC = %2$ssmaller, STYPE = %1$s, SORTOP = OPERATOR(%3$s.<), PARALLEL = SAFE);
        CREATE AGGREGATE %3$s.max(%1$s) (
            SFUNC = %2$slarger, COMBINEFUNC = %2$slarger, STYPE = %1$s, SORTOP = OPERATOR(%3$s.>), PARALLEL = SAFE);
        $sql$, type, prefix, home, 'MODULE_PATHNAME', 'LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE');
END $$;

-- The members for text are what lets `= ANY(text[])` and a join to text use the index.
CREATE FUNCTION ztext_internal.define_index_support(type text, prefix text, home regnamespace) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    c ztext_internal.comparisons;
BEGIN
    EXECUTE format($sql$
        CREATE FUNCTION %2$scmp(%1$s, %1$s) RETURNS integer AS %4$L, 'ztext_code_cmp' LEAKPROOF %5$s;
        CREATE FUNCTION %2$ssort(internal) RETURNS void AS %4$L, 'ztext_code_sort' %5$s;
        CREATE FUNCTION %2$scmp(%1$s, text) RETURNS integer AS %4$L, 'ztext_type_compare' %5$s;
        CREATE FUNCTION %2$scmp(text, %1$s) RETURNS integer AS %4$L, 'ztext_type_compare' %5$s;
        CREATE OPERATOR CLASS %2$sops DEFAULT FOR TYPE %1$s USING btree AS
            OPERATOR 1 %3$s.<, OPERATOR 2 %3$s.<=, OPERATOR 3 %3$s.=, OPERATOR 4 %3$s.>=, OPERATOR 5 %3$s.>,
            FUNCTION 1 %2$scmp(%1$s, %1$s), FUNCTION 2 %2$ssort(internal), FUNCTION 4 btequalimage(oid);
        ALTER OPERATOR FAMILY %2$sops USING btree ADD
            FUNCTION 1 %2$scmp(%1$s, text), FUNCTION 1 %2$scmp(text, %1$s),
            FUNCTION 1 ztext_internal.ztext_builtin_cmp(text, text);

        CREATE FUNCTION %2$shash(%1$s) RETURNS integer AS %4$L, 'ztext_code_hash' %5$s;
        CREATE FUNCTION %2$shash(%1$s, bigint) RETURNS bigint AS %4$L, 'ztext_code_hash' %5$s;
        CREATE FUNCTION %2$shash(text) RETURNS integer AS %4$L, 'ztext_type_hash' %5$s;
        CREATE FUNCTION %2$shash(text, bigint) RETURNS bigint AS %4$L, 'ztext_type_hash' %5$s;
        CREATE OPERATOR CLASS %2$sops DEFAULT FOR TYPE %1$s USING hash AS
            OPERATOR 1 %3$s.=, FUNCTION 1 %2$shash(%1$s), FUNCTION 2 %2$shash(%1$s, bigint);
        ALTER OPERATOR FAMILY %2$sops USING hash ADD
            OPERATOR 1 %3$s.=(%1$s, text), OPERATOR 1 %3$s.=(text, %1$s), OPERATOR 1 ztext_internal.#=#(text, text),
            FUNCTION 1 %2$shash(text), FUNCTION 2 %2$shash(text, bigint);
        $sql$, type, prefix, home, 'MODULE_PATHNAME', 'LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE');
    FOR c IN SELECT * FROM ztext_internal.comparisons WHERE strategy IS NOT NULL LOOP
        EXECUTE format(
            'ALTER OPERATOR FAMILY %2$sops USING btree ADD OPERATOR %4$s %3$s.%5$s(%1$s, text),
                 OPERATOR %4$s %3$s.%5$s(text, %1$s), OPERATOR %4$s ztext_internal.#%5$s#(text, text)',
            type, prefix, home, c.strategy, c.operator);
    END LOOP;
END $$;

-- Two ztext types are compared through text, never by their bytes. Without these, `=` would be ambiguous.
CREATE FUNCTION ztext_internal.define_cross_operators(new ztext_internal.types) RETURNS void LANGUAGE sql AS $$
    SELECT count(ztext_internal.define_operator(new.home, new.prefix, c, l.type::regtype::text, r.type::regtype::text,
        format('RETURN $1 OPERATOR(%s.%s) %sdecode($2)', l.home, c.operator, r.prefix)))
    FROM ztext_internal.types l, ztext_internal.types r, ztext_internal.comparisons c
    WHERE l.type <> r.type AND new.type IN (l.type, r.type) AND c.role IN ('eq', 'ne')
$$;

-- The casts that a type is to have: text's own, and one to each other type for COALESCE, UNION and foreign keys.
-- `function` is NULL for a cast through the printed value.
-- `body` is NULL where define_base_type makes the function.
--
-- Those from name and char(n) are implicit, so that COALESCE of the two keeps the type that comes first, as with text.
-- A foreign key calls a cast with three arguments, however many it declares.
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
    -- The function goes beside a trained type, since it is no member of the extension.
    SELECT t.type, other.type, 'IMPLICIT',
           format('%scast_%s(%s, integer, boolean)', CASE t.model WHEN 'builtin' THEN other.prefix ELSE t.prefix END,
                  other.model, t.type::regtype),
           format('IMMUTABLE RETURN %sencode(%sdecode($1), $2, $3)', other.prefix, t.prefix)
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
            EXECUTE format('CREATE FUNCTION %1$s RETURNS %2$s STRICT PARALLEL SAFE %3$s;
                ALTER FUNCTION %1$s OWNER TO %4$s; GRANT EXECUTE ON FUNCTION %1$s TO PUBLIC',
                wanted.function, wanted.target, wanted.body,
                -- parts_of counts only the functions of the type's own superuser, and another one may be running this.
                (SELECT proowner::regrole FROM ztext_internal.types JOIN pg_proc ON oid = holder
                 WHERE starts_with(wanted.function, prefix)));
        END IF;
        EXECUTE format('CREATE CAST (%s AS %s) WITH %s AS %s',
            wanted.source, wanted.target, coalesce('FUNCTION ' || wanted.function, 'INOUT'), wanted.context);
        made := made + 1;
    END LOOP;
    RETURN made;
END $$;

-- Gives each type what a dump from release 0.1.0, or one of a single schema, leaves out.
-- Returns the number of casts made.
CREATE FUNCTION ztext_internal.complete_types() RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    decode regprocedure;
BEGIN
    -- The support function lets the planner find statistics for the cast to text: see statistics.rs.
    FOR decode IN SELECT p.oid FROM ztext_internal.types t
        JOIN pg_proc p ON p.oid = format('%sdecode(%s)', t.prefix, t.type::regtype)::regprocedure AND p.prosupport = 0
    LOOP
        EXECUTE format('ALTER FUNCTION %s SUPPORT ztext_internal.support', decode);
    END LOOP;
    RETURN ztext_internal.define_casts();
END $$;

-- What define_type made for a type, and the operators and casts that later types made for it.
CREATE FUNCTION ztext_internal.parts_of(t ztext_internal.types) RETURNS TABLE (catalog regclass, object oid)
LANGUAGE sql STABLE AS $$
    WITH functions AS (
        SELECT p.oid FROM pg_proc p JOIN pg_proc holder ON holder.oid = t.holder AND holder.proowner = p.proowner
        WHERE p.pronamespace = t.home AND starts_with(p.proname, 'ztext_' || t.model || '_')
           OR t.type = ANY (p.proargtypes) AND p.proname ~ '^(ztext_[0-9a-f]{16}_(eq|ne|cast_.*)|min|max)$'
           OR p.prorettype = t.type AND p.proname ~ '^ztext_[0-9a-f]{16}_cast_'
    )
    SELECT 'pg_proc'::regclass, oid FROM functions
    UNION ALL SELECT 'pg_type', unnest(ARRAY[oid, typarray]) FROM pg_type WHERE oid = t.type
    UNION ALL SELECT 'pg_operator', oid FROM pg_operator WHERE oprcode IN (TABLE functions)
    UNION ALL SELECT 'pg_cast', oid FROM pg_cast WHERE t.type IN (castsource, casttarget)
    UNION ALL SELECT 'pg_opclass', oid FROM pg_opclass
        WHERE opcintype = t.type AND opcname = 'ztext_' || t.model || '_ops'
$$;

-- Every query on a column calls its type's functions, so ALTER DEFAULT PRIVILEGES must not keep them from any role.
CREATE FUNCTION ztext_internal.grant_type(t ztext_internal.types) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('GRANT USAGE ON TYPE %s TO PUBLIC; GRANT EXECUTE ON FUNCTION %s TO PUBLIC', t.type::regtype, (
        SELECT string_agg(object::regprocedure::text, ', ') FROM ztext_internal.parts_of(t)
        WHERE catalog = 'pg_proc'::regclass));
END $$;

CREATE FUNCTION ztext_internal.define_type(home regnamespace, name text, key text, file bytea) RETURNS void
LANGUAGE plpgsql SET client_min_messages = warning AS $$
DECLARE
    type constant text := format('%s.%I', home, name);
    prefix constant text :=
        format('%s.ztext_%s_', CASE key WHEN 'builtin' THEN 'ztext_internal' ELSE home::text END, key);
BEGIN
    PERFORM ztext_internal.define_base_type(type, prefix, file);
    PERFORM ztext_internal.define_operators(type, prefix, home);
    PERFORM ztext_internal.define_index_support(type, prefix, home);
    PERFORM ztext_internal.define_cross_operators(t) FROM ztext_internal.types t WHERE t.model = key;
    PERFORM ztext_internal.complete_types();
    PERFORM ztext_internal.grant_type(t) FROM ztext_internal.types t WHERE t.model = key;
END $$;

-- An operator family must also order text against text. These do so by code point, in any encoding.
CREATE FUNCTION ztext_internal.ztext_builtin_cmp(text, text) RETURNS integer
    AS 'MODULE_PATHNAME', 'ztext_type_compare' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
SELECT ztext_internal.define_operator('ztext_internal', 'ztext_internal.ztext_builtin_', c, 'text', 'text',
    $$LANGUAGE C AS 'MODULE_PATHNAME', 'ztext_type_compare'$$, ', HASHES', '#')
FROM ztext_internal.comparisons c;

SELECT ztext_internal.define_type('@extschema@', 'ztext', 'builtin', NULL);
COMMENT ON TYPE @extschema@.ztext IS 'text compressed with the built-in model, which sorts by code point';
