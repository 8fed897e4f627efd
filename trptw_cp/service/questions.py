"""In a worker: the calls that answer at once. Those named after a route return its JSON."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.advice.slots import as_json
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.checking.checker import costs
from trptw_cp.formats.instance_json import read_job
from trptw_cp.model.notes import overheard
from trptw_cp.model.plan import day_of
from trptw_cp.model.record import Record
from trptw_cp.registry import find_method
from trptw_cp.replanning.disruption import Prices
from trptw_cp.runtime.session import Settings
from trptw_cp.service.documents import Reader, Reports, Upload, envelope, load_day, load_plan, sent_day, sent_plan
from trptw_cp.service.listing import Listing
from trptw_cp.underway.situation import Situation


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
        others = [job for job in instance.jobs if job.id not in news["restored"] or job.id not in _ids(jobs)]
        day = reader.with_jobs(replace(instance, jobs=others), list(map(read_job, jobs))).to_json()
    with overheard(repeat=False):
        earlier = load_plan(day, plan, reports)
        prices = news.pop("move_cost"), news.pop("retime_cost")
        Prices.of(Situation(load_day(day, reports), earlier, **news).day, earlier, *prices)
    return day


def rebooked(plan: str, jobs: list[dict[str, Any]]) -> list[str]:
    """Those of these new jobs that have the id of a cancelled one."""
    record = Record.of(trptw.Plan.from_json(plan).stats)
    return [name for name in (*record.removed, *record.cut_short) if name in _ids(jobs)]


def _ids(jobs: list[dict[str, Any]]) -> list[Any]:
    return [job.get("id") for job in jobs]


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
    found = trptw.slots(day, sent_plan(given["plan"], day), job, given["windows"], now=given.get("now"))
    return json.dumps({"slots": list(map(as_json, found))})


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
        on_roads = reader.with_jobs(day, [new])
        return replace(on_roads, jobs=on_roads.jobs[:-1]), on_roads.jobs[-1]
    if not isinstance(job, str) or job not in known:
        raise InputError(f"{unknown('job', job, known)} Give a new job whole, in {{ }}.")
    return day, known[job]
