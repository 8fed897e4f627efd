"""How answers and errors are written, and what becomes of a caller who hangs up."""

import asyncio
import json
import sqlite3
from collections.abc import Coroutine, Mapping
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.batch.processes import Answer, WorkerDiedError
from trptw_cp.roads.server import ServerError
from trptw_cp.service.errors import Refusal, error_body

HANDLED = (
    InputError,
    Refusal,
    RequestValidationError,
    HTTPException,
    ClientDisconnect,
    WorkerDiedError,
    ConnectionError,
    RecursionError,
    sqlite3.Error,
)

_HUNG_UP = 499
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}, 503: {"Retry-After": "5"}}
# vroom-express's status and code, by the status that the other routes would give.
_AS_VROOM = {413: (413, 4), 422: (400, 2), 500: (500, 1), 502: (500, 3), 503: (500, 1)}


def json_text(text: str, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(text.encode(errors="backslashreplace"), status, headers, "application/json")


def json_answer(document: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return json_text(json.dumps(document), status, headers)


async def error_answer(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = InputError(map(_fault, error.errors()))
    status, message = _status_and_message(error)
    headers = {**_HEADERS.get(status, {}), **(getattr(error, "headers", None) or {})}
    if request.scope["path"] == "/" and request.method == "POST":
        status, code = _AS_VROOM.get(status, (status, 2))
        return json_answer({"code": code, "error": message}, status, headers)
    return json_answer(error_body(message, error.faults if isinstance(error, InputError) else ()), status, headers)


def _status_and_message(error: Exception) -> tuple[int, str]:
    match error:
        case ServerError():
            return 502, str(error)
        case InputError():
            return 422, str(error)
        case Refusal():
            return error.status, error.message
        case HTTPException():
            return error.status_code, f"{error.detail.rstrip('.')}. /openapi.json describes the routes."
        case ClientDisconnect():
            return _HUNG_UP, "the caller hung up."
        case WorkerDiedError():
            return 500, f"{error}, for the second time on this request. It may need more memory: try a smaller day."
        case RecursionError():
            return 422, "the body's brackets are nested too deeply."
        case sqlite3.Error():
            return 503, f"the store cannot be used: {error}. Check the server's disk, and try again."
        case ConnectionError():
            return 503, f"{error}. Try again later."
    return 500, "a defect in trptw, which the server has logged. Please report this request."


def _fault(error: Mapping[str, Any]) -> Fault:
    where, *path = error["loc"]
    if error["type"] == "extra_forbidden":
        message = "there is no such name. /openapi.json lists the valid ones."
    else:
        message = f"{error['msg'][:1].lower()}{error['msg'][1:]}."
    return Fault(message, field=".".join(map(str, path)), location=f"the {where}")


async def while_connected(request: Request, work: Coroutine[Any, Any, Answer]) -> Answer:
    """The result of the work, which is cancelled if the caller hangs up. The body must have been read."""

    async def hang_up() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    task, watch = asyncio.create_task(work), asyncio.create_task(hang_up())
    try:
        await asyncio.wait([task, watch], return_when=asyncio.FIRST_COMPLETED)
        if not task.done():
            raise ClientDisconnect
        return task.result()
    finally:
        task.cancel()
        watch.cancel()
