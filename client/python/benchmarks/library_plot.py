"""Plots the library's models that are proved against time, in all and by family, as SVG.

Each TABLE is LABEL=FILE, with the CSV file of library.py or library_in_solver.py.
"""

import argparse
import csv
from pathlib import Path
from typing import Any

from matplotlib import pyplot, ticker

FIRST_SECONDS, LAST_SECONDS = 0.03, 10.5
COLOURS = ("#0072b2", "#009e73", "#d55e00", "#777777")


def draw(axes: Any, title: str, tables: dict[str, list[dict[str, str]]]) -> None:
    count = max(map(len, tables.values()))
    for (label, rows), colour in zip(tables.items(), COLOURS, strict=False):
        times = sorted(float(row["seconds"]) for row in rows if row["verdict"] == "proved")
        taken = sum(row["verdict"] != "refused" for row in rows)
        axes.step(
            [min([FIRST_SECONDS, *times]), *times, LAST_SECONDS],
            [*range(len(times) + 1), len(times)],
            where="post",
            color=colour,
            label=f"{label}: {len(times)} of {taken}",
        )
    axes.set(xscale="log", xlim=(FIRST_SECONDS, LAST_SECONDS), ylim=(-0.03 * count, 1.03 * count))
    axes.set_title(f"{title} ({count})", fontsize=9, loc="left")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_locator(ticker.FixedLocator([0, count]))
    axes.spines[["top", "right"]].set_visible(False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("tables", nargs="+", metavar="TABLE")
    given = parser.parse_args()
    tables = {}
    for label, _, path in (each.rpartition("=") for each in given.tables):
        tables[label] = list(csv.DictReader(Path(path).read_text().splitlines()))
    families = sorted({row["family"] for rows in tables.values() for row in rows})
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 8})
    figure = pyplot.figure(figsize=(10, 3.8), layout="constrained")
    grid = figure.add_gridspec(3, 3 + -(-len(families) // 3))
    whole = figure.add_subplot(grid[:, :3])
    draw(whole, "All models", tables)
    whole.yaxis.set_major_locator(ticker.MultipleLocator(25))
    whole.set(xlabel="Seconds for each model, on one thread", ylabel="Models proved optimal")
    whole.legend(loc="upper left", frameon=False)
    for k, family in enumerate(families):
        own = {label: [r for r in rows if r["family"] == family] for label, rows in tables.items()}
        draw(figure.add_subplot(grid[k % 3, 3 + k // 3]), family.replace("_", " "), own)
    figure.savefig(given.output, metadata={"Date": None} if given.output.suffix == ".svg" else None)


if __name__ == "__main__":
    main()
