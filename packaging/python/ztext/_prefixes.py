"""Lets SQLite's LIKE use an index on codes.

LIKE ignores the case of letters, so a prefix of n letters has 2^n spellings. About n ranges of codes cover them all.
The ranges also hold rows that do not match, so the query still applies the LIKE to the text.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable

from . import _sql

# Only this many letters of a prefix become ranges. The LIKE alone checks the rest.
_MAX_LETTERS = 48
# A searchable prefix stops before these characters.
# LIKE ends a text at NUL, and treats U+FFFD, U+FFFE and U+FFFF as the same character.
_UNSEARCHABLE = "\0\ufffd\ufffe\uffff"
# The share of rows that the planner is told to expect for each bound of a range.
# Without this hint, it estimates that searching many ranges is slower than scanning the table.
_BOUND_LIKELIHOOD = 0.001


def literal_prefix(pattern: str, escape: str | None) -> str:
    """The characters of a LIKE pattern before its first wildcard."""
    prefix = ""
    characters = iter(pattern)
    for character in characters:
        if character == escape:
            prefix += next(characters, "")
        elif character in "%_":
            break
        else:
            prefix += character
    return prefix


def covering_prefixes(prefix: str) -> list[str]:
    """A list of prefixes such that every spelling of `prefix` starts with one of them.

    Rows are most likely spelled as typed or in lower case, so those two spellings are listed in full.
    Any other spelling is cut off after the first letter where it departs from both: "ab" gives "A", "aB" and "ab".
    The list is empty if no part of `prefix` can be searched for.
    """
    prefix = _searchable_part(prefix)
    likely = {prefix, "".join(map(_lower, prefix))}
    starts_of_likely = {spelling[:end] for spelling in likely for end in range(len(prefix) + 1)}
    # Extend each incomplete start by its next character, in upper and in lower case.
    extended = {start + case for start in starts_of_likely - likely for case in _cases(prefix[len(start)])}
    departures = extended - starts_of_likely
    return sorted(departures | likely) if prefix else []


@functools.lru_cache(maxsize=256)
def padded_prefixes(count: int, prefix: str) -> tuple[str, ...]:
    """Exactly `count` covering prefixes, for a compiled statement that has that many parameters for them.

    A short list is padded by repeating its last item.
    An empty or too long list is replaced by the empty prefix, which covers every text.
    """
    prefixes = covering_prefixes(prefix)
    if not 0 < len(prefixes) <= count:
        prefixes = [""]
    padding = prefixes[-1:] * (count - len(prefixes))
    return (*prefixes, *padding)


def in_ranges(column: str, model: str, prefixes: Iterable[tuple[str, str]]) -> str:
    """The SQL condition that a column starts with one of the prefixes.

    Each prefix is a pair of SQL expressions for the same text: one for the lower bound, and one for the upper bound.
    """
    ranges = (
        f"likelihood({column} >= {_sql.compressed(low, model)}, {_BOUND_LIKELIHOOD})"
        f" AND likelihood({column} < ztext_prefix_end({high}, '{model}'), {_BOUND_LIKELIHOOD})"
        for low, high in prefixes
    )
    return f"({' OR '.join(ranges)})"


def _searchable_part(prefix: str) -> str:
    letters = 0
    for index, character in enumerate(prefix):
        letters += len(_cases(character)) > 1
        if character in _UNSEARCHABLE or letters > _MAX_LETTERS:
            return prefix[:index]
    return prefix


def _cases(character: str) -> set[str]:
    # SQLite's own LIKE folds only ASCII, but applications often replace it with one that folds all letters.
    return {case for case in (character, character.lower(), character.upper()) if len(case) == 1}


def _lower(character: str) -> str:
    return character.lower() if len(character.lower()) == 1 else character
