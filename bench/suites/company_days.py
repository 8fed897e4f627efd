"""Days under the rich rules: weeks, hours that cost money, fair shares, and linked jobs."""

import csv
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import trptw_cp as trptw
from bench.days import Day, generated, named, public
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.suites.real_days import plan_targets, runs_table, travel_gap
from bench.tables import at_least, at_most, megabytes, plans, runs, table, targets
from trptw_cp.batch.days import find_days
from trptw_cp.batch.indicators import Score, percent
from trptw_cp.model.money import money_of

_SECONDS = 30
_MOST_OPEN, _METERS_OPEN = {120: 0.02, 400: 0.06, 1000: 0.08}, {60: 0.08, 120: 0.08, 400: 0.18}  # by jobs


def weeks(lab: Lab) -> Iterator[str]:
    """Five days at once, at 30 s"""
    days = lab.sample(public(lab.data / "weeks"))
    scores = lab.race(days, [TRPTW], _SECONDS)
    largest = [(day, score) for day in days if day.jobs > 1000 for score in plans(scores, TRPTW, day)]
    yield runs_table(scores, days)
    yield targets(
        *plan_targets(scores, days),
        at_most("300 jobs: travel gap", (travel_gap(s) for s in scores if s.day == "repair_300"), 0.05, "{:.1%}"),
        at_most("1,200 jobs: a full plan after", (_full_after(day, score) for day, score in largest), 3, "{:.1f} s"),
        at_most("1,200 jobs: memory", megabytes(score for _, score in largest), 1024, "{:,.0f} MB"),
    )


def paid_hours(lab: Lab) -> Iterator[str]:
    """Days with hourly pay, overtime and priced lateness, at 30 s. Shares are of the avoidable cost"""
    seconds, found = _SECONDS * lab.time_scale, []
    for day in lab.sample(public(lab.data / "paid")):
        if score := lab.measure(day, TRPTW, f"in money, {seconds} s", seconds, partial(_solve_in_money, day, seconds)):
            found.append((day, score))
    rows = [
        [
            day.name,
            f"proven in {s.seconds:.1f} s" if s.optimal else percent(s.stats["gap"], 1),
            percent(s.stats["over"]),
        ]
        for day, s in found
    ]
    yield table(["Day", "Left open", "Over the best known"], rows)

    def gaps(jobs: int, of_meters: bool) -> Iterator[float]:
        return (s.stats["gap"] for day, s in found if day.jobs == jobs and day.name.startswith("meters") == of_meters)

    yield targets(
        at_least("30 jobs: proven", (score.optimal for day, score in found if day.jobs == 30)),
        at_least("60 jobs: three in four proven", (score.optimal for day, score in found if day.jobs == 60), 0.75),
        *(at_most(f"{jobs} jobs", gaps(jobs, False), most, "{:.1%}") for jobs, most in _MOST_OPEN.items()),
        *(at_most(f"Meters, {jobs} jobs", gaps(jobs, True), most, "{:.1%}") for jobs, most in _METERS_OPEN.items()),
        at_most("Over the best known", (score.stats["over"] for _, score in found), 0.003, "{:.2%}"),
    )


def balance(lab: Lab) -> Iterator[str]:
    """An office day of 120 jobs with and without --balance, at 10 s"""
    day, seconds = named(lab.data / "office", "repair_120"), 10 * lab.time_scale
    scores = [
        lab.measure(day, TRPTW, f"balance {flag}, {seconds} s", seconds, partial(_solve_for_hours, day, seconds, flag))
        for flag in (False, True)
    ]
    if None not in scores:
        free, even = scores
        rows = [
            [name, f"{s.stats['spread']:.0f} min", f"{s.travel_cost:.1f}", s.outsourced]
            for name, s in (("Free", free), ("Balanced", even))
        ]
        yield table(["Plan", "Longest day less shortest", "Travel", "Left out"], rows)
        yield targets(
            at_most(
                "The spread, as a share of what it was", [even.stats["spread"] / free.stats["spread"]], 0.5, "{:.0%}"
            ),
            at_most("More travel", [even.travel_cost / free.travel_cost - 1], 0.1, "{:.1%}"),
            at_most("Jobs lost", [even.outsourced - free.outsourced], 0, "{}"),
        )


def home_care(lab: Lab) -> Iterator[str]:
    """Public home-care days with linked visits and priced lateness, at 30 s"""
    folder = lab.data / "home_care"
    published = {
        row["day"]: float(row["published"])
        for row in csv.DictReader((folder / "reference.csv").read_text().splitlines())
    }
    every = [Day(name, partial(trptw.read, path), path, published[name]) for name, path in find_days([folder]).items()]
    days = lab.sample(sorted(every, key=lambda day: day.jobs))
    scores = lab.race(days, [TRPTW, "ortools"], _SECONDS)
    ours = [(day, score) for day in days for score in plans(scores, TRPTW, day)]
    theirs = {score.day: score.cost for score in plans(scores, "ortools")}
    rows = [
        [day.name, day.jobs, f"{score.cost:,.1f}", percent(score.cost / day.best - 1), percent(_gap(score), 1),
         f"×{theirs[day.name] / score.cost:.3f}" if day.name in theirs else "-"]
        for day, score in ours
    ]  # fmt: skip
    yield table(["Day", "Visits", "Cost", "Over published", "Certified gap", "OR-Tools routing"], rows)
    beaten = (theirs[s.day] > s.cost + 1e-6 or s.optimal for _, s in ours if s.day in theirs)
    yield targets(
        at_least("Every visit served", (not score.error and not score.outsourced for score in runs(scores))),
        at_least("No dearer than published, on 16 in 17", (s.cost <= day.best + 0.01 for day, s in ours), 16 / 17),
        at_most("Dearer than published by", (score.cost / day.best - 1 for day, score in ours), 0.01, "{:.2%}"),
        at_least("Up to 33 visits: proven", (score.optimal for day, score in ours if day.jobs <= 33)),
        at_most("Up to 130 visits: certified gap", (_gap(s) for day, s in ours if day.jobs <= 130), 0.1, "{:.1%}"),
        at_least("Cheaper than OR-Tools routing, unless that is optimal", beaten),
    )


def linked_scale(lab: Lab) -> Iterator[str]:
    """A generated day of 1,000 jobs, a tenth of them linked, at 10 s"""
    day = generated(1000, 810, "links")
    scores = plans(lab.race([day], [TRPTW], 10))
    yield runs_table(scores, [day])
    yield targets(
        at_most("A full plan after", (_full_after(day, score) for score in scores), 5, "{:.1f} s"),
        at_most("Memory", megabytes(scores), 1024, "{:,.0f} MB"),
    )


def _gap(score: Score) -> float:
    return (score.cost - (score.lower_bound or 0)) / score.cost


def _full_after(day: Day, score: Score) -> float:
    """When the plan first served all but 1% of the jobs that the last one does."""
    allowance = 0.01 * score.served * min(map(day.instance.penalty, day.instance.jobs))
    return min((at for at, cost, _ in score.stats["history"] if cost <= score.cost + allowance), default=math.inf)


def _solve_in_money(day: Day, seconds: float) -> Score:
    money = money_of(day.instance, plan := trptw.solve(day.instance, time_limit=seconds))
    over = (money.cost - day.best) / money.avoidable if len(plan.outsourced) <= day.unserved else math.inf
    return replace(Score.of("", TRPTW, plan), stats={"gap": money.gap, "over": over})


def _solve_for_hours(day: Day, seconds: float, is_balanced: bool) -> Score:
    """A working day runs from departure to finish, less any break between. Someone who stays home works 0."""
    plan = trptw.solve(day.instance, time_limit=seconds, balance=is_balanced)
    hours = [0.0] * (len(day.instance.technicians) - len(plan.routes))
    for route in plan.routes:
        rests = route.break_start is not None and route.departure <= route.break_start < route.finish
        hours.append(route.finish - route.departure - (route.break_end - route.break_start if rests else 0))
    return replace(Score.of("", TRPTW, plan), stats={"spread": max(hours) - min(hours)})
