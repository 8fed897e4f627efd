"""The plan as one HTML file that needs no network. `templates/` holds its markup, style and scripts."""

import warnings
from importlib.resources import files
from itertools import groupby
from typing import Any

from markupsafe import Markup

from trptw_cp import __version__
from trptw_cp.model.entities import Job
from trptw_cp.model.notes import reading_notes
from trptw_cp.model.plan import Plan
from trptw_cp.report import headline, layout, summary, tables
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.changes import replanned
from trptw_cp.report.hours import CrewHours
from trptw_cp.report.templating import template_environment
from trptw_cp.report.text import label
from trptw_cp.report.workdays import Diversion, Span, Workday, windows_told

_ROWS_IN_CHART = 12


def dumps(plan: Plan, tile_url: str | None = None) -> str:
    """The page. With `tile_url`, a day with latitudes and longitudes is drawn over that server's street tiles."""
    agenda = Agenda(plan)
    atlas = layout.Atlas(agenda.instance, agenda.workdays)
    if tile_url and not atlas.on_globe:
        warnings.warn("the day has no latitudes and longitudes, so the map has no street tiles.", stacklevel=3)
    environment = template_environment()
    environment.globals.update(headline=headline, summary=summary, tables=tables, layout=layout)
    return environment.get_template("page.html").render(
        agenda=agenda,
        plan=plan,
        atlas=atlas,
        days=agenda.days,
        batches=_batches(agenda),
        hours=CrewHours(agenda.instance, agenda.workdays),
        reading_notes=reading_notes(agenda.instance),
        replanned=replanned(plan, agenda.days),
        data=chart_data(agenda, atlas, tile_url if atlas.on_globe else None),
        # Reading the bundle spares importing the plotly package, which takes longer than the rest of the page.
        plotly=Markup((files("plotly") / "package_data/plotly.min.js").read_text(encoding="utf-8")),
        version=__version__,
    )


def _batches(agenda: Agenda) -> list[list[tuple[int, Workday]]]:
    """The timeline's rows with their numbers, as many as make one chart. A chart holds only one day."""
    days = (list(rows) for _, rows in groupby(enumerate(agenda.workdays), key=lambda row: row[1].day))
    return [rows[first : first + _ROWS_IN_CHART] for rows in days for first in range(0, len(rows), _ROWS_IN_CHART)]


def chart_data(agenda: Agenda, atlas: layout.Atlas, tile_url: str | None) -> dict[str, Any]:
    """All that the scripts draw."""
    hours, ticks = layout.time_axis(agenda)
    rows = {workday: row for row, workday in enumerate(agenda.workdays)}
    return {
        "colours": layout.COLOURS,
        "tiles": tile_url,
        "hours": {"range": hours, "ticks": list(ticks), "labels": list(ticks.values())},
        "routes": [_route(agenda, atlas, workday) for workday in agenda.workdays],
        "links": [
            [[rows[first.workday], time], [rows[then.workday], then.visit.start]]
            for first, time, then in agenda.partners.threads()
        ],
        "outsourced": [
            {
                "at": atlas.point(job.place),
                "tip": _tip(
                    job.id, headline.REASON_TITLES[why.reason], *_facts(job, agenda.days.on(job).period(*job.windows))
                ),
            }
            for job, why in agenda.outsourced
        ],
        "progress": layout.progress_chart(agenda.plan),
    }


def _route(agenda: Agenda, atlas: layout.Atlas, workday: Workday) -> dict[str, Any]:
    technician = workday.technician
    shift = agenda.days.on(technician).period(technician.shift)
    bases = atlas.points(list(dict.fromkeys([technician.start, technician.end_place])))
    return {
        "colour": layout.colour_of(agenda, workday),
        "person": agenda.people[technician.id],
        "day": workday.day,
        "midnight": agenda.days.midnight(workday.day),
        "marks": list(layout.marks(workday)),
        "path": atlas.points(workday.places),
        "bases": [{"at": at, "tip": _tip(technician.id, f"Shift {shift}")} for at in bases],
        "spans": [_span(agenda, atlas, workday, span) for span in workday.spans],
        "detours": [_detour(agenda, atlas, workday, detour) for detour in workday.detours],
    }


def _detour(agenda: Agenda, atlas: layout.Atlas, workday: Workday, detour: Diversion) -> dict[str, Any]:
    when = f"{workday.technician.id}, {agenda.days.on(workday.technician).clock(detour.arrival)}"
    where = {"kind": detour.kind, "job": detour.job, "at": atlas.point(detour.place)}
    return where | {"start": detour.start, "end": detour.end, "tip": _tip(detour.title, when)}


def _span(agenda: Agenda, atlas: layout.Atlas, workday: Workday, span: Span) -> dict[str, Any]:
    days = agenda.days.on(workday.technician)
    when = f"{days.period((span.start, span.end))} ({agenda.length(span.end - span.start)})"
    common: dict[str, Any] = {"activity": span.activity, "start": span.start, "end": span.end}
    if isinstance(detour := span.goal, Diversion):
        common["detour"] = detour.kind
        if span.activity == "work":
            return common | {"activity": "visit", "job": label(detour.job or "", 70), "tip": _tip(detour.title, when)}
        return common | {"tip": _tip(span.activity.capitalize(), when, detour.title)}
    if span.activity != "work" or not span.visit:
        goal = {"drive": " to ", "wait": " for "}[span.activity] + span.visit.job.id if span.visit else ""
        return common | {"tip": _tip(span.activity.capitalize() + goal, when)}
    visit, job = span.visit, span.visit.job
    notes = [*summary.remarks(agenda.days, visit), *agenda.partners.told(workday, visit)[:4]]
    facts = _facts(job, windows_told(agenda.days, workday, visit))
    return common | {
        "job": label(job.id, 70),
        "number": visit.number,
        "at": atlas.point(job.place),
        "window": visit.window,
        "reported": visit.reported,
        "cancelled": visit.cancelled,
        "tip": _tip(job.id, f"Stop {visit.number} of {workday.technician.id}", when, *notes, *facts),
    }


def _facts(job: Job, windows: str) -> list[str]:
    window = [f"Window {windows}"] if windows else []
    return window + [f"{name}: {value}" for name, value in job.extra.items() if value][:4]


def _tip(*lines: str) -> list[str]:
    return [label(line, 70) for line in lines]
