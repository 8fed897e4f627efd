"""The options that say which day to read, and how."""

from dataclasses import dataclass
from typing import Any

import click

import trptw_cp as trptw
from trptw_cp.cli.options import option_group
from trptw_cp.cli.roads import osrm_with_progress


@dataclass(frozen=True)
class Reading:
    """How to read any day. `keywords` gives it to `trptw_cp.read`."""

    speed: float | None = None
    detour: float | None = None
    encoding: str | None = None
    osrm: str | None = None
    refresh_roads: bool = False
    distances: str | None = None
    durations: str | None = None

    def keywords(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in Reading.__dataclass_fields__}
        url, refresh = given.pop("osrm"), given.pop("refresh_roads")
        return given | {"roads": None if url is None else osrm_with_progress(url, refresh)}


@dataclass(frozen=True)
class DayInput(Reading):
    """One day's files, and how to read them."""

    paths: tuple[str, ...] = ()

    @property
    def files(self) -> list[str]:
        """Every file that is read, and so must not be written."""
        return [*self.paths, *filter(None, (self.distances, self.durations))]

    def read(self) -> "trptw.Instance":
        if len(self.paths) != 1:
            raise click.UsageError("Give one INPUT.")
        return trptw.read(self.paths[0], **self.keywords())


_READING_OPTIONS = (
    click.option("--speed", type=float, help="Distance units an hour.  [default: the file's, or 40]"),
    click.option("--detour", type=float, help="Road kilometres for each great-circle kilometre.  [default: 1.3]"),
    click.option("--encoding", metavar="NAME", help="Of text that is neither UTF-8 nor UTF-16, such as cp1250."),
    click.option("--osrm", metavar="URL", help="Take road distances and times from this OSRM server."),
    click.option("--refresh-roads", is_flag=True, help="Ask the server anew, even for what is in the week's cache."),
    click.option("--distances", metavar="CSV", help="A matrix of distances, labelled with the ids. Rows are origins."),
    click.option("--durations", metavar="CSV", help="The matching matrix of minutes."),
)

# For a command that reads many days; it receives `reading`.
reading_options = option_group("reading", Reading, *_READING_OPTIONS)
# For a command that reads one day; it receives `day`.
input_options = option_group(
    "day",
    DayInput,
    click.argument("paths", metavar="INPUT", nargs=-1),
    *_READING_OPTIONS,
)
