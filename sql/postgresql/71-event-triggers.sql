
-- The event triggers that look at each new definition that involves a ztext type.

-- Refuses a new foreign key from a column that has a collation to a ztext column that has none.
-- Before version 18 the server accepts such a key, and then fails on each update or delete in the referenced table.
CREATE FUNCTION ztext_internal.check_foreign_keys() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    key record;
BEGIN
    SELECT conname, confrelid::regclass AS parent, referenced.attname INTO key
    FROM ztext_internal.type_users
    JOIN pg_constraint con ON (classid, objid) = ('pg_constraint'::regclass, con.oid) AND contype = 'f'
    CROSS JOIN unnest(conkey, confkey) pair (own_number, referenced_number)
    JOIN pg_attribute own ON (own.attrelid, own.attnum) = (conrelid, own_number)
    JOIN pg_attribute referenced ON (referenced.attrelid, referenced.attnum) = (confrelid, referenced_number)
    WHERE is_recent AND referenced.attcollation = 0 AND own.attcollation <> 0
      AND referenced.atttypid IN (SELECT type FROM ztext_internal.types);
    IF FOUND THEN
        RAISE 'ztext: foreign key % joins a column that has a collation to one that has none', key.conname
            USING ERRCODE = 'collation_mismatch', HINT = format(
                'Run ztext_enable(%L, %L, NULL, ''keep_collation'') first.', key.parent, quote_ident(key.attname));
    END IF;
END $$;

-- A new index is passed by its OID, and not only found as recent.
-- CREATE INDEX CONCURRENTLY ends in a later transaction than the one that stored its expressions.
CREATE FUNCTION ztext_internal.after_definition() RETURNS event_trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    -- A new type has about a hundred functions, and nothing needs to be done for them.
    IF tg_tag = 'CREATE FUNCTION' THEN
        IF (SELECT bool_and(ztext_internal.is_part_of_type(objid)) FROM pg_event_trigger_ddl_commands()) THEN
            RETURN;
        END IF;
    END IF;
    PERFORM ztext_internal.check_foreign_keys();
    PERFORM ztext_internal.make_restorable(false, ARRAY(
        SELECT objid FROM pg_event_trigger_ddl_commands() WHERE command_tag = 'CREATE INDEX'));
END $$;

-- Adapts a statement that was written for plain text, and afterwards records what it changed: see migrations/mod.rs.
CREATE FUNCTION ztext_internal.adapt_migration() RETURNS event_trigger
    AS 'MODULE_PATHNAME', 'ztext_adapt_migration' LANGUAGE C;

-- A conversion drops indexes too, but creates them again. It turns the setting off.
CREATE FUNCTION ztext_internal.after_drop() RETURNS event_trigger LANGUAGE plpgsql SET jit = off AS $$
BEGIN
    IF current_setting('ztext.adapt_migrations', true) IS DISTINCT FROM 'off' THEN
        PERFORM ztext_internal.forget_keys(address_names[2]) FROM pg_event_trigger_dropped_objects()
        WHERE object_type = 'index';
    END IF;
END $$;

CREATE FUNCTION ztext_internal.watch_definitions() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE EVENT TRIGGER ztext_definitions ON ddl_command_end WHEN TAG IN (
        'CREATE VIEW', 'ALTER VIEW', 'CREATE MATERIALIZED VIEW', 'CREATE RULE', 'CREATE TABLE', 'ALTER TABLE',
        'CREATE FOREIGN TABLE', 'ALTER FOREIGN TABLE', 'CREATE INDEX', 'CREATE DOMAIN', 'ALTER DOMAIN',
        'CREATE POLICY', 'ALTER POLICY', 'CREATE TRIGGER', 'CREATE FUNCTION', 'CREATE PROCEDURE',
        'CREATE STATISTICS', 'CREATE SCHEMA'
    ) EXECUTE FUNCTION ztext_internal.after_definition();
    CREATE EVENT TRIGGER ztext_before_migration ON ddl_command_start
        WHEN TAG IN ('CREATE TABLE', 'ALTER TABLE', 'CREATE INDEX', 'ALTER INDEX', 'CREATE SCHEMA', 'CREATE VIEW',
            'CREATE FUNCTION', 'CREATE PROCEDURE', 'DROP FUNCTION', 'DROP PROCEDURE', 'DROP ROUTINE')
        EXECUTE FUNCTION ztext_internal.adapt_migration();
    CREATE EVENT TRIGGER ztext_after_migration ON ddl_command_end
        WHEN TAG IN ('CREATE TABLE', 'ALTER TABLE', 'CREATE INDEX')
        EXECUTE FUNCTION ztext_internal.adapt_migration();
    CREATE EVENT TRIGGER ztext_after_drop ON sql_drop WHEN TAG IN ('DROP INDEX', 'ALTER TABLE')
        EXECUTE FUNCTION ztext_internal.after_drop();
    ALTER EVENT TRIGGER ztext_definitions ENABLE ALWAYS;
    ALTER EVENT TRIGGER ztext_before_migration ENABLE ALWAYS;
    ALTER EVENT TRIGGER ztext_after_migration ENABLE ALWAYS;
    ALTER EVENT TRIGGER ztext_after_drop ENABLE ALWAYS;
END $$;

SELECT ztext_internal.watch_definitions();
