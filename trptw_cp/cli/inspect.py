"""`trptw inspect`."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING

import click

from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.basics.printable import printable
from trptw_cp.basics.units import counted
from trptw_cp.cli.console import show, show_json, tell
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import json_option
from trptw_cp.cli.outputs import refuse_input

if TYPE_CHECKING:
    from trptw_cp.formats.inspection import ColumnReading

_WIDEST_SAMPLE = 26


@click.command("inspect")
@click.option("-o", "--output", metavar="FILE", help="Write the map of the columns to this new file, for --columns.")
@json_option
@input_options
def command(day: DayInput, output: str | None, as_json: bool) -> None:
    """Show each column of the spreadsheet in INPUT, what it is taken for, and a cell as understood. Nothing is solved.

    The columns are shown even if the day is refused. Correct one with --column "HEADER=NAME".
    """
    from trptw_cp.formats.atomic import write_atomically
    from trptw_cp.formats.inspection import inspect

    if output is not None and os.path.exists(output):
        refuse_input(output, day.files)
        raise InputError(Fault("it exists already. Choose another name.", location=output))
    found = inspect(*day.paths, technicians=day.technicians, jobs=day.jobs, **day.keywords())
    if as_json:
        said = {"warnings": found.warnings, "faults": list(map(str, found.faults))}
        show_json(json.dumps({"columns": list(map(asdict, found.columns)), **said}, indent=1))
    elif found.columns or found.day:
        lines = list(_tables(found.columns))
        if found.day:
            lines.append(f"{counted(len(found.day.technicians), 'technician')}, {counted(len(found.day.jobs), 'job')}.")
        show("\n".join(map(printable, lines)))
    for warning in found.warnings:
        tell(f"Warning: {warning}")
    if output is not None and found.columns:
        write_atomically(output, found.column_map())
        tell(f"Wrote {output}")
    elif output is not None and found.day:
        raise InputError(f"the day is no spreadsheet, so it has no columns to write to {output}.")
    raise_faults(found.faults)


def _tables(columns: Sequence["ColumnReading"]) -> Iterator[str]:
    for (table, source), group in groupby(columns, key=lambda column: (column.table, column.source)):
        rows = [("Column", "Taken for", "Sample", "Understood as", "Why")]
        for column in group:
            taken_for = column.taken_for or (f"carried ({column.suggestion}?)" if column.suggestion else "carried")
            rows.append((column.header, taken_for, _cut(column.sample), _cut(column.understood), column.why))
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        yield f"{table.capitalize()}: {source}"
        yield from ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        yield ""


def _cut(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _WIDEST_SAMPLE else line[: _WIDEST_SAMPLE - 3] + "..."
