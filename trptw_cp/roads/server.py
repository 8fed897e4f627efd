"""Requests to a web server that the user named, and to no other."""

import re
import time
from urllib.parse import SplitResult, unquote, urljoin, urlsplit, urlunsplit
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3.exceptions import HTTPError, InvalidHeader, MaxRetryError

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import shown
from trptw_cp.basics.printable import printable

RETRY = urllib3.Retry(total=3, backoff_factor=0.5, status_forcelist=(429, *range(500, 600)))
USER_AGENT = "trptw (a planner of field-service days)"
_LONGEST_WAIT = 120  # seconds
_LARGEST_ANSWER = 2**24
_KEPT = "what it has already sent is kept"
_LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1")


class ServerError(InputError):
    """The server failed, or cannot serve this day."""


class RefusedError(ServerError):
    """The server gave an answer that another try would not change."""

    status = 0
    text = ""


class NoAnswerError(ServerError):
    """Every try of one request failed. Another request may fare better."""


class Server:
    """`kind` and `example` serve in messages. Tries begin at least `interval` seconds apart."""

    def __init__(self, url: str, kind: str, example: str, timeout: float, interval: float = 0) -> None:
        self._kind, self._example, self._timeout, self._interval = kind, example, timeout, interval
        self._url = self._parsed(url)
        self.host = self._url.hostname or ""
        self.name = urlunsplit(self._url._replace(query="", fragment=""))  # a query may hold a key
        self.identity = f"{self.name}?{self._url.query}"
        self._next_turn = time.monotonic()

    def get(self, path: str, query: str) -> bytes:
        address = f"{self.name}{path}?{query}" + (self._url.query and f"&{self._url.query}")
        retry = RETRY
        while True:
            response = failure = None
            try:
                response, body = self._try(address)
            except HTTPError as error:
                failure = error
            if response and not retry.is_retry("GET", response.status):
                if response.status != 200:
                    raise self._refusal(response, body, path)
                return body
            try:
                retry = retry.increment("GET", response=response, error=failure)
            except MaxRetryError:
                raise self._given_up(len(retry.history) + 1, response, failure) from None
            self._wait(retry, response)

    def error(self, message: str) -> ServerError:
        return ServerError(self._fault(message))

    def _fault(self, message: str) -> Fault:
        return Fault(printable(message), location=f"{self._kind} at {self.name}")

    def _try(self, address: str) -> tuple[urllib3.BaseHTTPResponse, bytes]:
        time.sleep(max(0, self._next_turn - time.monotonic()))
        self._next_turn = time.monotonic() + self._interval
        # No redirects: customers' addresses go only to the server that the user named.
        with (
            self._connections() as connections,
            connections.request(
                "GET", address, retries=False, redirect=False, timeout=self._timeout, preload_content=False
            ) as response,
        ):
            return response, response.read(_LARGEST_ANSWER)

    def _connections(self) -> urllib3.PoolManager:
        headers = {"User-Agent": USER_AGENT}
        proxy = None if self.host in _LOCAL_HOSTS or proxy_bypass(self.host) else getproxies().get(self._url.scheme)
        if not proxy:
            return urllib3.PoolManager(headers=headers)
        parts = urllib3.util.parse_url(proxy if "://" in proxy else f"http://{proxy}")
        login = urllib3.make_headers(proxy_basic_auth=parts.auth and unquote(parts.auth))
        return urllib3.ProxyManager(parts._replace(auth=None).url, headers=headers, proxy_headers=login)

    def _wait(self, retry: urllib3.Retry, response: urllib3.BaseHTTPResponse | None) -> None:
        try:
            asked = (response and retry.get_retry_after(response)) or 0
        except InvalidHeader:
            asked = 0
        if asked > _LONGEST_WAIT:
            raise self.error(f"it is busy, and asks for a wait of {asked / 60:.0f} minutes. Try again then: {_KEPT}.")
        time.sleep(max(asked, retry.get_backoff_time()))

    def _given_up(
        self, tries: int, response: urllib3.BaseHTTPResponse | None, failure: Exception | None
    ) -> ServerError:
        if response and response.status == 429:
            slower = "ask for fewer addresses a second, " if self._interval else ""
            mend = f"Wait a few minutes, {slower}or use a server of your own"
            return self.error(f"it limits how often it may be asked (HTTP 429 in {tries} tries). {mend}: {_KEPT}.")
        cause = f"HTTP {response.status} {response.reason}" if response else _plainly(failure)
        mend = f"Check that the server runs, and try again: {_KEPT}."
        return NoAnswerError(self._fault(f"no answer in {tries} tries ({cause}). {mend}"))

    def _moved_to(self, location: str, path: str) -> str:
        """The address to give in place of this one, or else the page redirected to. Neither keeps a query."""
        try:
            target = urlsplit(urljoin(f"{self.name}{path}", location))
        except ValueError:
            return "another address"
        base = target.path.partition("/" + path.split("/")[1])[0]
        return urlunsplit((target.scheme, target.netloc.rpartition("@")[2], base, "", ""))[:200]

    def _refusal(self, response: urllib3.BaseHTTPResponse, body: bytes, path: str) -> RefusedError:
        text = " ".join(body[:200].decode(errors="replace").split())
        mend = f"Give the address of the server alone, like {self._example}."
        if response.status in (401, 403):
            mend = "Ask whoever runs it for access."
        elif location := response.get_redirect_location():
            text = f"and redirects to {self._moved_to(location, path)}"
            mend = "Redirects are not followed. If that is the server, and you trust it, give its address instead."
        refusal = RefusedError(self._fault(f"it answers HTTP {response.status} {text or response.reason}. {mend}"))
        refusal.status, refusal.text = response.status, text
        return refusal

    def _parsed(self, url: str) -> SplitResult:
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            host = (parts.hostname or "").encode("idna")  # this and reading the port raise where they are malformed
            fit = parts.scheme in ("http", "https") and bool(host) and parts.port != 0
        except (ValueError, TypeError):
            fit = False
        if not fit or not re.fullmatch("[!-~]+", url):
            raise InputError(f"{shown(url)} is no {self._kind} server's address. Write it like {self._example}.")
        if parts.username is not None:
            raise InputError(f"the {self._kind} address cannot hold a user name or a password. Leave them out.")
        return parts._replace(path=parts.path.rstrip("/"))


def _plainly(failure: BaseException | None) -> str:
    """The system's own words, without the layers that the library wraps them in."""
    while failure and (inner := failure.__cause__ or failure.__context__):
        failure = inner
    return getattr(failure, "strerror", None) or str(failure)
