"""A technician's routes as the steps that all three handouts tell."""

from dataclasses import dataclass
from typing import Literal

from trptw_cp.report.agenda import Agenda
from trptw_cp.report.handouts.contacts import Contacts, contacts_of
from trptw_cp.report.summary import overtime_told, remarks
from trptw_cp.report.workdays import Visit, Workday, windows_told

_TIGHT_MINUTES = 10


@dataclass(frozen=True)
class Step:
    """Leaving, a job, a break or the finish. `facts` are short phrases about its timing, `partners` about others."""

    activity: Literal["leave", "job", "break", "finish"]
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
    days = agenda.days.on(workday.technician)

    def moment(activity: Literal["leave", "finish"], time: float, *facts: str) -> Step:
        return Step(activity, activity.capitalize(), time, time, days.clock(time, workday.day), facts)

    steps = [
        moment("leave", workday.departure),
        *(_job(agenda, workday, visit) for visit in workday.visits),
        moment("finish", workday.finish, *_drive(agenda, workday.last_drive), *overtime_told(agenda.days, workday)),
    ]
    for times in workday.pauses:
        pause = Step("break", "Break", *times, days.period(times, day=workday.day))
        steps.insert(sum(step.start < pause.end for step in steps), pause)
    return steps


def _job(agenda: Agenda, workday: Workday, visit: Visit) -> Step:
    job, minutes = visit.job, int(agenda.slack[visit] // agenda.minute)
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
        slack=f"Slack {agenda.length(minutes * agenda.minute)}" if minutes else "No slack",
        is_tight=minutes < _TIGHT_MINUTES,
        partners=tuple(agenda.partners.told(workday, visit)),
    )


def _drive(agenda: Agenda, duration: float) -> list[str]:
    return [f"Drive {agenda.length(max(duration, agenda.minute))}"] if duration else []
