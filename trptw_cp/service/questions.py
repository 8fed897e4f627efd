"""In a worker: the calls that answer at once. Those named after a route return its JSON."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import trptw_cp as trptw
from trptw_cp.checking.checker import costs
from trptw_cp.formats.in_memory import JsonText
from trptw_cp.model.notes import overheard
from trptw_cp.model.plan import day_of
from trptw_cp.registry import find_method
from trptw_cp.replanning.request import read_request
from trptw_cp.runtime.session import Settings
from trptw_cp.service.documents import Reader, Upload, load_plan, question


def receive(upload: Upload, keywords: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The day's JSON and the warnings, provided that a solve with these keywords can begin."""
    Settings(**{key: value for key, value in keywords.items() if key != "method"})
    find_method(keywords.get("method", "auto"))
    with overheard(repeat=False) as heard:
        day = upload.read()
    return day.to_json(), list(map(upload.plainly, heard))


def receive_news(reader: Reader, day: str, plan: str, news: dict[str, Any], keywords: Mapping[str, Any]) -> str:
    """The JSON of the day as it now stands, provided that a replanning with this news can begin."""
    Settings(**keywords)
    changed, jobs = news.pop("day"), news.pop("jobs")
    if changed is not None or jobs:
        document = json.loads(day) if changed is None else changed
        if jobs and isinstance(document.get("jobs"), list):
            document["jobs"] += jobs
        day = reader.read(JsonText(json.dumps(document), "the day")).to_json()
    with overheard(repeat=False):
        earlier = load_plan(day, plan)
        read_request(trptw.Instance.from_json(day), earlier, **news)
    return day


def check(reader: Reader, body: bytes) -> str:
    plan, _ = question(reader, body)
    violations = trptw.check(day := day_of(plan), plan)
    has_cost = not any(violation.rule in ("ids", "road") for violation in violations)
    totals = costs(day, plan.routes) if has_cost else {"cost": None}
    return json.dumps({"valid": not violations, **totals, "violations": list(map(asdict, violations))})
