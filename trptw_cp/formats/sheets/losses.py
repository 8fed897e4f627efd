"""What a day would lose in a spreadsheet. Its rows are read back and compared, so no rule can go missing in silence."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.formats.sheets.cells import Grid
from trptw_cp.formats.sheets.day import SheetReader
from trptw_cp.formats.sheets.rows import Rows, tables
from trptw_cp.formats.sheets.table import listed
from trptw_cp.formats.sheets.values import skill_key, split_list
from trptw_cp.model.entities import Job, Technician, owner_name
from trptw_cp.model.instance import Instance
from trptw_cp.model.notes import overheard
from trptw_cp.model.roster import roster_of
from trptw_cp.model.travel import Travel
from trptw_cp.rules.breaks import break_windows, breaks_of

_MEND = "Write .json instead."
_NO_RULES = ("extra", "break_")
# A day with only these has always been written, whatever becomes of it, and so gets a warning in place of a refusal.
_BASIC = {
    *("id", "skills", "extra", "start", "end", "shift", "break_", "max_jobs", "capacity", "fixed_cost"),
    *("place", "duration", "windows", "technicians", "load", "penalty"),
}


def faithful_tables(instance: Instance, is_workbook: bool) -> dict[str, Rows]:
    """The two tables, or an `InputError` that names what they cannot hold."""
    raise_faults(_unwritable(instance))
    written = tables(instance)
    losses = list(_on_reading_back(instance, written, is_workbook))
    if losses and not _is_basic(instance):
        raise InputError(losses)
    for loss in losses:
        warnings.warn(str(loss), stacklevel=2)
    if replace(instance.travel, profiles={}) != Travel():
        travel = f"--speed {instance.travel.speed:g} and --detour {instance.travel.detour:g}"
        rounding = "" if instance.travel.rounding == "thousandths" else ", and expect distances that are not rounded"
        warnings.warn(f"a spreadsheet holds no travel settings. Solve it with {travel}{rounding}.", stacklevel=2)
    return written


def _unwritable(instance: Instance) -> Iterator[Fault]:
    travel, shifts = instance.travel, roster_of(instance).shifts
    if travel.has_matrices or instance.time_unit != "minute":
        yield Fault(f"a spreadsheet holds neither travel matrices nor times in seconds. {_MEND}")
    for name in dict.fromkeys(shift.profile for shift in shifts if shift.profile):
        own = travel.profiles[name]
        if own.has_matrices or (own.detour, own.rounding) != (travel.detour, travel.rounding):
            yield Fault(f'a spreadsheet holds only the speed of the profile "{name}". {_MEND}')
    spellings: dict[str, str] = {}
    for skill in sorted({skill for records in (shifts, instance.jobs) for own in records for skill in own.skills}):
        if split_list(skill) != [skill] or spellings.setdefault(skill_key(skill), skill) != skill:
            yield Fault(f'a spreadsheet would split the skill "{skill}", or merge it with another. {_MEND}')


def _on_reading_back(instance: Instance, written: dict[str, Rows], is_workbook: bool) -> Iterator[Fault]:
    grids = {kind: [Grid(kind, kind).fill(rows)] for kind, rows in written.items()}
    try:
        with overheard(repeat=False):
            back = SheetReader().day(grids, "", is_ours=is_workbook)
    except InputError as error:
        yield Fault(f"a spreadsheet of this day could not be read back. {_MEND} The reason: {error.faults[0]}")
        return
    if (date := instance.date) != back.date and date and roster_of(instance).shifts:
        yield Fault(f'a spreadsheet begins with its first shift, and would not keep the "date" {date}. {_MEND}')
        return
    if instance.zone not in (None, back.zone):
        yield Fault(f'a spreadsheet has the time zone of its first technician, and would not keep the "zone". {_MEND}')
        return
    before, after = _meaning(instance), _meaning(back)
    owners: dict[str, list[str]] = {}
    for owner, own in before.items():
        other = after.get(owner)
        for name in ["id"] if other is None else [name for name in own if own[name] != other[name]]:
            owners.setdefault(name, []).append(owner)
    for name, changed in owners.items():
        yield Fault(f'a spreadsheet would not keep the "{name}" of {listed(changed)}. {_MEND}')


def _meaning(instance: Instance) -> dict[str, dict[str, Any]]:
    """Each technician's and job's rules, in a form that is the same however they were put."""
    meaning: dict[str, dict[str, Any]] = {}
    for shift in roster_of(instance).shifts:
        breaks = [(break_windows(pause), pause.duration) for pause in breaks_of(shift)]
        for name, value in (_rules(shift, instance) | {"breaks": breaks}).items():
            meaning.setdefault(owner_name("technician", shift.id), {}).setdefault(name, []).append(value)
    ties: dict[str, set[Any]] = {job.id: set() for job in instance.jobs}
    for link in instance.links:
        lag = None if link.lag in (None, (None, None)) else (link.lag, link.from_)
        is_even = link.served != "in_order" and lag in (None, ((0, 0), "start"))
        first, then = sorted((link.first, link.then)) if is_even else (link.first, link.then)
        if lag or link.served != "independently":
            ties[then].add((first, lag, link.served))
        if link.technician != "any":
            ties[max(first, then)].add((min(first, then), link.technician))
    return meaning | {
        owner_name("job", job.id): _rules(job, instance) | {"links": ties[job.id]} for job in instance.jobs
    }


def _rules(record: Job | Technician, day: Instance) -> dict[str, Any]:
    """A mapping with no entries says what its field's default does."""
    return {
        name: getattr(type(record), name, None) if value == {} else value
        for name, value in vars(record).items()
        if name not in _NO_RULES
    } | {"zone": record.zone or day.zone}


def _is_basic(instance: Instance) -> bool:
    def is_basic(record: Job | Technician) -> bool:
        values = ((field, getattr(record, field.name)) for field in fields(record) if field.name != "extra")
        return all(
            not isinstance(value, Mapping) if field.name in _BASIC else value in (field.default, {})
            for field, value in values
        )

    return (
        not (instance.links or instance.zone)
        and all(map(is_basic, instance.technicians))
        and all(map(is_basic, instance.jobs))
    )
