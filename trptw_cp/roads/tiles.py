"""A day's road matrices, pieced together from tiles that may have been fetched for other days."""

import io
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from trptw_cp.basics.place import Place

Point = tuple[float, float]  # longitude and latitude, to the six decimals that OSRM keeps


def point_of(place: Place) -> Point:
    return round(place.lon or 0.0, 6), round(place.lat or 0.0, 6)


class Tile(NamedTuple):
    """`points` has the origins and then the destinations, and `snaps` the metres from each to its road."""

    points: np.ndarray
    snaps: np.ndarray
    metres: np.ndarray  # infinite where there is no road
    seconds: np.ndarray

    def to_bytes(self) -> bytes:
        file = io.BytesIO()
        for array in self:
            np.save(file, array)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, saved: bytes) -> "Tile | None":
        file = io.BytesIO(saved)
        try:
            return cls(*(np.load(file) for _ in cls._fields))
        except (ValueError, EOFError):
            return None


class KnownLegs:
    """The legs from the first `origins` of the distinct `points` to all of them."""

    def __init__(self, points: Sequence[Point], origins: int) -> None:
        self._points = points
        self._numbers = {point: number for number, point in enumerate(points)}
        self._metres, self._seconds = np.full((2, origins, len(points)), np.nan)
        self._snaps = np.zeros(len(points))
        self.known, self.needed = 0, self._metres.size

    def add(self, tile: Tile) -> None:
        self._fill(tile, self._numbered(tile))

    def recall(self, tile: Tile, far: float) -> None:
        """Where OSRM puts a point depends on its company, so another day's tile is not trusted for one moved `far`."""
        numbers = self._numbered(tile)
        self._fill(tile, numbers if numbers.min() >= 0 else np.where(tile.snaps > far, -1, numbers))

    def gaps(self, width: int) -> Iterator[tuple[list[Point], list[Point]]]:
        """Origins and destinations that cover the unknown legs. New places go apart, as they need whole rows."""
        unknown = np.isnan(self._metres)
        is_new = unknown.sum(axis=1) > len(self._points) / 2
        for group in (is_new, ~is_new & unknown.any(axis=1)):
            for rows in _strips(group, width):
                for columns in _strips(unknown[rows].any(axis=0), width):
                    yield [self._points[row] for row in rows], [self._points[column] for column in columns]

    def of(self, points: Sequence[Point], origins: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Metres, seconds and snaps for points that may repeat."""
        if len(points) == len(self._points):
            return self._metres, self._seconds, self._snaps
        numbers = [self._numbers[point] for point in points]
        block = np.ix_(numbers[:origins], numbers)
        return self._metres[block], self._seconds[block], self._snaps[numbers]

    def _numbered(self, tile: Tile) -> np.ndarray:
        return np.array([self._numbers.get((lon, lat), -1) for lon, lat in tile.points.tolist()])

    def _fill(self, tile: Tile, numbers: np.ndarray) -> None:
        origins, destinations = np.split(numbers, [len(tile.metres)])
        rows = np.flatnonzero((origins >= 0) & (origins < len(self._metres)))
        columns = np.flatnonzero(destinations >= 0)
        down, across = np.nonzero(np.isnan(self._metres[np.ix_(origins[rows], destinations[columns])]))
        rows, columns = rows[down], columns[across]
        self._metres[origins[rows], destinations[columns]] = tile.metres[rows, columns]
        self._seconds[origins[rows], destinations[columns]] = tile.seconds[rows, columns]
        self.known += len(rows)
        # OSRM leaves a point on an island only if the whole request is there, and else moves it to the mainland.
        used = np.union1d(rows, len(origins) + columns)
        np.maximum.at(self._snaps, numbers[used], tile.snaps[used])


def _strips(chosen: np.ndarray, width: int) -> list[np.ndarray]:
    numbers = np.flatnonzero(chosen)
    return [numbers[first : first + width] for first in range(0, len(numbers), width)]
