-- The update from 0.1.0. `make` joins this file, every function and view of today's script, 0.1.0-after.sql and
-- 90-protect.sql. This part changes what CREATE OR REPLACE cannot. No table of the user's is rewritten.
\echo Use "ALTER EXTENSION ztext UPDATE" to load this file. \quit

DROP FUNCTION ztext_internal.change_type, ztext_internal.check_convertible, ztext_internal.convert_tied,
    ztext_internal.define_base_type, ztext_internal.define_index_support, ztext_internal.define_operator,
    ztext_internal.define_operators, ztext_internal.define_type, ztext_internal.make_type, ztext_internal.plan,
    ztext_internal.train;

CREATE TYPE ztext_internal.dependent AS (kind text, relation regclass, label text, detach text, restore text);
CREATE TYPE ztext_internal.obstacle AS (state text, reason text, hint text);
