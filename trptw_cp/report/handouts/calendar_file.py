"""A technician's jobs and breaks as an iCalendar file."""

import datetime as dt
import json
import uuid
from collections.abc import Sequence

from icalendar import Calendar, Event, vText

from trptw_cp import __version__
from trptw_cp.report.days import Days
from trptw_cp.report.handouts.itinerary import Step
from trptw_cp.report.text import cell_text

_EVENT_IDS = uuid.UUID("5d0c7f0e-3b0b-4f6c-9a54-6f1d1c2b8e47")


class _Text(vText):
    def to_ical(self) -> bytes:
        # icalendar takes a backslash before a capital N for a line break, even in text that it has yet to escape.
        return rb"\\N".join(vText(part).to_ical() for part in cell_text(str(self)).split(r"\N"))


def dumps(technician: str, routes: Sequence[Sequence[Step]], days: Days) -> bytes:
    first = days.date(0)
    assert first is not None
    calendar = Calendar()
    calendar.add("prodid", f"-//trptw//trptw {__version__}//EN")
    calendar.add("version", "2.0")
    breaks = 0
    for step in (step for steps in routes for step in steps if step.activity in ("job", "break")):
        breaks += step.activity == "break"
        event = _event(step.title, first, technician, step.title if step.contacts else breaks)
        event.add("dtstart", days.moment(step.start))
        if days.moment(step.end) > days.moment(step.start):
            event.add("dtend", days.moment(step.end))
        _describe(event, step)
        calendar.add_component(event)
    if not routes:  # a calendar may not be empty
        event = _event("No jobs", first, technician, 0)
        event.add("dtstart", first)
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return calendar.to_ical()


def _event(title: str, date: dt.date, technician: str, key: str | int) -> Event:
    """The id outlasts a replanning and the sequence grows, which asks a calendar to update the event that it has."""
    event, now = Event(), dt.datetime.now(dt.UTC)
    event.add("uid", str(uuid.uuid5(_EVENT_IDS, json.dumps([date.isoformat(), technician, key]))))
    event.add("dtstamp", now)
    event.add("sequence", int(now.timestamp()) // 60)
    event["summary"] = _Text(title)
    return event


def _describe(event: Event, step: Step) -> None:
    if not (contacts := step.contacts):
        return
    lines = [
        *step.partners,
        *step.facts,
        step.slack,
        *(f"{name}: {value}" for name, value in contacts.notes),
        contacts.directions,
    ]
    event["description"] = _Text("\n".join(filter(None, lines)))
    if location := contacts.address or contacts.position:
        event["location"] = _Text(location)
