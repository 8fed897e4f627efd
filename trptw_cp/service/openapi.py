"""The OpenAPI description. Days and plans are read by the library, so FastAPI has to be told their schemas."""

import json
import re
from importlib.resources import files
from typing import Any, get_args

from fastapi import FastAPI

from trptw_cp.advice.remedies import Kind
from trptw_cp.service.live import actuals, outbox, promises
from trptw_cp.service.versions import State

Schema = dict[str, Any]

_TEXT, _NUMBER, _WHOLE, _TRUTH = ({"type": kind} for kind in ("string", "number", "integer", "boolean"))
_FILE = {"type": "string", "format": "binary"}
_DAY_EXAMPLE = {
    "technicians": [{"id": "Ann", "start": {"x": 0, "y": 0}, "shift": ["08:00", "12:00"]}],
    "jobs": [
        {"id": "boiler", "place": {"x": 3, "y": 4}, "duration": 60, "penalty": 100},
        {"id": "meter", "place": {"x": 6, "y": 8}, "duration": 200, "penalty": 50},
    ],
}
_PLAN_EXAMPLE = {"routes": [{"technician": "Ann", "stops": ["boiler"]}]}
_VROOM_EXAMPLE = {"vehicles": [{"id": 1, "start": [2.35, 48.86]}], "jobs": [{"id": 1, "location": [2.37, 48.85]}]}


def describe(app: FastAPI, has_token: bool) -> None:
    """Complete the description that the app serves."""
    document = app.openapi()
    schemas = document["components"]["schemas"]
    for name in ("HTTPValidationError", "ValidationError"):
        del schemas[name]
    schemas |= _library_schemas("instance", "Day") | _library_schemas("plan", "Plan") | _answer_schemas()
    bodies, answers = _bodies(), _answers()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route, responses = f"{method.upper()} {path}", operation["responses"]
            responses.pop("422", None)
            if route in bodies:
                operation["requestBody"] = {"required": True, "content": bodies[route]}
            if route in answers:
                next(iter(responses.values()))["content"] = answers[route]
            error = _json(_ref("VroomError" if route == "POST /" else "Error"))
            responses["default"] = {"description": "Why the request was refused, and the mend.", "content": error}
            if has_token and path != "/health":
                operation["security"] = [{"token": []}]
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    app.openapi = lambda: document  # type: ignore[method-assign]


def _library_schemas(file: str, name: str) -> dict[str, Schema]:
    text = (files("trptw_cp.formats") / "schemas" / f"{file}.schema.json").read_text("utf-8")
    schema = json.loads(re.sub(r'"#/\$defs/', f'"#/components/schemas/{name}.', text))
    del schema["$schema"]
    return {f"{name}.{part}": own for part, own in schema.pop("$defs").items()} | {name: schema}


def _bodies() -> dict[str, Schema]:
    def question(example: Schema, **more: Schema) -> Schema:
        schema: Schema = _object(day=_ref("Day"), plan=_ref("Plan"), **more) | {"additionalProperties": False}
        if more:
            schema["properties"]["now"] = _ref("Plan.time")
        return _json(schema, example={"day": _DAY_EXAMPLE, "plan": _PLAN_EXAMPLE, **example})

    form = {"type": "object", "properties": {"file": _list(_FILE), "technicians": _FILE, "jobs": _FILE}}
    day = _json(_ref("Day"), example=_DAY_EXAMPLE) | {"multipart/form-data": {"schema": form}}
    job, windows = {"anyOf": [_ref("Day.job"), _TEXT]}, _list(_ref("Day.window"))
    vroom = _object(vehicles=_list({"type": "object"}), jobs=_list({"type": "object"}))
    return {
        "POST /v1/solve": day,
        "POST /v1/plans": day,
        "POST /v1/check": question({}),
        "POST /v1/slots": question({"job": "meter", "windows": [[540, 720]]}, job=job, windows=windows),
        "POST /v1/remedies": question({"job": "meter"}, job=_TEXT),
        "POST /": _json(vroom, example=_VROOM_EXAMPLE),
    }


def _answers() -> dict[str, Schema]:
    state = {"enum": list(get_args(State))}
    slot = _object(window=_list(_NUMBER), technician=_TEXT, start=_NUMBER, added_cost=_NUMBER)
    remedy = _object(
        kind={"enum": list(get_args(Kind))},
        detail=_TEXT,
        technician=_TEXT,
        added_cost=_NUMBER,
        minutes=_or_null(_NUMBER),
        given_up=_or_null(_TEXT),
        day=_ref("Day"),
        plan=_ref("Plan"),
    )
    version = _object(version=_WHOLE, parent=_or_null(_WHOLE), state=state, label=_TEXT, created=_TEXT)
    version["properties"] = {**version["properties"], "preview": _TRUTH}
    dates = {"date": _or_null(_TEXT), "last_date": _or_null(_TEXT)}
    listed = _object(id=_TEXT, name=_TEXT, title=_TEXT, **dates, created=_TEXT, version=_WHOLE, state=state)
    schemas = {
        "GET /health": _object(status=_TEXT, version=_TEXT, warm=_TRUTH, workers=_WHOLE, solving=_WHOLE, queued=_WHOLE),
        "POST /v1/solve": _ref("Plan"),
        "POST /v1/check": _object(valid=_TRUTH, cost=_or_null(_NUMBER), violations=_list(_object(rule=_TEXT))),
        "POST /v1/slots": _object(slots=_list(slot)),
        "POST /v1/remedies": _object(remedies=_list(remedy)),
        "POST /v1/plans": _object(id=_TEXT, version=_WHOLE, warnings=_list(_TEXT)),
        "GET /v1/plans": _object(plans=_list(listed), total=_WHOLE),
        "GET /v1/plans/{id}": _ref("StoredPlan"),
        "GET /v1/plans/{id}/day": _ref("Day"),
        "GET /v1/plans/{id}/versions": _object(current=_WHOLE, versions=_list(version)),
        "POST /v1/plans/{id}/replan": _object(id=_TEXT, version=_WHOLE),
        **{f"POST /v1/plans/{{id}}/{action}": _ref("StoredPlan") for action in ("stop", "accept", "undo")},
        "POST /": _object(code=_WHOLE, summary={"type": "object"}, routes=_list({}), unassigned=_list({})),
    }
    events = {"GET /v1/plans/{id}/events": {"text/event-stream": {"schema": _TEXT}}}
    backup: dict[str, Schema] = {"GET /v1/backup": {"application/vnd.sqlite3": {}}}
    return {route: _json(schema) for route, schema in schemas.items()} | events | backup | _live_answers()


def _live_answers() -> dict[str, Schema]:
    def one_of(names: Any) -> Schema:
        return {"enum": list(get_args(names))}

    text, paths = _or_null(_TEXT), {"type": "object", "additionalProperties": _TEXT}
    report = _object(id=_TEXT, job=_TEXT, event=one_of(actuals.Event), at=_NUMBER, technician=text, note=_TEXT)
    times = dict.fromkeys(("arrival", "start", "end", "late"), _NUMBER) | {"promised": _or_null(_NUMBER)}
    stop = _object(job=_TEXT, technician=_TEXT, state=one_of(actuals.State), **times)
    message = _object(
        **dict.fromkeys(("id", "made", "plan", "job", "text"), _TEXT),
        **dict.fromkeys(("number", "version", "attempts"), _WHOLE),
        **dict.fromkeys(("from", "until", "phone", "link", "error"), text),
        kind=one_of(promises.Kind),
        window=_list(_NUMBER),
        expected=_or_null(_NUMBER),
        extra=paths,
        delivery=one_of(outbox.Delivery),
    )
    schemas = {
        "POST /v1/plans/{id}/reports": _object(id=_TEXT, new=_TRUTH),
        "GET /v1/plans/{id}/reports": _object(reports=_list(report)),
        "GET /v1/plans/{id}/forecast": _object(version=_WHOLE, now=_NUMBER, stops=_list(stop)),
        "GET /v1/plans/{id}/links": _object(technicians=paths, customers=paths, address=_TEXT),
        "DELETE /v1/plans/{id}/links": _object(withdrawn=_WHOLE),
        "GET /v1/plans/{id}/links/share": _object(url=_TEXT, message=_TEXT, qr=_TEXT, expires=_TEXT, is_local=_TRUTH),
        "GET /v1/plans/{id}/messages": _object(notifies=_TRUTH, messages=_list(message)),
    }
    table = {"GET /v1/plans/{id}/messages.csv": {"text/csv": {"schema": _TEXT}}}
    return {route: _json(schema) for route, schema in schemas.items()} | table


def _answer_schemas() -> dict[str, Schema]:
    progress = _object(seconds=_NUMBER, cost=_NUMBER, lower_bound=_or_null(_NUMBER), note=_TEXT, stand_ins=_NUMBER)
    return {
        "Error": _object(error=_TEXT, faults=_list(_object(message=_TEXT, owner=_TEXT, field=_TEXT, location=_TEXT))),
        "VroomError": _object(code=_WHOLE, error=_TEXT),
        "StoredPlan": _object(
            id=_TEXT,
            state={"enum": list(get_args(State))},
            plan=_or_null(_ref("Plan")),
            version=_WHOLE,
            parent=_or_null(_WHOLE),
            current=_WHOLE,
            label=_TEXT,
            board={"type": "object"},
            progress=_or_null(progress),
            warnings=_list(_TEXT),
            error=_or_null(_TEXT),
        ),
    }


def _json(schema: Schema, **more: Any) -> Schema:
    return {"application/json": {"schema": schema, **more}}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(**properties: Schema) -> Schema:
    return {"type": "object", "required": list(properties), "properties": properties}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _or_null(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "null"}]}
