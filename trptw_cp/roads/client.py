"""Requests to an OSRM server's table service."""

import json
import re
import time
from collections.abc import Sequence
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import SplitResult, urlsplit, urlunsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, build_opener

import numpy as np

from trptw_cp.model.errors import Fault, InputError
from trptw_cp.model.fields import shown
from trptw_cp.model.place import Place

PAUSES = (0.5, 1.5)  # seconds before the second try and the third, which is the last
_LARGEST_ANSWER = 2**24
_LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1")


class Tile(NamedTuple):
    """Infinite where there is no road. `snaps` has the metres from each destination to its nearest road."""

    metres: np.ndarray
    seconds: np.ndarray
    snaps: np.ndarray


class TooBigError(Exception):
    """The server takes only smaller tables."""


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *_: Any) -> None:
        """Customers' addresses go only to the server that the user named."""


class Client:
    def __init__(self, url: str, timeout: float) -> None:
        self._url, self._timeout = _parsed(url), timeout
        self.name = urlunsplit(self._url._replace(query="", fragment=""))  # a query may hold a key
        proxies: dict[str, str] | None = {} if self._url.hostname in _LOCAL_HOSTS else None
        self._opener = build_opener(_NoRedirects, ProxyHandler(proxies))

    def address(self, origins: Sequence[Place], destinations: Sequence[Place]) -> str:
        points = ";".join(f"{place.lon:.6f},{place.lat:.6f}" for place in (*origins, *destinations))
        numbers = [str(number) for number in range(len(origins) + len(destinations))]
        sources, targets = ";".join(numbers[: len(origins)]), ";".join(numbers[len(origins) :])
        query = f"sources={sources}&destinations={targets}&annotations=duration,distance&generate_hints=false"
        return f"{self.name}/table/v1/driving/{points}?{query}" + (self._url.query and f"&{self._url.query}")

    def tile(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Tile:
        body = self._get(self.address(origins, destinations))
        try:
            answer = json.loads(body)
            metres, seconds = (np.array(answer[key], dtype=np.float64) for key in ("distances", "durations"))
            snaps = np.array([float(point.get("distance", 0)) for point in answer["destinations"]])
            if not metres.shape == seconds.shape == (len(origins), len(destinations)) == (len(origins), len(snaps)):
                raise ValueError
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise self.error("its answer is not a table of durations and distances. Is it an OSRM server?") from None
        no_road = ~np.isfinite(metres + seconds)
        # Two points on one stretch of road can come back a tenth below zero.
        metres, seconds = np.where(no_road, np.inf, np.maximum([metres, seconds], 0))
        return Tile(metres, seconds, snaps)

    def error(self, message: str) -> InputError:
        return InputError(Fault(message, location=f"OSRM at {self.name}"))

    def _get(self, address: str) -> bytes:
        for pause in (*PAUSES, 0):
            try:
                return self._try(address)
            except (OSError, HTTPException) as error:
                cause = getattr(error, "reason", error)
            time.sleep(pause)
        raise self.error(
            f"no answer in {len(PAUSES) + 1} tries ({getattr(cause, 'strerror', None) or cause}). Check that the "
            "server runs, and try again: what it has already sent is kept."
        )

    def _try(self, address: str) -> bytes:
        """An `OSError` or an `HTTPException` from here is worth another try."""
        try:
            with self._opener.open(address, timeout=self._timeout) as response:
                body = response.read(_LARGEST_ANSWER)
                if response.length and len(body) < _LARGEST_ANSWER:
                    raise ConnectionError("the answer broke off")
                return body
        except HTTPError as error:
            with error:
                if error.code == 429 or error.code >= 500:
                    raise ConnectionError(f"HTTP {error.code} {error.reason}") from None
                text = " ".join(error.read(200).decode(errors="replace").split())
            if error.code in (413, 414, 431) or "TooBig" in text:
                raise TooBigError from None
            mend = "Give the address of the server alone, like http://localhost:5000."
            raise self.error(f"it answers HTTP {error.code} {text or error.reason}. {mend}") from None


def _parsed(url: str) -> SplitResult:
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        host = (parts.hostname or "").encode("idna")  # this and reading the port raise where they are malformed
        fit = parts.scheme in ("http", "https") and bool(host) and parts.port != 0
    except (ValueError, TypeError):
        fit = False
    if not fit or not re.fullmatch("[!-~]+", url):
        raise InputError(f"{shown(url)} is not the address of an OSRM server. Write it like http://localhost:5000.")
    if parts.username is not None:
        raise InputError("an OSRM address cannot hold a user name or a password. Leave them out.")
    return parts._replace(path=parts.path.rstrip("/"))
