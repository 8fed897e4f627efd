"""Every technician's handouts, by file name."""

import datetime as dt
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.zones import zone_named
from trptw_cp.model.entities import Technician
from trptw_cp.model.plan import Plan, require_plan
from trptw_cp.model.roster import roster_of
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.handouts import calendar_file
from trptw_cp.report.handouts.calendar_file import NO_JOBS, Entry
from trptw_cp.report.handouts.itinerary import steps_of
from trptw_cp.report.handouts.names import file_stems
from trptw_cp.report.templating import template_environment
from trptw_cp.report.workdays import Workday

EXTENSIONS = (".html", ".txt", ".ics")
_NO_DATE = "the day has no date, so there are no calendars. Give one like --date 2027-03-01."


def handouts(
    plan: Plan, *, date: dt.date | str | None = None, earlier: Mapping[str, bytes] | None = None
) -> dict[str, bytes]:
    """For each technician a page for the phone (NAME.html), a message (NAME.txt) and a calendar (NAME.ics).

    NAME is the id, made safe as a file's name on any system. Those who stay home are told so, which replaces what an
    earlier plan gave them.

    Args:
        date: The date of the day, or of the first of several, like "2027-03-01". By default it is the day's
            `date`. With neither, there are no calendars, and a warning says so.
        earlier: Files that were handed out before, by name. The calendars cancel their events that are gone, as they
            do anyway for the jobs that the plan's own replanning took away.
    """
    require_plan(plan)
    return issue(plan, date, files=earlier or {})


def issue(
    plan: Plan,
    date: dt.date | str | None,
    version: int | None = None,
    files: Mapping[str, bytes] | None = None,
    assignments: Iterable[tuple[str, str, dt.date | int]] = (),
) -> dict[str, bytes]:
    """`assignments` are the technician, job and date, or number of the day, of all that earlier versions gave out."""
    agenda = Agenda(plan, date=date)
    if not (is_dated := agenda.days.date(0) is not None):
        warnings.warn(_NO_DATE, stacklevel=3)
    workdays: dict[str, list[Workday]] = defaultdict(list)
    for workday in sorted(agenda.workdays, key=lambda workday: workday.departure):
        workdays[workday.technician.id].append(workday)
    roster = roster_of(agenda.instance)
    environment, made, now = template_environment(), {}, dt.datetime.now(dt.UTC)
    sequence, had = calendar_file.next_sequence(now), defaultdict(list)
    for name, job, day in [*assignments, *_taken_away(agenda)]:
        if own_date := agenda.days.date(day) if isinstance(day, int) else day:
            had[name].append(Entry(name, job, own_date))
    for technician, stem in file_stems(technician.id for technician in agenda.instance.technicians).items():
        routes = [(workday, steps_of(agenda, workday)) for workday in workdays[technician]]
        shifts = [roster.shifts[number] for number in roster.shifts_by_id[technician]]
        on_duty = sorted({agenda.days.on(own).of(own.shift[0]) for own in shifts})
        days = {day: [route for route in routes if route[0].day == day] for day in on_duty}
        zone = shifts[0].zone if shifts and shifts[0].zone else agenda.days.calendar.zone
        issued = _issued(now, zone, version)
        for extension in (".html", ".txt"):
            template = environment.get_template("handout" + extension)
            text = template.render(agenda=agenda, technician=technician, days=days, when=_when(agenda), issued=issued)
            made[stem + extension] = text.encode()
        if is_dated:
            steps = {day: [step for _, own in days[day] for step in own] for day in days}
            filed = calendar_file.entries_in((files or {}).get(stem + ".ics", b""), technician)
            earlier = [*filed, *had[technician], *_implied(agenda, technician, shifts, had[technician])]
            first, last = agenda.days.date(0) or dt.date.min, agenda.days.date(agenda.days.numbers[-1]) or dt.date.max
            earlier = [entry for entry in earlier if first <= entry.date <= last]  # other dates are other plans'
            made[stem + ".ics"] = calendar_file.dumps(technician, steps, agenda.days, earlier, sequence)
    return made


def _taken_away(agenda: Agenda) -> Iterator[tuple[str, str, int]]:
    """Who had each job that the last replanning changed, and on the day of which shift."""
    roster = roster_of(agenda.instance)
    for change in agenda.plan.changes:
        if change.kind != "done" and change.old_technician in roster.shifts_by_id and change.old_start is not None:
            shifts = (roster.shifts[number] for number in roster.shifts_by_id[change.old_technician])
            own = next((own for own in shifts if own.shift[0] <= change.old_start <= own.shift[1]), None)
            day = agenda.days.on(own).of(own.shift[0]) if own else agenda.days.of(change.old_start)
            yield change.old_technician, change.job, day


def _implied(agenda: Agenda, technician: str, shifts: list[Technician], had: list[Entry]) -> Iterator[Entry]:
    """Whoever had jobs on a date had its breaks too, and whoever has just gained all their jobs was told of none."""
    dates = {entry.date for entry in had}
    for own in shifts:
        if (date := agenda.days.date(agenda.days.on(own).of(own.shift[0]))) and date in dates:
            yield from (Entry(technician, n + 1, date) for n in range(len(own.breaks) or bool(own.break_)))
    jobs = {stop.job for route in agenda.plan.routes if route.technician == technician for stop in route.stops}
    changes = agenda.plan.changes
    gained = {change.job for change in changes if change.new_technician == technician}
    is_new = jobs and jobs <= gained and all(change.old_technician != technician for change in changes)
    if is_new and (first := agenda.days.date(0)):
        yield Entry(technician, NO_JOBS, first)


def _issued(now: dt.datetime, zone: str | None, version: int | None) -> str:
    wall = now.astimezone(zone_named(zone) if zone else None)
    calendar = Calendar(wall.date(), is_week=True)
    return f"Issued {calendar.clock(60 * wall.hour + wall.minute)}" + (f", version {version}" if version else "")


def _when(agenda: Agenda) -> str:
    days = agenda.days
    if days.several:
        return f"{days.title(days.numbers[0])} to {days.title(days.numbers[-1])}"
    return days.title(0) if days.date(0) else ""
