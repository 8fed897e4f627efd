"""Days as companies have them: wide windows, a shared depot, many short jobs, or too much work.

Every figure of a day comes from the same runs of 30 s. A figure at 10 s is read from their history.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import trptw_cp as trptw
from bench.days import Day, generated, public
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_least, at_most, mean, megabytes, plans, runs, table, targets
from trptw_cp.batch.indicators import Score, percent
from trptw_cp.generation.recipe import TRADES

_Target = tuple[str, str, bool] | None

_SECONDS, _EARLY_SECONDS = 30, 10
_SMALL_DAY = 120  # jobs
_MOST_TRAVEL_GAPS = {
    "repair_400": 0.03, "care_400": 0.03, "maintenance_400": 0.03, "meters_400": 0.1, "repair_1000": 0.08,
}  # fmt: skip


def field(lab: Lab) -> Iterator[str]:
    """Real days of a service company at 30 s"""
    days = lab.sample(public(lab.data / "field"))
    scores = lab.race(days, [TRPTW], _SECONDS, seeds=3)
    small, large = _by_size(scores)
    yield runs_table(scores, days)
    yield targets(
        at_least("Small days proven within 10 s", (_proven_early(lab, score) for score in small)),
        at_most("The others: travel gap", map(travel_gap, large), 0.01, "{:.1%}"),
        *plan_targets(scores, days),
    )


def field_moved(lab: Lab) -> Iterator[str]:
    """The real days with each home moved a little, so that no two are equal, at 30 s"""
    days = [Day(f"{day.name}, moved", partial(_homes_moved, day)) for day in lab.sample(public(lab.data / "field"))]
    scores = lab.race(days, [TRPTW], _SECONDS)
    yield runs_table(scores, days)
    yield targets(at_most("Travel gap", map(travel_gap, scores), 0.03, "{:.1%}"), _memory(scores))


def office(lab: Lab) -> Iterator[str]:
    """Days of four trades at 30 s"""
    days = lab.sample(public(lab.data / "office"))
    scores = lab.race(days, [TRPTW], _SECONDS, seeds=3)
    small, large = _by_size(scores)
    overbooked = [score for score in large if "overbooked" in score.day]
    yield runs_table(scores, days)
    yield targets(
        *_small_day_targets(small),
        *(
            at_most(f"{name}: travel gap", (travel_gap(score) for score in large if score.day == name), most, "{:.1%}")
            for name, most in _MOST_TRAVEL_GAPS.items()
        ),
        at_most("Large and overbooked: jobs short of the proven most", map(jobs_short, overbooked), 3, "{:.0f}"),
        *plan_targets(scores, days),
    )


def trades(lab: Lab) -> Iterator[str]:
    """Generated days of the four trades at 30 s"""
    shapes: list[tuple[int, list[str]]] = [(60, []), (90, ["overbooked"]), (120, []), (400, [])]
    days = lab.sample([generated(jobs, 800, *traits, trade=trade) for jobs, traits in shapes for trade in TRADES])
    scores = lab.race(days, [TRPTW], _SECONDS)
    yield runs_table(scores, days)
    yield targets(*_small_day_targets(_by_size(scores)[0]), _memory(scores))


def large_gaps(lab: Lab) -> Iterator[str]:
    """Travel gaps on days like the paper's: 1,000 jobs at 30 s, and 5,000 at 60 s"""
    thousand = [day for day in public(lab.data / "large") if day.name == "day_1000"]
    for days, seconds, most in (thousand, _SECONDS, 0.08), ([generated(5000, 801)], 60, 0.25):
        scores = lab.race(chosen := lab.sample(days), [TRPTW], seconds)
        yield runs_table(scores, chosen)
        yield targets(at_most("Travel gap", map(travel_gap, scores), most, "{:.1%}"), _memory(scores))


def orienteering(lab: Lab) -> Iterator[str]:
    """Overbooked days on which driving is free: the score at 10 s, and its bound at 30 s"""
    days = lab.sample(public(lab.data / "orienteering"))
    scores = lab.race(days, [TRPTW], _SECONDS, seeds=3)
    rows, shortfalls, slacks = [], [], []
    for day in days:
        total = sum(map(day.instance.penalty, day.instance.jobs))
        reference = total - (day.best or 0)
        for score in plans(scores, TRPTW, day):
            early = min(cost for at, cost, _ in score.stats["history"] if at <= _EARLY_SECONDS * lab.time_scale)
            shortfalls.append(1 - (total - early) / reference)
            slacks.append((score.cost - (score.lower_bound or 0)) / (total - score.cost))
            figures = (f"{figure:,.0f}" for figure in (reference, total - early, total - score.cost))
            rows.append([day.name, *figures, percent(slacks[-1], 1), *_proof_and_memory(score)])
    yield table(["Day", "Reference", "At 10 s", "At 30 s", "Bound above it", "Proven in", "Memory"], rows)
    yield targets(
        at_least("Valid plans", (not score.error for score in scores)),
        at_most("Mean score below the reference at 10 s", mean(shortfalls), 0.002, "{:.2%}"),
        at_most("Bound above the score at 30 s", slacks, 0.05, "{:.1%}"),
        _memory(scores),
    )


def jobs_short(score: Score) -> float:
    """How many more jobs a plan might serve, for all that the run proved."""
    most = score.stats.get("most_jobs_served")
    return score.outsourced if most is None else most - score.served


def travel_gap(score: Score) -> float:
    """The share of the travel that a better plan could save. It says nothing until the number served is proven."""
    saved = score.stats.get("most_travel_saved")
    return math.inf if saved is None or jobs_short(score) else saved / (score.travel_cost or 1)


def _homes_moved(day: Day) -> trptw.Instance:
    """Each home goes 1 to 4% of the way to some job, as a new row and column of the matrices."""
    instance, rng = day.instance, np.random.default_rng(0)
    size, crew = len(instance.travel.distances), instance.technicians
    blend = np.vstack([np.eye(size), np.zeros((len(crew), size))])
    for row, technician in zip(blend[size:], crew, strict=True):
        share = rng.uniform(0.01, 0.04)
        row[technician.start.index] += 1 - share
        row[instance.jobs[rng.integers(len(instance.jobs))].place.index] += share
    matrices = {
        name: (blend @ getattr(instance.travel, name) @ blend.T).round(2) for name in ("distances", "durations")
    }
    for matrix in matrices.values():
        np.fill_diagonal(matrix, 0)
    moved = [replace(technician, start=trptw.Place(index=size + row)) for row, technician in enumerate(crew)]
    return replace(instance, technicians=moved, travel=replace(instance.travel, **matrices))


def _by_size(scores: Sequence[Score]) -> tuple[list[Score], list[Score]]:
    small = [score for score in scores if score.served + score.outsourced <= _SMALL_DAY]
    return small, [score for score in scores if score not in small]


def _proven_early(lab: Lab, score: Score) -> bool:
    return score.optimal and score.seconds <= _EARLY_SECONDS * lab.time_scale


def _small_day_targets(scores: Sequence[Score]) -> Iterator[_Target]:
    counted = (not score.error and not jobs_short(score) for score in scores)
    yield at_least("Up to 120 jobs: the number served proven on 11 in 12", counted, 11 / 12)
    yield at_least("Up to 120 jobs: 8 in 12 proven optimal", (score.optimal for score in scores), 8 / 12)
    gaps = (travel_gap(score) for score in scores if not jobs_short(score))
    yield at_most("Up to 120 jobs, where the number is proven: travel gap", gaps, 0.05, "{:.1%}")


def plan_targets(scores: Sequence[Score], days: Sequence[Day]) -> Iterator[_Target]:
    pairs = [(score, day) for day in days if day.best is not None for score in plans(scores, TRPTW, day)]
    yield at_least("Valid plans", (not score.error for score in scores))
    yield at_least("No more jobs left out than the reference", (one.outsourced <= day.unserved for one, day in pairs))
    excesses = (excess for score, day in pairs if (excess := _excess(score, day)) is not None)
    yield at_most("Dearer than the reference by", excesses, 0.002, "{:.2%}")
    yield _memory(scores)


def _excess(score: Score, day: Day) -> float | None:
    """Costs compare only between plans that leave out equally many jobs."""
    comparable = score.outsourced == day.unserved
    return (score.cost - score.penalty_cost) / day.best - 1 if day.best and comparable else None


def _memory(scores: Iterable[Score]) -> _Target:
    return at_most("Memory", megabytes(scores), 2048, "{:,.0f} MB")


def _proof_and_memory(score: Score) -> list[str]:
    return [f"{score.seconds:.1f} s" if score.optimal else "-", "".join(f"{mb:,.0f} MB" for mb in megabytes([score]))]


def runs_table(scores: Sequence[Score], days: Sequence[Day]) -> str:
    """A row for each run."""

    def cells(score: Score, day: Day) -> list[object]:
        if score.error:
            return [score.error[:30], *[""] * 6]
        left_out = f"{score.outsourced}" + ("" if day.best is None else f" ({day.unserved})")
        count = f"{jobs_short(score):.0f} more at most" if jobs_short(score) else "proven"
        gap = percent(None if math.isinf(travel_gap(score)) else travel_gap(score), 1)
        return [
            left_out,
            count,
            f"{score.travel_cost:,.1f}",
            percent(_excess(score, day)),
            gap,
            *_proof_and_memory(score),
        ]

    header = ["Day", "Left out (reference)", "Number served", "Travel", "Over reference", "Travel gap", "Proven in"]
    rows = [[day.name, *cells(score, day)] for day in days for score in runs(scores, TRPTW, day)]
    return table([*header, "Memory"], rows)
