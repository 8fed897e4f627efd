"""The jobs that are not kept, as the rest of the day can take them, and those that it cannot."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from trptw_cp.basics.units import to_thousandths
from trptw_cp.checking.reasons import explain
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.plan import Outsourced
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.partners import Terms, kept_visits, needs_of, terms_of, tied_jobs
from trptw_cp.replanning.standing import may_do
from trptw_cp.rules.capacity import by_kind


class OpenJobs:
    """`jobs` are cut to the working crew and to their `terms`. A kept job may not be served without the `needed`."""

    def __init__(self, midday: Midday) -> None:
        self._midday, day = midday, midday.day
        crew = [standing.technician for standing in midday.working]
        kept = kept_visits(midday.standings, tied_jobs(day))
        self.terms = terms_of(day, kept, crew, to_thousandths(midday.request.now))
        self._needs = needs_of(day.links)
        self.needed = {other for job in kept for other in self._needs.get(job, ()) if other not in kept}
        self.stranded: dict[str, Job] = {}
        self._names = {technician.id for technician in crew}
        self._kinds = {kind for technician in crew for kind in by_kind(technician.capacity)}
        jobs = {}
        for job in (job for job in day.jobs if job.id not in midday.kept):
            if narrowed := self._narrowed(job, crew):
                jobs[job.id] = narrowed
            else:
                self.stranded[job.id] = job
        while lost := [job for job in jobs if any(other in self.stranded for other in self._needs.get(job, ()))]:
            self.stranded |= {job: day.jobs[roster_of(day).job_numbers[jobs.pop(job).id]] for job in lost}
        self.jobs = list(jobs.values())
        self.links = [link for link in day.links if link.first in jobs and link.then in jobs]

    def _narrowed(self, job: Job, crew: Sequence[Technician]) -> Job | None:
        if shifts := self._midday.locks.jobs.get(job.id):
            crew = [self._midday.standings[shift].technician for shift in shifts]
        if not any(may_do(technician, job) for technician in crew):
            return None
        names = [own.id for own in crew] if shifts else [name for name in job.technicians if name in self._names]
        if terms := self.terms.get(job.id):
            able = list(dict.fromkeys(technician.id for technician in crew if may_do(technician, job)))
            left = terms.names(job, able)
            if not left or any(people.isdisjoint(left) for people in terms.share) or not (timed := terms.timed(job)):
                return None
            job, names = timed, names if left == able else left
        return replace(
            job,
            technicians=names,
            durations={name: time for name, time in job.durations.items() if name in self._names},
            setups={name: time for name, time in job.setups.items() if name in self._names},
            preferred=job.preferred and replace(job.preferred, technicians=self._among(job.preferred.technicians)),
            load=0 if self._kinds.isdisjoint(by_kind(job.load)) else job.load,
        )

    def _among(self, names: Collection[str]) -> list[str]:
        return [name for name in names if name in self._names]

    def with_partner(self, entry: Outsourced) -> Outsourced:
        """A reason that was found for the narrowed job, and so may be a kept partner's doing."""
        partners = self.terms.get(entry.job, Terms()).partners
        if not partners or entry.reason not in ("time", "no_room", "skills"):
            return entry
        return Outsourced(entry.job, "partner", f'{entry.detail}, given its link to job "{partners[0]}", which is kept')

    def why_stranded(self, since: str) -> Iterator[Outsourced]:
        day, hopeless = self._midday.day, []
        for job in self.stranded.values():
            if able := [standing for standing in self._midday.standings if may_do(standing.technician, job)]:
                entry = self._why_not(job, [standing.technician for standing in able])
                yield replace(entry, detail=f"from {since} on, {entry.detail}")
            else:
                hopeless.append(job)
        if hopeless:
            problem = compile_problem(nobodys := replace(day, jobs=hopeless, links=()))
            yield from explain(nobodys, problem, problem.no_routes())

    def _why_not(self, job: Job, able: Sequence[Technician]) -> Outsourced:
        midday, names = self._midday, list(dict.fromkeys(technician.id for technician in able))
        if any(may_do(standing.technician, job) for standing in midday.working):
            if lost := [other for other in self._needs.get(job.id, ()) if other in self.stranded]:
                return Outsourced(job.id, "partner", f'it may not be served without job "{lost[0]}", which is left out')
            partner = self.terms[job.id].partners[0]
            return Outsourced(job.id, "partner", f'nobody at work can keep its link to job "{partner}", which is kept')
        if set(names) <= set(midday.request.absent):
            return Outsourced(job.id, "skills", f"everyone qualified is absent: {', '.join(names[:5])}")
        if locked := [name for name in names if name in midday.locks.people]:
            detail = f"everyone qualified and at work has a locked route: {', '.join(locked[:5])}"
            return Outsourced(job.id, "no_room", detail)
        return Outsourced(job.id, "time", "nobody qualified has any time left in their shift")
