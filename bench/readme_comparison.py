"""`python -m bench.readme_comparison`: the README's table and plot of three methods by size of day."""

import csv
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import click
from matplotlib.figure import Figure

from bench.days import public
from bench.tables import table

METHODS = {"routing": "#8c8c8c", "cg": "#d9822b", "auto": "#1f6fb2"}
SIZES = (20, 40, 50, 80, 100)
_PATH = click.Path(path_type=Path)

Run = dict[str, str]  # a row of the file that `trptw compare` writes
Runs = dict[tuple[int, str], list[Run]]  # by jobs and method


@click.command(context_settings={"show_default": True})
@click.option("--data", type=_PATH, default="data", help="Holds gotic/.")
@click.option("--results", type=_PATH, default="bench/results/by-size", help="Where the finished runs are kept.")
@click.option("--picture", type=_PATH, default="docs/methods-by-size.png")
@click.option("--days", "count", type=click.IntRange(1), default=3, help="Of each size, evenly spread.")
@click.option("--seconds", type=click.FloatRange(0, min_open=True), default=15, help="For each run, on one thread.")
def main(data: Path, results: Path, picture: Path, count: int, seconds: float) -> None:
    """Run `trptw compare` on public days of each size, print the table and draw the plot."""
    paths = []
    for size in SIZES:
        days = [day for day in public(data / "gotic") if day.jobs == size]
        paths += [days[(2 * number + 1) * len(days) // (2 * count)].path for number in range(count)]
    results.mkdir(parents=True, exist_ok=True)
    output = results / "runs.csv"
    options = ["--reference", data / "gotic" / "reference.csv", "--time-limit", seconds, "-o", output]
    options += [word for method in METHODS for word in ("--method", method)]
    command = [sys.executable, "-m", "trptw_cp", "compare", *dict.fromkeys(paths), *options]
    if status := subprocess.run(list(map(str, command)), stdout=sys.stderr, check=False).returncode:
        sys.exit(status)
    runs = read_runs(output)
    click.echo(by_size(runs))
    plot(runs, seconds).savefig(picture, dpi=130)


def read_runs(path: Path) -> Runs:
    runs: Runs = defaultdict(list)
    with path.open(encoding="utf-8-sig", newline="") as file:
        for run in csv.DictReader(file):
            runs[int(run["served"]) + int(run["outsourced"]), run["method"]].append(run)
    return runs


def _failed(run: Run) -> bool:
    return float(run["penalty_cost"]) > float(run["best_known"])


def _gap(runs: list[Run]) -> float | None:
    """In per cent. One penalty would swamp the mean, so Fails are counted apart."""
    gaps = [100 * float(run["gap_to_best"]) for run in runs if not _failed(run)]
    return fmean(gaps) if gaps else None


def _shortfall(runs: list[Run]) -> float | None:
    """How far the bound is below the optimum, in per cent."""
    if not all(run["lower_bound"] for run in runs):
        return None
    return fmean(100 - 100 * float(run["lower_bound"]) / float(run["best_known"]) for run in runs)


def by_size(runs: Runs) -> str:
    def cell(own: list[Run]) -> str:
        gap, fails = _gap(own), sum(map(_failed, own))
        proven = sum(run["status"] == "optimal" for run in own)
        parts = [] if gap is None else [f"{gap:.2f}%"]
        return ", ".join(parts + [f"{fails} Fail"] * bool(fails) + [f"{proven} of {len(own)} proven"] * bool(proven))

    rows = [[size, *(cell(runs[size, method]) for method in METHODS)] for size in sorted({size for size, _ in runs})]
    return table(["Jobs", *(f"`{method}`" for method in METHODS)], rows)


def plot(runs: Runs, seconds: float) -> Figure:
    figure, sizes = Figure(figsize=(8, 3.6), layout="constrained"), sorted({size for size, _ in runs})
    axes = figure.subplots()
    for offset, (method, colour) in enumerate(METHODS.items(), -1):
        for measure, sign, alpha in ((_gap, 1, 1.0), (_shortfall, -1, 0.45)):
            figures = {at: value for at, size in enumerate(sizes) if (value := measure(runs[size, method])) is not None}
            places, heights = [at + 0.28 * offset for at in figures], [sign * value for value in figures.values()]
            bars = axes.bar(places, heights, 0.26, color=colour, alpha=alpha, label=method if sign > 0 else None)
            labels = [f"{value:.1f}" if value or sign > 0 else "" for value in figures.values()]
            axes.bar_label(bars, labels, fontsize=8)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set_xticks(range(len(sizes)), [f"{size} jobs" for size in sizes])
    axes.set_ylabel("Per cent from the optimum")
    axes.set_title(f"Plans above the optimum and bounds below it, within {seconds:g} s on one thread", fontsize=10)
    axes.use_sticky_edges = False
    axes.margins(y=0.15)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, loc="outside right center")
    return figure


if __name__ == "__main__":
    main()
