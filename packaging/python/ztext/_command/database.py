"""What the command needs of a database, whichever kind it is."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import click

from .statements import Outcome


class Failure(click.ClickException):
    """An error that is shown as one line, with no traceback. The exit status is 1."""

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(message.split()))


@dataclass(frozen=True)
class Options:
    min_saving: int | None = None
    code_point_order: bool = False

    def __str__(self) -> str:
        """The `options` argument of `ztext_shrink`."""
        options = ["code_point_order"] if self.code_point_order else []
        return ",".join(options + ([] if self.min_saving is None else [f"min_saving={self.min_saving}"]))


@dataclass(frozen=True)
class Patience:
    """How long to wait for a lock, and how often."""

    seconds: float = 3.0
    attempts: int = 10


@dataclass(frozen=True)
class Size:
    bytes: int
    # The part that is in SQLite's free pages, which VACUUM gives back with or without ztext.
    free_bytes: int = 0
    # What VACUUM also gives back from inside the pages of the tables that a plan leaves alone.
    loose_bytes: int = 0

    @property
    def vacuum_bytes(self) -> int:
        return self.free_bytes + self.loose_bytes


@dataclass(frozen=True)
class Named:
    schema_name: str
    table_name: str
    column_name: str

    @property
    def table_label(self) -> str:
        return self.table_name if self.schema_name in ("main", "public") else f"{self.schema_name}.{self.table_name}"

    @property
    def label(self) -> str:
        return f"{self.table_label}.{self.column_name}"

    @property
    def table_sql(self) -> str:
        return f"{quote(self.schema_name)}.{quote(self.table_name)}"


@dataclass(frozen=True)
class CompressedColumn(Named):
    """A row of `ztext_columns`."""

    model: str


@dataclass(frozen=True)
class PlannedColumn(Named):
    """A row of `ztext_shrink_plan`."""

    action: str
    model_group: str | None
    bytes_now: int
    bytes_after: int
    reason: str
    # What PostgreSQL needs to carry this row out later.
    details: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def saving(self) -> int:
        return self.bytes_now - self.bytes_after


class Database(Protocol):
    """In each method, an empty list of tables stands for all of them."""

    def size(self, plan: Sequence[PlannedColumn] | None = None) -> Size:
        """It looks for `loose_bytes` only if it is given a plan."""

    def plan(self, tables: Sequence[str], options: Options) -> list[PlannedColumn]: ...

    def columns(self, tables: Sequence[str]) -> list[CompressedColumn]: ...

    def models(self) -> dict[str, int]:
        """The size of each trained model."""

    def verify(self, column: CompressedColumn) -> int: ...

    def require_rights(self, function: str) -> None:
        """Fails unless the user may call this function to change the database."""

    def require_room(self, chosen: Sequence[PlannedColumn]) -> str:
        """Fails unless the disk has room for converting these columns. Says what the conversion needs."""

    def shrink(self, chosen: Sequence[PlannedColumn], tables: Sequence[str], options: Options, vacuums: bool) -> int:
        """Converts the columns that the plan for `tables` has chosen, with a progress bar. Returns their number."""

    def disable(self, tables: Sequence[str]) -> int: ...

    def split(self, script: str) -> list[str]:
        """The statements of a script."""

    def recorded_statements(self) -> list[str]: ...

    def try_statements(
        self, statements: Sequence[str], chosen: Sequence[PlannedColumn], options: Options, scratch: str | None
    ) -> tuple[list[Outcome], list[Outcome]]:
        """Tries statements on an empty copy of the schema: as it is, and with the chosen columns converted."""


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def readable(size: float) -> str:
    """A size in PostgreSQL's units, where a kB is 1,024 bytes."""
    for unit in ["bytes", "kB", "MB", "GB"]:
        if abs(size) < 1024:
            return f"{size:.0f} {unit}" if unit in ("bytes", "kB") else f"{size:.1f} {unit}"
        size /= 1024
    return f"{size:.1f} TB"


def require_free_space(needs: Sequence[tuple[Path, int]]) -> None:
    """Fails unless each folder has so many bytes free. The needs of folders on one disk add up."""
    for folder, _ in needs:
        needed = sum(size for other, size in needs if other.stat().st_dev == folder.stat().st_dev)
        free = shutil.disk_usage(folder).free
        if free < needed:
            raise Failure(f"the disk of {folder} has {readable(free)} free, and this needs about {readable(needed)}")
