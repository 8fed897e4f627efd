"""Every technician's handouts, by file name."""

import datetime as dt
import warnings
from collections import defaultdict

from trptw_cp.model.plan import Plan, require_plan
from trptw_cp.model.roster import roster_of
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.handouts import calendar_file
from trptw_cp.report.handouts.itinerary import steps_of
from trptw_cp.report.handouts.names import file_stems
from trptw_cp.report.templating import template_environment
from trptw_cp.report.workdays import Workday

EXTENSIONS = (".html", ".txt", ".ics")
_NO_DATE = "the day has no date, so there are no calendars. Give one like --date 2027-03-01."


def handouts(plan: Plan, *, date: dt.date | str | None = None) -> dict[str, bytes]:
    """For each technician a page for the phone (NAME.html), a message (NAME.txt) and a calendar (NAME.ics).

    NAME is the id, made safe as a file's name on any system. Those who stay home are told so, which replaces what an
    earlier plan gave them.

    Args:
        date: The date of the day, or of the first of several, like "2027-03-01". By default it is the day's
            `date`. With neither, there are no calendars, and a warning says so.
    """
    require_plan(plan)
    agenda = Agenda(plan, date=date)
    if not (is_dated := agenda.days.date(0) is not None):
        warnings.warn(_NO_DATE, stacklevel=2)
    workdays: dict[str, list[Workday]] = defaultdict(list)
    for workday in sorted(agenda.workdays, key=lambda workday: workday.departure):
        workdays[workday.technician.id].append(workday)
    roster = roster_of(agenda.instance)
    environment, files = template_environment(), {}
    for technician, stem in file_stems(technician.id for technician in agenda.instance.technicians).items():
        routes = [(workday, steps_of(agenda, workday)) for workday in workdays[technician]]
        shifts = [roster.shifts[number] for number in roster.shifts_by_id[technician]]
        on_duty = sorted({agenda.days.on(own).of(own.shift[0]) for own in shifts})
        days = {day: [route for route in routes if route[0].day == day] for day in on_duty}
        for extension in (".html", ".txt"):
            template = environment.get_template("handout" + extension)
            text = template.render(agenda=agenda, technician=technician, days=days, when=_when(agenda))
            files[stem + extension] = text.encode()
        if is_dated:
            files[stem + ".ics"] = calendar_file.dumps(technician, [steps for _, steps in routes], agenda.days)
    return files


def _when(agenda: Agenda) -> str:
    days = agenda.days
    if days.several:
        return f"{days.title(days.numbers[0])} to {days.title(days.numbers[-1])}"
    return days.title(0) if days.date(0) else ""
