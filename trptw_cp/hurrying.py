"""As soon as possible: a short search finds how soon the urgent jobs can start, and that becomes their deadline."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from trptw_cp.basics.terms import Rate
from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.checking.planning import timed_routes
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route
from trptw_cp.model.roster import roster_of
from trptw_cp.model.variants import altered, narrowed, with_parts
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.rules.lateness import start_windows
from trptw_cp.runtime.session import Session

_SHARE, _MOST_SECONDS = 0.3, 3
_SECONDS_PER_JOB_SQUARED = 0.002
_FIRM = 100  # times the stand-in penalty


class Hurried(NamedTuple):
    """The `day` with the `deadlines` of its urgent jobs, and `routes` that keep them."""

    day: Instance
    routes: Sequence[Route]
    deadlines: dict[str, float]


def hurry(day: Instance, session: Session, start: Sequence[Route] = (), firm: Collection[str] = ()) -> Hurried:
    """It spends a part of the session's budget. The `firm` jobs are not given up for an urgent one."""
    if not any(job.asap for job in day.jobs) or not day.technicians:
        return Hurried(day, start, {})
    from trptw_cp.auto import method as auto
    from trptw_cp.runtime.warmup import ensure_compiled

    priced = _with_waiting_priced(day, firm)
    seconds = min(
        _SHARE * session.budget.remaining, _MOST_SECONDS, 0.05 + _SECONDS_PER_JOB_SQUARED * len(day.jobs) ** 2
    )
    ensure_compiled(run := session.aside(compile_problem(priced)), *auto.KERNELS)
    run = replace(run, budget=run.budget.part(seconds))
    run.incumbent.offer(fit_routes(priced, run.problem, Plan("feasible", 0, 0, 0, 0, None, tuple(start), ()))[0])
    session.execute(run, lambda run: auto.run(run, auto.Options(bound=False)))
    routes, urgent = timed_routes(priced, run.problem, run.incumbent.routes).routes, {j.id for j in day.jobs if j.asap}
    deadlines = {stop.job: stop.start or 0 for route in routes for stop in route.stops if stop.job in urgent}
    jobs = [narrowed(job, latest=to_thousandths(deadlines[job.id])) if job.id in deadlines else job for job in day.jobs]
    return Hurried(with_parts(day, jobs), routes, deadlines)


def insisting(day: Instance, jobs: Collection[str]) -> Instance:
    """The day on which leaving out one of these jobs costs more than anything else."""
    penalty = math.ceil(day.default_penalty + sum(map(day.penalty, day.jobs)))
    return with_parts(day, [altered(job, penalty=penalty, priority=1) if job.id in jobs else job for job in day.jobs])


def _with_waiting_priced(day: Instance, firm: Collection[str]) -> Instance:
    """A minute's wait outweighs a leg, and a quarter of an hour's any stated penalty. No other job is given up."""
    roster, urgent = roster_of(day), sum(job.asap for job in day.jobs)
    stated = max((day.penalty(job) for job in day.jobs if job.penalty is not None), default=0)
    price = 60 * math.ceil(max(day.default_penalty / len(roster.visits), stated / 15))
    scale = max(price // math.ceil(4 * stated), 1) if stated else 1
    stand_in = scale * day.default_penalty + price * urgent * math.ceil(roster.horizon / 1000 / roster.hour)

    def priced(job: Job) -> Job:
        if job.asap:
            opens = from_thousandths(max(start_windows(job)[0][0], roster.origin))
            job = altered(narrowed(job), windows=((opens, opens),), late=Rate(None, price))
        if job.asap or job.id in firm:
            return altered(job, penalty=None, priority=_FIRM * (1 + urgent * (job.id in firm)))
        return job if job.penalty is None else altered(job, penalty=job.penalty * scale)

    return with_parts(altered(day, default_penalty=stand_in), list(map(priced, day.jobs)))
