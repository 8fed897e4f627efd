"""A technician's routes as the steps that all three handouts tell."""

from dataclasses import dataclass
from typing import Literal

from trptw_cp.report.agenda import Agenda, Visit, Workday
from trptw_cp.report.handouts.contacts import Contacts, contacts_of
from trptw_cp.report.slack import slack

_TIGHT_MINUTES = 10


@dataclass(frozen=True)
class Step:
    """Leaving, a job, a break or the finish. `facts` are short phrases about its timing."""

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


def steps_of(agenda: Agenda, workday: Workday) -> list[Step]:
    def moment(activity: Literal["leave", "finish"], time: float, *facts: str) -> Step:
        return Step(activity, activity.capitalize(), time, time, agenda.clock(time), facts)

    steps = [
        moment("leave", workday.departure),
        *(_job(agenda, visit, spare) for visit, spare in zip(workday.visits, slack(workday), strict=True)),
        moment("finish", workday.finish, *_drive(agenda, workday.last_drive)),
    ]
    if workday.pause:
        pause = Step("break", "Break", *workday.pause, agenda.period(workday.pause))
        steps.insert(sum(step.start < pause.end for step in steps), pause)
    return steps


def _job(agenda: Agenda, visit: Visit, spare: float) -> Step:
    job, minutes = visit.job, int(spare // agenda.minute)
    facts = _drive(agenda, visit.drive)
    if visit.start - visit.arrival >= agenda.minute:
        facts.append(f"Arrive {agenda.clock(visit.arrival)}")
    if job.windows:
        facts.append(f"Window {agenda.period(*job.windows)}")
    return Step(
        "job",
        job.id,
        visit.start,
        visit.end,
        agenda.period((visit.start, visit.end)),
        tuple(facts),
        visit.number,
        contacts_of(job),
        slack=f"Slack {agenda.length(minutes * agenda.minute)}" if minutes else "No slack",
        is_tight=minutes < _TIGHT_MINUTES,
    )


def _drive(agenda: Agenda, duration: float) -> list[str]:
    return [f"Drive {agenda.length(max(duration, agenda.minute))}"] if duration else []
