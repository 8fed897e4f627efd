"""What a change did, told only once it is known: a replanning's label, and a preview's list and price."""

from collections import Counter
from collections.abc import Mapping, Set
from typing import Any

from trptw_cp.basics.units import counted, price_in_words
from trptw_cp.model.money import money_of
from trptw_cp.model.plan import Plan, day_of
from trptw_cp.model.record import Record
from trptw_cp.report.days import Days
from trptw_cp.underway.changes import changes
from trptw_cp.underway.earlier import laid_on

_DEEDS = {"moved": "moved", "served": "placed", "outsourced": "left out"}


def label(aim: Mapping[str, Any], before: Plan, after: Plan) -> str:
    """`aim` has the `kind` of replanning that was asked for, and any `job` that it was about."""
    record, days, job = Record.of(after.stats), Days(day_of(after)), aim.get("job")
    deeds = _deeds(before, after, job)
    crew = [route.technician for route in after.routes if any(stop.job == job for stop in route.stops)]
    match aim["kind"]:
        case "cancel" if crew and job not in record.cut_short:
            return f"{job} was over already, and is not cancelled"
        case "cancel":
            return f"{job} is cancelled"
        case "book" if crew:
            return f"Booked {job} with {' and '.join(crew)}" + f": {deeds}" * bool(deeds)
        case "book":
            return f"Added {job}, which is left out" + f": {deeds}" * bool(deeds)
        case "roll" if after.outsourced:
            return f"Rolled to {days.name(0)}: {counted(len(after.outsourced), 'job')} left out"
        case "roll":
            return f"Rolled to {days.name(0)}"
        case "mend":
            return f"Replanned at {days.clock(record.now)}: {deeds or 'no change'}"
    return f"Optimised: {deeds or 'no change'}"


def differences(before: Plan, after: Plan) -> dict[str, Any]:
    """Each change, the weightiest first, and what they add in money and in jobs served. Other dates have no price."""

    def side(change: dict[str, Any], key: str) -> str:
        if key not in change:
            return "" if (change["change"], key) in (("new", "from"), ("cancelled", "to")) else "left out"
        if (change["change"], key) == ("cancelled", "to"):
            return "cut short"
        name, start = change[key]["technician"], change[key]["start"] or 0
        own = clocks.get(name, days)
        return f"{name} {own.clock(start)}" if start >= own.midnight(0) or not is_rolled else "an earlier day"

    day, found = day_of(after), [own for own in changes_between(before, after) if own["change"] != "done"]
    days, is_rolled = Days(day), day_of(before).date != day.date
    clocks = {own.id: days.on(own) for own in day.technicians}
    found.sort(key=lambda own: (own["change"] == "retimed", "to" in own and own["change"] not in ("new", "cancelled")))
    return {
        "added_money": None if is_rolled else money_of(day, after).cost - money_of(day_of(before), before).cost,
        "added_jobs": None if is_rolled else len(_served(after)) - len(_served(before)),
        "jobs": [
            {"job": c["job"], "kind": c["change"], "before": side(c, "from"), "after": side(c, "to")} for c in found
        ],
    }


def without_price(remedy: str, added_money: float | None) -> str:
    """The board shows the price beside it."""
    return remedy.removesuffix(f" for {price_in_words(added_money or 0)}")


def taken_over(before: Plan, after: Plan, begun: Set[tuple[str, str | None]]) -> str | None:
    """Word of a job that the change takes from somebody who has `begun` it."""
    old, new = ({(s.job, route.technician) for route in plan.routes for s in route.stops} for plan in (before, after))
    return next((f"{technician} has begun {job}" for job, technician in sorted((old - new) & begun)), None)


def changes_between(before: Plan, after: Plan) -> list[dict[str, Any]]:
    """What a roll has left behind is done."""
    old, new = (Record.of(plan.stats).cut_short.keys() for plan in (before, after))
    done = _served(before) | old if before.date != after.date else ()
    found = changes(laid_on(day_of(after), before), after, done, new - old)
    return [own | {"change": "new"} if own["job"] in old - new and own["job"] not in done else own for own in found]


def _deeds(before: Plan, after: Plan, but: str | None) -> str:
    """What has begun, or was not done, since the plan `before` is none of the replanning's doing."""
    now, failed = Record.of(after.stats).now, {job for job, _ in _failed(after) - _failed(before)}
    found = sorted(changes_between(before, after), key=lambda own: own["change"] != "retimed")
    kinds = {own["job"]: own["change"] for own in found}
    begun = {stop.job for route in after.routes for stop in route.stops if (stop.start or 0) < now}
    kinds |= {job: "served" if job in _served(after) else "" for job in failed}
    tally = Counter(kind for job, kind in kinds.items() if job != but and job not in begun)
    deeds = ", ".join(f"{counted(tally[kind], 'job')} {words}" for kind, words in _DEEDS.items() if tally[kind])
    return deeds or f"{counted(tally['retimed'], 'job')} at a new time" * bool(tally["retimed"])


def _failed(plan: Plan) -> set[tuple[str, float]]:
    detours = (own for route in plan.routes for own in route.detours)
    return {(own.job, own.start) for own in detours if own.job and own.kind == "not_done"}


def _served(plan: Plan) -> set[str]:
    return {stop.job for route in plan.routes for stop in route.stops} - Record.of(plan.stats).cut_short.keys()
