"""`trptw template`."""

from pathlib import Path

import click

from trptw_cp.basics.errors import Fault, raise_faults
from trptw_cp.cli.console import tell
from trptw_cp.cli.outputs import write_outputs


@click.command("template")
@click.argument("path", default="day.xlsx")
@click.option("--sample", is_flag=True, help="Fill it with a made-up day of 40 jobs, ready to solve.")
def command(path: str, sample: bool) -> None:
    """Write a spreadsheet to fill in, with every column and a few example rows.

    PATH is a workbook (day.xlsx by default), a .json file, or a folder for technicians.csv and jobs.csv.
    A file that is already there is never replaced.
    """
    from trptw_cp.formats.atomic import write_atomically
    from trptw_cp.formats.sheets.writing import csv_files, sample_day, template_day

    day = sample_day() if sample else template_day()
    is_folder = Path(path).is_dir() or not Path(path).suffix
    files = {Path(path, name): text for name, text in csv_files(day).items()} if is_folder else {}
    taken = [file for file in files or [Path(path)] if file.exists()]
    raise_faults(Fault("it exists already. Choose another name.", location=str(file)) for file in taken)
    if not is_folder:
        write_outputs(day, [path])
    for file, text in files.items():
        file.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(file, text)
        tell(f"Wrote {file}")
