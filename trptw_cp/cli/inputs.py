"""The options that say which day to read, and how."""

import os
from dataclasses import dataclass
from typing import Any

import click

import trptw_cp as trptw
from trptw_cp.cli.options import option_group
from trptw_cp.cli.roads import geocoder_with_progress, osrm_with_progress

_PLACES = "trptw-places.csv"


@dataclass(frozen=True)
class Reading:
    """How to read any day. `keywords` gives it to `trptw_cp.read`."""

    windows_bound_finish: bool = False
    speed: float | None = None
    detour: float | None = None
    encoding: str | None = None
    osrm: str | None = None
    refresh_roads: bool = False
    distances: str | None = None
    durations: str | None = None
    column: tuple[str, ...] = ()
    columns: str | None = None
    sheets: tuple[str, ...] = ()
    date: str | None = None
    am: str | None = None
    pm: str | None = None
    geocoder: str | None = None
    geocoder_rate: float = 1
    places: str | None = None
    week: bool = False
    zone: str | None = None
    strict: bool = False

    def keywords(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in Reading.__dataclass_fields__}
        url, refresh = given.pop("osrm"), given.pop("refresh_roads")
        rate = given.pop("geocoder_rate")
        del given["column"]
        return given | {
            "roads": None if url is None else osrm_with_progress(url, refresh),
            "columns": self._column_map(),
            "geocoder": None if self.geocoder is None else geocoder_with_progress(self.geocoder, rate, refresh),
        }

    def _column_map(self) -> list[str]:
        """The flags come after the file's lines, and so win."""
        from trptw_cp.formats.sheets.options import saved_map

        return [*(() if self.columns is None else saved_map(self.columns, self.encoding)), *self.column]


@dataclass(frozen=True)
class DayInput(Reading):
    """One day's files, and how to read them."""

    paths: tuple[str, ...] = ()
    technicians: str | None = None
    jobs: str | None = None

    def __post_init__(self) -> None:
        if len(self.paths) > 1:
            raise click.UsageError(f"Give one INPUT, not {len(self.paths)}. A file to write goes after -o.")
        if [self.technicians, self.jobs].count(None) != (2 if self.paths else 0):
            then = ", and then PLAN" if "plan_path" in click.get_current_context().params else ""
            raise click.UsageError(f"Give either INPUT, or both --technicians and --jobs{then}.")
        if self.geocoder is not None and self.places is None:
            object.__setattr__(self, "places", _PLACES)

    @property
    def files(self) -> list[str]:
        """Every file that is read, and so must not be written."""
        from trptw_cp.formats.sheets import SheetOptions, table_files

        options = SheetOptions(self.encoding, self._column_map(), self.sheets)
        tables = [str(file) for path in self.paths if os.path.isdir(path) for file in table_files(path, options)]
        others = (self.technicians, self.jobs, self.distances, self.durations, self.columns, self.places)
        return [*self.paths, *tables, *filter(None, others)]

    def read(self) -> "trptw.Instance":
        return trptw.read(*self.paths, technicians=self.technicians, jobs=self.jobs, **self.keywords())


_READING_OPTIONS = (
    click.option("--windows-bound-finish", is_flag=True, help="The work must be over when its window closes."),
    click.option("--speed", type=float, help="Distance units an hour.  [default: the file's, or 40]"),
    click.option("--detour", type=float, help="Road kilometres for each great-circle kilometre.  [default: 1.3]"),
    click.option("--encoding", metavar="NAME", help="Of text that is neither UTF-8 nor UTF-16, such as cp1250."),
    click.option("--osrm", metavar="URL", help="Take road distances and times from this OSRM server."),
    click.option(
        "--refresh-roads", is_flag=True, help="Ask the road server and the geocoder anew, for what is cached."
    ),
    click.option("--distances", metavar="CSV", help="A matrix of distances, labelled with the ids. Rows are origins."),
    click.option("--durations", metavar="CSV", help="The matching matrix of minutes."),
    click.option("--column", metavar="HEADER=NAME", multiple=True, help="What a header means. May be repeated."),
    click.option("--columns", metavar="FILE", help="A saved map of headers, as `trptw inspect -o FILE` writes."),
    click.option(
        "--sheet", "sheets", metavar="TITLE", multiple=True, help="The sheet to read, where several would do."
    ),
    click.option("--date", metavar="YYYY-MM-DD", help="The day to plan, where the rows are for several."),
    click.option("--week", is_flag=True, help="Plan all the rows' dates together, or the seven days from --date."),
    click.option("--strict", is_flag=True, help="Refuse a spreadsheet if there is any doubt about a column."),
    click.option("--zone", metavar="NAME", help="The day's time zone, such as Europe/Paris."),
    click.option("--am", metavar="HOURS", help="What AM means as a window.  [default: 08:00-12:00]"),
    click.option("--pm", metavar="HOURS", help="What PM means as a window.  [default: 12:00-17:00]"),
    click.option("--geocoder", metavar="URL", help="Look up addresses without coordinates on this Nominatim server."),
    click.option("--geocoder-rate", type=float, metavar="N", default=1, help="Its requests a second.  [default: 1]"),
    click.option("--places", metavar="CSV", help=f"Addresses' coordinates, to correct.  [with --geocoder: {_PLACES}]"),
)

# For a command that reads many days; it receives `reading`.
reading_options = option_group("reading", Reading, *_READING_OPTIONS)
# For a command that reads one day; it receives `day`.
input_options = option_group(
    "day",
    DayInput,
    click.argument("paths", metavar="INPUT", nargs=-1),
    click.option("--technicians", metavar="FILE", help="With --jobs, the two tables in place of INPUT."),
    click.option("--jobs", metavar="FILE", help="A CSV file or a workbook, as for --technicians."),
    *_READING_OPTIONS,
)
