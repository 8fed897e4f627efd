"""How one plan differs from another, as `stats["replan"]["changes"]` lists it."""

from collections.abc import Collection, Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from trptw_cp.model.plan import Plan


class _Slot(NamedTuple):
    technician: str
    shift: int | None
    start: float | None


def changes(before: Plan, after: Plan, done: Collection[str], cut_short: Collection[str]) -> Iterator[dict[str, Any]]:
    """Each visit whose technician, shift or start differs. Where it has one, "from" and "to" give the two."""
    old, new = _slots(before), _slots(after)
    for job in {**old, **new}:
        for was, is_now in _paired(old.get(job, []), new.get(job, [])):
            if job not in new:
                change = "done" if job in done else "cancelled"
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
