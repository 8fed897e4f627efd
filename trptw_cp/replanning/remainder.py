"""The rest of the day as a smaller problem, whose costs also steer it away from changing the earlier plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count, groupby, islice

import numpy as np

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.units import LARGEST_TOTAL_COST, to_thousandths
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.checking.reasons import explain
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Outsourced, Plan, Route, Stop
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import INFEASIBLE, Problem, Routes, Visits
from trptw_cp.replanning.disruption import Prices
from trptw_cp.replanning.first_legs import with_first_legs
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.open_jobs import OpenJobs
from trptw_cp.rules import fields_of
from trptw_cp.rules.lateness import due, lateness_price


class Remainder:
    """The problem's technicians are the `working` shifts. Its jobs are the open ones, and an anchor for some shifts.

    It admits only true ways to go on. If it is `exact`, it admits them all, each at no more than its true cost.
    """

    def __init__(self, midday: Midday, prices: Prices) -> None:
        self._midday, self.working, self._open = midday, midday.working, OpenJobs(midday)
        day, jobs = midday.day, self._open.jobs
        anchored = [number for number, standing in enumerate(self.working) if standing.is_anchored]
        self.anchors = dict(zip(anchored, count(len(jobs))))
        taken = {*roster_of(day).job_numbers, *midday.promised}
        names = islice((name for number in count() if (name := f"+{number}") not in taken), len(anchored))
        anchors = [self.working[number].anchor(name) for number, name in zip(anchored, names, strict=True)]
        crew = _people([standing.rest_of_day for standing in self.working])
        self.instance = Instance(crew, [*jobs, *anchors], day.travel, time_unit=day.time_unit, links=self._open.links)
        self._roster = roster_of(self.instance)
        self._moves = to_thousandths(prices.move) * self._is_move()
        problem = compile_problem(self.instance, self._moves - self._days_cut_off())
        problem, self.exact = with_first_legs(problem, self.working, self.anchors)
        self.exact &= all(terms.exact for terms in self._open.terms.values())
        self.problem = self._with_true_prices(problem, prices)

    def further(self, technician: int, visits: Visits) -> tuple[int, list[Job]]:
        """The shift's number in the whole day, and its further jobs."""
        jobs = [self._roster.visits[job] for job in visits if job != self.anchors.get(technician)]
        return self.working[technician].duty.number, jobs

    def is_anchored(self, technician: int, visits: Visits) -> bool:
        """Whether the route begins with its anchor, if it needs one."""
        return not visits or visits[0] == self.anchors.get(technician, visits[0])

    def fitted(self, stops: Mapping[int, Sequence[Stop]]) -> Routes:
        """As much as is feasible of these stops, given by the shift's number in the whole day."""
        routes = []
        for number, standing in enumerate(self.working):
            anchor = [Stop(self.instance.jobs[self.anchors[number]].id)] if number in self.anchors else []
            own = (*anchor, *stops.get(standing.duty.number, ()))
            routes.append(Route(standing.technician.id, own, shift=self._roster.position[number]))
        routes.sort(key=lambda route: not self._leads(route))
        fitted = fit_routes(self.instance, self.problem, Plan("feasible", 0, 0, 0, 0, None, tuple(routes), ()))[0]
        return fitted if all(self.is_anchored(*route) for route in enumerate(fitted)) else self.problem.no_routes()

    def anchored(self, routes: Routes) -> Routes:
        """The routes. A search that is cut short may have left out an anchor, and with it the time that has passed."""
        if all(self.is_anchored(*route) for route in enumerate(routes)):
            return routes
        further = (self.further(*route) for route in enumerate(routes))
        return self.fitted({shift: [Stop(job.id) for job in jobs] for shift, jobs in further})

    def _leads(self, route: Route) -> bool:
        """Whether it has the first visit of a job whose people must include one of a kept job's."""
        terms = (self._open.terms.get(stop.job) for stop in route.stops)
        return any(own and own.share and route.technician in own.share[0] for own in terms)

    def offset(self, routes: Routes) -> Fraction:
        """The thousandths from the problem's cost for these routes to the whole day's, in which nothing steers."""
        problem = self.problem
        moves = sum(int(self._moves[t, list(visits)].sum()) for t, visits in enumerate(routes))
        steering = int((problem.penalty - self._real_penalty)[problem.outsourced(routes)].sum()) * problem.cost_unit
        return self._kept_cost - moves - steering

    def bound(self, routes: Routes, proven: int, stand_ins: int) -> Fraction:
        """From the problem's bound, one for the plans that keep the locks and move no more jobs than these routes.

        Such a plan is steered by no more than these routes are, or else pays more than their `stand_ins`.
        """
        least = proven * self.problem.cost_unit + self.offset(routes) - self._overstated
        return min(least, Fraction(stand_ins + self._stand_in_step)) if self._stand_in_step else least

    def outsourced(self, routes: Routes, since: str) -> dict[str, Outsourced]:
        """The reasons, which speak of the day from the clock time `since` on."""
        jobs = {job.id for job in self._open.jobs}
        entries = [self._open.with_partner(e) for e in explain(self.instance, self.problem, routes) if e.job in jobs]
        entries = [replace(entry, detail=f"from {since} on, {entry.detail}") for entry in entries]
        return {entry.job: entry for entry in (*entries, *self._open.why_stranded(since))}

    def _is_move(self) -> np.ndarray:
        """[shift, visit]: whether that takes a job from shifts that are all still working."""
        numbers = {standing.duty.number: number for number, standing in enumerate(self.working)}
        usual: dict[str, list[int | None]] = {}
        for shift, route in self._midday.earlier.items():
            for stop in route.stops:
                usual.setdefault(stop.job, []).append(numbers.get(shift))
        table = np.zeros((len(self.working), len(self._roster.visits)), dtype=np.int64)
        for visit, job in enumerate(self._roster.visits):
            if None not in (own := usual.get(job.id, [None])) and len(own) >= job.people:
                table[:, visit] = 1
                table[np.array(own), visit] = 0
        return table

    def _days_cut_off(self) -> np.ndarray | int:
        """[shift, visit]: a night shift that is cut after midnight still counts as the day on which it opened."""
        day = 24 * self._roster.hour
        days = [int(own.rest_of_day.shift[0] // day - own.technician.shift[0] // day) for own in self.working]
        return np.outer(days, [to_thousandths(job.cost_per_day) for job in self._roster.visits]) if any(days) else 0

    def _with_true_prices(self, problem: Problem, prices: Prices) -> Problem:
        """What the smaller day cannot state. Amounts that its unit cannot hold are rounded down."""
        midday, unit = self._midday, problem.cost_unit
        problem = self._with_allowed(problem)
        closing = [standing.cost(standing.closed()) for standing in self.working]
        # Someone in the field drives home even with no more jobs. More jobs replace that drive, and so earn it back.
        going_on = [standing.cost_so_far - cost for standing, cost in zip(self.working, closing, strict=True)]
        fixed = [0 if number in self.anchors else cost // unit for number, cost in enumerate(going_on)]
        problem = _with_tables(problem, fixed_cost=problem.fixed_cost + np.array(fixed, dtype=np.int64))
        idle = {standing.duty.number for standing in self.working}
        routes = {roster_of(midday.day).shift_number(r.technician, r.shift): r for r in midday.routes({})[0]}
        self._kept_cost = sum(closing, Fraction()) + sum(
            standing.cost(routes[shift], midday.locks.routes.get(shift, []))
            for shift, standing in enumerate(midday.standings)
            if shift in routes and shift not in idle
        )
        self._kept_cost += sum(to_thousandths(midday.day.penalty(job)) for job in self._open.stranded.values())
        real, self._overstated = [to_thousandths(midday.day.penalty(job)) for job in self.instance.jobs], Fraction()
        steering = self._steering_penalties(real, prices, unit)
        self._real_penalty = self._by_visit(real, unit)
        for number, anchor in self.anchors.items():
            alone = problem.route_cost(number, [anchor])
            self.exact &= alone < INFEASIBLE
            self._real_penalty[anchor] = min(alone, -going_on[number] // unit)
            self._overstated += max(alone * unit + going_on[number], Fraction())
            self._kept_cost += going_on[number]
        return self._with_lateness(_with_tables(problem, penalty=self._by_visit(steering, unit)))

    def _with_allowed(self, problem: Problem) -> Problem:
        """Jobs name people. An anchor and a locked job have their shifts, and a team may need certain members."""
        allowed, shifts = problem.allowed.copy(), np.array([standing.duty.number for standing in self.working])
        names, made = [standing.technician.id for standing in self.working], dict[str, int]()
        for number, anchor in self.anchors.items():
            allowed[:, anchor] = np.arange(len(shifts)) == number
        for visit, job in enumerate(self._roster.visits):
            if job.id in self._midday.locks.jobs:
                allowed[:, visit] &= np.isin(shifts, self._midday.locks.jobs[job.id])
            if job.people > 1 and (terms := self._open.terms.get(job.id)):
                made[job.id] = position = made.get(job.id, -1) + 1
                for people in terms.share[position :: job.people]:
                    allowed[:, visit] &= [name in people for name in names]
        return replace(problem, allowed=allowed, rich=problem.rich and problem.rich._replace(allowed=allowed))

    def _with_lateness(self, problem: Problem) -> Problem:
        """A partner may have pushed a job's window past the time from which it is late."""
        if problem.rich is None or not self._open.terms:
            return problem
        day, jobs = self._midday.day, problem.rich.jobs.copy()
        for number, job in enumerate(self._open.jobs):
            if job.id in self._open.terms and lateness_price(job):
                late_from = to_thousandths(due(day.jobs[roster_of(day).job_numbers[job.id]])) - problem.time_origin
                jobs["late_from"][number] = -(-late_from // problem.time_unit)
        most_cost = problem.rich.most_cost + to_thousandths(day.default_penalty) // problem.cost_unit
        return replace(problem, rich=problem.rich._replace(jobs=jobs, most_cost=most_cost))

    def _steering_penalties(self, real: list[int], prices: Prices, unit: int | Fraction) -> list[int]:
        """A stand-in must outweigh the prices of change too, a locked job or an anchor must outweigh everything,
        and a job that a kept one needs must outweigh those. The stand-in is the whole day's, which is larger."""
        jobs, stand_in = self.instance.jobs, to_thousandths(self._midday.day.default_penalty)
        scale = 1 + -(-len(self._roster.visits) * to_thousandths(prices.move + prices.retime) // stand_in)
        stand_ins = [own for job, own in zip(jobs, real, strict=True) if job.penalty is None]
        self._stand_in_step = math.gcd(stand_in, *stand_ins) if scale > 1 and stand_ins else 0
        penalties = [own * scale if job.penalty is None else own for job, own in zip(jobs, real, strict=True)]
        everything = scale * stand_in + sum(penalties)
        firm = [job.id in self._midday.locks.jobs or n >= len(self._open.jobs) for n, job in enumerate(jobs)]
        weights = [own + (1 + sum(firm)) * (job.id in self._open.needed) for job, own in zip(jobs, firm, strict=True)]
        penalties = [own + everything * weight for own, weight in zip(penalties, weights, strict=True)]
        if sum(penalties) > to_thousandths(LARGEST_TOTAL_COST) * min(unit, 1):
            raise InputError(
                "with these locks and prices the costs would overflow. Use smaller penalties or move costs."
            )
        return penalties

    def _by_visit(self, penalties: list[int], unit: int | Fraction) -> np.ndarray:
        """The visits of one job, which are all made or none, share its penalty."""
        whole = np.array([penalty // unit for penalty in penalties], dtype=np.int64)
        people = np.array([job.people for job in self.instance.jobs], dtype=np.int64)
        table = (whole // people)[self._roster.job_of]
        table[: len(whole)] += whole % people
        return table


def _people(shifts: Sequence[Technician]) -> list[Technician]:
    """The people who have just these shifts, which are in the order of a roster."""
    keys = [field.name for field in fields_of("technician") if field.name != "shifts"]
    people = []
    for name, group in groupby(shifts, key=lambda shift: shift.id):
        own = list(group)
        stated = [{key: getattr(shift, key) for key in keys} for shift in own]
        people.append(Technician(name, own[0].start, shifts=stated) if len(own) > 1 else own[0])
    return people


def _with_tables(problem: Problem, **tables: np.ndarray) -> Problem:
    """With these arrays, which its rich records repeat."""
    if rich := problem.rich:
        shifts, jobs = rich.shifts.copy(), rich.jobs.copy()
        for name, table in tables.items():
            (shifts if name in (shifts.dtype.names or ()) else jobs)[name] = table
        rich = rich._replace(shifts=shifts, jobs=jobs)
    return replace(problem, rich=rich, **tables)  # type: ignore[arg-type]
