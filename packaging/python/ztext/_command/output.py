"""Prints plans, sizes and findings for a person to read."""

from __future__ import annotations

import re
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import Any

import click

from .database import CompressedColumn, PlannedColumn, Size, readable
from .statements import Finding

# A plan lists this many of the columns that it leaves alone, and a note names this many of its columns.
LISTED_COLUMNS = 8
NAMED_COLUMNS = 3
MAX_STATEMENT_LENGTH = 400


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def progress_bar(steps: int, label: str) -> Any:
    """A bar on standard error. Its `update` takes a number of steps, and the name of the current one."""
    return click.progressbar(
        length=steps, label=label, show_eta=False, item_show_func=lambda name: name, file=sys.stderr
    )


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], numeric: range) -> None:
    """Prints aligned columns. Those at the positions in `numeric` are aligned on the right."""
    widths = [max(map(len, cells)) for cells in zip(header, *rows, strict=True)]
    for row in [header, *rows]:
        cells = [cell.rjust(widths[at]) if at in numeric else cell.ljust(widths[at]) for at, cell in enumerate(row)]
        click.secho("  ".join(cells).rstrip(), bold=row is header)


def print_item(text: str) -> None:
    width = max(60, min(120, shutil.get_terminal_size((120, 0)).columns))
    click.echo(textwrap.fill(text, width, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False))


def by_saving(plan: Sequence[PlannedColumn]) -> list[PlannedColumn]:
    return sorted(plan, key=lambda column: (column.action != "compress", -column.saving, -column.bytes_now))


def plan_as_json(plan: Sequence[PlannedColumn], size: Size) -> dict[str, object]:
    columns = [{name: value for name, value in vars(column).items() if name != "details"} for column in by_saving(plan)]
    return {
        "database_bytes": size.bytes,
        "free_bytes": size.vacuum_bytes,
        "saving_bytes": sum(column.saving for column in plan),
        "columns": columns,
    }


def print_plan(plan: Sequence[PlannedColumn], size: Size, shows_all: bool) -> None:
    chosen = [column for column in by_saving(plan) if column.action == "compress"]
    left = [column for column in by_saving(plan) if column.action != "compress"]
    if chosen:
        print_savings(chosen)
        print_prices(chosen)
    if left:
        click.echo("Left as they are:")
        shown = left if shows_all else left[:LISTED_COLUMNS]
        for column in shown:
            print_item(f"{column.label} ({readable(column.bytes_now)}): {column.reason}")
        if len(shown) < len(left):
            print_item(f"And {count(len(left) - len(shown), 'smaller column')}, which `ztext plan --all` lists.")
        click.echo()
    saving = sum(column.saving for column in chosen)
    after = size.bytes - size.vacuum_bytes - saving
    if not chosen:
        click.echo(f"Nothing is worth compressing. The database takes {readable(size.bytes)}.")
    else:
        share = f"{1 - after / size.bytes:.0%} less"
        click.secho(
            f"The database would go from {readable(size.bytes)} to about {readable(after)}: {share}.", bold=True
        )
    if size.vacuum_bytes > size.bytes / 100:
        click.echo(f"VACUUM alone would give back at least {readable(size.vacuum_bytes)} of free space.")


def print_savings(chosen: Sequence[PlannedColumn]) -> None:
    def sizes(columns: Sequence[PlannedColumn]) -> list[str]:
        now = sum(column.bytes_now for column in columns)
        after = sum(column.bytes_after for column in columns)
        return [readable(now), readable(after), readable(now - after)]

    rows = [[column.label, *sizes([column]), str(column.model_group)] for column in chosen]
    models = {column.model_group for column in chosen}
    total = [f"Total, {count(len(chosen), 'column')}", *sizes(chosen), count(len(models), "model")]
    print_table(["Column", "Now", "After", "Saving", "Model"], [*rows, total], numeric=range(1, 4))
    click.echo()


def print_prices(chosen: Sequence[PlannedColumn]) -> None:
    """Prints each sentence of the reasons once, with the columns that it is about."""
    columns: dict[str, list[str]] = {}
    for column in chosen:
        # The first sentence gives the saving, which the table has shown.
        for sentence in re.split(r"(?<=\.) (?=[A-Z])", column.reason)[1:]:
            columns.setdefault(sentence, []).append(column.label)
    click.echo("What changes:")
    for sentence, labels in sorted(columns.items(), key=lambda item: -len(item[1])):
        names = ", ".join(labels[:NAMED_COLUMNS])
        if len(labels) == len(chosen) > 1:
            names = "Each column"
        elif len(labels) > NAMED_COLUMNS:
            names += f" and {len(labels) - NAMED_COLUMNS} more"
        print_item(f"{names}: {sentence}")
    click.echo()


def change(before: Size, after: Size) -> str:
    return f"The database went from {readable(before.bytes)} to {readable(after.bytes)}."


def print_status(columns: Sequence[CompressedColumn], models: dict[str, int], size: Size) -> None:
    if columns:
        print_table(["Column", "Model"], [[column.label, column.model] for column in columns], numeric=range(0))
        click.echo()
    if models:
        users = [column.model for column in columns]
        rows = [[model, readable(model_bytes), str(users.count(model))] for model, model_bytes in models.items()]
        print_table(["Trained model", "Size", "Columns"], rows, numeric=range(1, 3))
        click.echo()
    click.echo(f"The database takes {readable(size.bytes)}, and has {count(len(columns), 'compressed column')}.")


def print_findings(findings: Sequence[Finding], column_count: int) -> None:
    for finding in sorted(findings, key=lambda finding: not finding.is_problem):
        if finding.verdict != "fine":
            click.secho(f"{finding.verdict.capitalize()}: {finding.cause}", bold=finding.is_problem)
            print_item(textwrap.shorten(finding.statement, MAX_STATEMENT_LENGTH, placeholder=" ..."))
    verdicts = [finding.verdict for finding in findings]
    click.echo(
        f"Of {count(len(findings), 'statement')}, with {count(column_count, 'more column')} compressed: "
        f"{verdicts.count('would fail')} would fail, {verdicts.count('would lose an index')} would lose an index, "
        f"{verdicts.count('fine')} fine, {verdicts.count('not tried')} not tried."
    )
