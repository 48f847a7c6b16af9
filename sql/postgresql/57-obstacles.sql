
-- What stops a conversion, and what may fail after one.

CREATE TYPE ztext_internal.obstacle AS (state text, reason text, hint text);

-- Why a table cannot be altered. It does not look at the columns.
CREATE FUNCTION ztext_internal.table_obstacles(relation regclass) RETURNS SETOF ztext_internal.obstacle
LANGUAGE sql STABLE AS $$
    SELECT state, reason, hint FROM pg_class, LATERAL (VALUES
        (NOT pg_has_role(relowner, 'USAGE'), '42501', format('must be owner of table %s', relation),
            'A column is converted together with those tied to it by foreign keys.'),
        (relkind NOT IN ('r', 'p'), '42809', format('%s is not an ordinary or partitioned table', relation),
            'Convert the table that holds the rows, and detach any foreign partition first.')
    ) o (applies, state, reason, hint)
    WHERE oid = relation AND applies
$$;

-- Why a column cannot get another type, or would change its meaning.
CREATE FUNCTION ztext_internal.column_obstacles(a ztext_internal.attribute, collatable boolean)
RETURNS SETOF ztext_internal.obstacle LANGUAGE sql STABLE AS $$
    SELECT state, format('column %s %s', a.label, reason), hint FROM pg_class c, LATERAL (VALUES
        (a.model IS NULL AND a.type NOT IN ('text'::regtype, 'varchar'::regtype),
            '42804', format('has type %s', a.type), 'Only text and varchar columns can be converted.'),
        (a.model IS NULL AND NOT collatable
                AND NOT (SELECT collisdeterministic FROM pg_collation WHERE oid = a.collation),
            '0A000',
            format('has the nondeterministic collation %s, but ztext values are equal only if their texts are',
                a.collation),
            'The option keep_collation converts it with its collation.'),
        (c.reloftype <> 0, '42809', 'is in a typed table, whose columns follow its composite type',
            format('Run ALTER TABLE %s NOT OF first.', a.relation)),
        (EXISTS (SELECT FROM pg_depend WHERE (classid, objid, objsubid) = (c.tableoid, c.oid, a.number)
                AND (refclassid, refobjid, deptype) = (classid, objid, 'i')),
            '0A000', 'is in a partition key',
            'Create a new partitioned table with the wanted type, and copy the rows into it.'),
        ((SELECT attgenerated = 'v' FROM pg_attribute WHERE (attrelid, attnum) = (c.oid, a.number)),
            '0A000', 'is a virtual generated column', 'A virtual column stores nothing, so leave it as it is.')
    ) o (applies, state, reason, hint)
    WHERE c.oid = a.relation AND applies
    UNION ALL
    SELECT '0A000', format('%s gives column %s a collation', pg_describe_object(catalog, object, 0), a.label),
           'Use the option keep_collation, or drop it.'
    FROM ztext_internal.dependents(ARRAY[a.key])
    WHERE catalog = 'pg_statistic_ext'::regclass AND a.model IS NULL AND NOT collatable
      AND strpos(pg_get_statisticsobjdef(object), format('(%I COLLATE ', a.name)) > 0
    UNION ALL
    SELECT '0A000', format('column %s is in the temporal key %I', a.label, conname),
           'Such a key needs a GiST operator class, which the ztext types lack.'
    FROM pg_constraint
    WHERE conrelid = a.relation AND a.number = ANY (conkey) AND contype IN ('p', 'u')
      AND pg_get_constraintdef(oid) ~ ' WITHOUT OVERLAPS\)'
    UNION ALL
    SELECT '2BP01', format('%s depends on column %s', pg_describe_object(catalog, object, 0), a.label),
           'Take the table out of the publication, or publish it without a row filter and a list of columns.'
    FROM ztext_internal.dependents(ARRAY[a.key]) WHERE catalog = 'pg_publication_rel'::regclass
    UNION ALL
    SELECT '0A000', format('%s cannot change, because %s uses its row type', a.relation,
               pg_describe_object(classid, objid, objsubid)),
           'PostgreSQL cannot change the type of a field in stored rows. Give that column a composite type of its own.'
    FROM pg_type t JOIN pg_depend ON refclassid = t.tableoid AND refobjid IN (t.oid, t.typarray)
    JOIN pg_class holder ON (classid, objid) = (holder.tableoid, holder.oid) AND holder.relkind IN ('r', 'p', 'm')
    WHERE t.oid = (SELECT reltype FROM pg_class WHERE oid = a.relation)
$$;

-- Why an object that depends on these columns cannot be carried along.
CREATE FUNCTION ztext_internal.dependent_obstacles(keys bigint[]) RETURNS SETOF ztext_internal.obstacle
LANGUAGE sql STABLE AS $$
    SELECT state, reason, hint FROM ztext_internal.objects_to_carry(keys) LEFT JOIN pg_class c ON c.oid = relation,
    LATERAL (VALUES
        (NOT pg_has_role(owner, 'USAGE'), '42501',
            format('%s depends on the column, and belongs to role %s', label, owner::regrole),
            'Convert the column as a role that is a member of every owner.'),
        (pg_is_other_temp_schema(c.relnamespace), '55006',
            format('%s depends on the column, and belongs to another connection', label),
            'Convert the column once that connection has ended.'),
        (kind = 'virtual', '2BP01', format('%s is virtual, and depends on the column', label),
            'PostgreSQL lets a virtual column use only built-in types. Make it a stored one.')
    ) o (applies, state, reason, hint)
    WHERE applies
$$;

-- The objects that hold a literal row of a changing table, and that are not carried along.
-- Its text would be read as a code, or its code as text.
CREATE FUNCTION ztext_internal.literal_obstacles(keys bigint[]) RETURNS SETOF ztext_internal.obstacle
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT '2BP01',
           format('%s holds a value of type %s', pg_describe_object(classid, objid, 0), type::regtype),
           'Drop it, convert the column and create it again, all in one transaction.'
    FROM ztext_internal.row_types(ztext_internal.columns_in_reach(keys)) type
    JOIN pg_depend ON (refclassid, refobjid) = ('pg_type'::regclass, type)
    WHERE CASE classid
        WHEN 'pg_proc'::regclass THEN (SELECT proargdefaults::text FROM pg_proc WHERE oid = objid)
        WHEN 'pg_constraint'::regclass THEN (SELECT conbin::text FROM pg_constraint WHERE oid = objid)
        WHEN 'pg_class'::regclass THEN (SELECT concat(indexprs, indpred) FROM pg_index WHERE indexrelid = objid)
        WHEN 'pg_statistic_ext'::regclass THEN (SELECT stxexprs::text FROM pg_statistic_ext WHERE oid = objid)
        WHEN 'pg_type'::regclass THEN (SELECT typdefaultbin::text FROM pg_type WHERE oid = objid)
    END ~ format(':(consttype|row_typeid) %s ', type)
$$;

-- Whether a stored tree compares whole rows with any of these operators.
CREATE FUNCTION ztext_internal.compares_rows(tree text, operators name[]) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (
        SELECT FROM pg_operator WHERE oprname = ANY (operators) AND oprleft = 'record'::regtype
          AND strpos(tree, format(':opno %s ', oid)) > 0)
$$;

-- The policies and triggers that would change their meaning if these columns came to sort by code point.
-- No cast can give a field of a whole row its collation back.
CREATE FUNCTION ztext_internal.order_obstacles(keys bigint[]) RETURNS SETOF ztext_internal.obstacle
LANGUAGE sql STABLE AS $$
    SELECT '0A000', format('%s depends on the order of whole rows', label), 'Use the option keep_collation.'
    FROM ztext_internal.objects_to_carry(ARRAY(
        SELECT key FROM ztext_internal.attributes(keys) a
        WHERE model IS NULL AND NOT ztext_internal.sorts_by_code_point(a.collation)))
    WHERE ztext_internal.compares_rows(CASE kind
        WHEN 'policy' THEN (SELECT concat(polqual, polwithcheck) FROM pg_policy WHERE oid = object)
        WHEN 'trigger' THEN (SELECT tgqual::text FROM pg_trigger WHERE oid = object) END, '{<, <=, >, >=}')
$$;

-- All that stands in the way of converting these columns.
CREATE FUNCTION ztext_internal.obstacles(keys bigint[], collatable boolean) RETURNS ztext_internal.obstacle[]
LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT DISTINCT o FROM ztext_internal.attributes(keys) a, ztext_internal.table_obstacles(a.relation) o)
        || ARRAY(SELECT DISTINCT o FROM ztext_internal.attributes(keys) a,
                     ztext_internal.column_obstacles(a, collatable) o)
        || ARRAY(SELECT o FROM ztext_internal.dependent_obstacles(keys) o ORDER BY reason)
        || ARRAY(SELECT o FROM ztext_internal.literal_obstacles(keys) o)
        || ARRAY(SELECT o FROM ztext_internal.order_obstacles(keys) o WHERE NOT collatable)
$$;

-- Raises one error that lists all the obstacles, if there are any. It has the SQLSTATE of the first.
CREATE FUNCTION ztext_internal.refuse(obstacles ztext_internal.obstacle[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF cardinality(obstacles) > 0 THEN
        RAISE USING ERRCODE = obstacles[1].state,
            MESSAGE = (SELECT string_agg(reason, '; ') FROM unnest(obstacles)),
            HINT = (SELECT string_agg(DISTINCT hint, ' ') FROM unnest(obstacles));
    END IF;
END $$;

-- The functions that may need a cast once these columns are compressed.
-- The server does not know what a body in quotes uses, so this searches the text of each for two things.
-- One is a table or a view that changes. The other is a construct that needs exactly matching types.
-- Before the conversion, it takes every string column of the views on these columns to change.
CREATE FUNCTION ztext_internal.functions_at_risk(keys bigint[], is_converted boolean) RETURNS SETOF regprocedure
LANGUAGE sql STABLE AS $$
    WITH changed AS (
        SELECT c.reltype, format('\m%s\M', ztext_internal.literally(c.relname)) AS names_table,
               format('\m(table|%s)\M|(select|returning|[,.])\s*\*',
                   string_agg(ztext_internal.literally(a.name), '|')) AS names_column
        FROM ztext_internal.attributes(ztext_internal.columns_in_reach(keys)) a JOIN pg_class c ON c.oid = a.relation
        WHERE a.model IS NOT NULL OR NOT is_converted GROUP BY c.reltype, c.relname
    )
    SELECT p.oid FROM pg_proc p JOIN pg_language l ON l.oid = prolang JOIN pg_type result ON result.oid = prorettype
    WHERE p.oid >= 16384 AND lanname NOT IN ('c', 'internal')
      AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (p.tableoid, p.oid, 'e'))
      AND EXISTS (
        SELECT FROM changed, LATERAL (SELECT prosrc ~* names_table AND prosrc ~* names_column) mention (names_it)
        WHERE names_it AND prosrc ~* '\m(recursive|crosstab|passing)\M|\marray(_agg)?\M.*(@>|<@|&&)|(@>|<@|&&)\s*array'
           OR lanname = 'plpgsql' AND CASE prorettype
               -- A whole row of a table still fits that table's row type, but one that is put together may not.
               WHEN changed.reltype
                   THEN prosrc ~* '\mreturn\s+(query\s+(?!\s|table\M|select\s+(\w+\.)?\*)|(next\s+)?(row\s*)?\()'
               ELSE names_it AND (prosrc ~* '\mreturn\s+query\M' OR result.typtype = 'c'
                                  OR prorettype = 'record'::regtype AND proargmodes IS NULL) END)
    ORDER BY p.oid
$$;

-- The functions for varchar that have a namesake for text, if any of these columns was a varchar.
-- A ztext value is cast to text by choice, so a new query calls the namesake.
CREATE FUNCTION ztext_internal.hidden_overloads(keys bigint[]) RETURNS SETOF regprocedure LANGUAGE sql STABLE AS $$
    SELECT p.oid FROM pg_proc p
    WHERE p.oid >= 16384 AND 'varchar'::regtype = ANY (p.proargtypes)
      AND EXISTS (SELECT FROM ztext_internal.attributes(keys) a WHERE ztext_internal.was_varchar(a.relation, a.number))
      AND EXISTS (
        SELECT FROM pg_proc other WHERE other.proname = p.proname AND other.proargtypes <> p.proargtypes
          AND array_replace(other.proargtypes::oid[], 'varchar'::regtype::oid, 'text'::regtype::oid)
              = array_replace(p.proargtypes::oid[], 'varchar'::regtype::oid, 'text'::regtype::oid))
    ORDER BY p.oid
$$;

-- The views that compare whole rows. The server finds out only when it reads one whether their fields' types agree.
CREATE FUNCTION ztext_internal.views_at_risk(keys bigint[]) RETURNS SETOF regclass LANGUAGE sql STABLE AS $$
    SELECT relation FROM ztext_internal.objects_to_carry(keys) JOIN pg_rewrite ON kind = 'view' AND oid = object
    WHERE ztext_internal.compares_rows(ev_action::text, '{=, <>, <, <=, >, >=}') ORDER BY 1
$$;

CREATE FUNCTION ztext_internal.warn_of_functions(function text, keys bigint[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    names constant text := (SELECT string_agg(f::text, ', ') FROM ztext_internal.functions_at_risk(keys, true) f);
    hidden constant text := (SELECT string_agg(f::text, ', ') FROM ztext_internal.hidden_overloads(keys) f);
    views constant text := (SELECT string_agg(v::text, ', ') FROM ztext_internal.views_at_risk(keys) v);
BEGIN
    IF views IS NOT NULL THEN
        RAISE WARNING '%: these views compare whole rows, and may now fail: %', function, views
            USING HINT = 'Test them. Where one fails, cast the field to its old type, as in ROW(id, name::text).';
    END IF;
    IF hidden IS NOT NULL THEN
        RAISE WARNING '%: a query that passes the column to % will now call the function of that name for text',
            function, hidden USING HINT = 'Cast the column to varchar in such a call.';
    END IF;
    IF names IS NOT NULL THEN
        RAISE WARNING '%: these functions may now fail: %', function, names USING
            DETAIL = 'RETURN QUERY, a returned record, a recursive query and a comparison of arrays need exact types.',
            HINT = 'Test them. Where one fails, cast the column to its old type, as in name::text.';
    END IF;
END $$;
