"""Days of 250 to 10,000 jobs."""

import math
from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure

from bench.days import Day, generated, named, public
from bench.lab import Lab
from bench.solvers import PEERS, TRPTW
from bench.tables import NAMES, at_most, cheaper_by, cost_table, mean, megabytes, plans, share_of_travel, table, targets
from trptw_cp.batch.convergence import draw_history, png
from trptw_cp.batch.indicators import Score, percent

_SAVINGS = {250: 0.025, 500: 0.03, 1000: 0.07, 2000: 0.17}


def large_days(lab: Lab) -> Iterator[str]:
    """Large days at 30 s: mean cost over the seeds"""
    days = lab.sample(public(lab.data / "large"))
    scores = lab.race(days, [TRPTW, "pyvrp", "ortools"], 30, seeds=3)
    scores += lab.race(days, ["vroom"], 30)  # it has no seed
    yield cost_table(scores, days, 30)
    yield targets(
        *(cheaper_by(_SAVINGS[day.jobs], scores, day, PEERS) for day in days),
        *(at_most(f"{day.name}: mean time to PyVRP's cost", _to_match(scores, day), 3, "{:.2f} s") for day in days),
    )
    if drawn := [day for day in days if plans(scores, TRPTW, day)]:
        (lab.results / "cost-against-time.png").write_bytes(_cost_against_time(scores, drawn))
        yield "![Cost against time](cost-against-time.png)"


def variants(lab: Lab) -> Iterator[str]:
    """Other shapes of a 1,000-job day at 30 s"""
    days = [generated(1000, 601, "overbooked"), generated(1000, 602, "short_jobs"), generated(1000, 603, "breaks")]
    scores = lab.race(days[:2], [TRPTW, *PEERS], 30) + lab.race(days[2:], [TRPTW, "vroom", "ortools"], 30)
    yield cost_table(scores, days, 30)
    yield targets(*(cheaper_by(0, scores, day, PEERS) for day in days))


def certified_gaps(lab: Lab) -> Iterator[str]:
    """The certified gap on large days, as a share of the travel cost"""
    rows = []
    for name, seconds, most in (("day_250", 60, 0.03), ("day_1000", 120, 0.1)):
        scores = plans(lab.race([named(lab.data / "large", name)], [TRPTW], seconds))
        rows.append(at_most(f"{name} in {seconds} s:", map(share_of_travel, scores), most, "{:.1%}"))
    yield targets(*rows)


def scale(lab: Lab) -> Iterator[str]:
    """Time and memory from 100 to 10,000 generated jobs at 20 s"""
    rows, largest = [], []
    for jobs in (100, 300, 1000, 3000, 10_000):
        day = generated(jobs, 700, provable=jobs <= 100)
        lab.solvers.close()  # so that no memory is left over from an earlier day
        scores = lab.race([day], [TRPTW], 20)
        rows += [[f"{jobs:,}", f"{len(day.instance.technicians):,}", *_scale_cells(score)] for score in scores]
        largest = plans(scores)
    yield table(["Jobs", "Technicians", "First full plan", "Time", "Peak memory", "Outsourced", "Certified gap"], rows)
    overshoot = [max(0, score.seconds / (20 * lab.time_scale) - 1) for score in largest]
    yield targets(
        at_most("10,000 jobs: first full plan in", map(_first_full_plan, largest), 10, "{:.1f} s"),
        at_most("10,000 jobs: over the time limit by", overshoot, 0.05, "{:.1%}"),
        at_most("10,000 jobs: memory", megabytes(largest), 4096, "{:,.0f} MB"),
    )


def _scale_cells(score: Score) -> list[str]:
    if score.error:
        return [score.error, "", "", "", ""]
    memory = "".join(f"{peak:,.0f} MB" for peak in megabytes([score]))
    gap = percent(None if score.lower_bound is None else share_of_travel(score), 1)
    return [f"{_first_full_plan(score):.2f} s", f"{score.seconds:.1f} s", memory, str(score.outsourced), gap]


def _reaches(score: Score, cost: float) -> float:
    return next((seconds for seconds, best, _ in score.stats["history"] if best <= cost), math.inf)


def _first_full_plan(score: Score) -> float:
    """A history holds only costs, so this is the first plan within half the last one's travel cost of it."""
    return _reaches(score, score.cost + score.travel_cost / 2)


def _to_match(scores: Sequence[Score], day: Day) -> list[float]:
    goals = mean(score.cost for score in plans(scores, "pyvrp", day))
    return mean(_reaches(score, goal) for goal in goals for score in plans(scores, TRPTW, day))


def _cost_against_time(scores: Sequence[Score], days: Sequence[Day]) -> bytes:
    """trptw's first seed as a curve, and each peer's mean final cost as a point. A triangle is off the chart."""
    figure = Figure((max(8, 3 * len(days) + 1), 3.8), layout="constrained")
    for day, panel in zip(days, figure.subplots(1, len(days), squeeze=False)[0], strict=True):
        ours = plans(scores, TRPTW, day)[0]
        draw_history(panel, ours, "C0", label=TRPTW)
        top = 1.5 * ours.cost
        for number, peer in enumerate(PEERS, start=1):
            theirs = plans(scores, peer, day)
            for cost in mean(score.cost for score in theirs):
                at = max(score.seconds for score in theirs), min(cost, top)
                panel.plot(*at, "^" if cost > top else "s", color=f"C{number}", label=NAMES[peer])
                if cost <= top:
                    panel.axhline(cost, color=f"C{number}", linewidth=0.7)
        panel.set(title=f"{day.jobs:,} jobs", xlim=(0.05, None))
        panel.set_ylim(0.8 * ours.cost, 1.03 * top)
        panel.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Cost")
    figure.axes[0].plot([], [], "--", color="C0", label="trptw's lower bound")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return png(figure)
