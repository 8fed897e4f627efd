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
) -> tuple[int, list[int], list[Span]]:
    """The departure, the arrival after each leg, and the breaks, given the jobs' starts and the leg of each break."""
    frees = [opens, *(start + duration for start, duration in zip(starts, durations, strict=True))]
    departure, spans = _first_leg(
        [rest for rest, leg in zip(rests, legs, strict=True) if leg == 0], opens, drives[0], starts[0]
    )
    arrivals = [arrival(departure, drives[0], spans)]
    for leg in range(1, len(drives)):
        own, free, drive = [], frees[leg], drives[leg]
        if here := [rest for rest, at in zip(rests, legs, strict=True) if at == leg]:
            due = starts[leg] if leg < len(starts) else closes
            own = fit(here, Gap(free, free, due, due, drive)) or []
            due = due if leg < len(starts) else max(arrival(free, drive, own), own[-1][1])
            own = fit(here, Gap(free + drive, due, due, due, 0)) or own  # rather after the drive than on the road
        arrivals.append(arrival(free, drive, own))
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
