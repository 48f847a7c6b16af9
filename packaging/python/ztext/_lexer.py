"""Splits SQLite's SQL into tokens, and edits it without touching strings or comments."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

# Besides SQLite's own parameters, this knows the ORMs' placeholders: `%s`, `%(name)s` and `__[POSTCOMPILE_name]`.
_TOKEN = re.compile(
    r"""
      (?P<space>     \s+ | --[^\n]* | /\*.*?(?:\*/|\Z) )
    | (?P<blob>      [xX]'[^']*' )
    | (?P<string>    '(?:[^']|'')*' )
    | (?P<parameter> %\([^)]*\)s | %s | \?\d* | [:@$]\w+ | __\[POSTCOMPILE[^\]]*\] )
    | (?P<quoted>    "(?:[^"]|"")*" | `(?:[^`]|``)*` | \[[^\]]*\] )
    | (?P<number>    \d[\w.]* )
    | (?P<word>      [\w$\x80-\U0010ffff]+ )
    | (?P<symbol>    %% | <= | >= | <> | != | == | \|\| | << | >> | ->> | -> | . )
    """,
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    # The name of the group of `_TOKEN` that matched.
    kind: str
    text: str
    start: int
    end: int

    @property
    def keyword(self) -> str:
        """The text in upper case. A string or a quoted name keeps its quotes, so it equals no keyword."""
        return self.text.upper()

    @property
    def name(self) -> str | None:
        """The name that the token spells, in lower case, since SQLite ignores the case of names."""
        if self.kind not in ("word", "quoted"):
            return None
        return unquoted(self.text).lower()


class Edit(NamedTuple):
    """A replacement of `sql[start:end]` by `text`."""

    start: int
    end: int
    text: str


class Partition(NamedTuple):
    """SQL that is split at a pair of parentheses. `before` ends with "(", and `after` starts with ")"."""

    before: str
    inside: str
    after: str


_NOTHING = Token("nothing", "", 0, 0)


def tokenize(sql: str) -> list[Token]:
    """The tokens, without white space and comments."""
    matches = (match for match in _TOKEN.finditer(sql) if match.lastgroup != "space")
    return [Token(match.lastgroup or "", match[0], match.start(), match.end()) for match in matches]


def at(tokens: Sequence[Token], index: int) -> Token:
    """The token at an index, or an empty token if the index is out of range."""
    return tokens[index] if 0 <= index < len(tokens) else _NOTHING


def closing(tokens: Sequence[Token], opening: int) -> int:
    """The index of the parenthesis that closes the one at `opening`. For any other token, this is `opening` itself."""
    depth = 0
    for index in range(opening, len(tokens)):
        depth += (tokens[index].text == "(") - (tokens[index].text == ")")
        if depth == 0:
            return index
    return len(tokens) - 1


def split_list(sql: str) -> list[str]:
    """Splits at the commas that are outside all parentheses. Joining the items with commas gives `sql` again."""
    items = []
    depth = start = 0
    for token in tokenize(sql):
        depth += (token.text == "(") - (token.text == ")")
        if token.text == "," and depth == 0:
            items.append(sql[start : token.start])
            start = token.end
    return [*items, sql[start:]]


def partition_at_parentheses(sql: str) -> Partition:
    """Splits SQL at its first opening parenthesis and at the parenthesis that closes it."""
    tokens = tokenize(sql)
    opening = next(index for index, token in enumerate(tokens) if token.text == "(")
    start = tokens[opening].end
    end = tokens[closing(tokens, opening)].start
    return Partition(sql[:start], sql[start:end], sql[end:])


def edited(sql: str, edits: Iterable[Edit]) -> str:
    """Applies edits that do not overlap."""
    for edit in sorted(edits, reverse=True):
        sql = sql[: edit.start] + edit.text + sql[edit.end :]
    return sql


def names_in(sql: str) -> set[str]:
    """Every word and quoted name in the SQL, in lower case. Keywords are included."""
    return {token.name for token in tokenize(sql) if token.name}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def unquoted(name: str) -> str:
    """A name or a string literal without its quotes."""
    quote = name[0]
    if quote == "[":
        return name[1:-1]
    return name[1:-1].replace(quote * 2, quote) if quote in "\"`'" else name


def string(text: str) -> str:
    """The text as an SQL string literal."""
    return "'" + text.replace("'", "''") + "'"
