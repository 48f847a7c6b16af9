"""Reads an application's statements, and compares what becomes of each on two schemas."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

COMMENT = r"--[^\n]*|/\*.*?\*/"
# The spans in which a semicolon or a question mark means nothing.
SQLITE_QUOTED = rf"""{COMMENT}|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]"""
POSTGRESQL_QUOTED = (
    rf"""{COMMENT}|(?<!\w)[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|(?<!\w)(?P<tag>\$(?:[^\W\d]\w*)?\$).*?(?P=tag)"""
)
# The parameters of Python's drivers, and named ones.
DRIVER_PARAMETER = r"%s|%\(\w+\)s|(?<![\w:]):[^\W\d]\w*"


@dataclass(frozen=True)
class Outcome:
    """What became of one statement on one schema."""

    # Why it could not be planned, or else why it could not be run.
    planning_error: str | None = None
    running_error: str | None = None
    # The steps of its plan that search an index, and the number of those that sort.
    searches: tuple[str, ...] = ()
    sorts: int = 0


NOT_APPLICABLE = Outcome(planning_error="only queries, writes and changes of the schema are tried")


@dataclass(frozen=True)
class Finding:
    statement: str
    verdict: Literal["fine", "would fail", "would lose an index", "not tried"]
    cause: str = ""

    @property
    def is_problem(self) -> bool:
        return self.verdict.startswith("would")


def compare(statement: str, before: Outcome, after: Outcome) -> Finding:
    if before.planning_error:
        cause = before.planning_error if before is NOT_APPLICABLE else f"it fails already: {before.planning_error}"
        return Finding(statement, "not tried", cause)
    if error := after.planning_error or (None if before.running_error else after.running_error):
        return Finding(statement, "would fail", error)
    if len(after.searches) < len(before.searches):
        lost = [search for search in before.searches if search not in after.searches]
        return Finding(statement, "would lose an index", f"it would no longer search {', '.join(lost)}")
    if after.sorts > before.sorts:
        return Finding(statement, "would lose an index", "it would sort rows that an index gives in order today")
    return Finding(statement, "fine")


def split(script: str, quoted: str, is_complete: Callable[[str], bool]) -> list[str]:
    """Cuts a script at each semicolon outside the `quoted` spans, if the text up to there is a complete statement."""
    statements = []
    start = 0
    for match in re.finditer(f"{quoted}|;", script, re.S):
        if match[0] == ";" and is_complete(script[start : match.end()]):
            statements.append(script[start : match.start()])
            start = match.end()
    statements.append(script[start:])
    return [text for text in map(without_leading_comments, statements) if text]


def without_leading_comments(statement: str) -> str:
    return re.sub(rf"\A(?:\s+|{COMMENT})*", "", statement, flags=re.S).rstrip()


def replace_parameters(statement: str, quoted: str, parameter: str, replacement: Callable[[int], str]) -> str:
    """Replaces each parameter outside the `quoted` spans. `replacement` is given its number, and the first is 1.

    Python's drivers write the operator % as %%, so that is replaced too.
    """
    numbers = itertools.count(1)

    def replace(match: re.Match[str]) -> str:
        if match["parameter"]:
            return replacement(next(numbers))
        return "%" if match[0] == "%%" else match[0]

    return re.sub(f"{quoted}|%%|(?P<parameter>{parameter})", replace, statement, flags=re.S)
