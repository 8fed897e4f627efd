"""In a worker: getting a job onto the plan, through a remedy, a slot or a replanning."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.formats import instance_json
from trptw_cp.model.plan import Plan, day_of
from trptw_cp.service.board.editing import Edit
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.board.wording import with_days_named
from trptw_cp.service.errors import Refusal


@dataclass(frozen=True)
class Enquiry:
    """A new `job` as in a day's JSON, or with no place and `beside` another, and the `windows` on offer."""

    job: dict[str, Any]
    beside: str | None
    windows: list[tuple[float, float]]

    def read(self, day: trptw.Instance) -> trptw.Job:
        jobs = {job.id: job for job in day.jobs}
        if self.beside is not None and self.beside not in jobs:
            raise InputError(unknown("job", self.beside, jobs))
        place = {} if self.beside is None else {"place": asdict(jobs[self.beside].place)}
        if (job := instance_json.read_job(self.job | place)).id in jobs:
            raise InputError(f'the day has a job "{job.id}" already. Give the new one another name.')
        return job


def remedies(snapshot: Snapshot, job: str) -> list[dict[str, Any]]:
    return [{"kind": remedy.kind, "detail": remedy.detail} for remedy in _remedies(snapshot, job)]


def remedied(snapshot: Snapshot, job: str, detail: str) -> Edit:
    for remedy in (remedy for remedy in _remedies(snapshot, job) if remedy.detail == detail):
        return _adopting(snapshot, remedy.plan, f"Served {job}: {detail}")
    raise Refusal(409, "that remedy is no longer on offer. Ask for the remedies again.")


def _remedies(snapshot: Snapshot, job: str) -> list[trptw.Remedy]:
    found = trptw.remedies(snapshot.editor.day, _with_locks(snapshot), job)
    allowed = (remedy for remedy in found if not snapshot.editor.objections(remedy.plan))
    return [replace(remedy, detail=with_days_named(remedy.detail, snapshot.days)) for remedy in allowed]


def slots(snapshot: Snapshot, enquiry: Enquiry) -> list[dict[str, Any]]:
    keys = ("window", "technician", "start", "added_cost")
    return [{key: getattr(slot, key) for key in keys} for slot in _slots(snapshot, enquiry)]


def booked(snapshot: Snapshot, enquiry: Enquiry) -> Edit:
    for slot in _slots(snapshot, enquiry):
        return _adopting(snapshot, slot.plan, f"Booked {enquiry.job['id']} with {slot.technician}")
    raise Refusal(409, "that slot is no longer free. Ask for the slots again.")


def day_with(snapshot: Snapshot, enquiry: Enquiry) -> str:
    """The day with the job in it, for a replanning to make room."""
    day = snapshot.editor.day
    return instance_json.dumps(replace(day, jobs=[*day.jobs, replace(enquiry.read(day), windows=enquiry.windows)]))


def _slots(snapshot: Snapshot, enquiry: Enquiry) -> list[trptw.Slot]:
    day = snapshot.editor.day
    found = trptw.slots(day, _with_locks(snapshot), enquiry.read(day), enquiry.windows)
    return [slot for slot in found if not snapshot.editor.objections(slot.plan)]


def _with_locks(snapshot: Snapshot) -> Plan:
    """The plan with the board's locks in its record, where slots and remedies look for them."""
    return replace(snapshot.plan, stats={"replan": snapshot.editor.kept.record.noted() | snapshot.locks()})


def _adopting(snapshot: Snapshot, offer: Plan, label: str) -> Edit:
    plan = snapshot.editor.adopted(offer)
    return Edit(label, plan.to_json(), instance_json.dumps(day_of(plan)))
