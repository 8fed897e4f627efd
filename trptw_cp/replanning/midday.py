"""The day at the moment of replanning: what is kept of the earlier plan, and the whole-day plans that go on from it."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.units import clock, from_thousandths, to_thousandths
from trptw_cp.checking.checker import Audit
from trptw_cp.checking.planning import InvalidPlanError
from trptw_cp.model.changes import Lasted, after_cancellations
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route, Stop
from trptw_cp.model.roster import roster_of
from trptw_cp.replanning.duty import Duty, latest_opened
from trptw_cp.replanning.locks import Locks
from trptw_cp.replanning.partners import tied_jobs
from trptw_cp.replanning.promises import Promises
from trptw_cp.replanning.record import Halt, Record
from trptw_cp.replanning.replay import Moment, Outcome, replay
from trptw_cp.replanning.standing import Standing
from trptw_cp.replanning.together import Together
from trptw_cp.rules.overtime import latest_end


class Midday:
    """`request` has the time, the absences, the cancellations, the locks and the halts of the last replanning.

    Shifts go by their numbers in the roster. The `kept` jobs are past changing: started, driven to, or on a locked
    route. Only the `working` shifts can take others. Starting a job at another time than `promised` has the price
    `retime`.
    """

    def __init__(self, instance: Instance, plan: Plan, request: Record, retime: float = 0) -> None:
        self.request, self.retime, self._instance = request, to_thousandths(retime), instance
        roster = roster_of(instance)
        shifts = [roster.shift_number(route.technician, route.shift) for route in plan.routes]
        self.earlier = _timed(
            instance, {s: route for s, route in zip(shifts, plan.routes, strict=True) if s is not None}
        )
        stops = [stop for route in plan.routes for stop in route.stops]
        self.promised = {stop.job: to_thousandths(stop.start) for stop in stops if stop.start is not None}
        self._halted = latest_opened(roster, Record.of(plan).now)
        self._lost = {shift for shift, technician in enumerate(roster.shifts) if request.is_absent(technician)}
        self.done_by_others = {
            stop.job: route.technician
            for shift, route in zip(shifts, plan.routes, strict=True)
            for stop in route.stops
            if shift is None and stop.start is not None and stop.start < request.now
        }
        self._outcomes = self._replayed(request.cut_short)
        self.cut_short = self._cancelled_under_way()
        self._durations = {**request.cut_short, **self.cut_short}
        if self.cut_short:
            self._outcomes = self._replayed(self._durations)
        self.standings = [outcome.standing for outcome in self._outcomes]
        self.kept = {job.id for standing in self.standings for job in standing.jobs}
        self._removed = [job for job in dict.fromkeys((*request.removed, *self.done_by_others)) if job not in self.kept]
        self.day = after_cancellations(instance, tuple(self._removed), self._durations)
        able = {shift: outcome.standing for shift, outcome in enumerate(self._outcomes) if self._can_work(outcome)}
        open_jobs = [job for job in self.day.jobs if job.id not in self.kept]
        self.locks = Locks(request, self.earlier, able, open_jobs, tied_jobs(self.day))
        self.working = [standing for shift, standing in able.items() if shift not in self.locks.routes]
        for note in (*self._notes(), *self.locks.notes):
            warnings.warn(note, stacklevel=3)
        self.kept.update(job.id for jobs in self.locks.routes.values() for job in jobs)

    @property
    def breaks_a_rule(self) -> bool:
        """Whether the kept work does, or leaves a link that no plan need be able to keep."""
        return bool(Audit(self.day, [standing.closed() for standing in self.standings]).violations())

    def routes(
        self, further: Mapping[int, list[Job]], pins: Mapping[str, int] | None = None
    ) -> tuple[tuple[Route, ...], Record]:
        """The whole day if the shifts go on with these jobs, and the record for the next replanning.

        `pins` are the starts of the tied jobs among them.
        """
        routes, halts, further = [], {}, {**further, **self.locks.routes}
        current = latest_opened(roster_of(self.day), self.request.now)
        for shift, outcome in enumerate(self._outcomes):
            standing = outcome.standing
            route, leaves = self._route(outcome, further.get(shift, []), pins or {})
            routes.append(route)
            if shift in current and (standing.jobs or outcome.turned_back):
                halts[route.technician] = Halt(len(standing.jobs), standing.free, standing.home, leaves)
        record = replace(
            self.request,
            removed=tuple(self._removed),
            halts=halts,
            cut_short=self._durations,
            locked_jobs=tuple(self.locks.jobs),
            locked_routes=self.locks.people,
        )
        return tuple(route for route in routes if route.stops), record

    def disruption(self, shift: int, jobs: Sequence[Job]) -> float:
        """The price of the promises that these further jobs break, and what keeping the others costs."""
        if not jobs:
            return 0
        standing, route = self.standings[shift], self._route(self._outcomes[shift], jobs, {})[0]
        promises = Promises(standing, jobs, self.promised, self.retime)
        if (cost := promises.cost(route)) and (cheapest := standing.onward(jobs)):
            cost -= promises.cost(standing.continued(cheapest, jobs))
        return float(cost) + self.retime * promises.broken(route)

    def _replayed(self, cut_short: Mapping[str, Lasted]) -> list[Outcome]:
        """Cancelled jobs are still there, since they may have started, but are tied to no other."""
        request, jobs = self.request, after_cancellations(self._instance, (), cut_short).jobs
        day = after_cancellations(self._instance, (*request.removed, *self.done_by_others), cut_short)
        duties = [Duty(day, shift) for shift in range(len(roster_of(day).shifts))]
        locked = {s.job for r in self.earlier.values() if r.technician in request.locked_routes for s in r.stops}
        now, barred = to_thousandths(request.now), set(request.removed)
        moment = Moment(now, {job.id: job for job in jobs}, barred, locked & tied_jobs(day))

        def replayed(moment: Moment, shift: int) -> Outcome:
            duty = duties[shift]
            halt = request.halts.get(duty.technician.id) if shift in self._halted else None
            return replay(moment, duty, self.earlier.get(shift, duty.no_route), halt, shift in self._lost)

        outcomes = [replayed(moment, shift) for shift in range(len(duties))]
        Together(day, self.earlier, self._lost).settle(moment, outcomes, replayed)
        return outcomes

    def _cancelled_under_way(self) -> dict[str, Lasted]:
        """Each such job, and how long it has lasted: for each of its people, if that differs."""
        now, lasted, under_way = to_thousandths(self.request.now), dict[str, dict[str, float]](), []
        for standing in (outcome.standing for outcome in self._outcomes):
            for stop in (stop for stop in standing.past.stops if stop.job in self.request.removed):
                start, end = to_thousandths(stop.start or 0), to_thousandths(stop.end or 0)
                lasted.setdefault(stop.job, {})[standing.technician.id] = from_thousandths(min(now, end) - start)
                under_way += [stop.job] * (start < now < end)
        return {
            job: lasted[job] if len(set(lasted[job].values())) > 1 else max(lasted[job].values()) for job in under_way
        }

    def _can_work(self, outcome: Outcome) -> bool:
        standing = outcome.standing
        on_shift = standing.free <= latest_end(standing.technician)
        return outcome.can_work and on_shift and standing.duty.number not in self._lost

    def _route(self, outcome: Outcome, jobs: Sequence[Job], pins: Mapping[str, int]) -> tuple[Route, int | None]:
        """The route, and when it sets out for the first of `jobs`.

        One whose jobs stay the same keeps its times, unless others are worth the change.
        """
        standing, shift = outcome.standing, outcome.standing.duty.number
        promises = Promises(standing, jobs, self.promised, math.inf if shift in self.locks.routes else self.retime)
        pins = {job.id: pins[job.id] for job in jobs if job.id in pins}
        unchanged = self._unchanged(standing, jobs, pins)
        if unchanged and not promises.cost(unchanged):
            return unchanged, outcome.leaves
        route, leaves = standing.closed(), None
        if jobs and (cheapest := standing.onward(jobs, pins)):
            onward = promises.keep(cheapest, pins)
            route, leaves = standing.continued(onward, jobs), to_thousandths(onward.departure or 0)
        elif jobs and not unchanged:
            raise InvalidPlanError(f'technician "{standing.technician.id}" cannot keep to the route')
        if unchanged and (len(route.stops) < len(unchanged.stops) or promises.is_no_worse(unchanged, route)):
            return unchanged, outcome.leaves
        return route, leaves

    def _unchanged(self, standing: Standing, jobs: Sequence[Job], pins: Mapping[str, int]) -> Route | None:
        """The earlier route, if it has just these jobs and its times still hold."""
        earlier, names = self.earlier.get(standing.duty.number), [job.id for job in (*standing.jobs, *jobs)]
        if earlier is None or earlier.distance is None or [stop.job for stop in earlier.stops] != names:
            return None
        starts = {stop.job: to_thousandths(stop.start or 0) for stop in earlier.stops}
        settled = {**pins, **{stop.job: to_thousandths(stop.start or 0) for stop in standing.past.stops}}
        if not settled.items() <= starts.items() or standing.violations(earlier, jobs):
            return None
        return replace(earlier, distance=from_thousandths(standing.trip(jobs).distance))

    def _notes(self) -> Iterator[str]:
        for job in (job for job in self.request.removed if job in self.kept and job not in self._durations):
            yield f'job "{job}" has already started and ended, so it is kept and not cancelled.'
        crew, off = roster_of(self.day).shifts_by_id, {*self._removed, *self._durations}
        for name in (name for name in dict.fromkeys(self.done_by_others.values()) if name not in crew):
            yield f'the jobs that "{name}" has started are left off, with "{name}". To keep them, use --absent instead.'
        for link in self._instance.links:
            gone, other = (link.first, link.then) if link.first in off else (link.then, link.first)
            if gone in off and other not in off and other not in self.kept:
                yield f'job "{gone}" is off the day, so job "{other}" is no longer linked to it and stands alone.'
        for outcome in self._outcomes:
            standing, name = outcome.standing, outcome.standing.technician.id
            stated = {stop.job: stop.start for stop in self.earlier.get(standing.duty.number, standing.past).stops}
            if late := next((stop for stop in standing.past.stops if stated[stop.job] != stop.start), None):
                start = clock(late.start or 0, self.day.time_unit)
                yield f'by the times in this day, "{name}" only starts job "{late.job}" at {start}.'
            if outcome.turned_back:
                place = f'job "{standing.jobs[-1].id}"' if standing.jobs and standing.home is None else "home"
                yield (
                    f'"{name}" had set out for job "{outcome.turned_back}", which is off the route. They are taken to '
                    f"go back to {place}, and that driving is not in the cost."
                )


def _timed(day: Instance, routes: dict[int, Route]) -> dict[int, Route]:
    """The routes, with the checker's timetable for each that gives only an order."""
    untimed = {shift for shift, route in routes.items() if any(stop.start is None for stop in route.stops)}
    if not untimed:
        return routes
    known, given = roster_of(day).job_numbers, {}
    for shift, route in routes.items():
        if stops := tuple(Stop(s.job) if shift in untimed else s for s in route.stops if s.job in known):
            given[shift] = Route(route.technician, stops, shift=route.shift)
    timed = dict(zip(given, Audit(day, list(given.values())).routes, strict=True))
    for route in (route for shift, route in timed.items() if shift in untimed and route.stops[0].start is None):
        raise InputError(
            f'the plan gives no times for "{route.technician}", and its jobs do not fit. Add each "start".'
        )
    return {
        shift: timed[shift] if shift in untimed else routes[shift]
        for shift in routes
        if shift in given or shift not in untimed
    }
