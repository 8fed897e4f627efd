"""What a request must pass before any route sees it: the token, Host and Origin, and the size of its body."""

import re
import secrets
import zlib
from collections import deque

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from trptw_cp.service.answers import error_answer
from trptw_cp.service.config import Config, Limits, is_loopback
from trptw_cp.service.errors import Refusal

_HOST = re.compile(r"(?:\[([0-9a-fA-F:.]+)\]|([^:]+))(?::\d+)?")
_LINKS = ("/t/", "/c/")  # the key that follows stands in for the token
_OF_A_LINK = Limits(body_megabytes=1)
_GZIP = 16 + zlib.MAX_WBITS
_SAFETY_HEADERS = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY", "Cache-Control": "no-cache"}


class Guards:
    def __init__(self, app: ASGIApp, config: Config) -> None:
        self._app, self._config = app, config

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _SAFETY_HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        request = Request(scope, receive)
        is_open = request.method in ("GET", "HEAD") and _is_open(scope["path"])
        is_link = scope["path"].startswith(_LINKS)
        try:
            if self._config.token is None:
                _require_own_page(request.headers, is_open)
            elif not is_open and not is_link:
                _require_token(request.headers, self._config.token)
            body = b"" if is_open else await _body(request, _OF_A_LINK if is_link else self._config.limits)
        except (Refusal, ClientDisconnect) as refusal:
            answer = await error_answer(request, refusal)
            await answer(scope, receive, send_safely)
            return
        if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            MutableHeaders(scope=scope)["content-type"] = "application/json"  # curl calls any text a form
        unread = deque([{"type": "http.request", "body": body}])
        await self._app(scope, replay, send_safely)


def _is_open(path: str) -> bool:
    return path in ("/", "/health") or path.startswith(("/static/", "/live/", *_LINKS))


def _require_token(headers: Headers, token: str) -> None:
    scheme, _, given = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not secrets.compare_digest(given.strip().encode(), token.encode()):
        raise Refusal(401, 'the token is missing or wrong. Send the header "Authorization: Bearer TOKEN".')


def _require_own_page(headers: Headers, is_open: bool) -> None:
    """Another site's page shows in Origin or Sec-Fetch-Site or, if its name was pointed at this machine, in Host."""
    host = headers.get("host", "")
    if not (match := _HOST.fullmatch(host)) or not is_loopback(match[1] or match[2]):
        raise Refusal(403, "without a token, the service answers only as localhost. Start it with --token.")
    is_foreign = not is_open and headers.get("sec-fetch-site") in ("cross-site", "same-site")
    if is_foreign or headers.get("origin", f"http://{host}").lower() != f"http://{host}".lower():
        raise Refusal(403, "another site's page may not use the service. Call it from a program, or from its board.")


async def _body(request: Request, limits: Limits) -> bytes:
    """The whole body, unpacked."""
    too_large = Refusal(
        413, f"the body is over the limit of {limits.body_megabytes} MB. Send less, or raise --max-body."
    )
    packing = request.headers.get("content-encoding", "identity").lower()
    if packing not in ("identity", "gzip"):
        raise Refusal(415, "the body's Content-Encoding is not known here. Use gzip, or none.")
    if int(request.headers.get("content-length", 0)) > limits.body_bytes:
        raise too_large
    body, received, unpacker = bytearray(), 0, zlib.decompressobj(_GZIP)
    try:
        async for chunk in request.stream():
            received += len(chunk)
            body += unpacker.decompress(chunk, limits.body_bytes + 1 - len(body)) if packing == "gzip" else chunk
            if max(received, len(body)) > limits.body_bytes:
                raise too_large
    except zlib.error:
        raise Refusal(400, "the body is not gzip, though Content-Encoding says so. Pack it, or say nothing.") from None
    if packing == "gzip" and (not unpacker.eof or unpacker.unused_data):
        raise Refusal(400, "the gzip body is cut short, or has more after its end. Send it whole, as one stream.")
    return bytes(body)
