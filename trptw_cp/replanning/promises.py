"""Timetables that keep the start times that customers were promised, where that is worth its cost."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from trptw_cp.basics.units import to_thousandths
from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Route
from trptw_cp.replanning.standing import Standing


class Promises:
    """The `promised` starts by job. Breaking one has the `price`, so keeping it may cost that much in pay."""

    def __init__(self, standing: Standing, jobs: Sequence[Job], promised: Mapping[str, int], price: float) -> None:
        self._standing, self._jobs, self._price = standing, jobs, price
        self._promised = {job.id: promised[job.id] for job in jobs if job.id in promised}
        self._trip = standing.trip(jobs)

    def broken(self, route: Route) -> int:
        starts = {stop.job: to_thousandths(stop.start or 0) for stop in route.stops}
        return sum(starts[job] != start for job, start in self._promised.items())

    def cost(self, whole: Route) -> Fraction:
        """As far as it depends on the times."""
        return self._standing.cost(whole, self._jobs) if self._trip.timing_matters else Fraction()

    def is_no_worse(self, whole: Route, other: Route) -> bool:
        spared = self.broken(other) - self.broken(whole)
        return self.cost(whole) - self.cost(other) <= (self._price * spared if spared else 0)

    def keep(self, free: Route, pins: Mapping[str, int]) -> Route:
        """The onward route with as many kept as is easily found, given the cheapest one that has these `pins`."""
        first = len(self._standing.jobs)
        wanted = [
            job.id
            for stop, job in enumerate(self._jobs, first)
            if job.id in self._promised
            and job.id not in pins
            and self._trip.earliest_start(stop, self._promised[job.id]) == self._promised[job.id]
        ]
        if not wanted or not self._price:
            return free
        best = self._add(wanted, dict(pins), free)
        if len(best[0]) - len(pins) < len(wanted) - 1:  # starting sooner may spare more jobs than finishing later
            best = max(best, self._add(wanted[::-1], dict(pins), free), key=lambda option: len(option[0]))
        return best[1]

    def _add(self, wanted: list[str], kept: dict[str, int], route: Route) -> tuple[dict[str, int], Route]:
        """Add each promise in turn that still fits. Trying them by halves saves most of the timetables."""
        standing, jobs, tried = self._standing, self._jobs, kept | {job: self._promised[job] for job in wanted}
        if (timed := standing.onward(jobs, tried)) and (
            not self._trip.timing_matters
            or self.is_no_worse(standing.continued(timed, jobs), standing.continued(route, jobs))
        ):
            return tried, timed
        if not (half := len(wanted) // 2):
            return kept, route
        return self._add(wanted[half:], *self._add(wanted[:half], kept, route))
