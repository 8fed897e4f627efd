"""The columns that trptw knows, and the headers by which offices know them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from trptw_cp import rules
from trptw_cp.formats.sheets.words import header_key


@dataclass(frozen=True, eq=False)
class Column:
    """`kind` says how cells are parsed. `synonyms` are headers separated by commas; `words.toml` has more.

    A column that `fills` a field, or a part of one as in "overtime.minutes", is read and written with no code of its
    own. A `basic` one is in every workbook that trptw writes, and its name and synonyms win over all other words.
    One that is `kept` also goes to the output as text.
    """

    name: str
    kind: str
    meaning: str
    synonyms: str = ""
    fills: str = ""
    basic: bool = False
    kept: bool = False

    @cached_property
    def keys(self) -> list[str]:
        return [header_key(header) for header in (self.name, *self.synonyms.split(",")) if header]


def _place(meaning: str, prefixes: str, name_prefix: str = "") -> Iterator[Column]:
    axes = (
        ("lat", "latitude", "lat,latitude", "Latitude"),
        ("lon", "longitude", "lon,longitude,lng,long", "Longitude"),
        ("x", "coordinate", "x,x coord,x coordinate,easting", "In place of latitude and longitude: x"),
        ("y", "coordinate", "y,y coord,y coordinate,northing", "In place of latitude and longitude: y"),
    )
    for name, kind, words, label in axes:
        synonyms = ",".join(prefix + word for prefix in prefixes.split(",") for word in words.split(","))
        yield Column(name_prefix + name, kind, f"{label} of {meaning}.", synonyms)


def window_columns(number: int) -> tuple[Column, Column]:
    suffix = "" if number == 1 else f"_{number}"

    def column(name: str, meaning: str, *synonyms: str) -> Column:
        numbered = [f"{word}{number}" for word in (name, *synonyms)]
        headers = [*(synonyms if number == 1 else ()), *numbered, f"window {number} {synonyms[0].split()[1]}"]
        return Column(name + suffix, "time", meaning if number == 1 else "Another window.", ",".join(headers))

    opens = ("window start", "earliest start", "earliest time", "time window start", "tw start", "window from")
    closes = ("window end", "latest start", "latest time", "time window end", "tw end", "window to")
    return (
        column("earliest", "The work starts no earlier. Blank: any time.", *opens, "ready time", "not before"),
        column("latest", "The work starts no later. Blank: any time.", *closes, "due time", "not after"),
    )


MOST_WINDOW_COLUMNS = 9

_TECHNICIANS = (
    Column("id", "text", "A name of its own.", "technician id,tech id,technician,tech,engineer,vehicle,name"),
    *_place("the start", ",start,home,depot"),
    Column("shift_start", "time", "Leaves no earlier.", "shift from,shift begin,start time,work start,start"),
    Column("shift_end", "time", "Is back no later.", "shift to,shift finish,end time,work end,end,finish"),
    Column("skills", "list", "Such as: fibre, copper", "skill,skill set,qualifications,competences"),
    *_place("the end. Blank: back to the start", "end", "end_"),
    Column("ends_at_last_job", "flag", "yes: the route ends at the last job.", "end at last job,open route"),
    Column("break_earliest", "time", "The break starts no earlier.", "break from,earliest break,lunch earliest"),
    Column("break_latest", "time", "The break starts no later.", "latest break,lunch latest"),
    Column("break_duration", "duration", "Minutes, or h:mm.", "break minutes,break length,lunch duration"),
    Column("max_jobs", "count", "The most jobs in the day.", "maximum jobs,job limit,max stops,max tasks", "max_jobs"),
    Column("capacity", "amount", "The most load in the day.", "max load,vehicle capacity", "capacity"),
    Column("fixed_cost", "amount", "Paid if the technician works at all.", "day rate,daily cost", "fixed_cost"),
)
_JOBS = (
    Column("id", "text", "A name of its own.", "job id,job,job no,job number,order id,work order,ticket,ref,name"),
    *_place("the job", ",job"),
    Column(
        "duration",
        "duration",
        "Minutes, or h:mm.",
        "duration min,duration mins,duration minutes,job duration,service time,service duration,minutes",
    ),
    *(column for number in range(1, MOST_WINDOW_COLUMNS + 1) for column in window_columns(number)),
    Column(
        "skills", "list", "The technician needs all of these.", "skill,required skills,skills required,required skill"
    ),
    Column("technicians", "list", "Only these may do it. Blank: anyone.", "technician,allowed technicians,promised to"),
    Column("load", "amount", "Counts against the technician's capacity.", "demand", "load"),
    Column(
        "penalty",
        "amount",
        "The cost of outsourcing it, in units of distance. Blank: serve it if at all possible.",
        "outsourcing cost,outsource cost,penalty cost",
        "penalty",
    ),
)


def _declared(owner: rules.Owner, basic: tuple[Column, ...]) -> Iterator[Column]:
    """The columns of the rules, but for those that have their place among the basic ones."""
    for name, kind, meaning, synonyms, field, part in rules.columns_of(owner):
        if name not in (*(column.name for column in basic), "priority"):
            yield Column(name, kind, meaning, synonyms, f"{field}.{part}" if part else field)


ADDRESS = ("address", "house_number", "postcode", "town", "country")
_EITHER_TABLE = (
    Column("place", "place", "Latitude and longitude in one cell."),
    *(Column(name, "address", "Looked up where the coordinates are blank.", kept=True) for name in ADDRESS),
    Column("date", "date", "The day that the row is for.", kept=True),
    Column("status", "status", "A row that is cancelled, completed or off is left out.", kept=True),
)
TABLES = {
    "technicians": (
        *(replace(column, basic=True) for column in _TECHNICIANS),
        Column("shift", "span", "The shift in one cell, or OFF."),
        Column("break_window", "span", "When the break may start, in one cell."),
        *_EITHER_TABLE,
        Column("end_place", "place", "Latitude and longitude of the end, in one cell."),
        Column("available", "flag", "no: the row is left out.", kept=True),
        *_declared("technician", _TECHNICIANS),
    ),
    "jobs": (
        *(replace(column, basic=True) for column in _JOBS),
        Column("window", "span", "Windows in one cell, or AM, PM or any time."),
        *_EITHER_TABLE,
        Column("closed", "flag", "yes: the row is left out.", kept=True),
        Column("priority", "priority", "A word from low to emergency, or a multiple of the penalty.", fills="priority"),
        *_declared("job", _JOBS),
    ),
}
WINDOWS = [[column.name for column in window_columns(number)] for number in range(1, MOST_WINDOW_COLUMNS + 1)]
_REQUIRED = {"technicians": ("shift_start", "shift_end"), "jobs": ("duration",)}


def missing(table: str, present: set[str]) -> list[str]:
    """The columns that a table with these still needs. An address stands for a place."""
    needed = [] if "shift" in present else list(_REQUIRED[table])
    if present & {"lat", "lon", "x", "y"} or not present & {"place", "address", "postcode", "town"}:
        needed += ["x", "y"] if present & {"x", "y"} and not present & {"lat", "lon"} else ["lat", "lon"]
    return [name for name in needed if name not in present]
