"""In a worker: what the board shows and hands out. The service adds the reports, and its own limits."""

import json
from collections import defaultdict
from dataclasses import replace
from typing import Any

from trptw_cp.formats.sheets.writing import sample_day, workbook
from trptw_cp.report.dispatch import downloads, opening
from trptw_cp.report.dispatch.view import view_of
from trptw_cp.service.board.snapshot import Snapshot, overruling_report
from trptw_cp.service.documents import Upload
from trptw_cp.service.live.actuals import in_order, state_of


def view(snapshot: Snapshot, earlier: Snapshot | None) -> str:
    """JSON. A preview has an `earlier` version, which is taken at the preview's time."""
    situation, reports = snapshot.situation, defaultdict[str, list[Any]](list)
    now = situation.now if earlier and earlier.day.date == snapshot.day.date else None
    shown = view_of(situation, replace(earlier, now=now).situation if earlier else None)
    for report in in_order(snapshot.reports_on_day):
        reports[report.job].append({key: getattr(report, key) for key in ("id", "event", "at", "technician", "note")})
    states = {job.id: state_of(job.actual) for job in snapshot.day.jobs}
    for job in shown["jobs"]:
        job |= {"state": states.get(job["id"], "done"), "reports": reports[job["id"]]}
    overruled = earlier and overruling_report(snapshot, earlier.plan_text)
    return json.dumps(shown | {"overruled": overruled})


def output(snapshot: Snapshot, edition: downloads.Edition, name: str, date: str | None) -> tuple[bytes, list[str]]:
    return downloads.output(snapshot.plan, edition, name, date)


def understood(upload: Upload) -> dict[str, Any]:
    with upload.opened() as keywords:
        found = opening.understood(keywords, upload.plainly)
    upload.reader.admit(found["size"]["jobs"] if found["size"] else 0)
    return found | {"most_seconds": upload.reader.limits.seconds}


def sample() -> bytes:
    return workbook(sample_day())
