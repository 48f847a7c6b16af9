
-- The operators of a column type, and its operator classes.

CREATE VIEW ztext_internal.comparisons (role, operator, commutator, negator, estimator, strategy) AS VALUES
    ('lt', '<', '>', '>=', 'scalarlt', 1),
    ('le', '<=', '>=', '>', 'scalarle', 2),
    ('eq', '=', '=', '<>', 'eq', 3),
    ('ge', '>=', '<=', '<', 'scalarge', 4),
    ('gt', '>', '<', '<=', 'scalargt', 5),
    ('ne', '<>', '<>', '=', 'neq', NULL);

-- Creates one comparison's function and its operator. `definition` is the end of the function's CREATE statement.
-- `if_equality` holds the options that only `=` gets, such as HASHES.
-- `mark` goes on both sides of the operator's name, so that `@` makes `@<@`.
-- `commutator_mark` is the same for its commutator, or NULL if it has none.
CREATE FUNCTION ztext_internal.define_operator(
    home regnamespace, prefix text, c ztext_internal.comparisons, left_type text, right_type text, definition text,
    if_equality text DEFAULT '', mark text DEFAULT '', commutator_mark text DEFAULT ''
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ztext_internal.run_template($sql$
        CREATE FUNCTION {function}({left}, {right}) RETURNS boolean {pure} {definition};
        CREATE OPERATOR {home}.{name} (
            LEFTARG = {left}, RIGHTARG = {right}, FUNCTION = {function}, NEGATOR = OPERATOR({home}.{negator}),
            RESTRICT = {estimator}sel, JOIN = {estimator}joinsel {commutator} {if_equality})
    $sql$, jsonb_build_object(
        'home', home, 'function', prefix || c.role, 'left', left_type, 'right', right_type, 'definition', definition,
        'name', mark || c.operator || mark, 'negator', mark || c.negator || mark, 'estimator', c.estimator,
        'commutator',
            ', COMMUTATOR = OPERATOR(' || home || '.' || commutator_mark || c.commutator || commutator_mark || ')',
        'if_equality', CASE c.role WHEN 'eq' THEN if_equality END));
    PERFORM ztext_internal.give_to_type(format('%s%s(%s, %s)', prefix, c.role, left_type, right_type)::regprocedure);
END $$;

-- The `definition` of a C function whose calls the planner's support function may simplify.
CREATE FUNCTION ztext_internal.supported(symbol text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN format('LANGUAGE C SUPPORT ztext_internal.support AS %L, %L', 'MODULE_PATHNAME', symbol);

-- The prefix of the C symbols of the functions that take two values of the type.
CREATE FUNCTION ztext_internal.symbols_of(t ztext_internal.types) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN t.collatable THEN 'ztext_collated_' ELSE 'ztext_code_' END;

-- A collatable type's operators with text on the left get this mark in their names, so that no query picks them.
-- `text < column` then takes text's own operator, which means the same, and the planner rewrites it to compare codes.
-- `a < b` between two collatable types thus has only one candidate, so no operators are needed for each pair of types.
CREATE FUNCTION ztext_internal.hiding_mark(t ztext_internal.types) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN t.collatable THEN '@' ELSE '' END;

-- The words that the templates below have in common.
CREATE FUNCTION ztext_internal.words_for(t ztext_internal.types) RETURNS jsonb LANGUAGE sql STABLE
    RETURN jsonb_build_object(
        'type', t.type::regtype, 'prefix', t.prefix, 'home', t.home,
        'symbols', ztext_internal.symbols_of(t), 'hidden', ztext_internal.hiding_mark(t));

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
            -- The support function loads the library, whose hooks can then use an index of another collation.
            WHEN t.collatable AND c.role = 'eq' THEN ztext_internal.supported(symbols || c.role)
            ELSE format('LANGUAGE C AS %L, %L', 'MODULE_PATHNAME', symbols || c.role) END, ', HASHES, MERGES');
        -- These are not declared MERGES. The planner would derive new conditions from them, and not simplify those.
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
    PERFORM ztext_internal.run_template($sql$
        CREATE FUNCTION {prefix}like({type}, text) RETURNS boolean
            AS {library}, 'ztext_type_like' LANGUAGE C {pure} SUPPORT ztext_internal.support;
        CREATE FUNCTION {prefix}starts({type}, text) RETURNS boolean
            AS {library}, 'ztext_type_starts' LANGUAGE C {pure} SUPPORT ztext_internal.support;
        CREATE OPERATOR {home}.~~ (
            LEFTARG = {type}, RIGHTARG = text, FUNCTION = {prefix}like,
            RESTRICT = ztext_internal.pattern_selectivity, JOIN = matchingjoinsel);
        CREATE OPERATOR {home}.^@ (
            LEFTARG = {type}, RIGHTARG = text, FUNCTION = {prefix}starts,
            RESTRICT = ztext_internal.pattern_selectivity, JOIN = matchingjoinsel);

        CREATE FUNCTION {prefix}smaller({type}, {type}) RETURNS {type}
            AS {library}, '{symbols}smaller' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}larger({type}, {type}) RETURNS {type}
            AS {library}, '{symbols}larger' LANGUAGE C {pure};
        CREATE AGGREGATE {home}.min({type}) (
            SFUNC = {prefix}smaller, COMBINEFUNC = {prefix}smaller, STYPE = {type},
            SORTOP = OPERATOR({home}.<), PARALLEL = SAFE);
        CREATE AGGREGATE {home}.max({type}) (
            SFUNC = {prefix}larger, COMBINEFUNC = {prefix}larger, STYPE = {type},
            SORTOP = OPERATOR({home}.>), PARALLEL = SAFE);
    $sql$, ztext_internal.words_for(t));
END $$;

-- A type's operator family includes text, so it also needs operators between two texts. All types share these.
-- Those with the mark # compare by code point, in any encoding. Those with the mark @ follow the collation.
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

-- Creates a type's B-tree and hash operator classes.
-- Their members for text let `= ANY(text[])`, and a row comparison with text, use an index.
CREATE FUNCTION ztext_internal.define_index_support(t ztext_internal.types) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    words constant jsonb := ztext_internal.words_for(t) || jsonb_build_object(
        'text_prefix', ztext_internal.prefix_for(NULL, 'builtin', t.collatable),
        'text_mark', CASE WHEN t.collatable THEN '@' ELSE '#' END,
        'equal_image', CASE WHEN t.collatable THEN 'btvarstrequalimage' ELSE 'btequalimage' END);
    c ztext_internal.comparisons;
BEGIN
    PERFORM ztext_internal.run_template($sql$
        CREATE FUNCTION {prefix}cmp({type}, {type}) RETURNS integer
            AS {library}, '{symbols}cmp' LANGUAGE C {pure} LEAKPROOF;
        CREATE FUNCTION {prefix}sort(internal) RETURNS void
            AS {library}, '{symbols}sort' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}cmp({type}, text) RETURNS integer
            AS {library}, 'ztext_type_compare' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}cmp(text, {type}) RETURNS integer
            AS {library}, 'ztext_type_compare' LANGUAGE C {pure};
        CREATE OPERATOR CLASS {prefix}ops DEFAULT FOR TYPE {type} USING btree AS
            OPERATOR 1 {home}.<, OPERATOR 2 {home}.<=, OPERATOR 3 {home}.=, OPERATOR 4 {home}.>=, OPERATOR 5 {home}.>,
            FUNCTION 1 {prefix}cmp({type}, {type}), FUNCTION 2 {prefix}sort(internal), FUNCTION 4 {equal_image}(oid);
        ALTER OPERATOR FAMILY {prefix}ops USING btree ADD
            FUNCTION 1 {prefix}cmp({type}, text),
            FUNCTION 1 {prefix}cmp(text, {type}),
            FUNCTION 1 {text_prefix}cmp(text, text);

        CREATE FUNCTION {prefix}hash({type}) RETURNS integer AS {library}, '{symbols}hash' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}hash({type}, bigint) RETURNS bigint AS {library}, '{symbols}hash' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}hash(text) RETURNS integer AS {library}, 'ztext_type_hash' LANGUAGE C {pure};
        CREATE FUNCTION {prefix}hash(text, bigint) RETURNS bigint AS {library}, 'ztext_type_hash' LANGUAGE C {pure};
        CREATE OPERATOR CLASS {prefix}ops DEFAULT FOR TYPE {type} USING hash AS
            OPERATOR 1 {home}.=, FUNCTION 1 {prefix}hash({type}), FUNCTION 2 {prefix}hash({type}, bigint);
        ALTER OPERATOR FAMILY {prefix}ops USING hash ADD
            OPERATOR 1 {home}.=({type}, text),
            OPERATOR 1 {home}.{hidden}={hidden}(text, {type}),
            OPERATOR 1 ztext_internal.{text_mark}={text_mark}(text, text),
            FUNCTION 1 {prefix}hash(text), FUNCTION 2 {prefix}hash(text, bigint);
    $sql$, words);
    FOR c IN SELECT * FROM ztext_internal.comparisons WHERE strategy IS NOT NULL LOOP
        PERFORM ztext_internal.run_template($sql$
            ALTER OPERATOR FAMILY {prefix}ops USING btree ADD
                OPERATOR {strategy} {home}.{operator}({type}, text),
                OPERATOR {strategy} {home}.{hidden}{operator}{hidden}(text, {type}),
                OPERATOR {strategy} ztext_internal.{text_mark}{operator}{text_mark}(text, text)
        $sql$, words || to_jsonb(c));
    END LOOP;
END $$;

-- On the left of a collatable type's operators, this type stands in for char(n). It has the same bytes.
-- If the operators took char(n) itself, `varchar = column` would pick them and not text's own.
CREATE FUNCTION ztext_internal.define_padded_type() RETURNS void
LANGUAGE plpgsql SET client_min_messages = warning AS $$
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

-- Creates a type's operators with char(n), and for a collatable type those with name: see other_strings.rs.
-- They are needed because a comparison with char(n) ignores the trailing blanks of a varchar, but not those of a text.
-- No index uses their operator family. It exists because a row comparison accepts only operators that are in one.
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
        PERFORM ztext_internal.run_template($sql$
            CREATE FUNCTION {prefix}cmp({operands}) RETURNS integer
                AS {library}, 'ztext_type_compare_other' LANGUAGE C {pure};
            ALTER OPERATOR FAMILY {prefix}string_ops USING btree ADD FUNCTION 1 {prefix}cmp({operands}), {operators}
        $sql$, jsonb_build_object('prefix', t.prefix, 'operands', operands, 'operators', (
            SELECT string_agg(format('OPERATOR %s %s.%s(%s)', strategy, t.home, operator, operands), ', ')
            FROM ztext_internal.comparisons WHERE strategy IS NOT NULL)));
        PERFORM ztext_internal.give_to_type(format('%scmp(%s)', t.prefix, operands)::regprocedure);
    END LOOP;
END $$;

-- Creates the operators between a new type and each other ztext type. Without them, such a comparison is ambiguous.
-- They compare the decoded texts, since the codes of two models are unrelated.
CREATE FUNCTION ztext_internal.define_cross_operators(new ztext_internal.types) RETURNS void LANGUAGE sql AS $$
    SELECT count(ztext_internal.define_operator(beside.home, beside.prefix, c, l.type::regtype::text,
        r.type::regtype::text,
        CASE WHEN l.collatable THEN ztext_internal.supported('ztext_type_compare_other')
             ELSE format('RETURN $1 OPERATOR(%s.%s) %sdecode($2)', l.home, c.operator, r.prefix) END,
        commutator_mark => CASE WHEN NOT l.collatable THEN '' END))
    FROM ztext_internal.types l, ztext_internal.types r, ztext_internal.comparisons c, ztext_internal.types beside
    WHERE l.type <> r.type AND new.type IN (l.type, r.type) AND NOT r.collatable
      AND (l.collatable OR c.role IN ('eq', 'ne'))
      -- If either type is a trained one, the operator goes in its schema, since it is not a member of the extension.
      AND beside.type = CASE WHEN new.model <> 'builtin' THEN new.type ELSE r.type END
$$;
