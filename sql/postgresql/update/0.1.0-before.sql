-- The update from 0.1.0. `make` joins this file, every function and view of today's script, 0.1.0-after.sql and
-- 90-protect.sql. This part changes what CREATE OR REPLACE cannot. No table of the user's is rewritten.
\echo Use "ALTER EXTENSION ztext UPDATE" to load this file. \quit

DROP FUNCTION ztext_internal.bytes_of;
DROP FUNCTION ztext_internal.change_type, ztext_internal.check_convertible, ztext_internal.convert_tied,
    ztext_internal.define_base_type, ztext_internal.define_index_support, ztext_internal.define_operator,
    ztext_internal.define_operators, ztext_internal.define_type, ztext_internal.make_type, ztext_internal.plan,
    ztext_internal.train;

ALTER TYPE ztext_internal.advice ADD ATTRIBUTE model text;
CREATE TYPE ztext_internal.surveyed AS (key bigint, tie bigint, obstacle text);
CREATE TYPE ztext_internal.planned AS (
    schema_name text, table_name text, column_name text, action text, model_group text, bytes_now bigint,
    bytes_after bigint, reason text, batch bigint, model_file bytea
);
CREATE TYPE ztext_internal.dependent AS (kind text, relation regclass, label text, detach text, restore text);
CREATE TYPE ztext_internal.obstacle AS (state text, reason text, hint text);
