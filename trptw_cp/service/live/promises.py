"""What each customer has been told, and the messages that the day as it now stands calls for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.fields import Window
from trptw_cp.model.entities import Job
from trptw_cp.report.handouts.contacts import contacts_of
from trptw_cp.service.live.actuals import State, carried
from trptw_cp.service.live.outline import Outline

Status = Literal["promised", "late", "on_the_way", "under_way", "done", "past", "missed", "postponed", "cancelled"]
Kind = Literal["promised", "moved", "late", "on_time", "on_the_way", "missed", "postponed", "cancelled"]

_ROUND_MINUTES = (15, 5, 1)
_SLIP_MINUTES = 30
_SURELY_ON_TIME = 5  # minutes to spare, lest a forecast that wavers send message after message
_OFF: tuple[Status, ...] = ("past", "missed", "postponed", "cancelled")
_TEXTS: dict[Kind, str] = {
    "promised": "We will come {window}.",
    "moved": "Your visit has moved. We will now come {window}.",
    "late": "We are sorry: we are running late, and now expect to be with you at about {expected}.",
    "on_time": "An update on your visit: we expect to come {window}, as promised.",
    "on_the_way": "We are on our way, and expect to be with you at about {expected}.",
    "missed": "We could not do the work on this visit. We will tell you when there is a new time.",
    "postponed": "We are sorry: we cannot come {window}. We will tell you when there is a new time.",
    "cancelled": "Your visit {window} is cancelled.",
}


@dataclass(frozen=True)
class Promise:
    """`window` counts from the midnight of `date`. `delay` is how long after it we last said that we would come.

    The `contact` and the `zone` are kept because a job that is cancelled may be gone from the day.
    """

    status: Status
    window: Window
    date: str | None
    delay: float = 0
    zone: str | None = None
    contact: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Prospect:
    """What has been reported of a job, and when its next visit should start, if one is to come.

    Unless it `is_timed` by a forecast, that start is only the plan's.
    """

    state: State = "ahead"
    expected: float | None = None
    is_timed: bool = True


class Update(NamedTuple):
    """A promise that has changed, and the message, if any, that brings its customer up to date."""

    job: str
    promise: Promise
    kind: Kind | None
    expected: float | None


def updates(
    outline: Outline, prospects: Mapping[str, Prospect], told: Mapping[str, Promise], minutes: int
) -> list[Update]:
    """`minutes` is the width of a new arrival window."""
    found: list[Update] = []
    for _ in range(2):  # a new promise may be late already
        told = {**told, **{update.job: update.promise for update in found}}
        found += (
            Update(job, promise, kind, prospects.get(job, Prospect()).expected)
            for job, promise, kind in _review(outline, prospects, told, minutes)
            if promise != told.get(job)
        )
        if not any(update.kind in ("promised", "moved") for update in found):
            break
    return found


def _review(
    outline: Outline, prospects: Mapping[str, Prospect], told: Mapping[str, Promise], minutes: int
) -> Iterator[tuple[str, Promise, Kind | None]]:
    presumed_done = {change.job for change in (outline.plan.changes if outline.plan else ()) if change.kind == "done"}
    for name in {**outline.calls, **told}:
        prospect = prospects.get(name, Prospect())
        if (was := told.get(name)) and was.date != outline.date:
            opens, closes = (carried(outline.calendar, time, was.date) for time in was.window)
            was = replace(was, window=(opens, closes), date=outline.date)
        if name in outline.calls and name not in outline.cancelled:
            yield name, *_kept(outline, outline.jobs[name], prospect, was, minutes * outline.calendar.minute)
        elif was and prospect.state != "done" and (name in presumed_done or _is_gone_by(outline, name, was)):
            yield name, was if was.status in ("done", "cancelled") else replace(was, status="past"), None
        elif was:
            yield name, *_dropped(outline, name, prospect, was)


def arrival_window(calendar: Calendar, job: Job, start: float, width: float) -> Window:
    """Around the start, at round times, and inside the window that the customer asked for."""
    opens, closes = next(((a, b) for a, b in job.windows if a <= start <= b), (calendar.origin, start + width))
    step = next((m for m in _ROUND_MINUTES if 4 * m * calendar.minute <= width), 1) * calendar.minute
    begins = max(min(round((start - width / 2) / step) * step, closes - width), opens)
    return begins, min(begins + width, closes)


def text_of(kind: Kind, calendar: Calendar, promise: Promise, expected: float | None) -> str:
    hour = "" if expected is None else hour_told(calendar, expected, promise)
    return _TEXTS[kind].format(window=window_told(calendar, promise), expected=hour)


def window_told(calendar: Calendar, promise: Promise) -> str:
    """As "on Tue 2 Mar between 09:00 and 10:00"."""
    opens, closes = (hour_told(calendar, time, promise) for time in promise.window)
    day = calendar.day_name(calendar.day_of(promise.window[0], promise.zone))
    hours = f"at {opens}" if opens == closes else f"between {opens} and {closes}"
    return f"on {day} {hours}" if calendar.date or calendar.is_week else hours


def hour_told(calendar: Calendar, time: float, promise: Promise) -> str:
    """A customer is told the name of another day, and never "+1d"."""
    day = calendar.day_of(promise.window[0], promise.zone)
    return replace(calendar, is_week=True).clock(time, promise.zone, day=day)


def _kept(
    outline: Outline, job: Job, prospect: Prospect, was: Promise | None, width: float
) -> tuple[Promise, Kind | None]:
    calendar, start = outline.calendar, outline.calls[job.id][0].period[0]
    is_new = was is None or not was.window[0] <= start <= was.window[1]
    window = arrival_window(calendar, job, start, width) if is_new or was is None else was.window
    contact = was.contact if was and was.contact["extra"] == job.extra else _contact(job)
    promise = Promise("promised", window, outline.date, 0, job.zone, contact)
    if prospect.state in ("under_way", "done"):
        return replace(was or promise, status="done" if prospect.state == "done" else "under_way"), None
    if prospect.expected is None:
        return _dropped(outline, job.id, prospect, was or promise)
    if was and was.status == "past" and not is_new:  # they were told nothing when it passed
        return promise, None
    if was is None or was.status in _OFF:
        return promise, "promised"
    if is_new:
        return promise, "moved"
    if not prospect.is_timed:
        return was, None
    delay = calendar.whole(prospect.expected) - window[1]
    # Ever more rarely, and not all night, for somebody may only have forgotten to tap Done.
    slip = _SLIP_MINUTES * calendar.minute
    has_slipped = was.delay < 4 * slip and delay >= 2 * max(was.delay, 0) + slip
    if prospect.state == "on_the_way":
        kind: Kind | None = "on_the_way" if was.status != "on_the_way" else "late" if has_slipped else None
        return replace(promise, status="on_the_way", delay=delay if kind else was.delay), kind
    if delay > (-_SURELY_ON_TIME * calendar.minute if was.status == "late" and prospect.expected > start else 0):
        kind = "late" if was.status != "late" or has_slipped else None
        return replace(promise, status="late", delay=delay if kind else was.delay), kind
    return promise, "on_time" if was.status in ("late", "on_the_way") else None


def _contact(job: Job) -> dict[str, Any]:
    calls = contacts_of(job).calls
    return {"phone": calls[0][1].removeprefix("tel:") if calls else None, "extra": dict(job.extra)}


def _is_gone_by(outline: Outline, name: str, was: Promise) -> bool:
    """A job that has left the day because its time is over was not cancelled, and nobody has said that it was done."""
    return was.status == "past" or (name not in outline.jobs and was.window[0] < 0)


def _dropped(outline: Outline, name: str, prospect: Prospect, was: Promise) -> tuple[Promise, Kind | None]:
    """No visit is to come."""
    is_gone = name not in outline.jobs
    if prospect.state == "done" or (is_gone and was.status == "done"):
        return replace(was, status="done"), None
    status: Literal["missed", "postponed", "cancelled"] = "postponed"
    if is_gone or name in outline.cancelled:
        status = "cancelled"
    elif prospect.state == "not_done" or was.status == "missed" and name not in outline.calls:
        status = "missed"
    elif prospect.state == "under_way":
        return replace(was, status="under_way"), None
    return replace(was, status=status), None if was.status == status else status
