"""Windows that bound the finish of the work, turned into the model's, which bound its start."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from trptw_cp.basics.errors import Fault, raise_faults
from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.model.entities import Job, Technician, owner_name
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.rules.durations import work_time
from trptw_cp.rules.lateness import due
from trptw_cp.rules.setup import site_of
from trptw_cp.rules.skills import may_do


def with_start_windows(instance: Instance) -> Instance:
    """Close each window earlier by the time that its job takes, and drop those that are then empty."""
    shifts = roster_of(instance).shifts
    kinds = list({(shift.duration_factor, shift.skills): shift for shift in shifts}.values())
    visits = Counter(map(site_of, [*(job.place for job in instance.jobs), *(shift.start for shift in shifts)]))
    jobs, faults = [], list[Fault]()
    for job in instance.jobs:
        if job.windows:
            crew = shifts if job.technicians or job.excluded or job.durations or job.setups else kinds
            times = dict(_times(job, crew, shares_place=visits[site_of(job.place)] > 1))
            length = sum(map(max, times.values()))
            ends = [(opens, from_thousandths(to_thousandths(closes) - length)) for opens, closes in job.windows]
            faults += _faults(job, times, length)
            job = replace(job, windows=[(opens, closes) for opens, closes in ends if opens <= closes])
        jobs.append(job)
    raise_faults(faults)
    return replace(instance, jobs=jobs)


def _times(job: Job, crew: Sequence[Technician], shares_place: bool) -> Iterator[tuple[str, set[int]]]:
    """The times that the work and the setup can take, in thousandths, each after the rule by which it may vary."""
    able = [t for t in crew if may_do(t, job)]
    work = {work_time(technician, job) for technician in able} or {to_thousandths(job.duration)}
    setups = {to_thousandths(job.setups.get(technician.id, job.setup)) for technician in able} or {0}
    yield "durations" if job.durations else "duration_factor", work
    yield "setup", setups | {0} if shares_place else setups


def _faults(job: Job, times: dict[str, set[int]], length: int) -> Iterator[Fault]:
    owner, takes = owner_name("job", job.id), f"the work takes {from_thousandths(length)}"
    fitting = [closes for opens, closes in job.windows if to_thousandths(opens) + length <= to_thousandths(closes)]
    if varying := next((rule for rule, own in times.items() if len(own) > 1), None):
        message = f'its time varies with "{varying}", so no one window for the start bounds its finish.'
        yield Fault(f"{message} Give windows for the start, without --windows-bound-finish.", owner, "windows")
    elif not fitting:
        yield Fault(f"{takes}, and cannot start and finish inside any window. Widen one.", owner, "windows")
    elif job.late and max(fitting) < due(job):
        yield Fault(f'{takes}, longer than the last window, from which "late" counts. Widen it.', owner, "windows")
