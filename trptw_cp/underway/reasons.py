"""Why a job is left out of the rest of the day."""

from collections.abc import Sequence
from dataclasses import replace

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.checking.reasons import explain
from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Outsourced, Route
from trptw_cp.rules.skills import may_do
from trptw_cp.underway.situation import Situation, fitted


def why_left_out(situation: Situation, onward: Sequence[Route]) -> dict[str, Outsourced]:
    """For each open job that these routes do not serve."""
    served = {stop.job for route in onward for stop in route.stops}
    if served >= situation.open.keys():
        return {}
    rest, problem, reasons = situation.rest, situation.problem, {}
    since = f"from {calendar_of(rest).clock(situation.now)} on, " if situation.has_opened else ""
    able = dict(zip(situation.open, problem.allowed.T, strict=False))
    for entry in explain(rest, problem, fitted(rest, problem, onward)):
        if entry.job not in served:
            job = situation.open[entry.job]
            people = {own.technician.id for own, may in zip(situation.standings, able[job.id], strict=True) if may}
            own = _nobody_left(situation, job, people) if len(people) < job.people else None
            if own or entry.reason != "skills":
                entry = own or _with_partner(situation, entry)
                entry = replace(entry, detail=since + entry.detail)
            reasons[entry.job] = entry
    return reasons


def _nobody_left(situation: Situation, job: Job, able: set[str]) -> Outsourced | None:
    """If there are enough qualified people, what the day has made of them."""
    qualified = [own for own in situation.standings if may_do(own.technician, job)]
    if len({own.technician.id for own in qualified}) < job.people:
        return None
    lost = [own for own in qualified if own.technician.id not in able]
    everyone = "everyone else" if able else "everyone"
    ahead = [own for own in lost if not own.is_over]
    names = ", ".join(list(dict.fromkeys(own.technician.id for own in ahead if own.is_absent))[:5])
    if not ahead:
        return Outsourced(job.id, "time", f"nobody {'else ' * bool(able)}qualified has any time left in their shift")
    if not (at_work := [own for own in ahead if not own.is_absent]):
        return Outsourced(job.id, "skills", f"{everyone} qualified is absent: {names}")
    if all(own.number in situation.locks.routes for own in at_work):
        names = ", ".join(list(dict.fromkeys(own.technician.id for own in at_work))[:5])
        return Outsourced(job.id, "no_room", f"{everyone} qualified and at work has a locked route: {names}")
    if (terms := situation.terms.get(job.id)) and terms.partners:
        detail = f'nobody at work can keep its link to job "{terms.partners[0]}", which has begun'
        return Outsourced(job.id, "partner", detail)
    return Outsourced(job.id, "no_room", "it is locked to a route in which it no longer fits")


def _with_partner(situation: Situation, entry: Outsourced) -> Outsourced:
    """A reason that was found for the narrowed job, and so may be a begun partner's doing, or a lock's."""
    if entry.reason not in ("time", "no_room"):
        return entry
    if (terms := situation.terms.get(entry.job)) and terms.partners:
        detail = f'{entry.detail}, given its link to job "{terms.partners[0]}", which has begun'
        return Outsourced(entry.job, "partner", detail)
    return replace(entry, detail=f"it is locked, and {entry.detail}") if entry.job in situation.locks.shifts else entry
