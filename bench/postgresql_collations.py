"""Benchmarks a column converted with keep_collation against its twin in the same collation. Prints Markdown."""

import statistics

from made_up import made_up_keys
from postgresql_columns import OPERATIONS, Operation, make_tables, read_columns, time_operations
from postgresql_common import print_table, server

COLLATIONS = {"ICU en-US": "en-US-x-icu", "glibc en_US": "glibc", '"C"': "C"}
NAMES = ["Sort", "Index build", "Look-up by key", "Insert, with an index", "Join", "GROUP BY"]
INSERT = Operation("Insert, with an index", "INSERT INTO {side}_keyed TABLE plain", "TRUNCATE {side}_keyed")
KEYS = "made-up keys"
KEY_COUNT = 200_000

# The time relative to the twin's, by operation and then by column.
Ratios = dict[str, dict[str, float]]


def measure(collation: str, columns: dict[str, tuple[list[str], list[str]]]) -> Ratios:
    operations = [operation for operation in [*OPERATIONS, INSERT] if operation.name in NAMES]
    ratios: Ratios = {name: {} for name in NAMES}
    with server() as (cluster, connection):
        connection.execute("CREATE COLLATION glibc (locale = 'en_US.UTF-8'); SET enable_mergejoin = off")
        for column, (training, rows) in columns.items():
            make_tables(connection, training, rows, collation=collation)
            for name, (plain, coded) in time_operations(cluster, connection, operations, rows, 3).items():
                ratios[name][column] = coded / plain
    return ratios


def row(operation: str, label: str, ratios: dict[str, float]) -> list[str]:
    columns = {name: ratio for name, ratio in ratios.items() if name != KEYS}
    worst = max(columns, key=columns.__getitem__)
    keys = f"{ratios[KEYS]:.2f}" if KEYS in ratios else ""
    mean = statistics.geometric_mean(columns.values())
    return [operation, label, keys, f"{mean:.2f}", f"{columns[worst]:.2f} {worst}"]


def main() -> None:
    columns = {name: (rows[::2], rows[1::2]) for name, rows in read_columns().items()}
    if "urls2" in columns:
        training, rows = columns["urls2"]
        columns[KEYS] = (made_up_keys(training, KEY_COUNT - 1), made_up_keys(rows, KEY_COUNT))
    results = {label: measure(collation, columns) for label, collation in COLLATIONS.items()}
    print("### With `keep_collation`\n")
    print(
        "The same measurements, the best of 3 turns each, beside a twin in the same collation.\n"
        "The join is a hash join, and the insert takes its rows from plain text.\n"
    )
    header = ["Time over the twin's", "Collation", f"{KEY_COUNT:,} keys"]
    print_table(
        [*header, "Columns, geometric mean", "Worst"],
        (row(operation, label, ratios[operation]) for operation in NAMES for label, ratios in results.items()),
    )


if __name__ == "__main__":
    main()
