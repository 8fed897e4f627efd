"""Road distances and times from an OSRM server."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import product

import numpy as np

from trptw_cp.model.place import Place
from trptw_cp.roads.cache import TileCache
from trptw_cp.roads.client import Client, Tile, TooBigError

_WIDEST_TILE = 100  # OSRM's default limit, which also keeps a request's address under the usual 8 kB
_FAR_METRES = 500
_OFF_THE_MAP_METRES = 5000
_MOST_NAMED = 20


class Osrm:
    """The OSRM server at `url`, as the `roads` of `read` or `with_roads`.

    Answers are kept on disk for a week, unless `refresh` asks anew. `timeout` is the seconds that one try waits.
    `progress` is called with the number of legs known so far and the number needed.
    """

    def __init__(
        self,
        url: str,
        *,
        refresh: bool = False,
        timeout: float = 15,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self._client = Client(url, timeout)
        self._refresh = refresh
        self._progress = progress or (lambda done, total: None)
        self._width = _WIDEST_TILE

    def table(self, places: Mapping[Place, str]) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds between the places. No road leads to one that is off the server's map."""
        metres, seconds, snaps = self._whole(list(places), list(places))
        self._name_far_places(places, snaps)
        off_the_map = snaps > _OFF_THE_MAP_METRES
        for matrix in (metres, seconds):
            matrix[off_the_map] = matrix[:, off_the_map] = np.inf
            np.fill_diagonal(matrix, 0)
        return metres, seconds

    def _whole(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Tile:
        while self._width:
            try:
                return self._tiled(origins, destinations)
            except TooBigError:
                self._width //= 2
        raise self._client.error("it calls even the smallest table too big. Raise its --max-table-size.")

    def _tiled(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Tile:
        shape = len(origins), len(destinations)
        whole, cache, done = Tile(np.zeros(shape), np.zeros(shape), np.zeros(shape[1])), TileCache(), 0
        strips = ([slice(first, first + self._width) for first in range(0, size, self._width)] for size in shape)
        for rows, columns in product(*strips):
            self._progress(done, whole.metres.size)
            request = self._client.address(origins[rows], destinations[columns])
            if self._refresh or (tile := cache.load(request)) is None:
                tile = self._client.tile(origins[rows], destinations[columns])
                if tile.snaps.min() <= _OFF_THE_MAP_METRES:  # or else the user is about to load the right map
                    cache.store(request, tile)
            whole.metres[rows, columns], whole.seconds[rows, columns], whole.snaps[columns] = tile
            done += tile.metres.size
        self._progress(done, whole.metres.size)
        return whole

    def _name_far_places(self, places: Mapping[Place, str], snaps: np.ndarray) -> None:
        """OSRM moves any point to its nearest road without complaint, even across an ocean."""
        far = {place: snap for place, snap in zip(places, snaps, strict=True) if snap > _FAR_METRES}
        named = sorted(far, key=lambda place: -far[place])[:_MOST_NAMED]
        swapped = self._look_swapped([place for place in named if far[place] > _OFF_THE_MAP_METRES])
        if len(snaps) and snaps.min() > _OFF_THE_MAP_METRES:
            mend = "Latitude and longitude look swapped. Swap them." if swapped else "Has it the map of this region?"
            raise self._client.error(f"no place is on its map; {places[named[0]]}, for one, is far from it. {mend}")
        for place in named:
            where = f"{places[place]} (lat {place.lat}, lon {place.lon}) is {far[place] / 1000:.1f} km from any road"
            effect = "counts as unreachable" if far[place] > _OFF_THE_MAP_METRES else "is moved to the nearest"
            mend = "Its latitude and longitude look swapped." if place in swapped else "Check its coordinates."
            warnings.warn(f"{where}, and {effect}. {mend}", stacklevel=2)
        if len(far) > len(named):
            warnings.warn(f"{len(far) - len(named)} more places are over {_FAR_METRES} m from any road.", stacklevel=2)

    def _look_swapped(self, places: list[Place]) -> set[Place]:
        """Those that would lie by a road if latitude and longitude changed places."""
        mirrored = {place: Place(lat=place.lon, lon=place.lat) for place in places if abs(place.lon or 0) <= 90}
        points = list(mirrored.values())
        snaps = self._whole(points[:1], points).snaps
        return {place for place, snap in zip(mirrored, snaps, strict=True) if snap <= _FAR_METRES}
