"""Writes and edits the SQL that both ORMs need for a compressed column.

In SQLite a compressed column is a BLOB column. It stores `ztext_compress(text, model)`, which is called the text's
**code**. Under one model, codes compare and sort exactly as their texts do.

The ORMs first write every reference to such a column as its decompressed text, with `text_of`. They remove that
wrapper again where the code gives the same answer and can use an index. So an unforeseen query may be slow, but it
is not wrong.

A **bare column** is a reference to a compressed column with no operator or function applied to it. Only the wrapper
of a bare column can be removed.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from . import _lexer

BUILTIN = "builtin"
# A model's id is the start of its hash. Longer spellings are cut to this many hex digits.
_MODEL_ID_DIGITS = 16

# A quoted or unquoted name, or one of SQLAlchemy's placeholders for a name.
_NAME = r'(?:"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|__\[\w+\]|[\w$]+)'
_COLUMN = rf"(?P<column>(?:{_NAME}\.)*(?P<name>{_NAME}))"
# The SQL that `text_of` or `decompressed` writes for a column.
_TEXT = rf"(?P<cast>CAST\()?ztext_decompress\({_COLUMN}, '(?P<model>\w+)'\)(?(cast) AS TEXT\))"
# The same, optionally in parentheses.
_GROUPED_TEXT = rf"(?P<group>\()?{_TEXT}(?(group)\))"
_ONLY_TEXT = re.compile(_GROUPED_TEXT)
# A bare column as one item of an ORDER BY, with its direction.
_SORT_KEY = re.compile(rf"(?P<before>\s*){_GROUPED_TEXT}(?P<after>(?i:\s+(ASC|DESC|NULLS|FIRST|LAST))*\s*)")
# A bare column as one item of a select list, with its alias.
_RESULT = re.compile(rf"(?P<before>\s*(?i:DISTINCT\s+)?){_GROUPED_TEXT}(?P<after> AS {_NAME})?\s*")
_CONVERSIONS = ("ztext_compress", "ztext_decompress")
# The SQL that `storage_check` writes.
_CHECK = re.compile(
    rf"typeof\({_COLUMN}\) IN \('blob', 'null'\) /\* store ztext_compress\(text, '(?P<model>\w+)'\) \*/"
)


def checked_model(model: str) -> str:
    """Validates a model's id, and returns it in its short form. The result is safe to write into SQL."""
    if not re.fullmatch(f"{BUILTIN}|[0-9a-f]{{16,64}}", model.lower()):
        raise ValueError(f"unknown model {model!r}: a model is 'builtin' or an id of 16 to 64 hex digits")
    return model.lower()[:_MODEL_ID_DIGITS]


def postgresql_type(model: str, type_name: str | None) -> str:
    """The column type as SQL: `type_name` if it is given, or else the type that `ztext_enable` makes for the model."""
    return type_name or ("ztext" if model == BUILTIN else f"ztext_{model}")


def compressed(text: str, model: str) -> str:
    return f"ztext_compress({text}, '{model}')"


def decompressed(code: str, model: str) -> str:
    return f"ztext_decompress({code}, '{model}')"


def text_of(column: str, model: str) -> str:
    """A compressed column's text. The cast gives it TEXT affinity, so '5' equals 5, as it does in a text column."""
    return f"CAST({decompressed(column, model)} AS TEXT)"


def without_collation(column: str, /) -> str:
    """Wraps a text column in an expression that has the same value and affinity, but no collation."""
    return f"CAST(coalesce({column}, NULL) AS TEXT)"


def with_binary_collation(text: str, /) -> str:
    return f"{text} COLLATE BINARY"


def code_of(text: str, model: str) -> str:
    """The code of any expression. For a bare column with the same model, this is the stored column itself."""
    match = _ONLY_TEXT.fullmatch(text)
    return match["column"] if match and match["model"] == model else compressed(text, model)


def as_argument(text: str) -> str:
    """Removes the cast from a bare column that is a function's argument, where affinity has no effect.

    An index on an expression serves only a query that spells the expression in the same way.
    The indexes that existing databases hold have no cast around an argument.
    """
    match = _ONLY_TEXT.fullmatch(text)
    return decompressed(match["column"], match["model"]) if match else text


def with_codes_as_keys(keys: str) -> str:
    """Replaces each bare column by its code, in the keys of an ORDER BY, GROUP BY, index or conflict target."""
    return _replace_items(keys, _SORT_KEY, r"\g<before>\g<column>\g<after>")


def with_codes_as_results(results: str) -> str:
    """Replaces each bare column by its code, in a select list."""
    return _replace_items(results, _RESULT, r"\g<before>\g<column>\g<after>")


def with_named_results(results: str) -> str:
    """Adds `AS name` to each bare column of a select list that has no alias, so that the result keeps its name."""
    if "ztext_decompress" not in results:
        return results
    matches = ((item, _RESULT.fullmatch(item)) for item in _lexer.split_list(results))
    return ",".join(f"{item} AS {match['name']}" if match and not match["after"] else item for item, match in matches)


def split_alias(result: str) -> tuple[str, str]:
    """Splits one item of a select list into its expression and its " AS name", which may be empty."""
    tokens = _lexer.tokenize(result)
    has_alias = _lexer.at(tokens, len(tokens) - 2).keyword == "AS"
    end = tokens[-3].end if has_alias else len(result)
    return result[:end], result[end:]


def _replace_items(items: str, pattern: re.Pattern[str], template: str) -> str:
    """Rewrites each item of a comma-separated list that matches `pattern` as a whole."""
    if "ztext_decompress" not in items:
        return items
    matches = ((item, pattern.fullmatch(item)) for item in _lexer.split_list(items))
    return ",".join(match.expand(template) if match else item for item, match in matches)


def codes_of_rows(query: str, models: Sequence[str | None], more_results: str = "") -> str:
    """A SELECT that returns the rows of `query`, and compresses each result column that has a model.

    `query` must be in parentheses. `more_results` is appended to the select list, so it starts with a comma.
    """
    names = [f"value{index}" for index in range(len(models))]
    # The unary plus removes a column's affinity, so that it compares as a value in an IN list does.
    results = (compressed(name, model) if model else f"+{name}" for name, model in zip(names, models, strict=True))
    # Without the WHERE, SQLite would read the ON of an upsert as part of a join.
    select = f"SELECT {', '.join(results)}{more_results} FROM ztext_rows WHERE 1"
    return f"WITH ztext_rows({', '.join(names)}) AS {query} {select}"


def without_conversions(sql: str) -> str:
    """Removes each call of `ztext_compress` and `ztext_decompress`, which gives the SQL for plain text columns."""
    tokens = _lexer.tokenize(sql)
    for index, token in enumerate(tokens):
        if token.name in _CONVERSIONS and _lexer.at(tokens, index + 1).text == "(":
            last = _lexer.closing(tokens, index + 1)
            argument = _lexer.split_list(sql[tokens[index + 1].end : tokens[last].start])[0]
            start = token.start
            end = tokens[last].end
            if sql.endswith("CAST(", 0, start) and sql.startswith(" AS TEXT)", end):
                start -= len("CAST(")
                end += len(" AS TEXT)")
            return without_conversions(sql[:start] + argument + sql[end:])
    return sql


def is_code(sql: str) -> bool:
    """Whether a default or a generated column's expression is a code already."""
    first = next((token for token in _lexer.tokenize(sql) if token.text != "("), None)
    return first is not None and (first.kind == "blob" or first.name == "ztext_compress")


def recoded(column: str, old: str | None, new: str | None) -> str:
    """The SQL that converts a column's value from the `old` model to the `new` one. `None` stands for plain text.

    The SQL checks the type of each value: a BLOB is a code, and anything else is text. So no value is converted twice.
    """
    if new is None:
        from_code = decompressed(column, old) if old else column
        from_text = column
    else:
        from_code = column if old in (None, new) else compressed(decompressed(column, old or new), new)
        from_text = compressed(column, new)
    return f"CASE typeof({column}) WHEN 'blob' THEN {from_code} ELSE {from_text} END"


def storage_check(column: str, model: str) -> str:
    """The CHECK condition that keeps plain text out of a column.

    The condition holds an SQL comment. SQLite shows it in the error message, and reflection reads the model from it.
    The condition calls no function of ztext, so that tools without the extension can still copy and check the table.
    """
    return f"typeof({column}) IN ('blob', 'null') /* store ztext_compress(text, '{model}') */"


def is_storage_check(condition: str) -> bool:
    return bool(_CHECK.fullmatch(condition.strip()))


def checked_columns(table_sql: str) -> dict[str, str]:
    """The model of each column that has a `storage_check` in a CREATE TABLE statement, by its name in lower case."""
    return {_lexer.unquoted(match["name"]).lower(): match["model"] for match in _CHECK.finditer(table_sql)}


def default_code(default: str, model: str) -> str:
    """Rewrites the expression after a column's DEFAULT so that it gives a code."""
    if is_code(default):
        return default
    tokens = _lexer.tokenize(default)
    # A bare or double-quoted word is a string after DEFAULT, but would be a column's name in an expression.
    if len(tokens) == 1 and tokens[0].name and not re.fullmatch("NULL|TRUE|FALSE|CURRENT_.*", tokens[0].keyword):
        default = _lexer.string(_lexer.unquoted(tokens[0].text))
    return f"({compressed(default, model)})"
