"""When could we come?"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from trptw_cp.advice.diary import Diary, situation_before, stand_ins
from trptw_cp.advice.rearranging import Rearranger
from trptw_cp.basics import fields
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import Window
from trptw_cp.basics.units import MOST_WINDOWS, exact_amount
from trptw_cp.formats.instance_json import read_job
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.model.variants import altered
from trptw_cp.underway.situation import Situation


@dataclass(frozen=True)
class Slot:
    """The best way to come inside `window`. `shift` is as in a `Route`, and `others` go too if the job needs them.

    `added_cost` is the change in the plan's cost, and `added_money` the same without stand-in penalties.
    """

    window: Window
    technician: str
    start: float
    added_cost: float
    shift: int | None = None
    others: tuple[str, ...] = ()
    added_money: float | None = None

    @cached_property
    def plan(self) -> Plan:
        """The checked plan with this slot booked. Its `instance` is the day with the job, in this window."""
        before, instance, job, routes = vars(self)["_booking"]
        return Rearranger(_with_job(before, instance, job)).plan(routes)


def as_json(slot: Slot) -> dict[str, Any]:
    """Without the keys that say nothing."""
    row = asdict(slot) | ({"added_money": None} if slot.added_money == slot.added_cost else {})
    return {key: value for key, value in row.items() if value not in (None, ())}


def slots(
    instance: Instance, plan: Plan, job: Job | Mapping[str, Any], windows: Sequence[Any], *, now: Any = None
) -> list[Slot]:
    """The cheapest insertion of the job for each window that has one, cheapest first.

    Every other job keeps its technician, its order and its window, and none grows later than that allows.
    A job that this one may not be served without is booked with it.

    Args:
        job: A new job, or one that the plan leaves out or has cancelled. Each of the `windows` takes the place of
            its own. In a week, one that names no day is on that of `now`.
        now: As in `replan`. By default, the time of the replan that made the plan, if any.

    Raises:
        InputError: The plan is not valid, or the job is on it already.
    """
    job = replace(job if isinstance(job, Job) else read_job(job), windows=(), late=None)
    before = situation_before(instance, plan, job.id, now)
    try:
        given = fields.items(windows, '[["09:00", "12:00"]]')
        if len(given) > MOST_WINDOWS:
            raise fields.FieldError(f"there are {len(given)} windows. The limit is {MOST_WINDOWS}.")
        calendar = calendar_of(instance)
        today = max(calendar.day_of(before.now, job.zone), 0) * calendar.is_week
        wanted = [calendar.window(window, job.zone, day=today or None) for window in given]
    except fields.FieldError as error:
        raise InputError(Fault(str(error), field="windows")) from None
    diary = Diary(situation := _with_job(before, instance, job), job.id)
    job, served, found = situation.open[job.id], set(diary.rearranger.holders), []
    unbooked = situation.costs_more_than(before)
    stand_in = stand_ins(situation, {*served, *diary.group}) - stand_ins(before, served)
    for window, way in zip(
        wanted, diary.best([altered(job, windows=(w,)) for w in wanted]) if wanted else (), strict=True
    ):
        if way:
            (route, start), *others = [
                (r, s.start or 0) for _, r in sorted(way.routes.items()) for s in r.stops if s.job == job.id
            ]
            added, names = round(unbooked + exact_amount(way.added), 6), tuple(own.technician for own, _ in others)
            found.append(Slot(window, route.technician, start, added, route.shift, names, round(added - stand_in, 6)))
            vars(found[-1])["_booking"] = before, instance, replace(job, windows=[window]), way.routes
    return sorted(found, key=lambda slot: slot.added_cost)


def _with_job(before: Situation, instance: Instance, job: Job) -> Situation:
    """The day has this job in place of any with its id, even one that was cancelled."""
    was_cancelled = job.id in before.record.removed or job.id in before.record.cut_short
    jobs = [job if own.id == job.id else own for own in instance.jobs]
    if failed := next((own.actual for own in instance.jobs if own.id == job.id and not was_cancelled), None):
        jobs = [replace(own, actual=own.actual or failed) if own is job else own for own in jobs]
    day = replace(instance, jobs=jobs if any(own.id == job.id for own in jobs) else [*jobs, job])
    return before.on(day, restored=[job.id] * was_cancelled)
