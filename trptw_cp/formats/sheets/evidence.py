"""What a column's cells say for or against a meaning, beside the rest of its table and the other table."""

import re
from collections.abc import Callable
from enum import IntEnum
from functools import cached_property
from typing import Any

from trptw_cp.formats.sheets import shapes
from trptw_cp.formats.sheets.cells import as_text, is_error
from trptw_cp.formats.sheets.columns import BY_NAME, KEYED
from trptw_cp.formats.sheets.crew import Crew, skills_in, words_in
from trptw_cp.formats.sheets.dates import date_alone
from trptw_cp.formats.sheets.headers import Strength, ideas, key_in, may_mean, readings
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.spans import length, spans
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import FLAGS, is_blank, skill_key, split_list, team
from trptw_cp.formats.sheets.words import fold, header_words

NAMING_CREW = ("technicians", "excluded", "preferred_technicians", "actual_technician")


class Fit(IntEnum):
    NO = 0
    MAY = 1  # enough for a header that names the column. The cells that do not fit are then refused one by one
    SURE = 2  # enough for a header that says little


class Evidence:
    """The `other` table is None if there is none, or if it is not yet understood."""

    def __init__(self, table: Table, other: Table | None) -> None:
        self._table, self._other = table, other
        self._crew = Crew(other if table.kind == "jobs" else None)
        self._tests: dict[str, Callable[[int, str, Fit], Fit | bool]] = {
            **dict.fromkeys(NAMING_CREW, self._crew_names),
            **dict.fromkeys(KEYED, self._keyed),
            **dict.fromkeys(("skills", "team"), self._skills),
            **dict.fromkeys(("booked_start", "booked_end"), self._booking),
            **dict.fromkeys(("first_date", "last_date"), self._limit),
            **dict.fromkeys(
                ("shift_start", "shift_end", "finish_by", "actual_start", "actual_end"),
                lambda at, _, fit: not self.are_dates(at) and fit,
            ),
            "id": self._ids,
            "date": self._date,
            "window": self._window,
            "grade": lambda at, _, fit: (not other or table.kind == "technicians" or "grade" in other.names) and fit,
            "people": self._people,
            "cancellation": self._cancellation,
            "shift": lambda at, _, fit: not shapes.must_be("time", table.sample(at)) and fit,
            "load": lambda at, _, fit: Fit.SURE if fit and other and "capacity" in other.names else fit,
            "leeway": lambda at, _, fit: not any(map(spans, table.sample(at))) and fit,
        }

    def fit(self, position: int, name: str) -> Fit:
        test = self._job_names if BY_NAME[self._table.kind][name].kind == "jobs" else self._tests.get(name)
        fit = self._shape(position, name)
        return Fit(test(position, name, fit)) if test and self._table.sample(position) else fit

    def _shape(self, position: int, name: str) -> Fit:
        kind, cells = BY_NAME[self._table.kind][name].kind, self._table.sample(position)
        fit = Fit.SURE if shapes.must_be(kind, cells) else Fit(shapes.may_be(kind, cells))
        return Fit(self._end(position, name, fit)) if kind == "time" else fit

    def are_dates(self, position: int) -> bool:
        return shapes.must_be("date", self._table.sample(position))

    def _having(self, *names: str, least: Strength = Strength.VAGUE) -> list[int]:
        """The columns that may mean one of these, by their headers and the shapes of their cells."""
        table = self._table
        return [
            at
            for at, header in enumerate(table.headers)
            for one in readings(table.kind, header)
            if one.name in names and one.strength >= least and table.sample(at)
            if self._shape(at, one.name) > (one.strength <= Strength.VAGUE)
        ]

    def _ids(self, position: int, _: str, fit: Fit) -> Fit | bool:
        """An order's number that stands twice is still the id, so that it is refused. A customer's name is not."""
        ids, said = self._table.filled(position), ideas(self._table.header(position))
        if len(set(ids)) == len(ids):
            return Fit.SURE if said & {"id", "name"} and not said & {"customer", "site"} else fit
        if self._table.kind == "technicians" or self._having("date"):  # a job that recurs keeps its id
            return fit
        return 3 * len(set(ids)) > 2 * len(ids) and bool(said & {"order", "id"}) and not said & {"customer", "site"}

    def _crew_names(self, position: int, name: str, fit: Fit) -> Fit | bool:
        if not self._other:
            return fit
        cells = self._table.sample(position)
        if shapes.mostly(cells, self._crew.is_named) and not shapes.mostly(cells, shapes.is_number):
            return Fit.SURE
        return any(self._crew.is_named(cell) or is_error(cell) for cell in set(cells))

    def _job_names(self, position: int, name: str, fit: Fit) -> Fit | bool:
        """ "After" may hold times as well. Whatever else it holds is taken for jobs, so that a wrong id is refused."""
        cells = self._table.sample(position)
        if may_mean("jobs", self._table.header(position), "id"):
            return False
        if shapes.mostly(cells, lambda cell: any(tidy(n) in self._job_ids for n in (as_text(cell), *split_list(cell)))):
            return Fit.MAY if shapes.mostly(cells, lambda cell: re.fullmatch(r"\d\d?", str(cell))) else Fit.SURE
        if may_mean("jobs", self._table.header(position), "earliest", "latest"):
            return not shapes.may_be("time", cells)
        return not shapes.mostly(cells, lambda cell: tidy(cell) in FLAGS or self._crew.is_named(cell))

    @cached_property
    def _job_ids(self) -> set[str]:
        return {tidy(as_text(cell)) for at in self._having("id") for cell in set(self._table.filled(at))}

    @cached_property
    def _other_skills(self) -> set[str]:
        return skills_in(self._other) if self._other else set()

    def _skills(self, position: int, name: str, fit: Fit) -> Fit | bool:
        """A job's must all be held. A technician may hold others too."""
        table, other, cells = self._table, self._other, self._table.sample(position)
        if shapes.mostly(cells, shapes.is_flag):
            return False
        own = {skill_key(skill) for cell in set(cells) for person in team(cell) for skill in person}
        known = self._other_skills
        if name == "team":
            header = table.header(position)
            if "skill" in ideas(header):  # "Technician skills" are one person's, and "Skill of person 2" is not
                is_each = re.search(r"\d|each|per|team", header, re.IGNORECASE)
                return bool(is_each and (self._having("people") or re.search(r"(?i)person\W*\d", header)))
            return (own <= known or all(";" in str(c) for c in cells)) and not any(map(self._crew.is_named, cells))
        if shapes.mostly(cells, shapes.is_number):
            return bool(own & known) or not (other and "grade" in other.names and table.kind == "jobs")
        if (
            other and not known and (len(own) > 1 or ideas(table.header(position)))
        ):  # both may be under a header that says little
            known = words_in(other, *(at for at in other.unused if at not in other.notes and _is_open(other, at)))
        is_shared = (
            own <= known if table.kind == "jobs" else bool(known) and 2 * len(own & known) >= min(len(own), len(known))
        )
        return Fit.SURE if own and is_shared else fit

    def _keyed(self, position: int, name: str, fit: Fit) -> Fit | bool:
        """The kind, the technician or the skill in the header must be one that the other table has."""
        header, other = self._table.header(position), self._other
        key = fold(key_in(header, name))
        if not fit or not key or not other or header.startswith(f"{KEYED[name]}: "):
            return bool(fit and key) and header.startswith(f"{KEYED[name]}: ") and Fit.SURE
        if name in ("duration_for", "setup_for"):
            return Fit.SURE if self._crew.identifier(key_in(header, name)) else Fit.NO
        twin = {"load_of_kind": "capacity_of_kind", "capacity_of_kind": "load_of_kind"}.get(name, name)
        kind = BY_NAME[other.kind][twin].kind
        twins = (at for at, label in enumerate(other.headers) if fold(key_in(label, twin)) == key)
        is_shared = any(shapes.may_be(kind, other.sample(at)) for at in twins)
        if name == "has_skill":
            is_shared = (is_shared and not ideas(key)) or key in map(fold, self._other_skills)
        return Fit.SURE if is_shared else Fit.NO

    def _people(self, position: int, _: str, fit: Fit) -> Fit | bool:
        """ "No. of engineers" and "Engineers" count them, and "Engineer no." names one."""
        last, cells = header_words(self._table.header(position))[-1], self._table.sample(position)
        if "id" in ideas(last) or not shapes.mostly(cells, lambda cell: re.fullmatch(r"\d\d?(\.0)?", tidy(cell))):
            return False
        return Fit.SURE if last.endswith(("s", "staff")) and not any(map(self._crew.is_named, cells)) else fit

    def _cancellation(self, position: int, _: str, fit: Fit) -> Fit:
        """What every row has, or what may be a count or a no, is no cancellation."""
        cells = self._table.filled(position)
        is_void = any(tidy(cell) in FLAGS or shapes.is_number(cell) for cell in self._table.sample(position))
        return Fit.NO if is_void or sum(not is_blank(c, "") for c in cells) == len(self._table.rows) else Fit.SURE

    def _end(self, position: int, _: str, fit: Fit) -> Fit | bool:
        """Under "Start", 8.30 is a time. Under "SLA", 8 is a number of hours."""
        header, cells = self._table.header(position), self._table.sample(position)
        if shapes.mostly(cells, shapes.is_number) and "sla" in header_words(header):
            return False
        is_clock = shapes.mostly(cells, lambda cell: re.fullmatch(r"([01]?\d|2[0-4])(\.?[0-5]\d)?", str(cell)))
        return Fit.SURE if is_clock and ideas(header) & {"start", "end", "period"} else fit

    def is_instead(self, position: int) -> bool:
        """Whether it is filled only in rows that no other column gives a window, as a promised time may be."""
        others = set(self._having("earliest", "latest", least=Strength.PLAIN)) - {position}
        others = {at for at in others if not self.are_dates(at)}
        return len(others) > 2 and sum(bool(self._table.pairs(position, at)) for at in others) < 2

    def _window(self, position: int, _: str, fit: Fit) -> Fit | bool:
        """Single times are appointments, if they are no durations."""
        cells = self._table.sample(position)
        is_timed = shapes.must_be("time", cells) and set(self._having("duration")) - {position}
        return Fit.SURE if is_timed and "time" in ideas(self._table.header(position)) else fit

    def _date(self, position: int, _: str, fit: Fit) -> Fit | bool:
        """A start date with another date as its end is only the first of several."""
        ends = [at for at, header in enumerate(self._table.headers) if {"end", "date"} <= ideas(header)]
        if "start" in ideas(self._table.header(position)):
            pairs = (pair for at in ends if self.are_dates(at) for pair in self._table.pairs(position, at))
            return all(date_alone(first) == date_alone(last) for first, last in pairs) and fit
        return fit

    def _limit(self, position: int, _: str, fit: Fit) -> Fit:
        return Fit.SURE if self.are_dates(position) else min(fit, Fit.MAY)

    def _booking(self, position: int, name: str, fit: Fit) -> Fit | bool:
        """A start and an end are the visit itself if no duration says otherwise. If one does, they are a window."""
        starts, ends = (
            [at for at in self._having(end) if not self.are_dates(at)] for end in ("booked_start", "booked_end")
        )
        if not starts or position not in (*starts, *ends):
            return False
        durations = self._having("duration")
        if ends and not durations:
            return fit
        leeways = [at for at in self._having("leeway") if self.fit(at, "leeway")]
        others = set(self._having("window", "earliest", least=Strength.PLAIN)) - {*starts, *leeways}
        if any(not self.are_dates(at) for at in others):
            return False
        if ends:
            rows = self._table.pairs(starts[0], ends[0], durations[0])
            return bool(rows) and all(_lasts(*cells) for cells in rows) and fit
        said = ideas(self._table.header(position))
        return (
            bool(leeways or ("start" in said and (said & {"planned", "appointment"} or self._having("date")))) and fit
        )


def _is_open(table: Table, position: int) -> bool:
    """Whether the header leaves it open that the column holds skills."""
    header = table.header(position)
    return not ideas(header) - {"filler"} or may_mean(table.kind, header, "skills")


def _lasts(start: Any, end: Any, duration: Any) -> bool:
    minutes, number = length(start, end), re.match(r"\d+(?:[.,]\d+)?", tidy(duration))
    stated = [length("0:00", duration), *(float(number[0].replace(",", ".")) * unit for unit in (1, 60) if number)]
    return minutes is not None and any(own is not None and abs(own - minutes) < 0.5 for own in stated)
