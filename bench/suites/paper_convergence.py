"""The paper's Table 7 and Figure 2: how column generation converges."""

from collections.abc import Iterator, Sequence

from bench.days import Day
from bench.lab import Lab
from bench.paper import Contender, contest, gotic, reaches_lp_bound
from bench.tables import at_least, runs, table, targets
from trptw_cp.batch.indicators import Score

_SCHEMES = ("cg1", "cg2", "cg3", "cg4", "cg5")
_COUNTED = [
    *(f"{group}_ex{number}" for group in ("3_5_10", "8_5_20", "15_20_40") for number in (1, 2, 3, 4)),
    "10_3_50_ex1",
    "15_3_50_ex1",
]
_BOUND_ONLY = "primal=rmp_int_heur,near_misses=false"
_AS_IN_THE_PAPER = f"pricer=labelling,smoothing=0,{_BOUND_ONLY}"


def columns_taken(lab: Lab) -> Iterator[str]:
    """Table 7: iterations with one column a sub-problem, with several, and from an optimal plan, on the paper's days"""
    standard = f"cg:scheme=cg1,{_AS_IN_THE_PAPER}"
    contenders = {
        "One column": Contender(f"{standard},warm_start=false,columns=one", 0.01),
        "Several": Contender(f"{standard},warm_start=false", 0.01),
        "Several, from an optimal plan": Contender(standard, 0.01, start="auto"),
    }
    yield from _iterations(lab, contenders)


def schemes(lab: Lab) -> Iterator[str]:
    """Figure 2: iterations of CG1 to CG5 with one column a sub-problem, on the days of Table 7"""
    options = f"{_AS_IN_THE_PAPER},warm_start=false,columns=one"
    yield from _iterations(lab, {name.upper(): Contender(f"cg:scheme={name},{options}", 0.01) for name in _SCHEMES})


def _iterations(lab: Lab, contenders: dict[str, Contender]) -> Iterator[str]:
    days = lab.sample([gotic(lab)[name] for name in _COUNTED])
    scores = contest(lab, days, list(contenders.values()))
    if len(scores) < len(days) * len(contenders):
        return
    counts = [[_count(scores, one, day) for one in contenders.values()] for day in days]
    totals = [sum(column) for column in zip(*counts, strict=True)]
    seconds = [sum(score.seconds for score in runs(scores, one.name)) for one in contenders.values()]
    rows = [
        *([day.name, *row] for day, row in zip(days, counts, strict=True)),
        ["Total", *totals],
        ["Share", *(f"{total / max(totals[0], 1):.0%}" for total in totals)],
        ["Seconds", *(f"{total:.1f}" for total in seconds)],
    ]
    yield table(["Day", *contenders], rows)
    yield targets(at_least("Converged to the reference's bound", reaches_lp_bound(lab, scores)))


def _count(scores: Sequence[Score], contender: Contender, day: Day) -> int:
    return int(runs(scores, contender.name, day)[0].stats.get("iterations", 0))


def same_bound(lab: Lab) -> Iterator[str]:
    """Each scheme with each exact pricer on the ten days of 10 jobs"""
    days = lab.sample([day for day in gotic(lab).values() if day.jobs == 10])
    for pricer, pace in (("labelling", 0.005), ("cpsat", 0.1)):
        contenders = [Contender(f"cg:scheme={name},pricer={pricer},{_BOUND_ONLY}", pace) for name in _SCHEMES]
        reached = reaches_lp_bound(lab, contest(lab, days, contenders))
        yield targets(at_least(f"Converged to the reference's bound with `pricer={pricer}`", reached))
