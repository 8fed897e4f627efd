"""The paper's Tables 4 to 6: the quality of the matheuristics' plans."""

from collections.abc import Iterator, Sequence

from bench.days import Day
from bench.lab import Lab
from bench.paper import Contender, contest, either, gotic, indicators

_ORDERS = ("nbTec", "timeJob")
_ONE_BY_ONE = [Contender(f"greedy:bucket=1,order={order}", 0.0005) for order in _ORDERS]
_CONSTRUCTIONS = [
    *(Contender(f"greedy:bucket={size},order={order}", 0.015) for order in _ORDERS for size in (5, 10)),
    Contender("greedy:bucket=5,order=nbTec,fixing=at-most", 0.015),
    Contender("greedy:bucket=5,order=nbTec,fixing=at-most,keep_order=false", 0.04),
    Contender("greedy:algorithm=1", 0.06),
]
_AS_IN_THE_PAPER = "cg:pricer=labelling,near_misses=false,dives=0,parts=false,close_gap=false"
_LOCAL_SEARCHES = [
    *(
        Contender(f"{_AS_IN_THE_PAPER},primal={name}", 0.04, limit=20)
        for name in ("rmp_int_heur", "lag_heur", "lag_rins")
    ),
    Contender(_AS_IN_THE_PAPER, 0.08, limit=20),
    Contender("vnd:starts=1", 0.06, limit=3, start="greedy:bucket=5,order=nbTec"),
]
_MULTI_START = Contender("vnd", 0.3, limit=15)  # as slow as all the others together, so it is kept for Table 6
_LARGER = 50  # jobs
# The days that were published both as drawn and with a higher speed, which adds 10 to their number.
_TWINS = [(10, 50, 4), (10, 50, 5), (10, 50, 6), (15, 50, 4), (15, 50, 5), (15, 50, 6), (15, 80, 1), (15, 80, 2)]
_DATASETS = {"Slow, three skills": (3, 0), "Fast, three skills": (3, 10), "Fast, one skill": (1, 10)}


def _days(lab: Lab) -> Sequence[Day]:
    return either(lab, list(gotic(lab).values()), slice(10, None, 14))


def _contest(lab: Lab, days: Sequence[Day], contenders: Sequence[Contender]) -> Iterator[str]:
    """The paper says both "all instances" and "all the larger instances", so a whole set is shown both ways."""
    if scores := contest(lab, days, contenders):
        yield indicators(scores, days)
        larger = {day.name for day in days if day.jobs >= _LARGER}
        if len(days) == len(gotic(lab)):
            yield f"Of {_LARGER} jobs or more:\n\n{indicators([s for s in scores if s.day in larger], days)}"


def constructions(lab: Lab) -> Iterator[str]:
    """Table 4: the greedy constructions; the sample, for those that need a solver, is every fourteenth public day"""
    yield from _contest(lab, lab.sample(list(gotic(lab).values())), _ONE_BY_ONE)
    yield from _contest(lab, _days(lab), _CONSTRUCTIONS)


def local_searches(lab: Lab) -> Iterator[str]:
    """Table 5: the primal heuristics and VND; the sample is every fourteenth public day"""
    yield from _contest(lab, _days(lab), _LOCAL_SEARCHES)


def by_difficulty(lab: Lab) -> Iterator[str]:
    """Table 6: the same by speed and skills; the sample is two of the eight days that were published in each variant"""
    for title, (skills, shift) in _DATASETS.items():
        twins = [gotic(lab)[f"{crew}_{skills}_{jobs}_ex{number + shift}"] for crew, jobs, number in _TWINS]
        days = either(lab, twins, slice(0, None, 4))
        if scores := contest(lab, days, [*_LOCAL_SEARCHES, _MULTI_START]):
            yield f"{title}:\n\n{indicators(scores, days)}"
