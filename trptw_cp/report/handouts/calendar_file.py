"""A technician's jobs and breaks as an iCalendar file, which also calls off the events that they no longer have."""

import datetime as dt
import json
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from icalendar import Calendar, Event, vText

from trptw_cp import __version__
from trptw_cp.report.days import Days
from trptw_cp.report.handouts.itinerary import Step
from trptw_cp.report.text import cell_text

NO_JOBS = 0

_EVENT_IDS = uuid.UUID("5d0c7f0e-3b0b-4f6c-9a54-6f1d1c2b8e47")
_SEQUENCE_ZERO = dt.datetime(2020, 1, 1, tzinfo=dt.UTC)  # a sequence has 31 bits, so seconds since 1970 would run out
_MOST_BREAKS = 64
_EVENTS = "job", "done", "break"

_last_sequence = 0


class Entry(NamedTuple):
    """What tells one event from another. `key` is a job's id, the number of a break on that date, or `NO_JOBS`.

    The date is that of the event's own shift, so it does not depend on the date on which a week begins.
    """

    technician: str
    key: str | int
    date: dt.date

    @property
    def uid(self) -> str:
        return str(uuid.uuid5(_EVENT_IDS, json.dumps([self.date.isoformat(), self.technician, self.key])))

    @property
    def title(self) -> str:
        return self.key if isinstance(self.key, str) else "Break" if self.key else "No jobs"


class _Text(vText):
    def to_ical(self) -> bytes:
        # icalendar takes a backslash before a capital N for a line break, even in text that it has yet to escape.
        return rb"\\N".join(vText(part).to_ical() for part in cell_text(str(self)).split(r"\N"))


def next_sequence(issued: dt.datetime) -> int:
    """Higher than any before it, which asks a calendar to update the events that it has. Undo does not lower it."""
    global _last_sequence
    _last_sequence = max(_last_sequence + 1, int((issued - _SEQUENCE_ZERO).total_seconds()))
    return _last_sequence


def dumps(
    technician: str, steps: Mapping[int, list[Step]], days: Days, earlier: Collection[Entry], sequence: int
) -> bytes:
    """`steps` are those of each day. Whichever of the `earlier` entries are not among them are cancelled."""
    calendar, issued = Calendar(), dt.datetime.now(dt.UTC)
    calendar.add("prodid", f"-//trptw//trptw {__version__}//EN")
    calendar.add("version", "2.0")
    entries = dict(_entries(technician, steps, days))
    for entry in [*entries, *sorted(set(earlier) - entries.keys(), key=str)]:
        calendar.add_component(event := Event())
        event.add("uid", entry.uid)
        event.add("dtstamp", issued)
        event.add("sequence", sequence)
        event["summary"] = _Text(entry.title if entry in entries else f"Cancelled: {entry.title}")
        event.add("status", "CONFIRMED" if entry in entries else "CANCELLED")
        if step := entries.get(entry):
            _describe(event, step, days)
        else:
            event.add("dtstart", entry.date)
            event.add("transp", "TRANSPARENT")
    return calendar.to_ical()


def entries_in(content: bytes, technician: str) -> list[Entry]:
    """Those of a file that `dumps` wrote for that technician. Any other file has none."""
    found: list[Entry] = []
    with suppress(ValueError, KeyError, AttributeError, TypeError, OverflowError):
        for event in Calendar.from_ical(content).walk("VEVENT"):
            title, start = str(event["summary"]), event.decoded("dtstart")
            keys: list[str | int] = [title, title.removeprefix("Cancelled: "), *range(_MOST_BREAKS)]
            # A shift may have opened on the date before, and a time in UTC may be on either side of the local date.
            dates = [dt.date.fromordinal(start.toordinal() + days) for days in (0, -1, 1, -2)]
            guesses = (Entry(technician, key, date) for key in keys for date in dates)
            found += filter(None, [next((entry for entry in guesses if entry.uid == event["uid"]), None)])
    return found


def _entries(technician: str, steps: Mapping[int, list[Step]], days: Days) -> Iterator[tuple[Entry, Step | None]]:
    is_empty = not any(step.activity in _EVENTS for own in steps.values() for step in own)
    if is_empty and (first := days.date(0)):  # a calendar may not be empty
        yield Entry(technician, NO_JOBS, first), None
    for day, own in steps.items():
        date, breaks = days.date(day), 0
        for step in own:
            breaks += step.activity == "break"
            if date and step.activity in _EVENTS:
                yield Entry(technician, breaks if step.activity == "break" else step.title, date), step


def _describe(event: Event, step: Step, days: Days) -> None:
    event.add("dtstart", days.moment(step.start))
    if days.moment(step.end) > days.moment(step.start):
        event.add("dtend", days.moment(step.end))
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
