"""The one account of a day under way. Replans, slots, remedies, drags and forecasts are questions put to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.checking.checker import Audit, Violation
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.model.balance import as_balanced
from trptw_cp.model.changes import after_cancellations, with_finished
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Outsourced, Plan, Route, require_plan
from trptw_cp.model.record import Record
from trptw_cp.model.roster import roster_of
from trptw_cp.model.variants import confined, with_parts
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.rules import tied_jobs
from trptw_cp.underway.changes import changes
from trptw_cp.underway.earlier import laid_on
from trptw_cp.underway.history import History
from trptw_cp.underway.locks import Locks
from trptw_cp.underway.news import with_news
from trptw_cp.underway.partners import Terms, Visit, terms_of, visits_among
from trptw_cp.underway.promises import starts_of
from trptw_cp.underway.standing import Standing


class Situation:
    """The `earlier` plan and the `day` as they stand, given the `record`. Shifts go by their numbers in the roster.

    The `begun` jobs are past changing. All others are `open`, and with the resumed shifts they make the `rest` of the
    day: an ordinary day, whose plans cost what the whole day's do, less the closed routes.
    """

    _told: Record
    _history: History

    def __init__(self, instance: Instance, plan: Plan, known: "Record | Situation | None" = None, **news: Any) -> None:
        """The `news` comes on top of what is `known`, or else of the plan's own record."""
        require_instance(instance)
        require_plan(plan)
        self.earlier = laid_on(instance, plan)
        before = known if isinstance(known, Situation) else None
        self._told = told = with_news(
            instance, self.earlier, known._told if isinstance(known, Situation) else known, **news
        )
        self.promised = starts_of(*self.earlier.routes)
        planned = {stop.job for route in plan.routes for stop in route.stops}
        self._listed = with_finished(as_balanced(instance, plan.stats), planned)
        shared = before and before._told == told and before._history.holds_for(self._listed)
        self._history = history = before._history if before and shared else History(self._listed, self.earlier, told)
        self.done, now = history.done, to_thousandths(told.now)
        visits = [call for course in history.courses for call in course.calls if call.kind == "job" and call.is_past]
        self.begun = {call.name for call in visits}
        self._cut = {
            c.name: from_thousandths(c.end - c.start)
            for c in visits
            if c.name in told.removed and c.end >= now and c.reported
        }
        cut_short = {job: lasted for job, lasted in {**self._cut, **told.cut_short}.items() if job in self.begun}
        removed = tuple(job for job in dict.fromkeys((*told.removed, *self.done)) if job not in self.begun)
        self.day = day = after_cancellations(self._listed, removed, cut_short)
        closed = tuple(job.id for job in self._listed.jobs[len(instance.jobs) :])
        reopened = tuple(job for job in history.reopened if job in roster_of(day).job_numbers)
        self._record = replace(
            told, removed=removed, cut_short=cut_short, closed=(*told.closed, *closed), reopened=reopened
        )
        self.standings = [
            Standing(day, number, course, now, told.is_absent(shift))
            for number, (shift, course) in enumerate(zip(roster_of(day).shifts, history.courses, strict=True))
        ]
        self.tied = tied_jobs(day)
        self.open = {job.id: job for job in day.jobs if job.id not in self.begun}

    def on(self, day: Instance, **news: Any) -> "Situation":
        """The same plan at the same moment, on a day that differs."""
        return Situation(day, self.earlier, self, **news)

    @property
    def now(self) -> float:
        return self._told.now

    @property
    def has_opened(self) -> bool:
        return any(standing.has_opened for standing in self.standings)

    @cached_property
    def record(self) -> Record:
        """For the next plan, without the locks that have had to give way."""
        return replace(self._record, locked_jobs=self.locks.jobs, locked_routes=self.locks.people)

    @cached_property
    def locks(self) -> Locks:
        return Locks(self._told, self.standings, self.linked, self.tied)

    @cached_property
    def begun_partners(self) -> dict[str, Visit]:
        return visits_among(((own.technician.id, own.calls) for own in self.standings), self.tied)

    @cached_property
    def terms(self) -> dict[str, Terms]:
        crew = [standing.technician for standing in self.standings if standing.can_work]
        return terms_of(self.day, self.begun_partners, crew, to_thousandths(self.now))

    @cached_property
    def linked(self) -> dict[str, Job]:
        """The open jobs, as far as their links to begun ones allow."""
        shifts = roster_of(self.day).shifts
        return self.open | {job: terms.imposed(self.open[job], shifts) for job, terms in self.terms.items()}

    @cached_property
    def way_home(self) -> dict[str, int]:
        """The jobs that someone must go on with, since stopping would break a rule, and that shift."""
        stuck = (own for own in self.standings if own.calls and own.ahead and own.can_work)
        return {job: own.number for own in stuck if own.cannot_stop for job in own.order}

    @cached_property
    def rest(self) -> Instance:
        jobs = list(map(self.imposed, self.open.values()))
        links = [link for link in self.day.links if link.first in self.open and link.then in self.open]
        return with_parts(self.day, jobs, links, [standing.resumed for standing in self.standings])

    @cached_property
    def problem(self) -> Problem:
        return compile_problem(self.rest)

    @property
    def onward(self) -> list[Route]:
        return [standing.onward for standing in self.standings]

    @cached_property
    def violations(self) -> list[Violation]:
        """The rules that the day will have broken if nothing is changed."""
        return Audit(self.day, self.routes(self.onward)).violations()

    @cached_property
    def cost(self) -> float:
        """If nothing is changed."""
        return Audit(self.day, self.routes(self.onward)).costs()["cost"]

    def costs_more_than(self, other: "Situation") -> float:
        """If nothing is changed in either."""
        if self._history is not other._history:
            return self.cost - other.cost
        served = {job for standing in self.standings for job in standing.order}
        here, there = (
            sum(own.day.penalty(j) for j in own.open.values() if j.id not in served) for own in (self, other)
        )
        return here - there

    def imposed(self, job: Job) -> Job:
        """An open job, or a variant of one, as far as the past and the locks allow it."""
        if terms := self.terms.get(job.id):
            job = terms.imposed(job, roster_of(self.day).shifts)
        if job.id in self.way_home and job.people == 1:
            job = confined(job, {self.way_home[job.id]})
        return self.locks.imposed(job)

    def routes(self, onward: Sequence[Route]) -> tuple[Route, ...]:
        """The whole routes of those who work."""
        pairs = zip(self.standings, onward, strict=True)
        wholes = (own.forecast if route is own.onward else own.whole(route) for own, route in pairs)
        return tuple(route for route in wholes if route.stops or route.detours)

    def plan(self, onward: Sequence[Route], reasons: Mapping[str, Outsourced], stats: Mapping[str, Any]) -> Plan:
        """The whole day if it goes on so, with its changes, and with no claim. It is not yet checked."""
        routes = self.routes(onward)
        left_out = tuple(reasons[job] for job in self.open if job in reasons)
        stats = {**stats, **{key: value for key, value in self.earlier.stats.items() if key == "balance"}}
        totals = Audit(self.day, routes).costs()
        plan = Plan("feasible", **totals, lower_bound=None, routes=routes, outsourced=left_out, instance=self.day)
        has_past = any(route.detours or any(stop.reported for stop in route.stops) for route in routes)
        if has_past or self.record != Record() or "replan" in stats:
            found = list(changes(self.earlier, plan, self.done, self._cut.keys() - self._told.cut_short.keys()))
            stats["replan"] = self.record.noted() | stats.get("replan", {}) | {"changes": found}
        return replace(plan, stats=stats)

    def notes(self) -> Iterator[str]:
        """What the dispatcher may not expect."""
        calendar, off = calendar_of(self.day), {*self._record.removed, *self._record.cut_short}
        for job in (job for job in self._told.removed if job in self.begun and job not in off):
            yield f'job "{job}" has already started and ended, so it is kept and not cancelled.'
        crew, known = roster_of(self.day).shifts_by_id, roster_of(self._listed).job_numbers
        for name in (name for name in dict.fromkeys(self.done.values()) if name and name not in crew):
            yield f'the jobs that "{name}" has started are left off, with "{name}". To keep them, use --absent instead.'
        for job in (job for job, name in self.done.items() if name is None and job not in self.promised):
            yield f'job "{job}" has begun, and the plan does not say by whom, so it is left off. Give its technician.'
        for job in (job for job in self._history.unplaced if job not in known):
            yield f'job "{job}" has left the day, so the drive to it is not in the cost. Leave it in, or cancel it.'
        for job in (job for job in self._history.presumed if job not in self._told.reopened):
            yield f'job "{job}" is now booked for after its visit in the plan, so that visit counts as not done.'
        for told in (job for job in self.day.jobs if job.id not in self._history.presumed):
            if told.actual and (began := told.actual.start or 0) > self.now:
                when = calendar.clock(began, told.zone)
                yield f'job "{told.id}" is reported for {when}, which is after now. Check its actual times.'
        for link in self._listed.links:
            gone, other = (link.first, link.then) if link.first in off else (link.then, link.first)
            if gone in off and other in self.open:
                yield f'job "{gone}" is off the day, so job "{other}" is no longer linked to it and stands alone.'
        for own in self.standings:
            slipped = (
                c for c in own.calls if c.kind == "job" and c.start != self.promised.get(c.name) and not c.reported
            )
            if late := next(slipped, None):
                start = calendar.clock(late.start / 1000, own.technician.zone)
                yield f'by the times in this day, "{own.technician.id}" only starts job "{late.name}" at {start}.'
        yield from self.locks.notes


def fitted(rest: Instance, problem: Problem, onward: Sequence[Route]) -> Routes:
    """As much of these routes as is feasible, in the problem of that rest of a day."""
    return fit_routes(rest, problem, Plan("feasible", 0, 0, 0, 0, None, tuple(onward), ()))[0]
