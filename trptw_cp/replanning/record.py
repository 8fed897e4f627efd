"""What a replanned plan notes under `stats["replan"]`, for its reader and for the next replanning."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from trptw_cp.model import fields
from trptw_cp.model.changes import DAMAGED_RECORD
from trptw_cp.model.errors import InputError
from trptw_cp.model.plan import Plan
from trptw_cp.model.units import from_thousandths, to_thousandths


@dataclass(frozen=True)
class Halt:
    """Where a replanning found a technician, which the routes alone do not show.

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
    """`removed` jobs are off the day even if its file still lists them, and those `cut_short` lasted only so long."""

    now: float = 0
    absent: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    halts: Mapping[str, Halt] = field(default_factory=dict)
    cut_short: Mapping[str, float] = field(default_factory=dict)
    locked_jobs: tuple[str, ...] = ()
    locked_routes: tuple[str, ...] = ()

    @staticmethod
    def of(plan: Plan) -> "Record":
        if (noted := plan.stats.get("replan")) is None:
            return Record()
        try:
            halts = {name: _halt(**halt) for name, halt in noted["halts"].items()}
            cut_short = {job: fields.amount(duration) for job, duration in noted.get("cut_short", {}).items()}
            absent, removed = fields.names(noted["absent"]), fields.names(noted["removed"])
            locks = (fields.names(noted.get(key, ())) for key in ("locked_jobs", "locked_routes"))
            return Record(fields.amount(noted["now"]), absent, removed, halts, cut_short, *locks)
        except (TypeError, KeyError, AttributeError, fields.FieldError):
            raise InputError(DAMAGED_RECORD) from None

    def noted(self) -> dict[str, Any]:
        halts = {name: halt.noted() for name, halt in self.halts.items()}
        noted = {"now": self.now, "absent": list(self.absent), "removed": list(self.removed), "halts": halts}
        locks = {"locked_jobs": list(self.locked_jobs), "locked_routes": list(self.locked_routes)}
        return noted | {key: value for key, value in {"cut_short": dict(self.cut_short), **locks}.items() if value}


def _halt(stops: Any, free: Any, home: Any = None, leaves: Any = None) -> Halt:
    home, leaves = (None if time is None else to_thousandths(fields.amount(time)) for time in (home, leaves))
    return Halt(fields.count(stops), to_thousandths(fields.amount(free)), home, leaves)


def changes(
    before: Plan, after: Plan, done_by_others: Collection[str], cut_short: Collection[str]
) -> Iterator[dict[str, Any]]:
    """Each job whose technician or start differs. Where it has one, "from" and "to" give the two."""
    old, new = _assignments(before), _assignments(after)
    for job in {**old, **new}:
        was, is_now = old.get(job), new.get(job)
        if job not in new:
            change = "done" if job in done_by_others else "cancelled"
        elif job in cut_short:
            change = "cancelled"
        elif job not in old:
            change = "new"
        elif was == is_now or (was and is_now and was == {**is_now, "start": None}):
            continue
        elif was and is_now:
            change = "retimed" if was["technician"] == is_now["technician"] else "moved"
        else:
            change = "outsourced" if was else "served"
        yield {"job": job, "change": change} | {key: side for key, side in (("from", was), ("to", is_now)) if side}


def _assignments(plan: Plan) -> dict[str, dict[str, Any] | None]:
    served = {s.job: {"technician": route.technician, "start": s.start} for route in plan.routes for s in route.stops}
    return {**served, **{entry.job: None for entry in plan.outsourced if entry.job not in served}}
