"""Keep what has happened, and plan the rest."""

import datetime as dt
import threading
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from trptw_cp.basics.units import exact_amount, to_thousandths
from trptw_cp.checking.checker import Audit, check
from trptw_cp.checking.planning import InvalidPlanError, most_jobs_served
from trptw_cp.hurrying import hurry
from trptw_cp.model.instance import Instance
from trptw_cp.model.money import money_of
from trptw_cp.model.plan import Interrupted, Plan, Route, day_of
from trptw_cp.problem.problem import Routes, Visits
from trptw_cp.registry import find_method
from trptw_cp.replanning.disruption import Prices
from trptw_cp.replanning.steadying import Steadying
from trptw_cp.replanning.steering import Steering, firm_jobs
from trptw_cp.replanning.tied_starts import tied_starts
from trptw_cp.runtime.budget import Budget, stop_on_ctrl_c
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.session import Session, Settings
from trptw_cp.underway.promises import Promises
from trptw_cp.underway.reasons import why_left_out
from trptw_cp.underway.situation import Situation, fitted

Moment = float | str | dt.date | dt.time | dt.timedelta

DEFAULT_TIME_LIMIT = 3
_STEADYING_SHARE = 0.25  # of the limit


def replan(
    instance: Instance,
    plan: Plan,
    now: Moment,
    *,
    absent: Iterable[str] = (),
    cancelled: Iterable[str] = (),
    move_cost: float | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    gap: float = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    retime_cost: float | None = None,
    locked_jobs: Iterable[str] = (),
    locked_routes: Iterable[str] = (),
    unlocked: Iterable[str] = (),
    absent_until: Moment | None = None,
    by_reports: bool | None = None,
    absent_from: Moment | None = None,
    present: Iterable[str] = (),
    restored: Iterable[str] = (),
) -> Plan:
    """A plan for the whole day that keeps the work begun before `now`. A drive under way is finished.

    By default a change has to save more than it disrupts. The bound and the status hold among the plans that keep the
    same work and locks and, unless `move_cost` is 0, move no more jobs away from technicians who are still at work.
    `Plan.changes` lists what differs from `plan`.

    Args:
        instance: The day as it now stands, with its new jobs, and the `actual` of those that were reported.
        now: A time like "11:30", or a number in the day's time unit. In a week, a time like "11:30+2d" or, if the day
            has a date, a `datetime` or a text like "2027-03-03 11:30".
        absent: Technicians who finish the job in hand and take no other. Someone with `shifts` is back on the
            day after their current or next one.
        cancelled: Jobs to take off the day. One that is under way ends now.
        move_cost: The price of giving a job to another technician or shift. It is not part of the cost.
            Given without `retime_cost` it is the only price, so 0 asks for the cheapest plan whatever it changes.
        time_limit: Seconds, 3 by default. The arguments from here to `stop` are as in `solve`.
        retime_cost: The price of starting a job at another time than in `plan`. It is not part of the cost.
        locked_jobs: Jobs that stay with their technician and shift in `plan`.
        locked_routes: Technicians who keep their jobs, in order, and get no others.
        unlocked: Jobs and technicians to unlock. Locks carry over to later replannings, as do absences and
            cancellations.
        absent_until: When the `absent` are back, written like `now`, or "end". They miss each shift that opens earlier.
        by_reports: A job with no `actual` has not begun, whatever the plan says. It carries over too.
        absent_from: When the absence begins, if not now. With `present`, the one day on which it is taken back.
        present: Technicians who were absent, and are back.
        restored: Jobs that were cancelled, and are wanted after all.
    """
    time_limit = DEFAULT_TIME_LIMIT if time_limit is None and work_limit is None else time_limit
    whole_day = _WholeDayCost(progress)
    settings = replace(Settings(time_limit, work_limit, workers, seed, gap, progress, stop), progress=whole_day)
    session, method = Session(settings), find_method("auto")
    with stop_on_ctrl_c(session.budget) as pressed:
        locks = {"locked_jobs": locked_jobs, "locked_routes": locked_routes, "unlocked": unlocked}
        crew = {"absent": absent, "absent_from": absent_from, "absent_until": absent_until, "present": present}
        jobs = {"cancelled": cancelled, "restored": restored, "by_reports": by_reports}
        situation = Situation(instance, plan, None, now=now, **locks, **crew, **jobs)
        prices = Prices.of(situation.day, situation.earlier, move_cost, retime_cost)
        for note in situation.notes():
            warnings.warn(note, stacklevel=2)
        firm = firm_jobs(situation)
        rest, start, deadlines = hurry(situation.rest, session, situation.onward, firm)
        spare = session.budget.remaining * _STEADYING_SHARE if prices.retime else 0
        session.budget.seconds -= spare if spare < float("inf") else 0
        steering = Steering(situation, rest, prices, dict.fromkeys(deadlines, 0) | firm)
        session.tell_stand_ins(rest)
        run = session.start(steering.problem)
        whole_day.offset = lambda: steering.offset(run.incumbent.routes)
        run.incumbent.offer(earlier := fitted(rest, steering.problem, situation.onward))
        if deadlines:
            run.incumbent.offer(fitted(rest, steering.problem, start))
        session.execute(run, method.run)
        routes, timing = run.incumbent.routes, _Timing(situation, steering, prices)
        if prices.retime:
            # A proof stops the session's budget, and the promises still have to be weighed.
            repeatable = session.budget.repeatable
            budget = Budget(spare, repeatable=repeatable, parent=Budget(repeatable=repeatable, stop=stop), stop=pressed)
            routes = Steadying(steering.problem, timing.disruption, budget).settle(earlier, routes)
            run.incumbent.offer(routes)
        onward, stats = timing.onward(routes), session.stats(run, method.spec)
        stats |= {"replan": {"move_cost": prices.move, "retime_cost": prices.retime}} | (
            {"asap": deadlines} if deadlines else {}
        )
        result = situation.plan(onward, why_left_out(situation, onward), stats)
        result = _checked(situation, _with_claims(result, steering, routes, run.incumbent.bound))
        history = whole_day.history(stats["history"], stats["seconds"], result)
        result = replace(result, stats={**result.stats, "history": history})
    if pressed.is_set():
        raise Interrupted(result)
    return result


class _Timing:
    """The times of the solver's routes, which keep the promises that are worth their price."""

    def __init__(self, situation: Situation, steering: Steering, prices: Prices) -> None:
        self._situation, self._steering, self._price = situation, steering, to_thousandths(prices.retime)

    def onward(self, routes: Routes) -> list[Route]:
        pins, onward = tied_starts(self._situation, self._steering, routes, self._price), []
        for standing, visits in zip(self._situation.standings, routes, strict=True):
            if (route := self._promises(standing.number, visits).timed(pins) if visits else standing.no_route) is None:
                raise InvalidPlanError(f'technician "{standing.technician.id}" cannot keep to the route')
            onward.append(route)
        return onward

    def disruption(self, shift: int, visits: Visits) -> float:
        """The price of the promises that a route breaks, and what keeping the others costs, in the problem's unit."""
        if not visits or (route := (promises := self._promises(shift, visits)).timed({})) is None:
            return 0
        if (cost := promises.cost(route)) and (cheapest := promises.trip.timetable()):
            cost -= promises.cost(cheapest)
        return float((cost + self._price * promises.broken(route)) / self._steering.problem.cost_unit)

    def _promises(self, shift: int, visits: Visits) -> Promises:
        jobs = [self._steering.roster.visits[visit] for visit in visits]
        return Promises(self._situation.standings[shift], jobs, self._situation.promised, self._price or None)


def _with_claims(plan: Plan, steering: Steering, routes: Routes, proven: int | None) -> Plan:
    """`proven` is a bound on the steered problem."""
    day, problem = plan.instance, steering.problem
    if day is None or not steering.exact:
        return plan
    # The problem counts visits, which tell the number of jobs only where each job is one.
    is_countable = problem.n_jobs == len(steering.rest.jobs)
    if not plan.outsourced or (is_countable and most_jobs_served(problem, routes, proven) is not None):
        plan = replace(plan, most_jobs_served=len(day.jobs) - len(plan.outsourced))
    if proven is None:
        return plan
    parts, left_out = Audit(day, plan.routes).exact_costs(), {entry.job for entry in plan.outsourced}
    stand_ins = sum(to_thousandths(day.penalty(job)) for job in day.jobs if job.id in left_out and job.penalty is None)
    cost, least = sum(parts.values()), max(steering.bound(routes, proven, stand_ins), Fraction())
    if least > cost:  # a road that the past allows, such as one with a time to stay put, can beat all that are left
        return plan
    saved = exact_amount(min(cost - least, cost - parts["penalty_cost"]))
    status: Any = "optimal" if least == cost else "feasible"
    return replace(plan, status=status, lower_bound=exact_amount(least), most_travel_saved=saved)


def _checked(situation: Situation, plan: Plan) -> Plan:
    """What has happened cannot be undone. If it breaks a rule of the day, the user is told and nothing is claimed."""
    for entry in (entry for entry in plan.outsourced if entry.job in situation.locks.shifts):
        name = situation.standings[min(situation.locks.shifts[entry.job])].technician.id
        warnings.warn(f'job "{entry.job}" is locked to "{name}", but no longer fits their day.', stacklevel=3)
    if not (violations := check(situation.day, plan)):
        return plan
    if not Audit(situation.day, [standing.closed for standing in situation.standings]).violations():
        raise InvalidPlanError("; ".join(map(str, violations)))
    for violation in violations:
        warnings.warn(f"the work that is kept breaks a rule of this day: {violation.message}.", stacklevel=3)
    return replace(plan, status="feasible", lower_bound=None, most_jobs_served=None, most_travel_saved=None)


class _WholeDayCost:
    """Reports progress in the whole day's cost. `offset` gives the thousandths to add for the best routes so far."""

    def __init__(self, progress: Callable[[Progress], None] | None) -> None:
        self._progress = progress
        self._offsets: dict[float, Fraction] = {}
        self.offset: Callable[[], Fraction] = Fraction

    def __call__(self, state: Progress) -> None:
        if state.cost not in self._offsets:
            self._offsets[state.cost] = self.offset()
        if self._progress:
            cost, bound = self._figures(state.cost, state.lower_bound)
            self._progress(replace(state, cost=cost, lower_bound=bound))

    def history(self, rows: list[list[Any]], seconds: float, plan: Plan) -> list[list[Any]]:
        """The rows, ending with the plan returned, which may cost more than the cheapest one seen."""
        rows = [[time, *self._figures(cost, bound)] for time, cost, bound in rows]
        if not rows or rows[-1][1:] != [plan.cost, plan.lower_bound]:
            rows.append([seconds, plan.cost, plan.lower_bound])
            if self._progress:
                self._progress(
                    Progress(seconds, plan.cost, plan.lower_bound, "", money_of(day_of(plan), plan).stand_ins)
                )
        return rows

    def _figures(self, cost: float, bound: float | None) -> tuple[float, float | None]:
        def shifted(figure: float) -> float:
            return exact_amount(max(Fraction(), 1000 * Fraction(str(figure)) + self._offsets[cost]))

        return shifted(cost), None if bound is None else shifted(bound)
