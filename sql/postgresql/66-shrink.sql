
-- ztext_shrink and ztext_disable_all. They run with the caller's rights.
-- The SET clauses of the functions that convert are those of ztext_internal.convert.

-- Gives each column the model at its position in `models`, and returns the number of columns converted.
-- `files` has the file of each model that may not be stored yet.
-- The plan is only an estimate. So if the tables must shrink and do not, this undoes its work and says so.
CREATE FUNCTION ztext_internal.shrink_batch(
    planned bigint[], models text[], files bytea[], collated boolean, must_shrink boolean, path name[]
) RETURNS bigint LANGUAGE plpgsql
SET standard_conforming_strings = on SET quote_all_identifiers = off
SET default_tablespace = '' SET extra_float_digits = 3 SET jit = off SET ztext.adapt_migrations = off AS $$
DECLARE
    keys bigint[];
    wanted text[];
    types oid[] := '{}';
    model text;
    new ztext_internal.types;
BEGIN
    PERFORM ztext_internal.require_grant('ztext_shrink'), ztext_internal.require_read_committed();
    -- Another conversion may have come first, and a new foreign key may tie more columns to these.
    SELECT array_agg(key), array_agg(planned_model) INTO keys, wanted FROM (
        SELECT a.key, min(p.model) FROM unnest(planned, models) p (key, model),
             ztext_internal.attributes(ztext_internal.lock_tied_columns(p.key)) a
        WHERE a.model IS NULL GROUP BY a.key ORDER BY a.key) columns (key, planned_model);
    IF keys IS NULL THEN
        RETURN 0;
    END IF;
    PERFORM ztext_internal.refuse(ztext_internal.obstacles(keys, collated));
    -- The locks come first. A type that is rolled back after a lock's time-out would leave dead rows in the catalog.
    PERFORM ztext_internal.lock_for_change(keys);
    PERFORM ztext_internal.make_type(NULL, file, NULL, collated)
    FROM (SELECT DISTINCT file FROM unnest(files) file WHERE ztext_internal.file_key(file) = ANY (wanted)) new_files;
    FOREACH model IN ARRAY wanted LOOP
        new := ztext_internal.type_to_use(model, collated);
        types := types || new.type;
    END LOOP;
    IF NOT collated THEN
        PERFORM ztext_internal.warn_of_changes('ztext_shrink', keys, new, path);
    END IF;
    IF ztext_internal.change_types('ztext_shrink', keys, types, path) <= 0 AND must_shrink THEN
        RAISE SQLSTATE 'ZT001';
    END IF;
    PERFORM ztext_internal.warn_of_functions('ztext_shrink', keys), ztext_internal.fit_triggers(keys, path);
    RETURN (SELECT count(*) FROM ztext_internal.attributes(keys) WHERE NOT inherited);
EXCEPTION WHEN SQLSTATE 'ZT001' THEN
    RAISE WARNING 'ztext_shrink: % did not shrink, and will stay as before', (
        SELECT string_agg(DISTINCT relation::text, ', ') FROM ztext_internal.attributes(planned));
    RETURN 0;
END $$;

-- Carries out these rows of a plan. The ztext command calls this for one batch at a time, and on empty tables.
CREATE FUNCTION ztext_internal.carry_out(plan ztext_internal.planned[], options text, must_shrink boolean, path name[])
RETURNS bigint LANGUAGE sql AS $$
    SELECT coalesce(sum(ztext_internal.shrink_batch(keys, models, files,
        (ztext_internal.shrink_options(coalesce(options, ''))::jsonb -> 'collated')::boolean, must_shrink, path)), 0)
    FROM (
        SELECT array_agg(a.key), array_agg(model_group), array_agg(DISTINCT model_file)
        FROM unnest(plan), ztext_internal.find_column(
            format('%I.%I', schema_name, table_name)::regclass, quote_ident(column_name)) a
        WHERE action = 'compress' GROUP BY batch ORDER BY batch
    ) batches (keys, models, files)
$$;

CREATE FUNCTION ztext_internal.shrink(only_table regclass, options text, path name[]) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    plan ztext_internal.planned[];
    detail text;
    hint text;
BEGIN
    PERFORM ztext_internal.require_read_committed();
    plan := ARRAY(
        SELECT p FROM ztext_internal.plan_shrink(nullif(ARRAY[only_table], '{NULL}'), options) p
        WHERE action = 'compress');
    RETURN ztext_internal.carry_out(plan, options, true, path);
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_shrink', SQLSTATE, SQLERRM, detail, hint);
END $$;

CREATE FUNCTION ztext_shrink(table_name regclass DEFAULT NULL, options text DEFAULT NULL) RETURNS bigint LANGUAGE sql
    RETURN ztext_internal.shrink(table_name, options, current_schemas(false));

CREATE FUNCTION ztext_internal.disable_all(only_table regclass, path name[]) RETURNS bigint LANGUAGE plpgsql
SET standard_conforming_strings = on SET quote_all_identifiers = off
SET default_tablespace = '' SET extra_float_digits = 3 SET jit = off SET ztext.adapt_migrations = off AS $$
DECLARE
    keys bigint[];
    ties bigint[];
    batch bigint[];
    converted bigint := 0;
    detail text;
    hint text;
BEGIN
    PERFORM ztext_internal.require_read_committed();
    SELECT array_agg(key), array_agg(tie) INTO keys, ties FROM (
        SELECT DISTINCT unnest(members), members[1]
        FROM unnest(ztext_internal.tables_in_scope(nullif(ARRAY[only_table], '{NULL}'))) relation
        JOIN pg_attribute ON attrelid = relation AND NOT attisdropped
        JOIN ztext_internal.types ON type = atttypid,
        ztext_internal.lock_tied_columns(ztext_internal.column_key(attrelid, attnum)) members
    ) columns (key, tie);
    FOR batch IN SELECT array_agg(key) FROM ztext_internal.batches_of(keys, ties) b GROUP BY b.batch ORDER BY b.batch
    LOOP
        converted := converted + (
            SELECT count(*) FROM ztext_internal.attributes(batch) WHERE model IS NOT NULL AND NOT inherited);
        PERFORM ztext_internal.decompress('ztext_disable_all', batch, path);
        PERFORM ztext_internal.fit_triggers(batch, path);
    END LOOP;
    RETURN converted;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_disable_all', SQLSTATE, SQLERRM, detail, hint);
END $$;

CREATE FUNCTION ztext_disable_all(table_name regclass DEFAULT NULL) RETURNS bigint LANGUAGE sql
    RETURN ztext_internal.disable_all(table_name, current_schemas(false));

REVOKE EXECUTE ON FUNCTION ztext_shrink, ztext_disable_all FROM PUBLIC;
