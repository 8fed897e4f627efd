"""Who else is at a job, and which jobs it is linked to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from trptw_cp.basics.terms import Link
from trptw_cp.report.days import Days
from trptw_cp.report.workdays import Visit, Workday


class Presence(NamedTuple):
    workday: Workday
    visit: Visit


class Thread(NamedTuple):
    """A line on the timeline, from a moment of one visit to the start of another."""

    first: Presence
    time: float
    then: Presence


class Partners:
    """`at_job` has everyone at each job served, and `links` are those with both jobs served."""

    def __init__(self, workdays: Sequence[Workday], links: Sequence[Link], days: Days) -> None:
        self._days = days
        self.at_job: dict[str, list[Presence]] = {}
        for workday in workdays:
            for visit in workday.visits:
                self.at_job.setdefault(visit.job.id, []).append(Presence(workday, visit))
        self.links = [link for link in links if link.first in self.at_job and link.then in self.at_job]
        self._links_of: dict[str, list[Link]] = defaultdict(list)
        for link in self.links:
            self._links_of[link.first].append(link)
            self._links_of[link.then].append(link)

    def lag_begins(self, link: Link) -> float:
        """A job ends when the last of its people has finished."""
        return max(visit.end if link.from_ == "end" else visit.start for _, visit in self.at_job[link.first])

    def threads(self) -> Iterator[Thread]:
        for first, *others in self.at_job.values():
            yield from (Thread(first, first.visit.start, other) for other in others)
        for link in self.links:
            first = max(self.at_job[link.first], key=lambda own: own.visit.end)
            yield Thread(first, self.lag_begins(link), self.at_job[link.then][0])

    def told(self, workday: Workday, visit: Visit) -> list[str]:
        """Whom to meet and when, and what comes before and after, in short phrases."""
        phrases = [self._link_told(link, workday, visit) for link in self._links_of.get(visit.job.id, ())]
        if others := [own.workday.technician.id for own in self.at_job[visit.job.id] if own.visit is not visit]:
            start = self._days.on(workday.technician).clock(visit.start, workday.day)
            phrases.insert(0, f"Meet {' and '.join(others)} here at {start}")
        return list(dict.fromkeys(phrases))

    def _link_told(self, link: Link, workday: Workday, visit: Visit) -> str:
        is_first = link.first == visit.job.id
        there = self.at_job[link.then if is_first else link.first]
        other, who = there[0].visit, " and ".join(own.workday.technician.id for own in there)
        starts = self._days.on(workday.technician).clock(other.start, workday.day)
        if link.from_ == "start" and link.lag == (0, 0):
            if other.job.place == visit.job.place:
                return f"Meet {who} here at {starts}, for {other.job.id}"
            return f"At the same time as {other.job.id} ({who}, starts {starts})"
        if link.lag is None or link.lag[0] is None or link.lag[0] < 0:
            return f"Linked to {other.job.id} ({who}, starts {starts})"
        if is_first:
            return f"Before {other.job.id} ({who}, starts {starts})"
        begins = self._days.on(workday.technician).clock(self.lag_begins(link), workday.day)
        return f"{self._lag_told(*link.lag)} {other.job.id} {link.from_}s ({who}, {begins})"

    def _lag_told(self, least: float | None, most: float | None) -> str:
        length = self._days.length
        if most is None:
            return f"At least {length(least)} after" if least else "After"
        if least == most:
            return f"{length(most)} after" if most else "As soon as"
        return f"{length(least)} to {length(most)} after" if least else f"Within {length(most)} after"
