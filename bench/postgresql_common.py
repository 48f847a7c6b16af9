"""What the PostgreSQL benchmarks share: a server, its CPU time, the input files, and Markdown."""

import contextlib
import lzma
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import psycopg
from cluster import Cluster, Installation

Connection = psycopg.Connection[tuple[Any, ...]]

# Everything stays in memory and in one process, so that the server's CPU time is the whole cost.
SETTINGS = {
    "shared_buffers": "1GB",
    "work_mem": "512MB",
    "maintenance_work_mem": "512MB",
    "max_parallel_workers_per_gather": 0,
    "max_parallel_maintenance_workers": 0,
    "max_wal_size": "8GB",
    "autovacuum": "off",
}


@contextlib.contextmanager
def server(stage: str | None = None) -> Iterator[tuple[Cluster, Connection]]:
    with (
        Installation(stage) as installation,
        Cluster(installation, SETTINGS) as cluster,
        connect(cluster) as connection,
    ):
        connection.execute("CREATE EXTENSION ztext")
        yield cluster, connection


def connect(cluster: Cluster, database: str = "postgres") -> Connection:
    """Opens a connection that prepares a statement only if `prepare=True` is passed."""
    return psycopg.connect(cluster.dsn(database), autocommit=True, prepare_threshold=sys.maxsize)


def one(connection: Connection, sql: str, *parameters: object) -> Any:
    """Runs a statement. Returns the first value of its result, or its row count if it has no result."""
    cursor = connection.execute(sql, parameters or None)
    return cursor.fetchall()[0][0] if cursor.description else cursor.rowcount


def timed(connection: Connection, work: Callable[[], object]) -> tuple[float, object]:
    """The CPU seconds that the connection's server process spends on `work`, and its answer."""
    clock = Path(f"/proc/{connection.info.backend_pid}/schedstat")

    def seconds() -> float:
        # The kernel updates the CPU time when the process goes to sleep, which may be just after it has answered.
        # So wait while the process's state is "R", for running.
        while Path(clock.parent, "stat").read_text().rpartition(") ")[2][0] == "R":
            os.sched_yield()
        return int(clock.read_text().split()[0]) / 1e9

    start = seconds()
    answer = work()
    return seconds() - start, answer


def inputs(folder: str) -> dict[str, bytes]:
    """The files named on the command line, or else a folder of the corpus."""
    if len(sys.argv) > 1:
        return {Path(name).name: Path(name).read_bytes() for name in sys.argv[1:]}
    paths = sorted(Path(os.environ["ZTEXT_DATA"], "corpus", folder).glob("*.xz"))
    return {path.stem: lzma.decompress(path.read_bytes()) for path in paths}


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print()
