"""What a replanning did to the earlier plan and to the day, as a plan notes it under `stats["replan"]`."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from trptw_cp.basics import fields
from trptw_cp.basics.errors import InputError
from trptw_cp.model.balance import as_balanced
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.record import DAMAGE, DAMAGED_RECORD, Lasted, Record
from trptw_cp.model.roster import roster_of

Kind = Literal["new", "cancelled", "moved", "retimed", "outsourced", "served", "done"]


@dataclass(frozen=True)
class Change:
    """A job whose technician or start differs from the earlier plan's. A side on which nobody serves it has None.

    A job that is "cancelled" while under way stays on its route, cut short. One that is "done" was started by someone
    who is no longer in the day, or in a shift that is not. A job for several people has a change for each.
    """

    job: str
    kind: Kind
    old_technician: str | None = None
    old_start: float | None = None
    new_technician: str | None = None
    new_start: float | None = None


def noted_changes(stats: Mapping[str, Any]) -> tuple[Change, ...]:
    if (record := stats.get("replan")) is None:
        return ()
    try:
        return tuple(
            Change(fields.name(entry["job"]), _kind(entry["change"]), *_side(entry, "from"), *_side(entry, "to"))
            for entry in record.get("changes", ())
        )
    except DAMAGE:
        raise InputError(DAMAGED_RECORD) from None


def _side(entry: Mapping[str, Any], key: str) -> tuple[str | None, float | None]:
    if key not in entry:
        return None, None
    return fields.name(entry[key]["technician"]), fields.optional(fields.finite)(entry[key]["start"])


_kind = fields.one_of(*get_args(Kind))


def as_replanned(instance: Instance, stats: Mapping[str, Any]) -> Instance:
    """The day with the cancellations, finished jobs and shares that a plan notes, which its file need not show."""
    instance = as_balanced(instance, stats)
    if stats.get("replan") is None:
        return instance
    record = Record.of(stats)
    return after_cancellations(with_finished(instance, record.closed), record.removed, record.cut_short)


def with_finished(instance: Instance, names: Collection[str]) -> Instance:
    """The day with those of these jobs that its sheet has closed as finished."""
    known = roster_of(instance).job_numbers
    found = {job.id: job for job in instance.notes.closed if job.actual and job.id in names and job.id not in known}
    if found:
        with suppress(InputError):  # closed rows are not held to the rules, and then count as missing
            return replace(instance, jobs=[*instance.jobs, *found.values()])
    return instance


def after_cancellations(instance: Instance, removed: Collection[str], cut_short: Mapping[str, Lasted]) -> Instance:
    """The day without the `removed` jobs, in which those `cut_short` last as long as they did. Their links go."""
    gone, untied = set(removed), {*removed, *cut_short}
    kept = (job for job in instance.jobs if job.id not in gone)
    jobs = tuple(_shortened(instance, job, cut_short[job.id]) if job.id in cut_short else job for job in kept)
    links = tuple(link for link in instance.links if untied.isdisjoint((link.first, link.then)))
    return instance if (jobs, links) == (instance.jobs, instance.links) else replace(instance, jobs=jobs, links=links)


def _shortened(instance: Instance, job: Job, lasted: Lasted) -> Job:
    """That time includes the setup, and no factor scales it."""
    own, longest = (lasted, max(lasted.values())) if isinstance(lasted, Mapping) else ({}, lasted)
    shifts = roster_of(instance).shifts
    durations = {t.id: own.get(t.id, longest) for t in shifts if t.id in own or t.duration_factor != 1}
    return replace(job, duration=longest, durations=durations, setup=0, setups={})
