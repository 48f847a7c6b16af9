"""Benchmarks a compressed column against its twin of `text COLLATE "C"`. Prints a Markdown section."""

import random
import statistics
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from cluster import Cluster
from postgresql_common import Connection, connect, inputs, one, print_table, server, timed

# The names of the twin's table and of the compressed table. Every pair of figures is in this order.
SIDES = ["plain", "coded"]
LOOKUPS = 2000
# The highest acceptable size of a table and its index, relative to the twin's.
SIZE_TARGETS = {"urls2": 0.53, "wiki": 0.72}


@dataclass
class Operation:
    name: str
    # The highest acceptable time relative to the twin's.
    target: float
    sql: str
    undo: str = ""


OPERATIONS = [
    Operation("Join", 0.9, "SELECT count(*) FROM {side} a JOIN {side}_keys b USING (k)"),
    Operation("GROUP BY", 0.9, "SELECT count(*) FROM (SELECT k, count(*) FROM {side} GROUP BY k) groups"),
    Operation("Sort", 0.9, "SELECT k FROM {side} ORDER BY k OFFSET {last}"),
    Operation("Index build", 0.9, "CREATE INDEX built ON {side} (k)", "DROP INDEX built"),
    Operation("Look-up by key", 1.1, "SELECT id FROM {side}_indexed WHERE k = %s"),
    Operation("COPY in", 1.8, "COPY {side}_empty FROM '{file}'", "TRUNCATE {side}_empty"),
    Operation("COPY in, with an index", 1.8, "COPY {side}_keyed FROM '{file}'", "TRUNCATE {side}_keyed"),
    Operation("COPY out", 1.8, "COPY {side} TO STDOUT"),
    Operation("Scan that decodes", 2.5, "SELECT sum(length(k)) FROM {side}"),
]


@dataclass
class Result:
    rows: int
    sizes: list[int]
    model_bytes: int
    seconds: dict[str, list[float]]
    first_query: list[float]

    def ratio(self, operation: Operation) -> float:
        plain, coded = self.seconds[operation.name]
        return coded / plain


def fill(connection: Connection, table: str, rows: list[str], collation: str = "C") -> None:
    connection.execute(f'CREATE TABLE {table} (id int, k text COLLATE "{collation}")')
    with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
        for row in enumerate(rows):
            copy.write_row(row)


def make_tables(connection: Connection, training: list[str], rows: list[str], collation: str | None = None) -> int:
    """Makes the tables of both sides, and returns the model's size. The model is trained on `training` alone.

    If a collation is given, both sides have it, and the conversion keeps it.
    """
    connection.execute("DROP SCHEMA IF EXISTS bench CASCADE; CREATE SCHEMA bench; SET search_path = bench, public")
    fill(connection, "training", training, collation or "C")
    fill(connection, "plain", rows, collation or "C")
    model = one(connection, "SELECT ztext_enable('training', 'k', NULL, %s)", collation and "keep_collation")
    if collation and model == "builtin":
        model = one(connection, "SELECT ztext_create_type('t' || md5(min(k)), ztext_train(k)) FROM training")
        one(connection, "SELECT ztext_retrain('training', 'k', %s)", model)
    connection.execute("CREATE TABLE coded (LIKE training); INSERT INTO coded TABLE plain; DROP TABLE training")
    for side in SIDES:
        connection.execute(f"""
            CREATE TABLE {side}_keys AS SELECT k FROM {side} GROUP BY k ORDER BY md5(k);
            CREATE TABLE {side}_indexed AS TABLE {side}; CREATE INDEX ON {side}_indexed (k);
            CREATE TABLE {side}_empty (LIKE {side}); CREATE TABLE {side}_keyed (LIKE {side}_indexed INCLUDING ALL)
        """)
        connection.execute(f"VACUUM (FREEZE, ANALYZE) {side}, {side}_keys, {side}_indexed")
    return int(one(connection, "SELECT coalesce(max(bytes), 0) FROM ztext_models WHERE model = %s", model))


def best_of(rounds: int, run: Callable[[str], tuple[float, object]]) -> list[float]:
    """The best time of each side. `run` returns a time and an answer, and the two sides' answers must be equal."""
    runs = [[run(side) for side in SIDES] for _ in range(rounds)]
    if any(plain_answer != coded_answer for (_, plain_answer), (_, coded_answer) in runs):
        raise SystemExit("the compressed column gave another answer than its twin")
    return [min(seconds for seconds, _ in runs_of_side) for runs_of_side in zip(*runs, strict=True)]


def time_operations(
    cluster: Cluster, connection: Connection, operations: list[Operation], rows: list[str], rounds: int
) -> dict[str, list[float]]:
    """The seconds of each operation on the two sides that `make_tables` has made."""
    file = cluster.directory / "rows"
    connection.execute(f"COPY plain TO '{file}'")
    keys = random.Random(1).choices(rows, k=LOOKUPS)

    def look_up(sql: str) -> object:
        return [sorted(connection.execute(sql, [key], prepare=True)) for key in keys]

    def copy_out(sql: str) -> object:
        with connection.cursor().copy(sql) as copy:
            # The two tables store their rows in different orders, so the checksum must not depend on the order.
            return sum(map(zlib.crc32, copy))

    def run(operation: Operation, side: str) -> tuple[float, object]:
        sql = operation.sql.format(side=side, last=len(rows) - 1, file=file)
        work = look_up if "%s" in sql else copy_out if "STDOUT" in sql else partial(one, connection)
        result = timed(connection, partial(work, sql))
        connection.execute(operation.undo.format(side=side))
        return result

    return {operation.name: best_of(rounds, partial(run, operation)) for operation in operations}


def measure(cluster: Cluster, connection: Connection, training: list[str], rows: list[str], rounds: int) -> Result:
    def first_query(side: str) -> tuple[float, object]:
        with connect(cluster) as new:
            return timed(new, partial(one, new, f"SELECT k FROM bench.{side}_indexed WHERE k = %s", rows[0]))

    model_bytes = make_tables(connection, training, rows)
    seconds = time_operations(cluster, connection, OPERATIONS, rows, rounds)
    sizes = [one(connection, f"SELECT pg_total_relation_size('{side}_indexed')") for side in SIDES]
    return Result(len(rows), sizes, model_bytes, seconds, best_of(7, first_query))


def dense_size(connection: Connection, name: str, rows: list[str]) -> list[str]:
    """Measures the size with a model from ztext_train, which does not give up compression to make the model small."""
    connection.execute("DROP SCHEMA bench CASCADE; CREATE SCHEMA bench")
    fill(connection, "training", rows[::2])
    fill(connection, "plain", rows[1::2])
    model = one(connection, "SELECT ztext_create_type('dense', ztext_train(k)) FROM training")
    for table, column_type in [("twin", 'text COLLATE "C"'), ("coded", "dense")]:
        connection.execute(f"CREATE TABLE {table} (id int, k {column_type}); INSERT INTO {table} TABLE plain")
        connection.execute(f"CREATE INDEX ON {table} (k)")
        connection.execute(f"VACUUM FREEZE {table}")
    ratio = one(connection, "SELECT pg_total_relation_size('coded')::float / pg_total_relation_size('twin')")
    model_bytes = one(connection, "SELECT length(ztext_model(%s))", model)
    return [name, f"{ratio:.3f}", str(SIZE_TARGETS[name]), f"{model_bytes / 1024:.0f}"]


def made_up_keys(urls: list[str], count: int) -> list[str]:
    rng = random.Random(count)
    return [f"{rng.choice(urls)}?rev={rng.randrange(10**7)}" for _ in range(count)]


def report_speed(results: dict[str, Result], million: Result | None) -> None:
    def row(operation: Operation) -> list[str]:
        ratios = {name: result.ratio(operation) for name, result in results.items()}
        best = min(ratios, key=ratios.__getitem__)
        worst = max(ratios, key=ratios.__getitem__)
        cells = [operation.name, str(operation.target), "", f"{statistics.geometric_mean(ratios.values()):.2f}"]
        if million:
            plain, coded = million.seconds[operation.name]
            cells[2] = f"{coded / plain:.2f} ({coded * 1000:.0f} / {plain * 1000:.0f} ms)"
        return [*cells, f"{ratios[best]:.2f} {best}", f"{ratios[worst]:.2f} {worst}"]

    header = ["Time over the twin's", "Target: at most", "1 million keys", "Columns, geometric mean", "Best", "Worst"]
    print_table(header, map(row, OPERATIONS))


def report_sizes(results: dict[str, Result]) -> None:
    header = ["Table (int, text) with an index", "Rows", "Twin, kB", "Size over the twin's", "Target: at most"]
    header += ["Model, kB", "First query of a connection, ms more (target: at most 10)"]

    def row(name: str, result: Result) -> list[object]:
        plain_size, coded_size = result.sizes
        plain_seconds, coded_seconds = result.first_query
        return [
            name,
            f"{result.rows:,}",
            f"{plain_size // 1024:,}",
            f"{coded_size / plain_size:.3f}",
            SIZE_TARGETS.get(name, ""),
            f"{result.model_bytes / 1024:.0f}",
            f"{(coded_seconds - plain_seconds) * 1000:.1f}",
        ]

    print_table(header, [row(name, result) for name, result in results.items()])


def read_columns() -> dict[str, list[str]]:
    return {
        name.removesuffix(".txt"): data.decode(errors="replace").replace("\0", "").removesuffix("\n").split("\n")
        for name, data in inputs("columns").items()
    }


def main() -> None:
    columns = read_columns()
    with server() as (cluster, connection):
        results = {name: measure(cluster, connection, rows[::2], rows[1::2], 5) for name, rows in columns.items()}
        million = None
        if urls := columns.get("urls2"):
            million = measure(cluster, connection, made_up_keys(urls[::2], 999_999), made_up_keys(urls[1::2], 10**6), 3)
        dense = [dense_size(connection, name, columns[name]) for name in SIZE_TARGETS if name in columns]
        print(f"## PostgreSQL {cluster.installation.major}\n")
    print(
        'A compressed column beside a twin of `text COLLATE "C"`, in CPU time of the server process: the best of\n'
        "3 to 5 turns each, in memory, with no parallel workers. `ztext_enable` trains on the even rows, and the odd\n"
        "rows are measured. The million keys are rows of `urls2`, each with a random number added.\n"
    )
    report_speed(results, million)
    report_sizes(results | ({"1 million keys": million} if million else {}))
    if dense:
        print_table(["With the model of `ztext_train`", "Size over the twin's", "Target: at most", "Model, kB"], dense)


if __name__ == "__main__":
    main()
