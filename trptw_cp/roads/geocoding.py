"""Coordinates for addresses, from a Nominatim server."""

import json
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from geopy import Location
from geopy.distance import great_circle

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.fields import shown
from trptw_cp.basics.printable import printable
from trptw_cp.roads.cache import Cache
from trptw_cp.roads.server import NoAnswerError, Server, ServerError

_CANDIDATES = 5
_DAYS_KEPT = 30
_DAYS_A_MISS_IS_KEPT = (
    1 / 24
)  # the map or the server may be mended, but a public one blocks those who repeat themselves
_MOST_FAILURES_IN_A_ROW = 3
_PUBLIC_HOST = "nominatim.openstreetmap.org"
_PUBLIC_POLICY = (
    "the public Nominatim allows one request a second for an occasional sheet, and four a minute for regular use. "
    "It wants no personal data, and credit to OpenStreetMap's contributors. "
    "See https://operations.osmfoundation.org/policies/nominatim/"
)
# Nominatim ranks these with houses, and they are often named after a street that they do not stand on.
_NO_PREMISES = ("highway", "railway", "public_transport", "junction", "natural", "waterway", "barrier")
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


class PartlyLocatedError(ServerError):
    """`matches` has the addresses that were answered, and `faults` name those at which the server failed."""

    matches: dict[str, Match | None]


class Geocoder:
    """The Nominatim server at `url`.

    A match is kept on disk for 30 days and a miss for an hour, unless `refresh` asks anew.
    `timeout` is the seconds that one try waits.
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
        if self._server.host == _PUBLIC_HOST:
            if requests_per_second > 1:
                raise InputError(f"{requests_per_second:g} requests a second is too many: {_PUBLIC_POLICY}")
            warnings.warn(_PUBLIC_POLICY, stacklevel=2)
        self._refresh = refresh
        self._progress = progress or (lambda done, total: None)

    def locate(self, addresses: Sequence[str]) -> list[Match | None]:
        """The best match for each address, or None where there is none.

        A server that fails is an `InputError`, which names the address. It is raised once the others have been asked
        for, unless the server refuses, or fails for three in a row.
        """
        queries = [_one_line(address) for address in addresses]
        distinct = list(dict.fromkeys(filter(None, queries)))
        hits = Cache(self._server.identity, "address", _DAYS_KEPT)
        misses = Cache(self._server.identity, "miss", _DAYS_A_MISS_IS_KEPT)
        matches: dict[str, Match | None] = {"": None}
        for query in () if self._refresh else distinct:
            with suppress(*_UNREADABLE):  # absent or damaged
                if (match := _best(query, misses.load(query) or hits.load(query))) or misses.load(query):
                    matches[query] = match
        faults, in_a_row = [], 0
        for done, query in enumerate(distinct):
            self._progress(done, len(distinct))
            if query in matches or in_a_row == _MOST_FAILURES_IN_A_ROW:
                continue
            try:
                answer, matches[query] = self._ask(query)
            except ServerError as error:
                in_a_row = in_a_row + 1 if isinstance(error, NoAnswerError) else _MOST_FAILURES_IN_A_ROW
                faults += [replace(f, message=f"for {shown(query)}, {f.message}") for f in error.faults]
            else:
                in_a_row = 0
                (hits if matches[query] else misses).store(query, answer)
                (misses if matches[query] else hits).forget(query)
        self._progress(len(distinct), len(distinct))
        if faults:
            failure = PartlyLocatedError(faults)
            failure.matches = {a: matches[q] for a, q in zip(addresses, queries, strict=True) if q in matches}
            raise failure
        return [matches[query] for query in queries]

    def _ask(self, query: str) -> tuple[bytes, Match | None]:
        terms = {"q": query, "format": "json", "limit": _CANDIDATES, "addressdetails": 1}
        answer = self._server.get("/search", urlencode(terms))
        try:
            return answer, _best(query, answer)
        except _UNREADABLE:
            raise self._server.error("its answer is not a list of places. Is it a Nominatim server?") from None


def _one_line(address: str) -> str:
    lines = (" ".join(line.split()).strip(",") for line in address.encode(errors="replace").decode().splitlines())
    return ", ".join(filter(None, lines))


def _best(query: str, answer: bytes) -> Match | None:
    if not isinstance(places := json.loads(answer), list):
        raise ValueError
    if not places:
        return None
    best, *others = (Location(raw["display_name"], (float(raw["lat"]), float(raw["lon"])), raw) for raw in places)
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
    address = place.raw.get("address", {})
    if (kind := place.raw.get("class") or place.raw.get("category")) in _NO_PREMISES:
        return f"the match is no building, but a {printable(str(place.raw.get('type', kind))).replace('_', ' ')}"
    # A house is found by its street, perhaps under another of its names. Anything else may be found by its own name.
    is_named = place.raw.get("name") or place.address.split(",")[0] not in (
        address.get("house_number"),
        address.get("road"),
    )
    if is_named and "road" in address and not _mentions(query, address["road"]):
        return f'the match is on "{printable(address["road"])}", which is not in the address'
    if unmatched := [number for number in _numbers(query) if number not in _numbers(place.address)]:
        return f"the match has no {unmatched[0]} in its address"
    return ""


def _mentions(query: str, street: str) -> bool:
    """Whether each of the street's words is there, in full or shortened as in St, Rd and Hauptstr."""
    given = _words(query)
    return all(any(_shortens(short, word) for short in given) for word in _words(street) if len(word) > 2)


def _shortens(short: str, word: str) -> bool:
    letters = iter(word)
    return short[0] == word[0] and all(letter in letters for letter in short)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold())))


def _numbers(text: str) -> list[str]:
    return re.findall(r"\d+", text)


def _rivalry(best: Location, others: list[Location]) -> str:
    for other in others:
        apart = great_circle(best.point, other.point).km
        if apart > _SAME_PLACE_KM and _precision(other) == _BUILDING:
            return f'it also matches "{printable(other.address)}", {apart:.1f} km away'
    return ""
