
-- Rewrites the definitions of indexes, checks and defaults for a column's new type.
--
-- ALTER COLUMN TYPE parses them again as they stand, which fails on text's operator classes and COLLATE, and silently
-- changes the meaning of `<`. So they are printed while each changing column is renamed to a random token, which makes
-- its mentions easy to find, and edited as text. The edits for the way back undo those for the way there.
--
-- For a column `name text COLLATE "sv-x-icu"` that is converted without keep_collation:
--
--   as printed   CHECK (z1f0 <> ''::text AND lower(z1f0) < 'x'::text)
--   rewritten    CHECK (z1f0 OPERATOR(public.<>) ''::text AND lower(z1f0::text COLLATE "sv-x-icu") < 'x'::text)
--
-- The first test moves onto the new type's operator. The second needs the text, in its old collation.
-- 60-plan.sql then puts `name` back in the place of the token.

-- One column's change of type. Its partitions and child tables share it.
CREATE TYPE ztext_internal.change AS (
    key bigint,
    token text,
    old ztext_internal.types,  -- all NULL on the side that is plain text
    new ztext_internal.types,
    plain_type text,           -- 'text' or 'character varying'
    collate_clause text,       -- of the plain column, or ''
    same_order boolean,        -- whether the plain column sorts by code point
    index_keys jsonb           -- as in ztext_internal.originals
);

CREATE FUNCTION ztext_internal.literally(text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN regexp_replace($1, '[^[:alnum:]_]', '\\\&', 'g');

-- The pattern of a string constant as the server prints it in the IN list of a text or varchar column.
CREATE FUNCTION ztext_internal.list_item() RETURNS text LANGUAGE sql IMMUTABLE
    RETURN $re$(?:'(?:[^']|'')*'::(?:text|character varying)|\('(?:[^']|'')*'::character varying\)::text)$re$;

-- The pattern of any text whose quotes are closed and whose parentheses are balanced, up to eight deep.
CREATE FUNCTION ztext_internal.balanced() RETURNS text LANGUAGE sql IMMUTABLE
    RETURN repeat($re$(?:[^()'"]|'[^']*'|"[^"]*"|\($re$, 8) || repeat('\))*', 8);

-- The pattern of the types to which text has a cast of its own. It is cast to the others as it prints, as ztext is.
CREATE FUNCTION ztext_internal.cast_targets() RETURNS text LANGUAGE sql STABLE AS $$
    SELECT 'bpchar|' || string_agg(DISTINCT ztext_internal.literally(casttarget::regtype::text), '|') FROM pg_cast
    WHERE castsource IN ('text'::regtype, 'varchar'::regtype)
$$;

-- Tests against constants take the type's own operators, as a query's will, so that partial indexes still match.
-- Every other mention is cast to what it was. With `exact`, which is for constraints, the collation is kept too;
-- otherwise the expression is what the same words in a query now mean.
CREATE FUNCTION ztext_internal.for_ztext(expression text, c ztext_internal.change, exact boolean) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    restores_collation constant boolean := exact AND NOT (c.new).collatable;
    operators constant text :=
        '=|<>|~~|\^@' || CASE WHEN c.same_order OR NOT restores_collation THEN '|[<>]=?' ELSE '' END;
    keep constant text := CASE WHEN restores_collation THEN c.collate_clause ELSE '' END;
    done constant text := upper(c.token);
    mention constant text := format('(?:%1$s|\(%1$s\)::text)', c.token);
BEGIN
    expression := regexp_replace(expression,
        format('\(%s (%s) (?=''|ANY \(|ALL \()', mention, operators),
        format('(%s OPERATOR(%s.\1) ', done, replace((c.new).home::text, '\', '\\')), 'g');
    expression := regexp_replace(expression, format('\(%s( IS (NOT )?NULL\))', c.token), format('(%s\1', done), 'g');
    expression := regexp_replace(expression,
        format('\(%s\)::(?!%s)', c.token, ztext_internal.cast_targets()), format('(%s)::', done), 'g');
    -- The other operand's COLLATE clause decides, and a second one would be an error.
    expression := regexp_replace(expression,
        format('\(%s (\S+ \(%s COLLATE )', mention, ztext_internal.balanced()), format('(%s::text \1', done), 'g');
    expression := regexp_replace(expression,
        format('( COLLATE [^()]+\) \S+) %s\)', mention), format('\1 %s::text)', done), 'g');
    expression := replace(expression, format('(%s)::text', c.token), format('(%s::text%s)', done, keep));
    expression := replace(expression, c.token, format('(%s::%s%s)', done, c.plain_type, keep));
    RETURN replace(expression, done, c.token);
END $$;

-- Frees an expression of the old type's constants and operators, and of what for_ztext added if the new type is plain.
CREATE FUNCTION ztext_internal.from_ztext(expression text, c ztext_internal.change, exact boolean) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    operator constant text := format('OPERATOR\(%s\.([^)]+)\)', ztext_internal.literally((c.old).home::text));
    type constant text := ztext_internal.literally((c.old).type::regtype::text) || '(?![[:alnum:]_$"])';
    outside_quotes constant text := '(?=[^'']*(?:''[^'']*''[^'']*)*$)';
    cast_to text;
BEGIN
    expression := regexp_replace(expression, format('(''|NULL)::%s\[\]%s', type, outside_quotes), '\1', 'g');
    -- The parser adds such a cast where the column meets one of another ztext type.
    expression := regexp_replace(expression, format('\(%s\)::(?:%s)(?![[:alnum:]_$"(])', c.token,
        (SELECT string_agg(ztext_internal.literally(t.type::regtype::text), '|') FROM ztext_internal.types t)),
        c.token, 'g');
    -- This is NULLIF as restorable.rs stores it.
    expression := regexp_replace(expression,
        format('\(NULLIF\(\(%s\)::text, (%s)\)\)::%s(?:\(\d+\))?', c.token, ztext_internal.balanced(), type),
        format('NULLIF(%s, \1)', c.token), 'g');
    expression := regexp_replace(expression,
        format('(''|NULL)::%s(?:\(\d+\))?%s', type, outside_quotes), '\1::text', 'g');
    expression := regexp_replace(expression,
        format('\((%s)\)::%s%s', ztext_internal.list_item(), type, outside_quotes), '\1', 'g');
    expression := regexp_replace(expression, '::ztext_internal\.padded' || outside_quotes, '', 'g');
    -- The parser picks each operator anew, by the types that its operands now have.
    expression := regexp_replace(expression, operator || outside_quotes, '\1', 'g');
    IF (c.new).type IS NOT NULL THEN
        RETURN expression;
    END IF;
    IF exact AND c.collate_clause <> '' AND NOT (c.old).collatable THEN
        FOREACH cast_to IN ARRAY ARRAY['text', 'character varying'] LOOP
            expression := replace(expression,
                format('((%s)::%s%s)', c.token, cast_to, c.collate_clause), format('(%s)::%s', c.token, cast_to));
        END LOOP;
    END IF;
    RETURN replace(expression, format('(%s)::%s', c.token, c.plain_type), c.token);
END $$;

-- The pattern of COALESCE or NULLIF on the column and constants. In a query such a call has the column's own type.
-- So it is rewritten as the column is, and an index on it still matches the query.
-- The last pattern is NULLIF as restorable.rs stores it.
CREATE FUNCTION ztext_internal.column_call(c ztext_internal.change) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(
        CASE WHEN (c.old).type IS NULL
            THEN '(?:COALESCE|NULLIF)\((?:%1$s|\(%1$s\)::text)(?:, %2$s::(?:text|character varying))+\)'
            ELSE '(?:COALESCE|NULLIF)\(%1$s(?:, %2$s::%3$s)+\)|\(NULLIF\(\(%1$s\)::text, %2$s::text\)\)::%3$s'
        END,
        c.token, $re$'(?:[^']|'')*'$re$, ztext_internal.literally((c.old).type::regtype::text) || '(?:\(\d+\))?')
$$;

-- Such a call as a query would have it: COALESCE(column, ''::text) becomes COALESCE(column, '').
CREATE FUNCTION ztext_internal.as_in_a_query(call text, token text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT format('%s(%s, %s)', substring(call FROM 'COALESCE|NULLIF'), token, string_agg(constant[1], ', '))
    FROM regexp_matches(call, $re$'(?:[^']|'')*'$re$, 'g') constant
$$;

CREATE FUNCTION ztext_internal.rewrite_mentions(expression text, c ztext_internal.change, exact boolean) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    call constant text := substring(expression FROM ztext_internal.column_call(c));
    stand_in ztext_internal.change := c;
BEGIN
    IF call IS NULL THEN
        RETURN CASE WHEN (c.old).type IS NULL THEN ztext_internal.for_ztext(expression, c, exact)
                    ELSE ztext_internal.from_ztext(expression, c, exact) END;
    END IF;
    stand_in.token := 'y' || md5(call);
    expression := ztext_internal.rewrite_mentions(replace(expression, call, stand_in.token), c, exact);
    expression := ztext_internal.rewrite_mentions(expression, stand_in, exact);
    RETURN replace(expression, stand_in.token, ztext_internal.as_in_a_query(call, c.token));
END $$;

CREATE FUNCTION ztext_internal.rewrite(expression text, changes ztext_internal.change[], exact boolean) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    list constant text := format('ARRAY\[(?:%s(?:, )?)+\]', ztext_internal.list_item());
    c ztext_internal.change;
BEGIN
    FOREACH c IN ARRAY changes LOOP
        expression := ztext_internal.rewrite_mentions(expression, c, exact);
    END LOOP;
    -- The server prints a varchar's IN list with a cast that it would then push into each element.
    expression := regexp_replace(expression, format('(ANY|ALL) \(\((%s)\)::text\[\]\)', list), '\1 (\2)', 'g');
    -- A query's IN list has the column's type, and the planner matches it to no other.
    FOR c IN SELECT * FROM unnest(changes) WHERE (new).type IS NOT NULL LOOP
        expression := regexp_replace(expression,
            format('(%s (?:OPERATOR\([^)]+[<=>]\)|[<=>]+) (?:ANY|ALL) \(%s)\)', c.token, list),
            format('\1::%s[])', replace((c.new).type::regtype::text, '\', '\\')), 'g');
    END LOOP;
    RETURN expression;
END $$;

-- Splits what follows an index key into its COLLATE clause, its operator class and its sort order.
-- All are NULL if the class is none of text's own.
CREATE FUNCTION ztext_internal.key_options(
    options text, OUT collate_clause text, OUT "collation" regcollation, OUT class text, OUT sort_order text
) LANGUAGE sql STABLE AS $$
    SELECT parts[1], to_regcollation(parts[2]), parts[3], parts[4]
    FROM format('(?:%1$s\.)?%1$s', '(?:"(?:[^"]|"")+"|[a-z_][a-z0-9_]*)') name,
         regexp_match(options, '^((?: COLLATE (' || name || '))?)((?: (?:text|varchar)_(?:pattern_)?ops)?)'
                               '((?: DESC)?(?: NULLS (?:FIRST|LAST))?)$') parts
$$;

-- The COLLATE clause under which the new type's own order does the job of an index key, or NULL if none does.
-- A unique index stays on the column where it can, since ON CONFLICT and foreign keys look for it there.
CREATE FUNCTION ztext_internal.clause_for_key(options text, new ztext_internal.types, is_unique boolean) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN new.collatable THEN CASE WHEN class ~ 'pattern' THEN ' COLLATE "C"' ELSE collate_clause END
        WHEN collate_clause ~ '^( COLLATE "(C|POSIX|default)")?$' OR class ~ 'pattern' THEN ''
        WHEN is_unique AND (SELECT collisdeterministic FROM pg_collation WHERE oid = o.collation) THEN ''
    END FROM ztext_internal.key_options(options) o
$$;

-- Gives a key back the options that it lost, unless its index has since been made again with another collation.
-- `lost` comes from ztext_internal.originals, so it is not trusted with any other SQL.
CREATE FUNCTION ztext_internal.restored_options(options text, lost text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce((
        SELECT old.collate_clause || old.class || now.sort_order
        FROM ztext_internal.key_options(options) now, ztext_internal.key_options(lost) old
        WHERE (old.collate_clause = '' OR old.collation IS NOT NULL) AND (
            now.collate_clause IN ('', old.collate_clause) OR now.collation = '"C"'::regcollation AND old.class ~ 'pattern')
    ), options)
$$;

-- Rewrites one key of an index, given as its column or expression and what follows that.
-- `lost` is the collation and operator class that the key gives up, where the type's own order does their job.
CREATE FUNCTION ztext_internal.rewrite_key(
    INOUT key text, INOUT options text, changes ztext_internal.change[], exact boolean, type_can_serve boolean,
    place text, OUT lost jsonb
) LANGUAGE plpgsql STABLE AS $$
DECLARE
    old constant record := ztext_internal.key_options(options);
    clause text;
    c ztext_internal.change;
BEGIN
    lost := '{}';
    FOREACH c IN ARRAY changes LOOP
        IF key = format('((%s)::text)', c.token) THEN
            -- An index on the cast of a varchar is not one on the column, to ON CONFLICT.
            IF (c.old).type IS NULL THEN
                lost := jsonb_build_object(place, '::text');
            ELSIF (c.new).type IS NULL AND c.index_keys ->> place IS DISTINCT FROM '::text' THEN
                key := c.token;
            END IF;
            RETURN;
        ELSIF key ~ format('^\(?(?:%s)\)?$', ztext_internal.column_call(c)) THEN
            key := ztext_internal.as_in_a_query(key, c.token);
        ELSIF key <> c.token THEN
            CONTINUE;
        END IF;
        IF (c.new).type IS NULL THEN
            options := ztext_internal.restored_options(options, c.index_keys ->> place);
        ELSIF (c.old).type IS NULL THEN
            clause := CASE WHEN type_can_serve THEN ztext_internal.clause_for_key(options, c.new, exact) END;
            IF clause IS NULL THEN
                key := format('(%s::text)', key);
            ELSIF clause <> old.collate_clause || old.class THEN
                options := clause || old.sort_order;
                lost := jsonb_build_object(place, old.collate_clause || old.class);
            END IF;
        END IF;
        RETURN;
    END LOOP;
    key := ztext_internal.rewrite(key, changes, exact);
END $$;

-- Rewrites the definition of an index, or of the constraint that owns it.
CREATE FUNCTION ztext_internal.rewrite_index(
    index oid, INOUT definition text, changes ztext_internal.change[], OUT lost jsonb
) LANGUAGE plpgsql STABLE AS $$
DECLARE
    i record;
    key text;
    options text;
    new record;
    rest text := definition;
BEGIN
    SELECT indnkeyatts AS keys, indisunique OR indisexclusion AS exact, pg_get_expr(indpred, indrelid) AS predicate,
           amname IN ('btree', 'hash') AND NOT indisexclusion AS type_can_serve, root.relname AS root
    INTO i FROM pg_index JOIN pg_class root ON root.oid = coalesce(pg_partition_root(index), index)
    JOIN pg_am ON pg_am.oid = root.relam WHERE indexrelid = index;

    lost := '{}';
    definition := substring(rest FROM '^(?:"[^"]*"|[^"(])*\(');
    rest := substr(rest, length(definition) + 1);
    FOR n IN 1..i.keys LOOP
        key := pg_get_indexdef(index, n, false);
        IF NOT starts_with(rest, key) THEN
            RAISE 'cannot read the definition of index %', index::regclass USING ERRCODE = 'feature_not_supported';
        END IF;
        options := substring(substr(rest, length(key) + 1) FROM '^(?:"[^"]*"|\([^)]*\)|[^,()"])*');
        rest := substr(rest, length(key || options) + CASE WHEN n < i.keys THEN 3 ELSE 1 END);
        new := ztext_internal.rewrite_key(key, options, changes, i.exact, i.type_can_serve, n || ' ' || i.root);
        definition := definition || new.key || new.options || CASE WHEN n < i.keys THEN ', ' ELSE '' END;
        lost := lost || new.lost;
    END LOOP;
    definition := definition ||
        coalesce(replace(rest, i.predicate, ztext_internal.rewrite(i.predicate, changes, i.exact)), rest);
END $$;
