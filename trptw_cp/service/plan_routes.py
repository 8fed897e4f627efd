"""The routes of stored plans."""

import asyncio
import datetime as dt
import json
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import Field

from trptw_cp.replanning.replan import DEFAULT_TIME_LIMIT as REPLAN_SECONDS
from trptw_cp.service import questions
from trptw_cp.service.answers import json_answer, json_text
from trptw_cp.service.documents import reported_day
from trptw_cp.service.errors import Refusal
from trptw_cp.service.options import EffortQuery, SolveQuery, Strict
from trptw_cp.service.solves import NO_PROGRESS
from trptw_cp.service.state import Served, Service
from trptw_cp.service.uploads import Uploaded
from trptw_cp.service.versions import Task, Version, require_editable

router = APIRouter(prefix="/v1/plans", tags=["stored plans"])

_EVENT_SECONDS = 0.1
_BEATS_OF_SILENCE = 100  # and then a comment, so that a proxy keeps the stream open

Number = Annotated[int | None, Query(description="By default, the current version.")]


class News(Strict):
    """What has happened since the plan was made. The names are those of `trptw.replan`."""

    now: float | str = Field(examples=["11:30"])
    absent: list[str] = []
    absent_from: float | str | None = None
    absent_until: float | str | None = None
    present: list[str] = []
    cancelled: list[str] = []
    restored: list[str] = []
    by_reports: bool | None = None
    locked_jobs: list[str] = []
    locked_routes: list[str] = []
    unlocked: list[str] = []
    move_cost: float | None = None
    retime_cost: float | None = None
    jobs: list[dict[str, Any]] = Field([], description="New jobs, to add to the day.")
    day: dict[str, Any] | None = Field(None, description="The whole day as it now stands.")


class Replanning(News):
    version: int | None = Field(None, description="The version last seen. If it is no longer current: 409.")
    preview: bool = Field(False, description="The new version becomes current only when it is accepted.")
    label: str = Field("", max_length=500)
    board: dict[str, Any] | None = Field(None, description="Any JSON to keep with the version.")


class Acceptance(Strict):
    version: int = Field(description="The previewed version.")


class Undoing(Strict):
    version: int = Field(description="The current version.")
    to: int | None = Field(None, description="By default, its parent.")


@router.post("", status_code=202)
async def create_plan(options: SolveQuery, upload: Uploaded, service: Served) -> Response:
    """Store a day, and queue its solve."""
    keywords = options.keywords(service.limits)
    service.solvers.require_room()
    day, warnings, listing = await service.ask(questions.receive, upload, keywords, slow=upload.is_large)
    id = await service.solves.create(upload.name, day, Task("solve", keywords), warnings, listing)
    return json_answer({"id": id, "version": 1, "warnings": warnings}, 202, {"Location": f"/v1/plans/{id}"})


@router.get("")
async def list_plans(
    service: Served,
    q: Annotated[str, Query(description="Part of the file's name, the day's name or the id.")] = "",
    date: Annotated[dt.date | None, Query(description="A date that the plan covers.")] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 200,
    offset: Annotated[int, Query(ge=0)] = 0,
) -> Response:
    """The plans that match, newest first, and their `total`."""
    return json_answer(await service.store.find(q.strip(), date.isoformat() if date else None, limit, offset))


@router.get("/{id}")
async def get_plan(id: str, service: Served, version: Number = None) -> Response:
    """A plan's state, with the best plan so far."""
    found = await service.store.version(id, version)
    live = service.solves.live.get((id, found.number))
    keys = ("id", "state", "parent", "current", "label", "board", "warnings", "error")
    about = {key: getattr(found, key) for key in keys} | {"version": found.number}
    about["progress"] = live.progress if live and found.state == "solving" else found.progress
    return json_text(f'{json.dumps(about)[:-1]}, "plan": {found.plan or "null"}}}')


@router.get("/{id}/day")
async def get_day(id: str, service: Served, version: Number = None) -> Response:
    """The day, as it was understood, with what has been reported of its jobs."""
    day, reports = (await service.store.version(id, version)).day, await service.live.reports(id)
    return json_text(await service.ask(reported_day, day, reports) if reports else day)


@router.get("/{id}/versions")
async def list_versions(id: str, service: Served) -> Response:
    """One that has never been current has `"preview": true`."""
    found = await service.store.versions(id)
    for version in found["versions"]:
        if version.pop("preview"):
            version["preview"] = True
    return json_answer(found)


@router.get("/{id}/events", response_class=StreamingResponse)
async def follow_plan(id: str, service: Served, version: Number = None) -> Response:
    """Server-sent events: `progress` whenever the cost or the bound improves, and then `done` or `failed`."""
    events = _events(service, id, (await service.store.version(id, version)).number)
    return StreamingResponse(events, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})


@router.post("/{id}/stop")
async def stop_plan(id: str, service: Served, version: Number = None) -> Response:
    """Stop solving, and keep the best plan so far."""
    number = (await service.store.version(id, version)).number
    await service.solves.stop(id, number)
    return await get_plan(id, service, number)


@router.post("/{id}/replan", status_code=202)
async def replan(id: str, asked: Replanning, effort: EffortQuery, service: Served) -> Response:
    """Queue a new version that keeps the work already started, and plans the rest."""
    keywords = effort.keywords(service.limits, REPLAN_SECONDS)
    parent = await service.store.version(id, asked.version)
    require_editable(parent)
    news = {name: getattr(asked, name) for name in News.model_fields}
    if asked.jobs:
        news["restored"] = [*asked.restored, *await service.ask(questions.rebooked, parent.plan, asked.jobs)]
    reports = await service.live.reports(id)
    day = await service.ask(questions.receive_news, service.reader, parent.day, parent.plan, reports, news, keywords)
    task = Task("replan", keywords | {name: value for name, value in news.items() if name not in ("day", "jobs")})
    number = await service.solves.append(id, parent.number, task, day, asked.board, asked.label, asked.preview)
    return json_answer({"id": id, "version": number}, 202, {"Location": f"/v1/plans/{id}?version={number}"})


@router.post("/{id}/accept")
async def accept(id: str, asked: Acceptance, service: Served) -> Response:
    """Make a previewed version the current one."""
    return await get_plan(id, service, await service.store.accept(id, asked.version))


@router.post("/{id}/undo")
async def undo(id: str, asked: Undoing, service: Served) -> Response:
    """Make another version the current one. None is lost."""
    return await get_plan(id, service, await service.store.revert(id, asked.version, asked.to))


@router.delete("/{id}", status_code=204)
async def delete_plan(id: str, service: Served) -> Response:
    """Stop the plan, and forget it with all its versions."""
    await service.solves.delete(id)
    return Response(status_code=204)


async def _events(service: Service, id: str, number: int) -> AsyncIterator[str]:
    told, beats = "", 0
    while live := service.solves.live.get((id, number)):
        if (event := _event("progress", service.solves.progress(id, number))) != told:
            yield (told := event)
        elif (beats := beats + 1) % _BEATS_OF_SILENCE == 0:
            yield ":\n\n"
        with suppress(TimeoutError):
            await asyncio.wait_for(live.ended.wait(), _EVENT_SECONDS)
    try:
        yield _last_event(await service.store.version(id, number))
    except Refusal:
        gone = {"state": "failed", "version": number, **NO_PROGRESS, "error": "the plan was deleted."}
        yield _event("failed", gone)


def _last_event(version: Version) -> str:
    figures = version.progress or NO_PROGRESS
    return _event(version.state, {"state": version.state, "version": version.number, **figures, "error": version.error})


def _event(name: str, data: dict[str, Any] | None) -> str:
    return f"event: {name}\ndata: {json.dumps(data)}\n\n"
