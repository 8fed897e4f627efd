"""Windows that bound the finish of the work, turned into the model's, which bound its start."""

from dataclasses import replace

from trptw_cp.model.entities import owner_name
from trptw_cp.model.errors import Fault, raise_faults
from trptw_cp.model.instance import Instance
from trptw_cp.model.units import from_thousandths, to_thousandths


def with_start_windows(instance: Instance) -> Instance:
    """Close each window earlier by its job's duration, and drop those that are then empty."""
    jobs, faults = [], []
    for job in instance.jobs:
        ends = [from_thousandths(to_thousandths(closes) - to_thousandths(job.duration)) for _, closes in job.windows]
        windows = [(opens, closes) for (opens, _), closes in zip(job.windows, ends, strict=True) if opens <= closes]
        if job.windows and not windows:
            message = f"the work takes {job.duration}, and cannot start and finish inside any window. Widen one."
            faults.append(Fault(message, owner_name("job", job.id), "windows"))
        jobs.append(replace(job, windows=windows))
    raise_faults(faults)
    return replace(instance, jobs=jobs)
