"""The files that a command writes."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import click

import trptw_cp as trptw
from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.cli.console import show_json, tell
from trptw_cp.cli.options import option_group

output_option = click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    help="Write this file, in the format of its extension. May be repeated.",
)


@dataclass(frozen=True)
class Tiles:
    """The street map under the routes of an HTML page."""

    tiles: bool = False
    tile_url: str | None = None

    def __post_init__(self) -> None:
        from trptw_cp.report.tiles import tile_url

        tile_url(self.choice)  # refuses a wrong address before any work

    @property
    def choice(self) -> bool | str:
        return self.tile_url or self.tiles


# The command receives `tiles`.
tile_options = option_group(
    "tiles",
    Tiles,
    click.option("--tiles", is_flag=True, help="Have the HTML page fetch a street map from OpenStreetMap."),
    click.option("--tile-url", metavar="URL", help="Have it fetch the map from here, with {z}, {x} and {y} filled in."),
)


def check_outputs(kind: type, outputs: Iterable[str], inputs: Sequence[str] = ()) -> None:
    """Refuse, before any work, the files to which a `Plan` or an `Instance` could not or should not be written."""
    from trptw_cp.report.writing import check_output

    faults: list[Fault] = []
    for path in outputs:
        try:
            refuse_input(path, inputs)
            check_output(kind, path)
        except InputError as error:
            faults += error.faults
    raise_faults(faults)


def check_outputs_suit(day: "trptw.Instance", outputs: Iterable[str]) -> None:
    """Refuse, before solving, a format that cannot hold a plan for this day."""
    if any(path.lower().endswith(".vroom.json") for path in outputs):
        from trptw_cp.formats.vroom.solution import require_vroom_problem

        require_vroom_problem(day)


def refuse_input(path: str, inputs: Sequence[str]) -> None:
    if any(os.path.exists(path) and os.path.exists(read) and os.path.samefile(path, read) for read in inputs):
        raise InputError(Fault("it is the input, which would be lost. Choose another name.", location=path))


def write_outputs(subject: "trptw.Plan | trptw.Instance", outputs: Iterable[str], tiles: bool | str = False) -> None:
    """Write each file. One that fails does not cost the others."""
    faults: list[Fault] = []
    for path in outputs:
        try:
            trptw.write(subject, path, tiles=tiles)
            tell(f"Wrote {path}")
        except InputError as error:
            faults += error.faults
    raise_faults(faults)


def write_folder(folder: str, files: Mapping[str, bytes], inputs: Sequence[str]) -> None:
    """Write the files into a folder, made if need be. If any one would be refused, none is written."""
    from trptw_cp.formats.atomic import check_writable, write_atomically

    if not folder or (os.path.lexists(folder) and not os.path.isdir(folder)):
        raise InputError(Fault("it is not a folder. Name a folder, which need not exist yet.", location=folder or "-o"))
    os.makedirs(folder, exist_ok=True)
    contents = {os.path.join(folder, name): content for name, content in files.items()}
    for path in contents:
        refuse_input(path, inputs)
        check_writable(path)
    for path, content in contents.items():
        write_atomically(path, content)


def deliver_day(day: "trptw.Instance", outputs: Sequence[str]) -> None:
    """Write the day's files or, if there are none, print its JSON."""
    from trptw_cp.formats import instance_json

    write_outputs(day, outputs)
    if not outputs:
        show_json(instance_json.dumps(day))
