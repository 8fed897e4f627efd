"""Markdown, and the figures that many suites show."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median

from bench.days import Day
from bench.solvers import TRPTW
from trptw_cp.batch.indicators import Score, percent

NAMES = {"pyvrp": "PyVRP", "vroom": "VROOM", "ortools": "OR-Tools"}


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines) if len(lines) > 2 else ""


def targets(*rows: tuple[str, str, bool] | None) -> str:
    """Each row is a target, the measured figure and whether it is met; None where nothing is measured yet."""
    return table(["Target", "Measured", "Met"], [(*row[:2], "yes" if row[2] else "**no**") for row in rows if row])


def at_most(target: str, figures: Iterable[float], limit: float, layout: str) -> tuple[str, str, bool] | None:
    """The target that none of the figures passes the limit."""
    worst = max(figures, default=None)
    return None if worst is None else (f"{target} at most {layout.format(limit)}", layout.format(worst), worst <= limit)


def at_least(target: str, outcomes: Iterable[bool], share: float = 1) -> tuple[str, str, bool] | None:
    """The target that this share of the outcomes hold."""
    held = list(outcomes)
    return (target, f"{sum(held)} of {len(held)}", sum(held) >= share * len(held) - 1e-9) if held else None


def runs(scores: Iterable[Score], solver: str = TRPTW, day: Day | None = None) -> list[Score]:
    return [score for score in scores if score.method == solver and (day is None or score.day == day.name)]


def plans(scores: Iterable[Score], solver: str = TRPTW, day: Day | None = None) -> list[Score]:
    """Those of the solver's runs that gave a valid plan."""
    return [score for score in runs(scores, solver, day) if not score.error]


def mean(figures: Iterable[float]) -> list[float]:
    """A list of the one mean, which is empty if there are no figures."""
    listed = list(figures)
    return [fmean(listed)] if listed else []


def gaps(scores: Iterable[Score], days: Iterable[Day]) -> list[float]:
    """How much dearer than the best known cost each plan is, on those of the days that have one."""
    best = {day.name: day.best for day in days if day.best}
    return [score.cost / best[score.day] - 1 for score in scores if score.day in best]


def share_of_travel(score: Score) -> float:
    """The certified gap, measured against the travel cost, so that large penalties cannot make it look small."""
    return (score.cost - (score.lower_bound or 0)) / score.travel_cost if score.travel_cost else math.inf


def megabytes(scores: Iterable[Score]) -> list[float]:
    return [score.stats["megabytes"] for score in scores if score.stats.get("megabytes")]


def gap_table(scores: Sequence[Score], days: Sequence[Day]) -> str:
    """A row for each solver. Peers may have run on a sample, so each row also shows trptw on that row's days."""
    rows = []
    for solver in dict.fromkeys(score.method for score in scores):
        valid = plans(scores, solver)
        own = gaps(valid, days)
        same_days = [day for day in days if plans(valid, solver, day)]
        ours = gaps(plans(scores), same_days)
        spread = [pick(of) if of else None for pick, of in ((fmean, own), (median, own), (max, own), (fmean, ours))]
        times = [score.seconds for score in runs(scores, solver)]
        rows.append(
            [
                NAMES.get(solver, solver),
                f"{len(valid)} of {len(times)}",
                sum(gap < 1e-9 for gap in own),
                sum(gap > 1 for gap in own),
                sum(score.optimal for score in valid),
                *(percent(share, 3) for share in spread),
                f"{fmean(times):.2f} s",
                f"{max(times):.2f} s",
            ]
        )
    header = ["Solver", "Valid plans", "At best known", "Over twice it", "Proven", "Mean gap", "Median", "Worst"]
    return table([*header, "trptw's mean there", "Mean time", "Longest"], rows)


def cost_table(scores: Sequence[Score], days: Sequence[Day], seconds: float) -> str:
    """A row for each day: each solver's mean cost, as a ratio to trptw's too, and its time where it overshot."""
    solvers = list(dict.fromkeys(score.method for score in scores))

    def cell(day: Day, solver: str) -> str:
        tried, costs = runs(scores, solver, day), mean(score.cost for score in plans(scores, solver, day))
        if not costs:
            return tried[0].error[:30] if tried else "-"
        ours = mean(score.cost for score in plans(scores, TRPTW, day)) if solver != TRPTW else []
        longest, errors = max(score.seconds for score in tried), sum(bool(score.error) for score in tried)
        notes = [f"×{costs[0] / cost:.3f}" for cost in ours]
        notes += [f"took {longest:.0f} s"] * (longest > 1.1 * seconds + 1) + [f"{errors} failed"] * bool(errors)
        return f"{costs[0]:,.0f}" + (f" ({', '.join(notes)})" if notes else "")

    rows = [[day.name, *(cell(day, solver) for solver in solvers)] for day in days] if solvers else []
    return table(["Day", *(NAMES.get(solver, solver) for solver in solvers)], rows)


def saving(scores: Sequence[Score], day: Day, peers: Iterable[str]) -> float | None:
    """By what share trptw's mean cost is below that of the best of the peers."""
    ours = mean(score.cost for score in plans(scores, TRPTW, day))
    theirs = [cost for peer in peers for cost in mean(score.cost for score in plans(scores, peer, day))]
    return 1 - ours[0] / min(theirs) if ours and theirs else None


def cheaper_by(least: float, scores: Sequence[Score], day: Day, peers: Sequence[str]) -> tuple[str, str, bool] | None:
    if (share := saving(scores, day, peers)) is None:
        return None
    claim = f"{least:.1%} cheaper than" if least else "no dearer than"
    return f"{day.name}: {claim} the best peer", f"{share:.2%} cheaper", share >= least
