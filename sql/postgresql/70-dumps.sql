
-- Rewrites each new view, check, index or other object that a dump would restore with another meaning.
-- restorable.rs says which those are, and how they are rewritten.
-- The catalog is updated directly. A cached plan of the old form gives the same answer, or else an error.

CREATE FUNCTION ztext_internal.restorable(pg_node_tree, relation oid) RETURNS pg_node_tree
    AS 'MODULE_PATHNAME', 'ztext_restorable' LANGUAGE C STABLE STRICT;
CREATE FUNCTION ztext_internal.dump_hazard(pg_node_tree) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_dump_hazard' LANGUAGE C STABLE STRICT;

-- Where the expressions of each kind of object are stored. `owner` is the catalog by which pg_depend knows the object.
-- `relation` is an expression for the table whose columns the object uses, or 0 if a query in it names its tables.
CREATE VIEW ztext_internal.expression_columns (owner, catalog, key, name, relation) AS VALUES
    ('pg_rewrite', 'pg_rewrite', 'oid', 'ev_action', '0'),
    ('pg_rewrite', 'pg_rewrite', 'oid', 'ev_qual', 'ev_class'),
    ('pg_constraint', 'pg_constraint', 'oid', 'conbin', 'conrelid'),
    ('pg_class', 'pg_index', 'indexrelid', 'indexprs', 'indrelid'),
    ('pg_class', 'pg_index', 'indexrelid', 'indpred', 'indrelid'),
    ('pg_class', 'pg_partitioned_table', 'partrelid', 'partexprs', 'partrelid'),
    ('pg_attrdef', 'pg_attrdef', 'oid', 'adbin', 'adrelid'),
    ('pg_policy', 'pg_policy', 'oid', 'polqual', 'polrelid'),
    ('pg_policy', 'pg_policy', 'oid', 'polwithcheck', 'polrelid'),
    ('pg_trigger', 'pg_trigger', 'oid', 'tgqual', 'tgrelid'),
    ('pg_proc', 'pg_proc', 'oid', 'prosqlbody', '0'),
    ('pg_proc', 'pg_proc', 'oid', 'proargdefaults', '0'),
    ('pg_statistic_ext', 'pg_statistic_ext', 'oid', 'stxexprs', 'stxrelid'),
    ('pg_type', 'pg_type', 'oid', 'typdefaultbin', '0');

-- The objects that use an operator of a ztext type, or its cast to text.
-- `is_recent` is true for every object of the current transaction, and may be true for a few others.
CREATE VIEW ztext_internal.type_users AS
SELECT classid, objid, age(xmin) <= 0 AS is_recent FROM pg_depend d
WHERE refclassid = 'pg_operator'::regclass AND classid <> 'pg_amop'::regclass
  AND (SELECT oprcode::text ~ '(^|[.])ztext_' FROM pg_operator WHERE oid = refobjid)
UNION ALL
SELECT classid, objid, age(xmin) <= 0 FROM pg_depend
WHERE refclassid = 'pg_proc'::regclass
  AND refobjid = ANY (ARRAY(SELECT oid FROM pg_proc WHERE proname ~ '^ztext_.*_decode$'));

CREATE FUNCTION ztext_internal.is_part_of_type(function oid) RETURNS boolean LANGUAGE sql STABLE
    RETURN (SELECT proname ~ '^ztext_(builtin|[0-9a-f]{16})_' FROM pg_proc WHERE oid = function);

-- Rewrites all such objects if `everything` is set, and otherwise the recent ones and those in `named`.
-- It must run as a superuser, since it writes to the catalog.
CREATE FUNCTION ztext_internal.make_restorable(everything boolean, named oid[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    place record;
    hazard text;
BEGIN
    FOR place IN
        SELECT DISTINCT classid, objid, c.* FROM ztext_internal.type_users
        JOIN ztext_internal.expression_columns c ON c.owner = classid::regclass::text
        WHERE (everything OR is_recent OR objid = ANY (named))
          AND CASE classid WHEN 'pg_proc'::regclass THEN NOT ztext_internal.is_part_of_type(objid) ELSE true END
    LOOP
        EXECUTE ztext_internal.fill($sql$
            WITH new AS (
                SELECT {name} AS old, ztext_internal.restorable({name}, {relation}) AS tree
                FROM {catalog} WHERE {key} = $1
            ), stored AS (
                UPDATE {catalog} SET {name} = tree FROM new WHERE {key} = $1 AND tree IS NOT NULL
            )
            SELECT ztext_internal.dump_hazard(coalesce(tree, old)) FROM new
        $sql$, to_jsonb(place)) INTO hazard USING place.objid;
        IF hazard IS NOT NULL THEN
            RAISE WARNING 'ztext: % has %, which a dump would restore with another meaning',
                pg_describe_object(place.classid, place.objid, 0), hazard
                USING HINT = 'Write the comparison with an operator of its own for each pair of values.';
        END IF;
    END LOOP;
END $$;
