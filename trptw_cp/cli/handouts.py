"""`trptw handouts`."""

import warnings
from pathlib import Path

import click

import trptw_cp as trptw
from trptw_cp.basics.units import counted
from trptw_cp.cli.console import tell
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.outputs import write_folder


@click.command("handouts")
@click.option("-o", "--output", "folder", metavar="FOLDER", default="handouts", show_default=True, help="Write here.")
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(day: DayInput, plan_path: str, folder: str) -> None:
    """Give each technician their own part of the saved JSON plan PLAN for the day in INPUT.

    \b
      NAME.html  a page for the phone, with buttons to navigate and to call
      NAME.txt   plain text to paste into a message
      NAME.ics   a calendar, which needs --date if the sheet gives none
    """
    from trptw_cp.report.agenda import Agenda
    from trptw_cp.report.handouts.bundle import EXTENSIONS

    # Here --date has an effect on a day in any format, since it dates the calendars.
    warnings.filterwarnings("ignore", r".* have no effect: (--)?date\.$")
    plan = trptw.read_plan(plan_path, day.read())
    crew = Agenda(plan, location=plan_path).instance.technicians  # refuses the plan of another day by its file's name
    earlier = {path.name: path.read_bytes() for path in Path(folder).glob("*.ics") if path.is_file()}
    files = trptw.handouts(plan, date=day.date, earlier=earlier)
    write_folder(folder, files, inputs=[*day.files, plan_path])
    tell(f"Wrote {counted(len(files), 'file')} for {counted(len(crew), 'technician')} to {folder}")
    if old := sorted(f.name for f in Path(folder).iterdir() if f.suffix in EXTENSIONS and f.name not in files):
        listed = ", ".join(old[:10]) + (", ..." if len(old) > 10 else "")
        tell(f"Warning: {folder} also holds files that are not from this plan. Do not hand these out: {listed}")
