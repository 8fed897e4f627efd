"""What ties a plan's routes together: jobs for several people, and links."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.units import UNLIMITED, from_thousandths
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.instance import Instance
from trptw_cp.rules import tied_jobs
from trptw_cp.rules.links import lag_of, link_name, positive_cycle
from trptw_cp.rules.skills import team_in_words, unfilled

Gaps = dict[tuple[str, str], int]  # the least time from the start of one job to the start of another


class Ties:
    """The tied jobs that these trips serve. One lasts until the last of its people has finished."""

    def __init__(self, instance: Instance, trips: Sequence[Trip]) -> None:
        self._instance, self.trips = instance, trips
        tied = tied_jobs(instance)
        self.visits: dict[str, list[tuple[int, int]]] = {}  # the trip and the stop
        for number, trip in enumerate(trips):
            for stop, job in enumerate(trip.jobs):
                if job.id in tied:
                    self.visits.setdefault(job.id, []).append((number, stop))
        self.links = [link for link in instance.links if link.first in self.visits and link.then in self.visits]

    def length(self, job: str) -> int:
        return max(self.trips[number].durations[stop] for number, stop in self.visits[job])

    def people(self, job: str) -> set[str]:
        return {self.trips[number].technician.id for number, _ in self.visits[job]}

    def lags(self) -> Gaps:
        gaps: Gaps = {}
        for link in self.links:
            least, most = lag_of(link)
            length = self.length(link.first) if link.from_ == "end" else 0
            for pair, gap in ((link.first, link.then), length + least), ((link.then, link.first), -length - most):
                if gap > -UNLIMITED // 2:
                    gaps[pair] = max(gap, gaps.get(pair, gap))
        return gaps

    def deadlock(self) -> list[str]:
        """Jobs that each wait for the one before, in a cycle, by the lags and the routes' orders."""
        gaps = self.lags()
        for trip in self.trips:
            for stop, (one, other) in enumerate(pairwise(trip.jobs)):
                gap = trip.durations[stop] + trip.drives[stop + 1]
                gaps[one.id, other.id] = max(gap, gaps.get((one.id, other.id), gap))
        return positive_cycle(gaps)

    def violations(self, starts: Mapping[int, Sequence[int]]) -> Iterator[tuple[str, str]]:
        """`starts` has those of each trip that could be timed."""
        unit, times, clock = self._instance.time_unit, {}, calendar_of(self._instance).clock
        for job, visits in self.visits.items():
            stated = self.trips[visits[0][0]].jobs[visits[0][1]]
            needed, crew = stated.people, [self.trips[number].technician for number, _ in visits]
            if needed > 1 and len(self.people(job)) != needed:
                yield "people", f'job "{job}" needs {needed} people, and has {len(self.people(job))}'
            elif needed > 1 and (empty := unfilled(stated, crew)):
                lacking = " + ".join(f'"{skill}"' for skill in empty[0]) or "any skills"
                yield "people", f'the team of job "{job}" needs another person with {lacking} ({team_in_words(stated)})'
            if own := sorted({starts[number][stop] for number, stop in visits if number in starts}):
                times[job] = own[0]
            if len(own) > 1 and needed > 1:
                apart = " and ".join(clock(t / 1000, beside=own[t == own[0]] / 1000) for t in own)
                yield "people", f'the people of job "{job}" must start together, but start at {apart}'
        for link in self._instance.links:
            first, then = link.first in self.visits, link.then in self.visits
            if first != then and (link.served == "together" or (link.served == "in_order" and then)):
                served, left = (link.first, link.then) if first else (link.then, link.first)
                yield "link", f'job "{served}" is served, and may not be without job "{left}"'
        for link in self.links:
            shared = sorted(self.people(link.first) & self.people(link.then))
            if link.technician == "same" and not shared:
                yield "link", f"{link_name(link)} asks for the same technician, and they share none"
            if link.technician == "different" and shared:
                yield "link", f'{link_name(link)} asks for different technicians, and "{shared[0]}" does both'
            if link.first in times and link.then in times:
                lag = times[link.then] - times[link.first] - (self.length(link.first) if link.from_ == "end" else 0)
                least, most = lag_of(link)
                if not least <= lag <= most:
                    wanted = (
                        f"at least {from_thousandths(least)}" if lag < least else f"at most {from_thousandths(most)}"
                    )
                    found = f"{from_thousandths(lag)} {unit}s after its {link.from_}"
                    yield "link", f"{link_name(link)} asks for a lag of {wanted}, and the second starts {found}"
