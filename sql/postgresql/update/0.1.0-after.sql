
-- The objects of today's script that are neither functions nor views, and that 0.1.0 lacks.
CREATE TRIGGER only_own_tables BEFORE INSERT ON ztext_internal.originals
    FOR EACH ROW EXECUTE FUNCTION ztext_internal.check_original();
GRANT INSERT ON ztext_internal.originals TO PUBLIC;

SELECT ztext_internal.grant_type(t) FROM ztext_internal.types t;
