"""The routes that a link opens. The key in the path stands in for the token, and for its holder's jobs alone."""

import hashlib
import json
import time
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse, HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from trptw_cp.service.answers import json_text
from trptw_cp.service.errors import Refusal
from trptw_cp.service.live import records, reporting, views, wall_clock
from trptw_cp.service.live.records import Holder, Link
from trptw_cp.service.options import Strict
from trptw_cp.service.state import Served, Service

# These change with their pages, so they are no part of the published interface.
router = APIRouter(include_in_schema=False)

STATIC = Path(__file__).parent / "static"

_POLICY = "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_PRIVATE = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Robots-Tag": "noindex, nofollow",
    "Content-Security-Policy": _POLICY,
}
_TEMPLATES = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
_TEMPLATES.policies["json.dumps_kwargs"] = {"ensure_ascii": False}


class TakingBack(Strict):
    id: str


@router.get("/t/offline.js")
async def offline_script() -> Response:
    """A service worker may keep only the pages beside it."""
    return FileResponse(STATIC / "offline.js")


@router.api_route("/t/{key}", methods=["GET", "HEAD"])
async def technician_page(key: str, service: Served) -> Response:
    if (link := await _valid(service, key, "technician")) is None:
        return _page("gone.html", 404)
    return _page("technician.html", view=await _day(service, link), made=round(1000 * time.time()))


@router.get("/t/{key}/day")
async def technician_day(key: str, request: Request, service: Served) -> Response:
    text = json.dumps(await _day(service, await _required(service, key)))
    headers = _PRIVATE | {"ETag": f'"{hashlib.sha256(text.encode()).hexdigest()[:20]}"'}
    is_known = headers["ETag"] in request.headers.get("if-none-match", "")
    return Response(status_code=304, headers=headers) if is_known else json_text(text, headers=headers)


@router.post("/t/{key}/reports")
async def technician_report(key: str, told: reporting.Told, service: Served) -> Response:
    link = await _required(service, key)
    await service.store.transact(reporting.receive, link.id, await service.live.outline(link.id), told, link.name)
    service.live.reported(link.id)
    return json_text("{}", headers=_PRIVATE)


@router.post("/t/{key}/take-back")
async def technician_take_back(key: str, asked: TakingBack, service: Served) -> Response:
    link = await _required(service, key)
    await service.store.transact(records.take_back, link.id, asked.id, link.name)
    service.live.reported(link.id)
    return json_text("{}", headers=_PRIVATE)


@router.api_route("/c/{key}", methods=["GET", "HEAD"])
async def customer_page(key: str, service: Served) -> Response:
    if (link := await _valid(service, key, "customer")) is None:
        return _page("gone.html", 404)
    outlook = await service.live.outlook(link.id)
    return _page("customer.html", view=views.customer_view(await service.live.facts(link.id), outlook, link.name))


async def _day(service: Service, link: Link) -> dict[str, Any]:
    facts = await service.live.facts(link.id)
    return views.technician_view(facts, service.live.last_outlook(link.id, facts), link.name)


async def _valid(service: Service, key: str, kind: Holder) -> Link | None:
    link = await service.store.transact(records.link, key)
    if link is None or link.kind != kind:
        return None
    return link if time.time() < wall_clock.expiry(await service.live.outline(link.id), link.made) else None


async def _required(service: Service, key: str) -> Link:
    if (link := await _valid(service, key, "technician")) is None:
        raise Refusal(404, "this link does not work. Ask the office for a new one.")
    return link


def _page(name: str, status: int = 200, **values: Any) -> Response:
    return HTMLResponse(
        _TEMPLATES.get_template(name).render(values).encode(errors="backslashreplace"), status, _PRIVATE
    )
