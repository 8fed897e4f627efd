"""What a replanned plan notes under `stats["replan"]`, for its reader and for the next replanning."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

from trptw_cp.basics import fields
from trptw_cp.basics.errors import InputError
from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.model.changes import DAMAGED_RECORD, Lasted, noted_cut_short
from trptw_cp.model.entities import Technician
from trptw_cp.model.plan import Plan


@dataclass(frozen=True)
class Halt:
    """Where a replanning found a technician in their latest shift, which the routes alone do not show.

    After that many `stops` they were `free` to go on, having been at their end since `home`, and go on at `leaves`.
    """

    stops: int
    free: int
    home: int | None
    leaves: int | None

    def noted(self) -> dict[str, float]:
        times = {name: getattr(self, name) for name in ("free", "home", "leaves")}
        return {"stops": self.stops} | {name: from_thousandths(t) for name, t in times.items() if t is not None}


@dataclass(frozen=True)
class Record:
    """`removed` jobs are off the day even if its file still lists them, and those `cut_short` lasted only so long.

    Someone `absent` who is `back` at a time works the shifts that open from then on.
    """

    now: float = 0
    absent: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    halts: Mapping[str, Halt] = field(default_factory=dict)
    cut_short: Mapping[str, Lasted] = field(default_factory=dict)
    locked_jobs: tuple[str, ...] = ()
    locked_routes: tuple[str, ...] = ()
    back: Mapping[str, float] = field(default_factory=dict)

    def is_absent(self, shift: Technician) -> bool:
        return shift.id in self.absent and shift.shift[0] < self.back.get(shift.id, math.inf)

    @staticmethod
    def of(plan: Plan) -> "Record":
        if (noted := plan.stats.get("replan")) is None:
            return Record()
        try:
            halts = {name: _halt(**halt) for name, halt in noted["halts"].items()}
            back = {name: fields.amount(time) for name, time in noted.get("back", {}).items()}
            absent, removed = fields.names(noted["absent"]), fields.names(noted["removed"])
            jobs, routes = (fields.names(noted.get(key, ())) for key in ("locked_jobs", "locked_routes"))
            return Record(
                fields.amount(noted["now"]), absent, removed, halts, noted_cut_short(noted), jobs, routes, back
            )
        except (TypeError, KeyError, AttributeError, fields.FieldError):
            raise InputError(DAMAGED_RECORD) from None

    def noted(self) -> dict[str, Any]:
        halts = {name: halt.noted() for name, halt in self.halts.items()}
        noted = {"now": self.now, "absent": list(self.absent), "removed": list(self.removed), "halts": halts}
        locks = {"locked_jobs": list(self.locked_jobs), "locked_routes": list(self.locked_routes)}
        rare = {"cut_short": dict(self.cut_short), **locks, "back": dict(self.back)}
        return noted | {key: value for key, value in rare.items() if value}


def _halt(stops: Any, free: Any, home: Any = None, leaves: Any = None) -> Halt:
    home, leaves = (None if time is None else to_thousandths(fields.amount(time)) for time in (home, leaves))
    return Halt(fields.count(stops), to_thousandths(fields.amount(free)), home, leaves)


class _Slot(NamedTuple):
    technician: str
    shift: int | None
    start: float | None


def changes(
    before: Plan, after: Plan, done_by_others: Collection[str], cut_short: Collection[str]
) -> Iterator[dict[str, Any]]:
    """Each visit whose technician, shift or start differs. Where it has one, "from" and "to" give the two."""
    old, new = _slots(before), _slots(after)
    for job in {**old, **new}:
        for was, is_now in _paired(old.get(job, []), new.get(job, [])):
            if job not in new:
                change = "done" if job in done_by_others else "cancelled"
            elif job in cut_short:
                change = "cancelled"
            elif job not in old:
                change = "new"
            elif was == is_now or (was and is_now and was == is_now._replace(start=None)):
                continue
            elif was and is_now:
                change = "retimed" if was[:2] == is_now[:2] else "moved"
            else:
                change = "outsourced" if was else "served"
            sides = {key: side for key, side in (("from", was), ("to", is_now)) if side}
            noted = {key: {"technician": side.technician, "start": side.start} for key, side in sides.items()}
            yield {"job": job, "change": change, **noted}


def _slots(plan: Plan) -> dict[str, list[_Slot]]:
    slots: dict[str, list[_Slot]] = {}
    for route in plan.routes:
        for stop in route.stops:
            slots.setdefault(stop.job, []).append(_Slot(route.technician, route.shift, stop.start))
    return slots | {entry.job: [] for entry in plan.outsourced if entry.job not in slots}


def _paired(old: list[_Slot], new: list[_Slot]) -> list[tuple[_Slot | None, _Slot | None]]:
    """Those who stay on a job are paired with themselves."""
    stay = {slot.technician for slot in old} & {slot.technician for slot in new}
    old, new = (sorted(own, key=lambda slot: (slot.technician not in stay, slot.technician)) for own in (old, new))
    return list(zip_longest(old, new)) or [(None, None)]
