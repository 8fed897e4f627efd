"""`trptw vroom`."""

import json
from functools import partial

import click

import trptw_cp as trptw
from trptw_cp.cli.console import INTERRUPTED, show_json
from trptw_cp.cli.inputs import DayInput
from trptw_cp.cli.solving import Limits, solve_with_progress

_INPUT_ERROR = 2  # VROOM's code, and our exit code too


@click.command("vroom")
@click.option("-i", "--input", "path", metavar="FILE", default="/dev/stdin", help="[default: standard input]")
@click.option("-o", "--output", metavar="FILE", help="[default: standard output]")
@click.option("-l", "--limit", type=float, metavar="S", help="Seconds for reading and solving.  [default: 30]")
@click.option("-t", "--threads", type=int, metavar="N", help="[default: the cores available]")
@click.option("-a", "--host", metavar="[PROFILE:]HOST", help="An OSRM server, for a problem with no matrices.")
@click.option("-p", "--port", metavar="[PROFILE:]PORT", help="Its port.  [default: 5000]")
@click.option("-x", "--explore", type=int, metavar="N", expose_value=False, help="Accepted, with no effect.")
def command(
    path: str, output: str | None, limit: float | None, threads: int | None, host: str | None, port: str | None
) -> None:
    """Stand in for the `vroom` command: its flags, its problem JSON in, and its solution JSON out.

    For the bound, the reasons and the other formats, give the same problem to `trptw solve`.
    """
    from trptw_cp.cli.outputs import refuse_input
    from trptw_cp.formats.atomic import check_writable, write_atomically
    from trptw_cp.formats.vroom import solution

    try:
        limits = Limits(time_limit=limit, workers=threads)
        if output:
            refuse_input(output, [path])
            check_writable(output)
        day = DayInput(paths=(path,), osrm=_server(host, port)).read()
        solution.require_vroom_problem(day)
        plan, interrupted = solve_with_progress(partial(trptw.solve, day), limits)
    except trptw.InputError as error:
        show_json(json.dumps({"code": _INPUT_ERROR, "error": str(error)}))
        raise
    if output:
        write_atomically(output, solution.dumps(plan))
    else:
        show_json(solution.dumps(plan))
    if interrupted:
        click.get_current_context().exit(INTERRUPTED)


def _server(host: str | None, port: str | None) -> str | None:
    """There is one travel matrix, so the profile makes no difference."""
    if host is None and port is None:
        return None
    name, slash, path = (host or "localhost").rpartition(":")[2].partition("/")
    return f"http://{name}:{(port or '5000').rpartition(':')[2]}{slash}{path}"
