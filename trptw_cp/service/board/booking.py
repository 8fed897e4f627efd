"""In a worker: getting a job onto the plan, through a remedy, a slot or a replanning."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.formats import instance_json
from trptw_cp.model.plan import Plan, day_of
from trptw_cp.service.board.editing import Edit
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.errors import Refusal


@dataclass(frozen=True)
class Enquiry:
    """A new `job` as in a day's JSON, or with no place and `beside` another, and the `windows` on offer."""

    job: dict[str, Any]
    beside: str | None
    windows: list[tuple[float, float]]

    def read(self, snapshot: Snapshot) -> trptw.Job:
        situation = snapshot.situation
        jobs = {job.id: job for job in situation.day.jobs}
        if self.beside is not None and self.beside not in jobs:
            raise InputError(unknown("job", self.beside, jobs))
        place = {} if self.beside is None else {"place": asdict(jobs[self.beside].place)}
        if (job := instance_json.read_job(self.job | place)).id in jobs and job.id not in situation.record.cut_short:
            raise InputError(f'the day has a job "{job.id}" already. Give the new one another name.')
        return job


def remedies(snapshot: Snapshot, job: str) -> list[dict[str, Any]]:
    return [
        {"kind": remedy.kind, "detail": remedy.detail} for remedy in trptw.remedies(snapshot.day, snapshot.plan, job)
    ]


def remedied(snapshot: Snapshot, job: str, detail: str) -> Edit:
    for remedy in (remedy for remedy in trptw.remedies(snapshot.day, snapshot.plan, job) if remedy.detail == detail):
        return _adopting(remedy.plan, f"Served {job}: {detail}")
    raise Refusal(409, "that remedy is no longer on offer. Ask for the remedies again.")


def slots(snapshot: Snapshot, enquiry: Enquiry) -> list[dict[str, Any]]:
    return list(map(asdict, trptw.slots(snapshot.day, snapshot.plan, enquiry.read(snapshot), enquiry.windows)))


def booked(snapshot: Snapshot, enquiry: Enquiry) -> Edit:
    for slot in trptw.slots(snapshot.day, snapshot.plan, enquiry.read(snapshot), enquiry.windows):
        return _adopting(slot.plan, f"Booked {enquiry.job['id']} with {' and '.join((slot.technician, *slot.others))}")
    raise Refusal(409, "that slot is no longer free. Ask for the slots again.")


def day_with(snapshot: Snapshot, enquiry: Enquiry) -> str:
    """The day with the job in it, for a replanning to make room."""
    day, job = snapshot.day, replace(enquiry.read(snapshot), windows=enquiry.windows)
    return replace(day, jobs=[*(own for own in day.jobs if own.id != job.id), job]).to_json()


def _adopting(plan: Plan, label: str) -> Edit:
    return Edit(label, plan.to_json(), day_of(plan).to_json())
