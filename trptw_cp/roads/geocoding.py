"""Coordinates for addresses, from a Nominatim server."""

import json
import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from geopy import Location, Nominatim
from geopy.adapters import BaseSyncAdapter
from geopy.distance import great_circle

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.fields import shown
from trptw_cp.basics.printable import printable
from trptw_cp.roads.cache import Cache
from trptw_cp.roads.server import USER_AGENT, Server

_CANDIDATES = 5
_DAYS_KEPT = 30
_SAME_PLACE_KM = 0.5
_AREA, _STREET, _BUILDING = range(3)
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Match:
    """`label` is the server's name for the place. `doubt` says why it may be wrong, and is empty when sure."""

    lat: float
    lon: float
    label: str
    doubt: str = ""


class Geocoder:
    """The Nominatim server at `url`.

    Answers are kept on disk for 30 days, unless `refresh` asks anew. `timeout` is the seconds that one try waits.
    `progress` is called with the number of distinct addresses done and the number in all.
    """

    def __init__(
        self,
        url: str,
        *,
        requests_per_second: float = 1,
        refresh: bool = False,
        timeout: float = 15,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        if not requests_per_second >= 0.001:
            raise InputError(f"{shown(requests_per_second)} requests a second is too few. Give a number like 1.")
        self._server = Server(url, "Nominatim", "http://localhost:8080", timeout, 1 / requests_per_second)
        self._refresh = refresh
        self._progress = progress or (lambda done, total: None)

    def locate(self, addresses: Sequence[str]) -> list[Match | None]:
        """The best match for each address, or None where there is none. A server that fails is an `InputError`."""
        queries = [_one_line(address) for address in addresses]
        distinct = list(dict.fromkeys(filter(None, queries)))
        cache = Cache(self._server.identity, "address", _DAYS_KEPT)
        matches = {}
        for done, query in enumerate(distinct):
            self._progress(done, len(distinct))
            matches[query] = self._match(query, cache)
        self._progress(len(distinct), len(distinct))
        return [matches.get(query) for query in queries]

    def _match(self, query: str, cache: Cache) -> Match | None:
        def ask(terms: str) -> bytes:
            cache.store(query, answer := self._server.get("/search", terms))
            return answer

        if not self._refresh:
            with suppress(*_UNREADABLE):  # absent, damaged, or a bad answer
                return _best(query, _search(query, lambda _: cache.load(query)))
        try:
            return _best(query, _search(query, ask))
        except InputError:
            raise
        except _UNREADABLE:
            raise self._server.error("its answer is not a list of places. Is it a Nominatim server?") from None


def _search(query: str, fetch: Callable[[str], bytes]) -> list[Location]:
    """geopy words the request and reads the answer. It opens no connection: `fetch` gets the query string."""

    class Adapter(BaseSyncAdapter):
        def get_text(self, url: str, **_: Any) -> str:
            return fetch(urlsplit(url).query).decode()

        def get_json(self, url: str, **_: Any) -> list[Any]:
            if not isinstance(places := json.loads(self.get_text(url)), list):
                raise ValueError
            return places

    nominatim = Nominatim(domain="unused.invalid", user_agent=USER_AGENT, adapter_factory=Adapter)
    return nominatim.geocode(query, exactly_one=False, limit=_CANDIDATES, addressdetails=True) or []


def _one_line(address: str) -> str:
    lines = (" ".join(line.split()).strip(",") for line in address.encode(errors="replace").decode().splitlines())
    return ", ".join(filter(None, lines))


def _best(query: str, candidates: list[Location]) -> Match | None:
    if not candidates:
        return None
    best, *others = candidates
    lat, lon = float(best.raw["lat"]), float(best.raw["lon"])
    if not (math.isfinite(lat) and abs(lon) <= 180):
        raise ValueError
    return Match(lat, lon, printable(best.address), _vagueness(query, best) or _rivalry(best, others))


def _precision(place: Location) -> int:
    """Nominatim ranks streets 26 and 27, areas lower and buildings higher. Old servers do not send the rank."""
    address = place.raw.get("address", {})
    guess = 30 if "house_number" in address else 26 if "road" in address else 0
    rank = int(place.raw.get("place_rank", guess))
    return _AREA if rank < 26 else _STREET if rank < 28 else _BUILDING


def _vagueness(query: str, place: Location) -> str:
    """Nominatim falls back on the street or the town without saying so."""
    if _precision(place) == _AREA:
        return "only the town or district was found"
    if _precision(place) == _STREET:
        return "only the street was found, not the house"
    if unmatched := [number for number in _numbers(query) if number not in _numbers(place.address)]:
        return f"the match has no {unmatched[0]} in its address"
    return ""


def _numbers(text: str) -> list[str]:
    return re.findall(r"\d+", text)


def _rivalry(best: Location, others: list[Location]) -> str:
    for other in others:
        apart = great_circle(best.point, other.point).km
        if apart > _SAME_PLACE_KM and _precision(other) == _BUILDING:
            return f'it also matches "{printable(other.address)}", {apart:.1f} km away'
    return ""
