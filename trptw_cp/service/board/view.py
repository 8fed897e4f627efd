"""In a worker: all that the board shows of a version. The charts' data and the words are the report's."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from trptw_cp.basics.units import from_thousandths
from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Outsourced, Plan
from trptw_cp.model.roster import roster_of
from trptw_cp.report import headline, layout
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.page import chart_data
from trptw_cp.report.text import cell_text
from trptw_cp.rules.overtime import latest_end
from trptw_cp.service.board import downloads
from trptw_cp.service.board.dial import dial
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.underway.changes import changes
from trptw_cp.underway.earlier import laid_on
from trptw_cp.underway.situation import Situation


def view(snapshot: Snapshot, earlier_plan: str | None) -> dict[str, Any]:
    """`rows` are the roster's shifts, so a row's position is the shift of a move."""
    agenda, situation = Agenda(snapshot.plan), snapshot.situation
    day, atlas = agenda.instance, layout.Atlas(agenda.instance)
    charts = chart_data(agenda, atlas, None)
    rows = list(_rows(agenda, situation, charts["routes"]))
    places = [technician.start for technician in day.technicians]
    return {
        "name": cell_text(day.name or ""),
        "status": snapshot.plan.status,
        "cost": snapshot.plan.cost,
        "verdict": headline.verdict(agenda),
        "proof": list(headline.proof(agenda)),
        "figures": [figure._asdict() for figure in headline.figures(agenda)],
        "charts": charts | {"routes": []},
        "map_note": atlas.note,
        "minute": agenda.minute,
        "dial": dial(agenda.days.calendar, agenda.days.numbers, (own.zone for own in day.technicians)),
        "now": situation.now if situation.has_opened else None,
        "date": (date := agenda.days.date(0)) and date.isoformat(),
        "days": list(_days(agenda, rows)),
        "rows": rows,
        "jobs": [_job(agenda, job) for job in day.jobs],
        "tray": [_left_out(agenda, entry) for _, entry in agenda.outsourced],
        "skills": sorted({skill for shift in roster_of(day).shifts for skill in shift.skills}),
        "axes": [] if day.travel.has_matrices or not places else ["lat", "lon"] if atlas.on_globe else ["x", "y"],
        "outputs": downloads.on_offer(day),
        **{key: list(getattr(situation.record, key)) for key in ("locked_jobs", "locked_routes")},
        "changes": None if earlier_plan is None else _changes(agenda, Plan.from_json(earlier_plan)),
    }


def _rows(agenda: Agenda, situation: Situation, drawings: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    worked = {
        (workday.technician.id, workday.visits[0].job.id): (workday, drawing)
        for workday, drawing in zip(agenda.workdays, drawings, strict=True)
        if workday.visits
    }
    roster = roster_of(agenda.instance)
    routes = {roster.shift_number(route.technician, route.shift): route for route in agenda.plan.routes}
    for shift, standing in enumerate(situation.standings):
        own, route = standing.technician, routes.get(shift, standing.no_route)
        drawing: dict[str, Any] = {"path": [], "bases": [], "spans": []}
        summary, days = "no jobs", agenda.days.on(own)
        if route.stops:
            workday, drawing = worked[own.id, route.stops[0].job]
            jobs = f"{len(route.stops)} job{'s' * (len(route.stops) > 1)}"
            summary = f"{jobs} · {headline.distance(agenda, workday.distance)}"
        yield {
            **drawing,
            "technician": own.id,
            "colour": layout.route_colour(roster.person[shift]),
            "day": days.calendar.day_of(own.shift[0], own.zone),
            "zone": own.zone,
            "shift": [own.shift[0], from_thousandths(latest_end(own))],
            "summary": summary,
            "absent": standing.is_absent,
            "begun": len(standing.begun),
            "stops": [{"job": stop.job, "start": stop.start, "end": stop.end} for stop in route.stops],
            "facts": _facts(
                {"Shift": days.period(own.shift), "Clock": days.zone_told or "", "Skills": ", ".join(own.skills)},
                own.extra,
            ),
        }


def _days(agenda: Agenda, rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Each day on which a shift opens, and its hours. A shift with no real end is shown as far as its work goes."""
    hour = 60 * agenda.minute
    times: dict[int, list[float]] = defaultdict(list)
    for row in rows:
        opens, closes = row["shift"]
        work = [time for span in row["spans"] for time in (span["start"], span["end"])]
        times[row["day"]] += [opens, closes] if closes - opens <= 24 * hour else work or [opens]
    for number, own in sorted(times.items()):
        midnight = agenda.days.midnight(number)
        first, last = math.floor((min(own) - midnight) / hour), math.ceil((max(own) - midnight) / hour)
        yield {
            "number": number,
            "title": agenda.days.name(number),
            "midnight": midnight,
            "range": [midnight + first * hour, midnight + max(last, first + 1) * hour],
        }


def _job(agenda: Agenda, job: Job) -> dict[str, Any]:
    facts = {
        "Window": agenda.days.on(job).period(*job.windows) or "any time",
        "Takes": agenda.length(job.duration),
        "Skills": ", ".join(job.skills),
        "Only for": ", ".join(job.technicians),
        "People": str(job.people) if job.people > 1 else "",
        "If left out": "" if job.penalty is None else headline.amount(agenda.instance.penalty(job), 2),
    }
    return {"id": job.id, "windows": job.windows, "facts": _facts(facts, job.extra)}


def _facts(own: dict[str, str], extra: Any) -> list[tuple[str, str]]:
    return [(cell_text(name), cell_text(value)) for name, value in (*own.items(), *extra.items()) if value]


def _left_out(agenda: Agenda, entry: Outsourced) -> dict[str, str]:
    detail = entry.detail
    if entry.reason == "missed":  # after an edit by hand, no method is to blame
        return {"job": entry.job, "title": "Can be placed", "detail": detail.partition("; allow more time")[0]}
    return {"job": entry.job, "title": headline.REASON_TITLES[entry.reason], "detail": detail}


def _changes(agenda: Agenda, earlier: Plan) -> dict[str, Any]:
    def side(change: dict[str, Any], key: str) -> str:
        if key in change:
            name = change[key]["technician"]
            return f"{name} {clocks.get(name, agenda.days).clock(change[key]['start'] or 0)}"
        return "" if (change["change"], key) in (("new", "from"), ("cancelled", "to")) else "left out"

    clocks = {own.id: agenda.days.on(own) for own in agenda.instance.technicians}
    earlier = laid_on(agenda.instance, earlier)
    found = sorted(changes(earlier, agenda.plan, (), ()), key=lambda c: (c["change"] == "retimed", "to" in c))
    return {
        "added_cost": agenda.plan.cost - earlier.cost,
        "jobs": [
            {"job": c["job"], "kind": c["change"], "before": side(c, "from"), "after": side(c, "to")} for c in found
        ],
    }
