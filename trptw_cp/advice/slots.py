"""When could we come?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from trptw_cp.advice.diary import Diary
from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import Window
from trptw_cp.checking.planning import InvalidPlanError
from trptw_cp.formats.instance_json import read_job
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route


@dataclass(frozen=True)
class Slot:
    """The best way to come inside `window`. `shift` is as in a `Route`."""

    window: Window
    technician: str
    start: float
    added_cost: float
    shift: int | None = None

    @cached_property
    def plan(self) -> Plan:
        """The checked plan with this slot booked. Its `instance` is the day with the job, in this window."""
        booking: tuple[Diary, Job, Route] = vars(self)["_booking"]
        diary, job, route = booking
        if (plan := diary.plan_with(diary.with_job(job), route)) is None:
            raise InvalidPlanError(f'the checker rejects the slot for job "{job.id}"')
        return plan


def slots(
    instance: Instance,
    plan: Plan,
    job: Job | Mapping[str, Any],
    windows: Sequence[Window],
    *,
    now: float | str | None = None,
) -> list[Slot]:
    """The cheapest insertion of the job for each window that has one, cheapest first.

    Every other job keeps its technician, its order and its window, and none grows later than that allows.

    Args:
        job: A new job, or one that the plan leaves out. Each of the `windows` takes the place of its own.
        now: What has started by then stays as it is. By default, the time of the replan that made the plan, if any.

    Raises:
        InputError: The plan is not valid, the job is on it already, or the job needs several people.
    """
    diary, job = Diary(instance, plan, now), job if isinstance(job, Job) else read_job(job)
    diary.require_single_and_unserved(job)
    try:
        wanted = fields.windows(windows)
    except fields.FieldError as error:
        raise InputError(Fault(str(error), field="windows")) from None
    diary.with_job(job)  # so that a fault names the job, and not a trial of it
    variants, found = [replace(job, windows=[window], late=None) for window in wanted], []
    for variant, offers in zip(variants, diary.offers(variants) if variants else (), strict=True):
        if offer := next(offers, None):
            start = next(stop.start or 0 for stop in offer.route.stops if stop.job == job.id)
            found.append(
                slot := Slot(variant.windows[0], offer.route.technician, start, offer.added_cost, offer.route.shift)
            )
            vars(slot)["_booking"] = diary, variant, offer.route
    return sorted(found, key=lambda slot: slot.added_cost)
