"""In a worker: a request made to vroom-express, and its answer."""

import json
import re
from typing import Any

import trptw_cp as trptw
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import shown
from trptw_cp.formats.in_memory import JsonText
from trptw_cp.formats.vroom import problem, solution
from trptw_cp.runtime.session import DEFAULT_TIME_LIMIT
from trptw_cp.service.documents import Reader
from trptw_cp.service.solving import Line, hearing
from trptw_cp.vroom_requests import read_request

_NO_NUMBER = 'the option "{}" is no number. It is ignored, as in vroom-express.'
_NO_GEOMETRY = 'the option "g" has no effect: trptw gives no route geometry.'


def solve(line: Line, reader: Reader, body: bytes) -> tuple[str, list[str]]:
    """VROOM's solution, and the warnings."""
    source = JsonText(body, "the request")
    if not problem.recognises(source) or not {"jobs", "shipments"} & source.json.keys():
        raise source.error('a VROOM problem has "vehicles" and "jobs". A day of trptw\'s own goes to /v1/solve.')
    options = source.json.get("options") or {}
    said = [] if isinstance(options, dict) else ['"options" is no object, and is ignored. Write its keys in { }.']
    options = {} if said else options
    if options.get("c"):
        raise InputError(Fault("trptw has no plan mode. POST /v1/check checks a given plan.", "options", "c"))
    seconds, threads = (_number(options, key) for key in "lt")
    said += [_NO_NUMBER.format(key) for key in "lt" if options.get(key) is not None and not _number(options, key)]
    limits = {"time_limit": min(seconds or DEFAULT_TIME_LIMIT, reader.limits.seconds), "workers": threads}
    reader.admit_unread(source.json)
    with hearing() as heard, line.attended(limits) as keywords:
        day = read_request(source.json, reader.vroom_roads)
        answer = solution.document(trptw.solve(day, **keywords))
    # Off the main thread nothing is heard, but the day itself knows what was said as it was read.
    said += [*day.notes.warnings, *heard, *([_NO_GEOMETRY] if options.get("g") else [])]
    return json.dumps(answer), list(dict.fromkeys(said))


def _number(options: dict[str, Any], key: str) -> Any:
    """vroom-express passes over an option that is no number. One given as text, like "4", is read here."""
    value: Any = options.get(key)
    if isinstance(value, str) and re.fullmatch(r"\s*\d{1,9}(\.\d+)?\s*", value):
        value = float(value) if "." in value else int(value)
    if type(value) not in (int, float):
        return None
    if not value > 0:
        raise InputError(Fault(f"{shown(value)} is not a number above 0. Write it like 4.", "options", key))
    return value
