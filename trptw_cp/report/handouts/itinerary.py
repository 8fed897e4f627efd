"""A technician's routes as the steps that all three handouts tell."""

from dataclasses import dataclass
from typing import Literal

from trptw_cp.report.agenda import Agenda
from trptw_cp.report.handouts.contacts import Contacts, contacts_of
from trptw_cp.report.summary import overtime_told, remarks
from trptw_cp.report.workdays import Diversion, Moment, Visit, Workday, windows_told

_TIGHT_MINUTES = 10


@dataclass(frozen=True)
class Step:
    """A line of a handout. `facts` are short phrases about its timing, `partners` about others.

    A "detour" served no job, and what is "done" has since left the day. Only a "job" has `contacts`.
    """

    activity: Literal["leave", "job", "done", "detour", "break", "finish"]
    title: str
    start: float
    end: float
    when: str
    facts: tuple[str, ...] = ()
    number: int | None = None
    contacts: Contacts | None = None
    slack: str = ""
    is_tight: bool = False
    partners: tuple[str, ...] = ()


def steps_of(agenda: Agenda, workday: Workday) -> list[Step]:
    return [_step(agenda, workday, event) for event in workday.events]


def _step(agenda: Agenda, workday: Workday, event: Visit | Diversion | Moment) -> Step:
    if isinstance(event, Visit) and not event.cancelled:
        return _job(agenda, workday, event)
    days, times = agenda.days.on(workday.technician), (event.start, event.end)
    lasts = event.end > event.start or event == Moment("break", *times)
    when = days.period(times, day=workday.day) if lasts else days.clock(event.start, workday.day)
    if isinstance(event, Visit):
        return Step("detour", event.job.id, *times, when, (*_drive(agenda, event.drive), event.remark))
    if isinstance(event, Diversion):
        facts = (*_drive(agenda, event.drive), *[event.told] * bool(event.job))
        return Step("done" if event.kind == "done" else "detour", event.job or event.told, *times, when, facts)
    facts = (*_drive(agenda, workday.last_drive), *overtime_told(agenda.days, workday))
    return Step(event.activity, event.activity.capitalize(), *times, when, facts * (event.activity == "finish"))


def _job(agenda: Agenda, workday: Workday, visit: Visit) -> Step:
    job, minutes = visit.job, int(agenda.slack.get(visit, 0) // agenda.minute)
    facts, days = _drive(agenda, visit.drive), agenda.days.on(workday.technician)
    when, there = (own.period((visit.start, visit.end), day=workday.day) for own in (days, days.on(job)))
    if job.zone and there != when:
        facts.insert(0, f"{there} at the job, in {days.on(job).zone_told}")
    if visit.start - visit.arrival >= agenda.minute:
        facts.append(f"Arrive {days.clock(visit.arrival, workday.day)}")
    if job.windows:
        facts.append(f"Window {windows_told(agenda.days, workday, visit)}")
    return Step(
        "job",
        job.id,
        visit.start,
        visit.end,
        when,
        (*facts, *remarks(agenda.days, visit)),
        visit.number,
        contacts_of(job),
        slack="" if visit.reported else f"Slack {agenda.length(minutes * agenda.minute)}" if minutes else "No slack",
        is_tight=minutes < _TIGHT_MINUTES and not visit.reported,
        partners=tuple(agenda.partners.told(workday, visit)),
    )


def _drive(agenda: Agenda, duration: float) -> list[str]:
    return [f"Drive {agenda.length(max(duration, agenda.minute))}"] if duration else []
