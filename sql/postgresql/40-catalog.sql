
-- What a conversion needs to know about columns, and what it remembers about them.

-- A column's key is one number that holds its table's OID and its own number: see column_ref.rs.
CREATE FUNCTION ztext_internal.column_key(relation oid, number integer) RETURNS bigint LANGUAGE sql IMMUTABLE
    RETURN relation::bigint << 16 | number;

CREATE TYPE ztext_internal.column_ref;
CREATE FUNCTION ztext_internal.column_ref_in(cstring) RETURNS ztext_internal.column_ref
    AS 'MODULE_PATHNAME', 'ztext_column_ref_in' LANGUAGE C STABLE STRICT;
CREATE FUNCTION ztext_internal.column_ref_out(ztext_internal.column_ref) RETURNS cstring
    AS 'MODULE_PATHNAME', 'ztext_column_ref_out' LANGUAGE C STABLE STRICT;
CREATE FUNCTION ztext_internal.column_ref_recv(internal) RETURNS ztext_internal.column_ref
    AS 'MODULE_PATHNAME', 'ztext_column_ref_recv' LANGUAGE C STABLE STRICT;
CREATE FUNCTION ztext_internal.column_ref_send(ztext_internal.column_ref) RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_column_ref_send' LANGUAGE C STABLE STRICT;
CREATE TYPE ztext_internal.column_ref (
    INPUT = ztext_internal.column_ref_in, OUTPUT = ztext_internal.column_ref_out,
    RECEIVE = ztext_internal.column_ref_recv, SEND = ztext_internal.column_ref_send, LIKE = bigint);
CREATE CAST (ztext_internal.column_ref AS bigint) WITHOUT FUNCTION;
CREATE CAST (bigint AS ztext_internal.column_ref) WITHOUT FUNCTION;

-- What ztext_disable cannot tell from a converted column. In version 1, `original` has:
--   varchar     true if the column was a varchar; its length limit stays in the type's modifier
--   collation   its qualified collation, unless that was the default
--   index_keys  {"<position> <index>": " <collation> <operator class>"} for the index keys that lost theirs,
--               or "::text" for one that was a cast already
--   declared    true if an ORM migration made the column, whose type its models then declare
-- The primary key is for logical replication.
CREATE TABLE ztext_internal.originals (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    converted ztext_internal.column_ref NOT NULL,
    version integer NOT NULL,
    original jsonb NOT NULL
);
SELECT pg_extension_config_dump('ztext_internal.originals', 'WHERE converted::text <> ''''');

-- Lets a role add rows only for its own tables.
-- Row security cannot do this, since a restore uses COPY, which does not work under row security.
CREATE FUNCTION ztext_internal.check_original() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    class pg_class;
BEGIN
    SELECT * INTO class FROM pg_class WHERE oid = (NEW.converted::bigint >> 16)::oid;
    IF NOT FOUND THEN
        -- The row's table was left out of the restore.
        RETURN NULL;
    ELSIF NOT pg_has_role(class.relowner, 'USAGE') THEN
        RAISE 'permission denied: only the owner of % can record what its columns were', class.oid::regclass
            USING ERRCODE = 'insufficient_privilege';
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER only_own_tables BEFORE INSERT ON ztext_internal.originals
    FOR EACH ROW EXECUTE FUNCTION ztext_internal.check_original();
GRANT SELECT, INSERT ON ztext_internal.originals TO PUBLIC;

-- The rows for the current role's own tables.
-- Any table's owner can write a row, so its text must never be run as SQL without being checked.
CREATE VIEW ztext_internal.own_originals WITH (security_barrier) AS
SELECT converted, version, original FROM ztext_internal.originals
WHERE EXISTS (SELECT FROM pg_class WHERE oid = (converted::bigint >> 16)::oid AND pg_has_role(relowner, 'USAGE'))
WITH CHECK OPTION;
GRANT SELECT, INSERT, DELETE ON ztext_internal.own_originals TO PUBLIC;

CREATE TYPE ztext_internal.attribute AS (
    key bigint, relation regclass, number smallint, name name, label text, type regtype, typmod integer,
    "collation" regcollation, inherited boolean, model text
);

-- Here and below, ROWS keeps the planner from expecting a thousand rows, and so from reading whole catalogs.
CREATE FUNCTION ztext_internal.attributes(keys bigint[]) RETURNS SETOF ztext_internal.attribute
LANGUAGE sql STABLE ROWS 2 AS $$
    SELECT key, attrelid, attnum, attname, format('%s.%I', attrelid::regclass, attname), atttypid, atttypmod,
           attcollation, attinhcount > 0, (SELECT model FROM ztext_internal.types WHERE type = atttypid)
    FROM unnest(keys) key JOIN pg_attribute ON attrelid = (key >> 16)::oid AND attnum = (key & 65535)::smallint
    ORDER BY key
$$;

-- Finds a column by name. The name is first read as an SQL identifier, and then taken literally.
CREATE FUNCTION ztext_internal.find_column(relation regclass, name text) RETURNS ztext_internal.attribute
LANGUAGE plpgsql STABLE AS $$
DECLARE
    parsed constant text :=
        CASE WHEN name ~ '^("([^"]|"")+"|[[:alpha:]_][[:alnum:]_$]*)$' THEN (parse_ident(name))[1] END;
    number integer;
BEGIN
    IF relation IS NULL OR name IS NULL THEN
        RAISE 'the table and the column must not be NULL' USING ERRCODE = 'null_value_not_allowed';
    END IF;
    SELECT attnum INTO number FROM pg_attribute
    WHERE attrelid = relation AND attname IN (parsed::name, name::name) AND attnum > 0 AND NOT attisdropped
    ORDER BY attname = parsed::name DESC;
    IF NOT FOUND THEN
        RAISE 'column "%" of % does not exist', name, relation USING ERRCODE = 'undefined_column';
    END IF;
    RETURN ztext_internal.attributes(ARRAY[ztext_internal.column_key(relation, number)]);
END $$;

-- The columns that change type together: those tied by foreign keys, partitioning or inheritance.
CREATE FUNCTION ztext_internal.tied_columns(key bigint) RETURNS bigint[] LANGUAGE sql STABLE AS $$
    WITH RECURSIVE tied (relation, number) AS (
        SELECT relation::oid, number FROM ztext_internal.attributes(ARRAY[key])
        UNION
        SELECT next.* FROM tied t, LATERAL (
            SELECT confrelid, confkey[array_position(conkey, t.number)] FROM pg_constraint
            WHERE contype = 'f' AND conrelid = t.relation AND t.number = ANY (conkey)
            UNION ALL
            SELECT conrelid, conkey[array_position(confkey, t.number)] FROM pg_constraint
            WHERE contype = 'f' AND confrelid = t.relation AND t.number = ANY (confkey)
            UNION ALL
            SELECT kin.attrelid, kin.attnum FROM pg_attribute own, pg_inherits i, pg_attribute kin
            WHERE (own.attrelid, own.attnum) = (t.relation, t.number) AND t.relation IN (i.inhrelid, i.inhparent)
              AND kin.attrelid = CASE t.relation WHEN i.inhrelid THEN i.inhparent ELSE i.inhrelid END
              AND kin.attname = own.attname
        ) next
    )
    SELECT array_agg(ztext_internal.column_key(relation, number) ORDER BY relation, number) FROM tied
$$;

-- The number of a table's ancestors, by partitioning or inheritance.
CREATE FUNCTION ztext_internal.depth(relation oid) RETURNS bigint LANGUAGE sql STABLE AS $$
    WITH RECURSIVE above (oid) AS (
        SELECT relation UNION SELECT inhparent FROM pg_inherits JOIN above ON inhrelid = above.oid)
    SELECT count(*) - 1 FROM above
$$;

-- What is recorded of a column. A partition that was created later has no record, so its parent's is used.
CREATE FUNCTION ztext_internal.records_of(relation oid, number integer) RETURNS SETOF jsonb LANGUAGE sql STABLE AS $$
    WITH RECURSIVE above (oid) AS (
        SELECT relation UNION SELECT inhparent FROM pg_inherits JOIN above ON inhrelid = above.oid)
    SELECT original FROM pg_attribute own, above
    JOIN pg_attribute a ON a.attrelid = above.oid
    JOIN ztext_internal.originals ON converted::bigint = ztext_internal.column_key(a.attrelid, a.attnum)
    WHERE (own.attrelid, own.attnum) = (relation, number) AND a.attname = own.attname
$$;

CREATE FUNCTION ztext_internal.former_varchars() RETURNS TABLE (name name, type oid, is_unlimited boolean)
LANGUAGE sql STABLE AS $$
    SELECT attname, atttypid, atttypmod < 0 FROM ztext_internal.originals
    JOIN pg_attribute ON attrelid = (converted::bigint >> 16)::oid AND attnum = (converted::bigint & 65535)::smallint
    WHERE original ? 'varchar'
$$;

-- The next four functions are called by originals.rs, which describes them.
CREATE FUNCTION ztext_internal.was_varchar(relation oid, number integer) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM ztext_internal.records_of(relation, number) original WHERE original ? 'varchar')
$$;

CREATE FUNCTION ztext_internal.may_copy_varchar(relation oid, number integer) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT NOT EXISTS (SELECT FROM ztext_internal.records_of(relation, number)) AND EXISTS (
        SELECT FROM pg_attribute JOIN ztext_internal.former_varchars() f ON (f.name, f.type) = (attname, atttypid)
        WHERE (attrelid, attnum) = (relation, number) AND is_unlimited)
$$;

CREATE FUNCTION ztext_internal.has_former_varchar(wanted oid) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM ztext_internal.former_varchars() WHERE type = wanted)
$$;

-- This does not use to_regcollation, which would need the caller to have rights on the collation's schema.
CREATE FUNCTION ztext_internal.former_collation(relation oid, number integer) RETURNS oid LANGUAGE sql STABLE AS $$
    SELECT min(c.oid) FROM ztext_internal.records_of(relation, number) original, pg_collation c
    WHERE original ? 'collation' AND collencoding IN (-1, pg_char_to_encoding(getdatabaseencoding()))
      AND strpos(original ->> 'collation', replace(collname, '"', '""')) > 0
      AND c.oid::regcollation::text = original ->> 'collation'
$$;

CREATE FUNCTION ztext_internal.type_of(a ztext_internal.attribute) RETURNS ztext_internal.types
LANGUAGE sql STABLE AS $$
    SELECT * FROM ztext_internal.types WHERE type = a.type
$$;

-- The objects that use any of these columns.
CREATE FUNCTION ztext_internal.dependents(keys bigint[]) RETURNS TABLE (key bigint, catalog regclass, object oid)
LANGUAGE sql STABLE ROWS 2 AS $$
    SELECT key, classid, objid FROM unnest(keys) key, LATERAL (
        SELECT DISTINCT classid, objid FROM pg_depend
        WHERE (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, (key >> 16)::oid, (key & 65535)::integer)) d
$$;

-- The indexes that use these columns or their whole rows, each with the constraint that owns it, if one does.
CREATE FUNCTION ztext_internal.indexes_on(keys bigint[])
RETURNS TABLE (index regclass, owner oid, definition text) LANGUAGE sql STABLE ROWS 2 AS $$
    WITH used AS (SELECT * FROM ztext_internal.dependents(keys))
    SELECT i.indexrelid, con.oid, coalesce(pg_get_constraintdef(con.oid), pg_get_indexdef(i.indexrelid))
    FROM pg_index i LEFT JOIN pg_constraint con
        ON (con.conrelid, con.conindid) = (i.indrelid, i.indexrelid) AND con.contype IN ('p', 'u', 'x')
    WHERE i.indrelid = ANY (ARRAY(SELECT (key >> 16)::oid FROM unnest(keys) key)) AND (
        strpos(concat(i.indexprs, i.indpred), ':varattno 0 ') > 0
        OR i.indexrelid IN (SELECT object FROM used WHERE catalog = 'pg_class'::regclass)
        OR con.oid IN (SELECT object FROM used WHERE catalog = 'pg_constraint'::regclass))
$$;

CREATE FUNCTION ztext_internal.sorts_by_code_point("collation" oid) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT getdatabaseencoding() IN ('UTF8', 'LATIN1', 'SQL_ASCII') AND (
        provider = 'b' OR provider = 'c' AND locale ~* '^(C|POSIX|C\.UTF-?8)$')
    FROM (
        SELECT collprovider, collcollate FROM pg_collation WHERE oid = "collation" AND collprovider <> 'd'
        UNION ALL
        SELECT datlocprovider, datcollate FROM pg_database
        WHERE datname = current_database() AND "collation" = '"default"'::regcollation
    ) c (provider, locale)
$$;

CREATE VIEW ztext_columns AS
SELECT n.nspname::text AS schema_name, c.relname::text AS table_name, a.attname::text AS column_name, t.model
FROM ztext_internal.types t
JOIN pg_attribute a ON a.atttypid = t.type AND NOT a.attisdropped
JOIN pg_class c ON c.oid = a.attrelid AND c.relkind IN ('r', 'p', 'm', 'f') AND NOT c.relispartition
JOIN pg_namespace n ON n.oid = c.relnamespace AND NOT pg_is_other_temp_schema(n.oid)
-- A materialized view is converted with the tables that it reads, so those come first.
ORDER BY c.relkind = 'm';
GRANT SELECT ON ztext_columns TO PUBLIC;

-- What each column of a ztext type stands for, in tables and views alike. The Python package reads this.
-- `is_declared` is true if the application's own schema names the ztext type.
CREATE VIEW ztext_internal.plain_columns AS
SELECT a.attrelid::regclass AS relation, a.attname AS name, t.model, t.type, t.collatable,
       CASE WHEN a.atttypmod >= 0 OR original ? 'varchar' THEN 'varchar' ELSE 'text' END::regtype AS plain_type,
       coalesce(nullif(a.atttypmod, ztext_internal.no_limit()), -1) AS typmod,
       (SELECT collname FROM pg_collation WHERE collname <> 'default' AND oid = CASE
           WHEN t.collatable THEN a.attcollation
           WHEN original ? 'collation' THEN ztext_internal.former_collation(a.attrelid, a.attnum) END
       ) AS collation_name,
       coalesce(original ? 'declared', c.relkind NOT IN ('v', 'm')) AS is_declared,
       original -> 'index_keys' AS index_keys
FROM ztext_internal.types t
JOIN pg_attribute a ON a.atttypid = t.type AND NOT a.attisdropped
JOIN pg_class c ON c.oid = a.attrelid AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
LEFT JOIN LATERAL (SELECT * FROM ztext_internal.records_of(a.attrelid, a.attnum) LIMIT 1) record (original) ON true;
GRANT SELECT ON ztext_internal.plain_columns TO PUBLIC;

CREATE VIEW ztext_plain_types AS
SELECT relation, name::text AS column_name, format_type(plain_type, typmod) AS type_name, plain_type::oid AS type_oid,
       typmod AS type_modifier, collation_name::text
FROM ztext_internal.plain_columns;
GRANT SELECT ON ztext_plain_types TO PUBLIC;
