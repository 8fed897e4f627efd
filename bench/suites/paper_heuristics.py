"""The paper's Tables 4 to 6: the quality of the matheuristics' plans."""

from collections.abc import Iterator, Sequence

from bench.days import Day
from bench.lab import Lab
from bench.paper import Contender, contest, either, gotic, indicators
from bench.tables import at_least, at_most, gaps, mean, runs, targets
from trptw_cp.batch.indicators import BestKnown

_BUCKETS = [
    f"greedy:bucket={size},order={order},fixing={fixing}"
    for fixing in ("equal", "at-most")
    for order in ("nbTec", "timeJob")
    for size in (1, 2, 5, 8, 10)
]
_OTHER_CONSTRUCTIONS = [
    "greedy:algorithm=1,fixing=equal",
    "greedy:algorithm=1,fixing=at-most",
    "greedy:algorithm=3",
    "greedy:starts=10",
]
_PRIMAL = [Contender(f"cg:pricer=labelling,primal={name}", 0.02) for name in ("rmp_int_heur", "lag_heur", "lag_rins")]
_WHOLE_CG = Contender("cg:pricer=labelling", 0.05, limit=30)
_MULTI_START = Contender("vnd", 0.2, limit=15)
_SINGLE_STARTS = [
    Contender("vnd:starts=1", 0.05, limit=3, start=f"greedy:bucket={size},order={order}")
    for size in (5, 10)
    for order in ("nbTec", "timeJob")
]
# The days that were published both as drawn and with a higher speed, which adds 10 to their number.
_TWINS = [(10, 50, 4), (10, 50, 5), (10, 50, 6), (15, 50, 4), (15, 50, 5), (15, 50, 6), (15, 80, 1), (15, 80, 2)]
_DATASETS = {"Slow, three skills": (3, 0), "Fast, three skills": (3, 10), "Fast, one skill": (1, 10)}


def _days(lab: Lab) -> Sequence[Day]:
    return either(lab, list(gotic(lab).values()), slice(10, None, 14))


def constructions(lab: Lab) -> Iterator[str]:
    """Table 4: the greedy constructions; the sample is every fourteenth public day"""
    contenders = [Contender(spec, 0.005) for spec in _BUCKETS] + [Contender(s, 0.03) for s in _OTHER_CONSTRUCTIONS]
    yield indicators(contest(lab, days := _days(lab), contenders), days)


def local_searches(lab: Lab) -> Iterator[str]:
    """Table 5: the primal heuristics and VND; the sample is every fourteenth public day"""
    generated_only = Contender("cg:pricer=labelling,primal=rmp_int_heur,near_misses=false", 0.02)
    scores = contest(lab, days := _days(lab), [generated_only, *_PRIMAL, _WHOLE_CG, *_SINGLE_STARTS, _MULTI_START])
    yield indicators(scores, days)
    yield targets(at_most("Multi-start VND's mean gap", mean(gaps(runs(scores, "vnd"), days)), 0.007, "{:.2%}"))


def by_difficulty(lab: Lab) -> Iterator[str]:
    """Table 6: the same by speed and skills; the sample is two of the eight days that were published in each variant"""
    for title, (skills, shift) in _DATASETS.items():
        twins = [gotic(lab)[f"{crew}_{skills}_{jobs}_ex{number + shift}"] for crew, jobs, number in _TWINS]
        days = either(lab, twins, slice(0, None, 4))
        if scores := contest(lab, days, [*_PRIMAL, _WHOLE_CG, _MULTI_START]):
            yield f"{title}:\n\n{indicators(scores, days)}"


def whole_method(lab: Lab) -> Iterator[str]:
    """LAG_RINS+VND with the labelling pricer on all 171 public days"""
    scores = contest(lab, days := lab.sample(list(gotic(lab).values())), [_WHOLE_CG])
    best = BestKnown(scores, {day.name: day.best for day in days if day.best})
    yield indicators(scores, days)
    yield targets(
        at_least("No Fail", (not score.error and not best.failed(score) for score in scores)),
        at_most("Mean gap", mean(gaps((score for score in scores if not score.error), days)), 0.001, "{:.3%}"),
    )
