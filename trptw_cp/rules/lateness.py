"""Work may start after the last window closes, at a price."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from trptw_cp.basics.errors import Fault, owner_name
from trptw_cp.basics.units import UNLIMITED, to_thousandths
from trptw_cp.rules.kinds import limits, pay, rate, thousandths
from trptw_cp.rules.rule import Field, Hours, Rule, Table, Trip
from trptw_cp.rules.subjects import Job, Roster
from trptw_cp.rules.under_way import narrowing_of


def start_windows(job: Job) -> list[tuple[int, int]]:
    """When the work may start, lateness included, in thousandths and sorted."""
    if narrowed := narrowing_of(job).windows:
        return list(narrowed)
    windows = [(to_thousandths(opens), to_thousandths(closes)) for opens, closes in job.windows]
    if job.late and windows:
        opens, closes = last = max(windows, key=lambda window: window[1])
        windows.remove(last)
        windows.append((opens, UNLIMITED if job.late.minutes is None else closes + to_thousandths(job.late.minutes)))
    return sorted(windows) or [(0, UNLIMITED)]


def lateness_price(job: Job) -> float:
    return job.late.cost_per_hour if job.late else 0


def due(job: Job) -> float:
    return max(closes for _, closes in job.windows)


def _faults(roster: Roster) -> Iterator[Fault]:
    for job in roster.instance.jobs:
        if job.late and not job.windows:
            yield Fault("the job has no window to be late for. Give it one.", owner_name("job", job.id), "late")


def _most_cost(roster: Roster) -> float:
    last = roster.origin + roster.horizon
    priced = [job for job in roster.instance.jobs if lateness_price(job)]
    latest = (min(max(closes for _, closes in start_windows(job)), last) / 1000 - due(job) for job in priced)
    return sum(lateness_price(job) * max(late, 0) for job, late in zip(priced, latest, strict=True)) / roster.hour


def _rates(roster: Roster) -> np.ndarray:
    """A job's lateness counts once, on its first visit."""
    rates = thousandths([lateness_price(job) for job in roster.visits])
    rates[len(roster.instance.jobs) :] = 0
    return rates


def _charges(trip: Trip, hours: Hours) -> Iterator[tuple[str, Fraction]]:
    for job, start in zip(trip.jobs, hours.starts, strict=True):
        if lateness_price(job) and start > to_thousandths(due(job)):
            yield "lateness", pay(trip, start - to_thousandths(due(job)), lateness_price(job)) / job.people


_WORDS = {
    "minutes": "max late,max lateness,may be late,grace",
    "cost_per_hour": "late cost,late fee,lateness cost,late rate",
}

RULE = Rule(
    "late",
    fields=[Field("job", "late", rate(), "How long after its last window it may start, at what price.", _WORDS)],
    faults=_faults,
    most_cost=_most_cost,
    tables=[
        Table("late_rate", "job", "per_hour", _rates, 0),
        Table(
            "late_from",
            "job",
            "time",
            lambda r: limits((due(j) if lateness_price(j) else None for j in r.visits), r.origin),
        ),
    ],
    timed_charges=_charges,
)
