"""In a worker: the calls that answer at once. Those named after a route return its JSON."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import trptw_cp as trptw
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.checking.checker import costs
from trptw_cp.checking.completion import without_unplanned
from trptw_cp.formats.instance_json import read_job
from trptw_cp.model.notes import overheard
from trptw_cp.model.plan import day_of
from trptw_cp.registry import find_method
from trptw_cp.replanning.request import read_request
from trptw_cp.runtime.session import Settings
from trptw_cp.service.documents import Reader, Reports, Upload, envelope, load_day, load_plan, sent_day, sent_plan
from trptw_cp.service.listing import Listing


def receive(upload: Upload, keywords: Mapping[str, Any]) -> tuple[str, list[str], Listing]:
    """The day's JSON, the warnings and its listing, provided that a solve with these keywords can begin."""
    Settings(**{key: value for key, value in keywords.items() if key != "method"})
    find_method(keywords.get("method", "auto"))
    with overheard(repeat=False) as heard:
        day = upload.read()
    return day.to_json(), list(map(upload.plainly, heard)), Listing.of(day)


def receive_news(
    reader: Reader, day: str, plan: str, reports: Reports, news: dict[str, Any], keywords: Mapping[str, Any]
) -> str:
    """The JSON of the day as it now stands, provided that a replanning with this news can begin."""
    Settings(**keywords)
    changed, jobs = news.pop("day"), news.pop("jobs")
    if changed is not None or jobs:
        instance = load_day(day) if changed is None else sent_day(reader, changed)
        day = reader.with_jobs(instance, list(map(read_job, jobs))).to_json()
    with overheard(repeat=False):
        earlier = load_plan(day, plan, reports)
        read_request(load_day(day, reports), earlier, **news)
    return day


def check(reader: Reader, body: bytes) -> str:
    given = envelope(body, "day", "plan")
    plan = sent_plan(given["plan"], sent_day(reader, given["day"]))
    violations = trptw.check(day := day_of(plan), plan)
    has_cost = not any(violation.rule in ("ids", "road") for violation in violations)
    totals = costs(day, plan.routes) if has_cost else {"cost": None}
    return json.dumps({"valid": not violations, **totals, "violations": list(map(asdict, violations))})


def slots(reader: Reader, body: bytes) -> str:
    given = envelope(body, "day", "plan", "job", "windows", optional=("now",))
    day, job = _day_and_job(reader, sent_day(reader, given["day"]), given["job"])
    if any(own.id == job.id for own in day.jobs):
        day = without_unplanned(day, sent_plan(given["plan"]), job.id)
    found = trptw.slots(day, sent_plan(given["plan"], day), job, given["windows"], now=given.get("now"))
    return json.dumps({"slots": [{k: v for k, v in asdict(slot).items() if v is not None} for slot in found]})


def remedies(reader: Reader, body: bytes) -> str:
    given = envelope(body, "day", "plan", "job", optional=("now",))
    day = sent_day(reader, given["day"])
    found = trptw.remedies(day, sent_plan(given["plan"], day), given["job"], now=given.get("now"))
    rows = [vars(remedy) | {"day": remedy.day.to_dict(), "plan": remedy.plan.to_dict()} for remedy in found]
    return json.dumps({"remedies": rows})


def _day_and_job(reader: Reader, day: "trptw.Instance", job: Any) -> tuple["trptw.Instance", "trptw.Job"]:
    """`job` is a job's JSON, or the id of one of the day's."""
    known = {own.id: own for own in day.jobs}
    if isinstance(job, dict):
        if (new := read_job(job)).id in known or not reader.osrm:
            return day, new
        return (day := reader.with_jobs(day, [new])), day.jobs[-1]
    if not isinstance(job, str) or job not in known:
        raise InputError(f"{unknown('job', job, known)} Give a new job whole, in {{ }}.")
    return day, known[job]
