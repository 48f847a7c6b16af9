
-- The parts of adapting a later migration that need a conversion or the catalog. migrations/mod.rs calls them.
-- They run with the rights of the role that sent the migration, and need no grant, since they create no type.

-- A hash of the catalog rows that a conversion of a column reads.
CREATE FUNCTION ztext_internal.schema_hash(relation oid, number integer) RETURNS bigint LANGUAGE sql STABLE AS $$
    WITH relations AS (
        SELECT DISTINCT (key >> 16)::oid FROM unnest(ztext_internal.columns_in_reach(
            ztext_internal.tied_columns(ztext_internal.column_key(relation, number)))) key
    )
    SELECT coalesce(bit_xor(hashtextextended(version, 0)), 0) FROM (
        SELECT (tableoid, ctid, xmin)::text FROM pg_attribute WHERE attrelid IN (TABLE relations)
        UNION ALL SELECT (tableoid, ctid, xmin)::text FROM pg_index WHERE indrelid IN (TABLE relations)
        UNION ALL SELECT (tableoid, ctid, xmin)::text FROM pg_trigger WHERE tgrelid IN (TABLE relations)
        UNION ALL SELECT (tableoid, ctid, xmin)::text FROM pg_depend
        WHERE refclassid = 'pg_class'::regclass AND refobjid IN (TABLE relations)
    ) catalog_rows (version)
$$;

CREATE FUNCTION ztext_internal.latest_schema_hash(relation oid, number integer) RETURNS bigint
    AS 'MODULE_PATHNAME', 'ztext_latest_schema_hash' LANGUAGE C STRICT;

-- Locks a column and those tied to it for a conversion, and returns them.
-- A migration may run under an old snapshot. That is safe only if the snapshot shows today's schema.
CREATE FUNCTION ztext_internal.lock_for_migration(relation oid, number integer) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
    keys constant bigint[] := ztext_internal.lock_tied_columns(ztext_internal.column_key(relation, number));
BEGIN
    IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
        IF ztext_internal.obstacles(keys, true) = '{}' THEN
            PERFORM ztext_internal.lock_for_change(keys);
        END IF;
        IF ztext_internal.schema_hash(relation, number) <> ztext_internal.latest_schema_hash(relation, number) THEN
            RAISE 'the schema of % has changed since this transaction began', relation::regclass
                USING ERRCODE = 'serialization_failure', HINT = 'Run the transaction again.';
        END IF;
    END IF;
    RETURN keys;
END $$;

-- Decompresses a column and those tied to it, and says so.
CREATE FUNCTION ztext_internal.decompress_for_migration(a ztext_internal.attribute, keys bigint[], path name[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    -- If they cannot all be converted, the statement may still be able to change its own column.
    can_convert constant boolean := ztext_internal.obstacles(keys, true) = '{}';
BEGIN
    RAISE WARNING 'ztext: this statement decompresses %', (
        SELECT string_agg(label, ', ') FROM ztext_internal.attributes(keys)
        WHERE key = a.key OR can_convert AND model IS NOT NULL AND NOT inherited)
    USING HINT = format('ztext_enable compresses a column again. '
        'To change only a length limit, keep the type: ALTER COLUMN %I TYPE %s(n).', a.name, a.type);
    IF can_convert THEN
        PERFORM ztext_internal.decompress('ztext', keys, path);
    END IF;
END $$;

-- Gives a column the ztext type `new`. The tied columns that have the same type as it, or are plain, go with it.
CREATE FUNCTION ztext_internal.compress_for_migration(
    a ztext_internal.attribute, keys bigint[], new ztext_internal.types, path name[]
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    keys := ARRAY(SELECT key FROM ztext_internal.attributes(keys) WHERE model IS NULL OR type = a.type);
    PERFORM ztext_internal.refuse(ztext_internal.obstacles(keys, new.collatable));
    IF (ztext_internal.type_of(a)).collatable <> new.collatable THEN
        PERFORM ztext_internal.decompress('ztext', keys, path);
    END IF;
    IF NOT new.collatable THEN
        PERFORM ztext_internal.warn_of_changes('ztext', keys, new, path);
    END IF;
    PERFORM ztext_internal.change_type('ztext', keys, new, path), ztext_internal.warn_of_functions('ztext', keys);
END $$;

-- `wanted` is a ztext type, or any other type for plain text. The SET clauses are those of ztext_internal.convert.
CREATE FUNCTION ztext_internal.convert_for_migration(relation oid, number integer, wanted oid, path name[])
RETURNS void LANGUAGE plpgsql
SET standard_conforming_strings = on SET quote_all_identifiers = off
SET default_tablespace = '' SET extra_float_digits = 3 SET jit = off SET ztext.adapt_migrations = off AS $$
DECLARE
    a ztext_internal.attribute;
    new ztext_internal.types;
    keys bigint[];
    detail text;
    hint text;
BEGIN
    keys := ztext_internal.lock_for_migration(relation, number);
    a := ztext_internal.attributes(ARRAY[ztext_internal.column_key(relation, number)]);
    SELECT * INTO new FROM ztext_internal.types WHERE type = wanted;
    IF new.type IS NULL AND a.model IS NOT NULL THEN
        PERFORM ztext_internal.decompress_for_migration(a, keys, path);
    ELSIF new.type <> a.type THEN
        RAISE NOTICE 'ztext: column % gets the type %, like the column that this statement ties it to',
            a.label, wanted::regtype;
        PERFORM ztext_internal.compress_for_migration(a, keys, new, path);
    END IF;
    PERFORM ztext_internal.fit_triggers(keys, path);
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    PERFORM ztext_internal.fail(
        format('ztext: this statement must convert column %s of %s',
            (SELECT quote_ident(attname) FROM pg_attribute WHERE (attrelid, attnum) = (relation, number)),
            relation::regclass),
        SQLSTATE, SQLERRM, detail, hint);
END $$;

-- A printed check without all that a conversion may add or remove.
-- That is the schema of an operator, a cast to a string type, a COLLATE clause, and parentheses around one value.
-- Each pattern also matches what is in quotes, and puts that back unchanged.
CREATE FUNCTION ztext_internal.check_outline(definition text) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    quoted constant text := $re$(?:'[^']*'|"[^"]*")+$re$;
    cast_to_string constant text := format('::(?:text|character varying|%s)(?:\(\d+\))?(?:\[\])?',
        (SELECT string_agg(ztext_internal.literally(type::regtype::text), '|') FROM ztext_internal.types));
    collate_clause constant text := ' COLLATE (?:\w+\.)?(?:"[^"]*"|\w+)';
    one_value constant text := format('\w+|%1$s|ARRAY\[(?:%1$s|, )*\]', quoted);
    previous text;
BEGIN
    definition := regexp_replace(definition, format('(%s)|OPERATOR\([^)]*\.([^)]+)\)', quoted), '\1\2', 'g');
    definition := regexp_replace(definition, format('(%s)|%s|%s', quoted, cast_to_string, collate_clause), '\1', 'g');
    WHILE definition IS DISTINCT FROM previous LOOP
        previous := definition;
        definition := regexp_replace(definition, format('(%s)|(?<![\w"])\((%s)\)', quoted, one_value), '\1\2', 'g');
    END LOOP;
    RETURN definition;
END $$;

-- A child table's checks must be printed exactly as its parent's are.
-- The same words give another tree in a conversion than they do after one, so such a check takes its parent's form.
CREATE FUNCTION ztext_internal.reword_checks(child regclass, parent regclass, path name[]) RETURNS void
LANGUAGE plpgsql SET standard_conforming_strings = on SET quote_all_identifiers = off SET extra_float_digits = 3
SET DateStyle = ISO SET array_nulls = on AS $$
DECLARE
    statement text;
BEGIN
    FOREACH statement IN ARRAY ARRAY(
        SELECT concat(
            format('ALTER TABLE %s DROP CONSTRAINT %I, ADD CONSTRAINT %2$I %s', child, own.conname, wanted),
            format('; COMMENT ON CONSTRAINT %I ON %s IS ', own.conname, child)
                || quote_literal(obj_description(own.oid, 'pg_constraint')))
        FROM pg_constraint own JOIN pg_constraint inherited USING (conname, contype),
             pg_get_constraintdef(own.oid) present, pg_get_constraintdef(inherited.oid) wanted
        WHERE (own.conrelid, inherited.conrelid, contype) = (child, parent, 'c') AND own.coninhcount = 0
          AND present <> wanted AND ztext_internal.check_outline(present) = ztext_internal.check_outline(wanted))
    LOOP
        PERFORM ztext_internal.run(statement, path);
    END LOOP;
END $$;

-- Unlike the other functions, these three keep the caller's search path, which they pass on.
CREATE FUNCTION ztext_internal.give_type(relation oid, number integer, wanted oid) RETURNS void LANGUAGE sql
    RETURN ztext_internal.convert_for_migration(relation, number, wanted, current_schemas(false));
CREATE FUNCTION ztext_internal.adopt_checks(child oid, parent oid) RETURNS void LANGUAGE sql
    RETURN ztext_internal.reword_checks(child, parent, current_schemas(false));

-- Decompresses the keys that a column refers to, and returns their number.
CREATE FUNCTION ztext_internal.decompress_referenced(relation oid, number integer) RETURNS bigint LANGUAGE sql
RETURN (
    SELECT count(ztext_internal.give_type(attrelid, attnum, 'text'::regtype)) FROM pg_constraint
    JOIN pg_attribute ON (attrelid, attnum) = (confrelid, confkey[array_position(conkey, number::smallint)])
    WHERE (conrelid, contype) = (relation, 'f') AND atttypid IN (SELECT type FROM ztext_internal.types));

-- The number of the column at `place` in a table's primary key. The first place is 1.
CREATE FUNCTION ztext_internal.primary_key_column(relation oid, place integer) RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT conkey[place] FROM pg_constraint WHERE conrelid = relation AND contype = 'p'
$$;

-- Records what a new column was declared as, before it was given a ztext type. `collation` is 0 if it named none.
CREATE FUNCTION ztext_internal.remember_column(relation oid, number integer, is_varchar boolean, "collation" oid)
RETURNS void LANGUAGE sql AS $$
    INSERT INTO ztext_internal.own_originals
    VALUES (ztext_internal.column_key(relation, number)::ztext_internal.column_ref, 1,
        jsonb_strip_nulls(jsonb_build_object(
            'varchar', nullif(is_varchar, false),
            'collation', nullif(nullif("collation", 0)::regcollation::text, '"default"'))))
$$;

-- An index key's collation and operator class, as the server prints them. Either may be 0 for none.
CREATE FUNCTION ztext_internal.printed_options("collation" oid, class oid) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT concat(' COLLATE ' || nullif("collation", 0)::regcollation, (
        SELECT ' ' || CASE WHEN opcnamespace = 'pg_catalog'::regnamespace THEN opcname::text ELSE 'other' END
        FROM pg_opclass WHERE oid = class))
$$;

-- The collation that a B-tree or hash key of a ztext type gets in place of these options, or 0 if it gets none.
-- It returns -1 if the key must be cast to text instead.
CREATE FUNCTION ztext_internal.collation_for_key(key_type oid, is_unique boolean, "collation" oid, class oid)
RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN clause IS NULL THEN -1
                ELSE coalesce((ztext_internal.key_options(clause)).collation::oid::bigint, 0) END
    FROM ztext_internal.types t,
         ztext_internal.clause_for_key(ztext_internal.printed_options("collation", class), t, is_unique) clause
    WHERE t.type = key_type
$$;

-- Records the options that a key of the index that was just created gave up, so that ztext_disable can restore them.
-- A column that was created with its ztext type gets its first record here.
CREATE FUNCTION ztext_internal.remember_key(place integer, "collation" oid, class oid) RETURNS void LANGUAGE sql AS $$
    WITH index AS (
        SELECT c.oid, relname FROM pg_event_trigger_ddl_commands() JOIN pg_class c ON c.oid = objid
        WHERE command_tag = 'CREATE INDEX'
    ), columns AS (
        SELECT a.* FROM index
        JOIN pg_depend ON (classid, objid) = ('pg_class'::regclass, index.oid) AND refobjsubid > 0,
            ztext_internal.attributes(ztext_internal.tied_columns(ztext_internal.column_key(refobjid, refobjsubid))) a
        WHERE a.model IS NOT NULL AND NOT a.inherited AND NOT ztext_internal.may_copy_varchar(a.relation, a.number)
          AND (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = a.relation)
    ), old AS (
        DELETE FROM ztext_internal.own_originals WHERE converted::bigint IN (SELECT key FROM columns) RETURNING *
    )
    INSERT INTO ztext_internal.own_originals
    SELECT key::ztext_internal.column_ref, coalesce(version, 1), coalesce(original, '{"declared": true}')
        || jsonb_build_object('index_keys', coalesce(original -> 'index_keys', '{}')
            || jsonb_build_object(place || ' ' || relname, ztext_internal.printed_options("collation", class)))
    FROM index, (SELECT DISTINCT key FROM columns) keys LEFT JOIN old ON converted::bigint = key
$$;

-- Those records name each index. The functions below keep them true when an index is renamed, dropped or detached.

-- A table, and all that inherit from it.
CREATE FUNCTION ztext_internal.family_of(relation oid) RETURNS SETOF oid LANGUAGE sql STABLE ROWS 2 AS $$
    WITH RECURSIVE below (oid) AS (
        SELECT relation UNION SELECT inhrelid FROM pg_inherits JOIN below ON inhparent = below.oid)
    TABLE below
$$;

-- The name of the index in an entry of `index_keys`.
CREATE FUNCTION ztext_internal.index_in(entry text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN substr(entry, strpos(entry, ' ') + 1);

-- The columns of the current role's tables whose records name an index.
CREATE FUNCTION ztext_internal.columns_naming(index text) RETURNS TABLE (key bigint, relation oid)
LANGUAGE sql STABLE ROWS 2 AS $$
    SELECT converted::bigint, (converted::bigint >> 16)::oid FROM ztext_internal.own_originals
    WHERE CASE jsonb_typeof(original -> 'index_keys') WHEN 'object' THEN
        index IN (SELECT ztext_internal.index_in(jsonb_object_keys(original -> 'index_keys'))) END
$$;

-- Gives a column's entries for one index another name, or removes them if `new` is NULL.
CREATE FUNCTION ztext_internal.move_keys(column_key bigint, old text, new text) RETURNS void LANGUAGE sql AS $$
    WITH record AS (DELETE FROM ztext_internal.own_originals WHERE converted::bigint = column_key RETURNING *)
    INSERT INTO ztext_internal.own_originals
    SELECT converted, version, original || jsonb_build_object('index_keys', (
        SELECT coalesce(jsonb_object_agg(entry, value), '{}') FROM jsonb_each(original -> 'index_keys'), LATERAL (
            SELECT CASE ztext_internal.index_in(key)
                WHEN old THEN split_part(key, ' ', 1) || ' ' || move_keys.new ELSE key END) e (entry)
        WHERE entry IS NOT NULL))
    FROM record
$$;

-- Runs before a relation is renamed. It does nothing unless that is an index.
CREATE FUNCTION ztext_internal.rename_keys(index oid, new_name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ztext_internal.move_keys(key, relname, new_name)
    FROM pg_index JOIN pg_class ON oid = indexrelid, ztext_internal.columns_naming(relname)
    WHERE indexrelid = index AND indrelid IN (SELECT ztext_internal.family_of(relation));
END $$;

-- Runs after an index was dropped, so that a later index of that name does not get its options.
CREATE FUNCTION ztext_internal.forget_keys(index text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ztext_internal.move_keys(key, index, NULL) FROM ztext_internal.columns_naming(index)
    WHERE NOT EXISTS (
        SELECT FROM ztext_internal.family_of(relation) member
        JOIN pg_index ON indrelid = member JOIN pg_class ON oid = indexrelid AND relname = index);
END $$;

-- Gives a table that is about to leave its parent a record of its own for each compressed column.
-- Until then the parent's record speaks for it, and names a partition's indexes after their parents.
CREATE FUNCTION ztext_internal.copy_inherited_records(child oid) RETURNS void LANGUAGE sql AS $$
    WITH records AS (
        SELECT ztext_internal.column_key(child, attnum) AS key, original
        FROM pg_attribute, ztext_internal.records_of(child, attnum) original
        WHERE attrelid = child AND attinhcount > 0 AND atttypid IN (SELECT type FROM ztext_internal.types)
          AND (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = child)
    ), entries AS (
        SELECT records.key, split_part(entry, ' ', 1) || ' ' || own.relname AS entry, options
        FROM records, jsonb_each(original -> 'index_keys') e (entry, options),
             ztext_internal.family_of(child) member JOIN pg_index ON indrelid = member
        JOIN pg_class own ON own.oid = indexrelid
        JOIN pg_class root ON root.oid = coalesce(pg_partition_root(indexrelid), indexrelid)
        WHERE ztext_internal.index_in(entry) IN (root.relname, own.relname)
    ), old AS (
        DELETE FROM ztext_internal.own_originals WHERE converted::bigint IN (SELECT key FROM records) RETURNING *
    )
    INSERT INTO ztext_internal.own_originals
    SELECT DISTINCT ON (records.key) key::ztext_internal.column_ref, coalesce(old.version, 1),
           coalesce(old.original, records.original) || jsonb_build_object('index_keys',
               (SELECT coalesce(jsonb_object_agg(entry, options), '{}') FROM entries WHERE key = records.key))
    FROM records LEFT JOIN old ON converted::bigint = key
$$;
