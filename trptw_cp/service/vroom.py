"""In a worker: a request made to vroom-express, and its answer."""

import json
from typing import Any

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import shown
from trptw_cp.formats.in_memory import JsonText
from trptw_cp.formats.vroom import problem
from trptw_cp.runtime.session import DEFAULT_TIME_LIMIT
from trptw_cp.service.documents import Reader
from trptw_cp.service.solving import Line, hearing
from trptw_cp.vroom_requests import solve_request

_NO_GEOMETRY = 'the option "g" has no effect: trptw gives no route geometry.'


def solve(line: Line, reader: Reader, body: bytes) -> tuple[str, list[str]]:
    """VROOM's solution, and the warnings."""
    source = JsonText(body, "the request")
    if not problem.recognises(source) or not {"jobs", "shipments"} & source.json.keys():
        raise source.error('a VROOM problem has "vehicles" and "jobs". A day of trptw\'s own goes to /v1/solve.')
    options = source.json.get("options") or {}
    if not isinstance(options, dict):
        raise InputError(Fault(f"{shown(options)} is not an object. Write its keys in {{ }}.", field="options"))
    if options.get("c"):
        raise InputError(Fault("trptw has no plan mode. POST /v1/check checks a given plan.", "options", "c"))
    seconds = min(_number(options, "l") or DEFAULT_TIME_LIMIT, reader.limits.seconds)
    reader.admit_unread(source.json)
    with hearing() as heard, line.attended({"time_limit": seconds, "workers": _number(options, "t")}) as keywords:
        solution = solve_request(source.json, roads=reader.vroom_roads, **keywords)
    return json.dumps(solution), [*heard, *([_NO_GEOMETRY] if options.get("g") else [])]


def _number(options: dict[str, Any], key: str) -> Any:
    value = options.get(key)
    if value is not None and (type(value) not in (int, float) or not value > 0):
        raise InputError(Fault(f"{shown(value)} is not a number above 0. Write it like 4.", "options", key))
    return value
