"""An instance as JSON. Its keys are the fields of the model's classes."""

import datetime as dt
import math
import re
import warnings
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np

from trptw_cp.basics.errors import Fault, raise_faults
from trptw_cp.basics.fields import FieldError, items, shown
from trptw_cp.basics.terms import Rate, Span
from trptw_cp.formats import json_files
from trptw_cp.formats.draft import DayDraft
from trptw_cp.formats.sheets.values import skill_key
from trptw_cp.formats.source import Source
from trptw_cp.model.entities import Job, Technician, cleaners_of, owner_name
from trptw_cp.model.instance import LABEL_FIELDS, Instance, size_faults
from trptw_cp.model.laying import is_date_only_noted
from trptw_cp.model.roster import roster_of
from trptw_cp.model.travel import INHERITED_BY_PROFILES, Travel


def recognises(source: Source) -> bool:
    """A stray line before the JSON is better reported as such than as an unknown format."""
    return source.is_json or re.search(r'"(format|technicians|jobs)"\s*:', source.text[:10_000]) is not None


def read(source: Source, zone: str | None = None) -> Instance:
    given = json_files.top_object(source, "a day")
    if "routes" in given and "technicians" not in given:
        raise source.error("this is a plan, not a day. Give the file with the technicians and jobs.")
    day = DayDraft()
    day.faults += json_files.key_faults(given, [*json_files.HEADER_KEYS, *_keys(Instance)])
    technicians, jobs = (_entries(day, given, key) for key in ("technicians", "jobs"))
    raise_faults(size_faults(len(technicians), len(jobs)))
    travel = {} if given.get("travel") is None else given["travel"]
    if (known := _fields(day, Travel, travel, "travel", "")) is not None:
        day.set_travel("", **known)
    for kind, entries, add in ((Technician, technicians, day.add_technician), (Job, jobs, day.add_job)):
        for position, entry in enumerate(entries):
            noun, name = kind.__name__.lower(), entry.get("id") if isinstance(entry, dict) else None
            location = "" if isinstance(name, str) and name.strip() else f"{source.name}, {noun}s[{position}]"
            if (known := _fields(day, kind, entry, owner_name(noun, name), location)) is not None:
                add(location, **known)
    instance = day.finish(**_labels(day, given | {"zone": zone} if zone else given))
    _warn_of_near_skills(instance, source)
    return instance


def read_job(entry: Any) -> Job:
    """One job by itself, as it would stand in a day's "jobs"."""
    day = DayDraft()
    name = entry.get("id") if isinstance(entry, dict) else None
    if (known := _fields(day, Job, entry, owner_name("job", name), "")) is not None:
        day.add_job("", **known)
    raise_faults(day.faults)
    return day.jobs[0]


def dumps(instance: Instance) -> str:
    """The JSON text, without the fields that are at their defaults."""
    document = _plain(instance)
    if is_date_only_noted(instance.extra):
        del document["date"]
    tables = {key: document.pop(key) for key in ("technicians", "jobs", "links") if key in document}
    return json_files.dumps({"format": json_files.FORMAT, **document, **tables})


def _keys(kind: type) -> dict[str, str]:
    """JSON key to field name."""
    return {field.name.rstrip("_"): field.name for field in fields(kind) if field.name != "notes"}


def _entries(day: DayDraft, given: dict[str, Any], key: str) -> list[Any]:
    try:
        return items(given[key], '[{"id": ...}, {"id": ...}]')
    except KeyError:
        day.faults.append(Fault("it is missing, and is required.", field=key))
    except FieldError as error:
        day.faults.append(Fault(str(error), field=key))
    return []


def _fields(day: DayDraft, kind: type, entry: Any, owner: str, location: str) -> dict[str, Any] | None:
    if not isinstance(entry, dict):
        day.faults.append(Fault(f"{shown(entry)} is not an object. Write its keys in {{ }}.", owner, "", location))
        return None
    keys = _keys(kind)
    day.faults += [fault.at(location) for fault in json_files.key_faults(entry, keys, owner)]
    return {keys[key]: value for key, value in entry.items() if key in keys}


def _labels(day: DayDraft, given: dict[str, Any]) -> dict[str, Any]:
    cleaners = cleaners_of(Instance, "day") | LABEL_FIELDS
    labels = {key: given[key] for key in cleaners if given.get(key) is not None}
    for key, value in labels.items():
        try:
            cleaners[key](value)
        except FieldError as error:
            day.faults += [Fault(message, field=key) for message in error.args]
    return labels


def _warn_of_near_skills(instance: Instance, source: Source) -> None:
    """Skills match exactly in JSON, which a slip of case or spacing would turn into an outsourced job."""
    held = {skill for technician in roster_of(instance).shifts for skill in technician.skills}
    spellings = {skill_key(skill): skill for skill in sorted(held)}
    for skill in sorted({skill for job in instance.jobs for skill in job.skills} - held):
        if near := spellings.get(skill_key(skill)):
            warnings.warn(f'{source.name}: nobody has the skill "{skill}". Does it mean "{near}"?', stacklevel=2)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [
            [None if leg == math.inf else int(leg) if leg % 1 == 0 else leg for leg in row] for row in value.tolist()
        ]
    if isinstance(value, tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if not is_dataclass(value):
        return value.isoformat() if isinstance(value, dt.date) else value
    document = {}
    for field in fields(Instance if isinstance(value, Instance) else value):
        entry = getattr(value, field.name)
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if field.name != "notes" and (
            isinstance(entry, np.ndarray) or (entry != default and not isinstance(entry, Span))
        ):
            document[field.name.rstrip("_")] = _plain(entry)
    if isinstance(value, Rate):
        document["cost_per_hour"] = value.cost_per_hour
    for shift in document.get("shifts", ()):
        if "break_" in shift:
            shift["break"] = shift.pop("break_")
    for name, profile in value.profiles.items() if isinstance(value, Travel) else ():
        own = {
            key: getattr(profile, key) for key in INHERITED_BY_PROFILES if getattr(profile, key) != getattr(value, key)
        }
        document["profiles"][name] |= own | ({} if profile.has_matrices else {"speed": profile.speed})
    return document
