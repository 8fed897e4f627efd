"""The options that limit a solve, and the way in which a command runs one and delivers its plan."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import click

import trptw_cp as trptw
from trptw_cp.cli.console import INTERRUPTED, seconds_since_start, show, show_json, tell
from trptw_cp.cli.options import option_group
from trptw_cp.cli.outputs import write_outputs
from trptw_cp.cli.progress import progress_line

# Even where reading has used up the time limit, a method gets a moment to make a first plan.
_LEAST_SECONDS = 0.05


@dataclass(frozen=True)
class Limits:
    """The fields are keywords of `trptw_cp.solve`."""

    time_limit: float | None = None
    work_limit: float | None = None
    gap: float = 0
    workers: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        from trptw_cp.runtime.session import Settings

        Settings(**self.keywords())  # refuses a wrong value before anything is read

    def keywords(self) -> dict[str, Any]:
        return dict(vars(self))

    def remaining(self) -> dict[str, Any]:
        """The keywords, with start-up and reading taken out of the time limit."""
        from trptw_cp.runtime.session import DEFAULT_TIME_LIMIT

        if self.work_limit is not None:
            return self.keywords()
        limit = DEFAULT_TIME_LIMIT if self.time_limit is None else self.time_limit
        return self.keywords() | {"time_limit": max(limit - seconds_since_start(), min(limit, _LEAST_SECONDS))}


def _share(_context: click.Context, _option: click.Parameter, text: str) -> float:
    with suppress(ValueError):
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if 0 <= share < 1:
            return share
    raise click.BadParameter(f"{text!r} is not a share below 1. For one per cent, write 0.01 or 1%.")


method_option = click.option(
    "--method",
    metavar="SPEC",
    default="auto",
    help="NAME or NAME:key=value,...; `trptw methods` lists them.  [default: auto]",
)
time_limit_option = click.option(
    "--time-limit", type=float, metavar="S", help="Seconds for reading and solving.  [default: 30]"
)
workers_option = click.option("--workers", type=int, metavar="N", help="Threads.  [default: the cores available]")
# The command receives `limits`.
limit_options = option_group(
    "limits",
    Limits,
    time_limit_option,
    click.option("--work-limit", type=float, metavar="W", help="Counted work in place of time, so that a run repeats."),
    click.option("--gap", default="0", metavar="SHARE", callback=_share, help="Stop at this proven gap: 0.01 or 1%."),
    workers_option,
    click.option("--seed", type=int, metavar="N", default=0, help="Of the random choices.  [default: 0]"),
)


def solve_with_progress(solve: Callable[..., "trptw.Plan"], limits: Limits) -> tuple["trptw.Plan", bool]:
    """Call `solve` with the limits and a progress line. Return the best plan, and whether Ctrl-C ended the run."""
    keywords = limits.remaining()
    try:
        with progress_line(keywords["time_limit"]) as progress:
            return solve(progress=progress, **keywords), False
    except trptw.Interrupted as stopped:
        return stopped.plan, True


def deliver(
    plan: "trptw.Plan", outputs: Iterable[str], as_json: bool, interrupted: bool, tiles: bool | str = False
) -> None:
    """Write the plan's files and print it. It is printed even if a file fails, so that the work is not lost."""
    from trptw_cp.formats import plan_json
    from trptw_cp.report.summary import summary

    assert plan.instance is not None
    try:
        write_outputs(plan, outputs, tiles)
    finally:
        if as_json:
            show_json(plan_json.dumps(plan))
        else:
            show(summary(plan.instance, plan))
    if interrupted:
        tell("Interrupted. This is the best plan found until then.")
        click.get_current_context().exit(INTERRUPTED)
