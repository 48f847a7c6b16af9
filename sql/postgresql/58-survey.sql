
-- Describes tables to the codec's planner, gives it a sample of their rows, and returns its answer: see survey.rs.
-- It changes nothing, and reads only what the caller may read.

-- A column to judge, with its partitions and child tables. `obstacle` says why it must stay plain, if it must.
-- Columns with the same `tie` are converted together.
CREATE TYPE ztext_internal.surveyed AS (key bigint, tie bigint, obstacle text);

CREATE FUNCTION ztext_internal.survey_step(internal, text, bytea, integer, integer, integer[], integer[], text[],
    integer[]) RETURNS internal AS 'MODULE_PATHNAME', 'ztext_survey_step' LANGUAGE C STABLE;
CREATE FUNCTION ztext_internal.survey_final(internal) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_survey_final' LANGUAGE C STABLE;
CREATE AGGREGATE ztext_internal.survey_rows(
    request text, model bytea, table_number integer, block integer, sizes integer[], lengths integer[], heads text[],
    keys integer[]
) (SFUNC = ztext_internal.survey_step, FINALFUNC = ztext_internal.survey_final, STYPE = internal);

-- How much of a table to read.
CREATE FUNCTION ztext_internal.survey_bytes(table_bytes bigint, min_saving bigint, large_tables bigint) RETURNS bigint
    AS 'MODULE_PATHNAME', 'ztext_survey_bytes' LANGUAGE C IMMUTABLE STRICT;

-- What a new type adds to the catalog besides its model's file: by itself, and for each other type of either kind.
-- test_shrink.py compares these with the real sizes.
CREATE FUNCTION ztext_internal.type_bytes(
    collated boolean, OUT alone integer, OUT per_collatable integer, OUT per_other integer
) LANGUAGE sql IMMUTABLE AS $$
    SELECT 122000, 2000, 12000 WHERE collated UNION ALL SELECT 165000, 12000, 11500 WHERE NOT collated
$$;

-- Whether a sample of a table's pages shows the caller all the rows in them.
CREATE FUNCTION ztext_internal.can_sample(c pg_class) RETURNS boolean LANGUAGE sql STABLE
    RETURN c.relam = (SELECT oid FROM pg_am WHERE amname = 'heap') AND c.relispopulated
       AND has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(c.relnamespace, 'USAGE')
       AND NOT row_security_active(c.oid);

-- The columns of materialized views that are plain copies of this one. They change their type with it.
CREATE FUNCTION ztext_internal.copies_of(key bigint) RETURNS SETOF bigint LANGUAGE sql STABLE ROWS 1 AS $$
    SELECT ztext_internal.column_key(attrelid, attnum) FROM ztext_internal.dependents(ARRAY[key])
    JOIN pg_rewrite rule ON (catalog, object) = (rule.tableoid, rule.oid)
    JOIN pg_class view ON view.oid = ev_class AND relkind = 'm'
    JOIN pg_attribute ON attrelid = view.oid AND attnum > 0
    WHERE ev_action::text ~ format(':resno %s :resname %s :ressortgroupref \d+ :resorigtbl %s :resorigcol %s ',
        attnum, ztext_internal.literally(attname), copies_of.key >> 16, copies_of.key & 65535)
$$;

-- Where these columns' values are stored. `place` is the position in `keys`, and the first is 0.
CREATE FUNCTION ztext_internal.places_of(keys bigint[]) RETURNS TABLE (relation oid, number smallint, place integer)
LANGUAGE sql STABLE AS $$
    WITH RECURSIVE below (relation, number, name, place) AS (
        SELECT attrelid, attnum, attname, n::integer - 1 FROM unnest(keys) WITH ORDINALITY k (key, n)
        JOIN pg_attribute ON attrelid = (key >> 16)::oid AND attnum = (key & 65535)::smallint
        UNION
        SELECT attrelid, attnum, attname, place FROM below JOIN pg_inherits ON inhparent = relation
        JOIN pg_attribute ON (attrelid, attname) = (inhrelid, name)
    )
    SELECT relation, number, min(place) FROM (
        SELECT relation, number, place FROM below
        UNION ALL
        SELECT (copy >> 16)::oid, (copy & 65535)::smallint, place
        FROM below, ztext_internal.copies_of(ztext_internal.column_key(relation, number)) copy
        WHERE EXISTS (SELECT FROM pg_class WHERE relkind = 'm')
    ) places GROUP BY relation, number
$$;

CREATE FUNCTION ztext_internal.fill_of(c pg_class, default_percent integer) RETURNS numeric LANGUAGE sql STABLE
    RETURN coalesce((SELECT option_value::numeric FROM pg_options_to_table(c.reloptions)
                     WHERE option_name = 'fillfactor'), default_percent) / 100;

-- The positions of the columns that a partial index's condition requires not to be NULL. The first is 0.
-- The condition is only read and never run, since it may call another role's functions.
CREATE FUNCTION ztext_internal.not_null_fields(relation oid, condition pg_node_tree) RETURNS integer[]
LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT attnum - 1 FROM pg_attribute, pg_get_expr(condition, relation, true) written
        WHERE condition IS NOT NULL AND attrelid = relation AND attnum > 0 AND written !~ ' OR |NOT \(|CASE'
          AND format('%I IS NOT NULL', attname) = ANY (string_to_array(written, ' AND ')))
$$;

-- A table's indexes. `store` is NULL for one whose size does not follow from its columns' sizes.
-- `key` is the SQL for a hash of a row's key, if the index stores equal keys once.
CREATE FUNCTION ztext_internal.index_stores(relation oid) RETURNS TABLE (bytes bigint, store jsonb, key text)
LANGUAGE sql STABLE ROWS 2 AS $$
    SELECT bytes, CASE WHEN amname = 'btree' AND indexprs IS NULL THEN jsonb_build_object(
               'kind', kind, 'fields', fields, 'not_null', ztext_internal.not_null_fields(relation, indpred),
               'fill', ztext_internal.fill_of(c, 90), 'bytes', bytes) END,
           CASE WHEN amname = 'btree' AND indexprs IS NULL AND kind = 'deduplicated_index'
               THEN format('hashtext(ROW(%s)::text COLLATE "C")', names) END
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am am ON am.oid = relam,
    pg_relation_size(indexrelid) bytes,
    LATERAL (
        SELECT array_agg(attnum - 1 ORDER BY n), string_agg(format('t.%I', attname), ', ')
        FROM unnest(indkey) WITH ORDINALITY k (attnum, n) JOIN pg_attribute USING (attnum) WHERE attrelid = relation
    ) columns (fields, names),
    LATERAL (SELECT CASE
        WHEN indpred IS NOT NULL THEN 'partial_index'
        WHEN indisunique OR indnatts > indnkeyatts OR c.reloptions::text ~* 'deduplicate_items=(of|f|n|0)'
            OR EXISTS (SELECT FROM pg_collation WHERE oid = ANY (indcollation) AND NOT collisdeterministic)
            -- Support function 4 of an operator class allows deduplication.
            OR EXISTS (SELECT FROM pg_opclass WHERE oid = ANY (indclass) AND NOT EXISTS (
                SELECT FROM pg_amproc WHERE (amprocfamily, amproclefttype, amprocnum) = (opcfamily, opcintype, 4)))
        THEN 'index' ELSE 'deduplicated_index' END) kinds (kind)
    WHERE indrelid = relation ORDER BY indexrelid
$$;

-- One table that holds rows. `columns` maps the number of each text column to its place in the survey.
-- It reads `share` of the table's pages, which lie at pseudo-random places in equal stretches of it.
CREATE FUNCTION ztext_internal.describe_table(
    c pg_class, columns jsonb, share float8, min_pages integer, OUT description jsonb, OUT query text
) LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_object(
               'fields', f.fields, 'other_bytes', coalesce(i.other_bytes, 0),
               -- A rewrite leaves dead rows in the catalog, and a ztext column needs a TOAST table with an index.
               'overhead', CASE c.reltoastrelid WHEN 0 THEN 16384 ELSE 4096 END,
               'scale', greatest(pages, 1)::float8 / greatest(cardinality(blocks), 1),
               'stores', jsonb_build_object(
                   'kind', 'rows', 'fields', f.numbers, 'fill', ztext_internal.fill_of(c, 100),
                   'bytes', pg_relation_size(c.oid) + toast_bytes, 'toast_bytes', toast_bytes
               ) || coalesce(i.stores, '[]')),
           format($sql$
               SELECT block, sampled.* FROM unnest(%L::bigint[]) WITH ORDINALITY b (page, n), int4(n) block, LATERAL (
                   SELECT ARRAY[%s]::integer[], ARRAY[%s]::integer[], ARRAY[%s]::text[], ARRAY[%s]::integer[]
                   FROM ONLY %s t
                   WHERE t.ctid >= ('(' || b.page || ',0)')::tid AND t.ctid < ('(' || b.page + 1 || ',0)')::tid
                   OFFSET 0) sampled
           $sql$, blocks, f.sizes, f.lengths, f.heads, i.keys, c.oid::regclass)
    FROM int8(pg_relation_size(c.oid) / current_setting('block_size')::integer) pages,
    coalesce(pg_total_relation_size(nullif(c.reltoastrelid, 0)), 0) toast_bytes,
    LATERAL (SELECT least(pages, greatest(min_pages, ceil(share * pages)::bigint))) wanted (count),
    -- A few pages can point to far more text than the sample should read. It then reads less of each value.
    LATERAL (SELECT CASE WHEN count <= 8 * share * pages THEN 1048576 ELSE 16384 END) longest (characters),
    LATERAL (SELECT ARRAY(
        SELECT DISTINCT div((n + mod(n * 0.618034, 1)) * pages, count)::bigint FROM generate_series(0, count - 1) n
        ORDER BY 1)) chosen (blocks),
    LATERAL (
        SELECT jsonb_agg(jsonb_build_object(
                   'column', columns -> attnum::text, 'is_variable', attlen < 0,
                   'alignment', CASE attalign WHEN 'd' THEN 8 WHEN 'i' THEN 4 WHEN 's' THEN 2 ELSE 1 END)),
               jsonb_agg(attnum - 1),
               string_agg(CASE WHEN attisdropped OR attgenerated = 'v' THEN 'NULL'
                               ELSE format('pg_column_size(t.%I)', attname) END, ', '),
               string_agg(format('octet_length(t.%I::text)', attname), ', ') FILTER (WHERE is_text),
               string_agg(format('left(t.%I::text, %s) COLLATE "C"', attname, characters), ', ') FILTER (WHERE is_text)
        FROM (SELECT *, columns ? attnum::text AS is_text FROM pg_attribute
              WHERE attrelid = c.oid AND attnum > 0 ORDER BY attnum) attributes
    ) f (fields, numbers, sizes, lengths, heads),
    LATERAL (
        SELECT jsonb_agg(store) FILTER (WHERE store IS NOT NULL), sum(bytes) FILTER (WHERE store IS NULL),
               string_agg(key, ', ')
        FROM ztext_internal.index_stores(c.oid)
    ) i (stores, other_bytes, keys)
$$;

-- Every table that holds values of these columns, and that the caller can sample.
-- Those with the same **family** are judged together: a table, its partitions and its child tables.
CREATE FUNCTION ztext_internal.describe_tables(keys bigint[], asked oid[], min_saving bigint)
RETURNS TABLE (description jsonb, query text) LANGUAGE sql STABLE AS $$
    WITH parts AS (
        SELECT relation, jsonb_object_agg(number, place) AS columns, min(keys[place + 1] >> 16) AS family,
               bool_or((keys[place + 1] >> 16)::oid = ANY (asked)) AS is_asked_for,
               pg_total_relation_size(relation) AS bytes
        FROM ztext_internal.places_of(keys) GROUP BY relation
    ), families AS (
        SELECT family, sum(bytes)::bigint AS family_bytes FROM parts GROUP BY family
    )
    SELECT description || jsonb_build_object('family', family, 'is_asked_for', is_asked_for,
               'sample_bytes', greatest(share * bytes, 16384)::bigint), query
    FROM parts JOIN families USING (family) JOIN pg_class c ON c.oid = relation AND ztext_internal.can_sample(c),
    LATERAL (SELECT ztext_internal.survey_bytes(family_bytes, min_saving,
        (SELECT count(*) FROM families WHERE family_bytes >= min_saving))::float8 / greatest(family_bytes, 1)
    ) sample (share),
    ztext_internal.describe_table(c, columns, share, CASE WHEN bytes >= min_saving THEN 16 ELSE 2 END)
    ORDER BY relation
$$;

-- Without the setting, the planner may read the whole table for each page of the sample.
CREATE FUNCTION ztext_internal.read_sample(query text)
RETURNS TABLE (block integer, sizes integer[], lengths integer[], heads text[], keys integer[])
LANGUAGE plpgsql STABLE SET enable_seqscan = off SET enable_tidscan = on SET enable_indexscan = off
SET enable_bitmapscan = off SET max_parallel_workers_per_gather = 0 AS $$
BEGIN
    IF query IS NOT NULL THEN
        RETURN QUERY EXECUTE query;
    END IF;
END $$;

-- `question` is one of those in survey_request.rs, and `model` is the file that it is about.
-- A plan covers the tables in `asked`. Any other question gets NULL if the caller can sample none of the tables.
CREATE FUNCTION ztext_internal.survey(
    columns ztext_internal.surveyed[], asked oid[], collated boolean, min_saving bigint, question jsonb, model bytea
) RETURNS jsonb LANGUAGE plpgsql STABLE SET jit = off SET standard_conforming_strings = on AS $$
DECLARE
    cost constant record := ztext_internal.type_bytes(collated);
    tables jsonb;
    queries text[];
    request text;
BEGIN
    SELECT coalesce(jsonb_agg(description), '[]'), array_agg(query) INTO tables, queries
    FROM ztext_internal.describe_tables(ARRAY(SELECT key FROM unnest(columns)), asked, min_saving);
    IF queries IS NULL AND question <> '"plan"' THEN
        RETURN NULL;
    END IF;
    request := jsonb_build_object(
        'question', question, 'min_saving', min_saving, 'tables', tables,
        'page_bytes', current_setting('block_size')::integer,
        'columns', ARRAY(
            SELECT jsonb_build_object('tie', tie, 'is_refused', obstacle IS NOT NULL, 'model', t.model)
            FROM unnest(columns) WITH ORDINALITY
            JOIN pg_attribute ON attrelid = (key >> 16)::oid AND attnum = (key & 65535)::smallint
            LEFT JOIN ztext_internal.types t ON t.type = atttypid ORDER BY ordinality),
        'models', ARRAY(
            SELECT jsonb_build_object('id', t.model, 'is_ready', bool_or(collatable = collated))
            FROM ztext_internal.types t
            WHERE t.model <> 'builtin' AND (question = '"plan"' OR t.model = ztext_internal.file_key(survey.model))
            GROUP BY t.model ORDER BY t.model),
        'model_overhead', cost.alone + (
            SELECT sum(CASE WHEN collatable THEN cost.per_collatable ELSE cost.per_other END)
            FROM ztext_internal.types),
        -- In version 15, one ALTER TABLE leaves a dead row in pg_attribute for each pair of its columns.
        'column_pair_overhead', CASE WHEN current_setting('server_version_num')::integer < 160000 THEN 240 ELSE 0 END,
        'pair_overhead', CASE WHEN collated THEN cost.per_collatable ELSE cost.per_other END);
    -- The aggregate gets its request with the first row, so there is one even if there is no table.
    RETURN (
        SELECT ztext_internal.survey_rows(request, model, n::integer - 1, block, sizes, lengths, heads, keys)
        FROM unnest(coalesce(queries, '{NULL}')) WITH ORDINALITY q (query, n)
        LEFT JOIN ztext_internal.read_sample(query) ON true);
END $$;
