"""How much of a plan one event changes, and how soon a question about the day is answered."""

import random
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from statistics import fmean, median
from timeit import repeat
from typing import Any, NamedTuple

import trptw_cp as trptw
from bench.days import Day
from bench.lab import Lab
from bench.tables import at_most, table, targets
from trptw_cp.batch.indicators import Score
from trptw_cp.underway.amending import amended
from trptw_cp.underway.situation import Situation

_KINDS = ("new job", "cancellation", "pinned job", "overrun", "absence")
_EVENTS = 30
_MORNING_WORK, _REPLAN_WORK = 10, 3


class Event(NamedTuple):
    """`own` are the jobs that the event itself is about."""

    day: trptw.Instance
    now: float
    own: set[str]
    news: dict[str, Any]


def event(day: trptw.Instance, plan: trptw.Plan, seed: int) -> Event:
    """The kinds take turns, at a time from 08:00 to noon."""
    rng, kind = random.Random(seed), _KINDS[seed % len(_KINDS)]
    now, jobs = rng.randint(480, 720), {job.id: job for job in day.jobs}
    stops = [(route.technician, stop) for route in plan.routes for stop in route.stops]
    holder, stop = rng.choice([(name, stop) for name, stop in stops if (stop.start or 0) > now + 90])
    job = jobs[stop.job]
    if kind == "cancellation":
        return Event(day, now, {job.id}, {"cancelled": [job.id]})
    if kind == "absence":
        return Event(day, now, {stop.job for name, stop in stops if name == holder}, {"absent": [holder]})
    if kind == "new job":
        job = replace(job, id="new", place=rng.choice(day.jobs).place, windows=[(now + 60, now + 240)])
    elif kind == "pinned job":
        others = [t.id for t in day.technicians if t.id != holder and set(job.skills) <= set(t.skills)]
        job = replace(job, technicians=[rng.choice(others)])
    else:
        stop = rng.choice([stop for _, stop in stops if (stop.start or 0) < 720])
        now, job = round((stop.start or 0) + 10), replace(jobs[stop.job], duration=jobs[stop.job].duration + 45)
    return Event(replace(day, jobs=list((jobs | {job.id: job}).values())), now, {job.id}, {})


def replanned(plan: trptw.Plan, seed: int, work: float, **prices: float) -> Score:
    assert plan.instance
    day, now, own, news = event(plan.instance, plan, seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        later = trptw.replan(day, plan, now, work_limit=work, **news, **prices)
    return replace(Score.of("", "", later), stats={"others": sum(change.job not in own for change in later.changes)})


def single_events(lab: Lab) -> Iterator[str]:
    """Thirty single events on repair_120: the default replanning against a free one, under work limits"""
    path, work = lab.data / "office" / "repair_120.json", _REPLAN_WORK * lab.time_scale
    day = Day(path.stem, partial(trptw.read, path), path)
    morning = cache(lambda: trptw.solve(day.instance, bound=False, work_limit=_MORNING_WORK * lab.time_scale))

    def run(seed: int, **prices: float) -> Score:
        return replanned(morning(), seed, work, **prices)

    pairs = {}
    for seed in range(0, _EVENTS, lab.every):
        label = f"event {seed}, work {work}"
        steady = lab.measure(day, "trptw", label, work, partial(run, seed))
        free = lab.measure(day, "trptw", f"{label}, free", work, partial(run, seed, move_cost=0))
        if steady and free:
            pairs[seed] = steady, free
    groups = {kind: [pair for seed, pair in pairs.items() if _KINDS[seed % len(_KINDS)] == kind] for kind in _KINDS}
    figures = {kind: _figures(own) for kind, own in {**groups, "all": list(pairs.values())}.items() if own}
    header = ["Event", "Other jobs changed, median", "If free", "More travel, mean", "Events with more left out"]
    yield table(header, [(kind, ours, free, f"{more:.2%}", out) for kind, (ours, free, more, out) in figures.items()])
    if figures:
        changed, _, more, left_out = figures["all"]
        yield targets(
            at_most("Median of other jobs changed", [changed], 4, "{:g}"),
            at_most("Mean extra travel", [more], 0.02, "{:.2%}"),
            at_most("Events with more jobs left out", [left_out], 0, "{:g}"),
        )


def questions(lab: Lab) -> Iterator[str]:
    """Questions about a day of 400 jobs at 11:00, each from the day and the plan in memory: the median of nine"""
    rows = {}
    for folder in "office", "paid":
        day = Day(f"{folder}/repair_400", partial(trptw.read, path := lab.data / folder / "repair_400.json"), path)
        if score := lab.measure(day, "trptw", "questions at 11:00", 10, partial(_timed_questions, day)):
            rows[day.name] = score.stats
    yield table(
        ["Day", "Setting the time", "Forecast", "Ten slots"],
        [[n, *(f"{t:.3f} s" for t in own.values())] for n, own in rows.items()],
    )
    yield targets(
        at_most("Setting the time", (own["time"] for own in rows.values()), 0.2, "{:.3f} s"),
        at_most("Ten slots", (own["slots"] for own in rows.values()), 0.3, "{:.3f} s"),
    )


def _timed_questions(day: Day) -> Score:
    """Setting the time includes writing the plan that results, and finding where everyone then stands."""
    instance = day.instance
    plan, job = trptw.solve(instance, bound=False, work_limit=1), trptw.Job("new", instance.jobs[0].place, 45)
    windows = [(660 + 30 * number, 720 + 30 * number) for number in range(10)]

    def set_time() -> object:
        return Situation(instance, later := amended(instance, plan, now=660)), later.to_json()

    asked = {
        "time": set_time,
        "forecast": partial(trptw.forecast, instance, plan, 660),
        "slots": partial(trptw.slots, instance, plan, job, windows, now=660),
    }
    return replace(
        Score.of("", "", plan), stats={name: median(repeat(own, number=1, repeat=9)) for name, own in asked.items()}
    )


def _figures(pairs: list[tuple[Score, Score]]) -> tuple[float, float, float, int]:
    return (
        median(steady.stats["others"] for steady, _ in pairs),
        median(free.stats["others"] for _, free in pairs),
        fmean(steady.travel_cost / free.travel_cost - 1 for steady, free in pairs),
        sum(steady.outsourced > free.outsourced for steady, free in pairs),
    )
