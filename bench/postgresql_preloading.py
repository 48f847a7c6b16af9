"""Measures what preloading ztext costs a statement that uses no compressed column. Prints Markdown."""

import re
import statistics

import psycopg
from cluster import Cluster
from postgresql_common import Connection, print_table, server, timed

TABLES = """
    CREATE TYPE state AS ENUM ('open', 'closed');
    CREATE TABLE accounts (id int PRIMARY KEY, name text UNIQUE, mail varchar(80), state state, balance int);
    INSERT INTO accounts SELECT n, 'name ' || n, n || '@example.org', 'open', 0 FROM generate_series(1, 1000) n;
    CREATE TABLE orders (id int PRIMARY KEY, account int REFERENCES accounts, item text);
    INSERT INTO orders SELECT n, n % 1000 + 1, 'item ' || n % 7 FROM generate_series(1, 5000) n;
    CREATE INDEX ON orders (account);
    CREATE TABLE compressed (name ztext);
    ANALYZE
"""
# Each is parsed and planned every time, and has little to execute. That makes the hooks' share as large as it gets.
STATEMENTS = {
    "`SELECT 1`": "SELECT 1",
    "Look-up by key": "SELECT * FROM accounts WHERE name = 'name 7'",
    "Expressions, sorted": """SELECT lower(name), coalesce(mail, ''), name || mail FROM accounts
        WHERE id IN (1, 2, 3) AND mail LIKE '%@%' ORDER BY name LIMIT 2""",
    "Join, grouped": """SELECT name, item, count(*) FROM accounts a JOIN orders o ON o.account = a.id
        WHERE a.id = 7 GROUP BY name, item ORDER BY 3, 2""",
    "Subquery": "SELECT * FROM (SELECT name, mail FROM accounts WHERE id < 3 OFFSET 0) some_accounts",
    "Update": "UPDATE accounts SET balance = balance + 1 WHERE id = 7 RETURNING name",
    "`SET`": "SET application_name = 'bench'",
}
PAIRS = 31
TURNS = 20
RUNS_PER_TURN = 50
COUNTED_RUNS = 1000


def time_turn(connection: Connection, statement: str) -> float:
    seconds, _ = timed(connection, lambda: [connection.pgconn.exec_(statement.encode()) for _ in range(RUNS_PER_TURN)])
    return seconds


def time_pair(cluster: Cluster, statement: str, libraries: str) -> float:
    """The best turn of a connection that preloads `libraries`, over that of one that preloads none."""
    with (
        psycopg.connect(cluster.dsn(), autocommit=True, options=f"-c session_preload_libraries={libraries}") as tested,
        psycopg.connect(cluster.dsn(), autocommit=True) as plain,
    ):
        turns = [(time_turn(tested, statement), time_turn(plain, statement)) for _ in range(TURNS)]
    return min(turn[0] for turn in turns) / min(turn[1] for turn in turns)


def time_ratio(cluster: Cluster, statement: str, libraries: str) -> float:
    """The median over many pairs of server processes, since each process has a slightly different speed."""
    return statistics.median(time_pair(cluster, statement, libraries) for _ in range(PAIRS))


def instructions(cluster: Cluster, libraries: str, statement: str, runs: int) -> int:
    """Counts the instructions of a server in single-user mode. The cluster must be stopped."""
    counts = cluster.directory / "cachegrind.out"
    cluster.installation.run(
        "/usr/bin/valgrind",
        *["--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={counts}"],
        *[cluster.installation.bin / "postgres", "--single", "-D", cluster.data, "-c", "shared_buffers=16MB"],
        *["-c", f"session_preload_libraries={libraries}", "postgres"],
        stdin=(" ".join(statement.split()) + "\n").encode() * runs,
        as_server=True,
    )
    return int(re.findall(r"summary: (\d+)", counts.read_text())[0])


def instruction_ratio(cluster: Cluster, statement: str) -> float:
    """The difference between a long run and a short one leaves out the server's start."""
    without, preloaded = (
        instructions(cluster, libraries, statement, 20 + COUNTED_RUNS) - instructions(cluster, libraries, statement, 20)
        for libraries in ["", "ztext"]
    )
    return preloaded / without


def main() -> None:
    with server() as (cluster, connection):
        connection.execute(TABLES)
        times = {name: time_ratio(cluster, statement, "ztext") for name, statement in STATEMENTS.items()}
        noise = {name: time_ratio(cluster, statement, "") for name, statement in STATEMENTS.items()}
        connection.close()
        cluster.stop()
        counts = {name: instruction_ratio(cluster, statement) for name, statement in STATEMENTS.items()}
    print("### Preloading\n")
    print(
        "Small statements on plain columns, each parsed and planned anew, with ztext preloaded over without it.\n"
        f"The time is the server's CPU time in the best of {TURNS} turns, and the median of {PAIRS} pairs.\n"
        "The control is the same with no preloading on either side. Cachegrind counts the instructions.\n"
    )
    rows = ([name, *(f"{ratios[name]:.3f}" for ratios in [times, noise, counts])] for name in STATEMENTS)
    print_table(["Statement", "Time", "Control", "Instructions"], rows)


if __name__ == "__main__":
    main()
