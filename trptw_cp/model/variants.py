"""Days that trptw derives from a valid one, for its own questions. They are not validated again, and never written."""

from collections.abc import Sequence, Set
from copy import copy
from typing import Any, TypeVar

from trptw_cp.basics.terms import Link
from trptw_cp.basics.units import UNLIMITED
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.rules.lateness import start_windows
from trptw_cp.rules.under_way import narrowing_of

Part = TypeVar("Part")


def altered(part: Part, **changes: Any) -> Part:
    """A copy of a job, a shift or a day with these attributes."""
    vars(changed := copy(part)).update(changes)
    return changed


def with_parts(
    day: Instance,
    jobs: Sequence[Job],
    links: Sequence[Link] | None = None,
    shifts: Sequence[Technician] | None = None,
) -> Instance:
    """The day with other jobs and, in place of its roster's, other shifts. Its stand-in penalties stay as they are."""
    part = altered(day, jobs=tuple(jobs), links=tuple(day.links if links is None else links))
    vars(part)["_roster"] = roster_of(day).for_part(part, shifts)
    return part


def narrowed(job: Job, earliest: int = 0, latest: int = UNLIMITED) -> Job:
    """The job with its start between these times. If it cannot start then, no shift may take it."""
    cut = ((max(opens, earliest), min(closes, latest)) for opens, closes in start_windows(job))
    if windows := [(opens, closes) for opens, closes in cut if opens <= closes]:
        return altered(job, narrowing=narrowing_of(job)._replace(windows=windows))
    return confined(job, set())


def confined(job: Job, shifts: Set[int], including: Sequence[Set[int]] = ()) -> Job:
    """The job for these shifts alone, with one of each set in `including` among them."""
    own = narrowing_of(job)
    left = shifts if own.shifts is None else own.shifts & shifts
    return altered(job, narrowing=own._replace(shifts=left, including=[*own.including, *including]))
