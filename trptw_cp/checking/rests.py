"""Where breaks fall on the legs of a route. Driving stops for a break, and goes on after it. All in thousandths."""

from collections.abc import Sequence
from typing import NamedTuple

from trptw_cp.basics.units import UNLIMITED

Span = tuple[int, int]


class Rest(NamedTuple):
    windows: Sequence[Span]  # of its start, sorted
    duration: int


class Gap(NamedTuple):
    """The time between two jobs, or before the first or after the last, and the part of it spent on the road."""

    free: int
    leaves: int
    arrives: int
    due: int
    drive: int


def fit(rests: Sequence[Rest], gap: Gap) -> list[Span] | None:
    """The earliest times at which these breaks fit the gap and leave enough of the road's time for driving."""
    spans, clock, spare = [], gap.free, gap.arrives - gap.leaves - gap.drive
    for windows, duration in rests:
        start = _first_start(windows, clock)
        if _overlap(start, duration, gap) > max(spare, 0):
            start = _first_start(windows, max(clock, gap.arrives - max(spare, 0)))
        if start + duration > gap.due:
            return None
        spans.append((start, clock := start + duration))
        spare -= _overlap(start, duration, gap)
    return spans


def first_start(rest: Rest, time: int) -> int | None:
    return None if (start := _first_start(rest.windows, time)) == UNLIMITED else start


def last_start(rest: Rest) -> int:
    return max(closes for _, closes in rest.windows)


def on_last_leg(rests: Sequence[Rest], free: int, drive: int, closes: int) -> list[Span]:
    """Where the breaks fall that are taken after the last job."""
    if not (spans := fit(rests, Gap(free, free, closes, closes, drive))):
        return []
    return _after_the_drive(rests, free + drive, max(arrival(free, drive, spans), spans[-1][1])) or spans


def _after_the_drive(rests: Sequence[Rest], arrives: int, due: int) -> list[Span] | None:
    """Anyone would rather take them there than on the road."""
    return fit(rests, Gap(arrives, due, due, due, 0))


def _first_start(windows: Sequence[Span], clock: int) -> int:
    return min((max(clock, opens) for opens, closes in windows if clock <= closes), default=UNLIMITED)


def _overlap(start: int, duration: int, gap: Gap) -> int:
    return max(min(start + duration, gap.arrives) - max(start, gap.leaves), 0)


def arrival(leaves: int, drive: int, spans: Sequence[Span]) -> int:
    """When the drive is over, having stopped for these breaks."""
    for start, end in spans:
        if leaves + drive <= start:
            break
        leaves, drive = max(leaves, end), drive - max(start - leaves, 0)
    return leaves + drive


def lay_out(
    opens: int,
    closes: int,
    drives: Sequence[int],
    starts: Sequence[int],
    durations: Sequence[int],
    rests: Sequence[Rest],
    legs: Sequence[int],
    is_out: bool,
) -> tuple[int, list[int], list[Span]]:
    """The departure, the arrival after each leg, and the breaks, given the jobs' starts and the leg of each break.

    From home, one leaves just in time. Someone who `is_out` drives on at once, as after any job.
    """
    frees = [opens, *(start + duration for start, duration in zip(starts, durations, strict=True))]
    departure, arrivals, spans = opens, [], list[Span]()
    for leg, (free, drive) in enumerate(zip(frees, drives, strict=True)):
        here = [rest for rest, at in zip(rests, legs, strict=True) if at == leg]
        if leg == len(starts):
            own = on_last_leg(here, free, drive, closes)
        elif leg or is_out:
            due = starts[leg]
            own = _after_the_drive(here, free + drive, due) or fit(here, Gap(free, free, due, due, drive)) or []
        else:
            departure, own = _first_leg(here, opens, drive, starts[0])
        arrivals.append(arrival(free if leg else departure, drive, own))
        spans += own
    return departure, arrivals, spans


def _first_leg(rests: Sequence[Rest], opens: int, drive: int, start: int) -> tuple[int, list[Span]]:
    """The last departure. It is the same question in a mirror, where breaks are best taken after the drive."""
    mirrored = [Rest([(-b - duration, -a - duration) for a, b in windows], duration) for windows, duration in rests][
        ::-1
    ]
    at_home = fit(mirrored, Gap(drive - start, -opens, -opens, -opens, 0))
    spans = at_home or fit(mirrored, Gap(-start, -start, -opens, -opens, drive)) or []
    return -arrival(-start, drive, spans), [(-end, -begin) for begin, end in spans][::-1]
