"""What the panel says of a job and of a shift. Whatever can refuse a move is among it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from trptw_cp.model.entities import Job, Technician
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.headline import amount, distance
from trptw_cp.report.text import cell_text
from trptw_cp.report.workdays import Workday
from trptw_cp.rules.capacity import by_kind
from trptw_cp.rules.skills import team_in_words

Facts = list[tuple[str, str]]


def job_facts(agenda: Agenda) -> Iterator[Facts]:
    """For each job of the day."""
    linked = defaultdict[str, list[str]](list)
    for link in agenda.instance.links:
        linked[link.first].append(link.then)
        linked[link.then].append(link.first)
    return (_filled(_of_job(agenda, job, linked[job.id]), job.extra) for job in agenda.instance.jobs)


def shift_facts(agenda: Agenda, own: Technician, workday: Workday | None) -> Facts:
    """Each limit is told with how much of it is used."""
    days, jobs = agenda.days.on(own), [visit.job for visit in workday.visits] if workday else []
    loads = sum((Counter(by_kind(job.load)) for job in jobs), Counter[str]())
    rooms = (f"{amount(loads[kind])} of {amount(room)} {kind}".rstrip() for kind, room in by_kind(own.capacity).items())
    covered, driving, working = (workday.distance, workday.driving, workday.working) if workday else (0, 0, 0)
    limits = {
        "Jobs": (len(jobs), own.max_jobs, str),
        "Distance": (covered, own.max_distance, lambda length: distance(agenda, length)),
        "Driving": (driving, own.max_driving_time, agenda.length),
        "Working time": (working, own.max_working_time, agenda.length),
    }
    pauses = [own.break_] if own.break_ else own.breaks
    facts = {
        "Shift": days.period(own.shift),
        "Overtime": _allowance(agenda, own.overtime.minutes) if own.overtime else "",
        "Clock": days.zone_told or "",
        "Breaks": "\n".join(
            f"{agenda.length(pause.duration)}, starting {days.period(*pause.windows or [pause.window])}"
            for pause in pauses
        ),
        "Skills": ", ".join(own.skills),
        "Load and capacity": ", ".join(rooms),
        **{name: f"{told(used)} of {told(most)}" for name, (used, most, told) in limits.items() if most is not None},
    }
    return _filled(facts, own.extra)


def _of_job(agenda: Agenda, job: Job, linked: list[str]) -> dict[str, str]:
    days, loads = agenda.days.on(job), by_kind(job.load).items()
    return {
        "Window": ", ".join(filter(None, ["as soon as possible" * job.asap, days.period(*job.windows)])) or "any time",
        "May be late": _allowance(agenda, job.late.minutes) if job.late else "",
        "Finish by": "" if job.finish_by is None else days.clock(job.finish_by),
        "Takes": agenda.length(job.duration) + f", after {agenda.length(job.setup)} of setup" * bool(job.setup),
        "Load": ", ".join(f"{amount(load)} {kind}".rstrip() for kind, load in loads if load),
        "Skills": ", ".join(job.skills),
        "People": str(job.people) if job.people > 1 else "",
        "Team": team_in_words(job) if job.team else "",
        "Only for": ", ".join(job.technicians),
        "Excluded": ", ".join(job.excluded),
        "Prefers": ", ".join(job.preferred.technicians) if job.preferred else "",
        "Linked to": ", ".join(dict.fromkeys(linked)),
        "Priority": "" if job.priority == 1 else amount(job.priority) or "0",
        "If left out": "" if job.penalty is None else f"costs {amount(agenda.instance.penalty(job), 2)}",
    }


def _allowance(agenda: Agenda, most: float | None) -> str:
    return "with no limit" if most is None else f"up to {agenda.length(most)}"


def _filled(own: Mapping[str, str], extra: Mapping[str, str]) -> Facts:
    return [(cell_text(name), cell_text(value)) for name, value in (*own.items(), *extra.items()) if value]
