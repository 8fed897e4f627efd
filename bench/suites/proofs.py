"""Proofs of optimality."""

from collections.abc import Iterator

from bench.days import Day, generated, named, public
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_least, at_most, gap_table, megabytes, plans, runs, table, targets
from trptw_cp.batch.indicators import Score, percent

_PEERS_SECONDS = (1, 3, 10, 30)


def public_proofs(lab: Lab) -> Iterator[str]:
    """Proofs within 10 s on the public and the hard days"""
    hard = [*public(lab.data / "hard"), named(lab.data / "gotic_opl", "gotic_10_3_60_ex4")]
    days = lab.sample(public(lab.data / "gotic"))
    scores, hard_scores = lab.race(days, [TRPTW], 10), lab.race(hard, [TRPTW], 10)
    best = {day.name: day.best for day in (*days, *hard)}

    def proven(score: Score) -> bool:
        return score.optimal and score.cost == best[score.day]

    slowest = sorted(scores, key=lambda score: -score.seconds)[:3]
    yield _proof_table([*hard_scores, *slowest])
    yield targets(
        at_least("Public days proven at the best known cost", map(proven, scores)),
        at_most("Their time in all", [sum(score.seconds for score in scores)] if scores else [], 100, "{:.1f} s"),
        at_least("Hard days proven at the best known cost", map(proven, hard_scores)),
        at_most("Memory", megabytes(scores + hard_scores), 2048, "{:.0f} MB"),
    )


def fresh_proofs(lab: Lab) -> Iterator[str]:
    """Proofs within 30 s on forty generated days of 50 to 150 jobs"""
    days = lab.sample([_fresh_day(number) for number in range(40)])
    scores, no_dearer = lab.race(days, [TRPTW], 30), []
    for day in days:
        # PyVRP gets the time that trptw took, rounded up.
        ours = plans(scores, TRPTW, day)
        took = ours[0].seconds / lab.time_scale if ours else day.jobs / 20
        rival = lab.solve(day, "pyvrp", next((seconds for seconds in _PEERS_SECONDS if seconds >= took), 30))
        if ours and rival and not rival.error:
            no_dearer.append(ours[0].cost <= rival.cost)
    yield _proof_table([score for score in scores if not score.optimal])
    yield targets(
        at_least("Three in four proven", (score.optimal for score in scores), 0.75),
        at_least("No dearer than PyVRP at equal time", no_dearer),
        at_most("Memory", megabytes(scores), 2048, "{:.0f} MB"),
    )


def exact_baselines(lab: Lab) -> Iterator[str]:
    """The compact models on every twelfth public day at 10 s"""
    days = lab.sample(public(lab.data / "gotic")[::12])
    scores = lab.race(days, [TRPTW, "cpsat", "milp"], 10)
    yield gap_table(scores, days)
    yield targets(at_least("Proven by trptw", (score.optimal for score in runs(scores))))


def _fresh_day(number: int) -> Day:
    """The periods 2, 3, 5 and 7 mix the traits. An odd --every keeps half of the sample overbooked."""
    traits = {"overbooked": number % 2 == 0, "mixed_shifts": number % 5 < 2, "towns": number % 7 == 3}
    features = [feature for feature, present in traits.items() if present]
    penalties = ("equal", "uneven", "cheap")[number % 3]
    return generated(50 + number * 100 // 39, 500 + number, *features, penalties=penalties, provable=True)


def _proof_table(scores: list[Score]) -> str:
    rows = [
        [
            score.day,
            score.error or score.status,
            f"{score.cost:,.0f}",
            percent(score.certified_gap),
            f"{score.seconds:.2f} s",
        ]
        for score in scores
    ]
    return table(["Day", "Status", "Cost", "Gap", "Time"], rows)
