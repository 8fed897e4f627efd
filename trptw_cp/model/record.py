"""What a plan notes under `stats["replan"]`: the state of its day, which the day's file need not show."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.model.entities import Technician
from trptw_cp.rules.overtime import latest_end

Lasted = float | Mapping[str, float]  # how long a job went on, or how long for each of its people

DAMAGED_RECORD = Fault('its "replan" entry is not as trptw wrote it. Restore it, or remove it.', "the plan", "stats")
DAMAGE = (TypeError, KeyError, AttributeError, fields.FieldError)
_LISTS = "removed", "locked_jobs", "locked_routes", "closed", "reopened"


class Absence(NamedTuple):
    """The technician takes no further job in any shift that ends after `since` and opens before `until`."""

    technician: str
    since: float
    until: float = math.inf

    def covers(self, shift: Technician) -> bool:
        return shift.id == self.technician and self.since < latest_end(shift) / 1000 and shift.shift[0] < self.until


@dataclass(frozen=True)
class Record:
    """`removed` jobs are off the day, and those `cut_short` were cancelled under way and lasted only so long.

    `closed` jobs are on the day although a sheet's status keeps them out of its file. Of the `reopened`, a report
    without times that they were not done has been taken into account.
    """

    now: float = 0
    by_reports: bool = False
    absences: tuple[Absence, ...] = ()
    removed: tuple[str, ...] = ()
    cut_short: Mapping[str, Lasted] = field(default_factory=dict)
    locked_jobs: tuple[str, ...] = ()
    locked_routes: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    reopened: tuple[str, ...] = ()

    def is_absent(self, shift: Technician) -> bool:
        return any(absence.covers(shift) for absence in self.absences)

    @staticmethod
    def of(stats: Mapping[str, Any]) -> "Record":
        if (noted := stats.get("replan")) is None:
            return Record()
        try:
            lists: dict[str, Any] = {key: fields.names(noted.get(key, ())) for key in _LISTS}
            cut_short = {job: _lasted(value) for job, value in noted.get("cut_short", {}).items()}
            by_reports = noted.get("by_reports") is True
            return Record(fields.amount(noted["now"]), by_reports, _absences(noted), cut_short=cut_short, **lists)
        except DAMAGE:
            raise InputError(DAMAGED_RECORD) from None

    def noted(self) -> dict[str, Any]:
        """ "absent" and "back" say who is away now. "absences" has those that lie ahead too."""
        away = {own.technician: own.until for own in self.absences if own.since <= self.now}
        rare = {
            "by_reports": self.by_reports,
            "back": {name: until for name, until in away.items() if until < math.inf},
            "absences": [own._asdict() | ({} if own.until < math.inf else {"until": None}) for own in self.absences],
            "cut_short": dict(self.cut_short),
            **{key: list(getattr(self, key)) for key in _LISTS},
        }
        always = {"now": self.now, "absent": list(away), "removed": []}
        return always | {key: value for key, value in rare.items() if value}


def _absences(noted: Mapping[str, Any]) -> tuple[Absence, ...]:
    back = noted.get("back", {})
    listed = [{"technician": name, "since": 0, "until": back.get(name)} for name in fields.names(noted["absent"])]
    until = fields.optional(fields.amount, math.inf)
    return tuple(
        Absence(fields.name(own["technician"]), fields.amount(own["since"]), until(own["until"]))
        for own in noted.get("absences", listed)
    )


def _lasted(value: Any) -> Lasted:
    if isinstance(value, Mapping) and value:
        return {fields.name(name): fields.amount(time) for name, time in value.items()}
    return fields.amount(value)
