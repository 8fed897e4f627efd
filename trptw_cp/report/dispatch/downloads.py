"""A version's outputs as files."""

import datetime as dt
import io
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.formats.vroom.solution import require_vroom_problem
from trptw_cp.model.instance import Instance
from trptw_cp.model.notes import overheard
from trptw_cp.model.plan import Plan
from trptw_cp.model.record import Record
from trptw_cp.report.dispatch.outcomes import changes_between
from trptw_cp.report.handouts.bundle import issue
from trptw_cp.report.writing import write
from trptw_cp.underway.attendance import with_absences

OUTPUTS = {
    "plan.html": "Report, to read or print",
    "plan.xlsx": "Workbook",
    "handouts.zip": "A page, a message and a calendar for each technician",
    "plan.csv": "One row for each stop",
    "plan.png": "Picture",
    "plan.svg": "Picture, to scale freely",
    "plan.geojson": "Routes, for a map program",
    "plan.json": "The plan, for programs",
    "plan.vroom.json": "The plan as VROOM's solution",
    "plan.sol": "The plan as a VRPLIB solution",
    "day.xlsx": "The day as it now stands",
    "day.json": "The day, for programs",
}
_WITH_CHANGES = ("plan.html", "plan.xlsx")


def on_offer(day: Instance) -> dict[str, str]:
    try:
        require_vroom_problem(day)
    except InputError:
        return {name: meaning for name, meaning in OUTPUTS.items() if name != "plan.vroom.json"}
    return OUTPUTS


class Edition(NamedTuple):
    """What came before a `version`: the plan that the day began with, and all the `assignments` given out since."""

    version: int
    first_plan: str | None
    assignments: Sequence[tuple[str, str, dt.date | int]]


def output(plan: Plan, edition: Edition, name: str, date: str | None) -> tuple[bytes, list[str]]:
    """The file, and the warnings that writing it gave."""
    if name not in OUTPUTS:
        raise InputError(unknown("output", name, OUTPUTS))
    with overheard(repeat=False) as heard, tempfile.TemporaryDirectory() as folder:
        if name == "handouts.zip":
            return _zipped(issue(plan, date, edition.version, assignments=edition.assignments)), heard
        if name.startswith("day."):
            write(with_absences(plan), path := Path(folder, name))
        else:
            first = edition.first_plan if name in _WITH_CHANGES else None
            write(_compared(plan, first) if first else plan, path := Path(folder, name))
        return path.read_bytes(), heard


def _compared(plan: Plan, first_plan: str) -> Plan:
    """The plan with all its changes since the first, in place of those of its last replanning."""
    record, found = Record.of(plan.stats), changes_between(Plan.from_json(first_plan), plan)
    noted = record.noted() | plan.stats.get("replan", {}) | {"changes": found, "since": "the first plan"}
    return replace(plan, stats={**plan.stats, "replan": noted})


def _zipped(files: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()
