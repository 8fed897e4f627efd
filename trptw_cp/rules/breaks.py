"""Time off, which starts inside a window: at home, on the road or while waiting, never during a job."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import Window
from trptw_cp.basics.terms import Break, Span
from trptw_cp.basics.units import NO_BREAK, from_thousandths, to_thousandths
from trptw_cp.rules.kinds import MINUTES, WINDOW, WINDOWS, record
from trptw_cp.rules.overtime import latest_end
from trptw_cp.rules.rule import Field, Kind, Rule, Table
from trptw_cp.rules.subjects import Roster, Technician


def breaks_of(technician: Technician) -> Sequence[Break]:
    return (technician.break_,) if technician.break_ else technician.breaks or ()


def stated_windows(pause: Break) -> Sequence[Window]:
    return pause.windows or [pause.window]


def break_windows(pause: Break) -> list[tuple[int, int]]:
    """In thousandths, and sorted."""
    return sorted((to_thousandths(opens), to_thousandths(closes)) for opens, closes in stated_windows(pause))


def moved_breaks(technician: Technician, shift: Window, calendar: Calendar) -> dict[str, Any]:
    """The technician's break fields, at the same times on the wall clock of the day on which the shift opens.

    In a night shift, a break that would then be over before it opens falls after midnight.
    """

    def later(time: float, days: int) -> float:
        return max(calendar.days_later(time, days, technician.zone), 0)

    def moved(pause: Break) -> Break:
        days = calendar.day_of(shift[0], technician.zone) - calendar.day_of(pause.window[0], technician.zone)
        days += later(pause.window[1], days) < shift[0]
        windows = [(later(opens, days), later(closes, days)) for opens, closes in stated_windows(pause)]
        return Break(duration=pause.duration, windows=windows) if pause.windows else Break(windows[0], pause.duration)

    return {"break_": technician.break_ and moved(technician.break_), "breaks": tuple(map(moved, technician.breaks))}


def break_faults(technician: Technician, owner: str) -> Iterator[Fault]:
    """The breaks must fit an idle shift."""
    if technician.break_ and technician.breaks:
        yield Fault('"break" is given too. Keep one of the two.', owner, "breaks")
        return
    now = to_thousandths(technician.shift[0])
    for number, pause in enumerate(breaks_of(technician)):
        start = min((max(now, opens) for opens, closes in break_windows(pause) if now <= closes), default=None)
        if start is None or start + to_thousandths(pause.duration) > latest_end(technician):
            after = f" after the one before it ends at {from_thousandths(now)}" if number else ""
            message = (
                f"a break of {pause.duration} starting in {list(pause.window)} cannot fit the shift "
                f"{list(technician.shift)}{after}. Move or shorten the break."
            )
            yield Fault(message, owner, "break" if technician.break_ else "breaks")
            return
        now = start + to_thousandths(pause.duration)


def _make_break(duration: float, window: Window | None = None, windows: Sequence[Window] = ()) -> Break:
    if window is None and not windows:
        raise fields.FieldError('"window" is missing.')
    if window is not None and windows and window != Span.over(windows):
        raise fields.FieldError('"window" and "windows" are both given. Keep one of the two.')
    return Break(Span.over(windows) if windows or window is None else window, duration, windows)


def _longest(roster: Roster) -> np.ndarray:
    """Each shift's longest break, as when it can first and last start, and its duration."""
    rows = []
    for technician in roster.shifts:
        pause = max(breaks_of(technician), key=lambda pause: pause.duration, default=Break(technician.shift, 0))
        opens, closes, duration = map(to_thousandths, (*pause.window, pause.duration))
        opens, closes = max(opens, to_thousandths(technician.shift[0])), min(closes, latest_end(technician) - duration)
        rows.append(
            (opens - roster.origin, closes - roster.origin, duration if breaks_of(technician) else NO_BREAK * 1000)
        )
    return np.array(rows, dtype=np.int64).reshape(-1, 3)


_RECORD = record(
    _make_break,
    'a break. Write it like {"window": [720, 780], "duration": 30}',
    {"window": WINDOW, "duration": MINUTES, "windows": WINDOWS},
    required=["duration"],
)
BREAK = Kind(_RECORD.clean, {**_RECORD.schema, "anyOf": [{"required": ["window"]}, {"required": ["windows"]}]})

RULE = Rule(
    "break",
    fields=[Field("technician", "break_", BREAK, "Time off, which starts inside its window.")],
    tables=[
        Table("break_open", "shift", "time", lambda roster: _longest(roster)[:, 0]),
        Table("break_close", "shift", "time", lambda roster: _longest(roster)[:, 1]),
        Table("break_duration", "shift", "time", lambda roster: _longest(roster)[:, 2]),
    ],
    in_force=lambda problem: np.any(problem.break_duration != NO_BREAK),
)
