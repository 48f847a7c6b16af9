"""What the differential tests of both ORMs share: the values, and the comparison of a case with its plain twin."""

import os
import random
from collections import Counter

SCALE = int(os.environ.get("ZTEXT_SCALE", "1"))

# Texts that differ in case, are prefixes of each other, look like numbers or JSON, or hold wildcards and quotes.
WORDS = [
    "", "a", "A", "ab", "aB", "ada", "Ada", "ADA", "ada ", "ada@mail.example", "Ada@Post.example", "a_b", "a%b", "a/b",
    "axb", "kim", "Kim.7", "zoë", "ZOË", "борис", "明", "o'neil", "a, b", '"q"', "5", "05", "5.0", "10", "-3", "[1]",
    "null", "%s", "a\\b", "z", "~",
]  # fmt: skip
PATTERNS = ["a%", "A_a%", "%a", "ada", "a/_%", "_", "%", "zo%", "5%", "ada@%.example"]


class Choices(random.Random):
    def word(self):
        return self.choice(WORDS)

    def words(self):
        return self.sample(WORDS, self.choice([0, 1, 3, 12]))

    def word_or_null(self):
        return None if self.random() < 0.15 else self.word()

    def one_of(self, *makers):
        """Calls one of the functions, chosen at random."""
        return self.choice(makers)()


def unordered(rows):
    return sorted(rows, key=repr)


def compare(cases, run_compressed, run_plain):
    """Runs each seed on the compressed schema and on its plain twin, and compares the outcomes.

    Each `run_*` function takes a seed. It returns the case's description, and the result or the exception.
    """
    counts, reports = Counter(), []
    for seed in range(cases):
        (description, found), (_, expected) = run_compressed(seed), run_plain(seed)
        if isinstance(expected, Exception):
            # Some random cases fail on plain text too. Only an integrity error must occur on both sides, because
            # whether a statement reaches a row that causes another error depends on its plan.
            is_same = isinstance(found, Exception) or "IntegrityError" not in type(expected).__name__
            kind = "invalid" if is_same else "wrong"
        else:
            kind = "failed" if isinstance(found, Exception) else "same" if repr(found) == repr(expected) else "wrong"
        counts[kind] += 1
        if kind in ("failed", "wrong"):
            reports.append(f"seed {seed}: {description}\n  gave {found!r:.500}\n  want {expected!r:.500}")
    print(dict(counts))
    assert not reports, f"{dict(counts)}\n" + "\n".join(sorted(reports, key=len)[:5])
    assert counts["same"] > 0.85 * cases, counts
