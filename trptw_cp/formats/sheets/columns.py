"""The columns that trptw knows, and the headers by which offices know them."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property


@dataclass(frozen=True)
class Column:
    """`kind` says how cells are parsed. `synonyms` are headers separated by commas, the likeliest first."""

    name: str
    kind: str
    meaning: str
    synonyms: str = ""

    @cached_property
    def keys(self) -> list[str]:
        return [header_key(header) for header in (self.name, *self.synonyms.split(",")) if header]


def header_key(header: str) -> str:
    """A header without its case, spacing, punctuation or unit: "Shift start (hh:mm)" is "shiftstart"."""
    bare = re.sub(r"[(\[][^()\[\]]*[^\d()\[\]][)\]]\W*$", "", unicodedata.normalize("NFKC", header))
    return "".join(filter(str.isalnum, bare.casefold()))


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

TECHNICIANS = (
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
    Column("max_jobs", "count", "The most jobs in the day.", "maximum jobs,job limit,max stops,max tasks"),
    Column("capacity", "amount", "The most load in the day.", "max load,vehicle capacity"),
    Column("fixed_cost", "amount", "Paid if the technician works at all.", "day rate,daily cost"),
)
JOBS = (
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
    Column("load", "amount", "Counts against the technician's capacity.", "demand"),
    Column(
        "penalty",
        "amount",
        "The cost of outsourcing it, in units of distance. Blank: serve it if at all possible.",
        "outsourcing cost,outsource cost,penalty cost",
    ),
)
TABLES = {"technicians": TECHNICIANS, "jobs": JOBS}
# Too vague to act on, and too likely to be meant as a rule to pass over in silence.
_VAGUE_HEADERS = {
    "earliest": "start starttime from window timewindow timeslot slot appointment time",
    "latest": "end endtime finish to until deadline due",
    "break_earliest": "break breakstart lunch lunchstart",
    "break_latest": "breakend lunchend",
    "penalty": "priority",
}
REQUIRED = {"technicians": ("id", "shift_start", "shift_end"), "jobs": ("id", "duration")}


def lookalike(header: str, columns: list[Column]) -> Column | None:
    """The column that this unknown header may be meant for, as a misspelling or a vague word."""
    key = header_key(header)
    if vague := [column for column in columns if key in _VAGUE_HEADERS.get(column.name, "").split()]:
        return vague[0]

    def likeness(column: Column) -> float:
        spellings = [known for known in column.keys if len(known) > 2]
        ratios = (
            1 if sorted(key) == sorted(known) else SequenceMatcher(None, key, known).ratio() for known in spellings
        )
        return max(ratios, default=0)

    nearest = max(columns, key=likeness, default=None) if len(key) < 40 else None
    return nearest if nearest and likeness(nearest) >= 0.82 else None
