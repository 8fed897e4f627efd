"""What the dispatcher has locked, as far as the day still allows it."""

import math
from collections.abc import Collection, Mapping, Sequence

from trptw_cp.model.entities import Job
from trptw_cp.model.record import Record
from trptw_cp.model.variants import confined, narrowed
from trptw_cp.rules.skills import may_do
from trptw_cp.underway.promises import Promises, starts_of
from trptw_cp.underway.standing import Standing


class Locks:
    """`shifts` has those of each open job that must stay on them. The jobs of the locked `routes` keep their `starts`.

    `jobs` and `people` are the locks that still hold, and `notes` tell of those that had to give way.
    """

    def __init__(
        self, record: Record, standings: Sequence[Standing], jobs: Mapping[str, Job], tied: Collection[str]
    ) -> None:
        able = {own.number for own in standings if own.can_work}
        self.routes = {number for number in able if standings[number].technician.id in record.locked_routes}
        self.people = tuple(
            n for n in record.locked_routes if any(standings[s].technician.id == n for s in self.routes)
        )
        self.starts, self.notes, self._others = dict[str, int](), list[str](), {*range(len(standings))} - self.routes
        holders: dict[str, set[int]] = {}
        for standing in standings:
            name = standing.technician.id
            for job in standing.order:
                holders.setdefault(job, set()).add(standing.number)
            if standing.number in self.routes and standing.order:
                self._lock_route(standing, [jobs[job] for job in standing.order], tied)
            elif standing.order and name in record.locked_routes and name not in self.people:
                self.notes.append(f'"{name}" can take no further job, so their route is no longer locked.')
        self.shifts: dict[str, set[int]] = {}
        for job in (job for job in dict.fromkeys((*record.locked_jobs, *self.starts)) if job in holders):
            shifts = holders[job]
            lost = [n for n in sorted(shifts) if n not in able or not may_do(standings[n].technician, jobs[job])]
            if lost or (shifts & self.routes and job not in self.starts) or len(shifts) < jobs[job].people:
                name = standings[min(lost or shifts)].technician.id
                self.notes.append(f'"{name}" can no longer do job "{job}", so it is no longer locked.')
                self.starts.pop(job, None)
            else:
                self.shifts[job] = shifts
        self.jobs = tuple(job for job in record.locked_jobs if job in self.shifts)

    def imposed(self, job: Job) -> Job:
        if job.id in self.starts:
            job = narrowed(job, self.starts[job.id], self.starts[job.id])
        if job.id in self.shifts or self.routes:
            job = confined(job, self.shifts.get(job.id, self._others))
        return job

    def _lock_route(self, standing: Standing, jobs: list[Job], tied: Collection[str]) -> None:
        pins = {job: start for job, start in starts_of(standing.onward).items() if job in tied}

        def timed(jobs: list[Job]) -> dict[str, int] | None:
            promises = Promises(standing, jobs, starts_of(standing.onward), math.inf)
            route = promises.timed(pins) if not promises.trip.untimed_violations() else None
            return starts_of(route) if route else None

        if (starts := timed(jobs)) is None:
            kept: list[Job] = []
            for job in jobs:
                if found := timed([*kept, job]):
                    kept, starts = [*kept, job], found
                else:
                    name = standing.technician.id
                    self.notes.append(
                        f'job "{job.id}" no longer fits the locked route of "{name}", and is taken off it.'
                    )
        self.starts |= starts or {}
