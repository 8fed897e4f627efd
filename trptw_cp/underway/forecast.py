"""The same order, timed from what has happened: who will be late, and by how much."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.checking.following import Call
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Plan, require_plan
from trptw_cp.model.record import Record
from trptw_cp.model.roster import roster_of
from trptw_cp.underway.earlier import laid_on
from trptw_cp.underway.situation import Situation
from trptw_cp.underway.standing import Standing

State = Literal["done", "not_done", "under_way", "on_the_way", "ahead"]


@dataclass(frozen=True)
class ExpectedStop:
    """One person's visit. `late` is the minutes by which it misses its window, and `promised` the plan's start.

    Unless it is `reported`, the `state` is only what follows from the plan. `shift` is as in a `Route`.
    """

    job: str
    technician: str
    arrival: float
    start: float
    end: float
    late: float
    state: State
    promised: float | None
    reported: bool
    shift: int | None = None


@dataclass(frozen=True)
class ExpectedFinish:
    """The end of a route. `late` is the minutes after its shift closes."""

    technician: str
    finish: float
    late: float
    shift: int | None = None


@dataclass(frozen=True)
class Forecast:
    """The `stops` are in the order of the routes."""

    now: float
    stops: tuple[ExpectedStop, ...]
    finishes: tuple[ExpectedFinish, ...]


def forecast(instance: Instance, plan: Plan, now: Any, *, by_reports: bool | None = None) -> Forecast:
    """The plan's routes in their order, timed from each job's `actual`. Nothing starts before the plan has it.

    Args:
        now: As in `replan`. A time before the plan's last replanning counts as the time of that.
        by_reports: As in `replan`.
    """
    require_instance(instance)
    require_plan(plan)
    try:
        is_too_early = calendar_of(instance).read(now) < Record.of(laid_on(instance, plan).stats).now
    except fields.FieldError as error:
        raise InputError(Fault(str(error), field="now")) from None
    return forecast_of(Situation(instance, plan, now=None if is_too_early else now, by_reports=by_reports))


def forecast_of(situation: Situation) -> Forecast:
    minute, finishes = calendar_of(situation.day).minute, []
    for own in situation.standings:
        if (route := own.forecast).finish is not None:
            late = round(max(route.finish - own.technician.shift[1], 0) / minute, 3)
            finishes.append(ExpectedFinish(route.technician, route.finish, late, route.shift))
    stops = tuple(stop for standing in situation.standings for stop in _stops(situation, standing))
    return Forecast(situation.now, stops, tuple(finishes))


def _stops(situation: Situation, standing: Standing) -> Iterator[ExpectedStop]:
    day, now, record = situation.day, to_thousandths(situation.now), situation.record
    for call in (*(call for call in standing.calls if call.is_visit), *standing.ahead):
        if (number := roster_of(day).job_numbers.get(call.name)) is None or call.name in record.cut_short:
            continue
        job, start, end = day.jobs[number], from_thousandths(call.start), from_thousandths(call.end)
        missed = [start - closes for opens, closes in job.windows if opens <= start]
        late = max(min(missed, default=0), 0 if job.finish_by is None else end - job.finish_by, 0)
        promised = situation.promised.get(job.id) if call.kind == "job" else None
        actual = job.actual if job.actual and job.actual.outcome == "done" else None
        is_told = call.kind != "job" or bool(
            actual and (call.is_past or (call.is_set_out_for and actual.left is not None))
        )
        is_open_ended = bool(actual and actual.start is not None and actual.end is None)
        yield ExpectedStop(
            job.id,
            standing.technician.id,
            from_thousandths(call.arrival),
            start,
            end,
            round(late / calendar_of(day).minute, 3),
            _state(call, now, is_told, is_open_ended, record.by_reports),
            None if promised is None else from_thousandths(promised),
            is_told,
            standing.no_route.shift,
        )


def _state(call: Call, now: int, is_told: bool, is_open_ended: bool, by_reports: bool) -> State:
    if call.kind != "job":
        return "not_done"
    if call.is_past:
        return "under_way" if (call.end >= now if is_open_ended else call.end > now and not is_told) else "done"
    return "on_the_way" if is_told or (call.is_set_out_for and call.arrival > now and not by_reports) else "ahead"
