"""All that a link shows, which is its holder's own and nothing else."""

from collections.abc import Iterator
from typing import Any

from trptw_cp.model.plan import Route, Stop, breaks_taken
from trptw_cp.report.handouts.contacts import contacts_of
from trptw_cp.report.text import cell_text
from trptw_cp.service.live import wall_clock
from trptw_cp.service.live.actuals import Report, State, in_order, state_of
from trptw_cp.service.live.following import Facts, Outlook
from trptw_cp.service.live.promises import Prospect, hour_told, window_told

_NOTICED_MINUTES = 5
_HEADLINES = {
    "promised": "Your visit is planned",
    "late": "We are running late",
    "on_the_way": "We are on our way",
    "under_way": "The work has begun",
    "done": "The work is done",
    "missed": "We could not do the work",
    "postponed": "Your visit has no time yet",
    "cancelled": "Your visit is cancelled",
    "past": "The time of this visit has passed",
}


def customer_view(facts: Facts, outlook: Outlook, job: str) -> dict[str, Any]:
    """Only a report makes a visit begun or done, and never the plan."""
    outline, promise = facts.outline, outlook.promises.get(job)
    unpromised = {"done": "done", "under_way": "under_way", "not_done": "missed"}.get(state_of(facts.actuals.get(job)))
    is_off = job not in outline.jobs or job in outline.cancelled
    status: str = promise.status if promise else unpromised or ("cancelled" if is_off else "postponed")
    view = {"job": job, "status": status, "headline": _HEADLINES[status], "window": None, "expected": None}
    if promise and status in ("promised", "late", "on_the_way"):
        view["window"] = window_told(outline.calendar, promise)
        if (prospect := outlook.prospects.get(job, Prospect())).expected is not None and prospect.is_timed:
            view["expected"] = hour_told(outline.calendar, prospect.expected, promise)
    return view


def technician_view(facts: Facts, outlook: Outlook, name: str) -> dict[str, Any]:
    return _Sheet(facts, outlook, name).whole()


class _Sheet:
    def __init__(self, facts: Facts, outlook: Outlook, name: str) -> None:
        self._facts, self._outlook, self._name = facts, outlook, name
        self._outline, self._calendar = facts.outline, facts.outline.calendar
        self._shifts = facts.outline.shifts.get(name, [])
        self._zone = self._shifts[0].zone if self._shifts else None
        self._reports = in_order(report for report in facts.reports if report.technician == name)

    def whole(self) -> dict[str, Any]:
        calendar = self._calendar
        routes = [route for route in self._outline.routes if route.technician == self._name and route.stops]
        days: dict[int, list[dict[str, Any]]] = {self._day(shift.shift[0]): [] for shift in self._shifts}
        for route in sorted(routes, key=lambda route: route.departure or 0):
            day = self._outline.day_of(route)
            days.setdefault(day, []).extend(self._steps(route, day))
        on_route = {stop.job for route in routes for stop in route.stops}
        reported = dict.fromkeys(report.job for report in self._reports if report.job in self._outline.jobs)
        now = wall_clock.true_time(self._outline, wall_clock.now())
        return {
            "technician": cell_text(self._name),
            "is_planned": self._outline.plan is not None,
            "today": None if now is None else self._day(now),
            "days": [
                {
                    "number": day,
                    "name": calendar.day_name(day),
                    "title": calendar.day_title(day) if calendar.date or calendar.is_week else "",
                    "steps": steps,
                }
                for day, steps in sorted((days or {0: []}).items())
            ],
            "off_route": [self._job(Stop(job), None) for job in reported if job not in on_route],
        }

    def _day(self, time: float) -> int:
        return self._calendar.day_of(time, self._zone) if self._calendar.is_week else 0

    def _steps(self, route: Route, day: int) -> list[dict[str, Any]]:
        def plain(title: str, start: float, end: float | None = None) -> tuple[float, dict[str, Any]]:
            calendar, zone = self._calendar, self._zone
            when = calendar.clock(start, zone, day=day) if end is None else calendar.period((start, end), zone, day=day)
            return start, {"title": title, "when": when}

        steps = [
            plain("Leave", route.departure or 0),
            *(plain("Break", *pause) for pause in breaks_taken(route)),
            *((stop.start or 0, self._job(stop, day)) for stop in route.stops),
            plain("Finish", route.finish or 0),
        ]
        return [step for _, step in sorted(steps, key=lambda step: step[0])]

    def _job(self, stop: Stop, day: int | None) -> dict[str, Any]:
        job, calendar = self._outline.jobs[stop.job], self._calendar
        contacts, zone = contacts_of(job), job.zone or self._zone
        return {
            "job": job.id,
            "title": cell_text(job.id),
            "when": "" if stop.start is None else calendar.period((stop.start, stop.end or 0), zone, day=day),
            "state": self._state(job.id),
            "is_cancelled": job.id in self._outline.cancelled,
            "facts": [] if day is None else list(self._timing(stop, day, zone)),
            "delay": self._delay(stop, day, zone),
            "address": cell_text(contacts.address),
            "directions": contacts.directions,
            "calls": contacts.calls,
            "notes": [(cell_text(name), cell_text(value)) for name, value in contacts.notes],
            "reports": [self._report(report, day, zone) for report in self._reports if report.job == job.id],
        }

    def _state(self, job: str) -> State:
        """Somebody else's journey or failure, and a job that is carried from an earlier day, leave this visit ahead."""
        state = state_of(actual := self._facts.actuals.get(job))
        if actual is None or state not in ("on_the_way", "not_done"):
            return state
        is_carried = state == "not_done" and actual.end is None
        return "ahead" if is_carried or actual.technician not in (None, self._name) else state

    def _timing(self, stop: Stop, day: int, zone: str | None) -> Iterator[str]:
        calendar, windows = self._calendar, self._outline.jobs[stop.job].windows
        windows = [w for w in windows if not calendar.is_week or self._day(w[0]) <= day <= self._day(w[1])]
        if windows:
            yield "Window " + " or ".join(calendar.period(window, zone, day=day) for window in windows)
        if (promise := self._outlook.promises.get(stop.job)) and promise.window not in windows:
            yield f"Promised {calendar.period(promise.window, zone, day=day)}"
        there = [call.route.technician for call in self._outline.calls[stop.job] if call.stop.start == stop.start]
        if others := [cell_text(name) for name in there if name != self._name]:
            yield f"With {' and '.join(others)}"

    def _delay(self, stop: Stop, day: int | None, zone: str | None) -> str:
        prospect = self._outlook.prospects.get(stop.job, Prospect())
        if stop.start is None or prospect.expected is None or prospect.state not in ("ahead", "on_the_way"):
            return ""
        is_noticed = prospect.expected >= stop.start + _NOTICED_MINUTES * self._calendar.minute
        return f"Expected {self._calendar.clock(prospect.expected, zone, day=day)}" if is_noticed else ""

    def _report(self, report: Report, day: int | None, zone: str | None) -> dict[str, Any]:
        when = self._calendar.clock(report.at, zone, day=day)
        return {"id": report.id, "event": report.event, "at": report.at, "when": when, "note": cell_text(report.note)}
