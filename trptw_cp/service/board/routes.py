"""The board's routes. Each edit names the version that it was made on, and is refused if that is no longer current."""

import json
from collections.abc import Callable
from dataclasses import replace
from importlib.resources import files
from typing import Any, Literal

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse
from pydantic import Field

from trptw_cp.advice.edits import Move
from trptw_cp.service.answers import json_answer
from trptw_cp.service.board import booking, downloads, editing, replanning, sheet, view
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.errors import Refusal
from trptw_cp.service.options import EffortQuery, Strict
from trptw_cp.service.state import Served, Service
from trptw_cp.service.store import Version, require_editable
from trptw_cp.service.uploads import Uploaded

# These change with the page, so they are no part of the published interface.
router = APIRouter(include_in_schema=False)

_REPLAN_SECONDS = 10
_MOST_MOVES = 60
_MOST_WINDOWS = 50
_REPORT_FILES = ("charts.js", "map.js", "timeline.js")


class Seen(Strict):
    version: int


class Moving(Seen):
    move: Move


class Judging(Seen):
    moves: list[Move] = Field(max_length=_MOST_MOVES)


class Locking(Seen):
    key: Literal["locked_jobs", "locked_routes"]
    name: str
    locked: bool


class Clock(Seen):
    now: float


class Return(Seen):
    technician: str


class News(Seen):
    now: float | None = None
    absent: list[str] = []
    shift: int | None = None
    cancelled: list[str] = []


class Remedying(Seen):
    job: str
    detail: str = ""


class Booking(Seen):
    job: dict[str, Any]
    beside: str | None = None
    windows: list[tuple[float, float]] = Field(min_length=1, max_length=_MOST_WINDOWS)

    def enquiry(self) -> booking.Enquiry:
        return booking.Enquiry(self.job, self.beside, self.windows)


@router.get("/static/report/{name}")
async def report_script(name: str) -> Response:
    if name == "plotly.min.js":
        return FileResponse(str(files("plotly") / "package_data" / name), headers={"Cache-Control": "max-age=3600"})
    if name not in _REPORT_FILES:
        raise Refusal(404, "the report has no such script.")
    return FileResponse(str(files("trptw_cp.report") / "templates" / name))


@router.get("/v1/board/sample")
async def sample(service: Served) -> Response:
    return Response(await service.ask(sheet.sample), media_type="application/octet-stream")


@router.post("/v1/board/inspect")
async def inspect(upload: Uploaded, service: Served) -> Response:
    return json_answer(await service.ask(sheet.understood, upload, slow=True))


@router.get("/v1/board/{id}")
async def show(id: str, service: Served, version: int | None = None) -> Response:
    """A version, with its view once it has a plan. A preview's view lists what it changes."""
    found = await service.store.version(id, version)
    about = {key: getattr(found, key) for key in ("id", "state", "parent", "current", "label", "warnings", "error")}
    is_preview = found.number != found.current and found.parent is not None
    earlier = (await service.store.version(id, found.parent)).plan if is_preview else None
    shown = await service.ask(view.view, _snapshot(found), earlier) if found.plan else None
    return json_answer(about | {"version": found.number, "view": shown})


@router.get("/v1/board/{id}/files/{name}")
async def download(id: str, name: str, service: Served, version: int, date: str | None = None) -> Response:
    snapshot = _snapshot(await service.store.version(id, version))
    content, warnings = await service.ask(downloads.output, snapshot, name, date, slow=True)
    headers = {"Content-Disposition": f'attachment; filename="{name}"', "X-Warnings": json.dumps(warnings[:3])}
    return Response(content, media_type="application/octet-stream", headers=headers)


@router.post("/v1/board/{id}/verdicts")
async def verdicts(id: str, asked: Judging, service: Served) -> Response:
    snapshot = await _current(service, id, asked)
    return json_answer(await service.ask(editing.verdicts, snapshot, asked.moves, slow=len(asked.moves) > 1))


@router.post("/v1/board/{id}/move")
async def move(id: str, asked: Moving, service: Served) -> Response:
    return await _edited(service, id, asked, editing.moved, asked.move)


@router.post("/v1/board/{id}/lock")
async def lock(id: str, asked: Locking, service: Served) -> Response:
    return await _edited(service, id, asked, editing.locked, asked.key, asked.name, asked.locked)


@router.post("/v1/board/{id}/clock")
async def set_clock(id: str, asked: Clock, service: Served) -> Response:
    return await _edited(service, id, asked, editing.clock_set, asked.now)


@router.post("/v1/board/{id}/back")
async def come_back(id: str, asked: Return, service: Served) -> Response:
    return await _edited(service, id, asked, editing.returned, asked.technician)


@router.post("/v1/board/{id}/replan")
async def replan(id: str, asked: News, effort: EffortQuery, service: Served) -> Response:
    """Queue a preview."""
    snapshot, keywords = await _current(service, id, asked), effort.keywords(service.limits, _REPLAN_SECONDS)
    news = replanning.News(asked.now, asked.absent, asked.shift, asked.cancelled)
    return await _previewed(service, id, asked, await service.ask(replanning.replanning, snapshot, news, keywords))


@router.post("/v1/board/{id}/remedies")
async def remedies(id: str, asked: Remedying, service: Served) -> Response:
    return json_answer(await service.ask(booking.remedies, await _current(service, id, asked), asked.job, slow=True))


@router.post("/v1/board/{id}/remedy")
async def remedy(id: str, asked: Remedying, service: Served) -> Response:
    return await _edited(service, id, asked, booking.remedied, asked.job, asked.detail, preview=True)


@router.post("/v1/board/{id}/slots")
async def slots(id: str, asked: Booking, service: Served) -> Response:
    snapshot = await _current(service, id, asked)
    return json_answer(await service.ask(booking.slots, snapshot, asked.enquiry()))


@router.post("/v1/board/{id}/book")
async def book(id: str, asked: Booking, service: Served) -> Response:
    return await _edited(service, id, asked, booking.booked, asked.enquiry())


@router.post("/v1/board/{id}/room")
async def make_room(id: str, asked: Booking, effort: EffortQuery, service: Served) -> Response:
    """Queue a preview in which other jobs give way to the new one."""
    snapshot, keywords = await _current(service, id, asked), effort.keywords(service.limits, _REPLAN_SECONDS)
    day = await service.ask(booking.day_with, snapshot, asked.enquiry())
    change = await service.ask(replanning.replanning, snapshot, replanning.News(has_new_job=True), keywords)
    return await _previewed(service, id, asked, replace(change, day=day, label=f"Made room for {asked.job['id']}"))


async def _previewed(service: Service, id: str, asked: Seen, change: replanning.Replanning) -> Response:
    number = await service.solves.append(id, asked.version, change.task, change.day, change.board, change.label, True)
    return json_answer({"version": number})


async def _edited(
    service: Service, id: str, asked: Seen, change: Callable[..., editing.Edit], *arguments: Any, preview: bool = False
) -> Response:
    edit = await service.ask(change, await _current(service, id, asked), *arguments, slow=preview)
    number = await service.store.append(id, asked.version, edit.day, edit.plan, edit.board, edit.label, preview)
    return json_answer({"version": number})


async def _current(service: Service, id: str, asked: Seen) -> Snapshot:
    require_editable(version := await service.store.version(id, asked.version))
    return _snapshot(version)


def _snapshot(version: Version) -> Snapshot:
    if version.plan is None:
        raise Refusal(409, f"version {version.number} has no plan. Wait for it, or choose another.")
    return Snapshot(version.day, version.plan, version.board)
