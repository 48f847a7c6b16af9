
-- Changes the type of a set of columns: it locks, detaches what depends on them, runs the plan, and restores the rest.

CREATE FUNCTION ztext_internal.lock_table(relation regclass, mode text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ztext_internal.refuse(ARRAY(SELECT o FROM ztext_internal.table_obstacles(relation) o));
    EXECUTE format('LOCK TABLE ONLY %s IN %s MODE', relation, mode);
END $$;

-- A query locks a view before the tables that it reads. Locking in the same order avoids a deadlock with it.
-- The last step finds any view that was created while this waited.
CREATE FUNCTION ztext_internal.lock_for_change(keys bigint[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ztext_internal.lock_relation(view) FROM (
        SELECT view FROM unnest(ztext_internal.views_to_carry(keys)) WITH ORDINALITY v (view, n) ORDER BY n DESC) views;
    PERFORM ztext_internal.lock_table(a.relation, 'ACCESS EXCLUSIVE') FROM ztext_internal.attributes(keys) a;
    PERFORM ztext_internal.lock_relation(relation) FROM ztext_internal.objects_to_carry(keys);
END $$;

-- Records what the columns that are being compressed were, for ztext_disable.
-- Deletes the records of the columns that are becoming plain again.
CREATE FUNCTION ztext_internal.remember(keys bigint[], new ztext_internal.types, lost jsonb) RETURNS void
LANGUAGE sql AS $$
    DELETE FROM ztext_internal.own_originals
    WHERE converted::bigint IN (
        SELECT key FROM ztext_internal.attributes(keys) WHERE model IS NULL OR new.type IS NULL);
    INSERT INTO ztext_internal.own_originals
    SELECT a.key::ztext_internal.column_ref, 1,
           ztext_internal.original_of(a) || jsonb_strip_nulls(jsonb_build_object('index_keys', lost))
    FROM ztext_internal.attributes(keys) a WHERE a.model IS NULL;
$$;

-- The size of each of these columns' tables, with its indexes.
CREATE FUNCTION ztext_internal.table_sizes(keys bigint[]) RETURNS jsonb LANGUAGE sql AS $$
    SELECT jsonb_object_agg(relation::text, pg_total_relation_size(relation))
    FROM (SELECT DISTINCT relation FROM ztext_internal.attributes(keys)) tables
$$;

-- Says how the tables' sizes have changed, and returns the bytes saved.
CREATE FUNCTION ztext_internal.report_sizes(function text, before jsonb, after jsonb, is_compressing boolean)
RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    sizes record;
BEGIN
    FOR sizes IN
        SELECT key AS name, sum(value::bigint) AS before, sum((after -> key)::bigint) AS after
        FROM jsonb_each(before) GROUP BY ROLLUP (key) ORDER BY key NULLS LAST
    LOOP
        IF sizes.name IS NULL THEN
            RAISE NOTICE '%: tables and indexes went from % to %: % bytes %', function,
                pg_size_pretty(sizes.before), pg_size_pretty(sizes.after), abs(sizes.before - sizes.after),
                CASE WHEN sizes.after <= sizes.before THEN 'saved' ELSE 'more' END;
        ELSIF is_compressing AND sizes.after > sizes.before THEN
            RAISE NOTICE '%: table % grew from % to %', function, sizes.name,
                pg_size_pretty(sizes.before), pg_size_pretty(sizes.after)
                USING HINT = 'ztext_disable takes a column back. ztext_shrink_plan shows which columns would shrink.';
        END IF;
    END LOOP;
    RETURN sizes.before - sizes.after;
END $$;

CREATE FUNCTION ztext_internal.run_step(function text, step ztext_internal.step, path name[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF step.progress IS NOT NULL THEN
        RAISE NOTICE '%: %', function, step.progress;
    END IF;
    PERFORM ztext_internal.run(step.statement, path);
END $$;

-- A change of type discards the column's statistics.
-- An empty table is not analyzed: the planner would then expect no rows, and plan badly once it is filled.
CREATE FUNCTION ztext_internal.analyze_tables(keys bigint[], path name[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    relation regclass;
BEGIN
    FOR relation IN SELECT DISTINCT a.relation FROM ztext_internal.attributes(keys) a
                    JOIN pg_class c ON c.oid = a.relation AND NOT c.relispartition
                    WHERE c.relhassubclass OR pg_relation_size(c.oid) > 0 LOOP
        PERFORM ztext_internal.run(format('ANALYZE %s', relation), path);
    END LOOP;
END $$;

-- The types of a query's columns, as the parser finds them under the caller's search path.
CREATE FUNCTION ztext_internal.types_under(query text, path name[]) RETURNS oid[] LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('search_path', ztext_internal.as_search_path(path), true);
    RETURN ztext_internal.query_types(query);
END $$;

-- Gives a materialized view its query back. Its stored rows and its indexes are converted as a table's are.
CREATE FUNCTION ztext_internal.restore_materialized_view(function text, view regclass, query text, path name[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    redefine constant text := format('SELECT ztext_internal.redefine_view(%s, %L)', view::oid, query);
    wanted constant oid[] := ztext_internal.types_under(query, path);
    changes ztext_internal.change[];
    keys bigint[];
    plan record;
    step ztext_internal.step;
BEGIN
    SELECT array_agg(ztext_internal.change_of(a, new)), array_agg(a.key) INTO changes, keys
    FROM generate_subscripts(wanted, 1) n
    CROSS JOIN ztext_internal.attributes(ARRAY[ztext_internal.column_key(view, n)]) a
    LEFT JOIN ztext_internal.types new ON new.type = wanted[n]
    WHERE a.type <> wanted[n] AND coalesce(a.model, new.model) IS NOT NULL;
    IF keys IS NULL THEN
        PERFORM ztext_internal.run(redefine, path);
        RETURN;
    END IF;
    plan := ztext_internal.plan(keys, changes, path);
    PERFORM ztext_internal.remember(ARRAY[c.key], c.new, plan.lost) FROM unnest(changes) c;
    FOREACH step IN ARRAY plan.steps LOOP
        IF step.stage = 'alter' THEN
            step.statement := redefine;
        END IF;
        PERFORM ztext_internal.run_step(function, step, path);
    END LOOP;
    PERFORM ztext_internal.analyze_tables(keys, path);
END $$;

CREATE FUNCTION ztext_internal.restore(function text, d ztext_internal.dependent, path name[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF d.kind = 'view' AND (SELECT relkind = 'm' FROM pg_class WHERE oid = d.relation) THEN
        PERFORM ztext_internal.restore_materialized_view(function, d.relation, d.restore, path);
    ELSE
        PERFORM ztext_internal.run(CASE d.kind
            WHEN 'view' THEN format('SELECT ztext_internal.redefine_view(%s, %L)', d.relation::oid, d.restore)
            WHEN 'rule' THEN ztext_internal.fill_returned_types(d.restore, d.relation)
            ELSE d.restore END, path);
    END IF;
END $$;

-- Restores every dependent object that can be restored, so that one error can list all those that cannot.
CREATE FUNCTION ztext_internal.restore_all(function text, dependents ztext_internal.dependent[], path name[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    d ztext_internal.dependent;
    obstacles ztext_internal.obstacle[];
BEGIN
    FOREACH d IN ARRAY dependents LOOP
        BEGIN
            PERFORM ztext_internal.restore(function, d, path);
        EXCEPTION WHEN syntax_error_or_access_rule_violation OR feature_not_supported THEN
            obstacles := obstacles || ROW(SQLSTATE, format('%s cannot be carried along: %s', d.label, SQLERRM),
                'Cast the column to text in its definition, or drop it and create it again afterwards.'
            )::ztext_internal.obstacle;
        END;
    END LOOP;
    PERFORM ztext_internal.refuse(obstacles);
END $$;

-- The placeholder of a function has an empty body, which the server must not check.
CREATE FUNCTION ztext_internal.detach_all(dependents ztext_internal.dependent[], path name[]) RETURNS void
LANGUAGE plpgsql SET check_function_bodies = off AS $$
DECLARE
    d ztext_internal.dependent;
BEGIN
    FOREACH d IN ARRAY dependents LOOP
        PERFORM ztext_internal.run(d.detach, path);
    END LOOP;
END $$;

-- PL/pgSQL keeps the type of a field such as NEW.name in its cached plans, and the server does not notice it change.
CREATE FUNCTION ztext_internal.invalidate_plans() RETURNS void
    AS 'MODULE_PATHNAME', 'ztext_invalidate_plans' LANGUAGE C;

-- Sets the state of a trigger that the server made for a constraint. Its name changes each time that it is made.
CREATE FUNCTION ztext_internal.set_key_trigger(relation oid, key name, function oid, state text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    trigger name;
BEGIN
    FOR trigger IN SELECT tgname FROM pg_trigger JOIN pg_constraint con ON con.oid = tgconstraint
                   WHERE (tgrelid, conname, tgfoid) = (relation, key, function) LOOP
        EXECUTE format('ALTER TABLE ONLY %s %s TRIGGER %I', relation::regclass, state, trigger);
    END LOOP;
END $$;

-- The statements that restore what no definition holds, and what an object loses when it is created again.
-- That is its DEPENDS ON EXTENSION, and for a key the state of its triggers.
CREATE FUNCTION ztext_internal.lost_properties(keys bigint[]) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    WITH reached AS (SELECT * FROM ztext_internal.columns_in_reach(keys) all_keys),
    rebuilt (catalog, object) AS (
        SELECT catalog, object FROM reached, ztext_internal.users_of(all_keys)
        UNION SELECT 'pg_class', index FROM reached, ztext_internal.indexes_on(all_keys)
    )
    SELECT format('ALTER %s %s DEPENDS ON EXTENSION %I', o.type, o.identity, extname)
    FROM rebuilt JOIN pg_depend ON (classid, objid, deptype) = (catalog, object, 'x')
    JOIN pg_extension e ON e.oid = refobjid, pg_identify_object(catalog, object, 0) o
    UNION ALL
    SELECT format('SELECT ztext_internal.set_key_trigger(%s, %L, %s, %L)', tgrelid, conname, tgfoid,
               ztext_internal.trigger_state(tgenabled))
    FROM rebuilt JOIN pg_constraint con ON (catalog, object) = (con.tableoid, con.oid)
    JOIN pg_trigger ON tgconstraint = con.oid AND tgisinternal AND tgenabled <> 'O'
$$;

-- Gives each column the type at its position in `wanted`, and returns the bytes saved. Each table is rewritten once.
-- The types are all collatable, or all not, or all NULL for plain text.
-- Under other values of these settings, a constant in a definition may not be read back as it was printed.
CREATE FUNCTION ztext_internal.change_types(function text, keys bigint[], wanted oid[], path name[])
RETURNS bigint LANGUAGE plpgsql
SET DateStyle = ISO SET array_nulls = on SET xmloption = content SET transform_null_equals = off AS $$
DECLARE
    -- A view may need a primary key, and a check may call a function. So the dependents go between the two.
    late constant ztext_internal.stage[] := '{add checks, add foreign keys, decorate}';
    -- Any one of the new types, for the steps that need only their kind.
    new constant ztext_internal.types := (SELECT t FROM ztext_internal.types t WHERE type = wanted[1]);
    before jsonb;
    dependents ztext_internal.dependent[];
    properties text[];
    plan record;
    step ztext_internal.step;
BEGIN
    PERFORM ztext_internal.lock_for_change(keys);
    before := ztext_internal.table_sizes(keys);
    -- The rewritten definitions find the operators of both types on the search path.
    path := path || ztext_internal.operator_schemas(keys) || ARRAY(
        SELECT nspname FROM pg_namespace WHERE oid IN (
            SELECT home FROM ztext_internal.types WHERE type = ANY (wanted)
            UNION ALL SELECT (ztext_internal.type_of(a)).home FROM ztext_internal.attributes(keys) a));
    dependents := ARRAY(SELECT d FROM ztext_internal.dependents_to_carry(keys, new) d);
    properties := ARRAY(SELECT ztext_internal.lost_properties(keys));
    PERFORM ztext_internal.detach_all(dependents, path);
    plan := ztext_internal.plan(keys, ARRAY(
        SELECT ztext_internal.change_of(a, t) FROM ztext_internal.attributes(keys) a
        LEFT JOIN ztext_internal.types t ON t.type = wanted[array_position(keys, a.key)]
        WHERE NOT a.inherited ORDER BY a.key), path);
    PERFORM ztext_internal.remember(keys, new, plan.lost);
    FOR step IN SELECT * FROM unnest(plan.steps) WHERE stage <> ALL (late) LOOP
        PERFORM ztext_internal.run_step(function, step, path);
    END LOOP;
    PERFORM ztext_internal.restore_all(function, dependents, path), ztext_internal.invalidate_plans();
    FOR step IN SELECT * FROM unnest(plan.steps) WHERE stage = ANY (late) LOOP
        PERFORM ztext_internal.run_step(function, step, path);
    END LOOP;
    PERFORM ztext_internal.run(statement, path) FROM unnest(properties) statement;
    PERFORM ztext_internal.analyze_tables(keys, path);
    RETURN ztext_internal.report_sizes(function, before, ztext_internal.table_sizes(keys), new.type IS NOT NULL);
END $$;

-- Gives all the columns one type. `new` is all NULL for plain text.
CREATE FUNCTION ztext_internal.change_type(function text, keys bigint[], new ztext_internal.types, path name[])
RETURNS bigint LANGUAGE sql
    RETURN ztext_internal.change_types(function, keys, array_fill(new.type, ARRAY[cardinality(keys)]), path);
