"""Lets SQLite's LIKE use an index on codes.

LIKE ignores the case of letters, so a prefix of n letters has 2^n spellings. About n ranges of codes cover them all.
They are a superset of the matches, and the LIKE on the text still decides.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable

from . import _sql

# The rest of a longer prefix is left to the LIKE.
_MAX_LETTERS = 48
# LIKE ends a text at NUL, and reads the other three as one character.
_IRREGULAR = "\0\ufffd\ufffe\uffff"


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
    """Prefixes such that every spelling of `prefix` starts with one of them. If none can be given, the list is empty.

    Rows are most likely spelled as typed or in lower case, so those two spellings are given whole. Any other is cut
    off at the first letter where it leaves both: "ab" gives "A", "aB" and "ab".
    """
    prefix = _searchable_part(prefix)
    likely = {prefix, "".join(map(_lower, prefix))}
    followed = {spelling[:end] for spelling in likely for end in range(len(prefix) + 1)}
    branches = {start + case for start in followed - likely for case in _cases(prefix[len(start)])}
    return sorted(branches - followed | likely) if prefix else []


@functools.lru_cache(maxsize=256)
def exactly(count: int, prefix: str) -> tuple[str, ...]:
    """The covering prefixes, for a statement that has room for `count`. The empty prefix covers every text."""
    prefixes = covering_prefixes(prefix)
    if not 0 < len(prefixes) <= count:
        prefixes = [""]
    return (*prefixes, *prefixes[-1:] * (count - len(prefixes)))


def in_ranges(column: str, model: str, prefixes: Iterable[tuple[str, str]]) -> str:
    """The condition that a column starts with one of some prefixes. Each is given as SQL, once for each bound."""
    # Without the hints, the planner takes many ranges to be slower than a scan.
    ranges = (
        f"likelihood({column} >= {_sql.compressed(low, model)}, 0.001)"
        f" AND likelihood({column} < ztext_prefix_end({high}, '{model}'), 0.001)"
        for low, high in prefixes
    )
    return f"({' OR '.join(ranges)})"


def _searchable_part(prefix: str) -> str:
    letters = 0
    for index, character in enumerate(prefix):
        letters += len(_cases(character)) > 1
        if character in _IRREGULAR or letters > _MAX_LETTERS:
            return prefix[:index]
    return prefix


def _cases(character: str) -> set[str]:
    # SQLite's own LIKE folds only ASCII, but applications often replace it with one that folds all letters.
    return {case for case in (character, character.lower(), character.upper()) if len(case) == 1}


def _lower(character: str) -> str:
    return character.lower() if len(character.lower()) == 1 else character
