"""The default `cg` beside the routing baseline, and what each of its parts adds."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from bench.days import Day, public
from bench.lab import Lab
from bench.paper import Contender, contest, gotic
from bench.tables import at_least, at_most, gaps, mean, plans, runs, table, targets
from trptw_cp.batch.indicators import BestKnown, Score, percent

_SECONDS = 30
_BASELINE = "ortools"  # the method `routing`, once on each core
_ABLATIONS = {
    "Neither (`cg1`)": "cg:scheme=cg1",
    "Tabu search (`cg2`)": "cg:scheme=cg2",
    "POPMUSIC groups (`cg4`)": "cg:scheme=cg4",
    "Both (`cg5`, the default)": "cg",
    "Both, `parts=false`": "cg:parts=false",
}


def beside_routing(lab: Lab) -> Iterator[str]:
    """`cg` beside `routing` at 30 s, on every fourth public day and the hard ones"""
    days, hard = lab.sample(list(gotic(lab).values())[::4]), lab.sample(public(lab.data / "hard"))
    scores = lab.race([*days, *hard], ["cg", _BASELINE], _SECONDS)
    yield table(["Day", "Optimum", "`routing`", "`cg`", "Its bound", "Seconds"], _rows(scores, [*days, *hard]))
    best = {day.name: day.best or 0 for day in (*days, *hard)}
    known, theirs = BestKnown(scores, best), {score.day: score for score in plans(scores, _BASELINE)}
    pairs = [(score, theirs[score.day]) for score in runs(scores, "cg") if score.day in theirs]
    ours = [score for day in days for score in runs(scores, "cg", day)]
    yield targets(
        at_least("No dearer than `routing`, 95%", (not a.error and a.cost <= b.cost for a, b in pairs), 0.95),
        at_least(
            "Cheaper on most days where `routing` is not optimal",
            (not a.error and a.cost < b.cost for a, b in pairs if not known.reached(b)),
            0.501,
        ),
        at_least("No Fail on the public days", (not score.error and not known.failed(score) for score in ours)),
        at_most("Mean gap on the public days", mean(gaps(plans(ours, "cg"), days)), 0.003, "{:.3%}"),
        at_least("A valid bound within 5%", (0.95 <= (s.lower_bound or 0) / best[s.day] <= 1 for s in ours)),
    )


def _rows(scores: Sequence[Score], days: Sequence[Day]) -> Iterator[list[str]]:
    for day in days:
        for ours in plans(scores, "cg", day):
            theirs = [score.cost for score in plans(scores, _BASELINE, day)] or [None]
            costs = day.best, *theirs, ours.cost, ours.lower_bound
            yield [day.name, *("-" if cost is None else f"{cost:,.0f}" for cost in costs), f"{ours.seconds:.1f}"]


def ablation(lab: Lab) -> Iterator[str]:
    """What tabu search and POPMUSIC add to `cg`, on ten public days of 50 to 100 jobs, with a work limit of 6"""
    days = lab.sample([day for day in gotic(lab).values() if day.jobs >= 50][2::8])
    scores = contest(lab, days, [Contender(spec, 0.1, limit=6) for spec in _ABLATIONS.values()])
    rows = []
    for name, spec in _ABLATIONS.items():
        if own := plans(scores, spec):
            converged = [score.stats["converged_after"] for score in own if score.stats.get("converged")]
            iterations = sum(score.stats.get("iterations", 0) for score in own)
            rows.append(
                [
                    name,
                    f"{len(converged)} of {len(own)}",
                    iterations,
                    f"{sum(converged):.1f}",
                    percent(fmean(gaps(own, days))),
                    sum(score.optimal for score in own),
                    f"{sum(score.seconds for score in own):.0f}",
                ]
            )
    yield table(["With", "Converged", "Iterations", "Work to converge", "Mean gap", "Proven", "Seconds"], rows)
