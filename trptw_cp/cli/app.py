"""The `trptw` command: its table of commands, and the one place where errors become exit codes."""

import os
import time
import warnings
from importlib import import_module
from typing import Any

import click

from trptw_cp import __version__
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.printable import printable
from trptw_cp.cli.console import BAD_INPUT, INTERRUPTED, STARTED, tell

# Each is `command` in the module of its name, which is imported only to run it.
COMMANDS = {
    "solve": "Plan a day, and say how good the plan is.",
    "check": "Recompute a plan, and list every broken rule.",
    "inspect": "Show how each column of a spreadsheet is understood.",
    "template": "Write a spreadsheet to fill in, or a sample day.",
    "convert": "Write a day as JSON or as a workbook.",
    "generate": "Make up a day, from a seed.",
    "bound": "Compute a cost that no plan can beat.",
    "methods": "List the methods and their options.",
    "batch": "Plan a folder of days, here or on a Dask cluster.",
    "compare": "Run methods on many days, and compare them.",
    "report": "Draw a saved plan: map, timeline and route sheets.",
    "handouts": "Give each technician a phone page, a calendar and a message.",
    "replan": "Keep the work that has started, and plan the rest of the day.",
    "forecast": "Say who will be late, going by what has happened.",
    "roll": "Carry a day or a week forward to a later date.",
    "slots": "Say when a job could be added to a plan, and at what cost.",
    "remedies": "Say what it would take to serve a job that is left out.",
    "warm-up": "Compile the solver now, as when building an image.",
    "serve": "Run the HTTP service and the planning board.",
    "vroom": "Stand in for the vroom command, with its flags and its JSON.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"trptw_cp.cli.{cmd_name.replace('-', '_')}").command if cmd_name in COMMANDS else None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            is_day = os.path.exists(args[0])
            mend = f"To plan that day, run: trptw solve {args[0]}" if is_day else unknown("command", args[0], COMMANDS)
            ctx.fail(printable(mend))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta[STARTED] = time.perf_counter()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", UserWarning)
                warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
                return super().invoke(ctx)
        except InputError as error:
            for line in error.lines():
                tell(f"Error: {line}")
            ctx.exit(BAD_INPUT)
        except OSError as error:
            tell(f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error}")
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            tell("Interrupted.")
            ctx.exit(INTERRUPTED)


@click.group("trptw", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="trptw %(version)s")
def main() -> None:
    """Plan a day of field-service jobs, with a proof of how good the plan is.

    \b
    Try it on a sample day:
      trptw template --sample tuesday.xlsx
      trptw solve tuesday.xlsx -o plan.html -o plan.xlsx
    """
