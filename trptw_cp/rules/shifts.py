"""When and from where a technician works: one shift, or a list of them that makes a week or a split day."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, Final, TypeVar

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import Calendar, calendar_of
from trptw_cp.basics.errors import Fault, InputError, owner_name
from trptw_cp.basics.place import Place, clean_place
from trptw_cp.basics.units import MOST_SHIFTS, to_thousandths
from trptw_cp.rules import fields_of
from trptw_cp.rules.breaks import moved_breaks
from trptw_cp.rules.kinds import WINDOW, listed, ref, thousandths
from trptw_cp.rules.overtime import latest_end
from trptw_cp.rules.rule import Field, Kind, Rule, Table
from trptw_cp.rules.subjects import Roster, Technician

LAST_JOB: Final = "last_job"
Someone = TypeVar("Someone", bound=Technician)


def shifts_of(technician: Someone, calendar: Calendar) -> list[Someone]:
    """The technician once for each shift, with that shift's keys in place of their own."""
    shifts = []
    for number, own in enumerate(technician.shifts, 1):
        has_own_breaks = "break_" in own or "breaks" in own
        breaks = {"break_": None, "breaks": ()} if has_own_breaks else moved_breaks(technician, own["shift"], calendar)
        try:
            shifts.append(replace(technician, **{"shifts": (), **breaks, **own}))
        except InputError as error:
            mend = "" if has_own_breaks else ' Or give this shift a "break" of its own, which may be null.'
            raise InputError(
                replace(f, message=f"in shift {number}, {f.message}{mend}") for f in error.faults
            ) from None
    return shifts or [technician]


def _clean_end(value: Any) -> Place | str:
    if isinstance(value, str) and value != LAST_JOB:
        raise fields.FieldError(f'{fields.shown(value)} is not an end. Give a place, or "{LAST_JOB}".')
    return value if isinstance(value, str) else clean_place(value)


def _clean_shift(value: Any) -> dict[str, Any]:
    """Only the keys that are given. One that is null takes the default, not the technician's own value."""
    if not isinstance(value, Mapping):
        raise fields.FieldError(f'{fields.shown(value)} is not a shift. Write it like {{"shift": [480, 1020]}}.')
    known = {field.name.rstrip("_"): field for field in fields_of("technician") if field.name != "shifts"}
    cleaners = {key: fields.optional(field.kind.clean) for key, field in known.items()}
    given = {"break" if key == "break_" else key: part for key, part in value.items()}
    cleaned = fields.parts(given, cleaners | {"shift": fields.window, "extra": fields.optional(fields.extra)})
    if "start" in given and cleaned["start"] is None:
        raise fields.FieldError('"start" is null. Give a place, or leave the key out.')
    return {"break_" if key == "break" else key: cleaned[key] for key in given if key != "extra" or cleaned[key]}


def _faults(roster: Roster) -> Iterator[Fault]:
    for name, numbers in roster.shifts_by_id.items():
        in_order = sorted((roster.shifts[number] for number in numbers), key=lambda own: own.shift)
        for earlier, later in pairwise(in_order):
            if latest_end(earlier) > to_thousandths(later.shift[0]):
                first, second = (calendar_of(roster.instance).clock(own.shift[0], own.zone) for own in (earlier, later))
                overtime = " with its overtime" if earlier.overtime else ""
                message = f"the shift from {first}{overtime} overlaps the one from {second}. Shorten or move one."
                yield Fault(message, owner_name("technician", name), "shifts")


_END = Kind(_clean_end, {"anyOf": [ref("place"), {"const": LAST_JOB}]})
_SHIFTS = listed(Kind(_clean_shift, ref("shift")), "shift", MOST_SHIFTS)

RULE = Rule(
    "shifts",
    fields=[
        Field("technician", "start", Kind(clean_place, ref("place")), "Where the route starts."),
        Field("technician", "shift", WINDOW, "Leaves no earlier, and is back no later."),
        Field("technician", "end", _END, "Where the route ends. Omitted: back at the start."),
        Field("technician", "shifts", _SHIFTS, "In place of shift: several, each with any keys to override."),
    ],
    faults=_faults,
    tables=[
        Table("shift_open", "shift", "time", lambda r: thousandths([t.shift[0] for t in r.shifts]) - r.origin),
        Table("shift_close", "shift", "time", lambda r: [latest_end(t) - r.origin for t in r.shifts]),
    ],
    compiled_away=True,
)
