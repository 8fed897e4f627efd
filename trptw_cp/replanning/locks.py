"""What the dispatcher has locked, as far as the day still allows it."""

from collections.abc import Collection, Mapping, Sequence

from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Route
from trptw_cp.replanning.record import Record
from trptw_cp.replanning.standing import Standing, may_do


class Locks:
    """`routes` has the further jobs of each locked shift, and `jobs` the shifts of each locked job that is open.

    `able` are the shifts that can go on. The `tied` jobs of a locked route are not open unless they had to leave it.
    `notes` tell of the locks that had to give way.
    """

    def __init__(
        self,
        request: Record,
        earlier: Mapping[int, Route],
        able: Mapping[int, Standing],
        open_jobs: Sequence[Job],
        tied: Collection[str],
    ) -> None:
        self.routes: dict[int, list[Job]] = {}
        self.jobs: dict[str, list[int]] = {}
        self.notes: list[str] = []
        waiting = {job.id: job for job in open_jobs}
        left = {shift: [waiting[s.job] for s in route.stops if s.job in waiting] for shift, route in earlier.items()}
        for shift, standing in able.items():
            if standing.technician.id in request.locked_routes:
                self._lock_route(standing, left.get(shift, []), tied)
        self.people = tuple(name for name in request.locked_routes if any(able[s].technician.id == name for s in able))
        for name in (name for name in request.locked_routes if name not in self.people):
            if any(jobs and earlier[shift].technician == name for shift, jobs in left.items()):
                self.notes.append(f'"{name}" can take no further job, so their route is no longer locked.')
        locked, lost = set(request.locked_jobs), set()
        for shift, job in ((shift, job) for shift, jobs in left.items() for job in jobs if job.id in locked):
            if shift in able and may_do(able[shift].technician, job) and job in self.routes.get(shift, [job]):
                self.jobs.setdefault(job.id, []).append(shift)
            else:
                lost.add(job.id)
                name = earlier[shift].technician
                self.notes.append(f'"{name}" can no longer do job "{job.id}", so it is no longer locked.')
        self.jobs = {job: shifts for job, shifts in self.jobs.items() if job not in lost}

    def _lock_route(self, standing: Standing, jobs: list[Job], tied: Collection[str]) -> None:
        name, shift = standing.technician.id, standing.duty.number
        if not any(job.id in tied for job in jobs) and standing.can_go_on_with(jobs):
            self.routes[shift] = jobs
            return
        kept = self.routes[shift] = []
        for job in jobs:
            if job.id not in tied and standing.can_go_on_with([*kept, job]):
                kept.append(job)
            else:
                self.notes.append(f'job "{job.id}" no longer fits the locked route of "{name}", and is taken off it.')
