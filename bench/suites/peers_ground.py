"""The benchmarks that PyVRP is tuned on."""

from collections.abc import Iterator, Sequence

from bench.days import Day, public
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_least, at_most, cost_table, gap_table, gaps, mean, plans, targets
from trptw_cp.batch.indicators import Score


def solomon(lab: Lab) -> Iterator[str]:
    """Solomon's 56 instances at 10 s"""
    days = lab.sample(public(lab.data / "solomon"))
    scores = lab.race(days, [TRPTW, "pyvrp"], 10)
    yield gap_table(scores, days)
    yield targets(at_most("Mean gap", mean(gaps(plans(scores), days)), 0.001, "{:.3%}"), _against_pyvrp(scores, days))


def solomon_proofs(lab: Lab) -> Iterator[str]:
    """Proofs on Solomon's 56 instances: at 10 s, and at 60 s until 25 are proven"""
    days = lab.sample(public(lab.data / "solomon"))
    quick = {score.day: score for score in lab.race(days, [TRPTW], 10)}
    proven, wanted = {name for name, score in quick.items() if score.optimal}, 25 / 56
    gap = {name: score.certified_gap or 1 for name, score in quick.items()}
    unproven = sorted((day for day in days if day.name not in proven), key=lambda day: gap.get(day.name, 1))
    for day in unproven[: len(days) // 4]:
        if len(proven) < wanted * len(days) and (score := lab.solve(day, TRPTW, 60)) and score.optimal:
            proven.add(day.name)
    yield targets(at_least("25 in 56 proven within 60 s", (name in proven for name in quick), wanted))


def vrplib(lab: Lab) -> Iterator[str]:
    """Six VRPLIB instances of 1,000 jobs at 60 s"""
    days = lab.sample(public(lab.data / "vrplib"))
    scores = lab.race(days, [TRPTW, "pyvrp"], 60)
    yield cost_table(scores, days, 60)
    yield gap_table(scores, days)
    yield targets(_against_pyvrp(scores, days))


def _against_pyvrp(scores: Sequence[Score], days: Sequence[Day]) -> tuple[str, str, bool] | None:
    both = [day for day in days if plans(scores, TRPTW, day) and plans(scores, "pyvrp", day)]
    if not both:
        return None
    (ours,), (theirs,) = (mean(gaps(plans(scores, solver), both)) for solver in (TRPTW, "pyvrp"))
    return "Mean gap no worse than PyVRP's", f"{ours:.3%} against {theirs:.3%}", ours <= theirs + 1e-12
