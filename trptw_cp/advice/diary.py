"""Add one job to a plan, and keep every promise: who does what, in which order, and no later than allowed or told."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from trptw_cp.advice.commitments import Commitments
from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, InputError, owner_name
from trptw_cp.basics.units import UNLIMITED, to_thousandths
from trptw_cp.checking.checker import check, costs, route_violations, trip_of
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.model.changes import as_replanned
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Outsourced, Plan, Route, Stop, require_plan
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import Openings
from trptw_cp.rules.lateness import due
from trptw_cp.rules.links import lag_of


class Offer(NamedTuple):
    """A shift's route with the job on it, and what that adds to the cost, penalties apart."""

    shift: int
    route: Route
    added_cost: float


class Diary:
    """A valid plan and its day. After a replan, or from `now`, what has started stays and the absent take no job.

    The locks of the plan's last replan hold too.
    """

    def __init__(self, day: Instance, plan: Plan, now: float | str | None = None) -> None:
        require_instance(day)
        require_plan(plan)
        if broken := check(day, plan):
            raise InputError(f"the plan breaks a rule of this day ({broken[0]}). Mend it, or replan, first.")
        self.day, self.plan = as_replanned(day, plan.stats), plan
        try:
            moment = fields.optional(fields.time)(now)
        except fields.FieldError as error:
            raise InputError(Fault(str(error), field="now")) from None
        self._kept = Commitments(replace(plan, instance=self.day), now=moment)
        self.starts = {stop.job: stop.start for route in plan.routes for stop in route.stops}
        self._tied = {name for link in self.day.links for name in (link.first, link.then)}
        self._tied |= {job.id for job in self.day.jobs if job.people > 1}

    def require_single_and_unserved(self, job: Job) -> None:
        owner = owner_name("job", job.id)
        if job.id in self.starts:
            raise InputError(Fault("it is on the plan already. Give a job that is new, or left out.", owner))
        if job.people > 1:
            raise InputError(
                Fault("only a job for one person can be fitted in by itself. Use replan.", owner, "people")
            )
        for link in self.day.links:
            needs_first = link.then == job.id and link.served != "independently"
            partner = (
                link.first if needs_first else link.then if (link.first, link.served) == (job.id, "together") else None
            )
            if partner is not None and partner not in self.starts:
                raise InputError(
                    Fault(f'it may not be served without job "{partner}", which is left out too. Use replan.', owner)
                )

    def with_job(self, job: Job, day: Instance | None = None) -> Instance:
        """The day with this job, in place of any with its id."""
        day = day or self.day
        jobs = [job if own.id == job.id else own for own in day.jobs]
        return replace(day, jobs=jobs if job.id in roster_of(day).job_numbers else [*jobs, job])

    def offers(self, variants: Sequence[Job], day: Instance | None = None) -> list[Iterator[Offer]]:
        """For each variant of one job, its insertions from the cheapest up. `day` may have other technicians' terms."""
        day, name = day or self.day, variants[0].id
        trials = [replace(job, id=f"\0{number}") for number, job in enumerate(variants)]
        links = [
            replace(link, first=trial.id, served="independently")
            if link.first == name
            else replace(link, then=trial.id, served="independently")
            for link in day.links
            if name in (link.first, link.then)
            for trial in trials
        ]
        whole = replace(day, jobs=[*self.promised_jobs, *trials], links=[*day.links, *links])
        problem = compile_problem(whole)
        openings = Openings(problem, fit_routes(whole, problem, self.plan)[0])

        def ranked(number: int, job: Job) -> Iterator[Offer]:
            for where in openings.ranked(len(day.jobs) + number):
                order = [stop.job for stop in self.route_of(where.technician).stops]
                order.insert(where.position, f"\0{number}")
                if route := self.retimed(whole, where.technician, order):
                    stops = tuple(replace(s, job=job.id) if s.job == trials[number].id else s for s in route.stops)
                    yield Offer(where.technician, replace(route, stops=stops), problem.user_cost(where.added_cost))

        return [ranked(number, job) for number, job in enumerate(variants)]

    @cached_property
    def promised_jobs(self) -> list[Job]:
        return [self._as_promised(job) for job in self.day.jobs]

    def route_of(self, shift: int) -> Route:
        return self._kept.routes[shift]

    def retimed(self, day: Instance, shift: int, order: Sequence[str]) -> Route | None:
        """The shift's route in this order, at the plan's times where that is free. None if it cannot be driven."""
        old = self.route_of(shift)
        trip, kept = (
            trip_of(day, replace(old, stops=tuple(map(Stop, order)))),
            [stop.job for stop in self._kept.begun(shift)],
        )
        is_closed = self._kept.is_absent(shift) or old.technician in self._kept.record.locked_routes
        if trip is None or is_closed or list(order[: len(kept)]) != kept:
            return None
        told = {job: to_thousandths(start) for job in order if (start := self.starts.get(job)) is not None}
        pins = {job: start for job, start in told.items() if job in kept or job in self._tied}
        for stop, job in enumerate(order):
            if job not in self.starts:
                first, last = self._span_left_by_links(day, job, trip.durations[stop])
                spans = ((max(opens, first), min(closes, last)) for opens, closes in trip.windows[stop])
                trip.windows[stop] = [(opens, closes) for opens, closes in spans if opens <= closes]
        timetable = partial(self._kept.continued, shift, trip) if self._kept.has_opened(shift) else trip.timetable
        route = (not trip.timing_matters and timetable(told | pins)) or timetable(pins)
        return route if route and not route_violations(route, trip) else None

    def plan_with(self, day: Instance, route: Route, given_up: Sequence[Outsourced] = ()) -> Plan | None:
        """The plan with this route in place of its shift's, if the checker accepts it on this day."""
        others = [own for own in self.plan.routes if (own.technician, own.shift) != (route.technician, route.shift)]
        roster, served = roster_of(day), {stop.job for stop in route.stops}
        routes = tuple(sorted([*others, route], key=lambda own: roster.shift_number(own.technician, own.shift) or 0))
        outsourced = (*(entry for entry in self.plan.outsourced if entry.job not in served), *given_up)
        stats = {key: value for key, value in self.plan.stats.items() if key in ("replan", "balance")}
        totals = costs(day, routes)
        plan = Plan(
            "feasible", lower_bound=None, routes=routes, outsourced=outsourced, stats=stats, instance=day, **totals
        )
        return None if check(day, plan) else plan

    def may_give_up(self, job: str) -> bool:
        return job not in self._tied and job not in self._kept.record.locked_jobs

    def _span_left_by_links(self, day: Instance, job: str, duration: int) -> tuple[int, int]:
        """When the job may start, with its served partners staying as they are."""
        first, last = 0, UNLIMITED
        for link in day.links:
            other = link.first if link.then == job else link.then if link.first == job else None
            if other is None or (start := self.starts.get(other)) is None:
                continue
            least, most = lag_of(link)
            if link.then == job:
                ends = (stop.end or start for route in self.plan.routes for stop in route.stops if stop.job == other)
                since = to_thousandths(max(ends) if link.from_ == "end" else start)
                first, last = max(first, since + least), min(last, since + most)
            else:
                until = to_thousandths(start) - (duration if link.from_ == "end" else 0)
                first, last = max(first, until - most), min(last, until - least)
        return first, last

    def _as_promised(self, job: Job) -> Job:
        """A job stays in the window in which the plan has it, and may be no more overdue than it is there."""
        if not (job.late or job.windows[1:]) or (start := self.starts.get(job.id)) is None:
            return job
        window = max((window for window in job.windows if window[0] <= start), default=job.windows[0])
        late = job.late and replace(job.late, minutes=max(start - due(job), 0))
        return replace(job, windows=[window], late=late)
