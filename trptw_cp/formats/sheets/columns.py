"""The columns that trptw knows, and the headers by which offices know them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from trptw_cp import rules
from trptw_cp.basics.units import MOST_BREAKS
from trptw_cp.formats.sheets.weekdays import WEEKDAYS
from trptw_cp.formats.sheets.words import value_words


@dataclass(frozen=True, eq=False)
class Column:
    """`kind` says how cells are parsed. `synonyms` are headers separated by commas; `headers.toml` has the rest.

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


def _numbered(columns: tuple[Column, ...], most: int) -> list[tuple[Column, ...]]:
    """Further sets of these columns, known as "break_duration_2" or as "break 2 duration"."""

    def numbered(column: Column, number: int) -> Column:
        inside = column.name.replace("_", f" {number} ", 1) if "_" in column.name else ""
        return Column(f"{column.name}_{number}", column.kind, f'As "{column.name}", for another.', inside)

    return [tuple(numbered(column, number) for column in columns) for number in range(2, most + 1)]


_BREAK_WINDOW = Column("break_window", "span", "When the break may start, in one cell.")
_BREAK_HOURS = (
    Column("break_start", "time", "The break is from this time."),
    Column("break_end", "time", "The break is over by this time."),
    Column("break_hours", "span", "The break from its start to its end, in one cell."),
)
_BREAK = (*(column for column in _TECHNICIANS if column.name.startswith("break_")), _BREAK_WINDOW, *_BREAK_HOURS)
_MORE_BREAKS = _numbered(_BREAK, MOST_BREAKS)
BREAK_SETS = [[column.name for column in columns] for columns in (_BREAK, *_MORE_BREAKS)]

_LINK = (
    Column("after", "jobs", "It starts after these jobs, and is done only if they are."),
    Column("least_lag", "lag", "The least minutes between the two. Blank: 0. any: no limit."),
    Column("most_lag", "lag", "The most minutes between the two. Blank: no limit."),
    Column("lag_from", "choice", "The lag counts from the end or the start of the first. Blank: end."),
    Column("link_served", "choice", "in_order, together (both or neither) or independently. Blank: in_order."),
)
_LINKS = (_LINK, *_numbered(_LINK, 9))
LINK_SETS = [[column.name for column in columns] for columns in _LINKS]
PERSON_LINKS: dict[str, Literal["same", "different"]] = {
    "same_technician_as": "same",
    "different_technician_from": "different",
}
# Each may be there many times, with a kind or a technician in its header beside a word for the plain column.
KEYED = {"load_of_kind": "load", "capacity_of_kind": "capacity", "duration_for": "duration", "setup_for": "setup"}
KEYED |= {"has_skill": "skill"}
# Each may be there several times, as "Skill 1" and "Skill 2".
ADDING_UP = ("skills", "team", "technicians", "excluded")
# Each of these says nothing without the other.
COMPANIONS = {
    "preferred_technicians": "preferred_cost",
    "preferred_cost": "preferred_technicians",
    "workload_minutes": "workload_cost_per_hour",
    "workload_cost_per_hour": "workload_minutes",
    "overtime_cost_per_hour": "overtime_minutes",
}

ADDRESS = ("address", "house_number", "postcode", "town", "country")
_EITHER_TABLE = (
    Column("place", "place", "Latitude and longitude in one cell."),
    *(Column(name, "address", "Looked up where the coordinates are blank.", kept=True) for name in ADDRESS),
    Column("date", "date", "The day that the row is for.", kept=True),
    Column("days", "weekdays", "The days of the week that the row is for, such as Mon-Fri.", kept=True),
    Column("status", "status", "A row that is cancelled, completed or off is left out.", kept=True),
    Column("closed", "flag", "yes: the row is left out.", kept=True),
    Column("grade", "grade", "A level. A technician may do the jobs of their own level, and of those below."),
    Column("has_skill", "flag", "yes: the skill in the header is held, or needed."),
    Column("zone", "zone", "The time zone of the row's clock, such as Europe/Paris."),
)
TABLES = {
    "technicians": (
        *(replace(column, basic=True) for column in _TECHNICIANS),
        Column("shift", "span", "The shift in one cell, or OFF."),
        _BREAK_WINDOW,
        *_BREAK_HOURS,
        *_EITHER_TABLE,
        Column("end_place", "place", "Latitude and longitude of the end, in one cell."),
        Column("available", "flag", "no: the row is left out.", kept=True),
        *_declared("technician", _TECHNICIANS),
        *(
            Column(
                name,
                "rota",
                "That day's hours, or yes for the usual ones, or OFF.",
                ",".join(sorted(value_words(name))),
            )
            for name in WEEKDAYS
        ),
        *(
            Column(f"{name}_{end}", "time", f"The {end} of that day's shift.")
            for name in WEEKDAYS
            for end in ("start", "end")
        ),
        Column("days_off", "days_off", "Days of the week, dates or ranges of dates on which the row is not worked."),
        Column("leave_start", "date", "The first date of a leave."),
        Column("leave_end", "date", "The last date of that leave."),
        Column("shift_number", "count", "Rows with one id are one person's shifts."),
        *(column for columns in _MORE_BREAKS for column in columns),
        Column("capacity_of_kind", "amount", "The most load of the kind in the header."),
        Column("profile", "text", "A name for a way to travel, which has one speed."),
        Column("speed", "amount", "Distance units an hour. Blank: the profile's, or the usual one."),
    ),
    "jobs": (
        *(replace(column, basic=True) for column in _JOBS),
        Column("window", "span", "Windows in one cell, or AM, PM or any time."),
        *_EITHER_TABLE,
        Column("first_date", "time", "The work starts no earlier, whatever its windows."),
        Column("last_date", "time", "The work starts no later, whatever its windows."),
        Column("finish_by", "time", "The work is over by then."),
        Column("booked_start", "time", "The work starts at this time, or within its leeway."),
        Column("booked_end", "time", "With the booked start, it gives the duration."),
        Column("leeway", "duration", "How long after the booked start the work may start."),
        Column("leeway_around", "duration", "How long before or after the booked start the work may start."),
        Column("duration_unit", "unit", "The unit of the row's duration: hours, minutes or seconds."),
        Column("excluded", "list", "These technicians may not do it."),
        Column("team", "team", "The skills of each of its people, such as: gas + ladder; anyone"),
        Column("cancellation", "text", "A reason, a code or a date. A row that has one is left out.", kept=True),
        Column("two_people", "flag", "yes: it takes two people."),
        Column("urgent", "flag", "yes: its priority is urgent."),
        Column("actual_start", "time", "When the work really began."),
        Column("actual_end", "time", "When the work really ended."),
        Column("actual_left", "time", "When the technician really set off for it."),
        Column("actual_technician", "text", "Who really did it."),
        Column("actual_outcome", "status", "done, or not done."),
        Column("asap", "flag", "yes: it is wanted as soon as possible."),
        Column("priority", "priority", "A word from low to emergency, or a multiple of the penalty.", fills="priority"),
        *_declared("job", _JOBS),
        *(column for columns in _LINKS for column in columns),
        Column("before", "jobs", "These jobs start after it, and are done only if it is."),
        Column("with", "jobs", "It starts at the same moment as these jobs. All are done, or none."),
        Column("same_technician_as", "jobs", "It shares a person with each of these jobs."),
        Column("different_technician_from", "jobs", "It shares nobody with these jobs."),
        Column("load_of_kind", "amount", "The load of the kind in the header."),
        Column("duration_for", "duration", "The duration for the technician in the header."),
        Column("setup_for", "duration", "The setup for the technician in the header."),
    ),
}
WINDOWS = [[column.name for column in window_columns(number)] for number in range(1, MOST_WINDOW_COLUMNS + 1)]
BY_NAME = {kind: {column.name: column for column in columns} for kind, columns in TABLES.items()}
_REQUIRED = {"technicians": ("shift_start", "shift_end"), "jobs": ("duration",)}


def missing(table: str, present: set[str]) -> list[str]:
    """The columns that a table with these still needs. An address stands for a place."""
    needed = (
        []
        if present & {"shift", "booked_end", *WEEKDAYS, *(f"{day}_start" for day in WEEKDAYS)}
        else list(_REQUIRED[table])
    )
    if present & {"lat", "lon", "x", "y"} or not present & {"place", "address", "postcode", "town"}:
        needed += ["x", "y"] if present & {"x", "y"} and not present & {"lat", "lon"} else ["lat", "lon"]
    return [name for name in needed if name not in present]
