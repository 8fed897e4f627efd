"""From the rows of one person to a technician, and from a column of speeds to the profiles of travel."""

import math
from collections.abc import Sequence
from typing import Any

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import shown
from trptw_cp.basics.spellings import DAY
from trptw_cp.formats.sheets.records import KM_IN_MILE, Record
from trptw_cp.formats.sheets.words import fold, header_words

ShiftRow = tuple[Record, dict[str, Any]]

_OWN_TO_A_SHIFT = ("shift", "break_", "breaks")


def with_shifts(shifts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The fields of a technician, from those of each shift. The first sets the usual ones, which others override."""
    usual = {key: value for key, value in shifts[0].items() if key not in _OWN_TO_A_SHIFT}
    usual["extra"] = {k: v for k, v in usual["extra"].items() if all(own["extra"].get(k) == v for own in shifts)}
    differences = [{key: own.get(key) for key in {**own, **usual} if own.get(key) != usual.get(key)} for own in shifts]
    return usual | {"shifts": differences}


def without_overlaps(rows: Sequence[ShiftRow]) -> tuple[list[ShiftRow], list[Fault]]:
    """One person's shifts, and a fault in place of each that opens before the one before it is over."""
    faults: dict[int, Fault] = {}
    clashing: set[int] = set()
    earlier, ends, overtime = rows[0][0], -math.inf, 0
    for at, (record, given) in sorted(enumerate(rows), key=lambda entry: entry[1][1]["shift"]):
        opens, closes = given["shift"]
        if record.faults:  # its hours may be a stand-in
            clashing |= {at} if len(clashing) + 1 < len(rows) else set()
        elif round(ends + overtime, 3) > round(opens, 3):
            clashing.add(at)
            until = f"until {Calendar().clock(ends % DAY)}{' and overtime' * bool(overtime)}"
            message = f"it overlaps the shift that {shown(record.name)} works {until} in row {earlier.row}."
            table = record.table
            location = table.location(record.row, table.position("shift") or table.position("shift_start"))
            faults[record.row] = Fault(f"{message} Shorten, move or delete one.", location=location)
        else:
            earlier, ends, overtime = record, closes, given.get("overtime", {}).get("minutes", 0)
    return [row for at, row in enumerate(rows) if at not in clashing], list(faults.values())


def warn_of_spellings(firsts: Sequence[Record]) -> None:
    """From each person's first row. In a roster, a slip in a name would make one more person."""
    seen: dict[str, Record] = {}
    for record in firsts:
        if (other := seen.setdefault(fold(record.name), record)) is not record:
            message = f"{shown(other.name)} and {shown(record.name)} are planned as two people."
            record.table.warn(f"{message} If they are one, spell them alike.", [other.row, record.row])


def profile_of(record: Record, speeds: dict[str, float]) -> str | None:
    """The row's profile, which `speeds` then has. Rows with a speed and no profile share one named for the speed."""
    name, speed = record.values.get("profile"), record.values.get("speed")
    if speed is None:
        return name
    if not speed:
        record.fault("speed", "0 is not a speed. Give one above 0, or clear the cell.")
        return None
    if "mph" in header_words(record.table.header(record.table.position("speed") or 0)) and "x" not in record.values:
        speed = round(speed * KM_IN_MILE, 3)
    name = name or f"speed {speed:g}"
    if speeds.setdefault(name, speed) != speed:
        record.fault("speed", f"the profile {shown(name)} has the speed {speeds[name]:g} above. Give it only one.")
    return name
