"""`trptw vroom`."""

import json
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import click

import trptw_cp as trptw
from trptw_cp.basics.errors import InputError
from trptw_cp.cli.console import INTERRUPTED, show_json, tell
from trptw_cp.cli.roads import osrm_with_progress
from trptw_cp.cli.solving import Limits, solve_with_progress
from trptw_cp.formats.atomic import check_writable, write_atomically
from trptw_cp.formats.in_memory import JsonText
from trptw_cp.formats.source import LARGEST_FILE, Source

if TYPE_CHECKING:
    from trptw_cp.roads.matrices import Roads

_DEFAULT_PROFILE = "car"


class _AnsweringInJson(click.Command):
    """VROOM's callers read an error as JSON, also one about the flags."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            show_json(json.dumps({"code": error.exit_code, "error": error.format_message()}))
            raise


@click.command("vroom", cls=_AnsweringInJson)
@click.argument("inline", metavar="[JSON]", required=False)
@click.option("-i", "--input", "path", metavar="FILE", help="[default: JSON, or else standard input]")
@click.option("-o", "--output", metavar="FILE", help="For the solution or the error.  [default: standard output]")
@click.option("-l", "--limit", type=float, metavar="S", help="Seconds for reading and solving.  [default: 30]")
@click.option("-t", "--threads", type=int, metavar="N", help="[default: the cores available]")
@click.option("-a", "--host", "hosts", metavar="[PROFILE:]HOST", multiple=True, help="A profile's OSRM server.")
@click.option("-p", "--port", "ports", metavar="[PROFILE:]PORT", multiple=True, help="443 is https.  [default: 5000]")
@click.option("-r", "--router", metavar="NAME", default="osrm", help="Only osrm can be asked for travel.")
@click.option("-x", "--explore", type=int, metavar="N", expose_value=False, help="Accepted, with no effect.")
@click.option("-g", "--geometry", is_flag=True, help="Accepted, with a warning: the solution has no geometry.")
@click.option("-c", "--choose-eta", is_flag=True, help="Refused: `trptw check` checks a given plan.")
@click.version_option(trptw.__version__, "-v", "--version", message="trptw %(version)s")
def command(
    inline: str | None,
    path: str | None,
    output: str | None,
    limit: float | None,
    threads: int | None,
    hosts: Sequence[str],
    ports: Sequence[str],
    router: str,
    geometry: bool,
    choose_eta: bool,
) -> None:
    """Stand in for the `vroom` command: its flags, its problem JSON in, and its solution JSON out.

    For the bound, the reasons and the other formats, give the same problem to `trptw solve`.
    """
    from trptw_cp.cli.outputs import refuse_input
    from trptw_cp.formats.vroom import solution
    from trptw_cp.vroom_requests import read_request, refusal

    deliver: Callable[[str], None] = show_json
    try:
        if output and output != "/dev/stdout":
            refuse_input(output, [path or inline or "/dev/stdin"])
            check_writable(output)
            deliver = partial(write_atomically, output)
        if choose_eta:
            raise InputError("trptw has no plan mode (-c). `trptw check` checks a given plan.")
        if geometry:
            tell("Warning: -g has no effect: trptw gives no route geometry.")
        limits = Limits(time_limit=limit, workers=threads)
        day = read_request(_problem(path, inline), _roads(hosts, ports, router))
        plan, interrupted = solve_with_progress(partial(trptw.solve, day), limits)
    except InputError as error:
        for line in error.lines():
            tell(f"Error: {line}")
        deliver(json.dumps(answer := refusal(error)))
        click.get_current_context().exit(answer["code"])
    deliver(solution.dumps(plan))
    if interrupted:
        click.get_current_context().exit(INTERRUPTED)


def _problem(path: str | None, inline: str | None) -> JsonText:
    """Standard input is read as a stream: /dev/stdin cannot be opened on Windows, nor when it is a socket."""
    if path not in (None, "-", "/dev/stdin"):
        return JsonText(Source(path).text, path)
    if path is None and inline is not None:
        if not inline.lstrip().startswith("{"):
            raise InputError("the argument is not a problem's JSON. A file's name goes after -i.")
        return JsonText(inline, "the argument")
    if len(content := sys.stdin.buffer.read(LARGEST_FILE + 1)) > LARGEST_FILE:
        raise InputError("standard input is over the limit of 1 GiB. Split the day by region.")
    return JsonText(content, "standard input")


def _roads(hosts: Sequence[str], ports: Sequence[str], router: str) -> "Roads | None":
    from trptw_cp.formats.vroom.matrices import ProfileRoads

    def of(profile: str) -> "Roads":
        if router != "osrm" or (url := server_url(profile, hosts, ports)) is None:
            raise InputError(f'trptw cannot ask {router} for travel. Use -r osrm, or add "matrices" to the problem.')
        return osrm_with_progress(url, refresh=False)

    if router not in ("osrm", "libosrm", "ors", "valhalla"):
        raise InputError(f'unknown router "{router}". Give osrm.')
    return ProfileRoads(of) if hosts or ports or router != "osrm" else None


def server_url(profile: str, hosts: Sequence[str], ports: Sequence[str]) -> str | None:
    """The profile's server, or None where none at all is named. A value with no profile is the car's."""
    if not hosts and not ports:
        return None
    host, port = (_by_profile(values).get(profile) for values in (hosts, ports))
    if host is None and port is None:
        raise InputError(f'no server is named for the profile "{profile}". Add -a {profile}:HOST -p {profile}:PORT.')
    name, slash, path = (host or "localhost").partition("/")
    if not name or ":" in name:
        raise InputError(f'"{host}" is not a host. Write it like -a {profile}:localhost -p {profile}:5000.')
    return f"{'https' if port == '443' else 'http'}://{name}:{port or 5000}{slash}{path}"


def _by_profile(values: Sequence[str]) -> dict[str, str]:
    return dict((value if ":" in value else f"{_DEFAULT_PROFILE}:{value}").split(":", 1) for value in values)
