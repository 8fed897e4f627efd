"""The live day's routes for whoever has the token."""

import io
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any
from urllib.parse import urlsplit

import segno
from fastapi import APIRouter, Query, Request, Response

from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.report.csv_sheet import csv_file
from trptw_cp.service.answers import json_answer
from trptw_cp.service.config import is_loopback
from trptw_cp.service.live import outbox, records, reporting, wall_clock
from trptw_cp.service.live.actuals import carried, in_order
from trptw_cp.service.live.outline import Outline
from trptw_cp.service.live.promises import window_told
from trptw_cp.service.live.records import Holder, Link
from trptw_cp.service.state import Served, Service

router = APIRouter(prefix="/v1/plans/{id}", tags=["the live day"])

_COLUMNS = ("number", "made", "job", "kind", "phone", "text", "link", "delivery")

Technician = Annotated[str | None, Query(description="The technician whose link it is.")]
Customer = Annotated[str | None, Query(description="The job whose customer's link it is.")]
After = Annotated[int, Query(ge=0, lt=2**62, description="Only those with a higher `number`.")]


@router.post("/reports")
async def report(id: str, told: reporting.Told, service: Served) -> Response:
    """Say what happened at a job. It is on disk before the answer, needs no version, and survives Undo."""
    is_new = await service.store.transact(reporting.receive, id, await service.live.outline(id), told)
    service.live.reported(id)
    return json_answer({"id": told.id, "new": is_new})


@router.get("/reports")
async def list_reports(id: str, service: Served) -> Response:
    """The reports that stand, in the order of their times. One from before the first date has an `at` below 0."""
    keys, calendar = ("id", "job", "event", "at", "technician", "note"), (await service.live.outline(id)).calendar
    reports = in_order(replace(own, at=carried(calendar, own.at, own.date)) for own in await service.live.reports(id))
    return json_answer({"reports": [{key: getattr(own, key) for key in keys} for own in reports]})


@router.delete("/reports/{report:path}", status_code=204)
async def take_back_report(id: str, report: str, service: Served) -> Response:
    """Take a report back, even one that is still on its way."""
    await service.store.transact(records.take_back, id, report, records.ANYONE)
    service.live.reported(id)
    return Response(status_code=204)


@router.get("/forecast")
async def forecast(
    id: str,
    service: Served,
    now: Annotated[str | None, Query(description="A time in any spelling. By default, the wall clock's.")] = None,
    by_reports: Annotated[bool | None, Query(description="A job with no report has not begun.")] = None,
) -> Response:
    """The plan's order, timed from what has happened. `late` is minutes past the job's window."""
    facts = await service.live.facts(id)
    time = facts.now() if now is None else reporting.read_query_time(facts.outline, now, "now", facts.reached)
    return json_answer({"version": facts.outline.version} | await service.live.forecast(id, facts, time, by_reports))


@router.get("/links")
async def links(id: str, request: Request, service: Served) -> Response:
    """The path of each technician's page and each customer's. Whoever has one needs no token."""
    outline = await service.live.outline(id)
    found = await _links(service, id, outline, "technician", outline.shifts)
    customers = await _links(service, id, outline, "customer", outline.jobs)
    paths = ({name: link.path for name, link in own.items()} for own in (found, customers))
    return json_answer(dict(zip(("technicians", "customers"), paths, strict=True), address=_address(request, service)))


@router.get("/links/share")
async def share_link(
    id: str, request: Request, service: Served, technician: Technician = None, job: Customer = None
) -> Response:
    """One link in full, as a message to paste and as a QR code in SVG."""
    outline = await service.live.outline(id)
    kind, name = _holder(technician, job)
    _require_known(outline, kind, name)
    link = (await _links(service, id, outline, kind, [name]))[name]
    url = _address(request, service) + link.path
    segno.make(url, error="m", micro=False).save(picture := io.BytesIO(), "svg", scale=6, light="#fff", xmldecl=False)
    return json_answer(
        {
            "url": url,
            "message": f"{await _invitation(service, outline, link)} {url}",
            "qr": picture.getvalue().decode(),
            "expires": outbox.stamp(wall_clock.expiry(outline, link.made)),
            "is_local": is_loopback(urlsplit(url).hostname or ""),
        }
    )


@router.delete("/links")
async def withdraw_links(
    id: str,
    service: Served,
    technician: Technician = None,
    job: Customer = None,
    all: Annotated[bool, Query(description="Every link of this plan.")] = False,
) -> Response:
    """A withdrawn link shows nothing. Asking for the links again gives its holder a new one."""
    kind, name = (None, None) if all and technician is job is None else _holder(technician, job)
    if not (count := await service.store.transact(records.withdraw, id, kind, name)) and kind and name:
        _require_known(await service.live.outline(id), kind, name)
    return json_answer({"withdrawn": count})


@router.get("/messages")
async def messages(id: str, request: Request, service: Served, after: After = 0) -> Response:
    """The messages to customers that the plan and its changes have called for, oldest first."""
    return json_answer({"notifies": service.live.notifies, "messages": await _messages(id, request, service, after)})


@router.get("/messages.csv", response_class=Response)
async def messages_csv(id: str, request: Request, service: Served, after: After = 0) -> Response:
    """The same as a table."""
    rows = [[message[key] for key in _COLUMNS] for message in await _messages(id, request, service, after)]
    headers = {"Content-Disposition": 'attachment; filename="messages.csv"'}
    return Response(csv_file([_COLUMNS, *rows]), headers=headers, media_type="text/csv")


async def _messages(id: str, request: Request, service: Service, after: int) -> list[dict[str, Any]]:
    await service.live.outlook(id)
    address = _address(request, service)
    return [
        {
            "number": own.number,
            **own.message(address),
            "delivery": own.state,
            "attempts": own.attempts,
            "error": own.error,
        }
        for own in await service.store.transact(outbox.letters, id, after)
    ]


async def _links(service: Service, id: str, outline: Outline, kind: Holder, names: Iterable[str]) -> dict[str, Link]:
    return await service.store.transact(records.links, id, kind, names, partial(wall_clock.expiry, outline))


async def _invitation(service: Service, outline: Outline, link: Link) -> str:
    calendar = outline.calendar
    if link.kind == "technician":
        when = f" {'from' if calendar.is_week else 'for'} {calendar.day_name(0)}" if calendar.date else ""
        return f"{link.name}, here are your jobs{when}. Please keep this link to yourself:"
    promise = (await service.live.outlook(link.id)).promises.get(link.name)
    is_coming = promise and promise.status in ("promised", "on_the_way")
    return (f"We will come {window_told(calendar, promise)}. " if promise and is_coming else "") + "Follow your visit:"


def _holder(technician: str | None, job: str | None) -> tuple[Holder, str]:
    if (technician is None) == (job is None):
        raise InputError("say whose link it is, with either ?technician=ID or ?job=ID.")
    return ("customer", job) if job is not None else ("technician", str(technician))


def _require_known(outline: Outline, kind: Holder, name: str) -> None:
    if name not in (known := outline.shifts if kind == "technician" else outline.jobs):
        raise InputError(unknown("technician" if kind == "technician" else "job", name[:60], known))


def _address(request: Request, service: Service) -> str:
    """The caller's own name for the server is only ever shown back to the caller."""
    return service.live.address or str(request.base_url).rstrip("/")
