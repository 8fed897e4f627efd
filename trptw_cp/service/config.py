"""What the service is started with, and its stated limits."""

import ipaddress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from trptw_cp.basics.errors import InputError


@dataclass(frozen=True)
class Limits:
    body_megabytes: int = 32
    jobs: int = 5000
    seconds: float = 600
    queue: int = 500

    @property
    def body_bytes(self) -> int:
        return self.body_megabytes * 2**20


@dataclass(frozen=True)
class Config:
    """`trptw serve --help` describes each."""

    data: Path
    host: str = "127.0.0.1"
    port: int = 8080
    token: str | None = None
    workers: int | None = None
    osrm: str | None = None
    scheduler: str | None = None
    limits: Limits = Limits()
    public_url: str | None = None
    arrival_window: int = 60
    notify: str | None = None
    notify_secret: str | None = None

    def __post_init__(self) -> None:
        if self.token is not None and not (self.token and all("!" <= letter <= "~" for letter in self.token)):
            raise InputError("the token is empty, or has a space or a letter that is not ASCII. Choose another.")
        if self.token is None and not is_loopback(self.host):
            mend = "Give --token, or set TRPTW_TOKEN."
            raise InputError(f'on "{self.host}" other machines could use the service, so it needs a token. {mend}')
        for option, url in (("--public-url", self.public_url), ("--notify", self.notify)):
            if url is not None and not _is_url(url):
                raise InputError(f"{option} is not a web address. Write it like https://example.com/trptw.")
        if self.public_url and any(sign in self.public_url for sign in "?#@"):
            raise InputError('links are added to the end of --public-url, so give it without "?", "#" or "@".')
        if self.public_url and self.token is None:
            raise InputError("with --public-url others reach the service, so it needs a token. Set TRPTW_TOKEN.")

    @property
    def public_address(self) -> str:
        """What goes before the path of a link, if that is known."""
        return (self.public_url or "").rstrip("/")


def _is_url(text: str) -> bool:
    try:
        parts = urlsplit(text)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and " " not in text
    except ValueError:
        return False


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
