"""Whether another reading of cut (10) gives the paper's Table 2."""

import math
from collections.abc import Iterator
from functools import partial

import trptw_cp as trptw
from bench.days import Day
from bench.lab import Lab
from bench.paper import gotic
from bench.solvers import TRPTW
from bench.tables import mean, table
from trptw_cp.backends.compact.linear import Flows, LinearModel
from trptw_cp.backends.compact.milp import lp_bound
from trptw_cp.backends.compact.network import HOME
from trptw_cp.batch.indicators import Score, percent
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.budget import Budget

_GROUPS = ("3_1_10", "3_5_10", "5_5_20", "8_3_20", "15_20_40")
_DAYS_IN_A_GROUP = 4


class AlsoAtHome(LinearModel):
    """The same cut on the arcs between a home and a job. It is not valid: it bars every route of one job."""

    def _cut_two_cycles(self, flows: Flows) -> None:
        super()._cut_two_cycles(flows)
        for job in [head for tail, head in flows if tail == HOME]:
            others = [(-1, columns) for (tail, head), columns in flows.items() if head == HOME and tail != job]
            self._row(-math.inf, 0, (1, flows[HOME, job]), *others)


class UpToTheVisit(LinearModel):
    """The two arcs between two jobs carry no more than the visit to either. That implies a sum over technicians."""

    def _cut_two_cycles(self, flows: Flows) -> None:
        super()._cut_two_cycles(flows)
        for job, other in [arc for arc in flows if HOME not in arc and arc[::-1] in flows]:
            onward = [(-1, columns) for (tail, head), columns in flows.items() if tail == job and head != other]
            self._row(-math.inf, 0, (1, flows[other, job]), *onward)


_READINGS = {
    "No cut": (LinearModel, False),
    "As printed": (LinearModel, True),
    "Also at home": (AlsoAtHome, True),
    "Up to the visit": (UpToTheVisit, True),
}


def readings(lab: Lab) -> Iterator[str]:
    """The three-index LP's mean gap under readings of cut (10), with all arcs and with impossible ones removed"""
    rows = []
    for group in _GROUPS:
        days = lab.sample([gotic(lab)[f"{group}_ex{number + 1}"] for number in range(_DAYS_IN_A_GROUP)])
        for removed in (False, True):
            means = [mean(gap for day in days for gap in _gap(lab, day, name, removed)) for name in _READINGS]
            if all(means):
                rows.append([group, "removed" if removed else "all", *(percent(gap, 1) for (gap,) in means)])
    yield table(["Group", "Arcs", *_READINGS], rows)


def _gap(lab: Lab, day: Day, reading: str, removed: bool) -> list[float]:
    run = partial(lab.solvers.call, _bound, day.instance, reading, removed, patience=600)
    score = lab.measure(day, TRPTW, f"three-index LP, {reading}, arcs removed: {removed}", day.jobs / 200, run)
    return [1 - score.lower_bound / day.best] if score and score.lower_bound is not None and day.best else []


def _bound(instance: trptw.Instance, reading: str, removed: bool) -> Score:
    problem, (model, cuts) = compile_problem(instance), _READINGS[reading]
    value = lp_bound(model(problem, "three-index", cuts), Budget(), removed)
    return Score("", TRPTW, lower_bound=None if value is None else value * problem.cost_unit / 1000)
