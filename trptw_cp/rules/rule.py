"""What a rule is made of."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import Cleaner
from trptw_cp.rules.subjects import Day, Job, Roster, Technician

Owner = Literal["technician", "job", "day"]
Scope = Literal["route", "person", "plan"]


@dataclass(frozen=True)
class Kind:
    """A kind of value: how it is validated, its JSON Schema, and how a cell holds it or each of its `parts`."""

    clean: Cleaner
    schema: Mapping[str, Any]
    cell: str = ""
    parts: Mapping[str, "Kind"] = field(default_factory=dict)


class Column(NamedTuple):
    name: str
    kind: str
    meaning: str
    synonyms: str  # English headers, separated by commas
    field: str
    part: str  # the key inside the field, if it has several


@dataclass(frozen=True)
class Field:
    """A key of the JSON and a field of the class, which gives its default.

    With `words`, it is a spreadsheet column too, or a column `name_part` for each part that has words.
    """

    owner: Owner
    name: str
    kind: Kind
    meaning: str
    words: str | Mapping[str, str] | None = None

    def columns(self) -> Iterator[Column]:
        if isinstance(self.words, str):
            yield Column(self.name, self.kind.cell, self.meaning, self.words, self.name, "")
        elif self.words:
            for part, words in self.words.items():
                yield Column(f"{self.name}_{part}", self.kind.parts[part].cell, self.meaning, words, self.name, part)


class Table(NamedTuple):
    """What a rule compiles to: integers, in thousandths of the user's units unless they are counts.

    A table that `Problem` names is read by every engine. Any other goes to `evaluate_route`, as a field of the shift's
    or the job's record if it has one dimension, and makes the day a rich one once it differs from `neutral`.
    A "pair" table has a row for each shift, or one for them all. Tables of one name add up.
    """

    name: str
    axis: Literal["shift", "job", "pair", "link"]
    quantity: Literal["time", "cost", "distance", "per_hour", "per_distance", "count"]
    values: Callable[[Roster], Any]
    neutral: int | None = None


class Trip(Protocol):
    """One route as the checker sees it, in thousandths."""

    hour: int  # in the day's time units
    distance: int
    driving: int
    durations: list[int]
    on_site: int  # with any visit that did not finish its job
    calendar: Calendar

    @property
    def technician(self) -> Technician: ...
    @property
    def jobs(self) -> Sequence[Job]: ...


class Hours(NamedTuple):
    """What a timetable makes of a route, in thousandths."""

    starts: Sequence[int]
    working: int
    day_ends: int


def _nothing(*_: Any) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Rule:
    """`name` is how an engine declares or refuses it. A rule that is `compiled_away` needs no engine to know of it.

    Its `scope` is what one must see to judge it. Where that is more than a route, it names the jobs that it `ties`:
    their routes are timed together, and a day is cut into parts only between them.
    """

    name: str
    fields: Sequence[Field] = ()
    faults: Callable[[Roster], Iterable[Fault]] = _nothing
    most_cost: Callable[[Roster], float] = lambda roster: 0  # what it can add to any plan
    tables: Sequence[Table] = ()
    scope: Scope = "route"
    ties: Callable[[Day], Iterable[str]] = _nothing
    compiled_away: bool = False
    in_force: Callable[[Any], Any] | None = None  # of a `Problem`; by default, whether a table is not neutral
    # The checker's part. A violation is a code and its words; a charge is a part of the cost and its amount.
    violations: Callable[[Trip], Iterable[tuple[str, str]]] = _nothing
    timed_violations: Callable[[Trip, Hours], Iterable[tuple[str, str]]] = _nothing
    charges: Callable[[Trip], Iterable[tuple[str, Fraction]]] = _nothing
    timed_charges: Callable[[Trip, Hours], Iterable[tuple[str, Fraction]]] = _nothing
    # Replanning's part: the technician's fields that this beginning of a route uses up, and what is left of each.
    left_over: Callable[[Trip, Hours], Iterable[tuple[str, Any]]] = _nothing
