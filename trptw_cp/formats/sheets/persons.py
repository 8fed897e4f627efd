"""From the rows of one person to a technician, and from a column of speeds to the profiles of travel."""

from collections.abc import Sequence
from typing import Any

from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.words import header_words
from trptw_cp.model.fields import shown

_KM_IN_MILE = 1.609344
_OWN_TO_A_SHIFT = ("shift", "break_", "breaks")


def with_shifts(shifts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The fields of a technician, from those of each shift. The first sets the usual ones, which others override."""
    usual = {key: value for key, value in shifts[0].items() if key not in _OWN_TO_A_SHIFT}
    usual["extra"] = {k: v for k, v in usual["extra"].items() if all(own["extra"].get(k) == v for own in shifts)}
    differences = [{key: own.get(key) for key in {**own, **usual} if own.get(key) != usual.get(key)} for own in shifts]
    return usual | {"shifts": differences}


def profile_of(record: Record, speeds: dict[str, float]) -> str | None:
    """The row's profile, which `speeds` then has. Rows with a speed and no profile share one named for the speed."""
    name, speed = record.values.get("profile"), record.values.get("speed")
    if speed is None:
        return name
    if not speed:
        record.fault("speed", "0 is not a speed. Give one above 0, or clear the cell.")
        return None
    if "mph" in header_words(record.table.header(record.table.position("speed") or 0)) and "x" not in record.values:
        speed = round(speed * _KM_IN_MILE, 3)
    name = name or f"speed {speed:g}"
    if speeds.setdefault(name, speed) != speed:
        record.fault("speed", f"the profile {shown(name)} has the speed {speeds[name]:g} above. Give it only one.")
    return name
