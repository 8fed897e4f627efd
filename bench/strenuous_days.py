"""Days at the edge of what is accepted, on each of which some step would grow out of bounds if nothing stopped it."""

from collections.abc import Callable
from functools import partial
from itertools import combinations, islice, pairwise
from typing import Any

import trptw_cp as trptw

_SHIFT = 480, 1020
_TIES = "hourly_pay", "links", "overtime", "two_person_jobs"


def narrow_breaks(breaks: int, technicians: int = 1, jobs: int = 30, windows: int = 100) -> trptw.Instance:
    """Paid hours, and breaks that may start only in the first six seconds of a half minute."""
    opens = [490 + number * (440 // breaks) for number in range(breaks)]
    rests = [trptw.Break(windows=_slits(first, 0.5, windows), duration=5) for first in opens]
    return trptw.Instance(_crew(technicians, cost_per_hour=30, breaks=rests), _jobs(jobs))


def many_breaks(technicians: int, jobs: int) -> trptw.Instance:
    rests = [trptw.Break((490 + 16 * number, 520 + 16 * number), 2) for number in range(31)]
    return trptw.Instance(_crew(technicians, cost_per_hour=30, breaks=rests), _jobs(jobs))


def narrow_windows(technicians: int, jobs: int, cost_per_hour: float = 0) -> trptw.Instance:
    return trptw.Instance(_crew(technicians, cost_per_hour=cost_per_hour), _jobs(jobs, windows=_slits(490, 5, 100)))


def dense_links(technicians: int = 30, jobs: int = 500, group: int = 25) -> trptw.Instance:
    """Each job of a group comes after all those before it, as far as 5,000 links go."""
    work = _jobs(jobs)
    pairs = (pair for first in range(0, jobs, group) for pair in combinations(work[first : first + group], 2))
    links = [trptw.Link(first.id, then.id, (0, None)) for first, then in islice(pairs, 5000)]
    return trptw.Instance(_crew(technicians), work, links=links)


def one_chain(technicians: int, jobs: int) -> trptw.Instance:
    """No job starts before the one before it has started."""
    work = _jobs(jobs)
    links = [trptw.Link(first.id, then.id, (0, None), "start") for first, then in pairwise(work)]
    return trptw.Instance(_crew(technicians), work, links=links)


def large_teams(technicians: int, jobs: int) -> trptw.Instance:
    return trptw.Instance(_crew(technicians, cost_per_hour=30), _jobs(jobs, people=10))


def one_route(jobs: int) -> trptw.Instance:
    crew = [trptw.Technician("T0", trptw.Place(x=0, y=0), shift=(0, 20 * jobs), cost_per_hour=30)]
    return trptw.Instance(crew, _jobs(jobs))


def tied_and_paid(jobs: int, *features: str) -> trptw.Instance:
    return trptw.generate(jobs, trade="repair", features=[*_TIES, *features])


def _slits(first: float, apart: float, count: int) -> list[tuple[float, float]]:
    return [(first + number * apart, first + number * apart + 0.1) for number in range(count)]


def _crew(count: int, **rules: Any) -> list[trptw.Technician]:
    return [trptw.Technician(f"T{n}", trptw.Place(x=n % 40, y=0), shift=_SHIFT, **rules) for n in range(count)]


def _jobs(count: int, **rules: Any) -> list[trptw.Job]:
    return [trptw.Job(f"J{n}", trptw.Place(x=n % 97, y=n // 97), duration=10, **rules) for n in range(count)]


LARGEST = "8,000 jobs, paid and tied"
# Each with its time limit.
DAYS: dict[str, tuple[Callable[[], trptw.Instance], float]] = {
    "3 breaks of 100 windows": (partial(narrow_breaks, 3), 2),
    "8 breaks of 100 windows": (partial(narrow_breaks, 8), 2),
    "8 breaks of 100 windows, 20 technicians": (partial(narrow_breaks, 8, 20, 400), 2),
    "31 breaks, 20 technicians": (partial(many_breaks, 20, 400), 2),
    "400 jobs of 100 windows": (partial(narrow_windows, 20, 400), 2),
    "400 jobs of 100 windows, paid": (partial(narrow_windows, 20, 400, 30), 2),
    "5,000 links among 500 jobs": (dense_links, 2),
    "one chain of 3,000 jobs": (partial(one_chain, 200, 3000), 2),
    "200 jobs for 10 people": (partial(large_teams, 100, 200), 2),
    "one paid route of 1,500 jobs": (partial(one_route, 1500), 2),
    "4,000 jobs, paid, tied and overbooked": (partial(tied_and_paid, 4000, "overbooked"), 5),
    LARGEST: (partial(tied_and_paid, 8000), 10),
}
