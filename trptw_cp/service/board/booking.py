"""In a worker: getting a job onto the plan, through a remedy or a slot."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.formats import instance_json
from trptw_cp.model.notes import overheard
from trptw_cp.model.plan import Plan, day_of
from trptw_cp.model.record import Record
from trptw_cp.report.dispatch.outcomes import without_price
from trptw_cp.report.handouts.contacts import contacts_of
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
        record, jobs = Record.of(snapshot.plan.stats), {job.id: job for job in snapshot.day.jobs}
        if self.beside is not None and self.beside not in jobs:
            raise InputError(unknown("job", self.beside, jobs))
        other = None if self.beside is None else jobs[self.beside]
        job = instance_json.read_job(self.job | ({"place": asdict(other.place), "zone": other.zone} if other else {}))
        if job.id in jobs and job.id not in record.removed and job.id not in record.cut_short:
            raise InputError(f'the day has a job "{job.id}" already. Give the new one another name.')
        if any(report.job == job.id and report.event != "left" for report in snapshot.reports_on_day):
            raise InputError(f'a visit to "{job.id}" has been reported. Give the new job another name.')
        if other and not contacts_of(job).address and (address := contacts_of(other).address):
            return replace(job, extra={"Address": address, **job.extra})
        return job


def remedies(snapshot: Snapshot, job: str) -> list[dict[str, Any]]:
    found = ({key: getattr(own, key) for key in ("kind", "detail", "added_money")} for own in _remedies(snapshot, job))
    return [own | {"change": without_price(own["detail"], own["added_money"])} for own in found]


def remedied(snapshot: Snapshot, job: str, detail: str) -> Edit:
    for remedy in (remedy for remedy in _remedies(snapshot, job) if remedy.detail == detail):
        return _adopting(remedy.plan, f"Placed {job}: {without_price(detail, remedy.added_money)}")
    raise Refusal(409, "that remedy is no longer on offer. Ask for the remedies again.")


def slots(snapshot: Snapshot, enquiry: Enquiry) -> list[dict[str, Any]]:
    return list(map(asdict, _slots(snapshot, enquiry)))


def booked(snapshot: Snapshot, enquiry: Enquiry) -> Edit:
    for slot in _slots(snapshot, enquiry):
        return _adopting(slot.plan, f"Booked {enquiry.job['id']} with {' and '.join((slot.technician, *slot.others))}")
    raise Refusal(409, "that slot is no longer free. Ask for the slots again.")


def _remedies(snapshot: Snapshot, job: str) -> list[trptw.Remedy]:
    with overheard(repeat=False):  # the wall clock may well be outside the shifts
        return trptw.remedies(snapshot.day, snapshot.plan, job, now=snapshot.time)


def _slots(snapshot: Snapshot, enquiry: Enquiry) -> list[trptw.Slot]:
    with overheard(repeat=False):
        return trptw.slots(snapshot.day, snapshot.plan, enquiry.read(snapshot), enquiry.windows, now=snapshot.time)


def _adopting(plan: Plan, label: str) -> Edit:
    return Edit(label, plan.to_json(), day_of(plan).to_json())
