"""How the paper's methods are measured: on one worker, under a work limit, so that a run repeats on any machine."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import trptw_cp as trptw
from bench.days import Day, public
from bench.lab import Lab
from bench.tables import table
from trptw_cp.batch.days import read_reference
from trptw_cp.batch.indicators import HEADER, Score, indicator_rows
from trptw_cp.batch.trials import warm_up


@dataclass(frozen=True)
class Contender:
    """A method, which starts from the plan of `start` if that names one. `pace` serves only the estimates of --list."""

    spec: str
    pace: float  # seconds for each job
    limit: float = 60
    start: str = ""
    on_the_clock: bool = False  # the limit is in seconds, not in work

    @property
    def name(self) -> str:
        return f"{self.spec} after {self.start}" if self.start else self.spec


def contest(lab: Lab, days: Iterable[Day], contenders: Sequence[Contender]) -> list[Score]:
    """Each contender's result on each day. Its `seconds` are those of the processor."""
    scores = []
    for day in days:
        for one in contenders:
            limit = one.limit * lab.time_scale
            limits = {"time_limit" if one.on_the_clock else "work_limit": limit}
            run = partial(lab.solvers.call, _solve, day.instance, one, limits, patience=10 * limit + 60)
            label = f"one worker, {limit:g} {'s' if one.on_the_clock else 'of work'}"
            scores.append(lab.measure(day, one.name, label, min(limit, one.pace * day.jobs), run))
    return [score for score in scores if score]


def _solve(instance: trptw.Instance, contender: Contender, limits: dict[str, Any]) -> Score:
    for spec in filter(None, (contender.start, contender.spec)):
        warm_up(spec)
    began = time.process_time()
    start = trptw.solve(instance, contender.start, workers=1, **limits) if contender.start else None
    plan = trptw.solve(instance, contender.spec, workers=1, start_from=start, **limits)
    return replace(Score.of("", contender.name, plan), seconds=time.process_time() - began)


def gotic(lab: Lab) -> dict[str, Day]:
    """The public days, smallest first, by the paper's names: technicians, skills, jobs and number."""
    return {day.name.removeprefix("gotic_").replace("_05_", "_5_"): day for day in public(lab.data / "gotic")}


def either(lab: Lab, days: Sequence[Day], sample: slice) -> Sequence[Day]:
    """The sample of the days, or all of them under --full."""
    return lab.sample(days if lab.full else days[sample])


def indicators(scores: Sequence[Score], days: Iterable[Day]) -> str:
    return table(HEADER, indicator_rows(scores, {day.name: day.best for day in days if day.best}))


def reaches_lp_bound(lab: Lab, scores: Sequence[Score]) -> list[bool]:
    """For each run of `cg`, whether it converged to the reference's value."""
    expected = read_reference(
        lab.data / "gotic" / "reference.csv", [day.name for day in gotic(lab).values()], "lp_bound"
    )
    return [abs(score.stats.get("lp_bound", -1) - expected[score.day]) <= 0.01 for score in scores]
