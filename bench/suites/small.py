"""Days of up to 100 jobs: plans and the root bound."""

import time
from collections.abc import Iterator
from functools import partial

import trptw_cp as trptw
from bench.days import generated, public
from bench.lab import Lab
from bench.solvers import PEERS, TRPTW
from bench.tables import (
    at_least,
    at_most,
    cheaper_by,
    cost_table,
    gap_table,
    gaps,
    mean,
    megabytes,
    plans,
    runs,
    share_of_travel,
    table,
    targets,
)
from trptw_cp.batch.days import read_reference
from trptw_cp.batch.indicators import Score


def public_days(lab: Lab) -> Iterator[str]:
    """The 171 public days at 5 s"""
    days = lab.sample(public(lab.data / "gotic"))
    scores = lab.race(days, [TRPTW, *PEERS], 5)
    best, ours = {day.name: day.best or 0 for day in days}, plans(scores)
    yield gap_table(scores, days)
    yield targets(
        at_least("Every plan valid", (not score.error for score in runs(scores))),
        at_least("No bound above the best known", ((score.lower_bound or 0) <= best[score.day] for score in ours)),
        at_most("Mean gap", mean(gaps(ours, days)), 0.0002, "{:.3%}"),
        at_most("Worst gap", gaps(ours, days), 0.01, "{:.2%}"),
        at_most("Memory", megabytes(ours), 500, "{:.0f} MB"),
    )


def largest_public_days(lab: Lab) -> Iterator[str]:
    """The 27 public days of 80 or 100 jobs at 2 s"""
    days = lab.sample([day for day in public(lab.data / "gotic") if day.jobs >= 80])
    scores = lab.race(days, [TRPTW, *PEERS], 2)
    yield gap_table(scores, days)
    yield targets(at_most("Mean gap", mean(gaps(plans(scores), days)), 0.0015, "{:.3%}"))


def extended_bound(lab: Lab) -> Iterator[str]:
    """The extended LP bound on the public and the hard days"""
    matches, seconds = [], []
    for folder in (lab.data / "gotic", lab.data / "hard"):
        days = lab.sample(public(folder))
        expected = read_reference(folder / "reference.csv", [day.name for day in days], "lp_bound")
        for day in days:
            run = partial(lab.solvers.call, _extended_bound, day.instance, lab.solvers.cores, patience=60)
            if score := lab.measure(day, TRPTW, "extended bound", day.jobs / 200, run):
                matches.append(score.lower_bound is not None and abs(score.lower_bound - expected[day.name]) <= 0.01)
                seconds.append(score.seconds)
    yield targets(at_least("Within 0.01 of the reference", matches), at_most("Longest time", seconds, 3, "{:.2f} s"))


def _extended_bound(instance: trptw.Instance, cores: int) -> Score:
    began = time.perf_counter()
    bound = trptw.lower_bound(instance, "extended", workers=cores)
    return Score("", TRPTW, lower_bound=bound, seconds=time.perf_counter() - began)


def every_rule(lab: Lab) -> Iterator[str]:
    """Generated 100-job days with breaks, second windows and capacities at 10 s"""
    days = lab.sample([generated(100, seed, "breaks", "second_windows", "capacities") for seed in (401, 402, 403)])
    peers = ["vroom", "ortools"]  # PyVRP has no breaks
    scores = lab.race(days, [TRPTW, *peers], 10)
    first_bounds = [
        next((at for at, _, bound in score.stats["history"] if bound and bound >= 0.9 * score.cost), float("inf"))
        for score in plans(scores)
    ]
    yield cost_table(scores, days, 10)
    certified = [[score.day, score.status, f"{share_of_travel(score):.2%}"] for score in plans(scores)]
    yield table(["Day", "Status", "Certified gap, of travel"], certified)
    yield targets(
        at_most("Time to a bound within 10%", first_bounds, 10, "{:.2f} s"),
        *(cheaper_by(0, scores, day, peers) for day in days),
    )
