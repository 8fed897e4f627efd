"""Travel matrices from two tables. Rows are origins; the first row and the first column name the places."""

from dataclasses import dataclass
from functools import cache
from itertools import dropwhile
from typing import Any

import numpy as np

from trptw_cp.formats.sheets.cells import Grid
from trptw_cp.formats.sheets.grids import grids
from trptw_cp.formats.sheets.numbers import Numbers, tidy
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.model.errors import Fault, InputError, raise_faults
from trptw_cp.model.fields import FieldError, shown
from trptw_cp.model.instance import Instance
from trptw_cp.model.place import Place
from trptw_cp.model.travel import Travel
from trptw_cp.model.units import LONGEST_LEG
from trptw_cp.roads.matrices import with_matrices

_NO_ROAD = ("-", "null", "inf")
_MOST_FAULTS = 20
_ROWS_SAMPLED = 30  # for the decimal mark


@dataclass(frozen=True)
class _Wanted:
    """A place of the day, and the labels that may stand for it, the most telling first."""

    owner: str
    labels: tuple[str, ...]


def with_matrix_files(instance: Instance, distances: FilePath, durations: FilePath, encoding: str | None) -> Instance:
    """The day on these matrices. Places that only the files have are ignored."""
    jobs = {job.id for job in instance.jobs}
    wanted = [_Wanted(f'job "{job.id}"', (job.id,)) for job in instance.jobs]
    crew: list[tuple[int | None, int | None]] = []
    for technician in instance.technicians:
        name, start = technician.id, len(wanted)
        wanted.append(_Wanted(f'technician "{name}"', (f"{name} start",) + (() if name in jobs else (name,))))
        if isinstance(technician.end, Place):
            at_start = wanted[start].labels if technician.end == technician.start else ()
            wanted.append(_Wanted(f'the end of technician "{name}"', (f"{name} end", *at_start)))
        crew.append((start, len(wanted) - 1))
    matrices = [_Table(Source(path, encoding)).matrix(wanted) for path in (distances, durations)]
    return with_matrices(instance, Travel(distances=matrices[0], durations=matrices[1]), crew, range(len(jobs)))


class _Table:
    def __init__(self, source: Source) -> None:
        self._grid = grid = max(grids(source), key=_squareness)
        raise_faults(grid.faults)
        width = max((len(cells) for _, cells in grid.rows), default=0)
        rows = list(dropwhile(lambda row: len(row[1]) <= max(1, width // 2), grid.rows))  # titles
        if not rows:
            raise source.error("this is no matrix. Name the places in the first row and in the first column.")
        self._header, self._body = rows[0][1], rows[1:]
        sample = {cell for _, cells in self._body[:_ROWS_SAMPLED] for cell in cells[1:]}
        self._numbers = Numbers(grid.delimiter, (("amount", cell) for cell in sample))

    def matrix(self, wanted: list[_Wanted]) -> np.ndarray:
        columns = [position + 1 for position in self._positions("column", self._header[1:], wanted)]
        rows = self._positions("row", [cells[0] for _, cells in self._body], wanted)
        matrix, faults, leg = np.zeros((len(wanted), len(wanted))), [], cache(self._leg)
        for row, (number, cells) in enumerate(self._body[row] for row in rows):
            location = f"{self._grid.location}, row {number}"
            if len(cells) > len(self._header):
                raise InputError(Fault("it has more cells than the header. Quote a decimal comma.", location=location))
            for column, position in enumerate(columns):
                cell = cells[position] if position < len(cells) else ""
                try:
                    stays = position == columns[row] and tidy(cell) in ("", *_NO_ROAD)
                    matrix[row, column] = 0 if stays else leg(cell)
                except FieldError as error:
                    faults.append(Fault(str(error), location=f"{location}, column {shown(self._header[position])}"))
            if len(faults) > _MOST_FAULTS:
                break
        raise_faults(faults)
        return matrix

    def _leg(self, cell: Any) -> float:
        if cell == "":
            raise FieldError('it is empty. Give the number, or "-" for an impossible leg.')
        number = np.inf if tidy(cell) in _NO_ROAD else self._numbers.number(cell)
        if number < 0 or LONGEST_LEG < number < np.inf:
            raise FieldError(f'{number} is not from 0 to {LONGEST_LEG:,}. Write "-" for an impossible leg.')
        return number

    def _positions(self, kind: str, labels: list[Any], wanted: list[_Wanted]) -> list[int]:
        positions: dict[str, int] = {}
        for position, label in enumerate(map(str, labels)):
            if label and positions.setdefault(label, position) != position:
                mend = 'Label each place once; a technician who shares a job\'s id is "ID start".'
                raise InputError(
                    Fault(f"two {kind}s are labelled {shown(label)}. {mend}", location=self._grid.location)
                )
        names = {label for place in wanted for label in place.labels}
        # Letter case and the spelling of accents count only where they tell two places apart.
        key = tidy if all(len(set(map(tidy, group))) == len(group) for group in (names, positions)) else str
        known = {key(label): position for label, position in positions.items()}
        found = [next((known[name] for name in map(key, place.labels) if name in known), -1) for place in wanted]
        raise_faults(
            Fault(f"no {kind} is for {place.owner}. Label one {shown(place.labels[-1])}.", location=self._grid.location)
            for place, position in zip(wanted, found, strict=True)
            if position < 0
        )
        return found


def _squareness(grid: Grid) -> int:
    """Only the right delimiter splits the header as well as the rows."""
    return sum(len(cells) > 1 for _, cells in grid.rows)
