"""The benchmarks that PyVRP is tuned on."""

from collections.abc import Iterator, Sequence

from bench.days import Day, generated, public
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_least, at_most, cost_table, gap_table, gaps, mean, megabytes, plans, saving, targets
from trptw_cp.batch.indicators import Score


def solomon(lab: Lab) -> Iterator[str]:
    """Solomon's 56 instances at 10 s"""
    days = lab.sample(public(lab.data / "solomon"))
    scores = lab.race(days, [TRPTW, "pyvrp"], 10)
    yield gap_table(scores, days)
    yield targets(at_most("Mean gap", mean(gaps(plans(scores), days)), 0.001, "{:.3%}"), _against_pyvrp(scores, days))


def solomon_proofs(lab: Lab) -> Iterator[str]:
    """Proofs on Solomon's 56 instances within 30 s"""
    scores = lab.race(lab.sample(public(lab.data / "solomon")), [TRPTW], 30)
    yield targets(at_least("40 in 56 proven", (score.optimal for score in scores), 40 / 56))


def vrplib(lab: Lab) -> Iterator[str]:
    """Six VRPLIB instances of 1,000 jobs at 30 s"""
    days = lab.sample([day for day in public(lab.data / "vrplib") if day.jobs >= 1000])
    scores = lab.race(days, [TRPTW, "pyvrp"], 30)
    yield cost_table(scores, days, 30)
    yield gap_table(scores, days)
    yield targets(*_no_dearer_than_pyvrp(scores, days))


def durations(lab: Lab) -> Iterator[str]:
    """Twelve site-dependent and multi-depot instances that limit a route's duration, at 30 s"""
    days = lab.sample(public(lab.data / "durations"))
    scores = lab.race(days, [TRPTW, "pyvrp"], 30)
    yield cost_table(scores, days, 30)
    yield gap_table(scores, days)
    yield targets(at_most("Mean gap", mean(gaps(plans(scores), days)), 0.005, "{:.3%}"), _against_pyvrp(scores, days))


def long_routes(lab: Lab) -> Iterator[str]:
    """Generated days of 1,000 jobs with routes of 30 jobs or more, with and without prizes, at 30 s"""
    days = [
        generated(1000, 810, "long_routes", technicians=28),
        generated(1000, 811, "long_routes", "depot", "towns", technicians=28),
        generated(1000, 812, "long_routes", penalties="cheap"),
        generated(1000, 813, "long_routes", "depot", "capacities", penalties="cheap"),
    ]
    days = list(lab.sample(days))
    scores = lab.race(days, [TRPTW, "pyvrp"], 30)
    yield cost_table(scores, days, 30)
    yield targets(*_no_dearer_than_pyvrp(scores, days))


def _no_dearer_than_pyvrp(scores: Sequence[Score], days: Sequence[Day]) -> Iterator[tuple[str, str, bool] | None]:
    excesses = [-share for day in days if (share := saving(scores, day, ["pyvrp"])) is not None]
    yield at_most("Dearer than PyVRP on average by", mean(excesses), 0, "{:.2%}")
    yield at_most("Dearer than PyVRP on any day by", excesses, 0.01, "{:.2%}")
    yield at_most("Memory", megabytes(plans(scores)), 2048, "{:,.0f} MB")


def _against_pyvrp(scores: Sequence[Score], days: Sequence[Day]) -> tuple[str, str, bool] | None:
    both = [day for day in days if plans(scores, TRPTW, day) and plans(scores, "pyvrp", day)]
    if not both:
        return None
    (ours,), (theirs,) = (mean(gaps(plans(scores, solver), both)) for solver in (TRPTW, "pyvrp"))
    return "Mean gap no worse than PyVRP's", f"{ours:.3%} against {theirs:.3%}", ours <= theirs + 1e-12
