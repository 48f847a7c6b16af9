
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
        EXECUTE ztext_internal.fill($sql$
            SELECT tableoid::regclass AS relation, ctid, {fault} AS cause FROM {table} t
            WHERE {fault} IS NOT NULL ORDER BY tableoid, ctid LIMIT 1
        $sql$, jsonb_build_object('fault', fault, 'table', table_name)) INTO first;
        RAISE 'bad value in column % of %, in the row with ctid %: %',
            quote_ident(a.name), first.relation, first.ctid, first.cause
            USING ERRCODE = 'data_corrupted', DETAIL = format('Bad values: %s of %s.', faults, checked);
    END IF;
    RETURN checked;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_verify', SQLSTATE, SQLERRM, detail, hint);
END $$;

-- `advice` judges the text alone, and `model` is the trained model's file in base64.
CREATE TYPE ztext_internal.advice AS (
    row_count bigint, text_bytes bigint, builtin_bytes bigint, trained_bytes bigint, unishox_bytes bigint,
    tn31_bytes bigint, ppm_bytes bigint, advice text, model text
);
CREATE FUNCTION ztext_internal.ztext_advise(internal, text) RETURNS internal
    AS 'MODULE_PATHNAME', 'ztext_advise_step' LANGUAGE C IMMUTABLE;
CREATE FUNCTION ztext_internal.ztext_advise(internal) RETURNS ztext_internal.advice
    AS 'MODULE_PATHNAME', 'ztext_advise_final' LANGUAGE C IMMUTABLE;
CREATE AGGREGATE ztext_internal.advise(text) (
    SFUNC = ztext_internal.ztext_advise, FINALFUNC = ztext_internal.ztext_advise, STYPE = internal);

-- Advice that counts what the column really takes in its table. A view has no such size, so its text is judged alone.
CREATE FUNCTION ztext_internal.stored_advice(key bigint, measured ztext_internal.advice) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT coalesce(ztext_internal.survey(
        ARRAY[ROW(key, 0, NULL)::ztext_internal.surveyed], '{}', true, 0,
        jsonb_build_object('advise', to_jsonb(measured) - 'model'), decode(measured.model, 'base64')) #>> '{}',
        measured.advice)
$$;

CREATE FUNCTION ztext_advise(table_name regclass) RETURNS TABLE (
    column_name text, row_count bigint, text_bytes bigint, stored_bytes bigint, builtin_bytes bigint,
    trained_bytes bigint, unishox_bytes bigint, tn31_bytes bigint, ppm_bytes bigint, advice text
) LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    name name;
    key bigint;
    detail text;
    hint text;
BEGIN
    IF table_name IS NULL THEN
        RAISE 'the table must not be NULL' USING ERRCODE = 'null_value_not_allowed';
    END IF;
    FOR name, key IN
        SELECT attname, ztext_internal.column_key(attrelid, attnum) FROM pg_attribute
        WHERE attrelid = table_name AND attnum > 0 AND (
            atttypid IN ('text'::regtype, 'varchar'::regtype) OR atttypid IN (SELECT type FROM ztext_internal.types))
        ORDER BY attnum
    LOOP
        RETURN QUERY EXECUTE ztext_internal.fill($sql$
            SELECT {label}::text, (a).row_count, (a).text_bytes, coalesce(stored, 0), (a).builtin_bytes,
                   (a).trained_bytes, (a).unishox_bytes, (a).tn31_bytes, (a).ppm_bytes,
                   ztext_internal.stored_advice({key}, a)
            FROM (SELECT ztext_internal.advise(t.{column}::text), sum(pg_column_size(t.{column})) FROM {table} t)
                measured (a, stored)
        $sql$, jsonb_build_object(
            'label', quote_literal(name), 'column', quote_ident(name), 'table', table_name, 'key', key));
    END LOOP;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_advise', SQLSTATE, SQLERRM, detail, hint);
END $$;
