"""Splits SQLite's SQL into tokens, and edits it without touching strings or comments."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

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
    start: int
    end: int
    text: str


_NOTHING = Token("nothing", "", 0, 0)


def tokenize(sql: str) -> list[Token]:
    """The tokens, without white space and comments."""
    matches = (match for match in _TOKEN.finditer(sql) if match.lastgroup != "space")
    return [Token(match.lastgroup or "", match[0], match.start(), match.end()) for match in matches]


def at(tokens: Sequence[Token], index: int) -> Token:
    """The token at an index, or an empty one beyond either end."""
    return tokens[index] if 0 <= index < len(tokens) else _NOTHING


def closing(tokens: Sequence[Token], opening: int) -> int:
    """The index of the parenthesis that closes the one at `opening`. Any other token closes itself."""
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


def partition_at_parentheses(sql: str) -> tuple[str, str, str]:
    """What is before, inside and after the first pair of parentheses. The outer parts keep the parentheses."""
    tokens = tokenize(sql)
    opening = next(index for index, token in enumerate(tokens) if token.text == "(")
    start, end = tokens[opening].end, tokens[closing(tokens, opening)].start
    return sql[:start], sql[start:end], sql[end:]


def edited(sql: str, edits: Iterable[Edit]) -> str:
    """Applies edits that do not overlap."""
    for edit in sorted(edits, reverse=True):
        sql = sql[: edit.start] + edit.text + sql[edit.end :]
    return sql


def names_in(sql: str) -> set[str]:
    return {token.name for token in tokenize(sql) if token.name}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def unquoted(name: str) -> str:
    if name[0] == "[":
        return name[1:-1]
    return name[1:-1].replace(name[0] * 2, name[0]) if name[0] in "\"`'" else name


def string(text: str) -> str:
    """A string literal."""
    return "'" + text.replace("'", "''") + "'"
