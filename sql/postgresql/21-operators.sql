
-- The operators of a column type, and its operator classes.

CREATE VIEW ztext_internal.comparisons (role, operator, commutator, negator, estimator, strategy) AS VALUES
    ('lt', '<', '>', '>=', 'scalarlt', 1),
    ('le', '<=', '>=', '>', 'scalarle', 2),
    ('eq', '=', '=', '<>', 'eq', 3),
    ('ge', '>=', '<=', '<', 'scalarge', 4),
    ('gt', '>', '<', '<=', 'scalargt', 5),
    ('ne', '<>', '<>', '=', 'neq', NULL);

-- Makes one comparison's function, from the rest of its definition, and its operator.
-- `mark` goes on both sides of the operator's name, and `commutator_mark` on those of its commutator, if it has one.
CREATE FUNCTION ztext_internal.define_operator(
    home regnamespace, prefix text, c ztext_internal.comparisons, left_type text, right_type text, definition text,
    if_equality text DEFAULT '', mark text DEFAULT '', commutator_mark text DEFAULT ''
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'CREATE FUNCTION %2$s(%3$s, %4$s) RETURNS boolean IMMUTABLE STRICT PARALLEL SAFE %5$s;
         CREATE OPERATOR %1$s.%6$s (
             LEFTARG = %3$s, RIGHTARG = %4$s, FUNCTION = %2$s, %7$s
             NEGATOR = OPERATOR(%1$s.%8$s), RESTRICT = %9$ssel, JOIN = %9$sjoinsel %10$s)',
        home, prefix || c.role, left_type, right_type, definition, mark || c.operator || mark,
        'COMMUTATOR = OPERATOR(' || home || '.' || commutator_mark || c.commutator || commutator_mark || '),',
        mark || c.negator || mark, c.estimator, CASE c.role WHEN 'eq' THEN if_equality END);
    PERFORM ztext_internal.give_to_type(format('%s%s(%s, %s)', prefix, c.role, left_type, right_type));
END $$;

-- The rest of the definition of a function that the library exports and the planner may simplify.
CREATE FUNCTION ztext_internal.supported(symbol text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN format('LANGUAGE C SUPPORT ztext_internal.support AS %L, %L', 'MODULE_PATHNAME', symbol);

-- What starts the C symbols of the functions on two values of the type.
CREATE FUNCTION ztext_internal.symbols_of(t ztext_internal.types) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN t.collatable THEN 'ztext_collated_' ELSE 'ztext_code_' END;

-- The operators of a collatable type that have text on their left bear this mark, which hides them from queries.
-- `text < column` takes text's own operator, which means the same, and the planner moves it onto codes.
-- In return `a < b` between two collatable types has one best candidate, so a pair of them needs no operators.
CREATE FUNCTION ztext_internal.hiding_mark(t ztext_internal.types) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN t.collatable THEN '@' ELSE '' END;

CREATE FUNCTION ztext_internal.define_operators(t ztext_internal.types) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    type constant text := t.type::regtype;
    symbols constant text := ztext_internal.symbols_of(t);
    hidden constant text := ztext_internal.hiding_mark(t);
    mixed constant text := ztext_internal.supported('ztext_type_compare');
    c ztext_internal.comparisons;
BEGIN
    FOR c IN TABLE ztext_internal.comparisons LOOP
        PERFORM ztext_internal.define_operator(t.home, t.prefix, c, type, type, 'LEAKPROOF ' || CASE
            -- The support loads the library, which can then offer the equality to an index of another collation.
            WHEN t.collatable AND c.role = 'eq' THEN ztext_internal.supported(symbols || c.role)
            ELSE format('LANGUAGE C AS %L, %L', 'MODULE_PATHNAME', symbols || c.role) END, ', HASHES, MERGES');
        -- These are not MERGES: conditions derived from an equivalence class would bypass the support function.
        PERFORM ztext_internal.define_operator(t.home, t.prefix, c, type, 'text', mixed, ', HASHES', '', hidden);
        PERFORM ztext_internal.define_operator(t.home, t.prefix, c, 'text', type, mixed, ', HASHES', hidden, '');
        -- Without these, `column = current_user` would be ambiguous.
        IF NOT t.collatable THEN
            PERFORM ztext_internal.define_operator(t.home, t.prefix, c, type, 'name',
                format('RETURN $1 OPERATOR(%s.%s) $2::text', t.home, c.operator));
            PERFORM ztext_internal.define_operator(t.home, t.prefix, c, 'name', type,
                format('RETURN $1::text OPERATOR(%s.%s) $2', t.home, c.operator));
        END IF;
    END LOOP;
    EXECUTE format($sql$
        CREATE FUNCTION %2$slike(%1$s, text) RETURNS boolean AS %4$L, 'ztext_type_like' %5$s
            SUPPORT ztext_internal.support;
        CREATE FUNCTION %2$sstarts(%1$s, text) RETURNS boolean AS %4$L, 'ztext_type_starts' %5$s
            SUPPORT ztext_internal.support;
        CREATE OPERATOR %3$s.~~ (
            LEFTARG = %1$s, RIGHTARG = text, FUNCTION = %2$slike, RESTRICT = matchingsel, JOIN = matchingjoinsel);
        CREATE OPERATOR %3$s.^@ (
            LEFTARG = %1$s, RIGHTARG = text, FUNCTION = %2$sstarts, RESTRICT = matchingsel, JOIN = matchingjoinsel);

        CREATE FUNCTION %2$ssmaller(%1$s, %1$s) RETURNS %1$s AS %4$L, '%6$ssmaller' %5$s;
        CREATE FUNCTION %2$slarger(%1$s, %1$s) RETURNS %1$s AS %4$L, '%6$slarger' %5$s;
        CREATE AGGREGATE %3$s.min(%1$s) (
            SFUNC = %2$ssmaller, COMBINEFUNC = %2$ssmaller, STYPE = %1$s, SORTOP = OPERATOR(%3$s.<), PARALLEL = SAFE);
        CREATE AGGREGATE %3$s.max(%1$s) (
            SFUNC = %2$slarger, COMBINEFUNC = %2$slarger, STYPE = %1$s, SORTOP = OPERATOR(%3$s.>), PARALLEL = SAFE);
        $sql$, type, t.prefix, t.home, 'MODULE_PATHNAME', 'LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE', symbols);
END $$;

-- An operator family must also order text against text. All types share these operators.
-- Those marked # go by code point, in any encoding. Those marked @ go by the collation.
CREATE FUNCTION ztext_internal.define_text_order(prefix text, mark text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    definition constant text := format('LANGUAGE C AS %L, %L', 'MODULE_PATHNAME', 'ztext_type_compare');
BEGIN
    EXECUTE format('CREATE FUNCTION %scmp(text, text) RETURNS integer IMMUTABLE STRICT PARALLEL SAFE %s',
        prefix, definition);
    PERFORM ztext_internal.define_operator(
        'ztext_internal', prefix, c, 'text', 'text', definition, ', HASHES', mark, mark)
    FROM ztext_internal.comparisons c;
END $$;

-- The members for text are what lets `= ANY(text[])` and a row comparison with text use the index.
CREATE FUNCTION ztext_internal.define_index_support(t ztext_internal.types) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    hidden constant text := ztext_internal.hiding_mark(t);
    text_mark constant text := CASE WHEN t.collatable THEN '@' ELSE '#' END;
    c ztext_internal.comparisons;
BEGIN
    EXECUTE format($sql$
        CREATE FUNCTION %2$scmp(%1$s, %1$s) RETURNS integer AS %4$L, '%6$scmp' LEAKPROOF %5$s;
        CREATE FUNCTION %2$ssort(internal) RETURNS void AS %4$L, '%6$ssort' %5$s;
        CREATE FUNCTION %2$scmp(%1$s, text) RETURNS integer AS %4$L, 'ztext_type_compare' %5$s;
        CREATE FUNCTION %2$scmp(text, %1$s) RETURNS integer AS %4$L, 'ztext_type_compare' %5$s;
        CREATE OPERATOR CLASS %2$sops DEFAULT FOR TYPE %1$s USING btree AS
            OPERATOR 1 %3$s.<, OPERATOR 2 %3$s.<=, OPERATOR 3 %3$s.=, OPERATOR 4 %3$s.>=, OPERATOR 5 %3$s.>,
            FUNCTION 1 %2$scmp(%1$s, %1$s), FUNCTION 2 %2$ssort(internal), FUNCTION 4 %7$s(oid);
        ALTER OPERATOR FAMILY %2$sops USING btree ADD
            FUNCTION 1 %2$scmp(%1$s, text), FUNCTION 1 %2$scmp(text, %1$s), FUNCTION 1 %8$scmp(text, text);

        CREATE FUNCTION %2$shash(%1$s) RETURNS integer AS %4$L, '%6$shash' %5$s;
        CREATE FUNCTION %2$shash(%1$s, bigint) RETURNS bigint AS %4$L, '%6$shash' %5$s;
        CREATE FUNCTION %2$shash(text) RETURNS integer AS %4$L, 'ztext_type_hash' %5$s;
        CREATE FUNCTION %2$shash(text, bigint) RETURNS bigint AS %4$L, 'ztext_type_hash' %5$s;
        CREATE OPERATOR CLASS %2$sops DEFAULT FOR TYPE %1$s USING hash AS
            OPERATOR 1 %3$s.=, FUNCTION 1 %2$shash(%1$s), FUNCTION 2 %2$shash(%1$s, bigint);
        ALTER OPERATOR FAMILY %2$sops USING hash ADD
            OPERATOR 1 %3$s.=(%1$s, text), OPERATOR 1 %3$s.%9$s=%9$s(text, %1$s),
            OPERATOR 1 ztext_internal.%10$s=%10$s(text, text),
            FUNCTION 1 %2$shash(text), FUNCTION 2 %2$shash(text, bigint);
        $sql$,
        t.type::regtype, t.prefix, t.home, 'MODULE_PATHNAME', 'LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE',
        ztext_internal.symbols_of(t), CASE WHEN t.collatable THEN 'btvarstrequalimage' ELSE 'btequalimage' END,
        ztext_internal.prefix_for(NULL, 'builtin', t.collatable), hidden, text_mark);
    FOR c IN SELECT * FROM ztext_internal.comparisons WHERE strategy IS NOT NULL LOOP
        EXECUTE format(
            'ALTER OPERATOR FAMILY %2$sops USING btree ADD OPERATOR %4$s %3$s.%5$s(%1$s, text),
                 OPERATOR %4$s %3$s.%6$s%5$s%6$s(text, %1$s), OPERATOR %4$s ztext_internal.%7$s%5$s%7$s(text, text)',
            t.type::regtype, t.prefix, t.home, c.strategy, c.operator, hidden, text_mark);
    END LOOP;
END $$;

-- On the left of a collatable type's operators, this type stands for char(n). It has the same bytes.
-- An operator for char(n) itself would also take `varchar = column` away from text's own.
CREATE FUNCTION ztext_internal.define_padded_type() RETURNS void LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    CREATE TYPE ztext_internal.padded;
    CREATE FUNCTION ztext_internal.padded_in(cstring) RETURNS ztext_internal.padded
        AS 'textin' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
    CREATE FUNCTION ztext_internal.padded_out(ztext_internal.padded) RETURNS cstring
        AS 'textout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
    CREATE TYPE ztext_internal.padded (
        INPUT = ztext_internal.padded_in, OUTPUT = ztext_internal.padded_out, LIKE = bpchar,
        CATEGORY = 'S', PREFERRED = true, COLLATABLE = true);
    CREATE FUNCTION ztext_internal.padded_text(ztext_internal.padded) RETURNS text
        AS 'rtrim1' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
    CREATE CAST (bpchar AS ztext_internal.padded) WITHOUT FUNCTION AS IMPLICIT;
    CREATE CAST (ztext_internal.padded AS bpchar) WITHOUT FUNCTION AS IMPLICIT;
    CREATE CAST (ztext_internal.padded AS text) WITH FUNCTION ztext_internal.padded_text AS IMPLICIT;
    GRANT USAGE ON TYPE ztext_internal.padded TO PUBLIC;
END $$;

-- The operators for char(n), and a collatable type's for name: see other_strings.rs.
-- Beside char(n), the trailing blanks of a varchar do not count, and those of a text do.
-- No index has this family. A row comparison takes only operators that belong to one.
CREATE FUNCTION ztext_internal.define_string_operators(t ztext_internal.types) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    type constant text := t.type::regtype;
    definition constant text := ztext_internal.supported('ztext_type_compare_other');
    pairs constant text[] := CASE
        WHEN t.collatable THEN ARRAY[[type, 'bpchar'], ['ztext_internal.padded', type], [type, 'name']]
        ELSE ARRAY[[type, 'bpchar'], ['bpchar', type]] END;
    pair text[];
    operands text;
BEGIN
    EXECUTE format('CREATE OPERATOR FAMILY %sstring_ops USING btree', t.prefix);
    FOREACH pair SLICE 1 IN ARRAY pairs LOOP
        operands := array_to_string(pair, ', ');
        PERFORM ztext_internal.define_operator(
            t.home, t.prefix, c, pair[1], pair[2], definition, commutator_mark => NULL)
        FROM ztext_internal.comparisons c;
        EXECUTE format(
            'CREATE FUNCTION %1$scmp(%2$s) RETURNS integer IMMUTABLE STRICT PARALLEL SAFE %3$s;
             ALTER OPERATOR FAMILY %1$sstring_ops USING btree ADD FUNCTION 1 %1$scmp(%2$s), %4$s',
            t.prefix, operands, format('LANGUAGE C AS %L, %L', 'MODULE_PATHNAME', 'ztext_type_compare_other'),
            (SELECT string_agg(format('OPERATOR %s %s.%s(%s)', strategy, t.home, operator, operands), ', ')
             FROM ztext_internal.comparisons WHERE strategy IS NOT NULL));
        PERFORM ztext_internal.give_to_type(format('%scmp(%s)', t.prefix, operands));
    END LOOP;
END $$;

-- Two ztext types are compared through text, never by their bytes. Without these, the operator would be ambiguous.
CREATE FUNCTION ztext_internal.define_cross_operators(new ztext_internal.types) RETURNS void LANGUAGE sql AS $$
    SELECT count(ztext_internal.define_operator(beside.home, beside.prefix, c, l.type::regtype::text,
        r.type::regtype::text,
        CASE WHEN l.collatable THEN ztext_internal.supported('ztext_type_compare_other')
             ELSE format('RETURN $1 OPERATOR(%s.%s) %sdecode($2)', l.home, c.operator, r.prefix) END,
        commutator_mark => CASE WHEN NOT l.collatable THEN '' END))
    FROM ztext_internal.types l, ztext_internal.types r, ztext_internal.comparisons c, ztext_internal.types beside
    WHERE l.type <> r.type AND new.type IN (l.type, r.type) AND NOT r.collatable
      AND (l.collatable OR c.role IN ('eq', 'ne'))
      -- They go beside a trained type if there is one, since they are then no members of the extension.
      AND beside.type = CASE WHEN new.model <> 'builtin' THEN new.type ELSE r.type END
$$;
