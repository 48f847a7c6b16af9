"""The SQL that both ORMs write.

In SQLite a compressed column is a BLOB column. What it holds for a text, `ztext_compress(text, model)`, is called the
text's code. Under one model, codes are equal and sort exactly as their texts do.

The ORMs write every reference to such a column as its text, with `text_of`. Where the code gives the same answer and
can use an index, they take that wrapper off again. So a case that nobody thought of is slow at worst, and not wrong.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from . import _lexer

BUILTIN = "builtin"

_NAME = r'(?:"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|__\[\w+\]|[\w$]+)'
_COLUMN = rf"(?P<column>(?:{_NAME}\.)*(?P<name>{_NAME}))"
# What `text_of` or `decompressed` writes for a column.
_TEXT = rf"(?P<cast>CAST\()?ztext_decompress\({_COLUMN}, '(?P<model>\w+)'\)(?(cast) AS TEXT\))"
_GROUPED_TEXT = rf"(?P<group>\()?{_TEXT}(?(group)\))"
_ONLY_TEXT = re.compile(_GROUPED_TEXT)
_SORT_KEY = re.compile(rf"(?P<before>\s*){_GROUPED_TEXT}(?P<after>(?i:\s+(ASC|DESC|NULLS|FIRST|LAST))*\s*)")
_RESULT = re.compile(rf"(?P<before>\s*(?i:DISTINCT\s+)?){_GROUPED_TEXT}(?P<after> AS {_NAME})?\s*")
_CONVERSIONS = ("ztext_compress", "ztext_decompress")
_CHECK = re.compile(
    rf"typeof\({_COLUMN}\) IN \('blob', 'null'\) /\* store ztext_compress\(text, '(?P<model>\w+)'\) \*/"
)


def checked_model(model: str) -> str:
    """The model's id, which is then safe to write into SQL."""
    if not re.fullmatch(f"{BUILTIN}|[0-9a-f]{{16,64}}", model.lower()):
        raise ValueError(f"unknown model {model!r}: a model is 'builtin' or an id of 16 to 64 hex digits")
    return model.lower()[:16]


def postgresql_type(model: str, type_name: str | None) -> str:
    """The column type as SQL: the one named, or else the one that `ztext_enable` makes for the model."""
    return type_name or ("ztext" if model == BUILTIN else f"ztext_{model}")


def compressed(text: str, model: str) -> str:
    return f"ztext_compress({text}, '{model}')"


def decompressed(code: str, model: str) -> str:
    return f"ztext_decompress({code}, '{model}')"


def text_of(column: str, model: str) -> str:
    """A column's text. The cast gives it a text column's affinity, under which it equals 5 if it is '5'."""
    return f"CAST({decompressed(column, model)} AS TEXT)"


def without_collation(column: str, /) -> str:
    """A text column as an expression, which has the same value and affinity but no collation."""
    return f"CAST(coalesce({column}, NULL) AS TEXT)"


def with_binary_collation(text: str, /) -> str:
    return f"{text} COLLATE BINARY"


def code_of(text: str, model: str) -> str:
    """The code of any expression. For the text of a column with that model, this is the column itself."""
    match = _ONLY_TEXT.fullmatch(text)
    return match["column"] if match and match["model"] == model else compressed(text, model)


def as_argument(text: str) -> str:
    """An expression as a function's argument, where affinity has no effect.

    An index on an expression serves only a query that spells it alike, and stored indexes have no cast here.
    """
    match = _ONLY_TEXT.fullmatch(text)
    return decompressed(match["column"], match["model"]) if match else text


def with_codes_as_keys(keys: str) -> str:
    """A list for ORDER BY, GROUP BY, an index or a conflict target, with the code of each bare column."""
    return _replace_items(keys, _SORT_KEY, r"\g<before>\g<column>\g<after>")


def with_codes_as_results(results: str) -> str:
    """A select list with the code of each bare column."""
    return _replace_items(results, _RESULT, r"\g<before>\g<column>\g<after>")


def with_named_results(results: str) -> str:
    """A select list in which the text of a bare column has the column's name, as the column itself would."""
    if "ztext_decompress" not in results:
        return results
    matches = ((item, _RESULT.fullmatch(item)) for item in _lexer.split_list(results))
    return ",".join(f"{item} AS {match['name']}" if match and not match["after"] else item for item, match in matches)


def split_alias(result: str) -> tuple[str, str]:
    """One item of a select list as its expression and the " AS name" after it, which may be empty."""
    tokens = _lexer.tokenize(result)
    has_alias = _lexer.at(tokens, len(tokens) - 2).keyword == "AS"
    end = tokens[-3].end if has_alias else len(result)
    return result[:end], result[end:]


def _replace_items(items: str, pattern: re.Pattern[str], template: str) -> str:
    if "ztext_decompress" not in items:
        return items
    matches = ((item, pattern.fullmatch(item)) for item in _lexer.split_list(items))
    return ",".join(match.expand(template) if match else item for item, match in matches)


def codes_of_rows(query: str, models: Sequence[str | None], more_results: str = "") -> str:
    """A SELECT of the rows of a query in parentheses, with the code of each result that has a model."""
    names = [f"value{index}" for index in range(len(models))]
    # The plus sign keeps a value free of affinity, as it is in a list.
    results = (compressed(name, model) if model else f"+{name}" for name, model in zip(names, models, strict=True))
    # Without the WHERE, SQLite would read the ON of an upsert as part of a join.
    select = f"SELECT {', '.join(results)}{more_results} FROM ztext_rows WHERE 1"
    return f"WITH ztext_rows({', '.join(names)}) AS {query} {select}"


def without_conversions(sql: str) -> str:
    """The SQL as it would be written for plain text columns."""
    tokens = _lexer.tokenize(sql)
    for index, token in enumerate(tokens):
        if token.name in _CONVERSIONS and _lexer.at(tokens, index + 1).text == "(":
            last = _lexer.closing(tokens, index + 1)
            argument = _lexer.split_list(sql[tokens[index + 1].end : tokens[last].start])[0]
            start, end = token.start, tokens[last].end
            if sql.endswith("CAST(", 0, start) and sql.startswith(" AS TEXT)", end):
                start, end = start - len("CAST("), end + len(" AS TEXT)")
            return without_conversions(sql[:start] + argument + sql[end:])
    return sql


def is_code(sql: str) -> bool:
    """Whether a default or a generated column's expression is a code already."""
    first = next((token for token in _lexer.tokenize(sql) if token.text != "("), None)
    return first is not None and (first.kind == "blob" or first.name == "ztext_compress")


def recoded(column: str, old: str | None, new: str | None) -> str:
    """A column's value under the `new` model, where `None` is plain text.

    Each value is taken for what it is: a BLOB is a code, and anything else is text. So no value is converted twice.
    """
    if new is None:
        from_code, from_text = (decompressed(column, old) if old else column), column
    else:
        from_code = column if old in (None, new) else compressed(decompressed(column, old or new), new)
        from_text = compressed(column, new)
    return f"CASE typeof({column}) WHEN 'blob' THEN {from_code} ELSE {from_text} END"


def storage_check(column: str, model: str) -> str:
    """The condition that keeps plain text out of a column.

    SQLite quotes the comment in its error, and reflection reads the model from it. The condition calls no function of
    ztext, so that tools without the extension can still copy and check the table.
    """
    return f"typeof({column}) IN ('blob', 'null') /* store ztext_compress(text, '{model}') */"


def is_storage_check(condition: str) -> bool:
    return bool(_CHECK.fullmatch(condition.strip()))


def checked_columns(table_sql: str) -> dict[str, str]:
    """The model of each column that has a `storage_check` in a CREATE TABLE statement, by its name in lower case."""
    return {_lexer.unquoted(match["name"]).lower(): match["model"] for match in _CHECK.finditer(table_sql)}


def default_code(default: str, model: str) -> str:
    """A column's DEFAULT clause, without the keyword, as a code."""
    if is_code(default):
        return default
    tokens = _lexer.tokenize(default)
    # A bare or double-quoted word is a string after DEFAULT, but would be a column's name in an expression.
    if len(tokens) == 1 and tokens[0].name and not re.fullmatch("NULL|TRUE|FALSE|CURRENT_.*", tokens[0].keyword):
        default = _lexer.string(_lexer.unquoted(tokens[0].text))
    return f"({compressed(default, model)})"
