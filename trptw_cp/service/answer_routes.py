"""The routes that answer in the same request, and store nothing."""

import json

from fastapi import APIRouter, Request, Response

from trptw_cp import __version__
from trptw_cp.service import questions, solving, vroom
from trptw_cp.service.answers import json_answer, json_text, while_connected
from trptw_cp.service.options import SolveQuery
from trptw_cp.service.state import Served
from trptw_cp.service.uploads import Uploaded

router = APIRouter(tags=["answers"])

_LONGEST_HEADER = 3000


@router.head("/health", include_in_schema=False)
@router.get("/health")
async def health(service: Served) -> Response:
    """`warm` is false while workers start, which on a new machine includes compiling the solver."""
    lane = service.solvers.lane
    load = {"workers": lane.size, "solving": lane.busy, "queued": lane.waiting}
    return json_answer({"status": "ok", "version": __version__, "warm": service.is_warm, **load})


@router.post("/v1/solve")
async def solve(request: Request, options: SolveQuery, upload: Uploaded, service: Served) -> Response:
    """Plan a day. The header Trptw-Warnings has any warnings, as a JSON list. Hanging up stops the solve."""
    work = service.solvers.answer(solving.solve_upload, upload, options.keywords(service.limits))
    solved = await while_connected(request, work)
    return json_text(solved.plan, headers=_warning_header(solved.warnings))


@router.post("/v1/check")
async def check(request: Request, service: Served) -> Response:
    """Recompute a plan from its day, and list every rule that it breaks."""
    work = service.ask(questions.check, service.reader, await request.body())
    return json_text(await while_connected(request, work))


@router.post("/v1/slots")
async def slots(request: Request, service: Served) -> Response:
    """When could we come? The best insertion for each window that has one, cheapest first."""
    work = service.ask(questions.slots, service.reader, await request.body())
    return json_text(await while_connected(request, work))


@router.post("/v1/remedies")
async def remedies(request: Request, service: Served) -> Response:
    """What would it take to serve this job? The smallest changes that work, each with its day and a checked plan."""
    work = service.ask(questions.remedies, service.reader, await request.body(), slow=True)
    return json_text(await while_connected(request, work))


@router.post("/")
async def solve_as_vroom(request: Request, service: Served) -> Response:
    """Stands in for vroom-express: VROOM's request, its solution, and its error codes."""
    work = service.solvers.answer(vroom.solve, service.reader, await request.body())
    solution, warnings = await while_connected(request, work)
    return json_text(solution, headers=_warning_header(warnings))


def _warning_header(warnings: list[str]) -> dict[str, str]:
    """Proxies refuse long headers, so the warnings that do not fit are only counted."""
    shown = list(warnings)
    while len(json.dumps(shown)) > _LONGEST_HEADER:
        shown.pop()
    if len(shown) < len(warnings):
        shown.append(f"... and {len(warnings) - len(shown)} more. POST /v1/plans lists them all.")
    return {"Trptw-Warnings": json.dumps(shown).replace("\x7f", "\\u007f")} if shown else {}
