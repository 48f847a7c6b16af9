
-- Training, and the column types that hold the trained models.

CREATE FUNCTION ztext_internal.ztext_train(internal, text) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_train_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ztext_internal.ztext_train(internal, text, bigint) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_train_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ztext_internal.ztext_train(internal) RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_train_final' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ztext_internal.train_for_column_final(internal) RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_train_for_column_final' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- SSPACE tells the planner how large a sample is, so that it avoids keeping one for every group at once.
CREATE AGGREGATE ztext_train(value text) (
    SFUNC = ztext_internal.ztext_train, FINALFUNC = ztext_internal.ztext_train, STYPE = internal, SSPACE = 8388608);
CREATE AGGREGATE ztext_train(value text, max_bytes bigint) (
    SFUNC = ztext_internal.ztext_train, FINALFUNC = ztext_internal.ztext_train, STYPE = internal, SSPACE = 8388608);
-- Trains the model that makes a column smallest. Returns NULL if the built-in model does better.
CREATE AGGREGATE ztext_internal.train_for_column(text) (
    SFUNC = ztext_internal.ztext_train, FINALFUNC = ztext_internal.train_for_column_final, STYPE = internal);

CREATE FUNCTION ztext_model(model text) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
-- These two return a model's id as ztext_models shows it: from any name of a stored model, and from a model's file.
CREATE FUNCTION ztext_internal.model_key(model text) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_model_key' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ztext_internal.file_key(file bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_file_key' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- A model's file is in base64, or in hex if release 0.1.0 stored it.
CREATE VIEW ztext_models AS
SELECT t.model, octet_length(split_part(p.proconfig[1], '=', 2))::bigint
           * CASE WHEN starts_with(p.proconfig[1], 'ztext.model=') THEN 2 ELSE 3 END / 4 AS bytes,
       t.type::regtype::text AS type_name
FROM ztext_internal.types t JOIN pg_proc p ON p.oid = t.holder
WHERE t.model <> 'builtin';
GRANT SELECT ON ztext_models TO PUBLIC;

-- Raises a caught error again, with the name of the public function that the user called at the start of its message.
CREATE FUNCTION ztext_internal.fail(function text, state text, message text, detail text, hint text)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    message := function || ': ' ||
        regexp_replace(message, '^((model|file)_key|train_for_column_final|(survey|shrink|ztext)_[a-z0-9_]+): ', '');
    CASE
        WHEN detail <> '' AND hint <> '' THEN
            RAISE USING ERRCODE = state, MESSAGE = message, DETAIL = detail, HINT = hint;
        WHEN detail <> '' THEN RAISE USING ERRCODE = state, MESSAGE = message, DETAIL = detail;
        WHEN hint <> '' THEN RAISE USING ERRCODE = state, MESSAGE = message, HINT = hint;
        ELSE RAISE USING ERRCODE = state, MESSAGE = message;
    END CASE;
END $$;

-- Conversions read the catalog with queries. Under an older snapshot they could miss a new column or constraint.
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

-- Takes an advisory lock on a type: shared while a column is converted to it, and exclusive while it is dropped.
-- Type 0 is locked while any type is created or dropped, since each pair of types has casts and operators.
-- The lock's first key, 1247, is the OID of pg_type.
CREATE FUNCTION ztext_internal.lock_type(type oid, exclusive boolean) RETURNS void LANGUAGE sql
    RETURN CASE WHEN exclusive THEN pg_advisory_xact_lock(1247, type::integer)
                ELSE pg_advisory_xact_lock_shared(1247, type::integer) END;

-- Creates the type for a model's file, and returns the model's id.
-- If `name` is NULL, the type is ztext_<model> or ztext_<model>_collated, in the extension's schema.
-- It is then not an error if the model already has a type of that kind.
--
-- This runs as a superuser, since only one can create a base type.
-- The type stays the superuser's, because its owner could change the model.
-- Event triggers are turned off: they would run as the superuser too, and without the search path that they expect.
CREATE FUNCTION ztext_internal.make_type(name text, file bytea, default_schema name, collated boolean) RETURNS text
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET session_replication_role = replica AS $$
DECLARE
    parts text[];
    key text;
    home regnamespace := '@extschema@';
    existing regtype;
BEGIN
    IF name IS NULL THEN
        PERFORM ztext_internal.require_grant('ztext_enable', 'ztext_retrain', 'ztext_shrink');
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
    -- A dump of a single table lacks its type, which the user then creates by name. The name says which kind it must
    -- be.
    collated := collated OR parts[cardinality(parts)] IS NOT DISTINCT FROM format('ztext_%s_collated', key);
    PERFORM ztext_internal.lock_type(0, true);
    SELECT type INTO existing FROM ztext_internal.types WHERE (model, collatable) = (key, collated);
    IF existing IS NULL THEN
        name := coalesce(parts[cardinality(parts)], 'ztext_' || key || CASE WHEN collated THEN '_collated' ELSE '' END);
        PERFORM ztext_internal.define_type(home, name, key, file, collated);
        -- The grant option records who may drop the type, in a form that dumps keep.
        EXECUTE format('GRANT USAGE ON TYPE %s.%I TO %I WITH GRANT OPTION', home, name, ztext_internal.caller());
    ELSIF name IS NOT NULL THEN
        RAISE 'model % already has the type %', key, existing
            USING ERRCODE = 'duplicate_object', HINT = 'Use that type, or rename it with ALTER TYPE.';
    END IF;
    RETURN key;
END $$;

CREATE FUNCTION ztext_internal.remove_type(doomed regtype) RETURNS text
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET session_replication_role = replica
SET client_min_messages = warning AS $$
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
    PERFORM ztext_internal.run_template($sql$
        DROP OPERATOR FAMILY {prefix}ops USING btree;
        DROP OPERATOR FAMILY {prefix}ops USING hash;
        DROP OPERATOR FAMILY IF EXISTS {prefix}string_ops USING btree;
        DROP FUNCTION {prefix}hash(text), {prefix}hash(text, bigint), {prefix}sort(internal);
        DROP FUNCTION {prefix}model(internal) CASCADE
    $sql$, jsonb_build_object('prefix', t.prefix));
    RETURN t.model;
END $$;

-- The next two functions look their argument up on the caller's search path, so they cannot set their own.
-- They therefore qualify every other name.
CREATE FUNCTION ztext_create_type(name text, model bytea) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail pg_catalog.text;
    hint pg_catalog.text;
BEGIN
    IF name IS NULL OR model IS NULL THEN
        RAISE 'the name and the model must not be NULL' USING ERRCODE = 'null_value_not_allowed';
    END IF;
    RETURN ztext_internal.make_type(name, model, pg_catalog.current_schema(), false);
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

-- Creates the casts that a restore left out, and returns their number.
-- A cast belongs to no schema, so `pg_dump -n` leaves it out. A dump of 0.1.0 lacks some too.
CREATE FUNCTION ztext_restore_casts() RETURNS integer LANGUAGE sql SET search_path = pg_catalog, pg_temp
    RETURN ztext_internal.complete_types();

REVOKE EXECUTE ON FUNCTION ztext_create_type, ztext_drop_type, ztext_restore_casts FROM PUBLIC;
