"""Draws the chart of look-ups a second against the size of the cache."""

import importlib
from collections.abc import Mapping
from pathlib import Path

# Only `make bench` installs these, so mypy must not look for them.
pyplot = importlib.import_module("matplotlib.pyplot")
ticker = importlib.import_module("matplotlib.ticker")

# Look-ups a second, by the size of the cache as a share of the plain size.
Curve = dict[float, float]

# The text stays text, and the file has the same ids in each run.
pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "ztext"})


def draw(path: Path, key_count: int, hosts: Mapping[str, tuple[int, Curve, Curve]]) -> None:
    """`hosts` gives each database's plain size in bytes, the curve of plain text, and that of ztext."""
    figure = pyplot.figure(figsize=(9, 3.4), layout="constrained")
    figure.suptitle(f"Look-ups a second among {key_count:,} URL keys")
    for number, (name, (size, plain, coded)) in enumerate(hosts.items(), 1):
        axes = figure.add_subplot(1, len(hosts), number)
        for label, curve, colour in [("ztext", coded, "#0b62c4"), ("Plain text", plain, "#777777")]:
            axes.plot(list(curve), list(curve.values()), marker="o", color=colour, label=label)
        axes.set_title(name)
        axes.set_xlabel(f"Memory, as a share of the plain {size / 2**30:.1f} GB")
        axes.set_xticks(list(plain))
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_formatter(ticker.PercentFormatter(1))
        axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="upper left")
    figure.savefig(path, metadata={"Date": None})
