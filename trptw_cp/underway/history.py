"""Put together what the plan says and what was reported, as one course for each shift."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.terms import Actual
from trptw_cp.basics.units import to_thousandths
from trptw_cp.checking.following import Call, Course, Moment, Report, follow
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Detour, Plan, Route, calls_of
from trptw_cp.model.record import Record
from trptw_cp.model.roster import roster_of
from trptw_cp.rules import tied_jobs
from trptw_cp.rules.links import lag_of
from trptw_cp.underway.earlier import by_shift, shift_at
from trptw_cp.underway.partners import visits_among


class History:
    """`day` still has its cancelled jobs, since they may have begun. `routes` are the plan's, by shift.

    The jobs in `done` were done in a shift, or as a job, that the day no longer has, or by nobody knows whom.
    Someone has been to the `unplaced`, of which not even the place is known any more. The `presumed` jobs
    count as not done, at the plan's times, since their rows have moved on to a later booking.
    """

    def __init__(self, day: Instance, plan: Plan, record: Record) -> None:
        self._day, self._roster, self._now = day, roster_of(day), to_thousandths(record.now)
        self._earlier, self._record = Record.of(plan.stats), record
        self._jobs = {job.id: job for job in day.jobs}
        self._former = {job.id: job for job in (*(plan.instance or day).jobs, *day.notes.closed)}
        self.routes, self.reopened = by_shift(day, plan), dict.fromkeys(record.reopened)
        self.presumed = dict.fromkeys(self._booked_again(plan))
        self._actuals = {job.id: job.actual for job in day.jobs if job.actual}
        self._actuals |= dict.fromkeys(self.presumed, Actual(outcome="not_done"))
        self.done: dict[str, str | None] = dict(self._begun_elsewhere(plan))
        self._calls, self._reports = defaultdict[int, list[Call]](list), defaultdict[int, list[Report]](list)
        self._holders = defaultdict[str, dict[int, Call]](dict)
        for shift, route in self.routes.items():
            self._read(shift, route)
        for job in day.jobs:
            if job.id in self._actuals and job.id not in self._earlier.cut_short:
                self._lay(job, self._actuals[job.id])
        missing = self._holders.keys() - self._jobs.keys()
        planned_at, cancelled = to_thousandths(self._earlier.now), {*record.removed, *missing}
        self.courses = self._settled(Moment(self._now, planned_at, record.by_reports, cancelled))
        self.unplaced = [
            job
            for job in sorted(missing)
            if any(not c.place and c.arrival < self._now for c in self._holders[job].values())
        ]
        if missing:
            self._take_off(missing)

    def holds_for(self, day: Instance) -> bool:
        """Whether that day differs only in jobs that are on no route and have no report."""

        def involved(own: Instance) -> tuple[object, ...]:
            jobs = [job for job in own.jobs if job.actual or job.id in self.presumed or self._holders.get(job.id)]
            return own.technicians, own.links, jobs

        return day.travel is self._day.travel and involved(day) == involved(self._day)

    def _booked_again(self, plan: Plan) -> Iterator[str]:
        """A window has moved past the visit, or the clock times of a failed visit have moved with their row's date."""
        now, day_of = self._record.now, calendar_of(self._day).day_of
        off = {*self._record.removed, *self._record.cut_short}
        for stop in (stop for route in plan.routes for stop in route.stops):
            if (start := stop.start) is None or not (job := self._jobs.get(stop.job)) or job.id in off:
                continue
            if job.actual:
                time = job.actual.start or job.actual.end or 0
                was_earlier = job.id in self.reopened or (start < now and day_of(start) < day_of(time))
                has_moved = job.actual.outcome == "not_done" and time > now and was_earlier
            else:
                is_believed = start < now and not (stop.reported or self._record.by_reports)
                opens = min(job.windows)[0] if any(now <= closes for _, closes in job.windows) else start
                # A window on the first day may be what is left of those that reached back to the visit.
                has_moved = is_believed and start < opens and (day_of(start) >= 0 or day_of(opens) > 0)
            if has_moved:
                yield job.id

    def _begun_elsewhere(self, plan: Plan) -> Iterator[tuple[str, str]]:
        for route in plan.routes:
            if self._roster.shift_number(route.technician, route.shift) is None:
                for stop in (stop for stop in route.stops if stop.start is not None and stop.start < self._record.now):
                    is_confirmed = stop.job not in self._jobs or stop.reported or not self._record.by_reports
                    if is_confirmed and (stop.reported or stop.job not in self._actuals or stop.job in self.reopened):
                        yield stop.job, route.technician

    def _read(self, shift: int, route: Route) -> None:
        for rank, own in enumerate(calls_of(route)):
            start = to_thousandths(own.start or 0)
            arrival, end = (start if time is None else to_thousandths(time) for time in (own.arrival, own.end))
            if isinstance(own, Detour):
                call = Call(own.kind, own.job or "", own.place, arrival, start, end, None, rank)
            else:
                job = self._jobs.get(own.job) or self._former.get(own.job)
                place, job = job.place if job else None, self._jobs.get(own.job)
                call = Call("job", own.job, place, arrival, start, end, job, rank, reported=own.reported)
            was_cut_short = call.kind == "job" and call.name in self._earlier.cut_short and call.place is not None
            if was_cut_short and call.name not in self._record.cut_short:  # its id has been booked again
                call = replace(call, kind="not_done", job=None, place=self._former.get(call.name, call).place)
            if was_cut_short and call.job and (actual := call.job.actual) and actual.end is not None:
                end = max(end, to_thousandths(actual.end))  # they went on all the same
            if was_cut_short or call.kind in ("not_done", "done"):
                self._reports[shift].append(Report(call, None, start, end, is_over=True))
                continue
            self._calls[shift].append(call)
            if call.kind == "job":
                self._holders[call.name][shift] = call

    def _lay(self, job: Job, actual: Actual) -> None:
        left, start, end = (None if t is None else to_thousandths(t) for t in (actual.left, actual.start, actual.end))
        has_failed, holders = actual.outcome == "not_done", self._holders[job.id]
        is_over = end is not None or (start is None and (left is None or has_failed))
        known = next((time for time in (start, end, left) if time is not None), None)
        planned = min((call.start for call in holders.values()), default=self._now)
        if self._lay_on_detour(job.id, has_failed, is_over or start is not None, (left, start, end)):
            return
        if has_failed and known is None:
            self.reopened[job.id] = None
            if planned >= self._now:
                return
        time = min(planned, self._now) if known is None else known
        people = [self._roster.shifts[shift].id for shift in holders]
        if actual.technician and (actual.technician not in people or not (is_over or start is not None)):
            people = [actual.technician, *(people[1:] if is_over or start is not None else ())]
        shifts = [shift for name in people if (shift := self._shift_of(name, time, holders)) is not None]
        for shift in shifts:
            at = self._now if start is None else start
            call = holders.get(shift, Call("job", job.id, job.place, at, at, at, job))
            report = Report(replace(call, kind="not_done") if has_failed else call, left, start, end, is_over)
            self._reports[shift].append(report)
        if not is_over and start is None:
            holders = {shift: call for shift, call in holders.items() if shift in shifts}
        elif not shifts and has_failed:
            return
        elif not shifts:
            self.done[job.id] = actual.technician
        for shift, call in holders.items():
            self._calls[shift].remove(call)

    def _shift_of(self, person: str, time: int, planned: Iterable[int]) -> int | None:
        """A report that is far from all their shifts belongs to the planned one, within a day of its opening."""
        if (near := shift_at(self._roster, person, time)) is not None:
            return near
        own = {n: time / 1000 - shift.shift[0] for n in planned if (shift := self._roster.shifts[n]).id == person}
        return next((shift for shift, since in own.items() if 0 <= since < 24 * self._roster.hour), None)

    def _lay_on_detour(self, job: str, has_failed: bool, has_begun: bool, times: tuple[int | None, ...]) -> bool:
        """Whether an earlier replanning has made a detour of this visit or drive. That learns when they left for it."""
        left, start, end = times
        calls = () if has_begun else ((shift, call) for shift, own in self._calls.items() for call in own)
        drives = [(n, c) for n, c in calls if (c.kind, c.name) == ("called_off", job) and (left or 0) <= c.arrival]
        if drives:  # anyone else was sent there later
            shift, call = min(drives, key=lambda drive: drive[1].arrival)
            self._calls[shift].remove(call)
            self._reports[shift].append(Report(call, left, None, None, is_over=False))
            return True
        is_known = has_failed and start is None and end is None and job in self.reopened
        for reports in self._reports.values() if has_failed else ():
            for position, own in enumerate(reports):
                if own.call.name == job and (end == own.end if start is None else start == own.start):
                    reports[position], is_known = own._replace(left=left), True
        return is_known

    def _settled(self, moment: Moment) -> list[Course]:
        """A job that slips delays its teammates, and the jobs that must follow it."""
        courses, tied = [self._course(shift, moment) for shift in range(len(self._roster.shifts))], tied_jobs(self._day)
        for _ in tied:
            if not (delays := self._delays(courses, tied, moment.releases)):
                break
            moment = replace(moment, releases={**moment.releases, **delays})
            for shift in {shift for job in delays for shift in self._holders[job]}:
                courses[shift] = self._course(shift, moment)
        return courses

    def _course(self, shift: int, moment: Moment) -> Course:
        technician = self._roster.shifts[shift]
        route = self.routes.get(shift, Route(technician.id, ()))
        return follow(self._day.travel, technician, route, self._calls[shift], self._reports[shift], moment)

    def _delays(self, courses: list[Course], tied: set[str], releases: Mapping[str, int]) -> dict[str, int]:
        """A lag that the plan itself breaks does not slip, since what has happened stays."""
        visits = visits_among(((self._roster.shifts[n].id, own.calls) for n, own in enumerate(courses)), tied)
        planned = visits_among((("", own.values()) for own in self._holders.values()), tied)
        due = {job: visit.start for job, visit in visits.items()}
        for link in self._day.links:
            ends, least = {link.first, link.then}, lag_of(link)[0]
            if not ends <= visits.keys() or not ends.isdisjoint(self._record.removed):
                continue
            if not ends <= planned.keys() or planned[link.first].time(link.from_) + least <= planned[link.then].start:
                due[link.then] = max(due[link.then], visits[link.first].time(link.from_) + least)
        return {job: time for job, time in due.items() if time > max(visits[job].first_start, releases.get(job, 0))}

    def _take_off(self, missing: set[str]) -> None:
        """A visit to a job that has left the day's file stays on the route as a detour, if its place is known."""
        cancelled = {*self._record.removed, *(job.id for job in self._day.notes.closed if not job.actual)}
        for job in missing - cancelled:
            for shift, call in self._holders[job].items():
                if call.start < self._now:
                    self.done[job] = self._roster.shifts[shift].id
        for course in self.courses:
            for position, call in enumerate(course.calls):
                if call.kind == "job" and call.name in missing:
                    course.calls[position] = replace(call, kind="done" if call.name in self.done else "not_done")
