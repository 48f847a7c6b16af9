"""Time and memory of each codec through SQL, on values of 1, 10 and 100 MB. Prints Markdown; `make bench` runs it."""

import lzma
import os
import subprocess
import sys
import tempfile
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1] / "dist/sqlite/ztext"
PROSE = Path(os.environ.get("ZTEXT_DATA", "../shared")) / "corpus/train/web-sentences.txt.xz"
MEGABYTES = [1, 10, 100]
CODECS = ["ztext", "unishox", "tn31", "ppm", "lzw"]
# For each row of the report, an SQL condition on `text` that must be true.
CHECKS = {
    f"`{codec}_compress`, `{codec}_decompress`": f"{codec}_decompress({codec}_compress(text)) = text"
    for codec in CODECS
}
CHECKS["`ztext_normalize`"] = "length(ztext_normalize(text, 'nfd')) >= length(text)"
CHECKS["`ztext_sort_key`"] = "length(ztext_sort_key(text)) > length(text) / 2"
CHECKS["No call"] = "text IS NOT NULL"


def measure(check: str, file: Path) -> str:
    """The time and memory of one run of the sqlite3 shell. Each run is a new process, so that it has its own peak."""
    sql = f"WITH input AS MATERIALIZED (SELECT CAST(readfile('{file}') AS TEXT) AS text) SELECT {check} FROM input"
    with subprocess.Popen(["sqlite3", ":memory:", f".load {LIBRARY}", sql], stdout=subprocess.PIPE) as shell:
        _, _, usage = os.wait4(shell.pid, 0)
        if shell.stdout is None or shell.stdout.read() != b"1\n":
            sys.exit(f"wrong answer: {check}")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{usage.ru_utime + usage.ru_stime:.2f} s, {peak:.0f} MB"


def write_input(file: Path, megabytes: int) -> None:
    """Writes a line at a time to keep this process small, since a child's peak memory starts at its parent's."""
    with file.open("wb") as out:
        while out.tell() < megabytes * 1e6:
            with lzma.open(PROSE) as prose:
                for line in prose:
                    if out.tell() >= megabytes * 1e6:
                        break
                    out.write(line)


def main() -> None:
    print("## Long values in SQLite\n")
    print("CPU time and peak memory of the `sqlite3` shell, for one round trip of prose in 75 languages, repeated to")
    print("length. The last row is the shell's own share.\n")
    print("| Functions |", " | ".join(f"{size} MB" for size in MEGABYTES), "|\n" + "|---" * (len(MEGABYTES) + 1) + "|")
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, str(size)) for size in MEGABYTES]
        for file, size in zip(files, MEGABYTES, strict=True):
            write_input(file, size)
        for name, check in CHECKS.items():
            print(f"| {name} |", " | ".join(measure(check, file) for file in files), "|", flush=True)


if __name__ == "__main__":
    main()
