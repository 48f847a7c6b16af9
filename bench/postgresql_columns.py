"""Benchmarks a compressed column against its twin of `text COLLATE "C"`. Prints a Markdown section."""

import random
import statistics
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from cluster import Cluster
from made_up import FEW_VALUES, few_long_values, made_up_keys
from postgresql_common import Connection, connect, inputs, one, print_table, server, timed

# The names of the twin's table and of the compressed table. Every pair of figures is in this order.
SIDES = ["plain", "coded"]
LOOKUPS = 2000
# The columns whose size is also measured with the densest model.
DENSE = ["urls2", "wiki"]


@dataclass
class Operation:
    name: str
    sql: str
    undo: str = ""


SCAN = Operation("Scan that decodes", "SELECT sum(length(k)) FROM {side}")
OPERATIONS = [
    Operation("Join", "SELECT count(*) FROM {side} a JOIN {side}_keys b USING (k)"),
    Operation("GROUP BY", "SELECT count(*) FROM (SELECT k, count(*) FROM {side} GROUP BY k) groups"),
    Operation("Sort", "SELECT k FROM {side} ORDER BY k OFFSET {last}"),
    Operation("Index build", "CREATE INDEX built ON {side} (k)", "DROP INDEX built"),
    Operation("Look-up by key", "SELECT id FROM {side}_indexed WHERE k = %s"),
    Operation("COPY in", "COPY {side}_empty FROM '{file}'", "TRUNCATE {side}_empty"),
    Operation("COPY in, with an index", "COPY {side}_keyed FROM '{file}'", "TRUNCATE {side}_keyed"),
    Operation("COPY out", "COPY {side} TO STDOUT"),
    Operation("`LIKE '%the%'`", "SELECT count(*) FROM {side} WHERE k LIKE '%the%'"),
    SCAN,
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


def trained_model(connection: Connection) -> str:
    """The model that ztext_enable trains on the table `training`, or the built-in one where that is smaller.

    ztext_enable itself also counts the catalog rows of a new type, which most of these small columns do not repay.
    """
    file = one(connection, "SELECT ztext_internal.train_for_column(k) FROM training")
    return str(one(connection, "SELECT ztext_create_type('t' || md5(%s), %s)", file, file)) if file else "builtin"


def make_tables(
    connection: Connection, training: list[str], rows: list[str], model: str | None = None, collation: str | None = None
) -> int:
    """Makes the tables of both sides, and returns the model's size. With no `model`, one is trained on `training`.

    If a collation is given, both sides have it, and the conversion keeps it.
    """
    connection.execute("DROP SCHEMA IF EXISTS bench CASCADE; CREATE SCHEMA bench; SET search_path = bench, public")
    fill(connection, "training", training, collation or "C")
    fill(connection, "plain", rows, collation or "C")
    model = model or trained_model(connection)
    one(connection, "SELECT ztext_enable('training', 'k', %s, %s)", model, collation and "keep_collation")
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
        work = look_up if "= %s" in sql else copy_out if "STDOUT" in sql else partial(one, connection)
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
    return [name, f"{ratio:.3f}", f"{model_bytes / 1024:.0f}"]


def builtin_ratios(cluster: Cluster, connection: Connection, rows: list[str]) -> dict[str, float]:
    make_tables(connection, [], rows, "builtin")
    seconds = time_operations(cluster, connection, OPERATIONS, rows, 3)
    return {name: coded / plain for name, (plain, coded) in seconds.items()}


def few_values_ratio(cluster: Cluster, connection: Connection, sentences: list[str]) -> float:
    rows = few_long_values(sentences[1::2])
    make_tables(connection, sentences[::2], rows)
    plain, coded = time_operations(cluster, connection, [SCAN], rows, 5)[SCAN.name]
    return coded / plain


def report_speed(results: dict[str, Result], builtin: list[dict[str, float]], million: Result | None) -> None:
    def row(operation: Operation) -> list[str]:
        ratios = {name: result.ratio(operation) for name, result in results.items()}
        best = min(ratios, key=ratios.__getitem__)
        worst = max(ratios, key=ratios.__getitem__)
        plain, coded = million.seconds[operation.name] if million else (0, 0)
        return [
            operation.name,
            f"{statistics.geometric_mean(ratios.values()):.2f}",
            f"{ratios[best]:.2f} {best}",
            f"{ratios[worst]:.2f} {worst}",
            f"{statistics.geometric_mean(column[operation.name] for column in builtin):.2f}",
            f"{coded / plain:.2f} ({coded * 1000:.0f} / {plain * 1000:.0f} ms)" if million else "",
        ]

    header = ["Time over the twin's", "Columns, geometric mean", "Best", "Worst"]
    print_table([*header, "All with the built-in model", "1 million keys"], map(row, OPERATIONS))


def report_sizes(results: dict[str, Result]) -> None:
    header = ["Table (int, text) with an index", "Rows", "Twin, kB", "Size over the twin's"]
    header += ["Model, kB", "First query of a connection, ms more"]

    def row(name: str, result: Result) -> list[object]:
        plain_size, coded_size = result.sizes
        plain_seconds, coded_seconds = result.first_query
        return [
            name,
            f"{result.rows:,}",
            f"{plain_size // 1024:,}",
            f"{coded_size / plain_size:.3f}",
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
        builtin = [builtin_ratios(cluster, connection, rows[1::2]) for rows in columns.values()]
        sentences = columns.get("wikipedia")
        few_values = sentences and few_values_ratio(cluster, connection, sentences)
        million = None
        if urls := columns.get("urls2"):
            million = measure(cluster, connection, made_up_keys(urls[::2], 999_999), made_up_keys(urls[1::2], 10**6), 3)
        dense = [dense_size(connection, name, columns[name]) for name in DENSE if name in columns]
        print(f"## PostgreSQL {cluster.installation.major}\n")
    print(
        'A compressed column beside a twin of `text COLLATE "C"`, in CPU time of the server process: the best of\n'
        "3 to 5 turns each, in memory, with no parallel workers. The odd rows are measured.\n"
        "The model is the one that `ztext_enable` trains on the even rows, or the built-in one where that is smaller.\n"
        "The catalog rows of its type are not counted here. `ztext_enable` does count them, and so gives most\n"
        "columns of this size the built-in model.\n"
        "The million keys are rows of `urls2`, each with a random number added.\n"
    )
    report_speed(results, builtin, million)
    if few_values:
        print(f"A scan that decodes {FEW_VALUES} takes {few_values:.2f} times the twin's time.\n")
    report_sizes(results | ({"1 million keys": million} if million else {}))
    if dense:
        print_table(["With the model of `ztext_train`", "Size over the twin's", "Model, kB"], dense)


if __name__ == "__main__":
    main()
