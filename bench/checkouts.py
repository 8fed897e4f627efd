"""`python -m bench.checkouts OTHER`: this checkout against another, on the same days under a work limit."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import click

import trptw_cp as trptw
from bench.days import generated
from bench.tables import table

HERE = Path(__file__).resolve().parents[1]
Result = dict[str, Any]

_FIRST_DAY = generated(12, 0)
_DAYS = [
    generated(20, 1),
    generated(50, 2),
    generated(100, 3),
    generated(300, 4),
    generated(1000, 5),
    generated(30, 6, "breaks", "second_windows", "capacities"),
    generated(80, 7, "overbooked", "mixed_shifts"),
    generated(200, 8, "breaks", "second_windows", "capacities"),
]


@click.command(context_settings={"show_default": True, "max_content_width": 110})
@click.argument("other", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.argument("files", metavar="[DAY]...", nargs=-1, type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.option("--work-limit", type=click.FloatRange(0, min_open=True), default=2, help="For each solve.")
@click.option("--rounds", type=click.IntRange(1), default=3, help="Turns that each checkout takes at the days.")
@click.option("--compilations", type=click.IntRange(0), default=1, help="Turns that each takes with an empty cache.")
def main(other: Path, files: Sequence[Path], work_limit: float, rounds: int, compilations: int) -> None:
    """Compare results and processor time with the checkout OTHER, on these days or else on eight generated ones.

    Ratios are this checkout's time over the other's. "Work" is the method's counts and its series of costs and bounds.
    """
    with tempfile.TemporaryDirectory() as scratch:
        first = _written(_FIRST_DAY.instance, Path(scratch, "first.json"))
        paths = files or [_written(day.instance, Path(scratch, f"{n}.json")) for n, day in enumerate(_DAYS)]
        cache, compiling = {}, []
        for turn in range(compilations):
            cache = {"NUMBA_CACHE_DIR": str(Path(scratch, f"cache-{turn}"))}
            ours, theirs = _in_turn(other, turn, [first, first], work_limit, cache)
            compiling.append([cold["seconds"] - warm["seconds"] for cold, warm in (ours, theirs)])
        # The first day only loads the solver.
        turns = [_in_turn(other, turn, [first, *paths], work_limit, cache) for turn in range(rounds)]
    by_day = [[(ours[n], theirs[n]) for ours, theirs in turns] for n in range(1, len(paths) + 1)]
    names = [file.name for file in files] or [day.name for day in _DAYS]
    header = ["Day", "Plan", "Bound", "Work", "Cost here", "Cost there", "Seconds there", "Ratio (least to most)"]
    click.echo(table(header, [_row(name, pairs) for name, pairs in zip(names, by_day, strict=True)]))
    by_round = [geometric_mean(map(_ratio, pairs)) for pairs in zip(*by_day, strict=True)]
    click.echo(f"\nProcessor time, geometric mean over the days: {_spread(by_round)}")
    if compiling:
        ratios, there = [ours / theirs for ours, theirs in compiling], median(theirs for _, theirs in compiling)
        click.echo(f"First compilation: {_spread(ratios)} of {there:.1f} processor seconds")


def _written(day: trptw.Instance, path: Path) -> Path:
    trptw.write(day, path)
    return path


def _in_turn(other: Path, turn: int, paths: list[Path], limit: float, cache: dict[str, str]) -> list[list[Result]]:
    """Ours and theirs. They take turns at going first, so that a drift in the machine's speed favours neither."""
    order = -1 if turn % 2 else 1
    return [_run(checkout, paths, limit, cache) for checkout in (HERE, other)[::order]][::order]


def _run(checkout: Path, paths: list[Path], limit: float, cache: dict[str, str]) -> list[Result]:
    command = [sys.executable, "-P", "-B", str(HERE / "bench" / "checkout_worker.py"), str(limit), *map(str, paths)]
    done = subprocess.run(command, env={**os.environ, **cache, "PYTHONPATH": str(checkout)}, stdout=subprocess.PIPE)
    if done.returncode:
        raise click.ClickException(f"{checkout} failed with status {done.returncode}.")
    answer = json.loads(done.stdout)
    if Path(answer["package"]).parent != checkout:
        raise click.ClickException(f"{checkout} holds no trptw_cp. Give the top folder of a checkout.")
    return answer["results"]


def _row(name: str, pairs: list[tuple[Result, Result]]) -> list[object]:
    def verdict(part: str) -> str:
        if any(result[part] != side[0][part] for side in zip(*pairs, strict=True) for result in side):
            return "**does not repeat**"
        return "same" if pairs[0][0][part] == pairs[0][1][part] else "**differs**"

    seconds = median(theirs["seconds"] for _, theirs in pairs)
    costs = [result["cost"] for result in pairs[0]]
    return [name, *map(verdict, ("plan", "bound", "work")), *costs, f"{seconds:.2f}", _spread([*map(_ratio, pairs)])]


def _ratio(pair: tuple[Result, Result]) -> float:
    return pair[0]["seconds"] / pair[1]["seconds"]


def _spread(ratios: list[float]) -> str:
    return f"{median(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})"


if __name__ == "__main__":
    main(prog_name="python -m bench.checkouts")
