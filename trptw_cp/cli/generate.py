"""`trptw generate`."""

from pathlib import Path
from typing import Any

import click

import trptw_cp as trptw
from trptw_cp.cli.outputs import check_outputs, deliver_day
from trptw_cp.generation.days import graded_family
from trptw_cp.generation.recipe import FEATURES, PENALTIES, TRADES


@click.command("generate")
@click.option("--trade", type=click.Choice(TRADES), help="A day as this trade books it.  [default: like the paper's]")
@click.option("--jobs", type=int, metavar="N", default=50, show_default=True)
@click.option("--technicians", type=int, metavar="N", help="[default: about as many as the jobs need]")
@click.option("--skills", type=int, metavar="N", default=3, show_default=True, help="How many skills there are.")
@click.option("--seed", type=int, metavar="N", default=0, show_default=True)
@click.option("--penalties", type=click.Choice(PENALTIES), default="equal", show_default=True)
@click.option(
    "--with",
    "features",
    type=click.Choice(FEATURES),
    metavar="FEATURE",
    multiple=True,
    help=f"May be repeated: {', '.join(FEATURES)}.",
)
@click.option("--family", is_flag=True, help="Make the paper's four grades: slow and fast, with and without skills.")
@click.option("-o", "--output", metavar="PATH", help="A .json or .xlsx file, or a folder.  [default: print JSON]")
def command(output: str | None, family: bool, **recipe: Any) -> None:
    """Make up a day. The same options always give the same day."""
    is_folder = output is not None and (Path(output).is_dir() or not Path(output).suffix)
    if family and not is_folder:
        raise click.UsageError("--family makes four days. Name a folder for them, as in -o instances.")
    day = trptw.generate(**recipe)
    if output is None or not is_folder:
        outputs = [] if output is None else [output]
        check_outputs(trptw.Instance, outputs)
        deliver_day(day, outputs)
        return
    Path(output).mkdir(parents=True, exist_ok=True)
    for graded in graded_family(day) if family else [day]:
        deliver_day(graded, [str(Path(output, f"{graded.name}.json"))])
