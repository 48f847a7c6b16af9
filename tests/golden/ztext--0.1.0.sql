-- `make` joins the files of sql/postgresql/, in order, into the extension's script.
\echo Use "CREATE EXTENSION ztext" to load this file. \quit

-- Nothing in this schema is part of the public interface. Its functions run with the caller's own rights, but for
-- make_type and remove_type, which check them.
CREATE SCHEMA ztext_internal;
GRANT USAGE ON SCHEMA ztext_internal TO PUBLIC;

CREATE FUNCTION ztext_version() RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- A model's id is its hash, so these are immutable although they read the catalog.
CREATE FUNCTION ztext_compress(value text, model text DEFAULT 'builtin') RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
CREATE FUNCTION ztext_decompress(value bytea, model text DEFAULT 'builtin') RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5;
CREATE FUNCTION ztext_prefix_end(prefix text, model text DEFAULT 'builtin') RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;

CREATE FUNCTION unishox_compress(value text, preset text DEFAULT '0') RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_unishox_compress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
CREATE FUNCTION unishox_decompress(value bytea, preset text DEFAULT '0') RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_unishox_decompress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
CREATE FUNCTION unishox_compress(value text, preset integer) RETURNS bytea
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN unishox_compress(value, preset::text);
CREATE FUNCTION unishox_decompress(value bytea, preset integer) RETURNS text
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN unishox_decompress(value, preset::text);

CREATE FUNCTION tn31_compress(value text) RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_tn31_compress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
CREATE FUNCTION tn31_decompress(value bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_tn31_decompress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

CREATE FUNCTION ppm_compress(value text, variant text DEFAULT 'ppt') RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_ppm_compress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
CREATE FUNCTION ppm_decompress(value bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_ppm_decompress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
CREATE FUNCTION lzw_compress(value text, variant text DEFAULT 'lpt') RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_lzw_compress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
CREATE FUNCTION lzw_decompress(value bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_lzw_decompress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;

CREATE FUNCTION ztext_normalize(value text, form text DEFAULT 'nfc') RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5;
CREATE FUNCTION ztext_sort_key(value text, options text DEFAULT '') RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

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

        -- Any other type is assigned as it prints. These three have a cast to text that differs from that.
        CREATE FUNCTION %2$sassign(bpchar) RETURNS %1$s %6$s;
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

-- Makes those casts of all ztext types that are missing. The ones between two types serve COALESCE, CASE and UNION.
CREATE FUNCTION ztext_internal.define_casts() RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    wanted record;
    made integer := 0;
BEGIN
    FOR wanted IN
        SELECT c.* FROM ztext_internal.types t, LATERAL (
            VALUES (t.type, 'text'::regtype::oid, format('decode(%s)', t.type::regtype), 'IMPLICIT'),
                   (t.type, 'varchar'::regtype, format('decode(%s)', t.type::regtype), 'IMPLICIT'),
                   (t.type, t.type, format('limit(%s, integer, boolean)', t.type::regtype), 'IMPLICIT'),
                   ('text'::regtype, t.type, 'encode(text, integer, boolean)', 'ASSIGNMENT'),
                   ('varchar'::regtype, t.type, 'encode(text, integer, boolean)', 'ASSIGNMENT'),
                   ('bpchar'::regtype, t.type, 'assign(bpchar)', 'ASSIGNMENT'),
                   ('boolean'::regtype, t.type, 'assign(boolean)', 'ASSIGNMENT'),
                   ('inet'::regtype, t.type, 'assign(inet)', 'ASSIGNMENT'),
                   ('cidr'::regtype, t.type, 'assign(inet)', 'ASSIGNMENT')
            UNION ALL
            SELECT t.type, other.type, NULL, 'IMPLICIT' FROM ztext_internal.types other WHERE other.type <> t.type
        ) v (source, target, function, context),
        LATERAL (SELECT source, target, coalesce('FUNCTION ' || t.prefix || function, 'INOUT') AS method, context) c
        WHERE NOT EXISTS (SELECT FROM pg_cast WHERE castsource = c.source AND casttarget = c.target)
    LOOP
        EXECUTE format('CREATE CAST (%s AS %s) WITH %s AS %s',
            wanted.source::regtype, wanted.target::regtype, wanted.method, wanted.context);
        made := made + 1;
    END LOOP;
    RETURN made;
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
    PERFORM ztext_internal.define_casts();
END $$;

-- An operator family must also order text against text. These do so by code point, in any encoding.
CREATE FUNCTION ztext_internal.ztext_builtin_cmp(text, text) RETURNS integer
    AS 'MODULE_PATHNAME', 'ztext_type_compare' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
SELECT ztext_internal.define_operator('ztext_internal', 'ztext_internal.ztext_builtin_', c, 'text', 'text',
    $$LANGUAGE C AS 'MODULE_PATHNAME', 'ztext_type_compare'$$, ', HASHES', '#')
FROM ztext_internal.comparisons c;

SELECT ztext_internal.define_type('@extschema@', 'ztext', 'builtin', NULL);
COMMENT ON TYPE @extschema@.ztext IS 'text compressed with the built-in model, which sorts by code point';

-- Training, and the column types that hold the trained models.

CREATE FUNCTION ztext_internal.ztext_train(internal, text) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_train_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ztext_internal.ztext_train(internal, text, bigint) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_train_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ztext_internal.ztext_train(internal) RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_train_final' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ztext_internal.train_for_column_final(internal) RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_train_for_column_final' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- SSPACE steers the planner away from keeping a sample for every group at once.
CREATE AGGREGATE ztext_train(value text) (
    SFUNC = ztext_internal.ztext_train, FINALFUNC = ztext_internal.ztext_train, STYPE = internal, SSPACE = 8388608);
CREATE AGGREGATE ztext_train(value text, max_bytes bigint) (
    SFUNC = ztext_internal.ztext_train, FINALFUNC = ztext_internal.ztext_train, STYPE = internal, SSPACE = 8388608);
-- NULL where the built-in model comes out smaller.
CREATE AGGREGATE ztext_internal.train_for_column(text) (
    SFUNC = ztext_internal.ztext_train, FINALFUNC = ztext_internal.train_for_column_final, STYPE = internal);

CREATE FUNCTION ztext_model(model text) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
-- The id as ztext_models shows it, from any name of a stored model, and from a model's file.
CREATE FUNCTION ztext_internal.model_key(model text) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_model_key' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ztext_internal.file_key(file bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_file_key' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE VIEW ztext_models AS
SELECT t.model, octet_length(split_part(p.proconfig[1], '=', 2))::bigint / 2 AS bytes,
       t.type::regtype::text AS type_name
FROM ztext_internal.types t JOIN pg_proc p ON p.oid = t.holder
WHERE t.model <> 'builtin';
GRANT SELECT ON ztext_models TO PUBLIC;

-- Raises an error that was caught below a public function again, under that function's name.
CREATE FUNCTION ztext_internal.fail(function text, state text, message text, detail text, hint text)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    message := function || ': ' ||
        regexp_replace(message, '^(model_key|file_key|train_for_column_final|ztext_[a-z0-9_]+): ', '');
    CASE
        WHEN detail <> '' AND hint <> '' THEN
            RAISE USING ERRCODE = state, MESSAGE = message, DETAIL = detail, HINT = hint;
        WHEN detail <> '' THEN RAISE USING ERRCODE = state, MESSAGE = message, DETAIL = detail;
        WHEN hint <> '' THEN RAISE USING ERRCODE = state, MESSAGE = message, HINT = hint;
        ELSE RAISE USING ERRCODE = state, MESSAGE = message;
    END CASE;
END $$;

-- What follows reads the catalog with queries, and under an older snapshot would miss a column or a constraint.
CREATE FUNCTION ztext_internal.require_read_committed() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('transaction_isolation') NOT IN ('read committed', 'read uncommitted') THEN
        RAISE 'it must see the newest schema, which a % transaction does not', current_setting('transaction_isolation')
            USING ERRCODE = 'invalid_transaction_state', HINT = 'Call it after BEGIN ISOLATION LEVEL READ COMMITTED.';
    END IF;
END $$;

-- The role that the session acts as. Unlike current_user, it is the same inside a SECURITY DEFINER function.
CREATE FUNCTION ztext_internal.caller() RETURNS name LANGUAGE sql STABLE
    RETURN coalesce(nullif(current_setting('role'), 'none')::name, session_user);

CREATE FUNCTION ztext_internal.require_grant(VARIADIC functions text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (
        SELECT FROM pg_proc
        WHERE pronamespace = '@extschema@'::regnamespace AND proname = ANY (functions) AND proowner = (
                SELECT extowner FROM pg_extension WHERE extname = 'ztext')
            AND has_function_privilege(ztext_internal.caller(), oid, 'EXECUTE')
    ) THEN
        RAISE 'role % has not been granted %', ztext_internal.caller(), functions[1]
            USING ERRCODE = 'insufficient_privilege';
    END IF;
END $$;

-- An advisory lock, under the OID of pg_type: on one type while it is put to use or dropped, and on 0 while the set of
-- types changes, since each pair of types has casts and operators.
CREATE FUNCTION ztext_internal.lock_type(type oid, exclusive boolean) RETURNS void LANGUAGE sql
    RETURN CASE WHEN exclusive THEN pg_advisory_xact_lock(1247, type::integer)
                ELSE pg_advisory_xact_lock_shared(1247, type::integer) END;

-- Only a superuser can make a base type, and the type stays the superuser's, since an owner could change its model.
-- Without a name, this makes ztext_<model> beside the built-in type, or finds the type that the model has.
CREATE FUNCTION ztext_internal.make_type(name text, file bytea, default_schema name) RETURNS text
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    parts text[];
    key text;
    home regnamespace := '@extschema@';
    existing regtype;
BEGIN
    IF name IS NULL THEN
        PERFORM ztext_internal.require_grant('ztext_enable', 'ztext_retrain');
    ELSE
        PERFORM ztext_internal.require_grant('ztext_create_type');
        parts := parse_ident(name);
        home := quote_ident(CASE cardinality(parts) WHEN 1 THEN default_schema WHEN 2 THEN parts[1] END);
        IF home IS NULL OR starts_with(home::text, 'pg_') THEN
            RAISE 'there is no ordinary schema to create type % in', name USING ERRCODE = 'invalid_schema_name';
        ELSIF NOT has_schema_privilege(ztext_internal.caller(), home, 'CREATE') THEN
            RAISE 'permission denied for schema %', home USING ERRCODE = 'insufficient_privilege';
        END IF;
    END IF;
    PERFORM ztext_internal.require_read_committed();
    key := ztext_internal.file_key(file);
    PERFORM ztext_internal.lock_type(0, true);
    SELECT type INTO existing FROM ztext_internal.types WHERE model = key;
    IF existing IS NULL THEN
        PERFORM ztext_internal.define_type(home, coalesce(parts[cardinality(parts)], 'ztext_' || key), key, file);
        -- The grant option records who may drop the type, in a form that dumps keep.
        EXECUTE format('GRANT USAGE ON TYPE %s TO %I WITH GRANT OPTION',
            (SELECT type::regtype FROM ztext_internal.types WHERE model = key), ztext_internal.caller());
    ELSIF name IS NOT NULL THEN
        RAISE 'model % already has the type %', key, existing
            USING ERRCODE = 'duplicate_object', HINT = 'Use that type, or rename it with ALTER TYPE.';
    END IF;
    RETURN key;
END $$;

-- What define_type made for a type, and the operators that later types made for it.
CREATE FUNCTION ztext_internal.parts_of(t ztext_internal.types) RETURNS TABLE (catalog regclass, object oid)
LANGUAGE sql STABLE AS $$
    WITH functions AS (
        SELECT p.oid FROM pg_proc p JOIN pg_proc holder ON holder.oid = t.holder AND holder.proowner = p.proowner
        WHERE p.pronamespace = t.home AND starts_with(p.proname, 'ztext_' || t.model || '_')
           OR t.type = ANY (p.proargtypes) AND p.proname ~ '^(ztext_[0-9a-f]{16}_(eq|ne)|min|max)$'
    )
    SELECT 'pg_proc'::regclass, oid FROM functions
    UNION ALL SELECT 'pg_type', unnest(ARRAY[oid, typarray]) FROM pg_type WHERE oid = t.type
    UNION ALL SELECT 'pg_operator', oid FROM pg_operator WHERE oprcode IN (TABLE functions)
    UNION ALL SELECT 'pg_cast', oid FROM pg_cast WHERE t.type IN (castsource, casttarget)
    UNION ALL SELECT 'pg_opclass', oid FROM pg_opclass
        WHERE opcintype = t.type AND opcname = 'ztext_' || t.model || '_ops'
$$;

CREATE FUNCTION ztext_internal.remove_type(doomed regtype) RETURNS text
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET client_min_messages = warning AS $$
DECLARE
    t ztext_internal.types;
    users text;
BEGIN
    PERFORM ztext_internal.require_grant('ztext_drop_type'), ztext_internal.require_read_committed();
    IF NOT has_type_privilege(ztext_internal.caller(), doomed, 'USAGE WITH GRANT OPTION') THEN
        RAISE 'type % was created by another role', doomed USING ERRCODE = 'insufficient_privilege';
    END IF;
    PERFORM ztext_internal.lock_type(doomed, true), ztext_internal.lock_type(0, true);
    SELECT * INTO t FROM ztext_internal.types WHERE type = doomed AND model <> 'builtin';
    IF NOT FOUND THEN
        RAISE '% is not the type of a trained model', doomed USING ERRCODE = 'wrong_object_type';
    END IF;

    WITH parts AS (SELECT * FROM ztext_internal.parts_of(t))
    SELECT string_agg(DISTINCT pg_describe_object(d.classid, d.objid, d.objsubid), ', ') INTO users
    FROM parts JOIN pg_depend d ON (d.refclassid, d.refobjid) = (parts.catalog, parts.object)
    WHERE (d.classid, d.objid) NOT IN (TABLE parts) AND d.classid NOT IN ('pg_amop'::regclass, 'pg_amproc'::regclass);
    IF users IS NOT NULL THEN
        RAISE 'type % is in use', doomed USING ERRCODE = 'dependent_objects_still_exist',
            DETAIL = 'It is used by ' || users || '.',
            HINT = 'Move its columns to another type with ztext_disable or ztext_retrain.';
    END IF;

    -- The type and its input function need each other, so only CASCADE can drop them.
    EXECUTE format('DROP OPERATOR FAMILY %1$sops USING btree; DROP OPERATOR FAMILY %1$sops USING hash;
        DROP FUNCTION %1$shash(text), %1$shash(text, bigint), %1$ssort(internal);
        DROP FUNCTION %1$smodel(internal) CASCADE', t.prefix);
    RETURN t.model;
END $$;

-- These two have no SET clause, as they look names up on the caller's search path. So they qualify all else.
CREATE FUNCTION ztext_create_type(name text, model bytea) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail pg_catalog.text;
    hint pg_catalog.text;
BEGIN
    IF name IS NULL OR model IS NULL THEN
        RAISE 'the name and the model must not be NULL' USING ERRCODE = 'null_value_not_allowed';
    END IF;
    RETURN ztext_internal.make_type(name, model, pg_catalog.current_schema());
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_create_type', SQLSTATE, SQLERRM, detail, hint);
END $$;

CREATE FUNCTION ztext_drop_type(name text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail pg_catalog.text;
    hint pg_catalog.text;
BEGIN
    IF name IS NULL THEN
        RAISE 'the name must not be NULL' USING ERRCODE = 'null_value_not_allowed';
    END IF;
    RETURN ztext_internal.remove_type(name::pg_catalog.regtype);
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_drop_type', SQLSTATE, SQLERRM, detail, hint);
END $$;

-- A cast belongs to no schema, so `pg_dump -n` leaves it out. Returns the number made.
CREATE FUNCTION ztext_restore_casts() RETURNS integer LANGUAGE sql SET search_path = pg_catalog, pg_temp
    RETURN ztext_internal.define_casts();

REVOKE EXECUTE ON FUNCTION ztext_create_type, ztext_drop_type, ztext_restore_casts FROM PUBLIC;

-- What a conversion needs to know about columns, and what it remembers about them.

-- A column's key: see column_ref.rs.
CREATE FUNCTION ztext_internal.column_key(relation oid, number integer) RETURNS bigint LANGUAGE sql IMMUTABLE
    RETURN relation::bigint << 16 | number;

CREATE TYPE ztext_internal.column_ref;
CREATE FUNCTION ztext_internal.column_ref_in(cstring) RETURNS ztext_internal.column_ref
    AS 'MODULE_PATHNAME', 'ztext_column_ref_in' LANGUAGE C STABLE STRICT;
CREATE FUNCTION ztext_internal.column_ref_out(ztext_internal.column_ref) RETURNS cstring
    AS 'MODULE_PATHNAME', 'ztext_column_ref_out' LANGUAGE C STABLE STRICT;
CREATE FUNCTION ztext_internal.column_ref_recv(internal) RETURNS ztext_internal.column_ref
    AS 'MODULE_PATHNAME', 'ztext_column_ref_recv' LANGUAGE C STABLE STRICT;
CREATE FUNCTION ztext_internal.column_ref_send(ztext_internal.column_ref) RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_column_ref_send' LANGUAGE C STABLE STRICT;
CREATE TYPE ztext_internal.column_ref (
    INPUT = ztext_internal.column_ref_in, OUTPUT = ztext_internal.column_ref_out,
    RECEIVE = ztext_internal.column_ref_recv, SEND = ztext_internal.column_ref_send, LIKE = bigint);
CREATE CAST (ztext_internal.column_ref AS bigint) WITHOUT FUNCTION;
CREATE CAST (bigint AS ztext_internal.column_ref) WITHOUT FUNCTION;

-- What ztext_disable cannot tell from a converted column. In version 1, `original` has:
--   varchar     true if the column was a varchar; its length limit stays in the type's modifier
--   collation   its qualified collation, unless that was the default
--   index_keys  {"<position> <index>": " <collation> <operator class>"} for the index keys that lost theirs
-- The primary key is for logical replication.
CREATE TABLE ztext_internal.originals (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    converted ztext_internal.column_ref NOT NULL,
    version integer NOT NULL,
    original jsonb NOT NULL
);
SELECT pg_extension_config_dump('ztext_internal.originals', 'WHERE converted::text <> ''''');
GRANT SELECT ON ztext_internal.originals TO PUBLIC;

-- A role writes only the rows of its own tables. So whoever reads a row must not trust it with any SQL.
CREATE VIEW ztext_internal.own_originals WITH (security_barrier) AS
SELECT converted, version, original FROM ztext_internal.originals
WHERE EXISTS (SELECT FROM pg_class WHERE oid = (converted::bigint >> 16)::oid AND pg_has_role(relowner, 'USAGE'))
WITH CHECK OPTION;
GRANT SELECT, INSERT, DELETE ON ztext_internal.own_originals TO PUBLIC;

CREATE TYPE ztext_internal.attribute AS (
    key bigint, relation regclass, number smallint, name name, label text, type regtype, typmod integer,
    "collation" regcollation, inherited boolean, model text
);

CREATE FUNCTION ztext_internal.attributes(keys bigint[]) RETURNS SETOF ztext_internal.attribute
LANGUAGE sql STABLE AS $$
    SELECT key, attrelid, attnum, attname, format('%s.%I', attrelid::regclass, attname), atttypid, atttypmod,
           attcollation, attinhcount > 0, (SELECT model FROM ztext_internal.types WHERE type = atttypid)
    FROM unnest(keys) key JOIN pg_attribute ON attrelid = (key >> 16)::oid AND attnum = (key & 65535)::smallint
    ORDER BY key
$$;

-- A name is read as SQL reads it, and failing that as it stands.
CREATE FUNCTION ztext_internal.find_column(relation regclass, name text) RETURNS ztext_internal.attribute
LANGUAGE plpgsql STABLE AS $$
DECLARE
    parsed constant text :=
        CASE WHEN name ~ '^("([^"]|"")+"|[[:alpha:]_][[:alnum:]_$]*)$' THEN (parse_ident(name))[1] END;
    number integer;
BEGIN
    IF relation IS NULL OR name IS NULL THEN
        RAISE 'the table and the column must not be NULL' USING ERRCODE = 'null_value_not_allowed';
    END IF;
    SELECT attnum INTO number FROM pg_attribute
    WHERE attrelid = relation AND attname IN (parsed::name, name::name) AND attnum > 0 AND NOT attisdropped
    ORDER BY attname = parsed::name DESC;
    IF NOT FOUND THEN
        RAISE 'column "%" of % does not exist', name, relation USING ERRCODE = 'undefined_column';
    END IF;
    RETURN ztext_internal.attributes(ARRAY[ztext_internal.column_key(relation, number)]);
END $$;

-- The columns that change type together: those tied by foreign keys, partitioning or inheritance.
CREATE FUNCTION ztext_internal.tied_columns(key bigint) RETURNS bigint[] LANGUAGE sql STABLE AS $$
    WITH RECURSIVE tied (relation, number) AS (
        SELECT relation::oid, number FROM ztext_internal.attributes(ARRAY[key])
        UNION
        SELECT next.* FROM tied t, LATERAL (
            SELECT confrelid, confkey[array_position(conkey, t.number)] FROM pg_constraint
            WHERE contype = 'f' AND conrelid = t.relation AND t.number = ANY (conkey)
            UNION ALL
            SELECT conrelid, conkey[array_position(confkey, t.number)] FROM pg_constraint
            WHERE contype = 'f' AND confrelid = t.relation AND t.number = ANY (confkey)
            UNION ALL
            SELECT kin.attrelid, kin.attnum FROM pg_attribute own, pg_inherits i, pg_attribute kin
            WHERE (own.attrelid, own.attnum) = (t.relation, t.number) AND t.relation IN (i.inhrelid, i.inhparent)
              AND kin.attrelid = CASE t.relation WHEN i.inhrelid THEN i.inhparent ELSE i.inhrelid END
              AND kin.attname = own.attname
        ) next
    )
    SELECT array_agg(ztext_internal.column_key(relation, number) ORDER BY relation, number) FROM tied
$$;

-- How many tables stand above this one, by partitioning or inheritance.
CREATE FUNCTION ztext_internal.depth(relation oid) RETURNS bigint LANGUAGE sql STABLE AS $$
    WITH RECURSIVE above (oid) AS (
        SELECT relation UNION SELECT inhparent FROM pg_inherits JOIN above ON inhrelid = above.oid)
    SELECT count(*) - 1 FROM above
$$;

-- The objects that use any of these columns.
CREATE FUNCTION ztext_internal.dependents(keys bigint[]) RETURNS TABLE (key bigint, catalog regclass, object oid)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT a.key, d.classid, d.objid FROM ztext_internal.attributes(keys) a
    JOIN pg_depend d ON (d.refclassid, d.refobjid, d.refobjsubid) = ('pg_class'::regclass, a.relation, a.number)
$$;

CREATE FUNCTION ztext_internal.sorts_by_code_point("collation" oid) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT getdatabaseencoding() IN ('UTF8', 'LATIN1', 'SQL_ASCII') AND (
        provider = 'b' OR provider = 'c' AND locale ~* '^(C|POSIX|C\.UTF-?8)$')
    FROM (
        SELECT collprovider, collcollate FROM pg_collation WHERE oid = "collation" AND collprovider <> 'd'
        UNION ALL
        SELECT datlocprovider, datcollate FROM pg_database
        WHERE datname = current_database() AND "collation" = '"default"'::regcollation
    ) c (provider, locale)
$$;

CREATE VIEW ztext_columns AS
SELECT n.nspname::text AS schema_name, c.relname::text AS table_name, a.attname::text AS column_name, t.model
FROM ztext_internal.types t
JOIN pg_attribute a ON a.atttypid = t.type AND NOT a.attisdropped
JOIN pg_class c ON c.oid = a.attrelid AND c.relkind IN ('r', 'p', 'm', 'f') AND NOT c.relispartition
JOIN pg_namespace n ON n.oid = c.relnamespace AND NOT pg_is_other_temp_schema(n.oid);
GRANT SELECT ON ztext_columns TO PUBLIC;

-- Rewrites the definitions of indexes, checks and defaults for a column's new type.
--
-- ALTER COLUMN TYPE parses them again as they stand, which fails on text's operator classes and COLLATE, and silently
-- changes the meaning of `<`. So they are printed while each changing column is renamed to a random token, which makes
-- its mentions easy to find, and edited as text. The edits for the way back undo those for the way there.

-- One column's change of type. Its partitions and child tables share it.
CREATE TYPE ztext_internal.change AS (
    key bigint,
    token text,
    old ztext_internal.types,  -- all NULL on the side that is plain text
    new ztext_internal.types,
    plain_type text,           -- 'text' or 'character varying'
    collate_clause text,       -- of the plain column, or ''
    same_order boolean,        -- whether the plain column sorts by code point
    index_keys jsonb           -- as in ztext_internal.originals
);

CREATE FUNCTION ztext_internal.literally(text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN regexp_replace($1, '[^[:alnum:]_]', '\\\&', 'g');

-- The pattern of a string constant as the server prints it in the IN list of a text or varchar column.
CREATE FUNCTION ztext_internal.list_item() RETURNS text LANGUAGE sql IMMUTABLE
    RETURN $re$(?:'(?:[^']|'')*'::(?:text|character varying)|\('(?:[^']|'')*'::character varying\)::text)$re$;

-- Tests against constants take the type's own operators, as a query's will, so that partial indexes still match.
-- Every other mention is cast to what it was. With `exact`, which is for constraints, the collation is kept too;
-- otherwise the expression is what the same words in a query now mean.
CREATE FUNCTION ztext_internal.for_ztext(expression text, c ztext_internal.change, exact boolean) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    operators constant text := '=|<>|~~|\^@' || CASE WHEN c.same_order OR NOT exact THEN '|[<>]=?' ELSE '' END;
    keep constant text := CASE WHEN exact THEN c.collate_clause ELSE '' END;
    done constant text := upper(c.token);
BEGIN
    expression := regexp_replace(expression,
        format('\((?:%1$s|\(%1$s\)::text) (%2$s) (?=''|ANY \(|ALL \()', c.token, operators),
        format('(%s OPERATOR(%s.\1) ', done, replace((c.new).home::text, '\', '\\')), 'g');
    expression := regexp_replace(expression, format('\(%s( IS (NOT )?NULL\))', c.token), format('(%s\1', done), 'g');
    expression := replace(expression, format('(%s)::text', c.token), format('(%s::text%s)', done, keep));
    expression := replace(expression, c.token, format('(%s::%s%s)', done, c.plain_type, keep));
    RETURN replace(expression, done, c.token);
END $$;

-- Frees an expression of the old type's constants and operators, and of what for_ztext added if the new type is plain.
CREATE FUNCTION ztext_internal.from_ztext(expression text, c ztext_internal.change, exact boolean) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    operator constant text := format('OPERATOR\(%s\.([^)]+)\)', ztext_internal.literally((c.old).home::text));
    renewed constant text := coalesce('OPERATOR(' || replace((c.new).home::text, '\', '\\') || '.\1)', '\1');
    type constant text := ztext_internal.literally((c.old).type::regtype::text) || '(?![[:alnum:]_$"])';
    outside_quotes constant text := '(?=[^'']*(?:''[^'']*''[^'']*)*$)';
    cast_to text;
BEGIN
    expression := regexp_replace(expression,
        format('(''|NULL)::%s(?:\(\d+\))?%s', type, outside_quotes), '\1::text', 'g');
    expression := regexp_replace(expression,
        format('\((%s)\)::%s%s', ztext_internal.list_item(), type, outside_quotes), '\1', 'g');
    expression := regexp_replace(expression, c.token || ' ' || operator, c.token || ' ' || renewed, 'g');
    expression := regexp_replace(expression, operator || ' ' || c.token, renewed || ' ' || c.token, 'g');
    IF (c.new).type IS NOT NULL THEN
        RETURN expression;
    END IF;
    IF exact AND c.collate_clause <> '' THEN
        FOREACH cast_to IN ARRAY ARRAY['text', 'character varying'] LOOP
            expression := replace(expression,
                format('((%s)::%s%s)', c.token, cast_to, c.collate_clause), format('(%s)::%s', c.token, cast_to));
        END LOOP;
    END IF;
    RETURN replace(expression, format('(%s)::%s', c.token, c.plain_type), c.token);
END $$;

CREATE FUNCTION ztext_internal.rewrite(expression text, changes ztext_internal.change[], exact boolean) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    list constant text := format('ARRAY\[(?:%s(?:, )?)+\]', ztext_internal.list_item());
    c ztext_internal.change;
BEGIN
    FOREACH c IN ARRAY changes LOOP
        expression := CASE WHEN (c.old).type IS NULL THEN ztext_internal.for_ztext(expression, c, exact)
                           ELSE ztext_internal.from_ztext(expression, c, exact) END;
    END LOOP;
    -- The server prints a varchar's IN list with a cast that it would then push into each element.
    expression := regexp_replace(expression, format('(ANY|ALL) \(\((%s)\)::text\[\]\)', list), '\1 (\2)', 'g');
    -- A query's IN list has the column's type, and the planner matches it to no other.
    FOR c IN SELECT * FROM unnest(changes) WHERE (new).type IS NOT NULL LOOP
        expression := regexp_replace(expression,
            format('(%s OPERATOR\([^)]+[<=>]\) (?:ANY|ALL) \(%s)\)', c.token, list),
            format('\1::%s[])', replace((c.new).type::regtype::text, '\', '\\')), 'g');
    END LOOP;
    RETURN expression;
END $$;

-- Rewrites one key of an index, given as its column or expression and what follows that.
-- `lost` is the collation and operator class that the key gives up, where the type's own order does their job.
CREATE FUNCTION ztext_internal.rewrite_key(
    INOUT key text, INOUT options text, changes ztext_internal.change[], exact boolean, type_can_serve boolean,
    place text, OUT lost jsonb
) LANGUAGE plpgsql STABLE AS $$
DECLARE
    replaceable constant text := '^( COLLATE "(C|POSIX|default)")?( (text|varchar)_(pattern_)?ops)?$';
    class constant text := regexp_replace(options, '( DESC)?( NULLS (FIRST|LAST))?$', '');
    c ztext_internal.change;
BEGIN
    lost := '{}';
    FOREACH c IN ARRAY changes LOOP
        IF key = c.token THEN
            IF (c.old).type IS NULL AND type_can_serve AND class ~ replaceable THEN
                options := substr(options, length(class) + 1);
                lost := jsonb_strip_nulls(jsonb_build_object(place, nullif(class, '')));
            ELSIF (c.old).type IS NULL THEN
                key := format('(%s::text)', key);
            ELSIF (c.new).type IS NULL AND c.index_keys ->> place ~ replaceable THEN
                options := (c.index_keys ->> place) || options;
            END IF;
            RETURN;
        ELSIF key = format('((%s)::text)', c.token) AND (c.new).type IS NULL THEN
            key := c.token;
            RETURN;
        END IF;
    END LOOP;
    key := ztext_internal.rewrite(key, changes, exact);
END $$;

-- Rewrites the definition of an index, or of the constraint that owns it.
CREATE FUNCTION ztext_internal.rewrite_index(
    index oid, INOUT definition text, changes ztext_internal.change[], OUT lost jsonb
) LANGUAGE plpgsql STABLE AS $$
DECLARE
    i record;
    key text;
    options text;
    new record;
    rest text := definition;
BEGIN
    SELECT indnkeyatts AS keys, indisunique OR indisexclusion AS exact, pg_get_expr(indpred, indrelid) AS predicate,
           amname IN ('btree', 'hash') AND NOT indisexclusion AS type_can_serve, root.relname AS root
    INTO i FROM pg_index JOIN pg_class root ON root.oid = coalesce(pg_partition_root(index), index)
    JOIN pg_am ON pg_am.oid = root.relam WHERE indexrelid = index;

    lost := '{}';
    definition := substring(rest FROM '^(?:"[^"]*"|[^"(])*\(');
    rest := substr(rest, length(definition) + 1);
    FOR n IN 1..i.keys LOOP
        key := pg_get_indexdef(index, n, false);
        IF NOT starts_with(rest, key) THEN
            RAISE 'cannot read the definition of index %', index::regclass USING ERRCODE = 'feature_not_supported';
        END IF;
        options := substring(substr(rest, length(key) + 1) FROM '^(?:"[^"]*"|\([^)]*\)|[^,()"])*');
        rest := substr(rest, length(key || options) + CASE WHEN n < i.keys THEN 3 ELSE 1 END);
        new := ztext_internal.rewrite_key(key, options, changes, i.exact, i.type_can_serve, n || ' ' || i.root);
        definition := definition || new.key || new.options || CASE WHEN n < i.keys THEN ', ' ELSE '' END;
        lost := lost || new.lost;
    END LOOP;
    definition := definition ||
        coalesce(replace(rest, i.predicate, ztext_internal.rewrite(i.predicate, changes, i.exact)), rest);
END $$;

-- Plans the statements that change the type of a set of columns, and carry over all that hangs on them.

CREATE TYPE ztext_internal.stage AS ENUM (
    'drop foreign keys', 'drop', 'alter', 'restore columns', 'add checks', 'add indexes', 'attach indexes',
    'add foreign keys', 'decorate'
);
-- Steps run by stage and then by rank. `progress` is for the user.
CREATE TYPE ztext_internal.step AS (stage ztext_internal.stage, rank bigint, statement text, progress text);

-- The indexes that use these columns, each with the constraint that owns it, if one does.
CREATE FUNCTION ztext_internal.indexes_on(keys bigint[])
RETURNS TABLE (index regclass, owner oid, definition text) LANGUAGE sql STABLE AS $$
    WITH used AS (SELECT * FROM ztext_internal.dependents(keys))
    SELECT i.indexrelid, con.oid, coalesce(pg_get_constraintdef(con.oid), pg_get_indexdef(i.indexrelid))
    FROM pg_index i LEFT JOIN pg_constraint con ON con.conindid = i.indexrelid AND con.contype IN ('p', 'u', 'x')
    WHERE i.indexrelid IN (SELECT object FROM used WHERE catalog = 'pg_class'::regclass)
       OR con.oid IN (SELECT object FROM used WHERE catalog = 'pg_constraint'::regclass)
$$;

-- ALTER TABLE carries over an index whose definition stays the same, unless it is partitioned: it would then rename
-- the index of each partition. The others are made again as pg_dump would make them.
CREATE FUNCTION ztext_internal.index_steps(keys bigint[], changes ztext_internal.change[])
RETURNS SETOF ztext_internal.step LANGUAGE sql STABLE AS $$
    SELECT s.stage::ztext_internal.stage, x.index::oid::bigint, s.statement, s.progress
    FROM ztext_internal.indexes_on(keys) x
    JOIN pg_index i ON i.indexrelid = x.index
    JOIN pg_class c ON c.oid = x.index
    LEFT JOIN pg_constraint con ON con.oid = x.owner
    LEFT JOIN pg_tablespace space ON space.oid = c.reltablespace
    CROSS JOIN ztext_internal.rewrite_index(x.index, x.definition, changes) new
    CROSS JOIN format('ALTER TABLE ONLY %s ', i.indrelid::regclass) alter_table
    CROSS JOIN LATERAL (
        VALUES
        ('drop', CASE WHEN c.relispartition THEN NULL WHEN con.oid IS NULL THEN format('DROP INDEX %s', x.index)
                      ELSE format('ALTER TABLE %s DROP CONSTRAINT %I', i.indrelid::regclass, con.conname) END, NULL),
        ('add indexes', format('SET LOCAL default_tablespace = %L; ', coalesce(space.spcname, '')) || CASE
            WHEN con.oid IS NULL THEN new.definition
            -- The server prints the storage parameters of an exclusion constraint, but not those of a key.
            ELSE format('%sADD CONSTRAINT %I ', alter_table, con.conname) || CASE
                WHEN con.contype = 'x' OR c.reloptions IS NULL THEN new.definition
                ELSE regexp_replace(new.definition, '( DEFERRABLE[A-Z ]*)?$',
                    format(' WITH (%s)\1', array_to_string(c.reloptions, ', ')))
            END
         END, CASE c.relkind WHEN 'i' THEN format('building index %s', x.index) END),
        ('attach indexes', (SELECT format('ALTER INDEX %s ATTACH PARTITION %s', inhparent::regclass, x.index)
                            FROM pg_inherits WHERE inhrelid = x.index), NULL),
        ('decorate', CASE WHEN i.indisclustered THEN format('%sCLUSTER ON %I', alter_table, c.relname) END, NULL),
        ('decorate', CASE WHEN i.indisreplident
                     THEN format('%sREPLICA IDENTITY USING INDEX %I', alter_table, c.relname) END, NULL),
        ('decorate', format('COMMENT ON INDEX %s IS ', x.index)
                     || quote_literal(obj_description(x.index, 'pg_class')), NULL),
        ('decorate', format('COMMENT ON CONSTRAINT %I ON %s IS ', c.relname, i.indrelid::regclass)
                     || quote_literal(obj_description(con.oid, 'pg_constraint')), NULL)
        UNION ALL
        SELECT 'decorate',
               format('ALTER INDEX %s ALTER COLUMN %s SET STATISTICS %s', x.index, attnum, attstattarget), NULL
        FROM pg_attribute WHERE attrelid = x.index AND attstattarget >= 0
    ) s (stage, statement, progress)
    WHERE new.definition <> x.definition OR c.relkind = 'I' OR c.relispartition OR i.indexprs IS NOT NULL
$$;

-- Checks and foreign keys. Those of a child table are added first, and its parent's then adopts them, names and all.
CREATE FUNCTION ztext_internal.constraint_steps(keys bigint[], changes ztext_internal.change[])
RETURNS SETOF ztext_internal.step LANGUAGE sql STABLE AS $$
    SELECT s.stage::ztext_internal.stage, s.rank, s.statement, s.progress
    FROM pg_constraint con
    LEFT JOIN pg_constraint parent ON parent.oid = con.conparentid
    CROSS JOIN ztext_internal.depth(con.conrelid) depth
    CROSS JOIN format('ALTER TABLE %s DROP CONSTRAINT %I', con.conrelid::regclass, con.conname) remove
    CROSS JOIN format('ALTER TABLE %s ADD CONSTRAINT %I ', con.conrelid::regclass, con.conname) add
    CROSS JOIN LATERAL (VALUES
        ('drop foreign keys', depth, CASE WHEN con.contype = 'f' AND parent.oid IS NULL THEN remove END, NULL),
        ('drop', depth, CASE WHEN con.contype = 'c' AND con.conislocal THEN remove END, NULL),
        ('add checks', -depth, CASE WHEN con.contype = 'c' AND con.conislocal
            THEN add || ztext_internal.rewrite(pg_get_constraintdef(con.oid), changes, true) END,
            format('checking %I', con.conname)),
        ('add foreign keys', -depth, CASE WHEN con.contype = 'f' THEN add || pg_get_constraintdef(con.oid) END,
            format('checking %I', con.conname)),
        ('decorate', 0, format('COMMENT ON CONSTRAINT %I ON %s IS ', con.conname, con.conrelid::regclass)
            || quote_literal(obj_description(con.oid, 'pg_constraint')), NULL)
    ) s (stage, rank, statement, progress)
    -- A foreign key to a partitioned table has a hidden child for each partition, which the server makes by itself.
    WHERE parent.conrelid IS DISTINCT FROM con.conrelid AND con.contype IN ('c', 'f') AND (
        con.oid IN (SELECT object FROM ztext_internal.dependents(keys) WHERE catalog = 'pg_constraint'::regclass)
        OR con.conindid IN (SELECT index FROM ztext_internal.indexes_on(keys)))
$$;

-- One ALTER TABLE for each table at the top, and then what it resets or leaves in the old type.
CREATE FUNCTION ztext_internal.column_steps(keys bigint[], changes ztext_internal.change[])
RETURNS SETOF ztext_internal.step LANGUAGE sql STABLE AS $$
    SELECT 'alter'::ztext_internal.stage, a.relation::oid::bigint,
           format('ALTER TABLE %s ', a.relation) || string_agg(format('ALTER COLUMN %s TYPE %s', c.token, CASE
               WHEN (c.new).type IS NOT NULL THEN format_type((c.new).type, a.typmod)
               ELSE format_type(c.plain_type::regtype, a.typmod) || c.collate_clause END), ', '),
           format('rewriting %s and its indexes', a.relation)
    FROM unnest(changes) c, ztext_internal.attributes(ARRAY[c.key]) a GROUP BY a.relation
    UNION ALL
    SELECT 'restore columns', 0, format('ALTER TABLE ONLY %s ALTER COLUMN %s SET ', a.relation, a.name) || setting, NULL
    FROM ztext_internal.attributes(keys) a
    JOIN pg_attribute ON (attrelid, attnum) = (a.relation, a.number)
    JOIN unnest(changes) c ON c.token = a.name
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (a.relation, a.number) AND attgenerated = '' AND a.model IS NOT NULL
    CROSS JOIN LATERAL (VALUES
        ('STORAGE ' || CASE attstorage WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' END),
        ('COMPRESSION ' || CASE attcompression WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END),
        ('DEFAULT ' || nullif(ztext_internal.from_ztext(pg_get_expr(adbin, adrelid), c, false),
                              pg_get_expr(adbin, adrelid)))
    ) s (setting)
$$;

CREATE FUNCTION ztext_internal.original_of(a ztext_internal.attribute) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    kept ztext_internal.originals;
BEGIN
    IF a.model IS NULL THEN
        RETURN jsonb_strip_nulls(jsonb_build_object(
            'varchar', nullif(a.type = 'varchar'::regtype, false),
            'collation', nullif(a.collation::text, '"default"')));
    END IF;
    SELECT * INTO kept FROM ztext_internal.originals WHERE converted::bigint = a.key ORDER BY version DESC;
    IF kept.version > 1 THEN
        RAISE 'column % was converted by a newer ztext (format %): upgrade the extension', a.label, kept.version
            USING ERRCODE = 'feature_not_supported';
    END IF;
    RETURN coalesce(kept.original, '{}');
END $$;

CREATE FUNCTION ztext_internal.change_of(a ztext_internal.attribute, new ztext_internal.types)
RETURNS ztext_internal.change LANGUAGE plpgsql AS $$
DECLARE
    original constant jsonb := ztext_internal.original_of(a);
    plain_collation constant regcollation := to_regcollation(original ->> 'collation');
BEGIN
    IF original ? 'collation' AND plain_collation IS NULL THEN
        RAISE WARNING 'collation % of column % no longer exists, so plain text takes the default',
            original ->> 'collation', a.label;
    END IF;
    RETURN ROW(
        a.key, 'z' || replace(gen_random_uuid()::text, '-', ''),
        (SELECT t FROM ztext_internal.types t WHERE t.model = a.model), new,
        CASE WHEN original ? 'varchar' OR a.typmod >= 0 THEN 'character varying' ELSE 'text' END,
        coalesce(' COLLATE ' || plain_collation, ''),
        ztext_internal.sorts_by_code_point(coalesce(plain_collation, '"default"')), original -> 'index_keys'
    )::ztext_internal.change;
END $$;

-- `new` is all NULL for plain text. `lost` has the index keys for ztext_internal.originals.
CREATE FUNCTION ztext_internal.plan(
    keys bigint[], new ztext_internal.types, OUT steps ztext_internal.step[], OUT lost jsonb
) LANGUAGE plpgsql AS $$
DECLARE
    changes constant ztext_internal.change[] :=
        ARRAY(SELECT ztext_internal.change_of(a, new) FROM ztext_internal.attributes(keys) a WHERE NOT a.inherited);
    renamed record;
BEGIN
    BEGIN
        FOR renamed IN SELECT c.token, a.* FROM unnest(changes) c, ztext_internal.attributes(ARRAY[c.key]) a LOOP
            EXECUTE format('ALTER TABLE %s RENAME COLUMN %I TO %s', renamed.relation, renamed.name, renamed.token);
        END LOOP;
        steps := ARRAY(
            SELECT s FROM (
                SELECT * FROM ztext_internal.column_steps(keys, changes)
                UNION ALL SELECT * FROM ztext_internal.index_steps(keys, changes)
                UNION ALL SELECT * FROM ztext_internal.constraint_steps(keys, changes)
            ) all_steps, LATERAL (SELECT all_steps::ztext_internal.step) typed (s)
            WHERE statement IS NOT NULL ORDER BY stage, rank);
        SELECT jsonb_object_agg(place, class) INTO lost FROM ztext_internal.indexes_on(keys) x,
            jsonb_each((ztext_internal.rewrite_index(x.index, x.definition, changes)).lost) e (place, class);
        RAISE SQLSTATE 'ZT000';
    EXCEPTION WHEN SQLSTATE 'ZT000' THEN
        -- That undid the renames. Variables keep their values.
    END;
    FOR renamed IN SELECT c.token, a.name FROM unnest(changes) c, ztext_internal.attributes(ARRAY[c.key]) a LOOP
        FOR n IN 1..cardinality(steps) LOOP
            steps[n].statement := replace(steps[n].statement, renamed.token, quote_ident(renamed.name));
        END LOOP;
    END LOOP;
END $$;

-- ztext_enable, ztext_retrain and ztext_disable. They run with the caller's rights.

CREATE FUNCTION ztext_internal.lock_table(relation regclass, mode text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    class pg_class;
BEGIN
    SELECT * INTO class FROM pg_class WHERE oid = relation;
    IF NOT pg_has_role(class.relowner, 'USAGE') THEN
        RAISE 'must be owner of table %', relation USING ERRCODE = 'insufficient_privilege',
            HINT = 'A column is converted together with those tied to it by foreign keys.';
    ELSIF class.relkind NOT IN ('r', 'p') THEN
        RAISE '% is not an ordinary or partitioned table', relation USING ERRCODE = 'wrong_object_type',
            HINT = 'Convert the table that holds the rows, and detach any foreign partition first.';
    END IF;
    EXECUTE format('LOCK TABLE ONLY %s IN %s MODE', relation, mode);
END $$;

-- Returns the tied columns, once their tables are locked against changes of schema, though not yet against writers.
CREATE FUNCTION ztext_internal.lock_tied_columns(key bigint) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
    locked bigint[] := '{}';
    keys bigint[];
BEGIN
    LOOP
        keys := ztext_internal.tied_columns(key);
        EXIT WHEN keys <@ locked;
        PERFORM ztext_internal.lock_table(relation, 'SHARE UPDATE EXCLUSIVE') FROM ztext_internal.attributes(keys);
        locked := keys;
    END LOOP;
    RETURN keys;
END $$;

-- Refuses a column whose meaning would change, or that something depends on which cannot be carried over.
CREATE FUNCTION ztext_internal.check_convertible(a ztext_internal.attribute) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    blocker text;
BEGIN
    IF a.model IS NULL AND a.type NOT IN ('text'::regtype, 'varchar'::regtype) THEN
        RAISE 'column % has type %', a.label, a.type
            USING ERRCODE = 'datatype_mismatch', HINT = 'Only text and varchar columns can be converted.';
    ELSIF NOT (SELECT collisdeterministic FROM pg_collation WHERE oid = a.collation) THEN
        RAISE 'column % has the nondeterministic collation %, but ztext values are equal only if their texts are',
            a.label, a.collation USING ERRCODE = 'feature_not_supported',
            HINT = 'Give the column a deterministic collation, and index ztext_sort_key of it for loose matches.';
    ELSIF EXISTS (
        SELECT FROM pg_depend WHERE (classid, objid, objsubid) = ('pg_class'::regclass, a.relation, a.number)
            AND (refclassid, refobjid, deptype) = (classid, objid, 'i')
    ) THEN
        RAISE 'column % is in a partition key', a.label USING ERRCODE = 'feature_not_supported',
            HINT = 'Create a new partitioned table with the wanted type, and copy the rows into it.';
    END IF;

    SELECT CASE WHEN rule.rulename = '_RETURN' THEN pg_describe_object('pg_class'::regclass, rule.ev_class, 0)
                WHEN def.oid IS NOT NULL
                    THEN 'generated ' || pg_describe_object('pg_class'::regclass, def.adrelid, def.adnum)
                ELSE pg_describe_object(d.catalog, d.object, 0) END
    INTO blocker FROM ztext_internal.dependents(ARRAY[a.key]) d
    LEFT JOIN pg_rewrite rule ON d.catalog = 'pg_rewrite'::regclass AND rule.oid = d.object
    LEFT JOIN pg_attrdef def ON d.catalog = 'pg_attrdef'::regclass AND def.oid = d.object
    WHERE d.catalog <> ALL ('{pg_class, pg_constraint, pg_statistic_ext}'::regclass[])
      AND def.adnum IS DISTINCT FROM a.number;
    IF FOUND THEN
        RAISE '% depends on column %', blocker, a.label USING ERRCODE = 'dependent_objects_still_exist',
            HINT = 'Drop it, convert the column and create it again, all in one transaction.';
    END IF;
END $$;

-- Returns the id of a model for these columns' rows, which then has a type.
CREATE FUNCTION ztext_internal.train(function text, keys bigint[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    source record;
    file bytea;
BEGIN
    SELECT string_agg(label, ', ') AS labels,
           string_agg(format('SELECT %I::text COLLATE "C" FROM %s', name, relation), ' UNION ALL ') AS query
    INTO source FROM ztext_internal.attributes(keys) WHERE NOT inherited;
    RAISE NOTICE '%: training a model on %', function, source.labels;
    EXECUTE format('SELECT ztext_internal.train_for_column(value) FROM (%s) rows (value)', source.query) INTO file;
    RETURN CASE WHEN file IS NULL THEN 'builtin' ELSE ztext_internal.make_type(NULL, file, NULL) END;
END $$;

CREATE FUNCTION ztext_internal.warn_of_changes(function text, keys bigint[], new ztext_internal.types, path name[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    a ztext_internal.attribute;
BEGIN
    FOR a IN SELECT * FROM ztext_internal.attributes(keys) WHERE model IS NULL AND NOT inherited LOOP
        IF NOT ztext_internal.sorts_by_code_point(a.collation) THEN
            RAISE NOTICE '%: % will sort by code point, not by its collation %', function, a.label, a.collation
                USING HINT = format('For the old order, write ORDER BY %I::text COLLATE %s.', a.name, a.collation);
        END IF;
        IF a.collation <> '"default"'::regcollation THEN
            RAISE NOTICE '%: lower(), ILIKE and the like on % will follow the database''s collation, not %',
                function, a.label, a.collation;
        END IF;
    END LOOP;
    IF new.home IS NOT NULL AND new.home::text NOT IN (SELECT quote_ident(unnest(path))) THEN
        RAISE WARNING '%: schema % is not on the search path', function, new.home USING
            DETAIL = 'Queries that do not see its operators use no index on the column, and order ranges by collation.',
            HINT = 'Add the schema to search_path for every role that reads the table.';
    END IF;
END $$;

-- Keeps what ztext_disable will need of the columns that stop being plain, and forgets those that become so.
CREATE FUNCTION ztext_internal.remember(keys bigint[], new ztext_internal.types, lost jsonb) RETURNS void
LANGUAGE sql AS $$
    DELETE FROM ztext_internal.own_originals
    WHERE converted::bigint IN (
        SELECT key FROM ztext_internal.attributes(keys) WHERE model IS NULL OR new.type IS NULL);
    INSERT INTO ztext_internal.own_originals
    SELECT a.key::ztext_internal.column_ref, 1,
           ztext_internal.original_of(a) || jsonb_strip_nulls(jsonb_build_object('index_keys', lost))
    FROM ztext_internal.attributes(keys) a WHERE a.model IS NULL;
$$;

CREATE FUNCTION ztext_internal.bytes_of(keys bigint[]) RETURNS bigint LANGUAGE sql AS $$
    SELECT sum(pg_total_relation_size(relation))
    FROM (SELECT DISTINCT relation FROM ztext_internal.attributes(keys)) tables
$$;

CREATE FUNCTION ztext_internal.change_type(function text, keys bigint[], new ztext_internal.types) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    before bigint;
    after bigint;
    plan record;
    step ztext_internal.step;
    relation regclass;
BEGIN
    PERFORM ztext_internal.lock_table(a.relation, 'ACCESS EXCLUSIVE') FROM ztext_internal.attributes(keys) a;
    before := ztext_internal.bytes_of(keys);
    plan := ztext_internal.plan(keys, new);
    PERFORM ztext_internal.remember(keys, new, plan.lost);
    FOREACH step IN ARRAY plan.steps LOOP
        IF step.progress IS NOT NULL THEN
            RAISE NOTICE '%: %', function, step.progress;
        END IF;
        EXECUTE step.statement;
    END LOOP;
    -- A change of type discards the column's statistics.
    FOR relation IN SELECT DISTINCT a.relation FROM ztext_internal.attributes(keys) a
                    JOIN pg_class c ON c.oid = a.relation AND NOT c.relispartition LOOP
        EXECUTE format('ANALYZE %s', relation);
    END LOOP;
    after := ztext_internal.bytes_of(keys);
    RAISE NOTICE '%: tables and indexes went from % to %: % bytes %', function, pg_size_pretty(before),
        pg_size_pretty(after), abs(before - after), CASE WHEN after <= before THEN 'saved' ELSE 'more' END;
END $$;

-- Checks what the public function was asked, and returns the named column, with its table locked.
CREATE FUNCTION ztext_internal.column_to_convert(function text, relation regclass, name text)
RETURNS ztext_internal.attribute LANGUAGE plpgsql AS $$
DECLARE
    a ztext_internal.attribute := ztext_internal.find_column(relation, name);
BEGIN
    PERFORM ztext_internal.require_read_committed(), ztext_internal.lock_table(relation, 'SHARE UPDATE EXCLUSIVE');
    -- Another conversion may have held that lock.
    a := ztext_internal.find_column(relation, name);
    IF a.model IS NULL AND function <> 'ztext_enable' THEN
        RAISE 'column % is not compressed', a.label
            USING ERRCODE = 'object_not_in_prerequisite_state', HINT = 'ztext_enable compresses a column.';
    ELSIF a.inherited AND (a.model IS NULL OR function <> 'ztext_enable') THEN
        RAISE 'column % is inherited', a.label
            USING ERRCODE = 'invalid_table_definition', HINT = 'Convert it in the parent table.';
    END IF;
    RETURN a;
END $$;

-- ztext_enable never moves a column that is already converted: it takes that column's model.
CREATE FUNCTION ztext_internal.model_in_use(keys bigint[], wanted text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    a ztext_internal.attribute;
BEGIN
    FOR a IN SELECT * FROM ztext_internal.attributes(keys) WHERE model IS NOT NULL LOOP
        IF a.model <> wanted THEN
            RAISE 'column % already has model %', a.label, a.model
                USING ERRCODE = 'object_not_in_prerequisite_state',
                HINT = 'ztext_retrain moves a column to another model.';
        END IF;
        wanted := a.model;
    END LOOP;
    RETURN wanted;
END $$;

CREATE FUNCTION ztext_internal.convert_tied(function text, a ztext_internal.attribute, wanted text, path name[])
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    keys bigint[] := ztext_internal.lock_tied_columns(a.key);
    new ztext_internal.types;
BEGIN
    PERFORM ztext_internal.check_convertible(tied) FROM ztext_internal.attributes(keys) tied
    WHERE tied.model IS NOT NULL OR function <> 'ztext_disable';
    IF function = 'ztext_enable' THEN
        wanted := ztext_internal.model_in_use(keys, wanted);
    END IF;
    IF function <> 'ztext_disable' THEN
        wanted := coalesce(wanted, ztext_internal.train(function, keys));
        PERFORM ztext_internal.lock_type(type, false) FROM ztext_internal.types WHERE model = wanted;
        -- The type may have been dropped while this waited for it.
        SELECT * INTO new FROM ztext_internal.types WHERE model = wanted;
        IF NOT FOUND THEN
            RAISE 'unknown model ''%'': it has no type', wanted USING ERRCODE = 'undefined_object';
        END IF;
    END IF;
    keys := ARRAY(SELECT key FROM ztext_internal.attributes(keys) WHERE model IS DISTINCT FROM wanted);
    IF keys = '{}' THEN
        RAISE NOTICE '%: column % already has model %', function, a.label, wanted;
    ELSE
        PERFORM ztext_internal.warn_of_changes(function, keys, new, path);
        PERFORM ztext_internal.change_type(function, keys, new);
    END IF;
    RETURN wanted;
END $$;

-- The settings fix how definitions are printed and parsed, for every function that this one calls.
CREATE FUNCTION ztext_internal.convert(
    function text, relation regclass, name text, model text, options text, path name[]
) RETURNS text LANGUAGE plpgsql
SET standard_conforming_strings = on SET quote_all_identifiers = off
SET default_tablespace = '' SET extra_float_digits = 3 SET jit = off AS $$
DECLARE
    a ztext_internal.attribute;
    detail text;
    hint text;
BEGIN
    IF btrim(options) <> '' THEN
        RAISE 'unknown option "%": in PostgreSQL there are none', options USING ERRCODE = 'invalid_parameter_value';
    END IF;
    model := ztext_internal.model_key(model);
    a := ztext_internal.column_to_convert(function, relation, name);
    IF function = 'ztext_enable' AND a.model IS NOT NULL THEN
        RETURN ztext_internal.model_in_use(ARRAY[a.key], model);
    END IF;
    RETURN ztext_internal.convert_tied(function, a, model, path);
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail(function, SQLSTATE, SQLERRM, detail, hint);
END $$;

CREATE FUNCTION ztext_enable(table_name regclass, column_name text, model text DEFAULT NULL, options text DEFAULT NULL)
RETURNS text LANGUAGE sql
    RETURN ztext_internal.convert('ztext_enable', table_name, column_name, model, options, current_schemas(false));

CREATE FUNCTION ztext_retrain(table_name regclass, column_name text, model text DEFAULT NULL) RETURNS text LANGUAGE sql
    RETURN ztext_internal.convert('ztext_retrain', table_name, column_name, model, NULL, current_schemas(false));

CREATE FUNCTION ztext_disable(table_name regclass, column_name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ztext_internal.convert('ztext_disable', table_name, column_name, NULL, NULL, NULL);
END $$;

REVOKE EXECUTE ON FUNCTION ztext_enable, ztext_retrain, ztext_disable FROM PUBLIC;

-- ztext_verify and ztext_advise. They change nothing, and read only what the caller may read.

-- With row security off, a policy that would hide rows is an error rather than a smaller count.
CREATE FUNCTION ztext_verify(table_name regclass, column_name text) RETURNS bigint LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET standard_conforming_strings = on SET row_security = off AS $$
DECLARE
    a ztext_internal.attribute;
    fault text;
    checked bigint;
    faults bigint;
    first record;
    detail text;
    hint text;
BEGIN
    a := ztext_internal.find_column(table_name, column_name);
    SELECT format('%sfault(t.%I)', prefix, a.name) INTO fault FROM ztext_internal.types WHERE type = a.type;
    IF NOT FOUND THEN
        RAISE 'column % is not compressed', a.label USING ERRCODE = 'object_not_in_prerequisite_state';
    END IF;
    EXECUTE format('SELECT count(t.%I), count(%s) FROM %s t', a.name, fault, table_name) INTO checked, faults;
    IF faults > 0 THEN
        EXECUTE format('SELECT tableoid::regclass AS relation, ctid, %1$s AS cause FROM %2$s t WHERE %1$s IS NOT NULL
            ORDER BY tableoid, ctid LIMIT 1', fault, table_name) INTO first;
        RAISE 'bad value in column % of %, in the row with ctid %: %',
            quote_ident(a.name), first.relation, first.ctid, first.cause
            USING ERRCODE = 'data_corrupted', DETAIL = format('Bad values: %s of %s.', faults, checked);
    END IF;
    RETURN checked;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_verify', SQLSTATE, SQLERRM, detail, hint);
END $$;

CREATE TYPE ztext_internal.advice AS (
    row_count bigint, text_bytes bigint, builtin_bytes bigint, trained_bytes bigint, unishox_bytes bigint,
    tn31_bytes bigint, ppm_bytes bigint, advice text
);
CREATE FUNCTION ztext_internal.ztext_advise(internal, text) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_advise_step' LANGUAGE C IMMUTABLE;
CREATE FUNCTION ztext_internal.ztext_advise(internal) RETURNS ztext_internal.advice
    AS 'MODULE_PATHNAME', 'ztext_advise_final' LANGUAGE C IMMUTABLE;
CREATE AGGREGATE ztext_internal.advise(text) (
    SFUNC = ztext_internal.ztext_advise, FINALFUNC = ztext_internal.ztext_advise, STYPE = internal);

CREATE FUNCTION ztext_advise(table_name regclass) RETURNS TABLE (
    column_name text, row_count bigint, text_bytes bigint, stored_bytes bigint, builtin_bytes bigint,
    trained_bytes bigint, unishox_bytes bigint, tn31_bytes bigint, ppm_bytes bigint, advice text
) LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    name name;
    detail text;
    hint text;
BEGIN
    IF table_name IS NULL THEN
        RAISE 'the table must not be NULL' USING ERRCODE = 'null_value_not_allowed';
    END IF;
    FOR name IN
        SELECT attname FROM pg_attribute WHERE attrelid = table_name AND attnum > 0 AND (
            atttypid IN ('text'::regtype, 'varchar'::regtype) OR atttypid IN (SELECT type FROM ztext_internal.types))
        ORDER BY attnum
    LOOP
        RETURN QUERY EXECUTE format(
            'SELECT %1$L::text, (a).row_count, (a).text_bytes, coalesce(stored, 0), (a).builtin_bytes,
                    (a).trained_bytes, (a).unishox_bytes, (a).tn31_bytes, (a).ppm_bytes, (a).advice
             FROM (SELECT ztext_internal.advise(t.%1$I::text), sum(pg_column_size(t.%1$I)) FROM %2$s t)
                 measured (a, stored)',
            name, table_name);
    END LOOP;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_advise', SQLSTATE, SQLERRM, detail, hint);
END $$;

-- Any role may call the inner functions, and PL/pgSQL keeps the types that it resolved at the first call of a session.
-- So none of them may ever see a caller's search path, or make_type would later run that caller's domain checks.
DO $$
DECLARE
    inner_function regprocedure;
BEGIN
    FOR inner_function IN
        SELECT p.oid FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang
        WHERE p.pronamespace = 'ztext_internal'::regnamespace AND l.lanname IN ('plpgsql', 'sql')
          AND p.prosqlbody IS NULL
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET search_path = pg_catalog, pg_temp', inner_function);
    END LOOP;
END $$;
