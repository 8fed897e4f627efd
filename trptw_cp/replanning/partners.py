"""What the jobs that are kept demand of the open jobs to which they are linked."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from trptw_cp.basics.terms import Link
from trptw_cp.basics.units import LARGEST_NUMBER, UNLIMITED, from_thousandths, to_thousandths
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.replanning.standing import Standing, may_do
from trptw_cp.rules.durations import work_time
from trptw_cp.rules.lateness import due, start_windows
from trptw_cp.rules.links import lag_of

_FAR = to_thousandths(LARGEST_NUMBER)  # the last time that a window can state


@dataclass
class Kept:
    """A kept job: the first and the last start of its people, and the last end."""

    job: Job
    first_start: int
    start: int = 0
    end: int = 0
    people: set[str] = field(default_factory=set)

    def time(self, which: str) -> int:
        return self.end if which == "end" else self.start


def tied_jobs(day: Instance) -> set[str]:
    linked = {name for link in day.links for name in (link.first, link.then)}
    return linked | {job.id for job in day.jobs if job.people > 1}


def needs_of(links: Sequence[Link]) -> dict[str, list[str]]:
    """For each job, those without which it may not be served."""
    needs: dict[str, list[str]] = {}
    for link in links:
        if link.served != "independently":
            needs.setdefault(link.then, []).append(link.first)
        if link.served == "together":
            needs.setdefault(link.first, []).append(link.then)
    return needs


def kept_visits(standings: Iterable[Standing], among: Collection[str]) -> dict[str, Kept]:
    kept: dict[str, Kept] = {}
    for standing in standings:
        for job, stop in zip(standing.jobs, standing.past.stops, strict=True):
            if job.id in among:
                start, end = to_thousandths(stop.start or 0), to_thousandths(stop.end or 0)
                own = kept.setdefault(job.id, Kept(job, start))
                own.first_start, own.start, own.end = (
                    min(own.first_start, start),
                    max(own.start, start),
                    max(own.end, end),
                )
                own.people.add(standing.technician.id)
    return kept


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

    def names(self, job: Job, crew: Iterable[str]) -> list[str]:
        """Who of the crew may take part."""
        shared = self.share if job.people == 1 else []
        return [name for name in crew if name not in self.avoid and all(name in people for people in shared)]

    def timed(self, job: Job) -> Job | None:
        """The job with its windows cut to these times. None if none is left.

        One that can only be late any more is due at `earliest`, so it leaves out the lateness before that.
        """
        if (self.earliest, self.latest) == (0, UNLIMITED):
            return job
        cut = [(max(opens, self.earliest), min(closes, self.latest)) for opens, closes in start_windows(job)]
        if not (cut := [(opens, closes) for opens, closes in cut if opens <= closes]):
            return None
        last, late = max(closes for _, closes in cut), None
        on_time = max(to_thousandths(due(job)), self.earliest) if job.late else _FAR
        if job.late and last > on_time:
            late = replace(job.late, minutes=None if last >= _FAR else from_thousandths(last - on_time))
        windows = [(from_thousandths(opens), from_thousandths(min(closes, on_time))) for opens, closes in cut]
        return replace(job, windows=windows, late=late)


def terms_of(day: Instance, kept: Mapping[str, Kept], crew: Sequence[Technician], now: int) -> dict[str, Terms]:
    """For each open job that is linked to a kept one."""
    jobs, terms = {job.id: job for job in day.jobs}, dict[str, Terms]()
    for link in (link for link in day.links if (link.first in kept) != (link.then in kept)):
        name, other = (link.then, link.first) if link.first in kept else (link.first, link.then)
        own, partner, (least, most) = terms.setdefault(name, Terms()), kept[other], lag_of(link)
        if name == link.then:
            earliest, latest = partner.time(link.from_) + least, partner.time(link.from_) + most
        else:
            shortest, longest = _lengths(jobs[name], crew) if link.from_ == "end" else (0, 0)
            earliest, latest = partner.start - most - shortest, partner.start - least - longest
            own.exact &= shortest == longest or (earliest <= now and not now <= latest + longest - shortest < _FAR)
        own.earliest = max(own.earliest, earliest if earliest > now else 0)
        own.latest = min(own.latest, latest if latest < _FAR else UNLIMITED)
        if link.technician == "different":
            own.avoid |= partner.people
        if link.technician == "same" and partner.people not in own.share:
            own.share.append(partner.people)
            own.exact &= jobs[name].people == 1
        if link.lag or link.technician != "any":
            own.partners.append(other)
    return terms


def _lengths(job: Job, crew: Sequence[Technician]) -> tuple[int, int]:
    """The least and the most time that it can take."""
    able = [technician for technician in crew if may_do(technician, job)]
    longest = (work_time(own, job) + to_thousandths(job.setups.get(own.id, job.setup)) for own in able)
    return min((work_time(own, job) for own in able), default=0), max(longest, default=0)
