
-- ztext_shrink_plan: finds the text columns and what is in their way, and has the codec choose among them.

-- A row of the plan. The columns of one `batch` are converted together, since they share tables or foreign keys.
-- `model_file` is set for a model that the database does not have yet.
CREATE TYPE ztext_internal.planned AS (
    schema_name text, table_name text, column_name text, action text, model_group text, bytes_now bigint,
    bytes_after bigint, reason text, batch bigint, model_file bytea
);

-- Returns JSON with `min_saving`, and with `collated` for the kind of type.
CREATE FUNCTION ztext_internal.shrink_options(options text) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_shrink_options' LANGUAGE C IMMUTABLE STRICT;

-- The named tables with their child tables.
-- If `named` is NULL, they are all that the caller owns, outside the system's schemas and those of extensions.
CREATE FUNCTION ztext_internal.tables_in_scope(named regclass[]) RETURNS oid[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    partition regclass;
BEGIN
    IF named IS NULL THEN
        RETURN ARRAY(
            SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
            WHERE relkind IN ('r', 'p') AND relpersistence <> 't' AND NOT relispartition
              AND pg_has_role(relowner, 'USAGE') AND nspname !~ '^(pg_|information_schema$)' AND NOT EXISTS (
                SELECT FROM pg_depend WHERE deptype = 'e' AND (classid, objid) = (c.tableoid, c.oid)
                UNION ALL SELECT FROM pg_depend WHERE deptype = 'e' AND (classid, objid) = (n.tableoid, n.oid)));
    END IF;
    PERFORM ztext_internal.refuse(ARRAY(SELECT o FROM unnest(named) t, ztext_internal.table_obstacles(t) o));
    FOR partition IN SELECT oid FROM pg_class WHERE oid = ANY (named) AND relispartition LOOP
        RAISE '% is a partition', partition USING ERRCODE = 'wrong_object_type',
            HINT = format('Name its table, %s.', pg_partition_root(partition));
    END LOOP;
    RETURN ARRAY(
        WITH RECURSIVE below (oid) AS (
            SELECT unnest(named)::oid UNION SELECT inhrelid FROM pg_inherits JOIN below ON inhparent = below.oid)
        SELECT oid FROM below JOIN pg_class USING (oid) WHERE NOT relispartition AND relkind <> 'f');
END $$;

CREATE FUNCTION ztext_internal.all_tied(keys bigint[]) RETURNS bigint[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT DISTINCT unnest(ztext_internal.tied_columns(key)) FROM unnest(keys) key ORDER BY 1)
$$;

-- Why the plan must leave these columns plain, in sentences, or NULL if it need not. They include all their ties.
CREATE FUNCTION ztext_internal.reason_to_leave(keys bigint[], collated boolean) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce(
        (SELECT 'It cannot be converted: ' || string_agg(reason, '; ') || '. ' || string_agg(DISTINCT hint, ' ')
         FROM unnest(ztext_internal.obstacles(keys, collated))),
        (SELECT format('Its size is unknown, as the pages of %s cannot be read in full. Row security may hide them.',
                    c.oid::regclass)
         FROM unnest(keys) key JOIN pg_class c ON c.oid = (key >> 16)::oid
         WHERE relkind = 'r' AND NOT ztext_internal.can_sample(c) LIMIT 1),
        (SELECT 'These functions might fail once it is compressed: ' || string_agg(f::text, ', ')
                || '. ztext_enable converts it all the same.'
         FROM ztext_internal.functions_at_risk(keys, false) f))
$$;

-- That reason for each of these columns that has one. No two of them are tied.
-- Few have one, so they are checked together, and the list is halved only where that finds something.
CREATE FUNCTION ztext_internal.reasons_to_leave(keys bigint[], collated boolean) RETURNS TABLE (tie bigint, reason text)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    half constant integer := cardinality(keys) / 2;
BEGIN
    reason := ztext_internal.reason_to_leave(ztext_internal.all_tied(keys), collated);
    IF reason IS NOT NULL AND half = 0 THEN
        tie := keys[1];
        RETURN NEXT;
    ELSIF reason IS NOT NULL THEN
        RETURN QUERY SELECT * FROM ztext_internal.reasons_to_leave(keys[:half], collated)
           UNION ALL SELECT * FROM ztext_internal.reasons_to_leave(keys[half + 1:], collated);
    END IF;
END $$;

-- The columns to survey: the string columns of `tables`, and those tied to the ones in large tables.
-- The caller's compressed columns come too, since they may hold the same values.
CREATE FUNCTION ztext_internal.columns_to_survey(tables oid[], collated boolean, min_saving bigint)
RETURNS ztext_internal.surveyed[] LANGUAGE sql STABLE AS $$
    WITH own AS (
        SELECT ztext_internal.column_key(attrelid, attnum) AS key, attrelid AS relation,
               atttypid IN (SELECT type FROM ztext_internal.types) AS is_compressed
        FROM unnest(tables || ztext_internal.tables_in_scope(NULL)) relation
        JOIN pg_attribute ON attrelid = relation AND attnum > 0 AND attinhcount = 0
        JOIN pg_type t ON t.oid = atttypid AND typcategory = 'S'
        GROUP BY attrelid, attnum, atttypid
    ), large AS MATERIALIZED (
        SELECT relation FROM unnest(tables) relation JOIN pg_class c ON c.oid = relation
        WHERE relhassubclass OR pg_total_relation_size(relation) >= min_saving
    ), tied AS (
        SELECT DISTINCT a.key, members[1] AS tie, a.type IN ('text'::regtype, 'varchar'::regtype) AS is_text
        FROM own JOIN large USING (relation), ztext_internal.tied_columns(own.key) members,
             ztext_internal.attributes(members) a
        WHERE NOT is_compressed AND NOT a.inherited
    ), ties AS (
        SELECT tie, bool_and(is_text) AS is_text FROM tied GROUP BY tie
    ), reasons AS (
        SELECT * FROM ztext_internal.reasons_to_leave(ARRAY(SELECT tie FROM ties WHERE is_text ORDER BY 1), collated)
        UNION ALL
        SELECT tie, 'It cannot be converted: ' || reason || '. ' || hint FROM ties, LATERAL (
            SELECT o.* FROM ztext_internal.attributes(ztext_internal.tied_columns(tie)) a,
                 ztext_internal.column_obstacles(a, collated) o LIMIT 1) first
        WHERE NOT is_text
    )
    SELECT ARRAY(
        SELECT ROW(key, coalesce(tied.tie, key), reason)::ztext_internal.surveyed
        FROM (SELECT key FROM own WHERE is_compressed OR relation IN (SELECT unnest(tables))) listed
        FULL JOIN tied USING (key) LEFT JOIN reasons USING (tie) ORDER BY key)
$$;

-- What else changes for a column that is converted.
CREATE FUNCTION ztext_internal.price_of(a ztext_internal.attribute, collated boolean) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT ' Each read of it decodes it, and drivers see a new type unless ztext is preloaded.' || CASE
        WHEN ztext_internal.sorts_by_code_point(a.collation) AND NOT collated
            OR a.collation IN ('"C"'::regcollation, '"POSIX"'::regcollation) THEN ''
        WHEN NOT collated THEN ' It will sort by code point, and no longer by its collation.'
        WHEN EXISTS (SELECT FROM pg_index WHERE indrelid = a.relation AND a.number = ANY (indkey))
            THEN ' Its sorts and indexes decode too, and take longer, unless the option code_point_order is given.'
        ELSE '' END
$$;

-- Gives the same number to the columns that share a table or a tie, directly or through other columns.
CREATE FUNCTION ztext_internal.batches_of(keys bigint[], ties bigint[]) RETURNS TABLE (key bigint, batch bigint)
LANGUAGE sql STABLE AS $$
    WITH RECURSIVE columns AS (
        SELECT key, key >> 16 AS relation, tie FROM unnest(keys, ties) c (key, tie)
    ), neighbours AS (
        SELECT DISTINCT a.relation, b.relation AS other FROM columns a JOIN columns b USING (tie)
    ), reached (start, relation) AS (
        -- The table with the lowest OID in a batch has no lower neighbour, so the search need start only from those.
        SELECT relation, relation FROM neighbours GROUP BY relation HAVING min(other) = relation
        UNION SELECT start, other FROM reached JOIN neighbours USING (relation)
    )
    SELECT key, min(start) FROM columns JOIN reached USING (relation) GROUP BY key
$$;

CREATE FUNCTION ztext_internal.plan_shrink(named regclass[], options text) RETURNS SETOF ztext_internal.planned
LANGUAGE plpgsql STABLE SET jit = off AS $$
DECLARE
    settings constant jsonb := ztext_internal.shrink_options(coalesce(options, ''));
    collated constant boolean := settings -> 'collated';
    min_saving constant bigint := settings -> 'min_saving';
    tables constant oid[] := ztext_internal.tables_in_scope(named);
    columns constant ztext_internal.surveyed[] := ztext_internal.columns_to_survey(tables, collated, min_saving);
    answer constant jsonb := ztext_internal.survey(columns, tables, collated, min_saving, '"plan"', NULL);
BEGIN
    RETURN QUERY
    WITH decided AS (
        SELECT * FROM ROWS FROM (unnest(columns), jsonb_to_recordset(answer -> 'columns')
            AS (model text, bytes_now bigint, bytes_after bigint, reason text))
    ), batches AS (
        SELECT b.* FROM (SELECT array_agg(key), array_agg(tie) FROM decided WHERE model IS NOT NULL) c (keys, ties),
             ztext_internal.batches_of(keys, ties) b
    )
    SELECT nspname::text, relname::text, a.name::text, CASE WHEN d.model IS NULL THEN 'leave' ELSE 'compress' END,
           coalesce(d.model, a.model), bytes_now, bytes_after, CASE
               WHEN d.model IS NOT NULL THEN reason || ztext_internal.price_of(a, collated)
               WHEN a.model IS NULL THEN coalesce(obstacle, reason) ELSE reason END,
           batch, decode(answer -> 'files' ->> d.model, 'base64')
    FROM decided d JOIN ztext_internal.attributes(ARRAY(SELECT key FROM decided)) a USING (key)
    LEFT JOIN batches USING (key)
    JOIN pg_class c ON c.oid = a.relation JOIN pg_namespace n ON n.oid = relnamespace
    WHERE d.model IS NOT NULL OR c.oid IN (SELECT unnest(tables))
    ORDER BY nspname, relname, a.number;
END $$;

CREATE FUNCTION ztext_shrink_plan(only_table regclass DEFAULT NULL, options text DEFAULT NULL) RETURNS TABLE (
    schema_name text, table_name text, column_name text, action text, model_group text, bytes_now bigint,
    bytes_after bigint, reason text
) LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    detail text;
    hint text;
BEGIN
    RETURN QUERY
    SELECT p.schema_name, p.table_name, p.column_name, p.action, p.model_group, p.bytes_now, p.bytes_after, p.reason
    FROM ztext_internal.plan_shrink(nullif(ARRAY[only_table], '{NULL}'), options) p;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail('ztext_shrink_plan', SQLSTATE, SQLERRM, detail, hint);
END $$;
