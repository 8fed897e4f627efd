"""Timetables that keep the start times that customers were promised."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Route
from trptw_cp.replanning.standing import Standing


def keeping_promises(standing: Standing, jobs: Sequence[Job], promised: Mapping[str, float]) -> Route | None:
    """The times of these further jobs, with as many promises kept as is easily found. None if they cannot be done.

    A promise is tried as a window of one moment, so that no rule of timing is known here.
    """
    if (free := standing.onward(jobs)) is None:
        return None
    pinned = {
        position: replace(job, windows=[(start, start)])
        for position, job in enumerate(jobs)
        if (start := promised.get(job.id)) is not None
        and (not job.windows or any(opens <= start <= closes for opens, closes in job.windows))
    }

    def keep(wanted: list[int], kept: list[int], route: Route) -> tuple[list[int], Route]:
        """Add each promise in turn that still fits. Trying them by halves saves most of the timetables."""
        tried = {*kept, *wanted}
        timed = standing.onward([pinned[n] if n in tried else job for n, job in enumerate(jobs)])
        if timed and all(timed.stops[n].start == promised[jobs[n].id] for n in tried):
            return [*kept, *wanted], timed
        if not (half := len(wanted) // 2):
            return kept, route
        return keep(wanted[half:], *keep(wanted[:half], kept, route))

    if not pinned:
        return free
    best = keep(list(pinned), [], free)
    if len(best[0]) < len(pinned) - 1:  # starting sooner may spare more jobs than finishing later
        best = max(best, keep(list(pinned)[::-1], [], free), key=lambda option: len(option[0]))
    return best[1]
