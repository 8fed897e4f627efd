"""Several breaks in order, or one with several windows. The plain arrays keep only the longest, loosely."""

import numpy as np

from trptw_cp.basics.units import MOST_BREAKS, to_thousandths
from trptw_cp.rules.breaks import BREAK, break_windows, breaks_of
from trptw_cp.rules.kinds import listed
from trptw_cp.rules.rule import Field, Rule, Table
from trptw_cp.rules.subjects import Roster
from trptw_cp.rules.windows import merged, padded


def _width(roster: Roster) -> int:
    return max([1, *(len(breaks_of(technician)) for technician in roster.shifts)])


def _windows(roster: Roster) -> np.ndarray:
    """[shift, break, window, (opens, closes)]"""
    width, rows = _width(roster), []
    for technician in roster.shifts:
        own = [merged(break_windows(pause), roster) for pause in breaks_of(technician)]
        rows += own + [[(0, 0)]] * (width - len(own))
    table = padded(rows)
    return table.reshape(len(roster.shifts), width, *table.shape[1:])


def _durations(roster: Roster) -> np.ndarray:
    table = np.zeros((len(roster.shifts), _width(roster)), dtype=np.int64)
    for row, technician in zip(table, roster.shifts, strict=True):
        row[: len(breaks_of(technician))] = [to_thousandths(pause.duration) for pause in breaks_of(technician)]
    return table


def _has_several(roster: Roster) -> list[bool]:
    return [sum(len(break_windows(pause)) for pause in breaks_of(technician)) > 1 for technician in roster.shifts]


RULE = Rule(
    "breaks",
    fields=[
        Field("technician", "breaks", listed(BREAK, "break", MOST_BREAKS), "In place of break: several, in order.")
    ],
    tables=[
        Table("several_breaks", "shift", "count", _has_several, 0),
        Table("n_breaks", "shift", "count", lambda roster: [len(breaks_of(t)) for t in roster.shifts]),
        Table("break_windows", "shift", "time", _windows),
        Table("break_durations", "shift", "time", _durations),
    ],
)
