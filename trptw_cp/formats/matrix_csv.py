"""Travel matrices from two CSV files. Rows are origins; the first row and the first column name the places."""

import csv
import io
from dataclasses import dataclass

import numpy as np

from trptw_cp.formats.source import FilePath, Source
from trptw_cp.model.errors import Fault, InputError, raise_faults
from trptw_cp.model.fields import shown
from trptw_cp.model.instance import Instance
from trptw_cp.model.place import Place
from trptw_cp.model.roads import with_matrices
from trptw_cp.model.travel import Travel
from trptw_cp.model.units import LONGEST_LEG

_NO_ROAD = ("", "-", "null", "inf", "nan", "na", "n/a")
_MOST_FAULTS = 20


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
        self._source = source
        try:
            self._rows = max((_rows(source.text, delimiter) for delimiter in "\t;,"), key=_squareness)
        except csv.Error as error:
            raise source.error(f"this is not CSV: {error}.") from None
        width = max((len(cells) for _, cells in self._rows), default=0)
        while self._rows and sum(map(bool, self._rows[0][1][1:])) < min(2, width - 1):
            del self._rows[0]  # a title above the header
        if not self._rows:
            raise source.error("this is no matrix. Name the places in the first row and in the first column.")

    def matrix(self, wanted: list[_Wanted]) -> np.ndarray:
        (_, header), *body = self._rows
        columns = self._positions("column", header[1:], wanted)
        rows = [body[row] for row in self._positions("row", [cells[0] for _, cells in body], wanted)]
        matrix, faults = np.zeros((len(wanted), len(wanted))), []
        for row, (line, cells) in enumerate(rows):
            if len(cells) <= max(columns) + 1 or any(cells[len(header) :]):
                message = f"the row has {len(cells)} cells, but the header has {len(header)}. Make them equal."
                raise self._source.error(message, line)
            for column, position in enumerate(columns):
                text = cells[position + 1]
                try:
                    matrix[row, column] = 0 if row == column and text.lower() in _NO_ROAD else _number(text)
                except ValueError as error:
                    where = f"{self._source.line(line)}, column {shown(header[position + 1])}"
                    faults.append(Fault(f"{shown(text)} {error}", location=where))
            if len(faults) > _MOST_FAULTS:
                break
        raise_faults(faults)
        return matrix

    def _positions(self, kind: str, labels: list[str], wanted: list[_Wanted]) -> list[int]:
        positions: dict[str, int] = {}
        for position, label in enumerate(labels):
            if label and positions.setdefault(label, position) != position:
                mend = 'Label each place once; a technician who shares a job\'s id is "ID start".'
                raise self._source.error(f"there are two {kind}s labelled {shown(label)}. {mend}")
        found = [next((positions[label] for label in place.labels if label in positions), -1) for place in wanted]
        if missing := [place for place, position in zip(wanted, found, strict=True) if position < 0]:
            messages = (
                f"no {kind} is for {place.owner}. Add one labelled {shown(place.labels[-1])}." for place in missing
            )
            raise InputError(Fault(message, location=self._source.name) for message in messages)
        return found


def _rows(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    return [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("sep=")]


def _squareness(rows: list[tuple[int, list[str]]]) -> int:
    """Only the right delimiter splits the header as well as the rows."""
    widths = [len(cells) for _, cells in rows]
    return widths.count(max(widths)) if rows and max(widths) > 1 else 0


def _number(text: str) -> float:
    if text.lower() in _NO_ROAD:
        return np.inf
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        raise ValueError("is not a number. Write it like 12.5, or leave it empty for an impossible leg.") from None
    if not 0 <= number <= LONGEST_LEG:
        raise ValueError(f"is not from 0 to {LONGEST_LEG:,}. Leave it empty for an impossible leg.")
    return number
