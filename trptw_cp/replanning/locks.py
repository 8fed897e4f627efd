"""What the dispatcher has locked, as far as the day still allows it."""

from collections.abc import Mapping, Sequence

from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Route
from trptw_cp.replanning.record import Record
from trptw_cp.replanning.standing import Standing, may_do


class Locks:
    """`routes` has the further jobs of each locked route, and `jobs` the technician of each locked job that is open.

    `able` are the technicians who can go on. `notes` tell of the locks that had to give way.
    """

    def __init__(
        self, request: Record, earlier: Mapping[str, Route], able: Mapping[str, Standing], open_jobs: Sequence[Job]
    ) -> None:
        self.routes: dict[str, list[Job]] = {}
        self.jobs: dict[str, str] = {}
        self.notes: list[str] = []
        waiting = {job.id: job for job in open_jobs}
        left = {name: [waiting[s.job] for s in route.stops if s.job in waiting] for name, route in earlier.items()}
        for name in request.locked_routes:
            if name in able:
                self._lock_route(able[name], left.get(name, []))
            elif left.get(name):
                self.notes.append(f'"{name}" can take no further job, so their route is no longer locked.')
        locked = set(request.locked_jobs)
        for name, job in ((name, job) for name, jobs in left.items() for job in jobs if job.id in locked):
            if name in able and may_do(able[name].technician, job) and job in self.routes.get(name, [job]):
                self.jobs[job.id] = name
            else:
                self.notes.append(f'"{name}" can no longer do job "{job.id}", so it is no longer locked.')

    def _lock_route(self, standing: Standing, jobs: list[Job]) -> None:
        name = standing.technician.id
        if standing.can_go_on_with(jobs):
            self.routes[name] = jobs
            return
        kept = self.routes[name] = []
        for job in jobs:
            if standing.can_go_on_with([*kept, job]):
                kept.append(job)
            else:
                self.notes.append(f'job "{job.id}" no longer fits the locked route of "{name}", and is taken off it.')
