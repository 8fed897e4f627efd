"""A schedule as VROOM's steps, in which every break lies between the start and the end."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from trptw_cp.checking.schedule import Schedule


class Step(NamedTuple):
    """`number` counts the jobs, or the breaks. `driven` is the share of leg `leg` that lies behind the step."""

    kind: Literal["start", "job", "break", "end"]
    number: int
    leg: int
    driven: float
    arrival: float
    start: float
    end: float


def steps_of(schedule: Schedule) -> Iterator[Step]:
    """VROOM's vehicles wait only at a step, before its service."""
    activities, legs = schedule.driving_on_at_once(), schedule.trip.legs
    arrival, behind, breaks = activities[0].start / 1000, 0, 0
    yield Step("start", 0, 0, 0, arrival, arrival, arrival)
    for kind, start, end, leg in (own for own in activities if own.kind != "wait"):
        if kind == "drive":
            behind += end - start
        elif kind == "break":
            yield Step("break", breaks, leg, behind / (legs[leg].drive or 1), arrival, start / 1000, end / 1000)
            breaks += 1
        else:
            yield Step("job", leg, leg, 1, arrival, start / 1000, end / 1000)
            behind = 0
        arrival = end / 1000
    yield Step("end", 0, len(legs) - 1, 1, arrival, arrival, arrival)
