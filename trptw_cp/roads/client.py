"""Requests to an OSRM server's table service."""

import json
import re
from collections.abc import Sequence

import numpy as np

from trptw_cp.roads.server import RefusedError, Server
from trptw_cp.roads.tiles import Point, Tile


class TooBigError(Exception):
    """The server takes only smaller tables."""


class _NoSegmentError(Exception):
    """The server has no road within its `--default-radius` of the point that this carries."""


class Client:
    def __init__(self, url: str, timeout: float) -> None:
        self.server = Server(url, "OSRM", "http://localhost:5000", timeout)
        self._roadless: set[Point] = set()

    def tile(self, origins: Sequence[Point], destinations: Sequence[Point]) -> Tile:
        """One point with no road near it fails a whole request. It is then left out, as infinitely far from any."""
        points = [*origins, *destinations]
        metres, seconds = np.full((2, len(origins), len(destinations)), np.inf)
        while True:
            snaps = np.array([np.inf if point in self._roadless else 0 for point in points])
            rows, columns = (np.flatnonzero(side == 0).tolist() for side in np.split(snaps, [len(origins)]))
            try:
                if rows and columns:
                    part = self._tile([origins[row] for row in rows], [destinations[column] for column in columns])
                    cells = np.ix_(rows, columns)
                    snaps[snaps == 0], metres[cells], seconds[cells] = part.snaps, part.metres, part.seconds
                return Tile(np.array(points), snaps, metres, seconds)
            except _NoSegmentError as error:
                self._roadless.add(error.args[0])

    def _tile(self, origins: Sequence[Point], destinations: Sequence[Point]) -> Tile:
        body = self._table(origins, destinations)
        try:
            answer = json.loads(body)
            metres, seconds = (np.array(answer[key], dtype=np.float64) for key in ("distances", "durations"))
            waypoints = [*answer.get("sources", [{}] * len(origins)), *answer["destinations"]]
            snaps = np.array([float(waypoint.get("distance", 0)) for waypoint in waypoints])
            if not metres.shape == seconds.shape == (len(origins), len(destinations)) or sum(metres.shape) != len(
                snaps
            ):
                raise ValueError
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            message = "its answer is not a table of durations and distances. Is it an OSRM server?"
            raise self.server.error(message) from None
        no_road = ~np.isfinite(metres + seconds)
        # Two points on one stretch of road can come back a tenth below zero.
        metres, seconds = np.where(no_road, np.inf, np.maximum([metres, seconds], 0))
        return Tile(np.array([*origins, *destinations]), snaps, metres, seconds)

    def _table(self, origins: Sequence[Point], destinations: Sequence[Point]) -> bytes:
        points = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in (*origins, *destinations))
        numbers = [str(number) for number in range(len(origins) + len(destinations))]
        sources, targets = ";".join(numbers[: len(origins)]), ";".join(numbers[len(origins) :])
        query = f"sources={sources}&destinations={targets}&annotations=duration,distance&generate_hints=false"
        try:
            return self.server.get(f"/table/v1/driving/{points}", query)
        except RefusedError as refusal:
            if refusal.status in (413, 414, 431) or "TooBig" in refusal.text:
                raise TooBigError from None
            if "NoSegment" not in refusal.text:
                raise
            if (named := re.search(r"coordinate (\d+)", refusal.text)) and named[1] in numbers:
                raise _NoSegmentError([*origins, *destinations][int(named[1])]) from None
            mend = "Check the coordinates, and that its map covers them."
            raise self.server.error(
                f"it finds no road near one of the places, and does not say which. {mend}"
            ) from None
