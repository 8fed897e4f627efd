"""What the jobs that have begun demand of the open jobs to which they are linked."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from trptw_cp.basics.terms import Link
from trptw_cp.basics.units import UNLIMITED, to_thousandths
from trptw_cp.checking.following import Call
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.variants import confined, narrowed
from trptw_cp.rules.durations import work_time
from trptw_cp.rules.links import lag_of
from trptw_cp.rules.skills import may_do


@dataclass
class Visit:
    """The first and the last start of a job's people, and the last end."""

    first_start: int
    start: int
    end: int
    people: set[str] = field(default_factory=set)

    def time(self, which: str) -> int:
        return self.end if which == "end" else self.start


@dataclass
class Terms:
    """An open job starts from `earliest` to `latest`, by none of `avoid`, and with someone of each set in `share`.

    They are not `exact` where they ask for more than the links do.
    """

    partners: list[str] = field(default_factory=list)
    earliest: int = 0
    latest: int = UNLIMITED
    avoid: set[str] = field(default_factory=set)
    share: list[set[str]] = field(default_factory=list)
    exact: bool = True

    def imposed(self, job: Job, shifts: Sequence[Technician]) -> Job:
        def of(people: Collection[str]) -> set[int]:
            return {number for number, shift in enumerate(shifts) if shift.id in people}

        able = of({shift.id for shift in shifts} - self.avoid)
        return confined(narrowed(job, self.earliest, self.latest), able, [of(people) for people in self.share])


def needs_of(links: Sequence[Link]) -> dict[str, list[str]]:
    """For each job, those without which it may not be served."""
    needs: dict[str, list[str]] = {}
    for link in links:
        if link.served != "independently":
            needs.setdefault(link.then, []).append(link.first)
        if link.served == "together":
            needs.setdefault(link.first, []).append(link.then)
    return needs


def visits_among(routes: Iterable[tuple[str, Iterable[Call]]], jobs: Collection[str]) -> dict[str, Visit]:
    """Of these jobs, those that the calls serve. Each list of calls comes with its technician."""
    visits: dict[str, Visit] = {}
    for technician, calls in routes:
        for call in (call for call in calls if call.kind == "job" and call.name in jobs):
            own = visits.setdefault(call.name, Visit(call.start, call.start, call.end))
            own.first_start, own.start = min(own.first_start, call.start), max(own.start, call.start)
            own.end = max(own.end, call.end)
            own.people.add(technician)
    return visits


def terms_of(day: Instance, begun: Mapping[str, Visit], crew: Sequence[Technician], now: int) -> dict[str, Terms]:
    """For each open job that is linked to one that has begun."""
    jobs, terms = {job.id: job for job in day.jobs}, dict[str, Terms]()
    for link in (link for link in day.links if (link.first in begun) != (link.then in begun)):
        name, other = (link.then, link.first) if link.first in begun else (link.first, link.then)
        own, partner, (least, most) = terms.setdefault(name, Terms()), begun[other], lag_of(link)
        if name == link.then:
            earliest, latest = partner.time(link.from_) + least, partner.time(link.from_) + most
        else:
            shortest, longest = _lengths(jobs[name], crew) if link.from_ == "end" else (0, 0)
            earliest, latest = partner.start - most - shortest, partner.start - least - longest
            is_free = earliest <= now and not now <= latest + longest - shortest < UNLIMITED // 2
            own.exact &= shortest == longest or is_free
        own.earliest = max(own.earliest, earliest)
        own.latest = min(own.latest, latest if latest < UNLIMITED // 2 else UNLIMITED)
        if link.technician == "different":
            own.avoid |= partner.people
        if link.technician == "same" and partner.people not in own.share:
            own.share.append(partner.people)
            own.exact &= jobs[name].people == 1 or (len(own.share) == 1 and not jobs[name].team)
        if link.lag or link.technician != "any":
            own.partners.append(other)
    return terms


def _lengths(job: Job, crew: Sequence[Technician]) -> tuple[int, int]:
    """The least and the most time that it can take."""
    able = [technician for technician in crew if may_do(technician, job)]
    longest = (work_time(own, job) + to_thousandths(job.setups.get(own.id, job.setup)) for own in able)
    return min((work_time(own, job) for own in able), default=0), max(longest, default=0)
