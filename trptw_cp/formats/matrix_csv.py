"""Travel matrices from two tables. Rows are origins; the first row and the first column name the places."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cache
from itertools import dropwhile
from typing import Any

import numpy as np

from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.basics.fields import FieldError, shown
from trptw_cp.basics.units import LONGEST_LEG
from trptw_cp.formats.sheets.cells import Grid
from trptw_cp.formats.sheets.grids import grids
from trptw_cp.formats.sheets.numbers import Numbers, tidy
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.model.instance import Instance
from trptw_cp.model.travel import Travel
from trptw_cp.roads.matrices import Spot, spots_of, with_matrices
from trptw_cp.rules.setup import site_of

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
    spots = sorted(spots_of(instance), key=lambda spot: spot.key != "place")
    wanted = _wanted(spots, {job.id for job in instance.jobs})
    matrices = [_Table(Source(path, encoding)).matrix(wanted) for path in (distances, durations)]
    travel = Travel(distances=matrices[0], durations=matrices[1])
    return with_matrices(instance, travel, _rows(instance, spots, matrices))


def _wanted(spots: list[Spot], jobs: set[str]) -> list[_Wanted]:
    """A technician's spot may also go by the labels of an earlier one of theirs at the same place."""
    wanted, earlier = [], dict[Hashable, tuple[str, ...]]()
    for spot in spots:
        if spot.key == "place":
            wanted.append(_Wanted(spot.owner, (spot.id,)))
            continue
        is_home = spot.key == "start" and not spot.shift
        label = f"{spot.id} shift {spot.shift} {spot.key}" if spot.shift else f"{spot.id} {spot.key}"
        others = (spot.id,) if is_home and spot.id not in jobs else earlier.get((spot.id, spot.place), ())
        earlier.setdefault((spot.id, spot.place), (label, *others))
        of_shift = f"shift {spot.shift} of " if spot.shift else ""
        wanted.append(_Wanted(spot.owner if is_home else f"the {spot.key} of {of_shift}{spot.owner}", (label, *others)))
    return wanted


def _rows(instance: Instance, spots: list[Spot], matrices: list[np.ndarray]) -> dict[Spot, int]:
    """Each spot has its own row. But a setup is saved only within a row, so those at one place share theirs."""
    rows = {spot: row for row, spot in enumerate(spots)}
    with_setup = {site_of(job.place): row for row, job in enumerate(instance.jobs) if job.setup or job.setups}
    apart = []
    for spot, row in rows.items():
        if spot.key != "end" and (other := with_setup.get(site_of(spot.place), row)) != row:
            if all(np.array_equal(m[row], m[other]) and np.array_equal(m[:, row], m[:, other]) for m in matrices):
                rows[spot] = other
            else:
                apart.append(f"{spot.owner} and {spots[other].owner}")
    if apart:
        pairs = apart[0] + (f", and {len(apart) - 1} more pairs" if apart[1:] else "")
        warnings.warn(f"no setup is saved between {pairs}: they share a place, but not their legs.", stacklevel=5)
    return rows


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
