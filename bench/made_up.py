"""Larger columns that the benchmarks make from the rows of the corpus."""

import random

FEW_VALUES = "200,000 rows that hold 300 different sentences of `wikipedia`, each of over 100 characters,"


def made_up_keys(urls: list[str], count: int) -> list[str]:
    rng = random.Random(count)
    return [f"{rng.choice(urls)}?rev={rng.randrange(10**7)}" for _ in range(count)]


def few_long_values(sentences: list[str]) -> list[str]:
    """The column that `FEW_VALUES` describes."""
    rng = random.Random(1)
    values = rng.sample(sorted({sentence for sentence in sentences if len(sentence) > 100}), 300)
    return rng.choices(values, k=200_000)
