"""Replay routes that depend on each other, so that what is kept of one route agrees with what is kept of the rest."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from trptw_cp.basics.units import to_thousandths
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Route, Stop
from trptw_cp.replanning.partners import Kept, kept_visits, needs_of, tied_jobs
from trptw_cp.replanning.replay import Moment, Outcome
from trptw_cp.rules.links import lag_of


class Together:
    """`earlier` are the routes by shift, of which those in `lost` take no further job."""

    def __init__(self, day: Instance, earlier: Mapping[int, Route], lost: Collection[int]) -> None:
        self._day, self._earlier, self._needs, self._tied = day, earlier, needs_of(day.links), tied_jobs(day)
        self._stated: dict[str, Stop] = {stop.job: stop for route in earlier.values() for stop in route.stops}
        self._orphans = {stop.job for shift in lost if shift in earlier for stop in earlier[shift].stops}

    def settle(self, moment: Moment, outcomes: list[Outcome], replay: Callable[[Moment, int], Outcome]) -> None:
        """Mend `outcomes` in place. A job that slips delays its partners. One that is kept before it has started
        has its teammates and what it needs before it kept too, or else is given up."""
        for _ in range(4 * len(self._tied)):
            kept = kept_visits((outcome.standing for outcome in outcomes), self._tied)
            ahead = [job for job, visit in kept.items() if visit.first_start >= moment.now]
            if delays := self._delays(kept, moment.releases):
                moment, changed = replace(moment, releases={**moment.releases, **delays}), set(delays)
            elif changed := {other for job in ahead for other in self._missing(job, kept)} - set(moment.wanted):
                moment = replace(moment, wanted={*moment.wanted, *changed})
            elif barred := self._untenable(ahead, kept) - set(moment.barred):
                changed = {*barred, *moment.releases}
                moment = replace(moment, barred={*moment.barred, *barred}, releases={})
            else:
                return
            for shift, route in self._earlier.items():
                if any(stop.job in changed for stop in route.stops):
                    outcomes[shift] = replay(moment, shift)

    def _delays(self, kept: Mapping[str, Kept], releases: Mapping[str, int]) -> dict[str, int]:
        """Only a lag that the stated times keep can slip. Any other was broken, and what has happened stays."""
        due = {job: visit.start for job, visit in kept.items()}
        for link in (link for link in self._day.links if link.first in kept and link.then in kept):
            first, least, from_end = self._stated[link.first], lag_of(link)[0], link.from_ == "end"
            stated = to_thousandths((from_end and first.end) or first.start or 0)
            if stated + least <= to_thousandths(self._stated[link.then].start or 0):
                due[link.then] = max(due[link.then], kept[link.first].time(link.from_) + least)
        return {job: time for job, time in due.items() if time > max(kept[job].first_start, releases.get(job, 0))}

    def _missing(self, job: str, kept: Mapping[str, Kept]) -> list[str]:
        """A partner that is planned for later, by someone at work, is left to the solver."""
        start = self._stated[job].start or 0
        return [job] * (len(kept[job].people) < kept[job].job.people) + [
            other
            for other in self._needs.get(job, ())
            if other not in kept
            and (other not in self._stated or other in self._orphans or (self._stated[other].start or 0) <= start)
        ]

    def _untenable(self, ahead: list[str], kept: Mapping[str, Kept]) -> set[str]:
        untenable = {job for job in ahead if self._missing(job, kept)}
        for link in (link for link in self._day.links if link.first in kept and link.then in kept):
            first, then = kept[link.first], kept[link.then]
            least, most = lag_of(link)
            unwanted = "different" if first.people & then.people else "same"
            if link.technician == unwanted or not least <= then.start - first.time(link.from_) <= most:
                untenable |= {link.first, link.then}.intersection(ahead)
        return untenable
