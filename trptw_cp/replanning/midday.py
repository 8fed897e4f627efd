"""The day at the moment of replanning: what is kept of the earlier plan, and the whole-day plans that go on from it."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from trptw_cp.checking.planning import InvalidPlanError
from trptw_cp.model.changes import after_cancellations
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route
from trptw_cp.model.units import clock, from_thousandths, to_thousandths
from trptw_cp.replanning.locks import Locks
from trptw_cp.replanning.promises import keeping_promises
from trptw_cp.replanning.record import Halt, Record
from trptw_cp.replanning.replay import Moment, Outcome, replay


class Midday:
    """`request` has the time, the absences, the cancellations, the locks and the halts of the last replanning.

    The `kept` jobs are past changing: started, driven to, or on a locked route. Only the `working` can take others.
    With `keep_promises`, a route that changes keeps what it can of the earlier start times.
    """

    def __init__(self, instance: Instance, plan: Plan, request: Record, keep_promises: bool = False) -> None:
        self._request = request
        self._earlier = {route.technician: route for route in plan.routes}
        self.usual = {stop.job: route.technician for route in plan.routes for stop in route.stops}
        self._promised = {s.job: s.start for route in plan.routes for s in route.stops if s.start is not None}
        self._keep_promises = keep_promises
        self._outcomes = self._replayed(after_cancellations(instance, (), request.cut_short))
        self.cut_short = dict(self._cancelled_under_way())
        self._durations = {**request.cut_short, **self.cut_short}
        if self.cut_short:
            self._outcomes = self._replayed(after_cancellations(instance, (), self._durations))
        self.kept = {job.id for outcome in self._outcomes.values() for job in outcome.standing.jobs}
        self.done_by_others = {
            stop.job: route.technician
            for route in plan.routes
            for stop in route.stops
            if route.technician not in self._outcomes and stop.start is not None and stop.start < request.now
        }
        self._removed = [job for job in dict.fromkeys((*request.removed, *self.done_by_others)) if job not in self.kept]
        self.day = after_cancellations(instance, tuple(self._removed), self._durations)
        able = {name: outcome.standing for name, outcome in self._outcomes.items() if self._can_work(outcome)}
        self.locks = Locks(request, self._earlier, able, [job for job in self.day.jobs if job.id not in self.kept])
        self.working = [standing for name, standing in able.items() if name not in self.locks.routes]
        for note in (*self._notes(), *self.locks.notes):
            warnings.warn(note, stacklevel=3)
        self.kept.update(job.id for jobs in self.locks.routes.values() for job in jobs)

    @property
    def breaks_a_rule(self) -> bool:
        """Whether the kept work does, so that no plan that keeps it is valid."""
        return any(outcome.standing.violations(outcome.standing.closed()) for outcome in self._outcomes.values())

    def routes(self, further: dict[str, list[Job]]) -> tuple[tuple[Route, ...], Record]:
        """The whole day if the technicians go on with these jobs, and the record for the next replanning."""
        routes, halts, further = [], {}, further | self.locks.routes
        for outcome in self._outcomes.values():
            standing = outcome.standing
            route, leaves = self._route(outcome, further.get(standing.technician.id, []))
            routes.append(route)
            if standing.jobs or outcome.turned_back:
                halts[route.technician] = Halt(len(standing.jobs), standing.free, standing.home, leaves)
        record = replace(
            self._request,
            removed=tuple(self._removed),
            halts=halts,
            cut_short=self._durations,
            locked_jobs=tuple(self.locks.jobs),
            locked_routes=tuple(self.locks.routes),
        )
        return tuple(route for route in routes if route.stops), record

    def broken_promises(self, technician: str, jobs: Sequence[Job]) -> int:
        """How many of these further jobs would start at another time than in the earlier plan."""
        stops = self._route(self._outcomes[technician], jobs)[0].stops[-len(jobs) :] if jobs else ()
        return sum(self._promised.get(stop.job, stop.start) != stop.start for stop in stops)

    def _replayed(self, day: Instance) -> dict[str, Outcome]:
        request = self._request
        moment = Moment(
            to_thousandths(request.now), day.travel, {job.id: job for job in day.jobs}, set(request.removed)
        )
        return {
            t.id: replay(
                moment, t, self._earlier.get(t.id, Route(t.id, ())), request.halts.get(t.id), t.id in request.absent
            )
            for t in day.technicians
        }

    def _cancelled_under_way(self) -> Iterator[tuple[str, float]]:
        """Each such job, and how long it has lasted."""
        now = self._request.now
        for stop in (stop for outcome in self._outcomes.values() for stop in outcome.standing.past.stops):
            if stop.job in self._request.removed and (start := stop.start or 0) < now < (stop.end or 0):
                yield stop.job, from_thousandths(to_thousandths(now) - to_thousandths(start))

    def _can_work(self, outcome: Outcome) -> bool:
        technician = outcome.standing.technician
        on_shift = outcome.standing.free <= to_thousandths(technician.shift[1])
        return outcome.can_work and on_shift and technician.id not in self._request.absent

    def _route(self, outcome: Outcome, jobs: Sequence[Job]) -> tuple[Route, int | None]:
        """The route, and when it sets out for the first of `jobs`. One whose jobs stay the same keeps its times."""
        standing = outcome.standing
        earlier = self._earlier.get(standing.technician.id)
        same = earlier and [stop.job for stop in earlier.stops] == [job.id for job in (*standing.jobs, *jobs)]
        if earlier and same and earlier.distance is not None and not standing.violations(earlier, jobs):
            return replace(earlier, distance=standing.distance(jobs)), outcome.leaves
        if not jobs:
            return standing.closed(), None
        promised = self._promised if self._keep_promises or standing.technician.id in self.locks.routes else {}
        if (onward := keeping_promises(standing, jobs, promised)) is None:
            raise InvalidPlanError(f'technician "{standing.technician.id}" cannot keep to the route')
        return standing.continued(onward, jobs), to_thousandths(onward.departure or 0)

    def _notes(self) -> Iterator[str]:
        for job in (job for job in self._request.removed if job in self.kept and job not in self._durations):
            yield f'job "{job}" has already started and ended, so it is kept and not cancelled.'
        for name in dict.fromkeys(self.done_by_others.values()):
            yield f'the jobs that "{name}" has started are left off, with "{name}". To keep them, use --absent instead.'
        for outcome in self._outcomes.values():
            standing, name = outcome.standing, outcome.standing.technician.id
            stated = {stop.job: stop.start for stop in self._earlier[name].stops} if standing.jobs else {}
            if late := next((s for s in standing.past.stops if stated[s.job] not in (None, s.start)), None):
                start = clock(late.start or 0, self.day.time_unit)
                yield f'by the times in this day, "{name}" only starts job "{late.job}" at {start}.'
            if outcome.turned_back:
                place = f'job "{standing.jobs[-1].id}"' if standing.jobs and standing.home is None else "home"
                yield (
                    f'"{name}" had set out for job "{outcome.turned_back}", which is off the route. They are taken to '
                    f"go back to {place}, and that driving is not in the cost."
                )
