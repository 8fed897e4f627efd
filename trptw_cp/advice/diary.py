"""Add one job to a plan, and keep every promise: who does what, in which order, and no later than allowed or told."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import permutations, product
from typing import Any, NamedTuple

from trptw_cp.advice.rearranging import Outcome, Rearranger
from trptw_cp.basics.errors import Fault, InputError, owner_name
from trptw_cp.basics.units import UNLIMITED, to_thousandths
from trptw_cp.checking.checker import check, route_cost
from trptw_cp.model.changes import after_cancellations
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Plan, require_plan
from trptw_cp.model.variants import altered, narrowed, with_parts
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import Openings, is_feasible
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.rules.skills import may_do, unfilled
from trptw_cp.rules.under_way import narrowing_of
from trptw_cp.underway.partners import needs_of
from trptw_cp.underway.situation import Situation, fitted

_MOST_COMBINATIONS = 4000  # of openings, for a job that takes several
_MOST_JOINT_TIMINGS = 30


class Opening(NamedTuple):
    """A place for one visit, and the thousandths that it adds at least."""

    added: Fraction
    shift: int
    position: int


def situation_before(instance: Instance, plan: Plan, job: str, now: Any) -> Situation:
    """That of the day for which the plan was made, without this job and its partners if they have come since."""
    require_instance(instance)
    require_plan(plan)
    planned = {*(stop.job for route in plan.routes for stop in route.stops), *(entry.job for entry in plan.outsourced)}
    day = after_cancellations(instance, [name for name in _with_needs(instance, job) if name not in planned], {})
    situation = Situation(day, plan, now=now)
    has_past = situation.has_opened or situation.done or situation.earlier.date != plan.date
    broken = [] if has_past else [str(violation) for violation in check(day, situation.earlier)]
    if broken := broken or [f'job "{name}" is not in it' for name in situation.open if name not in planned]:
        raise InputError(f"the plan breaks a rule of this day ({broken[0]}). Mend it, or replan, first.")
    return situation


def stand_ins(situation: Situation, served: set[str]) -> float:
    """The penalties, of the open jobs but these, that are no money."""
    return sum(situation.day.penalty(j) for j in situation.open.values() if j.penalty is None and j.id not in served)


class Diary:
    """The ways to serve a `job` that is left out, and with it the `group` of jobs that it may not be served without."""

    def __init__(self, situation: Situation, job: str) -> None:
        self.situation, self.job, self.rearranger = situation, job, Rearranger(situation)
        if job in self.rearranger.holders or job not in situation.open:
            raise InputError(
                Fault("it is on the plan already. Give a job that is new, or left out.", owner_name("job", job))
            )
        self.group = [name for name in _with_needs(situation.day, job) if name not in self.rearranger.holders]
        self._promised = {own.id: self._as_promised(own) for own in situation.rest.jobs}

    def best(self, variants: Sequence[Job] = (), without: str | None = None) -> list[Outcome | None]:
        """The cheapest way for each variant of the job, or for the job as it is. `without` is a job to give up."""
        trials = [self.situation.imposed(job) for job in variants] or [self._promised[self.job]]
        problem, routes, numbers = self._untied(trials, without)
        openings, orders = Openings(problem, routes), self._orders(without)
        drift = cache(lambda shift: problem.route_cost(shift, routes[shift]) * problem.cost_unit - self._cost(shift))

        def ranked(job: Job, number: int) -> list[Opening]:
            places = (
                own for own in openings.ranked(number) if len(routes[own.technician]) == len(orders[own.technician])
            )
            able = (own for own in places if may_do(self.situation.standings[own.technician].technician, job))
            return sorted(Opening(cost * problem.cost_unit + drift(shift), shift, at) for cost, shift, at in able)

        partners = [(job := self._promised[name], ranked(job, numbers[name])) for name in self.group[1:]]
        firsts = ((job, ranked(job, numbers[f"\0{number}"])) for number, job in enumerate(trials))
        return [self._cheapest([first, *partners], without) for first in firsts]

    def worth_giving_up(self) -> list[str]:
        """The jobs in whose place it fits, first those whose loss costs least, counting their penalties."""
        problem, routes, numbers = self._untied([self._promised[self.job]], None)
        situation, wanted, losses = self.situation, numbers["\0" + "0"], dict[str, int]()
        for standing, route in zip(situation.standings, routes, strict=True):
            if problem.allowed[standing.number, wanted] and len(route) == len(standing.order):
                before = problem.route_cost(standing.number, route)
                for name, lost in zip(standing.order, route, strict=True):
                    rest = [visit for visit in route if visit != lost]
                    orders = ((*rest[:at], wanted, *rest[at:]) for at in range(len(route)))
                    costs = [
                        problem.route_cost(standing.number, o)
                        for o in orders
                        if is_feasible(problem, standing.number, o)
                    ]
                    if costs and name not in situation.tied and name not in situation.locks.shifts:
                        losses[name] = min(costs) - before + int(problem.penalty[lost])
        return sorted(losses, key=losses.__getitem__)

    def _untied(self, trials: Sequence[Job], without: str | None) -> tuple[Problem, Routes, dict[str, int]]:
        """Every visit is a job by itself, so the problem has each true opening at no more than its cost."""
        wanted = {*self.rearranger.starts, *self.group[1:]}
        jobs = [own for job in self._promised.values() if job.id in wanted for own in [_one_visit(job)] * job.people]
        jobs += [altered(_one_visit(job), id=f"\0{number}") for number, job in enumerate(trials)]
        problem = compile_problem(day := with_parts(self.situation.rest, jobs, links=()))
        onward = [replace(r, stops=tuple(s for s in r.stops if s.job != without)) for r in self.situation.onward]
        return problem, fitted(day, problem, onward), {job.id: number for number, job in enumerate(jobs)}

    def _cheapest(self, openings: Sequence[tuple[Job, list[Opening]]], without: str | None) -> Outcome | None:
        situation, best, joint_timings = self.situation, None, 0
        variants = self._promised | {job.id: job for job, _ in openings}
        penalties = sum(to_thousandths(situation.day.penalty(situation.open[job.id])) for job, _ in openings)
        for least, orders in self._ways(openings, without):
            if best and (without or least - penalties >= best.added):
                break
            outcome = self.rearranger.tried(orders, self.group, variants, joint_timings < _MOST_JOINT_TIMINGS)
            joint_timings += any(job in situation.tied for order in orders.values() for job in order)
            if not outcome.violations and (best is None or outcome.added < best.added):
                best = outcome
        return best

    def _ways(
        self, openings: Sequence[tuple[Job, list[Opening]]], without: str | None
    ) -> Iterator[tuple[Fraction, dict[int, list[str]]]]:
        """The orders that the visits' openings make together, each after what it adds at least."""
        visits = [(job, own) for job, own in openings for _ in range(job.people)]
        most = max(int(_MOST_COMBINATIONS ** (1 / len(visits))), 2 * max(job.people for job, _ in visits))
        jobs, base = [job for job, _ in visits], self._orders(without)
        span = cache(lambda job, at: self._span(job, base[at.shift], at, {own.id: own for own in jobs}))
        teams = product(*(self._teams(job, own[:most], span) for job, own in openings))
        ways = [
            [(job.id, at) for (job, _), team in zip(openings, way, strict=True) for at in team]
            for way, _ in zip(teams, range(_MOST_COMBINATIONS), strict=False)
        ]
        for least, way in sorted((_least(way), way) for way in ways):
            tried = []
            for turn in permutations(way) if len(way) < 4 else [way]:
                orders = {
                    shift: list(base[shift])
                    for shift in (*self.rearranger.holders.get(without or "", ()), *(at.shift for _, at in way))
                }
                for job, at in sorted(turn, key=lambda visit: -visit[1].position):
                    orders[at.shift].insert(at.position, job)
                if orders not in tried:
                    tried.append(orders)
                    yield least, orders

    def _teams(self, job: Job, openings: list[Opening], span: Any) -> list[tuple[Opening, ...]]:
        """Openings of different people, who could all be there at once."""
        teams, shifts = list[tuple[Opening, ...]]([()]), [own.technician for own in self.situation.standings]
        for _ in range(job.people):
            teams = [
                (*team, at)
                for team in teams
                for at in openings
                if all(
                    other < at
                    and shifts[other.shift].id != shifts[at.shift].id
                    and max(span(job.id, at)[0], span(job.id, other)[0])
                    <= min(span(job.id, at)[1], span(job.id, other)[1])
                    for other in team
                )
            ][:_MOST_COMBINATIONS]
        return [team for team in teams if not unfilled(job, [shifts[at.shift] for at in team])]

    def _span(self, job: str, order: list[str], at: Opening, variants: Mapping[str, Job]) -> tuple[int, int]:
        jobs = [self._promised[name] for name in order]
        jobs.insert(at.position, variants[job])
        return self.situation.standings[at.shift].trip(jobs).span(at.position)

    def _orders(self, without: str | None) -> list[list[str]]:
        return [[job for job in standing.order if job != without] for standing in self.situation.standings]

    def _cost(self, shift: int) -> Fraction:
        standing = self.situation.standings[shift]
        trip = standing.trip([self.situation.open[job] for job in standing.order])
        return route_cost(standing.onward, trip) if standing.order else Fraction()

    def _as_promised(self, job: Job) -> Job:
        """A job stays in the window in which the plan has it. One that is overdue, or urgent, grows no later."""
        if not (job.late or job.windows[1:] or job.asap) or (start := self.rearranger.starts.get(job.id)) is None:
            return job
        windows = [(to_thousandths(opens), to_thousandths(closes)) for opens, closes in job.windows]
        opens, closes = max((window for window in windows if window[0] <= start), default=(0, UNLIMITED))
        return narrowed(job, opens, start if job.asap else max(closes, start))


def _with_needs(day: Instance, job: str) -> list[str]:
    jobs, needs = [job], needs_of(day.links)
    for name in jobs:  # it grows
        jobs += [other for other in needs.get(name, ()) if other not in jobs]
    return jobs


def _one_visit(job: Job) -> Job:
    if job.people == 1:
        return job
    late = job.late and replace(job.late, cost_per_hour=job.late.cost_per_hour / job.people)
    return altered(job, people=1, team=(), late=late, narrowing=narrowing_of(job)._replace(including=()))


def _least(way: Sequence[tuple[str, Opening]]) -> Fraction:
    """Two visits on one route may share their detour."""
    shifts = {at.shift for _, at in way}
    return sum((max(at.added for _, at in way if at.shift == shift) for shift in shifts), Fraction())
