"""The files that a command writes."""

import os
from collections.abc import Iterable, Sequence

import click

import trptw_cp as trptw
from trptw_cp.cli.console import tell
from trptw_cp.model.errors import Fault, InputError, raise_faults

output_option = click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    help="Write this file, in the format of its extension. May be repeated.",
)


def check_outputs(kind: type, outputs: Iterable[str], inputs: Sequence[str] = ()) -> None:
    """Refuse, before any work, the files to which a `Plan` or an `Instance` could not or should not be written."""
    from trptw_cp.report.writing import check_output

    faults = []
    for path in outputs:
        try:
            if any(os.path.exists(path) and os.path.exists(read) and os.path.samefile(path, read) for read in inputs):
                raise InputError(Fault("it is the input, which would be lost. Choose another name.", location=path))
            check_output(kind, path)
        except InputError as error:
            faults += error.faults
    raise_faults(faults)


def write_outputs(subject: "trptw.Plan | trptw.Instance", outputs: Iterable[str]) -> None:
    """Write each file. One that fails does not cost the others."""
    faults: list[Fault] = []
    for path in outputs:
        try:
            trptw.write(subject, path)
            tell(f"Wrote {path}")
        except InputError as error:
            faults += error.faults
    raise_faults(faults)
