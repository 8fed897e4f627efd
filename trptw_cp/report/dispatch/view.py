"""All that the board shows of a day at one moment. The charts' data and the words are the report's."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from trptw_cp.basics.units import counted
from trptw_cp.model.plan import Outsourced
from trptw_cp.model.roster import roster_of
from trptw_cp.report import headline, layout
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.dispatch.dial import dial
from trptw_cp.report.dispatch.downloads import on_offer
from trptw_cp.report.dispatch.facts import job_facts
from trptw_cp.report.dispatch.outcomes import differences
from trptw_cp.report.dispatch.timetable import days_of, rows_of
from trptw_cp.report.page import chart_data
from trptw_cp.report.text import cell_text
from trptw_cp.underway.forecast import forecast_of
from trptw_cp.underway.present import Trouble, as_it_stands, troubles
from trptw_cp.underway.situation import Situation

_MOST_BROKEN_RULES = 5


def view_of(situation: Situation, before: Situation | None = None) -> dict[str, Any]:
    """`rows` are the roster's shifts, so a row's position is the shift of a move. A preview is set against `before`."""
    agenda, forecast = Agenda(as_it_stands(situation), is_reported=True), forecast_of(situation)
    day, atlas, record = agenda.instance, layout.Atlas(agenda.instance, agenda.workdays), situation.record
    charts, found = chart_data(agenda, atlas, None), list(troubles(situation, forecast))
    rows = list(rows_of(agenda, situation, forecast, charts["routes"]))
    days, failed = days_of(agenda, rows), {stop.job for stop in forecast.stops if stop.state == "not_done"}
    axes = ["lat", "lon"] if atlas.on_globe else ["x", "y"]
    return {
        "name": cell_text(day.name or ""),
        **_verdict(agenda, situation, found),
        "figures": [figure._asdict() for figure in headline.figures(agenda, "left out")],
        "charts": charts | {"routes": []},
        "map_note": atlas.note,
        "minute": agenda.minute,
        "dial": dial(agenda.days.calendar, [own["number"] for own in days] or [0], (t.zone for t in day.technicians)),
        "now": situation.now if situation.has_opened else None,
        "by_reports": record.by_reports,
        "date": (date := agenda.days.date(0)) and date.isoformat(),
        "days": days,
        "rows": rows,
        "jobs": [
            {"id": job.id, "windows": job.windows, "facts": facts}
            for job, facts in zip(day.jobs, job_facts(agenda), strict=True)
        ],
        "tray": [_left_out(entry, entry.job in failed) for _, entry in agenda.outsourced],
        "troubles": [trouble._asdict() for trouble in found],
        "skills": sorted({skill for shift in roster_of(day).shifts for skill in shift.skills}),
        "axes": axes if day.technicians and not day.travel.has_matrices else [],
        "outputs": on_offer(day),
        "locked_jobs": list(record.locked_jobs),
        "locked_routes": list(record.locked_routes),
        "changes": before and differences(as_it_stands(before), agenda.plan),
    }


def _verdict(agenda: Agenda, situation: Situation, found: Sequence[Trouble]) -> dict[str, Any]:
    """A proof speaks of the plan, so it is left out once the day has gone another way."""
    if agenda.plan is situation.earlier and not agenda.broken_rules and not found:
        proof = list(headline.proof(agenda))
        return {"status": agenda.plan.status, "verdict": headline.verdict(agenda), "proof": proof, "broken": []}
    tally = Counter[str](kind for kind, _ in {(own.kind, own.job or own.shift) for own in found})
    parts = {"late": ("job", "will be late"), "not_done": ("job", "not done"), "over": ("shift", "will run over")}
    told = ", ".join(f"{counted(tally[kind], noun)} {words}" for kind, (noun, words) in parts.items() if tally[kind])
    broken = [own.message for own in agenda.broken_rules if own.rule not in ("window", "shift")]
    return {
        "status": "trouble" if found else "forecast",
        "verdict": told or "No new delay ahead",
        "proof": ["The times and the figures are a forecast: the plan's routes, timed from what has happened."],
        "broken": broken[:_MOST_BROKEN_RULES],
    }


def _left_out(entry: Outsourced, has_failed: bool) -> dict[str, Any]:
    """After an edit by hand, no method is to blame."""
    title = "Can be placed" if entry.reason == "missed" else headline.REASON_TITLES[entry.reason]
    detail = entry.detail.partition("; allow more time")[0]
    return {"job": entry.job, "title": "Not done" if has_failed else title, "detail": detail, "has_failed": has_failed}
