
-- The statements that detach each kind of dependent object, and that give it its definition back.
--
-- A view, a rule or a function means afterwards what the same words in a query will mean.
-- A policy, a trigger's condition and a generated column keep their exact meaning, as a check does.
-- So do the views and the functions that any of these four relies on.

-- `restore` is a statement, except that for a view it is the query.
CREATE TYPE ztext_internal.dependent AS (kind text, relation regclass, label text, detach text, restore text);

CREATE FUNCTION ztext_internal.printed(
    tree pg_node_tree, relation oid, old_and_new boolean, new ztext_internal.types, exact_columns bigint[]
) RETURNS text LANGUAGE sql
    RETURN ztext_internal.as_written(tree, relation, old_and_new, NOT coalesce(new.collatable, true), exact_columns,
        'ztext_internal.column_ref'::regtype);

CREATE FUNCTION ztext_internal.rule_statements(r pg_rewrite, new ztext_internal.types, OUT text, OUT text)
LANGUAGE sql AS $$
    SELECT start || ' DO ALSO NOTHING', concat(
        start, ' WHERE ' || ztext_internal.printed(r.ev_qual, r.ev_class, true, new, '{}'),
        ' DO ', CASE WHEN r.is_instead THEN 'INSTEAD ' END, CASE actions WHEN 'NOTHING' THEN actions
            ELSE format('(%s)', actions) END)
    FROM format('CREATE OR REPLACE RULE %I AS ON %s TO %s', r.rulename,
             CASE r.ev_type WHEN '2' THEN 'UPDATE' WHEN '3' THEN 'INSERT' ELSE 'DELETE' END,
             r.ev_class::regclass) start,
         ztext_internal.printed(r.ev_action, r.ev_class, true, new, '{}') actions
$$;

-- Replaces the marks that as_written left in a rule's RETURNING list with the types that its table now has.
CREATE FUNCTION ztext_internal.fill_returned_types(statement text, relation oid) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    mark constant text := '::ztext_internal.column_ref(%s)';
    a record;
BEGIN
    FOR a IN SELECT attnum, atttypid, atttypmod FROM pg_attribute WHERE attrelid = relation AND attnum > 0 LOOP
        statement := replace(statement, format(mark, a.attnum), '::' || format_type(a.atttypid, -1));
        statement := replace(statement, format(mark, a.attnum + 10000), '::' || format_type(a.atttypid, a.atttypmod));
    END LOOP;
    RETURN statement;
END $$;

CREATE FUNCTION ztext_internal.policy_statements(
    p pg_policy, new ztext_internal.types, keys bigint[], OUT text, OUT text
) LANGUAGE sql AS $$
    SELECT concat(start, CASE WHEN p.polqual IS NOT NULL THEN ' USING (false)' END,
                  CASE WHEN p.polwithcheck IS NOT NULL THEN ' WITH CHECK (false)' END),
           concat(start, ' USING (' || ztext_internal.printed(p.polqual, p.polrelid, false, new, keys) || ')',
                  ' WITH CHECK (' || ztext_internal.printed(p.polwithcheck, p.polrelid, false, new, keys) || ')')
    FROM format('ALTER POLICY %I ON %s', p.polname, p.polrelid::regclass) start
$$;

-- The words of ALTER TABLE that give a trigger this state, or NULL for the usual one.
CREATE FUNCTION ztext_internal.trigger_state(state "char") RETURNS text LANGUAGE sql IMMUTABLE
    RETURN CASE state WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' WHEN 'A' THEN 'ENABLE ALWAYS' END;

-- The statements that give a new trigger, and its copy on each partition, the state and the comments of the old one.
CREATE FUNCTION ztext_internal.trigger_properties(t pg_trigger) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT statement FROM pg_trigger, LATERAL (VALUES
        (format('ALTER TABLE ONLY %s ', tgrelid::regclass) || ztext_internal.trigger_state(tgenabled)
            || format(' TRIGGER %I', tgname)),
        (format('COMMENT ON TRIGGER %I ON %s IS ', tgname, tgrelid::regclass)
            || quote_literal(obj_description(oid, 'pg_trigger'))),
        (format('COMMENT ON CONSTRAINT %I ON %s IS ', tgname, tgrelid::regclass)
            || quote_literal(obj_description(tgconstraint, 'pg_constraint')))
    ) s (statement)
    WHERE statement IS NOT NULL AND tgname = t.tgname
      AND (oid = t.oid OR tgparentid <> 0 AND tgrelid IN (SELECT relid FROM pg_partition_tree(t.tgrelid)))
$$;

CREATE FUNCTION ztext_internal.trigger_definition(t pg_trigger, new ztext_internal.types, keys bigint[]) RETURNS text
LANGUAGE sql AS $$
    SELECT CASE WHEN t.tgqual IS NULL THEN definition ELSE format('%s(%s)%s',
        substring(definition FROM '^(?:"[^"]*"|[^"(])*'),
        ztext_internal.printed(t.tgqual, t.tgrelid, true, new, keys),
        substring(definition FROM format($re$ EXECUTE FUNCTION %s\((?:'(?:[^']|'')*'(?:, )?)*\)\Z$re$,
            ztext_internal.literally(t.tgfoid::regproc::text)))) END
    FROM pg_get_triggerdef(t.oid) definition
$$;

CREATE FUNCTION ztext_internal.function_statements(
    p pg_proc, new ztext_internal.types, keys bigint[], OUT text, OUT text
) LANGUAGE sql AS $$
    SELECT header || 'AS ''''', header || format(
        CASE WHEN starts_with(body, 'BEGIN ATOMIC') THEN 'BEGIN ATOMIC %s; END' ELSE '%s' END,
        ztext_internal.printed(p.prosqlbody, 0, false, new, keys))
    FROM pg_get_function_sqlbody(p.oid) body, left(pg_get_functiondef(p.oid), -length(body) - 1) header
$$;

CREATE FUNCTION ztext_internal.default_statements(
    d pg_attrdef, new ztext_internal.types, keys bigint[], OUT text, OUT text
) LANGUAGE sql AS $$
    SELECT CASE attgenerated WHEN '' THEN start || 'DROP DEFAULT' ELSE format(redefine, 'NULL') END,
           CASE attgenerated WHEN '' THEN start || 'SET DEFAULT ' || expression ELSE format(redefine, expression) END
    FROM pg_attribute,
         format('ALTER TABLE ONLY %s ALTER COLUMN %I ', d.adrelid::regclass, attname) start,
         format('SELECT ztext_internal.redefine_generated(%s, %s, %%L)', d.adrelid, d.adnum) redefine,
         ztext_internal.printed(d.adbin, d.adrelid, false, new, keys) expression
    WHERE (attrelid, attnum) = (d.adrelid, d.adnum)
$$;

-- Whether a policy, a trigger's condition, a generated column or a check relies on a view or a function.
-- It may do so through other views and functions. For a view, `object` is its rule.
CREATE FUNCTION ztext_internal.must_stay_exact(catalog regclass, object oid) RETURNS boolean LANGUAGE sql STABLE AS $$
    WITH RECURSIVE users (catalog, object) AS (
        SELECT catalog::oid, object
        UNION
        SELECT classid, objid FROM users
        LEFT JOIN pg_rewrite view ON (users.catalog, users.object) = (view.tableoid, view.oid) AND ev_type = '1',
        LATERAL (
            SELECT classid, objid FROM pg_depend
            WHERE refclassid = CASE WHEN ev_class IS NULL THEN users.catalog ELSE 'pg_class'::regclass END
              AND refobjid = coalesce(ev_class, users.object) AND deptype = 'n'
            OFFSET 0) found
    )
    SELECT EXISTS (
        SELECT FROM users
        LEFT JOIN pg_attrdef d ON (users.catalog, users.object) = (d.tableoid, d.oid)
        LEFT JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
        LEFT JOIN pg_trigger t ON (users.catalog, users.object) = (t.tableoid, t.oid)
        WHERE users.catalog = ANY ('{pg_policy, pg_constraint}'::regclass[]) OR attgenerated <> ''
           OR tgqual IS NOT NULL)
$$;

-- All that must be carried along, in the order in which it is restored. `new` is all NULL for plain text.
-- Views come first, since everything else may read them. They can call a function while that is detached.
CREATE FUNCTION ztext_internal.dependents_to_carry(keys bigint[], new ztext_internal.types)
RETURNS SETOF ztext_internal.dependent LANGUAGE sql AS $$
    SELECT kind, relation, label, detach, restore
    FROM ztext_internal.views_to_carry(keys) views, ztext_internal.columns_in_reach(keys) reached,
    ztext_internal.objects_to_carry(keys), LATERAL (
        SELECT CASE WHEN kind NOT IN ('view', 'function') OR ztext_internal.must_stay_exact(catalog, object)
                    THEN reached ELSE '{}' END OFFSET 0
    ) columns (exact), LATERAL (
        SELECT format('SELECT ztext_internal.redefine_view(%s, NULL)', ev_class),
               ztext_internal.printed(ev_action, 0, false, new, exact)
        FROM pg_rewrite WHERE kind = 'view' AND oid = object
        UNION ALL
        SELECT s.* FROM pg_rewrite r, ztext_internal.rule_statements(r, new) s WHERE kind = 'rule' AND r.oid = object
        UNION ALL
        SELECT s.* FROM pg_policy p, ztext_internal.policy_statements(p, new, exact) s
        WHERE kind = 'policy' AND p.oid = object
        UNION ALL
        SELECT format('DROP TRIGGER %I ON %s', tgname, relation), array_to_string(
            ztext_internal.trigger_definition(t, new, exact) || ARRAY(SELECT ztext_internal.trigger_properties(t)),
            '; ')
        FROM pg_trigger t WHERE kind = 'trigger' AND oid = object
        UNION ALL
        SELECT s.* FROM pg_proc p, ztext_internal.function_statements(p, new, exact) s
        WHERE kind = 'function' AND p.oid = object
        UNION ALL
        SELECT s.* FROM pg_attrdef d, ztext_internal.default_statements(d, new, exact) s
        WHERE kind IN ('generated', 'default') AND d.oid = object
    ) statements (detach, restore)
    ORDER BY kind <> 'view', array_position(views, relation::oid), object
$$;
