-- `make` joins the files of sql/postgresql/, in order, into the extension's script.
\echo Use "CREATE EXTENSION ztext" to load this file. \quit

-- Nothing in this schema is part of the public interface.
-- Its functions run with the caller's own rights. The exceptions are make_type and remove_type, which check those
-- rights themselves, and the event trigger.
CREATE SCHEMA ztext_internal;
GRANT USAGE ON SCHEMA ztext_internal TO PUBLIC;

CREATE FUNCTION ztext_version() RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- A model's id is its hash, so these are immutable although they read the catalog.
CREATE FUNCTION ztext_compress(value text, model text DEFAULT 'builtin') RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
CREATE FUNCTION ztext_decompress(value bytea, model text DEFAULT 'builtin') RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5;
CREATE FUNCTION ztext_prefix_end(prefix text, model text DEFAULT 'builtin') RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;

CREATE FUNCTION unishox_compress(value text, preset text DEFAULT '0') RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_unishox_compress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
CREATE FUNCTION unishox_decompress(value bytea, preset text DEFAULT '0') RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_unishox_decompress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
CREATE FUNCTION unishox_compress(value text, preset integer) RETURNS bytea
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN unishox_compress(value, preset::text);
CREATE FUNCTION unishox_decompress(value bytea, preset integer) RETURNS text
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE RETURN unishox_decompress(value, preset::text);

CREATE FUNCTION tn31_compress(value text) RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_tn31_compress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
CREATE FUNCTION tn31_decompress(value bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_tn31_decompress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;

CREATE FUNCTION ppm_compress(value text, variant text DEFAULT 'ppt') RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_ppm_compress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
CREATE FUNCTION ppm_decompress(value bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_ppm_decompress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
CREATE FUNCTION lzw_compress(value text, variant text DEFAULT 'lpt') RETURNS bytea
    AS 'MODULE_PATHNAME', 'ztext_lzw_compress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
CREATE FUNCTION lzw_decompress(value bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'ztext_lzw_decompress' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;

CREATE FUNCTION ztext_normalize(value text, form text DEFAULT 'nfc') RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5;
CREATE FUNCTION ztext_sort_key(value text, options text DEFAULT '') RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
