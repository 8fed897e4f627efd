"""In a worker: what the board shows of a file before it is solved."""

from dataclasses import asdict
from typing import Any

from trptw_cp.formats.inspection import inspect
from trptw_cp.formats.sheets.columns import TABLES
from trptw_cp.formats.sheets.options import CARRY, UNITS
from trptw_cp.formats.sheets.writing import sample_day, workbook
from trptw_cp.service.board.controls import on_screen
from trptw_cp.service.documents import Upload


def understood(upload: Upload) -> dict[str, Any]:
    """Each column's `choice` is "HEADER=" and then one of the values in its table's menu."""
    with upload.opened() as keywords:
        found = inspect(**keywords)
    if found.day:
        upload.reader.admit(len(found.day.jobs))
    menus = {table: _menu(table) for table in TABLES}
    entries = {entry["value"]: entry["text"] for menu in menus.values() for entry in menu}

    def worded(message: str) -> str:
        return on_screen(upload.plainly(message), entries)

    columns = [asdict(column) | {"source": upload.plainly(column.source)} for column in found.columns]
    for column in columns:
        column["state"] = "used" if column["taken_for"] else "doubt" if column["suggestion"] else "unused"
    kinds = {column["source"]: column["table"] for column in columns}
    is_lone = len(upload.files) == 1 and upload.name.lower().endswith((".csv", ".tsv"))
    return {
        "tables": [{"source": s, "name": s, "kind": k, "is_sure": True, "missing": []} for s, k in kinds.items()],
        "columns": columns,
        "menus": menus,
        "lacking": "other table" if is_lone else None,
        "doubts": [],
        "warnings": list(map(worded, found.warnings)),
        "faults": [] if is_lone else [worded(str(fault)) for fault in found.faults],
        "size": found.day and {"technicians": len(found.day.technicians), "jobs": len(found.day.jobs)},
        "most_seconds": upload.reader.limits.seconds,
    }


def _menu(table: str) -> list[dict[str, str]]:
    entries = [{"value": f"{table}.{CARRY}", "text": "only carried along", "meaning": "It is no rule."}]
    for column in TABLES[table]:
        for unit in ("", *(UNITS if column.kind == "duration" else ())):
            value, text = f"{table}.{column.name}{unit and ':' + unit}", column.name + (unit and f" in {unit}")
            entries.append({"value": value, "text": text, "meaning": column.meaning})
    return entries


def sample() -> bytes:
    return workbook(sample_day())
