"""How late each stop may start before a promise is broken."""

from trptw_cp.model.units import from_thousandths, to_thousandths
from trptw_cp.report.agenda import Visit, Workday


def slack(workday: Workday) -> list[float]:
    """For each visit, how far its start can slip before it or a later job misses its window, or the shift is overrun.

    Waiting absorbs a delay. The break keeps its length and its place between the jobs, and slips with them.
    """
    visits = workday.visits
    legs = [to_thousandths(drive) for drive in (*(visit.drive for visit in visits), workday.last_drive)]
    if workday.pause:
        begins, ends = workday.pause
        legs[sum(visit.start < ends for visit in visits)] += to_thousandths(ends - begins)
    latest, spare = to_thousandths(workday.technician.shift[1]), []
    for visit, next_leg in zip(reversed(visits), reversed(legs), strict=False):
        latest -= next_leg + to_thousandths(visit.end - visit.start)
        if visit.job.windows:
            latest = min(latest, to_thousandths(_promised_until(visit)))
        spare.append(from_thousandths(max(0, latest - to_thousandths(visit.start))))
    return spare[::-1]


def _promised_until(visit: Visit) -> float:
    """The close of the window in which the work starts. Windows that touch are one, and a separate one is no help."""
    until = visit.start
    for opens, closes in sorted(visit.job.windows):
        if opens <= until:
            until = max(until, closes)
    return until
