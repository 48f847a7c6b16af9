
-- Rewrites the definitions of indexes, checks and defaults for a column's new type.
--
-- ALTER COLUMN TYPE would parse them again unchanged.
-- That fails on text's operator classes and on COLLATE, and it silently changes the meaning of `<`.
-- So each changing column is renamed to a random token, which makes its mentions easy to find.
-- The definitions are then printed, and edited as text. ztext_disable undoes the edits of ztext_enable.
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

-- Escapes a text, so that a regular expression matches it literally.
CREATE FUNCTION ztext_internal.literally(text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN regexp_replace($1, '[^[:alnum:]_]', '\\\&', 'g');

-- The pattern of a string constant as the server prints it in the IN list of a text or varchar column.
CREATE FUNCTION ztext_internal.list_item() RETURNS text LANGUAGE sql IMMUTABLE
    RETURN $re$(?:'(?:[^']|'')*'::(?:text|character varying)|\('(?:[^']|'')*'::character varying\)::text)$re$;

-- The pattern of any text whose quotes are closed and whose parentheses are balanced, up to eight deep.
CREATE FUNCTION ztext_internal.balanced() RETURNS text LANGUAGE sql IMMUTABLE
    RETURN repeat($re$(?:[^()'"]|'[^']*'|"[^"]*"|\($re$, 8) || repeat('\))*', 8);

-- The pattern of the types to which text has a cast of its own.
-- To any other type, text and ztext are both cast through their printed form.
CREATE FUNCTION ztext_internal.cast_targets() RETURNS text LANGUAGE sql STABLE AS $$
    SELECT 'bpchar|' || string_agg(DISTINCT ztext_internal.literally(casttarget::regtype::text), '|') FROM pg_cast
    WHERE castsource IN ('text'::regtype, 'varchar'::regtype)
$$;

-- Rewrites an expression on a plain column for a ztext type.
-- A comparison with a constant gets the type's own operator, as it will in a query, so that partial indexes still
-- match.
-- Any other mention of the column is cast back to its old type.
-- With `exact`, which is for constraints, the cast also restores the old collation, so the meaning cannot change.
-- Without it, the expression means what the same words in a query will now mean.
CREATE FUNCTION ztext_internal.for_ztext(expression text, c ztext_internal.change, exact boolean) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    restores_collation constant boolean := exact AND NOT (c.new).collatable;
    operators constant text :=
        '=|<>|~~|\^@' || CASE WHEN c.same_order OR NOT restores_collation THEN '|[<>]=?' ELSE '' END;
    keep constant text := CASE WHEN restores_collation THEN c.collate_clause ELSE '' END;
    -- A mention that has been rewritten is put in capitals, so that no later step matches it.
    done constant text := upper(c.token);
    mention constant text := format('(?:%s|\(%s\)::text)', c.token, c.token);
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

-- Removes the old ztext type's constants and operators from an expression.
-- If the new type is plain text, it also removes the casts that for_ztext added.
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

-- The pattern of a COALESCE or NULLIF whose arguments are the column and constants.
-- In a query, such a call has the column's own type.
-- So the whole call is rewritten as if it were the column, and an index on it still matches the query.
-- The last alternative is NULLIF as restorable.rs stores it.
CREATE FUNCTION ztext_internal.column_call(c ztext_internal.change) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT ztext_internal.fill(
        CASE WHEN (c.old).type IS NULL
            THEN '(?:COALESCE|NULLIF)\((?:{column}|\({column}\)::text)(?:, {string}::(?:text|character varying))+\)'
            ELSE '(?:COALESCE|NULLIF)\({column}(?:, {string}::{type})+\)'
                 '|\(NULLIF\(\({column}\)::text, {string}::text\)\)::{type}'
        END,
        jsonb_build_object(
            'column', c.token,
            'string', $re$'(?:[^']|'')*'$re$,
            'type', ztext_internal.literally((c.old).type::regtype::text) || '(?:\(\d+\))?'))
$$;

-- Writes such a call as a query would: COALESCE(column, ''::text) becomes COALESCE(column, '').
CREATE FUNCTION ztext_internal.as_in_a_query(call text, token text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT format('%s(%s, %s)', substring(call FROM 'COALESCE|NULLIF'), token, string_agg(constant[1], ', '))
    FROM regexp_matches(call, $re$'(?:[^']|'')*'$re$, 'g') constant
$$;

-- Rewrites each mention of one column. A call that column_call matches gets a token of its own while that is done.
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

-- Rewrites an expression for all the columns that change.
CREATE FUNCTION ztext_internal.rewrite(expression text, changes ztext_internal.change[], exact boolean) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    list constant text := format('ARRAY\[(?:%s(?:, )?)+\]', ztext_internal.list_item());
    c ztext_internal.change;
BEGIN
    FOREACH c IN ARRAY changes LOOP
        expression := ztext_internal.rewrite_mentions(expression, c, exact);
    END LOOP;
    -- The server prints a varchar's IN list with a cast of the whole array.
    -- Drop it, since parsing it again would cast each element instead.
    expression := regexp_replace(expression, format('(ANY|ALL) \(\((%s)\)::text\[\]\)', list), '\1 (\2)', 'g');
    -- In a query, an IN list has the column's type. A partial index matches only if its own list has that type too.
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
    FROM (VALUES ('(?:"(?:[^"]|"")+"|[a-z_][a-z0-9_]*)')) pattern (identifier),
         format('(?:%s\.)?%s', identifier, identifier) name,
         regexp_match(options, '^((?: COLLATE (' || name || '))?)((?: (?:text|varchar)_(?:pattern_)?ops)?)'
                               '((?: DESC)?(?: NULLS (?:FIRST|LAST))?)$') parts
$$;

-- The COLLATE clause with which an index on the ztext column itself can replace an old key, or NULL if there is none.
-- A unique index is kept on the column itself where possible, since ON CONFLICT and foreign keys look for it there.
CREATE FUNCTION ztext_internal.clause_for_key(options text, new ztext_internal.types, is_unique boolean) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN new.collatable THEN CASE WHEN class ~ 'pattern' THEN ' COLLATE "C"' ELSE collate_clause END
        WHEN collate_clause ~ '^( COLLATE "(C|POSIX|default)")?$' OR class ~ 'pattern' THEN ''
        WHEN is_unique AND (SELECT collisdeterministic FROM pg_collation WHERE oid = o.collation) THEN ''
    END FROM ztext_internal.key_options(options) o
$$;

-- Gives a key back the options that it lost, unless its index has since been created again with another collation.
-- `lost` comes from ztext_internal.originals, which users can write, so only a collation and a class are taken from it.
CREATE FUNCTION ztext_internal.restored_options(options text, lost text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce((
        SELECT old.collate_clause || old.class || now.sort_order
        FROM ztext_internal.key_options(options) now, ztext_internal.key_options(lost) old
        WHERE (old.collate_clause = '' OR old.collation IS NOT NULL) AND (
            now.collate_clause IN ('', old.collate_clause)
            OR now.collation = '"C"'::regcollation AND old.class ~ 'pattern')
    ), options)
$$;

-- Rewrites one key of an index. `key` is its column or expression, and `options` is the text after that.
-- `lost` returns the collation and the operator class that the key gives up, so that ztext_disable can restore them.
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
            -- To ON CONFLICT, an index on a varchar's cast differs from one on the column. So record which it was.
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
           amname IN ('btree', 'hash') AND NOT indisexclusion AS type_can_serve,
           -- A key constraint can have no options, whatever its index had before the constraint adopted it.
           CASE WHEN indisunique AND index IN (SELECT conindid FROM pg_constraint
               WHERE conrelid = indrelid AND contype IN ('p', 'u')) THEN '' ELSE root.relname END AS root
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
