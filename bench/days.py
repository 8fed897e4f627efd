"""The days that suites run on: public files with their reference values, and generated ones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import trptw_cp as trptw
from trptw_cp.batch.days import find_days, read_reference
from trptw_cp.batch.trials import fingerprint


@dataclass(frozen=True)
class Day:
    """`best` is the best cost known beforehand, without the stand-in penalties of that plan's `unserved` jobs.

    `provable` says that a proof is likely to end trptw's run early.
    """

    name: str
    make: Callable[[], trptw.Instance]
    path: Path | None = None
    best: float | None = None
    provable: bool = False
    unserved: int = 0

    @cached_property
    def instance(self) -> trptw.Instance:
        return self.make()

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.instance)

    @property
    def jobs(self) -> int:
        return len(self.instance.jobs)


@cache
def public(folder: Path) -> tuple[Day, ...]:
    """The days of a folder, smallest first, so that every n-th of them is a fair sample."""
    paths = find_days([folder])
    reference = folder / "reference.csv"
    counted = reference.exists() and "unserved" in reference.read_text().partition("\n")[0]
    best = read_reference(reference, paths, "cost" if counted else "best") if reference.exists() else {}
    unserved = read_reference(reference, paths, "unserved") if counted else {}
    provable = folder.name in ("gotic", "gotic_opl", "hard")
    days = [
        Day(
            name,
            partial(trptw.read, path),
            path,
            best.get(name, _solution_cost(path)),
            provable,
            int(unserved.get(name, 0)),
        )
        for name, path in paths.items()
    ]
    return tuple(sorted(days, key=lambda day: day.jobs))


def named(folder: Path, name: str) -> Day:
    return {day.name: day for day in public(folder)}[name]


def generated(jobs: int, seed: int, *features: str, provable: bool = False, **recipe: Any) -> Day:
    traits = [recipe["trade"]] if "trade" in recipe else []
    traits += [feature.replace("_", " ") for feature in features]
    traits += [f"{recipe['penalties']} penalties"] if "penalties" in recipe else []
    make = partial(trptw.generate, jobs, seed=seed, features=features, **recipe)
    return Day(", ".join([f"{jobs:,} jobs", *traits, f"seed {seed}"]), make, provable=provable)


def _solution_cost(path: Path) -> float | None:
    """Recomputed from the routes, since the stated costs are in various units."""
    solution = path.with_suffix(".sol")
    return trptw.read_plan(solution, trptw.read(path)).cost if solution.exists() else None
