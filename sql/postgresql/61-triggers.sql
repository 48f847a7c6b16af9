
-- Some of PostgreSQL's own triggers accept only a column of type text.
-- On a ztext column they are wrapped in this function: see trigger.rs.
CREATE FUNCTION ztext_internal.text_trigger() RETURNS trigger AS 'MODULE_PATHNAME', 'ztext_text_trigger' LANGUAGE C;

-- The triggers on these columns' tables that need text_trigger and lack it, or have it and no longer need it.
CREATE FUNCTION ztext_internal.misfit_triggers(keys bigint[]) RETURNS SETOF pg_trigger LANGUAGE sql STABLE AS $$
    SELECT t FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid
    WHERE t.tgrelid IN (SELECT relation FROM ztext_internal.attributes(keys)) AND t.tgparentid = 0
      AND p.prosrc IN ('tsvector_update_trigger_byid', 'tsvector_update_trigger_bycolumn', 'insert_username',
                       'ztext_text_trigger')
      AND (p.prosrc <> 'ztext_text_trigger') = EXISTS (
          SELECT FROM pg_attribute JOIN ztext_internal.types ON type = atttypid
          WHERE attrelid = t.tgrelid AND position(
              '\x00' || convert_to(attname, getdatabaseencoding()) || '\x00'::bytea IN '\x00' || t.tgargs) > 0)
$$;

-- The statements that wrap a trigger in text_trigger, or unwrap it.
-- The first is NULL if the wrapped function has been dropped.
CREATE FUNCTION ztext_internal.trigger_statements(t pg_trigger) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT 'CREATE OR REPLACE' || substr(parts[1], length('CREATE') + 1) || CASE
        WHEN t.tgfoid = 'ztext_internal.text_trigger'::regproc THEN (
            SELECT format('%s(%s', oid::regproc, regexp_replace(parts[2], $re$^'\w+'(, )?$re$, '')) FROM pg_proc
            WHERE proname = split_part(parts[2], '''', 2) AND prosrc ~ '^(tsvector_update_trigger|insert_username$)'
            LIMIT 1)
        ELSE format('ztext_internal.text_trigger(%L, %s', (SELECT proname FROM pg_proc WHERE oid = t.tgfoid), parts[2])
    END
    FROM regexp_match(pg_get_triggerdef(t.oid),
        format('^(.* EXECUTE FUNCTION )%s\((.*)$', ztext_internal.literally(t.tgfoid::regproc::text))) parts
    UNION ALL
    -- Replacing a trigger enables it, also on every partition. So restore any other state.
    SELECT ztext_internal.trigger_properties(t)
$$;

CREATE FUNCTION ztext_internal.fit_triggers(keys bigint[], path name[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    statement text;
BEGIN
    FOREACH statement IN ARRAY ARRAY(
        SELECT s FROM ztext_internal.misfit_triggers(keys) t, ztext_internal.trigger_statements(t) s
        WHERE s IS NOT NULL)
    LOOP
        PERFORM ztext_internal.run(statement, path);
    END LOOP;
END $$;
