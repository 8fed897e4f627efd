"""Timetables that keep the start times that customers were promised, where that is worth its cost."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from trptw_cp.basics.units import to_thousandths
from trptw_cp.checking.checker import route_cost, route_violations
from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Route
from trptw_cp.underway.standing import Standing


class Promises:
    """The further `jobs` of a shift, and their `promised` starts. Keeping one may cost up to `price` in pay.

    With no price, a route that changes is timed afresh.
    """

    def __init__(
        self, standing: Standing, jobs: Sequence[Job], promised: Mapping[str, int], price: float | None
    ) -> None:
        self._standing, self._price, self.trip = standing, price, standing.trip(jobs)
        self._promised = {job.id: promised[job.id] for job in jobs if job.id in promised}

    def timed(self, pins: Mapping[str, int]) -> Route | None:
        """The onward route with the starts in `pins`, or None if there is none. The same jobs keep their forecast
        times, unless others are worth the change."""
        pins = {job.id: pins[job.id] for job in self.trip.jobs if job.id in pins}
        unchanged = self._unchanged(pins)
        if unchanged and not self.trip.timing_matters and not (self._price and self.broken(unchanged)):
            return unchanged
        if (cheapest := self.trip.timetable(pins)) is None:
            return unchanged
        route = self._keeping(cheapest, pins)
        return unchanged if unchanged and self._is_no_worse(unchanged, route) else route

    def broken(self, route: Route) -> int:
        starts = starts_of(route)
        return sum(starts[job] != start for job, start in self._promised.items())

    def cost(self, route: Route) -> Fraction:
        """As far as it depends on the times."""
        return route_cost(route, self.trip) if self.trip.timing_matters else Fraction()

    def _unchanged(self, pins: Mapping[str, int]) -> Route | None:
        route = self._standing.onward
        is_same = self._standing.order == [job.id for job in self.trip.jobs]
        is_same &= self._price is not None or self._standing.is_as_planned
        return (
            route
            if is_same and pins.items() <= starts_of(route).items() and not route_violations(route, self.trip)
            else None
        )

    def _is_no_worse(self, route: Route, other: Route) -> bool:
        spared = self.broken(other) - self.broken(route)
        dearer = self.cost(route) - self.cost(other)
        if self._price == 0 and not dearer:
            return spared >= 0
        return dearer <= ((self._price or 0) * spared if spared else 0)

    def _keeping(self, cheapest: Route, pins: Mapping[str, int]) -> Route:
        """With as many promises kept as is easily found."""
        wanted = [
            job.id
            for stop, job in enumerate(self.trip.jobs)
            if job.id in self._promised
            and job.id not in pins
            and self.trip.earliest_start(stop, self._promised[job.id]) == self._promised[job.id]
        ]
        if not wanted or self._price is None:
            return cheapest
        best = self._add(wanted, dict(pins), cheapest)
        if len(best[0]) - len(pins) < len(wanted) - 1:  # starting sooner may spare more jobs than finishing later
            best = max(best, self._add(wanted[::-1], dict(pins), cheapest), key=lambda option: len(option[0]))
        return best[1]

    def _add(self, wanted: list[str], kept: dict[str, int], route: Route) -> tuple[dict[str, int], Route]:
        """Add each promise in turn that still fits. Trying them by halves saves most of the timetables."""
        tried = kept | {job: self._promised[job] for job in wanted}
        if (timed := self.trip.timetable(tried)) and self._is_no_worse(timed, route):
            return tried, timed
        if not (half := len(wanted) // 2):
            return kept, route
        return self._add(wanted[half:], *self._add(wanted[:half], kept, route))


def starts_of(*routes: Route) -> dict[str, int]:
    """By job, in thousandths."""
    return {stop.job: to_thousandths(stop.start) for route in routes for stop in route.stops if stop.start is not None}
