
-- The objects of today's script that are neither functions nor views, and that 0.1.0 lacks.
CREATE TRIGGER only_own_tables BEFORE INSERT ON ztext_internal.originals
    FOR EACH ROW EXECUTE FUNCTION ztext_internal.check_original();
GRANT INSERT ON ztext_internal.originals TO PUBLIC;
GRANT SELECT ON ztext_internal.plain_columns, ztext_plain_types TO PUBLIC;
REVOKE EXECUTE ON FUNCTION ztext_shrink, ztext_disable_all FROM PUBLIC;
CREATE AGGREGATE ztext_internal.survey_rows(
    request text, model bytea, table_number integer, block integer, sizes integer[], lengths integer[], heads text[],
    keys integer[]
) (SFUNC = ztext_internal.survey_step, FINALFUNC = ztext_internal.survey_final, STYPE = internal);

SELECT ztext_internal.grant_type(t) FROM ztext_internal.types t;
SELECT ztext_internal.define_padded_type();
SELECT ztext_internal.define_builtin_type(collatable => true);
SELECT ztext_internal.make_restorable(everything => true, named => '{}');
SELECT ztext_internal.watch_definitions();

DO $$
DECLARE
    part record;
BEGIN
    -- The cast from char(n) has a new function. A view may still call the old one.
    FOR part IN SELECT oid::regprocedure AS function FROM ztext_internal.types
                JOIN pg_proc ON oid = to_regprocedure(prefix || 'assign(bpchar)') LOOP
        IF NOT EXISTS (SELECT FROM pg_depend WHERE (refclassid, refobjid) = ('pg_proc'::regclass, part.function)) THEN
            EXECUTE format('DROP FUNCTION %s', part.function);
        END IF;
    END LOOP;

    -- Everything that this script created has become a member of the extension, and dumps leave members out.
    -- So the new parts of trained types must be taken out of the extension again.
    FOR part IN
        SELECT DISTINCT o.type, o.identity FROM ztext_internal.types t, ztext_internal.parts_of(t) p
        JOIN pg_depend d ON (d.classid, d.objid, d.deptype) = (p.catalog, p.object, 'e'),
        pg_identify_object(p.catalog, p.object, 0) o
        WHERE t.model <> 'builtin'
    LOOP
        EXECUTE format('ALTER EXTENSION ztext DROP %s %s', part.type, part.identity);
    END LOOP;
END $$;
