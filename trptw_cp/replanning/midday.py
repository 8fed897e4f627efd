"""The day at the moment of replanning: what is kept of the earlier plan, and the whole-day plans that go on from it."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from trptw_cp.checking.planning import InvalidPlanError
from trptw_cp.model.changes import after_cancellations
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route
from trptw_cp.model.units import clock, to_thousandths
from trptw_cp.replanning.record import Halt, Record
from trptw_cp.replanning.replay import Moment, Outcome, replay


class Midday:
    """`request` has the time, the absent technicians, the cancelled jobs and the halts of the last replanning."""

    def __init__(self, instance: Instance, plan: Plan, request: Record) -> None:
        self._request = request
        self._earlier = {route.technician: route for route in plan.routes}
        now, crew = to_thousandths(request.now), {technician.id for technician in instance.technicians}
        moment = Moment(now, instance.travel, {job.id: job for job in instance.jobs}, set(request.removed))
        self._outcomes = [
            replay(moment, t, self._earlier.get(t.id, Route(t.id, ())), request.halts.get(t.id), t.id in request.absent)
            for t in instance.technicians
        ]
        self.kept = {job.id for outcome in self._outcomes for job in outcome.standing.jobs}
        self.done_by_others = {
            stop.job: route.technician
            for route in plan.routes
            for stop in route.stops
            if route.technician not in crew and stop.start is not None and stop.start < request.now
        }
        self._removed = [job for job in dict.fromkeys((*request.removed, *self.done_by_others)) if job not in self.kept]
        self.day = after_cancellations(instance, tuple(self._removed), {})
        self.working = [outcome.standing for outcome in self._outcomes if self._can_work(outcome)]
        for note in self._notes():
            warnings.warn(note, stacklevel=3)

    @property
    def breaks_a_rule(self) -> bool:
        """Whether the kept work does, so that no plan that keeps it is valid."""
        return any(outcome.standing.violations(outcome.standing.closed()) for outcome in self._outcomes)

    def routes(self, further: dict[str, list[Job]]) -> tuple[tuple[Route, ...], Record]:
        """The whole day if the technicians go on with these jobs, and the record for the next replanning."""
        routes, halts = [], {}
        for outcome in self._outcomes:
            standing = outcome.standing
            route, leaves = self._route(outcome, further.get(standing.technician.id, []))
            routes.append(route)
            if standing.jobs or outcome.turned_back:
                halts[route.technician] = Halt(len(standing.jobs), standing.free, standing.home, leaves)
        record = replace(self._request, removed=tuple(self._removed), halts=halts)
        return tuple(route for route in routes if route.stops), record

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
        if (onward := standing.onward(jobs)) is None:
            raise InvalidPlanError(f'technician "{standing.technician.id}" cannot keep to the route')
        return standing.continued(onward, jobs), to_thousandths(onward.departure or 0)

    def _notes(self) -> Iterator[str]:
        for job in self.kept.intersection(self._request.removed):
            yield f'job "{job}" has already started, so it is kept and not cancelled.'
        for name in dict.fromkeys(self.done_by_others.values()):
            yield f'the jobs that "{name}" has started are left off, with "{name}". To keep them, use --absent instead.'
        for outcome in self._outcomes:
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
