"""Road distances and times from an OSRM server."""

import warnings
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from trptw_cp.basics.place import Place
from trptw_cp.roads.cache import Cache
from trptw_cp.roads.client import Client, TooBigError
from trptw_cp.roads.tiles import KnownLegs, Tile, point_of

_WIDEST_TILE = 100  # OSRM's default limit, which also keeps a request's address under the usual 8 kB
_DAYS_KEPT = 7  # the server's map changes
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
        metres, seconds, snaps = self._whole(list(places), len(places))
        self._name_far_places(places, snaps)
        off_the_map = snaps > _OFF_THE_MAP_METRES
        for matrix in (metres, seconds):
            matrix[off_the_map] = matrix[:, off_the_map] = np.inf
            np.fill_diagonal(matrix, 0)
        return metres, seconds

    def _whole(self, places: Sequence[Place], origins: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Metres and seconds from the first `origins` places to all, and the metres from each to its road."""
        points = [point_of(place) for place in places]
        legs = KnownLegs(list(dict.fromkeys(points)), len(set(points[:origins])))
        cache = Cache(self._client.server.identity, "npy", _DAYS_KEPT)
        for saved in () if self._refresh else cache.newest_first():
            if tile := Tile.from_bytes(saved):
                legs.recall(tile, _FAR_METRES)
        while self._width:
            try:
                self._fetch(legs, cache)
                return legs.of(points, origins)
            except TooBigError:
                self._width //= 2
        raise self._client.server.error("it calls even the smallest table too big. Raise its --max-table-size.")

    def _fetch(self, legs: KnownLegs, cache: Cache) -> None:
        for origins, destinations in legs.gaps(self._width):
            self._progress(legs.known, legs.needed)
            tile = self._client.tile(origins, destinations)
            # Otherwise the user is about to load the right map, or to widen the server's radius.
            if tile.snaps.min() <= _OFF_THE_MAP_METRES and np.isfinite(tile.snaps).all():
                cache.store(f"{origins} {destinations}", tile.to_bytes())
            legs.add(tile)
        self._progress(legs.needed, legs.needed)

    def _name_far_places(self, places: Mapping[Place, str], snaps: np.ndarray) -> None:
        """OSRM moves any point to its nearest road without complaint, even across an ocean."""
        far = {place: snap for place, snap in zip(places, snaps, strict=True) if snap > _FAR_METRES}
        named = sorted(far, key=lambda place: -far[place])[:_MOST_NAMED]
        swapped = self._look_swapped([place for place in named if far[place] > _OFF_THE_MAP_METRES])
        if len(snaps) and snaps.min() > _OFF_THE_MAP_METRES:
            mend = "Latitude and longitude look swapped. Swap them." if swapped else "Has it the map of this region?"
            raise self._client.server.error(
                f"no place is on its map; {places[named[0]]}, for one, is far from it. {mend}"
            )
        for place in named:
            apart = f"{far[place] / 1000:.1f} km" if np.isfinite(far[place]) else "beyond the server's radius"
            where = f"{places[place]} (lat {place.lat}, lon {place.lon}) is {apart} from any road"
            effect = "counts as unreachable" if far[place] > _OFF_THE_MAP_METRES else "is moved to the nearest"
            mend = "Its latitude and longitude look swapped." if place in swapped else "Check its coordinates."
            warnings.warn(f"{where}, and {effect}. {mend}", stacklevel=2)
        if len(far) > len(named):
            warnings.warn(f"{len(far) - len(named)} more places are over {_FAR_METRES} m from any road.", stacklevel=2)

    def _look_swapped(self, places: list[Place]) -> set[Place]:
        """Those that would lie by a road if latitude and longitude changed places."""
        mirrored = {place: Place(lat=place.lon, lon=place.lat) for place in places if abs(place.lon or 0) <= 90}
        snaps = self._whole(list(mirrored.values()), 1)[2] if mirrored else ()
        return {place for place, snap in zip(mirrored, snaps, strict=True) if snap <= _FAR_METRES}
