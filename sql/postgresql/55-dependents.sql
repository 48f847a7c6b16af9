
-- Carries along the objects that would stop ALTER COLUMN TYPE:
-- views, materialized views, rules, policies, triggers, generated columns and SQL-standard function bodies.
--
-- Each is printed, and then **detached**: it gets a placeholder definition that uses no column.
-- Once the columns have their new type, it gets its own definition back.
-- Only a trigger is dropped and created again. Everything else keeps its OID, and so its owner, grants and comments.

-- Prints a stored tree without what the parser added for the old types: see as_written.rs.
--   relation         the table whose columns an expression uses
--   old_and_new      whether the tree belongs to a rule or a trigger
--   to_code_points   whether the new type sorts by code point
--   exact_columns    the keys of the changing columns, if the meaning must stay exactly the same
--   marker           the type to which a rule's RETURNING list is cast
CREATE FUNCTION ztext_internal.as_written(
    pg_node_tree, relation oid, old_and_new boolean, to_code_points boolean, exact_columns bigint[], marker oid
) RETURNS text AS 'MODULE_PATHNAME', 'ztext_as_written' LANGUAGE C STRICT;

-- Only the owner of the table or the view can use these. views.rs and generated.rs describe them.
CREATE FUNCTION ztext_internal.lock_relation(relation oid) RETURNS void
    AS 'MODULE_PATHNAME', 'ztext_lock_relation' LANGUAGE C STRICT;
CREATE FUNCTION ztext_internal.redefine_view(view oid, query text) RETURNS void
    AS 'MODULE_PATHNAME', 'ztext_redefine_view' LANGUAGE C;
CREATE FUNCTION ztext_internal.redefine_generated(relation oid, number integer, expression text) RETURNS void
    AS 'MODULE_PATHNAME', 'ztext_redefine_generated' LANGUAGE C STRICT;
CREATE FUNCTION ztext_internal.query_types(query text) RETURNS oid[]
    AS 'MODULE_PATHNAME', 'ztext_query_types' LANGUAGE C STRICT;

-- Whether nothing but its own default depends on a column. views.rs calls this.
CREATE FUNCTION ztext_internal.is_unused_column(relation oid, number integer) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT NOT EXISTS (
        SELECT FROM ztext_internal.dependents(ARRAY[ztext_internal.column_key(relation, number)])
        WHERE catalog <> 'pg_attrdef'::regclass)
$$;

-- The row types of these columns' tables, and every type that holds such a row.
CREATE FUNCTION ztext_internal.row_types(keys bigint[]) RETURNS SETOF oid LANGUAGE sql STABLE ROWS 2 AS $$
    WITH RECURSIVE holders (type) AS (
        SELECT reltype FROM pg_class WHERE oid = ANY (ARRAY(SELECT (key >> 16)::oid FROM unnest(keys) key))
        UNION
        SELECT holder FROM holders, LATERAL (
            SELECT CASE classid WHEN refclassid THEN objid ELSE (SELECT reltype FROM pg_class WHERE oid = objid) END
            FROM pg_depend WHERE (refclassid, refobjid) = ('pg_type'::regclass, type)
              AND classid IN ('pg_type'::regclass, 'pg_class'::regclass)
            OFFSET 0) found (holder)
        WHERE holder <> 0
    )
    TABLE holders
$$;

-- The objects that use these columns, their tables' row types, or an index or a key that is built again with them.
-- A stored literal or ROW() of such a type keeps the old types of its fields unless it is parsed again.
-- A rule that returns rows counts too, since those must have the types of its table.
CREATE FUNCTION ztext_internal.users_of(keys bigint[]) RETURNS TABLE (catalog regclass, object oid)
LANGUAGE sql STABLE ROWS 2 AS $$
    SELECT catalog, object FROM ztext_internal.dependents(keys)
    UNION
    SELECT classid, objid FROM ztext_internal.indexes_on(keys) x
    CROSS JOIN LATERAL (VALUES ('pg_class'::regclass, x.index::oid), ('pg_constraint', x.owner)) key (catalog, object)
    JOIN pg_depend ON (refclassid, refobjid) = (catalog, object)
    UNION
    SELECT classid, objid FROM ztext_internal.row_types(keys) type
    JOIN pg_depend ON (refclassid, refobjid) = ('pg_type'::regclass, type)
    WHERE CASE classid
        WHEN 'pg_proc'::regclass THEN (SELECT prosqlbody IS NOT NULL FROM pg_proc WHERE oid = objid)
        ELSE classid = ANY ('{pg_rewrite, pg_policy, pg_trigger, pg_attrdef}'::regclass[]) END
    UNION
    SELECT 'pg_rewrite'::regclass, oid FROM pg_rewrite
    WHERE ev_class = ANY (ARRAY(SELECT (key >> 16)::oid FROM unnest(keys) key)) AND ev_type <> '1'
      AND strpos(ev_action::text, ':returningList (') > 0
$$;

-- These columns, and every column of a view that may change its type with them.
CREATE FUNCTION ztext_internal.columns_in_reach(keys bigint[]) RETURNS bigint[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    strings constant oid[] := '{text, varchar}'::regtype[]::oid[] || ARRAY(SELECT type FROM ztext_internal.types);
    latest bigint[] := keys;
BEGIN
    WHILE latest <> '{}' LOOP
        latest := ARRAY(
            SELECT ztext_internal.column_key(attrelid, attnum) FROM ztext_internal.users_of(latest)
            JOIN pg_rewrite rule ON (catalog, object) = ('pg_rewrite'::regclass, rule.oid) AND ev_type = '1'
            JOIN pg_attribute ON attrelid = ev_class AND attnum > 0
            JOIN pg_type t ON t.oid = atttypid
            WHERE ARRAY[t.oid, t.typelem] && strings
            EXCEPT SELECT unnest(keys));
        keys := keys || latest;
    END LOOP;
    RETURN keys;
END $$;

-- The objects to carry along when these columns change. `relation` is NULL for a function.
CREATE FUNCTION ztext_internal.objects_to_carry(keys bigint[])
RETURNS TABLE (kind text, catalog regclass, object oid, relation regclass, owner oid, label text)
LANGUAGE sql STABLE ROWS 2 AS $$
    WITH users AS (SELECT * FROM ztext_internal.users_of(ztext_internal.columns_in_reach(keys))),
    found (kind, catalog, object, relation, number) AS (
        SELECT CASE ev_type WHEN '1' THEN 'view' ELSE 'rule' END, catalog, object, ev_class, 0
        FROM users JOIN pg_rewrite ON (catalog, object) = (tableoid, oid)
        UNION ALL
        SELECT 'policy', catalog, object, polrelid, 0 FROM users JOIN pg_policy ON (catalog, object) = (tableoid, oid)
        UNION ALL
        -- A partition's copy of a trigger goes and comes with its parent's.
        SELECT 'trigger', catalog, object, tgrelid, 0
        FROM users JOIN pg_trigger ON (catalog, object) = (tableoid, oid) AND tgparentid = 0 AND NOT tgisinternal
        UNION ALL
        SELECT 'function', catalog, object, NULL, 0 FROM users WHERE catalog = 'pg_proc'::regclass
        UNION ALL
        SELECT CASE attgenerated WHEN '' THEN 'default' WHEN 's' THEN 'generated' ELSE 'virtual' END,
               catalog, object, adrelid, adnum
        FROM users JOIN pg_attrdef d ON (catalog, object) = (d.tableoid, d.oid)
        JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
        -- ALTER TABLE itself deals with the expression of a changing column, unless that uses another such column.
        WHERE ztext_internal.column_key(adrelid, adnum) <> ALL (keys) OR EXISTS (
            SELECT FROM ztext_internal.dependents(keys) other
            WHERE (other.catalog, other.object) = (d.tableoid, d.oid)
              AND other.key <> ztext_internal.column_key(adrelid, adnum))
    )
    SELECT kind, catalog, object, relation, coalesce(c.relowner, p.proowner), CASE
        WHEN kind = 'view' THEN pg_describe_object(c.tableoid, c.oid, 0)
        WHEN kind IN ('generated', 'virtual') THEN 'generated ' || pg_describe_object(c.tableoid, c.oid, number)
        ELSE pg_describe_object(catalog, object, 0) END
    FROM found LEFT JOIN pg_class c ON c.oid = relation LEFT JOIN pg_proc p ON kind = 'function' AND p.oid = object
$$;

-- Sorts views so that each comes after those that it reads, or whose row type it uses.
-- Views that read each other in a circle come last.
CREATE FUNCTION ztext_internal.in_reading_order(pending oid[]) RETURNS oid[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    readers oid[];
    sources oid[];
    sorted oid[] := '{}';
    ready oid[];
BEGIN
    SELECT array_agg(ev_class), array_agg(source) INTO readers, sources FROM unnest(pending) source
    CROSS JOIN LATERAL (
        SELECT 'pg_class'::regclass, source
        UNION ALL SELECT 'pg_type', ztext_internal.row_types(ARRAY[ztext_internal.column_key(source, 1)])
    ) used (catalog, object)
    JOIN pg_depend ON (refclassid, refobjid) = (catalog, object)
    JOIN pg_rewrite rule ON (classid, objid) = (rule.tableoid, rule.oid) AND ev_type = '1' AND ev_class <> source;
    LOOP
        ready := ARRAY(
            SELECT unnest(pending)
            EXCEPT SELECT reader FROM unnest(readers, sources) pair (reader, source) WHERE source = ANY (pending)
            ORDER BY 1);
        EXIT WHEN ready = '{}';
        sorted := sorted || ready;
        pending := ARRAY(SELECT unnest(pending) EXCEPT SELECT unnest(ready));
    END LOOP;
    RETURN sorted || pending;
END $$;

-- The views to carry along, in that order.
CREATE FUNCTION ztext_internal.views_to_carry(keys bigint[]) RETURNS oid[] LANGUAGE sql STABLE AS $$
    SELECT ztext_internal.in_reading_order(
        ARRAY(SELECT relation::oid FROM ztext_internal.objects_to_carry(keys) WHERE kind = 'view'))
$$;

-- The schemas of the ztext operators and aggregates that those objects use, where the parser must find them again.
CREATE FUNCTION ztext_internal.operator_schemas(keys bigint[]) RETURNS name[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT DISTINCT nspname FROM ztext_internal.objects_to_carry(keys)
        JOIN pg_depend ON (classid, objid) = (catalog, object)
        LEFT JOIN pg_operator o ON (refclassid, refobjid) = (o.tableoid, o.oid)
        LEFT JOIN pg_proc p ON (refclassid, refobjid) = (p.tableoid, p.oid) AND prokind = 'a'
        JOIN ztext_internal.types t ON t.type IN (oprleft, oprright, prorettype)
        JOIN pg_namespace n ON n.oid = t.home)
$$;
