
-- ztext_enable, ztext_retrain and ztext_disable. They run with the caller's rights.

-- Locks the tables of the tied columns against changes of schema, but not yet against writers. Returns those columns.
-- It repeats until the set is stable, since a foreign key may be added while it waits for a lock.
CREATE FUNCTION ztext_internal.lock_tied_columns(key bigint) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
    locked bigint[] := '{}';
    keys bigint[];
BEGIN
    LOOP
        keys := ztext_internal.tied_columns(key);
        EXIT WHEN keys <@ locked;
        -- A table that cannot be locked is reported later, with all the other obstacles.
        PERFORM ztext_internal.lock_table(a.relation, 'SHARE UPDATE EXCLUSIVE') FROM ztext_internal.attributes(keys) a
        WHERE NOT EXISTS (SELECT FROM ztext_internal.table_obstacles(a.relation));
        locked := keys;
    END LOOP;
    RETURN keys;
END $$;

-- Trains a model on these columns' rows, creates its type, and returns its id.
-- It returns 'builtin' if the built-in model does better, once the type's catalog rows are counted.
CREATE FUNCTION ztext_internal.train(function text, keys bigint[], collatable boolean) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    source record;
    file bytea;
BEGIN
    SELECT string_agg(label, ', ') AS labels,
           string_agg(format('SELECT %I::text COLLATE "C" FROM %s', name, relation), ' UNION ALL ') AS query
    INTO source FROM ztext_internal.attributes(keys) WHERE NOT inherited;
    RAISE NOTICE '%: training a model on %', function, source.labels;
    EXECUTE format('SELECT ztext_internal.train_for_column(value) FROM (%s) rows (value)', source.query) INTO file;
    IF file IS NULL OR ztext_internal.survey(
        ARRAY(SELECT ROW(key, 0, NULL)::ztext_internal.surveyed FROM ztext_internal.attributes(keys)
              WHERE NOT inherited), '{}', collatable, 0, '"choose"', file) = 'false'
    THEN
        RETURN 'builtin';
    END IF;
    RETURN ztext_internal.make_type(NULL, file, NULL, collatable);
END $$;

CREATE FUNCTION ztext_internal.warn_of_changes(function text, keys bigint[], new ztext_internal.types, path name[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    a ztext_internal.attribute;
BEGIN
    FOR a IN SELECT * FROM ztext_internal.attributes(keys) WHERE model IS NULL AND NOT inherited LOOP
        IF NOT ztext_internal.sorts_by_code_point(a.collation) THEN
            RAISE NOTICE '%: % will sort by code point, not by its collation %, which the option keep_collation keeps',
                function, a.label, a.collation
                USING HINT = format('Without it, write ORDER BY %I::text COLLATE %s.', a.name, a.collation);
        END IF;
        IF a.collation <> '"default"'::regcollation THEN
            RAISE NOTICE '%: lower(), ILIKE and the like on % will follow the database''s collation, not %, '
                'which the option keep_collation keeps', function, a.label, a.collation;
        END IF;
    END LOOP;
    IF new.home::text NOT IN (SELECT quote_ident(unnest(path))) THEN
        RAISE WARNING '%: schema % is not on the search path', function, new.home USING
            DETAIL = 'Queries that do not see its operators compare ranges by collation, and without the index.',
            HINT = 'Add the schema to search_path for every role that reads the table.';
    END IF;
END $$;

-- Checks that `function` can be applied to the named column. Returns the column, with its table locked.
CREATE FUNCTION ztext_internal.column_to_convert(function text, relation regclass, name text)
RETURNS ztext_internal.attribute LANGUAGE plpgsql AS $$
DECLARE
    a ztext_internal.attribute := ztext_internal.find_column(relation, name);
BEGIN
    PERFORM ztext_internal.require_read_committed(), ztext_internal.lock_table(relation, 'SHARE UPDATE EXCLUSIVE');
    -- Read the column again, since another conversion may have changed it while this one waited for the lock.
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

-- Returns the model of those columns that are already converted, or `wanted` if there are none.
-- It refuses any other `wanted`, since ztext_enable never changes a column's model.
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

-- Returns a model's type of the wanted kind, locked against being dropped.
CREATE FUNCTION ztext_internal.type_to_use(wanted text, collated boolean) RETURNS ztext_internal.types
LANGUAGE plpgsql AS $$
DECLARE
    new ztext_internal.types;
BEGIN
    IF NOT EXISTS (SELECT FROM ztext_internal.types WHERE (model, collatable) = (wanted, collated)) THEN
        PERFORM ztext_internal.make_type(NULL, @extschema@.ztext_model(wanted), NULL, collated);
    END IF;
    PERFORM ztext_internal.lock_type(type, false) FROM ztext_internal.types
    WHERE (model, collatable) = (wanted, collated);
    -- The type may have been dropped while this waited for it.
    SELECT * INTO new FROM ztext_internal.types WHERE (model, collatable) = (wanted, collated);
    IF NOT FOUND THEN
        RAISE 'unknown model ''%'': it has no type', wanted USING ERRCODE = 'undefined_object';
    END IF;
    RETURN new;
END $$;

-- Gives those of the columns that are compressed their plain type back.
CREATE FUNCTION ztext_internal.decompress(function text, keys bigint[], path name[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    keys := ARRAY(SELECT key FROM ztext_internal.attributes(keys) WHERE model IS NOT NULL);
    IF keys <> '{}' THEN
        PERFORM ztext_internal.refuse(ztext_internal.obstacles(keys, false));
        PERFORM ztext_internal.change_type(function, keys, NULL, path);
    END IF;
END $$;

-- Compresses the columns with one model, and returns its id.
-- A column that is already compressed keeps its kind of type, collatable or not.
-- A plain column gets a collatable type if `keep_collation` is set, or if any of the other columns has one.
CREATE FUNCTION ztext_internal.compress(
    function text, named ztext_internal.attribute, keys bigint[], wanted text, keep_collation boolean, path name[]
) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    collated constant boolean := keep_collation OR EXISTS (
        SELECT FROM ztext_internal.attributes(keys) a WHERE (ztext_internal.type_of(a)).collatable);
    kind record;
    new ztext_internal.types;
BEGIN
    PERFORM ztext_internal.refuse(ztext_internal.obstacles(keys, collated));
    IF function = 'ztext_enable' THEN
        wanted := ztext_internal.model_in_use(keys, wanted);
    END IF;
    IF keep_collation THEN
        -- A column that lost its collation to an earlier conversion gets it back by way of plain text.
        PERFORM ztext_internal.decompress(function, ARRAY(
            SELECT key FROM ztext_internal.attributes(keys) a WHERE NOT (ztext_internal.type_of(a)).collatable), path);
    END IF;
    wanted := coalesce(wanted, ztext_internal.train(function, keys, collated));
    FOR kind IN
        SELECT coalesce((ztext_internal.type_of(a)).collatable, collated) AS collatable, array_agg(key) AS keys
        FROM ztext_internal.attributes(keys) a WHERE model IS DISTINCT FROM wanted GROUP BY 1
    LOOP
        new := ztext_internal.type_to_use(wanted, kind.collatable);
        IF NOT new.collatable THEN
            PERFORM ztext_internal.warn_of_changes(function, kind.keys, new, path);
        END IF;
        PERFORM ztext_internal.change_type(function, kind.keys, new, path);
        PERFORM ztext_internal.warn_of_functions(function, kind.keys);
    END LOOP;
    IF NOT FOUND THEN
        RAISE NOTICE '%: column % already has model %', function, named.label, wanted;
    END IF;
    RETURN wanted;
END $$;

CREATE FUNCTION ztext_internal.keeps_collation(options text) RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    option text;
    is_kept boolean := false;
BEGIN
    -- SQLite's options mean nothing here. They are accepted, so that one script serves both databases.
    FOREACH option IN ARRAY regexp_split_to_array(coalesce(options, ''), '[,\s]+') LOOP
        IF lower(option) NOT IN ('', 'keep_collation', 'refuse_drop', 'null_means_default') THEN
            RAISE 'unknown option "%": the options are keep_collation, '
                'and refuse_drop and null_means_default for SQLite', option
                USING ERRCODE = 'invalid_parameter_value';
        END IF;
        is_kept := is_kept OR lower(option) = 'keep_collation';
    END LOOP;
    RETURN is_kept;
END $$;

-- The body of ztext_enable, ztext_retrain and ztext_disable. `function` says which was called.
-- Its SET clauses fix how definitions are printed and parsed, whatever the session's settings are.
CREATE FUNCTION ztext_internal.convert(
    function text, relation regclass, name text, model text, options text, path name[]
) RETURNS text LANGUAGE plpgsql
SET standard_conforming_strings = on SET quote_all_identifiers = off
SET default_tablespace = '' SET extra_float_digits = 3 SET jit = off SET ztext.adapt_migrations = off AS $$
DECLARE
    a ztext_internal.attribute;
    keys bigint[];
    keep_collation boolean;
    detail text;
    hint text;
BEGIN
    keep_collation := ztext_internal.keeps_collation(options);
    model := ztext_internal.model_key(model);
    a := ztext_internal.column_to_convert(function, relation, name);
    IF function = 'ztext_enable' AND a.model IS NOT NULL
        AND (NOT keep_collation OR (ztext_internal.type_of(a)).collatable)
    THEN
        PERFORM ztext_internal.fit_triggers(ztext_internal.tied_columns(a.key), path);
        RETURN ztext_internal.model_in_use(ARRAY[a.key], model);
    END IF;
    keys := ztext_internal.lock_tied_columns(a.key);
    IF function = 'ztext_disable' THEN
        PERFORM ztext_internal.decompress(function, keys, path);
    ELSE
        model := ztext_internal.compress(function, a, keys, model, keep_collation, path);
    END IF;
    PERFORM ztext_internal.fit_triggers(keys, path);
    RETURN model;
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
    PERFORM ztext_internal.convert('ztext_disable', table_name, column_name, NULL, NULL,
        pg_catalog.current_schemas(false));
END $$;

REVOKE EXECUTE ON FUNCTION ztext_enable, ztext_retrain, ztext_disable FROM PUBLIC;
