"""Tests conversions on a disk that really is full. `make test-full-disk` mounts a small disk at $ZTEXT_SMALL_DISK."""

import os
import random
import shutil
import tempfile
from pathlib import Path

import pytest
from test_faults import OPERATIONS, Case, state

DISK = Path(os.environ["ZTEXT_SMALL_DISK"])


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_full_disk_leaves_the_old_form(operation, journal):
    with tempfile.TemporaryDirectory(dir=DISK) as folder:
        case, generator, failures = Case(Path(folder), operation), random.Random(journal), 0
        ballast, size = Path(folder) / "ballast", case.source.stat().st_size
        while failures < 5:
            case.fresh()
            ballast.write_bytes(bytes(shutil.disk_usage(DISK).free - generator.randrange(1 << 16, 2 * size)))
            process = case.start(f"PRAGMA journal_mode = {journal};", env=os.environ | {"SQLITE_TMPDIR": folder})
            _, error = process.communicate()
            ballast.unlink()
            assert process.returncode == 0 or "disk" in error
            assert state(case.path) == (case.old if process.returncode else case.new)
            failures += process.returncode != 0
