"""Benchmarks PPM against PostgreSQL's own compression, and times long values through SQL. Prints Markdown."""

import statistics
from functools import partial
from pathlib import Path

from cluster import Cluster
from postgresql_common import Connection, connect, inputs, one, print_table, server, timed

PIECE = 4096
MEGABYTES = [1, 10, 100]
CODECS = {
    "ztext": "ztext_decompress(ztext_compress(t))",
    "Column type": "t::ztext::text",
    "Unishox2": "unishox_decompress(unishox_compress(t))",
    "TN31": "tn31_decompress(tn31_compress(t))",
}


def is_text(data: bytes) -> bool:
    return b"\0" not in data and data.decode(errors="replace").encode() == data


def pieces(data: bytes) -> list[bytes]:
    """Cuts about every 4 KB, and never inside a UTF-8 character."""
    cuts = [0]
    while cuts[-1] < len(data):
        cut = cuts[-1] + PIECE
        while cut < len(data) and data[cut] & 0xC0 == 0x80 and cut > cuts[-1] + PIECE - 3:
            cut -= 1
        cuts.append(cut)
    return [data[start:end] for start, end in zip(cuts, cuts[1:], strict=False)]


def stored_sizes(connection: Connection, values: list[bytes]) -> list[int | None]:
    """The values' total size under pglz, lz4 and PPM. The database is SQL_ASCII, so text can hold any byte but NUL."""
    sizes: list[int | None] = []
    for method in ["pglz", "lz4"]:
        connection.execute(f"CREATE TABLE stored (value bytea COMPRESSION {method})")
        connection.execute("INSERT INTO stored SELECT value FROM unnest(%b::bytea[]) value", [values])
        sizes.append(one(connection, "SELECT sum(pg_column_size(value)) FROM stored"))
        connection.execute("DROP TABLE stored")
    if any(b"\0" in value for value in values):
        return [*sizes, None]
    # The division raises an error if a value does not survive the round trip.
    sql = """SELECT sum(length(packed) / (ppm_decompress(packed) = text)::int)
             FROM unnest(%b::bytea[]) value, convert_from(value, 'SQL_ASCII') text, ppm_compress(text) packed"""
    return [*sizes, one(connection, sql, values)]


def report_sizes(cluster: Cluster, files: dict[str, bytes]) -> None:
    database = cluster.create_database("TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C'")
    with connect(cluster, database) as connection:
        connection.execute("CREATE EXTENSION ztext")
        sizes = {
            name: stored_sizes(connection, [data]) + stored_sizes(connection, pieces(data))
            for name, data in files.items()
        }
    bits = {name: [size and 8 * size / len(files[name]) for size in row] for name, row in sizes.items()}
    texts = [[figure or 0 for figure in row] for name, row in bits.items() if is_text(files[name])]
    if texts:
        bits["Mean of the UTF-8 files"] = [statistics.mean(column) for column in zip(*texts, strict=True)]
    print("## PPM beside PostgreSQL's own compression\n")
    print(
        "Bits for each byte of the file: `pg_column_size` of a stored value, and the length of `ppm_compress`,\n"
        "which is decoded again. A file with a NUL byte cannot be `text`, so it has no PPM figure here.\n"
    )
    header = ["File", "pglz", "lz4", "PPM", "pglz, 4 KB pieces", "lz4, 4 KB pieces", "PPM, 4 KB pieces"]
    print_table(header, ([name, *(f"{figure:.2f}" if figure else "" for figure in row)] for name, row in bits.items()))
    # A row has the figures of pglz, lz4 and PPM: from index 0 for the whole file, and from index 3 for its pieces.
    whole, cut = (sum(row[at + 2] < min(row[at : at + 2]) for row in texts) for at in [0, 3])
    print(f"Of the {len(texts)} UTF-8 files, PPM is smaller than both on {whole} whole, and on {cut} in pieces.\n")


def peak_kilobytes(status: Path) -> int:
    """A process's peak resident memory, from its /proc status file."""
    return int(status.read_text().split("VmHWM:")[1].split()[0])


def cost(cluster: Cluster, expression: str, megabytes: int) -> str:
    """The time and memory of one round trip. It runs in a new server process, so that the peak is due to this value."""
    with connect(cluster) as connection:
        status = Path(f"/proc/{connection.info.backend_pid}/status")
        one(connection, f"SELECT {expression} FROM (VALUES ('warm')) v (t)")
        before = peak_kilobytes(status)
        sql = f"SELECT {expression} = t FROM (SELECT repeat(t, {megabytes}) FROM megabyte OFFSET 0) long (t)"
        seconds, same = timed(connection, partial(one, connection, sql))
        peak = peak_kilobytes(status) - before
    if not same:
        raise SystemExit(f"{expression} changed the text")
    return f"{seconds:.2f} s, {peak / 1000:.0f} MB"


def report_growth(cluster: Cluster, connection: Connection, files: dict[str, bytes]) -> None:
    prose = b"".join(data[:60_000] for data in files.values() if is_text(data))
    if not prose:
        return
    megabyte = (prose * (10**6 // len(prose) + 1))[: 10**6].decode(errors="ignore")
    connection.execute("CREATE TABLE megabyte AS SELECT %s::text AS t", [megabyte])
    print("## Long values through PostgreSQL\n")
    print("CPU time and peak memory of the server process for one round trip.\n")
    rows = [[name, *(cost(cluster, expression, size) for size in MEGABYTES)] for name, expression in CODECS.items()]
    print_table(["Codec", *(f"{size} MB" for size in MEGABYTES)], rows)


def main() -> None:
    files = {name: data for name, data in inputs("files").items() if data}
    with server() as (cluster, connection):
        report_sizes(cluster, files)
        report_growth(cluster, connection, files)


if __name__ == "__main__":
    main()
