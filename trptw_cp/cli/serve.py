"""`trptw serve`."""

from pathlib import Path
from typing import Any

import click

import trptw_cp as trptw
from trptw_cp.basics.extras import import_extra
from trptw_cp.cli.console import show, tell
from trptw_cp.service.config import Config, Limits

_COUNT = click.IntRange(1)


@click.command("serve", context_settings={"show_default": True})
@click.option("--host", metavar="HOST", default=Config.host, help="Any but this machine's own needs a token.")
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", default=Config.port, help="0 takes a free one.")
@click.option("--data", type=click.Path(path_type=Path), metavar="DIR", default="trptw-data", help="Keeps the plans.")
@click.option("--token", metavar="T", envvar="TRPTW_TOKEN", show_envvar=True, help="Callers must send it.")
@click.option(
    "--workers", type=click.IntRange(1, 256), metavar="N", help="Solves at once.  [default: 2 to 8, by cores]"
)
@click.option("--osrm", metavar="URL", help="Take road distances and times from this OSRM server.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster.")
@click.option("--public-url", metavar="URL", help="Where phones reach this service. Links begin with it.")
@click.option(
    "--arrival-window",
    type=click.IntRange(1, 1440),
    metavar="MIN",
    default=Config.arrival_window,
    help="The width of what a customer is promised.",
)
@click.option("--notify", metavar="URL", help="Post each message to a customer here.")
@click.option("--notify-secret", metavar="S", envvar="TRPTW_NOTIFY_SECRET", show_envvar=True, help="Signs them.")
@click.option("--max-body", type=_COUNT, metavar="MB", default=Limits.body_megabytes, help="Also once unpacked.")
@click.option("--max-jobs", type=_COUNT, metavar="N", default=Limits.jobs, help="In one day.")
@click.option("--max-time", type=_COUNT, metavar="S", default=Limits.seconds, help="The longest time limit.")
@click.option("--max-queue", type=_COUNT, metavar="N", default=Limits.queue, help="Solves that wait for a worker.")
def command(max_body: int, max_jobs: int, max_time: int, max_queue: int, **given: Any) -> None:
    """Run the HTTP service and the planning board, until Ctrl-C. The first line printed is the URL."""
    config = Config(limits=Limits(max_body, max_jobs, max_time, max_queue), **given)
    for module in ("fastapi", "uvicorn", "python_multipart", "segno"):
        import_extra(module, "serve", "the service")
    if config.scheduler is not None:
        import_extra("distributed", "dask", "--scheduler")
    if config.osrm is not None:
        trptw.Osrm(config.osrm)  # refuses a bad URL now, and not at each request

    from trptw_cp.service.app import serve
    from trptw_cp.service.live.notifier import SECRET_FILE

    def announce(url: str) -> None:
        show(url)
        tell(f"Open that address for the board. Plans are kept in {config.data}. Ctrl-C stops the service.")
        if config.notify and not config.notify_secret:
            tell(f"Messages are signed with the secret in {config.data / SECRET_FILE}.")

    serve(config, announce)
