"""A timed route as VROOM's steps, in which every break lies between the start and the end."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from trptw_cp.checking.timetable import Trip
from trptw_cp.model.plan import Route, breaks_taken

_ROUNDING = 1e-4


class Step(NamedTuple):
    """`number` counts the jobs, or the breaks. `driven` is the share of leg `leg` that lies behind the step."""

    kind: Literal["start", "job", "break", "end"]
    number: int
    leg: int
    driven: float
    arrival: float
    start: float
    end: float


def steps_of(route: Route, trip: Trip) -> Iterator[Step]:
    """Our breaks may lie before leaving or after the return, so the start and the end move to take them in."""
    timed: Any = route
    stops, breaks = timed.stops, breaks_taken(route)
    legs = [_leg_of(start, end, stops) for start, end in breaks]
    clock = min([timed.departure, *(start for start, _ in breaks)])
    yield Step("start", 0, 0, 0, clock, clock, clock)
    for leg, thousandths in enumerate(trip.drives):
        drive, behind = thousandths / 1000, 0.0
        for number, (start, end) in enumerate(breaks):
            if legs[number] == leg:
                more = min(drive - behind, start - clock)
                behind += more
                yield Step("break", number, leg, behind / drive if drive else 0, clock + more, start, end)
                clock = end
        arrival = clock + drive - behind
        if leg < len(stops):
            clock = stops[leg].end
            yield Step("job", leg, leg, 1, arrival, stops[leg].start, clock)
        else:
            yield Step("end", 0, leg, 1, arrival, arrival, arrival)


def _leg_of(start: float, end: float, stops: Any) -> int:
    return max(
        leg
        for leg in range(len(stops) + 1)
        if (leg == 0 or stops[leg - 1].end <= start + _ROUNDING)
        and (leg == len(stops) or end <= stops[leg].start + _ROUNDING)
    )
