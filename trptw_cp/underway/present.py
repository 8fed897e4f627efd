"""The day as it stands at one moment, as a plan, and what in it calls for a mend."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.units import from_thousandths
from trptw_cp.model.plan import Outsourced, Plan
from trptw_cp.model.roster import roster_of
from trptw_cp.rules.overtime import latest_end
from trptw_cp.underway.forecast import Forecast
from trptw_cp.underway.reasons import why_left_out
from trptw_cp.underway.situation import Situation


class Trouble(NamedTuple):
    """A job that will be `late` by so many minutes or was `not_done`, or a shift that will run `over`."""

    kind: Literal["late", "not_done", "over"]
    shift: int
    job: str | None = None
    minutes: float = 0


def as_it_stands(situation: Situation) -> Plan:
    """The earlier plan itself, with its claims, for as long as the day keeps to it. Otherwise its forecast."""
    earlier, ahead = situation.earlier, {job for own in situation.standings for job in own.order}
    left_out = situation.open.keys() - ahead
    reasons = {entry.job: entry for entry in earlier.outsourced if entry.job in left_out}
    is_kept = len(reasons) == len(left_out) == len(earlier.outsourced)
    if is_kept and all(own.is_as_planned for own in situation.standings):
        return earlier
    failed = {call.name for own in situation.standings for call in own.calls if call.kind == "not_done"}
    reasons = {job: Outsourced(job, "missed", "it was not done") for job in failed & left_out} | reasons
    if left_out - reasons.keys():
        reasons = why_left_out(situation, situation.onward) | reasons
    return situation.plan(situation.onward, reasons, {"method": "forecast", "replan": {}})


def troubles(situation: Situation, forecast: Forecast) -> Iterator[Trouble]:
    """Lateness and overtime that the day allows, and that the plan has chosen, are none."""
    roster, earlier, minute = roster_of(situation.day), situation.earlier, calendar_of(situation.day).minute
    unsettled = situation.open.keys() - {entry.job for entry in earlier.outsourced}
    unsettled -= {job for own in situation.standings for job in own.order}
    for stop in forecast.stops:
        shift = roster.shift_number(stop.technician, stop.shift) or 0
        if stop.state == "not_done" and stop.job in unsettled:
            yield Trouble("not_done", shift, stop.job)
        elif stop.late and stop.state in ("ahead", "on_the_way"):
            allowed = situation.open[stop.job].late
            is_allowed = allowed and (allowed.minutes is None or stop.late * minute <= allowed.minutes)
            if not is_allowed or stop.start > (stop.promised or 0):
                yield Trouble("late", shift, stop.job, stop.late)
    planned = {(route.technician, route.shift): route.finish for route in earlier.routes}
    for end in (end for end in forecast.finishes if end.late and end.finish > situation.now):
        shift = roster.shift_number(end.technician, end.shift) or 0
        limit = from_thousandths(latest_end(roster.shifts[shift]))
        if end.finish > min(limit, planned.get((end.technician, end.shift)) or 0):
            yield Trouble("over", shift, None, end.late)
