
-- Plans the statements that change the type of a set of columns, and that recreate what depends on them.

CREATE TYPE ztext_internal.stage AS ENUM (
    'drop foreign keys', 'drop', 'alter', 'restore columns', 'add checks', 'add indexes', 'attach indexes',
    'add foreign keys', 'decorate'
);
-- Steps run by stage and then by rank. `progress` is for the user.
CREATE TYPE ztext_internal.step AS (stage ztext_internal.stage, rank bigint, statement text, progress text);

-- pg_catalog stays first, and the statements of a conversion qualify every other name.
CREATE FUNCTION ztext_internal.as_search_path(path name[]) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN array_to_string(ARRAY(
        SELECT quote_ident(schema) FROM unnest('pg_catalog'::name || path || 'pg_temp'::name) schema), ', ');

-- Runs a statement under the caller's search path, which the user's own functions and event triggers may need.
-- The function's SET clause restores the path.
CREATE FUNCTION ztext_internal.run(statement text, path name[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('search_path', ztext_internal.as_search_path(path), true);
    EXECUTE statement;
END $$;

-- Whether a child table has a NOT NULL constraint of its own on one of these columns, besides the inherited one.
-- From version 18 on, ALTER COLUMN TYPE fails on that. So those constraints are then dropped and added again.
CREATE FUNCTION ztext_internal.repeats_not_null(keys bigint[]) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (
        SELECT FROM unnest(keys) key JOIN pg_constraint ON conrelid = (key >> 16)::oid
        WHERE contype = 'n' AND conkey[1] = key & 65535 AND conislocal AND coninhcount > 0)
$$;

-- The steps that drop indexes and create them again, with all their properties, as pg_dump would.
-- An index on plain columns whose definition stays the same is left to ALTER TABLE.
-- A partitioned one is not, since ALTER TABLE would rename the index of each partition.
CREATE FUNCTION ztext_internal.index_steps(keys bigint[], changes ztext_internal.change[])
RETURNS SETOF ztext_internal.step LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN calls.is_late AND s.stage = 'add indexes' THEN 'add checks'
                WHEN calls.is_late AND s.stage = 'attach indexes' THEN 'add foreign keys'
                ELSE s.stage END::ztext_internal.stage,
           x.index::oid::bigint, s.statement, s.progress
    FROM ztext_internal.indexes_on(keys) x
    JOIN pg_index i ON i.indexrelid = x.index
    JOIN pg_class c ON c.oid = x.index
    LEFT JOIN pg_constraint con ON con.oid = x.owner
    LEFT JOIN pg_tablespace space ON space.oid = c.reltablespace
    CROSS JOIN ztext_internal.rewrite_index(x.index, x.definition, changes) new
    CROSS JOIN format('ALTER TABLE ONLY %s ', i.indrelid::regclass) alter_table
    -- A function with an SQL-standard body may be detached. An index that calls one waits until it is restored.
    CROSS JOIN LATERAL (SELECT EXISTS (
        SELECT FROM pg_depend JOIN pg_proc p ON (refclassid, refobjid) = (p.tableoid, p.oid)
        WHERE (classid, objid) = (c.tableoid, c.oid) AND prosrc = '')) calls (is_late)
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
       OR calls.is_late OR ztext_internal.repeats_not_null(keys)
$$;

-- The steps for checks, foreign keys and some NOT NULL constraints.
-- A child table's are added before its parent's, which then adopts them, so that they keep their names.
CREATE FUNCTION ztext_internal.constraint_steps(keys bigint[], changes ztext_internal.change[])
RETURNS SETOF ztext_internal.step LANGUAGE sql STABLE AS $$
    SELECT s.stage::ztext_internal.stage, s.rank, s.statement, s.progress
    FROM pg_constraint con
    LEFT JOIN pg_constraint parent ON parent.oid = con.conparentid
    CROSS JOIN ztext_internal.depth(con.conrelid) depth
    CROSS JOIN format('ALTER TABLE %s DROP CONSTRAINT %I', con.conrelid::regclass, con.conname) remove
    CROSS JOIN format('ALTER TABLE %s ADD CONSTRAINT %I ', con.conrelid::regclass, con.conname) add
    LEFT JOIN LATERAL (
        SELECT format('ALTER TABLE %s ', oid::regclass) FROM pg_class WHERE oid = con.confrelid AND relforcerowsecurity
    ) referenced (forced) ON true
    CROSS JOIN LATERAL (VALUES
        ('drop foreign keys', depth, CASE WHEN con.contype = 'f' AND parent.oid IS NULL THEN remove END, NULL),
        ('drop', depth, CASE WHEN con.contype = 'c' AND con.conislocal THEN remove END, NULL),
        -- A key needs its NOT NULL constraint, so this ranks after any index's OID.
        ('drop', depth + (1::bigint << 32), CASE WHEN con.contype = 'n' AND con.conislocal THEN remove END, NULL),
        ('restore columns', -depth,
            CASE WHEN con.contype = 'n' AND con.conislocal THEN add || pg_get_constraintdef(con.oid) END, NULL),
        -- Row security would hide referenced rows from the check of a foreign key.
        ('drop', 0, forced || 'NO FORCE ROW LEVEL SECURITY', NULL),
        ('decorate', 0, forced || 'FORCE ROW LEVEL SECURITY', NULL),
        ('add checks', -depth, CASE WHEN con.contype = 'c' AND con.conislocal
            THEN add || ztext_internal.rewrite(pg_get_constraintdef(con.oid), changes, true) END,
            format('checking %I', con.conname)),
        ('add foreign keys', -depth, CASE WHEN con.contype = 'f' THEN add || pg_get_constraintdef(con.oid) END,
            format('checking %I', con.conname)),
        ('decorate', 0, format('COMMENT ON CONSTRAINT %I ON %s IS ', con.conname, con.conrelid::regclass)
            || quote_literal(obj_description(con.oid, 'pg_constraint')), NULL)
    ) s (stage, rank, statement, progress)
    -- Leave out the hidden copies of a foreign key that the server itself adds, one for each referenced partition.
    WHERE parent.conrelid IS DISTINCT FROM con.conrelid
      AND (con.contype IN ('c', 'f') OR con.contype = 'n' AND ztext_internal.repeats_not_null(keys)) AND (
        con.oid IN (SELECT object FROM ztext_internal.dependents(keys) WHERE catalog = 'pg_constraint'::regclass)
        OR con.conindid IN (SELECT index FROM ztext_internal.indexes_on(keys)))
$$;

-- One ALTER TABLE for each table that has no parent.
-- Further steps restore the storage settings that it resets, and rewrite a default that it leaves in the old type.
CREATE FUNCTION ztext_internal.column_steps(keys bigint[], changes ztext_internal.change[])
RETURNS SETOF ztext_internal.step LANGUAGE sql STABLE AS $$
    SELECT 'alter'::ztext_internal.stage, a.relation::oid::bigint,
           format('ALTER TABLE %s ', a.relation) || string_agg(format('ALTER COLUMN %s TYPE %s', c.token, CASE
               WHEN (c.new).collatable THEN format_type((c.new).type, CASE
                   WHEN a.typmod < 0 AND c.plain_type <> 'text' THEN ztext_internal.no_limit() ELSE a.typmod
                   END) || c.collate_clause
               WHEN (c.new).type IS NOT NULL THEN format_type((c.new).type, a.typmod)
               ELSE format_type(c.plain_type::regtype, coalesce(nullif(a.typmod, ztext_internal.no_limit()), -1))
                   || c.collate_clause END), ', '),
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

-- ALTER TABLE creates a statistics object again by itself, but loses its target and its owner.
CREATE FUNCTION ztext_internal.statistics_steps(keys bigint[]) RETURNS SETOF ztext_internal.step
LANGUAGE sql STABLE AS $$
    SELECT 'decorate'::ztext_internal.stage, 0::bigint,
           format('ALTER STATISTICS %s.%I ', stxnamespace::regnamespace, stxname) || setting, NULL
    FROM pg_statistic_ext, LATERAL (VALUES
        ('SET STATISTICS ' || nullif(stxstattarget, -1)), ('OWNER TO ' || stxowner::regrole)) s (setting)
    WHERE oid IN (SELECT object FROM ztext_internal.dependents(keys) WHERE catalog = tableoid)
      AND pg_has_role(stxowner, 'USAGE')
$$;

-- What a column was as plain text, in the form that ztext_internal.originals holds.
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
    old constant ztext_internal.types := ztext_internal.type_of(a);
    plain_collation regcollation := to_regcollation(original ->> 'collation');
BEGIN
    IF old.collatable THEN
        plain_collation := nullif(a.collation, '"default"'::regcollation);
    ELSIF original ? 'collation' AND plain_collation IS NULL THEN
        RAISE WARNING 'collation % of column % no longer exists, so plain text takes the default',
            original ->> 'collation', a.label;
    END IF;
    RETURN ROW(
        a.key, 'z' || replace(gen_random_uuid()::text, '-', ''), old, new,
        CASE WHEN original ? 'varchar' OR a.typmod >= 0 THEN 'character varying' ELSE 'text' END,
        coalesce(' COLLATE ' || plain_collation, ''),
        ztext_internal.sorts_by_code_point(coalesce(plain_collation, '"default"')), original -> 'index_keys'
    )::ztext_internal.change;
END $$;

-- Plans a whole change of type. `changes` has an element for each of the columns that is not inherited.
-- `lost` returns the `index_keys` to record in ztext_internal.originals.
CREATE FUNCTION ztext_internal.plan(
    keys bigint[], changes ztext_internal.change[], path name[], OUT steps ztext_internal.step[], OUT lost jsonb
) LANGUAGE plpgsql AS $$
DECLARE
    renamed record;
BEGIN
    BEGIN
        FOR renamed IN SELECT c.token, a.* FROM unnest(changes) c, ztext_internal.attributes(ARRAY[c.key]) a LOOP
            PERFORM ztext_internal.run(
                format('ALTER TABLE %s RENAME COLUMN %I TO %s', renamed.relation, renamed.name, renamed.token), path);
        END LOOP;
        steps := ARRAY(
            SELECT s FROM (
                SELECT * FROM ztext_internal.column_steps(keys, changes)
                UNION ALL SELECT * FROM ztext_internal.index_steps(keys, changes)
                UNION ALL SELECT * FROM ztext_internal.constraint_steps(keys, changes)
                UNION ALL SELECT * FROM ztext_internal.statistics_steps(keys)
            ) all_steps, LATERAL (SELECT all_steps::ztext_internal.step) typed (s)
            WHERE statement IS NOT NULL ORDER BY stage, rank);
        SELECT jsonb_object_agg(place, class) INTO lost FROM ztext_internal.indexes_on(keys) x,
            jsonb_each((ztext_internal.rewrite_index(x.index, x.definition, changes)).lost) e (place, class);
        RAISE SQLSTATE 'ZT000';
    EXCEPTION WHEN SQLSTATE 'ZT000' THEN
        -- The error rolled the renames back. The variables keep their values.
    END;
    FOR renamed IN SELECT c.token, a.name FROM unnest(changes) c, ztext_internal.attributes(ARRAY[c.key]) a LOOP
        FOR n IN 1..cardinality(steps) LOOP
            steps[n].statement := replace(steps[n].statement, renamed.token, quote_ident(renamed.name));
        END LOOP;
    END LOOP;
END $$;
