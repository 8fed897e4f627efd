"""The board's routes. Each edit names the version that it was made on, and is refused if that is no longer current."""

import datetime as dt
import json
from collections.abc import Awaitable, Callable
from importlib.resources import files
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse
from pydantic import Field

from trptw_cp.advice.edits import Move
from trptw_cp.basics.errors import InputError
from trptw_cp.report.dispatch.downloads import Edition
from trptw_cp.service.answers import json_answer, json_text
from trptw_cp.service.board import booking, editing, replanning, view
from trptw_cp.service.board.showing import snapshot_of
from trptw_cp.service.board.snapshot import Snapshot, overruling_report
from trptw_cp.service.documents import without_reports
from trptw_cp.service.errors import Refusal
from trptw_cp.service.history import Sender
from trptw_cp.service.live import records
from trptw_cp.service.options import Effort, EffortQuery, Strict
from trptw_cp.service.state import Served, Service
from trptw_cp.service.uploads import Uploaded
from trptw_cp.service.versions import require_editable

# These change with the page, so they are no part of the published interface.
router = APIRouter(include_in_schema=False)

_REPLAN_SECONDS = 10
_MOST_MOVES = 60
_MOST_WINDOWS = 50
_REPORT_FILES = ("charts.js", "map.js", "timeline.js")


class Sent(Strict):
    """A change that is sent again under the same `request` is made once, and answered as it was the first time."""

    author: Annotated[str, Field(max_length=100)] = ""
    request: Annotated[str, Field(max_length=100)] | None = None

    @property
    def sender(self) -> Sender:
        return Sender(self.author, self.request)


class Retracing(Sent):
    turn: int
    kind: Literal["undo", "redo", "restore"]
    to: int | None = None


class Seen(Sent):
    """`now` is the time at which it is asked, if that is not the version's own."""

    version: int
    now: Annotated[float, Field(allow_inf_nan=False)] | None = None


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


class Trust(Seen):
    by_reports: bool


class Rolling(Seen):
    to: dt.date


class Return(Seen):
    technician: str
    shift: int | None = None


class News(Seen):
    absent: list[str] = []
    shift: int | None = None
    cancelled: list[str] = []


class Remedying(Seen):
    job: str
    detail: str = ""


class Booking(Seen):
    job: dict[str, Any]
    beside: str | None = None
    windows: list[tuple[float, float]] = Field([], max_length=_MOST_WINDOWS)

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
    return Response(await service.ask(view.sample), media_type="application/octet-stream")


@router.post("/v1/board/inspect")
async def inspect(upload: Uploaded, service: Served) -> Response:
    return json_answer(await service.ask(view.understood, upload, slow=True))


@router.get("/v1/board/{id}")
async def show(
    id: str, request: Request, version: int | None = None, seen: str | None = None, follow: bool = False
) -> Response:
    """A version, with its view once it has a plan. An open board asks again and again, with the stamp it has `seen`."""
    return json_text(await request.app.state.screens.answer(id, version, seen, follow))


@router.get("/v1/board/{id}/promise")
async def promise(id: str, job: str, service: Served) -> Response:
    """The arrival window that the customer has been given."""
    told = (await service.live.outlook(id)).promises.get(job)
    return json_answer({"window": told and told.window})


@router.get("/v1/board/{id}/versions")
async def versions_so_far(id: str, service: Served) -> Response:
    found = await service.store.versions(id)
    return json_answer(found | {"versions": [own for own in found["versions"] if not own["preview"]]})


@router.get("/v1/board/{id}/files/{name}")
async def download(id: str, name: str, service: Served, version: int, date: str | None = None) -> Response:
    """Only the current version is the plan, so no other is handed out."""
    require_editable(found := await service.store.version(id, version))
    snapshot = await snapshot_of(service, found)
    first, given_out = (
        await service.store.first_of_date(id, version),
        await service.store.transact(records.assignments, id),
    )
    edition = Edition(version, first.plan if first.number != version else None, given_out)
    content, warnings = await service.ask(view.output, snapshot, edition, name, date, slow=True)
    require_editable(await service.store.version(id, version))
    headers = {"Content-Disposition": f'attachment; filename="{name}"', "X-Warnings": json.dumps(warnings[:3])}
    return Response(content, media_type="application/octet-stream", headers=headers)


@router.post("/v1/board/{id}/verdicts")
async def verdicts(id: str, asked: Judging, service: Served) -> Response:
    snapshot = await _seen(service, id, asked)
    return json_answer(await service.ask(editing.verdicts, snapshot, asked.moves, slow=len(asked.moves) > 1))


@router.post("/v1/board/{id}/accept")
async def accept_preview(id: str, asked: Seen, service: Served) -> Response:
    async def accept() -> int:
        preview = await service.store.version(id, asked.version)
        snapshot, earlier = await snapshot_of(service, preview), await service.store.version(id, preview.parent)
        if snapshot.reports and earlier.plan and (news := await service.ask(overruling_report, snapshot, earlier.plan)):
            raise Refusal(409, f"the preview was not applied, because {news}. Work it out again.")
        return await service.store.accept(id, asked.version, asked.sender)

    return await _once(service, id, asked, accept())


@router.post("/v1/board/{id}/retrace")
async def retrace(id: str, asked: Retracing, service: Served) -> Response:
    return await _once(service, id, asked, service.store.retrace(id, asked.turn, asked.kind, asked.to, asked.sender))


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
    return await _edited(service, id, asked, editing.returned, asked.technician, asked.shift)


@router.post("/v1/board/{id}/trust")
async def go_by_reports(id: str, asked: Trust, service: Served) -> Response:
    return await _edited(service, id, asked, editing.trust_set, asked.by_reports)


@router.post("/v1/board/{id}/replan")
async def replan(id: str, asked: News, effort: EffortQuery, service: Served) -> Response:
    news = asked.absent, asked.shift, asked.cancelled
    return await _previewed(service, id, asked, replanning.replanning, effort, *news)


@router.post("/v1/board/{id}/mend")
async def mend(id: str, asked: Seen, effort: EffortQuery, service: Served) -> Response:
    return await _previewed(service, id, asked, replanning.mending, effort)


@router.post("/v1/board/{id}/roll")
async def roll(id: str, asked: Rolling, effort: EffortQuery, service: Served) -> Response:
    return await _previewed(service, id, asked, replanning.rolling, effort, asked.to.isoformat())


@router.post("/v1/board/{id}/remedies")
async def remedies(id: str, asked: Remedying, service: Served) -> Response:
    return json_answer(await service.ask(booking.remedies, await _seen(service, id, asked), asked.job, slow=True))


@router.post("/v1/board/{id}/remedy")
async def remedy(id: str, asked: Remedying, service: Served) -> Response:
    return await _edited(service, id, asked, booking.remedied, asked.job, asked.detail, preview=True)


@router.post("/v1/board/{id}/slots")
async def slots(id: str, asked: Booking, service: Served) -> Response:
    snapshot = await _seen(service, id, asked)
    return json_answer(await service.ask(booking.slots, snapshot, asked.enquiry()))


@router.post("/v1/board/{id}/book")
async def book(id: str, asked: Booking, service: Served) -> Response:
    return await _edited(service, id, asked, booking.booked, asked.enquiry())


@router.post("/v1/board/{id}/room")
async def make_room(id: str, asked: Booking, effort: EffortQuery, service: Served) -> Response:
    return await _previewed(service, id, asked, replanning.making_room, effort, asked.enquiry())


async def _previewed(
    service: Service, id: str, asked: Seen, prepare: Callable[..., replanning.Replanning], effort: Effort, *news: Any
) -> Response:
    async def queue() -> int:
        snapshot, keywords = await _current(service, id, asked), effort.keywords(service.limits, _REPLAN_SECONDS)
        new = await service.ask(prepare, snapshot, keywords, *news)
        day, board = await _to_store(service, new.day, snapshot), snapshot.without_locks
        return await service.solves.append(id, asked.version, new.task, day, board, new.label, True, asked.sender)

    return await _once(service, id, asked, queue())


async def _edited(
    service: Service, id: str, asked: Seen, change: Callable[..., editing.Edit], *arguments: Any, preview: bool = False
) -> Response:
    async def store() -> int:
        edit = await service.ask(change, snapshot := await _current(service, id, asked), *arguments, slow=preview)
        texts = await _to_store(service, edit.day, snapshot), edit.plan, snapshot.without_locks
        return await service.store.append(id, asked.version, *texts, edit.label, preview, sender=asked.sender)

    return await _once(service, id, asked, store())


async def _to_store(service: Service, day: str | None, source: Snapshot) -> str | None:
    return await service.ask(without_reports, day, source.day_text, source.reports) if day and source.reports else day


async def _once(service: Service, id: str, asked: Sent, change: Awaitable[int]) -> Response:
    """The version to which a change has led. A refusal does not count if the same request was carried out before."""
    try:
        number: int | None = await change
    except (Refusal, InputError):
        if (number := await service.store.answered(id, asked.sender)) is None:
            raise
    made = await service.store.version(id, number)
    return json_answer({"version": made.number, "label": made.label, "preview": bool(made.preview)})


async def _current(service: Service, id: str, asked: Seen) -> Snapshot:
    require_editable(version := await service.store.version(id, asked.version))
    return await snapshot_of(service, version, asked.now)


async def _seen(service: Service, id: str, asked: Seen) -> Snapshot:
    """A question changes nothing, so it is answered on the version on show, even if a newer one is on its way."""
    return await snapshot_of(service, await service.store.version(id, asked.version), asked.now)
