
-- Gives every internal function a fixed search path.
-- Any role may call them, and PL/pgSQL keeps the types that it resolved at the first call of a session.
-- A caller could otherwise make `text` resolve to a domain of their own, whose checks make_type would run as a
-- superuser.
DO $$
DECLARE
    inner_function regprocedure;
BEGIN
    FOR inner_function IN
        SELECT p.oid FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang
        WHERE p.pronamespace = 'ztext_internal'::regnamespace AND l.lanname IN ('plpgsql', 'sql')
          AND p.prosqlbody IS NULL
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET search_path = pg_catalog, pg_temp', inner_function);
    END LOOP;
END $$;

-- ALTER DEFAULT PRIVILEGES may have kept these from the roles whose queries call them.
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA ztext_internal TO PUBLIC;
