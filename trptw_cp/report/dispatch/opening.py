"""What the board's first screen shows of a file before it is solved."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from trptw_cp.basics.errors import InputError
from trptw_cp.formats.inspection import ColumnReading, Inspection, TableReading, inspect, menu
from trptw_cp.formats.sheets.columns import TABLES
from trptw_cp.formats.sheets.grids import grids, is_workbook
from trptw_cp.formats.sheets.options import CARRY
from trptw_cp.formats.sheets.table import Doubt
from trptw_cp.formats.source import Source
from trptw_cp.report.dispatch.controls import on_screen

_ENTRIES = {entry.value: entry.text for table in TABLES for entry in menu(table)}


def understood(keywords: dict[str, Any], plainly: Callable[[str], str]) -> dict[str, Any]:
    """`keywords` are `inspect`'s, and `plainly` names the files in a text as their sender knows them.

    Each column's `choice` is "HEADER=" and then one of the values in its table's menu.

    `lacking` says what a lone table still needs. While there is no day, the tables that were passed over are listed
    too, with no kind, since one of them may be the right one. No message names a flag.
    """
    found = inspect(**keywords)
    tables = [table for table in found.tables if any(column.source == table.source for column in found.columns)]
    sources = () if found.day or "path" not in keywords else _sources(keywords["path"], keywords.get("encoding"))
    read = {table.source for table in tables}
    tables += [TableReading("", source, False, ()) for source in dict.fromkeys(sources) if source not in read]
    lacking, doubted = _lacking(tables), {doubt.message for doubt in found.doubts}

    def worded(messages: Iterable[object]) -> list[str]:
        return [on_screen(plainly(text), _ENTRIES) for text in map(str, messages) if text not in doubted]

    def shown(part: TableReading | ColumnReading) -> dict[str, Any]:
        return asdict(part) | {"source": plainly(part.source)}

    return {
        "tables": [table | {"name": _name(table["source"])} for table in map(shown, tables)],
        "columns": list(map(shown, found.columns)),
        "menus": {table: [entry._asdict() for entry in menu(table)] for table in TABLES},
        "lacking": lacking,
        "doubts": [] if lacking else [_question(doubt, found, plainly) for doubt in found.doubts],
        "warnings": worded(found.warnings),
        "faults": [] if lacking else worded(found.faults),
        "size": found.day and {"technicians": len(found.day.technicians), "jobs": len(found.day.jobs)},
    }


def _sources(path: object, encoding: str | None) -> Iterator[str]:
    """The worksheets that hold anything, and each of several files."""
    if not isinstance(path, Path):
        return
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        with suppress(InputError):
            source = Source(file, encoding)
            if path.is_dir() or is_workbook(source):
                yield from (grid.location for grid in grids(source) if grid.rows)


def _lacking(tables: list[TableReading]) -> str | None:
    if len(tables) != 1 or not (table := tables[0]).kind:
        return None
    return next(kind for kind in TABLES if kind != table.kind) if table.is_sure and not table.missing else "other table"


def _name(source: str) -> str:
    """The table's `Grid.name`, by which the page says which kind it is."""
    return titled[1] if (titled := re.search(r', sheet "(.*)"$', source)) else source


def _question(doubt: Doubt, found: Inspection, plainly: Callable[[str], str]) -> dict[str, Any]:
    """Where there are answers, their buttons take the place of the message's advice."""
    own = [column for column in found.columns if column.table == doubt.table]
    answers = [{"text": _answer(choice, len(doubt.headers) > 1), "choices": [choice]} for choice in doubt.choices]
    unused = [column.choice for column in own if column.header in doubt.headers and column.state == "unused"]
    if unused and not answers and not doubt.is_fault:
        answers = [{"text": "They are notes" if unused[1:] else "It is a note", "choices": unused}]
    text = "".join(doubt.message.partition(doubt.text)[:2]) if answers else doubt.message
    return {
        "text": on_screen(plainly(text), _ENTRIES),
        "is_fault": doubt.is_fault,
        "source": plainly(own[0].source) if own else "",
        "answers": answers,
    }


def _answer(choice: str, is_of_several: bool) -> str:
    header, _, value = choice.rpartition("=")
    text = "It is a note" if value.endswith(CARRY) else _ENTRIES.get(value, value)
    return f"{header}: {text}" if is_of_several else text
