-- The update from 0.1.0. `make` joins this file, every function and view of today's script, 0.1.0-after.sql and
-- 9-protect.sql. This part changes what CREATE OR REPLACE cannot. No table of the user's is rewritten.
\echo Use "ALTER EXTENSION ztext UPDATE" to load this file. \quit

DROP FUNCTION ztext_internal.change_type(text, bigint[], ztext_internal.types);
DROP FUNCTION ztext_internal.plan(bigint[], ztext_internal.types);

